"""Worksheet functions that fit, check and project stochastic mortality models."""

import math
from functools import partial
from typing import Annotated

from lifesheet import projection, tables
from lifesheet.cells.studies import projection_results as results
from lifesheet.cells.studies.coherent import read_year_weights
from lifesheet.cells.studies.deaths import read_deaths
from lifesheet.cells.studies.projection import read_fit, read_fit_and_data, read_index
from lifesheet.cells.tables.mortality import table_rows
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError
from lifesheet.projection.model import fit_rows
from lifesheet.worksheet.arguments import Block, Flag, Number, Rate, Series, Single, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Projection"

Fit = Annotated[projection.FittedModel, Single(read_fit)]
Deaths = Annotated[projection.DeathsData, Single(read_deaths)]
YearWeights = Annotated[dict[int, float], Single(read_year_weights)]

PARAMETERS = Sample(
    "Sample_Lee_Carter",
    "Lee-Carter parameters for ages 65 and 66, with kt = 3, 1, -1, -3",
    lambda: [
        ["parameter", "index", "value"],
        *(["ax", 65, -4.0], ["ax", 66, -3.9], ["bx", 65, 0.6], ["bx", 66, 0.4]),
        *(["kt", 2020 + n, 3 - 2 * n] for n in range(4)),
    ],
)
EXACT = Sample(
    "Sample_Deaths",
    "deaths at ages 70 to 73 in 2018 to 2023, from rates that rise 10% an age and fall 2% a year",
    lambda: [
        ["year", "age", "deaths", "exposure"],
        *([2018 + t, 70 + x, 200 * 1.1**x * 0.98**t, 10_000] for t in range(6) for x in range(4)),
    ],
)
INDEX = Sample(
    "Sample_Index",
    "an index of 13 years whose changes run -1, -1, -3, -3 three times",
    lambda: [[value] for value in (0, -1, -2, -5, -8, -9, -10, -13, -16, -17, -18, -21, -24)],
)


@worksheet_function(
    CATEGORY,
    Example((EXACT,), 0.25, "Four ages improve alike, so each bx is a quarter.", at=(5, 2)),
    Example((EXACT, "svd"), -10 * math.log(0.98), "kt of 2018 is 4 x 2.5 years of ln 0.98.", at=(13, 2)),
    Example(
        (EXACT, None, None, None, None, None, None, None, 2023),
        -8 * math.log(0.98),
        "With 2023 left out, kt of 2018 is 4 x 2 years of ln 0.98.",
        at=(13, 2),
    ),
)
def LC_FIT(
    data: Deaths,
    model: Text = "poisson",
    min_age: Whole | None = None,
    max_age: Whole | None = None,
    min_year: Whole | None = None,
    max_year: Whole | None = None,
    clip: Whole | None = None,
    link: Text | None = None,
    year_weights: YearWeights | None = None,
) -> Rows:
    """Fit Lee-Carter or a related mortality model to deaths and exposure by age and year.

    The columns are `parameter`, `index` and `value`: the parameters by age; `last_mx`, the rates
    observed in the last year; the indices by year and year of birth; any `weight` below 1; then `model`,
    `link`, `nobs`, `deviance`, `loglik`, `npar`, `aic`, `bic` and `converged` (1 or 0). Pass it whole to
    LC_FORECAST.

    Args:
        data: A range with the headers year, age, deaths and exposure (central), for single ages and
            years. A cell with a blank or no exposure gets no weight.
        model: "poisson" (default), "svd", "cohort" (Renshaw-Haberman), "cohort_simple", "apc", "cbd" or "m7".
        min_age: The youngest age to fit. Default: the youngest in data.
        max_age: The oldest age to fit. Default: the oldest in data.
        min_year: The first year to fit. Default: the first in data.
        max_year: The last year to fit. Default: the last in data.
        clip: Cohorts to leave out at each end. Default 3 for a model with a cohort term, else 0.
        link: "log" (Poisson) or "logit" (binomial). Default "logit" for cbd and m7, else "log".
        year_weights: Years with weights from 0 to 1, or years alone for weight 0. Weight 0 leaves a year out
            of the fit, and out of the drift and variance of every forecast from it. Default: all are 1.
    """
    chosen = data.within(min_age, max_age, min_year, max_year)
    return fit_rows(projection.fit_model(chosen, model, clip=clip, link=link, year_weights=year_weights))


