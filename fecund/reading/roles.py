"""Decide which column plays which part."""

import re

from fecund.reading.options import DATES, HEADERS, Options, key
from fecund.reading.table import Table, list_headers

_OF_TIMES = ("time", "conceived", "censored", "entry", "unit")
_OTHER_UNIT = re.compile(r"(?<![a-z])(day|week|year)s?(?![a-z])")


def find_roles(table: Table, options: Options, by: str | None) -> dict[str, str]:
    """The header of each role; a column that the user names has no other role."""
    given = {role: options.get(role) for role in HEADERS} | {"by": by}
    roles = {r: table.find(str(name)) for r, name in given.items() if name is not None}
    if len(set(roles.values())) < len(roles):
        raise ValueError(f"One column is named for two purposes: {roles}.")
    free = [header for header in table.headers if header not in roles.values()]
    usual = {role: [h for h in free if key(h) in HEADERS[role]] for role in HEADERS}
    if {"conceived", "censored"} & roles.keys():
        usual["conceived"] = usual["censored"] = []
    if {"conceived", "censored"} <= roles.keys() or (
        usual["conceived"] and usual["censored"]
    ):
        raise ValueError(
            "One column says who conceived and another who was censored. Name just "
            "one of them, with --conceived or --censored."
        )
    for role in [*_shape(table, options, roles, usual), "count"]:
        if role not in roles and len(usual[role]) > 1:
            raise ValueError(
                f"The columns {list_headers(usual[role])} could each be the {role} "
                f"column. Choose one with --{role}, or rename the others."
            )
        if role not in roles and usual[role]:
            roles[role] = usual[role][0]
    if key(roles.get("conceived")) == "censored":
        raise ValueError("A 'censored' column means the opposite: use --censored.")
    unit = _OTHER_UNIT.search(key(roles.get("time")))
    if unit and not options.get("unit"):
        raise ValueError(
            f"The column {roles['time']!r} seems to be in {unit[1]}s. Give --unit "
            f"{unit[1]}s, or --unit months if it is in months or cycles."
        )
    return roles


def _shape(
    table: Table, options: Options, roles: dict[str, str], usual: dict[str, list[str]]
) -> tuple[str, ...]:
    """The roles to look for: those of times, of two-column classes, or of dates."""
    present = {role for role in HEADERS if role in roles or usual[role]}
    if roles.keys() & set(DATES) or ("time" not in present and present >= set(DATES)):
        if lacking := [f"--{role}" for role in DATES if role not in present]:
            raise ValueError(f"Survey dates also need {' and '.join(lacking)}.")
        if clash := [name for name in _OF_TIMES if options.get(name) is not None]:
            raise ValueError(f"--{clash[0]} does not apply to survey dates: omit it.")
        return DATES
    if "time" in present:
        if "time" not in roles and {"first", "last", "count"} <= present:
            raise ValueError(
                f"Either {usual['time'][0]!r} or 'first' and 'last' could hold the "
                "time. Choose with --time, or rename a column."
            )
        return "time", "conceived", "censored", "entry"
    if {"first", "last"} <= present:
        return "first", "last", "conceived", "censored", "entry"
    raise ValueError(
        f"No column is recognised as the time. The columns are {table.listed()}. Name "
        "it with --time, or name dates with --union, --birth and --interview."
    )
