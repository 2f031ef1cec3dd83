"""Every model of a wait, and their names."""

from fecund.models.base import ContinuousModel, DiscreteModel, Model
from fecund.models.beta_geometric import BetaGeometric
from fecund.models.homogeneous import Exponential, Geometric
from fecund.models.intervals import (
    BongaartsInterval,
    GeorgeInterval,
    SrinivasanInterval,
)
from fecund.models.lomax import Lomax
from fecund.models.mixing_laws import (
    ArcsineGeometric,
    GeneralizedBetaGeometric,
    KumaraswamyGeometric,
    TriangularGeometric,
    TruncatedExponentialGeometric,
    VanDorpKotzGeometric,
    YuleSimon,
)
from fecund.models.modified import (
    AdolescentExponential,
    AdolescentGeometric,
    PremaritalBetaGeometric,
    SterileBetaGeometric,
)
from fecund.models.truncated_exponential_gamma import TruncatedExponentialGamma

__all__ = [
    "MODELS",
    "AdolescentExponential",
    "AdolescentGeometric",
    "ArcsineGeometric",
    "BetaGeometric",
    "BongaartsInterval",
    "ContinuousModel",
    "DiscreteModel",
    "Exponential",
    "GeneralizedBetaGeometric",
    "Geometric",
    "GeorgeInterval",
    "KumaraswamyGeometric",
    "Lomax",
    "Model",
    "PremaritalBetaGeometric",
    "SrinivasanInterval",
    "SterileBetaGeometric",
    "TriangularGeometric",
    "TruncatedExponentialGamma",
    "TruncatedExponentialGeometric",
    "VanDorpKotzGeometric",
    "YuleSimon",
    "model_class",
]

_FAMILIES: tuple[type[Model], ...] = (
    Geometric,
    Exponential,
    BetaGeometric,
    Lomax,
    TruncatedExponentialGamma,
    ArcsineGeometric,
    GeneralizedBetaGeometric,
    KumaraswamyGeometric,
    TriangularGeometric,
    TruncatedExponentialGeometric,
    VanDorpKotzGeometric,
    YuleSimon,
    AdolescentExponential,
    AdolescentGeometric,
    PremaritalBetaGeometric,
    SterileBetaGeometric,
    BongaartsInterval,
    GeorgeInterval,
    SrinivasanInterval,
)
MODELS = {family.name: family for family in _FAMILIES}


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
