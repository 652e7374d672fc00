"""The cells that have weight, and their likelihood: Poisson under the log link, binomial under logit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.errors import InputError
from lifesheet.projection.data import DeathsData
from lifesheet.projection.model import HIGHEST_PREDICTOR


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry a cell. `age` and `year` are positions in the grid, and `cohort` counts from the oldest.

    `exposure` is central for Poisson deaths and initial (central plus half the deaths) for binomial.
    It and `deaths` are already multiplied by the `weight` of the cell's year.
    """

    age: IntArray
    year: IntArray
    cohort: IntArray
    deaths: FloatArray
    exposure: FloatArray
    link: str
    weight: FloatArray

    @classmethod
    def of(cls, data: DeathsData, used: BoolArray, link: str, year_weights: FloatArray | None = None) -> Self:
        age, year = (positions.astype(np.int64) for positions in np.nonzero(used))
        deaths, exposure = data.deaths[used], data.exposure[used]
        if link == "logit":
            exposure = exposure + deaths / 2
            for cell in np.flatnonzero(deaths > exposure):
                raise InputError(
                    f"age {data.ages[age[cell]]} in {data.years[year[cell]]} has more deaths than lives, "
                    'which the logit link cannot fit. Lower max_age, or set link to "log".'
                )
        weight = np.ones(len(year)) if year_weights is None else year_weights[year]
        return cls(
            age, year, year - age - (year - age).min(), deaths * weight, exposure * weight, link, weight
        )

    def expected(self, predictor: FloatArray) -> FloatArray:
        odds = np.exp(np.minimum(predictor, HIGHEST_PREDICTOR))
        return floats(self.exposure * (odds if self.link == "log" else odds / (1 + odds)))

    def variance(self, expected: FloatArray) -> FloatArray:
        return expected if self.link == "log" else expected * (1 - expected / self.exposure)

    def crude_predictor(self) -> FloatArray:
        """The observed rates on the scale of the link, with half a death added so that all are finite."""
        rest = self.exposure if self.link == "log" else self.exposure - self.deaths
        return floats(np.log((self.deaths + 0.5) / (rest + 0.5)))

    def _kernel(self, predictor: FloatArray) -> FloatArray:
        """Each cell's log-likelihood, less the part that no parameter affects."""
        if self.link == "log":
            return self.deaths * predictor - self.exposure * np.exp(
                np.minimum(predictor, 10 * HIGHEST_PREDICTOR)
            )
        return floats(self.deaths * predictor - self.exposure * np.logaddexp(0, predictor))

    @cached_property
    def _saturated(self) -> FloatArray:
        def weighted_log(count: FloatArray) -> FloatArray:
            return floats(count * np.log(np.where(count > 0, count / self.exposure, 1)))

        rest = -self.deaths if self.link == "log" else weighted_log(self.exposure - self.deaths)
        return weighted_log(self.deaths) + rest

    def deviances(self, predictor: FloatArray) -> FloatArray:
        """Each cell's deviance. Under Poisson, a cell with no deaths adds twice its expected deaths."""
        return 2 * (self._saturated - self._kernel(predictor))

    def loglik(self, predictor: FloatArray) -> float:
        from scipy.special import gammaln, xlogy

        deaths, exposure = self.deaths / self.weight, self.exposure / self.weight
        if self.link == "log":
            constant = xlogy(deaths, exposure) - gammaln(deaths + 1)
        else:
            # Half a death often makes a tie, which the last bits must not decide.
            lives, deaths = np.round(np.round(exposure, 6)), np.round(np.round(deaths, 6))
            constant = gammaln(lives + 1) - gammaln(deaths + 1) - gammaln(lives - deaths + 1)
        return float(np.sum(self._kernel(predictor) + self.weight * constant))
