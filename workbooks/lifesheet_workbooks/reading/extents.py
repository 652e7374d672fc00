"""How far a result reaches, and which defined names were meant to hold all of it."""

from dataclasses import dataclass, replace

from lifesheet.cells.values.cell import Rows, column_letters
from lifesheet_workbooks.reading.parts import Area


@dataclass(frozen=True)
class Shape:
    """A grid has numbers, such as years, across its first row, so that it can grow to the right as well."""

    rows: int = 1
    columns: int = 1
    is_grid: bool = False

    @classmethod
    def of(cls, result: Rows) -> "Shape":
        return cls(len(result), len(result[0]), isinstance(result[0][-1], int | float))

    @classmethod
    def covering(cls, area: Area) -> "Shape":
        return cls(area.bottom - area.top + 1, area.right - area.left + 1)

    @property
    def is_one_cell(self) -> bool:
        return self.rows == self.columns == 1

    def exceeds(self, other: "Shape") -> bool:
        return self.rows > other.rows or self.columns > other.columns

    def at(self, corner: Area) -> Area:
        return replace(corner, bottom=corner.top + self.rows - 1, right=corner.left + self.columns - 1)

    def __str__(self) -> str:
        return f"{self.rows:,} by {self.columns:,} cells"


def completed(name: Area, result: Area, is_grid: bool) -> Area:
    """A name that starts in a result's first cell stands for all its rows, and for all a grid's columns.

    A name of one row, or of one column of a grid, is a part that was chosen.
    """
    if (name.sheet, name.top, name.left) != (result.sheet, result.top, result.left):
        return name
    return replace(
        name,
        bottom=max(name.bottom, result.bottom) if name.bottom > name.top else name.bottom,
        right=max(name.right, result.right) if is_grid and name.right > name.left else name.right,
    )


def first_cell(area: Area) -> str:
    return f"{area.sheet}!{column_letters(area.left)}{area.top + 1}"


def address(area: Area) -> str:
    return f"{first_cell(area)}:{column_letters(area.right)}{area.bottom + 1}"
