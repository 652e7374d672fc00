"""The risk margin: the cost of holding capital until the last payment (Regulation (EU) 2015/35, art. 37)."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.tables import Interest, as_curve

REVIEW_DATE = datetime.date(2027, 1, 30)
"""The day from which Regulation (EU) 2026/269 applies."""


@dataclass(frozen=True)
class MarginRule:
    """The capital of year t costs `cost` times the greater of `decay` ** t and `floor`."""

    cost: float = 0.06
    decay: float = 1
    floor: float = 0

    def __post_init__(self) -> None:
        for name, most, example in (("cost", 0.25, "6%"), ("decay", 1, "0.96"), ("floor", 1, "0.5")):
            if not 0 <= (value := getattr(self, name)) <= most:
                raise InputError(f"{name} {value:g} is not from 0 to {most}. Give a value such as {example}.")

    def costs(self, scr: FloatArray, interest: Interest) -> FloatArray:
        """The value now of each year's cost, which is paid at the year's end."""
        years = np.arange(len(scr))
        weights = np.maximum(float(self.decay) ** years, self.floor)
        return floats(self.cost * weights * scr * as_curve(interest).discount(years + 1))


RULE_2015 = MarginRule()
RULE_2027 = MarginRule(0.0475, 0.96, 0.5)


@checked
def risk_margin(
    scr: ArrayLike, interest: Interest, cost: float = 0.06, decay: float = 1, floor: float = 0
) -> float:
    """The margin for the capital required at times 0, 1, ..., on the curve without volatility adjustment.

    From 30 January 2027, `cost`, `decay` and `floor` are 4.75%, 0.96 and 0.5.
    """
    capital, curve = np.ravel(floats(scr)), as_curve(interest)
    for time in np.flatnonzero(~(np.isfinite(capital) & (capital >= 0))).tolist():
        raise InputError(f"scr is {capital[time]:g} at time {time}. Give amounts of 0 or more.")
    needed = len(np.trim_zeros(capital, "b"))
    if not curve.is_flat and curve.terms[-1] < needed:
        raise InputError(
            f"interest ends at {curve.terms[-1]:g} years, and the last cost is due in {needed}. "
            "Extend the curve, for example with SMITH_WILSON."
        )
    return float(MarginRule(cost, decay, floor).costs(capital, curve).sum())
