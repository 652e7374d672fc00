"""Solvency II: the best estimate, the standard formula's stresses, and the risk margin."""

from dataclasses import dataclass, replace

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.frames import (
    DataFrame,
    Tabular,
    figures_frame,
)
from lifesheet.reporting import standard_formula as standard
from lifesheet.reporting.filing import Filing, file_figures
from lifesheet.reporting.margin import REVIEW_DATE, RULE_2015, RULE_2027, MarginRule
from lifesheet.reporting.outgo import BESIDES, RESERVED, Outgo, project_outgo, sources
from lifesheet.reporting.part import Part
from lifesheet.reporting.restart import Restarts
from lifesheet.reporting.shocks import at_every_year, curve_shock
from lifesheet.reporting.standard_formula import RunOff
from lifesheet.reporting.yearly import from_each_year
from lifesheet.reserving import Basis, Beneficiary
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.year_end import YearEnd
from lifesheet.tables import Curve, as_curve


@dataclass(frozen=True, eq=False)
class Solvency(Tabular, shown="basis.name best_estimate risk_margin"):
    """`parts` add up to the best estimate, and so does `bridge`, which starts at the booked reserve.

    The losses and the two interest changes are on the basis's own curve. `run_off` and the margin are on
    `margin_curve`, which has no volatility adjustment. With no assets here, the interest changes are not
    the capital for market risk.
    """

    basis: Basis
    line_of_business: str
    best_estimate: float
    longevity: float
    expense: float
    revision: float
    interest_up: float
    interest_down: float
    parts: dict[str, float]
    bridge: dict[str, float]
    run_off: RunOff
    rule: MarginRule
    margin_curve: Curve
    filing: Filing

    @property
    def _now(self) -> RunOff:
        return RunOff(*floats([[self.best_estimate], [self.longevity], [self.expense], [self.revision]]))

    @property
    def revision_rate(self) -> float:
        return standard.REVISION_RISE[self.line_of_business]

    @property
    def underwriting(self) -> float:
        return float(self._now.underwriting[0])

    @property
    def operational(self) -> float:
        return float(self._now.operational[0])

    @property
    def risk_margin(self) -> float:
        return float(self.rule.costs(self.run_off.scr, self.margin_curve).sum())

    @property
    def risk_margin_2027(self) -> float:
        """With the cost of capital and the weights that apply from 30 January 2027."""
        return float(RULE_2027.costs(self.run_off.scr, self.margin_curve).sum())

    @property
    def technical_provisions(self) -> float:
        return self.best_estimate + self.risk_margin

    def to_frame(self) -> DataFrame:
        return figures_frame(
            self,
            "best_estimate risk_margin technical_provisions risk_margin_2027 longevity expense revision "
            "underwriting operational interest_up interest_down",
        )


def value_solvency(now: Part, prior: Part | None) -> Solvency:
    run, basis, settings = now.run, now.basis, now.settings
    pensions, factors, assumed = run.pensions, run.capital_factors, run.valuation.assumptions
    compensates = (run.listing.beneficiary != Beneficiary.PENSIONER).any()
    line = settings.line_of_business or ("health" if compensates else "life")
    rise = standard.REVISION_RISE[line]
    revisable = np.where(np.isnan(run.listing.revisable), line == "health", run.listing.revisable)
    curve = basis.curve
    plain = curve if settings.curve_without_va is None else as_curve(settings.curve_without_va)

    central = Projection(pensions, basis, at_once=2)
    stressed = sources(
        replace(central, shock=1 - standard.MORTALITY_FALL, values_only=True), factors, settings
    )
    restarts = Restarts(iter(stressed), assumed, revisable, plain, curve)
    outgo = project_outgo(central, factors, settings, restarts)
    flows, estimate = outgo.of(), float(outgo.value.sum())
    now.require_reach(curve, flows)
    now.require_reach(plain, flows, "curve_without_va")
    up, down = (
        flows.value(curve_shock(at_every_year(curve), direction, at_every_year(plain))) - flows.value(curve)
        for direction in ("up", "down")
    )
    expenses = outgo.flows["expenses"].by_year(flows.years)[1]
    return Solvency(
        basis,
        line,
        estimate,
        max(restarts.stressed_now + float(outgo.capital.sum()) - estimate, 0.0),
        float(_expense_losses(expenses, settings)[0]),
        rise * float(revisable @ (outgo.value - outgo.expenses)),
        up,
        down,
        outgo.parts,
        _bridge(now, outgo, plain),
        _run_off(restarts, outgo, settings, rise),
        _rule(settings, RULE_2027 if assumed.valuation_date >= REVIEW_DATE else RULE_2015),
        plain,
        file_figures(now, outgo, prior),
    )


def _rule(settings: YearEnd, in_force: MarginRule) -> MarginRule:
    stated = {
        "cost": settings.cost_of_capital,
        "decay": settings.risk_margin_decay,
        "floor": settings.risk_margin_floor,
    }
    return replace(in_force, **{name: value for name, value in stated.items() if value is not None})


def _expense_losses(expenses: FloatArray, settings: YearEnd) -> FloatArray:
    """From each year on, of expenses valued by year. The higher inflation starts with the stress."""
    growth = (1 + standard.INFLATION_RISE / (1 + settings.expense_inflation)) ** np.arange(len(expenses))
    stressed = (1 + standard.EXPENSE_RISE) * from_each_year(expenses * growth) / growth
    return floats(stressed - from_each_year(expenses))


def _run_off(restarts: Restarts, outgo: Outgo, settings: YearEnd, rise: float) -> RunOff:
    years = int(np.flatnonzero(restarts.central).max(initial=0)) + 1
    estimate, revisable = from_each_year(restarts.central), from_each_year(restarts.revisable)
    longevity = np.maximum(restarts.restarted - estimate, 0)
    estimate[0] += outgo.capital.sum()
    revisable[0] += outgo.capital @ restarts.is_revisable
    values = (estimate, longevity, _expense_losses(restarts.expenses, settings), rise * revisable)
    return RunOff(*(each[:years] / restarts.curve.discount(np.arange(years)) for each in values))


def _bridge(now: Part, outgo: Outgo, plain: Curve) -> dict[str, float]:
    """Each step is a valuation less the one before it, or a part's own value."""
    booked, reserved = now.run.booked, outgo.of(*RESERVED)
    on_booked, risk_free = reserved.value(booked.basis.curve), reserved.value(plain)
    return {
        "booked": booked.total,
        "mortality": on_booked - booked.total,
        "interest": risk_free - on_booked,
        "volatility_adjustment": reserved.value(now.basis.curve) - risk_free,
        **{part: outgo.parts[part] for part in BESIDES},
    }
