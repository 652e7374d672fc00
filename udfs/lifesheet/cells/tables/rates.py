"""One column of a life table as probabilities of death, whatever its measure, unit, padding and last age."""

import math
import re
from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.cells.layout.axes import number_in
from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.tables.figures import extent, figures_of, in_unit, single_ages
from lifesheet.cells.tables.other_rates import require_death_rates, require_no_improvements
from lifesheet.cells.values.spelling import words_in
from lifesheet.notices import note, warn
from lifesheet.tables.checks import PART_OF_LIFE
from lifesheet.tables.mortality import qx_from_lx

# No population's death rate passes 1 below this age, so a table that mostly does is per thousand.
_OLD_AGE = 80
# Fewer ages than this say little of what a column is.
_TELLING = 10
_RADICES = (1e3, 1e4, 1e5, 1e6, 1e7)


@dataclass(frozen=True)
class Rates:
    """`is_open` says that the last is the rate of all the ages from there on."""

    qx: FloatArray
    first_age: int
    is_open: bool


def rates_of(entry: Entry, measure: str | None, words: Words, name: str, title: str) -> Rates:
    """`title` is the table's name in a sentence."""
    series = entry.series
    when = f" in {entry.grid_year}" if entry.grid_year else ""
    first_age, is_open = single_ages(series, name)
    if (period := series.heading.unit("period")) and period.factor != 1:
        raise series.heading_fault(f"{name} has rates for {period.name}. Give the rates for a year.")
    figures = figures_of(series, large=measure == "lx" or _has_thousands(entry, words))
    within = extent(series, figures, name, first_age, "rate", when)
    if measure is None and _are_survivors(figures.values[within]):
        note(f"{title} starts at {figures.values[within][0]:,.0f} and falls, so it was read as survivors.")
        measure = "lx"
    if measure == "px" and _is_survival_curve(entry, figures.values[within]):
        warn(
            f"{title} falls from 1, so it was read as survivors. If it is the chance for a year, head it px."
        )
        measure = "lx"
    if measure in (None, "qx", "mx"):
        require_no_improvements(entry, figures.values[within], first_age + within.start, measure, name)
    given = within
    if measure in (None, "qx", "mx"):
        within = _without_zeros(entry, figures.values, within, title, first_age)
    values, first_age = figures.values[within], first_age + within.start
    is_open = is_open and within.stop == len(figures.values)

    def refuse(at: int, fault: str) -> Exception:
        return series.fault(fault.replace("{age}", f"age {first_age + at}{when}"), within.start + at)

    if measure == "lx":
        impossible = (np.diff(values, prepend=np.inf) > 0) | (values < 0) | (values[0] == 0)
        for at in np.flatnonzero(impossible).tolist():
            raise refuse(
                at, f"{name} has an impossible lx at {{age}}. Survivors start above 0 and never rise."
            )
        if first_age == 0 and _are_years_lived(entry, values[0]):
            warn(
                f"{title} is headed Lx and starts just below a round number, as years lived do, but was "
                "read as survivors. Give lx or qx; or, if they are survivors, head them lx."
            )
        return Rates(qx_from_lx(values), first_age, is_open and values[-1] > 0)
    if (factor := _factor(entry, values, first_age, measure, words, title)) != 1:
        values = np.where(figures.are_shares[within], values, in_unit(values, factor))
    if values.min() < 0 or values.max() > 1:
        for at, remedy in _out_of_range(values, first_age, measure):
            raise refuse(at, f"{title} has the rate {values[at]:g} at {{age}}. {remedy}")
    if measure is None:
        require_death_rates(entry, values, first_age, name)
    qx = -np.expm1(-values) if measure == "mx" else 1 - values if measure == "px" else values
    if within.stop < given.stop and qx[-1] < 1 and first_age + len(qx) - 1 > PART_OF_LIFE:
        # The first zero is the age that nobody outlives.
        qx = np.append(qx, 1.0)
    return Rates(floats(qx), first_age, is_open)


def _are_survivors(values: FloatArray) -> bool:
    return len(values) >= _TELLING and values[0] in _RADICES and bool((np.diff(values) <= 0).all())


def _are_years_lived(entry: Entry, at_birth: float) -> bool:
    """Some publishers write Lx for survivors, but those start at the radix."""
    is_capital = any(re.match(r"n?L[ _(]*x", text) for text in entry.beside)
    return is_capital and any(0.8 * radix < at_birth < radix for radix in _RADICES)


