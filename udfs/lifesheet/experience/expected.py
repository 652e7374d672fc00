"""The rates that a table expects of a study's ages and years."""

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import BoolArray, FloatArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import InputError, require_choice, require_each
from lifesheet.tables import MortalityTable, Table, as_table

EXPOSURE_TYPES = ("central", "initial")


@keeping_index
def expected_deaths(
    table: Table,
    age: ArrayLike,
    exposure: ArrayLike,
    *,
    year: ArrayLike | None = None,
    exposure_type: str = "central",
) -> FloatArray:
    """Central exposure x -ln(1 - q), or initial exposure x q, at whole ages."""
    table = as_table(table)
    initial = require_choice("exposure_type", exposure_type, EXPOSURE_TYPES) == "initial"
    ages, exposed = (np.ravel(column) for column in np.broadcast_arrays(floats(age), floats(exposure)))
    require_each(ages == np.floor(ages), lambda row: f"age {ages[row]:g} is not a whole age. Correct it.")
    require_each(exposed >= 0, lambda row: f"exposure {exposed[row]:g} is not 0 or more. Correct it.")
    years = None if year is None else floats(year)
    qx = table_rates(table, ages, years, needed=exposed > 0, remedy="remove the row")
    require_each(
        initial | (qx != 1),
        lambda row: (
            f"death is certain at age {ages[row]:g} on {table.name}. Remove the row, or use a longer table."
        ),
    )
    return np.where(exposed > 0, exposed * (qx if initial else -np.log1p(-qx)), 0.0)


def table_rates(
    table: MortalityTable,
    age: FloatArray,
    year: FloatArray | None,
    *,
    needed: BoolArray,
    remedy: str = "leave it out with min_age or max_age",
) -> FloatArray:
    """q as the table gives it at each age and year; NaN where it is not `needed`."""
    table.require_ultimate("an experience study")
    require_each(
        ~needed | ((age >= table.first_age) & (age <= table.last_age)),
        lambda row: (
            f"age {age[row]:g} is outside {table.name}, which covers ages {table.first_age} to "
            f"{table.last_age}. Correct it, or {remedy}."
        ),
    )
    rows = np.where(needed, age - table.first_age, 0).astype(np.int64)
    if table.first_year is None:
        return np.where(needed, table.qx[rows], np.nan)
    if year is None:
        raise InputError(f"year is missing: {table.name} is a grid by calendar year. Give each row's year.")
    years = np.where(needed, year, table.first_year)
    table.require_covers(rows + table.first_age, years)
    columns = np.minimum(years - table.first_year, table.qx.shape[1] - 1).astype(np.int64)
    return np.where(needed, table.qx[rows, columns], np.nan)
