"""The reserve run: every life on every basis."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.boundary import checked
from lifesheet.frames import Tabular
from lifesheet.progress import report
from lifesheet.reserving.assumptions import Basis, Valuation
from lifesheet.reserving.batches import Benefit, Projection
from lifesheet.reserving.flows import CashFlows, ReserveFlows, project_reserve
from lifesheet.reserving.listing import Finding, Listing, beneficiary_labels
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.fat import Levy
from lifesheet.reserving.portugal.redemption import CapitalFactors
from lifesheet.reserving.screening import screen, valuation_notes
from lifesheet.reserving.subtotals import Sets, Subtotal
from lifesheet.reserving.table_ends import ending_findings


@dataclass(frozen=True, eq=False)
class BasisResult(Tabular, shown="basis.name total"):
    """One basis. Arrays have a value for each valued row; what is not asked for is not calculated.

    `factor` is the reserve for 1 of annual pension. It includes `reversion_factor`, the spouse's part.
    The reserve is gross of what a fund refunds. Assistance and the FAT provision are apart from it.
    """

    basis: Basis
    factor: FloatArray
    reversion_factor: FloatArray
    _projection: Projection
    _levy: Levy
    _known_flows: ReserveFlows | None = None

    @property
    def reserve(self) -> FloatArray:
        return self._projection.pensions.listing.pension * self.factor

    @property
    def recoverable(self) -> FloatArray:
        """The part of the reserve that the fund refunds."""
        return self.reserve * self._projection.pensions.refunded

    @property
    def net(self) -> FloatArray:
        return self.reserve - self.recoverable

    @cached_property
    def recoverable_total(self) -> float:
        return float(self.recoverable.sum())

    @property
    def net_total(self) -> float:
        return self.total - self.recoverable_total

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
        assistance = CashFlows.of(self._projection.assistance(), self.basis.curve)
        return {**self._flows.by_kind, "assistance": assistance}

    @property
    def reserve_flows(self) -> CashFlows:
        """All the payments that the reserve provides for."""
        kinds = self._flows.by_kind
        return kinds["pensions"] + kinds["reversions"] + kinds["redemptions"]

    @property
    def recoverable_flows(self) -> CashFlows:
        """The part of `reserve_flows` that the fund refunds."""
        return self._flows.recoverable

    @property
    def flows_by_group(self) -> dict[str, CashFlows]:
        """`reserve_flows` for each group. Beyond 100 groups, the smallest are put together."""
        return self._flows.by_group

    @property
    def flows_by_accident_year(self) -> dict[str, CashFlows]:
        return self._flows.by_accident_year

    @cached_property
    def by_group(self) -> tuple[Subtotal, ...]:
        """Empty when no row has a group."""
        return self._subtotals(Sets.groups(self._projection.pensions.listing))

    @cached_property
    def by_accident_year(self) -> tuple[Subtotal, ...]:
        """Empty when no row has an accident date."""
        return self._subtotals(Sets.accident_years(self._projection.pensions.listing))

    def _subtotals(self, sets: Sets) -> tuple[Subtotal, ...]:
        pension = self._projection.pensions.listing.pension
        amounts = map(sets.add_up, (pension, self.reserve, self.recoverable, self.net, self.assistance))
        counts = map(int, sets.add_up(np.ones(len(pension))))
        return tuple(map(Subtotal, sets.labels, counts, *amounts))

    @cached_property
    def _flows(self) -> ReserveFlows:
        return self._known_flows or project_reserve(self._projection, _capital(self._levy))[2]

    def _columns(self) -> dict[str, Any]:
        pensions = self._projection.pensions
        rows = pensions.listing
        return {
            "id": rows.id,
            "row": rows.row,
            "basis": np.full(len(rows), self.basis.name, dtype=object),
            "type": beneficiary_labels(rows.beneficiary),
            "group": rows.group,
            "age": pensions.factor_age,
            "redeemable": pensions.redeemable,
            "pension": rows.pension,
            "factor": self.factor,
            "reserve": self.reserve,
            "recoverable": self.recoverable,
            "net": self.net,
            "assistance_reserve": self.assistance,
        }

    def _caveat(self) -> str:
        return (
            ""
            if not self._projection.pensions.listing.rejected
            else ", INCOMPLETE: rejected rows are left out"
        )


def _capital(levy: Levy) -> FloatArray:
    """What is paid at once for each 1 listed."""
    return levy.factors.of(levy.pensions) * levy.pensions.redeemable


def value_basis(
    pensions: Pensions, basis: Basis, capital: CapitalFactors, shock: float = 1.0, with_flows: bool = False
) -> BasisResult:
    """`with_flows` makes the cash flows in the same projection, where they will be wanted."""
    projection, levy, flows = Projection(pensions, basis, shock), Levy(pensions, capital), None
    at_once = _capital(levy)
    if with_flows:
        own, spouse, flows = project_reserve(projection, at_once)
    else:
        brief = replace(projection, values_only=True, at_once=2)
        own, spouse = (each.factors(basis.curve) for each in (brief.own_pensions(), brief.reversions()))
    reversion = pensions.reverting * spouse
    return BasisResult(basis, own + reversion + at_once, reversion, projection, levy, flows)


@dataclass(frozen=True, eq=False)
class ReserveRun(Tabular, shown="valuation.assumptions.valuation_date lives booked.basis.name booked.total"):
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
        return (*self._endings[0], *self.listing.warnings)

    @property
    def left(self) -> tuple[Finding, ...]:
        """The rows of lives that had gone by the valuation date."""
        return self.listing.left

    @property
    def lives(self) -> int:
        """The number valued, counting a life's tranches once."""
        return int(np.count_nonzero(np.bincount(self.pensions.life)))

    @cached_property
    def _endings(self) -> tuple[list[Finding], list[Finding]]:
        def total(basis: Basis) -> float:
            return value_basis(self.pensions, basis, self.capital_factors).total

        return ending_findings([(result.basis, result.total) for result in self.results], total)

    @property
    def notes(self) -> tuple[Finding, ...]:
        own = valuation_notes(self.valuation, self.pensions)
        return (*own, *self._endings[1], *self.valuation.notes, *self.listing.notes)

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
        return Levy(self.pensions, self.capital_factors).capital(self.booked.assistance)

    def benefits(self, projection: Projection) -> dict[str, Benefit]:
        """All that is paid but redemption capital, gross of refunds."""
        on_pensions, on_assistance = Levy(projection.pensions, self.capital_factors).benefits(projection)
        return {
            "pensions": projection.own_pensions(),
            "reversions": projection.reversions(),
            "assistance": projection.assistance(),
            "fat_pensions": on_pensions,
            "fat_assistance": on_assistance,
        }

    @property
    def fat_levy(self) -> float:
        """The levy for the year."""
        return self.valuation.assumptions.fat_rate * float(self.redemption_capital.sum())

    @checked
    def impact(self, result: BasisResult) -> float | None:
        """A basis's reserve / the booked one - 1, over the pensions that are not redeemable, if any."""
        booked = self.booked.not_redeemable_total
        return result.not_redeemable_total / booked - 1 if booked else None

    def _columns(self) -> dict[str, Any]:
        """A row for each valued row and basis."""
        parts = [result._columns() for result in self.results]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _caveat(self) -> str:
        return "" if self.complete else f", INCOMPLETE: {len(self.rejected):,} rejected row(s) left out"


@checked
def run_reserve(valuation: Valuation) -> ReserveRun:
    """Value a listing on each basis. Rows that cannot be valued are rejected, not guessed."""
    return _run(valuation)


def run_for_values(valuation: Valuation) -> ReserveRun:
    """As `run_reserve`, and quicker where no cash flows are wanted: they would be projected again."""
    return _run(valuation, with_flows=False)


def run_format_1(valuation: Valuation) -> ReserveRun:
    """As auditor packs of format 1 were valued: the years since a diagnosis are counted in birthdays."""
    return _run(valuation, by_birthdays=True)


def _run(valuation: Valuation, by_birthdays: bool = False, with_flows: bool = True) -> ReserveRun:
    report("Checking rows")
    pensions, capital = screen(valuation, by_birthdays), CapitalFactors(valuation.assumptions)
    results = []
    for done, basis in enumerate(valuation.bases):
        report("Valuing", done, len(valuation.bases))
        results.append(value_basis(pensions, basis, capital, with_flows=with_flows))
    return ReserveRun(valuation, tuple(results), pensions, capital)
