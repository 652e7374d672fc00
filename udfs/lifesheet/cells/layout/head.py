"""The head of a table of records: its titles, its header rows, and the columns that answer to each name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

from lifesheet.cells.layout.headings import (
    AnyRows,
    Heading,
    Label,
    cell_at,
    headings_over,
    is_title_row,
    labels_in,
)
from lifesheet.cells.layout.rows import header_key, is_figure, is_unit, is_units_row, is_words
from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.values.cell import is_blank, label_key
from lifesheet.cells.values.units import without_units

# For each name, groups of headers, best first.
Names = Mapping[str, Sequence[Sequence[str]]]
_Keys = Mapping[str, Sequence[set[str]]]
_MOST_HEADER_ROWS = 4
_ROWS_SAMPLED = 8


@dataclass(frozen=True)
class Head:
    """Rows and columns count from 0. `row` is the header row that has the most names.

    `header_rows` includes any row of units, and `headings` has one entry for each column of the range.
    """

    row: int
    header_rows: tuple[int, ...]
    titles: tuple[Label, ...]
    headings: tuple[Heading, ...]
    candidates: Mapping[str, Sequence[int]]

    @property
    def start(self) -> int:
        """The first row under the header."""
        return self.header_rows[-1] + 1 if self.header_rows else 0

    @property
    def positions(self) -> dict[str, int]:
        return {name: found[0] for name, found in self.candidates.items()}

    @property
    def unused(self) -> list[Heading]:
        """The headed columns that are no name's first choice."""
        used = set(self.positions.values())
        return [heading for heading in self.headings if heading.labels and heading.column not in used]


def find_head(rows: AnyRows, names: Names) -> Head:
    """The head around the first of the rows that has the most names, or else the first that is not blank.

    Only the first rows are looked at. A column of a later group of headers is taken only if none of an
    earlier one is there. A header answers with or without its unit, so the reader must apply the unit.
    """
    keys = {name: [set(map(label_key, group)) for group in ranked] for name, ranked in names.items()}
    known = {key for ranked in keys.values() for group in ranked for key in group}
    used = (number for number, row in enumerate(rows) if not all(map(is_blank, row)))
    spellings = cache(partial(_spellings, known=known))
    best, most = None, -1
    for number in islice(used, HEADER_WITHIN_ROWS):
        spelt = [spellings(cell) for cell in rows[number] if isinstance(cell, str)]
        count = len(_candidates(spelt, keys)) if any(spelt) else 0
        if count > most:
            best, most = number, count
        if count == len(names):
            break
    if best is None:
        return Head(0, (), (), (), {})
    header_rows = _header_rows(rows, best, known) if most else [best]
    width = max(len(rows[number]) for number in header_rows)
    headings = headings_over(rows, header_rows, range(width))
    candidates = _candidates([_answers(heading, known) for heading in headings], keys)
    return Head(best, tuple(header_rows), labels_in(rows, range(header_rows[0])), headings, candidates)


def _spellings(cell: object, known: set[str]) -> set[str]:
    """The known keys that a header spells: as it stands, or else without its unit."""
    if not isinstance(cell, str) or len(cell) > 200 or not any(map(str.isalpha, cell)):
        return set()
    return {label_key(cell), header_key(cell)} & known or {header_key(without_units(cell))} & known


def _answers(heading: Heading, known: set[str]) -> set[str]:
    """The names read together come first, so that "DOB" under "Spouse" is not the member's."""
    texts = [label.text for label in heading.names]
    together = [" ".join(order) for at in range(len(texts) - 1) for order in (texts[at:], texts[at:][::-1])]
    # "Year" or "Date" under a group is a name, though it could be a unit.
    units = [label.text for label in heading.labels if label not in heading.names]
    spelt = (_spellings(text, known) for text in (heading.text, *together, *texts[::-1], *units[:1]))
    return next(filter(None, spelt), set())


def _candidates(spelt: Sequence[set[str]], keys: _Keys) -> dict[str, list[int]]:
    answering = [(at, spellings) for at, spellings in enumerate(spelt) if spellings]
    candidates = {}
    for name, ranked in keys.items():
        matches = ([at for at, spellings in answering if spellings & group] for group in ranked)
        if found := next(filter(None, matches), None):
            candidates[name] = found
    return candidates


def _header_rows(rows: AnyRows, anchor: int, known: set[str]) -> list[int]:
    first_column = next(at for at, cell in enumerate(rows[anchor]) if not is_blank(cell))
    top = bottom = anchor
    while top and anchor - top < _MOST_HEADER_ROWS - 2:
        filled = [cell for cell in rows[top - 1] if not is_blank(cell)]
        if not filled or not all(map(is_words, filled)) or is_title_row(rows[top - 1], first_column):
            break
        top -= 1
    while bottom - top < _MOST_HEADER_ROWS - 1 and _continues_header(rows, bottom + 1, known):
        bottom += 1
    return list(range(top, bottom + 1))


def _continues_header(rows: AnyRows, number: int, known: set[str]) -> bool:
    """A row of words may as well be the first record, so it needs figures beneath it and a header's shape."""
    if number + 1 >= len(rows):
        return False
    filled = {at: cell for at, cell in enumerate(rows[number]) if not is_blank(cell)}
    if not filled or any(is_figure(cell) and not is_unit(cell) for cell in filled.values()):
        return False
    if is_units_row(rows[number]):
        return True
    if not all(isinstance(cell, str) and (is_words(cell) or is_unit(cell)) for cell in filled.values()):
        return False
    sampled = range(number + 1, min(number + 1 + _ROWS_SAMPLED, len(rows)))

    def holds_figures(column: int) -> bool:
        cells = [cell for row in sampled if not is_blank(cell := cell_at(rows, row, column))]
        return 2 * sum(map(is_figure, cells)) > len(cells)

    def above(column: int) -> object:
        return cell_at(rows, number - 1, column)

    over_figures = list(filter(holds_figures, filled))
    if len(over_figures) == len(filled) and 0 not in filled:
        return True
    return any(
        is_blank(above(at))
        or (at and above(at) == above(at - 1))
        or _spellings(filled[at], known)
        or _spellings(f"{above(at)} {filled[at]}", known)
        for at in over_figures
    )
