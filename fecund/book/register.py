"""Enter a checked result in the book's register."""

import re
from dataclasses import asdict
from html import escape

import pandas as pd

from fecund.book.checks import Part
from fecund.book.output import publish

# An entry takes the first of these that any of its parts has.
PRECEDENCE = ("unresolved", "corrected", "illegible", "reproduced", "stated")

_recorded: dict[str, tuple[str, str]] = {}


def record(id: str, title: str, *parts: Part, method: str, matters: str = "") -> None:
    """Show a result under its permanent ``id``, with the verdict of its parts.

    ``method`` says how it was checked, and ``matters`` what a fault changes.
    Every text is plain, with ``$math$``.
    """
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)+", id):
        raise ValueError(f"The id {id!r} must be lower-case words joined by hyphens.")
    if not parts:
        raise ValueError(f"The entry {id} has no parts: pass at least one check.")
    verdict = min((part.verdict for part in parts), key=PRECEDENCE.index)
    if verdict in ("corrected", "unresolved") and not matters:
        raise ValueError(f"The entry {id} is {verdict}: say whether it `matters`.")
    _recorded[id] = title, verdict
    entry = {
        "id": id,
        "title": title,
        "verdict": verdict,
        "parts": [asdict(part) for part in parts],
        "method": method,
        "matters": matters,
    }
    rows = "".join(
        f"<tr><td>{escape(part.label)}</td><td>{escape(part.printed)}</td>"
        f"<td>{escape(part.recomputed)}</td><td>{part.verdict}</td></tr>"
        for part in parts
    )
    html = (
        f"<p><b>{escape(title)}: {verdict}</b> (<code>{id}</code>)</p><table>"
        f"<tr><th></th><th>Printed</th><th>Recomputed</th><th></th></tr>{rows}"
        f"</table><p>{escape(method)} {escape(matters)}</p>"
    )
    publish("result", entry, html, f"{id}: {verdict}")


def show_verdicts() -> None:
    """Show the table of the results that this chapter has recorded."""
    table = pd.DataFrame.from_dict(
        _recorded, orient="index", columns=["Result", "Verdict"]
    )
    counts = table["Verdict"].value_counts().sort_index().to_dict()
    with pd.option_context("display.max_colwidth", None):
        publish("chapter-verdicts", {}, table.to_html(), str(counts))
