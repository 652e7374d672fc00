"""Calls with arguments as the extension sends them. In a range, None stands for an error cell."""

import datetime
import math
from typing import Any, get_args

from lifesheet.cells.values.cell import CellError, Rows
from lifesheet.errors import InputError
from lifesheet.worksheet import arguments as kinds
from lifesheet.worksheet.declaration import Argument
from lifesheet.worksheet.kept import KeptRange
from lifesheet.worksheet.padding import PADDING
from lifesheet_addin.spreadsheet import calls
from lifesheet_addin.spreadsheet.catalogue import functions
from lifesheet_addin.spreadsheet.formula_calls import constant, written_calls

_NEVER_ZERO = [
    get_args(kind)[1]
    for kind in (kinds.Text, kinds.EachText, kinds.Date, kinds.EachDate, kinds.Mortality, kinds.Block)
]
_SENT_FOR_PADDING = "\0"
_kept: dict[int, KeptRange] = {}


def keep(number: int, rows: Rows, others: list[int]) -> None:
    """Until the extension leaves it out of `others`, it will send this number in place of these rows."""
    for unwanted in _kept.keys() - others:
        del _kept[unwanted]
    _kept[number] = KeptRange(_argument(rows))


def perform(name: str, given: list[Any], origins: list[list[int]]) -> calls.Call:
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
    if isinstance(value, dict):
        return _kept[value["kept"]]
    if isinstance(value, list):
        return [
            [cell if type(cell) is float and cell == cell else _cell(cell) for cell in row] for row in value
        ]
    return None if value is None else _cell(value)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return PADDING if value == _SENT_FOR_PADDING else value or None
    return CellError("#VALUE!") if value is None or math.isnan(value) else float(value)


def calls_of(cell: dict[str, Any], *, partly: bool = False) -> list[calls.Call]:
    """The calls of a formula, made again: those that were watched, or else those written in it.

    With `partly`, a call with an argument that only Calc can calculate is left out, and not an error.
    """
    if "calls" in cell:
        return [perform(name, given, cell["origins"]) for name, given in cell["calls"]]
    known = dict(cell["operands"])
    made = []
    for call in written_calls(cell["formula"]):
        if unknown := [text for text in call.arguments if text not in known and constant(text) is None]:
            if partly:
                continue
            if unknown[0].isidentifier():
                raise InputError(
                    f"{unknown[0]} is not the name of a range. Check its spelling, or define it."
                )
            raise InputError(
                f"In Calc, the calculated argument {unknown[0]} cannot be followed from here. "
                "Use Explain cell on an unprotected sheet, or move that argument to a cell."
            )
        given = [known[text] if text in known else constant(text) for text in call.arguments]
        made.append(perform(call.name, given, cell["origins"]))
        rows = made[-1].rows_for_host()
        known[call.text] = rows[0][0] if rows[0][0] is not None and len(rows) * len(rows[0]) == 1 else rows
    return made
