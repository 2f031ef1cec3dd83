"""What the book's chapters need: checks, the register, tables and figures.

This subpackage needs the ``book`` extra. It serves the notebooks of the same
release, and is not part of the stable interface.
"""

from fecund.book.checks import (
    agrees,
    corrected,
    holds,
    illegible,
    refuted,
    stated,
    unresolved,
)
from fecund.book.comparison import Shown
from fecund.book.display import quote, show_figure, show_table, use_book_style
from fecund.book.register import record, show_verdicts
from fecund.palette import COLOURS

__all__ = [
    "COLOURS",
    "Shown",
    "agrees",
    "corrected",
    "holds",
    "illegible",
    "quote",
    "record",
    "refuted",
    "show_figure",
    "show_table",
    "show_verdicts",
    "stated",
    "unresolved",
    "use_book_style",
]
