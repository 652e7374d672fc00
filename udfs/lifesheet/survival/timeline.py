"""Dates as calendar time, and follow-up as years."""

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.boundary import keeping_index

# relsurv's year. For the first 24 years it puts every day in the same year as the 365.24 of strs.
DAYS_IN_YEAR = 365.241


def new_year(year: ArrayLike) -> FloatArray:
    """1 January of each whole year, in days since 1970."""
    years = (np.asarray(year).astype(np.int64) - 1970).astype("datetime64[Y]")
    return years.astype("datetime64[D]").astype(np.float64)


@keeping_index
def calendar_time(dates: ArrayLike) -> FloatArray:
    """Dates as a year and the part of it that has passed: 2 July 2020 is 2020.5."""
    days = np.asarray(dates, dtype="datetime64[D]")
    year: IntArray = days.astype("datetime64[Y]").astype(np.int64) + 1970
    first = new_year(year)
    return np.where(
        np.isnat(days), np.nan, year + (days.astype(np.float64) - first) / (new_year(year + 1) - first)
    )


def day_number(time: FloatArray) -> FloatArray:
    """Calendar time in days since 1970."""
    year = np.floor(time)
    first = new_year(year)
    days: FloatArray = np.round(first + (time - year) * (new_year(year + 1) - first), 6)
    return days


def settled(years: ArrayLike) -> FloatArray:
    """Times rounded so that 7/12 and seven steps of 1/12 are the same moment."""
    return floats(np.round(floats(years), 9))
