"""Worksheet functions that take an experience study to a mortality assumption."""

import math

from lifesheet.cells.studies import graduation as cells
from lifesheet.cells.values.cell import Rows
from lifesheet.worksheet.arguments import Block, Mortality, Number, Series, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function
from lifesheet.worksheet.experience import CATEGORY, Columns
from lifesheet.worksheet.relational import POPULATION, PORTFOLIO

DOUBLING = Sample(
    "Sample_Doubling_Deaths",
    "10, 20, 40 and 80 deaths in 1,000 years of exposure at each of ages 70 to 73",
    lambda: [["age", "deaths", "exposure"], *([70 + n, 10 * 2**n, 1000] for n in range(4))],
)
BANDS = Sample(
    "Sample_Pension_Bands",
    "300 deaths against 250 expected among small pensions, and 100 against 125 among large ones",
    lambda: [["band", "deaths", "expected"], ["small", 300, 250], ["large", 100, 125]],
)


@worksheet_function(
    CATEGORY,
    Example((DOUBLING,), 0.02, "Rates that double at each age are smooth already: mx at 71.", at=(2, 2)),
    Example((DOUBLING, "gompertz", None, None, None, 74), 0.16, "The law carried on to age 74.", at=(5, 2)),
)
def GRADUATE(
    data: Block,
    method: Text = "whittaker",
    smoothing: Series | None = None,
    order: Whole = 2,
    min_age: Whole | None = None,
    max_age: Whole | None = None,
    layout: Text = "table",
) -> Rows:
    """Smooth crude death rates into a mortality table.

    The columns are `age`, `qx`, `mx`, `se` (of ln mx), and `lower` and `upper`, the 95% limits of mx. With
    several years or durations in data, "whittaker" gives a grid of qx instead.

    Args:
        data: With a header: age (last birthday), deaths, central exposure, and optionally year or duration.
            Rows of the same age are added up. A result of EXPOSURE by single age will do.
        method: "whittaker" (default: Poisson Whittaker-Henderson), "gompertz", "makeham" or "kannisto".
        smoothing: For "whittaker", the weight of smoothness; for a grid one or two, that of age first.
            Default: as REML finds best.
        order: For "whittaker", the order of the differences of ln mx that are kept small. Default 2.
        min_age: The table's first age. Default: the youngest with exposure.
        max_age: The table's last age. Past the data, the fit is carried on. Default: the oldest with
            exposure.
        layout: "table" (default); "detail", a row for each cell with its deaths, exposure, crude rate and
            residual too; or "fit", for the number of parameters, the deviance and the smoothing or law.
    """
    return cells.graduated_rows(
        data, method, layout, smoothing=smoothing, order=order, min_age=min_age, max_age=max_age
    )


@worksheet_function(
    CATEGORY,
    Example((PORTFOLIO, POPULATION), 20, "Chi-square is 10^2 / 10 + 0 + 30^2 / 90.", at=(1, 1)),
)
def GRADUATION_TESTS(data: Block, mortality: Mortality, parameters: Number = 0) -> Rows:
    """Test a table against the deaths: chi-square, signs, runs, serial correlation, cumulative deviations.

    The columns are `test`, `statistic`, `expected` (if the table is right) and `p_value`. Neighbouring
    ages are joined until 5 deaths are expected.

    Args:
        data: With a header: age, deaths, central exposure, and year if mortality is a grid.
        mortality: The table to test: a name, a range, or a result of GRADUATE.
        parameters: The number fitted to these deaths, which chi-square loses: GRADUATE's "fit" layout gives
            it. Default 0, as for a standard table.
    """
    return cells.adherence_rows(data, mortality, parameters)


@worksheet_function(
    CATEGORY,
    Example(
        (BANDS, "band"),
        math.sqrt(100 / 1082.217),
        "z for the 100 deaths among large pensions, where 1,082 give full credibility.",
        at=(1, 4),
    ),
)
def CREDIBILITY(
    experience: Block,
    by: Columns = "",
    method: Text = "limited",
    weight: Text = "lives",
    probability: Number = 0.9,
    tolerance: Number = 0.05,
) -> Rows:
    """A/E by group, with how far to believe it.

    After the groups and their totals come `ratio`, `z` and `blended`: z x ratio + (1 - z) x the standard.
    The standard is 1 for "limited", and the groups' collective mean for "buhlmann".

    Args:
        experience: A result of EXPOSURE with a table, or a range with a header: deaths, expected, and
            optionally exposure. By amounts, it may be a row for each life, with its amount.
        by: The columns to group by, parted by commas, as in AE_RATIO. Default: the grand total.
        method: "limited" fluctuation (default), or "buhlmann" for Buhlmann-Straub, which takes each row
            within a group as one observation of it.
        weight: "lives" (default) or "amounts".
        probability: For "limited", the chance that a fully credible A/E is within the tolerance. Default 90%.
        tolerance: For "limited", that tolerance, as a share of the A/E. Default 5%.
    """
    return cells.credibility_rows(
        experience, by, weight, method=method, probability=probability, tolerance=tolerance
    )


@worksheet_function(
    CATEGORY,
    Example((BANDS, "band"), 0.8 / 1.2, "Large pensions' A/E of 0.8 against small ones' 1.2.", at=(2, 3)),
)
def MORTALITY_GLM(
    experience: Block, factors: Columns, mortality: Mortality | None = None, confidence: Number = 0.95
) -> Rows:
    """Find rating factors by Poisson regression, on the expected deaths or else the exposure.

    The columns are `term`, `estimate`, `se`, `relativity`, and its limits `lower` and `upper`. A life's
    mortality is the table's times the intercept's relativity and those of its levels.

    Args:
        experience: A result of EXPOSURE, or a range with a header: deaths, expected or exposure, and the
            factors.
        factors: Headers parted by commas. Text is a factor whose level in the first row is the reference, a
            number is linear, and "age:10" makes bands ten wide.
        mortality: A table for the expected deaths, from each row's age and exposure. Default: the expected
            column if there is one.
        confidence: The level of the limits. Default 95%.
    """
    return cells.factor_rows(experience, factors, mortality, confidence)
