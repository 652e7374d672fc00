"""Worksheet functions for frailty and Markov ageing."""

import math
from typing import Annotated

import numpy as np

from lifesheet import heterogeneity
from lifesheet.cells.studies.heterogeneity import (
    read_bands,
    read_cohort_deaths,
    read_deaths_or_rates,
    read_frailty,
    read_markov,
)
from lifesheet.cells.tables.mortality import table_rows
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError
from lifesheet.heterogeneity.checks import LAST_AGE
from lifesheet.heterogeneity.frailty_fit import frailty_rows
from lifesheet.heterogeneity.markov_fit import markov_rows
from lifesheet.worksheet.arguments import Block, Number, Series, Single, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Heterogeneity"

FrailtyModel = Annotated[heterogeneity.Frailty, Single(read_frailty)]
MarkovModel = Annotated[heterogeneity.MarkovAgeing, Single(read_markov)]
Bands = Annotated[list[heterogeneity.Band], Single(read_bands)]

_PERCENTILES = (5, 25, 50, 75, 95)


def _gamma_gompertz_deaths() -> Rows:
    def rate(age: int) -> float:
        return 2e-5 * math.exp(0.11 * age) / (1 + 0.2 * 2e-5 / 0.11 * math.expm1(0.11 * age))

    return [["age", "deaths", "exposure"], *([age, 10_000 * rate(age), 10_000] for age in range(60, 101))]


GAMMA_DEATHS = Sample(
    "Sample_FrailDeaths",
    "expected deaths at ages 60 to 100 under gamma frailty with alpha 0.00002, beta 0.11 and variance 0.2",
    _gamma_gompertz_deaths,
)
FRAILTY_1940 = Sample(
    "Sample_Frailty",
    "inverse Gaussian frailty of Australian men born in 1940 (Su and Sherris, 2011, Tables 1 and 5)",
    lambda: [["distribution", "inverse_gaussian"], ["alpha", 0.00189], ["beta", 0.14328], ["sd", 101.80271]],
)
MARKOV_1940 = Sample(
    "Sample_Markov",
    "Markov ageing of Australian men born in 1940 (Su and Sherris, 2011, Table 2)",
    lambda: [
        ["lambda", 1.1018615],
        ["alpha", 0.0000544],
        ["beta", 0.0715661],
        ["gamma", 0.0006377],
        ["states", 100],
        ["lambda_1", 3.1885624],
        ["q_1", 0.1457796],
        ["lambda_2", 0.7862403],
        ["q_2", 0],
        ["lambda_3", 0.8462262],
        ["q_3", 0.0130941],
        ["lambda_4", 0.8476995],
        ["q_4", 0],
        ["gamma_11_17", 0.0002056],
        ["gamma_18_27", 0.0016857],
    ],
)


def _three_state_rates() -> Rows:
    """Survival through three states in turn is a sum of three exponentials."""
    leaving = [0.03 + 0.002 * math.e, 0.03 + 0.002 * math.e**2, 0.002 * math.e**3]

    def alive(age: int) -> float:
        return sum(
            0.03 ** (count - 1)
            * math.exp(-rate * age)
            / math.prod(r - rate for r in leaving[:count] if r != rate)
            for count in (1, 2, 3)
            for rate in leaving[:count]
        )

    return [["age", "qx"], *([age, 1 - alive(age + 1) / alive(age)] for age in range(20, 100))]


THREE_STATES = Sample(
    "Sample_ThreeStates",
    "rates at ages 20 to 99 of a three-state model with lambda 0.03, alpha 0.002 and beta 1, in closed form",
    _three_state_rates,
)


@worksheet_function(
    CATEGORY,
    Example((GAMMA_DEATHS,), 0.2, "The variance from which the deaths were made.", at=(3, 1), tolerance=1e-3),
)
def FRAILTY_FIT(
    data: Block,
    distribution: Text = "gamma",
    likelihood: Text = "poisson",
    min_age: Whole = 30,
    max_age: Whole | None = None,
    birth_year: Whole | None = None,
    timing: Text = "start",
) -> Rows:
    """Fit Gompertz mortality with a frailty to one cohort's deaths: rows of parameter, value and se.

    A life of frailty z has the force z x alpha x exp(beta x age), and z has mean 1 at birth. After the
    parameters come the log-likelihood, the test against plain Gompertz, converged, and any note of caution.

    Args:
        data: Columns of age, deaths and exposure (central), under a header row.
        distribution: "gamma" (default) or "inverse_gaussian".
        likelihood: "poisson" (default), or "normal" for that of Su and Sherris (2011).
        min_age: The first age to fit. Default 30.
        max_age: The last age to fit. Default: the last in the data.
        birth_year: The cohort to fit, if data has a year column and holds several.
        timing: "start" (default): a year of age has the force at its birthday. "exact" integrates the force.
    """
    fit = heterogeneity.fit_frailty(
        read_cohort_deaths(data, birth_year),
        distribution,
        likelihood=likelihood,
        min_age=min_age,
        max_age=max_age,
        timing=timing,
    )
    return frailty_rows(fit)


