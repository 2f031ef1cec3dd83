"""Every model of a wait, and their names."""

from contextlib import suppress
from importlib import import_module

from fecund.models.base import ContinuousModel, DiscreteModel, Model
from fecund.models.beta_geometric import BetaGeometric
from fecund.models.homogeneous import Exponential, Geometric
from fecund.models.lomax import Lomax
from fecund.models.truncated_exponential_gamma import TruncatedExponentialGamma

_found = [Geometric, Exponential, BetaGeometric, Lomax, TruncatedExponentialGamma]
for _name in ("mixing_laws", "modified", "intervals"):
    with suppress(Exception):
        _module = import_module(f"fecund.models.{_name}")
        _found += [getattr(_module, name) for name in _module.__all__]

MODELS: dict[str, type[Model]] = {family.name: family for family in _found}


def model_class(model: type[Model] | str) -> type[Model]:
    """The class that ``model`` is or names; case and hyphens are ignored."""
    if isinstance(model, type) and issubclass(model, Model):
        return model
    if isinstance(model, Model):
        raise ValueError(
            f"Pass the class {type(model).__name__}, not a model with values. To hold "
            "a value, use fixed={name: value}."
        )
    letters = "".join(filter(str.isalpha, str(model).lower()))
    for name, family in MODELS.items():
        if name.replace("-", "") == letters:
            return family
    raise ValueError(f"No model is named {model!r}: choose from {', '.join(MODELS)}.")
