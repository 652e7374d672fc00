"""Sullivan's (1971) health expectancy, with the variances of Jagger et al. (2007)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.confidence import normal_margin
from lifesheet.errors import InputError
from lifesheet.frames import Tabular
from lifesheet.health.person_years import PersonYears
from lifesheet.health.prevalence import Prevalence


@dataclass(frozen=True, eq=False)
class Expectancy:
    """The years to be lived in one state from each age, and their variance from each source."""

    years: FloatArray
    prevalence_variance: FloatArray
    mortality_variance: FloatArray

    @property
    def se(self) -> FloatArray:
        """NaN if the prevalence has no standard error."""
        return floats(np.sqrt(self.prevalence_variance + self.mortality_variance))

    def interval(self, confidence: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """The normal limits, kept from going below 0."""
        margin = normal_margin(confidence) * self.se
        return np.maximum(self.years - margin, 0), self.years + margin


@dataclass(frozen=True, eq=False)
class HealthExpectancy(Tabular, shown="table.age"):
    """Years of `life`, of which some are `healthy` (without the condition) and the rest `unhealthy`."""

    table: PersonYears
    prevalence: Prevalence
    life: Expectancy
    healthy: Expectancy
    unhealthy: Expectancy

    def _columns(self) -> dict[str, Any]:
        states = {"life": self.life, "healthy": self.healthy, "unhealthy": self.unhealthy}
        years = {name: state.years for name, state in states.items()}
        return {"age": self.table.age, **years, **{f"{name}_se": state.se for name, state in states.items()}}


@checked
def sullivan(
    table: PersonYears, prevalence: Prevalence, *, open_group_variance: bool = True
) -> HealthExpectancy:
    """Healthy years from age x = sum of L (1 - prevalence) over the groups from x, divided by l(x).

    The variances are first-order ones, with survey estimates and deaths independent between groups:
    sum L^2 var(prevalence) / l(x)^2, and Chiang's, with var q = q^2 (1 - q) / deaths. The open group
    adds its own, from var m = m^2 / deaths, which the guide of Jagger et al. leaves out.
    """
    if len(prevalence.rate) != len(table.age):
        raise InputError(
            f"prevalence has {len(prevalence.rate)} values for {len(table.age)} ages. Give one for each."
        )
    # Row x holds the error that each age from x on brings; those of one survey estimate add up.
    errors = np.triu(np.outer(1 / table.survivors, table.lived * prevalence.total_se))
    first_ages = np.flatnonzero(np.diff(prevalence.estimates, prepend=-1))
    from_survey = np.sum(np.add.reduceat(errors, first_ages, axis=1) ** 2, axis=1)

    def expectancy(share: FloatArray, variance: FloatArray) -> Expectancy:
        years = years_ahead(table, share)
        return Expectancy(years, variance, _mortality_variance(table, share, years, open_group_variance))

    return HealthExpectancy(
        table,
        prevalence,
        life=expectancy(np.ones(len(table.age)), np.zeros(len(table.age))),
        healthy=expectancy(1 - prevalence.total, from_survey),
        unhealthy=expectancy(prevalence.total, from_survey),
    )


def years_ahead(table: PersonYears, share: FloatArray) -> FloatArray:
    """The years to be lived from each age in a state that holds `share` of each group."""
    return _from_each_age(table.lived * share) / table.survivors


def _from_each_age(values: FloatArray) -> FloatArray:
    return np.cumsum(values[::-1])[::-1]


def _mortality_variance(
    table: PersonYears, share: FloatArray, years: FloatArray, open_group: bool
) -> FloatArray:
    if table.deaths is None:
        return np.zeros(len(table.age))
    before, after = table.survivors[:-1], table.survivors[1:]
    # What a group's deaths take away, in the group and after it; it is uncertain in proportion to them.
    lost = (table.widths * before - table.lived[:-1]) * share[:-1] + (before - after) * years[1:]
    squares = np.append(lost**2 * after / before, open_group * (table.lived[-1] * share[-1]) ** 2)
    return _from_each_age(squares / np.where(table.deaths > 0, table.deaths, np.inf)) / table.survivors**2
