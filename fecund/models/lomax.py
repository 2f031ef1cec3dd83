"""The gamma mixture of exponential waits."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fecund._types import Floats
from fecund.models.base import ContinuousModel
from fecund.models.domains import POSITIVE
from fecund.models.heterogeneous import GammaMixed


def lomax_logsf(t: Floats, mean: float, dispersion: float) -> Floats:
    """The log of the Laplace transform, at t, of the gamma law of rates."""
    if dispersion == 0:
        return -mean * t
    return -mean / dispersion * np.log1p(dispersion * t)


@dataclass(frozen=True)
class Lomax(GammaMixed, ContinuousModel):
    """Each woman has her own constant rate, from Gamma(``alpha``, rate ``beta``).

    Nyaga (2012) calls it Pareto. The mean wait is finite for α > 1, and the
    variance for α > 2.

    Examples
    --------
    >>> print(Lomax(2, 6).sf(6).round(3))
    0.25
    """

    alpha: float
    beta: float

    name = "lomax"
    _domains = {"alpha": POSITIVE, "beta": POSITIVE}

    def _logsf(self, t: Floats) -> Floats:
        return lomax_logsf(t, self.mean_fecundability, self.dispersion)

    def _logpdf(self, t: Floats) -> Floats:
        hazard = self.mean_fecundability / (1 + self.dispersion * t)
        return self._logsf(t) + np.log(hazard)

    def mean(self) -> float:
        mu, lam = self.mean_fecundability, self.dispersion
        return 1 / (mu - lam) if self.alpha > 1 else math.inf

    def var(self) -> float:
        return self.mean() ** 2 / (1 - 2 / self.alpha) if self.alpha > 2 else math.inf

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return rng.standard_exponential(size) / self._draw_fecundability(size, rng)

    @classmethod
    def _from_moments(cls, moments: Floats) -> Self:
        mean, variance = moments[0], moments[1] - moments[0] ** 2
        if variance <= mean**2:
            return cls.from_mean_dispersion(1 / mean, 0)
        alpha = 2 * variance / (variance - mean**2)
        return cls(alpha, mean * (alpha - 1))
