"""Li and Lee's (2005) forecast of a population within a group, from which it does not drift apart."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifesheet import notices
from lifesheet.arrays import FloatArray
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.frames import DataFrame, Tabular, rows_frame
from lifesheet.projection.arima import Arima, ArimaOrder, fit_arima
from lifesheet.projection.data import DeathsData
from lifesheet.projection.fitting import fit_model
from lifesheet.projection.forecasting import Method, Outlook
from lifesheet.projection.model import FittedModel, to_rates
from lifesheet.tables import MortalityTable

_REVERTING = ArimaOrder(1, 0, 0, True)
_FEWEST_YEARS = 5
# At this AR coefficient half of a departure from the mean is left after 34 years.
_SLOW = 0.98


@dataclass(frozen=True, eq=False)
class CoherentFit(Tabular, shown="own.ages own.years"):
    """ln m = A(x) + B(x) K(t) + alpha(x) + beta(x) kappa(t).

    `group` holds A, B and K, and `own` holds alpha, beta and kappa. `reversion` is kappa's AR(1) model.
    """

    group: FittedModel
    own: FittedModel
    reversion: Arima

    def forecast_rates(self, horizon: int) -> FloatArray:
        """Central death rates m by age and year: K goes on at its drift, and kappa returns to its mean."""
        common = Outlook.of(self.group, horizon, Method()).central_predictor()
        own = Outlook.of(self.own, horizon, Method(str(_REVERTING))).central_predictor()
        return to_rates(common + own, "log")

    def forecast(self, horizon: int) -> MortalityTable:
        """`forecast_rates` as a generational table, with q = 1 - exp(-m)."""
        rates = self.forecast_rates(horizon)
        return MortalityTable.from_mx(rates, self.own.first_age, self.own.last_year + 1, "the forecast")

    def to_frame(self) -> DataFrame:
        """The parameters, as LC_COHERENT gives them."""
        return rows_frame(coherent_rows(self))


@checked
def fit_coherent(
    data: DeathsData, group_data: DeathsData, *, year_weights: Mapping[int, float] | None = None
) -> CoherentFit:
    """Poisson Lee-Carter on the group, and then on the population with the group's fit as an offset.

    Both are fitted over the ages and years that they share. `year_weights` are as in `fit_model`.
    """
    data, group_data = _shared(data.single_ages(), group_data.single_ages())
    group = _fitted(group_data, "group_data", year_weights)
    if np.allclose(data.rates, group_data.rates, rtol=1e-9, atol=0, equal_nan=True):
        raise InputError(
            "data has the rates of group_data, so nothing sets it apart. Give one population and the "
            "whole group, or use LC_FORECAST."
        )
    # With expected deaths as the exposure, the rates are ratios to the group's. The scale keeps them below 1.
    expected = data.exposure * group.fitted_rates()
    scale = float(data.exposure.sum() / (expected.sum() or 1))
    ratios = _fitted(replace(data, exposure=expected * scale), "data", year_weights)
    own = replace(ratios, ax=ratios.ax + np.log(scale), last_mx=None)
    reversion = fit_arima(own.kt[0], _REVERTING, own.year_weights)
    if reversion.ar[0] > _SLOW:
        notices.note(
            f"The population's own index has an AR coefficient of {reversion.ar[0]:.3f}, so the data show "
            "little return towards the group. The forecast ends the trend of its departure all the same."
        )
    return CoherentFit(group, own, reversion)


def _shared(data: DeathsData, group: DeathsData) -> tuple[DeathsData, DeathsData]:
    ages, years = np.intersect1d(data.ages, group.ages), np.intersect1d(data.years, group.years)
    if len(ages) < 2 or len(years) < _FEWEST_YEARS:
        raise InputError(
            f"data and group_data share {len(ages)} ages and {len(years)} years. "
            f"Give both for the same ages, over at least {_FEWEST_YEARS} years."
        )
    bounds = (*ages[[0, -1]].tolist(), *years[[0, -1]].tolist())
    if not data.deaths.shape == group.deaths.shape == (len(ages), len(years)):
        notices.note(
            "The fit is of ages {} to {} in {} to {}, which data and group_data share.".format(*bounds)
        )
    data, group = data.within(*bounds), group.within(*bounds)
    if data.exposure.sum() > 1.05 * group.exposure.sum():
        notices.warn("data has more exposure than group_data. See whether the two are swapped.")
    return data, group


def _fitted(data: DeathsData, name: str, year_weights: Mapping[int, float] | None) -> FittedModel:
    try:
        fit = fit_model(data, year_weights=year_weights)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not fit.converged:
        raise InputError(
            f"the fit to {name} did not converge: it has too few deaths at some ages, or no change over "
            "time to fit. Narrow min_age and max_age, or use LC_FORECAST."
        )
    return fit


def coherent_rows(fit: CoherentFit) -> list[list[Any]]:
    """In the columns of LC_FIT. The group's parameters have capitals, as in Li and Lee (2005)."""
    rows: list[list[Any]] = [["parameter", "index", "value"]]
    for part, names in ((fit.group, ("A", "B", "K")), (fit.own, ("alpha", "beta", "kappa"))):
        runs = zip(names, (part.ages, part.ages, part.years), (part.ax, part.bx[0], part.kt[0]), strict=True)
        rows += [
            [name, *entry] for name, at, run in runs for entry in zip(at.tolist(), run.tolist(), strict=True)
        ]
    rows += [["kappa_ar", "", fit.reversion.ar[0]], ["kappa_mean", "", fit.reversion.drift]]
    for name, statistics in (("group_deviance", fit.group.statistics), ("deviance", fit.own.statistics)):
        rows += [[name, "", statistics.deviance]] if statistics else []
    return rows