def _is_survival_curve(entry: Entry, values: FloatArray) -> bool:
    """The words "survival probability" also head the chance of reaching each age."""
    if len(values) < _TELLING or any({"p", "px"} & set(words_in(text)) for text in entry.beside):
        return False
    return bool(values[0] == 1 > values[1] and (np.diff(values) <= 0).all())


def _has_thousands(entry: Entry, words: Words) -> bool:
    """Rates per 100,000 may have them, unless each has three decimals: beside "512", "5,190" is whole."""
    unit, _ = entry.unit("share", words)
    if unit is None or unit.factor >= 1e-3:
        return False
    texts = (cell.strip() for cell in entry.series.cells if isinstance(cell, str) and number_in(cell))
    return not all(re.fullmatch(r"[0-9]+[.,][0-9]{3}", text) for text in texts)


def _without_zeros(entry: Entry, values: FloatArray, within: slice, title: str, first_age: int) -> slice:
    """Zeros that pad a real table. A short one may mean them, as when nobody is to die for some years."""
    if values[within.start] and values[within.stop - 1]:
        return within
    given = np.flatnonzero(values[within]) + within.start
    if len(given) < _TELLING:
        return within
    # An observed table may start with an age or two at which nobody died.
    start = int(given[0]) if given[0] - within.start > 2 else within.start
    if start > within.start and _stands_alone(entry, within.start):
        warn(
            f"{title} has zeros below age {first_age + start}, so nobody dies before it. "
            "If they only fill the column, clear them."
        )
        start = within.start
    stop = int(given[-1]) + 1
    # Rates of lapse or remarriage run out. Death rates rise until the table stops.
    if first_age + stop - 1 <= PART_OF_LIFE and values[stop - 1] <= values[given[-_TELLING]]:
        stop = within.stop
    if (start, stop) != (within.start, within.stop):
        note(f"{title} has rates at ages {first_age + start} to {first_age + stop - 1}: the rest are zeros.")
    return slice(start, stop)


def _stands_alone(entry: Entry, at: int) -> bool:
    """True in a range with no titles, where no column has a rate at that age, so that zeros pad nothing."""
    rows, axis_column, _ = entry.series.parts[0]
    beside = entry.series.block.rows[rows[min(at, len(rows) - 1)]][axis_column + 1 :]
    return not entry.captions and not any(map(number_in, beside))


def _distance(values: FloatArray, first_age: int) -> float:
    """The powers of ten by which the rates are, on the whole, above those of a modern population."""
    usual = np.minimum(3e-4 + 2e-5 * 1.1 ** np.arange(first_age, first_age + len(values)), 0.5)
    return float(np.median(np.log10(values[values > 0] / usual[values > 0]))) if (values > 0).any() else 0


def _factor(
    entry: Entry, values: FloatArray, first_age: int, measure: str | None, words: Words, title: str
) -> float:
    """A stated unit is applied, unless the figures plainly have it applied already."""
    unit, is_own = entry.unit("share", words)
    if unit is None:
        radix = values[-1]
        closes = (
            measure != "mx"
            and len(values) >= _TELLING
            and radix in (100, *_RADICES)
            and radix == values.max()
        )
        if closes and -1 < _distance(values / radix, first_age) < 0.9:
            warn(f"{title} states no unit and closes at {radix:,.0f}, so it was read as per {radix:,.0f}.")
            return float(1 / radix)
        return 1
    if measure == "px":
        is_meant = bool(values.max() > 1)
    else:
        distance = _distance(values, first_age)
        is_meant = abs(distance + math.log10(unit.factor)) < abs(distance) or bool(np.median(values) > 1)
    if is_meant:
        note(f"{title} was read {unit.name}, as stated.")
        return unit.factor
    if is_own and unit.factor != 0.01:
        raise entry.series.heading_fault(
            f"{title} is headed {unit.name}, but its figures are too small for that. Correct the heading."
        )
    warn(f"{title} speaks of rates {unit.name}, but its figures are too small: they were read as they stand.")
    return 1


def _out_of_range(values: FloatArray, first_age: int, measure: str | None) -> list[tuple[int, str]]:
    unit = 'If they are, head them "per 1,000".'
    if measure != "mx":
        at = int(((values < 0) | (values > 1)).argmax())
        return [(at, f"Give probabilities from 0 to 1, not rates per thousand. {unit}")]
    if values.min() < 0:
        return [(int(values.argmin()), "Give rates of 0 or more.")]
    heavy = values[: max(_OLD_AGE - first_age, 0)] > 1
    if 2 * heavy.sum() > len(heavy):
        return [(int(heavy.argmax()), f"Give deaths per person, not per thousand. {unit}")]
    return []
