"""England and Wales against StMoMo 0.4.1, demography 2.0 and forecast 8.20."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA

from lifesheet.cells.studies.projection import read_fit
from lifesheet.projection import Method, fit_arima, fit_model, forecast, forecast_rates, select_arima
from lifesheet.projection.indices import forecast_index
from lifesheet.projection.model import fit_rows
from lifesheet.worksheet.projection import LC_FIT, LC_RESIDUALS
from support.projection import PEER_FITS, as_range, england_fit, peer, peer_deaths, peer_parameter, statistic

SVD = [name for name in PEER_FITS if "svd" in name]
BY_LIKELIHOOD = [name for name in PEER_FITS if name not in SVD]


def peer_rows(name):
    table = peer("ew_parameters").query("model == @name and parameter != 'kt_svd'")
    return table[["parameter", "index", "value"]].to_numpy().tolist()


@pytest.mark.parametrize("name", BY_LIKELIHOOD)
def test_statistics_match_stmomo(name):
    expected, fit = peer("ew_fits").set_index("model").loc[name], england_fit(name)
    assert fit.converged
    for measure in ("nobs", "npar", "deviance", "loglik", "aic", "bic"):
        assert getattr(fit.statistics, measure) == pytest.approx(expected[measure], abs=1e-3), measure


@pytest.mark.parametrize("name", PEER_FITS)
def test_parameters_match_stmomo_and_demography(name):
    ours = {(parameter, index): value for parameter, index, value in fit_rows(england_fit(name))[1:]}
    for parameter, index, value in peer_rows(name):
        tolerance = 1e-3 if parameter in ("kt", "gc") else 1e-5
        assert ours[parameter, index] == pytest.approx(value, abs=tolerance), (parameter, index)


@pytest.mark.parametrize("name", SVD)
def test_svd_deviance_matches_demography_once_its_index_is_solved_exactly(name):
    """The peer's kt is a root to 3e-5, and this deviance is not at a minimum, so it moves with kt."""
    data, theirs = peer_deaths("ew_male").within(*PEER_FITS[name][2:]), read_fit(peer_rows(name))
    residuals = np.array(LC_RESIDUALS(as_range(data), peer_rows(name))[1:])[:, 1:]
    published = peer("ew_fits").set_index("model").deviance[name]
    assert (residuals**2).sum() == pytest.approx(published, abs=1e-3)
    expected = data.exposure * theirs.fitted_rates()
    b = theirs.bx[0][:, None]
    expected *= np.exp(b * (data.deaths - expected).sum(axis=0) / (b * expected).sum(axis=0))
    solved = 2 * np.sum(data.deaths * np.log(data.deaths / expected) - data.deaths + expected)
    assert england_fit(name).statistics.deviance == pytest.approx(solved, abs=1e-3)


@pytest.mark.parametrize(("model", "best_known"), [("cohort_simple", 2884.856), ("cohort", 2465.882)])
def test_renshaw_haberman_converges_without_starting_values(model, best_known):
    rows = LC_FIT(as_range(peer_deaths("ew_male")), model, 55, 89)
    assert statistic(rows, "converged") == 1
    assert statistic(rows, "deviance") <= best_known + 0.01


@pytest.mark.parametrize(
    ("name", "model"),
    [("lc", "poisson"), ("m5", "cbd"), ("apc", "apc"), ("rh_beta0_1", "cohort_simple"), ("m7", "m7")],
)
def test_logit_fits_match_table_2_of_the_stmomo_vignette(name, model):
    expected = peer("ew_published_vignette").set_index("model").loc[name]
    ours = fit_model(peer_deaths("ew_male").within(55, 89), model, clip=3, link="logit").statistics
    assert (ours.npar, round(ours.aic), round(ours.bic)) == (expected.npar, expected.aic, expected.bic)


@pytest.mark.parametrize("name", PEER_FITS)
def test_random_walk_matches_stmomo(name):
    expected, fit = peer("ew_random_walk").query("model == @name"), england_fit(name)
    future = forecast_index(fit.kt, 1)
    assert_allclose(future.mean[:, 0] - fit.kt[:, -1], expected.drift, rtol=1e-5)
    covariance = expected[["cov1", "cov2", "cov3"]].dropna(axis=1)
    assert_allclose(future.loadings[:, 0] @ future.loadings[:, 0].T, covariance, rtol=1e-4)


