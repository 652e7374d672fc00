"""The future of period and cohort indices, as a Gaussian process."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.errors import InputError
from lifesheet.projection.arima import ArimaOrder, fit_arima, is_straight, select_arima
from lifesheet.projection.differenced import Differenced, bridged

_RANDOM_WALK = ArimaOrder(0, 1, 0, True)


@dataclass(frozen=True, eq=False)
class IndexForecast:
    """Future values, by index and year, are `mean + loadings @ z` for independent standard normal z.

    The first shocks are those of any years of weight below 1 and of the drifts, and the rest run in
    order of time, so that a longer horizon leaves the earlier years of a scenario as they were.
    `loadings` is None when the history is too short to show any variation.
    """

    mean: FloatArray
    loadings: FloatArray | None

    def require_loadings(self) -> FloatArray:
        if self.loadings is None:
            raise InputError("two years of an index say nothing of its variation. Give at least three.")
        return self.loadings

    @property
    def standard_error(self) -> FloatArray:
        return floats(np.linalg.norm(self.require_loadings(), axis=2))


def forecast_index(
    history: ArrayLike,
    horizon: int,
    model: str = "rwd",
    *,
    drift_uncertainty: bool = False,
    argument: str = "index_model",
    weights: FloatArray | None = None,
) -> IndexForecast:
    """Forecast one index, or several (rows) together. `model` is `rwd`, `auto`, or an order like `0,2,2`.

    Under `rwd` the drift and covariance are those of the yearly changes. Otherwise each index has
    its own ARIMA model, and their innovations are correlated as their residuals are.
    `weights` are those of the years, as `Differenced` takes them.
    """
    series = np.atleast_2d(floats(history))
    if series.shape[1] < 2:
        raise InputError("the index has one value, which shows no trend. Give kt for several years.")
    series, name = bridged(series, weights), model.strip().casefold()
    if name == "rwd":
        return _random_walk(series, weights, horizon, drift_uncertainty)
    order = None if name == "auto" else ArimaOrder.parse(model, argument)
    keeps_trend = order is None or order.d + order.constant == 2
    if keeps_trend and series.shape[1] > 2 and all(map(is_straight, series)):
        # There is nothing to estimate, and every such model carries the line on.
        return _random_walk(series, weights, horizon, drift_uncertainty)
    means, responses, residuals = [], [], []
    for row in series:
        fit = select_arima(row, weights=weights)[0] if order is None else fit_arima(row, order, weights)
        lower = fit.cholesky(len(row) - fit.order.d + horizon)
        mean, response, errors = _carried(row[None], weights, fit.order, lower, drift_uncertainty, fit.drift)
        means.append(mean[0])
        responses.append(np.sqrt(fit.sigma2) * response)
        residuals.append(errors[0])
    shared = min(map(len, residuals))
    mixing = _root(np.atleast_2d(np.corrcoef([values[-shared:] for values in residuals])))
    return IndexForecast(floats(means), _loadings(floats(responses), mixing))


def _random_walk(
    series: FloatArray, weights: FloatArray | None, horizon: int, drift_uncertainty: bool
) -> IndexForecast:
    lower = np.eye(series.shape[1] - 1 + horizon)
    mean, response, residuals = _carried(series, weights, _RANDOM_WALK, lower, drift_uncertainty)
    freedom = (series.shape[1] if weights is None else weights.sum()) - 2
    if freedom < 1:
        return IndexForecast(mean, None)
    mixing = _root(residuals @ residuals.T / freedom)
    return IndexForecast(mean, _loadings(np.stack([response] * len(series)), mixing))


def _carried(
    series: FloatArray,
    weights: FloatArray | None,
    order: ArimaOrder,
    lower: FloatArray,
    uncertain: bool,
    drift: float | None = None,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The indices' forecasts; their response to each shock of variance 1; and their residuals.

    `lower` is the factor of the covariance of the differences, past and future. The passing shocks, and
    the `drift` unless it is given, are estimated by generalised least squares.
    """
    past = Differenced.of(series, order.d, order.constant, weights)
    (known, count), shocks = past.regressors.shape, len(past.years)
    whitened = np.linalg.solve(lower[:known, :known], np.hstack([past.regressors, past.values.T]))
    design = np.vstack([whitened[:, :count], np.diag(np.sqrt(past.precision))])
    observed = np.vstack([whitened[:, count:], np.zeros((count, len(series)))])
    errors = np.linalg.inv(np.linalg.cholesky(design.T @ design)).T
    estimates = errors @ (errors.T @ (design.T @ observed))
    if order.constant and drift is not None:
        estimates += errors[:, -1:] / errors[-1, -1] * (drift - estimates[-1])
    # The future is linear in the indices, in a unit of each estimate, and in each later innovation.
    histories = np.hstack([np.zeros((series.shape[1], count)), series.T])
    histories[past.years, np.arange(shocks)] = -1
    future = lower[known:, :known] @ (whitened * np.repeat([-1, 1], [count, len(series)]))
    future[:, shocks:count] += 1
    innovations = lower[known:, known:]
    for d in reversed(range(order.d)):
        future = np.diff(histories, d, axis=0)[-1] + np.cumsum(future, axis=0)
        innovations = np.cumsum(innovations, axis=0)
    estimation = np.zeros((len(future), shocks + 1))
    estimation[:, :count] = future[:, :count] @ errors
    estimation[:, shocks] *= uncertain
    residuals = observed - design @ estimates
    residuals = np.vstack([residuals[known : known + shocks], residuals[:known]])
    return (
        (future[:, count:] + future[:, :count] @ estimates).T,
        np.hstack([estimation, innovations]),
        residuals.T,
    )


def _loadings(responses: FloatArray, mixing: FloatArray) -> FloatArray:
    return floats((responses[:, :, :, None] * mixing[:, None, None, :]).reshape(*responses.shape[:2], -1))


def _root(covariance: FloatArray) -> FloatArray:
    """The symmetric square root, which exists also when the covariance is singular."""
    values, vectors = np.linalg.eigh(covariance)
    # The root of a variance that is only rounding would be rounding in the eighth figure.
    return floats(vectors * np.sqrt(np.where(values > 1e-13 * values[-1], values, 0)) @ vectors.T)
