"""Fecundability ratios from birth rates and from delays, and their use."""

import warnings
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fecund._types import Floats
from fecund._validation import as_column, as_floats, refuse
from fecund.age_curve.model import FertilityModel, check_rate
from fecund.diagnostics import IdentifiabilityWarning


def fecundability_ratio(rate: ArrayLike, age: ArrayLike, **inputs: Any) -> Floats:
    """Fecundability at an age from 20 to 49, relative to that at ages 20–24.

    Parameters
    ----------
    rate, age
        Births per married woman-year without contraception, and the age in years.
        Scalars or arrays.
    **inputs
        Any of the following, to replace the paper's value. For another population,
        give at least ``reference_rate`` and ``mean_months``.

        - ``reference_rate`` (0.567) at ``reference_age`` (22), which calibrates the
          weight on the lower bound; or that ``weight`` itself.
        - ``alpha`` (3.24) and ``beta`` (12.5), the law of fecundability at the
          reference age; ``grid`` (True) sums it in steps of 0.01 and False integrates.
        - ``shortest_months`` (10), ``mean_months`` (13.4) and ``longest_months`` (21)
          that a live birth takes up, pregnancy included.
        - ``early_loss_months`` (4) and ``late_loss_months`` (11).
        - ``early_loss``, ``late_loss`` and ``sterile``: one share, or ``{age: share}``.

    Examples
    --------
    >>> print(fecundability_ratio([0.483, 0.30], [32, 41]).round(2))
    [0.68 0.3 ]
    """
    known = [field.name for field in fields(FertilityModel)]
    if unknown := sorted(inputs.keys() - known):
        raise ValueError(f"{unknown[0]!r} is not an input: choose from {known}.")
    model = FertilityModel(**inputs)
    rates, ages = check_rate("rate", rate), as_floats("age", age)
    refuse((ages < 20) | (ages >= 50), "age", ages, "the model covers ages 20 to 49")
    try:
        rates, ages = np.broadcast_arrays(rates, ages)
    except ValueError:
        raise ValueError(
            "rate and age differ in length: give a rate for each age."
        ) from None
    # The paper's own weight is 1.6; far beyond that the model is only extrapolating.
    if not -1 <= model.w <= 3:
        warnings.warn(
            f"The weight is {model.w:.3g}, far outside 0 to 1: the reference rate does "
            "not suit the other inputs. Give this population's own mean_months.",
            IdentifiabilityWarning,
            stacklevel=2,
        )
    return model.ratio(rates, ages)[()]


def ratio_from_delays(delay: ArrayLike, reference_delay: ArrayLike) -> Floats:
    """The fecundability ratio from two mean waits to conception, by equation (7).

    Examples
    --------
    >>> print(ratio_from_delays(11.7, 6.57).round(2))
    0.56
    """
    means = as_floats("delay", delay), as_floats("reference_delay", reference_delay)
    for name, mean in zip(("delay", "reference_delay"), means, strict=True):
        refuse((mean < 1) | np.isinf(mean), name, mean, "a mean wait is finite, from 1")
    return means[1] / means[0]


def age_adjusted_ratio(
    ratio: ArrayLike, group: ArrayLike, reference: ArrayLike
) -> float:
    """The ratio of two groups' mean fecundabilities that age alone would give.

    ``ratio`` holds the fecundability ratio at each age, and ``group`` and
    ``reference`` the numbers or shares of women at those ages.

    Examples
    --------
    >>> age_adjusted_ratio([0.5, 1.0], group=[0, 10], reference=[10, 0])
    2.0
    """
    ratios = as_column("ratio", ratio)
    refuse((ratios < 0) | np.isinf(ratios), "ratio", ratios, "it is finite, from 0")
    means = []
    for name, values in (("group", group), ("reference", reference)):
        women = np.broadcast_to(as_column(name, values, ratios.size), ratios.size)
        refuse((women < 0) | np.isinf(women), name, women, "a count is finite, from 0")
        if not women @ ratios > 0:
            raise ValueError(f"{name} has no women at an age with a positive ratio.")
        means.append(np.average(ratios, weights=women))
    return float(means[0] / means[1])
