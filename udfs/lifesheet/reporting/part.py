"""One part of the close: the run, the basis that is named for it, and what that basis must be."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lifesheet.annuities import age_at
from lifesheet.arrays import BoolArray
from lifesheet.reserving import Basis, Finding, Listing, ReserveRun
from lifesheet.reserving.flows import CashFlows
from lifesheet.reserving.year_end import YearEnd
from lifesheet.tables import Curve

# A curve is too short when more than this share of the value falls due after its last term.
_MOST_BEYOND = 0.001


@dataclass(frozen=True, eq=False)
class Part:
    """`field` is that of `settings` which names the basis."""

    run: ReserveRun
    settings: YearEnd
    field: str
    basis: Basis

    @classmethod
    def of(cls, run: ReserveRun, field: str) -> Self | None:
        """None if the valuation does not ask for this part."""
        settings = run.valuation.year_end
        if settings is None or (name := getattr(settings, field)) is None:
            return None
        for basis in run.valuation.bases:
            if basis.name == name:
                return cls(run, settings, field, basis)
        names = ", ".join(f'"{basis.name}"' for basis in run.valuation.bases)
        raise settings.fault(
            field, f'{field.replace("_", " ")} "{name}" does not exist. Name one of {names}.'
        )

    def require_reach(self, curve: Curve, flows: CashFlows, field: str = "") -> None:
        """Past its last term a curve is level, which is no way to extrapolate one."""
        if curve.is_flat:
            return
        times = np.arange(len(flows.expected)) / 12
        values = np.abs(flows.expected) * curve.discount(times)
        beyond = values[times > curve.terms[-1]].sum()
        if beyond > _MOST_BEYOND * values.sum():
            name = curve.name if curve.name.startswith("the ") else f"the curve {curve.name}"
            whose = "" if field else f' of the basis "{self.basis.name}"'
            raise self.settings.fault(
                field or self.field,
                f"{name}{whose} ends at {curve.terms[-1]:g} years, and "
                f"{beyond / values.sum():.1%} of the value falls due later. Extend it to {flows.years} "
                "years, as SMITH_WILSON does.",
            )

    def years_since(self, prior: "Part") -> float:
        then, now = (np.datetime64(each.run.valuation.assumptions.start_date) for each in (prior, self))
        return float(age_at(then, now, "exact"))

    def lacks(self, listing: Listing) -> BoolArray:
        """The rows of a later listing whose ID was not in this one."""
        known = {*self.run.listing.id.tolist(), *(row.id for row in self.run.rejected)}
        return np.array([key not in known for key in listing.id.tolist()], dtype=np.bool_)

    def finding(self, reason: str) -> Finding:
        return Finding(self.settings.cells.get(self.field, ""), reason)
