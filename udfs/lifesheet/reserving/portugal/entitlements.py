"""What Portuguese workers' compensation pays each row, and which pensions it pays off."""

import numpy as np

from lifesheet.annuities.risks import distinct
from lifesheet.arrays import BoolArray, DateArray, FloatArray, IntArray, floats
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.dates import add_years, calendar_years
from lifesheet.reserving.listing import Beneficiary, Listing
from lifesheet.reserving.pensions import Entitlements
from lifesheet.reserving.portugal.factors import age_change, has_uplift
from lifesheet.reserving.portugal.redemption import must_redeem, small_pension


def entitlements(
    listing: Listing, assumed: Assumptions, life: IntArray, true_age: FloatArray
) -> Entitlements:
    """Members of a plain scheme are outside all of it."""
    kind, covered = listing.beneficiary, listing.beneficiary != Beneficiary.PENSIONER
    retirement = retirement_ages(listing.birth_date, assumed)
    change_age, after = age_change(assumed.limits, kind, true_age, listing.lifelong, retirement)
    due = listing.uplift_due & has_uplift(kind) & np.isinf(change_age)
    tested = must_redeem(
        kind, is_small(listing, assumed, life), listing.disability, assumed.redemption_disability
    )
    return Entitlements(
        change_age,
        after,
        np.where(due, assumed.uplift, 1.0),
        covered & np.where(np.isnan(listing.redeemable), tested, listing.redeemable == 1),
        covered * np.nan_to_num(listing.fat_share),
        kind == Beneficiary.SPOUSE,
    )


def retirement_ages(born: DateArray, assumed: Assumptions) -> FloatArray | None:
    """Each life's, where it is by year: that of the first year by whose end the life has reached it."""
    if not assumed.retirement_ages:
        return None
    by_year = [(year, round(12 * age) / 12) for year, age in sorted(assumed.retirement_ages.items())]
    dates, which = np.unique(born, return_inverse=True)
    ages = np.full(len(dates), by_year[-1][1])
    for year, age in reversed(by_year):
        ages[calendar_years(add_years(dates, age)) <= year] = age
    return floats(ages[which])


def award_wages(listing: Listing, assumed: Assumptions) -> FloatArray:
    """The minimum wage on which each row is tested: NaN where there is none."""
    by_year, dated = assumed.minimum_wages, ~np.isnat(listing.award_date)
    today = assumed.minimum_wage or by_year.get(assumed.valuation_date.year, np.nan)
    wages = np.full(len(listing), today, dtype=np.float64)
    if by_year:
        years, which = np.unique(calendar_years(listing.award_date[dated]), return_inverse=True)
        wages[dated] = np.array([by_year.get(year, np.nan) for year in years.tolist()])[which]
    return wages


def is_small(listing: Listing, assumed: Assumptions, life: IntArray) -> BoolArray:
    return small_pension(awarded(listing, life), award_wages(listing, assumed), assumed.redemption_wages)


def awarded(listing: Listing, life: IntArray) -> FloatArray:
    """The amount that is tested. The tranches of one award are one pension."""
    amount = np.where(np.isnan(listing.initial_pension), listing.pension, listing.initial_pension)
    if len(life) and life.max() + 1 < len(life):
        _, award = distinct([life, listing.award_date.astype(np.int64)])
        return floats(np.bincount(award, amount))[award]
    return amount
