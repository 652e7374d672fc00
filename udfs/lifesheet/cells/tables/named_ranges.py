"""Tables and curves that a cell names: ranges of the workbook, or else published ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from lifesheet.cells.layout.rows import is_words
from lifesheet.cells.layout.series import RangeError
from lifesheet.cells.tables.adjustments import read_factor_table as read_factor_table
from lifesheet.cells.tables.choice import Words
from lifesheet.cells.tables.curve_subject import Subject
from lifesheet.cells.tables.curves import read_curve, read_interest
from lifesheet.cells.tables.mortality import read_sourced
from lifesheet.cells.values.cell import (
    Rows,
    column_letters,
    error_fault,
    is_blank,
    is_error,
    plain_text,
    shown,
)
from lifesheet.errors import InputError
from lifesheet.notices import collecting, repeat
from lifesheet.tables import Interest, MortalityTable

_T = TypeVar("_T")
_WITHOUT_ADD_IN = "If it uses a Lifesheet function, recalculate and save the workbook with the add-in loaded."


@dataclass(frozen=True)
class NamedRange:
    """A sheet, or the cells of a defined name: `rows` starts at row `top` and column `left`, from 0.

    A name that stands for a constant has no `sheet`. `formula` is the one that fills the cells, if any.
    """

    name: str
    rows: Rows
    sheet: str = ""
    top: int = 0
    left: int = 0
    formula: str = ""

    def cell(self, row: int, column: int) -> str:
        return f"{self.sheet}!{self._address(row, column)}" if self.sheet else self.name

    @property
    def place(self) -> str:
        """Where it lies: `Tables!B4:C110`."""
        is_one_cell = len(self.rows) == len(self.rows[0]) == 1
        return self.cell(0, 0) + (
            "" if is_one_cell else f":{self._address(len(self.rows) - 1, len(self.rows[0]) - 1)}"
        )

    @property
    def source(self) -> str:
        return f"{self.place} of the workbook" + f", made by {self.formula}" * bool(self.formula)

    def _address(self, row: int, column: int) -> str:
        return f"{column_letters(self.left + column)}{self.top + row + 1}"

    def read(self, reader: Callable[[Rows, str], _T]) -> _T:
        """What a reader makes of the rows. A fault is told with its cell, or else with the range."""
        try:
            with collecting() as notices:
                result = reader(self.rows, self.name)
        except InputError as error:
            errors = (
                (row, column)
                for row, cells in enumerate(self.rows)
                for column, cell in enumerate(cells)
                if is_error(cell)
            )
            at = (error.row, error.column) if isinstance(error, RangeError) else next(errors, None)
            if at and is_error(cell := self.rows[at[0]][at[1]]):
                remedy = _WITHOUT_ADD_IN if str(cell) == "#NAME?" else "Correct it."
                fault = f"this cell of {self.name} {error_fault(cell)}. {remedy}"
                raise _Placed(f"{self.cell(*at)}: {fault}") from None
            raise _Placed(f"{self.cell(*at) if at else self.place}: {error}") from None
        repeat(replace(notice, cell=notice.cell or self.place) for notice in notices)
        return result


Resolver = Callable[[str], NamedRange | None]


class _Placed(InputError):
    """A fault whose message already starts with its cell."""


@contextmanager
def at_cell(cell: str) -> Iterator[None]:
    """Start the message of any fault with the cell being read."""
    try:
        yield
    except _Placed:
        raise
    except InputError as error:
        raise _Placed(f"{cell}: {error}") from None


def _lookup(value: Any, resolve: Resolver | None) -> NamedRange | None:
    if resolve is None or is_blank(value) or is_error(value):
        return None
    return resolve(plain_text(value))


def named_range(value: Any, label: str, resolve: Resolver | None) -> NamedRange:
    """The range that a cell must name."""
    if found := _lookup(value, resolve):
        return found
    if is_error(value):
        raise InputError(f"{label} {error_fault(value)}. Correct it.")
    if resolve is None:
        raise InputError(
            f"{label} {shown(value)} cannot be read here. Correct it; or, if it names a range, "
            "which only a valuation workbook can do, leave it out."
        )
    raise InputError(f"{label} {shown(value)} is not a sheet or defined name of this workbook. Correct it.")


def _with_words(value: Any, resolve: Resolver | None) -> tuple[NamedRange | None, Words]:
    """The range that `Sheet: words` names, and the words. No sheet or name has a colon of its own."""
    name, _, words = value.partition(":") if isinstance(value, str) else (value, "", "")
    found = _lookup(name, resolve)
    return found, Words(words.strip(), f'by writing its words after "{found.name if found else name}:"')


def named_table(value: Any, label: str, resolve: Resolver | None, sex: str | None = None) -> MortalityTable:
    """The workbook's table of that name, or else the published one. `sex` chooses where a range has both."""
    found, words = _with_words(value, resolve)
    if found is not None:
        return found.read(lambda rows, name: read_sourced(rows, name, sex, words, found.source))
    try:
        return read_sourced(value, label, None, Words(), "")
    except InputError as error:
        if resolve is None or not is_words(value):
            raise
        raise InputError(f"{error} No sheet or defined name of this workbook is called so either.") from None


def named_interest(
    value: Any, label: str, resolve: Resolver | None, cell: str = "", use: Subject = "interest"
) -> Interest:
    """A rate, or the workbook's curve of that name. `cell` holds the value."""
    if resolve is not None and is_words(value):
        found, words = _with_words(value, resolve)
        found = found or named_range(value, label, resolve)
        read = found.read(lambda rows, name: read_curve(rows, name, words=words))
        meant = " ".join(filter(None, (f"{found.name}:", words.text, f"as {use}")))
        curve = read.used_as(use, f"{label} {shown(value)}", f'"{meant}"', cell or found.place)
    else:
        curve = read_interest(value, label)
    return float(curve.rates[0]) if curve.is_flat else curve
