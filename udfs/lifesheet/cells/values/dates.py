"""Dates, however they are written: real dates, serial numbers, ISO, day or month first, month names."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import compress, repeat
from operator import not_
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.cells.values.cell import ORIGIN_1900, ORIGIN_1904, is_blank, label_key, plain_text, shown
from lifesheet.cells.values.column_form import Column, choose_form
from lifesheet.cells.values.distinct import Distinct, readings_of, types_in
from lifesheet.cells.values.settings import INFERRED, Settings

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
TWO_DIGIT_YEARS = "two-digit years were read as the last such year"

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
}
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday segunda terca quarta quinta sexta"
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "o", "feira", "sabado", "domingo"} | {
    day[:length] for day in _WEEKDAYS.split() for length in (3, None)
}
_TIME = re.compile(
    r"(?:t|,? +)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r" ?(?:[ap]m)? ?(?:z|utc|gmt)?(?:[-+][0-9:]{2,5})?$"
)
_SERIAL = re.compile(r"[1-9][0-9]{3,4}(?:[.,][0-9]{1,2}|[.,][0-9]{4,})?")
_PARTS = re.compile(r"[0-9]+|[a-z]+")
_WRITTEN = re.compile(r"[0-9a-z][-0-9a-z/.,' ]*")

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_DAY_ZERO = {False: ORIGIN_1900, True: ORIGIN_1904}
_host_day_zero = ContextVar("day zero", default=_DAY_ZERO[False])
# Calc passes a date before 1900 as a negative number, and systems write 9999-12-31 for "no end".
_SERIALS, _NO_END = range(-73_000, 100_000), 2_958_465
_YEARS = range(1850, 2151)

_REAL, _SERIAL_NUMBER, _TEXT, _SHORT_YEAR = range(4)
# Days from 1970 under each of the orders, and the kind of cell.
_Reading = tuple[float, float, float, int]
_NOTHING: _Reading = (math.nan, math.nan, math.nan, _TEXT)


@contextmanager
def serials_from(origin: datetime.date) -> Iterator[None]:
    """Within this, serial numbers count from the host workbook's day 0, unless a setting says otherwise."""
    token = _host_day_zero.set(origin)
    try:
        yield
    finally:
        _host_day_zero.reset(token)


def month_number(name: object) -> int | None:
    """The month of an English or Portuguese name, in full or cut short."""
    return _MONTHS.get(label_key(name))


