"""What stands over each column: all its header rows read together, and their units."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from lifesheet.cells.layout.rows import header_key, is_source, is_unit
from lifesheet.cells.values.cell import is_blank, label_key, plain_text
from lifesheet.cells.values.units import Kind, Unit, stated_unit

AnyRows = Sequence[Sequence[Any]]
_LONGEST_GROUP = 5


@dataclass(frozen=True)
class Label:
    """A cell that says something about a table. `row` and `column` count from 0 in the range."""

    cell: Any
    row: int
    column: int

    @property
    def text(self) -> str:
        return plain_text(self.cell)


@dataclass(frozen=True)
class Heading:
    """The labels over one column, top first. One from a column further left was merged, or filled right."""

    column: int
    labels: tuple[Label, ...]

    @property
    def names(self) -> tuple[Label, ...]:
        """The labels that are more than a unit."""
        return tuple(label for label in self.labels if not is_unit(label.cell)) or self.labels[:1]

    @property
    def own(self) -> Label | None:
        """The lowest name: "DOB" under "Spouse"."""
        return self.names[-1] if self.labels else None

    @property
    def groups(self) -> tuple[Label, ...]:
        """The names above its own: "Spouse" over "DOB"."""
        return self.names[:-1]

    @property
    def text(self) -> str:
        return " ".join(label.text for label in self.labels)

    def unit(self, kind: Kind) -> Unit | None:
        """The unit of this kind in the lowest label that states one."""
        return next(filter(None, (stated_unit(label.cell, kind) for label in reversed(self.labels))), None)


def cell_at(rows: AnyRows, row: int, column: int) -> Any:
    """The rows of a text file may be short."""
    return rows[row][column] if column < len(rows[row]) else None


def labels_in(rows: AnyRows, numbers: Iterable[int]) -> tuple[Label, ...]:
    return tuple(
        Label(cell, row, column)
        for row in numbers
        for column, cell in enumerate(rows[row])
        if not is_blank(cell)
    )


def headings_over(rows: AnyRows, header_rows: Sequence[int], columns: Iterable[int]) -> tuple[Heading, ...]:
    """A label with another beneath it spans the columns to its right, up to the next label or a gap."""
    named = [row for row in header_rows if not all(is_blank(cell) or is_unit(cell) for cell in rows[row])]
    spanning: dict[int, Label] = {}
    headings = []
    for column in columns:
        filled = [row for row in header_rows if not is_blank(cell_at(rows, row, column))]
        own = {row: Label(rows[row][column], row, column) for row in filled}
        spanning = {row: label for row, label in spanning.items() if filled and row < filled[0]}
        labels = spanning | own
        headings.append(Heading(column, tuple(labels[row] for row in sorted(labels))))
        lowest = max((row for row in filled if row in named), default=-1)
        spanning |= {row: label for row, label in own.items() if row < lowest}
    return tuple(headings)


def is_title_row(row: Sequence[Any], first_column: int) -> bool:
    """True for a row above a header that speaks of the whole table, and not of some of its columns."""
    filled = [(at, cell) for at, cell in enumerate(row) if not is_blank(cell)]
    at, text = filled[0][0], plain_text(filled[0][1])
    if len(filled) == 1:
        return at <= first_column or len(text.split()) > _LONGEST_GROUP or is_source(text)
    return is_source(text) or text.endswith(":")


def nearest_label(cell: object, labels: Iterable[str], closeness: float = 0.8) -> str | None:
    """The label that the cell nearly spells, if any."""
    keys = {label_key(label): label for label in labels}
    close = difflib.get_close_matches(header_key(cell), keys, 1, closeness)
    return keys[close[0]] if close else None
