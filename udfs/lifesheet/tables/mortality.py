"""The mortality table: what every model returns and every valuation takes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats, frozen
from lifesheet.errors import InputError, require_each
from lifesheet.frames import DataFrame, Tabular, age_frame, require_ages

OLDEST_AGE = 200


def qx_from_lx(survivors: FloatArray) -> FloatArray:
    """q at each age at which somebody is alive; it is 1 at the last of them."""
    alive = survivors[survivors > 0]
    return floats(1 - np.append(alive[1:], 0.0) / alive)


@dataclass(frozen=True, eq=False)
class MortalityTable(Tabular, shown="name ages years"):
    """One-year probabilities of death at consecutive whole ages.

    `qx` is one rate an age, or a grid of ages by calendar years starting in `first_year`. It holds
    the rates as given; whatever it says at the last age, a life valued on the table dies there.

    `select` holds rates by age (the same ages) and year since selection, for a life that is valued
    at that age. It is NaN at ages where nobody is selected; `qx` applies after the select period.

    `open_age` starts a group such as 85+, whose rate was carried on. A table that `is_partial` covers
    only part of life, as one of employees does. A grid that was given by year of birth has no rates
    for lives born before `born_from`.
    """

    qx: FloatArray
    first_age: int = 0
    first_year: int | None = None
    name: str = "the table"
    source: str = ""
    select: FloatArray | None = None
    open_age: int | None = None
    is_partial: bool = False
    born_from: int | None = None

    def __post_init__(self) -> None:
        require_ages(self.qx, self.first_age)
        object.__setattr__(self, "qx", frozen(self.qx))
        if self.qx.size == 0 or self.qx.ndim != (1 if self.first_year is None else 2):
            raise InputError(
                f"{self.name} has the wrong shape. Give one rate for each age, "
                "or a grid of ages by years with its first year."
            )
        if self.first_age < 0 or self.last_age > OLDEST_AGE:
            raise InputError(
                f"{self.name} runs from age {self.first_age:.6g} to {self.last_age:.6g}. "
                f"Give ages in years, from 0 to {OLDEST_AGE}."
            )
        if self.first_year is not None and not 0 <= self.first_year <= 9999:
            raise InputError(f"{self.name} starts in the year {self.first_year:.6g}. Give calendar years.")
        self._require_probabilities(self.qx, np.zeros(self.qx.shape, dtype=np.bool_))
        if self.select is not None:
            object.__setattr__(self, "select", frozen(self.select))
            self._require_probabilities(self.select, np.isnan(self.select))

    def _require_probabilities(self, rates: FloatArray, absent: BoolArray) -> None:
        bad = np.argwhere(~(((rates >= 0) & (rates <= 1)) | absent))
        if len(bad):
            year = "" if self.first_year is None else f" in {self.first_year + bad[0][1]}"
            raise InputError(
                f"{self.name} has the rate {rates[tuple(bad[0])]:g} at age {self.first_age + bad[0][0]}"
                f"{year}. Give probabilities from 0 to 1, not rates per thousand."
            )

    @classmethod
    def from_mx(
        cls, mx: ArrayLike, first_age: int = 0, first_year: int | None = None, name: str = "the table"
    ) -> Self:
        """The table of central death rates m, with q = 1 - exp(-m)."""
        require_ages(mx, first_age)
        return cls(-np.expm1(-floats(mx)), first_age, first_year, name)

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.qx) - 1

    @property
    def ages(self) -> IntArray:
        return np.arange(self.first_age, self.last_age + 1, dtype=np.int64)

    @property
    def years(self) -> IntArray:
        """The calendar years of a grid; empty for a static table."""
        if self.first_year is None:
            return np.empty(0, dtype=np.int64)
        return np.arange(self.first_year, self.first_year + self.qx.shape[1], dtype=np.int64)

    @property
    def is_generational(self) -> bool:
        return self.first_year is not None

    def require_covers(self, age: ArrayLike, year: ArrayLike | None = None, argument: str = "age") -> None:
        """Raise, naming the lives concerned, unless the table has rates for each age in each year."""
        ages = np.ravel(age)
        require_each(
            (ages >= self.first_age) & (ages < self.last_age + 1),
            lambda row: (
                f"{argument} {ages[row]:g} is outside {self.name}, which covers ages {self.first_age} "
                f"to {self.last_age}. Correct it, or use a table that covers it."
            ),
        )
        if self.select is not None:
            require_each(
                ~np.isnan(self.select[ages.astype(np.int64) - self.first_age, 0]),
                lambda row: (
                    f"{argument} {ages[row]:g} has no select rates in {self.name}. "
                    "Correct it, or use the ultimate table."
                ),
            )
        if self.first_year is None:
            return
        if year is None:
            raise InputError(
                f"year is missing: {self.name} is a grid by calendar year. "
                "Give the year in which the life has that age."
            )
        years = np.broadcast_to(np.ravel(floats(year)), ages.shape)
        require_each(
            (years >= self.first_year) & (years <= 9999) & (years == np.floor(years)),
            lambda row: (
                f"year {'(blank)' if np.isnan(years[row]) else format(years[row], 'g')} is not covered by "
                f"{self.name}. Give a whole calendar year from {self.first_year} on."
            ),
        )
        if self.born_from is not None:
            born = years - np.floor(ages)
            require_each(
                born >= self.born_from,
                lambda row: (
                    f"{argument} {ages[row]:g} in {years[row]:g} is outside {self.name}, which starts with "
                    f"those born in {self.born_from}. Correct it, or use a table that covers it."
                ),
            )

    def require_reaches(self, age: ArrayLike) -> None:
        """Raise, naming the lives concerned, if a benefit runs to an age past the end of a partial table."""
        if self.is_partial:
            require_each(
                np.ravel(floats(age)) <= self.last_age + 1e-9,
                lambda _: (
                    f"{self.name} covers only ages {self.first_age} to {self.last_age}, and the benefit runs "
                    "past its end. Use a table for the whole of life, or a term that ends by then."
                ),
            )

    def rates_ahead(self, age: ArrayLike, year: ArrayLike | None = None) -> FloatArray:
        """q in each future year of age (columns) for lives of these whole ages in `year` (rows).

        On a grid a life follows the diagonal, and the last column carries on. q is 1 from the last age.
        """
        self.require_covers(floats(age), year)
        start = np.ravel(floats(age)).astype(np.int64) - self.first_age
        last = len(self.qx) - 1
        ahead = np.arange(last + 1 - start.min(initial=last))
        row = np.minimum(start[:, None] + ahead, last)
        if self.first_year is None or year is None:
            rates = self.qx[row]
        else:
            column = np.ravel(floats(year)).astype(np.int64)[:, None] - self.first_year + ahead
            rates = self.qx[row, np.minimum(column, self.qx.shape[1] - 1)]
        if self.select is not None:
            select = self.select[start, : len(ahead)]
            period = select.shape[1]
            rates[:, :period] = np.where(np.isnan(select), rates[:, :period], select)
        rates[row == last] = 1.0
        return rates

    def period(self, year: int) -> "MortalityTable":
        """The static table of one calendar year; a static table is its own."""
        if self.first_year is None:
            return self
        self.require_covers(self.first_age, year)
        column = min(year - self.first_year, self.qx.shape[1] - 1)
        return replace(self, qx=self.qx[:, column], first_year=None, born_from=None)

    def cohort(self, age: int, year: int | None = None) -> "MortalityTable":
        """The static table, from `age` on, of the life that has that age in `year`."""
        rates = self.rates_ahead(age, year)[0]
        return replace(self, qx=rates, first_age=age, first_year=None, select=None, born_from=None)

    def require_ultimate(self, purpose: str) -> None:
        """Raise for a select table, where `purpose` would have to flatten it."""
        if self.select is not None:
            raise InputError(
                f"{self.name} is a select table, and {purpose} needs one rate for each age. "
                "Use the ultimate table, or LIFE_TABLE for one age at selection."
            )

    def to_frame(self) -> DataFrame:
        """Indexed by age: `qx`, after any select rates; or a column for each year."""
        made = age_frame("qx", self.qx, self.first_age, self.first_year)
        if self.select is not None:
            # A select table may start before its ultimate rates do.
            made["qx"] = np.where(np.cumsum(self.qx) > 0, self.qx, np.nan)
            for year, rates in enumerate(self.select.T):
                made.insert(year, f"q[x]+{year}" if year else "q[x]", rates)
        return made

    def _caveat(self) -> str:
        return "" if self.select is None else ", select"
