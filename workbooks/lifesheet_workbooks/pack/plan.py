"""What a valuation needs of its pack. Sheets and columns for features that it does not use are left out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifesheet.arrays import BoolArray, DateArray, FloatArray
from lifesheet.reserving import Assumptions, Basis, Beneficiary, Increase, Listing, ReserveRun
from lifesheet.tables import Curve, MortalityTable, as_curve
from lifesheet_workbooks.pack.fingerprint import to_15_digits
from lifesheet_workbooks.pack.formulas.calculator import FIRST_SERIAL_DATE

RULES = {Beneficiary.ORPHAN: "ends", Beneficiary.SPOUSE: "rises", Beneficiary.PARENT: "rises"}
"""How a type's pension changes: it ends at the orphan age, or rises at retirement. Others are "life"."""


def _any(dates: DateArray) -> bool:
    return not np.isnat(dates).all()


@dataclass(frozen=True, eq=False)
class Plan:
    run: ReserveRun

    @property
    def rows(self) -> Listing:
        return self.run.listing

    @property
    def assumed(self) -> Assumptions:
        return self.run.valuation.assumptions

    @property
    def basis(self) -> Basis:
        return self.run.booked.basis

    # How payments are valued.

    @property
    def by_months(self) -> bool:
        return self.assumed.age_basis == "months"

    @property
    def woolhouse(self) -> bool:
        return self.assumed.method == "woolhouse"

    @property
    def constant_force(self) -> bool:
        return self.assumed.method == "constant_force"

    @property
    def extra_payments(self) -> bool:
        return self.assumed.payments_per_year == 14

    @property
    def on_their_months(self) -> bool:
        """Whether any payment that depends on survival is valued on its own month."""
        return self.extra_payments or not self.woolhouse

    @property
    def whole_limits(self) -> bool:
        return not (self.assumed.limits.retirement_age % 1 or self.assumed.limits.orphan_age % 1)

    @property
    def textbook(self) -> bool:
        """Whether Woolhouse's formula keeps its usual form: level payments over whole years."""
        dated = self.starts or self.ends or self.in_arrears or self.retirement_by_year
        unusual = self.by_months or self.escalates or self.remarries or self.diagnosed.any()
        return self.woolhouse and self.whole_limits and not dated and not unusual

    # What is paid, and when.

    @cached_property
    def changes(self) -> bool:
        """Whether any type of pension ends or rises at an age."""
        return bool(np.isin(self.rows.beneficiary, list(RULES)).any())

    @cached_property
    def starts(self) -> bool:
        return _any(self.rows.start_date)

    @cached_property
    def ends(self) -> bool:
        return _any(self.rows.end_date)

    @cached_property
    def guarantees(self) -> bool:
        return bool((self.rows.guarantee > 0).any())

    @cached_property
    def in_arrears(self) -> bool:
        return bool((self.rows.arrears == 1).any())

    @cached_property
    def assisted(self) -> bool:
        return bool(self.rows.assistance.any())

    @cached_property
    def escalation(self) -> FloatArray:
        """Each row's own rate: 0 where it names an increase."""
        return to_15_digits(np.where(self.rows.increase == "", self.rows.escalation, 0))

    @cached_property
    def escalations(self) -> FloatArray:
        """The rates in use, after 0."""
        return np.append(0.0, np.unique(self.escalation[self.escalation != 0]))

    @cached_property
    def increases(self) -> dict[str, Increase]:
        """The named increases in use."""
        used = set(self.rows.increase.tolist())
        return {name: each for name, each in self.run.valuation.increases.items() if name in used}

    @property
    def inflation_curves(self) -> list[int]:
        curves = (as_curve(each.rate) for each in self.increases.values())
        return sorted({self.curve_number(curve) for curve in curves if not curve.is_flat})

    @property
    def escalates(self) -> bool:
        return len(self.escalations) > 1 or bool(self.increases)

    @cached_property
    def rises_in_a_month(self) -> bool:
        return self.escalates and bool(self.run.pensions.increase_month.any())

    @cached_property
    def tranches(self) -> bool:
        return bool((self.rows.tranche != "").any())

    # Who is paid.

    @cached_property
    def reverts(self) -> bool:
        return bool((self.rows.spouse_fraction > 0).any())

    @cached_property
    def spouse_assumed(self) -> BoolArray:
        return (self.rows.spouse_fraction > 0) & np.isnat(self.rows.spouse_birth_date)

    @property
    def bereaved(self) -> bool:
        """Whether a spouse's mortality changes on the member's death."""
        changes = self.basis.widow or self.basis.widower or self.assumed.first_year_factor != 1
        return self.reverts and bool(changes)

    @cached_property
    def remarries(self) -> bool:
        return bool(self.basis.remarriage and (self.rows.beneficiary == Beneficiary.SPOUSE).any())

    @property
    def lump_sums(self) -> bool:
        return self.remarries and self.assumed.remarriage_lump_sum > 0

    @cached_property
    def rated(self) -> bool:
        return bool(self.run.pensions.rating.any())

    @cached_property
    def diagnosed(self) -> BoolArray:
        """The lives whose rating runs from a diagnosis date."""
        pensions = self.run.pensions
        return np.array([each.relative_survival is not None for each in pensions.ratings])[pensions.rating]

    @cached_property
    def early_births(self) -> bool:
        """Whether a birth is before spreadsheets' first date, and so is written as text."""
        births = (self.rows.birth_date, self.rows.spouse_birth_date)
        return any((born < FIRST_SERIAL_DATE).any() for born in births)

    # Workers' compensation.

    @cached_property
    def compensates(self) -> bool:
        return bool((self.rows.beneficiary != Beneficiary.PENSIONER).any())

    @cached_property
    def wage(self) -> float | None:
        """The minimum wage for a row without an award date."""
        return self.assumed.minimum_wage or self.assumed.minimum_wages.get(self.assumed.valuation_date.year)

    @property
    def tests_redemption(self) -> bool:
        return self.compensates and bool(self.wage or self.assumed.minimum_wages)

    @cached_property
    def awarded(self) -> bool:
        return _any(self.rows.award_date)

    @cached_property
    def court_decides(self) -> bool:
        return self.compensates and not np.isnan(self.rows.redeemable).all()

    @property
    def redeems(self) -> bool:
        return self.tests_redemption or self.court_decides

    @property
    def levies(self) -> bool:
        return self.compensates and self.assumed.fat_rate > 0

    @property
    def capitalises(self) -> bool:
        """Whether the pack needs redemption factors."""
        return self.redeems or self.levies

    @cached_property
    def refunds(self) -> bool:
        return self.compensates and bool((self.rows.fat_share > 0).any())

    @property
    def retirement_by_year(self) -> bool:
        return self.changes and bool(self.assumed.retirement_ages)

    # Tables and curves, by their numbers.

    @cached_property
    def tables(self) -> list[MortalityTable]:
        """Every table of the valuation, once: the booked ones first."""
        used = [self.basis.male, self.basis.female, self.assumed.redemption_table]
        used += [table for each in self.run.valuation.bases for table in tables_of(each).values() if table]
        return list({_table_key(table): table for table in used}.values())

    def table_number(self, table: MortalityTable) -> int:
        return [_table_key(each) for each in self.tables].index(_table_key(table)) + 1

    @cached_property
    def followed_tables(self) -> list[MortalityTable]:
        """Those that the formulas read."""
        basis = self.basis
        used = [basis.male, basis.female, *[basis.widower, basis.widow] * self.reverts]
        used += [basis.remarriage] * self.remarries + [self.assumed.redemption_table] * self.capitalises
        return [table for table in used if table]

    @cached_property
    def selects(self) -> bool:
        return any(table.select is not None for table in self.followed_tables)

    @cached_property
    def by_generation(self) -> bool:
        """Whether a grid was given by year of birth, so that each life follows its own."""
        return any(table.born_from is not None for table in self.followed_tables)

    @cached_property
    def interpolates(self) -> bool:
        return self.assumed.interpolate_years and any(each.is_generational for each in self.followed_tables)

    @cached_property
    def curves(self) -> list[Curve]:
        year_end = self.run.valuation.year_end
        rates = [each.interest for each in self.run.valuation.bases] + [self.assumed.redemption_interest]
        rates += [each.rate for each in self.increases.values()]
        rates += [year_end.curve_without_va] if year_end and year_end.curve_without_va else []
        return list({_curve_key(each): each for each in map(as_curve, rates) if not each.is_flat}.values())

    def curve_number(self, curve: Curve) -> int:
        return [_curve_key(each) for each in self.curves].index(_curve_key(curve)) + 1

    @cached_property
    def horizon(self) -> int:
        """The years after which nobody is alive, and no guarantee runs."""
        lifetime = max(len(table.qx) for table in self.followed_tables)
        waiting = (self.rows.start_date - np.datetime64(self.assumed.start_date)) / np.timedelta64(365, "D")
        certain = np.minimum(waiting, lifetime) + np.where(
            self.rows.guarantee > 0, self.rows.guarantee, np.nan
        )
        return max(lifetime, int(np.nan_to_num(certain).max()) + 2)


def tables_of(basis: Basis) -> dict[str, MortalityTable | None]:
    return {
        "Male table": basis.male,
        "Female table": basis.female,
        "Widower table": basis.widower,
        "Widow table": basis.widow,
        "Remarriage table": basis.remarriage,
    }


def _table_key(table: MortalityTable) -> tuple[object, ...]:
    select = None if table.select is None else table.select.tobytes()
    return (
        table.name,
        table.first_age,
        table.first_year,
        table.born_from,
        table.qx.shape,
        table.qx.tobytes(),
        select,
    )


def _curve_key(curve: Curve) -> tuple[object, ...]:
    return curve.name, curve.terms.tobytes(), curve.rates.tobytes()
