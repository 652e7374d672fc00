"""When each pension is paid and how it rises, in whole months from the day after the valuation date."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifesheet.arrays import BoolArray, Compact, FloatArray, IntArray, floats
from lifesheet.reserving.assumptions import Assumptions, Increase
from lifesheet.reserving.dates import DAY, NEVER, add_years, as_day, first_month_from
from lifesheet.reserving.listing import Listing
from lifesheet.reserving.monthly import look_up
from lifesheet.tables import as_curve

__all__ = ["FIXED", "NEVER", "Terms"]

FIXED = -1
"""In place of a named increase: the pension rises by its own escalation."""
# Bounds the memory of a table of rises by month.
_ROWS_AT_ONCE = 2_000


@dataclass(frozen=True, eq=False)
class Terms(Compact):
    """One value for each row.

    Periods run from `start`, and each is paid `lag` months after it begins. Payments before `certain`
    are guaranteed, and none is made from `stop` on. A year's periods pay `level` in all, times `after`
    from `change` on. Rises come at `first_rise` and yearly after it, by `escalation` or by the one of
    `increases` at the position `increase`. The amount listed after some months holds the rises up to
    `listed_lag` months later.
    """

    start: IntArray
    lag: IntArray
    stop: IntArray
    certain: IntArray
    change: IntArray
    after: FloatArray
    level: FloatArray
    escalation: FloatArray
    increase: IntArray
    first_rise: IntArray
    listed_lag: IntArray
    increases: tuple[Increase, ...] = ()

    @property
    def columns(self) -> tuple[NDArray[Any], ...]:
        """All that the payments depend on. Rows sorted by these share the most work."""
        rises = (self.increase, self.escalation, self.first_rise * self.rises)
        return (*rises, self.lag, self.start, self.level, self.after, self.certain, self.stop, self.change)

    @property
    def rises(self) -> BoolArray:
        return np.asarray((self.escalation != 0) | (self.increase != FIXED))

    @property
    def end(self) -> IntArray:
        """The month from which nothing is paid, by date or by age."""
        return np.minimum(self.stop, np.where(self.after > 0, NEVER, self.change + self.lag))

    def index(self, rows: IntArray, months: ArrayLike) -> FloatArray:
        """What the rises up to each month make of 1. It has one row when all the rows rise alike."""
        months = np.atleast_2d(months)
        fixed, named, first = self.escalation[rows], self.increase[rows], self.first_rise[rows]
        if not fixed.any() and (named == FIXED).all():
            return np.ones((1, months.shape[1]))
        if len(rows) > _ROWS_AT_ONCE:
            months = np.broadcast_to(months, (len(rows), months.shape[1]))
            parts = (slice(at, at + _ROWS_AT_ONCE) for at in range(0, len(rows), _ROWS_AT_ONCE))
            return np.vstack(
                [np.broadcast_to(self.index(rows[p], months[p]), months[p].shape) for p in parts]
            )
        differs = np.ones(len(rows), dtype=np.bool_)
        differs[1:] = (fixed[1:] != fixed[:-1]) | (named[1:] != named[:-1]) | (first[1:] != first[:-1])
        which = (
            np.cumsum(differs, dtype=np.int64) - 1 if differs[1:].any() or len(months) > 1 else named[:1] * 0
        )
        fixed, named, first = fixed[differs, None], named[differs], first[differs]
        # Column `waiting` + n holds the first n + 1 rises.
        waiting = -(-first.max() // 12) + 1
        growth = np.ones((len(first), waiting + max((months.max(initial=0) - first.min()) // 12 + 1, 0)))
        growth[:, waiting:] += fixed
        for position in set(named.tolist()) - {FIXED}:
            when = first[named == position, None] + 12 * np.arange(growth.shape[1] - waiting)
            growth[named == position, waiting:] = 1 + rise_at(self.increases[position], when)
        by_month = np.repeat(np.cumprod(growth, axis=1), 12, axis=1)
        return look_up(floats(by_month), which, (12 * waiting - first)[which], months)

    def in_force(self, rows: IntArray, months: ArrayLike) -> FloatArray:
        """The rises in the amount that a listing would show so many months after this one."""
        lag = self.listed_lag[rows, None]
        return self.index(rows, np.atleast_2d(months) + (lag[:1] if (lag == lag[:1]).all() else lag))


def rise_at(increase: Increase, months: IntArray) -> FloatArray:
    """On a curve, the forward rate of the twelve months to the rise, or else of the first twelve."""
    curve, years = as_curve(increase.rate), np.maximum(months / 12, 1)
    forward = curve.discount(years - 1) / curve.discount(years) - 1
    floor, cap = increase.floor, increase.cap
    return floats(np.clip(forward, -np.inf if floor is None else floor, np.inf if cap is None else cap))


def start_months(listing: Listing, assumed: Assumptions) -> IntArray:
    step = assumed.pattern.step
    return -(-first_month_from(listing.start_date, assumed.start_date, 0) // step) * step


def lag_months(listing: Listing, assumed: Assumptions) -> IntArray:
    return np.asarray((listing.arrears == 1) * assumed.pattern.step, dtype=np.int64)


def stop_months(listing: Listing, assumed: Assumptions) -> IntArray:
    return first_month_from(listing.end_date + DAY, assumed.start_date, NEVER)


def certain_months(listing: Listing, assumed: Assumptions) -> IntArray:
    """A payment in arrears on the guarantee's last anniversary is for a period within it."""
    ends = add_years(listing.start_date, np.where(listing.guarantee > 0, listing.guarantee, np.nan))
    return first_month_from(ends + (listing.arrears == 1) * DAY, assumed.start_date, 0)


def increase_months(listing: Listing, assumed: Assumptions, increases: Mapping[str, Increase]) -> IntArray:
    """The month of each row's rise, from the row, its increase or the label; 0 if none gives it."""
    months = np.full(len(listing), assumed.increase_month or 0, dtype=np.int64)
    for name, increase in increases.items():
        if increase.month:
            months[listing.increase == name] = increase.month
    own = np.isin(listing.increase_month, np.arange(1, 13))
    months[own] = listing.increase_month[own]
    return months


def first_rises(listing: Listing, assumed: Assumptions, months: IntArray) -> IntArray:
    """The listed amount holds every rise up to the valuation date, or up to a later start."""
    anniversary = start_months(listing, assumed) + lag_months(listing, assumed) + 12
    if not months.any():
        return anniversary
    listed = np.fmax(listing.start_date, as_day(assumed.valuation_date))
    after = listed.astype("datetime64[M]").astype(np.int64) + 1
    rise = after + (months - 1 - after) % 12 - as_day(assumed.start_date).astype("datetime64[M]").astype(int)
    return np.where(months > 0, np.minimum(rise, NEVER), anniversary)
