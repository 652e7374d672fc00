"""Patients followed from diagnosis until they die or are last seen alive."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import BoolArray, FloatArray, IntArray, TextArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each
from lifesheet.survival.timeline import DAYS_IN_YEAR, calendar_time, day_number, settled

_OLDEST_AT_DIAGNOSIS = 120
_OLDEST_AT_EXIT = 130
# Follow-up is often recorded in months, so an exit this near the closing date is on it.
_NEAR_CLOSING = 1 / 12
# Of those who enter the last year, more than this share leaving alive at its very end is no accident.
_HEAPED = 0.1


@checked
@dataclass(frozen=True, eq=False)
class Cohort:
    """One entry for each patient.

    `age` is at diagnosis and `time` is the follow-up, both in years. `female` is needed with a
    population by sex, and `year` (of diagnosis; 2020.5 is 2 July) with one by calendar year.
    `lost` marks the patients lost to follow-up, where that is recorded.
    """

    age: FloatArray
    time: FloatArray
    dead: BoolArray
    female: BoolArray | None = None
    year: FloatArray | None = None
    group: TextArray | None = None
    lost: BoolArray | None = None

    def __post_init__(self) -> None:
        for name, values in self._columns():
            object.__setattr__(self, name, _column(name, values, np.size(self.age)))
        object.__setattr__(self, "time", settled(self.time))
        if not len(self):
            raise InputError("cohort has no patients. Give a row for each, under the header row.")
        self._require_possible()

    def _require_possible(self) -> None:
        age, time, year = self.age, self.time, self.year
        require_each(
            (age >= 0) & (age <= _OLDEST_AT_DIAGNOSIS),
            lambda row: (
                f"age {age[row]:g} is not between 0 and {_OLDEST_AT_DIAGNOSIS}. "
                "Give the age at diagnosis in years, not days or months."
            ),
        )
        require_each(
            time >= 0,
            lambda row: f"time {time[row]:g} is negative or missing. Give the years from diagnosis to exit.",
        )
        require_each(
            age + time <= _OLDEST_AT_EXIT,
            lambda row: (
                f"time {time[row]:g} takes a patient aged {age[row]:g} past {_OLDEST_AT_EXIT}. "
                "Give the follow-up in years, not days or months."
            ),
        )
        if year is not None:
            require_each(
                (year >= 1700) & (year <= 2300),
                lambda row: f"year {year[row]:g} is not a calendar year. Give one such as 2015.",
            )

    @classmethod
    @checked
    def from_dates(
        cls, age: ArrayLike, diagnosis_date: ArrayLike, exit_date: ArrayLike, dead: ArrayLike, **others: Any
    ) -> Self:
        """The cohort followed between two dates, at 365.241 days a year. `others` are the other fields."""
        start, end = (np.ravel(np.asarray(d, dtype="datetime64[D]")) for d in (diagnosis_date, exit_date))
        start, end = np.broadcast_arrays(start, end)
        require_each(
            end >= start,
            lambda row: (
                f"exit date {end[row]} is before the diagnosis date {start[row]}. Correct one of them."
            ),
        )
        time = (end - start).astype(np.float64) / DAYS_IN_YEAR
        return cls(floats(age), time, np.asarray(dead), year=calendar_time(start), **others)

    def __len__(self) -> int:
        return len(self.age)

    def _columns(self) -> Iterator[tuple[str, Any]]:
        return ((f.name, values) for f in fields(self) if (values := getattr(self, f.name)) is not None)

    @checked
    def take(self, rows: IntArray | BoolArray) -> Self:
        """The patients at these positions."""
        return replace(self, **{name: values[rows] for name, values in self._columns()})

    def groups(self) -> dict[str | None, IntArray]:
        """Each group's positions, in the order of their names. Case does not part a group."""
        if self.group is None:
            return {None: np.arange(len(self))}
        names: dict[str, str] = {}
        for label in sorted(set(self.group.tolist())):
            names.setdefault(label.casefold(), label)
        numbers = {key: number for number, key in enumerate(names)}
        codes = np.array([numbers[label.casefold()] for label in self.group.tolist()])
        return {names[key]: np.flatnonzero(codes == numbers[key]) for key in sorted(names, key=_natural)}

    def by_age_band(self, cuts: ArrayLike) -> Self:
        """Grouped by age at diagnosis, within any groups it has: cuts 50, 70 give 0-49, 50-69 and 70+."""
        ages = np.ravel(floats(cuts))
        if not (ages.size and (np.diff(ages) > 0).all() and ages[0] >= 0 and (ages == np.floor(ages)).all()):
            raise InputError("age_bands must be whole ages, rising. Give each band's first: 50, 60, 70.")
        firsts = np.union1d([0], ages)
        labels = [f"{low:g}-{high - 1:g}" for low, high in pairwise(firsts)] + [f"{firsts[-1]:g}+"]
        bands = np.array(labels, dtype=object)[np.searchsorted(firsts, self.age, side="right") - 1]
        return replace(self, group=bands if self.group is None else self.group + ", " + bands)

    def time_to_closing(self, closing_date: datetime.date | None = None) -> FloatArray:
        """The years from each diagnosis to the end of the study: by default, to the latest exit."""
        if self.year is None:
            if closing_date is not None:
                raise InputError('closing_date needs a "diagnosis date" or "year" column in cohort. Add one.')
            return np.full(len(self), self.time.max())
        start = day_number(self.year) / DAYS_IN_YEAR
        if closing_date is None:
            return np.maximum(settled((start + self.time).max() - start), self.time)
        remaining = np.datetime64(closing_date, "D").astype(np.float64) / DAYS_IN_YEAR - start
        require_each(
            self.time <= remaining + _NEAR_CLOSING,
            lambda row: (
                f"follow-up ends after closing_date {closing_date}. "
                "Give the date on which the study ended, or leave it out to use the latest exit."
            ),
        )
        return np.maximum(settled(remaining), self.time)

    @checked
    def with_withdrawals_dead(
        self, share: float, *, seed: int = 1, closing_date: datetime.date | None = None
    ) -> Self:
        """The cohort if that share of those lost to follow-up had died when last seen (Barradas, 2016).

        They are drawn at random, and with one seed a larger share takes in a smaller one's. Without a
        `lost` column, they are those last seen alive before both the closing date and the longest time.
        """
        if not 0 <= share <= 1:
            raise InputError(f"withdrawn_dead {share:g} is not a share. Give one from 0 to 1, such as 80%.")
        if seed < 0:
            raise InputError(f"seed {seed} is negative. Give a whole number from 0 up.")
        lost = np.flatnonzero(with_whole_limit(self)._lost(closing_date) & ~self.dead)
        # A fixed order first, so that sorting the rows does not change the draw.
        keys = [self.female, self.year, self.age, self.time]
        lost = lost[np.lexsort([key[lost] for key in keys if key is not None])]
        drawn = lost[np.argsort(np.random.default_rng(seed).random(len(lost)))]
        dead = self.dead.copy()
        dead[drawn[: int(share * len(lost) + 0.5)]] = True
        return replace(self, dead=dead)

    def _lost(self, closing_date: datetime.date | None) -> BoolArray:
        if self.lost is not None:
            return self.lost
        # With whole years of diagnosis, an exit is placed only to within a year.
        vague = self.year is not None and bool((self.year == np.floor(self.year)).all())
        early = self.time < self.time_to_closing(closing_date) - (1 if vague else _NEAR_CLOSING)
        lost: BoolArray = early & (self.time < self.time.max())
        return lost


