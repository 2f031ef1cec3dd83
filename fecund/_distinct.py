"""Reduce rows to their distinct values, with counts."""

from typing import Any

import numpy as np

from fecund._types import Floats

_LARGEST_CODE = 2**17


def distinct_rows(
    columns: list[Any], counts: Floats | None
) -> tuple[list[Any], Floats]:
    """The distinct rows of ``columns`` and their counts; one value stands for all."""
    key: Any = np.zeros(1, dtype=np.int64)
    span, levels = 1, []
    for column in columns:
        codes, values = _coded(column)
        key = key * values.size + codes if values.size > 1 else key
        span *= values.size
        levels.append(values)
    size = max(column.size for column in columns)
    key = np.broadcast_to(key, size)
    if span > 2**62:
        table = np.column_stack(np.broadcast_arrays(*columns))
        table, key = np.unique(table, axis=0, return_inverse=True)
        return list(table.T), np.bincount(key.ravel(), counts).astype(float)
    if span > 4 * size + 1024:
        present, key = np.unique(key, return_inverse=True)
        totals = np.bincount(key, counts)
    else:
        tally = np.bincount(key)
        present = np.flatnonzero(tally)
        totals = (tally if counts is None else np.bincount(key, counts))[present]
    places = np.unravel_index(present, [values.size for values in levels])
    rows = [values[place] for values, place in zip(levels, places, strict=True)]
    return rows, totals.astype(float)


def _coded(column: Any) -> tuple[Any, Any]:
    """Small whole codes for a column, and the value of each code."""
    if column.size == 1:
        return 0, column
    if column.dtype == bool:
        return column, np.array([False, True])
    # Whole cycles are their own codes, which spares sorting millions of rows.
    top = column.max()
    if top <= _LARGEST_CODE:
        codes = column.astype(np.int64)
        if (codes == column).all():
            return codes, np.arange(top + 1)
    values, codes = np.unique(column, return_inverse=True)
    return codes, values
