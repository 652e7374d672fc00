"""The example workbooks. Each is built by the `build(path)` of the module with its name."""

import importlib
from pathlib import Path

from lifesheet.errors import require_choice

EXAMPLES = {
    "valuation": "Value a listing of pensioners on five bases",
    "blank": "An empty valuation workbook, with every column, label and sheet",
    "year-end": "Close a simulated year: Solvency II, the accounts and the movement from its prior",
    "projection": "Fit and forecast mortality, and price an annuity on it",
    "widows": "Study a portfolio's experience, and price bereavement",
    "assumption": "Take member records to a signed-off mortality basis",
    "impaired": "Estimate relative survival, and price an impaired annuity",
    "heterogeneity": "Frailty and Markov ageing",
    "health": "Health expectancy and its decomposition",
    "selftest": "Pass or fail for every worksheet function",
}


def build_example(name: str, path: Path) -> tuple[Path, ...]:
    """Write the example of that name to `path`. Returns that, and any file that goes beside it."""
    name = require_choice("example", name, tuple(EXAMPLES))
    beside = importlib.import_module(f"{__name__}.{name.replace('-', '_')}").build(path)
    return (path, beside) if beside else (path,)
