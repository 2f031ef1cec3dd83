"""Fecundability from waiting times and birth rates."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_MODULES = ["diagnostics", "waits", "models", "data", "fitting", "bayes", "age_curve"]
_MODULES += ["models.mixing_laws", "models.modified", "models.intervals"]
_MODULES += ["inference", "reading"]


def __getattr__(name: str) -> Any:
    for module in _MODULES:
        try:
            found = import_module(f"fecund.{module}")
        except ModuleNotFoundError:
            continue
        if hasattr(found, name) and not name.startswith("_"):
            return getattr(found, name)
    raise AttributeError(name)
