"""The accounts: the present value on the accounting basis, its risk adjustment, and its movement."""

from dataclasses import dataclass

import numpy as np

from lifesheet.errors import InputError
from lifesheet.frames import (
    DataFrame,
    Tabular,
    figures_frame,
)
from lifesheet.progress import report
from lifesheet.reporting.filing import measures_of
from lifesheet.reporting.movement import AccountsMovement, move_accounts
from lifesheet.reporting.outgo import project_outgo
from lifesheet.reporting.part import Part
from lifesheet.reporting.risk_adjustment import Exposure, RiskAdjustment, risk_adjustment
from lifesheet.reporting.stakes import Stakes, few_at_a_time
from lifesheet.reserving import Basis
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.flows import CashFlows


@dataclass(frozen=True, eq=False)
class Accounts(Tabular, shown="basis.name present_value liability"):
    """`parts` add up to the present value.

    The equivalent rate and the duration are NaN when nothing falls due after the first day.
    """

    basis: Basis
    present_value: float
    equivalent_rate: float
    duration: float
    risk_adjustment: RiskAdjustment
    parts: dict[str, float]
    movement: AccountsMovement | None = None

    @property
    def liability(self) -> float:
        return self.present_value + self.risk_adjustment.total

    def to_frame(self) -> DataFrame:
        return figures_frame(self, "present_value risk_adjustment.total liability equivalent_rate duration")


def value_accounts(now: Part, prior: Part | None) -> Accounts:
    run, basis, exposure, done = now.run, now.basis, Exposure(), 0
    flows, parts = CashFlows.at_once(0), dict[str, float]()
    for rows in few_at_a_time(run.pensions):
        report("Accounts", done, len(run.pensions))
        done, pensions = done + len(rows), run.pensions.take(rows)
        stakes = Stakes(pensions, basis)
        projection = Projection(pensions, basis, values_only=True, at_once=5)
        outgo = project_outgo(projection, run.capital_factors, now.settings, stakes)
        stakes.add_to(exposure)
        flows += outgo.of()
        parts = {part: parts.get(part, 0) + value for part, value in outgo.parts.items()}
    now.require_reach(basis.curve, flows)
    value, measures = float(np.sum(list(parts.values()))), measures_of(flows, basis.curve)
    first_year = run.valuation.assumptions.start_date.year
    adjustment = risk_adjustment(exposure, now.settings, run.valuation.longevity, first_year)
    movement = None
    if prior:
        try:
            opening = value_accounts(prior, None)
        except InputError as error:
            raise InputError(f"In the prior valuation, {error}") from None
        movement = move_accounts(prior, now, opening.present_value, opening.risk_adjustment.total, value)
    return Accounts(basis, value, measures.equivalent_rate, measures.duration, adjustment, parts, movement)
