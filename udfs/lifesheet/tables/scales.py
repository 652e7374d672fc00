"""Improvement scales, and those of the published library, each read as its own notes say."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, frozen
from lifesheet.errors import InputError
from lifesheet.frames import DataFrame, Tabular, age_frame, require_ages
from lifesheet.notices import note, warn
from lifesheet.tables.library import parts
from lifesheet.tables.names import find_table
from lifesheet.tables.published import dense_grid

_FALL_IS_NEGATIVE = frozenset({1440, 1441, 1442, 1443})
_A_TENTH_OF_ITS_KIN = 1440
_BY_YEARS_SINCE_ITS_BASE = 2953
_AUSTRIAN_TRENDS = frozenset({2963, 2964})


@dataclass(frozen=True, eq=False)
class ImprovementScale(Tabular, shown="first_age first_year rates"):
    """Yearly falls in q: one rate an age, or a grid of ages by the year in which the fall is complete.

    The first and last ages, and the last year, carry on.
    """

    rates: FloatArray
    first_age: int = 0
    first_year: int | None = None

    def __post_init__(self) -> None:
        require_ages(self.rates, self.first_age)
        object.__setattr__(self, "rates", frozen(np.atleast_1d(self.rates)))
        if not (np.abs(self.rates) < 0.5).all():
            raise InputError("scale has a rate that is not between -50% and 50% a year. Write 1.5% as 0.015.")

    def to_frame(self) -> DataFrame:
        """Indexed by age: `improvement`, or a column for each year."""
        return age_frame("improvement", self.rates, self.first_age, self.first_year)


def published_scale(name: str | int) -> ImprovementScale:
    """An improvement scale of the Society of Actuaries' library, such as "Scale MP-2020 Male"."""
    found = find_table(str(name), is_scale=True)
    tables = parts(found.number)
    if not found.is_scale or len(tables) > 1:
        raise InputError(f"scale: {found} is not a single improvement scale. Choose one, or give its rates.")
    if found.number == _BY_YEARS_SINCE_ITS_BASE:
        raise InputError(
            f"scale: {found} is not by calendar year, and has falls of over 50% a year. Choose another."
        )
    if len(tables[0].axes) == 2:
        first_age, first_year, rates = dense_grid(tables[0], found)
        return ImprovementScale(rates, first_age, first_year)
    ages = sorted(key[0] for key in tables[0].values)
    if len(ages) != ages[-1] - ages[0] + 1:
        raise InputError(f"scale: {found} is not by single age. Give its rates for every age.")
    rates = np.array([tables[0].values[age,] for age in ages])
    if found.number in _AUSTRIAN_TRENDS:
        note(f"{found} was applied by its own formula, whose trend slows from 2001.")
        return _slowing_trend(rates, ages[0])
    if found.number == _A_TENTH_OF_ITS_KIN:
        warn(f"{found} has about a tenth of the rates of scales 1441 to 1443. Compare it with its source.")
    if found.number in _FALL_IS_NEGATIVE:
        note(f"{found} stores a fall in mortality as a negative number, and was read so.")
        rates = -rates
    return ImprovementScale(rates, ages[0])


def _slowing_trend(trend: FloatArray, first_age: int) -> ImprovementScale:
    """AVÖ 2005 R: q(t) = q(2001) exp(-trend G(t)), with G(t) = 100 arctan((t - 2001) / 100)."""
    elapsed = 100 * np.arctan(np.arange(500) / 100)
    return ImprovementScale(-np.expm1(-np.outer(trend, np.diff(elapsed))), first_age, 2002)
