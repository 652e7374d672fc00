"""A pandemic year left out, or given less weight, in a fit and in everything made from it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA

from lifesheet import InputError
from lifesheet.cells.studies.projection import read_fit
from lifesheet.projection import MODELS, Method, bootstrap, fit_arima, fit_model, forecast, forecast_rates
from lifesheet.projection.indices import forecast_index
from lifesheet.projection.model import fit_rows
from lifesheet.reserving import LongevityModel, longevity_risk, run_reserve
from lifesheet.worksheet.projection import ARIMA_SELECT, LC_ANNUITY_RANGE, LC_FIT, LC_FORECAST, LC_RESIDUALS
from lifesheet_workbooks.examples.papers import portugal_parameters
from support.generated import mixed_listing, valuation_of
from support.projection import as_range, simulated, simulated_rates, statistic, through_a_sheet

DATA = simulated(ages=12, years=20, cohort=0.05)
WALK = np.cumsum(np.random.default_rng(4).normal(-1, 1, 40))


def with_pandemic(data, *years):
    return replace(data, deaths=data.deaths * np.where(np.isin(data.years, years), 1.3, 1))


def numbers(rows):
    return [cell for row in rows for cell in row if isinstance(cell, float)]


@pytest.mark.parametrize("model", MODELS)
def test_a_year_of_weight_0_changes_nothing_and_needs_no_data(model):
    years = [1990, 2003, 2009]
    absent = [row for row in as_range(DATA) if row[0] != 2003]
    fits = [
        LC_FIT(rows, model, year_weights=years) for rows in (as_range(with_pandemic(DATA, *years)), absent)
    ]
    assert fits[0] == fits[1]
    assert (statistic(fits[0], "converged"), statistic(fits[0], "weight")) == (1, 0)


@pytest.mark.parametrize("model", ["poisson", "svd", "apc", "m7"])
@pytest.mark.parametrize(
    "method", [Method(), Method("1,1,0", "actual", drift_uncertainty=True), Method("0,2,1")]
)
def test_last_years_left_out_give_the_later_years_of_a_forecast_from_before_them(model, method):
    weighted = fit_model(with_pandemic(DATA, 2008, 2009), model, year_weights={2008: 0, 2009: 0})
    before = fit_model(DATA.within(max_year=2007), model)
    assert weighted.statistics == before.statistics
    for percentile in (None, 0.95) if model != "m7" or method.index_model == "rwd" else (None,):
        expected = forecast_rates(before, 12, method, percentile=percentile)[:, 2:]
        assert_allclose(forecast_rates(weighted, 10, method, percentile=percentile), expected, rtol=1e-8)


def test_a_gap_leaves_the_drift_and_variance_of_a_random_walk_seen_at_the_other_years():
    weights = np.ones(40)
    weights[[30, 31]] = 0
    gaps, changes = np.diff(np.flatnonzero(weights)), np.diff(WALK[weights > 0])
    drift = (WALK[-1] - WALK[0]) / 39
    variance = np.sum((changes - drift * gaps) ** 2 / gaps) / (len(gaps) - 1)
    future = forecast_index(WALK + 9 * (weights == 0), 5, drift_uncertainty=True, weights=weights)
    ahead = np.arange(1, 6)
    assert_allclose(future.mean[0], WALK[-1] + drift * ahead)
    assert_allclose(future.standard_error[0] ** 2, variance * (ahead + ahead**2 / 39))


@pytest.mark.filterwarnings("ignore")
def test_arima_with_years_left_out_is_the_kalman_filter_with_missing_values():
    weights = np.ones(40)
    weights[[12, 37, 38]] = 0
    peer = ARIMA(np.where(weights > 0, WALK, np.nan), order=(1, 1, 0), trend="t").fit()
    ours = fit_arima(WALK + 9 * (weights == 0), "1,1,0", weights)
    assert (ours.drift, *ours.ar, ours.loglik) == pytest.approx((*peer.params[:2], peer.llf), abs=1e-3)
    future, expected = forecast_index(WALK, 6, "1,1,0", weights=weights), peer.get_forecast(6)
    assert_allclose(future.mean[0], expected.predicted_mean, atol=1e-2)
    assert_allclose(future.standard_error[0], expected.se_mean * np.sqrt(ours.sigma2 / peer.params[-1]), 1e-3)


def test_a_part_weight_runs_from_leaving_a_year_out_to_counting_it():
    data = with_pandemic(DATA, 2009)
    rates = [
        forecast_rates(fit_model(data, year_weights={2009: weight}), 5, percentile=0.9)
        for weight in (0, 1e-9, 0.25, 0.5, 1 - 1e-9, 1)
    ]
    assert_allclose(rates[0], rates[1], rtol=1e-6)
    assert_allclose(rates[4], rates[5], rtol=1e-6)
    assert (np.diff(np.mean(rates[1:5], axis=(1, 2))) > 0).all()


def test_a_weight_multiplies_the_likelihood_of_its_year():
    fit = fit_model(DATA, year_weights={2000: 0.25})
    errors = (DATA.deaths - DATA.exposure * fit.fitted_rates()) * fit.weights
    assert np.abs([*errors.sum(axis=1), *errors @ fit.kt[0], *fit.bx[0] @ errors]).max() < 1e-7
    residuals = LC_RESIDUALS(as_range(DATA), LC_FIT(as_range(DATA), year_weights=[[2000, 0.25]]), "list")
    assert sum(row[5] ** 2 for row in residuals[1:]) == pytest.approx(fit.statistics.deviance)
    assert [row[3] for row in residuals[1:]] == pytest.approx(DATA.deaths.T.ravel())


def test_known_rates_are_recovered_through_a_pandemic():
    data, truth = with_pandemic(simulated(lives=10**7), 2010, 2011), simulated_rates()
    kept = ~np.isin(data.years, (2010, 2011))
    fit = fit_model(data, year_weights={2010: 0, 2011: 0})
    assert_allclose(fit.fitted_rates()[:, kept], truth[:, kept], rtol=4e-3)
    assert not np.allclose(fit_model(data).fitted_rates()[:, kept], truth[:, kept], rtol=4e-3)


def test_the_table_of_a_fit_carries_its_weights_into_everything_made_from_it():
    def results(data):
        rows = as_range(data)
        fit = through_a_sheet(LC_FIT(rows, year_weights=[["Year", "Weight"], [2004, 0], [2009, 0]]))
        simulated = LC_ANNUITY_RANGE(62, fit, 0.03, 1, 50, None, 1, "rwd", "actual", True, 5, rows)
        return numbers([*LC_FORECAST(fit, 3, "auto", 0.9), *ARIMA_SELECT(fit, max_terms=1), *simulated])

    assert results(with_pandemic(DATA, 2004, 2009)) == pytest.approx(results(DATA), rel=1e-12)
    fit = fit_model(DATA, year_weights={2004: 0.5, 2009: 0})
    assert all((each.weights == fit.weights).all() for each in bootstrap(fit, DATA, 2))
    typed = [["ax", 65, -4], ["bx", 65, 1], *(["kt", 2020 + n, k] for n, k in enumerate((0, -1, -2, 7)))]
    assert LC_FORECAST([*typed, ["weight", 2023, 0]], 1)[1][1] == pytest.approx(-np.expm1(-np.exp(-8)))


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([[2000, 25]], "weight 25 is not from 0 to 1"),
        ([[2000, 0], [2000, 1]], "2000 is given twice"),
        ([[0, 2000]], "year 0 is not a calendar year"),
        ([[2000, None], [2001, 1]], "weight is blank"),
        ([[2000, 0, 1]], "3 columns"),
        (list(range(1991, 2010)), "add up to 1"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(InputError, match=message):
        LC_FIT(as_range(DATA), year_weights=weights)


def test_a_longevity_run_does_not_see_a_year_of_weight_0():
    clean = read_fit(portugal_parameters())
    weights = np.where(clean.years == clean.last_year, 0.0, 1.0)
    listing = mixed_listing(np.random.default_rng(2), 20, spouses=False)
    run = run_reserve(valuation_of(listing, forecast(clean, 130), minimum_wage=700))

    def reserves(shock, year_weights):
        fit = replace(clean, kt=clean.kt + shock * (1 - weights), year_weights=year_weights)
        return longevity_risk(run, LongevityModel(read_fit(fit_rows(fit)), "Fit", 100)).reserves

    assert_allclose(reserves(30, weights), reserves(0, weights), rtol=1e-12)
    assert np.std(reserves(30, None)) > 1.1 * np.std(reserves(30, weights))
