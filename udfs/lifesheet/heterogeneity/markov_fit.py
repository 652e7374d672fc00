"""Weighted least squares for the Markov ageing model, with no starting values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.frames import DataFrame, Tabular, rows_frame
from lifesheet.heterogeneity.deaths import Deaths
from lifesheet.heterogeneity.markov import Band, MarkovAgeing, cohort_rates, rate_gradients
from lifesheet.heterogeneity.statistics import MARKOV_STATISTICS, statistic_rows
from lifesheet.minimum import settle
from lifesheet.tables import MortalityTable, Table, as_table

CRITERIA = ("absolute", "relative")
MOST_DEVELOPMENTAL = 10
MOST_BANDS = 10

_PAPER_DEVELOPMENTAL = 4
# The age at which the average life reaches the last state, in each start of the search.
_LIFESPANS = (95.0, 125.0, 75.0)
_STEP = 1e-6
_ROUND = 20
_MOST_ROUNDS = 15
# Newton's method takes over when a round of steps adds less than this share of what is still unexplained.
_STALLED = 2e-3
_EXACT = 1e-12
# Data hardly tell one developmental state from another. Of fits that are all but equal, the one nearest
# the start is taken: a unit of squared distance from it costs this share of what is unexplained.
_PULL = 1e-4
_POOR = 0.1


@dataclass(frozen=True)
class MarkovFit(Tabular, shown="model.states min_age max_age r_squared converged"):
    """A fitted model.

    `sse` and `r_squared` are Su and Sherris' (2011, equations 35 to 37) under either criterion.
    `mean_error` is the mean of |fitted q / q - 1|, weighted by deaths.
    """

    model: MarkovAgeing
    criterion: str
    sse: float
    r_squared: float
    mean_error: float
    min_age: int
    max_age: int
    converged: bool

    @property
    def note(self) -> str:
        """A caution, where R squared would hide a poor fit."""
        if self.mean_error < _POOR:
            return ""
        return (
            f"The fit misses the rates by {self.mean_error:.0%} on average. "
            "Unless deaths are few, try more states or the other criterion."
        )

    def to_frame(self) -> DataFrame:
        """The rows of MARKOV_FIT."""
        return rows_frame(markov_rows(self))


@checked
def fit_markov(
    data: Deaths | Table,
    *,
    states: int = 100,
    developmental: int | None = None,
    bands: Sequence[Band] = (),
    criterion: str = "absolute",
    min_age: float | None = None,
    max_age: float | None = None,
) -> MarkovFit:
    """Fit the model to one cohort's probabilities of death.

    The "absolute" criterion is the sum of s (q - fitted q)^2, s being observed survival through each age
    (Su and Sherris, 2011, equation 32). The "relative" one takes the logarithms of the rates, so that
    young ages count as much as old. There are four `developmental` states if the ages start at 0, else
    none. The `bands` give the states that have a background rate of their own to fit.
    """
    if not isinstance(data, Deaths | MortalityTable | str | Integral):
        raise InputError(
            "data is neither deaths nor a table. Give Deaths(age, deaths, exposure), or a table."
        )
    data = data if isinstance(data, Deaths) else as_table(data, "data")
    criterion = require_choice("criterion", criterion, CRITERIA)
    first_age, observed = _observed(data, min_age, max_age)
    if developmental is None:
        developmental = 0 if first_age else _PAPER_DEVELOPMENTAL
    if not 0 <= developmental <= MOST_DEVELOPMENTAL or len(bands) > MOST_BANDS:
        raise InputError(
            f"a fit takes 0 to {MOST_DEVELOPMENTAL} developmental states and {MOST_BANDS} bands."
        )
    if developmental and first_age:
        raise InputError(
            f"developmental states need rates from birth, and these start at age {first_age}. Give 0 for "
            "them."
        )
    needed = 5 + 2 * developmental + len(bands)
    if np.count_nonzero(observed) < needed:
        raise InputError(
            f"data has deaths at {np.count_nonzero(observed)} of the ages fitted, and this model needs "
            f"{needed}. "
            "Give more ages, or fewer developmental states and bands."
        )
    shape = MarkovAgeing(1, 0, 0, 0, states, [1] * developmental, [0] * developmental, bands)
    search = _Search(shape, first_age, observed, criterion)
    point, converged = search.best()
    model = search.model(point)
    survival = np.cumprod(1 - observed)
    errors = observed - cohort_rates([model], first_age + len(observed))[0, first_age:]
    sse, total = float(survival @ errors**2), float(survival @ (observed - observed.mean()) ** 2)
    mean_error = float(survival @ np.abs(errors) / (survival @ observed))
    last_age = first_age + len(observed) - 1
    return MarkovFit(model, criterion, sse, 1 - sse / total, mean_error, first_age, last_age, converged)


def _observed(
    data: Deaths | MortalityTable, min_age: float | None, max_age: float | None
) -> tuple[int, FloatArray]:
    """The first age and the rates to fit. A rate of 1 closes a table, and is not an observation."""
    table = data.between(min_age, max_age).table() if isinstance(data, Deaths) else data
    table.require_ultimate("a Markov fit")
    if table.is_generational:
        raise InputError(
            f"{table.name} is a grid by calendar year. Give the birth_year of the cohort to fit."
        )
    kept = (table.ages >= (min_age or 0)) & (table.ages <= (math.inf if max_age is None else max_age))
    rates = table.qx[kept]
    rates = rates[np.logical_and.accumulate(rates < 1)]
    if len(rates) < 2 or np.ptp(rates) == 0:
        raise InputError(
            "data has no rates that change with age in the ages fitted. Widen min_age and max_age."
        )
    return int(table.ages[kept][0]), rates


class _Search:
    """A point is: log ageing; the logs of the ageing part of the death rate in the last state and of its
    growth over all the states; gamma and the bands'; log developmental ageing; developmental death.
    """

    def __init__(self, shape: MarkovAgeing, first_age: int, observed: FloatArray, criterion: str) -> None:
        self._shape, self._first_age, self._observed = shape, first_age, observed
        self._relative = criterion == "relative"
        self._weights = np.sqrt(np.cumprod(1 - observed)) * (observed > 0 if self._relative else 1)
        self._target = self._scale(observed)
        self._weights /= np.linalg.norm(self._weights * (self._target - self._target[observed > 0].mean()))
        self._early, self._backgrounds = len(shape.developmental_ageing), 1 + len(shape.bands)
        pace = math.log(shape.states / 100)
        limits = [(pace - 2, pace + 1.5), (-10, 3.5), (-2, 4)] + [(0, 1)] * self._backgrounds
        limits += [(-3, 3)] * self._early + [(0, 10)] * self._early
        self._bounds = np.array(limits, dtype=np.float64).T
        self._anchor = self._start(_LIFESPANS[0])
        self._pulled = np.arange(len(limits)) > 3

    def _scale(self, rates: FloatArray) -> FloatArray:
        return np.log(np.maximum(rates, 1e-12)) if self._relative else rates

    def model(self, point: FloatArray) -> MarkovAgeing:
        ageing, last_rate, growth = np.exp(point[:3]).tolist()
        gammas, log_ageing, death = np.split(point[3:], np.cumsum([self._backgrounds, self._early]))
        return replace(
            self._shape,
            ageing=ageing,
            alpha=last_rate * math.exp(-growth),
            beta=growth / self._shape.states,
            gamma=float(gammas[0]),
            developmental_ageing=np.exp(log_ageing).tolist(),
            developmental_death=death.tolist(),
            bands=[
                replace(band, gamma=g) for band, g in zip(self._shape.bands, gammas[1:].tolist(), strict=True)
            ],
        )

    def _residuals(self, *points: FloatArray) -> FloatArray:
        rates = cohort_rates([self.model(point) for point in points], self._first_age + len(self._observed))
        residuals: FloatArray = self._weights * (self._scale(rates[:, self._first_age :]) - self._target)
        return residuals

    def _loss(self, point: FloatArray) -> tuple[float, FloatArray]:
        """What is unexplained, with the pull, and its exact gradient."""
        model, first, early = self.model(point), self._first_age, self._early
        rates = cohort_rates([model], first + len(self._observed))[0, first:]
        errors = self._weights * (self._scale(rates) - self._target)
        by_rate = 2 * errors * self._weights / (np.maximum(rates, 1e-12) if self._relative else 1)
        by_ageing, by_death = rate_gradients(model, np.append(np.zeros(first), by_rate))
        states = np.arange(early + 1, model.states + 1)
        band = np.zeros(len(states), dtype=np.int64)
        for number, each in enumerate(model.bands, 1):
            band[(states >= each.first) & (states <= each.last)] = number
        by_level = by_death[early:] * model.alpha * np.exp(model.beta * states)
        gradient = [
            model.ageing * by_ageing[early:].sum(),
            by_level.sum(),
            model.beta * by_level @ (states - model.states),
            *np.bincount(band, by_death[early:], self._backgrounds),
            *(by_ageing[:early] * floats(model.developmental_ageing)),
            *by_death[:early],
        ]
        away, unexplained = (point - self._anchor) * self._pulled, float(errors @ errors)
        distance, strength = float(away @ away), _PULL * unexplained
        return unexplained + strength * distance, floats(gradient) * (
            1 + _PULL * distance
        ) + 2 * strength * away

    def _residual(self, point: FloatArray) -> FloatArray:
        return floats(self._residuals(point)[0])

    def _jacobian(self, point: FloatArray) -> FloatArray:
        residuals = self._residuals(point, *(point + _STEP * np.eye(len(point))))
        jacobian: FloatArray = (residuals[1:] - residuals[0]).T / _STEP
        return jacobian

    def _start(self, lifespan: float) -> FloatArray:
        """The point whose cohort grows like a Gompertz line through the older half of the ages."""
        observed = self._observed
        ages = np.flatnonzero(observed)[np.count_nonzero(observed) // 2 :]
        weights = np.sqrt(np.cumprod(1 - observed) * observed)[ages]
        slope, level = np.polyfit(self._first_age + ages, np.log(observed[ages]), 1, w=weights)
        background = observed[observed > 0].min() / 2
        first_year = [(1.0, 3 * observed[0])] + [(0.0, background)] * self._early
        point = [math.log(self._shape.states / lifespan), level + slope * lifespan]
        point += [math.log(max(slope, 0.01) * lifespan), *[background] * self._backgrounds]
        point += [first_year[state][part] for part in (0, 1) for state in range(self._early)]
        return np.clip(point, self._bounds[0] + 1e-9, self._bounds[1] - 1e-9)

    def _improved(self, point: FloatArray) -> tuple[FloatArray, float, bool]:
        """The point after a round of steps, the share unexplained there, and whether it is a minimum."""
        from scipy.optimize import least_squares

        found = least_squares(
            self._residual,
            point,
            self._jacobian,
            bounds=(self._bounds[0], self._bounds[1]),
            x_scale="jac",
            ftol=1e-7,
            gtol=1e-15,
            max_nfev=_ROUND,
        )
        return found.x, 2 * float(found.cost), bool(found.success)

    def best(self) -> tuple[FloatArray, bool]:
        tried = [self._improved(self._start(lifespan)) for lifespan in _LIFESPANS]
        point, unexplained, settled = min(tried, key=lambda found: found[1])
        for _ in range(_MOST_ROUNDS):
            if settled or unexplained < _EXACT:
                break
            before = unexplained
            point, unexplained, settled = self._improved(point)
            settled = settled or before - unexplained < _STALLED * before
        if unexplained < _EXACT:
            return point, True
        return self._exact(point, unexplained) if settled else point, settled

    def _exact(self, near: FloatArray, size: float) -> FloatArray:
        """Newton's method, in units of each parameter that would by themselves double the loss."""
        unit = np.minimum(np.sqrt(size / ((self._jacobian(near) ** 2).sum(axis=0) + 1e-300)), 1)

        def loss(scaled: FloatArray) -> tuple[float, FloatArray]:
            value, gradient = self._loss(scaled * unit)
            return value / size, gradient * unit / size

        scaled, _ = settle(loss, near / unit, self._bounds[0] / unit, self._bounds[1] / unit, reach=100)
        return floats(unit * scaled)


def markov_rows(fit: MarkovFit) -> list[list[Any]]:
    """A fit as it spills: parameter and value."""
    model = fit.model
    rows: list[list[Any]] = [["parameter", "value"], ["lambda", model.ageing]]
    rows += [[key, getattr(model, key)] for key in ("alpha", "beta", "gamma", "states")]
    for state, rates in enumerate(zip(model.developmental_ageing, model.developmental_death, strict=True), 1):
        rows += [[f"lambda_{state}", rates[0]], [f"q_{state}", rates[1]]]
    rows += [[f"gamma_{band.first}_{band.last}", band.gamma] for band in model.bands]
    return rows + statistic_rows(fit, MARKOV_STATISTICS)
