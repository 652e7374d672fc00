"""The standard formula's capital for annuities (Regulation (EU) 2015/35)."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, floats

# Articles 138 and 153.
MORTALITY_FALL = 0.20
# Articles 140 and 157.
EXPENSE_RISE = 0.10
INFLATION_RISE = 0.01
# Articles 141 and 158.
REVISION_RISE = {"life": 0.03, "health": 0.04}
# Articles 136 and 151, which agree on these three risks.
LONGEVITY_WITH_EXPENSE = 0.25
LONGEVITY_WITH_REVISION = 0.25
EXPENSE_WITH_REVISION = 0.5
# Article 204.
OPERATIONAL_RATE = 0.0045
OPERATIONAL_CAP = 0.30


@dataclass(frozen=True, eq=False)
class RunOff:
    """The best estimate and the loss under each stress at times 0, 1, ..., in the money of that time.

    Each is for the lives expected to be alive then, on forward rates, with the stress starting then.
    """

    best_estimate: FloatArray
    longevity: FloatArray
    expense: FloatArray
    revision: FloatArray

    @property
    def underwriting(self) -> FloatArray:
        longevity, expense, revision = self.longevity, self.expense, self.revision
        together = (
            LONGEVITY_WITH_EXPENSE * longevity * expense
            + LONGEVITY_WITH_REVISION * longevity * revision
            + EXPENSE_WITH_REVISION * expense * revision
        )
        return floats(np.sqrt(longevity**2 + expense**2 + revision**2 + 2 * together))

    @property
    def operational(self) -> FloatArray:
        on_provisions = OPERATIONAL_RATE * np.maximum(self.best_estimate, 0)
        return floats(np.minimum(OPERATIONAL_CAP * self.underwriting, on_provisions))

    @property
    def scr(self) -> FloatArray:
        return self.underwriting + self.operational
