"""Models of the months from marriage, or from a live birth, to the next live birth."""

from fecund.models.intervals.george import GeorgeInterval
from fecund.models.intervals.monthly import BongaartsInterval, SrinivasanInterval

__all__ = ["BongaartsInterval", "GeorgeInterval", "SrinivasanInterval"]
