"""Models in which every woman has the same fecundability."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fecund._types import Floats
from fecund.models.base import ContinuousModel, DiscreteModel, draw_geometric
from fecund.models.domains import POSITIVE, PROBABILITY


@dataclass(frozen=True)
class Geometric(DiscreteModel):
    """Every woman conceives with the chance ``p`` in every cycle.

    Examples
    --------
    >>> print(Geometric(0.25).pmf([1, 2]))
    [0.25   0.1875]
    """

    p: float

    name = "geometric"
    _domains = {"p": PROBABILITY}
    _fecundability = "p"

    def _logsf(self, t: Floats) -> Floats:
        logs: Floats = t * np.log1p(-self.p)
        return logs

    def mean(self) -> float:
        return 1 / self.p

    def var(self) -> float:
        return (1 - self.p) / self.p**2

    @property
    def mean_fecundability(self) -> float:
        return self.p

    @property
    def _end(self) -> float:
        return 1 if self.p == 1 else math.inf

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return draw_geometric(np.full(size, self.p), rng)

    @classmethod
    def _starts(cls, rate: float) -> list[dict[str, float]]:
        return [{"p": rate}]

    @classmethod
    def _from_moments(cls, moments: Floats) -> Self:
        return cls(1 / moments[0])


@dataclass(frozen=True)
class Exponential(ContinuousModel):
    """Every woman conceives at the constant ``rate``, in continuous time.

    Examples
    --------
    >>> Exponential(0.2).mean()
    5.0
    """

    rate: float

    name = "exponential"
    _domains = {"rate": POSITIVE}
    _fecundability = "rate"

    def _logsf(self, t: Floats) -> Floats:
        return -self.rate * t

    def _logpdf(self, t: Floats) -> Floats:
        return math.log(self.rate) - self.rate * t

    def mean(self) -> float:
        return 1 / self.rate

    def var(self) -> float:
        return 1 / self.rate**2

    @property
    def mean_fecundability(self) -> float:
        return self.rate

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.exponential(1 / self.rate, size)

    @classmethod
    def _starts(cls, rate: float) -> list[dict[str, float]]:
        return [{"rate": rate}]

    @classmethod
    def _from_moments(cls, moments: Floats) -> Self:
        return cls(1 / moments[0])
