"""The quick route to the beta-geometric maximum, for waits known to the cycle.

With d conceptions and s failures in the cycle after j others, the likelihood is the
sum of d ln μ + s ln(1 − μ + jλ) − (d + s) ln(1 + jλ), whose derivatives are exact.
"""

import math

import numpy as np

from fecund._types import Floats
from fecund.waits import Waits

_ITERATIONS = 40


def known_to_the_cycle(waits: Waits) -> bool:
    widths = waits._upper - waits._lower
    return bool(
        waits._whole
        and waits._cutoff.min() == np.inf
        and ((widths == 1) | (widths == np.inf)).all()
    )


class RiskSets:
    """Conceptions and failures in each cycle."""

    def __init__(self, waits: Waits) -> None:
        failed = waits._lower.astype(np.intp)
        size = int(failed.max()) + 1
        conceived = np.bincount(failed, waits._count * (waits._upper < np.inf), size)
        entering = np.bincount(waits._entry.astype(np.intp), waits._count, size)
        self.failures = np.cumsum(entering - np.bincount(failed, waits._count, size))
        self.at_risk = self.failures + conceived
        self.conceptions = float(conceived.sum())
        self.j = np.arange(size, dtype=float)
        self._powers = np.array([np.ones(size), self.j, self.j**2])

    def loglik(self, mean: float, dispersion: float) -> float:
        if not 0 < mean < 1:
            return -math.inf
        spread = self.j * dispersion
        return self.conceptions * math.log(mean) + float(
            self.failures @ np.log1p(spread - mean) - self.at_risk @ np.log1p(spread)
        )

    def derivatives(self, mean: float, dispersion: float) -> tuple[float, ...]:
        """The two scores, and the information's entries μμ, μλ and λλ."""
        everyone = 1 + self.j * dispersion
        failing = everyone - mean
        a, b = self.failures / failing, self.at_risk / everyone
        sums = (np.array([a, b, a / failing, b / everyone]) @ self._powers.T).tolist()
        return (
            self.conceptions / mean - sums[0][0],
            sums[0][1] - sums[1][1],
            self.conceptions / mean**2 + sums[2][0],
            -sums[2][1],
            sums[2][2] - sums[3][2],
        )

    def maximum(
        self, mean: float | None, dispersion: float | None
    ) -> tuple[float, float, Floats] | None:
        """μ, λ and the information, given those that are held; None if irregular."""
        crude = self.conceptions / float(self.at_risk.sum())
        if crude == 1 or (dispersion is None and np.count_nonzero(self.at_risk) < 2):
            return None
        if dispersion == 0:
            found = (crude if mean is None else mean), 0.0
        else:
            start = mean or 2 * crude / (1 + crude), dispersion or crude
            climbed = self._climb(*start, mean is None, dispersion is None)
            if climbed is None:
                return None
            found = climbed
        if dispersion is None:
            # A small sample can have a peak at the geometric limit and one inside.
            limit = (crude if mean is None else mean), 0.0
            found = max(limit, found, key=lambda point: self.loglik(*point))
        if found[0] == 1:
            return None
        *_, mm, ml, ll = self.derivatives(*found)
        return *found, np.array([[mm, ml], [ml, ll]])

    def _climb(
        self, mean: float, spread: float, free_mean: bool, free_spread: bool
    ) -> tuple[float, float] | None:
        best = self.loglik(mean, spread)
        if best == -math.inf:
            return None
        for _ in range(_ITERATIONS):
            sm, sl, mm, ml, ll = self.derivatives(mean, spread)
            dm, dl = free_mean * sm / mm, 0.0
            if free_spread:
                slope = sl - ml * dm
                bend = abs(ll - free_mean * ml * ml / mm) or 1e-300
                dl = min(max(slope / bend, -spread), 4 * (spread + mean))
                dm = free_mean * (sm - ml * dl) / mm
            if abs(dm) <= 1e-7 * mean * (1 - mean) and abs(dl) <= 1e-7 * (
                spread + mean
            ):
                return mean + dm, spread + dl
            for _ in range(30):
                trial = self.loglik(mean + dm, spread + dl)
                if trial >= best - 1e-13 * abs(best):
                    break
                dm, dl = dm / 2, dl / 2
            else:
                return None
            mean, spread, best = mean + dm, spread + dl, trial
            if spread > 1e3:
                return None
        return None
