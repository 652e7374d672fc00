"""The life table that Sullivan's method needs: survivors and years lived, by age group."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each
from lifesheet.tables import Table, as_table
from lifesheet.tables.mortality import OLDEST_AGE

RADIX = 100_000
_INFANT_SHARE = 0.2
_ROUNDING = 1e-3
_VERY_OLD = 85
# A higher death rate is taken to be in the wrong unit.
_HEAVIEST = 2.0


@checked
@dataclass(frozen=True, eq=False)
class PersonYears:
    """l at each group's first `age`, and the years L `lived` in the group. The last group is open.

    `deaths` are the observed counts behind the rates, for their sampling error; without them there is none.
    """

    age: FloatArray
    survivors: FloatArray
    lived: FloatArray
    deaths: FloatArray | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "age", _ages(self.age))
        for name in ("survivors", "lived", "deaths"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, by_age(getattr(self, name), len(self.age), name))
        alive, lived = self.survivors, self.lived
        require_each(
            (alive > 0) & (np.diff(alive, prepend=np.inf) <= 0),
            lambda row: (
                f"survivors are {alive[row]:g} at age {self.age[row]:g}. They must stay above 0 and never "
                "rise: correct them, or start the last, open group earlier."
            ),
        )
        most = alive * np.append(self.widths, OLDEST_AGE)
        fewest = np.append(alive[1:] * self.widths, 0)
        require_each(
            (lived > 0) & (lived >= fewest * (1 - _ROUNDING) - 1) & (lived <= most * (1 + _ROUNDING)),
            lambda row: (
                f"{lived[row]:g} person-years from age {self.age[row]:g} do not fit {alive[row]:g} "
                "survivors. Give the years lived in that group, on the same radix."
            ),
        )
        if (deaths := self.deaths) is not None:
            require_each(deaths >= 0, lambda row: f"deaths {deaths[row]:g} is not 0 or more. Correct it.")

    @property
    def widths(self) -> FloatArray:
        """Of the closed groups."""
        return np.diff(self.age)

    @classmethod
    @checked
    def from_rates(
        cls,
        age: ArrayLike,
        mx: ArrayLike = np.nan,
        *,
        qx: ArrayLike = np.nan,
        ax: ArrayLike = np.nan,
        deaths: ArrayLike | None = None,
    ) -> Self:
        """Chiang's life table, as in Jagger et al. (2007). NaN stands for a value that is not given.

        q = n m / (1 + n (1 - a) m) unless `qx` gives it; L = n (l - (1 - a) l q); L = l / m in the open
        group. `ax` is the share of the group that those who die in it live: 0.5, or 0.2 in the first year
        of life. Where that formula would leave nobody alive in a group of the very old, the force is level.
        """
        ages = _ages(age)
        m, q, share = (by_age(v, len(ages), name) for v, name in ((mx, "mx"), (qx, "qx"), (ax, "ax")))
        closed = np.arange(len(ages)) < len(ages) - 1
        width = np.append(np.diff(ages), np.nan)
        level = np.isnan(share) & np.isnan(q) & (ages >= _VERY_OLD) & (width * m >= 2) & (m <= _HEAVIEST)
        hazard = np.where(level, width * m, 1)
        share = np.where(level, 1 / hazard - 1 / np.expm1(hazard), share)
        share = np.where(np.isnan(share), np.where((ages == 0) & (width == 1), _INFANT_SHARE, 0.5), share)
        require_each(
            ~closed | ((share >= 0) & (share <= 1)),
            lambda row: (
                f"ax {share[row]:g} is not from 0 to 1. Give a share of the group's width, not years."
            ),
        )
        require_each(~(m < 0), lambda row: f"the death rate {m[row]:g} is negative. Correct it.")
        require_each(
            ~(closed & np.isnan(m) & np.isnan(q)),
            lambda row: f"there is no death rate at age {ages[row]:g}. Give deaths and population, mx or qx.",
        )
        q = np.where(np.isnan(q), width * m / (1 + width * (1 - share) * m), q)
        require_each(
            ~closed | ((q >= 0) & (q < 1)),
            lambda row: (
                f"the probability of death from age {ages[row]:g} is {q[row]:.4g}. Give rates a year, not "
                "per thousand; or use narrower groups, or start the last, open group here."
            ),
        )
        require_each(
            closed | (m >= 1 / OLDEST_AGE),
            lambda row: (
                f"the last, open group, from age {ages[row]:g}, needs a central death rate that ends the "
                "table. Give its mx or its deaths and population, or start it earlier."
            ),
        )
        survivors = RADIX * np.cumprod(np.append(1.0, 1 - q[:-1]))
        lived = np.where(closed, width * survivors * (1 - (1 - share) * q), survivors / m[-1])
        return cls(ages, survivors, lived, None if deaths is None else floats(deaths))

    @classmethod
    @checked
    def from_table(cls, table: Table, age: ArrayLike, year: int | None = None) -> Self:
        """A table's single ages summed into the groups that start at `age`, deaths being uniform in each.

        On a grid the rates are those of `year` at every age: Sullivan's is a period measure.
        """
        table = as_table(table)
        table.require_ultimate("a health expectancy")
        ages = _ages(age)
        require_each(ages == np.floor(ages), lambda row: f"age {ages[row]:g} is not a whole age. Correct it.")
        table.require_covers(ages, year)
        qx = (table if year is None else table.period(year)).rates_ahead(ages[0])[0]
        survivors = RADIX * np.cumprod(np.append(1.0, 1 - qx[:-1]))
        starts = (ages - ages[0]).astype(np.int64)
        return cls(ages, survivors[starts], np.add.reduceat(survivors * (1 - qx / 2), starts))


def _ages(age: ArrayLike) -> FloatArray:
    ages = frozen(np.ravel(floats(age)))
    if not len(ages):
        raise InputError("there are no ages. Give a row for each age or age group, under the header.")
    require_each(
        (ages >= 0) & (ages <= OLDEST_AGE) & (np.diff(ages, prepend=-1) > 0),
        lambda row: (
            f"age {ages[row]:g} is out of order, or not from 0 to {OLDEST_AGE}. "
            "Give one population, with each group's first age once, in rising order."
        ),
    )
    return ages


def by_age(values: ArrayLike, count: int, name: str) -> FloatArray:
    """One value for each of `count` age groups, from that many or from one."""
    column = np.ravel(floats(values))
    if len(column) not in (1, count):
        raise InputError(f"{name} has {len(column)} values for {count} ages. Give one for each.")
    return frozen(np.broadcast_to(column, count))
