"""Death rates for the years after the last one fitted."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.projection.indices import IndexForecast, forecast_index
from lifesheet.projection.model import FittedModel, to_rates
from lifesheet.tables import MortalityTable

LONGEST_HORIZON = 500


@dataclass(frozen=True)
class Method:
    """How a fit is carried forward.

    `index_model` and `cohort_model` are `rwd`, `auto`, or an ARIMA order such as `0,2,2`. With
    `jump_off="actual"` each age's rates are scaled by observed over fitted in the last year.
    `drift_uncertainty` adds the standard error of the drifts to percentiles and scenarios.
    """

    index_model: str = "rwd"
    jump_off: str = "fit"
    cohort_model: str = "1,1,0"
    drift_uncertainty: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "jump_off", require_choice("jump_off", self.jump_off, ("fit", "actual")))


DEFAULT_METHOD = Method()


@dataclass(frozen=True, eq=False)
class Outlook:
    """A fit with the forecasts of its indices: all that central rates, percentiles and scenarios need."""

    fit: FittedModel
    period: IndexForecast
    cohort: IndexForecast | None
    scale: FloatArray | None = None

    @classmethod
    def of(cls, fit: FittedModel, horizon: int, method: Method) -> Self:
        fit.require_converged()
        if not 1 <= horizon <= LONGEST_HORIZON:
            raise InputError(f"horizon {horizon} is out of range. Give 1 to {LONGEST_HORIZON} years.")
        drift = method.drift_uncertainty
        period = forecast_index(
            fit.kt, horizon, method.index_model, drift_uncertainty=drift, weights=fit.year_weights
        )
        cohort = None
        if fit.gc is not None:
            oldest, youngest = fit.last_year - fit.last_age, fit.last_year - fit.first_age
            if not fit.first_cohort <= oldest <= fit.cohorts[-1] <= youngest:
                raise InputError(
                    f"gc runs from {fit.first_cohort} to {fit.cohorts[-1]}. Index it by year of birth, "
                    f"from {oldest} or earlier to no later than {youngest}."
                )
            unborn = youngest + horizon - int(fit.cohorts[-1])
            cohort = forecast_index(
                fit.gc, unborn, method.cohort_model, drift_uncertainty=drift, argument="cohort_model"
            )
        outlook = cls(fit, period, cohort)
        return (
            outlook if method.jump_off == "fit" else cls(fit, period, cohort, outlook._actual_over_fitted())
        )

    def _actual_over_fitted(self) -> FloatArray:
        fit = self.fit
        if fit.last_mx is None:
            raise InputError(
                'jump_off "actual" needs the rates observed in the last year. '
                'Include the last_mx rows of LC_FIT, or use "fit".'
            )
        last = int(np.flatnonzero(fit.weights)[-1])
        year = fit.first_year + last
        for age in fit.ages[~(fit.last_mx > 0)]:
            raise InputError(
                f'jump_off "actual" has no deaths to start from at age {age} in {year}. '
                'Use "fit", or leave out that age.'
            )
        predictor = fit.ax + fit.kt[:, last] @ fit.bx
        if fit.gc is not None and self.cohort is not None:
            effects = np.append(fit.gc, self.cohort.mean)
            predictor += fit.cohort_weights * effects[year - fit.ages - fit.first_cohort]
        if fit.link == "log":
            return floats(fit.last_mx / np.exp(predictor))
        return floats(fit.last_mx / (1 + fit.last_mx / 2) * (1 + np.exp(-predictor)))

    def predictor(
        self, period: FloatArray, cohort: FloatArray | None, out: FloatArray | None = None
    ) -> FloatArray:
        """By scenario, age and year, from paths of the indices by scenario, index and year."""
        fit = self.fit
        with_level = np.concatenate([np.ones_like(period[:, :1]), period], axis=1)
        predictor: FloatArray = np.matmul(np.column_stack([fit.ax, fit.bx.T]), with_level, out=out)
        if fit.gc is not None and cohort is not None:
            effects = self._by_age_and_year(fit.gc, cohort[:, 0])
            predictor += effects if fit.b0x is None else fit.b0x[:, None] * effects
        return predictor

    def _by_age_and_year(self, past: FloatArray, future: FloatArray) -> FloatArray:
        """Values by year of birth (one row of `future` for each scenario), laid along the diagonals."""
        by_birth = np.hstack([np.broadcast_to(past, (len(future), len(past))), future])
        windows = sliding_window_view(by_birth, self.period.mean.shape[1], axis=1)
        return floats(windows[:, ::-1][:, : len(self.fit.ax)])

    def rates(self, predictor: FloatArray) -> FloatArray:
        """Turn a predictor into m, in place."""
        rates = to_rates(predictor, self.fit.link)
        if self.scale is not None and self.fit.link == "log":
            rates *= self.scale[:, None]
        elif self.scale is not None:
            rates[...] = -np.log1p(-np.minimum(-np.expm1(-rates) * self.scale[:, None], 1 - 1e-16))
        return rates

    def central_predictor(self) -> FloatArray:
        cohort = None if self.cohort is None else self.cohort.mean[None]
        return floats(self.predictor(self.period.mean[None], cohort)[0])

    def predictor_error(self) -> FloatArray:
        """The standard deviation of the predictor, by age and year."""
        fit, loadings = self.fit, self.period.require_loadings()
        covariance = np.einsum("ihk,jhk->ijh", loadings, loadings)
        variance = np.einsum("ix,ijh,jx->xh", fit.bx, covariance, fit.bx)
        if fit.gc is not None and self.cohort is not None:
            error = self._by_age_and_year(np.zeros_like(fit.gc), self.cohort.standard_error)[0]
            variance += (fit.cohort_weights[:, None] * error) ** 2
        return floats(np.sqrt(np.maximum(variance, 0)))


def require_percentile(percentile: float, argument: str = "percentile") -> float:
    if not 0 < percentile < 1:
        raise InputError(
            f"{argument} {percentile:g} is not between 0 and 1. Give the 97.5th as 0.975 or 97.5%."
        )
    return percentile


@checked
def forecast_rates(
    fit: FittedModel, horizon: int, method: Method = DEFAULT_METHOD, *, percentile: float | None = None
) -> FloatArray:
    """Central death rates m, by age and year, for the `horizon` years after the last one fitted.

    The central forecast is the median. A `percentile` such as 0.975 is that of each rate by itself, so
    a higher one is heavier mortality; the percentile of an annuity needs `simulate_rates`.
    """
    outlook = Outlook.of(fit, horizon, method)
    predictor = outlook.central_predictor()
    if percentile is not None:
        predictor += NormalDist().inv_cdf(require_percentile(percentile)) * outlook.predictor_error()
    return outlook.rates(predictor)


@checked
def forecast(
    fit: FittedModel, horizon: int, method: Method = DEFAULT_METHOD, *, percentile: float | None = None
) -> MortalityTable:
    """`forecast_rates` as a generational table, with q = 1 - exp(-m)."""
    rates = forecast_rates(fit, horizon, method, percentile=percentile)
    return MortalityTable.from_mx(rates, fit.first_age, fit.last_year + 1, "the forecast")
