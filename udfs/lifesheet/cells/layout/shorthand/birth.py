"""The age "Birth". Before age 1 it is age 0; before age 0 it is those born during the year, and no age."""

from collections.abc import Sequence
from typing import Any

from lifesheet.cells.layout.axes import AGES, Point, number_in, year_in
from lifesheet.cells.layout.shorthand.spelt_range import SpeltRange
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.notices import Notice

_BIRTH = {"birth", "births", "atbirth", "nascimento", "nacimiento", "naissance", "geburt"}
_LONGEST = 12
_BEFORE_AGE_0 = (
    "comes before age 0, and was left out. Rates laid out so are by age last birthday, half a year older "
    "than in a life table. Use the publisher's qx by exact age; or, to accept these, delete that line."
)


def with_birth_as_an_age(spelt: SpeltRange) -> SpeltRange:
    cells: dict[tuple[int, int], Any] = {}
    remarks = []
    for number, row in enumerate(spelt.rows):
        for at, cell in enumerate(row) if str in set(map(type, row)) else ():
            if type(cell) is not str or len(cell) > _LONGEST or not cell[:1].isalpha():
                continue
            if label_key(cell) not in _BIRTH:
                continue
            below, beside = [under[at] for under in spelt.rows[number + 1 : number + 3]], row[at + 1 : at + 3]
            following = _next_age(below, beside), _next_age(beside, below)
            if 1 in following:
                cells[number, at] = 0.0
            elif 0 in following:
                cells[number, at] = Point(cell, -1)
                remarks.append(f"{shown(cell)} {_BEFORE_AGE_0}")
    return spelt.rewritten(cells, *(Notice(text, is_warning=True) for text in dict.fromkeys(remarks)))


def _next_age(along: Sequence[Any], across: Sequence[Any]) -> float | None:
    """The age that follows, if ages run on from there. With years across it, "Birth" heads years of birth."""
    ages = list(map(AGES.value, along))
    has_figures = any(number_in(cell) is not None for cell in across)
    has_years = all(1700 <= (year_in(cell) or 0) <= 2400 for cell in across)
    return ages[0] if ages in ([0, 1], [1, 2]) and has_figures and not has_years else None
