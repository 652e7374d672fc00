"""Every run of figures by age or term in a range, with all that is written about it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Any

from lifesheet.cells.layout.age_rows import AgeRows
from lifesheet.cells.layout.axes import AGES, SERIAL_DATES, Axis, number_in, year_in
from lifesheet.cells.layout.block_head import BlockHead, head_of
from lifesheet.cells.layout.blocks import Block, find_blocks, is_figure_cell, steadiness
from lifesheet.cells.layout.headings import AnyRows, Heading, Label
from lifesheet.cells.layout.keys import Key, keyed_rows
from lifesheet.cells.layout.rows import is_figure, is_source, is_words
from lifesheet.cells.layout.second_axes import may_be_the_axis
from lifesheet.cells.layout.shorthand import spelt_out
from lifesheet.cells.layout.shorthand.legend import unexplained_code
from lifesheet.cells.layout.shorthand.spelt_range import SpeltRange
from lifesheet.cells.values.cell import is_blank, label_key
from lifesheet.cells.values.spelling import words_in
from lifesheet.errors import InputError

_CONTINUED = {"continued", "cont", "continua", "continuacao", "continuacion", "suite", "fortsetzung"}
_CONCLUDED = {"concluded", "conclusao", "conclusion", "fin", "schluss"}
_VALUE = {"value", "obsvalue", "valor", "valeur", "wert"}
_YEAR = re.compile(r"\b(?:19|20)[0-9]{2}\b")


class RangeError(InputError):
    """A fault in one cell of a range. `row` and `column` count from 0."""

    def __init__(self, message: str, row: int, column: int) -> None:
        super().__init__(message)
        self.row, self.column = row, column


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What the series of one block share. `titles` are the block's own, and `above` the whole range's.

    `other_axes` head the columns that could have been taken for its ages or terms.
    """

    rows: AnyRows
    is_turned: bool
    axis_heading: Heading
    titles: tuple[Label, ...]
    above: tuple[Label, ...]
    footnotes: tuple[Label, ...]
    parameters: tuple[Label, ...]
    width: int
    source: SpeltRange
    other_axes: tuple[Heading, ...]

    @cached_property
    def unexplained_code(self) -> str:
        return unexplained_code(self.source.rows)

    def fault(self, message: str, row: int, column: int) -> RangeError:
        row, column = (column, row) if self.is_turned else (row, column)
        return RangeError(message, row, self.source.original_column(column))


@dataclass(frozen=True, eq=False)
class Series:
    """One column of figures, or the rows of it that have the same `keys` beside them.

    Each of `parts` is some rows, their axis column and their column: a long table may be printed in several.
    """

    block: Surroundings
    heading: Heading
    keys: tuple[Key, ...]
    parts: tuple[tuple[Sequence[int], int, int], ...]

    @property
    def points(self) -> list[Any]:
        return [self.block.rows[row][at] for rows, at, _ in self.parts for row in rows]

    @property
    def cells(self) -> list[Any]:
        return [self.block.rows[row][at] for rows, _, at in self.parts for row in rows]

    def fault(self, message: str, position: int, *, on_axis: bool = False) -> RangeError:
        places = [(row, axis if on_axis else at) for rows, axis, at in self.parts for row in rows]
        return self.block.fault(message, *places[position])

    def heading_fault(self, message: str) -> RangeError:
        own = self.heading.own
        return self.block.fault(message, own.row, own.column) if own else self.fault(message, 0)


