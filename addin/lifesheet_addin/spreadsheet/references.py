"""References to ranges in the text of a formula, as Excel and Calc write them."""

import re
from collections.abc import Callable
from dataclasses import replace

from lifesheet.cells.values.cell import column_letters
from lifesheet_workbooks.reading.parts import Area, column_position

_QUOTED = r"'(?:[^']|'')*'"
_SHEET = rf"\$?(?:{_QUOTED}[!.]|[\w.]+!|\w+\.)"
_RANGE = re.compile(
    # Text is matched too, so that nothing inside it is taken for a reference. Other files' are left alone.
    rf'"(?:[^"]|"")*"|(?<![\w.!$#:\]\'])(?P<sheet>{_SHEET})?'
    rf"\$?(?P<left>[A-Z]{{1,3}})(?P<fixed>\$?)(?P<top>\d+):(?P<other>{_SHEET})?"
    rf"\$?(?P<right>[A-Z]{{1,3}})(?P<also_fixed>\$?)(?P<bottom>\d+)(?![\w(])|{_QUOTED}"
)


def only_range(formula: str) -> Area | None:
    """The range that a defined name stands for, if it is just that."""
    found = _RANGE.fullmatch(formula.removeprefix("="))
    return _area(found, "") if found else None


def with_ranges_changed(formula: str, sheet: str, change: Callable[[Area], Area]) -> str:
    """The formula of a cell on `sheet`, with the last corner of each range where `change` puts it."""

    def changed(found: re.Match[str]) -> str:
        area = _area(found, sheet)
        # A range with one end fixed is a running total, which is meant to end where it does.
        if area is None or found["fixed"] != found["also_fixed"] or (new := change(area)) == area:
            return found[0]
        start = formula[found.start() : found.start("right")]
        return f"{start}{column_letters(new.right)}{found['fixed']}{new.bottom + 1}"

    return _RANGE.sub(changed, formula)


def _area(found: re.Match[str], sheet: str) -> Area | None:
    if not found["left"] or found["other"] not in (None, found["sheet"]):
        return None
    if found["sheet"]:
        sheet = found["sheet"].removeprefix("$")[:-1]
        sheet = sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
    left, right = column_position(found["left"]), column_position(found["right"])
    return Area(sheet, int(found["top"]) - 1, left, int(found["bottom"]) - 1, right)


def followed(reference: Area, old: Area, new: Area) -> Area:
    """A reference to whole columns or rows of a result, with or without headings, once that is resized."""
    apart = reference.right < old.left or reference.left > old.right
    apart = apart or reference.bottom < old.top or reference.top > old.bottom
    if reference.sheet != old.sheet or apart or (old.top, old.left) == (old.bottom, old.right):
        return reference
    inside = old.top <= reference.top and old.left <= reference.left
    inside = inside and reference.bottom <= old.bottom and reference.right <= old.right

    def end(first: int, last: int, start: int, was: int, now: int) -> int:
        if first == last or first > start + 1 or last < was:
            return last
        # A reference keeps two cells, so that it is known for a whole column when the result grows again.
        return max(now, first + 1) if inside else max(now, last)

    return replace(
        reference,
        bottom=end(reference.top, reference.bottom, old.top, old.bottom, new.bottom),
        right=end(reference.left, reference.right, old.left, old.right, new.right),
    )
