"""Standard errors by the delta method, and directions that the data leave open."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fecund._types import Floats
from fecund.fitting.newton import Minimum
from fecund.fitting.space import Space
from fecund.models.base import Model

# A direction is open if its curvature is lost in rounding, or if its standard error
# spans a factor of e**5 in the parameters.
_NOISE = 1e-6
_WIDEST_ERROR = 5.0


@dataclass(frozen=True)
class Uncertainty:
    """How a model moves with its estimates.

    Each row of ``errors`` is an independent step of one standard error, and each
    row of ``open_directions`` a unit step that the data do not resist.
    """

    model_at: Callable[[Floats], Model]
    z: Floats
    errors: Floats
    open_directions: Floats

    def _slopes(self, name: str, directions: Floats) -> Floats:
        slopes = []
        for direction in directions:
            size = 1e-5 / (np.abs(direction).max() or 1)
            ahead, behind = (
                getattr(self.model_at(self.z + step * direction), name)
                for step in (size, -size)
            )
            finite = math.isfinite(ahead) and math.isfinite(behind)
            slopes.append((ahead - behind) / (2 * size) if finite else math.inf)
        return np.array(slopes)

    def leaves_open(self, name: str) -> bool:
        if not self.open_directions.size:
            return False
        value = getattr(self.model_at(self.z), name)
        drift = np.abs(self._slopes(name, self.open_directions)).max()
        return bool(drift > 0.01 * abs(value))

    def stderr(self, name: str) -> float:
        if self.leaves_open(name):
            return math.inf
        return float(np.linalg.norm(self._slopes(name, self.errors)))


def ends_reached(space: Space, z: Floats) -> dict[str, bool]:
    """The coordinates that lie at an end, and whether that end is a closed one."""
    ends = {}
    for (name, axis), x, low, high in zip(
        space.axes.items(), z, space.low, space.high, strict=True
    ):
        if x <= low or x >= high:
            ends[name] = axis.domain.closed_low if x <= low else axis.domain.closed_high
    return ends


def from_curvature(space: Space, minimum: Minimum, n: int) -> Uncertainty:
    """The observed information, with a parameter on a closed end taken as known."""
    ends = ends_reached(space, minimum.z)
    inside = np.array([name not in ends for name in space.axes], dtype=bool)
    curvatures, vectors = np.linalg.eigh(minimum.hessian[inside][:, inside])
    identity = np.eye(inside.size)
    directions = vectors.T @ identity[inside]
    firm = curvatures > max(_NOISE, 1 / (n * _WIDEST_ERROR**2))
    runaway = identity[
        [i for i, name in enumerate(space.axes) if not ends.get(name, True)]
    ]
    return Uncertainty(
        lambda z: space.model(np.clip(z, space.low, space.high)),
        minimum.z,
        directions[firm] / np.sqrt(n * curvatures[firm, None]),
        np.concatenate([directions[~firm], runaway]),
    )
