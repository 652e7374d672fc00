"""Deaths and exposure by year and age, from a range."""

import re
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.records import Records
from lifesheet.cells.values.ages import open_age
from lifesheet.cells.values.cell import Rows, as_rows, is_error, shown
from lifesheet.errors import InputError
from lifesheet.projection import DeathsData

_COLUMNS = {
    "year": ("calendar year", "period", "ano"),
    "age": ("x", "idade"),
    "deaths": ("death", "number of deaths", "dx", "dxt", "óbitos", "mortes"),
    "exposure": (
        "exposures",
        "central exposure",
        "exposure to risk",
        "exposed to risk",
        "person years",
        "ext",
        "exposição",
    ),
}
_BAND = re.compile(r"\d+\s*(?:[-\u2013\u2014]|to|a)\s*\d+|<\s*\d+", re.IGNORECASE)
# How the Human Mortality Database marks a figure that it does not have.
_MISSING = "."
_TITLE_ROWS = 50


def holds_deaths(rows: Rows) -> bool:
    """Whether a range is headed as deaths data are, if only in part."""
    return sum(map(Records(rows[:_TITLE_ROWS], "data", _COLUMNS).has, _COLUMNS)) > 1


def read_deaths(value: object, name: str = "data") -> DeathsData:
    """The columns year, age, deaths and exposure. A blank or "." figure leaves its cell empty."""
    if isinstance(value, DeathsData):
        return value
    rows = [
        [None if _text(cell) == _MISSING else cell for cell in row] if str in map(type, row) else row
        for row in as_rows(value)
    ]
    if len(rows) == 1 and is_error(rows[0][0]):
        raise InputError(f"{name} is the error {shown(rows[0][0])}. Correct the cell it comes from.")
    records = Records(rows, name, _COLUMNS)
    _refuse_bands(records)
    if not len(records):
        raise InputError(f"{name} has a header and no rows. Select the figures too.")
    years, ages = records.numbers("year"), _ages(records, rows, name)
    deaths, exposure = (records.numbers(column, blanks=True) for column in ("deaths", "exposure"))
    _refuse_blanks_for_zeros(records, deaths, exposure)
    try:
        return DeathsData.from_columns(years, ages, deaths, exposure)
    except InputError as error:
        raise records.located(error) from None


def _text(cell: Any) -> str:
    return cell.strip() if isinstance(cell, str) else ""


def _refuse_bands(records: Records) -> None:
    for what in ("age", "year"):
        for row, cell in enumerate(records.cells(what)):
            if isinstance(cell, str) and _BAND.fullmatch(cell.strip()):
                raise InputError(
                    f"{records.where(row)}: {what} {shown(cell)} is a band. "
                    f"Give single {what}s, as in the Human Mortality Database's 1x1 files."
                )


def _refuse_blanks_for_zeros(records: Records, deaths: FloatArray, exposure: FloatArray) -> None:
    """A pivot table leaves a blank for no deaths, and a fit without those cells overstates mortality."""
    if np.count_nonzero(deaths == 1) > 1 and not (deaths == 0).any():
        for row in np.flatnonzero(np.isnan(deaths) & (exposure > 0)):
            raise InputError(
                f"{records.where(int(row))}: deaths is blank, in data that have single deaths but never 0. "
                "Write 0 for no deaths; or, if the figure is unknown, clear the exposure too."
            )


def _ages(records: Records, rows: Rows, name: str) -> FloatArray:
    """An open group such as "95+" is read as its first age, provided that it is the last."""
    cells = records.cells("age")
    opened = {cell: age for cell in cells if (age := open_age(cell)) is not None}
    if not opened:
        return records.numbers("age")
    closed = [[opened.get(cell, cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    ages = Records(closed, name, _COLUMNS).numbers("age")
    for row in np.flatnonzero(ages < ages.max()):
        if isinstance(cells[row], str) and cells[row] in opened:
            raise InputError(
                f"{records.where(int(row))}: age {shown(cells[row])} is an open group, but the data go on "
                f"to {ages.max():g}. Keep only the ages that are single in every year."
            )
    return ages
