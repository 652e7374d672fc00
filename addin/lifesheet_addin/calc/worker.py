"""What the extension asks of Lifesheet's Python. In a range, None stands for an error cell."""

import datetime
import math
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from lifesheet.cells.values.cell import CellError, Rows
from lifesheet.errors import InputError
from lifesheet.worksheet import arguments as kinds
from lifesheet.worksheet.declaration import Argument
from lifesheet_addin.spreadsheet import calls
from lifesheet_addin.spreadsheet.catalogue import functions
from lifesheet_addin.spreadsheet.dialogue import Conversation, SelectedCell
from lifesheet_addin.spreadsheet.dispatch import press
from lifesheet_addin.spreadsheet.faults import plain_message
from lifesheet_addin.spreadsheet.formula_calls import constant, operands, with_skips_spelt, written_calls
from lifesheet_addin.spreadsheet.formulas import repaired

_NEVER_ZERO = [
    get_args(kind)[1]
    for kind in (kinds.Text, kinds.EachText, kinds.Date, kinds.EachDate, kinds.Mortality, kinds.Block)
]
_conversations: list[Conversation] = []


class _CalcConversation(Conversation):
    place_dialog_confirms = True

    def selected_cell(self) -> SelectedCell:
        if not (cell := self.request("cell")):
            raise InputError("Select a cell of a spreadsheet first.")
        value = CellError(cell["shown"]) if cell["value"] is None else cell["value"]
        return SelectedCell(
            cell["address"], cell["formula"], value, _repeated(cell), cell["row"], cell["column"]
        )


def calculate(name: str, arguments: list[Any], origins: list[list[int]]) -> Rows:
    return _perform(name, arguments, origins).rows_for_host()


def why(cell: dict[str, Any], places: list[list[Any]]) -> list[str]:
    """The reason for the error at each place (row, column, text shown) in the result of one formula."""
    try:
        failures = [call.failure for call in _repeated(cell)]
    except InputError as error:
        return [str(error)] * len(places)
    return [calls.why(failures, row, column, shown) for row, column, shown in places]


def repairs(formulas: list[str]) -> list[str | None]:
    """For each formula, the text to enter instead, or None if it does not call Lifesheet."""
    return [mended and with_skips_spelt(mended) for mended in map(repaired, formulas)]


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
    entry.__name__: entry for entry in (calculate, why, operands, repairs, start, step, stop)
}


def answer(entry: str, *inputs: Any) -> dict[str, Any]:
    try:
        return {"result": _ENTRIES[entry](*inputs)}
    except Exception as error:
        return {"fault": plain_message(error)}


def _perform(name: str, given: list[Any], origins: list[list[int]]) -> calls.Call:
    declared = functions()[name].arguments if name in functions() else ()
    arguments = [_argument(value) for value in given]
    for position, argument in enumerate(declared[: len(given)]):
        # Calc passes an argument that is left out as 0, just as it passes a 0 that is typed or calculated.
        if argument.optional and given[position] == 0 and argument.default != 0:
            if argument.kind not in _NEVER_ZERO:
                return calls.refused(name, _zero_or_omitted(argument))
            arguments[position] = None
    # Nor does it say which document is calling, so each open one's day 0 must give the same result.
    results = [calls.perform(name, arguments, datetime.date(*origin)) for origin in origins]
    if any(other.rows_for_host() != results[0].rows_for_host() for other in results[1:]):
        return calls.refused(name, "documents with different date systems are open. Close the others.")
    return results[0]


def _zero_or_omitted(argument: Argument) -> str:
    return (
        f'Calc cannot tell whether {argument.name} is 0 or left out. To leave it out, write "" or choose '
        'Repair links. For zero, write "0" or refer to a cell.'
    )


def _argument(value: Any) -> Any:
    if isinstance(value, list):
        return [
            [cell if type(cell) is float and cell == cell else _cell(cell) for cell in row] for row in value
        ]
    return None if value is None else _cell(value)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value or None
    return CellError("#VALUE!") if value is None or math.isnan(value) else float(value)


def _repeated(cell: dict[str, Any]) -> list[calls.Call]:
    """Make the calls of a formula again, with the operands that Calc evaluated."""
    known = dict(cell["operands"])
    made = []
    for call in written_calls(cell["formula"]):
        for text in call.arguments:
            if text not in known and constant(text) is None:
                raise InputError(
                    f"In Calc, the calculated argument {text} cannot be followed from here. "
                    "Use Explain cell on an unprotected sheet, or move that argument to a cell."
                )
        given = [known[text] if text in known else constant(text) for text in call.arguments]
        made.append(_perform(call.name, given, cell["origins"]))
        rows = made[-1].rows_for_host()
        known[call.text] = rows[0][0] if rows[0][0] is not None and len(rows) * len(rows[0]) == 1 else rows
    return made
