"""Tables and single cells of formulas, each written with its result and known to later ones by name.

In a formula, `[Label]` stands for the same row's cell in that column, or for a `Reference` passed with it.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from lifesheet_workbooks.pack.formulas.calculator import (
    FIRST_SERIAL_DATE,
    ROWS_AT_ONCE,
    Values,
    as_values,
    calculate_rows,
)
from lifesheet_workbooks.pack.formulas.recording import COLUMN_NOTE
from lifesheet_workbooks.writing.book import Book, Formula, Sheet, stored
from lifesheet_workbooks.writing.bulk import BulkColumn

HELD = "live"
"""The style of a value from the engine that stands among formulas."""
_PAGE_WIDTH, _PAGE_ROWS = 170, 40
_LABEL = re.compile(r"\[([^\]]+)\]")


@dataclass(frozen=True)
class Reference:
    """A cell as a formula spells it, with its value in each row. `{row}` stands for the row's number."""

    text: str
    values: Any


@dataclass
class Workings:
    """The book being written, and the values of its defined names."""

    book: Book
    names: dict[str, Values] = field(default_factory=dict)

    def define(self, name: str, sheet: Sheet, row: int, column: int, values: Any) -> None:
        """Name the range that holds `values`: one value, a column of them, or rows."""
        area = as_values(stored(values))
        if np.asarray(values).dtype.kind == "M" and (early := values < FIRST_SERIAL_DATE).any():
            area = np.where(early, values.astype(str).astype(object), area)
        area = area.reshape(1, len(area) if area.ndim else 1, -1)
        self.names[name] = area
        self.book.define(name, sheet.reference(row, column, *area.shape[1:]))

    def results(
        self, formula: str, references: Mapping[str, Reference], count: int, at_once: int = ROWS_AT_ONCE
    ) -> Values:
        labels = {label: f"_{number}" for number, label in enumerate(dict.fromkeys(_LABEL.findall(formula)))}
        source = _LABEL.sub(lambda found: labels[found[1]], formula)
        cells = {key: as_values(references[label].values).reshape(-1, 1, 1) for label, key in labels.items()}
        results = calculate_rows(source, cells, self.names, count, at_once)
        if not (results == results).all():
            raise ValueError(f"{formula} would be stored with an error")
        return results

    def formula(self, formula: str, **references: Reference) -> Formula:
        """A formula for one cell."""
        return Formula(_spelt(formula, references), self.results(formula, references, 1).tolist()[0])


def _spelt(formula: str, references: Mapping[str, Reference]) -> str:
    return _LABEL.sub(lambda found: references[found[1]].text, formula)


@dataclass
class Panel:
    """Named cells down a sheet: a label, the value and a note."""

    workings: Workings
    sheet: Sheet
    row: int
    column: int = 0
    label_columns: int = 1

    def heading(self, text: str) -> None:
        self.sheet.write(self.row + 1, self.column, text, "heading")
        self.row += 2

    def given(self, label: str, name: str, value: Any, style: str = "general", note: str = "") -> None:
        at = self.column + self.label_columns
        self.sheet.write(self.row, self.column, label)
        self.sheet.write(self.row, at, value, style if "left" in style else f"{style} right")
        self.sheet.write(self.row, at + 1, note, "note indent")
        if name:
            held = value.value if isinstance(value, Formula) else value
            self.workings.define(name, self.sheet, self.row, at, held)
        self.row += 1

    def formula(self, label: str, name: str, formula: str, style: str = "general", note: str = "") -> None:
        self.given(label, name, self.workings.formula(formula), style, note)


@dataclass(frozen=True)
class Column:
    label: Any
    cells: BulkColumn
    note: str
    width: float