def find_series(rows: AnyRows, axis: Axis) -> list[Series]:
    """The series of a rectangular range, whether its ages or terms run down or across."""
    source = spelt_out(rows, axis)
    rows, blocks, is_turned = _oriented(source.rows, axis)
    heads = _with_shared_headers(blocks, [head_of(rows, block, axis, is_turned) for block in blocks])
    above = _titles_of_all(heads)
    footnotes = _last_lines(rows, blocks[-1], heads[-1]) if is_turned else _footnotes(rows, blocks, heads)
    found: list[Series] = []
    for block, head in zip(blocks, heads, strict=True):
        titles = tuple(label for label in head.titles if label not in above and not is_source(label.cell))
        groups, key_columns = keyed_rows(rows, block, head, axis)
        columns = list(_figure_columns(rows, block, head, key_columns, is_turned))
        at = block.axis_column
        other_axes = [c for c in columns if may_be_the_axis(rows, block.points, at, c.column, c.text, axis)]
        # A second column of terms, as in months, is not a curve.
        columns = [c for c in columns if not (c.own and axis.is_name(c.own.text))] or columns
        around = Surroundings(
            rows,
            is_turned,
            head.headings[at],
            titles,
            above,
            footnotes,
            head.parameters,
            len(columns),
            source,
            tuple(other_axes),
        )
        for keys, points in groups:
            ages = AgeRows(rows, points, at) if axis is AGES else None
            for heading in _without_attributes(rows, points, columns) if keys else columns:
                own = ages.of_column(heading.column) if ages else points
                found.append(Series(around, heading, keys, ((own, at, heading.column),)))
    return _joined(found, axis) if len(blocks) > 1 else found


def _oriented(rows: AnyRows, axis: Axis) -> tuple[AnyRows, list[Block], bool]:
    """The range and its blocks, turned if the ages or terms plainly run across."""
    down = find_blocks(rows, axis)
    if down and down[0].is_named and _points(rows, down, axis) > 2:
        return rows, down, False
    turned = list(zip(*rows, strict=True))
    across = find_blocks(turned, axis)
    if not across:
        return rows, down, False
    if not (down and down[0].is_named) and _is_history(turned, across[0], axis):
        return turned, across, True
    is_only_named = across[0].is_named and not (down and down[0].is_named)
    has_points = _points(turned, across, axis) > 2 - is_only_named
    least = steadiness(rows, down, axis) + 2 * down[0].is_named if down else 0
    is_steadier = steadiness(turned, across, axis) + 2 * across[0].is_named > max(least, 0)
    return (turned, across, True) if is_steadier and (has_points or not down) else (rows, down, False)


def _is_history(turned: AnyRows, block: Block, axis: Axis) -> bool:
    """True for a header of rising terms over dated lines, whose rates may climb as steadily by chance."""
    values = [axis.value(turned[row][block.axis_column]) for row in block.points]
    if len(values) < 2 or any(a is None or b is None or b - a < axis.least_step for a, b in pairwise(values)):
        return False
    first = turned[block.points[0]]
    lines = [at for at in range(block.axis_column + 1, len(first)) if is_figure_cell(first[at])]
    return bool(lines) and any(
        not _is_dated(labels[block.axis_column]) and all(_is_dated(labels[at]) for at in lines)
        for labels in turned[: block.points[0]]
    )


def _is_dated(cell: object) -> bool:
    if (number := number_in(cell)) is not None:
        return number % 1 == 0 and int(number) in SERIAL_DATES
    return bool(_YEAR.search(str(cell)))


