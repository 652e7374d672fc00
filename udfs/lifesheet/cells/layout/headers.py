"""The finder's former names, until their last readers have moved to `head` and `rows`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lifesheet.cells.layout.headings import nearest_label
from lifesheet.cells.layout.rows import header_key, is_remark, is_total_label, is_units_row
from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.values.cell import is_blank, label_key

__all__ = [
    "Header",
    "find_header",
    "header_key",
    "is_remark",
    "is_total_label",
    "is_units_row",
    "nearest_label",
]


@dataclass(frozen=True)
class Header:
    """The header's position among the rows, its cells, and the columns that answer to each name."""

    row: int
    cells: Sequence[Any]
    candidates: Mapping[str, Sequence[int]]

    @property
    def positions(self) -> dict[str, int]:
        return {name: found[0] for name, found in self.candidates.items()}


def find_header(rows: Sequence[Sequence[Any]], names: Mapping[str, Sequence[Sequence[str]]]) -> Header:
    """The first of the rows that has the most of the names, or else the first that is not blank.

    Each name has groups of headers, best first: a column of a later group is taken only if none of
    an earlier one is there.
    """
    groups = {name: [set(map(label_key, group)) for group in ranked] for name, ranked in names.items()}
    best = None
    searched = 0
    for number, row in enumerate(rows):
        if all(map(is_blank, row)):
            continue
        keys = [
            (at, {label_key(cell), header_key(cell)}) for at, cell in enumerate(row) if isinstance(cell, str)
        ]
        candidates = {}
        for name, ranked in groups.items():
            matches = ([at for at, both in keys if both & group] for group in ranked)
            if found := next(filter(None, matches), None):
                candidates[name] = found
        if best is None or len(candidates) > len(best.candidates):
            best = Header(number, row, candidates)
        searched += 1
        if len(candidates) == len(names) or searched == HEADER_WITHIN_ROWS:
            break
    return best or Header(0, (), {})
