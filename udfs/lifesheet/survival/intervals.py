"""The intervals of follow-up on which results are reported, and the patients counted in each."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, IntArray, TextArray
from lifesheet.errors import InputError
from lifesheet.frames import Tabular
from lifesheet.survival.cohort import Cohort
from lifesheet.survival.timeline import settled

MOST_INTERVALS = 10_000


@dataclass(frozen=True, eq=False)
class Intervals(Tabular, shown="end observed"):
    """A row for each group and interval that somebody enters. `observed` is all-cause survival to `end`."""

    group: TextArray | None
    start: FloatArray
    end: FloatArray
    n: IntArray
    deaths: IntArray
    withdrawn: IntArray
    observed: FloatArray


def checked_breaks(breaks: ArrayLike | None, cohort: Cohort, continuous: bool) -> FloatArray:
    """The breaks from 0; by default, the whole years that hold the follow-up."""
    if breaks is None:
        longest = cohort.time.max()
        # A life table puts a death on the last break into one more interval.
        beyond = not continuous and longest == np.ceil(longest) and cohort.dead[cohort.time == longest].any()
        return np.arange(max(np.ceil(longest) + beyond, 1) + 1, dtype=np.float64)
    times = np.ravel(settled(breaks))
    if not (times.size and times[0] >= 0 and times[-1] > 0 and (np.diff(times) > 0).all()):
        raise InputError(
            "breaks must rise, from 0 or above. Give years since diagnosis, such as 0, 0.5, 1, 2."
        )
    if times[-1] > 130:
        raise InputError(f"breaks run to {times[-1]:g}. Give years since diagnosis, not days or dates.")
    if times.size > MOST_INTERVALS + 1:
        raise InputError(f"breaks give {times.size - 1:,} intervals. Give at most {MOST_INTERVALS:,}.")
    return np.union1d([0.0], times)


def life_table_breaks(breaks: FloatArray, cohort: Cohort) -> tuple[FloatArray, FloatArray]:
    """The breaks to report on, and the finer ones to calculate on.

    An interval of over a year is calculated year by year, since the population's rates change so often.
    The last interval ends with the last of those years that somebody enters.
    """
    years = [np.arange(np.floor(a) + 1, b) for a, b in pairwise(breaks) if settled(b - a) > 1]
    fine = np.union1d(breaks, np.concatenate([breaks, *years]))
    fine = fine[: np.searchsorted(fine, cohort.time.max(), side="right") + 1]
    return _cut_at(breaks, fine[-1], cohort.dead[cohort.time >= fine[-2]].all()), fine


def continuous_breaks(breaks: FloatArray, cohort: Cohort) -> FloatArray:
    """The breaks to report on: nothing is known after the last exit, so the last interval ends there."""
    last = cohort.time.max()
    return _cut_at(breaks, last, cohort.dead[cohort.time == last].all())


def _cut_at(breaks: FloatArray, last: float, extinct: np.bool_) -> FloatArray:
    kept = breaks[: max(int(np.searchsorted(breaks, last)), 1) + 1].copy()
    # Survival that has reached 0 is known at every later time.
    if not extinct:
        kept[-1] = min(kept[-1], last)
    return kept


def counted(cohort: Cohort, breaks: FloatArray, continuous: bool) -> dict[str, IntArray]:
    """Those who enter, die in and withdraw in each interval.

    An exit on a break counts in the next interval of a life table, and in the one before in continuous time.
    """
    interval = np.searchsorted(breaks[1:], cohort.time, side="left" if continuous else "right")
    exits = np.bincount(interval, minlength=len(breaks))
    deaths = np.bincount(interval[cohort.dead], minlength=len(breaks))
    entering = np.cumsum(exits[::-1])[::-1]
    return {"n": entering[:-1], "deaths": deaths[:-1], "withdrawn": (exits - deaths)[:-1]}
