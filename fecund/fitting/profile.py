"""Profile-likelihood intervals."""

import math
from collections.abc import Callable
from functools import cache

from scipy.special import chdtri

from fecund._types import Floats
from fecund.fitting.likelihood import Likelihood
from fecund.fitting.maximum import maximise
from fecund.fitting.newton import Minimum, minimise
from fecund.fitting.space import MEAN, SHAPES, Axis, Space
from fecund.models.domains import POSITIVE

# Maps a position on an axis to a value, and to minus the profile log-likelihood.
Trace = Callable[[float], tuple[float, float]]

_PULL = 50.0


def likelihood_interval(
    trace: Trace, axis: Axis, estimate: float, least: float, n: int, level: float
) -> tuple[float, float]:
    """Where the profile falls too far on each side; an end of the range if never."""
    from scipy.optimize import brentq

    trace = cache(trace)
    allowed = math.sqrt(chdtri(1, 1 - level))
    centre = axis.position(estimate)

    def excess(z: float) -> float:
        deviance = 2 * (trace(z)[1] - least) if z != centre else 0
        return math.sqrt(min(max(deviance, 0), 1e6)) - allowed

    def limit(bound: float, end: float) -> float:
        inner, step = centre, 2.5 / math.sqrt(n)
        while inner != bound:
            outer = min(max(bound, inner - step), inner + step)
            if excess(outer) > 0:
                return trace(brentq(excess, inner, outer, xtol=1e-7 / math.sqrt(n)))[0]
            inner, step = outer, 2 * step
        # A function of the parameters may have a narrower range than its axis.
        reached = trace(bound)[0] if bound != centre else axis.value(bound)
        return end if abs(axis.position(reached) - bound) < 2 else reached

    low, high = axis.bounds
    return limit(low, axis.domain.low), limit(high, axis.domain.high)


def profile_interval(
    space: Space, best: Minimum, name: str, level: float, *, regular: bool
) -> tuple[float, float]:
    """The interval for a parameter, or for a function of the parameters."""
    likelihood = Likelihood(space.waits)
    n = likelihood.n
    estimate = getattr(space.model(best.z), name)
    name = space.family._fecundability or name if name == MEAN else name
    values = space.values(best.z)

    def by_holding(z: float) -> tuple[float, float]:
        value = axis.value(z)
        held = space.holding(name, value)
        starts = [held.position(values)]
        found = maximise(
            likelihood, held, starts if regular else starts + held.starts()
        )
        if found.value == math.inf:
            found = maximise(likelihood, held)
        return value, n * found.value

    def by_pulling(z: float) -> tuple[float, float]:
        # However weak the pull, its optimum is a point of the profile.
        def objective(point: Floats) -> float:
            model = space.model(point)
            gap = math.log(max(getattr(model, name), 1e-300)) - z
            return _PULL * gap**2 - likelihood(model) / n

        starts = [best.z] if regular else [best.z, *space.starts()]
        found = (minimise(objective, start, space.low, space.high) for start in starts)
        model = space.model(min(found, key=lambda minimum: minimum.value).z)
        return getattr(model, name), -likelihood(model)

    if name in space.axes or (name in SHAPES and "dispersion" not in space.fixed):
        axis, trace = space.axis(name), by_holding
    else:
        axis, trace = Axis(POSITIVE, 1.0), by_pulling
    return likelihood_interval(trace, axis, estimate, n * best.value, n, level)
