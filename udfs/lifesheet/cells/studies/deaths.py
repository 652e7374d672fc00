"""Deaths and exposure by year and age, from a range."""

from dataclasses import replace

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.records import Records, head_of
from lifesheet.cells.studies.ages import first_ages, refuse_bands
from lifesheet.cells.studies.counts import COUNT_COLUMNS, COUNT_MEASURES, count_records, judge_basis
from lifesheet.cells.values.cell import Rows, as_rows, is_error, shown
from lifesheet.errors import InputError
from lifesheet.projection import DeathsData

_COLUMNS = {
    **COUNT_COLUMNS,
    "year": (*COUNT_COLUMNS["year"], "period"),
    "deaths": (*COUNT_COLUMNS["deaths"], "death", "dx", "dxt"),
    "exposure": (*COUNT_COLUMNS["exposure"], "ext"),
}
# How the Human Mortality Database marks a figure that it does not have.
_MISSING = "."


def holds_deaths(rows: Rows) -> bool:
    """Whether a range is headed as deaths data are, if only in part."""
    return len(head_of(rows, _COLUMNS).positions) > 1


def read_deaths(value: object, name: str = "data") -> DeathsData:
    """The columns year, age, deaths and exposure. A blank or "." figure leaves its cell empty."""
    if isinstance(value, DeathsData):
        return value
    rows = as_rows(value)
    if len(rows) == 1 and is_error(rows[0][0]):
        raise InputError(f"{name} is the error {shown(rows[0][0])}. Correct the cell it comes from.")
    records = count_records(rows, name, _COLUMNS, COUNT_MEASURES)
    judge_basis(records)
    refuse_bands(records, "age")
    refuse_bands(records, "year")
    if not len(records):
        raise InputError(f"{name} has a header and no rows. Select the figures too.")
    years, (ages, is_open) = records.numbers("year"), _ages(records)
    deaths, exposure = (figures(records, column) for column in ("deaths", "exposure"))
    _refuse_blanks_for_zeros(records, deaths, exposure)
    try:
        return replace(DeathsData.from_columns(years, ages, deaths, exposure), last_age_open=is_open)
    except InputError as error:
        raise records.located(error) from None


def figures(records: Records, name: str) -> FloatArray:
    """NaN for a blank or a "."."""
    cells = records.cells(name)
    if str in set(map(type, cells)):
        cells = [None if isinstance(cell, str) and cell.strip() == _MISSING else cell for cell in cells]
    return records.numbers(name, blanks=True, cells=cells)


def _refuse_blanks_for_zeros(records: Records, deaths: FloatArray, exposure: FloatArray) -> None:
    """A pivot table leaves a blank for no deaths, and a fit without those cells overstates mortality."""
    if np.count_nonzero(deaths == 1) > 1 and not (deaths == 0).any():
        for row in np.flatnonzero(np.isnan(deaths) & (exposure > 0)):
            raise InputError(
                f"{records.where(int(row))}: deaths is blank, in data that have single deaths but never 0. "
                "Write 0 for no deaths; or, if the figure is unknown, clear the exposure too."
            )


def _ages(records: Records) -> tuple[FloatArray, bool]:
    """And whether the last is an open group. No other may be."""
    ages, opened = first_ages(records)
    if not opened:
        return ages, False
    cells = records.cells("age")
    for row in np.flatnonzero(ages < ages.max()):
        if cells[row] in opened:
            raise InputError(
                f"{records.where(int(row))}: age {shown(cells[row])} is an open group, but the data go on "
                f"to {ages.max():g}. Keep only the ages that are single in every year."
            )
    return ages, True
