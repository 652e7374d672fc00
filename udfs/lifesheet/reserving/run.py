"""The reserve run: every life on every basis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.progress import report
from lifesheet.reserving.assumptions import Basis, Valuation
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.flows import CashFlows
from lifesheet.reserving.listing import Finding, Listing
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.fat import Levy
from lifesheet.reserving.portugal.redemption import CapitalFactors
from lifesheet.reserving.screening import screen, valuation_notes


@dataclass(frozen=True, eq=False)
class BasisResult:
    """One basis. Arrays have a value for each valued life; what is not asked for is not calculated.

    `factor` is the reserve for 1 of annual pension. It includes `reversion_factor`, the spouse's part.
    Assistance and the FAT provision are apart from the reserve.
    """

    basis: Basis
    factor: FloatArray
    reversion_factor: FloatArray
    _projection: Projection
    _levy: Levy

    @property
    def reserve(self) -> FloatArray:
        return self._projection.pensions.listing.pension * self.factor

    @cached_property
    def total(self) -> float:
        return float(self.reserve.sum())

    @cached_property
    def redeemable_total(self) -> float:
        return float(self.reserve[self._projection.pensions.redeemable].sum())

    @cached_property
    def not_redeemable_total(self) -> float:
        return float(self.reserve[~self._projection.pensions.redeemable].sum())

    @cached_property
    def assistance(self) -> FloatArray:
        amount = self._projection.pensions.listing.assistance
        return amount * self._projection.assistance().factors(self.basis.curve)

    @cached_property
    def fat_provision(self) -> FloatArray:
        return self._levy.provision(self._projection)

    @cached_property
    def cash_flows(self) -> dict[str, CashFlows]:
        """For `pensions`, `reversions`, `redemptions` (paid at once) and `assistance`."""
        projection, curve = self._projection, self.basis.curve
        return {
            "pensions": CashFlows.of(projection.own_pensions(), curve),
            "reversions": CashFlows.of(projection.reversions(), curve),
            "redemptions": CashFlows.at_once(self.redeemable_total),
            "assistance": CashFlows.of(projection.assistance(), curve),
        }

    @property
    def reserve_flows(self) -> CashFlows:
        """All the payments that the reserve provides for."""
        return self.cash_flows["pensions"] + self.cash_flows["reversions"] + self.cash_flows["redemptions"]


def value_basis(pensions: Pensions, basis: Basis, capital: CapitalFactors, shock: float = 1.0) -> BasisResult:
    projection, rows, curve = Projection(pensions, basis, shock), pensions.listing, basis.curve
    reversion = np.nan_to_num(rows.spouse_fraction) * projection.reversions().factors(curve)
    factor = projection.own_pensions().factors(curve) + reversion
    redeemed = pensions.redeemable
    factor[redeemed] = capital.now(
        rows.beneficiary[redeemed], pensions.changes[redeemed], pensions.nearest_age[redeemed]
    )
    return BasisResult(basis, factor, reversion, projection, Levy(pensions, capital))


@dataclass(frozen=True, eq=False)
class ReserveRun:
    """The results of a valuation. `listing` holds the lives that were valued, in their order."""

    valuation: Valuation
    results: tuple[BasisResult, ...]
    pensions: Pensions
    capital_factors: CapitalFactors

    @property
    def booked(self) -> BasisResult:
        return self.results[0]

    @property
    def listing(self) -> Listing:
        return self.pensions.listing

    @property
    def age(self) -> FloatArray:
        """The age at which each life's factor is taken."""
        return self.pensions.factor_age

    @property
    def redeemable(self) -> BoolArray:
        return self.pensions.redeemable

    @property
    def rejected(self) -> tuple[Finding, ...]:
        return self.listing.rejected

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return self.listing.warnings

    @property
    def notes(self) -> tuple[Finding, ...]:
        return (*valuation_notes(self.valuation, self.pensions), *self.valuation.notes, *self.listing.notes)

    @property
    def complete(self) -> bool:
        """False when rows were rejected: every total then leaves them out."""
        return not self.rejected

    @property
    def rows_in(self) -> int:
        """Counted as read, not as valued plus left plus rejected, so that the two can be compared."""
        read = self.valuation.listing
        return len(read) + len(read.left) + len(read.rejected)

    @cached_property
    def redemption_capital(self) -> FloatArray:
        """The base of the FAT levy, for each life."""
        return Levy(self.pensions, self.capital_factors).capital()

    @property
    def fat_levy(self) -> float:
        """The levy for the year."""
        return self.valuation.assumptions.fat_rate * float(self.redemption_capital.sum())

    def impact(self, result: BasisResult) -> float | None:
        """A basis's reserve / the booked one - 1, over the pensions that are not redeemable, if any."""
        booked = self.booked.not_redeemable_total
        return result.not_redeemable_total / booked - 1 if booked else None


def run_reserve(valuation: Valuation) -> ReserveRun:
    """Value a listing on each basis. Rows that cannot be valued are rejected, not guessed."""
    report("Checking rows")
    pensions, capital = screen(valuation), CapitalFactors(valuation.assumptions)
    results = []
    for done, basis in enumerate(valuation.bases):
        report("Valuing", done, len(valuation.bases))
        results.append(value_basis(pensions, basis, capital))
    return ReserveRun(valuation, tuple(results), pensions, capital)
