"""Relative survival and crude probabilities of death, with standard errors and intervals."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray
from lifesheet.boundary import checked
from lifesheet.confidence import normal_margin
from lifesheet.errors import require_choice
from lifesheet.survival.cohort import Cohort, with_whole_limit
from lifesheet.survival.continuous import Continuous
from lifesheet.survival.curves import Ratio, quotient
from lifesheet.survival.intervals import (
    Intervals,
    checked_breaks,
    continuous_breaks,
    counted,
    life_table_breaks,
)
from lifesheet.survival.life_tables import LifeTable
from lifesheet.survival.population import Forces, Population
from lifesheet.tables import Table, as_table

ESTIMATORS = ("pohar", "ederer1", "ederer2", "hakulinen")
METHODS = ("lifetable", "continuous")

_Columns = dict[str, Any]


@dataclass(frozen=True, eq=False)
class RelativeSurvival(Intervals, shown="end estimate"):
    """Cumulative relative survival at the end of each interval. It is not capped at 1."""

    estimate: FloatArray
    se: FloatArray
    lower: FloatArray
    upper: FloatArray


@dataclass(frozen=True, eq=False)
class CrudeMortality(Intervals, shown="end disease other"):
    """The probabilities of having died of the disease, and of other causes. With `observed` they add to 1."""

    disease: FloatArray
    disease_se: FloatArray
    disease_lower: FloatArray
    disease_upper: FloatArray
    other: FloatArray
    other_se: FloatArray
    other_lower: FloatArray
    other_upper: FloatArray


@checked
def relative_survival(
    cohort: Cohort,
    population: Population | Table,
    *,
    estimator: str = "pohar",
    method: str = "lifetable",
    breaks: ArrayLike | None = None,
    confidence: float = 0.95,
    closing_date: datetime.date | None = None,
) -> RelativeSurvival:
    """The cohort's survival against what its population's rates would have given, for each group.

    `estimator` is "pohar" (net survival; Pohar Perme, Stare and Esteve, 2012), "ederer1" (Ederer,
    Axtell and Cutler, 1961), "ederer2" (Ederer and Heise, 1959) or "hakulinen" (1982), which follows
    the matches of those who died to `closing_date`, by default the latest exit. `method` is "lifetable"
    or "continuous". `breaks` are years since diagnosis, by default whole ones.
    """
    estimator = require_choice("estimator", estimator, ESTIMATORS)
    columns = partial(_ratio_columns, estimator, normal_margin(confidence))
    return RelativeSurvival(**_by_group(cohort, population, estimator, method, breaks, closing_date, columns))


@checked
def crude_mortality(
    cohort: Cohort,
    population: Population | Table,
    *,
    method: str = "lifetable",
    breaks: ArrayLike | None = None,
    confidence: float = 0.95,
    closing_date: datetime.date | None = None,
) -> CrudeMortality:
    """The probabilities of dying of the disease and of other causes, both acting at once.

    In a life table (Cronin and Feuer, 2000), with S observed survival to an interval's start, E its
    Ederer II expected survival and R its relative survival, the interval adds S (1 - R)(1 + E)/2 to the
    first and S (1 - E)(1 + R)/2 to the second.
    """
    columns = partial(_crude_columns, normal_margin(confidence))
    return CrudeMortality(**_by_group(cohort, population, "ederer2", method, breaks, closing_date, columns))


def _by_group(
    cohort: Cohort,
    population: Population | Table,
    estimator: str,
    method: str,
    breaks: ArrayLike | None,
    closing_date: datetime.date | None,
    columns: Callable[[LifeTable | Continuous], _Columns],
) -> _Columns:
    continuous = require_choice("method", method, METHODS) == "continuous"
    if not isinstance(population, Population):
        table = as_table(population, "population")
        population = Population(table, table)
    cohort = with_whole_limit(cohort)
    all_breaks = checked_breaks(breaks, cohort, continuous)
    potential = cohort.time
    if estimator == "hakulinen" or closing_date is not None:
        potential = np.where(cohort.dead, cohort.time_to_closing(closing_date), cohort.time)
    # How long each patient's match in the population is followed.
    matched = {"ederer1": np.full(len(cohort), np.inf), "hakulinen": potential}.get(estimator, cohort.time)
    population.require_covers(cohort, np.minimum(matched, min(all_breaks[-1], cohort.time.max())))
    forces = Forces(population)

    parts = []
    for label, rows in cohort.groups().items():
        patients = cohort if label is None else cohort.take(rows)
        curves: LifeTable | Continuous
        if continuous:
            reported = continuous_breaks(all_breaks, patients)
            ends = np.minimum(reported[1:], patients.time.max())
            curves = Continuous(patients, forces, ends, potential[rows])
        else:
            reported, fine = life_table_breaks(all_breaks, patients)
            ends = fine[1:]
            curves = LifeTable(patients, forces, fine, potential[rows])
        read = np.minimum(np.searchsorted(ends, reported[1:]), len(ends) - 1)
        part = {
            name: values[read] for name, values in (columns(curves) | {"observed": curves.observed}).items()
        }
        part |= {
            "start": reported[:-1],
            "end": reported[1:],
            "group": np.full(len(read), label, dtype=object),
        }
        parts.append(part | counted(patients, reported, continuous))
    joined: _Columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return joined | {"group": None} if cohort.group is None else joined


def _ratio_columns(estimator: str, z: float, curves: LifeTable | Continuous) -> _Columns:
    ratio: Ratio = getattr(curves, estimator)()
    spread = np.sqrt(ratio.log_variance)
    if isinstance(curves, LifeTable) and estimator != "pohar":
        # As strs does: bounds for observed survival on the log(-log) scale, over the expected survival.
        hazard = -np.log(np.where(ratio.observed > 0, ratio.observed, 1))
        down, up = (np.exp(-hazard * np.expm1(side * z * quotient(spread, hazard))) for side in (1, -1))
    else:
        down, up = np.exp(-z * spread), np.exp(z * spread)
    estimate = ratio.estimate
    return {"estimate": estimate, "se": estimate * spread, "lower": estimate * down, "upper": estimate * up}


def _crude_columns(z: float, curves: LifeTable | Continuous) -> _Columns:
    columns: _Columns = {}
    for cause, incidence in zip(("disease", "other"), curves.crude(), strict=True):
        se = np.sqrt(incidence.variance)
        columns |= {
            cause: incidence.estimate,
            f"{cause}_se": se,
            f"{cause}_lower": incidence.estimate - z * se,
            f"{cause}_upper": incidence.estimate + z * se,
        }
    return columns
