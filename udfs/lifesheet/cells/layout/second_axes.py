"""Columns among a block's figures that are the ages or terms of the next table, as y is in x, qx, y, qy."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lifesheet.cells.layout.axes import AGES, Axis, number_in
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.layout.rows import is_words
from lifesheet.cells.values.spelling import words_in

_FEWEST_POINTS = 4
# The rates beside such an age still belong to the true one.
_DERIVED = re.compile(r"\b(?:rated|adjusted|shifted|equivalent|technical|set|next|end|to|ult\w*)\b")


def second_axes(rows: AnyRows, points: Sequence[int], first: int, stop: int, axis: Axis) -> Iterator[int]:
    """Those between the axis in column `first` and column `stop`. One that agrees with it changes nothing."""
    for at in range(first + 2, stop - 1):
        between = (rows[row][column] for column in range(first + 1, at) for row in points)
        if (
            _is_headed_alike(rows, points[0], first, at, axis)
            and _has_own_points(rows, points, first, at, axis)
            and any(number_in(cell) is not None for cell in between)
        ):
            yield at


def _is_headed_alike(rows: AnyRows, top: int, first: int, at: int, axis: Axis) -> bool:
    """True under y or "Spouse age", or where the headers from here on repeat those from the first axis on."""
    row = next((row for row in range(top - 1, -1, -1) if is_words(rows[row][first + 1])), None)
    if row is None:
        return False

    def words(column: int) -> list[str]:
        cell = rows[row][column]
        return [re.sub(r"^([qlmp]?)y$", r"\1x", word) for word in words_in(cell)] if is_words(cell) else []

    own = words(at)
    measures = {"".join(words(column + 1)) for column in (first, at)}
    # Columns of qx and px describe the same lives.
    if _DERIVED.search(" ".join(own)) or (not own and len(measures & {"qx", "lx", "mx", "px", "tpx"}) > 1):
        return False
    if axis is AGES and (axis.is_name(own[-1]) if own else words(at + 1)):
        return True
    rates = set(words(at + 1)) - set(own)
    return bool(rates) and rates == set(words(first + 1)) - set(words(first))


def _has_own_points(rows: AnyRows, points: Sequence[int], first: int, at: int, axis: Axis) -> bool:
    """Ages move by one, the way that the first do. Terms rise, and are mostly whole, as rates are not."""
    own = {row: value for row in points if (value := axis.value(rows[row][at])) is not None}
    if len(own) < _FEWEST_POINTS or all(value == axis.value(rows[row][first]) for row, value in own.items()):
        return False
    steps = [after - before for before, after in pairwise(own.values())]
    if axis is AGES:
        # A gap or a slip among them is for the reader to name.
        ages = [age for row in points if (age := axis.value(rows[row][first])) is not None]
        return 2 * steps.count(1 if ages[0] <= ages[-1] else -1) > len(steps)
    return min(steps) > 0 and 2 * sum(value % 1 == 0 for value in own.values()) > len(own)