@worksheet_function(
    CATEGORY,
    Example(
        (EXACT, 1),
        -math.expm1(-0.02 * 0.98**6),
        "From data: m goes on falling 2% a year.",
        at=(1, 1),
        tolerance=1e-9,
    ),
    Example(
        (PARAMETERS, 2),
        -math.expm1(-math.exp(-4 - 0.6 * 5)),
        "kt goes on to -5: q = 1 - exp(-exp(-4 - 0.6 x 5)).",
        at=(1, 1),
        tolerance=1e-12,
    ),
)
def LC_FORECAST(
    fit: Fit,
    horizon: Whole,
    index_model: Text = "rwd",
    percentile: Number | None = None,
    jump_off: Text = "fit",
    cohort_model: Text = "1,1,0",
    drift_uncertainty: Flag = False,
) -> Rows:
    """A grid of qx, ages by calendar years, for the years after the last one fitted.

    A percentile is that of each rate by itself. For the percentile of an annuity use LC_ANNUITY_RANGE.

    Args:
        fit: A table from LC_FIT, spilled or typed (ax, bx and kt are enough); or deaths data, which
            are given a Poisson fit.
        horizon: Years to forecast, up to 500.
        index_model: "rwd" (default: random walk with drift), "auto" (the first choice of
            ARIMA_SELECT), or an order such as "0,2,2".
        percentile: Such as 0.975; a higher one is heavier mortality. Default: the central forecast.
        jump_off: Start from the last year's fitted rates, "fit" (default), or observed ones, "actual".
        cohort_model: As index_model, for the cohort index. Default "1,1,0", with drift.
        drift_uncertainty: TRUE widens a percentile by the standard error of the drift. Default FALSE.
    """
    method = projection.Method(index_model, jump_off, cohort_model, drift_uncertainty)
    return table_rows(projection.forecast(fit, horizon, method, percentile=percentile))


@worksheet_function(
    CATEGORY,
    Example(
        (EXACT, None, "list"), 200, "The model fits exactly: expected deaths are those observed.", at=(1, 4)
    ),
)
def LC_RESIDUALS(data: Deaths, fit: Fit | None = None, layout: Text = "grid", scaled: Flag = False) -> Rows:
    """The deviance residuals of a fit: positive where deaths were more than the model expects.

    Their squares add up to the deviance. Diagonal stripes in the grid call for a cohort term.

    Args:
        data: A range with the headers year, age, deaths and exposure.
        fit: A table from LC_FIT. Default: the Poisson fit of data.
        layout: "grid" (default: ages by years) or "list" (year, age, cohort, deaths, expected, residual).
        scaled: TRUE divides by the root of deviance / (cells - parameters). Default FALSE.
    """
    fit = fit or projection.fit_model(data)
    return results.residual_rows(fit, projection.deviance_residuals(fit, data, scaled=scaled), layout)


@worksheet_function(
    CATEGORY, Example((EXACT, 2), 1, "A steady fall is forecast exactly: A/E is 1.", at=(3, 3))
)
def LC_BACKTEST(
    data: Deaths,
    holdout: Whole = 10,
    model: Text = "poisson",
    min_age: Whole | None = None,
    max_age: Whole | None = None,
    index_model: Text = "rwd",
    jump_off: Text = "fit",
    confidence: Number = 0.95,
) -> Rows:
    """Fit a model without the last years, forecast them, and measure the error.

    There is a row for each year and one for `all`: `deaths`, `expected`, `ae`, `mape` (the mean absolute
    error of the rates, as a share of those observed), `deviance`, and `coverage` (the share of cells
    inside the forecast's interval, which allows for the drift's error and for chance in the deaths).

    Args:
        data: A range with the headers year, age, deaths and exposure.
        holdout: Years to hold out at the end. Default 10.
        model: As in LC_FIT. Default "poisson".
        min_age: The youngest age to fit. Default: the youngest in data.
        max_age: The oldest age to fit. Default: the oldest in data.
        index_model: As in LC_FORECAST. Default "rwd".
        jump_off: "fit" (default) or "actual".
        confidence: The interval's level. Default 0.95.
    """
    method = projection.Method(index_model, jump_off, drift_uncertainty=True)
    scores = projection.backtest(data.within(min_age, max_age), holdout, model, method, confidence=confidence)
    return results.backtest_rows(scores)


