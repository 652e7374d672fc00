"""A column's result, and the choice of one form for all its cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.arrays import BoolArray, FloatArray, IntArray

# Cells against a column's form are slips of the hand only if this many times as many are for it.
CLEAR_MAJORITY = 3


@dataclass(frozen=True)
class Column:
    """`values` holds a filler (NaN, NaT, "" or False) where a cell is `blank` or in `faults`.

    A fault completes a sentence that starts with the column's name: `"31/02/1950" is not a date`.
    `notes` say what was inferred and `warning` what deserves a look. `form` is the date order or
    decimal mark that the cells show. If they leave it open, `doubt` is the first row at stake, and
    every such row is a fault.
    """

    values: NDArray[Any]
    blank: BoolArray
    faults: dict[int, str]
    notes: tuple[str, ...] = ()
    warning: str = ""
    form: str | None = None
    doubt: int | None = None

    def gaps(self) -> Iterator[tuple[int, str]]:
        """In a column of numbers, each row that has none, with its fault or "is blank"."""
        for row in np.flatnonzero(np.isnan(self.values)).tolist():
            yield row, self.faults.get(row, "is blank")


@dataclass(frozen=True)
class Choice:
    """The form chosen, whether the cells showed it, and the cells that it would be a guess to read."""

    form: int
    evident: bool
    doubtful: BoolArray


def choose_form(readings: FloatArray, counts: IntArray, stated: int | None) -> Choice:
    """`readings` has a row for each distinct cell and a column for each form: NaN where it does not fit."""
    fits = ~np.isnan(readings)
    best = int((counts @ fits).argmax()) if stated is None else stated
    doubtful = np.zeros(len(readings), dtype=np.bool_)
    evident = stated is None
    for rival in range(readings.shape[1]):
        if rival == best or stated is not None:
            continue
        votes = counts[fits[:, best] & ~fits[:, rival]].sum()
        against = counts[fits[:, rival] & ~fits[:, best]].sum()
        if votes == 0 or votes < CLEAR_MAJORITY * against:
            evident = False
            doubtful |= fits[:, best] & fits[:, rival] & (readings[:, best] != readings[:, rival])
    return Choice(best, evident, doubtful)
