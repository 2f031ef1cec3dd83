"""Mass and survival against high-precision arithmetic, far into the tail."""

import math

import mpmath as mp
import pytest
from pytest import approx

import fecund as f

TIMES = (1, 60, 1200)


def power_of_beta(a, b, c):
    """E (1 − θ)^t by the alternating sum, with enough digits to survive it."""

    def survival(t):
        first, total = mp.mpf(a), mp.mpf(a) + b
        # E u^x in steps of a half, which every k / c below is a multiple of.
        moments = [1, mp.rf(first, 0.5) / mp.rf(total, 0.5)]
        for i in range(round(2 * t / c)):
            moments.append(moments[i] * (first + i / 2) / (total + i / 2))
        terms = (math.comb(t, k) * moments[round(2 * k / c)] for k in range(t + 1))
        return mp.fsum((-1) ** k * term for k, term in enumerate(terms))

    return survival


def by_density(density):
    def survival(t):
        with mp.workdps(25):
            cuts = [0, 1e-4, 1e-3, 1e-2, 0.1, 0.5, 1]
            return mp.quad(lambda x: (1 - x) ** t * density(x), cuts) / mp.quad(
                density, cuts
            )

    return survival


def adolescent(mature, p, phi):
    def survival(t):
        q, psi = 1 - mp.mpf(p), 1 - mp.mpf(phi)
        late = psi**t + mp.fsum(phi * psi**x * q ** (t - x) for x in range(t))
        return mature * q**t + (1 - mp.mpf(mature)) * late

    return survival


@pytest.mark.parametrize(
    ("model", "survival"),
    [
        (f.BetaGeometric(0.3, 7), power_of_beta(0.3, 7, 1)),
        (f.ArcsineGeometric(), power_of_beta(0.5, 0.5, 1)),
        (f.YuleSimon(2.5), power_of_beta(2.5, 1, 1)),
        (f.KumaraswamyGeometric(2, 5), power_of_beta(1, 5, 2)),
        (f.KumaraswamyGeometric(0.25, 0.25), power_of_beta(1, 0.25, 0.25)),
        (f.GeneralizedBetaGeometric(0.125, 0.5, 2), power_of_beta(0.125, 0.5, 2)),
        (f.GeneralizedBetaGeometric(30, 50, 0.5), power_of_beta(30, 50, 0.5)),
        (f.GeneralizedBetaGeometric(3, 2000, 2), power_of_beta(3, 2000, 2)),
        (f.TriangularGeometric(), by_density(lambda x: min(x, 1 - x))),
        (f.VanDorpKotzGeometric(0.5), by_density(lambda x: 0.5 + x)),
        (f.TruncatedExponentialGeometric(0.1), by_density(lambda x: mp.exp(-x / 10))),
        (f.TruncatedExponentialGeometric(25), by_density(lambda x: mp.exp(-25 * x))),
        (f.AdolescentGeometric(0.3, 0.2, 0.05), adolescent(0.3, 0.2, 0.05)),
        (f.AdolescentGeometric(0.3, 0.2, 0.2), adolescent(0.3, 0.2, 0.2)),
        (f.AdolescentGeometric(0, 0.2, 0.2 + 1e-13), adolescent(0, 0.2, 0.2 + 1e-13)),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_discrete_models(model, survival):
    for t in TIMES:
        with mp.workdps(30 + t * 4 // 10):
            before, after = survival(t - 1), survival(t)
            assert model.sf(t) == approx(float(after), rel=1e-8, abs=0)
            assert model.pmf(t) == approx(float(before - after), rel=1e-8, abs=0)


@pytest.mark.parametrize("t", TIMES)
def test_the_truncated_gamma_mixture(t):
    with mp.workdps(40):
        at, end = (mp.zeta(2.5, (mp.mpf(9) + x) / 1500) for x in (t, 1500))
        survival = (mp.mpf(9) / 1500) ** 2.5 * (at - end)
    model = f.TruncatedExponentialGamma(2.5, 9, 1500)
    assert model.sf(t) == approx(float(survival), rel=1e-8, abs=0)


@pytest.mark.parametrize("mu", [0.05, 0.2 + 1e-13])
def test_the_adolescent_exponential(mu):
    with mp.workdps(60):
        lam, m = mp.mpf(0.2), mp.mpf(mu)
        late = (m * mp.exp(-1200 * lam) - lam * mp.exp(-1200 * m)) / (m - lam)
        survival = (mp.exp(-1200 * lam) + late) / 2
    model = f.AdolescentExponential(0.5, 0.2, mu)
    assert model.sf(1200) == approx(float(survival), rel=1e-8, abs=0)
