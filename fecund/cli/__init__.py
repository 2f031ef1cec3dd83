"""The ``fecund`` command."""

from fecund.cli.command import main

__all__ = ["main"]