def with_whole_limit(cohort: Cohort) -> Cohort:
    """Where follow-up was cut at whole years but counted in days, the survivors reach that year exactly.

    Five years are 1,825, 1,826 or 1,827 days. Left a few hours short of the break, all the survivors
    would be withdrawals in the last interval of a life table, which nearly doubles its mortality.
    """
    limit = np.round(cohort.time.max())
    margin = (limit / 4 + 1) / DAYS_IN_YEAR
    heap = ~cohort.dead & (cohort.time >= limit - margin)
    entering = np.count_nonzero(cohort.time >= limit - 1)
    if not limit or cohort.time.max() > limit + margin or heap.sum() <= _HEAPED * entering:
        return cohort
    return replace(cohort, time=np.where(heap, limit, np.minimum(cohort.time, limit)))


def _column(name: str, values: ArrayLike, count: int) -> np.ndarray[Any, Any]:
    column = np.ravel(values)
    if len(column) not in (1, count):
        raise InputError(f"{name} has {len(column)} values for {count} patients. Give one for each.")
    column = np.broadcast_to(column, count)
    if name == "group":
        return np.array([str(label) for label in column.tolist()], dtype=object)
    if name in ("age", "time", "year"):
        return column.astype(np.float64)
    if column.dtype != np.bool_:
        require_each(
            np.isin(column.astype(object), (0, 1)),
            lambda row: f"{name} {column[row]} is neither true nor false. Give 1 or 0.",
        )
    return column.astype(np.bool_)


def _natural(label: str) -> list[tuple[float, str]]:
    """A sort key under which "stage 2" comes before "stage 10"."""
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", label)]
