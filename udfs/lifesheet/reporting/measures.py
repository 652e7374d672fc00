"""What is disclosed of a stream of payments: its value, equivalent rate, duration and convexity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.tables import Interest, as_curve
from lifesheet.tables.interest import LOWEST_RATE


@dataclass(frozen=True)
class CashFlowMeasures:
    """`equivalent_rate` is the one rate that gives the same value, and NaN where no one rate does.

    `duration` is the mean time of the payments, weighted by value. `modified_duration` and `convexity`
    are the relative slope (as a fall) and curvature of the value as all spot rates rise together.
    """

    present_value: float
    equivalent_rate: float
    duration: float
    modified_duration: float
    convexity: float


@checked
def cash_flow_measures(times: ArrayLike, amounts: ArrayLike, interest: Interest) -> CashFlowMeasures:
    """The measures of `amounts` due at `times`, in years from now."""
    years, paid, curve = np.ravel(floats(times)), np.ravel(floats(amounts)), as_curve(interest)
    if years.shape != paid.shape or not np.isfinite(paid).all():
        raise InputError("flows needs one amount for each time.")
    for time in years[~((years >= 0) & (years <= 500))]:
        raise InputError(f"flows has the time {time:g}. Give years from now, not dates or calendar years.")
    values, spot = paid * curve.discount(years), np.interp(years, curve.terms, curve.rates)
    value = float(values.sum())
    if not value:
        return CashFlowMeasures(0.0, np.nan, np.nan, np.nan, np.nan)

    rate = _equivalent_rate(years, paid, spot, value)
    shares = values / value
    return CashFlowMeasures(
        value,
        rate,
        float(shares @ years),
        float(shares @ (years / (1 + spot))),
        float(shares @ (years * (years + 1) / (1 + spot) ** 2)),
    )


def _equivalent_rate(years: FloatArray, paid: FloatArray, spot: FloatArray, value: float) -> float:
    """By halving, which takes a hundredth of the time that importing scipy's solvers would add to a run."""

    def is_above(rate: float) -> bool:
        return bool(paid @ (1 + rate) ** -years > value)

    later = spot[(years > 0) & (paid != 0)]
    if not len(later) or np.ptp(later) == 0:
        return float(later[0]) if len(later) else np.nan
    low, high = LOWEST_RATE, 1.0
    if is_above(low) == (side := is_above(high)):
        return np.nan
    while high - low > 1e-15:
        middle = (low + high) / 2
        low, high = (low, middle) if is_above(middle) == side else (middle, high)
    return high
