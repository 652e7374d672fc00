import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from lifesheet import InputError, projection
from lifesheet.projection import MODELS, DeathsData, fit_model, forecast
from support.projection import simulated, simulated_fit, simulated_rates


def changed(data, cell, deaths=None, exposure=None):
    grids = data.deaths.copy(), data.exposure.copy()
    for grid, value in zip(grids, (deaths, exposure), strict=True):
        if value is not None:
            grid[cell] = value
    return DeathsData(*grids, data.first_age, data.first_year)


def brouhns_iteration(data):
    """The one-parameter-at-a-time Newton scheme of Brouhns et al. (2002): fitted rates."""
    a = np.log(data.deaths.sum(1) / data.exposure.sum(1))[:, None]
    b, k = np.ones_like(a), np.zeros(len(data.years))
    for _ in range(500):
        fitted = data.exposure * np.exp(a + b * k)
        k = k + ((data.deaths - fitted) * b).sum(0) / (fitted * b**2).sum(0)
        fitted = data.exposure * np.exp(a + b * k)
        b = b + (((data.deaths - fitted) * k).sum(1) / (fitted * k**2).sum(1))[:, None]
        fitted = data.exposure * np.exp(a + b * k)
        a = a + np.log(data.deaths.sum(1) / fitted.sum(1))[:, None]
    return np.exp(a + b * k)


def test_public_names():
    assert " ".join(projection.__all__) == (
        "MODELS AnnuityRange Arima ArimaOrder BacktestScore CoherentFit DeathsData FitStatistics FittedModel "
        "Method Residuals annuity_range backtest bootstrap converge_scale deviance_residuals fit_arima "
        "fit_coherent fit_model forecast forecast_rates select_arima simulate_rates"
    )


@pytest.mark.parametrize("seed", range(3))
def test_poisson_matches_brouhns_iteration(seed):
    data = changed(simulated(seed), (3, 4), exposure=0)
    assert_allclose(fit_model(data).fitted_rates(), brouhns_iteration(data), rtol=1e-8)


@pytest.mark.parametrize("model", ["apc", "cbd", "m7"])
@pytest.mark.parametrize("link", ["log", "logit"])
def test_linear_models_match_the_glm_of_statsmodels(model, link):
    data = simulated(ages=8, years=9, cohort=0.05)
    age, year = np.indices(data.deaths.shape).reshape(2, -1)
    ages, years, cohorts = (np.eye(v.max() + 1)[v] for v in (age, year, year - age + 7))
    terms = {
        "apc": [ages, years, cohorts],
        "cbd": [years, years * age[:, None]],
        "m7": [years, years * age[:, None], years * age[:, None] ** 2, cohorts],
    }
    basis, sizes, _ = np.linalg.svd(np.hstack(terms[model]), full_matrices=False)
    design, deaths, exposure = basis[:, sizes > 1e-8], data.deaths.ravel(), data.exposure.ravel()
    if link == "log":
        peer = sm.GLM(deaths, design, sm.families.Poisson(), exposure=exposure).fit()
    else:
        peer = sm.GLM(np.column_stack([deaths, exposure - deaths / 2]), design, sm.families.Binomial()).fit()
    fit = fit_model(data, model, clip=0, link=link)
    assert fit.statistics.deviance == pytest.approx(peer.deviance, abs=1e-6)
    assert fit.statistics.npar == design.shape[1]
    assert_allclose(fit.predictor().ravel(), design @ peer.params, atol=1e-6)


@pytest.mark.parametrize("model", ["cohort", "cohort_simple"])
def test_cohort_models_recover_rates_that_have_no_noise(model):
    rates = simulated_rates(cohort=0.05)
    fit = fit_model(DeathsData(rates * 1e5, np.full(rates.shape, 1e5), 60, 1990), model)
    known = ~np.isnan(fit.fitted_rates())
    assert fit.converged
    assert known.sum() == rates.size - 12
    assert_allclose(fit.fitted_rates()[known], rates[known], rtol=1e-7)


def test_svd_has_the_first_singular_vector_and_each_years_total_deaths():
    data = simulated()
    fit, logs = fit_model(data, "svd"), np.log(data.rates)
    centred = logs - logs.mean(axis=1, keepdims=True)
    first = np.linalg.eigh(centred @ centred.T)[1][:, -1]
    assert_allclose(fit.ax, logs.mean(axis=1))
    assert_allclose(fit.bx[0], first / first.sum())
    assert_allclose((fit.fitted_rates() * data.exposure).sum(axis=0), data.deaths.sum(axis=0), rtol=1e-11)


