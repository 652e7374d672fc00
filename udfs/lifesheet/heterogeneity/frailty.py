"""Gompertz mortality with a frailty fixed at birth (Vaupel, Manton and Stallard, 1979; Hougaard, 1984)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import InputError, require_choice
from lifesheet.heterogeneity.checks import LAST_AGE, checked_ages, checked_shares, table_ages
from lifesheet.tables import MortalityTable

DISTRIBUTIONS = ("gamma", "inverse_gaussian")
TIMINGS = ("start", "exact")

_LOG_FRAILTY_RANGE = (-200.0, 50.0)


@dataclass(frozen=True)
class Frailty:
    """A life of frailty z has the force of mortality z x alpha x exp(beta x age).

    At birth z has mean 1 and this `variance`: the gamma shape k is 1 / variance, and the inverse
    Gaussian delta is 1 / (2 variance). A variance of 0 is plain Gompertz.

    `timing` says how a year of age gets its rate: "start" holds the force at the birthday all year
    (Su and Sherris, 2011, equation 38); "exact" integrates it.
    """

    distribution: str
    alpha: float
    beta: float
    variance: float
    timing: str = "start"

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "distribution", require_choice("distribution", self.distribution, DISTRIBUTIONS)
        )
        object.__setattr__(self, "timing", require_choice("timing", self.timing, TIMINGS))
        if not 0 < self.alpha < math.inf:
            raise InputError(
                f"alpha {self.alpha:g} is not positive. Give the force at birth, such as 0.0001."
            )
        if not 0 < self.beta <= 1:
            raise InputError(f"beta {self.beta:g} is not between 0 and 1. Give a yearly growth such as 0.1.")
        if not 0 <= self.variance < math.inf:
            raise InputError(f"variance {self.variance:g} is not possible. Give 0 or more.")

    def _hazard(self, age: FloatArray) -> FloatArray:
        """H, the cumulative hazard from birth at frailty 1."""
        return self.alpha / self.beta * np.expm1(self.beta * age)

    @keeping_index
    def mean(self, age: ArrayLike) -> FloatArray:
        """The survivors' mean frailty: 1 / (1 + v H) if gamma, 1 / sqrt(1 + 2 v H) if inverse Gaussian."""
        selection = self.variance * self._hazard(checked_ages(age))
        return 1 / (1 + selection) if self.distribution == "gamma" else 1 / np.sqrt(1 + 2 * selection)

    @keeping_index
    def variation(self, age: ArrayLike) -> FloatArray:
        """The survivors' standard deviation of frailty over their mean. Only the gamma's is constant."""
        mean = self.mean(age)
        return np.sqrt(self.variance * (np.ones_like(mean) if self.distribution == "gamma" else mean))

    @keeping_index
    def force(self, age: ArrayLike) -> FloatArray:
        """The cohort's force of mortality: that of the mean frailty."""
        return self.mean(age) * self.alpha * np.exp(self.beta * floats(age))

    @keeping_index
    def rate(self, age: ArrayLike) -> FloatArray:
        """The cohort's death rate m over each year of age, for which q = 1 - exp(-m)."""
        if self.timing == "start":
            return self.force(age)
        ages = checked_ages(age)
        # The year's hazard at the mean frailty, less what selection within the year takes off it.
        at_mean = self.force(ages) * math.expm1(self.beta) / self.beta
        if self.distribution == "gamma" and self.variance:
            return floats(np.log1p(self.variance * at_mean) / self.variance)
        return floats(2 * at_mean / (1 + np.sqrt(1 + 2 * self.variation(ages) ** 2 * at_mean)))

    @keeping_index
    def share_below(self, frailty: ArrayLike, age: ArrayLike) -> FloatArray:
        """F(z): the share of the survivors at `age` whose frailty is at most `frailty`."""
        from scipy import special

        relative = _checked_frailty(frailty) / self.mean(age)
        if not self.variance:
            return floats(relative >= 1)
        shape = self.variation(age) ** -2
        if self.distribution == "gamma":
            return floats(special.gammainc(shape, shape * relative))
        root = np.sqrt(shape / relative)
        beyond = (
            np.exp(-((root * (relative - 1)) ** 2) / 2) * special.erfcx(root * (relative + 1) / 2**0.5) / 2
        )
        return floats(special.ndtr(root * (relative - 1)) + beyond)

    @keeping_index
    def percentile(self, share: ArrayLike, age: ArrayLike) -> FloatArray:
        """The frailty below which that share of the survivors at `age` lie."""
        from scipy import special

        shares, ages = np.broadcast_arrays(checked_shares(share), checked_ages(age))
        if not self.variance:
            return np.ones(shares.shape)
        if self.distribution == "gamma":
            return floats(special.gammaincinv(1 / self.variance, shares) * self.variance * self.mean(ages))
        # Bisection, because scipy's inverse Gaussian quantile fails at the variances that fits give.
        low, high = (np.full(shares.shape, bound) for bound in _LOG_FRAILTY_RANGE)
        for _ in range(60):
            middle = (low + high) / 2
            below = self.share_below(np.exp(middle), ages) < shares
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return floats(np.exp(high))

    def table(
        self,
        age: int = 0,
        *,
        frailty: float | None = None,
        percentile: float | None = None,
        last_age: int = LAST_AGE,
    ) -> MortalityTable:
        """The table from `age` on: of one frailty, a percentile of the survivors at `age`, or the cohort."""
        ages = table_ages(age, last_age)
        if percentile is not None:
            if frailty is not None:
                raise InputError(
                    "frailty and percentile are both given. Give one, or neither for the cohort."
                )
            frailty = float(self.percentile(percentile, age))
        elif frailty is not None:
            _checked_frailty(frailty)
        if frailty is None:
            rates = self.rate(ages)
        else:
            over_year = 1 if self.timing == "start" else math.expm1(self.beta) / self.beta
            rates = frailty * over_year * self.alpha * np.exp(self.beta * ages)
        rates[-1] = np.inf
        return MortalityTable.from_mx(rates, int(age), name="the frailty table")


def _checked_frailty(frailty: ArrayLike) -> FloatArray:
    values = floats(frailty)
    for bad in values[~((values > 0) & np.isfinite(values))]:
        raise InputError(f"frailty {bad:g} is not positive. Give a multiple of the mean frailty at birth.")
    return values
