"""Stray cells: a few values far below or to the right of the rest of a sheet.

calamine lays a sheet out as one rectangle, at 32 bytes a cell, so one value in a far corner would cost
gigabytes. The scanners move strays up against the other cells before calamine sees them.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

# The number of values in each run of rows, or of columns.
Tally = Mapping[range, int]

_HARMLESS_BLANKS = 1_000_000
MOST_STRAYS = 1_000
_ROW_GAP, _COLUMN_GAP = 1_000, 8


def tally(positions: Iterable[int]) -> dict[range, int]:
    """From the position of each value, or from a `Counter` of them."""
    runs, start, values = {}, None, 0
    counts = Counter(positions)
    for at in sorted(counts):
        start, values = at if start is None else start, values + counts[at]
        if at + 1 not in counts:
            runs[range(start, at + 1)], start, values = values, None, 0
    return runs


@dataclass(frozen=True)
class Axis:
    """The first `near` rows or columns stay where they are, and the `far` ones follow them at once."""

    near: int
    far: tuple[int, ...] = ()

    @cached_property
    def _moves(self) -> dict[int, int]:
        return {at: moved for moved, at in enumerate(self.far, self.near)}

    def moved(self, at: int) -> int:
        return self._moves.get(at, at)

    def original(self, at: int) -> int:
        return at if at < self.near else self.far[at - self.near]


@dataclass(frozen=True)
class Spread:
    """How far a sheet's values reach from A1, and which rows and columns hold only strays."""

    height: int = 0
    width: int = 0
    rows: Axis = Axis(0)
    columns: Axis = Axis(0)

    @classmethod
    def of(cls, rows: Tally, columns: Tally) -> "Spread":
        """Cut at gaps, from the outside in, until few blanks are left: a sheet in ordinary use is not cut."""
        down, across = _cuts(rows, _ROW_GAP), _cuts(columns, _COLUMN_GAP)
        height, width, values = down[-1], across[-1], sum(rows.values())
        while down[-1] * across[-1] - values > _HARMLESS_BLANKS and len(down) + len(across) > 2:
            min(down, across, key=lambda cuts: cuts[-2] / cuts[-1] if len(cuts) > 1 else 2).pop()
        return cls(height, width, _axis(rows, down[-1]), _axis(columns, across[-1]))

    @property
    def has_strays(self) -> bool:
        return bool(self.rows.far or self.columns.far)

    @property
    def squeezed_size(self) -> tuple[int, int]:
        return self.rows.near + len(self.rows.far), self.columns.near + len(self.columns.far)

    def is_stray(self, row: int, column: int) -> bool:
        return self.has_strays and (row >= self.rows.near or column >= self.columns.near)


def _cuts(counts: Tally, gap: int) -> list[int]:
    """The lengths to which an axis may be cut, rising to its whole length."""
    cuts, end, beyond = [], 0, sum(counts.values())
    for run in sorted(counts, key=lambda run: run.start):
        if run.start - end >= gap and beyond <= MOST_STRAYS:
            cuts.append(end)
        end, beyond = max(end, run.stop), beyond - counts[run]
    return [*cuts, end]


def _axis(counts: Tally, near: int) -> Axis:
    return Axis(near, tuple(sorted({at for run in counts if run.start >= near for at in run})))
