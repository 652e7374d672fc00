"""An array formula that is larger than its result is filled out with #N/A, which is no part of the data."""

from typing import Any

from lifesheet import notices
from lifesheet.cells.values.cell import CellError, Rows

PADDING = CellError("#N/A")
"""Hosts pass an #N/A that ends a range, but lies in no array formula, as text: that is never padding."""


def unpadded(rows: Rows) -> Rows:
    """The rows without the whole rows and columns of #N/A at their end. Any other #N/A stays."""
    height, width = len(rows), len(rows[0])
    while height and all(cell == PADDING for cell in rows[height - 1]):
        height -= 1
    if not height:
        return rows
    while all(row[width - 1] == PADDING for row in rows[:height]):
        width -= 1
    return [row[:width] for row in rows[:height]]


def without_padding(value: Any, name: str) -> Any:
    """An argument as it would be if its array formula fitted."""
    if not (isinstance(value, list) and value and isinstance(value[-1], list) and value[-1]):
        return value
    if not isinstance(value[-1][-1], CellError) or len(set(map(len, value))) > 1:
        return value
    rows = unpadded(value)
    if (len(rows), len(rows[0])) != (len(value), len(value[0])):
        notices.note(
            f"{name} ends in #N/A, which was taken for the padding of an array that is too large: "
            f"{len(rows):,} by {len(rows[0]):,} cells were read. Fit results removes padding."
        )
    return rows
