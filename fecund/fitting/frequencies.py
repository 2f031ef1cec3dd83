"""Observed and expected frequencies, and the chi-square test that compares them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fecund._types import Floats
from fecund.cells import cell_counts, cell_edges
from fecund.models.base import Model, log_difference
from fecund.waits import Waits

LEAST_EXPECTED = 5
_BINS = 12


@dataclass(frozen=True)
class ChiSquareTest:
    """A test's ``statistic``, its degrees of freedom ``df`` and its ``pvalue``."""

    statistic: float
    df: int
    pvalue: float


def _log_waiting(model: Model, t: Floats, cutoff: Floats | float) -> Floats:
    """log P(t < T <= cutoff), with those who never conceive if there is no cutoff."""
    ends = np.asarray(cutoff, dtype=float)
    beyond = np.where(ends < np.inf, model._log_survival(ends), -np.inf)
    return log_difference(model._log_survival(t), beyond)


def _shares(logs: Floats, given: Floats) -> Floats:
    possible = given > -np.inf
    return np.where(possible, np.exp(logs - np.where(possible, given, 0)), 0)


def _followed_together(waits: Waits, last: float) -> bool:
    held = waits._count > 0
    left_early = held & np.isinf(waits._upper) & (waits._lower < last)
    windows = waits._entry[held], waits._cutoff[held]
    return not left_early.any() and all((w == w[0]).all() for w in windows)


def _table(waits: Waits, model: Model) -> tuple[pd.DataFrame, bool]:
    """Cells with the variance of each count, and whether they are multinomial."""
    together = False
    if waits._whole:
        edges = cell_edges(waits)
        together = _followed_together(waits, edges[-1])
        if together:
            edges, observed, expected = _multinomial(waits, model, edges)
            variance = expected
        else:
            observed, expected, variance = _by_risk_set(waits, model, edges)
    else:
        edges, observed, expected = _by_exposure(waits, model)
        variance = expected
    table = {
        "first": edges[:-1] + waits._whole,
        "last": edges[1:],
        "observed": observed.astype(np.int64),
        "expected": np.maximum(expected, 0) + 0.0,
        "variance": variance,
    }
    return pd.DataFrame(table), together


def _multinomial(waits: Waits, model: Model, edges: Floats) -> tuple[Floats, ...]:
    _, conceived, censored = cell_counts(waits, edges, waits._count)
    cutoff = float(waits._cutoff[waits._count > 0][0])
    logs = _log_waiting(model, edges, cutoff)
    expected = -waits.n * np.diff(_shares(logs, logs[0]), append=0)
    if cutoff <= edges[-1]:
        return edges, conceived, expected[:-1]
    return np.append(edges, cutoff), np.append(conceived, censored[-1]), expected


def _by_risk_set(waits: Waits, model: Model, edges: Floats) -> tuple[Floats, ...]:
    expected, variance = np.zeros((2, edges.size - 1))
    for cutoff in np.unique(waits._cutoff):
        rows = waits._count * (waits._cutoff == cutoff)
        at_risk = cell_counts(waits, edges, rows)[0]
        logs = _log_waiting(model, edges, cutoff)
        failing = _shares(logs[1:], logs[:-1])
        expected += at_risk * (1 - failing)
        variance += at_risk * (1 - failing) * failing
    return cell_counts(waits, edges, waits._count)[1], expected, variance


def _by_exposure(waits: Waits, model: Model) -> tuple[Floats, ...]:
    """For exact instants: the cumulative hazard that the women lived through."""
    conceived = waits._count * np.isfinite(waits._upper)
    steps = np.linspace(0, 1, _BINS + 1)[1:-1]
    inner = np.quantile(waits._lower, steps, weights=conceived, method="inverted_cdf")
    edges = np.unique([waits._entry.min(), *inner, waits._lower.max()])
    lived = []
    for edge in edges:
        reached = np.clip(edge, waits._entry, waits._lower)
        # The last woman may leave at the very end of the model's range.
        logs = _log_waiting(model, reached * (1 - 1e-12), waits._cutoff)
        lived.append(-waits._count @ np.where(waits._count > 0, logs, 0))
    cells = np.maximum(np.searchsorted(edges, waits._lower) - 1, 0)
    return (
        edges,
        np.bincount(cells, conceived, edges.size - 1).astype(float),
        np.diff(lived),
    )


def _pooled(table: pd.DataFrame) -> pd.DataFrame:
    """Join neighbours until each expects enough; a short remainder joins the last."""
    labels, label, running = [], 0, 0.0
    for expected in table["expected"]:
        labels.append(label)
        running += expected
        if running >= LEAST_EXPECTED:
            label, running = label + 1, 0.0
    how = dict.fromkeys(table.columns, "sum") | {"first": "min", "last": "max"}
    groups = np.minimum(labels, max(label - 1, 0))
    return table.groupby(groups).agg(how).reset_index(drop=True)


def _with_residuals(table: pd.DataFrame) -> pd.DataFrame:
    spread = np.sqrt(table.pop("variance").clip(lower=1e-300))
    gap = table["observed"] - table["expected"]
    return table.assign(residual=gap.where(gap.abs() > 1e-9, 0) / spread)


def expected_frequencies(waits: Waits, model: Model, *, pooled: bool) -> pd.DataFrame:
    table, _ = _table(waits, model)
    return _with_residuals(_pooled(table) if pooled else table)


def chi_square_test(waits: Waits, model: Model, estimated: int) -> ChiSquareTest:
    table, multinomial = _table(waits, model)
    table = _pooled(table)
    informative = int((table["variance"] > 1e-9).sum())
    df = informative - multinomial - estimated
    if df < 1:
        raise ValueError(
            f"No test of fit is possible: {informative} classes expect "
            f"{LEAST_EXPECTED} women or more, too few for {estimated} estimated "
            "parameters."
        )
    statistic = float((_with_residuals(table)["residual"] ** 2).sum())
    return ChiSquareTest(statistic, df, float(chdtrc(df, statistic)))
