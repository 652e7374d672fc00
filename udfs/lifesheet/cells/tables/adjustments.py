"""The other figures by age: multipliers, improvement scales and tables of factors."""

import re
from dataclasses import replace

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.cells.layout.axes import AGES
from lifesheet.cells.layout.series import Series
from lifesheet.cells.tables import grids
from lifesheet.cells.tables.birth_years import is_by_birth
from lifesheet.cells.tables.choice import Entry, Words, entries_in, gathered_by_year, matching, the_one
from lifesheet.cells.tables.figures import (
    as_fractions,
    extent,
    figures_of,
    note_what_was_passed_over,
    require_ages_in_years,
    single_ages,
)
from lifesheet.cells.tables.ranges import Cells, frozen_rows, sole_cell
from lifesheet.cells.tables.vocabulary import MEASURES, measure_in
from lifesheet.cells.values.ages import age_span
from lifesheet.cells.values.cell import Rows, is_blank, shown
from lifesheet.cells.values.columns import read_numbers
from lifesheet.cells.values.spelling import folded
from lifesheet.errors import InputError
from lifesheet.notices import note, warn
from lifesheet.reserving.assumptions import FactorTable
from lifesheet.tables import ImprovementScale, published_scale
from lifesheet.tables.mortality import OLDEST_AGE

_BY_ITS_CELLS = Words(where="by selecting only its cells")
_HEADERS = {
    "multiplier": re.compile(r"multipl|factor|fator|loading|rating|agravamento|a/e"),
    "scale": re.compile(r"improv|scale|melhoria|mejora|amelioration|trend|reduction"),
    "factor": re.compile(r"factor|fator|facteur|faktor|taxa|coefici"),
}
_EXPONENT = re.compile(r"\u03bb|lambda|\btrend")
# The most that each usually is as a fraction: above it, a heading's % is plainly meant.
_LARGEST_MULTIPLIER, _LARGEST_IMPROVEMENT = 5, 0.1


def _chosen(cells: Cells, name: str, what: str, words: Words) -> list[Entry]:
    """The one column, or set of years. A column headed as what is wanted goes before those beside it."""
    entries = entries_in({"": cells}, AGES)
    if not entries or (len(entries) > 1 and not any(entry.near for entry in entries)):
        shapes = (
            "two columns: age and factor" if what == "factor" else "one number, or two columns: age and value"
        )
        raise InputError(
            f"{name} is a range of the wrong shape, or has no rates, or ages outside 0 to {OLDEST_AGE}. "
            f"Give {shapes}."
        )

    def choices(words: Words) -> list[list[Entry]]:
        fits = matching(entries, words.wanted)
        headed = [e for e in fits if e.sex or e.year or _HEADERS[what].search(folded(" ".join(e.beside)))]
        headed = [e for e in headed if not any(measure_in(text) in MEASURES for text in e.beside)] or headed
        fits = headed or fits
        return gathered_by_year(fits, words) if what == "scale" else [[entry] for entry in fits]

    choice = the_one(choices, words, name, "table")
    if len(choice) < len(entries) and not words.text:
        note(f"{name}: only the column {shown(choice[0].series.heading.text)} was used.")
    note_what_was_passed_over(choice[0], name)
    return choice


def _values(entry: Entry, name: str, words: Words, largest: float) -> FloatArray:
    series, figures = entry.series, figures_of(entry.series)
    for at in np.flatnonzero(np.isnan(figures.values)).tolist():
        fault = figures.faults.get(at, "is blank")
        raise series.fault(f"{name}: a cell in row {at + 1} of its values {fault}. Correct it.", at)
    return as_fractions(entry, figures.values, figures.are_shares, words, name, largest)


def _by_age(series: Series, values: FloatArray, name: str) -> tuple[FloatArray, FloatArray]:
    """The value of a band such as 60-64 holds at both its ends."""
    require_ages_in_years(series, name)
    points: list[tuple[float, float]] = []
    for at, cell in enumerate(series.points):
        age, span = AGES.value(cell), age_span(cell)
        if age is None:
            fault = "a blank" if is_blank(cell) else shown(cell)
            message = (
                f"{name} has {fault} among its ages. Give ages from 0 to {OLDEST_AGE} in its first column."
            )
            raise series.fault(message, at, on_axis=True)
        if points and age <= points[-1][0]:
            message = f"{name} has ages that do not rise. List each age once, youngest first."
            raise series.fault(message, at, on_axis=True)
        ends = [span.last] if span and span.last is not None and span.last > age else []
        points += [(end, values[at]) for end in (age, *ends)]
    ages, levels = floats(points).T
    return ages, levels


