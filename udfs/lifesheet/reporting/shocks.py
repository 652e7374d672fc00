"""The interest rate shocks of Regulation (EU) 2015/35, articles 166 and 167."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, floats, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.reporting.extrapolation import LAST_TERM
from lifesheet.tables import Curve, Interest, as_curve

DIRECTIONS = ("up", "down")
_LEAST_RISE = 0.01
# Up to the euro's last liquid term, a curve is lifted by the whole of the volatility adjustment.
_LIQUID_TERMS = np.arange(1.0, 21)
_LARGEST_ADJUSTMENT = 0.015


@checked
@dataclass(frozen=True, eq=False)
class InterestShocks:
    """The relative rise and fall of the spot rate by term: linear between the terms, level outside."""

    terms: FloatArray
    up: FloatArray
    down: FloatArray

    def __post_init__(self) -> None:
        for name in ("terms", "up", "down"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        if not 0 < len(self.terms) == len(self.up) == len(self.down) or not (np.diff(self.terms) > 0).all():
            raise InputError("shocks needs an up and a down for each term. List each once, shortest first.")
        if not ((self.up >= 0) & (self.up <= 5) & (self.down >= 0) & (self.down <= 1)).all():
            raise InputError("shocks has a size that cannot be used. Write a rise or fall of 70% as 0.7.")


STANDARD_SHOCKS = InterestShocks(
    floats([*range(1, 21), 90]),
    floats([70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26, 20]) / 100,
    floats([75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29, 20]) / 100,
)


def at_every_year(curve: Curve) -> Curve:
    """The same curve, with a rate at each whole term as well as at its own."""
    terms = floats(np.union1d(curve.terms, np.arange(1.0, LAST_TERM + 1)))
    return Curve(terms, floats(np.interp(terms, curve.terms, curve.rates)), curve.name)


def adjustment_doubt(curve: Curve, plain: Curve, name: str) -> str:
    """Why `plain`, called `name`, may not be `curve` less a volatility adjustment. Empty if it could be."""
    if plain.is_flat and not curve.is_flat:
        raise InputError(
            f"{name} is the one rate {plain.rates[0]:.2%}. Give the whole curve without the volatility "
            "adjustment, not the adjustment itself."
        )
    adjusted, without = (np.interp(_LIQUID_TERMS, each.terms, each.rates) for each in (curve, plain))
    adjustment = float(np.mean(adjusted - without))
    if -1e-9 < adjustment < _LARGEST_ADJUSTMENT:
        return ""
    slip = "are not the wrong way round" if adjustment < 0 else "have one date and currency"
    return f"{name} implies a volatility adjustment of {adjustment:.2%}. Check that the two curves {slip}."


@checked
def curve_shock(
    curve: Interest,
    direction: str,
    base_curve: Interest | None = None,
    shocks: InterestShocks = STANDARD_SHOCKS,
) -> Curve:
    """The curve shocked `up` (by at least one point) or `down` (but not where it is negative).

    It has the terms of `curve`, or 1 to 150 years for one rate. If `curve` has the volatility adjustment,
    give the one without as `base_curve`: that is shocked, and the adjustment added back.
    """
    rises, given = require_choice("direction", direction, DIRECTIONS) == "up", as_curve(curve)
    given = at_every_year(given) if given.is_flat else given
    base = given if base_curve is None else as_curve(base_curve)
    if not base.is_flat and base.terms[-1] < given.terms[-1]:
        raise InputError(
            f"base_curve ends at {base.terms[-1]:g} years, and the curve at {given.terms[-1]:g}. "
            "Give both to the same term."
        )
    rates = np.interp(given.terms, base.terms, base.rates)
    size = np.interp(given.terms, shocks.terms, shocks.up if rises else shocks.down)
    change = np.maximum(_LEAST_RISE, size * np.abs(rates)) if rises else -size * np.maximum(rates, 0)
    return Curve(given.terms, given.rates + change, f"{given.name}, shocked {'up' if rises else 'down'}")
