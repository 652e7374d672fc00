"""The ARMA likelihood against statsmodels' Kalman filter and autocovariances."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.stattools import kpss

from lifesheet.projection import arma
from lifesheet.projection.arima import kpss_statistic
from lifesheet.projection.differenced import Differenced

SERIES = np.cumsum(np.random.default_rng(8).normal(-1, 1, 45))
TERMS = [([0.5], []), ([], [0.4, -0.3]), ([0.6, -0.2, 0.1], [-0.5]), ([-0.3], [0.2, 0.1, -0.4, 0.3])]


@pytest.mark.parametrize(("ar", "ma"), TERMS)
def test_the_likelihood_and_covariance_are_those_of_statsmodels(ar, ma):
    found = arma.Likelihood(Differenced.of(SERIES, 1, True), len(ar)).profile(np.array(ar), np.array(ma))
    judge = ARIMA(np.diff(SERIES), order=(len(ar), 0, len(ma)), concentrate_scale=True)
    assert found.loglik == pytest.approx(judge.loglike([found.mean, *ar, *ma]), abs=1e-7)
    lower = arma.cholesky(np.array(ar), np.array(ma), 12)
    assert_allclose(
        lower @ lower.T, toeplitz(arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, ma], 12)), atol=1e-12
    )


@pytest.mark.parametrize(("ar", "ma"), TERMS)
def test_the_gradient_is_the_slope_also_with_weights(ar, ma):
    weights = np.ones(len(SERIES))
    weights[[0, 20, 21, 44]] = 0.5, 0, 0.3, 0
    likelihood, point = arma.Likelihood(Differenced.of(SERIES, 1, True, weights), len(ar)), np.r_[ar, ma]

    def at(terms):
        return likelihood.profile(terms[: len(ar)], terms[len(ar) :])

    slopes = [(at(point + h).loglik - at(point - h).loglik) / 2e-6 for h in 1e-6 * np.eye(len(point))]
    assert_allclose(at(point).gradient, slopes, rtol=1e-6, atol=1e-6)


def test_a_root_inside_the_unit_circle_is_reflected():
    assert_allclose(arma.invertible(np.array([-2.5, 1])), [-1, 0.25])


@pytest.mark.filterwarnings("ignore")
def test_kpss_is_that_of_statsmodels():
    for values in (SERIES, np.diff(SERIES), np.tile(SERIES, 3)):
        expected = kpss(values, regression="c", nlags=int(3 * np.sqrt(len(values)) / 13))[0]
        assert kpss_statistic(values) == pytest.approx(expected, rel=1e-12)
