"""Columns and dates as a program gives them. numpy alone would take "no" for true, and 1955 for a day."""

import datetime
import sys
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.arrays import BoolArray, DateArray
from lifesheet.errors import InputError, require_each

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty")
_LAST_DAY = np.datetime64("9999-12-31")


def plain(name: str, value: Any) -> Any:
    """A column of pandas as an array in which what is missing is NaN, NaT or ""; anything else as it is."""
    pandas = sys.modules.get("pandas")
    if not pandas or not isinstance(
        value, (pandas.Series, pandas.Index, pandas.api.extensions.ExtensionArray)
    ):
        return value
    column = pandas.Series(value)
    if column.dtype.kind == "m":
        raise InputError(f"{name} holds time spans. Give years, as in column.dt.days / 365.25.")
    if isinstance(column.dtype, pandas.DatetimeTZDtype):
        column = column.dt.tz_localize(None)
    if isinstance(column.dtype, np.dtype) and column.dtype != object:
        return column.to_numpy()
    cells, missing = column.astype(object).to_numpy(copy=True), column.isna().to_numpy()
    kind = pandas.api.types.infer_dtype(cells[~missing])
    cells[missing] = "" if kind == "string" else None
    if kind == "empty" and column.dtype.kind == "O":
        return cells
    if kind not in _NUMBERS:
        return cells
    return cells.astype(np.float64) if missing.any() or kind == "decimal" else np.array(cells.tolist())


def flags(name: str, value: Any) -> BoolArray:
    """True and False, or 1 and 0."""
    given = np.asarray(plain(name, value))
    if given.dtype != np.bool_:
        cells = given.ravel().tolist()
        require_each(
            [isinstance(cell, Number | np.bool_) and cell in (0, 1) for cell in cells],
            lambda row: (
                f"{name} {'(blank)' if _is_blank(cells[row]) else cells[row]} is neither true nor false. "
                "Give 1 or 0."
            ),
        )
    return given.astype(np.bool_, copy=False)


def dates(name: str, value: Any) -> DateArray:
    """Dates or ISO text; a blank is NaT. Only a numpy array of integers counts days from 1970."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "Mi":
        return value.astype("datetime64[D]", copy=False)
    given = np.asarray(plain(name, value))
    try:
        days = (given if given.dtype.kind in "MUS" else _days(given)).astype("datetime64[D]")
        for late in given[days > _LAST_DAY][:1]:
            raise ValueError(f"{late} is not a date")
    except (TypeError, ValueError) as error:
        raise InputError(
            f'{name} cannot be read: {error}. Give dates, or text such as "1955-03-01".'
        ) from None
    return days


def day(name: str, value: Any) -> datetime.date:
    """One date."""
    found = value if type(value) is datetime.date else dates(name, value).tolist()
    if not isinstance(found, datetime.date):
        raise InputError(f'{name} is not one date. Give a date, or text such as "2025-12-31".')
    return found


def _is_blank(value: Any) -> bool:
    missing = getattr(sys.modules.get("pandas"), "NA", None)
    return value is None or value is missing or value != value or (isinstance(value, str) and not value)


def _days(given: NDArray[Any]) -> NDArray[Any]:
    cells = given.ravel().tolist()
    if not set(map(type, cells)) <= {str, datetime.date, type(None)}:
        cells = [None if _is_blank(cell) else _without_time(cell) for cell in cells]
    return np.array(cells, dtype=object).reshape(given.shape)


def _without_time(cell: Any) -> Any:
    """The day where it happened: numpy would move a time with a zone to Greenwich."""
    if isinstance(cell, Number):
        raise ValueError(f"{cell} is a number")
    return cell.date() if isinstance(cell, datetime.datetime) else cell
