"""The labels beside a block's figures, such as a year, sex or scenario, that part it into several tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lifesheet.cells.layout.axes import FLAG, Axis, code_of_term, is_no_figure, number_in, year_in
from lifesheet.cells.layout.block_head import BlockHead
from lifesheet.cells.layout.blocks import Block
from lifesheet.cells.layout.headings import AnyRows, Heading, Label
from lifesheet.cells.values.cell import is_blank, is_error, label_key

_SEX = {"sex", "sexo", "sexe", "gender", "geschlecht"}
_CODED = _SEX | {"duration", "scenario", "class", "table", "group", "percentile"}


@dataclass(frozen=True)
class Key:
    """A label beside the figures, and the heading of its column."""

    heading: Heading
    label: Label


_Group = tuple[tuple[Key, ...], list[int]]


def keyed_rows(rows: AnyRows, block: Block, head: BlockHead, axis: Axis) -> tuple[list[_Group], set[int]]:
    """The rows of each set of labels, youngest or shortest first, and the columns that hold labels."""
    values = {row: axis.value(rows[row][block.axis_column]) for row in block.points}
    distinct = len(set(values.values()))
    is_repeated = distinct < len(values)
    columns: dict[int, list[Any]] = {}
    labelling = set()
    for at, heading in head.headings.items():
        if at == block.axis_column or not _holds_labels(rows, block, heading, is_repeated):
            continue
        labelling.add(at)
        cells = [rows[row][at] for row in block.points]
        cells = _filled_down(cells) if at < block.axis_column else cells
        if at > block.axis_column and _are_flags(heading, cells):
            continue
        kinds = len(set(cells))
        # A flag, a remark or a row's own code goes with few of the ages, and parts nothing.
        covers = is_repeated and 2 * len(set(zip(cells, values.values(), strict=True))) > kinds * distinct
        if not any(map(is_blank, cells)) and (kinds == 1 or covers):
            columns[at] = cells
    if all(code_of_term(rows[row][block.axis_column]) for row in block.points):
        columns[block.axis_column] = [code_of_term(rows[row][block.axis_column]) for row in block.points]
    written = [rows[row][block.axis_column] for row in block.points]
    is_by_code = all(type(cell) is str for cell in written) and written == sorted(written)
    if not columns:
        return [((), _in_order(list(block.points), values, is_by_code))], labelling
    groups: dict[tuple[Any, ...], list[int]] = {}
    for row, cells_beside in zip(block.points, zip(*columns.values(), strict=True), strict=True):
        groups.setdefault(cells_beside, []).append(row)
    return [
        (
            tuple(
                Key(head.headings[at], Label(cell, points[0], at))
                for at, cell in zip(columns, beside, strict=True)
            ),
            _in_order(points, values, len(groups) > 1 or is_by_code),
        )
        for beside, points in groups.items()
    ], labelling


def _holds_labels(rows: AnyRows, block: Block, heading: Heading, is_repeated: bool) -> bool:
    at = heading.column
    if is_repeated and (at < block.axis_column or label_key(heading.text) in _CODED):
        return True
    seen = False
    for row in block.points:
        cell = rows[row][at]
        if is_error(cell) or (number_in(cell) is not None and not 1700 <= (year_in(cell) or 0) <= 2400):
            return False
        seen = seen or not (is_blank(cell) or is_no_figure(cell))
    # Survivors may happen to look like years, but do not stay the same from one age to the next.
    cells = [rows[row][at] for row in block.points]
    return seen and (is_repeated or number_in(cells[0]) is None or len(cells) > 1 == len(set(cells)))


def _are_flags(heading: Heading, cells: Sequence[Any]) -> bool:
    """Beside a figure, "p" says that it is provisional, and not that it is px."""
    is_headed = heading.own and heading.own.column == heading.column
    if is_headed and not re.search("flag|status|note|symbol", label_key(heading.text)):
        return False
    return all(re.fullmatch(FLAG, str(cell).strip()) for cell in set(cells))


def _filled_down(cells: Sequence[Any]) -> list[Any]:
    filled = list(cells)
    for at in range(1, len(filled)):
        if is_blank(filled[at]):
            filled[at] = filled[at - 1]
    return filled


def _in_order(points: list[int], values: dict[int, float | None], is_extract: bool) -> list[int]:
    """An export may be sorted as text, or oldest first. Any other disorder is left for the reader to name."""
    numbers = [value for row in points if (value := values[row]) is not None]
    if len(numbers) < max(len(points), 3):
        return points
    as_text = [f"{number:g}" for number in numbers]
    if is_extract or numbers == sorted(numbers, reverse=True) or as_text == sorted(as_text):
        return [row for _, row in sorted(zip(numbers, points, strict=True))]
    return points
