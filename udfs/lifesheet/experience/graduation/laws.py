"""Laws of mortality, fitted by Poisson maximum likelihood. The rate at age x is the force at x + 1/2.

Gompertz: m = b exp(c x). Makeham adds a constant a. Kannisto: m / (1 - m) = b exp(c x).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.errors import InputError
from lifesheet.experience.regression import poisson_deviance
from lifesheet.notices import note

# From the estimates, and decades from the mean age at death: the rates, and the gradient of their logs.
_Law = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]


def _gompertz(estimates: FloatArray, decades: FloatArray) -> tuple[FloatArray, FloatArray]:
    return np.exp(estimates[0] + estimates[1] * decades), np.column_stack([np.ones(len(decades)), decades])


def _makeham(estimates: FloatArray, decades: FloatArray) -> tuple[FloatArray, FloatArray]:
    ageing, gradient = _gompertz(estimates, decades)
    rate = ageing + estimates[2]
    return rate, np.column_stack([gradient * ageing[:, None], np.ones(len(decades))]) / rate[:, None]


def _kannisto(estimates: FloatArray, decades: FloatArray) -> tuple[FloatArray, FloatArray]:
    odds, gradient = _gompertz(estimates, decades)
    return odds / (1 + odds), gradient / (1 + odds)[:, None]


LAWS: dict[str, _Law] = {"gompertz": _gompertz, "makeham": _makeham, "kannisto": _kannisto}


@dataclass(frozen=True, eq=False)
class LawFit:
    log_mx: FloatArray
    se: FloatArray
    coefficients: dict[str, float]


def fit_law(name: str, age: FloatArray, deaths: FloatArray, exposure: FloatArray) -> LawFit:
    """Rates at every age given, those without exposure included."""
    if np.count_nonzero(deaths) < (needed := 3 if name == "makeham" else 2):
        raise InputError(f"data has deaths at fewer than {needed} ages, too few for {name}. Add data.")
    centre = float(age @ deaths / deaths.sum())
    decades, seen = (age - centre) / 10, exposure > 0
    data = decades[seen], deaths[seen], exposure[seen]
    estimates = _maximise(name, _gompertz, np.array([np.log(deaths.sum() / exposure.sum()), 0]), *data)
    law = LAWS[name]
    if name == "makeham":
        estimates = np.append(estimates, 0.0)
    if name == "makeham" and np.sum(data[1] / _gompertz(estimates, data[0])[0] - data[2]) <= 0:
        note("Makeham's constant would be negative on these data, so it is 0 and the law is Gompertz's.")
    else:
        estimates = _maximise(name, law, estimates, *data)
    rate, gradient = law(estimates, decades)
    covariance = np.linalg.inv((gradient.T * exposure * rate) @ gradient)
    slope = float(estimates[1] / 10)
    coefficients = {"b": float(np.exp(estimates[0] - slope * (centre + 0.5))), "c": slope}
    constant = {"a": float(estimates[2])} if name == "makeham" else {}
    return LawFit(np.log(rate), np.sqrt(np.sum(gradient @ covariance * gradient, 1)), constant | coefficients)


def _maximise(
    name: str, law: _Law, estimates: FloatArray, decades: FloatArray, deaths: FloatArray, exposure: FloatArray
) -> FloatArray:
    """Fisher scoring with step halving, until no log rate moves."""

    def deviance(estimates: FloatArray) -> float:
        with np.errstate(all="ignore"):
            rate = law(estimates, decades)[0]
        possible = (np.isfinite(rate) & (rate > 0)).all() and (estimates[2:] >= 0).all()
        return poisson_deviance(deaths, exposure * rate) if possible else np.inf

    for _ in range(1000):
        rate, gradient = law(estimates, decades)
        spread = np.sqrt(exposure * rate)
        step, _, rank, _ = np.linalg.lstsq(gradient * spread[:, None], deaths / spread - spread, rcond=1e-10)
        if rank < len(estimates):
            break
        if np.abs(gradient @ step).max() < 1e-11:
            return floats(estimates + step)
        ceiling = deviance(estimates) + 1e-12 * deaths.sum()
        while deviance(estimates + step) > ceiling:
            step = step / 2
        estimates = estimates + step
    raise InputError(
        f"the {name} fit does not converge: these data do not determine its parameters. "
        'Widen the ages, or use "whittaker".'
    )
