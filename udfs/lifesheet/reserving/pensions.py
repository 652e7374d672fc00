"""The rows that can be valued, with their ages and what each is entitled to."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from lifesheet.annuities.ages import completed_months
from lifesheet.arrays import BoolArray, Compact, DateArray, FloatArray, IntArray, TextArray, take
from lifesheet.reserving.assumptions import Assumptions, Increase, Rating, Valuation
from lifesheet.reserving.dates import NEVER, add_years, ages_on, as_day, calendar_years
from lifesheet.reserving.listing import Listing
from lifesheet.reserving.terms import (
    FIXED,
    Terms,
    certain_months,
    first_rises,
    increase_months,
    lag_months,
    start_months,
    stop_months,
)
from lifesheet.tables import MortalityTable

UNRATED = Rating("")
UNKNOWN = -2
"""In place of the position of a rating or an increase that the valuation lacks."""


@dataclass(frozen=True, eq=False)
class Entitlements(Compact):
    """What a body of law makes of each row.

    Each 1 listed pays `level`, times `after` from `change_age` (infinite if never). A redeemable pension
    is paid off at once. A fund refunds the share `refunded`. Remarriage ends those that `remarries` marks.
    """

    change_age: FloatArray
    after: FloatArray
    level: FloatArray
    redeemable: BoolArray
    refunded: FloatArray
    remarries: BoolArray


@dataclass(frozen=True, eq=False)
class Pensions(Entitlements):
    """One value for each row of `listing`. Tranches share their number in `life`.

    `age` is on the valuation's age basis, and is reached in the table's `year`; a redeemable pension is
    valued at `nearest_age` instead. `spouse_age` is NaN unless a reversion is valued, and `married` is
    the chance that there is that spouse. `rating` is a position in `ratings`, 0 being unrated, and
    `increase` one in `increases`. `duration` is the whole years since the start. `years_ill` runs from
    the diagnosis: exactly, or under `by_birthdays` in birthdays, as auditor packs of format 1 have it.
    """

    listing: Listing
    assumptions: Assumptions
    life: IntArray
    true_age: FloatArray
    nearest_age: FloatArray
    age: FloatArray
    year: IntArray
    spouse_age: FloatArray
    spouse_year: IntArray
    spouse_born: DateArray
    married: FloatArray
    duration: IntArray
    ratings: tuple[Rating, ...]
    rating: IntArray
    years_ill: FloatArray
    increases: tuple[Increase, ...]
    increase: IntArray
    increase_month: IntArray
    first_rise: IntArray
    by_birthdays: bool = False

    def __len__(self) -> int:
        return len(self.listing)

    def take(self, rows: BoolArray | IntArray) -> Self:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        columns: dict[str, Any] = {
            name: take(v, rows) for name, v in values.items() if isinstance(v, np.ndarray)
        }
        return replace(self, listing=self.listing.take(rows), **columns)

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

    @property
    def reverting(self) -> FloatArray:
        """The spouse's pension to be expected for each 1 of the member's."""
        return np.where(self.has_reversion, self.listing.spouse_fraction * self.married, 0.0)

    def place(self, table: MortalityTable, of_spouse: bool = False) -> tuple[FloatArray, IntArray]:
        """The age and year at which each life joins a table: by year of birth, in its own generation."""
        age = self.spouse_age if of_spouse else self.age
        if table.born_from is None:
            return age, self.spouse_year if of_spouse else self.year
        born = calendar_years(self.spouse_born if of_spouse else self.listing.birth_date)
        return age, np.where(np.isnan(age), 0, born) + np.nan_to_num(age).astype(np.int64)

    @cached_property
    def terms(self) -> Terms:
        rows, assumed = self.listing, self.assumptions
        change = np.fmin(12 * assumed.pattern.years_before_change(self.age, self.change_age), NEVER)
        lag = lag_months(rows, assumed)
        return Terms(
            start_months(rows, assumed),
            lag,
            stop_months(rows, assumed),
            certain_months(rows, assumed),
            np.rint(change).astype(np.int64),
            self.after,
            self.level,
            np.where(self.increase == FIXED, rows.escalation, 0.0),
            self.increase,
            self.first_rise,
            np.where(self.increase_month > 0, -(assumed.start_date.day == 1), lag),
            self.increases,
        )


def number_lives(listing: Listing) -> IntArray:
    """Rows with one ID and a tranche are one life. Lives are numbered from 0 in the listing's order."""
    first = np.arange(len(listing))
    parts = np.flatnonzero(listing.tranche != "")
    seen: dict[str, int] = {}
    first[parts] = list(map(seen.setdefault, listing.id[parts].tolist(), parts.tolist()))
    return (np.cumsum(first == np.arange(len(listing)), dtype=np.int64) - 1)[first]


