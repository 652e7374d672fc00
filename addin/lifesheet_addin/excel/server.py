"""What the add-in's VBA calls, through xlwings' CallUDF.

Each entry takes one array and returns rows. xlwings' own conversions are switched off, because they
turn an error cell into a blank.
"""

import datetime
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import xlwings

from lifesheet.cells.values.cell import ORIGIN_1900, ORIGIN_1904, CellError, Rows, as_rows
from lifesheet.errors import InputError
from lifesheet_addin.excel.ledger import Block, Ledger
from lifesheet_addin.spreadsheet import calls
from lifesheet_addin.spreadsheet.dialogue import Conversation, SelectedCell
from lifesheet_addin.spreadsheet.dispatch import press
from lifesheet_addin.spreadsheet.formulas import functions_in, repaired

# COM gives an error value as an HRESULT: this base plus Excel's number for it.
_ERROR_BASE = 0x800A0000 - 2**32
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
_OMITTED = 0x80020004 - 2**32
_UNRECORDED = (
    "This error was calculated before the workbook was opened or saved under this name. "
    "Press Ctrl+Alt+F9, or select the cell and choose Explain cell."
)

_ledger = Ledger()
_conversations: list[Conversation] = []


class _ExcelConversation(Conversation):
    place_dialog_confirms = False

    def selected_cell(self) -> SelectedCell:
        with _ledger.watching() as watched:
            facts = self.request("cell")
        if not facts:
            raise InputError("Select a cell of a worksheet first.")
        sheet, row, column, formula_row, formula_column, formula, value, address = facts
        made = [pair for pair in watched if pair[0].holds(Block(sheet, formula_row, formula_column))]
        block = made[-1][0] if made else Block(sheet, row, column)
        count = len(functions_in(formula))
        return SelectedCell(
            f"{sheet.partition(']')[2]}!{address}",
            formula,
            _cell(value),
            [call for _, call in made[-count:]],
            row - block.row,
            column - block.column,
        )


def _entry(body: Callable[..., Rows]) -> Any:
    def entry(inputs: Any) -> Rows:
        rows = body(*inputs)
        # CallUDF would flatten a single row. With a spare one, VBA always gets two dimensions.
        return [*rows, [""] * len(rows[0])]

    entry.__name__ = body.__name__
    return xlwings.func(xlwings.arg("inputs", "raw")(xlwings.ret("raw")(entry)))


@_entry
def calculate(name: str, caller: tuple[Any, ...], arguments: tuple[Any, ...]) -> Rows:
    *place, from_1904 = caller
    origin = ORIGIN_1904 if from_1904 else ORIGIN_1900
    call = calls.perform(name, [_argument(value) for value in arguments], origin)
    _ledger.record(Block(*place), call)
    return call.rows_for_host()


@_entry
def why(
    sheet: str, row: int, column: int, formula_row: int, formula_column: int, formula: str, value: int, _: str
) -> Rows:
    if reason := calls.HOST_ERRORS.get(str(_cell(value))):
        return [[reason]]
    if not (names := functions_in(formula)):
        return [[calls.NOT_OURS]]
    if not (found := _ledger.latest(Block(sheet, formula_row, formula_column), names)):
        return [[_UNRECORDED]]
    block, failures = found
    return [[calls.why(failures, row - block.row, column - block.column)]]


@_entry
def start(command: str) -> Rows:
    _stop()
    _conversations.append(_ExcelConversation(partial(press, command)))
    return [_conversations[0].step()]


@_entry
def step(reply: Any) -> Rows:
    return [_conversations[0].step(reply) if _conversations else ["done", "", ""]]


@_entry
def stop(_: Any) -> Rows:
    _stop()
    return [[""]]


@_entry
def repairs(formulas: Any) -> Rows:
    """A header, then the place (from 1) and the mended text of each formula that calls Lifesheet."""
    return [["row", "column", "formula"]] + [
        [down, across, mended]
        for down, row in enumerate(as_rows(formulas), 1)
        for across, formula in enumerate(row, 1)
        if isinstance(formula, str) and (mended := repaired(formula))
    ]


def _stop() -> None:
    while _conversations:
        _conversations.pop().stop()


def _argument(value: Any) -> Any:
    if not isinstance(value, tuple):
        return _cell(value)
    # An array of one dimension, such as {1,2,3}, is a row.
    rows = value if value and isinstance(value[0], tuple) else (value,)
    return [[cell if type(cell) is float else _cell(cell) for cell in row] for row in rows]


def _cell(value: Any) -> Any:
    """Cells give only floats, text, flags and errors. The rest is what another macro may pass."""
    if isinstance(value, bool):
        return value
    if isinstance(value, int):
        if 2000 <= value - _ERROR_BASE < 2100:
            return CellError(_ERRORS.get(value - _ERROR_BASE, "#N/A"))
        return None if value == _OMITTED else float(value)
    if isinstance(value, datetime.datetime):
        return datetime.date(value.year, value.month, value.day)
    return float(value) if isinstance(value, Decimal) else value
