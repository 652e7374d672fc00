"""What is disclosed of a stream of payments: its value, equivalent rate, duration and convexity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import floats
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


def cash_flow_measures(times: ArrayLike, amounts: ArrayLike, interest: Interest) -> CashFlowMeasures:
    """The measures of `amounts` due at `times`, in years from now."""
    from scipy.optimize import brentq

    years, paid, curve = np.ravel(floats(times)), np.ravel(floats(amounts)), as_curve(interest)
    if years.shape != paid.shape or not np.isfinite(paid).all():
        raise InputError("flows needs one amount for each time.")
    for time in years[~((years >= 0) & (years <= 500))]:
        raise InputError(f"flows has the time {time:g}. Give years from now, not dates or calendar years.")
    values, spot = paid * curve.discount(years), np.interp(years, curve.terms, curve.rates)
    value = float(values.sum())
    if not value:
        return CashFlowMeasures(0.0, np.nan, np.nan, np.nan, np.nan)

    def excess(rate: float) -> float:
        return float(paid @ (1 + rate) ** -years) - value

    # Payments of one sign have their rate among the spot rates; others may have none, or several.
    later = (years > 0) & (paid != 0)
    if not later.any():
        rate = np.nan
    elif np.ptp(spot[later]) == 0:
        rate = float(spot[later][0])
    elif excess(LOWEST_RATE) * excess(1) < 0:
        rate = float(brentq(excess, LOWEST_RATE, 1, xtol=1e-14))
    else:
        rate = np.nan
    shares = values / value
    return CashFlowMeasures(
        value,
        rate,
        float(shares @ years),
        float(shares @ (years / (1 + spot))),
        float(shares @ (years * (years + 1) / (1 + spot) ** 2)),
    )
