"""Worksheet functions for relative survival and impaired lives."""

import datetime
import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from lifesheet import survival
from lifesheet.arrays import FloatArray
from lifesheet.cells.studies.cohorts import Patients, naming_rows, read_cohort, result_rows
from lifesheet.cells.studies.populations import read_population
from lifesheet.cells.studies.survival import read_crude_mortality, read_relative_survival
from lifesheet.cells.tables.mortality import table_rows
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import require_choice
from lifesheet.survival.impaired import KINDS
from lifesheet.worksheet.arguments import Block, Date, Mortality, Number, Series, Single, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, WorksheetFunction, worksheet_function

CATEGORY = "Impaired lives"

CohortRange = Annotated[Patients, Single(read_cohort)]
PopulationRange = Annotated[survival.Population, Single(read_population)]

PATIENTS = Sample(
    "Sample_Patients",
    "four simulated patients: a man dies in the first year and a woman in the second",
    lambda: [
        ["age", "sex", "year", "time", "dead"],
        [60, "M", 2010, 0.8, 1],
        [60, "M", 2010, 5, 0],
        [60, "F", 2010, 1.6, 1],
        [60, "F", 2010, 5, 0],
    ],
)
LATER_DEATHS = Sample(
    "Sample_Later_Deaths",
    "four simulated patients: a man dies in the second year and a woman in the fourth",
    lambda: [
        ["age", "sex", "year", "time", "dead"],
        *([60, sex, 2010, time, int(time < 5)] for sex, time in zip("MMFF", (1.5, 5, 3.5, 5), strict=True)),
    ],
)
BACKGROUND = Sample(
    "Sample_Background",
    "a force of mortality of 0.04 for men and 0.02 for women, at ages 60 to 69",
    lambda: [
        ["age", "sex", "mx"],
        *([age, sex, force] for sex, force in (("M", 0.04), ("F", 0.02)) for age in range(60, 70)),
    ],
)
CURVE = Sample("Sample_NetSurvival", "net survival at years 1 to 3", lambda: [[0.9], [0.81], [0.85]])
REFERENCE = Sample(
    "Sample_FlatRates",
    "q = 0.02 at ages 60 to 69",
    lambda: [["age", "qx"], *([age, 0.02] for age in range(60, 70))],
)

_MAN, _WOMAN = math.exp(-0.04), math.exp(-0.02)
_ESTIMATE = 6

_ARGUMENTS = """
    Args:
        cohort: Patients under a header row: age (at diagnosis), sex, diagnosis date or year, time (years)
            or exit date, dead (1 or 0), and perhaps group.
        population: Columns of age, year, sex and qx, px or mx; or any mortality table; or two cells naming
            a male and a female table.
        breaks: The years since diagnosis at which intervals end. Default: every whole year.
        method: "lifetable" (default), or "continuous", which is read exactly at each end.
        confidence: The level of the intervals. Default 0.95.
        closing_date: The date on which the study ended, for Hakulinen's estimator and withdrawn_dead.
            Default: the latest exit.
        age_bands: Ages at diagnosis at which new groups start, such as 50, 60, 70.
        withdrawn_dead: The share of those lost to follow-up to count as deaths, drawn at random. Default 0.
        seed: The seed of that draw. Default 1.
    """


def _declare(
    name: str, estimate: Callable[..., Any], help_text: str, *examples: Example
) -> WorksheetFunction:
    """The five estimators take the same arguments, so that a formula changes estimator by its name alone."""

    def body(
        cohort: CohortRange,
        population: PopulationRange,
        breaks: Series | None = None,
        method: Text = "lifetable",
        confidence: Number = 0.95,
        closing_date: Date | None = None,
        age_bands: Series | None = None,
        withdrawn_dead: Number = 0,
        seed: Whole = 1,
    ) -> Rows:
        with naming_rows(cohort.records):
            patients = _prepared(cohort.cohort, closing_date, age_bands, withdrawn_dead, seed)
            options = {"breaks": breaks, "method": method, "confidence": confidence}
            return result_rows(estimate(patients, population, closing_date=closing_date, **options))

    body.__name__ = body.__qualname__ = name
    body.__doc__ = f"{help_text.strip()}\n{_ARGUMENTS}"
    return worksheet_function(CATEGORY, *examples)(body)


def _prepared(
    cohort: survival.Cohort,
    closing_date: datetime.date | None,
    age_bands: FloatArray | None,
    withdrawn_dead: float,
    seed: int,
) -> survival.Cohort:
    if withdrawn_dead:
        cohort = cohort.with_withdrawals_dead(withdrawn_dead, seed=seed, closing_date=closing_date)
    return cohort if age_bands is None else cohort.by_age_band(age_bands)


