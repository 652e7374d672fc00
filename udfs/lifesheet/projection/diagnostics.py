"""How well a model fits its own years, and how well it forecasts later ones."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.confidence import normal_margin
from lifesheet.errors import InputError
from lifesheet.projection.data import DeathsData
from lifesheet.projection.fitting import cells_of, fit_model
from lifesheet.projection.forecasting import DEFAULT_METHOD, Method, Outlook
from lifesheet.projection.likelihood import Observations
from lifesheet.projection.model import FittedModel
from lifesheet.projection.structures import STRUCTURES


@dataclass(frozen=True, eq=False)
class Residuals:
    """Grids of a fit's ages by years; NaN where a cell is empty or its cohort or year was left out."""

    deaths: FloatArray
    expected: FloatArray
    residual: FloatArray


@dataclass(frozen=True)
class BacktestScore:
    """A forecast against what happened in one `year`, or in all of them when that is None.

    `mape` is the mean of |forecast - observed| / observed over the cells with deaths. `coverage` is
    the share of cells whose deaths fell inside the forecast's interval.
    """

    year: int | None
    deaths: float
    expected: float
    mape: float
    deviance: float
    coverage: float

    @property
    def ae(self) -> float:
        return self.deaths / self.expected


@checked
def deviance_residuals(fit: FittedModel, data: DeathsData, *, scaled: bool = False) -> Residuals:
    """The root of each cell's deviance, positive where deaths were more than expected.

    `scaled` divides by the root of deviance / (cells - parameters), which takes out overdispersion.
    """
    data, cells = cells_of(fit, data)
    year = cells.year + data.first_year - fit.first_year
    predictor = fit.predictor()[cells.age, year]
    expected, deviances = cells.expected(predictor), np.maximum(cells.deviances(predictor), 0)
    if scaled:
        npar = STRUCTURES[fit.model].parameter_count(len(fit.ages), len(set(year)), len(fit.cohorts))
        freedom = len(deviances) - npar
        if freedom <= 0 or not deviances.any():
            raise InputError("the model fits these data exactly, so its residuals cannot be scaled.")
        deviances /= deviances.sum() / freedom
    grids = np.full((3, len(fit.ages), len(fit.years)), np.nan)
    grids[:, cells.age, year] = (
        cells.deaths / cells.weight,
        expected / cells.weight,
        np.copysign(np.sqrt(deviances), cells.deaths - expected),
    )
    return Residuals(*grids)


@checked
def backtest(
    data: DeathsData,
    holdout: int = 10,
    model: str = "poisson",
    method: Method = DEFAULT_METHOD,
    *,
    confidence: float = 0.95,
) -> tuple[BacktestScore, ...]:
    """Fit without the last `holdout` years and forecast them: a score for each, then one for all.

    The interval allows for the forecast's error and for chance in the deaths, by a normal
    approximation to the root of the deaths.
    """
    if not 1 <= holdout <= len(data.years) - 3:
        raise InputError(
            f"holdout {holdout} does not fit {len(data.years)} years of data. "
            "Hold out at least one year, and leave at least three."
        )
    margin = normal_margin(confidence)
    data = data.single_ages()
    fit = fit_model(data.within(max_year=int(data.years[-1]) - holdout), model)
    later = data.within(min_year=fit.last_year + 1)
    for year in later.years[~later.deaths.any(axis=0)]:
        raise InputError(f"the data have no deaths in {year}. Remove that year's rows, or fill them in.")
    outlook = Outlook.of(fit, holdout, method)
    cells = Observations.of(later, later.exposure > 0, fit.link)

    def expected_deaths(predictor: FloatArray) -> FloatArray:
        rates = outlook.rates(predictor)[cells.age, cells.year]
        return floats(cells.exposure * (rates if fit.link == "log" else -np.expm1(-rates)))

    expected = expected_deaths(outlook.central_predictor())
    at_risk = cells.exposure if fit.link == "log" else cells.exposure - expected
    deviances = cells.deviances(np.log(expected / at_risk))
    spread = np.sqrt((1 + expected * outlook.predictor_error()[cells.age, cells.year] ** 2) / 4)
    inside = np.abs(np.sqrt(cells.deaths + 3 / 8) - np.sqrt(expected + 1 / 8)) <= (margin * spread)

    def score(year: int | None, chosen: BoolArray) -> BacktestScore:
        died = chosen & (cells.deaths > 0)
        return BacktestScore(
            year,
            float(cells.deaths[chosen].sum()),
            float(expected[chosen].sum()),
            float(np.abs(expected[died] / cells.deaths[died] - 1).mean()),
            float(deviances[chosen].sum()),
            float(inside[chosen].mean()),
        )

    yearly = (score(int(year), cells.year == number) for number, year in enumerate(later.years))
    return (*yearly, score(None, cells.year >= 0))
