"""Where the blocks of figures lie in a range: each a column of ages or terms, and the columns beside it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import Any

from lifesheet.cells.layout.axes import SERIAL_DATES, Axis, number_in, year_in
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.layout.rows import is_source, is_total_label, is_words
from lifesheet.cells.layout.second_axes import only_describes, second_axes
from lifesheet.cells.values.cell import is_blank, is_error, label_key

_NAME_WITHIN_ROWS = 12
_COLUMNS_COMPARED = 5
_SUMMARIES = {"all", "allages", "average", "mean", "unknown", "unk", "todasasidades", "todaslasedades"}


@dataclass(frozen=True)
class Block:
    """`points` are its rows of figures, and the rows from `top` down to them are its head.

    A row with figures but no readable age or term is among the points, so that it is refused, not dropped.
    """

    axis_column: int
    points: Sequence[int]
    is_named: bool
    top: int = 0
    bottom: int = 0
    columns: range = range(0)


def find_blocks(rows: AnyRows, axis: Axis) -> list[Block]:
    """The blocks whose axis runs down, in reading order. One with no name counts only if none has one."""
    named = {
        at
        for row in rows
        if str in set(map(type, row))
        for at, cell in enumerate(row)
        # The figures of a text file are text, and far too many to spell out.
        if type(cell) is str and cell and not cell[0].isdigit()
        if axis.is_name(cell) and not _is_a_value(row, at)
    }
    runs = _likely(rows, [run for at in sorted(named) for run in _runs(rows, at, axis)], axis)
    runs = [run for run in runs if run.is_named]
    runs = [run for run in runs if not _describes_another(rows, run, runs, axis)]
    if not (blocks := _placed(rows, runs)):
        blocks = _placed(rows, runs := list(_unnamed_runs(rows, axis)))
    further = [
        replace(run, is_named=block.is_named)
        for block in blocks
        for at in second_axes(rows, block.points, block.axis_column, block.columns.stop, axis)
        for run in _runs(rows, at, axis)
        if _overlap(run.points, block.points)
    ]
    return _placed(rows, sorted([*runs, *further], key=lambda run: run.axis_column)) if further else blocks


def _describes_another(rows: AnyRows, run: Block, runs: Sequence[Block], axis: Axis) -> bool:
    before = (other for other in runs if other.axis_column == run.axis_column - 1)
    is_second = any(_overlap(other.points, run.points) for other in before)
    return is_second and only_describes(rows, run.points, run.axis_column, axis)


def _likely(rows: AnyRows, runs: list[Block], axis: Axis) -> list[Block]:
    """A header of rates may mention an age, and "Year" may head calendar years beside the terms."""

    def is_likely(run: Block) -> bool:
        values = [axis.value(rows[row][run.axis_column]) or 0 for row in run.points]
        are_years = min(values) >= 1700 and max(values) <= 2400
        return not are_years and (len(values) < 4 or max(values) - min(values) > axis.least_step)

    return list(filter(is_likely, runs)) or runs if len(runs) > 1 else runs


def steadiness(rows: AnyRows, blocks: Iterable[Block], axis: Axis) -> int:
    """How far these look like axes: rates that were mistaken for one do not climb in steps."""
    score = 0
    for block in blocks:
        values = [axis.value(rows[row][block.axis_column]) for row in block.points]
        steps = [after - before for before, after in pairwise(v for v in values if v is not None)]
        rises = max(sum(sign * step >= axis.least_step for step in steps) for sign in (1, -1))
        score += rises - 2 * (len(steps) - rises)
    return score


def is_figure_cell(cell: object) -> bool:
    return number_in(cell) is not None or is_error(cell)


def is_numbering(cells: Sequence[Any]) -> bool:
    """True if the figures among a row's cells head columns, as years, yearly dates and durations do."""
    figures = [cell for cell in cells if is_figure_cell(cell)]
    if figures and all(1700 <= (year_in(cell) or 0) <= 2400 for cell in figures):
        return True
    numbers = list(map(number_in, figures))
    if len(numbers) > 2 and _are_yearly_dates(numbers):
        return True
    return len(numbers) > 1 and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def _are_yearly_dates(numbers: Sequence[float | None]) -> bool:
    if not all(number and number % 1 == 0 and int(number) in SERIAL_DATES for number in numbers):
        return False
    return all(abs(after - before) in (365, 366) for before, after in pairwise(filter(None, numbers)))


