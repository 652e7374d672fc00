"""What a valuation needs of its pack. Sheets and columns for features that it does not use are left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.reserving import Assumptions, Basis, Beneficiary, ReserveRun
from lifesheet.tables import Curve, MortalityTable, as_curve
from lifesheet_workbooks.pack.fingerprint import to_15_digits
from lifesheet_workbooks.pack.formulas.calculator import FIRST_SERIAL_DATE

BENEFITS = ("life", "ends", "rises")
"""How a pension goes on: unchanged for life, ending at the orphan age, or rising at retirement."""
MOST_RISKS = 10_000
"""Rows on Factors. Each sums over every month ahead, so more would make the pack slow to open."""
_SPARE_AGES = 5


@dataclass(frozen=True)
class Risks:
    """Rows of a sheet of factors. `benefit` and `escalation` are positions in their lists."""

    female: IntArray
    months: IntArray
    benefit: IntArray
    escalation: IntArray


@dataclass(frozen=True, eq=False)
class Plan:
    run: ReserveRun

    @property
    def assumed(self) -> Assumptions:
        return self.run.valuation.assumptions

    @property
    def basis(self) -> Basis:
        return self.run.booked.basis

    @property
    def redeems(self) -> bool:
        return self.assumed.minimum_wage is not None

    @property
    def by_months(self) -> bool:
        return self.assumed.age_basis == "months"

    @property
    def woolhouse(self) -> bool:
        return self.assumed.method == "woolhouse"

    @property
    def extra_payments(self) -> bool:
        return bool(self.assumed.pattern.extra_months)

    @property
    def whole_limits(self) -> bool:
        return not (self.assumed.limits.retirement_age % 1 or self.assumed.limits.orphan_age % 1)

    @property
    def escalates(self) -> bool:
        return len(self.escalations) > 1

    @property
    def textbook(self) -> bool:
        """Whether Woolhouse's formula keeps its usual form: level payments over whole years."""
        return self.woolhouse and self.whole_limits and not self.by_months and not self.escalates

    @cached_property
    def assisted(self) -> bool:
        return bool(self.run.listing.assistance.any())

    @cached_property
    def reverts(self) -> bool:
        return bool((self.run.listing.spouse_fraction > 0).any())

    @property
    def bereaved(self) -> bool:
        """Whether a spouse's mortality changes on the member's death."""
        changes = self.basis.widow or self.basis.widower or self.assumed.first_year_factor != 1
        return self.reverts and bool(changes)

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
        rows = self.run.listing
        return any((born < FIRST_SERIAL_DATE).any() for born in (rows.birth_date, rows.spouse_birth_date))

    @cached_property
    def escalation(self) -> FloatArray:
        return to_15_digits(self.run.listing.escalation)

    @cached_property
    def escalations(self) -> FloatArray:
        """The rates in use, after 0."""
        return np.append(0.0, np.unique(self.escalation[self.escalation != 0]))

    @cached_property
    def tables(self) -> list[MortalityTable]:
        """Every table of the valuation, once: the booked ones first."""
        first, *others = self.run.valuation.bases
        used = [first.male, first.female, self.assumed.redemption_table, first.widower, first.widow]
        used += [table for each in others for table in (each.male, each.female, each.widower, each.widow)]
        return list({_table_key(table): table for table in used if table}.values())

    def table_number(self, table: MortalityTable) -> int:
        return [_table_key(each) for each in self.tables].index(_table_key(table)) + 1

    @cached_property
    def curves(self) -> list[Curve]:
        used = [
            *(each.curve for each in self.run.valuation.bases),
            as_curve(self.assumed.redemption_interest),
        ]
        return list({_curve_key(curve): curve for curve in used if not curve.is_flat}.values())

    def curve_number(self, curve: Curve) -> int:
        return [_curve_key(each) for each in self.curves].index(_curve_key(curve)) + 1

    @cached_property
    def followed_tables(self) -> list[int]:
        """The numbers of the tables behind the booked reserve."""
        used = [self.basis.male, self.basis.female, *[self.assumed.redemption_table] * self.redeems]
        return sorted({self.table_number(table) for table in used})

    @property
    def traced_tables(self) -> list[MortalityTable]:
        widowed = [table for table in (self.basis.widower, self.basis.widow) if table and self.reverts]
        return [*(self.tables[number - 1] for number in self.followed_tables), *widowed]

    @cached_property
    def horizon(self) -> int:
        """The years after which nobody is alive."""
        return max(len(self.tables[number - 1].qx) for number in self.followed_tables)

    @cached_property
    def _risk_codes(self) -> IntArray:
        pensions = self.run.pensions
        rises = pensions.changes & (self.run.listing.beneficiary != Beneficiary.ORPHAN)
        escalation = np.where(
            self.escalation == 0, 0, np.searchsorted(self.escalations[1:], self.escalation) + 1
        )
        return _code(self.run.listing.female, pensions.age, pensions.changes * 1 + rises, escalation)

    @cached_property
    def _native_codes(self) -> IntArray:
        """Level pensions at every whole age, so that a life can be edited; then the largest risks in use."""
        pensions, rows = self.run.pensions, self.run.listing
        unrated = pensions.rating == 0
        helped = unrated & (rows.assistance > 0)
        always = [_code(rows.female[helped], pensions.age[helped], 0, 0)]
        always += [self._every_age(female, table, BENEFITS) for female, table in enumerate(self._by_sex)]
        listed = np.unique(np.concatenate(always))
        wanted = unrated & ~pensions.redeemable & ~np.isin(self._risk_codes, listed)
        codes, risk = np.unique(self._risk_codes[wanted], return_inverse=True)
        largest = np.argsort(-np.bincount(risk, self.run.booked.reserve[wanted], len(codes)), kind="stable")
        return np.union1d(listed, codes[largest[: max(MOST_RISKS - len(listed), 0)]])

    @property
    def _by_sex(self) -> tuple[MortalityTable, MortalityTable]:
        return self.basis.male, self.basis.female

    def _every_age(self, female: int, table: MortalityTable, benefits: Iterable[str]) -> IntArray:
        ages, limits = starting_ages(table), self.assumed.limits
        oldest = {"life": np.inf, "ends": limits.orphan_age, "rises": limits.retirement_age}
        return np.concatenate(
            [_code(female, ages[ages <= oldest[b] + _SPARE_AGES], BENEFITS.index(b), 0) for b in benefits]
        )

    @property
    def risks(self) -> Risks:
        return _risks(self._native_codes)

    @property
    def redemption_risks(self) -> Risks:
        return _risks(self._every_age(0, self.assumed.redemption_table, ("life", "rises")))

    @cached_property
    def held_own(self) -> BoolArray:
        """The lives whose own factor is a value: rated, or of a risk for which Factors has no room."""
        pensions = self.run.pensions
        return ~pensions.redeemable & ((pensions.rating > 0) | ~np.isin(self._risk_codes, self._native_codes))

    @cached_property
    def overflow(self) -> int:
        return int((self.held_own & (self.run.pensions.rating == 0)).sum())

    @property
    def holds_values(self) -> bool:
        return self.rated or self.reverts or self.overflow > 0


def starting_ages(table: MortalityTable) -> IntArray:
    return table.ages if table.select is None else table.ages[~np.isnan(table.select[:, 0])]


_SIZES = (2**21, 2, len(BENEFITS), 4096)


def _code(
    female: ArrayLike, age: FloatArray | IntArray, benefit: ArrayLike, escalation: ArrayLike
) -> IntArray:
    parts = np.broadcast_arrays(escalation, female, benefit, np.rint(12 * age))
    return np.asarray(np.ravel_multi_index([part.astype(np.int64) for part in parts], _SIZES), np.int64)


def _risks(codes: IntArray) -> Risks:
    escalation, female, benefit, months = (part.astype(np.int64) for part in np.unravel_index(codes, _SIZES))
    return Risks(female, months, benefit, escalation)


def _table_key(table: MortalityTable) -> tuple[object, ...]:
    select = None if table.select is None else table.select.tobytes()
    return table.name, table.first_age, table.first_year, table.qx.shape, table.qx.tobytes(), select


def _curve_key(curve: Curve) -> tuple[object, ...]:
    return curve.name, curve.terms.tobytes(), curve.rates.tobytes()
