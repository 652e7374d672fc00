"""The worksheet functions, importable by name: `from lifesheet.worksheet import ANNUITY_DUE_M`.

Each takes what a host passes: numbers, text, dates, None, and ranges as lists of rows.
"""

from lifesheet.worksheet.annuities import (
    AGE_AT,
    ANNUITY_ARREARS_M,
    ANNUITY_DUE_M,
    ANNUITY_JOINT_M,
    ANNUITY_WITH_SPOUSE,
    ASSURANCE,
    LIFE_EXPECTANCY,
    PURE_ENDOWMENT,
    SURVIVAL_PROB,
)
from lifesheet.worksheet.declaration import WorksheetFunction
from lifesheet.worksheet.experience import AE_RATIO, EXPOSURE, FIELLER_CI, RELATIVE_RISK
from lifesheet.worksheet.graduation import CREDIBILITY, GRADUATE, GRADUATION_TESTS, MORTALITY_GLM
from lifesheet.worksheet.health import SULLIVAN, SULLIVAN_DECOMPOSE
from lifesheet.worksheet.heterogeneity import (
    FRAILTY_FIT,
    FRAILTY_MOMENTS,
    FRAILTY_TABLE,
    MARKOV_DISTRIBUTION,
    MARKOV_FIT,
    MARKOV_TABLE,
)
from lifesheet.worksheet.improvement import IMPROVEMENT_SCALE, LC_COHERENT
from lifesheet.worksheet.projection import (
    ARIMA_SELECT,
    LC_ANNUITY_RANGE,
    LC_BACKTEST,
    LC_FIT,
    LC_FORECAST,
    LC_RESIDUALS,
)
from lifesheet.worksheet.relational import RELATIONAL_APPLY, RELATIONAL_FIT
from lifesheet.worksheet.reporting import CASH_FLOW_MEASURES, CURVE_SHOCK, RISK_MARGIN, SMITH_WILSON
from lifesheet.worksheet.reserving import RESERVE, WC_FACTOR, WC_REDEMPTION
from lifesheet.worksheet.survival import (
    CRUDE_MORTALITY,
    IMPAIRED_TABLE,
    RELSURV_EDERER1,
    RELSURV_EDERER2,
    RELSURV_HAKULINEN,
    RELSURV_POHAR,
)
from lifesheet.worksheet.tables import (
    CURVE_READ,
    LIFE_TABLE,
    MORTALITY_TABLES,
    TABLE_ADJUST,
    TABLE_CLOSE,
    TABLE_IMPROVE,
    TABLE_READ,
)

__all__ = [
    "AE_RATIO",
    "AGE_AT",
    "ANNUITY_ARREARS_M",
    "ANNUITY_DUE_M",
    "ANNUITY_JOINT_M",
    "ANNUITY_WITH_SPOUSE",
    "ARIMA_SELECT",
    "ASSURANCE",
    "CASH_FLOW_MEASURES",
    "CREDIBILITY",
    "CRUDE_MORTALITY",
    "CURVE_READ",
    "CURVE_SHOCK",
    "EXPOSURE",
    "FIELLER_CI",
    "FRAILTY_FIT",
    "FRAILTY_MOMENTS",
    "FRAILTY_TABLE",
    "GRADUATE",
    "GRADUATION_TESTS",
    "IMPAIRED_TABLE",
    "IMPROVEMENT_SCALE",
    "LC_ANNUITY_RANGE",
    "LC_BACKTEST",
    "LC_COHERENT",
    "LC_FIT",
    "LC_FORECAST",
    "LC_RESIDUALS",
    "LIFE_EXPECTANCY",
    "LIFE_TABLE",
    "MARKOV_DISTRIBUTION",
    "MARKOV_FIT",
    "MARKOV_TABLE",
    "MORTALITY_GLM",
    "MORTALITY_TABLES",
    "PURE_ENDOWMENT",
    "RELATIONAL_APPLY",
    "RELATIONAL_FIT",
    "RELATIVE_RISK",
    "RELSURV_EDERER1",
    "RELSURV_EDERER2",
    "RELSURV_HAKULINEN",
    "RELSURV_POHAR",
    "RESERVE",
    "RISK_MARGIN",
    "SMITH_WILSON",
    "SULLIVAN",
    "SULLIVAN_DECOMPOSE",
    "SURVIVAL_PROB",
    "TABLE_ADJUST",
    "TABLE_CLOSE",
    "TABLE_IMPROVE",
    "TABLE_READ",
    "WC_FACTOR",
    "WC_REDEMPTION",
    "declared_functions",
]


def declared_functions() -> dict[str, WorksheetFunction]:
    """Every worksheet function by its name, in the order of the declarations."""
    functions = [value for value in globals().values() if isinstance(value, WorksheetFunction)]
    functions.sort(key=lambda function: (function.body.__module__, function.body.__code__.co_firstlineno))
    return {function.name: function for function in functions}
