"""What must be true of every model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special

import fecund as f
from fecund.models import MODELS, DiscreteModel

quick = settings(derandomize=True, deadline=None, database=None, max_examples=6)
chance, shape, wide = st.floats(0.1, 0.6), st.floats(6, 12), st.floats(10, 30)
BOTH = {"alpha": shape, "beta": wide}
# Light tails, so that moments can be summed. test_accuracy.py has the heavy ones.
PARAMETERS = {
    "geometric": {"p": chance},
    "exponential": {"rate": chance},
    "beta-geometric": BOTH,
    "lomax": BOTH,
    "truncated-exponential-gamma": BOTH | {"omega": st.just(20.0)},
    "yule-simon": {"alpha": shape},
    "arcsine-geometric": {},
    "triangular-geometric": {},
    "generalized-beta-geometric": BOTH | {"c": st.floats(1, 3)},
    "kumaraswamy-geometric": BOTH,
    "van-dorp-kotz-geometric": {"alpha": st.floats(0.1, 1.9)},
    "truncated-exponential-geometric": {"rate": wide},
    "adolescent-exponential": {"mature": chance, "lam": chance, "mu": chance},
    "adolescent-geometric": {"mature": chance, "p": chance, "phi": chance},
    "premarital-beta-geometric": BOTH | {"premarital": chance},
    "sterile-beta-geometric": BOTH | {"sterile": chance},
    "srinivasan-interval": BOTH | {"loss": chance},
    "george-interval": BOTH | {"loss": chance},
    "bongaarts-interval": BOTH | {"loss": chance},
}
every_model = pytest.mark.parametrize("name", MODELS)


def draw(data, name):
    return MODELS[name](**data.draw(st.fixed_dictionaries(PARAMETERS[name])))


@every_model
@quick
@given(data=st.data())
def test_mass_survival_and_quantiles_agree(name, data):
    model, t = draw(data, name), np.arange(1, 41)
    if isinstance(model, DiscreteModel):
        assert np.cumsum(model.pmf(t)) == approx(model.cdf(t), abs=1e-10)
    else:
        mass = integrate.fixed_quad(model.pdf, 14, 15, n=10)[0]
        assert mass == approx(model.sf(14) - model.sf(15), rel=1e-8)
    quantile = model.ppf(0.3)
    assert model.cdf(quantile - 1e-6) < 0.3 <= model.cdf(quantile) + 1e-12


@every_model
@quick
@given(data=st.data())
def test_samples_and_moments_follow_the_law(name, data):
    model, t = draw(data, name), np.arange(60)
    sample = model.rvs(20_000, random_state=1)
    assert (sample[:, None] <= t).mean(axis=0) == approx(model.cdf(t), abs=0.015)
    discrete = isinstance(model, DiscreteModel)
    nodes, weights = ([0], [1]) if discrete else special.roots_sh_legendre(3)
    t = np.add.outer(np.arange(600.0), nodes).ravel()
    survival = model.sf(t) * np.tile(weights, 600)
    if model.var() < np.inf:
        second = (2 * t + discrete) @ survival
        assert model.mean() == approx(survival.sum(), rel=2e-3)
        assert model.var() + model.mean() ** 2 == approx(second, rel=2e-3)
    else:
        assert model.sf(1000) >= model.sf(100) / 101


@every_model
@settings(quick, max_examples=2)
@given(data=st.data())
def test_a_fit_recovers_each_parameter(name, data):
    model, t = draw(data, name), np.arange(1, 62)
    counts = np.round(1e10 * -np.diff(model.sf(t - 1), append=0))
    waits = f.Waits(np.minimum(t, 60), t <= 60, counts)
    for free in [*model.params][:2]:
        held = {key: value for key, value in model.params.items() if key != free}
        assert f.fit(waits, name, fixed=held).params == approx(model.params, rel=1e-3)


@pytest.mark.filterwarnings("ignore::fecund.IdentifiabilityWarning")
@pytest.mark.parametrize(
    "model",
    [
        f.BetaGeometric(3, 9),
        f.Lomax(3, 12),
        f.KumaraswamyGeometric(2, 9),
        f.AdolescentExponential(0.2, 0.3, 0.1),
        f.AdolescentGeometric(0.2, 0.3, 0.1),
        f.PremaritalBetaGeometric(0.2, 3, 9),
        f.SterileBetaGeometric(0.1, 3, 9),
    ],
    ids=lambda model: model.name,
)
def test_a_free_fit_covers_the_parameters_that_made_a_sample(model):
    sample = np.ceil(model.rvs(50_000, random_state=2))
    result = f.fit(f.Waits(np.minimum(sample, 60), sample <= 60), type(model))
    for name, value in model.params.items():
        assert abs(result.params[name] - value) < 4 * result.stderr[name] < value


@quick
@given(a=shape, b=wide, p=chance)
def test_special_cases_coincide(a, b, p):
    mixed, t = f.BetaGeometric(a, b), np.arange(1, 50)
    for one, other in [
        (f.GeneralizedBetaGeometric(a, b, 1), mixed),
        (f.PremaritalBetaGeometric(0, a, b), mixed),
        (f.SterileBetaGeometric(0, a, b), mixed),
        (f.KumaraswamyGeometric(a, 1), f.YuleSimon(a)),
        (f.VanDorpKotzGeometric(2), f.BetaGeometric(1, 2)),
        (f.AdolescentGeometric(1, p, 0.3), f.Geometric(p)),
        (f.BetaGeometric(1e14 * p, 1e14 * (1 - p)), f.Geometric(p)),
        (f.TruncatedExponentialGamma(a, b, 1e7), f.Lomax(a, b)),
    ]:
        assert one.sf(t) == approx(other.sf(t), rel=1e-8, abs=0)


@pytest.mark.parametrize("model", [f.BetaGeometric(3, 9), f.Lomax(3, 12)])
def test_the_hazard_is_the_mean_among_those_still_waiting(model):
    failed = np.array([0, 5, 600])
    at = failed + isinstance(model, DiscreteModel)
    assert model.hazard(at) == approx(3 / (12 + failed))
