"""Which pensions are paid off as a capital sum, and its factor."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifesheet.annuities.checks import Checks
from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import InputError, require_each
from lifesheet.reserving.assumptions import Assumptions, Basis
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.listing import Beneficiary, Listing, beneficiary_codes
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.factors import age_change, wc_factor
from lifesheet.reserving.survivors import at_first_payment
from lifesheet.reserving.terms import FIXED
from lifesheet.tables import Interest, Table, as_optional_table, published_table
from lifesheet.tables.mortality import OLDEST_AGE

# A pension for partial disability is this share of the salary times the disability.
_SALARY_SHARE = 0.7


def small_pension(pension: ArrayLike, minimum_wage: ArrayLike, wages: float) -> BoolArray:
    """At most the stated number of wages. Rounding keeps a pension exactly at the limit on its side."""
    return np.asarray(np.round(floats(pension) - wages * floats(minimum_wage), 6) <= 0)


def must_redeem(
    beneficiary: ArrayLike, small: BoolArray, disability: ArrayLike, threshold: float
) -> BoolArray:
    kind = np.asarray(beneficiary)
    slight = (kind == Beneficiary.VICTIM) & (np.round(floats(disability) - threshold, 9) < 0)
    return np.asarray(small & (slight | (kind == Beneficiary.SPOUSE) | (kind == Beneficiary.PARENT)))


class CapitalFactors:
    """Redemption factors by beneficiary and nearest age: monthly Woolhouse, or the user's own table.

    Beyond the ends of the redemption table, the factor at its nearest end applies. Only the FAT levy
    meets those ages: a redeemable pension there is rejected.
    """

    def __init__(self, assumptions: Assumptions) -> None:
        table, limits = at_first_payment(assumptions.redemption_table, assumptions), assumptions.limits
        ages = np.arange(2 * OLDEST_AGE + 2)
        self._now = np.empty((len(Beneficiary), 2, len(ages)))
        for kind in Beneficiary:
            for changes, true_age in enumerate((OLDEST_AGE, 0)):
                self._now[kind, changes] = wc_factor(
                    kind,
                    np.clip(ages, table.first_age, table.last_age),
                    table,
                    assumptions.redemption_interest,
                    year=assumptions.start_date.year,
                    retirement_age=limits.retirement_age,
                    orphan_age=limits.orphan_age,
                    uplift=limits.uplift,
                    true_age=true_age,
                )
        self._later = self._now.copy()
        for kind, supplied in assumptions.redemption_factors.items():
            covered = supplied.first_age + np.arange(len(supplied.factors))
            change_age, after = age_change(limits, kind, 0)
            # A table for orphans is for those whose pension ends; the others have a life annuity.
            for changes in (1,) if kind == Beneficiary.ORPHAN else (0, 1):
                self._now[kind, changes, covered] = supplied.factors
                changed = (covered >= change_age) & bool(changes)
                self._later[kind, changes, covered] = supplied.factors * np.where(changed, after, 1)

    def now(self, beneficiary: ArrayLike, changes: ArrayLike, age: ArrayLike) -> FloatArray:
        """`changes` is true for a pension that has its end or its uplift still ahead."""
        return floats(self._now[_index(beneficiary), _index(changes), _index(age)])

    def of(self, pensions: Pensions) -> FloatArray:
        """Today's capital for each 1 listed."""
        return pensions.level * self.now(pensions.listing.beneficiary, pensions.changes, pensions.nearest_age)

    def later(self, beneficiary: ArrayLike, changes: ArrayLike, age: ArrayLike) -> FloatArray:
        """The capital at a later age for each 1 of today's pension, the uplift included."""
        return floats(self._later[_index(beneficiary), _index(changes), _index(age)])


