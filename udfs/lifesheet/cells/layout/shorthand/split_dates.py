"""A history of curves whose dates are in columns headed Year and Month, which could pass for its terms."""

from typing import Any

from lifesheet.cells.layout.axes import TERMS, number_in, year_in
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.layout.shorthand.spelt_range import HEAD_ROWS, SpeltRange
from lifesheet.cells.values.cell import is_blank, label_key, plain_text
from lifesheet.cells.values.dates import month_number

_PARTS = {
    name: part
    for part, names in {
        "year": "year ano annee jahr",
        "month": "month mes mois monat",
        "day": "day dia jour tag",
    }.items()
    for name in names.split()
}


def with_dates_joined(spelt: SpeltRange) -> SpeltRange:
    """Each date whole, in the column of its month. A year need be written only where it changes."""
    for top, header in enumerate(spelt.rows[:HEAD_ROWS]):
        named = ((label_key(cell), at) for at, cell in enumerate(header) if type(cell) is str)
        columns = {_PARTS[name]: at for name, at in named if name in _PARTS}
        if not {"year", "month"} <= columns.keys():
            continue
        others = [cell for at, cell in enumerate(header) if at not in columns.values()]
        has_terms = any(TERMS.value(cell) is not None or TERMS.is_name(plain_text(cell)) for cell in others)
        if has_terms and (dates := _dates(spelt.rows, top, columns)):
            cells = {(row, at): "" for row in (top, *dates) for at in columns.values()}
            cells |= {(row, columns["month"]): date for row, date in {top: "Date", **dates}.items()}
            return spelt.rewritten(cells)
    return spelt


def _dates(rows: AnyRows, top: int, columns: dict[str, int]) -> dict[int, str]:
    """By row. There are none unless every month is one of a calendar year."""
    dates, year = {}, None
    for number in range(top + 1, len(rows)):
        cells = {part: rows[number][at] for part, at in columns.items()}
        if not is_blank(cells["year"]):
            year = year_in(cells["year"])
        name = cells["month"]
        month = month_number(name) or number_in(name)
        if is_blank(name) or (month is None and year is None):
            continue
        if year is None or not 1700 <= year <= 2400 or (month is not None and month not in range(1, 13)):
            return {}
        dates[number] = _written(year, name, month, cells.get("day"))
    return dates


def _written(year: int, name: Any, month: float | None, day: Any) -> str:
    if number_in(name) is None or month is None:
        return f"{plain_text(day)} {plain_text(name)} {year}".strip()
    return f"{year}-{month:02.0f}" + ("" if is_blank(day) else f"-{plain_text(day).zfill(2)}")
