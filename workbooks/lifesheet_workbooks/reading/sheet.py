"""One sheet of a workbook, as rows of cells."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat
from typing import Any

from python_calamine import CalamineSheet

from lifesheet.cells.values.cell import Rows, as_rows, column_letters, shown
from lifesheet.notices import warn
from lifesheet.progress import report
from lifesheet_workbooks.reading.parts import LAST_COLUMN, LAST_ROW, Area, Marks

# A batch that stays in the processor's cache is gone through much faster.
_ROWS_IN_A_BATCH, _CELLS_IN_A_BATCH = 500, 100_000


class Sheet:
    """An error cell is a `CellError`, and so is a formula with no stored value.

    `strays` are the values, by row and column, that lie far beyond `height` and `width`.
    """

    def __init__(self, name: str, cells: CalamineSheet, marks: Marks) -> None:
        self.name, self.marks, self._cells = name, marks, cells
        self._left = cells.start[1] if cells.start else 0
        bottom, right = cells.end or (-1, -1)
        self.height = max(bottom, *marks.cells, -1) + 1
        self.width = max(right, *map(max, marks.cells.values()), -1) + 1
        self.strays: dict[tuple[int, int], Any] = {}
        if marks.spread.has_strays:
            self.height, self.width = marks.spread.rows.near, marks.spread.columns.near
            self.strays = dict(sorted(dict(self._strays()).items()))

    def _stored(self) -> Iterator[list[Any]]:
        """calamine starts at the first row, but at the first column in use."""
        return self._cells.iter_rows() if self._cells.start else iter(())

    def _strays(self) -> Iterator[tuple[tuple[int, int], Any]]:
        spread = self.marks.spread
        for number, row in enumerate(self._stored()):
            first = max(self.width - self._left, 0) if number < self.height else 0
            for at, cell in enumerate(row[first:], self._left + first):
                if cell != "":
                    yield (spread.rows.original(number), spread.columns.original(at)), cell
        for number, cells in self.marks.cells.items():
            yield from (((number, at), cell) for at, cell in cells.items() if spread.is_stray(number, at))

    @property
    def merged(self) -> list[Area]:
        return [Area(self.name, *first, *last) for first, last in self._cells.merged_cell_ranges or ()]

    @property
    def whole(self) -> Area:
        return Area(self.name, 0, 0, LAST_ROW, LAST_COLUMN)

    def rows(self, task: str = "") -> Iterator[list[Any]]:
        """Every row from A1 on, all of one length. Progress is reported under `task`, if given."""
        return chain.from_iterable(self._batches(task))

    def _batches(self, task: str) -> Iterator[Rows]:
        stored, right = self._stored(), self._left + self._cells.width
        before, after = [""] * self._left, [""] * (self.width - right)
        size = min(_ROWS_IN_A_BATCH, _CELLS_IN_A_BATCH // (self.width + 1) + 1)
        for start in range(0, self.height, size):
            count = min(size, self.height - start)
            batch = list(islice(stored, count))
            if before or right != self.width:
                batch = [(before + row + after)[: self.width] for row in batch]
            batch += [[""] * self.width for _ in range(count - len(batch))]
            numbers = range(start, start + count) if self.marks.cells else ()
            for number in filter(self.marks.cells.__contains__, numbers):
                for column, value in self.marks.cells[number].items():
                    if column < self.width:
                        batch[number - start][column] = value
            if task:
                report(task, start + count, self.height)
            yield batch

    def far_rows(self) -> Iterator[Sequence[Any]]:
        """The rows that follow `rows`, down to the last stray under them. A blank one has no cells."""
        below = self.height
        for number in dict.fromkeys(row for row, at in self.strays if row >= self.height and at < self.width):
            yield from repeat((), number - below)
            yield [self.strays.get((number, at), "") for at in range(self.width)]
            below = number + 1

    def area(self, area: Area) -> Rows:
        """The cells of an area, as far as the sheet is in use."""
        self.doubt_formulas(area)
        rows = [row[area.left : area.right + 1] for row in islice(self.rows(), area.top, area.bottom + 1)]
        within = [place for place in self.strays if area.holds(*place)]
        if not within:
            return as_rows(rows)
        height = max(len(rows), within[-1][0] - area.top + 1)
        width = max(self.width - area.left, *(at - area.left + 1 for _, at in within))
        width = min(width, area.right - area.left + 1)
        if height * width > _CELLS_IN_A_BATCH + sum(map(len, rows)):
            self.report_strays(within)
            return as_rows(rows)
        rows = [[*row, *[""] * (width - len(row))] for row in chain(rows, repeat([], height - len(rows)))]
        for number, at in within:
            rows[number - area.top][at - area.left] = self.strays[number, at]
        return rows

    def report_strays(self, places: Sequence[tuple[int, int]]) -> None:
        """Warn that these strays were not read."""
        if places:
            others = f", nor were {len(places) - 1:,} other such cells" if len(places) > 1 else ""
            warn(
                f"{shown(self.strays[places[0]])} lies far from the rest of the sheet and was not read"
                f"{others}. Delete it, or move it up to the rest.",
                self._cell(*places[0]),
            )

    def doubt_formulas(self, *areas: Area) -> None:
        """Warn if the areas hold formulas whose stored values the file does not vouch for."""
        met = [
            (max(stale.top, area.top), stale.left)
            for stale in self.marks.stale
            for area in areas
            if area.holds(max(stale.top, area.top), stale.left) and stale.bottom >= area.top
        ]
        if met:
            warn(
                "the file asks to be recalculated, so the stored values of this sheet's formulas may be out "
                "of date. Open it in Excel or Calc, recalculate and save it.",
                self._cell(*min(met)),
            )

    def _cell(self, row: int, column: int) -> str:
        return f"{self.name}!{column_letters(column)}{row + 1}"
