"""The levy of the Fundo de Acidentes de Trabalho: a rate on the redemption capital of pensions in payment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, compact, floats
from lifesheet.reserving.batches import Batch, Benefit, Projection
from lifesheet.reserving.dates import DAY, first_month_from
from lifesheet.reserving.instalments import Stream
from lifesheet.reserving.listing import Beneficiary
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.redemption import CapitalFactors
from lifesheet.reserving.survivors import Survivors
from lifesheet.tables import Curve


@dataclass(frozen=True, eq=False)
class Levy:
    """Members of a plain pension scheme are outside the levy."""

    pensions: Pensions
    factors: CapitalFactors

    @property
    def _levied(self) -> BoolArray:
        return np.asarray(self.pensions.listing.beneficiary != Beneficiary.PENSIONER)

    @property
    def on_provision(self) -> bool:
        return self.pensions.assumptions.fat_assistance_base == "provision"

    @cached_property
    def _years(self) -> tuple[IntArray, IntArray]:
        """The first anniversary of the valuation on which each pension is in payment, and the next not."""
        pensions = self.pensions
        started = first_month_from(pensions.listing.start_date + DAY, pensions.assumptions.start_date, 0)
        return compact(-(-started // 12)), compact(-(-pensions.terms.stop // 12))

    def _in_payment(self, example: IntArray, years: FloatArray) -> BoolArray:
        first, stop = self._years
        return (years >= first[example, None]) & (years < stop[example, None])

    def capital(self, assistance_reserve: FloatArray) -> FloatArray:
        """Each life's base for this year's levy, assistance included."""
        pensions, rows = self.pensions, self.pensions.listing
        capital = rows.pension * self.factors.of(pensions)
        if self.on_provision:
            capital += assistance_reserve
        else:
            capital += rows.assistance * self.factors.now(Beneficiary.VICTIM, False, pensions.nearest_age)
        return capital * (self._levied & self._in_payment(np.arange(len(rows)), np.zeros(1))[:, 0])

    def benefits(self, projection: Projection) -> tuple[Benefit, Benefit]:
        """The levies on pensions and on assistance, one on each anniversary. A redeemed pension has none."""
        return self._on_pensions(projection), self._on_assistance(projection)

    def provision(self, projection: Projection) -> FloatArray:
        curve = projection.basis.curve
        levies = (on(projection) for on in (self._on_pensions, self._on_assistance))
        return floats(sum(levy.amount * levy.factors(curve) for levy in levies))

    def _on_pensions(self, projection: Projection) -> Benefit:
        pensions, rows, terms = self.pensions, self.pensions.listing, self.pensions.terms

        def levies(example: IntArray, lives: Survivors) -> list[Stream]:
            years = _anniversaries(lives)
            kind, changes = rows.beneficiary[example, None], pensions.changes[example, None]
            capital = self.factors.later(kind, changes, pensions.nearest_age[example, None] + years)
            capital *= terms.in_force(example, 12 * years.astype(np.int64)) * self._in_payment(example, years)
            single = projection.unmarried(example)
            return [Stream(years, capital, (lives.times(single.chance) if single else lives).survival(years))]

        rises = (terms.increase, terms.escalation, terms.first_rise * terms.rises, terms.listed_lag)
        columns = (*rises, rows.beneficiary, pensions.changes, *self._years, pensions.nearest_age)
        amount = pensions.assumptions.fat_rate * rows.pension * pensions.level
        return projection.single_lives(self._levied & ~pensions.redeemable, amount, levies, *columns)

    def _on_assistance(self, projection: Projection) -> Benefit:
        pensions, rows = self.pensions, self.pensions.listing
        chosen, amount = self._levied & (rows.assistance > 0), pensions.assumptions.fat_rate * rows.assistance
        columns = (*self._years, pensions.nearest_age)

        def levies(example: IntArray, lives: Survivors, base: FloatArray | None = None) -> list[Stream]:
            years = _anniversaries(lives)
            if base is None:
                base = self.factors.later(
                    Beneficiary.VICTIM, False, pensions.nearest_age[example, None] + years
                )
            return [Stream(years, base * self._in_payment(example, years), lives.survival(years))]

        if not self.on_provision:
            return projection.single_lives(chosen, amount, levies, *columns)
        paid = replace(projection, values_only=False).assistance(chosen, amount, *columns)
        curve = projection.basis.curve
        batches = (
            replace(b, streams=levies(b.example, b.lives, _provisions(b, curve))) for b in paid.batches
        )
        return replace(paid, batches=batches)


def _anniversaries(lives: Survivors) -> FloatArray:
    return np.arange(1.0, lives.horizon + 1)[None, :]


def _provisions(batch: Batch, curve: Curve) -> FloatArray:
    """The reserve on each anniversary for a life that reaches it."""
    years = _anniversaries(batch.lives)
    ahead = np.zeros((len(batch.example), years.size))
    for stream in batch.streams:
        ahead += stream.present_values(curve) @ (np.rint(12 * stream.times.T) >= 12 * years)
    reached = batch.lives.survival(years) * curve.discount(years)
    return floats(np.divide(ahead, reached, out=np.zeros_like(ahead), where=reached > 0))
