"""An array formula that is larger than its result is filled out with #N/A, which is no part of the data."""

from collections.abc import Mapping
from typing import Any

from lifesheet import notices
from lifesheet.cells.values.cell import CellError, Rows


class _Padding(CellError):
    pass


PADDING = _Padding("#N/A")
"""Hosts end a range in this only where its #N/A lies in the array of a Lifesheet call.

No function returns #N/A, so that is padding. In any other array it may be a lookup that failed.
"""


def unpadded(rows: Rows) -> Rows:
    """The rows without the whole rows and columns of #N/A at their end. Any other #N/A stays."""
    height, width = len(rows), len(rows[0])
    while height and all(map(_is_not_available, rows[height - 1])):
        height -= 1
    if not height:
        return rows
    while all(_is_not_available(row[width - 1]) for row in rows[:height]):
        width -= 1
    return [row[:width] for row in rows[:height]]


def without_padding(value: Any, name: str) -> Any:
    """An argument as it would be if its array formula fitted."""
    if not _is_padded(value):
        return value
    rows = unpadded(value)
    if (len(rows), len(rows[0])) != (len(value), len(value[0])):
        notices.note(
            f"{name} ends in #N/A, the padding of an array that is too large: "
            f"{len(rows):,} by {len(rows[0]):,} cells were read. Fit results removes padding."
        )
    return rows


def lives_without_padding(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """Per-life arguments without padding, if they then agree in size. Otherwise each padded life fails."""
    if not any(map(_is_padded, values.values())):
        return values
    ranges = [value for value in values.values() if isinstance(value, list)]
    pairs = [(rows, unpadded(rows) if _is_padded(rows) else rows) for rows in ranges]
    heights = {len(kept) for rows, kept in pairs if len(rows) > 1}
    widths = {len(kept[0]) for rows, kept in pairs if len(rows[0]) > 1}
    # One row that is left would be repeated for every life of another argument, or of the host's array.
    if len(heights) > 1 or len(widths) > 1 or 1 in heights | widths:
        return values
    return {name: without_padding(value, name) for name, value in values.items()}


def _is_padded(value: Any) -> bool:
    is_range = isinstance(value, list) and value and isinstance(value[-1], list) and value[-1]
    return bool(is_range) and isinstance(value[-1][-1], _Padding)


def _is_not_available(cell: Any) -> bool:
    return isinstance(cell, CellError) and cell.code == PADDING.code
