"""The interest argument: one rate, or the spot curve in a range as its publisher laid it out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.axes import TERMS, number_in
from lifesheet.cells.layout.series import RangeError, Surroundings
from lifesheet.cells.tables.bare import bare_curve
from lifesheet.cells.tables.choice import Entry, Words, entries_in, matching, names_of, parted, the_one
from lifesheet.cells.tables.compounding import effective_rates, warn_of_other_compounding
from lifesheet.cells.tables.curve_kinds import kind_of, require_kind
from lifesheet.cells.tables.curve_subject import Subject, subject_in, subject_of
from lifesheet.cells.tables.curve_terms import terms_of
from lifesheet.cells.tables.doubts import warn_of_other_axes
from lifesheet.cells.tables.figures import as_fractions, figures_of, note_what_was_passed_over
from lifesheet.cells.tables.ranges import Cells, frozen_rows, sole_cell
from lifesheet.cells.values.cell import Rows, is_error, shown
from lifesheet.cells.values.numbers import read_small_numbers
from lifesheet.cells.values.spelling import folded
from lifesheet.errors import InputError
from lifesheet.notices import Notice, collecting, note, repeat, warn
from lifesheet.tables import Curve, as_curve

_IN_A_FORMULA = Words(where="with CURVE_READ(range, words)")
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

    @cached_property
    def _factors(self) -> dict[Surroundings, list[Entry]]:
        """The columns of discount factors in each block."""
        factors = (entry for entry in self._entries if kind_of(entry)[0] == "factor")
        return {part[0].series.block: part for part in parted(factors, lambda entry: entry.series.block)}

    def choices(self, words: Words, with_shocked: bool = False) -> list[list[Entry]]:
        """Other kinds of curve, and shocked ones, are offered only where nothing else fits."""
        fits = matching(self._entries, words.wanted)
        fits = [entry for entry in fits if kind_of(entry)[0] in (None, self._wanted)] or fits[:1]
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
        require_kind(entry, self._wanted, words, name)
        if _is_uncalculated(entry):
            raise series.fault(f"{name} {_UNCALCULATED}", 0)
        warn_of_other_axes(entry, name)
        terms, figures = terms_of(entry, words, name), figures_of(series)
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
        rates = effective_rates(entry, self._entries, rates, words, name, self._wanted == "par")
        curve = Curve(terms[given], rates, _title(name))
        for other in self._factors.get(series.block, ()):
            if other.series.keys == series.keys and other.series.points == series.points:
                warn_of_other_compounding(curve, figures_of(other.series).values[given], name)
        return LabelledCurve(curve, subject_of(entry, self._entries, words, name))

    def _require_terms(self, entry: Entry) -> None:
        if code := entry.series.block.unexplained_code:
            raise InputError(
                f"{self.name} has codes such as {shown(code)} in place of terms. Include the lines above "
                'that explain them, or head each column with its term, such as "10Y".'
            )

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


def _title(name: str) -> str:
    return "the curve" if name in ("interest", "range") else name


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


def curve_rows(curve: Curve) -> Rows:
    return [["term", "rate"], *map(list, zip(curve.terms.tolist(), curve.rates.tolist(), strict=True))]
