"""The ranges that adjust a table: multipliers by age, and improvement scales."""

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.cells.values.cell import Rows, is_error, trimmed
from lifesheet.cells.values.columns import read_numbers
from lifesheet.errors import InputError
from lifesheet.tables import ImprovementScale, published_scale
from lifesheet.tables.mortality import OLDEST_AGE


def _numbers(rows: Rows, name: str) -> FloatArray:
    column = read_numbers([cell for row in rows for cell in row])
    for position, fault in column.gaps():
        raise InputError(
            f"{name}: a cell in row {position // len(rows[0]) + 1} of its values {fault}. Correct it."
        )
    return floats(column.values).reshape(len(rows), -1)


def _by_age(rows: Rows, name: str) -> tuple[FloatArray, FloatArray]:
    if len(rows[0]) != 2:
        raise InputError(
            f"{name} is a range of the wrong shape. Give one number, or two columns: age and value."
        )
    has_header = len(rows) > 1 and len(read_numbers(rows[0]).faults) == 2 and not any(map(is_error, rows[0]))
    ages, values = _numbers(rows[has_header:], name).T
    if (np.diff(ages) <= 0).any():
        raise InputError(f"{name} has ages that do not rise. List each age once, youngest first.")
    if ages[0] < 0 or ages[-1] > OLDEST_AGE:
        raise InputError(f"{name} has ages outside 0 to {OLDEST_AGE}. Give ages in its first column.")
    return ages, values


def read_multiplier(rows: Rows, ages: IntArray) -> FloatArray:
    """One number, or ages with multipliers: linear between the ages given, and level outside them."""
    rows = trimmed(rows)
    if len(rows) == 1 and len(rows[0]) == 1:
        return _numbers(rows, "multiplier").ravel()
    return floats(np.interp(ages, *_by_age(rows, "multiplier")))


def read_scale(rows: Rows) -> ImprovementScale:
    """One rate, a published scale, ages with rates, or a grid of ages by calendar years."""
    rows = trimmed(rows)
    first = read_numbers(rows[0]).values
    if len(rows) == 1 and len(first) == 1:
        if np.isnan(first[0]):
            return published_scale(str(rows[0][0]))
        return published_scale(int(first[0])) if first[0] > 100 else ImprovementScale(first)
    if len(first) > 1 and np.isnan(first[0]) and first[1] >= 1000:
        if len(rows) == 1:
            raise InputError("scale has a header and no rates. Select the rates too.")
        years, body = _numbers([rows[0][1:]], "scale")[0], _numbers(rows[1:], "scale")
        if (np.diff(years) != 1).any() or (np.diff(body[:, 0]) != 1).any():
            raise InputError(
                "scale has a gap in its ages or years. Give every single age and year, in order."
            )
        return ImprovementScale(body[:, 1:], int(body[0, 0]), int(years[0]))
    ages, rates = _by_age(rows, "scale")
    every_age = np.arange(int(ages[0]), int(ages[-1]) + 1)
    return ImprovementScale(np.interp(every_age, ages, rates), int(ages[0]))
