"""Labels that say when, and are not a plain year: a date, a month, or a year that spans two."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from lifesheet.cells.layout.axes import SERIAL_DATES, number_in
from lifesheet.cells.values.dates import month_number, read_dates
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded

_SPAN = re.compile(r"(?:mid[- ]?)?([0-9]{4}) ?(?:[-/]|to) ?(?:mid[- ]?)?([0-9]{2}|[0-9]{4})")
_YEAR_FIRST = re.compile(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2}))?")
_MONTH_NAMED = re.compile(r"(?:([0-9]{1,2})[ -])?([a-z]{3,9})[ -]([0-9]{4})")
_YEAR_LAST = re.compile(r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.]([0-9]{4})")
_MONTHS = "january february march april may june july august september october november december"


@dataclass(frozen=True)
class Period:
    """The year in which it starts or falls. `day` is a date's month and day, and None for a span."""

    year: int
    day: tuple[int, int] | None


def period_in(cell: object) -> Period | None:
    """Of a date, or of such a year as "2020 - 2021" or "2020/21"."""
    if isinstance(cell, str) and (span := _SPAN.fullmatch(folded(cell))):
        return Period(int(span[1]), None) if str(int(span[1]) + 1).endswith(span[2]) else None
    if (number := number_in(cell)) is not None:
        may_be_date = int(number) in SERIAL_DATES
    else:
        may_be_date = isinstance(cell, datetime.date) or bool(re.search("[0-9]{4}", str(cell)))
    # The year is the same whichever of the day and month comes first.
    for order in ("dmy", "mdy") if may_be_date else ():
        if date := read_dates([cell], Settings(date_order=order)).values[0].item():
            return Period(date.year, (date.month, date.day))
    return None


def words_for_dates() -> Callable[[str], frozenset[str]]:
    """As `date_words`, and for a serial number too, in the date system of the workbook that is calling."""
    day_zero = read_dates([1]).values[0].item() - datetime.timedelta(1)

    def words(text: str) -> frozenset[str]:
        if not (len(text) == 5 and text.isdecimal()):
            return date_words(text)
        date = str(day_zero + datetime.timedelta(int(text)))
        return date_words(date) | {date}

    return words


@lru_cache(maxsize=4096)
def date_words(text: str) -> frozenset[str]:
    """The other words for a label that is a date or a month: "2025-03" is also "March 2025" and "3 2025"."""
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = match[1], int(match[2]), match[3]
    elif match := _MONTH_NAMED.fullmatch(folded(text)):
        year, month, day = match[3], month_number(match[2]) or 0, match[1]
    else:
        return frozenset(match.groups() if (match := _YEAR_LAST.fullmatch(text)) else ())
    if not 1 <= month <= 12:
        return frozenset()
    name, number = _MONTHS.split()[month - 1], int(day or month)
    return frozenset({year, f"{year}-{month:02}", name, name[:3], str(number), f"{number:02}"})
