"""The rows above a block of figures, sorted into titles, header rows and rows of parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifesheet.cells.layout.axes import Axis, year_in
from lifesheet.cells.layout.blocks import Block, is_figure_cell, is_numbering
from lifesheet.cells.layout.headings import AnyRows, Heading, Label, headings_over, is_title_row
from lifesheet.cells.layout.rows import is_source, is_unit, is_words
from lifesheet.cells.values.cell import is_blank


@dataclass(frozen=True)
class BlockHead:
    """`headings` is by column. `parameters` are the labels of rows such as "UFR | 3.3"."""

    headings: dict[int, Heading]
    titles: tuple[Label, ...]
    parameters: tuple[Label, ...]

    @property
    def has_header(self) -> bool:
        return any(heading.labels for heading in self.headings.values())


def head_of(rows: AnyRows, block: Block, axis: Axis, is_turned: bool) -> BlockHead:
    """`is_turned` says that the range was transposed, so that its titles lie left of the axis."""
    at, columns = block.axis_column, block.columns
    header_rows: list[int] = []
    titles: list[Label] = []
    parameters: list[Label] = []
    is_open, is_apart = True, False
    for number in range(block.points[0] - 1, block.top - 1, -1):
        row = rows[number]
        labels = [Label(row[column], number, column) for column in columns if not is_blank(row[column])]
        over = [label.cell for label in labels if label.column > at]
        is_named = isinstance(row[at], str) and axis.is_name(row[at])
        if not labels:
            # A title over the first of several blocks side by side speaks for them all.
            shared = [Label(cell, number, n) for n, cell in enumerate(row[: columns.start]) if is_words(cell)]
            titles[:0] = shared
            is_apart = bool(header_rows)
        elif labels[0].text.endswith(":") and labels[0].column <= at and not (is_named or is_turned):
            titles[:0] = labels
            is_open = is_open and not header_rows
        elif not is_named and _holds_parameters(row[at], over, bool(header_rows), is_turned):
            parameters[:0] = labels[:1] * (not header_rows)
            titles[:0] = labels if header_rows and len(over) == 1 else []
        elif is_open and _is_header(labels, over, is_named, bool(header_rows), is_apart, is_turned, at):
            header_rows.insert(0, number)
        else:
            titles[:0] = labels
            is_open = is_open and not header_rows
    if parameters and header_rows:
        # A parameter may have no value.
        blank = [label for label in titles if label.row > header_rows[-1] and label.column == at]
        parameters = sorted((*parameters, *blank), key=lambda label: label.row)
        titles = [label for label in titles if label not in blank]
    headings = {heading.column: heading for heading in headings_over(rows, header_rows, columns)}
    if is_turned:
        for column in reversed(range(columns.start, at)):
            further = [Label(rows[n][column], n, column) for n in block.points if is_words(rows[n][column])]
            if not any(is_figure_cell(rows[n][column]) for n in block.points):
                titles[:0] = [*headings.pop(column).labels, *further]
    return BlockHead(
        _by_repeats(_unspanned(headings, at), at, axis), tuple(dict.fromkeys(titles)), tuple(parameters)
    )


def _holds_parameters(corner: object, over: Sequence[object], is_above_header: bool, is_turned: bool) -> bool:
    figures = list(filter(is_figure_cell, over))
    if is_turned or not figures or 2 * len(figures) < len(over):
        return False
    if len(figures) == 1 and is_words(corner) and (is_above_header or not year_in(figures[0])):
        return True
    return not is_numbering(over)


def _is_header(
    labels: Sequence[Label],
    over: Sequence[object],
    is_named: bool,
    is_above_header: bool,
    is_apart: bool,
    is_turned: bool,
    at: int,
) -> bool:
    if is_turned:
        return bool(over) or is_named
    if is_apart:
        return len(over) > 1 and not is_source(labels[0].cell)
    if is_named:
        return True
    if len(labels) == 1 and labels[0].column == at and not is_above_header:
        return is_unit(labels[0].cell)
    if not is_above_header and len(labels) > 1 and over and not is_source(labels[0].cell):
        return True
    return bool(over) and not is_title_row([None] * labels[0].column + [x.cell for x in labels], at)


def _by_repeats(headings: dict[int, Heading], at: int, axis: Axis) -> dict[int, Heading]:
    """Where the lowest headers repeat, each set has the label that stands anywhere over it, as if centred."""
    sets: list[list[Heading]] = []
    seen: set[str] = set()
    for heading in (heading for column, heading in headings.items() if column > at and heading.labels):
        if not sets or heading.names[-1].text in seen:
            sets.append([])
            seen.clear()
        sets[-1].append(heading)
        seen.add(heading.names[-1].text)
    if len(sets) < 2 or len(sets[0]) < 2:
        return headings
    corner = [label for label in headings[at].labels if not axis.is_name(label.text)]
    for row in {label.row for members in sets for heading in members for label in heading.groups}:
        over = [
            [x for heading in members for x in heading.labels if (x.row, x.column) == (row, heading.column)]
            for members in sets
        ]
        over[0] = over[0] or [label for label in corner if label.row == row]
        if all(len(labels) == 1 for labels in over):
            for (label,), members in zip(over, sets, strict=True):
                for column in (heading.column for heading in members):
                    labels = (label, *(other for other in headings[column].labels if other.row != row))
                    headings[column] = Heading(column, tuple(sorted(labels, key=lambda each: each.row)))
    return headings


def _unspanned(headings: dict[int, Heading], at: int) -> dict[int, Heading]:
    """What heads the ages, or a column before them, does not span the figures."""
    return {
        column: heading
        if column <= at
        else Heading(column, tuple(label for label in heading.labels if label.column > at))
        for column, heading in headings.items()
    }
