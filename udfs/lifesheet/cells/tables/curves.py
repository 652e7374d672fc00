"""The interest argument: one rate, or the spot curve in a range as its publisher laid it out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.cells.layout.axes import TERMS, Point, number_in
from lifesheet.cells.layout.rows import is_figure
from lifesheet.cells.layout.series import RangeError, Series
from lifesheet.cells.tables.bare import bare_curve
from lifesheet.cells.tables.choice import Entry, Words, entries_in, matching, names_of, the_one
from lifesheet.cells.tables.curve_subject import Subject, subject_in, subject_of
from lifesheet.cells.tables.figures import as_fractions, figures_of, note_what_was_passed_over
from lifesheet.cells.tables.periods import date_words
from lifesheet.cells.tables.ranges import Cells, frozen_rows, sole_cell
from lifesheet.cells.values.cell import Rows, error_fault, is_blank, is_error, shown
from lifesheet.cells.values.dates import month_number
from lifesheet.cells.values.numbers import read_small_numbers
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import stated_unit
from lifesheet.errors import InputError
from lifesheet.notices import Notice, collecting, note, repeat, warn
from lifesheet.tables import Curve, as_curve

_IN_A_FORMULA = Words(where="with CURVE_READ(range, words)")
# The first that a heading names is what its column holds.
_KINDS = {
    kind: re.compile(rf"(?<!not )(?<!ultimate )\b(?:{pattern})\b")
    for kind, pattern in {
        "factor": r"factors?|fa[ck]?tor(?:es|en)?|facteurs?|df",
        "forward": r"forward\w*|fwd|terminzins\w*|a (?:terme|termo)|^if$",
        "spot": r"spot|zero|a vista|kassa\w*|nullkupon\w*",
        "par": r"par(?= yield| rate| curve| swap| \(|$)|swaps?(?= rates?|$)|"
        r"swap.?(?:satze?|zins\w*)|constant maturity|^py$",
        "other": r"prices?|precos?|^spreads?|shock \w+wards",
    }.items()
}
_COMPOUNDING = re.compile(
    r"(?<!not )(continuous|semi.?annual|annual)(?:ly)?(?=[ -]compound|[,)]| spot| zero| rate|$)|"
    r"compound\w+\W+(continuous|semi.?annual|annual)|(bond|coupon).equivalent|"
    r"(?:capitali\w+ (continu)|\b(stetig))|"
    r"(?:compound\w+|convertible)\W+(quarter|month|dai|half)|(quarter|month|dai)ly[ -]compound"
)
_CONTINUOUS = re.compile(r"\bcontinu(?:ous(?:ly)?|[sao]?s?)\b|\bcont\.? comp|force of interest")
_MONTHS = re.compile(r"[(\[](?:in )?(?:m|mos?|mon)\.?[)\]]|[a-z]months?$")
_BY_PERIOD = re.compile(r"\b(?:by|in|each|por|em|en|par|nach) (?:month|quarter|mes\b|meses|mois|monat)")
_PART_OF_A_DATE = re.compile(r"(?:year\W*)?(?:month|quarter|week|day)(?:\W*(?:year|end\w*))?|mes|mois|monat")
_TIMES_A_YEAR = {"semi": 2, "bond": 2, "coup": 2, "half": 2, "quar": 4, "mont": 12, "dai": 365}
_SHOCKED = re.compile(r"shock|stress|choque|choc")
_UNCALCULATED = (
    "has the same rate at every term, as a shocked sheet that was saved without being calculated does. "
    "Recalculate and save that workbook, or read the unshocked curve."
)
# Few curves reach this, and few in per cent stay below it.
_LARGEST_FRACTION = 0.2
_CURVE_LENGTH = 20


@dataclass(frozen=True)
class LabelledCurve:
    """A curve, and what its labels say that it is of."""

    curve: Curve
    subject: Subject | None = None

    def used_as(self, use: Subject, name: str, how: str, cell: str = "") -> Curve:
        """`how` is the way to say that it is meant."""
        if self.subject not in (None, use):
            warn(
                f"{name} says that it is a curve of {self.subject}, and is used as {use}. "
                f"Give a curve of {use}; or, if this one is meant, write {how}.",
                cell,
            )
        return self.curve


class Curves:
    """The curves among the series of a range or file. With `par`, those of par rates in place of spot."""

    noun = "curve"

    def __init__(self, entries: Sequence[Entry], name: str, par: bool = False) -> None:
        self.name, self._wanted = name, "par" if par else "spot"
        self._entries = entries

    def choices(self, words: Words, with_shocked: bool = False) -> list[list[Entry]]:
        """Other kinds of curve, and shocked ones, are offered only where nothing else fits."""
        fits = matching(self._entries, words.wanted)
        fits = [entry for entry in fits if _kind(entry)[0] in (None, self._wanted)] or fits[:1]
        fits = list(filter(_may_be_rates, fits)) or fits
        if not with_shocked:
            fits = [e for e in fits if not _SHOCKED.search(folded(" ".join((*e.beside, e.sheet))))] or fits
        return [[entry] for entry in fits]

    def chosen(self, words: Words) -> LabelledCurve:
        """The one curve that fits, named by its words if there are others."""
        entries = self._entries
        if entries and all(map(_is_uncalculated, entries)):
            raise entries[0].series.fault(f"{self.name} {_UNCALCULATED}", 0)
        if not entries or (len(entries) > 1 and not any(entry.near for entry in entries)):
            raise InputError(
                f"{self.name} is a range of the wrong shape, or has no rates. "
                "Give one rate, or two columns: term and spot rate."
            )
        self._require_terms(entries[0])
        choice = the_one(self.choices, words, self.name, self.noun)
        read = self.read(choice, words)
        note_what_was_passed_over(choice[0], self.name)
        rivals = [other for other in self.choices(Words()) if other != choice] if words.text else []
        if called := names_of([choice, *rivals], 1)[0] if rivals else "":
            return replace(read, curve=replace(read.curve, name=f"{read.curve.name}: {called}"))
        return read

    def read(self, choice: Sequence[Entry], words: Words) -> LabelledCurve:
        entry, name = choice[0], self.name
        series = entry.series
        self._require_terms(entry)
        kind, said = _kind(entry)
        if kind not in (None, self._wanted) and self._wanted not in words.wanted:
            wanted = "effective annual spot rates" if self._wanted == "spot" else "par rates"
            wanted += ', or make them from these with SMITH_WILSON and the kind "par"' * (kind == "par")
            raise series.heading_fault(f"{name} has a column headed {shown(said)}. Give {wanted}.")
        if _is_uncalculated(entry):
            raise series.fault(f"{name} {_UNCALCULATED}", 0)
        for label in series.block.footnotes if kind is None else ():
            if set(_kinds_in(label.text)) - {self._wanted, "other"}:
                warn(f"{name} was read as {self._wanted} rates, though it says {shown(label.cell)}.")
        terms, figures = self._terms(entry, words), figures_of(series)
        given = ~np.isnan(figures.values)
        # Among several curves, not each is quoted at every term.
        for at in figures.faults or np.flatnonzero(~given).tolist() * (series.block.width == 1):
            fault = figures.faults.get(at, "is blank")
            message = f"{name}: spot rate {at + 1} of the curve {fault}. Correct it, or remove the row."
            raise series.fault(message, at)
        if not given.any():
            raise series.fault(f"{name} has no rates for that curve. Choose another.", 0)
        if not given.all():
            note(f"{name} has no rate at {(~given).sum()} of its terms, which were left out.")
        rates = as_fractions(entry, figures.values, figures.are_shares, words, name, _LARGEST_FRACTION)[given]
        self._require_plausible(entry, terms[given], rates)
        curve = Curve(terms[given], self._effective(entry, rates, words), _title(name))
        return LabelledCurve(curve, subject_of(entry, self._entries, words, name))

    def _require_terms(self, entry: Entry) -> None:
        if code := entry.series.block.unexplained_code:
            raise InputError(
                f"{self.name} has codes such as {shown(code)} in place of terms. Include the lines above "
                'that explain them, or head each column with its term, such as "10Y".'
            )

    def _terms(self, entry: Entry, words: Words) -> FloatArray:
        series = entry.series
        unit = stated_unit(words.text, "time") or series.block.axis_heading.unit("time")
        if unit is None and _MONTHS.search(folded(series.block.axis_heading.text)):
            unit = stated_unit("months", "time")
        titled = (
            re.search(r"(?:terms?|maturit\w+|tenors?)\W+(?:are )?(?:in )?\w+", folded(t))
            for t in (*entry.beside, *entry.captions)
        )
        unit = unit or next(filter(None, (stated_unit(match[0], "time") for match in titled if match)), None)
        if unit and unit.factor != 1 and any(map(_is_bare, series.points)):
            note(f"{self.name} has its terms in {unit.name}, which were turned into years.")
            if not stated_unit(words.text, "time") and (corner := _over_dates(series)):
                warn(
                    f"{self.name} has its terms read in {unit.name}, though {shown(corner)} may head the "
                    'dates below it. Add the word "years" if they are in years, or else their unit.'
                )
        if unit is None and (said := next((t for t in entry.captions if _BY_PERIOD.search(folded(t))), "")):
            warn(
                f"{self.name} says {shown(said)}, but its terms were read as years. "
                'Head them "Term (months)" or "Term (years)".'
            )
        terms = []
        for at, cell in enumerate(series.points):
            if (term := TERMS.value(cell)) is None:
                fault = "is blank" if is_blank(cell) else error_fault(cell) if is_error(cell) else ""
                message = (
                    f"{self.name}: term {at + 1} of the curve {fault or f'{shown(cell)} is not a number'}."
                )
                raise series.fault(f"{message} Correct it, or remove the row.", at, on_axis=True)
            terms.append(term * unit.factor if unit and _is_bare(cell) else term)
        return floats(terms)

    def _effective(self, entry: Entry, rates: FloatArray, words: Words) -> FloatArray:
        texts = map(folded, (*words.statements.split(), *entry.beside, *entry.captions))
        match = next(filter(None, map(_COMPOUNDING.search, texts)), None)
        said = next(filter(None, match.groups())) if match else ""
        if said.startswith(("continu", "stetig")) or _CONTINUOUS.search(folded(" ".join(entry.beside))):
            note(f"{self.name} is compounded continuously, and was turned into effective annual rates.")
            return floats(np.expm1(rates))
        if times := _TIMES_A_YEAR.get(said[:4]):
            often = "twice" if times == 2 else f"{times} times"
            if self._wanted == "par":
                warn(f"{self.name} pays its coupons {often} a year, but they were read as paid once a year.")
                return rates
            note(f"{self.name} is compounded {often} a year, and was turned into effective annual rates.")
            return floats((1 + rates / times) ** times - 1)
        return rates

    def _require_plausible(self, entry: Entry, terms: FloatArray, rates: FloatArray) -> None:
        """Ranges that have the shape of a curve, and would give a wrong value that looks right."""
        name = self.name
        if len(rates) == 1 and 0 < terms[0] < 0.25:
            raise InputError(
                f"{name} is a row of two rates. Give one rate, or two columns: term and spot rate."
            )
        if 0.75 < rates[0] < 1.1 and rates[-1] < rates[0]:
            fault = f"{name} starts at {rates[0]:g} and falls, as discount factors do."
            raise entry.series.fault(f"{fault} Give effective annual spot rates, such as 3%.", 0)
        if rates.max() >= 1:
            fault = f"{name} has the rate {rates.max():g}, and states no unit."
            remedy = 'Write 4.5% as 0.045, or head the rates "%", or add % to the words.'
            raise entry.series.fault(f"{fault} {remedy}", int(rates.argmax()))
        if (usual := float(np.median(rates))) > _LARGEST_FRACTION:
            warn(f'{name} has rates of about {usual:.0%}. If {usual:.2g}% is meant, head them "%".')


def _is_bare(term: object) -> bool:
    """True for a term that does not carry its own unit."""
    return isinstance(term, Point) or number_in(term) is not None


def _over_dates(series: Series) -> str:
    """The corner cell, if terms run across from it and it could as well name the labels that run down."""
    corner, own = series.block.axis_heading.own, series.heading.own
    is_dated = own and (is_figure(own.cell) or date_words(own.text) or month_number(own.text))
    is_over = series.block.is_turned and is_dated
    return corner.text if is_over and corner and _PART_OF_A_DATE.fullmatch(folded(corner.text)) else ""


def _title(name: str) -> str:
    return "the curve" if name in ("interest", "range") else name


def _kind(entry: Entry) -> tuple[str | None, str]:
    """What the nearest label that speaks of it calls the rates, and that label."""
    if entry.sheet == "VA":
        return "other", "volatility adjustment"
    for text in (*entry.near, *entry.far):
        kinds = _kinds_in(text)
        if text not in entry.beside:
            # A title may name several things that the sheet holds.
            kinds = ["spot"] if "spot" in kinds else [kind for kind in kinds if kind != "other"]
        if kinds:
            return kinds[0], folded(text).replace("_", " ")
    return None, ""


def _kinds_in(text: str) -> list[str]:
    return [kind for kind, pattern in _KINDS.items() if pattern.search(folded(text).replace("_", " "))]


def _may_be_rates(entry: Entry) -> bool:
    """Counts and amounts beside a curve are not even percentages."""
    first = next(filter(None, map(number_in, entry.series.cells)), 0)
    return abs(first) < 100 or entry.unit("share", Words())[0] is not None


def _is_uncalculated(entry: Entry) -> bool:
    """A shock on blank cells gives 1% or 0 throughout, or an error, under rows of parameters or no names."""
    series = entry.series
    cells = series.cells
    if len(cells) < _CURVE_LENGTH or not (set(cells) in ({0}, {0.01}) or all(map(is_error, cells))):
        return False
    block = series.block
    is_shocked = _SHOCKED.search(folded(" ".join((*entry.near, *entry.far))))
    return bool(is_shocked) or block.width > 2 or len(block.parameters + block.above) > 4


def read_curve(value: object, name: str, par: bool = False, words: Words = _IN_A_FORMULA) -> LabelledCurve:
    """One effective annual rate, or a range with one curve of spot rates, or one for those `words`."""
    if isinstance(value, Curve):
        return LabelledCurve(value)
    cells = frozen_rows(value)
    if place := sole_cell(cells):
        return LabelledCurve(_one_rate(cells, place, name, words))
    read, notices = _in_range(cells, name, par, words)
    repeat(notices)
    return read


def read_interest(value: object, name: str = "interest", par: bool = False) -> Curve:
    """As `read_curve`, for an argument that discounts."""
    return read_curve(value, name, par).used_as("interest", name, 'CURVE_READ(range, "as interest")')


@lru_cache(maxsize=32)
def _in_range(cells: Cells, name: str, par: bool, words: Words) -> tuple[LabelledCurve, tuple[Notice, ...]]:
    if not words.text and (bare := bare_curve(cells, _title(name), _LARGEST_FRACTION)):
        return LabelledCurve(bare, subject_in(name)), ()
    with collecting() as notices:
        read = Curves(entries_in({"": cells}, TERMS), name, par).chosen(words)
    return read, tuple(notices)


def _one_rate(cells: Cells, place: tuple[int, int], name: str, words: Words) -> Curve:
    rate = read_small_numbers([cells[place[0]][place[1]]])
    if np.isnan(rate.values[0]):
        raise RangeError(
            f"{name} {rate.faults.get(0, 'is blank')}. Give a rate such as 4.5%, or a curve.", *place
        )
    if words.text.strip():
        raise InputError(f"{name} is one rate, so {shown(words.text)} chooses nothing. Remove it.")
    return as_curve(float(rate.values[0]))


def curve_rows(curve: Curve, subject: Subject | None = None) -> Rows:
    """The header keeps that a curve is of inflation, so that it reads back as such."""
    header = ["term", "rate (inflation)" if subject == "inflation" else "rate"]
    return [header, *map(list, zip(curve.terms.tolist(), curve.rates.tolist(), strict=True))]
