"""Fitting models to waits."""

from fecund.fitting.estimate import fit
from fecund.fitting.frequencies import ChiSquareTest
from fecund.fitting.ranking import compare
from fecund.fitting.result import FitResult

__all__ = ["ChiSquareTest", "FitResult", "compare", "fit"]
