"""One call of a worksheet function on a host's behalf: its result, its errors and its notices."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lifesheet import notices
from lifesheet.cells.values.cell import ORIGIN_1900, Rows, as_rows, is_error
from lifesheet.cells.values.dates import serials_from
from lifesheet.errors import InputError
from lifesheet.notices import Notice
from lifesheet.worksheet.kept import Kept, identity
from lifesheet_addin.spreadsheet.catalogue import functions
from lifesheet_addin.spreadsheet.faults import plain_message
from lifesheet_workbooks.reading.extents import Shape


@dataclass(frozen=True, slots=True)
class Verdict:
    """What is worth keeping of a call. `reasons` are those of its errors, by (row, column) of its result."""

    name: str
    shape: Shape
    reasons: dict[tuple[int, int], str]
    notices: tuple[Notice, ...] = ()
    was_given_an_error: bool = False


@dataclass(frozen=True)
class Call:
    """`rows` holds numbers, flags, text and an `InputError` for each error. Day 0 is `origin`."""

    name: str
    arguments: Sequence[Any]
    rows: Rows
    origin: datetime.date = ORIGIN_1900
    notices: tuple[Notice, ...] = ()

    @cached_property
    def verdict(self) -> Verdict:
        reasons = {
            (down, across): str(cell)
            for down, row in enumerate(self.rows)
            for across, cell in enumerate(row)
            if isinstance(cell, Exception)
        }
        cells = (cell for value in self.arguments for row in as_rows(value) for cell in row)
        inherited = bool(reasons) and any(map(is_error, cells))
        return Verdict(self.name, Shape.of(self.rows), reasons, self.notices, inherited)

    def rows_for_host(self) -> Rows:
        """The result with None for each error: no text or number can be mistaken for that."""
        return [[None if isinstance(cell, Exception) else cell for cell in row] for row in self.rows]


def _cells_held(call: Call) -> int:
    ranges = (value for value in (call.rows, *call.arguments) if isinstance(value, list))
    return 100 + sum(len(rows) * len(rows[0]) for rows in ranges)


_recent: Kept[Call] = Kept(2_000_000, _cells_held)


def perform(name: str, arguments: Sequence[Any], origin: datetime.date = ORIGIN_1900) -> Call:
    """Call a function. Nothing is raised: a failure of any kind is an error in the result."""
    key = (name, origin, *map(identity, arguments))
    try:
        if None in key:
            return _performed(name, arguments, origin)
        return _recent.get(key, lambda: _performed(name, arguments, origin))
    except Exception as error:
        return refused(name, plain_message(error), arguments)


def _performed(name: str, arguments: Sequence[Any], origin: datetime.date) -> Call:
    if name not in functions():
        raise InputError("this version of Lifesheet has no such function. Run: lifesheet addin install")
    with serials_from(origin), notices.collecting() as given:
        result = functions()[name](*arguments)
    rows = [[_cell(cell, origin) for cell in row] for row in as_rows(result)]
    return Call(name, arguments, rows, origin, tuple(given))


def refused(name: str, reason: str, arguments: Sequence[Any] = ()) -> Call:
    return Call(name, arguments, [[InputError(reason)]])


def _cell(value: Any, origin: datetime.date) -> Any:
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return float(value.toordinal() - origin.toordinal())
    return value if isinstance(value, str | bool | Exception) else float(value)
