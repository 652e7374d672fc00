"""The reserve run: a listing, bases and assumptions in; reserves, cash flows and their analysis out."""

from lifesheet.reserving.analysis.longevity import LongevityRisk, longevity_risk
from lifesheet.reserving.analysis.movement import Movement, analyse_change
from lifesheet.reserving.analysis.sensitivity import Sensitivities, sensitivities
from lifesheet.reserving.assumptions import (
    Assumptions,
    Basis,
    FactorTable,
    Increase,
    LongevityModel,
    Rating,
    Valuation,
)
from lifesheet.reserving.listing import Beneficiary, Finding, Listing
from lifesheet.reserving.portugal.factors import wc_factor
from lifesheet.reserving.portugal.redemption import wc_redemption
from lifesheet.reserving.run import BasisResult, ReserveRun, run_reserve
from lifesheet.reserving.subtotals import Subtotal

__all__ = [
    "Assumptions",
    "Basis",
    "BasisResult",
    "Beneficiary",
    "FactorTable",
    "Finding",
    "Increase",
    "Listing",
    "LongevityModel",
    "LongevityRisk",
    "Movement",
    "Rating",
    "ReserveRun",
    "Sensitivities",
    "Subtotal",
    "Valuation",
    "analyse_change",
    "longevity_risk",
    "run_reserve",
    "sensitivities",
    "wc_factor",
    "wc_redemption",
]
