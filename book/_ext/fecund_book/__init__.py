"""The book's Sphinx extension: register entries, numbered outputs and summaries."""

from typing import Any

from sphinx.application import Sphinx

import fecund
from fecund_book import citing, numbered, results, summaries


def setup(app: Sphinx) -> dict[str, Any]:
    app.config.version = app.config.release = fecund.__version__
    for module in (citing, numbered, results, summaries):
        module.setup(app)
    # Summary pages gain their mathematics after Sphinx has looked for any.
    app.set_html_assets_policy("always")
    # Neither keeps anything while pages are read, but they do not say so.
    for name in ("sphinx-mathjax-offline", "sphinx_multitoc_numbering"):
        app.setup_extension(name)
        app.extensions[name].parallel_read_safe = True
    return {"parallel_read_safe": True, "parallel_write_safe": True}
