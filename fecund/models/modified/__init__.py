"""Waits modified for adolescence, premarital conceptions or sterility."""

from fecund.models.modified.adolescent import AdolescentExponential, AdolescentGeometric
from fecund.models.modified.shares import PremaritalBetaGeometric, SterileBetaGeometric

__all__ = [
    "AdolescentExponential",
    "AdolescentGeometric",
    "PremaritalBetaGeometric",
    "SterileBetaGeometric",
]
