"""The kinds of argument a worksheet function can declare, each with its reader.

Annotate a parameter with one of these and the function's body receives the typed value. The `Each`
kinds are per-life: they broadcast, the body sees flat arrays of the good rows, and the result spills.
"""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from lifesheet.arrays import DateArray, FloatArray, TextArray
from lifesheet.cells.tables.mortality import read_interest, read_mortality
from lifesheet.cells.values.cell import Rows, as_rows, is_error, shown, trimmed
from lifesheet.cells.values.columns import Column, read_dates, read_flags, read_numbers, read_texts
from lifesheet.errors import InputError
from lifesheet.tables import Curve, MortalityTable
from lifesheet.worksheet.kept import read_once

ColumnReader = Callable[[Sequence[Any]], Column]


@dataclass(frozen=True)
class Single:
    """An argument read as a whole, from its value and its name."""

    read: Callable[[Any, str], Any]


@dataclass(frozen=True)
class PerLife:
    """An argument with one cell for each life."""

    read: ColumnReader


def _one(read: ColumnReader) -> Callable[[Any, str], Any]:
    def read_one(value: Any, name: str) -> Any:
        rows = as_rows(value)
        if len(rows) > 1 or len(rows[0]) > 1:
            raise InputError(f"{name} is a range of several cells. Give one value.")
        column = read(rows[0])
        if column.faults:
            raise InputError(f"{name} {column.faults[0]}. Correct it.")
        return column.values.tolist()[0]

    return read_one


def _whole(value: Any, name: str) -> int:
    number = _one(read_numbers)(value, name)
    if not number.is_integer():
        raise InputError(f"{name} {number:g} is not a whole number. Correct it.")
    if abs(number) > 1e15:
        raise InputError(f"{name} {number:g} is far too large. Correct it.")
    return int(number)


def require_no_failure(rows: Rows, name: str) -> None:
    """A range that holds a failed result is that error, whatever its size."""
    if all(is_error(cell) for row in rows for cell in row):
        raise InputError(f"{name} is the error {shown(rows[0][0])}. Correct the cell it comes from.")


def _block(value: Any, name: str) -> Rows:
    rows = as_rows(value)
    require_no_failure(rows, name)
    return rows


def read_series(value: Any, name: str) -> FloatArray:
    """One row or column of numbers, without gaps."""
    rows = trimmed(as_rows(value))
    if len(rows) > 1 and len(rows[0]) > 1:
        raise InputError(f"{name} has several rows and columns. Give one row or one column of numbers.")
    column = read_numbers([cell for row in rows for cell in row])
    for row, fault in column.gaps():
        raise InputError(f"{name}: value {row + 1} {fault}. Correct it.")
    return column.values


Number = Annotated[float, Single(_one(read_numbers))]
Whole = Annotated[int, Single(_whole)]
Text = Annotated[str, Single(_one(read_texts))]
Flag = Annotated[bool, Single(_one(read_flags))]
Date = Annotated[datetime.date, Single(_one(read_dates))]
Series = Annotated[FloatArray, Single(read_series)]
Block = Annotated[Rows, Single(_block)]
Mortality = Annotated[MortalityTable, Single(read_once(read_mortality))]
Rate = Annotated[Curve, Single(read_once(read_interest))]

EachNumber = Annotated[FloatArray | float, PerLife(read_numbers)]
EachDate = Annotated[DateArray, PerLife(read_dates)]
EachText = Annotated[TextArray | str, PerLife(read_texts)]
