"""A series as numbers: its ages, its figures without their padding, and the unit that they are in."""

from dataclasses import dataclass, replace

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.cells.layout.axes import is_no_figure, without_flag
from lifesheet.cells.layout.series import Series
from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.values.ages import age_span
from lifesheet.cells.values.cell import error_fault, is_blank, is_error, shown
from lifesheet.cells.values.column_form import Column
from lifesheet.cells.values.numbers import MARKS, read_numbers, read_small_numbers
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError
from lifesheet.notices import note, repeat, warn


@dataclass(frozen=True)
class Figures:
    """`values` is NaN where the publisher gives none. `are_shares` marks cells written with their own %."""

    values: FloatArray
    are_shares: BoolArray
    faults: dict[int, str]


def figures_of(series: Series, *, large: bool = False) -> Figures:
    """Only `large` ones can have thousands marks."""
    cells = series.cells
    are_shares = np.zeros(len(cells), dtype=np.bool_)
    for at, cell in enumerate(cells) if str in set(map(type, cells)) else ():
        if isinstance(cell, str):
            cells[at] = None if is_no_figure(cell) else without_flag(cell)
            are_shares[at] = "%" in cell
    column = _large(cells) if large else read_small_numbers(cells)
    return Figures(column.values, are_shares, dict(column.faults))


def _large(cells: list[object]) -> Column:
    """Where "99,573" could be either, survivors are counted in thousands."""
    column = read_numbers(cells)
    if column.doubt is None:
        return column
    readings = [read_numbers(cells, Settings(decimal_mark=mark)) for mark in MARKS]
    whole = [reading for reading in readings if not reading.faults]
    return max(whole, key=lambda reading: float(np.nanmax(reading.values)), default=column)


def require_ages_in_years(series: Series, name: str) -> None:
    for at, cell in enumerate(series.points):
        if type(cell) is not float and is_error(cell):
            raise series.fault(f"{name} has an age that {error_fault(cell)}. Correct it.", at, on_axis=True)
    unit = series.block.axis_heading.unit("time")
    if unit and unit.factor != 1:
        raise series.fault(f"{name} has its ages in {unit.name}. Give them in years.", 0, on_axis=True)


def single_ages(series: Series, name: str, open_start: bool = False) -> tuple[int, bool]:
    """The first of a run of consecutive whole ages, and whether the last is open, as "110+" is."""
    require_ages_in_years(series, name)
    points = series.points
    first = age_span(points[0])
    if first and first.first is not None and points == list(range(first.first, first.first + len(points))):
        return first.first, False
    spans = list(map(age_span, points))
    # Some publishers print the year of age from 0 to 1 as "0-1".
    are_intervals = (
        sum(bool(s and s.first is not None and s.last == s.first + 1) for s in spans) > len(spans) / 2
    )
    ages: list[int] = []
    for at, span in enumerate(spans):
        age = None
        if span and span.first is None:
            age = span.last if open_start and not at else None
        elif span and span.first is not None and span.last is None:
            age = span.first if at == len(spans) - 1 else None
        elif span and span.first is not None and span.last in (span.first, span.first + are_intervals):
            age = span.first
        if age is None:
            cell = "a blank" if is_blank(points[at]) else shown(points[at])
            message = f"{name} has {cell} among its ages. Give single whole ages, not bands."
            raise series.fault(message, at, on_axis=True)
        if ages and age != ages[-1] + 1:
            message = (
                f"{name} has a gap: age {ages[-1]} is followed by {age}. "
                "Give every single age once, in rising order."
            )
            raise series.fault(message, at, on_axis=True)
        ages.append(age)
    return ages[0], bool(spans[-1] and spans[-1].last is None)


def extent(series: Series, figures: Figures, name: str, first_age: int, what: str, when: str = "") -> slice:
    """The rows from the first figure to the last. Blanks outside them are padding, and within them a gap."""
    given = np.flatnonzero(~np.isnan(figures.values))
    within = slice(int(given[0]), int(given[-1]) + 1) if len(given) else slice(0, len(figures.values))
    if figures.faults or len(given) < within.stop - within.start:
        blanks = np.flatnonzero(np.isnan(figures.values[within])) + within.start
        at = min([*figures.faults, *blanks.tolist()])
        fault = f"{figures.faults[at]}. Correct it." if at in figures.faults else "is blank. Fill it in."
        raise series.fault(f"{name} has a gap: the {what} at age {first_age + at}{when} {fault}", at)
    if len(given) < len(figures.values) and not when:
        note(f"{name} has {what}s only at ages {first_age + within.start} to {first_age + within.stop - 1}.")
    return within


def as_fractions(
    entry: Entry, values: FloatArray, are_shares: BoolArray, words: Words, name: str, largest: float
) -> FloatArray:
    """The values with their stated unit applied. `largest` is the most that a fraction usually is.

    A cell formatted as 3% holds 0.03 and is often headed "%" too, so small values there are fractions.
    """
    unit, is_own = entry.unit("share", words)
    plain = np.abs(values[~are_shares & ~np.isnan(values)])
    if unit is None or not plain.any():
        return values
    if unit.factor == 0.01 and plain.max() <= largest and "%" not in words.text:
        example = plain.max()
        warn(
            f"{name} is headed as per cent, but its figures are so small that {example:g} was read as "
            f"{100 * example:g}%. If it means {example:g}%, write it so."
        )
        return values
    if unit.factor < 0.01 and not is_own and plain.max() <= 100 * largest:
        if plain.max() > largest:
            raise InputError(
                f"{name} speaks of {unit.name}, but its figures look like per cent. "
                "Write their unit in their own header, or add it to the words."
            )
        warn(f"{name} speaks of {unit.name}, but its figures are too small: they were read as they stand.")
        return values
    note(f"{name} was read in {unit.name}, as stated.")
    return np.where(are_shares, values, in_unit(values, unit.factor))


def in_unit(values: FloatArray, factor: float) -> FloatArray:
    """Dividing by the whole number makes 1000 per 1,000 exactly 1."""
    return values / round(1 / factor)


def note_what_was_passed_over(entry: Entry, name: str) -> None:
    repeat(replace(remark, text=f"{name}: {remark.text}") for remark in entry.series.block.source.remarks)
    if labels := entry.series.block.parameters:
        listed = ", ".join(shown(label.cell) for label in labels[:8])
        note(f"{name}: the rows above the figures were not used: {listed}.")
