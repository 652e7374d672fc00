"""The lives that can be valued, with what the rules make of each."""

from dataclasses import dataclass

import numpy as np

from lifesheet.annuities import age_at
from lifesheet.arrays import BoolArray, DateArray, FloatArray, IntArray
from lifesheet.reserving.assumptions import Assumptions, Rating, Valuation
from lifesheet.reserving.listing import Listing
from lifesheet.reserving.portugal.redemption import must_redeem, small_pension

UNRATED = Rating("")
UNKNOWN_RATING = -1


@dataclass(frozen=True, eq=False)
class Pensions:
    """One value for each life of `listing`.

    `age` is on the valuation's age basis; a redeemable pension is valued at `nearest_age` instead.
    At `change_age` (infinite if never) each 1 of pension becomes `after`. `rating` is a position in
    `ratings`, 0 being unrated; `years_ill` counts birthdays on the age basis since the diagnosis.
    `spouse_age` is NaN unless a reversion is valued.
    """

    listing: Listing
    assumptions: Assumptions
    true_age: FloatArray
    nearest_age: FloatArray
    age: FloatArray
    change_age: FloatArray
    after: FloatArray
    redeemable: BoolArray
    spouse_age: FloatArray
    ratings: tuple[Rating, ...]
    rating: IntArray
    years_ill: FloatArray

    def __len__(self) -> int:
        return len(self.listing)

    @property
    def factor_age(self) -> FloatArray:
        """The age at which each pension's factor is taken."""
        return np.where(self.redeemable, self.nearest_age, self.age)

    @property
    def changes(self) -> BoolArray:
        return np.isfinite(self.change_age)

    @property
    def has_reversion(self) -> BoolArray:
        return ~np.isnan(self.spouse_age)


def _ages(born: DateArray, on: DateArray, basis: str) -> FloatArray:
    """NaN where a date is blank or the birth is later. Each distinct birth date is worked out once."""
    known = born <= on
    ages = np.full(len(born), np.nan)
    if on.ndim:
        ages[known] = age_at(born[known], on[known], basis)
    elif known.any():
        days = (on - born[known]).astype(np.int64)
        ages[known] = age_at(on - np.arange(days.max() + 1).astype("timedelta64[D]"), on, basis)[days]
    return ages


def classify(valuation: Valuation) -> Pensions:
    """Apply the rules to every row, whether or not it can be valued: `screen` judges that."""
    listing, assumed = valuation.listing, valuation.assumptions
    today = np.asarray(assumed.valuation_date, dtype="datetime64[D]")
    true_age = _ages(listing.birth_date, today, "exact")
    nearest = _ages(listing.birth_date, today, "nearest")
    age = nearest if assumed.age_basis == "nearest" else _ages(listing.birth_date, today, assumed.age_basis)
    small = small_pension(listing.pension, assumed.minimum_wage or np.nan, assumed.redemption_wages)
    redeemable = must_redeem(listing.beneficiary, small, listing.disability, assumed.redemption_disability)
    reverts = (listing.spouse_fraction > 0) & ~redeemable
    spouse_age = np.where(reverts, _ages(listing.spouse_birth_date, today, assumed.age_basis), np.nan)

    ratings = (UNRATED, *valuation.ratings.values())
    positions = {name: position for position, name in enumerate(valuation.ratings, 1)}
    rating, rated = np.zeros(len(listing), dtype=np.int64), np.flatnonzero(listing.rating != "")
    rating[rated] = [positions.get(name, UNKNOWN_RATING) for name in listing.rating[rated]]
    ill = rated[np.array([each.relative_survival is not None for each in ratings])[rating[rated]]]
    years_ill = np.zeros(len(listing))
    diagnosed = _ages(listing.birth_date[ill], listing.diagnosis_date[ill], assumed.age_basis)
    years_ill[ill] = np.floor(age[ill]) - np.floor(diagnosed)

    change_age, after = assumed.limits.change(listing.beneficiary, true_age, listing.lifelong)
    return Pensions(
        listing,
        assumed,
        true_age,
        nearest,
        age,
        change_age,
        after,
        redeemable,
        spouse_age,
        ratings,
        rating,
        years_ill,
    )
