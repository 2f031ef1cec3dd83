import numpy as np
import pytest
from pytest import approx

from fecund import (
    AdolescentExponential,
    AdolescentGeometric,
    IdentifiabilityWarning,
    Waits,
    fit,
)

MONTHS = np.arange(1, 601)


def population(model):
    return Waits(MONTHS, count=np.round(1e14 * model.pmf(MONTHS)))


def test_three_moments_give_back_the_parameters():
    truth = AdolescentGeometric(0.5, 0.3, 0.05)
    result = fit(population(truth), AdolescentGeometric, method="moments")
    assert result.params == approx(truth.params, rel=1e-5)


def test_three_moments_give_back_the_rates():
    # E T^k / k! is the sum of u^(k - j) v^j, each term but the first times 1 - a.
    u, v, a = 2.5, 20, 0.5
    scaled = [
        u**k + (1 - a) * sum(u ** (k - j) * v**j for j in range(1, k + 1))
        for k in (1, 2, 3)
    ]
    model = AdolescentExponential._from_moments(np.multiply(scaled, [1, 2, 6]))
    assert list(model.params.values()) == approx([a, 1 / u, 1 / v])


@pytest.mark.parametrize("method", ["mle", "moments"])
def test_a_second_solution_is_named(method):
    with pytest.warns(IdentifiabilityWarning, match="second solution.*p = 0.1,"):
        result = fit(
            population(AdolescentGeometric(0.6, 0.1, 0.3)),
            "adolescent-geometric",
            method=method,
        )
    assert result.params["p"] == approx(0.3, rel=1e-4)


def test_no_solution_is_said():
    with pytest.raises(ValueError, match="no solution"):
        fit(Waits([9, 10, 11]), AdolescentGeometric, method="moments")
