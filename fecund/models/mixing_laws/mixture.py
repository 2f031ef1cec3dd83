"""The base of geometric waits whose chance θ varies over women."""

import math
from abc import abstractmethod

import numpy as np

from fecund._types import Floats
from fecund.models.base import DiscreteModel, draw_geometric


class GeometricMixture(DiscreteModel):
    @abstractmethod
    def _theta_moment(self, order: int) -> float:
        """E θ^order for the orders 1, −1 and −2; ``inf`` if it diverges."""

    @abstractmethod
    def _draw_fecundability(self, size: int, rng: np.random.Generator) -> Floats: ...

    def mean(self) -> float:
        return self._theta_moment(-1)

    def var(self) -> float:
        mean, second = self.mean(), self._theta_moment(-2)
        return 2 * second - mean - mean**2 if second < math.inf else math.inf

    @property
    def mean_fecundability(self) -> float:
        return self._theta_moment(1)

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return draw_geometric(self._draw_fecundability(size, rng), rng)
