"""Divide the time axis into cells, and count the women in each."""

import numpy as np

from fecund._types import Floats
from fecund.waits import Waits


def cell_edges(waits: Waits) -> Floats:
    """Edges of the finest cells, in whole cycles, that split no class."""
    closed = np.isfinite(waits._upper)
    lower, upper = waits._lower[closed], waits._upper[closed]
    last = max(waits._lower.max(), upper.max(initial=0))
    edges: Floats = np.arange(waits._entry.min(), last + 1)
    begun = np.searchsorted(np.sort(lower), edges, side="left")
    ended = np.searchsorted(np.sort(upper), edges, side="right")
    edges = edges[begun == ended]
    held = waits._count > 0
    leaving = waits._lower[held & ~closed]
    events = np.concatenate([waits._entry[held], leaving, waits._cutoff[held]])
    if (split := events[(events < last) & ~np.isin(events, edges)]).size:
        raise ValueError(
            f"Women enter or leave at {split[0]:g}, inside a class, so the number at "
            "risk in that class is unknown. Tabulate on classes that end there."
        )
    return edges


def cell_counts(waits: Waits, edges: Floats, rows: Floats) -> tuple[Floats, ...]:
    """The women at risk, conceiving and censored in each cell, from ``rows`` counts."""

    def tally(times: Floats, counts: Floats) -> Floats:
        cells = np.searchsorted(edges, times, side="right") - 1
        return np.bincount(cells, counts, edges.size).astype(float)

    closed = np.isfinite(waits._upper)
    conceived = tally(waits._lower, rows * closed)
    gone = tally(waits._lower, rows * ~closed)
    present = np.cumsum(tally(waits._entry, rows) - gone - conceived)
    return (present + conceived)[:-1], conceived[:-1], gone[1:]
