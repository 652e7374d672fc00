"""The chance that each life of a listing is alive. Lives that follow one path share its calculation."""

import calendar
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lifesheet.annuities.lives import TOLERANCE, Lives
from lifesheet.annuities.risks import distinct
from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.tables import MortalityTable
from lifesheet.tables.adjust import scaled_rates
from lifesheet.tables.mortality import OLDEST_AGE

# More paths than this are too unlike for a table of them to pay for its memory.
_MOST_TABULATED = 5_000
# Stands for the infinite hazard of a year that nobody survives.
_FATAL_HAZARD = 1e3


@dataclass(frozen=True, eq=False)
class Survivors(Lives):
    """Lives whose survival is `chance`. `rates` are their table's, without what a diagnosis adds."""

    chance: Callable[[FloatArray], FloatArray]

    def survival(self, times: FloatArray, method: str = "") -> FloatArray:
        """The valuation's own method applies."""
        return self.chance(np.atleast_2d(times))

    def times(self, factor: Callable[[FloatArray], FloatArray]) -> Self:
        """With another, independent, decrement."""
        return replace(self, chance=lambda times: self.chance(times) * factor(times))

    def spared(self, years: float) -> Self:
        """Known to be alive after some years."""
        if not years:
            return self
        then = self.survival(np.array([years]))
        then = np.where(then > 0, then, 1)
        return replace(self, chance=lambda times: np.minimum(self.chance(times), then) / then)

    def settled(self, years: FloatArray) -> Self:
        """With no deaths after a time, given for each life in a column."""
        then = self.survival(years)
        return replace(self, chance=lambda times: np.maximum(self.chance(times), then))


@dataclass(frozen=True, eq=False)
class Paths:
    """The distinct paths through one table. `path` is the position of each row's, where it has one."""

    lives: Lives
    years_left: IntArray
    path: IntArray
    method: str

    @classmethod
    def through(
        cls,
        table: MortalityTable,
        chosen: BoolArray,
        age: FloatArray,
        year: IntArray,
        duration: IntArray,
        method: str,
        shock: float = 1.0,
    ) -> Self:
        """Of the chosen rows that are within the table. `duration` is the whole years since selection."""
        rows = np.flatnonzero(chosen & (age >= table.first_age) & (age < table.last_age + 1))
        path = np.full(len(age), -1, dtype=np.int64)
        first, path[rows] = distinct([age[rows], year[rows], duration[rows] * (table.select is not None)])
        example = rows[first]
        whole = age[example].astype(np.int64)
        rates = _rates_ahead(table, whole, year[example], duration[example])
        lives = Lives(scaled_rates(rates, shock), age[example] - whole)
        return cls(lives, table.last_age + 1 - whole, path, method)

    def of(self, rows: IntArray) -> Survivors:
        path = self.path[rows]
        lives = Lives(self.lives.rates[path, : self.years_left[path].max()], self.lives.fraction[path])

        def chance(times: FloatArray) -> FloatArray:
            months = np.rint(12 * times).astype(np.int64)
            if len(self.lives) > _MOST_TABULATED or (np.abs(12 * times - months) > TOLERANCE).any():
                return lives.survival(times, self.method)
            return _look_up(self._by_month, path, months)

        return Survivors(lives.rates, lives.fraction, chance)

    @cached_property
    def _by_month(self) -> FloatArray:
        return self.lives.survival(np.arange(12 * self.lives.horizon + 13) / 12, self.method)


def _look_up(by_month: FloatArray, path: IntArray, months: IntArray) -> FloatArray:
    """Evenly spaced months are a slice, which is copied several times faster. The last month is nil."""
    last = by_month.shape[1] - 1
    if len(months) == 1 and months.size > 1 and months[0, -1] <= last:
        steps = np.diff(months[0])
        if steps[0] > 0 and (steps == steps[0]).all():
            return by_month[path, months[0, 0] : months[0, -1] + 1 : steps[0]]
    return floats(by_month.take(path[:, None] * (last + 1) + np.minimum(months, last)))


def _rates_ahead(table: MortalityTable, age: IntArray, year: IntArray, duration: IntArray) -> FloatArray:
    if table.select is None:
        return table.rates_ahead(age, year)
    rates = replace(table, select=None).rates_ahead(age, year)
    ahead = np.arange(rates.shape[1])
    selected, since = (age - duration - table.first_age)[:, None], duration[:, None] + ahead
    ages, period = table.select.shape
    select = table.select[np.clip(selected, 0, ages - 1), np.clip(since, 0, period - 1)]
    applies = (selected >= 0) & (since >= 0) & (since < period) & (age[:, None] + ahead < table.last_age)
    return np.where(applies & ~np.isnan(select), select, rates)


def net_survival(ratios: FloatArray, years_ill: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """What an illness leaves of survival. `ratios` are by year from diagnosis, each with a level force."""
    yearly = -np.log(ratios, where=ratios > 0, out=np.full(len(ratios), -_FATAL_HAZARD))
    years, hazard = np.arange(len(ratios) + 1), np.append(0, np.cumsum(yearly))
    now = np.interp(years_ill, years, hazard)[:, None]
    return lambda times: floats(np.exp(now - np.interp(years_ill[:, None] + times, years, hazard)))


def at_first_payment(table: MortalityTable, assumed: Assumptions) -> MortalityTable:
    """With `interpolate_years`, a grid moved on by the part of the year that has gone."""
    if not (assumed.interpolate_years and table.is_generational):
        return table
    date = assumed.start_date
    gone = (date.timetuple().tm_yday - 1) / (365 + calendar.isleap(date.year))
    following = np.hstack([table.qx[:, 1:], table.qx[:, -1:]])
    return replace(table, qx=table.qx + gone * (following - table.qx))


def at_every_age(table: MortalityTable) -> MortalityTable:
    """A decrement other than death: its first rate at younger ages, and none past its last age."""
    before, after = table.first_age, OLDEST_AGE - table.last_age
    rates = np.concatenate([table.qx[[0] * before], table.qx, np.zeros((after, *table.qx.shape[1:]))])
    select = table.select
    if select is not None:
        select = np.pad(select, ((before, after), (0, 0)), constant_values=np.nan)
    return MortalityTable(rates, 0, table.first_year, table.name, table.source, select)
