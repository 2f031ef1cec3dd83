"""Dates as century-month codes, in which January 1900 is 1."""

import math
import re
from datetime import date, datetime

import numpy as np
import pandas as pd

from fecund._types import Floats
from fecund.reading.options import Options
from fecund.reading.table import Column, Table
from fecund.reading.values import numbers

_CLOCK = r"(?:[ T,]+\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?" + _CLOCK)
_YEAR_LAST = re.compile(r"(?:(\d\d?)[-/.] ?)?(\d\d?)[-/.] ?(\d{4})" + _CLOCK)
_NAMED = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%b %Y", "%B %Y", "%d%b%Y")
# High enough for the codes of Nepal's surveys, whose calendar runs 57 years ahead.
_LAST_CODE = 2400


def _is_day_first(columns: list[Column]) -> bool:
    """The order that a number above 12 settles, for all the columns together."""
    unclear = []
    for column in columns:
        matches = map(_YEAR_LAST.fullmatch, column.texts)
        pairs = [(int(m[1]), int(m[2])) if m and m[1] else (0, 0) for m in matches]
        left, right = column.spread(pairs, int).T
        if left.max() > 12 or right.max() > 12:
            return bool(left.max() > 12)
        unclear.append(left != right)
    for column, rows in zip(columns, unclear, strict=True):
        cause = "it could be day-first or month-first. Give --date-order dmy or mdy"
        column.refuse(rows, cause)
    return True


def _calendar_date(text: str, day_first: bool) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(int(match[1]), int(match[2]), int(match[3] or 1))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = match[1], match[2]
        if day and not day_first:
            day, month = month, day
        return date(int(match[3]), int(month), int(day or 1))
    words = re.sub(r"[-/., ]+", " ", text)
    for layout in _NAMED:
        try:
            return datetime.strptime(words, layout)
        except ValueError:
            continue
    raise ValueError(text)


def _code(text: str, day_first: bool) -> float:
    try:
        day = _calendar_date(text, day_first)
    except ValueError:
        return math.nan
    return 12 * (day.year - 1900) + day.month


def month_codes(table: Table, headers: list[str], options: Options) -> list[Floats]:
    """Each column's months, NaN where missing; all are codes or all calendar dates."""
    columns = [table[header] for header in headers]
    codes = [numbers(table, column, options) for column in columns]
    given = [~column.missing for column in columns]
    if all(pd.notna(code[rows]).all() for code, rows in zip(codes, given, strict=True)):
        for column, code, rows in zip(columns, codes, given, strict=True):
            valid = (code >= 1) & (code <= _LAST_CODE) & (code == np.floor(code))
            column.refuse(
                rows & ~valid,
                f"a century-month code is a whole number from 1 to {_LAST_CODE}. Leave "
                "a missing date blank, and write a calendar date as 2019-03-25",
            )
        known = np.concatenate(codes)[np.concatenate(given)]
        if ((known >= 1700) & (known <= 2100)).all():
            columns[0].refuse(given[0], "these look like years, and we need the month")
        return codes
    order = options.get("date_order")
    day_first = order == "dmy" if order else _is_day_first(columns)
    months = [c.spread([_code(t, day_first) for t in c.texts], float) for c in columns]
    unread = (
        f"it is not a date with a four-digit year and the "
        f"{'day' if day_first else 'month'} first. Write it as 2019-03-25, or leave a "
        "missing date blank"
    )
    for column, code, month in zip(columns, codes, months, strict=True):
        column.refuse(~column.missing & np.isnan(month) & np.isnan(code), unread)
    for column, code in zip(columns, codes, strict=True):
        column.refuse(~np.isnan(code), "a number among calendar dates. Use one kind")
    return months
