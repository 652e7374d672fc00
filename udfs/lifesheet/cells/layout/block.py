"""The table within a range or sheet, with the place of each of its cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.rows import is_remark, is_units_row
from lifesheet.cells.layout.rows import is_words as is_words
from lifesheet.cells.values.cell import Rows, is_blank, shown
from lifesheet.cells.values.columns import read_numbers
from lifesheet.cells.values.numbers import read_small_numbers
from lifesheet.errors import InputError


class RangeError(InputError):
    """A fault in one cell of a range. `row` and `column` count from 0."""

    def __init__(self, message: str, row: int, column: int) -> None:
        super().__init__(message)
        self.row, self.column = row, column


@dataclass(frozen=True)
class Block:
    """`row_places` and `column_places` give the position in the range of each row and column."""

    rows: Rows
    row_places: Sequence[int]
    column_places: Sequence[int]

    @classmethod
    def of(cls, cells: Sequence[Sequence[Any]]) -> "Block":
        """The range without its titles, footnotes, row of units, and blank rows and columns."""
        used = [number for number, row in enumerate(cells) if not all(map(is_blank, row))]
        if not used:
            return cls([[None]], [0], [0])
        if not all(_is_title(cells[number]) for number in used):
            while _is_title(cells[used[0]]):
                del used[0]
            while len(used) > 1 and is_remark(cells[used[-1]]):
                del used[-1]
        if len(used) > 2 and is_units_row(cells[used[1]]):
            del used[1]
        columns = [
            at for at in range(len(cells[0])) if not all(is_blank(cells[number][at]) for number in used)
        ]
        return cls([[cells[number][at] for at in columns] for number in used], used, columns)

    @property
    def width(self) -> int:
        return len(self.column_places)

    @property
    def is_one_cell(self) -> bool:
        return len(self.rows) == 1 and self.width == 1

    def column(self, position: int) -> list[Any]:
        return [row[position] for row in self.rows]

    def below(self, count: int) -> "Block":
        return Block(self.rows[count:], self.row_places[count:], self.column_places)

    def transposed(self) -> "Block":
        return _Transposed([self.column(at) for at in range(self.width)], self.column_places, self.row_places)

    def fault(self, message: str, row: int, column: int) -> RangeError:
        return RangeError(message, self.row_places[row], self.column_places[column])

    def first_of_run(self, column: int, name: str, what: str) -> int:
        """The first of a run of consecutive whole ages or years. The last may be open, as in "110+"."""
        cells = self.column(column)
        if not cells:
            raise InputError(f"{name} has a header and no rates. Select the rates too.")
        last = cells[-1].strip().removesuffix("+") if isinstance(cells[-1], str) else cells[-1]
        numbers = read_numbers([*cells[:-1], last]).values
        for row, number in enumerate(numbers):
            if number != np.floor(number):
                cell = "a blank" if is_blank(cells[row]) else shown(cells[row])
                message = f"{name} has {cell} among its {what}s. Give single whole {what}s, not bands."
                raise self.fault(message, row, column)
            if row and number != numbers[row - 1] + 1:
                message = (
                    f"{name} has a gap: {what} {numbers[row - 1]:g} is followed by {number:g}. "
                    f"Give every single {what} once, in rising order."
                )
                raise self.fault(message, row, column)
        return int(numbers[0])

    def by_age(
        self, column: int, name: str, first_age: int, what: str = "rate", year: str = "", large: bool = False
    ) -> FloatArray:
        """A column of numbers without a gap. Only `large` ones can have thousands marks."""
        read = (read_numbers if large else read_small_numbers)(self.column(column))
        for row in np.flatnonzero(np.isnan(read.values)).tolist():
            fault = f"{read.faults[row]}. Correct it." if row in read.faults else "is blank. Fill it in."
            raise self.fault(
                f"{name} has a gap: the {what} at age {first_age + row}{year} {fault}", row, column
            )
        return read.values


class _Transposed(Block):
    def below(self, count: int) -> "Block":
        return _Transposed(self.rows[count:], self.row_places[count:], self.column_places)

    def fault(self, message: str, row: int, column: int) -> RangeError:
        return RangeError(message, self.column_places[column], self.row_places[row])


def _is_title(row: Sequence[Any]) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    return len(filled) == 1 and is_words(filled[0])
