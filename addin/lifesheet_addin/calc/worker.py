"""What the extension asks of Lifesheet's Python."""

from collections.abc import Callable
from functools import partial
from typing import Any

from lifesheet.cells.values.cell import CellError, Rows
from lifesheet.errors import InputError
from lifesheet_addin.calc.calling import calls_of, keep, perform
from lifesheet_addin.calc.sheets import CalcSheets
from lifesheet_addin.spreadsheet import formula_calls, reasons
from lifesheet_addin.spreadsheet.dialogue import Conversation, SelectedCell
from lifesheet_addin.spreadsheet.dispatch import press
from lifesheet_addin.spreadsheet.faults import plain_message
from lifesheet_addin.spreadsheet.formulas import repaired
from lifesheet_workbooks.reading.extents import Shape

_conversations: list[Conversation] = []


class _CalcConversation(Conversation):
    place_dialog_confirms = True

    @property
    def sheets(self) -> CalcSheets:
        return CalcSheets(self.request)

    def selected_cell(self) -> SelectedCell:
        if not (cell := self.request("cell")):
            raise InputError("Select a cell of a spreadsheet first.")
        value = CellError(cell["shown"]) if cell["value"] is None else cell["value"]
        return SelectedCell(
            cell["address"],
            cell["formula"],
            value,
            calls_of(cell),
            cell["row"],
            cell["column"],
            Shape(*cell["room"]),
        )


def calculate(name: str, arguments: list[Any], origins: list[list[int]]) -> Rows:
    return perform(name, arguments, origins).rows_for_host()


def why(cell: dict[str, Any], places: list[list[Any]], names: list[str]) -> list[tuple[Any, ...]]:
    """A `Reason` for each place (row, column, any error shown) in the result of one formula."""
    known = reasons.hiding(cell["formula"], names)
    try:
        verdicts = [call.verdict for call in calls_of(cell)]
    except InputError as error:
        verdicts, known = [call.verdict for call in calls_of(cell, partly=True)], known or str(error)
    notes, room = reasons.notes(verdicts), Shape(*cell["room"])
    found = (
        reasons.why(cell["formula"], room, verdicts, row, column, shown)
        if shown and not known
        else reasons.Reason(known if shown and known else notes)
        for row, column, shown in places
    )
    return [(reason.text, reason.leads, reason.row) for reason in found]


def operands(formula: str) -> tuple[list[str], bool]:
    """The arguments that only Calc can evaluate, and whether the formula is just one call."""
    return formula_calls.operands(formula), formula_calls.is_one_call(formula)


def repairs(formulas: list[str]) -> list[str | None]:
    """For each formula, the text to enter instead, or None if it does not call Lifesheet."""
    return [mended and formula_calls.with_skips_spelt(mended) for mended in map(repaired, formulas)]


def start(command: str) -> list[str]:
    stop()
    _conversations.append(_CalcConversation(partial(press, command)))
    return step(None)


def step(reply: Any) -> list[str]:
    return _conversations[0].step(reply) if _conversations else ["done", "", ""]


def stop() -> None:
    while _conversations:
        _conversations.pop().stop()


_ENTRIES: dict[str, Callable[..., Any]] = {
    entry.__name__: entry for entry in (calculate, keep, why, operands, repairs, start, step, stop)
}


def answer(entry: str, *inputs: Any) -> dict[str, Any]:
    try:
        return {"result": _ENTRIES[entry](*inputs)}
    except Exception as error:
        return {"fault": plain_message(error)}