def read_multiplier(rows: Rows, ages: IntArray) -> FloatArray:
    """One number, or ages with multipliers: linear between the ages given, and level outside them."""
    cells = frozen_rows(rows)
    if place := sole_cell(cells):
        column = read_numbers([cells[place[0]][place[1]]])
        for _, fault in column.gaps():
            raise InputError(f"multiplier {fault}. Correct it.")
        return floats(column.values)
    (entry,) = _chosen(cells, "multiplier", "multiplier", _BY_ITS_CELLS)
    values = _values(entry, "multiplier", _BY_ITS_CELLS, _LARGEST_MULTIPLIER)
    return floats(np.interp(ages, *_by_age(entry.series, values, "multiplier")))


def read_scale(rows: Rows, words: Words = _BY_ITS_CELLS) -> ImprovementScale:
    """One rate, a published scale, ages with rates, or a grid of ages by calendar years."""
    cells = frozen_rows(rows)
    if place := sole_cell(cells):
        cell = cells[place[0]][place[1]]
        if words.text.strip():
            raise InputError(f"scale is one cell, so {shown(words.text)} chooses nothing. Remove it.")
        rate = read_numbers([cell]).values
        if np.isnan(rate[0]):
            return published_scale(str(cell))
        return published_scale(int(rate[0])) if rate[0] > 100 else ImprovementScale(rate)
    choice = _chosen(cells, "scale", "scale", words)
    for text in (*choice[0].beside, choice[0].series.block.axis_heading.text):
        if measure_in(text) in MEASURES and not _HEADERS["scale"].search(folded(text)):
            raise choice[0].series.heading_fault(
                f"scale is headed {shown(text)}, as a mortality table is. Give the yearly falls in q, "
                'headed "improvement".'
            )
    scale = _scale(choice, words)
    if "continuous" in words.statements:
        scale = replace(scale, rates=-np.expm1(-scale.rates))
    elif said := next((text for text in choice[0].beside if _EXPONENT.search(folded(text))), None):
        warn(
            f"scale is headed {shown(said)}, and was read as the yearly fall in q. "
            'If q falls by exp(-rate) a year, add the word "continuous".'
        )
    if (scale.rates < 0).mean() > 0.8 and scale.rates.size > 2:
        warn("scale is negative, so mortality rises. If it stores a fall as negative, change its signs.")
    return scale


def _scale(choice: list[Entry], words: Words) -> ImprovementScale:
    if len(choice) > 1 or (choice[0].year and choice[0].year_label == choice[0].series.heading.own):
        return _scale_by_year(grids.in_year_order(choice, "scale"), words)
    ages, rates = _by_age(choice[0].series, _values(choice[0], "scale", words, _LARGEST_IMPROVEMENT), "scale")
    return ImprovementScale(np.interp(np.arange(int(ages[0]), int(ages[-1]) + 1), ages, rates), int(ages[0]))


def _scale_by_year(entries: list[Entry], words: Words) -> ImprovementScale:
    first = entries[0]
    first_age, _ = single_ages(first.series, "scale", open_start=True)
    columns, ages = [figures_of(entry.series) for entry in entries], first.series.points
    for entry, figures in zip(entries, columns, strict=True):
        if entry.series.points != ages:
            raise entry.series.heading_fault(
                f"scale has other ages in {entry.grid_year}. Give each year the same."
            )
        for at in np.flatnonzero(np.isnan(figures.values)).tolist():
            fault = f"the rate at age {first_age + at} in {entry.grid_year}"
            fault += f" {figures.faults.get(at, 'is blank')}"
            raise entry.series.fault(f"scale has a gap: {fault}. Correct it.", at)
    values = np.column_stack([figures.values for figures in columns])
    if is_by_birth(entries, np.isnan(values), words, "scale"):
        raise InputError("scale is by year of birth. Give its rates by age and calendar year.")
    grids.tell_of_periods(first, words, "scale")
    are_shares = np.column_stack([figures.are_shares for figures in columns])
    rates = as_fractions(first, values, are_shares, words, "scale", _LARGEST_IMPROVEMENT)
    return ImprovementScale(rates, first_age, first.grid_year)


def read_factor_table(rows: Rows, name: str) -> FactorTable:
    """Ages, each with the capital for a pension of 1."""
    (entry,) = _chosen(frozen_rows(rows), name, "factor", _BY_ITS_CELLS)
    series, figures = entry.series, figures_of(entry.series)
    first_age, _ = single_ages(series, name)
    within = extent(series, figures, name, first_age, "factor")
    factors = as_fractions(entry, figures.values, figures.are_shares, _BY_ITS_CELLS, name, 0)
    period, _ = entry.unit("period", _BY_ITS_CELLS)
    if period and period.factor != 1:
        warn(f"{name} speaks of 1 {period.name}, but its factors were read as the capital for 1 a year.")
    for at in np.flatnonzero((factors < 0) | (factors > 200)).tolist():
        fault = f"{name} has the factor {factors[at]:g} at age {first_age + at}."
        raise series.fault(f"{fault} Give the capital for a pension of 1.", at)
    return FactorTable(factors[within], first_age + within.start, name)
