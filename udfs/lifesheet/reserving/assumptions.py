"""What a valuation assumes: the rules' parameters, the bases and the ratings."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.annuities.lives import METHODS, TOLERANCE
from lifesheet.arrays import FloatArray, floats, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.projection import FittedModel
from lifesheet.reserving.listing import Beneficiary, Finding, Listing
from lifesheet.reserving.year_end import YearEnd
from lifesheet.tables import (
    Curve,
    Interest,
    MortalityTable,
    Table,
    as_curve,
    as_optional_table,
    as_table,
    published_table,
)
from lifesheet.tables.arguments import TableField, hold_tables
from lifesheet.tables.mortality import OLDEST_AGE
from lifesheet.tables.published import remarriage_table

AGE_BASES = ("nearest", "last", "months")
FAT_ASSISTANCE_BASES = ("capital", "provision")
LONGEST_GUARANTEE = 50
WIDEST_AGE_DIFFERENCE = 50


def _legal_table() -> Any:
    return published_table("TD 88/90")


class AssumptionError(InputError):
    """A fault in one field of `Assumptions`, which a reader can trace to its cell."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class AgeLimits:
    """The ages at which pensions change, each taken to the nearest month."""

    retirement_age: float = 65
    orphan_age: float = 25
    uplift: float = 4 / 3

    def __post_init__(self) -> None:
        for name in ("retirement_age", "orphan_age"):
            if not 0 < getattr(self, name) <= 100:
                raise InputError(f"{name} {getattr(self, name):g} cannot be used. Give an age up to 100.")
            object.__setattr__(self, name, round(12 * getattr(self, name)) / 12)
        if not 0 <= self.uplift <= 10:
            raise InputError(f"uplift {self.uplift:g} cannot be used. Give a ratio such as 4/3.")


@dataclass(frozen=True)
class Pattern:
    """When pensions are paid. `extra_months` count from the first payment, as 0 to 11."""

    frequency: int = 12
    method: str = "woolhouse"
    extra_months: tuple[int, ...] = ()

    @property
    def step(self) -> int:
        """The months between ordinary payments."""
        return 12 // self.frequency

    def years_before_change(self, age: ArrayLike, change_age: ArrayLike) -> FloatArray:
        """The time of the first payment due at or after the change."""
        periods = np.maximum(floats(change_age) - floats(age), 0) * self.frequency
        return floats(np.ceil(periods - TOLERANCE) / self.frequency + 0.0)


@checked
@dataclass(frozen=True, eq=False)
class FactorTable:
    """Redemption factors at consecutive whole ages, supplied in place of computed ones."""

    factors: FloatArray
    first_age: int
    name: str = "the factor table"

    def __post_init__(self) -> None:
        object.__setattr__(self, "factors", frozen(self.factors))
        if not ((self.factors >= 0) & (self.factors <= 100)).all():
            raise InputError(f"{self.name} has a factor outside 0 to 100. Give the capital for 1 a year.")
        if not 0 <= self.first_age <= self.last_age <= OLDEST_AGE:
            raise InputError(f"{self.name} has ages outside 0 to {OLDEST_AGE}. Give ages in years.")

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.factors) - 1


