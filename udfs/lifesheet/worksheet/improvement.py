"""Worksheet functions that set future improvements by an outside anchor: a group, or a long-term rate."""

import math

from lifesheet import projection
from lifesheet.cells.tables.adjustments import read_scale
from lifesheet.cells.tables.mortality import table_rows
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError, require_choice
from lifesheet.projection.coherent import coherent_rows
from lifesheet.tables import ImprovementScale
from lifesheet.worksheet.arguments import Block, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function
from lifesheet.worksheet.projection import CATEGORY, EXACT, Deaths, YearWeights

_DEPARTURES = (0.02, 0.02, -0.02, -0.02, 0, 0)
PART = Sample(
    "Sample_Part",
    "a tenth of the lives of Sample_Deaths, whose log rates are higher by 0.02, 0.02, -0.02, -0.02, 0 and 0",
    lambda: [
        ["year", "age", "deaths", "exposure"],
        *(
            [2018 + t, 70 + x, 20 * 1.1**x * 0.98**t * math.exp(departure), 1_000]
            for t, departure in enumerate(_DEPARTURES)
            for x in range(4)
        ),
    ],
)


@worksheet_function(
    CATEGORY,
    Example(
        (PART, EXACT, 1, None, None, "parameters"),
        4 * 0.02,
        "Four ages depart alike, so kappa of 2018 is 4 x 0.02.",
        at=(23, 2),
    ),
)
def LC_COHERENT(
    data: Deaths,
    group_data: Deaths,
    horizon: Whole,
    min_age: Whole | None = None,
    max_age: Whole | None = None,
    layout: Text = "grid",
    year_weights: YearWeights | None = None,
) -> Rows:
    """Li and Lee's forecast of qx for a population within a group, so that the two do not drift apart.

    ln m = A + B K + alpha + beta kappa. The group's index K goes on at its drift, and the population's
    own, kappa, returns to its mean as an AR(1) process. Both are fitted by Poisson likelihood, over the
    ages and years that the two ranges share.

    Args:
        data: The population, such as one sex: a range with the headers year, age, deaths and exposure.
        group_data: The whole group, such as both sexes, with the same headers.
        horizon: Years to forecast, up to 500.
        min_age: The youngest age to fit. Default: the youngest in both.
        max_age: The oldest age to fit. Default: the oldest in both.
        layout: "grid" (default: qx, ages by calendar years) or "parameters" (parameter, index and value).
        year_weights: As in LC_FIT. Default: all are 1.
    """
    layout = require_choice("layout", layout, ("grid", "parameters"))
    parts = (part.within(min_age, max_age) for part in (data, group_data))
    fit = projection.fit_coherent(*parts, year_weights=year_weights)
    return table_rows(fit.forecast(horizon)) if layout == "grid" else coherent_rows(fit)


@worksheet_function(
    CATEGORY,
    Example(
        (0.03, 0.01, 2020),
        (0.02 + 0.03 - 0.02 * 5 / 32) / 2,
        "In 2025 the path along the age is half of the way from 3% to 1%, and the cohort's is 5/32.",
        at=(66, 6),
        tolerance=1e-12,
    ),
)
def IMPROVEMENT_SCALE(
    initial: Block, long_term_rate: Block, last_year: Whole, age_years: Whole = 10, cohort_years: Whole = 20
) -> Rows:
    """A grid of improvements that run from those observed to a long-term rate, for TABLE_IMPROVE.

    As in the Society of Actuaries' MP scales, each rate is the mean of a path along its age and one along
    its cohort. Both start and end level, and end at the long-term rate of the age then reached.

    Args:
        initial: The yearly falls in q observed in last_year: one rate, or ages with rates; or a grid of
            ages by years or a published scale, of which the years to last_year are kept.
        long_term_rate: One rate, or two columns of ages and rates, with straight lines between them.
        last_year: The last year whose improvements were observed.
        age_years: Years that the path along an age takes. Default 10.
        cohort_years: Years that the path along a cohort takes. Default 20.
    """
    scales = _scale(initial, "initial"), _scale(long_term_rate, "long_term_rate")
    scale = projection.converge_scale(*scales, last_year, age_years, cohort_years)
    years = [(scale.first_year or last_year) + n for n in range(scale.rates.shape[1])]
    return [
        ["improvement", *years],
        *([age, *row] for age, row in enumerate(scale.rates.tolist(), scale.first_age)),
    ]


def _scale(rows: Rows, name: str) -> ImprovementScale:
    try:
        return read_scale(rows)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
