"""The year-end: Solvency II and the accounts, from a run's own cash flows."""

from lifesheet.reporting.extrapolation import Extrapolation, smith_wilson
from lifesheet.reporting.margin import risk_margin
from lifesheet.reporting.measures import CashFlowMeasures, cash_flow_measures
from lifesheet.reporting.shocks import InterestShocks, curve_shock
from lifesheet.reserving.year_end import YearEnd

__all__ = [
    "CashFlowMeasures",
    "Extrapolation",
    "InterestShocks",
    "YearEnd",
    "cash_flow_measures",
    "curve_shock",
    "risk_margin",
    "smith_wilson",
]