class Grid:
    """A table from column A with its header in row `top`. Each formula is the same down its column."""

    def __init__(self, workings: Workings, sheet: Sheet, top: int, count: int) -> None:
        self.workings, self.sheet, self.top, self.count = workings, sheet, top, count
        self.columns: list[Column] = []
        self.references: dict[str, Reference] = {}
        self.rows_at_once = ROWS_AT_ONCE

    def __contains__(self, label: str) -> bool:
        return label in self.references

    def cell(self, label: str) -> str:
        """As a formula refers to it; nothing if there is no such column."""
        return f"[{label}]" * (label in self)

    def results(self, formula: str, cells: Mapping[str, Reference] | None = None) -> Values:
        return self.workings.results(
            formula, {**self.references, **(cells or {})}, self.count, self.rows_at_once
        )

    def __getitem__(self, label: str) -> Values:
        return np.asarray(self.references[label].values)

    @property
    def next_letter(self) -> str:
        return str(xl_col_to_name(len(self.columns)))

    @property
    def end(self) -> int:
        """The first row after the table."""
        return self.top + 1 + self.count

    def given(
        self,
        label: Any,
        values: Any,
        style: str,
        note: str = "",
        *,
        name: str = "",
        width: float = 11,
        formula: str | None = None,
    ) -> None:
        """A column of values. With `formula`, they are its results: one that looks at the row above."""
        array = np.broadcast_to(values, self.count)
        array = array.astype(object) if array.dtype.kind == "U" else array
        self.references[str(label)] = Reference(f"${self.next_letter}{{row}}", array)
        if name:
            self.workings.define(name, self.sheet, self.top + 1, len(self.columns), array)
        text = formula and _spelt(formula, self.references)
        self.columns.append(Column(label, BulkColumn(array, style, text), note, width))

    def formula(
        self,
        label: Any,
        formula: str,
        style: str,
        note: str = "",
        *,
        name: str = "",
        width: float = 11,
        cells: Mapping[str, Reference] | None = None,
        same_as: str = "",
    ) -> None:
        """`same_as` is a plainer formula with the same results, from which to work them out."""
        spelt = _spelt(formula, {**self.references, **(cells or {})})
        self.given(
            label, self.results(same_as or formula, cells), style, note, name=name, width=width, formula=spelt
        )

    def name_columns(self, name: str, first: int, count: int, rows: range | None = None) -> None:
        rows = rows or range(self.count)
        area = np.column_stack([column.cells.values for column in self.columns[first : first + count]])
        self.workings.define(name, self.sheet, self.top + 1 + rows.start, first, area[rows.start : rows.stop])

    def write_sheet(self, title: str, note: str, frozen_columns: int = 1) -> None:
        """As the whole of its sheet, with a note above each heading."""
        set_widths(self.sheet, [column.width for column in self.columns])
        self.sheet.title(title, note)
        self.write_notes()
        self._write_header()
        self.sheet.freeze(self.top, frozen_columns)
        print_first_page(self.sheet)
        # Only the first row's formula is written, and the rest are filled down from it.
        columns = [
            replace(cells, formula=cells.formula and cells.formula.replace("{row-1}", str(self.top + 1)))
            for cells in (column.cells for column in self.columns)
        ]
        self.sheet.bulk(self.top + 1, columns)

    def write_block(self) -> int:
        """As one of several tables on a sheet. `{row-1}` in a formula is the number of the row above."""
        self._write_header()
        for position, column in enumerate(self.columns):
            cells = column.cells
            for row, value in enumerate(cells.values.tolist(), self.top + 1):
                if cells.formula:
                    value = Formula(_in_row(cells.formula, row + 1), value)
                self.sheet.write(row, position, value, cells.style)
        return self.end

    def write_notes(self) -> None:
        lines = 1
        for position, column in enumerate(self.columns):
            if column.note:
                words = set(column.cells.style.split())
                side = next(
                    iter(words & {"indent", "centre", "left"}), "left" if "text" in words else "right"
                )
                self.sheet.write(self.top - 1, position, column.note, f"{COLUMN_NOTE} {side}")
                lines = max(lines, _lines(column.note, self.sheet.widths[position] - 2 * (side == "indent")))
        self.sheet.worksheet.set_row(self.top - 1, 11 * lines + 8)

    def _write_header(self) -> None:
        labels, styles = zip(*((column.label, column.cells.style) for column in self.columns), strict=True)
        self.sheet.header(self.top, labels, styles)


def _in_row(formula: str, row: int) -> str:
    return re.sub(r"\{row(-\d+)?\}", lambda found: str(row + int(found[1] or 0)), formula)


def _lines(text: str, width: float) -> int:
    lines, used = 1, -1
    for word in text.split():
        if used + 1 + len(word) > width * 1.25:
            lines, used = lines + 1, -1
        used += 1 + len(word)
    return lines


def set_widths(sheet: Sheet, widths: Sequence[float]) -> None:
    sheet.widths = tuple(widths)
    for column, width in enumerate(widths):
        sheet.worksheet.set_column(column, column, width)


def print_first_page(sheet: Sheet) -> None:
    """Workings are for the screen: printing the whole pack shows only how each begins."""
    columns = int(np.searchsorted(np.cumsum(sheet.widths), _PAGE_WIDTH))
    sheet.worksheet.print_area(0, 0, _PAGE_ROWS - 1, min(columns, len(sheet.widths) - 1))
    sheet.worksheet.fit_to_pages(1, 1)
    sheet.worksheet.set_header("&R&8Only the first rows and columns of this sheet are printed")
