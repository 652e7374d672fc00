"""An argument's values for the worker. A range that it has seen lately is sent as a number."""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import Any

from .worker_pipe import LINE

PADDING = "\0"
_NOT_AVAILABLE = 32767
_LAST_ROW = 1_048_575
_RANGES_KEPT = 24
_FEWEST_CELLS_KEPT, _MOST_CELLS_KEPT = 8, 50_000


def values_of(block: Any) -> Any:
    """None stands for an error, and `PADDING` for the #N/A with which Calc fills out a Lifesheet array."""
    block = used_part(block)
    rows = block.getDataArray()
    return rows if rows[-1][-1] is not None else _with_padding_marked(block, rows)


def used_part(block: Any) -> Any:
    """Whole columns end at the sheet's last used row."""
    address = block.getRangeAddress()
    if address.StartRow > 0 or address.EndRow < _LAST_ROW:
        return block
    last_row = used_end(block.Spreadsheet).EndRow
    return block.getCellRangeByPosition(0, 0, address.EndColumn - address.StartColumn, last_row)


def used_end(sheet: Any) -> Any:
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    return cursor.RangeAddress


def _with_padding_marked(block: Any, rows: Any) -> Any:
    def pads(down: int, across: int) -> bool:
        cell = block.getCellByPosition(across, down)
        return bool(cell.getError() == _NOT_AVAILABLE and _is_array_of_one_call(cell.Formula))

    height, width = len(rows), len(rows[0])
    if not pads(height - 1, width - 1):
        return rows
    while height and rows[height - 1].count(None) == width and pads(height - 1, 0):
        height -= 1
    while width and all(row[width - 1] is None for row in rows) and pads(0, width - 1):
        width -= 1
    return tuple(
        tuple(cell if down < height and across < width else PADDING for across, cell in enumerate(row))
        for down, row in enumerate(rows)
    )


@lru_cache(maxsize=64)
def _is_array_of_one_call(formula: str) -> bool:
    return formula.startswith("{=") and bool(LINE.ask("operands", formula[1:-1])[1])


class _Sent:
    """The cells are read afresh and compared at every call, so the worker never uses old ones."""

    def __init__(self) -> None:
        self._ranges: list[tuple[Any, int]] = []
        self._numbers = count()
        self._worker: int | None = None

    def shortened(self, value: Any) -> Any:
        is_range = type(value) is tuple and value and type(value[0]) is tuple
        if not is_range or not _FEWEST_CELLS_KEPT <= len(value) * len(value[0]) <= _MOST_CELLS_KEPT:
            return value
        if LINE.worker_id() != self._worker:
            self._ranges.clear()
        for position, (rows, number) in enumerate(self._ranges):
            if rows == value:
                self._ranges.insert(0, self._ranges.pop(position))
                return {"kept": number}
        number = next(self._numbers)
        others = self._ranges[: _RANGES_KEPT - 1]
        LINE.ask("keep", number, value, [other for _, other in others])
        self._ranges, self._worker = [(value, number), *others], LINE.worker_id()
        return {"kept": number}


shortened = _Sent().shortened
