"""What LIFESHEET_WHY, Explain cell and Check workbook say of a cell, from the calls that its formula made."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lifesheet.notices import Notice
from lifesheet_addin.spreadsheet.calls import Verdict
from lifesheet_addin.spreadsheet.formula_calls import is_one_call, written_calls
from lifesheet_addin.spreadsheet.formulas import functions_in
from lifesheet_workbooks.reading.extents import Shape

NOT_OURS = (
    "No Lifesheet function failed in this cell. The error comes from the rest of its formula, "
    "or from a cell that it refers to."
)
HOST_ERRORS = {
    "#NAME?": "A name in this formula is not known. Check its spelling, then choose Repair links.",
    "#SPILL!": "The result needs more cells than are free. Clear the cells below and beside this one.",
}
PADDED = "This #N/A pads an array that is larger than its result. Choose Fit results."
_QUOTES_AN_ERROR = re.compile(r"#[A-Z]")
_REFERENCE = re.compile(r"(?:'(?:[^']|'')*'|[\w$.!:#])+")


@dataclass(frozen=True)
class Reason:
    """Where a call only passed an error on, `leads` are its references: the cause lies in one of them.

    `row` is then the row to look in, from 0, or -1 for any.
    """

    text: str
    leads: tuple[str, ...] = ()
    row: int = -1


def why(
    formula: str, room: Shape, verdicts: Sequence[Verdict], row: int, column: int, shown: str = ""
) -> Reason:
    """The innermost cause of the error `shown` at that place of the `room` cells that hold a formula."""
    if shown in HOST_ERRORS:
        return Reason(HOST_ERRORS[shown])
    if not verdicts:
        return Reason(NOT_OURS)
    result = verdicts[-1].shape
    if shown == "#N/A" and (row >= result.rows or column >= result.columns) and not room.is_one_cell:
        return Reason(PADDED)
    if result.exceeds(room) and is_one_call(formula):
        return Reason(no_room(verdicts[-1].name, result))
    failed = [verdict for verdict in verdicts if verdict.reasons]
    if not failed:
        is_cut = result.exceeds(room) and not room.is_one_cell
        return Reason(no_room(verdicts[-1].name, result) if is_cut else NOT_OURS)
    here = [verdict for verdict in failed if verdict.shape.rows > 1 and (row, column) in verdict.reasons]
    whole = [verdict for verdict in failed if verdict.shape.rows == 1]
    suspects = [verdict for verdict in failed if verdict in here or verdict in whole] if here else failed
    causes = [verdict for verdict in suspects if not _passes_on(verdict, _place(verdict, row, column))]
    verdict = causes[-1] if causes else suspects[0]
    place = _place(verdict, row, column)
    if causes:
        return Reason(error_text(verdict, place))
    given = (text for call in written_calls(formula) if call.name == verdict.name for text in call.arguments)
    leads = tuple(text for text in given if _REFERENCE.fullmatch(text) and not text[0].isdigit())
    return Reason(error_text(verdict, place), leads, place[0] if verdict.shape.rows > 1 else -1)


def _place(verdict: Verdict, row: int, column: int) -> tuple[int, int]:
    """That place, or else the first error's: the formula may have summed or moved the result."""
    return (row, column) if (row, column) in verdict.reasons else next(iter(verdict.reasons))


def _passes_on(verdict: Verdict, place: tuple[int, int]) -> bool:
    return verdict.was_given_an_error and bool(_QUOTES_AN_ERROR.search(verdict.reasons[place]))


def error_text(verdict: Verdict, place: tuple[int, int]) -> str:
    where = f", result row {place[0] + 1}" if verdict.shape.rows > 1 else ""
    return f"{verdict.name}{where}: {verdict.reasons[place]}"


def no_room(name: str, result: Shape) -> str:
    return (
        f"{name}: the result needs {result}, which are not free. Clear the cells below and beside it, "
        "unprotect the sheet if need be, and choose Fit results."
    )


def notice_text(verdict: Verdict, notice: Notice) -> str:
    return f"{verdict.name}: {notice.text}"


def notes(verdicts: Sequence[Verdict]) -> str:
    """For a cell without an error: what its calls inferred or doubt, warnings first."""
    given = [(notice, verdict) for verdict in verdicts for notice in verdict.notices]
    given.sort(key=lambda pair: not pair[0].is_warning)
    texts = (f"{'Warning' if n.is_warning else 'Note'}. {notice_text(verdict, n)}" for n, verdict in given)
    return " ".join(dict.fromkeys(texts))


def hidden_function(name: str) -> str:
    return (
        f"The defined name {name} hides the function {name.upper()} in this workbook. "
        f"Rename it, to {name}_Data for example, and choose Repair links."
    )


def hiding(formula: str, names: Iterable[str]) -> str | None:
    """The reason, if one of a workbook's names hides a function that the formula calls."""
    called = functions_in(formula)
    return next((hidden_function(name) for name in names if name.upper() in called), None)
