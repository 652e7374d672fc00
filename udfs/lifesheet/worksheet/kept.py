"""Filling a formula down repeats most of its arguments. Here they are recognised, and so read once.

A range is known by its exact cells and never by its address, so nothing that is kept can go stale.
"""

import marshal
import threading
from collections.abc import Callable, Hashable
from functools import wraps
from itertools import count
from typing import Any, Generic, TypeVar

from lifesheet import notices
from lifesheet.cells.values.cell import Rows, as_rows
from lifesheet.tables import Curve, MortalityTable

_T = TypeVar("_T")
LARGEST_KEPT_CELLS = 50_000
_serials = count()


class Kept(Generic[_T]):
    """The values used most recently, each with the notices that making it gave."""

    def __init__(self, most: int, weight: Callable[[_T], int] = lambda _: 1) -> None:
        self._room, self._weight = most, weight
        self._values: dict[Hashable, tuple[_T, list[notices.Notice]]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], _T]) -> _T:
        with self._lock:
            if found := self._values.pop(key, None):
                self._values[key] = found
        if found:
            notices.repeat(found[1])
            return found[0]
        try:
            with notices.collecting() as given:
                value = make()
        finally:
            notices.repeat(given)
        with self._lock:
            if key not in self._values:
                self._values[key] = value, given
                self._room -= self._weight(value)
            while self._room < 0:
                self._room += self._weight(self._values.pop(next(iter(self._values)))[0])
        return value


class KeptRange(list[list[Any]]):
    """Rows that nobody changes, so that their serial number can stand for them."""

    def __init__(self, rows: Rows) -> None:
        super().__init__(rows)
        self.serial = next(_serials)


_ranges: Kept[KeptRange] = Kept(64)


def recognised(value: Any, rows_of: Callable[[Any], Rows] = as_rows) -> Any:
    """A range as the `KeptRange` that the same cells gave before. One that cannot be kept is just rows."""
    if isinstance(value, KeptRange) or not isinstance(value, list | tuple):
        return value
    width = len(value[0]) if value and isinstance(value[0], list | tuple) else 1
    if not 1 < len(value) * width <= LARGEST_KEPT_CELLS:
        return rows_of(value)
    try:
        # Unlike ==, this tells TRUE from 1. Version 2 does not depend on which cells are one object.
        cells = marshal.dumps(value, 2)
    except ValueError:
        return rows_of(value)
    return _ranges.get((cells, rows_of), lambda: KeptRange([list(row) for row in rows_of(value)]))


def one_cell(value: Any) -> Any:
    """The content of a range of one cell; anything else as it is."""
    if type(value) is list and len(value) == 1 and type(value[0]) is list and len(value[0]) == 1:
        return value[0][0]
    return value


def identity(value: Any) -> tuple[Any, Any] | None:
    """Equal only for arguments that mean the same. None for one that might change, or is too large."""
    kind = type(value := one_cell(value))
    if value is None or kind in (float, str, int, bool, MortalityTable, Curve):
        return kind, value
    return (kind, value.serial) if kind is KeptRange else None


def read_once(read: Callable[[Any, str], _T]) -> Callable[[Any, str], _T]:
    """A reader that keeps what it made of an argument. Its results must be immutable."""
    readings: Kept[_T] = Kept(64)

    @wraps(read)
    def kept_read(value: Any, name: str) -> _T:
        key = identity(value := recognised(value))
        return read(value, name) if key is None else readings.get((key, name), lambda: read(value, name))

    return kept_read
