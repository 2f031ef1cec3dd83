"""One cell output in three forms: for the book, for Jupyter and as plain text."""

import json
from typing import Any

from IPython.display import display


def publish(directive: str, payload: dict[str, Any], html: str, plain: str) -> None:
    """Display ``html`` in Jupyter, and hand ``payload`` to the book's ``directive``.

    The book prefers the Markdown form, from which Sphinx makes real tables and
    anchors in HTML and LaTeX alike.
    """
    body = json.dumps(payload, ensure_ascii=False)
    bundle = {
        "text/markdown": f"```{{{directive}}}\n{body}\n```",
        "text/html": html,
        "text/plain": plain,
    }
    display(bundle, raw=True)  # type: ignore[no-untyped-call]
