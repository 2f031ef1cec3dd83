"""The project's public address, and the citation of one result."""

from urllib.parse import urlsplit

from sphinx.application import Sphinx
from sphinx.config import Config

from fecund_book.entries import Entry, paper_of


def citation(config: Config, entry: Entry) -> str:
    address = f" {config.repository_url}" if config.repository_url else ""
    paper = paper_of(entry)
    source = "" if paper == "Other sources" else f", on {paper}"
    return (
        f"{config.author}. {config.html_title}, version {config.version}, "
        f"result {entry['id']}{source}: {entry['verdict']}.{address}"
    )


def turn_on_buttons(app: Sphinx, config: Config) -> None:
    """Show the repository and launch buttons once the project has an address."""
    url = config.html_theme_options.get("repository_url", "")
    if urlsplit(url).path == "/executablebooks/jupyter-book":
        url = ""  # Jupyter Book's default
    config.repository_url = url
    config.html_theme_options["use_repository_button"] = bool(url)
    launch = config.html_theme_options.setdefault("launch_buttons", {})
    launch["binderhub_url"] = "https://mybinder.org" if url else ""
    launch["notebook_interface"] = "jupyterlab"


def setup(app: Sphinx) -> None:
    app.add_config_value("repository_url", "", "env")
    app.connect("config-inited", turn_on_buttons)
