"""Bayes estimators of a fecundability that all the women share, after Podder."""

from fecund.bayes.posterior import Posterior

__all__ = ["Posterior"]
