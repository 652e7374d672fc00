"""The Markov ageing model (Lin and Liu, 2007), in the form of Su and Sherris (2011)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.heterogeneity.checks import LAST_AGE, checked_ages, checked_shares, table_ages
from lifesheet.tables import MortalityTable

MOST_STATES = 300
FASTEST_RATE = 1000.0
_TERMS = 18


@dataclass(frozen=True)
class Band:
    """States `first` to `last`, whose background rate of death is `gamma` in place of the model's."""

    first: int
    last: int
    gamma: float = 0.0


@checked
@dataclass(frozen=True)
class MarkovAgeing:
    """A life is born in state 1, and moves through the states, its physiological ages, until it dies.

    The first states are developmental, each with its own rates of ageing and death. From any later
    state i a life ages at the rate `ageing` (lambda) and dies at gamma + alpha exp(beta i). From the last
    it can only die.
    """

    ageing: float
    alpha: float
    beta: float
    gamma: float = 0.0
    states: int = 100
    developmental_ageing: Sequence[float] = ()
    developmental_death: Sequence[float] = ()
    bands: Sequence[Band] = ()

    def __post_init__(self) -> None:
        for name in ("developmental_ageing", "developmental_death", "bands"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        early = len(self.developmental_ageing)
        if early != len(self.developmental_death):
            raise InputError("each developmental state needs a rate of ageing and one of death. Give both.")
        if self.states != int(self.states) or not early + 2 <= self.states <= MOST_STATES:
            raise InputError(
                f"states {self.states:g} is not a whole number from {early + 2} to {MOST_STATES}."
            )
        for band in self.bands:
            if not early < band.first <= band.last <= self.states:
                raise InputError(
                    f"the band {band.first} to {band.last} is not possible. "
                    f"Give a first and a last state from {early + 1} to {self.states}."
                )
        for one, other in pairwise(sorted(self.bands, key=lambda band: band.first)):
            if other.first <= one.last:
                raise InputError(f"two bands hold state {other.first}. Give bands that do not overlap.")
        for what, rates in zip(("ageing", "death"), self.rates(), strict=True):
            for state in np.flatnonzero(~((rates >= 0) & (rates <= FASTEST_RATE))):
                raise InputError(
                    f"the rate of {what} in state {state + 1} is {rates[state]:g}. "
                    f"Give parameters that keep it between 0 and {FASTEST_RATE:g} a year."
                )

    def rates(self) -> tuple[FloatArray, FloatArray]:
        """The yearly rates of ageing and of death in each state."""
        count, early = int(self.states), len(self.developmental_ageing)
        ageing, death = np.full(count, float(self.ageing)), np.full(count, float(self.gamma))
        for band in self.bands:
            death[band.first - 1 : band.last] = band.gamma
        death += self.alpha * np.exp(np.minimum(self.beta * np.arange(1, count + 1), 500))
        ageing[:early], death[:early] = self.developmental_ageing, self.developmental_death
        ageing[-1] = 0
        return ageing, death

    def distribution(self, age: float) -> FloatArray:
        """The probability of each state, from state 1, among the survivors at `age` (equation 40)."""
        whole, part = divmod(float(checked_ages(age)), 1)
        ageing, death = self.rates()
        shares = _follow(self._in_state(1), transitions(ageing, death), int(whole))[0]
        if part:
            shares = _follow(shares, transitions(ageing * part, death * part), 1)[0]
        if not shares.any():
            raise InputError(f"nobody survives to age {age:g} in this model. Correct its rates of death.")
        return shares

    def percentile(self, share: float, age: float) -> int:
        """The lowest state that, with those below it, holds that share of the survivors at `age`."""
        below = np.cumsum(self.distribution(age))[:-1]
        return int(np.searchsorted(below, checked_shares(share))) + 1

    def table(
        self,
        age: int = 0,
        *,
        state: int | None = None,
        percentile: float | None = None,
        last_age: int = LAST_AGE,
    ) -> MortalityTable:
        """The table from `age` on: of a life then in one state, a percentile of the states, or the cohort."""
        ages = table_ages(age, last_age)
        if percentile is not None:
            if state is not None:
                raise InputError("state and percentile are both given. Give one, or neither for the cohort.")
            state = self.percentile(percentile, age)
        shares = self.distribution(age) if state is None else self._in_state(state)
        rates = _follow(shares, transitions(*self.rates()), len(ages))[1]
        rates[-1] = 1
        return MortalityTable(rates, int(age), name="the Markov table")

    def _in_state(self, state: int) -> FloatArray:
        if state != int(state) or not 1 <= state <= self.states:
            raise InputError(
                f"state {state:g} is not in the model. Give a whole one from 1 to {self.states:g}."
            )
        return floats(np.arange(1, self.states + 1) == state)


def cohort_rates(models: Sequence[MarkovAgeing], years: int) -> FloatArray:
    """q at ages 0 to `years` - 1 (columns) for each of several models of one size (rows)."""
    ageing, death = np.stack([model.rates() for model in models], axis=1)
    born = np.zeros(ageing.shape)
    born[:, 0] = 1
    return _follow(born, transitions(ageing, death), years)[1]


def rate_gradients(model: MarkovAgeing, by_rate: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of the sum of `by_rate` x q over the ages from 0, in each state's rate of ageing and of death."""
    from scipy.linalg import expm_frechet

    ageing, death = model.rates()
    matrix = transitions(ageing, death)
    shares, alive = np.eye(len(by_rate) + 1, len(matrix)), np.empty(len(by_rate))
    for age in range(len(by_rate)):
        reached = shares[age] @ matrix
        alive[age] = max(reached.sum(), 1e-300)
        shares[age + 1] = reached / alive[age]
    by_reached, by_share = np.empty((len(by_rate), len(matrix))), np.zeros(len(matrix))
    for age in reversed(range(len(by_rate))):
        by_reached[age] = (by_share - by_share @ shares[age + 1]) / alive[age] - by_rate[age]
        by_share = matrix @ by_reached[age]
    generator = np.diag(-ageing - death) + np.diag(ageing[:-1], 1)
    by_entry = floats(expm_frechet(generator.T, np.triu(shares[:-1].T @ by_reached))[1])
    return np.append(by_entry.diagonal(1) - by_entry.diagonal()[:-1], 0), -by_entry.diagonal()


def transitions(ageing: FloatArray, death: FloatArray) -> FloatArray:
    """exp(Lambda): the chance of being alive in each state (columns) a year after being in each (rows).

    Adding the fastest rate to the diagonal leaves a series with no negative term, so nothing cancels.
    A general routine loses digits here, because neighbouring states have all but equal rates.
    """
    leaving = ageing + death
    count = leaving.shape[-1]
    halvings = max(math.ceil(math.log2(max(leaving.max(), 1))), 0)
    step = 0.5**halvings
    staying, moving = 1 - leaving * step, ageing * step
    # Term and total are kept by diagonal: [d, j] is the entry d rows above the diagonal in column j.
    term = np.zeros((_TERMS + 1, *leaving.shape))
    term[0] = math.exp(-1)
    total = term.copy()
    for order in range(1, _TERMS + 1):
        moved = term[:order, ..., :-1] * moving[..., :-1]
        term[:order] *= staying
        term[1 : order + 1, ..., 1:] += moved
        term[: order + 1] /= order
        total[: order + 1] += term[: order + 1]
    matrix = np.zeros((*leaving.shape, count))
    for above in range(min(_TERMS + 1, count)):
        columns = np.arange(above, count)
        matrix[..., columns - above, columns] = total[above][..., above:]
    for _ in range(halvings):
        matrix = matrix @ matrix
    return matrix


def _follow(shares: FloatArray, matrix: FloatArray, years: int) -> tuple[FloatArray, FloatArray]:
    """The survivors' shares of the states after so many years, and q in each of those years."""
    rates = np.empty((*shares.shape[:-1], years))
    for year in range(years):
        shares = (shares[..., None, :] @ matrix)[..., 0, :]
        alive = shares.sum(axis=-1, keepdims=True)
        rates[..., year] = 1 - alive[..., 0]
        shares /= np.maximum(alive, 1e-300)
    return shares, np.maximum(rates, 0)
