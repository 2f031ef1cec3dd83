"""Fecundability by age, relative to ages 20–24, after Bendel and Hua (1978)."""

from fecund.age_curve.ratios import (
    age_adjusted_ratio,
    fecundability_ratio,
    ratio_from_delays,
)

__all__ = ["age_adjusted_ratio", "fecundability_ratio", "ratio_from_delays"]
