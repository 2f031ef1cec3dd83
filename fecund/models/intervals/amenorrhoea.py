"""Postpartum amenorrhoea: a symmetric triangular law from 0 to twice its mean."""

import math

import numpy as np
from scipy.special import exprel, gammainc

from fecund._types import Floats


def draw_amenorrhoea(mean: float, size: int, rng: np.random.Generator) -> Floats:
    return mean * rng.triangular(0, 1, 2, size)


def monthly_shares(mean: float) -> Floats:
    """The shares with 0, 1, 2, ... months.

    A length between two whole months is split between them in proportion, which keeps
    the mean and makes the shares smooth in it.
    """
    if mean == 0:
        return np.ones(1)
    x = np.minimum(np.arange(math.ceil(2 * mean) + 2), 2 * mean) / mean
    excess = mean * ((2 - x) ** 3 - 2 * np.maximum(1 - x, 0) ** 3) / 6
    longer = -np.diff(excess)
    shares: Floats = np.maximum(-np.diff(longer, prepend=1), 0)
    return shares


def still_amenorrhoeic(mean: float, t: Floats) -> Floats:
    """The share whose amenorrhoea outlasts t, for 0 <= t < 2 mean."""
    x = t / mean
    return np.where(x < 1, 1 - x**2 / 2, (2 - x) ** 2 / 2)


def waiting_after(mean: float, t: Floats, rates: Floats) -> Floats:
    """The chance that amenorrhoea is over by t, and an exponential wait after it not.

    Rows are the times, 0 <= t < 2 mean, and columns the rates.
    """
    x = t[:, None] / mean
    rising, falling = np.minimum(x, 1), np.maximum(x - 1, 0)
    first, second = rates * mean * rising, rates * mean * falling
    chances: Floats = (
        rising**2 * (exprel(-first) - _ramp(first)) * np.exp(-second)
        + falling * (1 - falling) * exprel(-second)
        + falling**2 * _ramp(second)
    )
    return chances


def _ramp(x: Floats) -> Floats:
    """The integral of y exp(-x y) over 0 < y < 1."""
    x = np.maximum(x, 1e-100)
    integral: Floats = gammainc(2, x) / x**2
    return integral
