"""What a valuation asks of the year-end close, which `lifesheet.reporting` carries out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lifesheet.errors import InputError
from lifesheet.tables import Interest, as_curve

LINES_OF_BUSINESS = ("health", "life")

_RANGES = {
    "expense_per_life": (0, 1e6, "an amount a year, such as 40"),
    "expense_inflation": (-0.1, 0.5, "a yearly rate, such as 2%"),
    "cost_of_capital": (0, 0.25, "a yearly rate, such as 6%"),
    "risk_margin_decay": (0.5, 1, "the weight of each year over the one before, such as 0.96"),
    "risk_margin_floor": (0, 1, "the least weight, such as 0.5"),
    "confidence_level": (0.5, 0.995, "a level from 50% to 99.5%"),
    "trend_volatility": (0, 0.1, "a yearly standard deviation up to 10%, such as 2%"),
    "level_error": (0, 0.25, "a standard deviation up to 25%, such as 5%"),
}


@dataclass(frozen=True, eq=False)
class YearEnd:
    """The two bases are named as in `Valuation.bases`; each turns its part of the close on.

    The line of business is by default health for workers' compensation, and otherwise life. The risk
    margin's parameters are by default those in force on the valuation date. `trend_volatility` and
    `level_error` are standard deviations of the logarithm of mortality: of its yearly step, and of the
    table as a whole. `cells` says where each field was read, for messages.
    """

    best_estimate_basis: str | None = None
    accounting_basis: str | None = None
    curve_without_va: Interest | None = None
    expense_per_life: float = 0
    expense_inflation: float = 0
    line_of_business: str | None = None
    cost_of_capital: float | None = None
    risk_margin_decay: float | None = None
    risk_margin_floor: float | None = None
    confidence_level: float = 0.75
    trend_volatility: float | None = None
    level_error: float | None = None
    cells: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.curve_without_va is not None:
            as_curve(self.curve_without_va)
        for name, (least, most, remedy) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not least <= value <= most:
                raise self.fault(name, f"{name.replace('_', ' ')} {value:g} cannot be used. Give {remedy}.")
        if self.line_of_business not in (None, *LINES_OF_BUSINESS):
            message = f'line of business "{self.line_of_business}" is not known. Use health or life.'
            raise self.fault("line_of_business", message)

    def fault(self, name: str, message: str) -> InputError:
        """An error that starts with the cell of a field, where that is known."""
        return InputError(f"{self.cells[name]}: {message}" if name in self.cells else message)