@worksheet_function(
    CATEGORY,
    Example(
        (INDEX, 1, 1, "kt", 1),
        12 * math.log(2 * math.pi * math.e) + 2 * math.log(12),
        "A random walk with drift: the BIC of 12 changes of variance 1 and two parameters.",
        at=(1, 4),
    ),
)
def ARIMA_SELECT(
    series: Block, count: Whole = 10, d: Whole | None = None, parameter: Text = "kt", max_terms: Whole = 5
) -> Rows:
    """ARIMA models of a mortality index, best first by BIC, with their coefficients.

    The KPSS test chooses d; every order within max_terms is then fitted, with and without drift, and
    those with a root near the unit circle are left out. A row's `order` can be given to LC_FORECAST.

    Args:
        series: The index's values in order of time, with or without a column of years; or an LC_FIT table.
        count: The most models to show. Default 10.
        d: Differences to take: 0, 1 or 2. Default: as the KPSS test finds.
        parameter: For a table from LC_FIT, the index: "kt" (default), "kt1", "kt2", "kt3" or "gc".
        max_terms: The most that p + q may be. Default 5.
    """
    if count < 1:
        raise InputError(f"count {count} is not positive. Give the number of models to show.")
    index, weights = read_index(series, parameter)
    return results.arima_rows(projection.select_arima(index, d, max_terms, weights)[:count])


@worksheet_function(
    CATEGORY,
    Example(
        (65, PARAMETERS, 0.25, 1, 100, None, None, None, None, "yes"),
        1 + 0.8 * math.exp(-math.exp(-7)),
        "Two payments at most, and an index with no variation: the mean is 1 + 0.8 exp(-exp(-7)).",
        at=(1, 2),
        tolerance=1e-9,
    ),
)
def LC_ANNUITY_RANGE(
    age: Block,
    fit: Block,
    interest: Rate,
    m: Whole = 12,
    scenarios: Whole = 1000,
    percentiles: Series | None = None,
    seed: Whole = 1,
    index_model: Text = "rwd",
    jump_off: Text = "fit",
    drift_uncertainty: Flag = False,
    bootstrap: Whole = 0,
    data: Deaths | None = None,
    year: Whole | None = None,
    close_from: Whole | None = None,
    last_age: Whole | None = None,
    deferral: Number = 0,
    escalation: Number = 0,
    cohort_model: Text = "1,1,0",
) -> Rows:
    """The mean and percentiles of a life annuity in advance, over seeded scenarios of future mortality.

    The columns are `age`, `central` (the value on LC_FORECAST's table), `mean`, `sd`, and one for each
    percentile of the value, such as `p99.5`. The same seed gives the same result.

    Set `drift_uncertainty` to TRUE. By default the drift is taken as known, and the range is too narrow:
    in 138 simulations a 95% range held the true value 85% of the time, and 93% with it.

    Args:
        age: Age in years, or a column of ages.
        fit: A table from LC_FIT, spilled or typed; or deaths data, which are given a Poisson fit.
        interest: An effective annual rate, or a range of terms and spot rates.
        m: Payments in a year. Default 12.
        scenarios: How many to simulate, up to 1,000,000. Default 1,000.
        percentiles: One or several, such as 0.995. Default 0.005, 0.05, 0.5, 0.95 and 0.995.
        seed: Any whole number from 0. Default 1.
        index_model: As in LC_FORECAST. Default "rwd".
        jump_off: "fit" (default) or "actual".
        drift_uncertainty: TRUE, which is advised, also draws the drift about its estimate. Default FALSE,
            with which a 95% range holds the truth only about 85% of the time.
        bootstrap: Refits to resampled deaths, for the uncertainty of the other parameters. Default 0.
        data: The deaths data of the fit, which the bootstrap needs.
        year: The calendar year in which the lives have those ages. Default: the first one forecast.
        close_from: Close each table above this age as TABLE_CLOSE does. Default: not closed, so that
            nobody outlives the last age fitted.
        last_age: With close_from, the age at which q is 1. Default 120.
        deferral: Years before payment starts. Default 0.
        escalation: Yearly rise, on each anniversary of the first payment. Default 0.
        cohort_model: As in LC_FORECAST. Default "1,1,0", with drift.
    """
    model, own_data = read_fit_and_data(fit)
    if last_age is not None and close_from is None:
        raise InputError("last_age needs close_from. Give the last age whose forecast rate is kept.")

    def close(table: tables.MortalityTable) -> tables.MortalityTable:
        return table if close_from is None else tables.close_table(table, close_from, last_age or 120)

    simulate = partial(
        projection.annuity_range,
        fit=model,
        interest=interest,
        scenarios=scenarios,
        method=projection.Method(index_model, jump_off, cohort_model, drift_uncertainty),
        seed=seed,
        refits=bootstrap,
        data=data or own_data,
        frequency=m,
        year=year,
        deferral=deferral,
        escalation=escalation,
        adjust=close,
    )
    return results.range_rows(age, simulate, percentiles)
