"""Tables and curves that a cell names: ranges of the workbook, or else published ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from lifesheet.cells.layout.block import Block, RangeError, is_words
from lifesheet.cells.tables.mortality import below_preamble, read_interest, read_mortality
from lifesheet.cells.values.cell import (
    Rows,
    column_letters,
    error_fault,
    is_blank,
    is_error,
    plain_text,
    shown,
)
from lifesheet.cells.values.numbers import looks_numeric
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import FactorTable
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

    def _address(self, row: int, column: int) -> str:
        return f"{column_letters(self.left + column)}{self.top + row + 1}"

    def read(self, reader: Callable[[Rows, str], _T]) -> _T:
        """What a reader makes of the rows. A fault is told with its cell, or else with the range."""
        try:
            return reader(self.rows, self.name)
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
        raise InputError(f"{label} names a range, which only a valuation workbook can do. Leave it out here.")
    raise InputError(f"{label} {shown(value)} is not a sheet or defined name of this workbook. Correct it.")


def named_table(value: Any, label: str, resolve: Resolver | None, sex: str | None = None) -> MortalityTable:
    """The workbook's table of that name, or else the published one."""
    found = _lookup(value, resolve)
    if found is None:
        try:
            return read_mortality(value, label)
        except InputError as error:
            if resolve is None or not is_words(value):
                raise
            raise InputError(
                f"{error} No sheet or defined name of this workbook is called so either."
            ) from None
    table = found.read(read_mortality)
    # A name may stand for a cell that names a published table.
    return table if table.source else replace(table, name=found.name, source=f"{found.place} of the workbook")


def named_interest(value: Any, label: str, resolve: Resolver | None) -> Interest:
    """A rate, or the workbook's curve of that name."""
    if resolve is not None and is_words(value):
        curve = named_range(value, label, resolve).read(read_interest)
    else:
        curve = read_interest(value, label)
    return float(curve.rates[0]) if curve.is_flat else curve


def read_factor_table(rows: Rows, name: str) -> FactorTable:
    """Two columns, age and factor, with or without a header."""
    block = below_preamble(Block.of(rows))
    if block.width != 2:
        raise InputError(f"{name} is a range of the wrong shape. Give two columns: age and factor.")
    if not any(map(looks_numeric, block.rows[0])) and any(map(is_words, block.rows[0])):
        block = block.below(1)
    first_age = block.first_of_run(0, name, "age")
    if first_age < 0:
        raise block.fault(f"{name} starts at age {first_age}. Give ages from 0.", 0, 0)
    factors = block.by_age(1, name, first_age, "factor")
    for row in np.flatnonzero((factors < 0) | (factors > 200)).tolist():
        fault = f"{name} has the factor {factors[row]:g} at age {first_age + row}."
        raise block.fault(f"{fault} Give the capital for a pension of 1.", row, 1)
    return FactorTable(factors, first_age, name)
