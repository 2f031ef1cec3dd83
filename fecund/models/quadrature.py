"""Fixed nodes for averaging over a gamma law of rates."""

import math

import numpy as np

from fecund._types import Floats

_TAIL = 60.0


def gamma_nodes(shape: float, step: float = 0.25) -> tuple[Floats, Floats]:
    """Nodes and log weights for E g(X), with X gamma of this shape and mean 1.

    The trapezoid rule in log X converges geometrically for analytic g. Nodes spread
    out below X = 2e-9, where a g with a limit at 0 has stopped changing.
    """
    if shape == math.inf:
        return np.ones(1), np.zeros(1)
    width = 1 / math.sqrt(1 + shape)
    right = min(math.sqrt(2 * _TAIL / shape), math.log(2 + 2 * _TAIL / shape))
    left = _TAIL / shape + math.sqrt(2 * _TAIL / shape)
    bend = 20.0
    z = np.arange(-min(left, bend + math.log1p(left)), right, step * width)
    stretch = np.exp(-z - bend) if left > bend else np.zeros_like(z)
    log_x = z - stretch
    weights = shape * (log_x - np.expm1(log_x)) + np.log1p(stretch)
    weights -= weights.max()
    return np.exp(np.maximum(log_x, -600)), weights - math.log(np.exp(weights).sum())
