"""Pictures of fits. Importing this module imports matplotlib."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fecund.fitting.result import FitResult
from fecund.inference.product_limit import life_table
from fecund.palette import COLOURS

__all__ = ["plot_cumulative", "plot_frequencies"]

_MOST_CLASSES = 30
_MOST_POINTS = 60


def _axes(ax: Axes | None) -> Axes:
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def _class_label(first: float, last: float) -> str:
    if last == np.inf:
        return f"{first:g}+"
    return f"{first:g}" if first == last else f"{first:.5g}–{last:.5g}"


def plot_frequencies(result: FitResult, ax: Axes | None = None) -> Axes:
    """Observed numbers as bars and expected as dots; many classes are pooled."""
    ax, table = _axes(ax), result.expected()
    if len(table) > _MOST_CLASSES:
        table = result.expected(pooled=True)
    places = np.arange(len(table))
    ax.bar(places, table["observed"], color="#CCCCCC", label="Observed")
    label = f"Expected, {result.model.name}"
    ax.plot(places, table["expected"], "o", color=COLOURS["blue"], label=label)
    labels = list(map(_class_label, table["first"], table["last"]))
    step = 1 + (len(table) - 1) // 15
    crowded = sum(map(len, labels[::step])) > 45
    ax.set_xticks(places[::step], labels[::step], rotation=45 * crowded)
    ax.set(xlabel="Wait (cycles or months)", ylabel="Women")
    ax.legend()
    return ax


def plot_cumulative(results: Mapping[Any, FitResult], ax: Axes | None = None) -> Axes:
    """Each labelled fit's life table, with 95% intervals, and its fitted curve."""
    ax, handles = _axes(ax), []
    styles = zip(cycle(COLOURS.values()), cycle("os^Dv"), cycle(["-", "--", ":"]))
    for result, (colour, marker, line) in zip(results.values(), styles, strict=False):
        table, waits, model = life_table(result.waits), result.waits, result.model
        table = table.iloc[:: 1 + len(table) // _MOST_POINTS]
        ax.vlines(table["last"], table["lower"], table["upper"], colour, alpha=0.4)
        (points,) = ax.plot(table["last"], table["cumulative"], marker, color=colour)
        # The life table is conditional on the earliest entry and on the cutoff.
        start, cutoff = waits._entry.min(), waits._cutoff.max()
        t = np.linspace(start, table["last"].max(), 300)
        t = np.unique(np.round(t)) if waits._whole else t
        beyond = model.sf(cutoff) if cutoff < np.inf else 0
        shares = (model.sf(start) - model.sf(t)) / (model.sf(start) - beyond)
        handles.append((points, *ax.plot(t, shares, line, color=colour)))
    ax.set(xlabel="Wait (cycles or months)", ylabel="Have conceived", ylim=(0, 1.02))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    # Labels go in afterwards, so that a leading "_" or a "$" means nothing special.
    legend = ax.legend(handles, ["label"] * len(handles), loc="lower right")
    for text, label in zip(legend.get_texts(), results, strict=True):
        text.set(text=str(label), parse_math=False)
    return ax
