"""Fecundability from waiting times and birth rates."""

from fecund.diagnostics import (
    ConvergenceWarning,
    FecundWarning,
    IdentifiabilityWarning,
    SmallSampleWarning,
)
from fecund.fitting import compare, fit
from fecund.inference import (
    bootstrap,
    compare_groups,
    heterogeneity_test,
    life_table,
    prognosis,
)
from fecund.models import (
    BetaGeometric,
    BongaartsInterval,
    Exponential,
    Geometric,
    GeorgeInterval,
    Lomax,
    SrinivasanInterval,
    TruncatedExponentialGamma,
)
from fecund.waits import Waits

__version__ = "0.1.0"

__all__ = [
    "BetaGeometric",
    "BongaartsInterval",
    "ConvergenceWarning",
    "Exponential",
    "FecundWarning",
    "Geometric",
    "GeorgeInterval",
    "IdentifiabilityWarning",
    "Lomax",
    "SmallSampleWarning",
    "SrinivasanInterval",
    "TruncatedExponentialGamma",
    "Waits",
    "bootstrap",
    "compare",
    "compare_groups",
    "fit",
    "heterogeneity_test",
    "life_table",
    "prognosis",
]
