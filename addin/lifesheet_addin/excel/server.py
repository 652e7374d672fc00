"""What the add-in's VBA calls, through xlwings' CallUDF.

Each entry takes one array and returns rows. xlwings' own conversions are switched off, because they
turn an error cell into a blank.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import xlwings

from lifesheet.cells.values.cell import ORIGIN_1900, ORIGIN_1904, Rows, as_rows, is_error
from lifesheet.errors import InputError
from lifesheet_addin.excel.ledger import Block, Ledger
from lifesheet_addin.excel.sheets import ExcelSheets
from lifesheet_addin.excel.variants import argument_value, cell_value
from lifesheet_addin.spreadsheet import calls, reasons
from lifesheet_addin.spreadsheet.dialogue import Conversation, SelectedCell
from lifesheet_addin.spreadsheet.dispatch import press
from lifesheet_addin.spreadsheet.formula_calls import is_one_call
from lifesheet_addin.spreadsheet.formulas import functions_in, repaired

# Excel complains of a call that has not returned in about a minute, so a long one is asked for in turns.
_TURN_SECONDS = 1.0
_UNRECORDED = (
    "This error was calculated before the workbook was opened or saved under this name. "
    "Press Ctrl+Alt+F9, or select the cell and choose Explain cell."
)

_ledger = Ledger()
_calculator = ThreadPoolExecutor(1)
_unfinished: list[Future[Rows]] = []
_conversations: list[Conversation] = []


class _ExcelConversation(Conversation):
    place_dialog_confirms = False

    @property
    def sheets(self) -> ExcelSheets:
        return ExcelSheets(self.request, _ledger)

    def selected_cell(self) -> SelectedCell:
        with _ledger.watching() as watched:
            facts = self.request("cell")
        if not facts:
            raise InputError("Select a cell of a worksheet first.")
        sheet, row, column, formula_row, formula_column, formula, value, address, is_fixed = facts
        made = [pair for pair in watched if pair[0].holds(Block(sheet, formula_row, formula_column))]
        block = made[-1][0] if made else Block(sheet, row, column)
        called = [call for _, call in made[-len(functions_in(formula)) :]]
        return SelectedCell(
            f"{sheet.partition(']')[2]}!{address}",
            formula,
            cell_value(value),
            called,
            row - block.row,
            column - block.column,
            block.room if is_fixed or not called else called[-1].verdict.shape,
        )


def _entry(body: Callable[..., Rows | None]) -> Any:
    def entry(inputs: Any) -> Rows:
        rows = body(*inputs)
        # CallUDF would flatten a single row. With a spare one, VBA always gets two dimensions.
        return [[""], ["wait"]] if rows is None else [*rows, [""] * len(rows[0])]

    entry.__name__ = body.__name__
    return xlwings.func(xlwings.arg("inputs", "raw")(xlwings.ret("raw")(entry)))


@_entry
def calculate(name: str, caller: tuple[Any, ...], arguments: tuple[Any, ...]) -> Rows | None:
    """`caller` ends in its date system and then, only if it cannot spill, its formula."""
    _unfinished[:] = [_calculator.submit(_calculated, name, arguments, Block(*caller[:5]), *caller[5:])]
    return _result_if_ready()


@_entry
def resume(_: Any) -> Rows | None:
    return _result_if_ready()


def _result_if_ready() -> Rows | None:
    return _unfinished.pop().result() if wait(_unfinished, _TURN_SECONDS).done else None


def _calculated(name: str, arguments: Any, block: Block, from_1904: bool, fixed_formula: str = "") -> Rows:
    origin = ORIGIN_1904 if from_1904 else ORIGIN_1900
    call = calls.perform(name, [argument_value(value) for value in arguments], origin)
    _ledger.record(block, call)
    shape = call.verdict.shape
    if not shape.is_one_cell and _ledger.refuses(block):
        return [[None]]
    if fixed_formula and shape.exceeds(block.room) and is_one_call(fixed_formula):
        # Only the outermost call must fit, and only its name tells it from those inside.
        return [[None]] if functions_in(fixed_formula)[0] == name else call.rows_for_host()
    return call.rows_for_host()


@_entry
def why(*facts: Any) -> Rows:
    """The reason for a cell's error, or its notes if it has none."""
    return [[_reason(*facts).text]]


@_entry
def leads(*facts: Any) -> Rows:
    """Where else to look for an error's cause: in a name that hides a function, or a row of a reference."""
    reason = _reason(*facts)
    return [
        ["kind", "text", "more"],
        *(["name", name, reasons.hidden_function(name)] for name in functions_in(facts[5])),
        *(["reference", text, reason.row + 1] for text in reason.leads),
    ]


def _reason(
    sheet: str,
    row: int,
    column: int,
    formula_row: int,
    formula_column: int,
    formula: str,
    value: Any,
    _: str,
    is_fixed: bool = False,
) -> reasons.Reason:
    shown = str(cell_value(value)) if type(value) is int and is_error(cell_value(value)) else ""
    names = functions_in(formula)
    found = _ledger.latest(Block(sheet, formula_row, formula_column), names) if names else None
    if not shown:
        return reasons.Reason(reasons.notes(found[1] if found else ()))
    if not found:
        return reasons.Reason(reasons.HOST_ERRORS.get(shown, _UNRECORDED if names else reasons.NOT_OURS))
    block, verdicts = found
    room = block.room if is_fixed else verdicts[-1].shape
    return reasons.why(formula, room, verdicts, row - block.row, column - block.column, shown)


@_entry
def unfitted(_: Any) -> Rows:
    """A header, then the workbooks that have been given a table since their results were fitted."""
    return [["workbook"], *([name] for name in _ledger.unfitted_books())]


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
