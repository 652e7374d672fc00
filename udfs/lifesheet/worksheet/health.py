"""Worksheet functions for health expectancy."""

from typing import Annotated

from lifesheet.cells.studies import health as cells
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import require_choice
from lifesheet.health import decompose_health
from lifesheet.worksheet.arguments import Block, Flag, Mortality, Number, Single, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Health expectancy"

Causes = Annotated[tuple[str, ...], Single(cells.read_causes)]

EARLIER = Sample(
    "Sample_Health_Earlier",
    "a simulated population in which a life of 60 lives 9 years before 70, and 8 after",
    lambda: [["age", "mx", "prevalence", "survey n"], [60, 1 / 45, 0.2, 400], [70, 0.1, 0.5, 100]],
)
LATER = Sample(
    "Sample_Health_Later",
    "the same population later: it lives 10 years after 70, with less illness before",
    lambda: [["age", "mx", "prevalence", "survey n"], [60, 1 / 45, 0.1, 400], [70, 0.08, 0.5, 100]],
)


@worksheet_function(
    CATEGORY,
    Example((EARLIER,), 11.2, "Healthy years at 60: 80% of 9, and 50% of 8.", at=(1, 2)),
    Example((EARLIER,), 0.5, "At 70 the error is 10 years times the prevalence's 0.05.", at=(2, 5)),
)
def SULLIVAN(
    data: Block,
    mortality: Mortality | None = None,
    year: Whole | None = None,
    confidence: Number = 0.95,
    open_group_variance: Flag = True,
) -> Rows:
    """The years to be lived with and without a condition, by Sullivan's method, from each age.

    The columns are `age`, `life`, `healthy`, `unhealthy` and `healthy_share`; `healthy_se`,
    `healthy_lower` and `healthy_upper`, and the same for `unhealthy`; and `survey_se`, the error from the
    prevalence alone. The errors and limits are empty without a `survey n` or `prevalence se` column.

    Args:
        data: A row for each age or age group, the last open. Headers: age, prevalence, and deaths with
            population, or mx, or lx with Lx. Optional: survey n or prevalence se, survey group,
            institutionalised, qx, ax.
        mortality: A table to use instead of the mortality in data: a name, ages and qx, or a grid.
        year: For a grid, the calendar year whose rates are used.
        confidence: The intervals' level. Default 0.95.
        open_group_variance: FALSE leaves out the randomness of deaths in the last group, as the Sullivan
            guide does. Default TRUE.
    """
    population = cells.read_population(data, "data", mortality, year, open_group_variance=open_group_variance)
    return cells.expectancy_rows(population, confidence)


@worksheet_function(
    CATEGORY,
    Example((EARLIER, LATER), 1, "Longer life adds 2 years after 70, half of them unhealthy.", at=(3, 5)),
    Example((EARLIER, LATER), -0.9, "Prevalence falls by 0.1 over the 9 years lived before 70.", at=(3, 6)),
)
def SULLIVAN_DECOMPOSE(
    first: Block,
    second: Block,
    causes: Causes = (),
    by: Text = "cause",
    age: Number | None = None,
    confidence: Number = 0.95,
    first_mortality: Mortality | None = None,
    second_mortality: Mortality | None = None,
    first_year: Whole | None = None,
    second_year: Whole | None = None,
) -> Rows:
    """Split a difference in health expectancy, between dates or sexes, into mortality and morbidity.

    By cause, the columns are `component`, `kind`, `first`, `second`, `difference` (second less first),
    `mortality`, `morbidity`, and the difference's `se`, `lower` and `upper`. The rows are `life`,
    `healthy` and `unhealthy`, then the causes of the unhealthy years with their subtotals.

    By age, the columns are `age`, `life`, `healthy_mortality`, `healthy_morbidity`,
    `unhealthy_mortality`, `unhealthy_morbidity`, and each cause's morbidity effect.

    Args:
        first: The earlier date or the first group, as SULLIVAN takes it.
        second: The later date or the second group, with the same ages.
        causes: The headers of columns of prevalence by cause, as a range or parted by commas. Each person
            is in one cause only; a header such as "Heart + Lung" is a co-morbid one.
        by: "cause" (default), "age" (where the years are lived) or "age_of_death" (the mortality effect
            is shown where the death rates differ).
        age: The age at which expectancies are compared. Default: the first.
        confidence: The level of the difference's interval. Default 0.95.
        first_mortality: A table to use instead of the mortality in first.
        second_mortality: A table to use instead of the mortality in second.
        first_year: If first_mortality is a grid, the calendar year whose rates are used.
        second_year: If second_mortality is a grid, the calendar year whose rates are used.
    """
    by = require_choice("by", by, ("cause", "age", "age_of_death"))
    result = decompose_health(
        cells.read_population(first, "first", first_mortality, first_year, causes),
        cells.read_population(second, "second", second_mortality, second_year, causes),
        age=age,
        booking="deaths" if by == "age_of_death" else "lived",
    )
    return cells.cause_rows(result, confidence) if by == "cause" else cells.age_rows(result)
