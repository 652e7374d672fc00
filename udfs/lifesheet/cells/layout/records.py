"""A range with a header row, read by column name."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, DateArray, FloatArray, TextArray
from lifesheet.cells.layout.headers import find_header, is_remark, is_units_row
from lifesheet.cells.values.cell import as_rows, column_letters, is_blank, label_key, shown
from lifesheet.cells.values.columns import (
    Column,
    read_dates,
    read_flags,
    read_numbers,
    read_sexes,
    read_texts,
)
from lifesheet.cells.values.numbers import looks_numeric
from lifesheet.errors import InputError

_TOTALS = ("total", "totals", "grandtotal", "sum", "totais", "totalgeral", "soma")


class Records:
    """The rows under a header. Any fault is an error that names the row of the range.

    `columns` maps each name the caller will ask for to its other accepted headers. Titles above the
    header, a row of units under it, blank rows, and a totals row or footnotes at the end are left out.
    """

    def __init__(self, value: object, argument: str, columns: Mapping[str, Sequence[str]]) -> None:
        rows = as_rows(value)
        self._argument = argument
        self._header = find_header(rows, {name: ((name,), others) for name, others in columns.items()})
        self._positions = self._header.positions
        below = enumerate(rows[self._header.row + 1 :], self._header.row + 2)
        self._numbers = [n for n, row in below if type(row[0]) is float or not all(map(is_blank, row))]
        self._rows = [rows[number - 1] for number in self._numbers]
        if len(self._positions) > 1:
            self._leave_out_trimmings()

    def _leave_out_trimmings(self) -> None:
        if len(self) > 1 and is_units_row(self._rows[0]):
            del self._rows[0], self._numbers[0]
        while len(self) > 1 and (is_remark(self._rows[-1]) or self._ends_with_totals()):
            del self._rows[-1], self._numbers[-1]

    def _ends_with_totals(self) -> bool:
        """A group may be called "Total" too, so the row must also lack a cell or hold a sum."""
        *above, last = self._rows
        label = next(at for at, cell in enumerate(last) if not is_blank(cell))
        if label_key(last[label]) not in _TOTALS or any(row[label] == last[label] for row in above):
            return False
        if label in self._positions.values():
            first = above[0][label]
            if looks_numeric(first) or str(first).strip()[:1].isdigit():
                return True
        if any(
            is_blank(last[at]) and not any(is_blank(row[at]) for row in above)
            for at in self._positions.values()
        ):
            return True
        columns = (read_numbers([row[at] for row in self._rows]).values for at in self._positions.values())
        return label not in self._positions.values() and any(
            numbers[-1] and np.isclose(numbers[:-1].sum(), numbers[-1]) for numbers in columns
        )

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, name: str) -> bool:
        return name in self._positions

    def where(self, row: int) -> str:
        """A record's place, for a message: `cohort row 17`."""
        return f"{self._argument} row {self._numbers[row]}"

    def cell(self, name: str, row: int) -> str:
        """A cell's address, where the range is a whole sheet: `Bases!C5`."""
        return f"{self._argument}!{column_letters(self._positions[name])}{self._numbers[row]}"

    def unused(self) -> list[tuple[str, str]]:
        """The address and text of each header that no name answers to."""
        return [
            (f"{self._argument}!{column_letters(at)}{self._header.row + 1}", str(cell))
            for at, cell in enumerate(self._header.cells)
            if not is_blank(cell) and at not in self._positions.values()
        ]

    def located(self, error: InputError) -> InputError:
        """An error about the record at `error.rows[0]`, reworded to name its row."""
        if error.rows is None:
            return error
        return InputError(f"{self.where(int(error.rows[0]))}: {error}")

    def cells(self, name: str) -> list[Any]:
        if not self.has(name):
            raise InputError(f'{self._argument} has no "{name}" column. Include the header row, or add it.')
        position, *others = self._header.candidates[name]
        if others:
            first, second = (shown(self._header.cells[at]) for at in (position, others[0]))
            raise InputError(
                f"{self._argument} has two columns for {name}: {first} and {second}. Rename or remove one."
            )
        return list(map(itemgetter(position), self._rows))

    def numbers(self, name: str, *, blanks: bool = False) -> FloatArray:
        """NaN for a blank, where `blanks` allows one."""
        return self._values(name, read_numbers, blanks, "Enter the column as numbers, not text.")

    def dates(self, name: str, *, blanks: bool = False) -> DateArray:
        return self._values(name, read_dates, blanks, "Enter the column as dates, or in the form 1960-12-31.")

    def texts(self, name: str, *, blanks: bool = False) -> TextArray:
        return self._values(name, read_texts, blanks)

    def flags(self, name: str, *, blanks: bool = False) -> BoolArray:
        return self._values(name, read_flags, blanks)

    def females(self, name: str) -> BoolArray:
        portuguese = self.has(name) and is_portuguese_sex(self._header.cells[self._positions[name]])
        lone_m = None if portuguese else "male"
        return self._values(
            name, lambda cells: read_sexes(cells, lone_m=lone_m), False, "Write male or female."
        )

    def _values(
        self, name: str, read: Callable[[Sequence[Any]], Column], blanks: bool, if_in_doubt: str = ""
    ) -> np.ndarray[Any, Any]:
        column = read(self.cells(name))
        if column.doubt is not None:
            raise InputError(
                f"{self.where(column.doubt)}: {name} {column.faults[column.doubt]}. {if_in_doubt}"
            )
        for row, fault in column.faults.items():
            raise InputError(f"{self.where(row)}: {name} {fault}. Correct it, or remove the row.")
        if not blanks and column.blank.any():
            where = self.where(int(column.blank.argmax()))
            raise InputError(f"{where}: {name} is blank. Fill it in, or remove the row.")
        return column.values


def is_portuguese_sex(header: object) -> bool:
    """Under such a header, a column that holds only M may be of women."""
    return not any(word in label_key(header).replace("sexo", "") for word in ("sex", "gender"))
