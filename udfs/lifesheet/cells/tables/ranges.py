"""A range as the readers of tables take it."""

from itertools import islice
from typing import Any

from lifesheet.cells.layout.rows import is_remark, is_words
from lifesheet.cells.values.cell import as_rows, is_blank

Cells = tuple[tuple[Any, ...], ...]


def frozen_rows(value: object) -> Cells:
    """Without the empty rows at its end, of which a whole column has a million."""
    rows = as_rows(value)
    end = len(rows)
    if end > 1 and all(map(is_blank, empty := rows[-1])):
        while end > 1 and rows[end - 1] == empty:
            end -= 1
    return tuple(map(tuple, rows[:end]))


def sole_cell(cells: Cells) -> tuple[int, int] | None:
    """The place of a range's one value, among any titles and remarks. An empty range has one."""
    if len(cells) == 1 == len(cells[0]):
        return 0, 0
    filled = (
        (n, at, cell) for n, row in enumerate(cells) for at, cell in enumerate(row) if not is_blank(cell)
    )
    found = list(islice(filled, 8))
    if len(found) < 2:
        return found[0][:2] if found else (0, 0)
    values = [(n, at) for n, at, cell in found if not is_words(cell)]
    if len(found) == 8 or len(values) != 1 or len({n for n, _, _ in found}) < len(found):
        return None
    return values[0] if all(is_remark([cell]) for n, _, cell in found if n > values[0][0]) else None