def _points(rows: AnyRows, blocks: Sequence[Block], axis: Axis) -> int:
    """The most that any block has, if they are not rates under a caption such as "Age"."""
    values = [{axis.value(rows[row][b.axis_column]) or 0 for row in b.points} for b in blocks]
    return max(len({value // axis.least_step for value in each}) for each in values)


def _with_shared_headers(blocks: Sequence[Block], heads: list[BlockHead]) -> list[BlockHead]:
    """A section with only a title, such as "Females", is under the header of the section above it."""
    for number, (block, head) in enumerate(zip(blocks, heads, strict=True)):
        earlier = [n for n in range(number) if blocks[n].axis_column == block.axis_column]
        own = {label for heading in head.headings.values() for label in heading.labels}
        if not earlier or not heads[earlier[-1]].has_header or len(own) > 1:
            continue
        before = heads[earlier[-1]]
        if own:
            labels = {label for heading in before.headings.values() for label in heading.labels}
            lowest = [label for label in labels if label.row == max(other.row for other in labels)]
            if len(lowest) == 1 and len(labels) > 1:
                before = heads[earlier[-1]] = _as_title(before, lowest[0])
        headings = {at: before.headings.get(at, Heading(at, ())) for at in head.headings}
        heads[number] = replace(head, headings=headings, titles=(*head.titles, *own))
    return heads


def _as_title(head: BlockHead, title: Label) -> BlockHead:
    headings = {
        at: Heading(at, tuple(label for label in heading.labels if label != title))
        for at, heading in head.headings.items()
    }
    return replace(head, headings=headings, titles=(*head.titles, title))


def _titles_of_all(heads: Sequence[BlockHead]) -> tuple[Label, ...]:
    """The first block's titles, less as many of its last lines as the next block has of its own."""
    if len(heads) < 2:
        return heads[0].titles if heads else ()
    first = [label for label in heads[0].titles if not is_source(label.cell)]
    lines = len({label.row for label in heads[1].titles if label not in first and not is_source(label.cell)})
    unshared = sorted({label.row for label in first if label not in heads[1].titles})
    own = unshared[-lines:] if lines else []
    return tuple(label for label in heads[0].titles if label.row not in own or is_source(label.cell))


def _footnotes(rows: AnyRows, blocks: Sequence[Block], heads: Sequence[BlockHead]) -> tuple[Label, ...]:
    below = range(max((block.points[-1] + 1 for block in blocks), default=len(rows)), len(rows))
    notes = [Label(cell, row, at) for row in below for at, cell in enumerate(rows[row]) if is_words(cell)]
    return (*(label for head in heads[1:] for label in head.titles if is_source(label.cell)), *notes)


def _last_lines(rows: AnyRows, block: Block, head: BlockHead) -> tuple[Label, ...]:
    """The footnotes of a turned range, which head the columns after its last figures."""
    empty = takewhile(
        lambda at: all(is_blank(rows[row][at]) for row in block.points), reversed(head.headings)
    )
    return tuple(label for at in empty for label in head.headings[at].labels)


def _figure_columns(
    rows: AnyRows, block: Block, head: BlockHead, key_columns: set[int], is_turned: bool
) -> Iterator[Heading]:
    """In a turned range, a line with a label and no figures is the title of the lines that follow.

    Among dated lines, it is a day without figures.
    """
    section: tuple[Label, ...] = ()
    for at, heading in head.headings.items():
        if at == block.axis_column or at in key_columns:
            continue
        if any(is_figure_cell(rows[row][at]) for row in block.points):
            if section and heading.own and is_figure(section[0].cell) and is_figure(heading.own.cell):
                section = ()
            if at > block.axis_column or (heading.labels and block.is_named):
                yield Heading(at, (*section, *heading.labels)) if section else heading
        elif is_turned and heading.own and not year_in(heading.own.cell):
            section = (heading.own,) if all(is_blank(rows[row][at]) for row in block.points) else section


def _without_attributes(rows: AnyRows, points: Sequence[int], columns: list[Heading]) -> list[Heading]:
    """Beside a database's column of values, a number that never changes is a code, such as its decimals."""
    values = [column for column in columns if label_key(column.text) in _VALUE]
    if not values:
        return columns
    return [c for c in columns if c in values or len({rows[row][c.column] for row in points}) > 1]


def _joined(found: Sequence[Series], axis: Axis) -> list[Series]:
    """A series that takes up where one of the same name left off is its continuation."""
    joined: list[Series] = []
    latest: dict[tuple[str, ...], int] = {}
    for series in found:
        name = (series.heading.text, *(key.label.text for key in series.keys))
        if name in latest and _continues(before := joined[latest[name]], series, axis):
            joined[latest[name]] = replace(before, parts=before.parts + series.parts)
        else:
            latest[name] = len(joined)
            joined.append(series)
    return joined


def _continues(before: Series, after: Series, axis: Axis) -> bool:
    # Each page may repeat the footnotes, which then lie above the next.
    known = (*before.block.above, *before.block.titles, *before.block.footnotes)
    said, saying = (
        {word for label in labels for word in words_in(label.text) if number_in(word) is None}
        for labels in (known, after.block.titles)
    )
    if before.block is after.block or saying - said - _CONTINUED - _CONCLUDED:
        return False
    end, start = axis.value(before.points[-1]), axis.value(after.points[0])
    return end is not None and start is not None and start > end
