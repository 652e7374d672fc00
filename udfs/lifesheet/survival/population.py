"""The mortality that the patients would have had without the disease."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.errors import InputError, require_each
from lifesheet.survival.cohort import Cohort
from lifesheet.tables import MortalityTable, as_optional_table
from lifesheet.tables.arguments import NO_TABLE, OptionalTableField, hold_tables

# National tables end in an open age from here up; a table that stops earlier has been cut short.
OPEN_FROM_AGE = 85


@dataclass(frozen=True, eq=False)
class Population:
    """A table for each sex, static or by calendar year. A sex that has no patients needs none.

    The last year's rates carry on, and so does the last age's if it is at least 85. A closing rate
    of 1 gives way to the one before it.
    """

    male: OptionalTableField = NO_TABLE
    female: OptionalTableField = NO_TABLE

    def __post_init__(self) -> None:
        hold_tables(self, "male", "female", read=as_optional_table)
        if not self.tables():
            raise InputError("population has no rates. Give a table for at least one sex.")
        for table in self.tables():
            table.require_ultimate("expected survival")

    def tables(self) -> list[MortalityTable]:
        return [table for table in (self.male, self.female) if table is not None]

    def require_covers(self, cohort: Cohort, until: FloatArray) -> None:
        """Raise, naming the patients concerned, unless each has rates for `until` years from diagnosis."""
        if cohort.female is None and self.male is not self.female:
            raise InputError('cohort has no "sex" column, and the population is by sex. Add the column.')
        female = np.zeros(len(cohort), dtype=np.bool_) if cohort.female is None else cohort.female
        _require_table_covers(self.male, "male", female, cohort, until)
        _require_table_covers(self.female, "female", ~female, cohort, until)


def _require_table_covers(
    table: MortalityTable | None, sex: str, others: BoolArray, cohort: Cohort, until: FloatArray
) -> None:
    if table is None:
        require_each(others, lambda _: f"the population has no {sex} rates. Add them, or remove the row.")
        return
    age, year = cohort.age, cohort.year
    within = (age < table.last_age + 1) & (age + until <= table.last_age + 1)
    require_each(
        others | ((age >= table.first_age) & (within | (table.last_age >= OPEN_FROM_AGE))),
        lambda row: (
            f"ages {age[row]:g} to {age[row] + until[row]:.4g} are needed, and {table.name} covers ages "
            f"{table.first_age} to {table.last_age}. Use a population that covers them."
        ),
    )
    if table.first_year is None:
        return
    if year is None:
        raise InputError(
            'cohort has no "diagnosis date" or "year" column, and the population is by year. Add one.'
        )
    require_each(
        others | (year >= table.first_year),
        lambda row: (
            f"diagnosis in {int(year[row])} is before {table.name}, which starts in {table.first_year}. "
            "Use a population that covers it."
        ),
    )


class Forces:
    """A population's force of mortality, constant within each year of age and calendar year."""

    def __init__(self, population: Population) -> None:
        tables = population.tables()
        years = [year for table in tables for year in table.years.tolist()] or [0]
        self._first_year = min(years)
        ages = np.arange(max(table.last_age for table in tables) + 1)
        span = np.arange(min(years), max(years) + 1)
        self._forces = np.stack([_forces(table, ages, span) for table in (tables[0], tables[-1])])

    def at(self, sex: IntArray, age: IntArray, year: IntArray) -> FloatArray:
        """The force at whole ages and years; `sex` is 1 for a female."""
        _, ages, years = self._forces.shape
        column = np.clip(year - self._first_year, 0, years - 1)
        return floats(self._forces.take((sex * ages + np.minimum(age, ages - 1)) * years + column))


def sexes_and_years(cohort: Cohort) -> tuple[IntArray, IntArray]:
    """Each patient's sex and whole year of diagnosis as `Forces.at` takes them, known or not."""
    unknown = np.zeros(len(cohort), dtype=np.int64)
    return (
        unknown if cohort.female is None else cohort.female.astype(np.int64),
        unknown if cohort.year is None else cohort.year.astype(np.int64),
    )


def _forces(table: MortalityTable, ages: IntArray, years: IntArray) -> FloatArray:
    rates = table.qx.reshape(len(table.qx), -1)
    certain = rates == 1
    closing = np.logical_and.accumulate(certain[::-1])[::-1]
    closing[: max(OPEN_FROM_AGE - table.first_age, 0)][:-1] = False
    closing[0] = False
    for row, _ in np.argwhere(certain & ~closing):
        raise InputError(
            f"{table.name} makes death certain at age {table.first_age + row}, so expected survival is 0. "
            "Correct the rate. If these are survival probabilities, head the column px."
        )
    last_open = (~closing).sum(axis=0) - 1
    rows = np.clip(ages[:, None] - table.first_age, 0, last_open)
    columns = np.clip(years - (table.first_year or 0), 0, rates.shape[1] - 1)
    forces: FloatArray = -np.log1p(-np.take_along_axis(rates, rows, axis=0)[:, columns])
    return forces
