"""The ages or terms along which figures run: what such a column is called, and what its cells say."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

import numpy as np

from lifesheet.cells.values.ages import age_span
from lifesheet.cells.values.cell import label_key, plain_text
from lifesheet.cells.values.numbers import looks_numeric, read_small_numbers
from lifesheet.cells.values.spelling import folded

_NUMBERS = (np.integer, np.floating, Decimal)
FLAG = "[bdepu]{1,3}"
# Calc passes a date as its serial number. These are the years 1927 to 2173.
SERIAL_DATES = range(10_000, 100_000)
_NO_FIGURE = re.compile(r"[.\u2026:*\u2013\u2014-]+(?: [a-z])?|n\.?/?[ad]\.?", re.IGNORECASE)
_OLDEST = 200
_LONGEST_NAME = 60
_AGE = re.compile(
    r"(?:(?:exact|attained|att\.?|iss(?:ue|\.)?|select|entry|single|completed|vollendetes|erreichtes|genaues|"
    r"(?:grupo|groupe) d[e']|member's|member|(?:(?:fe)?male|(?:wo)?m[ae]n)'?s?'?) ?)?"
    r"(?:ages?|idades?|edad(?:es)?|alter(?:sjahre?)?|leeftijd)(?![a-z])"
    r"(?!.*(?:specific|shift|rating|adjust|standardi))(?! x (?:and|to) x)"
)
_TERM = re.compile(
    r"(?:(?:residual|remaining|time to|years? to) )?(?:terms?|maturit\w+|tenors?|duration|prazos?|plazos?|"
    r"vencimi?entos?|vertices?|echeances?|duree|(?:rest)?laufzeit(?:en)?)(?![a-z])(?! struct)"
)
_TERM_ALONE = {"t", "n", "year", "years", "months", "days", "ano", "anos", "meses", "annees", "jahre"}
_YEARS_IN = {
    1.0: "y|yrs?|years?|a|anos?|ans?|j|jahre?",
    1 / 12: "m|mos?|mths?|months?|mes|meses|mois|monate?",
    7 / 365.25: "w|wks?|weeks?",
    1 / 365.25: "d|days?|dias?|jours?|tage?",
}
_CODE = re.compile(r"^[a-z]{1,4}_(?=[0-9])", re.IGNORECASE)
_LENGTH = re.compile(rf"([0-9]+(?:[.,][0-9]+)?)[ -]?({'|'.join(_YEARS_IN.values())})(?![a-z]) ?")


@dataclass(frozen=True)
class Axis:
    """`value` is None for a cell that cannot lie on the axis. Its points rise by `least_step` or more."""

    noun: str
    is_name: Callable[[str], bool]
    value: Callable[[object], float | None]
    least_step: float


@dataclass(frozen=True)
class Point:
    """An age or term that other cells explain, in place of its `text`. `curve` is what they say it is of."""

    text: str
    value: float
    curve: str = ""

    def __str__(self) -> str:
        return self.text


def number_in(cell: object) -> float | None:
    if type(cell) is float or type(cell) is int:
        return cell if -1e300 < cell < 1e300 else None
    if isinstance(cell, str):
        return _written_number(cell) if len(cell) < 40 else None
    return number_in(float(cell)) if isinstance(cell, _NUMBERS) and not isinstance(cell, bool) else None


@lru_cache(maxsize=4096)
def _written_number(cell: str) -> float | None:
    try:
        return number_in(float(cell.replace(",", ".")))
    except ValueError:
        cell = without_flag(cell)
        return float(read_small_numbers([cell]).values[0]) if looks_numeric(cell) else None


def without_flag(cell: str) -> str:
    """A figure without the letter that marks it as estimated or provisional: "0.0031 e"."""
    return re.sub(rf"(?<=[0-9]) {FLAG} ?$", "", cell)


def is_no_figure(cell: object) -> bool:
    """True for a mark that stands where a publisher has no figure: "..", ":", "NA"."""
    return isinstance(cell, str) and bool(_NO_FIGURE.fullmatch(plain_text(cell)))


def year_in(cell: object) -> int | None:
    """The year of a cell such as 2020, "2023+" or "≤ 1951"."""
    # R puts an X before a header that is a number.
    span = age_span(cell.removeprefix("X") if isinstance(cell, str) else cell)
    if span is None or (span.first != span.last and None not in (span.first, span.last)):
        return None
    year = span.first or span.last or 0
    return year if year >= 1000 else None


@lru_cache(maxsize=1024)
def _names_ages(text: str) -> bool:
    if len(text) > _LONGEST_NAME:
        return False
    return label_key(text) in ("x", "xy", "agex", "agegrp", "agegroup", "rowcolumn") or bool(
        _AGE.match(folded(text).replace("_", " "))
    )


def _age(cell: object) -> float | None:
    if type(cell) is float:
        return cell if 0 <= cell <= _OLDEST else None
    if isinstance(cell, Point):
        return cell.value
    span = age_span(cell) if isinstance(cell, str) else None
    age = number_in(cell) if span is None else span.last if span.first is None else span.first
    return age if age is not None and 0 <= age <= _OLDEST else None


@lru_cache(maxsize=1024)
def _names_terms(text: str) -> bool:
    if len(text) > _LONGEST_NAME:
        return False
    return label_key(text) in _TERM_ALONE or bool(_TERM.match(folded(text).replace("_", " ")))


@lru_cache(maxsize=1024)
def written_term(text: str) -> float | None:
    """The years in a term that carries its unit: "6M", "10 Yr", "1 year 6 months", "SR_10Y", "ZC025YR"."""
    text = _CODE.sub("", folded(plain_text(text)))
    if hundredths := re.fullmatch(r"zc([0-9]{3,4})yr", text):
        return int(hundredths[1]) / 100
    if not text or _LENGTH.sub("", text):
        return None
    return sum(
        float(count.replace(",", ".")) * years
        for count, unit in _LENGTH.findall(text)
        for years, spellings in _YEARS_IN.items()
        if re.fullmatch(spellings, unit)
    )


def code_of_term(cell: object) -> str | None:
    """What a term says of its curve: "SR" in "SR_10Y"."""
    if isinstance(cell, Point):
        return cell.curve
    match = _CODE.match(cell) if isinstance(cell, str) else None
    return match[0][:-1] if match else None


def _term(cell: object) -> float | None:
    term = cell.value if isinstance(cell, Point) else number_in(cell)
    return written_term(cell) if term is None and isinstance(cell, str) and len(cell) < 40 else term


AGES = Axis("age", _names_ages, _age, 1)
TERMS = Axis("term", _names_terms, _term, 0.08)
