"""One call of a worksheet function on a host's behalf: its result, and the reason for any error in it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lifesheet.cells.values.cell import ORIGIN_1900, Rows, as_rows, is_error
from lifesheet.cells.values.dates import serials_from
from lifesheet.errors import InputError
from lifesheet_addin.spreadsheet.catalogue import functions
from lifesheet_addin.spreadsheet.faults import plain_message

NOT_OURS = (
    "No Lifesheet function failed in this cell. The error comes from the rest of its formula, "
    "or from a cell that it refers to."
)
HOST_ERRORS = {
    "#NAME?": "A name in this formula is not known. Check its spelling, then choose Repair links.",
    "#SPILL!": "The result needs more cells than are free. Clear the cells below and beside this one.",
}


@dataclass(frozen=True)
class Failure:
    """The errors of one call, by (row, column) of its result."""

    name: str
    reasons: dict[tuple[int, int], str]
    has_rows: bool
    inherited: bool  # An argument was itself an error, so the cause probably lies further in.

    def reason(self, row: int, column: int) -> str:
        """The reason at that place, or else the first: the formula may have summed or moved the result."""
        place = (row, column) if (row, column) in self.reasons else next(iter(self.reasons))
        where = f", result row {place[0] + 1}" if self.has_rows else ""
        return f"{self.name}{where}: {self.reasons[place]}"


@dataclass(frozen=True)
class Call:
    """`rows` holds numbers, flags, text and an `InputError` for each error. Day 0 is `origin`."""

    name: str
    arguments: Sequence[Any]
    rows: Rows
    origin: datetime.date = ORIGIN_1900

    @cached_property
    def failure(self) -> Failure | None:
        reasons = {
            (down, across): str(cell)
            for down, row in enumerate(self.rows)
            for across, cell in enumerate(row)
            if isinstance(cell, Exception)
        }
        if not reasons:
            return None
        inherited = any(is_error(cell) for value in self.arguments for row in as_rows(value) for cell in row)
        return Failure(self.name, reasons, len(self.rows) > 1, inherited)

    def rows_for_host(self) -> Rows:
        """The result with None for each error: no text or number can be mistaken for that."""
        return [[None if isinstance(cell, Exception) else cell for cell in row] for row in self.rows]


def perform(name: str, arguments: Sequence[Any], origin: datetime.date = ORIGIN_1900) -> Call:
    """Call a function. Nothing is raised: a failure of any kind is an error in the result."""
    try:
        if name not in functions():
            raise InputError("this version of Lifesheet has no such function. Run: lifesheet addin install")
        with serials_from(origin):
            result = functions()[name](*arguments)
        rows = [[_cell(cell, origin) for cell in row] for row in as_rows(result)]
    except Exception as error:
        return refused(name, plain_message(error), arguments)
    return Call(name, arguments, rows, origin)


def refused(name: str, reason: str, arguments: Sequence[Any] = ()) -> Call:
    return Call(name, arguments, [[InputError(reason)]])


def why(failures: Sequence[Failure | None], row: int, column: int, shown: str = "") -> str:
    """The reason for the error `shown` at that place of a result, from its calls, innermost first."""
    if shown in HOST_ERRORS:
        return HOST_ERRORS[shown]
    failed = [failure for failure in failures if failure]
    if not failed:
        return NOT_OURS
    causes = [failure for failure in failed if not failure.inherited] or failed
    here = [failure for failure in failed if failure.has_rows and (row, column) in failure.reasons]
    return next((f for f in reversed(here) if f in causes), (here or causes)[-1]).reason(row, column)


def _cell(value: Any, origin: datetime.date) -> Any:
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return float(value.toordinal() - origin.toordinal())
    return value if isinstance(value, str | bool | Exception) else float(value)
