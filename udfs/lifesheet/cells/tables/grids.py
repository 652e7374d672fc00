"""Columns of rates by calendar year or by year of birth, as one grid by calendar year."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.tables.rates import Rates
from lifesheet.cells.tables.vocabulary import says_born, says_calendar
from lifesheet.cells.values.cell import shown
from lifesheet.errors import InputError
from lifesheet.notices import note, warn

# From this age so few are alive that publishers leave some years without a figure.
_SPARSE_AGE = 95


def in_year_order(entries: Sequence[Entry], name: str) -> list[Entry]:
    ordered = sorted(entries, key=lambda entry: entry.grid_year or 0)
    for before, after in pairwise(ordered):
        if after.year != (before.year or 0) + 1 and (label := after.year_label):
            message = (
                f"{name} has a gap: year {before.year} is followed by {after.year}. "
                "Give every single year once, or choose one year by its words."
            )
            raise after.series.block.fault(message, label.row, label.column)
    return ordered


def tell_of_periods(first: Entry, words: Words, name: str, by_birth: bool = False) -> None:
    """Only 1 January plainly starts a calendar year."""
    if period := first.period:
        said = f"{name} has {shown(first.period_text)} for a year. It was read as {period.year}, and so on."
        if period.day == (1, 1) or says_calendar(words.statements) or says_born(words.statements):
            note(said)
        else:
            meant = "by year of birth" if by_birth else "by calendar year"
            warn(f'{said} If that is meant, add the words "{meant}"; if not, write the years meant.')


def side_by_side(columns: Sequence[Rates]) -> tuple[FloatArray, int]:
    """The columns at their own ages, NaN elsewhere, and the first age. A true end carries on."""
    first_age = min(column.first_age for column in columns)
    grid = np.full((max(c.first_age + len(c.qx) for c in columns) - first_age, len(columns)), np.nan)
    for at, column in enumerate(columns):
        start = column.first_age - first_age
        grid[start : start + len(column.qx), at] = column.qx
        if column.is_open or column.qx[-1] == 1:
            grid[start + len(column.qx) :, at] = column.qx[-1]
    return grid, first_age


def by_calendar_year(grid: FloatArray, first_age: int, first_born: int, name: str) -> tuple[FloatArray, int]:
    """q(x, t) is that of those born in t - x, or of the nearest generation that has a rate at age x."""
    given = ~np.isnan(grid)
    eldest, youngest = given.argmax(axis=1), grid.shape[1] - 1 - given[:, ::-1].argmax(axis=1)
    for row in np.flatnonzero(given.sum(axis=1) != youngest - eldest + 1):
        raise InputError(
            f"{name} has a gap at age {first_age + row}: some years of birth lack it. Fill it in."
        )
    rows = np.arange(len(grid))
    start = int((rows + eldest)[eldest > 0].max(initial=0))
    born = np.arange(start, int((rows + youngest).max()) + 1) - rows[:, None]
    last_born = first_born + grid.shape[1] - 1
    note(
        f"{name} is by year of birth, {first_born} to {last_born}, and was turned into calendar years. "
        "Other generations have the rates of the nearest."
    )
    return grid[
        rows[:, None], np.clip(born, eldest[:, None], youngest[:, None])
    ], first_born + first_age + start


def without_blanks(grid: FloatArray, first_age: int, entries: Sequence[Entry], name: str) -> FloatArray:
    """A year that stops at a very old age keeps its last rate. Any other blank is a gap."""
    for row, at in np.argwhere(np.isnan(grid)).tolist():
        if first_age + row < _SPARSE_AGE or not row or np.isnan(grid[row - 1, at]):
            series = entries[at].series
            message = (
                f"{name} has a gap: the rate at age {first_age + row} in {entries[at].grid_year} is blank."
            )
            raise series.fault(f"{message} Fill it in.", min(row, len(series.cells) - 1))
        grid[row, at] = grid[row - 1, at]
        note(f"{name} lacks some years' rates at the oldest ages. The rate at the age before was used.")
    return grid
