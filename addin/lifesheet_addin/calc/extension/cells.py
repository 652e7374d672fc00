"""Worksheet functions: arguments to the worker, and its answer back as cell values."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from com.sun.star.uno import Exception as UnoException

from .worker_pipe import LINE, Fault

# Calc keeps an error as a NaN that carries its code, and 519 is #VALUE!.
VALUE_ERROR = struct.unpack("<d", struct.pack("<Q", 0x7FF8000000000000 + 519))[0]
_USUAL_ORIGIN = (1899, 12, 30)


def calculate(context: Any, name: str, given: Sequence[Any]) -> Any:
    try:
        rows = LINE.ask("calculate", name, [_plain(value) for value in given], origins(context))
    except Fault:
        return VALUE_ERROR
    return _result([[VALUE_ERROR if cell is None else cell for cell in row] for row in rows])


def reasons(context: Any, given: Any) -> Any:
    """LIFESHEET_WHY. Each formula is repeated once, however many of its cells are asked about."""
    if not hasattr(given, "getCellRange"):
        return "Give LIFESHEET_WHY a reference to the cell that shows the error."
    block = _used_part(given.getCellRange())
    values = block.getDataArray()
    texts = [[""] * len(row) for row in values]
    formulas: dict[str, tuple[Any, list[Any], list[tuple[int, int]]]] = {}
    for down, row in enumerate(values):
        for across in (column for column, value in enumerate(row) if value is None):
            cell = block.getCellByPosition(across, down)
            first, *place = formula_cell(cell)
            _, places, targets = formulas.setdefault(first.AbsoluteName, (first, [], []))
            places.append([*place, cell.String])
            targets.append((down, across))
    try:
        for first, places, targets in formulas.values():
            for number, text in enumerate(LINE.ask("why", formula_facts(context, first), places)):
                texts[targets[number][0]][targets[number][1]] = text
    except Fault as fault:
        return str(fault)
    return _result(texts)


def formula_cell(cell: Any) -> tuple[Any, int, int]:
    """The first cell of the array formula that `cell` lies in, or itself; and its row and column there."""
    if not cell.getArrayFormula():
        return cell, 0, 0
    block = array_of(cell)
    here, corner = cell.CellAddress, block.RangeAddress
    return block.getCellByPosition(0, 0), here.Row - corner.StartRow, here.Column - corner.StartColumn


def array_of(cell: Any) -> Any:
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    return cursor


def formula_of(cell: Any) -> str:
    formula: str = cell.Formula
    return formula[1:-1] if formula.startswith("{=") else formula


def formula_facts(context: Any, cell: Any) -> dict[str, Any]:
    """A formula, with the values of those of its operands that are references or names."""
    formula = formula_of(cell)
    found = {text: _referred(context, cell, text) for text in LINE.ask("operands", formula)}
    operands = {text: block.getDataArray() for text, block in found.items() if block is not None}
    return {"formula": formula, "operands": operands, "origins": origins(context)}


def origins(context: Any) -> list[tuple[int, int, int]]:
    """Day 0 of the open spreadsheets."""
    days = [document.NullDate for document in _spreadsheets(context)]
    return sorted({(day.Year, day.Month, day.Day) for day in days}) or [_USUAL_ORIGIN]


def _spreadsheets(context: Any) -> list[Any]:
    """Unlike the desktop's list, this has any document that is still loading."""
    documents = context.getByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
    return [document for document in documents if hasattr(document, "calculateAll")]


def _referred(context: Any, cell: Any, text: str) -> Any:
    # A sheet gives the cells of a reference or a name only if they lie on it.
    for sheet in _sheets(context, cell):
        with suppress(UnoException):
            return _used_part(sheet.getCellRangeByName(text))
    return None


def _sheets(context: Any, cell: Any) -> Iterator[Any]:
    """The cell's own sheet, then those of its document, which only its drawing page identifies."""
    yield cell.Spreadsheet
    number = cell.CellAddress.Sheet
    for document in _spreadsheets(context):
        sheets = document.Sheets
        if number < sheets.Count and sheets.getByIndex(number).DrawPage == cell.Spreadsheet.DrawPage:
            yield from sheets


def _plain(value: Any) -> Any:
    return _used_part(value.getCellRange()).getDataArray() if hasattr(value, "getCellRange") else value


def _used_part(block: Any) -> Any:
    """Whole columns end at the sheet's last used row."""
    address = block.RangeAddress
    if address.StartRow > 0 or address.EndRow < 1_048_575:
        return block
    cursor = block.Spreadsheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    return block.getCellRangeByPosition(
        0, 0, address.EndColumn - address.StartColumn, cursor.RangeAddress.EndRow
    )


def _result(rows: Sequence[Sequence[Any]]) -> Any:
    cells = tuple(tuple(float(cell) if isinstance(cell, bool) else cell for cell in row) for row in rows)
    return cells[0][0] if len(cells) == 1 and len(cells[0]) == 1 else cells
