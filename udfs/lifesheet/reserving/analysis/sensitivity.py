"""How the booked reserve moves with interest, mortality and benefits."""

from dataclasses import dataclass

from lifesheet.boundary import checked
from lifesheet.frames import DataFrame, Tabular, rows_frame
from lifesheet.progress import report
from lifesheet.reserving.analysis.longevity import LongevityRisk, longevity_risk
from lifesheet.reserving.run import ReserveRun, value_basis

INTEREST_SHIFT = 0.01
LONGEVITY_SHOCK = 0.20
REVISION_SHOCK = 0.04
_BASIS_POINT = 0.0001


@dataclass(frozen=True)
class Sensitivities(Tabular, shown="booked duration"):
    """The booked reserve under each change. Redemption capital moves only with the benefits.

    `duration` is the modified duration: the relative fall in the reserve for each unit added to
    every spot rate, from shifts of one basis point each way. `longevity` is there when the valuation
    names a fitted model.
    """

    booked: float
    interest_up: float
    interest_down: float
    mortality_down: float
    benefits_up: float
    duration: float
    longevity: LongevityRisk | None = None

    def scenarios(self) -> list[tuple[str, float]]:
        return [
            (f"Interest up {INTEREST_SHIFT / _BASIS_POINT:.0f} basis points", self.interest_up),
            (f"Interest down {INTEREST_SHIFT / _BASIS_POINT:.0f} basis points", self.interest_down),
            (f"Mortality down {LONGEVITY_SHOCK:.0%}", self.mortality_down),
            (f"Benefits up {REVISION_SHOCK:.0%}", self.benefits_up),
        ]

    def to_frame(self) -> DataFrame:
        rows = [
            (name, total, total - self.booked) for name, total in [("Booked", self.booked), *self.scenarios()]
        ]
        return rows_frame([("scenario", "reserve", "change"), *rows]).set_index("scenario")


@checked
def sensitivities(run: ReserveRun) -> Sensitivities:
    """The booked cash flows on other curves, and the lives projected again under lighter mortality.

    Who is redeemable does not change.
    """
    report("Sensitivities")
    basis, booked, flows = run.booked.basis, run.booked.total, run.booked.reserve_flows

    def shifted(shift: float) -> float:
        return flows.value(basis.curve.shifted(shift))

    slope = (shifted(-_BASIS_POINT) - shifted(_BASIS_POINT)) / (2 * _BASIS_POINT)
    return Sensitivities(
        booked,
        shifted(INTEREST_SHIFT),
        shifted(-INTEREST_SHIFT),
        value_basis(run.pensions, basis, run.capital_factors, 1 - LONGEVITY_SHOCK).total,
        booked * (1 + REVISION_SHOCK),
        slope / booked if booked else 0.0,
        longevity_risk(run, model) if (model := run.valuation.longevity) else None,
    )
