"""Inputs and live worksheet formulas for the example workbooks, each stored with its value.

Calc cannot spill, so an array formula is written over its whole range and used by its defined name.
"""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import xl_cell_to_rowcol

from lifesheet.cells.values.cell import Rows, as_rows
from lifesheet.worksheet import declared_functions
from lifesheet.worksheet.declaration import WorksheetFunction
from lifesheet_workbooks.examples.captions import show_captions
from lifesheet_workbooks.writing.book import Book, Formula, Sheet, stored


@dataclass(frozen=True)
class Cells:
    """A block on a sheet: what it holds, and how formulas and charts refer to it."""

    sheet: Sheet
    row: int
    column: int
    rows: Rows
    name: str | None = None

    @property
    def reference(self) -> str:
        return self.sheet.reference(self.row, self.column, len(self.rows), len(self.rows[0]))

    @property
    def text(self) -> str:
        """The block as a formula names it."""
        return self.name or self.reference

    @property
    def series(self) -> str:
        """The block as a chart's series takes it."""
        return f"={self.reference}"

    @property
    def value(self) -> Any:
        return self.rows[0][0]

    def part(self, rows: slice, columns: slice) -> "Cells":
        top, left = rows.indices(len(self.rows))[0], columns.indices(len(self.rows[0]))[0]
        return Cells(
            self.sheet, self.row + top, self.column + left, [row[columns] for row in self.rows[rows]]
        )

    def under(self, header: Any) -> "Cells":
        """The column below a header of the first row."""
        column = self.rows[0].index(header)
        return self.part(slice(1, None), slice(column, column + 1))


@dataclass(frozen=True)
class Call:
    """A worksheet function with its arguments: constants, None, `Cells`, a `Formula` or other calls."""

    function: WorksheetFunction
    arguments: Sequence[Any]

    @property
    def text(self) -> str:
        texts = [formula_text(argument) for argument in self.arguments]
        while texts and not texts[-1]:
            texts.pop()
        # Calc passes an argument that is left out in the middle as 0; empty text is omitted in both hosts.
        listed = ",".join(text or '""' for text in texts)
        return f"{self.function.name}({listed})"

    @property
    def rows(self) -> Rows:
        values = [
            a.rows if isinstance(a, Cells | Call) else a.value if isinstance(a, Formula) else a
            for a in self.arguments
        ]
        rows = as_rows(self.function(*values))
        for cell in (cell for row in rows for cell in row if isinstance(cell, Exception)):
            raise ValueError(f"{self.text} has an error cell: {cell}")
        return rows


def call(function: WorksheetFunction, *arguments: Any) -> Call:
    return Call(function, arguments)


def formula_text(argument: Any) -> str:
    if isinstance(argument, Cells | Call | Formula):
        return argument.text.removeprefix("=")
    if isinstance(argument, str):
        return '"' + argument.replace('"', '""') + '"'
    if isinstance(argument, datetime.date):
        return f"DATE({argument.year},{argument.month},{argument.day})"
    return "" if argument is None else str(argument).upper()


def _placed(sheet: Sheet, cell: str, rows: Rows, name: str | None) -> Cells:
    row, column = xl_cell_to_rowcol(cell)
    cells = Cells(sheet, row, column, rows, name)
    if name:
        if name.upper() in declared_functions():
            raise ValueError(f"In Excel, the name {name} would hide the function of that name.")
        sheet.book.define(name, cells.reference)
    return cells


def put_input(
    sheet: Sheet,
    cell: str,
    value: Any,
    style: str = "general",
    name: str | None = None,
    choices: Sequence[Any] = (),
) -> Cells:
    """One cell for the user to change, with a list to choose from if there are `choices`."""
    cells = _placed(sheet, cell, [[value]], name)
    sheet.write(cells.row, cells.column, value, f"{style} input")
    if choices:
        sheet.worksheet.data_validation(cell, {"validate": "list", "source": list(choices)})
    return cells


def put_data(
    sheet: Sheet, cell: str, rows: Rows, styles: Sequence[str], name: str | None = None, header: bool = True
) -> Cells:
    """A block of constants, or of native `Formula`s. Add "input" to the styles of what users replace."""
    values = [[value.value if isinstance(value, Formula) else value for value in row] for row in rows]
    cells = _placed(sheet, cell, values, name)
    if header:
        sheet.header(cells.row, rows[0], styles, cells.column)
    sheet.rows(cells.row + header, rows[header:], styles, cells.column)
    return cells


def put_call(
    sheet: Sheet,
    cell: str,
    formula: Call,
    styles: Sequence[str],
    name: str | None = None,
    header: bool = False,
) -> Cells:
    """A live formula over the whole range of its result. With `header`, its first row looks like one."""
    cells = _placed(sheet, cell, formula.rows, name)
    sheet.book.keep_stored_values()
    if len(cells.rows) == 1 and len(cells.rows[0]) == 1:
        sheet.write(cells.row, cells.column, Formula(f"={formula.text}", cells.value), f"{styles[0]} live")
        return cells
    first = (
        "header left" if header and "text" in styles[0] else "header right" if header else f"{styles[0]} live"
    )
    last = (cells.row + len(cells.rows) - 1, cells.column + len(cells.rows[0]) - 1)
    sheet.worksheet.write_dynamic_array_formula(
        cells.row, cells.column, *last, f"={formula.text}", sheet.book.format(first), stored(cells.value)
    )
    # The text format would make Excel show the formula itself once it is edited.
    live = [f"{style.replace('text', 'left')} live" for style in styles]
    for down, row in enumerate(cells.rows):
        for across, value in enumerate(row):
            style = live[min(across, len(live) - 1)]
            if header and down == 0:
                style = "header left" if "left" in style else "header right"
            if down or across:
                sheet.write(cells.row + down, cells.column + across, value, style)
    show_captions(sheet, cells.row, cells.column, cells.rows, header)
    return cells


def start_sheet(book: Book, title: str, purpose: str, steps: Sequence[str], notes: Sequence[str]) -> Sheet:
    """The short first sheet: what the workbook is for, what to do, and where its data come from."""
    sheet = book.sheet("Start", (4, 110))
    sheet.title(title)
    sheet.paragraph(1, purpose, "note")
    sheet.write(3, 0, "What to do", "heading")
    row = sheet.rows(4, list(enumerate(steps, 1)), ("bold left top", "wrap")) + 1
    sheet.write(row, 0, "Colours", "heading")
    for offset, (style, meaning) in enumerate(
        (
            ("input", "An input: change it."),
            ("live", "A live formula. It needs the Lifesheet add-in to recalculate."),
        ),
        1,
    ):
        sheet.rows(row + offset, [[None, meaning]], (style, "indent"))
    sheet.write(row + 4, 0, "Data and sources", "heading")
    for offset, note in enumerate(notes, 5):
        sheet.paragraph(row + offset, note)
    return sheet
