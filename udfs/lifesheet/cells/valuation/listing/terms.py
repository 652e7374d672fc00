"""Readers for the columns of a pension's own terms, whose cells come in forms of their own."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.layout.rows import is_words
from lifesheet.cells.valuation.listing.vocabulary import BENEFICIARIES, GONE, STATUSES, TIMINGS, Status
from lifesheet.cells.values.cell import is_blank, label_key, plain_text, shown
from lifesheet.cells.values.columns import Column, read_dates
from lifesheet.cells.values.dates import TWO_DIGIT_YEARS, month_number
from lifesheet.cells.values.distinct import Distinct
from lifesheet.cells.values.numbers import AS_PERCENTAGES, read_small_numbers
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded, words_in
from lifesheet.cells.values.units import stated_unit, without_units
from lifesheet.cells.values.words import FLAGS, Words, read_words, word_key
from lifesheet.reserving.listing import Beneficiary

# The date of a death or exit that is only flagged.
UNDATED = np.datetime64("0001-01-01")

# Systems write these for "no date".
_EARLIEST, _LATEST = np.datetime64("1901-01-02"), np.datetime64("2900-01-01")
_NO_DATE = re.compile(r"[-0/. :]+|0*1[-/.]0*1[-/.]0001.*|0001-01-01.*|9{8}|99[-/.]99[-/.]9999")
_FOR_LIFE = {"life", "forlife", "lifetime", "lifelong", "none", "never", "vitalicia", "vitalicio"}
_NONE = {"none", "nil", "no", "n", "nao", "sem"}
_LEVEL = _NONE | {
    "level",
    "flat",
    "zero",
    "noincrease",
    "noincreases",
    "nonincreasing",
    "semaumento",
    "nenhuma",
}
# How far after the valuation date a two-digit year may lie.
_YEARS_AHEAD = {"start_date": 45, "end_date": 80, "death_date": 5, "exit_date": 5}
_ALIVE_HEADERS = {
    "alive",
    "isalive",
    "isactive",
    "active",
    "inpayment",
    "inforce",
    "vivo",
    "ativo",
    "activo",
    "empagamento",
    "emvigor",
}
_ACTIVE = {"active", "ativo", "ativa", "activo", "activa"}
_RETIRED = {word for word, kind in BENEFICIARIES.items() if kind == Beneficiary.PENSIONER} - {"member"}
_YEARS_AND_MONTHS = re.compile(
    r"(\d{1,3}) ?(?:y|yr|a|years?|anos?)(?:,? ?(?:e )?(0?\d|1[01]) ?(?:m|months?|meses))?"
)


def _mapped(cells: Sequence[Any], change: Callable[[Any], Any]) -> Distinct:
    return Distinct.of(cells).changed(change)


def read_term_dates(name: str, cells: Sequence[Any], settings: Settings, born: Column | None) -> Column:
    """Dates that may lie ahead, or be placeholders. A death or an exit may be only a yes or a no."""
    is_exit = name in ("death_date", "exit_date")

    def meant(cell: Any) -> Any:
        if isinstance(cell, datetime.time) or (isinstance(cell, int | float) and cell == 0):
            return None
        if is_blank(cell) or isinstance(cell, datetime.date):
            return cell
        key = word_key(cell)
        if is_exit and (key in FLAGS or key in STATUSES):
            is_gone = FLAGS.get(key, key in GONE)
            return datetime.date.min if is_gone else None
        is_void = _NO_DATE.fullmatch(plain_text(cell)) or (name == "end_date" and key in _FOR_LIFE)
        return None if is_void else cell

    cells = _mapped(cells, lambda cell: None if cell == datetime.date.min else meant(cell))
    today = settings.today
    horizon = datetime.date(today.year + _YEARS_AHEAD.get(name, 0), 12, 31)
    column = read_dates(cells, replace(settings, latest_date=horizon))
    dates = column.values
    if name == "start_date" and born and any(note.startswith(TWO_DIGIT_YEARS) for note in column.notes):
        dates = np.where(dates > born.values + 36_525, read_dates(cells, settings).values, dates)
    void = ((dates < _EARLIEST) & (dates != UNDATED)) | (dates > _LATEST)
    notes = (*column.notes, f"{dates[void][0]} was read as a blank") if void.any() else column.notes
    dates = np.where(void, np.datetime64("NaT"), dates)
    return replace(column, values=dates, blank=column.blank | void, notes=notes)


def read_years(cells: Sequence[Any], heading: Heading, settings: Settings) -> Column:
    """Years, from 5, "5 years", "66y9m", or 60 under a header that says months."""
    unit = heading.unit("time")
    per_year = 1 / unit.factor if unit else 1

    def number(cell: Any) -> Any:
        if not is_words(cell):
            return cell
        if both := _YEARS_AND_MONTHS.fullmatch(folded(cell)):
            return (int(both[1]) + int(both[2] or 0) / 12) * per_year
        own, rest = stated_unit(cell, "time"), without_units(cell).strip()
        if own and rest.isdecimal():
            return int(rest) / (1 / own.factor) * per_year
        return None if label_key(cell) in _NONE else cell

    column = read_small_numbers(_mapped(cells, number), settings)
    notes = (f"the numbers were read as {unit.name}",) if unit and per_year != 1 else ()
    return replace(column, values=column.values / per_year, notes=(*column.notes, *notes))


def read_months(cells: Sequence[Any], settings: Settings) -> Column:
    """Month numbers, from 4, "April", "1 April" or any date in April."""

    def number(cell: Any) -> Any:
        named = [month for word in words_in(cell) if (month := month_number(word))] if is_words(cell) else []
        return named[0] if len(named) == 1 else cell

    cells = _mapped(cells, number)
    column = read_small_numbers(cells, settings)
    is_month = np.abs(column.values) < 1000
    dates = read_dates(
        [None if known else cell for known, cell in zip(is_month, cells, strict=True)], settings
    )
    months = np.where(
        np.isnat(dates.values), np.nan, dates.values.astype("datetime64[M]").astype(int) % 12 + 1
    )
    faults = {
        row: fault if " may be " in fault else f"{shown(cells[row])} is not a month"
        for row, fault in dates.faults.items()
    }
    return Column(np.where(is_month, column.values, months), column.blank, faults, doubt=dates.doubt)


def read_statuses(cells: Sequence[Any], heading: Heading, own: Words | None) -> Column:
    """`Status` codes. Under a header such as Alive, a no is a life that has gone."""
    words, distinct = dict(STATUSES), Distinct.of(cells)
    if heading.own and label_key(heading.own.text) in _ALIVE_HEADERS:
        words |= {word: Status.IN_PAYMENT if yes else Status.ENDED for word, yes in FLAGS.items()}
    if not _RETIRED.isdisjoint(map(word_key, distinct.cells)):
        # Beside those who have retired, the active are still at work.
        words = {word: status for word, status in words.items() if word not in _ACTIVE}
    words |= own or {}

    def known(cell: Any) -> Any:
        """Exports put a code beside the word: "03 - Deceased". The "Non" of "Non-active" is no code."""
        if not isinstance(cell, str) or word_key(cell) in words:
            return cell
        coded = re.fullmatch(r"\s*(?:\w{1,3} ?[-:=.] ?(.+)|(.+?) ?\(\w{1,3}\))\s*", cell)
        if coded is None or (coded[1] and folded(cell).startswith(("no", "nao", "un", "in", "ex"))):
            return cell
        word = coded[1] or coded[2]
        return word if word_key(word) in words else cell

    return read_words(distinct.changed(known), words, "a status")


def with_flags_as_shares(cells: Sequence[Any]) -> Sequence[Any]:
    """For one life, the proportion married may be a yes or a no."""
    return _mapped(
        cells,
        lambda cell: f"{100 * FLAGS[key]}%" if (key := label_key(cell)) in FLAGS and key.isalpha() else cell,
    )


def read_timings(cells: Sequence[Any], settings: Settings) -> Column:
    """1 for arrears. "Monthly in advance" is read only where payments are monthly."""

    def timing(cell: Any) -> Any:
        period = stated_unit(cell, "period")
        return (
            without_units(cell) if period and period.factor == min(settings.payments_per_year, 12) else cell
        )

    return read_words(
        _mapped(cells, timing), TIMINGS, f"advance or arrears, {settings.payments_per_year} times a year"
    )


def doubting_factors(column: Column) -> Column:
    """Escalations that were all read as just over 1% may be factors."""
    rates = column.values[np.isfinite(column.values) & (column.values != 0)]
    is_inferred = any(note.startswith(AS_PERCENTAGES) for note in column.notes)
    if not (is_inferred and ((rates >= 0.01) & (rates < 0.011)).all()):
        return column
    top = 100 * rates.max()
    warning = (
        f"{top:g} was read as {top:g}%. If it is a factor, write {100 * (top - 1):.4g}%; if not, set "
        '"Escalation unit" in Assumptions to percent'
    )
    return replace(column, warning=warning)


def with_increases(column: Column, cells: Sequence[Any], settings: Settings) -> tuple[Column, Column]:
    """An escalation's rates, and apart from them its words, which name rows of the Increases sheet."""
    named = {row: plain_text(cells[row]) for row in column.faults if is_words(cells[row])}
    named = {row: name for row, name in named.items() if label_key(name) != "na"}
    faults = {row: fault for row, fault in column.faults.items() if row not in named}
    level = _LEVEL - set(map(label_key, settings.increases))
    rates, names = column.values.copy(), np.full(len(cells), "", dtype=object)
    names[list(named)] = list(named.values())
    nil = [row for row, name in named.items() if label_key(name) in level]
    rates[nil], names[nil] = 0, ""
    return replace(column, values=rates, faults=faults), Column(names, names == "", {})
