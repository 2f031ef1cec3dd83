import pytest
from pytest import approx

from fecund import IdentifiabilityWarning, age_adjusted_ratio, fecundability_ratio
from fecund.age_curve.model import FertilityModel
from fecund.age_curve.smoothing import smoothed_decline


def test_independently_computed_ratios():
    ages = [25, 26, 27, 29, 32, 35, 38, 41, 42, 44, 47]
    rates = [0.56, 0.55, 0.54, 0.527, 0.483, 0.439, 0.405, 0.3, 0.235, 0.165, 0.027]
    ratios = [0.9749, 0.9258, 0.8797, 0.8338, 0.6765, 0.5592, 0.4958, 0.3, 0.2093]
    assert fecundability_ratio(rates, ages) == approx(
        [*ratios, 0.1429, 0.0246], abs=5e-5
    )


def test_independently_computed_bounds_and_weight():
    model = FertilityModel()
    assert model.bounds(1, 22) == approx((0.58811, 0.62297), abs=5e-6)
    assert model.w == approx(1.6056, abs=5e-5)


def test_another_population_has_ratio_one_at_its_reference_rate():
    inputs = {"reference_rate": 0.45, "mean_months": 19.5, "longest_months": 33}
    assert fecundability_ratio([0.45, 0], 22, **inputs, sterile=0.03) == approx([1, 0])


def test_a_reference_rate_far_from_the_bounds_is_doubted():
    with pytest.warns(IdentifiabilityWarning, match="mean_months"):
        fecundability_ratio(0.2, 35, reference_rate=0.4)


@pytest.mark.parametrize(
    ("rate", "age", "cause"),
    [
        (48.3, 32, "per 100"),
        (-0.1, 32, "negative"),
        (1.1, 40, "no fecundability"),
        (0.3, 60, "20 to 49"),
    ],
)
def test_impossible_rates_and_ages(rate, age, cause):
    with pytest.raises(ValueError, match=cause):
        fecundability_ratio(rate, age)


def test_age_adjustment_weights_by_age():
    assert age_adjusted_ratio([0.5, 1], [1, 3], [3, 1]) == approx(0.875 / 0.625)


def test_smoothing_on_a_worked_case():
    # 5 and 7 pool to 6 and 6, which become (9 + 6 + 6)/3 and (6 + 6 + 3)/3.
    assert smoothed_decline([9, 5, 7, 3]) == approx([9, 7, 5, 3])
