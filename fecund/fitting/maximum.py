"""Find the maximum of the likelihood over a space."""

from collections.abc import Sequence

import numpy as np

from fecund._types import Floats
from fecund.fitting.likelihood import Likelihood
from fecund.fitting.newton import Minimum, minimise
from fecund.fitting.risk_sets import RiskSets, known_to_the_cycle
from fecund.fitting.space import MEAN, Space
from fecund.models import BetaGeometric, Geometric


def maximise(
    likelihood: Likelihood, space: Space, starts: Sequence[Floats] = ()
) -> Minimum:
    """The minimum of minus the log-likelihood per woman, over all the starts."""

    def objective(z: Floats) -> float:
        return -likelihood(space.model(z)) / likelihood.n

    if quick := _by_risk_sets(space):
        z, information = quick
        return Minimum(z, objective(z), information / likelihood.n, True)
    found = [
        minimise(objective, start, space.low, space.high)
        for start in starts or space.starts()
    ]
    best = min(found, key=lambda minimum: minimum.value)
    model = space.model(best.z)
    twin = None if space.fixed else model._twin
    if twin and twin.mean_fecundability > model.mean_fecundability:
        # Always report the same one of two equal maxima.
        return minimise(objective, space.position(twin.params), space.low, space.high)
    return best


def _by_risk_sets(space: Space) -> tuple[Floats, Floats] | None:
    if space.family is Geometric and not space.fixed:
        names, held = ["p", "dispersion"], (None, 0.0)
    elif space.family is BetaGeometric and space.fixed.keys() <= {MEAN, "dispersion"}:
        names = [MEAN, "dispersion"]
        held = space.fixed.get(MEAN), space.fixed.get("dispersion")  # type: ignore[assignment]
    else:
        return None
    if not space.axes or not known_to_the_cycle(space.waits):
        return None
    if (found := RiskSets(space.waits).maximum(*held)) is None:
        return None
    z = space.position(dict(zip(names, found[:2], strict=True)))
    free = [names.index(name) for name in space.axes]
    slopes = np.array(
        [axis.slope(x) for axis, x in zip(space.axes.values(), z, strict=True)]
    )
    return z, found[2][free][:, free] * slopes * slopes[:, None]
