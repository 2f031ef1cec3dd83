"""From times, classes or survey dates to one class of waits for each row."""

import numpy as np
import pandas as pd

from fecund._types import Floats
from fecund.reading.dates import month_codes
from fecund.reading.options import DATES, MONTHS_IN, Options
from fecund.reading.rows import leave_out
from fecund.reading.table import Column, Table
from fecund.reading.values import classes, flags, numbers
from fecund.waits import LONGEST_WAIT

_GESTATION = 9
_TOO_SOON = "a birth too soon for a conception in the union (premarital)"
_UNSEEN = "censored before one whole cycle could be observed"


def from_dates(table: Table, roles: dict[str, str], options: Options) -> pd.DataFrame:
    headers = [roles[role] for role in DATES]
    union, birth, interview = month_codes(table, headers, options)
    for header, month in zip(headers, (union, birth), strict=False):
        cause = "it is after the interview. Check the date and any missing-value code"
        table[header].refuse(month > interview, cause)
    lag = (options.get("gestation") or _GESTATION) - 1
    conceived = ~np.isnan(birth)
    wait = np.where(conceived, birth, interview) - union - lag
    table.notes.append(
        f"The wait is birth - union - {lag} months; with no birth it is censored at "
        f"interview - union - {lag}. Survey weights and clusters are not allowed for."
    )
    reasons = {
        "never in a union, or no date of union": np.isnan(union),
        "no birth and no date of interview": np.isnan(wait),
        _TOO_SOON: conceived & (wait < 1),
        _UNSEEN: wait < 1,
    }
    rows = {"first": wait, "last": wait, "conceived": conceived, "entry": 0.0}
    return pd.DataFrame(rows)[leave_out(table, options, reasons)]


def from_times(table: Table, roles: dict[str, str], options: Options) -> pd.DataFrame:
    needed = ("time", "first", "conceived", "censored", "entry")
    headers = [roles[role] for role in needed if role in roles]
    leave_out(table, options, {f"no value in {h!r}": table[h].missing for h in headers})
    column = table[headers[0]]
    first, last = classes(table, column, options)
    if "last" in roles:
        last = classes(table, table[roles["last"]], options)[1]
        last = np.where(np.isnan(last), np.inf, last)
    column.refuse(last < first, "a class cannot end before it starts")
    conceived = _conceived(table, roles, column, first, last)
    _refuse_overlap(table, roles, column, first, last, conceived)
    # An open class is a wait censored in the cycle before it.
    opened = np.isinf(last)
    first, last = first - opened, np.where(opened, first - 1, last)
    entry = np.zeros(first.size)
    if "entry" in roles:
        entries = table[roles["entry"]]
        entry = numbers(table, entries, options)
        entries.refuse(~(entry >= 0), "the entry counts cycles already tried, from 0")
        entries.refuse(
            (entry > first) | (conceived & (entry == first) & (entry > 0)),
            "the entry must come before the exit, whose time includes it",
        )
    if options.get("gestation") is None:
        advice = "a wait counts from 1. If 0 means the first cycle, add 1 to every time"
        column.refuse((first < 0) | (conceived & (first == 0)), advice)
    if options.get("unit") or options.get("gestation"):
        if options.get("unit") not in (None, "months"):
            advice = "classes must be in cycles or months"
            column.refuse(opened | (first != last), advice)
        first, last, entry = _in_months(
            table, column, options, conceived, first, last, entry
        )
    column.refuse(
        last > LONGEST_WAIT,
        f"the limit is {LONGEST_WAIT:,} cycles. Check --unit and missing-value codes",
    )
    if (first != last).any():
        broken = (first % 1 > 0) | (last % 1 > 0) | (entry % 1 > 0)
        column.refuse(broken, "a file with classes needs whole times and entries")
        column.refuse((first < 1) & (last >= 1), "the class begins before a wait of 1")
    reasons = {_TOO_SOON: conceived & (last <= 0), _UNSEEN: last <= entry}
    rows = {"first": first, "last": last, "conceived": conceived, "entry": entry}
    return pd.DataFrame(rows)[leave_out(table, options, reasons)]


def _conceived(
    table: Table, roles: dict[str, str], column: Column, first: Floats, last: Floats
) -> np.ndarray:
    closed: np.ndarray = np.isfinite(last)
    header = roles.get("conceived") or roles.get("censored")
    if header is None:
        if closed.all():
            table.notes.append(
                "No column says who conceived, so every wait is taken to end in a "
                "conception. If some did not, give --conceived or --censored."
            )
        return closed
    conceived: np.ndarray = flags(table, header) != ("censored" in roles)
    column.refuse(conceived & ~closed, f"it is open, but {header!r} says she conceived")
    column.refuse(
        ~conceived & closed & (first != last),
        "a censored wait needs one time: the last cycle seen without a conception",
    )
    return conceived


def _refuse_overlap(
    table: Table,
    roles: dict[str, str],
    column: Column,
    first: Floats,
    last: Floats,
    conceived: np.ndarray,
) -> None:
    if (first == last).all():
        return
    # In a row for each woman, ">5" only says when she was last seen.
    censoring = column.matches(r"> ?\d+") & (table.count is None)
    checked = (conceived | np.isinf(last)) & ~censoring
    group = table[roles["by"]].codes if "by" in roles else 0
    ends = pd.DataFrame({"group": group, "first": first, "last": last})[checked]
    ends = ends.drop_duplicates().sort_values(["group", "first", "last"])
    clash = ends["first"] <= ends.groupby("group")["last"].shift()
    if clash.any():
        place = int(clash.to_numpy().argmax())
        other = ends.index[place - 1]
        column.refuse(
            np.arange(first.size) == ends.index[place],
            f"the class overlaps {column.text(other)!r} on row {column.rows[other]}. A "
            "class holds both its ends, as in 1-3, 4-6, 7+; separate groups need --by",
        )


def _in_months(
    table: Table,
    column: Column,
    options: Options,
    conceived: np.ndarray,
    *times: Floats,
) -> list[Floats]:
    """Whole months less gestation: conceptions round up, and the rest round down."""
    unit, gestation = options.get("unit"), options.get("gestation") or 0
    fractional = times[0] != np.floor(times[0])
    if unit is None:
        column.refuse(fractional, "give --unit, so that gestation can be taken off")
    exact = unit not in (None, "months") or fractional.any()
    # Whole months are read as survey dates are: a birth in month 9 is a wait of 1.
    lag = gestation if exact else max(gestation - 1, 0)
    if exact or lag:
        table.notes.append(
            f"Times in {unit or 'months'} became whole months"
            + f", less {lag} for gestation" * bool(lag)
            + ": conceptions rounded up and censored waits down" * bool(exact)
            + "."
        )
    scale = MONTHS_IN[unit or "months"]
    first, last, entry = (np.round(time * scale - lag, 6) for time in times)
    whole = [
        np.where(conceived, np.ceil(time), np.floor(time)) for time in (first, last)
    ]
    return [*whole, np.maximum(np.floor(entry), 0)]