class _Reader:
    def __init__(self, settings: Settings) -> None:
        stated = settings.dates_from_1904
        self.day_zero = _host_day_zero.get() if stated is None else _DAY_ZERO[stated]
        self.zero = self.day_zero.toordinal() - _EPOCH
        self.latest = settings.today

    def __call__(self, cell: Any) -> _Reading:
        if isinstance(cell, np.datetime64):
            cell = cell.astype("datetime64[D]").item()
        if isinstance(cell, datetime.date):
            days = cell.toordinal() - _EPOCH
            return days, days, days, _REAL
        if isinstance(cell, str):
            return self._text(cell)
        if isinstance(cell, int | float | np.integer | np.floating) and -1e8 < cell < 1e8:
            return self._number(math.floor(cell))
        return _NOTHING

    def _number(self, number: int) -> _Reading:
        if number == _NO_END:
            return self(datetime.date.max)
        if number in _SERIALS and number:
            days = self.zero + number
            return days, days, days, _SERIAL_NUMBER
        return self._packed(f"{number:08}") if number > 1_000_000 else _NOTHING

    def _text(self, cell: str) -> _Reading:
        text = cell.strip().lower()
        if not (text.isascii() and text.isprintable()):
            text = unicodedata.normalize("NFKD", plain_text(text).replace("\N{EN DASH}", "-"))
            text = "".join(letter for letter in text if not unicodedata.combining(letter))
        if ":" in text:
            text = _TIME.sub("", text)
        if _SERIAL.fullmatch(text):
            return self._number(int(_PARTS.findall(text)[0]))
        if not _WRITTEN.fullmatch(text) or len(text) > 60:
            return _NOTHING
        parts = [part for part in _PARTS.findall(text) if part not in _FILLERS]
        if len(parts) == 1 and parts[0].isdigit() and len(parts[0]) in (7, 8):
            return self._number(int(parts[0]))
        if len(parts) != 3:
            return _NOTHING
        named = [position for position, part in enumerate(parts) if part.isalpha()]
        if not named:
            return self._in_figures(*parts)
        if len(named) > 1 or named[0] == 2 or parts[named[0]] not in _MONTHS:
            return _NOTHING
        month = str(_MONTHS[parts.pop(named[0])])
        day_first, _, year_first, kind = self._in_figures(parts[0], month, parts[1])
        return day_first, day_first, year_first, kind

    def _packed(self, digits: str) -> _Reading:
        """Eight digits. No month is numbered like a century, so a leading year cannot be mistaken."""
        reading = self._in_figures(digits[:4], digits[4:6], digits[6:])
        if math.isnan(reading[0]) or int(digits[:4]) not in (*_YEARS, 9999):
            return self._in_figures(digits[:2], digits[2:4], digits[4:])
        return reading

    def _in_figures(self, first: str, second: str, third: str) -> _Reading:
        if len(first) == 4:
            days = self._days(first, second, third)
            return days, days, days, _TEXT
        day_first, month_first = self._days(third, second, first), self._days(third, first, second)
        if len(third) == 4:
            return day_first, month_first, math.nan, _TEXT
        return day_first, month_first, self._days(first, second, third), _SHORT_YEAR

    def _days(self, year: str, month: str, day: str) -> float:
        if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
            return math.nan
        date = (int(year), int(month), int(day))
        if len(year) == 2:
            date = (date[0] + self.latest.year // 100 * 100, *date[1:])
            if date > (self.latest.year, self.latest.month, self.latest.day):
                date = (date[0] - 100, *date[1:])
        try:
            return datetime.date(*date).toordinal() - _EPOCH if date[0] >= 1700 else math.nan
        except ValueError:
            return math.nan


def read_dates(cells: Sequence[Any], settings: Settings = INFERRED) -> Column:
    """Dates under one order of day and month: the one stated, or else the one that the column shows."""
    types = types_in(cells)
    if missing := {kind for kind in types if kind.__name__ == "NaTType"}:
        # The missing date of pandas would pass for 1 January of the year 1.
        cells = [None if type(cell) in missing else cell for cell in cells]
    may_be_real = types.isdisjoint((int, float)) and not isinstance(cells, Distinct)
    if may_be_real and (column := _only_real_dates(cells)):
        return column
    distinct, reader, orders = Distinct.of(cells, types), _Reader(settings), list(ORDERS)
    table = readings_of(distinct.cells, reader, 4)
    readings, kinds = table[:, :3], table[:, 3]
    years = _bare_years(readings[:, 0] - reader.zero, kinds == _SERIAL_NUMBER)
    readings[years] = np.nan
    # 31/12/25 could start with its year, but that is believed only of a column that fits nothing else.
    fitting = distinct.counts @ ~np.isnan(readings)
    if settings.date_order != "ymd" and fitting[2] <= fitting[:2].max():
        readings = readings[:, :2]
    stated = orders.index(settings.date_order) if settings.date_order else None
    choice = choose_form(readings, distinct.counts, stated)
    order = orders[choice.form]
    days = np.where(choice.doubtful, np.nan, readings[:, choice.form])
    read = ~np.isnan(days)

    def fault(position: int) -> str:
        cell = shown(distinct.cells[position])
        if years[position]:
            return f"{cell} is a year, not a date"
        fitted = [ORDERS[orders[form]] for form in np.flatnonzero(~np.isnan(readings[position]))]
        if choice.doubtful[position]:
            return f"{cell} may be {' or '.join(fitted)}"
        return (
            f"{cell} is {fitted[0]}, but its column is read {ORDERS[order]}"
            if fitted
            else f"{cell} is not a date"
        )

    blank, faults = distinct.unread(~read, fault)
    notes = [f"dates written as text were read {ORDERS[order]}"] if choice.evident else []
    if (read & (kinds == _SERIAL_NUMBER)).any():
        notes.append(f"numbers were read as days in the {max(reader.day_zero.year, 1900)} date system")
    if (read & (kinds == _SHORT_YEAR)).any():
        notes.append(f"{TWO_DIGIT_YEARS} up to {reader.latest}")
    dates = np.where(read, days, 0).astype(np.int64).astype("datetime64[D]")
    dates[~read] = np.datetime64("NaT")
    return Column(
        dates[distinct.codes],
        blank,
        faults,
        tuple(notes),
        _half_converted(readings, kinds),
        order if choice.evident else None,
        distinct.first_row(choice.doubtful),
    )


def _only_real_dates(cells: Sequence[Any]) -> Column | None:
    """Real dates and blanks, as most workbooks hold, have no form to choose."""
    is_real = list(map(isinstance, cells, repeat(datetime.date)))
    if not all(is_blank(cell) for cell in set(compress(cells, map(not_, is_real)))):
        return None
    days = np.fromiter(map(datetime.date.toordinal, compress(cells, is_real)), np.int64)
    blank, dates = ~np.array(is_real, dtype=np.bool_), np.full(len(cells), "NaT", dtype="datetime64[D]")
    dates[~blank] = (days - _EPOCH).astype("datetime64[D]")
    return Column(dates, blank, {})


def _bare_years(serials: FloatArray, numeric: BoolArray) -> BoolArray:
    """1960 is also a serial number, of a day in 1905: it is a date only among other serial numbers."""
    years = numeric & (serials >= _YEARS.start) & (serials < _YEARS.stop)
    return years if 2 * years.sum() >= numeric.sum() else np.zeros_like(years)


def _half_converted(readings: FloatArray, kinds: FloatArray) -> str:
    """A spreadsheet that expects the other order swaps the dates it can, and leaves the rest as text."""
    one_way = np.isnan(readings[:, 0]) != np.isnan(readings[:, 1])
    two_ways = np.abs(readings[:, 0] - readings[:, 1]) > 0
    converted = readings[(kinds <= _SERIAL_NUMBER) & ~np.isnan(readings[:, 0]), 0]
    real = converted.astype(np.int64).astype("datetime64[D]")
    days_of_month = (real - real.astype("datetime64[M]")).astype(np.int64) + 1
    if one_way.sum() < 2 or two_ways.any() or len(real) < 2 or days_of_month.max() > 12:
        return ""
    return (
        "every real date falls on days 1 to 12 and every later day is text, as when a spreadsheet has "
        "swapped days and months on opening a file. Check the dates against their source"
    )