def peers_cohort_arima(name):
    row = peer("ew_arima").query("model == @name and method == 'arima110_drift'").iloc[0]
    return replace(fit_arima(england_fit(name).gc, "1,1,0"), ar=(row.ar1,), drift=row.drift)


@pytest.mark.parametrize("name", ["rh_beta0_1", "rh_beta0_free"])
def test_our_cohort_arima_is_nearer_the_maximum_than_the_peers(name):
    """So their rates differ by 3e-5, and the next test takes the peer's two coefficients for these fits."""
    gc = england_fit(name).gc
    ours, theirs = fit_arima(gc, "1,1,0"), peers_cohort_arima(name)
    judge = ARIMA(np.diff(gc), order=(1, 0, 0), concentrate_scale=True)
    assert judge.loglike([ours.drift, *ours.ar]) > judge.loglike([theirs.drift, *theirs.ar])
    assert (ours.drift, *ours.ar) == pytest.approx((theirs.drift, *theirs.ar), rel=1e-3)


@pytest.mark.parametrize("name", BY_LIKELIHOOD)
@pytest.mark.parametrize("jump_off", ["fit", "actual"])
def test_forecast_rates_match_stmomo(name, jump_off, monkeypatch):
    if name.startswith("rh"):
        monkeypatch.setattr("lifesheet.projection.indices.fit_arima", lambda *_: peers_cohort_arima(name))
    expected, fit = peer("ew_rate_forecasts").query("model == @name"), england_fit(name)
    method = Method(jump_off=jump_off)
    rates = forecast_rates(fit, 20, method) if fit.link == "log" else forecast(fit, 20, method).qx
    ours = rates[expected.age - fit.first_age, expected.year - 2012]
    assert_allclose(ours, expected[f"rate_jump_{jump_off}"], rtol=1e-5)


@pytest.mark.parametrize("name", PEER_FITS)
def test_index_forecasts_and_bounds_match_the_forecast_package(name):
    orders = peer("ew_arima").set_index(["model", "series", "method"])
    for (series, method), rows in (
        peer("ew_index_forecasts").query("model == @name").groupby(["series", "method"])
    ):
        model, tolerance = "rwd", 1e-6
        if not method.startswith("rwd"):
            order = orders.loc[name, series, method]
            model = f"{order.p:.0f},{order.d:.0f},{order.q:.0f}" + " no drift" * bool(np.isnan(order.drift))
            tolerance = 1e-2
        history = peer_parameter(name, series)
        future = forecast_index(history, len(rows), model, drift_uncertainty=method == "rwd_drift_error")
        width = (rows.upper95 - rows["mean"]).to_numpy()
        assert np.all(np.abs(future.mean[0] - rows["mean"]) <= tolerance * width), (series, method)
        assert_allclose(
            1.959964 * future.standard_error[0], width, rtol=tolerance, err_msg=f"{series} {method}"
        )


@pytest.mark.parametrize("row", range(21))
def test_arima_matches_auto_arima(row):
    expected = peer("ew_arima").iloc[row]
    series = peer_parameter(expected.model, expected.series)
    ours = select_arima(series)[0] if expected.method == "auto_arima" else fit_arima(series, "1,1,0")
    order = ours.order
    assert (order.p, order.d, order.q) == (expected.p, expected.d, expected.q)
    assert order.constant != np.isnan(expected.drift)
    coefficients = expected[["ar1", "ar2", "ma1", "ma2", "ma3"]].dropna().astype(float)
    assert_allclose(ours.ar + ours.ma, coefficients, atol=1e-2)
    assert ours.drift == pytest.approx(np.nan_to_num(expected.drift), rel=1e-2)
    assert ours.bic == pytest.approx(expected.bic, abs=1e-2)
    assert ours.sigma2 == pytest.approx(expected.sigma2, rel=1e-2)
