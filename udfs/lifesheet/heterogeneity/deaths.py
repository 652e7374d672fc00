"""The data to which the models are fitted."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each
from lifesheet.heterogeneity.checks import OLDEST
from lifesheet.tables import MortalityTable


@checked
@dataclass(frozen=True, eq=False)
class Deaths:
    """One birth cohort's deaths and central exposure at single whole ages, in any order."""

    age: FloatArray
    deaths: FloatArray
    exposure: FloatArray

    def __post_init__(self) -> None:
        for name in ("age", "deaths", "exposure"):
            object.__setattr__(self, name, frozen(np.ravel(getattr(self, name))))
        age, deaths, exposure = self.age, self.deaths, self.exposure
        if not len(age) == len(deaths) == len(exposure):
            raise InputError("age, deaths and exposure differ in length. Give one of each for every age.")
        require_each(
            (age >= 0) & (age <= OLDEST) & (age == np.floor(age)),
            lambda row: f"age {age[row]:g} is not a whole age from 0 to {OLDEST}. Give single ages in years.",
        )
        require_each(
            np.isin(np.arange(len(age)), np.unique(age, return_index=True)[1]),
            lambda row: f"age {age[row]:g} is given twice. Give one row for each age of one birth cohort.",
        )
        require_each(
            (deaths >= 0)
            & (exposure >= 0)
            & np.isfinite(deaths + exposure)
            & ((exposure > 0) | (deaths == 0)),
            lambda row: (
                f"{deaths[row]:g} deaths in an exposure of {exposure[row]:g} are not possible. "
                "Correct them, or remove the row."
            ),
        )
        if deaths.sum() > exposure.sum():
            raise InputError("deaths exceed exposure over all ages. See whether the two columns are swapped.")

    def between(self, min_age: float | None, max_age: float | None) -> "Deaths":
        """The ages in that range that have exposure, in rising order."""
        low, high = 0 if min_age is None else min_age, OLDEST if max_age is None else max_age
        rows = np.flatnonzero((self.age >= low) & (self.age <= high) & (self.exposure > 0))
        if not len(rows):
            raise InputError(f"data has no exposure at ages {low:g} to {high:g}. Widen min_age and max_age.")
        rows = rows[np.argsort(self.age[rows])]
        return Deaths(self.age[rows], self.deaths[rows], self.exposure[rows])

    def table(self) -> MortalityTable:
        """The observed rates, q = m / (1 + m/2) and at most 1 (Su and Sherris, 2011, equation 33)."""
        data = self.between(None, None)
        for row in np.flatnonzero(np.diff(data.age) > 1):
            raise InputError(
                f"data has no exposure at age {data.age[row] + 1:g}. Give every single age, or lower max_age."
            )
        rate = data.deaths / data.exposure
        return MortalityTable(np.minimum(rate / (1 + rate / 2), 1), int(data.age[0]), name="data")
