"""The mortality tables in a range or file, as their publisher laid them out."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.axes import number_in
from lifesheet.cells.tables import grids
from lifesheet.cells.tables.birth_years import table_is_by_birth
from lifesheet.cells.tables.choice import Entry, Words, names_of, the_one
from lifesheet.cells.tables.coverage import with_coverage
from lifesheet.cells.tables.doubts import warn_of_labels, warn_of_rivals
from lifesheet.cells.tables.figures import note_what_was_passed_over
from lifesheet.cells.tables.measures import measure_of_table, measures_of, mortality_choices
from lifesheet.cells.tables.rates import Rates, rates_of
from lifesheet.cells.tables.selection import select_table
from lifesheet.cells.tables.vocabulary import FEMALE, MALE, MEASURES, OTHER, is_expectancy, measure_in
from lifesheet.cells.values.cell import shown
from lifesheet.errors import InputError
from lifesheet.notices import note, warn
from lifesheet.tables import MortalityTable

# An open group's rate is carried on until this share of it is left, within these ages.
_LEFT_ALIVE, _CARRIED_TO = 1e-4, (120, 150)
_CENTENARIAN = 100


class LifeTables:
    """The mortality tables among the series of a range or file."""

    noun = "table"

    def __init__(self, entries: Sequence[Entry], name: str) -> None:
        self.name, self.title = name, title_of(name)
        self._entries = entries
        self._measures = measures_of(self._entries)

    def choices(self, words: Words, sex: str | None = None) -> list[list[Entry]]:
        return mortality_choices(self._entries, self._measures, words, sex)

    def chosen(self, words: Words, sex: str | None = None) -> tuple[MortalityTable, str]:
        """The one table that fits, and the words for it if there are others. `sex` is that of its lives."""
        self._require_headed()
        choice = the_one(lambda words: self.choices(words, sex), words, self.name, self.noun)
        every = self.choices(Words()) if words.text or sex else [choice]
        called = self._called(choice, every) if len(every) > 1 or words.wanted else ""
        if sex and choice[0].sex in {MALE, FEMALE} - {sex} and not words.names_sex:
            warn(f"{self.title} says that it is of {choice[0].sex}s, and is used for {sex}s.")
        table = self.read(choice, words)
        note_what_was_passed_over(choice[0], self.name)
        return table, called

    def _called(self, choice: list[Entry], every: list[list[Entry]]) -> str:
        rivals = [t for t in every if t[0].series is not choice[0].series or t[0].kind != choice[0].kind]
        name = names_of([choice, *rivals], 1)[0]
        year = str(choice[0].year or choice[0].period_text) if len(choice) == 1 else ""
        return name if year in name else f"{name} {year}".strip()

    def _require_headed(self) -> None:
        if not self._entries:
            raise InputError(
                f"{self.name} has no ages with rates beside them. Select two columns, age and qx, or a whole "
                "table with its header."
            )
        first = self._entries[0]
        if first.series.block.width > 1 and not any(entry.beside for entry in self._entries):
            raise InputError(
                f"{self.name} has {first.series.block.width + 1} columns and no header. Select two columns, "
                "age and qx; or a grid with calendar years in its first row and qx or mx in the corner."
            )

    def read(self, choice: Sequence[Entry], words: Words) -> MortalityTable:
        first = choice[0]
        warn_of_labels(first, words, self.name)
        if first.kind:
            return select_table(choice, lambda entry: self._static(entry, words, "qx"), words, self.name)
        own = first.series.heading.own
        is_under_corner = measure_in(first.series.block.axis_heading.text) in MEASURES
        is_too_large = own and isinstance(own.cell, int | float) and own.cell > 9999
        if is_under_corner and own and is_too_large and not (len(choice) > 1 and first.period):
            raise first.series.heading_fault(f"{self.name} has the year {own.cell:.6g}. Give calendar years.")
        is_grid = len(choice) > 1 or (
            first.year_label is not None and first.year_label == own and str(first.year) not in words.wanted
        )
        if is_grid:
            return self._grid(choice, words)
        if self._measures[first] in ("qx", "mx"):
            unheaded = (entry for entry, measure in self._measures.items() if not (measure or entry.year))
            warn_of_rivals(first, unheaded, words, self.name)
        return self._static(first, words, self._measure(first))

    def _measure(self, entry: Entry) -> str | None:
        measure = measure_of_table(entry, self._measures[entry])
        if measure == OTHER and self._measures[entry] != OTHER:
            corner = entry.series.block.axis_heading.labels[-1]
            message = f"{self.name} has {shown(corner.cell)} in its corner cell. Write qx or mx there."
            raise entry.series.block.fault(message, corner.row, corner.column)
        if measure == OTHER:
            raise entry.series.heading_fault(
                f"{self.name} has the header {shown(entry.beside[0])}. "
                "Head one column of rates qx, lx, mx or px."
            )
        return measure

    def _rates(self, entry: Entry, words: Words, measure: str | None) -> Rates:
        rates = rates_of(entry, measure, words, self.name, self.title)
        last_age = rates.first_age + len(rates.qx) - 1
        if not rates.is_open or rates.qx[-1] < 1 or last_age >= _CENTENARIAN:
            return rates
        # Everyone in the open group dies, so its q is 1: its central rate, or 1 over ex, says how soon.
        for other, its_measure in self._measures.items():
            last = number_in(other.series.cells[-1]) if _same_lives(entry, other) else None
            if last and its_measure == "mx":
                force = rates_of(other, "mx", words, self.name, self.title)
                return replace(rates, qx=np.append(rates.qx[:-1], force.qx[-1]))
            if last and 0 < last < _CENTENARIAN and any(map(is_expectancy, other.beside)):
                return replace(rates, qx=np.append(rates.qx[:-1], -math.expm1(-1 / last)))
        warn(
            f"{self.title} has no rate for {last_age}+, so nobody lives past {last_age}. "
            "Give that group's mx, or extend the table with TABLE_CLOSE."
        )
        return rates

    def _static(self, entry: Entry, words: Words, measure: str | None) -> MortalityTable:
        rates = self._rates(entry, words, measure)
        table = self._table(rates.qx, rates.first_age, None, rates.is_open)
        return with_coverage(table, entry, table.qx[-1] > 0 and not number_in(entry.series.cells[-1]))

    def _grid(self, choice: Sequence[Entry], words: Words) -> MortalityTable:
        entries = grids.in_year_order(choice, self.name)
        columns = [self._rates(entry, words, self._measure(entry)) for entry in entries]
        grid, first_age = grids.side_by_side(columns)
        first_year, is_open = entries[0].grid_year or 0, any(column.is_open for column in columns)
        if by_birth := table_is_by_birth(entries, np.isnan(grid), words, self.name):
            turned, start = grids.by_calendar_year(grid, first_age, first_year, self.name)
            table = replace(self._table(turned, first_age, start, is_open), born_from=first_year)
        else:
            grid = grids.without_blanks(grid, first_age, entries, self.name)
            table = self._table(grid, first_age, first_year, is_open)
        grids.tell_of_periods(entries[0], words, self.name, by_birth)
        return with_coverage(table, entries[0])

    def _table(self, qx: FloatArray, first_age: int, first_year: int | None, is_open: bool) -> MortalityTable:
        last_age, lightest = first_age + len(qx) - 1, float(np.min(qx[-1]))
        if not is_open or not 0 < lightest < 1:
            return MortalityTable(qx, first_age, first_year, self.title)
        end = np.clip(last_age + math.ceil(math.log(_LEFT_ALIVE) / math.log1p(-lightest)), *_CARRIED_TO)
        note(f"{self.title} ends with {last_age}+, whose rate was carried on at every later age.")
        carried = np.concatenate([qx, np.repeat(qx[-1:], max(end - last_age, 0), axis=0)])
        return MortalityTable(carried, first_age, first_year, self.title, open_age=last_age)


def title_of(name: str) -> str:
    """A table's name in a sentence, from that of its argument, sheet or file."""
    is_argument = name.islower() and not set(name) & set(" .")
    return "the range" if name == "range" else f"the {name} range" if is_argument else name


def _same_lives(entry: Entry, other: Entry) -> bool:
    def said(each: Entry) -> set[str]:
        labels = (*each.series.heading.groups, *(key.label for key in each.series.keys))
        return {str(each.sex), *(label.text for label in labels if not measure_in(label.text))}

    return entry.series.block is other.series.block and said(entry) == said(other)