@pytest.mark.parametrize("model", MODELS)
def test_an_empty_cell_has_no_weight(model):
    data = simulated(ages=10, years=14, cohort=0.05)
    blank = fit_model(changed(data, (4, 6), deaths=np.nan), model)
    unexposed = fit_model(changed(data, (4, 6), deaths=999, exposure=0), model)
    assert blank.converged
    assert_array_equal(blank.kt, unexposed.kt)
    assert blank.statistics.nobs == 139 - 12 * (blank.gc is not None)
    assert blank.fitted_rates()[4, 6] == pytest.approx(data.rates[4, 6], rel=0.2)


def test_a_cell_with_no_deaths_counts_in_the_poisson_deviance():
    data = changed(simulated(lives=2000), (2, 5), deaths=0)
    fit = fit_model(data)
    loglik = stats.poisson.logpmf(data.deaths, data.exposure * fit.fitted_rates()).sum()
    saturated = stats.poisson.logpmf(data.deaths, data.deaths).sum()
    assert fit.converged
    assert fit.statistics.loglik == pytest.approx(loglik, abs=1e-8)
    assert fit.statistics.deviance == pytest.approx(2 * (saturated - loglik), abs=1e-8)


def test_svd_names_the_cell_with_no_deaths():
    with pytest.raises(InputError, match="no deaths at age 62 in 1995"):
        fit_model(changed(simulated(), (2, 5), deaths=0), "svd")


def test_a_fit_with_no_finite_maximum_is_not_called_converged_and_cannot_be_forecast():
    # With deaths only in the year of the highest kt, this age's bx is better the larger it is.
    data = changed(simulated(), 19, deaths=0)
    fit = fit_model(changed(data, (19, simulated_rates()[0].argmax()), deaths=1))
    assert not fit.converged
    with pytest.raises(InputError, match="did not converge"):
        forecast(fit, 10)


@pytest.mark.parametrize("model", MODELS)
def test_a_fit_is_deterministic_and_meets_its_constraints(model):
    fit, again = simulated_fit(model), fit_model(simulated(cohort=0.05), model)
    assert fit.converged
    assert_array_equal(fit.predictor(), again.predictor())
    if model in ("svd", "poisson", "cohort", "cohort_simple"):
        assert fit.bx.sum() == pytest.approx(1)
    if model in ("poisson", "cohort", "cohort_simple", "apc"):
        assert fit.kt.sum() == pytest.approx(0, abs=1e-8)
    for power in range({"cohort": 1, "cohort_simple": 1, "apc": 2, "m7": 3}.get(model, 0)):
        assert fit.gc @ (fit.cohorts - 1930) ** power == pytest.approx(0, abs=1e-8)


@settings(derandomize=True, deadline=None, max_examples=80)
@given(
    st.sampled_from(MODELS),
    st.integers(1, 8),
    st.integers(1, 8),
    st.sampled_from([10, 300, 1e5]),
    st.integers(0, 99),
)
def test_small_and_sparse_data_are_fitted_or_refused(model, ages, years, lives, seed):
    data = simulated(seed, ages, years, lives=lives)
    try:
        fit = fit_model(data, model, clip=seed % 3 * (model not in ("svd", "poisson", "cbd")))
    except InputError:
        return
    if fit.converged and fit.link == "log":
        residual = np.nan_to_num(data.deaths - data.exposure * fit.fitted_rates())
        assert_allclose(residual.sum(axis=0 if model == "svd" else 1), 0, atol=1e-5)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (changed(simulated(), 19, deaths=0), {}, "too few deaths at age 79"),
        (changed(simulated(), np.s_[:, 3], deaths=0), {}, "no deaths in 1993"),
        (changed(simulated(), np.s_[:, 3], exposure=0), {}, "no exposure for year 1993"),
        (changed(simulated(), (np.arange(20),) * 2, deaths=0), {"model": "apc"}, "born in 1930"),
        (changed(simulated(), (19, 0), deaths=3, exposure=1), {"model": "cbd"}, "age 79 in 1990 has more"),
        (simulated(years=3), {"model": "m7"}, "too few for the m7 model"),
        (simulated(), {"model": "lc2"}, "Use one of: svd, poisson"),
        (simulated(), {"model": "svd", "link": "logit"}, "does not go with"),
        (simulated(), {"clip": -1}, "clip -1"),
    ],
)
def test_data_that_cannot_be_fitted_are_refused_by_name(data, options, message):
    with pytest.raises(InputError, match=message):
        fit_model(data, **options)
