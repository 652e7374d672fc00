"""A book that remembers what is written to it, whoever writes it, and ends with its own fingerprint."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet_workbooks.pack import fingerprint
from lifesheet_workbooks.pack.fingerprint import (
    Cells,
    Content,
    Results,
    formula_token,
    number_token,
    text_token,
)
from lifesheet_workbooks.pack.formulas.calculator import FIRST_SERIAL_DATE, as_values
from lifesheet_workbooks.writing.book import Book, Formula, Sheet, stored
from lifesheet_workbooks.writing.bulk import BulkColumn
from lifesheet_workbooks.writing.style import FONT, STYLES

COLUMN_NOTE = "column_note"
"""A style of the pack's own: small words that sit on a heading."""
_FINGERPRINT_TOP = 3


class RecordingBook(Book):
    """Numbers are written with 15 digits, so that saving the file again cannot round them another way."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.content = Content()

    def format(self, style: str) -> Any:
        if style.startswith(COLUMN_NOTE) and style not in self._formats:
            look = FONT | STYLES["note"] | STYLES[style.split()[1]] | {"font_size": 8, "text_wrap": True}
            self._formats[style] = self.workbook.add_format(look)
        return super().format(style)

    def sheet(self, name: str, widths: Sequence[float] = (), *, landscape: bool = True) -> Sheet:
        sheet = _RecordingSheet(self, name, widths, landscape)
        self.content.sheets[name] = sheet.cells
        self.sheets.append(sheet)
        return sheet

    def define(self, name: str, reference: str) -> None:
        super().define(name, reference)
        self.content.names[name.lower()] = reference

    def seal(self) -> str:
        """Add the Fingerprint sheet, and return the fingerprint. Only free cells may be written after it."""
        entries = fingerprint.entries(self.content)
        sheet = self.sheet(fingerprint.SHEET, (10, 32, 70), landscape=False)
        sheet.title(
            "Fingerprint",
            "For Lifesheet's verify command: each sheet's hash, the defined names, and codes that locate a "
            "change.",
        )
        sheet.header(_FINGERPRINT_TOP, ("Entry", "Of", "Value"), ("text",) * 3)
        readable = [entry for entry in entries if entry[0] in ("SHA-256", "Name")]
        row = sheet.rows(_FINGERPRINT_TOP + 1, readable, ("text",))
        sheet.rows(row, entries[len(readable) :], ("text note",))
        sheet.worksheet.print_area(0, 0, _FINGERPRINT_TOP + len(self.sheets) - 1, 2)
        return fingerprint.pack_fingerprint(self.content)


class _RecordingSheet(Sheet):
    def __init__(self, book: Book, name: str, widths: Sequence[float], landscape: bool) -> None:
        super().__init__(book, name, widths, landscape)
        self.cells: dict[int, Cells] = {}

    def write(self, row: int, column: int, value: Any, style: str = "general") -> None:
        held = stored(value.value if isinstance(value, Formula) else value)
        held = float(held) if isinstance(held, int) else held
        if isinstance(value, Formula):
            token = formula_token(value.text, row, column)
        elif isinstance(held, float) and not math.isnan(held):
            token = number_token(held)
            value = float(token[1:]) if isinstance(value, float) else value
        else:
            token = text_token(held) if isinstance(held, str) else ""
        self.cells.setdefault(column, Cells()).put(row, [token], [held])
        super().write(row, column, value, style)

    def bulk(self, row: int, columns: Sequence[BulkColumn]) -> None:
        written = []
        for number, column in enumerate(columns):
            cells, count = self.cells.setdefault(number, Cells()), len(column.values)
            if column.formula:
                tokens = [formula_token(column.formula.replace("{row}", str(row + 1)), row, number)] * count
                cells.results = Results.of_column(as_values(column.values))
            else:
                values, tokens = _as_saved(column.values)
                column = replace(column, values=values)
            cells.put(row, tokens, [None] * count)
            written.append(column)
        super().bulk(row, written)


def _as_saved(values: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The values to write, and their tokens."""
    if values.dtype.kind == "O":
        known = {text: text_token(text) for text in set(values.tolist())}
        return values, list(map(known.__getitem__, values.tolist()))
    distinct, position = np.unique(as_values(values), return_inverse=True)
    each = [number_token(number) if number == number else "" for number in distinct.tolist()]
    tokens = np.array(each, object)[position]
    if values.dtype.kind == "M":
        for early in np.flatnonzero(values < FIRST_SERIAL_DATE):
            tokens[early] = text_token(str(values[early]))
    elif values.dtype.kind == "f":
        values = np.array([float(token[1:] or "nan") for token in each])[position]
    return values, tokens.tolist()
