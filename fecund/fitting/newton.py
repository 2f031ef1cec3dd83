"""Newton's method in a box, with derivatives by differences.

scipy's bounded minimisers stall when a trial point has no likelihood, and stop too
early to tell a maximum on a boundary from one just inside it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fecund._types import Flags, Floats

Objective = Callable[[Floats], float]

_STEP = 2e-4
_LONGEST_MOVE = 3.0
_ITERATIONS = 80


@dataclass(frozen=True)
class Minimum:
    z: Floats
    value: float
    hessian: Floats
    converged: bool


def _steps(objective: Objective, z: Floats, low: Floats, high: Floats) -> Floats:
    """Differencing steps, shortened beside an end at which the objective blows up."""
    steps = np.minimum(_STEP, (high - low) / 2)
    nearest = np.where(z - low < high - z, low, high)
    room = np.abs(z - nearest)
    for i in np.flatnonzero((room > 0) & (room < 100 * _STEP)):
        if objective(np.where(np.arange(z.size) == i, nearest, z)) == math.inf:
            steps[i] = room[i] / 100
    return steps


def _derivatives(
    objective: Objective, z: Floats, value: float, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    steps = _steps(objective, z, low, high)
    centre = np.clip(z, low + steps, high - steps)
    middle = value if (centre == z).all() else objective(centre)
    moves = np.diag(steps)

    def around(move: Floats) -> tuple[float, float]:
        ahead, behind = (np.clip(centre + m, low, high) for m in (move, -move))
        return objective(ahead) - middle, objective(behind) - middle

    up, down = np.array([around(move) for move in moves]).T
    with np.errstate(invalid="ignore"):
        bends = np.diag(up + down)
        for i, j in combinations(range(z.size), 2):
            both = sum(around(moves[i] + moves[j]))
            bends[i, j] = bends[j, i] = (both - bends[i, i] - bends[j, j]) / 2
        scale = np.where(steps > 0, steps, 1)
        hessian = bends / np.outer(scale, scale)
        return (up - down) / (2 * scale) + hessian @ (z - centre), hessian


def _direction(
    gradient: Floats, hessian: Floats, at_low: Flags, at_high: Flags
) -> Floats:
    """A downhill Newton step in the coordinates that are not pressed on an end."""
    move = -gradient
    free = np.ones(gradient.size, dtype=bool)
    for attempt in range(gradient.size + 1):
        blocked = ((move <= 0) & at_low | (move >= 0) & at_high) & free
        if attempt and not blocked.any():
            break
        free &= ~blocked
        curvatures, axes = np.linalg.eigh(hessian[np.ix_(free, free)])
        lengths = -(gradient[free] @ axes) / np.maximum(np.abs(curvatures), 1e-8)
        move = np.zeros_like(gradient)
        move[free] = axes @ np.clip(lengths, -_LONGEST_MOVE, _LONGEST_MOVE)
    return move


def minimise(objective: Objective, start: Floats, low: Floats, high: Floats) -> Minimum:
    """Descend from ``start``. The objective should be of order one, or ``inf``."""
    z, value = start, objective(start)
    hessian = np.zeros((z.size, z.size))
    if z.size == 0 or value == math.inf:
        return Minimum(z, value, hessian, value < math.inf)
    gain, crawling = math.inf, 0
    for _ in range(_ITERATIONS):
        gradient, curvature = _derivatives(objective, z, value, low, high)
        if not np.isfinite(curvature).all():
            return Minimum(z, value, hessian, False)
        hessian = curvature
        move = _direction(gradient, hessian, z <= low, z >= high)
        promised = -float(gradient @ move)
        if promised < 1e-18:
            return Minimum(z, value, hessian, True)
        for halving in range(30):
            trial = np.clip(z + move / 2**halving, low, high)
            if (lower := objective(trial)) < value or promised < 1e-14:
                break
        if not lower <= value + 1e-14:
            return Minimum(z, value, hessian, promised < 1e-7)
        gain, z, value = value - lower, trial, lower
        # Along a ridge the gains dwindle without the steps doing so.
        crawling = crawling + 1 if gain < 1e-9 else 0
        if promised < 1e-14 or crawling == 4:
            return Minimum(z, value, hessian, True)
    return Minimum(z, value, hessian, gain < 1e-7)