RELSURV_POHAR = _declare(
    "RELSURV_POHAR",
    partial(survival.relative_survival, estimator="pohar"),
    """Pohar Perme's net survival: the cohort's survival if the disease were the only cause of death.

    The columns are start, end, n, deaths, withdrawn, observed, estimate, se, lower, upper and any group.
    """,
    Example(
        (LATER_DEATHS, BACKGROUND, None, "continuous"),
        (_MAN**-5 + _WOMAN**-5) / 4,
        "Nobody is lost, so at five years it is the survivors' weights over the four patients.",
        at=(5, _ESTIMATE),
    ),
    Example((PATIENTS, BACKGROUND), 0.5, "Observed survival at two years: two of four.", at=(2, 5)),
)
RELSURV_EDERER1 = _declare(
    "RELSURV_EDERER1",
    partial(survival.relative_survival, estimator="ederer1"),
    """Ederer I relative survival: against matched lives who are all followed to the end.

    The columns are those of RELSURV_POHAR.
    """,
    Example(
        (PATIENTS, BACKGROUND),
        0.5 / ((_MAN**2 + _WOMAN**2) / 2),
        "At two years: a half, over the mean of the four expected survivals.",
        at=(2, _ESTIMATE),
    ),
)
RELSURV_EDERER2 = _declare(
    "RELSURV_EDERER2",
    partial(survival.relative_survival, estimator="ederer2"),
    """Ederer II relative survival: against matched lives who are followed as long as each patient is.

    The columns are those of RELSURV_POHAR.
    """,
    Example(
        (PATIENTS, BACKGROUND),
        0.5 / ((_MAN + _WOMAN) / 2 * (_MAN + 2 * _WOMAN) / 3),
        "At two years: the second year's expected survival is that of one man and two women.",
        at=(2, _ESTIMATE),
    ),
)
RELSURV_HAKULINEN = _declare(
    "RELSURV_HAKULINEN",
    partial(survival.relative_survival, estimator="hakulinen"),
    """Hakulinen's relative survival: against matched lives followed as long as each patient could have been.

    The match of a patient who died is followed to the closing date. The columns are those of RELSURV_POHAR.
    """,
    Example(
        (PATIENTS, BACKGROUND, None, None, None, datetime.date(2015, 1, 1)),
        0.5 / ((_MAN**2 + _WOMAN**2) / 2),
        "All four could have been followed for two years, so it equals Ederer I there.",
        at=(2, _ESTIMATE),
    ),
)
CRUDE_MORTALITY = _declare(
    "CRUDE_MORTALITY",
    survival.crude_mortality,
    """Cronin and Feuer's probabilities of having died of the disease, and of other causes.

    The columns are start, end, n, deaths, withdrawn and observed; disease and other, each followed by its
    se, lower and upper; and any group. Observed, disease and other add up to 1.
    """,
    Example(
        (PATIENTS, BACKGROUND),
        (1 - 0.75 / ((_MAN + _WOMAN) / 2)) * (1 + (_MAN + _WOMAN) / 2) / 2,
        "From the disease, in the first year: (1 - R)(1 + E)/2, with R relative and E expected survival.",
        at=(1, _ESTIMATE),
    ),
)


@worksheet_function(
    CATEGORY,
    Example((REFERENCE, 60, CURVE), 1 - 0.98 * 0.9, "In the second year: 1 - 0.98 x 0.81 / 0.9.", at=(2, 1)),
    Example((REFERENCE, 60, CURVE), 0.02, "The curve's rise in the third year is not credited.", at=(3, 1)),
)
def IMPAIRED_TABLE(
    mortality: Mortality,
    diagnosis_age: Whole,
    relative_survival: Block,
    kind: Text = "net",
    year: Whole | None = None,
    years_since: Whole = 0,
    group: Text | None = None,
) -> Rows:
    """The table (age, qx) of a life with a diagnosis: reference survival times a relative survival curve.

    The curve is first held to its running minimum and at most 1, so no life outlives the reference.
    Reference mortality applies after its last year. To value a life some years after diagnosis, use this
    table at the age now reached.

    Args:
        mortality: The reference: a published table's name or number, a range of ages and qx, or a grid.
        diagnosis_age: The whole age at diagnosis.
        relative_survival: Cumulative values at years 1, 2, ..., with or without their years; or a result of
            a RELSURV function or of CRUDE_MORTALITY.
        kind: "net" (default) for relative survival; "crude" for probabilities of death from the disease.
        year: The calendar year of diagnosis. Needed for a grid.
        years_since: Start the table this many years after diagnosis; a grid need not go back further.
            Default 0.
        group: The group to take, if relative_survival is a result with several.
    """
    read = read_crude_mortality if require_choice("kind", kind, KINDS) == "crude" else read_relative_survival
    curve = read(relative_survival, "relative_survival", group)
    return table_rows(
        survival.impaired_table(
            mortality, diagnosis_age, curve, kind=kind, year=year, years_since=years_since
        )
    )
