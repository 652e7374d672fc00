"""Formulas where they stand: the cells that hold each, and the cells that it refers to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from com.sun.star.uno import Exception as UnoException

from .cells import origins, spreadsheets
from .ranges import shortened, used_part, values_of
from .worker_pipe import LINE


def holder(cell: Any) -> Any:
    """The cells of the array formula that a cell lies in, or else the cell."""
    if not cell.getArrayFormula():
        return cell
    sheet = cell.Spreadsheet
    top, left, bottom, right = extent(believed_array(cell))

    def belongs(row: int, column: int) -> bool:
        try:
            other = sheet.getCellByPosition(column, row)
        except UnoException:
            return False
        return bool(other.getArrayFormula()) and extent(believed_array(other))[:2] == (top, left)

    bottom = _last(top, bottom, lambda row: belongs(row, left))
    right = _last(left, right, lambda column: belongs(top, column))
    return sheet.getCellRangeByPosition(left, top, right, bottom)


def believed_array(cell: Any) -> Any:
    """Once a name that it uses is redefined, Calc takes an array to be the size of its result."""
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    return cursor


def _last(first: int, guess: int, belongs: Callable[[int], bool]) -> int:
    while guess > first and not belongs(guess):
        guess -= 1
    while belongs(guess + 1):
        guess += 1
    return guess


def extent(block: Any) -> tuple[int, int, int, int]:
    """Top, left, bottom and right."""
    address = block.RangeAddress
    return address.StartRow, address.StartColumn, address.EndRow, address.EndColumn


def plain(formula: str) -> str:
    return formula[1:-1] if formula.startswith("{=") else formula


def formula_facts(context: Any, cell: Any) -> dict[str, Any]:
    """A cell's formula and its place there, with the values of its operands that are references or names."""
    formula = plain(cell.Formula)
    top, left, bottom, right = extent(holder(cell))
    wanted, is_one_call = LINE.ask("operands", formula)
    found = {text: referred(context, cell, text) for text in wanted}
    operands = {text: values_of(block) for text, block in found.items() if block is not None}
    return {
        "formula": formula,
        "operands": {text: shortened(rows) for text, rows in operands.items()},
        "origins": origins(context),
        "room": [bottom - top + 1, right - left + 1],
        "corner": [top, left],
        "can_be_repeated": is_one_call and len(operands) == len(wanted),
    }


def referred(context: Any, cell: Any, text: str) -> Any:
    # A sheet gives the cells of a reference or a name only if they lie on it.
    for sheet in _sheets(context, cell):
        with suppress(UnoException):
            return used_part(sheet.getCellRangeByName(text))
    return None


def _sheets(context: Any, cell: Any) -> Iterator[Any]:
    yield cell.Spreadsheet
    for document in documents_of(context, cell):
        yield from document.Sheets


def documents_of(context: Any, cell: Any) -> Iterator[Any]:
    """A cell's document, which only its sheet's drawing page identifies."""
    number = cell.CellAddress.Sheet
    for document in spreadsheets(context):
        sheets = document.Sheets
        if number < sheets.Count and sheets.getByIndex(number).DrawPage == cell.Spreadsheet.DrawPage:
            yield document
