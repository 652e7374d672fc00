"""Numbers, however they are written: 1234.5, "1.234,50 €", "(12)", "4,5%"."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import repeat
from operator import contains
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.cells.values.cell import plain_text, shown
from lifesheet.cells.values.column_form import CLEAR_MAJORITY, Column, choose_form
from lifesheet.cells.values.distinct import Distinct, readings_of, types_in
from lifesheet.cells.values.settings import INFERRED, Settings

MARKS = {".": "a decimal point", ",": "a decimal comma"}
AS_PERCENTAGES = "plain numbers were read as percentages"

# A cell's value with a decimal point and with a decimal comma, and whether it is a percentage or ratio.
_Reading = tuple[float, float, bool]
_NOTHING: _Reading = (math.nan, math.nan, False)

_EVERYDAY = re.compile(r"-?[0-9]{1,15}(?:([.,])(?:[0-9]{1,2}|[0-9]{4,20}))?")
_EVERYDAY_LINES = re.compile(rf"(?:{_EVERYDAY.pattern}\n)*")
_CELLS_AT_ONCE = 500
_CURRENCY = r"(?:(?:r|us|[ac])?\$|[€£¥₹]|eur|euros?|gbp|usd|chf|brl|aoa|mzn|cve|cad|aud)"
_CURRENCY_SIGNS = {
    "€": ("€", "eur"),
    "£": ("£", "gbp"),
    **{sign.upper(): (sign,) for sign in ("¥", "₹", "chf", "aoa", "mzn", "cve")},
    "US$": ("us$", "usd"),
    "R$": ("r$", "brl"),
    "C$": ("c$", "cad"),
    "A$": ("a$", "aud"),
}
_DRESSED = re.compile(
    rf"(?P<before>[-+(]?) ?{_CURRENCY}? ?(?P<sign>[-+(]?) ?(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)"
    rf"(?:e(?P<power>[-+]?[0-9]{{1,3}}))? ?(?P<percent>%?)(?P<close>[-)]?) ?{_CURRENCY}? ?(?P<after>[-)]?)"
)
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}
_TYPOGRAPHY = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
)
_GROUPED = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\2[0-9]{{3}})*)(?:[{mark}]([0-9]*))?"
    )
    for mark, other in (".,", ",.")
}
_RATIO = re.compile(r"([0-9]{1,3}) ?/ ?([1-9][0-9]{0,2})")


def _reading(cell: Any) -> _Reading:
    if isinstance(cell, str):
        if everyday := _EVERYDAY.fullmatch(cell):
            number = float(cell.replace(",", "."))
            return (
                math.nan if everyday[1] == "," else number,
                math.nan if everyday[1] == "." else number,
                False,
            )
        return _dressed(cell)
    if isinstance(cell, int | float | np.integer | np.floating | Decimal) and -1e300 < cell < 1e300:
        return float(cell), float(cell), False
    return _NOTHING


def _dressed(cell: str) -> _Reading:
    text = " ".join(unicodedata.normalize("NFKC", plain_text(cell)).translate(_TYPOGRAPHY).casefold().split())
    parts = _DRESSED.fullmatch(text.removeprefix("'"))
    sign = _SIGNS.get((parts["before"] + parts["sign"], parts["close"] + parts["after"])) if parts else None
    if not parts or sign is None:
        return _NOTHING
    # Moving the power, not dividing by 100, makes "4.5%" exactly the number 0.045.
    power = int(parts["power"] or 0) - 2 * bool(parts["percent"])
    point, comma = (_with_mark(parts["digits"], mark, sign, power) for mark in MARKS)
    if (parts["percent"] or parts["power"]) and abs(point - comma) > 0:
        # Nobody writes thousands there: "4.125%" has a decimal point.
        point, comma = (point, math.nan) if "." in parts["digits"] else (math.nan, comma)
    return point, comma, bool(parts["percent"])


def _with_mark(digits: str, mark: str, sign: str, power: int) -> float:
    parts = _GROUPED[mark].fullmatch(digits)
    if not parts or not (parts[1] or parts[3]):
        return math.nan
    whole = parts[1].replace(parts[2], "") if parts[2] else parts[1]
    number = float(f"{sign}{whole or 0}.{parts[3] or 0}e{power}")
    return number if math.isfinite(number) else math.nan


def _small_reading(cell: Any) -> _Reading:
    """A number that is never in thousands, and may be a ratio such as 2/3."""
    if isinstance(cell, str) and (ratio := _RATIO.fullmatch(cell.strip())):
        return int(ratio[1]) / int(ratio[2]), int(ratio[1]) / int(ratio[2]), True
    point, comma, relative = _reading(cell)
    if abs(point - comma) > 0:
        return (point, math.nan, relative) if abs(point) < abs(comma) else (math.nan, comma, relative)
    return point, comma, relative


def _amount_reading(cell: Any) -> _Reading:
    reading = _reading(cell)
    return _NOTHING if reading[2] else reading


def looks_numeric(cell: Any) -> bool:
    """True if the cell is a number under either decimal mark."""
    point, comma, _ = _reading(cell)
    return not (math.isnan(point) and math.isnan(comma))


def _readings(cells: list[Any], reading: Callable[[Any], _Reading]) -> FloatArray:
    table = np.empty((len(cells), 3))
    for start in range(0, len(cells), _CELLS_AT_ONCE):
        part = cells[start : start + _CELLS_AT_ONCE]
        everyday = _everyday_readings(part)
        table[start : start + len(part)] = readings_of(part, reading, 3) if everyday is None else everyday
    return table


def _everyday_readings(cells: list[Any]) -> FloatArray | None:
    """As `_reading` of each cell, and several times quicker, if all are text in the everyday form."""
    if types_in(cells) != {str}:
        return None
    lines = "\n".join(cells) + "\n"
    if lines.count("\n") != len(cells) or not _EVERYDAY_LINES.fullmatch(lines):
        return None
    table = np.zeros((len(cells), 3))
    table[:, :2] = np.fromiter(map(float, lines.replace(",", ".").split()), np.float64)[:, None]
    for form, other in enumerate(reversed(MARKS)):
        if other in lines:
            table[np.fromiter(map(contains, cells, repeat(other)), np.bool_), form] = np.nan
    return table


def _read(cells: Sequence[Any], reading: Any, mark: str | None, what: str) -> tuple[Column, BoolArray]:
    """The column, and its rows written as percentages or ratios."""
    kinds = types_in(cells)
    nowhere = np.zeros(len(cells), dtype=np.bool_)
    if kinds <= {float, np.float64} and np.isfinite(plain := np.fromiter(cells, np.float64)).all():
        return Column(plain, nowhere.copy(), {}), nowhere
    distinct = Distinct.of(cells, kinds)
    table = _readings(distinct.cells, reading)
    readings, marks = table[:, :2], list(MARKS)
    choice = choose_form(readings, distinct.counts, marks.index(mark) if mark else None)
    chosen, other = marks[choice.form], marks[1 - choice.form]
    values = np.where(choice.doubtful, np.nan, readings[:, choice.form])

    def fault(position: int) -> str:
        cell = shown(distinct.cells[position])
        if choice.doubtful[position]:
            low, high = sorted(readings[position], key=abs)
            return f"{cell} may have a decimal mark ({low:.15g}) or a thousands mark ({high:.15g})"
        if not np.isnan(readings[position, 1 - choice.form]):
            return f"{cell} has {MARKS[other]}, but its column is read with {MARKS[chosen]}"
        return f"{cell} is not {what}"

    blank, faults = distinct.unread(np.isnan(values), fault)
    form = chosen if choice.evident else None
    notes = (f"numbers written as text were read with {MARKS[chosen]}",) if form else ()
    doubt = distinct.first_row(choice.doubtful)
    warning = _mixed_currencies(distinct.cells)
    column = Column(values[distinct.codes], blank, faults, notes, warning, form=form, doubt=doubt)
    return column, (table[:, 2] > 0)[distinct.codes]


def _mixed_currencies(cells: Sequence[Any]) -> str:
    text = " ".join([cell for cell in cells if isinstance(cell, str)]).lower()
    found = [name for name, signs in _CURRENCY_SIGNS.items() if any(sign in text for sign in signs)]
    if "$" in text and not any("$" in name or name == "CVE" for name in found):
        found.append("$")
    if len(found) < 2:
        return ""
    return f"amounts in {' and '.join(found)} were added as they stand. Convert them to one currency"


def read_numbers(cells: Sequence[Any], settings: Settings = INFERRED) -> Column:
    """Numbers under one decimal mark: the one stated, or else the one that the column shows."""
    return _read(cells, _reading, settings.decimal_mark, "a number")[0]


def read_amounts(cells: Sequence[Any], settings: Settings = INFERRED) -> Column:
    """As `read_numbers`, but a percentage is a fault."""
    return _read(cells, _amount_reading, settings.decimal_mark, "a number")[0]


def read_small_numbers(cells: Sequence[Any], settings: Settings = INFERRED) -> Column:
    """Rates and ratios: "1.125" has no thousands mark, and "4/3" is a number."""
    return _read(cells, _small_reading, settings.decimal_mark, "a number")[0]


def read_shares(
    cells: Sequence[Any], settings: Settings = INFERRED, percentages: bool | None = None, largest: float = 1
) -> Column:
    """Fractions written as 0.45, 45 or 45%. `largest` is the most that a fraction can be.

    Unless `percentages` says, plain numbers are percentages when most of them are above `largest`.
    """
    column, relative = _read(cells, _small_reading, settings.decimal_mark, "a number")
    size = np.where(relative, 0, np.abs(column.values))
    small, large = (size > 0) & (size < largest), (size > largest) & (size <= 100)
    inferred = percentages is None
    if inferred:
        percentages = bool(large.sum() > small.sum())
    # Among escalations of 0.02, a 0.5 could pass for a fraction too.
    unsure, notes = large & (size < 1) & inferred, column.notes
    if inferred and percentages:
        unsure = small
        notes += (f"{AS_PERCENTAGES}: {size[large][0]:g} is {size[large][0]:g}%",)
    if inferred and large.any() and small.any():
        fewer, more = sorted((small.sum(), large.sum()))
        unsure = unsure | ((size == largest) & (more < CLEAR_MAJORITY * fewer))
    faults = column.faults | {
        row: f"{shown(cells[row])} may mean {size[row]:g}% or {100 * size[row]:g}%, in a column of both forms"
        for row in np.flatnonzero(unsure).tolist()
    }
    values = np.where(relative, column.values, column.values / 100) if percentages else column.values
    return replace(column, values=np.where(unsure, np.nan, values), faults=faults, notes=notes)
