"""The rows of a column that are its ages, where a database lists groups among them."""

from collections.abc import Sequence

from lifesheet.cells.layout.axes import AGES, Point, is_no_figure
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.values.ages import open_age
from lifesheet.cells.values.cell import is_blank


class AgeRows:
    """Some rows of a block, whose ages are in the column `at`."""

    def __init__(self, rows: AnyRows, points: Sequence[int], at: int) -> None:
        self._rows = rows
        # The only point among ages is the line before age 0.
        self._points = [row for row in points if not isinstance(rows[row][at], Point)] or points
        # "85+" is an end, unless age 85 is there too.
        groups = {row: age for row in self._points if (age := open_age(rows[row][at])) is not None}
        self._ages = {row: AGES.value(rows[row][at]) for row in self._points} if groups else {}
        singles = {age for row, age in self._ages.items() if row not in groups}
        self._groups = {row: age for row, age in groups.items() if age in singles}

    def of_column(self, column: int) -> Sequence[int]:
        """The single ages of a group, if they have figures in this column, and otherwise the group."""
        points = self._points
        for group, start in self._groups.items():
            within = {row for row in points if row != group and (self._ages[row] or 0) >= start}
            cells = (self._rows[row][column] for row in within)
            is_detailed = not all(is_blank(cell) or is_no_figure(cell) for cell in cells)
            left_out = {group} if is_detailed else within
            points = [row for row in points if row not in left_out]
        return points
