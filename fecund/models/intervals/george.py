"""George's birth interval, in continuous time."""

import numpy as np
from scipy.special import exprel

from fecund._types import Floats
from fecund.models.base import ContinuousModel
from fecund.models.heterogeneous import GammaMixed
from fecund.models.intervals.amenorrhoea import (
    draw_amenorrhoea,
    still_amenorrhoeic,
    waiting_after,
)
from fecund.models.intervals.averaging import horizons, rate_nodes
from fecund.models.intervals.process import BirthInterval, split_phases
from fecund.models.quadrature import log_sum


class GeorgeInterval(BirthInterval, GammaMixed, ContinuousModel):
    """Months to the next live birth, with exponential waits for conception.

    Every interval is longer than ``gestation``. A whole wait t stands for (t − 1, t],
    so round intervals up, or give them exactly. The mean is finite for α > 1, and the
    variance for α > 2. ``from_mean_dispersion`` with dispersion 0 gives one woman.

    Parameters
    ----------
    alpha, beta
        The shape and rate of the gamma law, over women, of the rate of any conception.
    loss
        The chance that a conception ends in a fetal loss.
    amenorrhoea
        The mean months of postpartum amenorrhoea, up to 60; 0 for a first birth. Its
        law is triangular from 0 to twice the mean.
    loss_duration
        The mean months from a lost conception until the next wait begins. Its law is
        exponential. A fit does not estimate it, and the default is only a round figure.
    gestation
        The months from a conception to a live birth. A fit does not estimate it.

    Examples
    --------
    >>> cohort = GeorgeInterval(3, 12, loss=0.2, amenorrhoea=10)
    >>> round(cohort.mean(), 2)
    27.25
    """

    name = "george-interval"
    _step = 0

    def _log_waiting(self, t: Floats, *, ending: bool) -> Floats:
        """log P(past amenorrhoea, but no fruitful conception by t), or its outflow."""
        logs, mean = np.empty(t.size), self.amenorrhoea
        for horizon, places in horizons(t):
            if self._common is None:
                rate, weights = rate_nodes(self.alpha, self.beta, horizon)
            else:
                rate, weights = np.c_[[self._common, 0]]
            rates, _, weights = split_phases(
                rate * (1 - self.loss),
                rate * self.loss,
                1 / self.loss_duration,
                weights,
            )
            since = t[places] - 2 * mean
            with np.errstate(over="ignore"):
                terms = 2 * np.log(exprel(-rates * mean)) - since[:, None] * rates
            terms[since < 0] = np.log(waiting_after(mean, t[places][since < 0], rates))
            logs[places] = log_sum(terms + weights + (np.log(rates) if ending else 0))
        return logs

    def _logsf(self, t: Floats) -> Floats:
        elapsed = np.maximum(t - self.gestation, 0)
        logs = self._log_waiting(elapsed, ending=False)
        early = elapsed < 2 * self.amenorrhoea
        resting = still_amenorrhoeic(self.amenorrhoea, elapsed[early])
        logs[early] = np.logaddexp(logs[early], np.log(resting))
        return np.where(elapsed > 0, np.minimum(logs, 0), 0)

    def _logpdf(self, t: Floats) -> Floats:
        logs = self._log_waiting(np.maximum(t - self.gestation, 0), ending=True)
        return np.where(t >= self.gestation, logs, -np.inf)

    @property
    def _amenorrhoea_variance(self) -> float:
        return self.amenorrhoea**2 / 6

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        losses = self._draw_losses(size, rng)
        with np.errstate(divide="ignore", over="ignore"):
            waits = rng.gamma(losses + 1) / self._draw_fecundability(size, rng)
        pauses = rng.gamma(losses, self.loss_duration)
        amenorrhoea = draw_amenorrhoea(self.amenorrhoea, size, rng)
        return amenorrhoea + waits + pauses + self.gestation
