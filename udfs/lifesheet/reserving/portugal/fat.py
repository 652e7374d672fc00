"""The levy of the Fundo de Acidentes de Trabalho: a rate on the redemption capital of pensions in payment."""

from dataclasses import dataclass

import numpy as np

from lifesheet.annuities.lives import Lives
from lifesheet.annuities.payments import Payments
from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.listing import Beneficiary
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.redemption import CapitalFactors


@dataclass(frozen=True, eq=False)
class Levy:
    """Members of a plain pension scheme are outside the levy."""

    pensions: Pensions
    factors: CapitalFactors

    @property
    def _levied(self) -> BoolArray:
        return np.asarray(self.pensions.listing.beneficiary != Beneficiary.PENSIONER)

    def capital(self) -> FloatArray:
        """Each life's redemption capital, assistance included."""
        pensions, rows = self.pensions, self.pensions.listing
        capital = rows.pension * self.factors.now(rows.beneficiary, pensions.changes, pensions.nearest_age)
        capital += rows.assistance * self.factors.now(Beneficiary.VICTIM, False, pensions.nearest_age)
        return capital * self._levied

    def provision(self, projection: Projection) -> FloatArray:
        """Each life's future levies, one on each anniversary. A redeemed pension has none."""
        pensions, rows = self.pensions, self.pensions.listing
        method, curve = pensions.assumptions.method, projection.basis.curve

        def on_pension(example: IntArray, lives: Lives) -> list[Payments]:
            years = np.arange(1.0, lives.horizon + 1)[None, :]
            kind, changes = rows.beneficiary[example, None], pensions.changes[example, None]
            capital = self.factors.later(kind, changes, pensions.nearest_age[example, None] + years)
            capital *= (1 + rows.escalation[example, None]) ** years
            return [Payments(years, capital, lives.survival(years, method))]

        def on_assistance(example: IntArray, lives: Lives) -> list[Payments]:
            years = np.arange(1.0, lives.horizon + 1)[None, :]
            capital = self.factors.later(
                Beneficiary.VICTIM, False, pensions.nearest_age[example, None] + years
            )
            return [Payments(years, capital, lives.survival(years, method))]

        terms = (rows.beneficiary, pensions.changes, rows.escalation, pensions.nearest_age)
        paid = projection.single_lives(self._levied & ~pensions.redeemable, rows.pension, on_pension, *terms)
        assisted = projection.single_lives(
            self._levied & (rows.assistance > 0), rows.assistance, on_assistance, pensions.nearest_age
        )
        capital = rows.pension * paid.factors(curve) + rows.assistance * assisted.factors(curve)
        return pensions.assumptions.fat_rate * capital