def _unnamed_runs(rows: AnyRows, axis: Axis) -> Iterator[Block]:
    """The leftmost column with enough points, and any that repeats it, as in tables side by side."""
    columns = list(zip(*rows, strict=True))
    sampled = (column[:: 1 + len(column) // 50] for column in columns)
    counted = (sum(axis.value(cell) is not None for cell in column) for column in sampled)
    counts = dict(islice(((at, count) for at, count in enumerate(counted) if count), _COLUMNS_COMPARED))
    if not counts:
        return
    first = next(at for at, count in counts.items() if 2 * count >= max(counts.values()))
    runs = list(_runs(rows, first, axis))
    yield from runs
    points = [row for run in runs for row in run.points]
    for at in range(first + 2, len(columns)) if len(points) > 2 else ():
        if all(columns[at][row] == columns[first][row] for row in points):
            yield from _runs(rows, at, axis)


def _runs(rows: AnyRows, column: int, axis: Axis) -> Iterator[Block]:
    """The column's points, parted wherever a header or a section's title comes between them."""
    runs: list[list[int]] = []
    last, previous = -1, 0.0
    for number, row in enumerate(rows):
        value = axis.value(row[column])
        if value is None or _is_a_value(row, column):
            continue
        if value == 1 and _numbers_columns(rows, number, column, axis):
            continue
        is_rising = bool(runs) and value > previous
        if not is_rising and _is_footnote(row[column + 1 :]):
            continue
        if not runs or (number > last + 1 and _parts(rows[last + 1 : number], column, is_rising)):
            runs.append([])
        runs[-1].append(number)
        last, previous = number, value
    is_named, after = False, 0
    for run in runs:
        above = [rows[row][column] for row in range(after, run[0])]
        # Beside a table that starts younger, the first age lies far below its header.
        while above and is_blank(above[-1]):
            above.pop()
        above = above[-max(_NAME_WITHIN_ROWS - (run[0] - after - len(above)), 1) :]
        # The later sections of a table need not repeat its header.
        is_named = is_named or any(isinstance(cell, str) and axis.is_name(cell) for cell in above)
        after = run[-1] + 1
        yield Block(column, run, is_named)


def _numbers_columns(rows: AnyRows, row: int, column: int, axis: Axis) -> bool:
    """True for "1 | 2 | 3" under a header, where the figures start again beneath it."""
    counts = list(map(number_in, rows[row][column : column + 3])) == [1, 2, 3]
    return counts and row + 1 < len(rows) and axis.value(rows[row + 1][column]) != 2


def _is_a_value(row: Sequence[Any], column: int) -> bool:
    """True in a line of a preamble, such as "Axis: | Age"."""
    return column > 0 and isinstance(row[0], str) and row[0].endswith(":")


def _is_footnote(cells: Sequence[Any]) -> bool:
    filled = [cell for cell in cells[:3] if not is_blank(cell)]
    return len(filled) == 1 and is_words(filled[0]) and len(filled[0].split()) > 2


def _parts(between: AnyRows, column: int, is_rising: bool) -> bool:
    for row in between:
        near = row[: column + 2] if is_rising else row
        if any(map(is_figure_cell, near[column + 1 :])):
            if is_numbering(row[column + 1 :]):
                return True
        elif sum(map(is_words, near)) > is_rising and not _is_summary(row[column]):
            return True
    return False


def _is_summary(cell: object) -> bool:
    return isinstance(cell, str) and (is_total_label(cell) or label_key(cell) in _SUMMARIES)


def _placed(rows: AnyRows, runs: list[Block]) -> list[Block]:
    """The runs that have figures beside them, each with the rows and columns that are its own."""
    blocks: list[Block] = []

    def is_headed(run: Block, column: int) -> bool:
        return run.is_named and is_words(rows[run.points[0] - 1][column])

    for run in runs:
        beside = [other for other in runs if _overlap(other.points, run.points)]
        right = min((b.axis_column for b in beside if b.axis_column > run.axis_column), default=len(rows[0]))
        left = max((b.columns.stop for b in blocks if _overlap(b.points, run.points)), default=0)
        others = {other.axis_column for other in beside}
        figures = (
            at
            for at in range(right - 1, left - 1, -1)
            if at not in others and (at > run.axis_column or (len(beside) == 1 and is_headed(run, at)))
            if any(is_figure_cell(rows[row][at]) for row in run.points)
        )
        if (last := next(figures, None)) is not None:
            stop = right if right == len(rows[0]) else max(last, run.axis_column) + 1
            blocks.append(replace(run, columns=range(left, stop)))
    return sorted((_bounded(rows, block, blocks) for block in blocks), key=lambda b: (b.top, b.axis_column))


def _overlap(first: Sequence[int], second: Sequence[int]) -> bool:
    return first[0] <= second[-1] and second[0] <= first[-1]


def _bounded(rows: AnyRows, block: Block, blocks: Sequence[Block]) -> Block:
    stacked = [b for b in blocks if b.axis_column in block.columns or block.axis_column in b.columns]
    first, last = block.points[0], block.points[-1]
    top = max((b.points[-1] + 1 for b in stacked if b.points[-1] < first), default=0)
    bottom = min((b.points[0] for b in stacked if b.points[0] > last), default=len(rows))

    def is_astray(row: int) -> bool:
        cell, cells = rows[row][block.axis_column], rows[row][block.axis_column + 1 : block.columns.stop]
        if _is_summary(cell) or is_source(cell) or any(map(_is_summary, rows[row][: block.axis_column])):
            return False
        has_figures = any(number_in(other) is not None for other in cells[:3])
        # A failed lookup leaves an error for the age, and often for its figures too.
        has_figures |= is_error(cell) and not any(is_words(x) and not is_error(x) for x in cells)
        return has_figures and not (is_numbering(cells) or is_numbering([cell, *cells]))

    def is_labelled(row: int) -> bool:
        return is_words(cell := rows[row][block.axis_column]) and not is_error(cell)

    while first > top and is_astray(first - 1) and not is_labelled(first - 1):
        first -= 1
    while last + 1 < bottom and is_astray(last + 1):
        last += 1
    known = set(block.points)
    points = [row for row in range(first, last + 1) if row in known or is_astray(row)]
    return replace(block, points=points, top=top, bottom=bottom)
