"""The life table: what the waits say without a model."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri

from fecund._types import Floats
from fecund._validation import check_level
from fecund.cells import cell_counts, cell_edges
from fecund.diagnostics import IdentifiabilityWarning
from fecund.waits import Waits, check_waits


def life_table(waits: Waits, *, level: float = 0.95) -> pd.DataFrame:
    """The product-limit (Kaplan–Meier) table, with a row for each cycle or class.

    ``hazard`` is the share of those ``at_risk`` who conceived in the row, with an
    exact binomial interval. ``cumulative`` is the share who had conceived by its
    end, with Greenwood's interval on the log-log scale as ``lower`` and ``upper``.
    Shares refer to women who reached the earliest entry, and who conceived by the
    cutoff if there is one. Fractional times get a row for each distinct time.

    Examples
    --------
    >>> from fecund import Waits
    >>> table = life_table(Waits([1, 1, 2, 2], conceived=[1, 1, 1, 0]))
    >>> table["cumulative"].tolist()
    [0.5, 0.75]
    """
    check_waits(waits)
    check_level(level)
    if np.unique(waits._cutoff[waits._count > 0]).size > 1:
        raise ValueError(
            "The women have different cutoffs, so those at risk in a cycle are not "
            "comparable. Use one cutoff for all, or fit a model."
        )
    first, last, *counts = _cycles(waits) if waits._whole else _instants(waits)
    names = "at_risk", "conceived", "censored"
    columns = {name: c.astype(np.int64) for name, c in zip(names, counts, strict=True)}
    table = pd.DataFrame({"first": first, "last": last} | columns)
    seen = table.index[table["at_risk"] > 0]
    if seen.size and seen.size <= seen[-1] - seen[0]:
        gap = table["first"][seen[0] :].drop(seen).iloc[0]
        warnings.warn(
            f"Nobody was at risk in cycle {gap:g}, so the cumulative shares after it "
            "are too low. Fit a model, which bridges the gap.",
            IdentifiabilityWarning,
            stacklevel=2,
        )
    table = table.loc[seen].reset_index(drop=True)
    at_risk, conceived = (table[name].to_numpy(float) for name in names[:2])
    return table.assign(**_estimates(at_risk, conceived, (1 - level) / 2))


def _cycles(waits: Waits) -> tuple[Floats, ...]:
    edges = cell_edges(waits)
    return edges[:-1] + 1, edges[1:], *cell_counts(waits, edges, waits._count)


def _instants(waits: Waits) -> tuple[Floats, ...]:
    times, rows = np.unique(waits._lower, return_inverse=True)
    leaving = np.bincount(rows, waits._count).astype(float)
    conceived = np.bincount(rows, waits._count * np.isfinite(waits._upper)).astype(
        float
    )
    joins = np.searchsorted(times, waits._entry, side="right")
    at_risk = (
        np.cumsum(np.bincount(joins, waits._count, times.size) - leaving) + leaving
    )
    return times, times, at_risk, conceived, leaving - conceived


def _estimates(at_risk: Floats, conceived: Floats, tail: float) -> dict[str, Floats]:
    failed = at_risk - conceived
    low = np.where(
        conceived > 0, betaincinv(np.maximum(conceived, 1), failed + 1, tail), 0
    )
    high = np.where(
        failed > 0, betaincinv(conceived + 1, np.maximum(failed, 1), 1 - tail), 1
    )
    waiting = np.cumprod(failed / at_risk)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.sqrt(np.cumsum(conceived / (at_risk * failed))) / np.log(waiting)
        power = np.exp(ndtri(tail) * spread)
        lower, upper = 1 - waiting ** (1 / power), 1 - waiting**power
    # Greenwood's formula is silent at 0 and 1, where the binomial bounds take over.
    lower = np.where((waiting == 0) | (waiting == 1), low, lower)
    lower = np.where(waiting == 0, np.maximum.accumulate(lower), lower)
    upper = np.select(
        [waiting == 1, waiting == 0], [np.maximum.accumulate(high), 1], upper
    )
    return {
        "hazard": conceived / at_risk,
        "hazard_lower": low,
        "hazard_upper": high,
        "cumulative": 1 - waiting,
        "lower": lower,
        "upper": upper,
    }
