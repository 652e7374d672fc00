"""How each cell's calls ended. A value carries no message, so LIFESHEET_WHY looks it up here."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lifesheet_addin.spreadsheet.calls import Call, Verdict
from lifesheet_workbooks.reading.extents import Shape
from lifesheet_workbooks.reading.parts import Area

_BLOCKS_KEPT = 200_000
_CALLS_KEPT = 8


@dataclass(frozen=True, slots=True)
class Block:
    """The cells that hold a formula: one, or those of an array formula. A spill is held by its first."""

    sheet: str
    row: int
    column: int
    rows: int = 1
    columns: int = 1

    def holds(self, cell: "Block") -> bool:
        down, across = cell.row - self.row, cell.column - self.column
        return cell.sheet == self.sheet and 0 <= down < self.rows and 0 <= across < self.columns

    @property
    def book(self) -> str:
        return self.sheet[1:].partition("]")[0]

    @property
    def room(self) -> Shape:
        return Shape(self.rows, self.columns)


@dataclass(frozen=True, slots=True)
class Record:
    verdict: Verdict
    sequence: int


class Ledger:
    def __init__(self) -> None:
        self.sequence = 0
        self._cells: dict[Block, deque[Record]] = {}
        self._arrays: dict[Block, deque[Record]] = {}
        self._watched: list[tuple[Block, Call]] | None = None
        self._refused: Block | None = None
        self._unfitted: dict[Block, None] = {}
        self._spills: dict[Block, Area] = {}

    def record(self, block: Block, call: Call) -> None:
        if self._watched is not None:
            self._watched.append((block, call))
        kept = self._cells if block.room.is_one_cell else self._arrays
        records = kept.pop(block, None) or deque(maxlen=_CALLS_KEPT)
        self.sequence += 1
        records.append(Record(call.verdict, self.sequence))
        kept[block] = records
        if len(kept) > _BLOCKS_KEPT:
            del kept[next(iter(kept))]
        # A table that only feeds a single value, as in a formula that is filled down, needs no room.
        if call.verdict.shape.is_one_cell and block.room.is_one_cell:
            self._unfitted.pop(block, None)
        elif block.sheet and not self.refuses(block):
            self._unfitted[block] = None

    def latest(self, cell: Block, names: list[str], since: int = 0) -> tuple[Block, list[Verdict]] | None:
        """The block last calculated at `cell`, and how the calls `names` of its formula ended."""
        found = [(block, records) for block, records in self._arrays.items() if block.holds(cell)]
        found += [(cell, self._cells[cell])] if cell in self._cells else []
        if not found:
            return None
        block, records = max(found, key=lambda pair: pair[1][-1].sequence)
        # Excel may call a function before its arguments are ready, and then again: the last calls count.
        last = list(records)[-len(names) :]
        verdicts = [each.verdict for each in last if each.verdict.name in names and each.sequence > since]
        return (block, verdicts) if verdicts else None

    def unfitted_books(self) -> list[str]:
        return list(dict.fromkeys(block.book for block in list(self._unfitted)))

    def take_unfitted(self, book: str) -> list[Block]:
        """The blocks of a workbook that have been given a table since this was last asked."""
        taken = [block for block in list(self._unfitted) if block.book == book]
        for block in taken:
            self._unfitted.pop(block, None)
        return taken

    def spilled_over(self, cell: Block, area: Area) -> Area | None:
        """Note how far a formula spills, and give how far it did before. An error does not count."""
        before = self._spills.get(cell)
        if not Shape.covering(area).is_one_cell:
            self._spills[cell] = area
        return before

    def refuses(self, block: Block) -> bool:
        return self._refused is not None and block.holds(self._refused)

    @contextmanager
    def refusing(self, cell: Block) -> Iterator[None]:
        """Meanwhile, the formula in this cell is to get an error in place of any table."""
        self._refused = cell
        try:
            yield
        finally:
            self._refused = None

    @contextmanager
    def watching(self) -> Iterator[list[tuple[Block, Call]]]:
        """Meanwhile, keep every call whole, with its arguments."""
        self._watched = []
        try:
            yield self._watched
        finally:
            self._watched = None