def as_annuities(pensions: Pensions) -> Projection:
    """Until it is paid off, a redeemable pension runs as a level annuity on the redemption basis."""
    rows, assumed = pensions.listing, pensions.assumptions
    table, nobody = assumed.redemption_table, np.zeros(len(rows), dtype=np.int64)
    level = replace(
        pensions,
        listing=Listing.of(id=rows.id, female=rows.female, birth_date=rows.birth_date, pension=rows.pension),
        assumptions=replace(assumed, method="woolhouse", payments_per_year=12),
        age=np.clip(pensions.nearest_age, table.first_age, table.last_age),
        change_age=np.where(pensions.after > 0, assumed.limits.retirement_age, pensions.change_age),
        rating=nobody,
        duration=nobody,
        increase=nobody + FIXED,
    )
    return Projection(level, Basis("Redemption", table, table, assumed.redemption_interest))


def _index(values: ArrayLike) -> IntArray:
    return np.asarray(values).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Redemption:
    """`status` is "must", "may" or "no"; `pension` is the part redeemed and `capital` the sum paid."""

    status: NDArray[np.str_]
    pension: FloatArray
    capital: FloatArray


@keeping_index
def wc_redemption(
    beneficiary: ArrayLike,
    age: ArrayLike,
    pension: ArrayLike,
    minimum_wage: ArrayLike,
    *,
    disability: ArrayLike = np.nan,
    salary: ArrayLike = np.nan,
    table: Table | None = None,
    interest: Interest = 0.0525,
    disability_limit: float = 0.30,
    wages: float = 6,
    retirement_age: float = 65,
    uplift: float = 4 / 3,
) -> Redemption:
    """Whether a pension must or may be redeemed, and for what capital (Nkwenti 2015, section 1.1).

    A small pension must be redeemed if it is a spouse's, a parent's or a victim's below the
    disability limit. Otherwise those beneficiaries (victims from the limit up) may redeem a part that
    leaves `wages` minimum wages and is at most the pension for that limit: 70% x limit x `salary`.
    Without a salary it is scaled from a victim's pension; for a spouse or parent the amounts are NaN.
    `age` is the true age: the factor is at the nearest one.
    """
    table = as_optional_table(table)
    if not 0 <= disability_limit <= 1 or wages < 0:
        raise InputError("disability_limit or wages cannot be used. Give values such as 30% and 6.")
    check = Checks(beneficiary, age, pension, minimum_wage, disability, salary)
    kind = beneficiary_codes(np.broadcast_to(np.asarray(beneficiary), check.shape))
    amount = check.between("pension", pension, 0, 1e15, "Give the annual pension, 0 or more.")
    wage = check.between("minimum_wage", minimum_wage, 1e-9, 1e15, "Give the monthly wage, above 0.")
    pay = floats(salary)
    check.between("salary", np.nan_to_num(pay), 0, 1e15, "Give the victim's annual salary.")
    degree, victim = np.broadcast_to(floats(disability), check.shape), kind == Beneficiary.VICTIM
    require_each(
        ~victim | ((degree >= 0) & (degree <= 1)),
        lambda row: "disability is missing or above 100%. Give a victim's disability: 45% as 0.45.",
    )
    factor = wc_factor(
        kind,
        np.floor(floats(age) + 0.5),
        table or published_table("TD 88/90"),
        interest,
        retirement_age=retirement_age,
        uplift=uplift,
        true_age=age,
    )
    small = small_pension(amount, wage, wages)
    must = must_redeem(kind, small, degree, disability_limit)
    any_size = must_redeem(kind, np.ones((), dtype=np.bool_), degree, disability_limit)
    may = ~small & np.where(victim, ~any_size, any_size)
    scaled = np.where(victim & may, amount * disability_limit / np.maximum(degree, 1e-9), np.nan)
    ceiling = np.where(np.isnan(pay), scaled, _SALARY_SHARE * disability_limit * pay)
    redeemed = np.where(must, amount, np.where(may, np.minimum(amount - wages * wage, ceiling), 0.0))
    return Redemption(np.where(must, "must", np.where(may, "may", "no")), redeemed, redeemed * factor)
