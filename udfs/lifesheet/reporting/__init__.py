"""The year-end: Solvency II and the accounts, from a run's own cash flows."""

from lifesheet.reporting.accounts import Accounts
from lifesheet.reporting.close import Close, close_year
from lifesheet.reporting.extrapolation import Extrapolation, smith_wilson
from lifesheet.reporting.margin import risk_margin
from lifesheet.reporting.measures import CashFlowMeasures, cash_flow_measures
from lifesheet.reporting.movement import AccountsMovement
from lifesheet.reporting.risk_adjustment import RiskAdjustment
from lifesheet.reporting.shocks import InterestShocks, curve_shock
from lifesheet.reporting.solvency import Solvency
from lifesheet.reserving.year_end import YearEnd

__all__ = [
    "Accounts",
    "AccountsMovement",
    "CashFlowMeasures",
    "Close",
    "Extrapolation",
    "InterestShocks",
    "RiskAdjustment",
    "Solvency",
    "YearEnd",
    "cash_flow_measures",
    "close_year",
    "curve_shock",
    "risk_margin",
    "smith_wilson",
]
