"""What each kind of beneficiary is paid (Nkwenti 2015, equations 14 to 17)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.annuities.checks import Checks, calendar_year
from lifesheet.annuities.lives import METHODS, Lives
from lifesheet.annuities.payments import Payments
from lifesheet.annuities.risks import value_once
from lifesheet.annuities.schedule import Schedule, per_life
from lifesheet.annuities.single import annuity_payments, total_value
from lifesheet.arrays import BoolArray, FloatArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import require_choice
from lifesheet.reserving.assumptions import AgeLimits, Pattern
from lifesheet.reserving.listing import Beneficiary, beneficiary_codes
from lifesheet.tables import Interest, Table, as_curve, as_table


def has_uplift(beneficiary: ArrayLike) -> BoolArray:
    return np.isin(beneficiary, (Beneficiary.SPOUSE, Beneficiary.PARENT))


def age_change(
    limits: AgeLimits,
    beneficiary: ArrayLike,
    true_age: ArrayLike,
    lifelong: ArrayLike = False,
    retirement_age: FloatArray | None = None,
) -> tuple[FloatArray, FloatArray]:
    """The age at which each pension changes (infinite if never), and what 1 of it then becomes."""
    kind, age = np.asarray(beneficiary), floats(true_age)
    retirement = limits.retirement_age if retirement_age is None else retirement_age
    ends = (kind == Beneficiary.ORPHAN) & (age <= limits.orphan_age) & ~np.asarray(lifelong, dtype=np.bool_)
    rises = has_uplift(kind) & (age < retirement)
    at = np.where(ends, limits.orphan_age, np.where(rises, retirement, np.inf))
    return at, np.where(rises, limits.uplift, 0.0)


def monthly_payments(lives: Lives, term: ArrayLike, after: ArrayLike, method: str) -> list[Payments]:
    """1 a year in advance for `term` years, and `after` a year from then."""
    term, after = per_life(term), per_life(after)
    streams = annuity_payments(lives, Schedule(term=term), method)
    if after.any():
        (later,) = annuity_payments(lives, Schedule(deferral=np.where(after > 0, term, 0.0)), method)
        streams.append(replace(later, amounts=later.amounts * after))
    return streams


@keeping_index
def wc_factor(
    beneficiary: ArrayLike,
    age: ArrayLike,
    table: Table,
    interest: Interest,
    *,
    year: ArrayLike | None = None,
    method: str = "woolhouse",
    retirement_age: float = 65,
    orphan_age: float = 25,
    uplift: float = 4 / 3,
    true_age: ArrayLike | None = None,
) -> FloatArray:
    """The reserve for a workers' compensation pension of 1 a year, paid monthly in advance.

    A victim is paid for life. An orphan is paid to `orphan_age`, or for life if already past it. A
    spouse or parent is paid 1 to `retirement_age` and `uplift` after it, or 1 for life if already
    there. When `age` is rounded, `true_age` decides which of these applies.
    """
    table = as_table(table)
    curve, pattern = as_curve(interest), Pattern(method=require_choice("method", method, METHODS))
    check = Checks(beneficiary, age, year, true_age)
    kind = beneficiary_codes(np.broadcast_to(np.asarray(beneficiary), check.shape))
    ages = check.age("age", age, table, year)
    entitled = ages if true_age is None else check.years("true_age", true_age)
    change_age, after = age_change(AgeLimits(retirement_age, orphan_age, uplift), kind, entitled)

    def value(age: FloatArray, year: FloatArray, term: FloatArray, after: FloatArray) -> FloatArray:
        return total_value(monthly_payments(Lives.on(table, age, year), term, after, pattern.method), curve)

    term = pattern.years_before_change(ages, change_age)
    table.require_reaches(np.broadcast_to(np.where(after > 0, np.inf, change_age), check.shape))
    return value_once(
        value, 12 * len(table.qx), after=after, age=ages, year=calendar_year(year, table), term=term
    )
