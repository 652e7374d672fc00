"""The chance that each life of a listing is alive. Lives that follow one path share its calculation."""

import calendar
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from lifesheet.annuities.lives import TOLERANCE, Lives
from lifesheet.annuities.risks import distinct
from lifesheet.arrays import BoolArray, FloatArray, IntArray, compact, floats
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.monthly import look_up
from lifesheet.tables import MortalityTable
from lifesheet.tables.adjust import scaled_rates
from lifesheet.tables.mortality import OLDEST_AGE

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
    """The distinct paths through a table from a birthday. A row joins its `path` at `fraction` of a year."""

    rates: FloatArray
    years_left: IntArray
    path: IntArray
    fraction: FloatArray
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
        path, whole = np.full(len(age), -1, dtype=np.int64), age[rows].astype(np.int64)
        since = np.minimum(duration[rows], table.select.shape[1]) if table.select is not None else 0 * rows
        # Only rows that are not valued on the table can be born before it starts.
        years = year[rows] if table.born_from is None else np.maximum(year[rows], table.born_from + whole)
        years = np.maximum(years, table.first_year or 0)
        first, path[rows] = distinct([whole, years, since])
        rates = scaled_rates(_rates_ahead(table, whole[first], years[first], since[first]), shock)
        return cls(rates, table.last_age + 1 - whole[first], path, compact(age - np.floor(age)), method)

    def of(self, rows: IntArray) -> Survivors:
        path = self.path[rows]
        lives = Lives(self.rates[path, : self.years_left[path].max()], self.fraction[rows])
        lived = _whole_months(lives.fraction)
        if lived is None or not (today := self._by_month[path, lived][:, None]).all():
            return Survivors(lives.rates, lives.fraction, partial(lives.survival, method=self.method))

        def chance(times: FloatArray) -> FloatArray:
            if (months := _whole_months(times)) is None:
                return lives.survival(times, self.method)
            alive = look_up(self._by_month, path, lived, months)
            return np.divide(alive, today, out=alive) if lived.any() else alive

        return Survivors(lives.rates, lives.fraction, chance)

    @cached_property
    def _by_month(self) -> FloatArray:
        lives = Lives(self.rates, np.zeros(len(self.rates)))
        return lives.survival(np.arange(12 * lives.horizon + 25) / 12, self.method)


def _whole_months(years: FloatArray) -> IntArray | None:
    months = np.rint(12 * years)
    return None if (np.abs(12 * years - months) > TOLERANCE).any() else months.astype(np.int64)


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
    """With `interpolate_years`, a grid by calendar year moved on by the part of the year that has gone."""
    if not (assumed.interpolate_years and table.is_generational and table.born_from is None):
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
