"""The risk-free curve beyond the last liquid term, by the method of Smith and Wilson as EIOPA applies it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.tables import Curve

KINDS = ("spot", "par")
LAST_TERM = 150
_LONGEST = 200
# Alpha is sought in millionths, from 0.05, until the forward intensity is this near the ultimate one.
_MILLION = 1_000_000
_LEAST_ALPHA, _ALPHA_STRIDE, _MOST_ALPHA = 50_000, 10_000, 5_000_000
_GAP = 1e-4


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """Spot rates at whole terms from 1, and the speed at which they converge."""

    curve: Curve
    alpha: float


@dataclass(frozen=True, eq=False)
class _Fit:
    """Prices are exp(-ultimate t) (1 + the kernel at `times`, times `weights`)."""

    ultimate: float
    alpha: float
    times: FloatArray
    weights: FloatArray

    @classmethod
    def of(cls, times: FloatArray, flows: FloatArray, ultimate: float, alpha: float) -> Self:
        """Each row of `flows` is an instrument whose price is 1."""
        scaled = flows * np.exp(-ultimate * times)
        system = scaled @ _kernel(times, times, alpha) @ scaled.T
        try:
            solution = np.linalg.solve(system, 1 - scaled.sum(axis=1))
        except np.linalg.LinAlgError:
            raise InputError("rates has terms too close to tell apart. Remove some.") from None
        return cls(ultimate, alpha, times, floats(scaled.T @ solution))

    def _excess(self, terms: FloatArray) -> FloatArray:
        return floats(1 + _kernel(terms, self.times, self.alpha) @ self.weights)

    def spot(self, terms: FloatArray) -> FloatArray:
        excess = self._excess(terms)
        if not (excess > 0).all():
            raise InputError(
                f"these rates give no positive price at {terms[np.argmin(excess > 0)]:g} years. "
                "Check them and the ufr, or give a larger alpha."
            )
        return floats(np.expm1(self.ultimate - np.log(excess) / terms))

    def converges_by(self, term: float) -> bool:
        slope = self.alpha * _damped_sinh(self.times, floats(term), self.alpha) @ self.weights
        return bool(abs(slope) <= _GAP * self._excess(floats([term]))[0])


def _damped_sinh(shorter: FloatArray, longer: FloatArray, alpha: float) -> FloatArray:
    """exp(-alpha longer) sinh(alpha shorter), in a form that cannot overflow."""
    return floats(np.exp(-alpha * (longer - shorter)) - np.exp(-alpha * (longer + shorter))) / 2


def _kernel(terms: FloatArray, times: FloatArray, alpha: float) -> FloatArray:
    shorter, longer = np.minimum.outer(terms, times), np.maximum.outer(terms, times)
    return floats(alpha * shorter - _damped_sinh(shorter, longer, alpha))


def _instruments(terms: FloatArray, rates: FloatArray, kind: str) -> tuple[FloatArray, FloatArray]:
    """Payment times, and the flows of an instrument worth 1 for each rate. Swaps pay once a year."""
    if kind == "spot":
        return terms, floats(np.diag((1 + rates) ** terms))
    for term in terms[terms != np.round(terms)]:
        raise InputError(f"rates has a par rate at {term:g} years. Give whole terms: coupons are annual.")
    times = np.arange(1, terms[-1] + 1)
    return times, floats(rates[:, None] * (times <= terms[:, None]) + (times == terms[:, None]))


def _fit(
    times: FloatArray, flows: FloatArray, ultimate: float, alpha: float | None, convergence: float
) -> _Fit:
    if alpha is not None:
        return _Fit.of(times, flows, ultimate, alpha)
    if convergence <= times[-1]:
        raise InputError(
            f"rates run to {times[-1]:g} years, and convergence is at {convergence:g}. "
            "Give only the rates to the last liquid term, or a later convergence."
        )

    def converges(millionths: int) -> bool:
        return _Fit.of(times, flows, ultimate, millionths / _MILLION).converges_by(convergence)

    enough = next(filter(converges, range(_LEAST_ALPHA, _MOST_ALPHA, _ALPHA_STRIDE)), None)
    if enough is None:
        raise InputError(f"no alpha reaches the ufr by {convergence:g} years. Give a later convergence.")
    too_small = max(enough - _ALPHA_STRIDE, _LEAST_ALPHA - 1)
    while enough - too_small > 1:
        middle = (enough + too_small) // 2
        too_small, enough = (too_small, middle) if converges(middle) else (middle, enough)
    return _Fit.of(times, flows, ultimate, enough / _MILLION)


@checked
def smith_wilson(
    terms: ArrayLike,
    rates: ArrayLike,
    ufr: float,
    kind: str = "spot",
    *,
    alpha: float | None = None,
    convergence: float = 60,
    va: float = 0,
    last_term: int = LAST_TERM,
) -> Extrapolation:
    """The curve through `spot` or `par` rates whose forward rates tend to the ultimate forward rate.

    The longest of `terms` is the last liquid one. Unless it is given, alpha is the least from 0.05 that
    brings the forward intensity within a basis point of the ultimate one at `convergence` years.
    The volatility adjustment `va` is added to the liquid spot rates, which are then extrapolated again.
    """
    kind, liquid = require_choice("kind", kind, KINDS), Curve(floats(terms), floats(rates), "rates")
    for name, value, valid, remedy in (
        ("ufr", ufr, -0.05 <= ufr <= 0.2, "a rate such as 3.3%"),
        ("alpha", alpha, alpha is None or 1e-3 <= alpha <= 5, "a speed such as 0.1, or leave it out"),
        ("convergence", convergence, 0 < convergence <= _LONGEST, "a term in years, such as 60"),
        ("va", va, abs(va) <= 0.05, "a rate: 14 basis points is 0.14%"),
        ("last_term", last_term, 2 <= last_term <= _LONGEST, f"a term from 2 to {_LONGEST} years"),
        ("the term", liquid.terms[0], liquid.terms[0] > 0, "terms above 0"),
    ):
        if not valid:
            raise InputError(f"{name} {value:g} cannot be used. Give {remedy}.")
    ultimate = float(np.log1p(ufr))
    fit = _fit(*_instruments(liquid.terms, liquid.rates, kind), ultimate, alpha, convergence)
    if va:
        years = floats(np.union1d(np.arange(1.0, liquid.terms[-1]), liquid.terms))
        fit = _fit(*_instruments(years, fit.spot(years) + va, "spot"), ultimate, alpha, convergence)
    years = np.arange(1.0, last_term + 1)
    return Extrapolation(Curve(years, fit.spot(years), "the extrapolated curve"), fit.alpha)
