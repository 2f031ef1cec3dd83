"""The one likelihood: exact, censored and grouped waits, with entry and cutoff."""

import math

import numpy as np

from fecund.models.base import ContinuousModel, Model, log_difference
from fecund.waits import Waits


class Likelihood:
    """The log-likelihood of any model, without the multinomial constant."""

    def __init__(self, waits: Waits) -> None:
        self.waits = waits
        self.n = waits.n
        held = waits._count > 0
        self._count = waits._count[held]
        upper = np.minimum(waits._upper, waits._cutoff)
        ends = np.array([waits._lower, upper, waits._entry, waits._cutoff])[:, held]
        self._instant = ends[0] == ends[1]
        self._instants = ends[0, self._instant]
        self._truncated = bool(ends[2].any() or (ends[3] < np.inf).any())
        ends = ends if self._truncated else ends[:2]
        self._times = np.unique(ends)
        self._places = np.searchsorted(self._times, ends)

    def __call__(self, model: Model) -> float:
        logs = model._log_survival(self._times)
        # An open end takes in the women who never conceive.
        if self._times[-1] == np.inf:
            logs[-1] = -np.inf
        ends = logs[self._places]
        terms = log_difference(ends[0], ends[1])
        if self._instants.size and isinstance(model, ContinuousModel):
            terms[self._instant] = model.logpdf(self._instants)
        if self._truncated:
            seen = log_difference(ends[2], ends[3])
            if seen.min() == -np.inf:
                return -math.inf
            terms -= seen
        total = float(self._count @ terms)
        return total if math.isfinite(total) else -math.inf


def crude_rate(waits: Waits) -> float:
    """Conceptions per cycle at risk, roughly, as a scale for the search."""
    closed = np.isfinite(waits._upper)
    exits = np.where(
        closed, (waits._lower + waits._upper + waits._whole) / 2, waits._lower
    )
    rate = waits.conceptions / max(float(waits._count @ (exits - waits._entry)), 1e-8)
    return float(min(rate, 0.9) if waits._whole else rate)
