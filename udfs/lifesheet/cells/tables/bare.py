"""A range just as Lifesheet spills it has nothing around it to account for, so it is read without a search.

Each function gives None for anything else, and for any figure that the full reader would remark on.
"""

from itertools import chain

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.tables.ranges import Cells
from lifesheet.tables import Curve, MortalityTable
from lifesheet.tables.mortality import OLDEST_AGE

_FEWEST_ROWS = 3


def _numbers(rows: Cells) -> FloatArray | None:
    if not set(map(type, chain.from_iterable(rows))) <= {float, int}:
        return None
    return np.array(rows, dtype=np.float64)


def _start_of_run(numbers: FloatArray, least: int, most: int) -> int | None:
    is_run = least <= numbers[0] <= numbers[-1] <= most and (np.diff(numbers) == 1).all()
    return int(numbers[0]) if is_run and numbers[0].is_integer() else None


def bare_table(cells: Cells, name: str) -> MortalityTable | None:
    header, is_grid = cells[0], cells[0][0] == "qx"
    if len(cells) <= _FEWEST_ROWS or len(header) < 2 or not (is_grid or header == ("age", "qx")):
        return None
    body, years = _numbers(cells[1:]), _numbers((header[1:],))
    first_year = None if years is None else _start_of_run(years[0], 1700, 2400)
    if body is None or (is_grid and first_year is None):
        return None
    first_age, rates = _start_of_run(body[:, 0], 0, OLDEST_AGE), body[:, 1:]
    if first_age is None or not ((rates > 0) & (rates <= 1)).all():
        return None
    return MortalityTable(rates if is_grid else rates[:, 0], first_age, first_year, name)


def bare_curve(cells: Cells, name: str, largest: float) -> Curve | None:
    if len(cells) <= _FEWEST_ROWS or cells[0] != ("term", "rate") or (body := _numbers(cells[1:])) is None:
        return None
    terms, rates = body.T
    return (
        Curve(terms, rates, name) if (np.diff(terms) > 0).all() and (np.abs(rates) <= largest).all() else None
    )
