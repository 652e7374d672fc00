"""A column held as its distinct cells, so that each is kept and read once however often it occurs."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.cells.values.cell import error_fault, is_blank, is_error

# A dictionary of more cells than this outgrows the processor's cache, and costs more time than it saves.
_MOST_REMEMBERED = 60_000


def _numbering(first: int = 0) -> dict[Any, int]:
    """Gives the next number to each key that it has not seen."""
    return defaultdict(count(first).__next__)


def _numbered(cells: Sequence[Any], numbers: dict[Any, int]) -> NDArray[np.intc]:
    return np.fromiter(map(numbers.__getitem__, cells), np.intc, len(cells))


@dataclass(frozen=True, eq=False)
class Distinct(Sequence[Any]):
    """Each row holds the one of `cells` at its code. In a long column of many values, some of them recur."""

    cells: list[Any]
    codes: NDArray[np.intc]

    @classmethod
    def of(cls, cells: Sequence[Any], kinds: set[type] | None = None) -> "Distinct":
        if isinstance(cells, Distinct):
            return cells
        if {bool, np.bool_} & (kinds or types_in(cells)):
            # True equals 1, and would be taken for it.
            cells = [str(cell).upper() if isinstance(cell, bool | np.bool_) else cell for cell in cells]
        numbers = _numbering()
        codes = _numbered(cells, numbers)
        return cls(list(numbers), codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: Any) -> Any:
        return list(self)[row] if isinstance(row, slice) else self.cells[self.codes[row]]

    def __iter__(self) -> Iterator[Any]:
        return map(self.cells.__getitem__, self.codes.tolist())

    @cached_property
    def counts(self) -> IntArray:
        return np.bincount(self.codes, minlength=len(self.cells))

    def changed(self, change: Callable[[Any], Any]) -> "Distinct":
        """The column with every cell changed."""
        changed = Distinct.of(list(map(change, self.cells)))
        return Distinct(changed.cells, changed.codes[self.codes])

    def first_row(self, chosen: BoolArray) -> int | None:
        return int(chosen[self.codes].argmax()) if chosen.any() else None

    def unread(self, failed: BoolArray, fault: Callable[[int], str]) -> tuple[BoolArray, dict[int, str]]:
        """The blank rows and the faults, given the distinct cells with no value and the fault of each."""
        blank = np.zeros(len(self.cells), dtype=np.bool_)
        reasons = {}
        for position in np.flatnonzero(failed).tolist():
            cell = self.cells[position]
            if is_blank(cell):
                blank[position] = True
            else:
                reasons[position] = error_fault(cell) if is_error(cell) else fault(position)
        rows = np.flatnonzero((failed & ~blank)[self.codes])
        faults = dict(zip(rows.tolist(), map(reasons.__getitem__, self.codes[rows].tolist()), strict=True))
        return blank[self.codes], faults


def readings_of(cells: Sequence[Any], read: Callable[[Any], tuple[float, ...]], width: int) -> FloatArray:
    """A row of numbers for each cell."""
    numbers = chain.from_iterable(map(read, cells))
    return np.fromiter(numbers, np.float64, width * len(cells)).reshape(-1, width)


def cells_in(column: Sequence[Any]) -> Sequence[Any]:
    """All that a column holds, without the repeats where they are known."""
    return column.cells if isinstance(column, Distinct) else column


def types_in(column: Sequence[Any]) -> set[type]:
    return set(map(type, cells_in(column)))


class GrowingColumn:
    """A column that arrives in batches. Text that `repeats` is numbered while it is in the processor's cache.

    Real numbers and dates are quicker to read as they stand, so the first of them ends the numbering.
    """

    def __init__(self, repeats: bool = True) -> None:
        self._earlier: list[Any] = []
        self._numbers, self._codes = _numbering(), [np.zeros(0, dtype=np.intc)]
        self._plain: list[Any] | None = None if repeats else []

    def extend(self, cells: Sequence[Any]) -> None:
        if self._plain is None and not types_in(cells) <= {str, NoneType}:
            self._plain = list(self.cells())
        if self._plain is not None:
            self._plain += cells
            return
        self._codes.append(_numbered(cells, self._numbers))
        if len(self._numbers) > _MOST_REMEMBERED:
            self._earlier += self._numbers
            self._numbers = _numbering(len(self._earlier))

    def cells(self) -> Sequence[Any]:
        if self._plain is None:
            return Distinct([*self._earlier, *self._numbers], np.concatenate(self._codes))
        return self._plain