@worksheet_function(
    CATEGORY,
    Example(
        (FRAILTY_1940, 65), 0.00057, "The mean at 65: Su and Sherris' Table 4.", at=(1, 1), tolerance=1e-5
    ),
    Example((FRAILTY_1940, 65, 0.0002), 0.5695, "F(z) at 65: their Table 6.", at=(1, 11), tolerance=2e-4),
)
def FRAILTY_MOMENTS(model: FrailtyModel, ages: Series, frailty: Series | None = None) -> Rows:
    """The frailty of the survivors at each age: mean, sd, cv, the cohort's force, and percentiles p5 to p95.

    With frailty, two more columns give it and the share of the survivors at or below it.

    Args:
        model: A FRAILTY_FIT result, or names and values: distribution, alpha, beta, and one of variance, sd,
            k (gamma) or delta (inverse Gaussian).
        ages: An age, or a column of ages.
        frailty: A frailty, one for each age, or several for one age.
    """
    if frailty is not None:
        if len(ages) != len(frailty) and min(len(ages), len(frailty)) > 1:
            raise InputError(
                "ages and frailty differ in length. Give one value for either, or the same rows."
            )
        ages, frailty = np.broadcast_arrays(ages, frailty)
    mean, variation = model.mean(ages), model.variation(ages)
    columns = {"age": ages, "mean": mean, "sd": mean * variation, "cv": variation, "force": model.force(ages)}
    columns |= {f"p{percent}": model.percentile(percent / 100, ages) for percent in _PERCENTILES}
    if frailty is not None:
        columns |= {"frailty": frailty, "cumulative": model.share_below(frailty, ages)}
    return [list(columns), *np.column_stack(list(columns.values())).tolist()]


@worksheet_function(
    CATEGORY,
    Example((FRAILTY_1940, 65, 0.01), 0.189, "q at 65: Su and Sherris' Table 6.", at=(1, 1), tolerance=5e-4),
)
def FRAILTY_TABLE(
    model: FrailtyModel,
    age: Whole = 0,
    frailty: Number | None = None,
    percentile: Number | None = None,
    last_age: Whole = LAST_AGE,
) -> Rows:
    """The table (age, qx) of a life with one frailty, of a percentile, or of the whole cohort.

    Args:
        model: A FRAILTY_FIT result, or names and values as for FRAILTY_MOMENTS.
        age: The table's first age. Default 0.
        frailty: The life's frailty, 1 being the mean at birth. Default: the cohort.
        percentile: In place of frailty, a rank among the survivors at age: 0.2 is frailer than 20% of them.
        last_age: The age at which the table closes. Default 120.
    """
    return table_rows(model.table(age, frailty=frailty, percentile=percentile, last_age=last_age))


@worksheet_function(
    CATEGORY,
    Example((THREE_STATES, 3), 1, "R squared: the rates were made by such a model.", at=(8, 1)),
)
def MARKOV_FIT(
    data: Block,
    states: Whole = 100,
    developmental: Whole | None = None,
    bands: Bands | None = None,
    min_age: Whole | None = None,
    max_age: Whole | None = None,
    birth_year: Whole | None = None,
    criterion: Text = "absolute",
) -> Rows:
    """Fit the Markov ageing model to one cohort's mortality: rows of parameter and value, with R squared.

    A life moves through the states at the rate lambda, and dies in state i at gamma + alpha x exp(beta x i).
    R squared is near 1 even for a poor fit, so look at mean_error and the note too.

    Args:
        data: Columns of age, deaths and exposure (central) under a header row, or any mortality table.
        states: The number of physiological ages. Default 100; more can follow a steeper table.
        developmental: How many early states have their own rates. Default 4 if the ages start at 0, else 0.
        bands: Two columns: the first and last state of each band that has its own background rate.
        min_age: The first age to fit. Default: the first in the data.
        max_age: The last age to fit. Default: the last in the data.
        birth_year: The cohort to fit, if data holds several calendar years.
        criterion: "absolute" (default) squares the errors in q; "relative" those in log q.
    """
    fit = heterogeneity.fit_markov(
        read_deaths_or_rates(data, birth_year),
        states=states,
        developmental=developmental,
        bands=bands or (),
        criterion=criterion,
        min_age=min_age,
        max_age=max_age,
    )
    return markov_rows(fit)


@worksheet_function(
    CATEGORY,
    Example((MARKOV_1940, 65), 0.5901, "F(73) at 65: Su and Sherris' Table 7.", at=(73, 2), tolerance=2e-4),
)
def MARKOV_DISTRIBUTION(model: MarkovModel, age: Number) -> Rows:
    """The physiological ages of the survivors at an age: state, probability and cumulative.

    Args:
        model: A MARKOV_FIT result, or names and values: lambda, alpha, beta, gamma, states; lambda_1, q_1
            and so on for developmental states; gamma_11_17 for a band of states 11 to 17.
        age: The calendar age.
    """
    shares = model.distribution(age)
    rows = zip(
        range(1, len(shares) + 1), shares.tolist(), np.minimum(np.cumsum(shares), 1).tolist(), strict=True
    )
    return [["state", "probability", "cumulative"], *map(list, rows)]


@worksheet_function(
    CATEGORY,
    Example((MARKOV_1940, 65, 94), 0.047, "q at 65: Su and Sherris' Table 7.", at=(1, 1), tolerance=5e-4),
)
def MARKOV_TABLE(
    model: MarkovModel,
    age: Whole = 0,
    state: Whole | None = None,
    percentile: Number | None = None,
    last_age: Whole = LAST_AGE,
) -> Rows:
    """The table (age, qx) of a life with one physiological age, of a percentile, or of the whole cohort.

    Args:
        model: A MARKOV_FIT result, or names and values as for MARKOV_DISTRIBUTION.
        age: The table's first age. Default 0.
        state: The life's physiological age at that age. Default: the cohort.
        percentile: In place of state, a rank among the survivors at age: 0.2 is older than 20% of them.
        last_age: The age at which the table closes. Default 120.
    """
    return table_rows(model.table(age, state=state, percentile=percentile, last_age=last_age))