@checked
@dataclass(frozen=True, eq=False)
class Assumptions:
    """The parameters of the rules. The defaults are Portuguese workers' compensation.

    `first_year_factor` multiplies a bereaved spouse's force of mortality for twelve months.
    The fields from `pension_start` to `revisable` fill the blanks of the listing's columns; `escalation`
    is a rate, or names one of the valuation's increases. `minimum_wages` and `retirement_ages` are by
    calendar year, and the second replaces `retirement_age`. `remarriage_lump_sum` is in years of pension.
    """

    valuation_date: datetime.date
    minimum_wage: float | None = None
    age_basis: str = "nearest"
    method: str = "woolhouse"
    payments_per_year: int = 12
    extra_payment_months: tuple[int, ...] = (6, 11)
    retirement_age: float = 65
    uplift: float = 4 / 3
    orphan_age: float = 25
    redemption_table: TableField = field(default_factory=_legal_table)
    redemption_interest: Interest = 0.0525
    redemption_disability: float = 0.30
    redemption_wages: float = 6
    redemption_factors: Mapping[Beneficiary, FactorTable] = field(default_factory=dict)
    fat_rate: float = 0.0085
    first_year_factor: float = 1
    pension_start: datetime.date | None = None
    pension_end: datetime.date | None = None
    guarantee: float = 0
    arrears: bool = False
    increase_month: int | None = None
    escalation: float | str = 0
    proportion_married: float | None = None
    spouse_age_difference: float | None = None
    group: str = ""
    fat_share: float = 0
    revisable: bool | None = None
    interpolate_years: bool = False
    minimum_wages: Mapping[int, float] = field(default_factory=dict)
    retirement_ages: Mapping[int, float] = field(default_factory=dict)
    fat_assistance_base: str = "capital"
    remarriage_lump_sum: float = 0
    currency: str = ""

    def __post_init__(self) -> None:
        hold_tables(self, "redemption_table")
        for name, choices in (
            ("age_basis", AGE_BASES),
            ("method", METHODS),
            ("fat_assistance_base", FAT_ASSISTANCE_BASES),
        ):
            try:
                choice = require_choice(name.replace("_", " "), getattr(self, name), choices)
            except InputError as error:
                raise AssumptionError(name, str(error)) from None
            object.__setattr__(self, name, choice)
        months = self.extra_payment_months
        for name, valid, remedy in (
            ("minimum_wage", self.minimum_wage is None or self.minimum_wage > 0, "an amount above 0"),
            (
                "payments_per_year",
                self.payments_per_year in (1, 2, 3, 4, 6, 12, 14),
                "1, 2, 3, 4, 6, 12 or 14",
            ),
            (
                "extra_payment_months",
                len(months) == 2 and all(month in range(1, 13) for month in months),
                "two months, such as June and November",
            ),
            ("retirement_age", 0 < self.retirement_age <= 100, "an age in years, up to 100"),
            ("uplift", 0 <= self.uplift <= 10, "the ratio of the new pension to the old, such as 4/3"),
            ("orphan_age", 0 < self.orphan_age <= 100, "an age in years, up to 100"),
            ("redemption_disability", 0 <= self.redemption_disability <= 1, "a percentage, such as 30%"),
            ("redemption_wages", self.redemption_wages >= 0, "a number of monthly wages, such as 6"),
            ("fat_rate", 0 <= self.fat_rate < 0.1, "a rate below 10%, such as 0.85%"),
            ("first_year_factor", 0 < self.first_year_factor <= 10, "a multiplier, such as 1.15"),
            ("guarantee", 0 <= self.guarantee <= LONGEST_GUARANTEE, f"years, up to {LONGEST_GUARANTEE}"),
            ("arrears", self.arrears in (False, True), "True or False"),
            ("revisable", self.revisable in (None, False, True), "True or False"),
            ("interpolate_years", self.interpolate_years in (False, True), "True or False"),
            ("increase_month", self.increase_month in (None, *range(1, 13)), "a month, such as January"),
            (
                "escalation",
                isinstance(self.escalation, str) or abs(self.escalation) <= 0.5,
                "a yearly rate, such as 2%",
            ),
            ("proportion_married", 0 <= (self.proportion_married or 0) <= 1, "a percentage, such as 80%"),
            (
                "spouse_age_difference",
                abs(self.spouse_age_difference or 0) <= WIDEST_AGE_DIFFERENCE,
                "the years by which a wife is younger, such as 3",
            ),
            ("fat_share", 0 <= self.fat_share <= 1, "a percentage, such as 20%"),
            ("minimum_wages", all(wage > 0 for wage in self.minimum_wages.values()), "amounts above 0"),
            (
                "retirement_ages",
                all(0 < age <= 100 for age in self.retirement_ages.values()),
                "ages in years, up to 100",
            ),
            ("remarriage_lump_sum", 0 <= self.remarriage_lump_sum <= 10, "years of pension, such as 3"),
        ):
            if not valid:
                label = name.replace("_", " ")
                raise AssumptionError(name, f"{label} {getattr(self, name)} cannot be used. Give {remedy}.")
        as_curve(self.redemption_interest)

    @property
    def start_date(self) -> datetime.date:
        """The day after the valuation date, when the first payment falls and the first year starts."""
        return self.valuation_date + datetime.timedelta(days=1)

    @property
    def limits(self) -> AgeLimits:
        """With the retirement age of the valuation's year."""
        retirement, by_year = self.retirement_age, self.retirement_ages
        if by_year:
            past = (year for year in by_year if year <= self.valuation_date.year)
            retirement = by_year[max(past, default=min(by_year))]
        return AgeLimits(retirement, self.orphan_age, self.uplift)

    @property
    def pattern(self) -> Pattern:
        """An extra payment is made with the ordinary one of its month."""
        if self.payments_per_year != 14:
            return Pattern(self.payments_per_year, self.method)
        months = sorted((month - self.start_date.month) % 12 for month in self.extra_payment_months)
        return Pattern(12, self.method, tuple(months))


