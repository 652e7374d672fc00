"""Worksheet functions: arguments to the worker, and its answer back as cell values."""

from __future__ import annotations

import struct
import time
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from .ranges import shortened, values_of
from .worker_pipe import LINE, SETTINGS, Fault

# Calc keeps an error as a NaN that carries its code, and 519 is #VALUE!.
VALUE_ERROR = struct.unpack("<d", struct.pack("<Q", 0x7FF8000000000000 + 519))[0]
_USUAL_ORIGIN = (1899, 12, 30)
_DATELESS = frozenset(SETTINGS["dateless"])


class Calculation:
    """Calc does not say which cell is calling, so commands learn of calls, and steer them, through this."""

    # The name, rows, columns and first cell of each table returned, and of those now being fitted.
    tables: ClassVar[set[tuple[str, int, int, Any]]] = set()
    being_fitted: ClassVar[set[tuple[str, int, int, Any]]] = set()
    last_call = 0.0
    watched: list[tuple[str, list[Any]]] | None = None
    refuses: Callable[[int, int], bool] | None = None


def calculate(context: Any, name: str, given: Sequence[Any]) -> Any:
    # Reading an argument may calculate other formulas, so all are read before any is sent.
    values = [_plain(value) for value in given]
    if Calculation.watched is not None:
        Calculation.watched.append((name, values))
    try:
        days = [_USUAL_ORIGIN] if name in _DATELESS else origins(context)
        rows = LINE.ask("calculate", name, [shortened(value) for value in values], days)
    except Fault:
        return VALUE_ERROR
    finally:
        Calculation.last_call = time.monotonic()
    if len(rows) > 1 or len(rows[0]) > 1:
        if Calculation.refuses and Calculation.refuses(len(rows), len(rows[0])):
            return VALUE_ERROR
        # What a command has Calc calculate must not call for another fitting.
        if Calculation.refuses is None and Calculation.watched is None:
            Calculation.tables.add((name, len(rows), len(rows[0]), rows[0][0]))
    return as_result([[VALUE_ERROR if cell is None else cell for cell in row] for row in rows])


def origins(context: Any) -> list[tuple[int, int, int]]:
    """Day 0 of the open spreadsheets."""
    days = [document.NullDate for document in spreadsheets(context)]
    return sorted({(day.Year, day.Month, day.Day) for day in days}) or [_USUAL_ORIGIN]


def spreadsheets(context: Any) -> list[Any]:
    """Unlike the desktop's list, this has any document that is still loading."""
    documents = context.getByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
    return [document for document in documents if hasattr(document, "calculateAll")]


def _plain(value: Any) -> Any:
    return values_of(value.getCellRange()) if hasattr(value, "getCellRange") else value


def as_result(rows: Sequence[Sequence[Any]]) -> Any:
    cells = tuple(tuple(float(cell) if isinstance(cell, bool) else cell for cell in row) for row in rows)
    return cells[0][0] if len(cells) == 1 and len(cells[0]) == 1 else cells
