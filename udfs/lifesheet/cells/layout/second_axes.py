"""Second columns of ages or terms: the next table's, as y is in x, qx, y, qy, or more about the first."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lifesheet.cells.layout.axes import AGES, Axis, number_in
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.layout.rows import is_words
from lifesheet.cells.values.spelling import folded, words_in

_FEWEST_POINTS = 4
# The rates beside such an age still belong to the true one.
_DERIVED = re.compile(r"\b(?:rated|adjusted|shifted|equivalent|technical|set|next|end|to|ult\w*)\b")
_END_OF_YEAR = re.compile(r"\b(?:to|until|end|upper|bis|ende|ate|hasta|fin|fim|final)\b|\+ ?[1n]\b")
_MATURITY = re.compile(r"\b(?:maturit|term|tenor|prazo|plazo|vencim|echeance|(?:rest)?laufzeit)")
_MEASURE = re.compile(r"[qlmp]x|tpx")
_EARLIEST_YEAR = 1700
_NEARLY = 0.6


def only_describes(rows: AnyRows, points: Sequence[int], at: int, axis: Axis) -> bool:
    """True where the column before is the axis, and this the end of its year of age, or a bond's duration."""
    first, second = (_name_over(rows, points[0], column, axis) for column in (at - 1, at))
    values = ((axis.value(rows[row][at - 1]), axis.value(rows[row][at])) for row in points)
    pairs = sorted((left, right) for left, right in values if left and right)
    if axis is AGES:
        is_end = first and _END_OF_YEAR.search(second) and not _END_OF_YEAR.search(first)
        return bool(is_end) and 2 * sum(right - left in (0, 1) for left, right in pairs) > len(pairs)
    if not (pairs and second.startswith("duration") and _MATURITY.search(first)):
        return False
    # Beside dates or months, the duration is the term. A bond's starts near its maturity, and falls behind.
    (shortest, its_duration), (longest, last_duration) = pairs[0], pairs[-1]
    is_date = shortest >= _EARLIEST_YEAR
    return not is_date and its_duration > _NEARLY * shortest and last_duration < longest


def _name_over(rows: AnyRows, top: int, column: int, axis: Axis) -> str:
    """With the line under it, as in Age over "to"."""
    for row in range(top - 1, -1, -1):
        if isinstance(cell := rows[row][column], str) and axis.is_name(cell):
            below = rows[row + 1][column]
            return folded(f"{cell} {below}" if is_words(below) else cell).replace("_", " ")
    return ""


def may_be_the_axis(rows: AnyRows, points: Sequence[int], first: int, at: int, text: str, axis: Axis) -> bool:
    """True if a column that was not taken for the axis is headed as one, and would give another result."""
    words = words_in(text)
    if not words or _DERIVED.search(" ".join(words)):
        return False
    if not (axis.is_name(text) or (axis is AGES and (axis.is_name(words[-1]) or words == ["y"]))):
        return False
    are_years = any((axis.value(rows[row][at]) or 0) >= _EARLIEST_YEAR for row in points)
    return not are_years and _has_own_points(rows, points, first, at, axis)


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
    before = {"".join(words(column)) for column in range(first + 1, at)}
    after = "".join(words_in(rows[row][at + 1])) if is_words(rows[row][at + 1]) else ""
    # Columns of lx and qx describe the same lives: another table would repeat a measure, or write qy.
    is_same_table = _MEASURE.fullmatch(after) and after not in before and any(map(_MEASURE.fullmatch, before))
    if is_same_table or _DERIVED.search(" ".join(own)):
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