@checked
@dataclass(frozen=True, eq=False, init=False)
class Basis:
    """Mortality and interest. A bereaved spouse follows the widower or widow table, where given.

    `remarriage` holds the yearly chance, by age, that a spouse's pension ends by remarriage.
    """

    name: str
    male: MortalityTable
    female: MortalityTable
    interest: Interest
    widower: MortalityTable | None = None
    widow: MortalityTable | None = None
    remarriage: MortalityTable | None = None

    def __init__(
        self,
        name: str,
        male: Table,
        female: Table,
        interest: Interest,
        widower: Table | None = None,
        widow: Table | None = None,
        remarriage: Table | None = None,
    ) -> None:
        vars(self).update(
            name=name,
            male=as_table(male, "male"),
            female=as_table(female, "female"),
            interest=interest,
            widower=as_optional_table(widower, "widower"),
            widow=as_optional_table(widow, "widow"),
            remarriage=as_optional_table(remarriage, "remarriage", remarriage_table),
        )
        as_curve(self.interest)

    @property
    def curve(self) -> Curve:
        return as_curve(self.interest)

    @property
    def tables(self) -> tuple[MortalityTable, ...]:
        """Every table that it has."""
        given = (self.male, self.female, self.widower, self.widow, self.remarriage)
        return tuple(table for table in given if table)


@checked
@dataclass(frozen=True, eq=False)
class Rating:
    """Heavier or lighter mortality: q at age + `age_shift`, times `multiplier`.

    `relative_survival` is a net curve, cumulative at 1, 2, ... years from the diagnosis date.
    """

    name: str
    multiplier: float = 1
    age_shift: int = 0
    relative_survival: FloatArray | None = None

    def __post_init__(self) -> None:
        if not 0 < self.multiplier <= 20:
            raise InputError(
                f"multiplier {self.multiplier:g} is not above 0 and up to 20. Write 150% as 1.5."
            )
        if abs(self.age_shift) > 50:
            raise InputError(f"age shift {self.age_shift} is more than 50 years. Correct it.")


@checked
@dataclass(frozen=True, eq=False)
class Increase:
    """A yearly rise: one rate, or the forward rates of a curve of inflation, held between two bounds.

    `month` is that of the rise, for the rows that do not give their own.
    """

    name: str
    rate: Interest
    floor: float | None = None
    cap: float | None = None
    month: int | None = None

    def __post_init__(self) -> None:
        for label, rate in (
            ("rate", abs(as_curve(self.rate).rates).max()),
            ("floor", self.floor),
            ("cap", self.cap),
        ):
            if not abs(rate or 0) <= 0.5:
                raise InputError(f"{label} {rate:g} is not a yearly rise. Write 2% as 0.02.")
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise InputError(f"floor {self.floor:g} is above the cap, {self.cap:g}. Correct one.")
        if self.month not in (None, *range(1, 13)):
            raise InputError(f"month {self.month} is not from 1 to 12. Correct it.")


@checked
@dataclass(frozen=True, eq=False)
class LongevityModel:
    """A fitted mortality model, and how many seeded scenarios of it to run the reserve on."""

    fit: FittedModel
    name: str = "the model"
    scenarios: int = 10_000
    seed: int = 1


@checked
@dataclass(frozen=True, eq=False)
class Valuation:
    """Everything a reserve run takes. The first basis is the booked one.

    `ratings` is keyed by the text in the listing's `rating`, and `increases` by that in its `increase`.
    `notes` says what a reader inferred.
    """

    listing: Listing
    bases: tuple[Basis, ...]
    assumptions: Assumptions
    ratings: Mapping[str, Rating] = field(default_factory=dict)
    notes: tuple[Finding, ...] = ()
    longevity: LongevityModel | None = None
    increases: Mapping[str, Increase] = field(default_factory=dict)
    year_end: YearEnd | None = None

    def __post_init__(self) -> None:
        names = [basis.name for basis in self.bases]
        if not names or len(set(names)) < len(names):
            raise InputError("a valuation needs at least one basis, each with a name of its own.")
