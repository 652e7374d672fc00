"""A range with a header, read by column name."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

import numpy as np

from lifesheet import notices
from lifesheet.arrays import BoolArray, DateArray, FloatArray, TextArray
from lifesheet.cells.layout.head import Head, find_head
from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.layout.measures import APPLIED, Measure, Spelling, scaling_units, unit_names
from lifesheet.cells.layout.record_rows import RowKind, record_rows
from lifesheet.cells.values.cell import Rows, as_rows, column_letters, label_key, shown
from lifesheet.cells.values.columns import (
    Column,
    read_dates,
    read_flags,
    read_numbers,
    read_sexes,
    read_texts,
)
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import Kind, Unit
from lifesheet.errors import InputError

Columns = Mapping[str, Sequence[str]]
_UNIT_HEADERS = ("unit", "units", "unidade", "unidades", "timeunit", "scale")


def head_of(rows: Rows, columns: Columns) -> Head:
    return find_head(rows, {name: ((name,), others) for name, others in columns.items()})


_spelling_of = lru_cache(maxsize=256)(Spelling.of)


class Records:
    """The rows under a header. Any fault is an error that names the row of the range.

    `columns` maps each name the caller will ask for to its other accepted headers. Totals are left out,
    with a note. A stated unit is applied to a column that has one of the `measures`, and is refused
    over any other. It is for the caller to judge the `unknown` columns. The groups of a column kept
    `apart` are never added together, so a total may be one of them.
    """

    def __init__(
        self,
        value: object,
        argument: str,
        columns: Columns,
        measures: Mapping[str, Measure] | None = None,
        rows_are: RowKind = "groups",
        apart: Collection[str] = (),
    ) -> None:
        rows = as_rows(value)
        self._argument, self._columns, self._measures = argument, columns, measures or {}
        self._head = head_of(rows, columns)
        self._positions = self._head.positions
        self._places, remarks = record_rows(rows, self._head, argument, rows_are, apart)
        at = self._places
        self._rows = rows[at.start : at.stop] if isinstance(at, range) else [rows[place] for place in at]
        self._remarks = (*self._head.titles, *remarks)
        self._refuse_units_by_row()

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, name: str) -> bool:
        return name in self._positions

    def heading(self, name: str) -> Heading:
        return self._head.headings[self._positions[name]]

    def where(self, row: int) -> str:
        """A record's place, for a message: `cohort row 17`."""
        return f"{self._argument} row {self._places[row] + 1}"

    def cell(self, name: str, row: int) -> str:
        """A cell's address, where the range is a whole sheet: `Bases!C5`."""
        return f"{self._argument}!{column_letters(self._positions[name])}{self._places[row] + 1}"

    def unknown(self) -> list[Heading]:
        """The columns that no name answers to, or that lost to one with a better header."""
        return self._head.unused

    def cells_under(self, heading: Heading) -> list[Any]:
        return list(map(itemgetter(heading.column), self._rows))

    def unused(self) -> list[tuple[str, str]]:
        """The address and text of each `unknown` header."""
        labels = (heading.own for heading in self.unknown())
        return [(f"{self._argument}!{column_letters(it.column)}{it.row + 1}", it.text) for it in labels if it]

    def remark(self, pattern: re.Pattern[str]) -> str:
        """The first title or note that matches, for a message: `data row 1 says "..."`; or else empty."""
        found = (it for it in self._remarks if pattern.search(folded(it.text)))
        return next((f"{self._argument} row {it.row + 1} says {shown(it.cell)}" for it in found), "")

    def leave_out(self, rows: Sequence[int]) -> None:
        """Drop the records at these positions."""
        kept = sorted(set(range(len(self))).difference(rows))
        self._rows, self._places = [self._rows[n] for n in kept], [self._places[n] for n in kept]

    def located(self, error: InputError) -> InputError:
        """An error about the record at `error.rows[0]`, reworded to name its row."""
        if error.rows is None:
            return error
        return InputError(f"{self.where(int(error.rows[0]))}: {error}")

    def cells(self, name: str) -> list[Any]:
        """As they stand: a caller that reads figures from them must apply any `unit` of share."""
        if not self.has(name):
            raise InputError(f'{self._argument} has no "{name}" column. Include the header row, or add it.')
        heading, *others = (self._head.headings[at] for at in self._head.candidates[name])
        if others:
            raise InputError(
                f"{self._argument} has two columns for {name}: {shown(heading.text)} and "
                f"{shown(others[0].text)}. Rename or remove one."
            )
        measure = self._measures.get(name)
        if measure != "label":
            applied = APPLIED[measure] if measure else ("share",)
            stray = [unit for unit in self._units(name) if unit.kind not in applied and unit.factor != 1]
            if what := unit_names(stray) or self._spelling(name).qualifier_over(heading):
                raise self._not_plain(name, what)
            if heading.groups and label_key(heading.text) not in self._spelling(name).keys:
                notices.note(f"The column {shown(heading.text)} of {self._argument} is read as {name}.")
        return self.cells_under(heading)

    def unit(self, name: str, kind: Kind) -> Unit | None:
        """The unit of this kind in a column's headers, or in a title or note that speaks of it alone."""
        if stated := next((unit for unit in self._units(name) if unit.kind == kind), None):
            return stated
        if name in ("age", "year") and kind != "time":
            return None
        for remark in self._remarks:
            for unit in (unit for unit in scaling_units(remark.cell) if unit.kind == kind):
                named = [other for other in self._positions if self._spelling(other).is_named_in(remark.cell)]
                able = [other for other in named if kind in APPLIED[self._measures.get(other)]]
                if able == [name] and kind in APPLIED[self._measures.get(name)]:
                    return unit
                if name in named or (not able and kind in APPLIED[self._measures.get(name)]):
                    raise InputError(
                        f"{self._argument} row {remark.row + 1} says {shown(remark.cell)}, so {name} may "
                        f"be stated as {unit.name}. Put the unit in the header of each column that it is "
                        "for, and leave that row out of the range."
                    )
        return None

    def numbers(self, name: str, *, blanks: bool = False, cells: Sequence[Any] | None = None) -> FloatArray:
        """In ones, years or fractions; NaN for a blank, where `blanks` allows one.

        `cells` stand for the column's own, where the caller has read some of those itself.
        """
        cells = self.cells(name) if cells is None else cells
        values = self._checked(name, read_numbers(cells), blanks, "Enter the column as numbers, not text.")
        measure = self._measures.get(name)
        for kind in ("share", "multiple", "time") + ("period",) * (measure == "amount"):
            unit = None if measure == "label" else self.unit(name, kind)
            if unit is None or unit.factor == 1:
                continue
            if kind not in APPLIED[measure]:
                raise self._not_plain(name, unit.name)
            typed = self._in_per_cent(name, cells) if unit.name == "per cent" else False
            # Dividing by a whole number keeps 60 months exactly 5 years.
            scaled = values * unit.factor if unit.factor > 1 else values / round(1 / unit.factor, 9)
            values = np.where(typed, values, scaled)
            notices.note(f"The {name} column of {self._argument} is read as {unit.name}.")
        return values

    def dates(self, name: str, *, blanks: bool = False) -> DateArray:
        return self._values(name, read_dates, blanks, "Enter the column as dates, or in the form 1960-12-31.")

    def texts(self, name: str, *, blanks: bool = False) -> TextArray:
        return self._values(name, read_texts, blanks)

    def flags(self, name: str, *, blanks: bool = False) -> BoolArray:
        return self._values(name, read_flags, blanks)

    def females(self, name: str) -> BoolArray:
        own = self.heading(name).own if self.has(name) else None
        lone_m = None if own and is_portuguese_sex(own.cell) else "male"
        return self._values(
            name, lambda cells: read_sexes(cells, lone_m=lone_m), False, "Write male or female."
        )

    def _spelling(self, name: str) -> Spelling:
        return _spelling_of((name, *self._columns[name]))

    def _units(self, name: str) -> list[Unit]:
        return self._spelling(name).units_over(self.heading(name), with_name=name in self._measures)

    def _not_plain(self, name: str, what: str) -> InputError:
        return InputError(
            f'{self._argument}: "{what}" makes the column {shown(self.heading(name).text)} something other '
            f'than {name}. Give {name} itself, under the plain header "{name}".'
        )

    def _in_per_cent(self, name: str, cells: Sequence[Any]) -> BoolArray:
        """The cells with a % sign of their own. One that is only formatted with it holds a fraction too."""
        typed = np.array([isinstance(cell, str) and "%" in cell for cell in cells], dtype=np.bool_)
        shares = [other for other in self._positions if self._measures.get(other) == "share"]
        alike = (
            self.heading(other) for other in shares if self.unit(other, "share") == self.unit(name, "share")
        )
        if not typed.all() and not any((read_numbers(self.cells_under(it)).values > 1).any() for it in alike):
            raise InputError(
                f"{self._argument} gives {name} in %, but no figure is above 1, so 0.5 may be 0.5% or 50%. "
                "Give fractions, or cells formatted as percentages, and take the % out of the header."
            )
        return typed

    def _refuse_units_by_row(self) -> None:
        for heading in self.unknown():
            if label_key(heading.labels[-1].cell) in _UNIT_HEADERS:
                for row, cell in enumerate(self.cells_under(heading)):
                    if scaling_units(cell):
                        raise InputError(
                            f"{self.where(row)}: {shown(heading.text)} is {shown(cell)}. Put the unit in "
                            "the header of each column that it is for, and remove this one."
                        )

    def _values(
        self, name: str, read: Callable[[Sequence[Any]], Column], blanks: bool, if_in_doubt: str = ""
    ) -> np.ndarray[Any, Any]:
        return self._checked(name, read(self.cells(name)), blanks, if_in_doubt)

    def _checked(self, name: str, column: Column, blanks: bool, if_in_doubt: str) -> np.ndarray[Any, Any]:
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
