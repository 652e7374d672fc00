"""Ages on a date, and dates as months from the first payment."""

import datetime

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.annuities import age_at
from lifesheet.annuities.ages import add_months, completed_months
from lifesheet.arrays import DateArray, FloatArray, IntArray
from lifesheet.tables.mortality import OLDEST_AGE

NEVER = 12 * (2 * OLDEST_AGE + 2)
"""A month that no payment reaches."""

DAY = np.timedelta64(1, "D")


def as_day(date: datetime.date | None) -> DateArray:
    return np.asarray(date or "NaT", dtype="datetime64[D]")


def ages_on(born: DateArray, on: DateArray, basis: str) -> FloatArray:
    """NaN where a date is blank or the birth is later. Each distinct birth date is worked out once."""
    known = born <= on
    ages = np.full(len(born), np.nan)
    if on.ndim:
        ages[known] = age_at(born[known], on[known], basis)
    elif known.any():
        days = (on - born[known]).astype(np.int64)
        ages[known] = age_at(on - np.arange(days.max() + 1).astype("timedelta64[D]"), on, basis)[days]
    return ages


def add_years(dates: DateArray, years: ArrayLike) -> DateArray:
    """To the nearest month. A blank in either gives a blank."""
    dates, months = np.broadcast_arrays(dates, np.floor(12 * np.abs(years) + 0.5) * np.sign(years))
    known = ~np.isnat(dates) & (np.abs(months) <= NEVER)
    later = np.full(dates.shape, "NaT", dtype="datetime64[D]")
    later[known] = add_months(dates[known], months[known].astype(np.int64))
    return later


def calendar_years(dates: DateArray) -> IntArray:
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def first_month_from(dates: DateArray, first_payment: datetime.date, blank: int) -> IntArray:
    """The first of the months 0, 1, ... from the first payment that falls on or after each date."""
    months, known = np.full(len(dates), blank, dtype=np.int64), ~np.isnat(dates)
    months[known] = np.clip(completed_months(as_day(first_payment), dates[known] - DAY) + 1, 0, NEVER)
    return months
