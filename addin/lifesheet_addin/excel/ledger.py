"""What failed in which cells. An error value carries no message, so LIFESHEET_WHY looks it up here."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lifesheet_addin.spreadsheet.calls import Call, Failure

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


@dataclass(frozen=True, slots=True)
class Record:
    name: str
    failure: Failure | None
    sequence: int


class Ledger:
    def __init__(self) -> None:
        self._cells: dict[Block, deque[Record]] = {}
        self._arrays: dict[Block, deque[Record]] = {}
        self._sequence = 0
        self._watched: list[tuple[Block, Call]] | None = None

    def record(self, block: Block, call: Call) -> None:
        if self._watched is not None:
            self._watched.append((block, call))
        kept = self._cells if block.rows * block.columns == 1 else self._arrays
        records = kept.pop(block, None) or deque(maxlen=_CALLS_KEPT)
        self._sequence += 1
        records.append(Record(call.name, call.failure, self._sequence))
        kept[block] = records
        if len(kept) > _BLOCKS_KEPT:
            del kept[next(iter(kept))]

    def latest(self, cell: Block, names: list[str]) -> tuple[Block, list[Failure | None]] | None:
        """The block last calculated at `cell`, and how the calls `names` of its formula ended."""
        found = [(block, records) for block, records in self._arrays.items() if block.holds(cell)]
        found += [(cell, self._cells[cell])] if cell in self._cells else []
        if not found:
            return None
        block, records = max(found, key=lambda pair: pair[1][-1].sequence)
        # Excel may call a function before its arguments are ready, and then again: the last calls count.
        failures = [record.failure for record in list(records)[-len(names) :] if record.name in names]
        return (block, failures) if failures else None

    @contextmanager
    def watching(self) -> Iterator[list[tuple[Block, Call]]]:
        """Meanwhile, keep every call whole, with its arguments."""
        self._watched = []
        try:
            yield self._watched
        finally:
            self._watched = None
