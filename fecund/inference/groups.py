"""Fecundability ratios between groups of women."""

import math
import warnings
from collections.abc import Hashable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fecund._types import Floats
from fecund._validation import check_level
from fecund.diagnostics import ConvergenceWarning, IdentifiabilityWarning
from fecund.fitting.estimate import check_fittable
from fecund.fitting.likelihood import Likelihood, crude_rate
from fecund.fitting.newton import Minimum, minimise
from fecund.fitting.profile import likelihood_interval
from fecund.fitting.space import MEAN, Axis, Space
from fecund.models import BetaGeometric, Model, model_class
from fecund.models.domains import POSITIVE
from fecund.waits import Waits

_RATIO = Axis(POSITIVE, 1.0)


class _Joint:
    """The groups' likelihood, in each one's log mean and then what they share."""

    def __init__(self, groups: list[Waits], space: Space, mean_name: str) -> None:
        self.space, self.size = space, len(groups)
        self.n = sum(waits.n for waits in groups)
        self._place = list(space.axes).index(mean_name)
        likelihoods = [Likelihood(waits) for waits in groups]
        # A differencing step moves at most two groups, so the rest are remembered.
        self._loglik = lru_cache(4096)(
            lambda i, mean, shared: likelihoods[i](self.model(mean, shared))
        )
        self.low, self.high = self._widen(space.low), self._widen(space.high)
        offsets = np.log([crude_rate(waits) / space.rate for waits in groups])
        starts = [self._widen(start, offsets) for start in space.starts()]
        inside = (np.clip(z, self.low, self.high - 0.01) for z in starts)
        found = (minimise(self, z, self.low, self.high) for z in inside)
        self.best = min(found, key=lambda minimum: minimum.value)

    def _widen(self, z: Floats, offsets: Floats | float = 0.0) -> Floats:
        means = np.full(self.size, z[self._place]) + offsets
        return np.append(means, np.delete(z, self._place))

    def model(self, mean: float, shared: tuple[float, ...]) -> Model:
        place = self._place
        return self.space.model(np.array([*shared[:place], mean, *shared[place:]]))

    def __call__(self, z: Floats) -> float:
        means, shared = z[: self.size].tolist(), tuple(z[self.size :].tolist())
        return -sum(self._loglik(i, m, shared) for i, m in enumerate(means)) / self.n

    def given_ratio(self, group: int, log_ratio: float) -> tuple[float, float]:
        """The ratio of ``group`` to the first, and minus the profile likelihood."""
        low, high, start = (
            np.delete(z, group) for z in (self.low, self.high, self.best.z)
        )
        high[0] = min(high[0], high[0] - log_ratio)
        low[0] = min(low[0], high[0] - 1)
        start[0] = min((start[0] + self.best.z[group] - log_ratio) / 2, high[0] - 0.01)
        found = minimise(
            lambda z: self(np.insert(z, group, z[0] + log_ratio)), start, low, high
        )
        return math.exp(log_ratio), self.n * found.value


def compare_groups(
    groups: Mapping[Any, Waits],
    model: type[Model] | str = BetaGeometric,
    *,
    reference: Hashable | None = None,
    fixed: Mapping[str, Any] | None = None,
    level: float = 0.95,
) -> pd.DataFrame:
    """Each group's mean fecundability, and its ratio to the ``reference`` group's.

    The groups share every other parameter. For the beta-geometric that is the
    dispersion, and the ratio is then the ratio of hazards in every cycle. ``lower``
    and ``upper`` are its profile-likelihood interval, and ``pvalue`` tests that it
    is 1. The reference, by default the first group, is the first row.
    ``attrs`` holds the joint ``loglik``, and the fitted ``models`` by group.

    Examples
    --------
    >>> from fecund.data import weinberg_gladen
    >>> table = compare_groups(weinberg_gladen(), reference="non-smokers")
    >>> print(table.loc["smokers", "ratio"].round(2))
    0.72
    """
    check_level(level)
    family = model_class(model)
    labels = _labels(groups, reference, family)
    waits = [groups[label] for label in labels]
    longest = max(waits, key=lambda group: group._lower.max())
    space = Space(family, longest, fixed or {})
    mean_name = family._fecundability or MEAN
    if mean_name not in space.axes:
        raise ValueError(
            f"Mean fecundability is not a free parameter of this {family.name} model, "
            "so groups cannot differ in it alone. Use 'beta-geometric' or 'geometric'."
        )
    joint = _Joint(waits, space, mean_name)
    best, least = joint.best, joint.n * joint.best.value
    _check(best, joint)
    shared = tuple(best.z[joint.size :])
    models = [joint.model(mean, shared) for mean in best.z[: joint.size]]
    rows = [(1.0, 1.0, 1.0, 1.0)]
    for i in range(1, joint.size):
        ratio, trace = math.exp(best.z[i] - best.z[0]), partial(joint.given_ratio, i)
        fewest = min(waits[0].n, waits[i].n)
        ends = likelihood_interval(trace, _RATIO, ratio, least, fewest, level)
        rows.append(
            (ratio, *ends, float(chdtrc(1, max(2 * (trace(0.0)[1] - least), 0))))
        )
    table = pd.DataFrame(
        {
            "n": [group.n for group in waits],
            "conceptions": [group.conceptions for group in waits],
            MEAN: [fitted.mean_fecundability for fitted in models],
        },
        index=pd.Index(labels, name="group", tupleize_cols=False),
    )
    table[["ratio", "lower", "upper", "pvalue"]] = rows
    table.attrs = {"loglik": -least, "models": dict(zip(labels, models, strict=True))}
    return table


def _labels(
    groups: Mapping[Any, Waits], reference: Any, family: type[Model]
) -> list[Any]:
    if not isinstance(groups, Mapping) or len(groups) < 2:
        raise ValueError("Give two or more groups, as {label: waits}.")
    if reference is not None and reference not in groups:
        raise ValueError(f"The reference {reference!r} is not among {list(groups)}.")
    for label, waits in groups.items():
        try:
            check_fittable(waits, family)
        except ValueError as error:
            raise ValueError(f"In the group {label!r}: {error}") from None
    return sorted(groups, key=lambda label: label != reference)


def _check(best: Minimum, joint: _Joint) -> None:
    if best.value == math.inf:
        raise ValueError("The model gives some of these waits no chance at all.")
    if not best.converged:
        advice = "The joint fit did not converge: use a simpler model."
        warnings.warn(advice, ConvergenceWarning, stacklevel=3)
    inside = (best.z > joint.low) & (best.z < joint.high)
    if (np.linalg.eigvalsh(best.hessian[inside][:, inside]) * joint.n < 0.04).any():
        advice = (
            "The data do not determine every parameter of the joint fit. Trust the "
            "intervals more than the estimates, or use a simpler model."
        )
        warnings.warn(advice, IdentifiabilityWarning, stacklevel=3)
