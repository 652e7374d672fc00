"""Deaths and central exposure by single age and calendar year."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lifesheet import notices
from lifesheet.arrays import FloatArray, IntArray, floats, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each
from lifesheet.frames import Tabular
from lifesheet.tables.mortality import OLDEST_AGE

MOST_YEARS = 500


@dataclass(frozen=True, eq=False)
class DeathsData(Tabular, shown="ages years"):
    """Grids of ages by years. A cell with no exposure, or with NaN, is empty and has no weight in a fit.

    With `last_age_open` the last row is a group such as "90+", which a fit leaves out.
    """

    deaths: FloatArray
    exposure: FloatArray
    first_age: int
    first_year: int
    last_age_open: bool = False

    def __post_init__(self) -> None:
        deaths, exposure = floats(self.deaths), floats(self.exposure)
        if deaths.ndim != 2 or deaths.shape != exposure.shape or not deaths.size:
            raise InputError("deaths and exposure differ in shape. Give two grids of the same ages by years.")
        for name, grid in (("deaths", deaths), ("exposure", exposure)):
            for row, column in np.argwhere((grid < 0) | np.isinf(grid)):
                raise InputError(
                    f"{name} is {grid[row, column]:g} at age {self.first_age + row} in "
                    f"{self.first_year + column}. Give a number from 0 up."
                )
        filled = (exposure > 0) & ~np.isnan(deaths)
        object.__setattr__(self, "deaths", frozen(np.where(filled, deaths, 0)))
        object.__setattr__(self, "exposure", frozen(np.where(filled, exposure, 0)))

    @classmethod
    @checked
    def from_columns(cls, year: ArrayLike, age: ArrayLike, deaths: ArrayLike, exposure: ArrayLike) -> Self:
        """From one row for each age in each year, in any order. A row that is absent is an empty cell."""
        years, ages, died, exposed = (np.ravel(floats(column)) for column in (year, age, deaths, exposure))
        if not len(years) or not len(years) == len(ages) == len(died) == len(exposed):
            raise InputError(
                "the data have no rows, or columns of different lengths. Give a row for each cell."
            )
        require_each(
            (years == np.floor(years)) & (years >= 1000) & (years <= 9000),
            lambda row: f"year {years[row]:g} is not a calendar year. Give a whole year such as 2012.",
        )
        require_each(
            (ages == np.floor(ages)) & (ages >= 0) & (ages <= OLDEST_AGE),
            lambda row: f"age {ages[row]:g} is not a whole age from 0 to {OLDEST_AGE}. Correct it.",
        )
        require_each(~(died < 0), lambda row: f"deaths {died[row]:g} is negative. Correct it.")
        require_each(~(exposed < 0), lambda row: f"exposure {exposed[row]:g} is negative. Correct it.")
        if np.ptp(years) >= MOST_YEARS:
            raise InputError(
                f"the data run from {years.min():g} to {years.max():g}; the limit is {MOST_YEARS} years. "
                "Check the years."
            )
        shape = (int(np.ptp(ages)) + 1, int(np.ptp(years)) + 1)
        cell = ((ages - ages.min()) * shape[1] + years - years.min()).astype(np.int64)
        require_each(
            np.isin(np.arange(len(cell)), np.unique(cell, return_index=True)[1]),
            lambda row: (
                f"age {ages[row]:g} in {years[row]:g} is given twice. "
                "Keep one population and one sex, or add the rows together."
            ),
        )
        grids = np.zeros((2, shape[0] * shape[1]))
        grids[:, cell] = died, exposed
        return cls(grids[0].reshape(shape), grids[1].reshape(shape), int(ages.min()), int(years.min()))

    @property
    def ages(self) -> IntArray:
        return self.first_age + np.arange(self.deaths.shape[0], dtype=np.int64)

    @property
    def years(self) -> IntArray:
        return self.first_year + np.arange(self.deaths.shape[1], dtype=np.int64)

    @property
    def rates(self) -> FloatArray:
        """Observed central death rates; NaN in an empty cell."""
        return floats(self.deaths / np.where(self.exposure > 0, self.exposure, np.nan))

    def within(
        self,
        min_age: int | None = None,
        max_age: int | None = None,
        min_year: int | None = None,
        max_year: int | None = None,
    ) -> "DeathsData":
        """The data between these bounds, which must lie inside them."""
        rows, columns = (
            _span("age", self.ages, min_age, max_age),
            _span("year", self.years, min_year, max_year),
        )
        return DeathsData(
            self.deaths[rows, columns],
            self.exposure[rows, columns],
            self.first_age + rows.start,
            self.first_year + columns.start,
            self.last_age_open and rows.stop == len(self.deaths),
        )

    def single_ages(self) -> "DeathsData":
        """Without an open last age, whose rate is that of older lives than its label says."""
        if not self.last_age_open:
            return self
        if len(self.ages) == 1:
            raise InputError(f"the data have only the open age {self.first_age}+. Give single ages.")
        notices.note(f"The open age {self.ages[-1]}+ is not a single age, and is left out of the fit.")
        return self.within(max_age=int(self.ages[-1]) - 1)

    def _columns(self) -> dict[str, Any]:
        age, year = np.meshgrid(self.ages, self.years, indexing="ij")
        grids = {"year": year, "age": age, "deaths": self.deaths, "exposure": self.exposure}
        return {name: grid.T.ravel() for name, grid in grids.items()}


def _span(what: str, values: IntArray, low: int | None, high: int | None) -> slice:
    first, last = int(values[0]), int(values[-1])
    low, high = first if low is None else low, last if high is None else high
    for name, bound in ((f"min_{what}", low), (f"max_{what}", high)):
        if not first <= bound <= last:
            raise InputError(
                f"{name} {bound} is outside the data, which cover {first} to {last}. Correct it."
            )
    if low > high:
        raise InputError(f"min_{what} {low} is above max_{what} {high}. Swap them.")
    return slice(low - first, high - first + 1)
