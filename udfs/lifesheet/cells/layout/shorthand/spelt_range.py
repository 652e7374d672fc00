"""A range with some of its cells rewritten, which still knows where each came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from lifesheet.cells.layout.headings import AnyRows
from lifesheet.notices import Notice

# A header lies within this many rows of the top.
HEAD_ROWS = 40


@dataclass(frozen=True, eq=False)
class SpeltRange:
    """`remarks` say what was inferred or left out. The columns `parted` were one column of the range."""

    rows: AnyRows
    remarks: tuple[Notice, ...] = ()
    parted: range = range(1)

    def original_column(self, column: int) -> int:
        return max(column - len(self.parted) + 1, min(column, self.parted.start))

    def rewritten(self, cells: Mapping[tuple[int, int], Any], *remarks: Notice) -> Self:
        """`cells` is by row and column."""
        changed = {row: list(self.rows[row]) for row in {row for row, _ in cells}}
        for (row, column), cell in cells.items():
            changed[row][column] = cell
        rows = [changed.get(number, row) for number, row in enumerate(self.rows)] if cells else self.rows
        return replace(self, rows=rows, remarks=(*self.remarks, *remarks))
