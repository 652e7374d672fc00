"""Interest: one effective annual rate, or a curve of spot rates."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats, frozen
from lifesheet.boundary import checked, keeping_index
from lifesheet.errors import InputError
from lifesheet.frames import DataFrame, Tabular, frame

LOWEST_RATE = -0.5


@checked
@dataclass(frozen=True, eq=False)
class Curve(Tabular, shown="name terms rates"):
    """Effective annual spot rates by term in years: v(t) = (1 + s(t)) ** -t.

    Spot rates are linear between the terms given, and level before the first and after the last.
    """

    terms: FloatArray
    rates: FloatArray
    name: str = "the curve"

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", frozen(self.terms))
        object.__setattr__(self, "rates", frozen(self.rates))
        if self.terms.ndim != 1 or self.terms.shape != self.rates.shape or not len(self.terms):
            raise InputError(f"interest: {self.name} needs one spot rate for each term.")
        if not (np.isfinite(self.terms).all() and self.terms[0] >= 0 and (np.diff(self.terms) > 0).all()):
            raise InputError(
                f"interest: the terms of {self.name} do not rise. List each term once, shortest first."
            )
        if self.terms[-1] > 200:
            raise InputError(
                f"interest: {self.name} has the term {self.terms[-1]:g}. "
                "Give terms as years from now, not as months, dates or calendar years."
            )
        for rate in self.rates:
            _require_rate(float(rate))

    @property
    def is_flat(self) -> bool:
        return len(self.rates) == 1

    @keeping_index
    def discount(self, times: ArrayLike) -> FloatArray:
        """The value now of 1 due at each time."""
        years = floats(times)
        spot = self.rates[0] if self.is_flat else np.interp(years, self.terms, self.rates)
        return floats(np.exp(-np.log1p(spot) * years))

    def shifted(self, change: float) -> "Curve":
        """The curve with `change` added to every spot rate."""
        return Curve(self.terms, self.rates + change, self.name)

    def to_frame(self) -> DataFrame:
        return frame({"term": self.terms, "rate": self.rates}, "term")


Interest: TypeAlias = float | Curve


def as_curve(interest: Interest) -> Curve:
    """A rate as the level curve; a curve as itself."""
    if isinstance(interest, Curve):
        return interest
    try:
        rate = float(interest)
    except (TypeError, ValueError):
        raise InputError(
            "interest is not one rate. Give one such as 0.045, or Curve(terms, rates)."
        ) from None
    return Curve(np.array([1.0]), np.array([rate]), f"{rate * 100:g}%")


def _require_rate(rate: float) -> None:
    if not LOWEST_RATE < rate < 1:
        hint = (
            f"For {rate:g}%, write {rate / 100:g} or {rate:g}%." if abs(rate) < 50 else "Write 4.5% as 0.045."
        )
        raise InputError(f"interest {rate:g} is not an annual rate between -50% and 100%. {hint}")