def describe(
    valuation: Valuation, life: IntArray, true_age: FloatArray, entitled: Entitlements, by_birthdays: bool
) -> Pensions:
    """Every row of a listing whose blanks are filled, whether or not it can be valued."""
    listing, assumed = valuation.listing, valuation.assumptions
    today, basis = as_day(assumed.valuation_date), assumed.age_basis
    nearest = ages_on(listing.birth_date, today, "nearest")
    age = nearest if basis == "nearest" else ages_on(listing.birth_date, today, basis)
    year = np.full(len(listing), assumed.start_date.year, dtype=np.int64)

    unknown = np.isnat(listing.spouse_birth_date) & (listing.proportion_married > 0)
    married = np.where(unknown, listing.proportion_married, ~np.isnat(listing.spouse_birth_date))
    younger = np.where(listing.female, -1, 1) * np.nan_to_num(listing.spouse_age_difference)
    spouse_born = listing.spouse_birth_date.copy()
    spouse_born[unknown] = add_years(listing.birth_date[unknown], younger[unknown])
    reverts = (listing.spouse_fraction > 0) & ~entitled.redeemable

    started, duration = ~np.isnat(listing.start_date), np.zeros(len(listing), dtype=np.int64)
    duration[started] = completed_months(listing.start_date[started], as_day(assumed.start_date)) // 12

    ratings = (UNRATED, *valuation.ratings.values())
    rating = _positions(listing.rating, ["", *valuation.ratings], 0)
    ill = (rating > 0) & np.array([r.relative_survival is not None for r in ratings])[np.maximum(rating, 0)]
    years_ill, diagnosed = np.zeros(len(listing)), listing.diagnosis_date[ill]
    if by_birthdays:
        years_ill[ill] = np.floor(age[ill]) - np.floor(ages_on(listing.birth_date[ill], diagnosed, basis))
    else:
        years_ill[ill] = ages_on(diagnosed, today, "exact")

    months = increase_months(listing, assumed, valuation.increases)
    return Pensions(
        **vars(entitled),
        listing=listing,
        assumptions=assumed,
        life=life,
        true_age=true_age,
        nearest_age=nearest,
        age=age,
        year=year,
        spouse_age=np.where(reverts, ages_on(spouse_born, today, basis), np.nan),
        spouse_year=year,
        spouse_born=spouse_born,
        married=married,
        duration=duration,
        ratings=ratings,
        rating=rating,
        years_ill=years_ill,
        increases=tuple(valuation.increases.values()),
        increase=_positions(listing.increase, list(valuation.increases), FIXED),
        increase_month=months,
        first_rise=first_rises(listing, assumed, months),
        by_birthdays=by_birthdays,
    )


def _positions(written: TextArray, names: list[str], blank: int) -> IntArray:
    known = {name: position for position, name in enumerate(names)}
    positions, filled = np.full(len(written), blank, dtype=np.int64), np.flatnonzero(written != "")
    positions[filled] = [known.get(name, UNKNOWN) for name in written[filled]]
    return positions
