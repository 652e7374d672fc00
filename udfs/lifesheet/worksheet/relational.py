"""Worksheet functions that relate a portfolio's mortality to a population's."""

import math

from lifesheet.cells.studies.relational import fit_records, read_relation
from lifesheet.cells.tables.mortality import table_rows
from lifesheet.cells.values.cell import Rows
from lifesheet.experience.relation_fit import fit_rows
from lifesheet.tables.mortality import OLDEST_AGE
from lifesheet.worksheet.arguments import Block, Mortality, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Experience"

POPULATION = Sample(
    "Sample_Population_Rates",
    "central death rates of 0.01, 0.04 and 0.09 at ages 70 to 72",
    lambda: [["age", "mx"], [70, 0.01], [71, 0.04], [72, 0.09]],
)
PORTFOLIO = Sample(
    "Sample_Portfolio_Deaths",
    "20, 40 and 60 deaths in 1,000 years of exposure at each of ages 70 to 72",
    lambda: [["age", "deaths", "exposure"], [70, 20, 1000], [71, 40, 1000], [72, 60, 1000]],
)
BRASS = Sample("Sample_Brass", "theta1 = 0 and theta2 = 0.5", lambda: [[0, 0.5]])


@worksheet_function(
    CATEGORY,
    Example((PORTFOLIO, POPULATION), 120 / 140, "Cox: 120 deaths where 140 are expected.", at=(1, 2)),
    Example(
        (PORTFOLIO, POPULATION, "brass", "least_squares"),
        0.5,
        "The portfolio's rates are 0.2 times the square root of the population's.",
        at=(2, 2),
    ),
)
def RELATIONAL_FIT(
    data: Block,
    mortality: Mortality | None = None,
    model: Text = "cox",
    method: Text = "poisson",
    min_age: Whole = 0,
    max_age: Whole = OLDEST_AGE,
    exposure_type: Text = "central",
    degree: Whole = 0,
    fade_age: Whole | None = None,
) -> Rows:
    """Fit the Cox, Brass or Workgroup PLT relation between a portfolio's mortality and a population's.

    The columns are `parameter`, `age`, `value` and `se`. The parameters come first, then `r_squared`,
    `deviance`, `cells`, `deaths`, `fitted_deaths`, `min_age`, `max_age`, `model` and `method`; then,
    for PLT by age, the `factor` at each age. Pass the whole result to RELATIONAL_APPLY.

    Args:
        data: The portfolio, with a header: age, deaths, exposure, and year if mortality is a grid. An
            age may recur. A result of EXPOSURE by single age will do.
        mortality: The population's table: a name, ages and qx, or a grid. Omit it if data has an
            "expected" column.
        model: "cox" (default: m times theta), "brass" (ln m linear in the population's) or "plt" (q
            times a factor).
        method: "poisson" (default: maximum likelihood) or "least_squares" (on crude rates by age).
        min_age: The youngest age to fit. Default: the youngest in data.
        max_age: The oldest age to fit. Default: the oldest in data.
        exposure_type: "central" (default: deaths / exposure is m) or "initial" (it is q).
        degree: For "plt", the factor's shape by age: 0 (default: level), 1 (linear) or 2 (quadratic).
        fade_age: For "plt", the age at which the factor has run to 1. Default: never for a level
            factor; else 105, or ten years after the last age fitted if later.
    """
    return fit_rows(
        fit_records(
            data,
            mortality,
            model,
            method=method,
            min_age=min_age,
            max_age=max_age,
            exposure_type=exposure_type,
            degree=degree,
            fade_age=fade_age,
        )
    )


@worksheet_function(
    CATEGORY,
    Example((POPULATION, "cox", 2), 1 - math.exp(-0.02), "Twice the rate of 0.01 at age 70.", at=(1, 1)),
    Example((POPULATION, "brass", BRASS), 1 - math.exp(-0.2), "The square root of 0.04 at 71.", at=(2, 1)),
)
def RELATIONAL_APPLY(mortality: Mortality, model: Text, parameters: Block, from_age: Whole = 0) -> Rows:
    """The portfolio's mortality table, from the population's and a relational model.

    A static table gives `age` and `qx`; a grid gives a grid of the same ages and years.

    Args:
        mortality: The population's table: a name, ages and qx, or a grid.
        model: "cox", "brass" or "plt".
        parameters: A result of RELATIONAL_FIT; or theta (Cox), theta1 and theta2 (Brass), or one factor
            or two columns of ages and factors (PLT).
        from_age: Below this age the population's rates are kept. Default: the model applies at all ages.
    """
    return table_rows(read_relation(model, parameters).apply(mortality, from_age=from_age))
