"""The actuarial estimators, with the conventions of Stata's strs (Dickman and Coviello, 2015).

A time on a break falls in the next interval, and a withdrawal is at risk for half of its interval.
A patient's expected survival over an interval is at the age and calendar year reached at its start.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.survival.cohort import Cohort
from lifesheet.survival.curves import Incidence, Ratio, before, incidence, quotient
from lifesheet.survival.population import Forces, sexes_and_years
from lifesheet.survival.timeline import settled


class LifeTable:
    """One group's life table. Somebody must enter each interval between `breaks`."""

    def __init__(self, cohort: Cohort, forces: Forces, breaks: FloatArray, potential: FloatArray) -> None:
        # Longest first, so that those who enter an interval are the first so many.
        order = np.argsort(-cohort.time)
        self._age, self._dead, self._potential = cohort.age[order], cohort.dead[order], potential[order]
        self._sex, self._year = (values[order] for values in sexes_and_years(cohort))
        self._forces = forces
        self._breaks = breaks
        self._reaching = np.searchsorted(-cohort.time[order], -breaks, side="right")
        dead_among_first = np.concatenate([[0], np.cumsum(self._dead)])
        deaths = floats(-np.diff(dead_among_first[self._reaching]))
        withdrawn = -np.diff(self._reaching) - deaths
        exposed = self._reaching[:-1] - withdrawn / 2
        self._survival = 1 - deaths / exposed
        self._greenwood = quotient(deaths, exposed * (exposed - deaths))
        self.observed = floats(np.cumprod(self._survival))

    def _hazards(self, *, everyone: bool = False) -> Iterator[FloatArray]:
        """For each interval, the expected hazard over all of it of each patient who enters it."""
        for (start, end), entering in zip(pairwise(self._breaks), self._reaching, strict=False):
            first = slice(None if everyone else entering)
            age = settled(self._age[first] + start).astype(np.int64)
            yield (end - start) * self._forces.at(self._sex[first], age, self._year[first] + int(start))

    def _relative_to(self, expected: FloatArray) -> Ratio:
        return Ratio(self.observed, self.observed / expected, np.cumsum(self._greenwood))

    def _expected_among_entrants(self) -> FloatArray:
        return np.array([np.exp(-hazard).mean() for hazard in self._hazards()])

    def ederer1(self) -> Ratio:
        """Against the mean expected survival of all the patients, however long they were followed."""
        total, expected = np.zeros(len(self._age)), []
        for hazard in self._hazards(everyone=True):
            total += hazard
            expected.append(np.exp(-total).mean())
        return self._relative_to(np.array(expected))

    def ederer2(self) -> Ratio:
        """Against the product of each interval's mean expected survival among those who enter it."""
        return self._relative_to(floats(np.cumprod(self._expected_among_entrants())))

    def hakulinen(self) -> Ratio:
        """Against matched lives that withdraw when the patient's potential follow-up ends."""
        alive, expected = np.ones(len(self._age)), []
        for (start, end), hazard in zip(pairwise(self._breaks), self._hazards(everyone=True), strict=True):
            alive *= self._potential >= start
            leaving = self._potential < end
            half = np.exp(-hazard / 2)
            withdrawn = (alive * half)[leaving].sum()
            dying_first = alive[leaving].sum() - withdrawn
            exposed = alive.sum() - (withdrawn + dying_first) / 2
            alive *= half**2
            root = np.sqrt(dying_first**2 / 4 + 4 * exposed * (alive[~leaving].sum() + withdrawn / 2))
            expected.append(((root - dying_first / 2) / (2 * exposed)) ** 2)
        return self._relative_to(np.cumprod(expected))

    def pohar(self) -> Ratio:
        """Net survival, each patient weighted by 1 / expected survival to the middle of the interval.

        The variance is Greenwood's with those weights: sum of w^2 d / (n (n - d)), n and d weighted.
        """
        total = np.zeros(len(self._age))
        survival, variance = [], []
        for staying, hazard in zip(self._reaching[1:], self._hazards(), strict=True):
            total = total[: len(hazard)] + hazard
            weight = np.exp(total - hazard / 2)
            leaving, died = weight[staying:], self._dead[staying : len(hazard)]
            deaths = leaving[died]
            surviving = weight[:staying].sum() + leaving[~died].sum() / 2
            exposed = surviving + deaths.sum()
            variance.append(_dot(deaths, deaths) / (exposed * surviving) if surviving else 0.0)
            leaving /= 2
            survival.append(surviving / exposed * np.exp(_dot(weight, hazard) / weight.sum()))
        return Ratio(self.observed, np.cumprod(survival), np.cumsum(variance))

    def crude(self) -> tuple[Incidence, Incidence]:
        """Death from the disease and from other causes (Cronin and Feuer, 2000)."""
        expected = self._expected_among_entrants()
        relative = self._survival / expected
        alive = before(self.observed, 1)
        disease, other = alive * (1 + expected) / 2, alive * (1 - expected) / 2
        return (
            incidence(disease * (1 - relative), -disease * relative, self._greenwood),
            incidence(other * (1 + relative), other * relative, self._greenwood),
        )


def _dot(left: FloatArray, right: FloatArray) -> float:
    """`@` starts the threads of BLAS, which cost more than they save here."""
    return float(np.einsum("i,i", left, right))
