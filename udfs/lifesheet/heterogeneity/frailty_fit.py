"""Maximum likelihood for the frailty models, with no starting values."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from operator import attrgetter
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.frames import DataFrame, Tabular, rows_frame
from lifesheet.heterogeneity.deaths import Deaths
from lifesheet.heterogeneity.frailty import Frailty
from lifesheet.heterogeneity.statistics import FRAILTY_STATISTICS, statistic_rows
from lifesheet.minimum import settle

LIKELIHOODS = ("poisson", "normal")
ADULT_AGE = 30

# The search is over the logarithms of the rate at the central age, of beta, and of the selection v H at
# that age. Alpha and the variance themselves lie along a long curved ridge.
_BOUNDS = np.array([(-30.0, 5.0), (math.log(1e-3), 0.0), (-25.0, 25.0)])
_BETAS = np.log([0.04, 0.07, 0.1, 0.14, 0.2, 0.3])
_SELECTIONS = (-8.0, -5.0, -3.0, -1.0, 1.0, 4.0, 8.0, 12.0)
# Twice the gain in log-likelihood that is significant at 5% for a parameter on its boundary.
_SIGNIFICANT = 2.706
_NO_GAIN = 1e-4
# Slopes come from differences of the fourth order over this step, which is wide enough to lose few digits.
_STEP = 1e-3
_STENCIL = {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}
# The search stays this far inside the bounds, so that a step for a slope is still a model.
_MARGIN = 2.5 * _STEP


@dataclass(frozen=True)
class FrailtyFit(Tabular, shown="model.distribution model.alpha model.beta model.variance converged"):
    """A fitted model. A standard error is None where the data do not determine one.

    `deviance` is the Poisson one under either likelihood. `lr_statistic` is twice the gain in Poisson
    log-likelihood over plain Gompertz, and None for the normal likelihood. `note` is any caution.
    """

    model: Frailty
    likelihood: str
    alpha_se: float | None
    beta_se: float | None
    variance_se: float | None
    loglik: float
    deviance: float
    lr_statistic: float | None
    min_age: int
    max_age: int
    converged: bool
    note: str

    @property
    def aic(self) -> float:
        return 6 - 2 * self.loglik

    def to_frame(self) -> DataFrame:
        """The rows of FRAILTY_FIT."""
        return rows_frame(frailty_rows(self))


@checked
def fit_frailty(
    data: Deaths,
    distribution: str = "gamma",
    *,
    likelihood: str = "poisson",
    min_age: float | None = ADULT_AGE,
    max_age: float | None = None,
    timing: str = "start",
) -> FrailtyFit:
    """Fit Gompertz mortality with "gamma" or "inverse_gaussian" frailty to one cohort's adult ages.

    Under the "poisson" likelihood, deaths are Poisson with mean exposure x the cohort's rate. Under the
    "normal" one (Su and Sherris, 2011, equation 27), the observed rate is normal with variance
    Var(z) x force^2 / exposure, which takes all the randomness of deaths for a spread of frailty.
    """
    likelihood = require_choice("likelihood", likelihood, LIKELIHOODS)
    data = data.between(min_age, max_age)
    if np.count_nonzero(data.deaths) < 5:
        raise InputError("data has deaths at fewer than five of the ages fitted. Widen min_age and max_age.")
    search = _Search(data, distribution, timing, likelihood)
    best, converged = search.best()
    model, gain, notes = search.model(best), None, []
    if likelihood == "poisson":
        plain, plain_converged = search.minimum(np.array([best[0], math.log(0.1)]))
        gain = max(2 * (search.loss(plain) - search.loss(best)), 0.0)
        if gain < _NO_GAIN:
            best, model, converged, gain = plain, search.model(plain), plain_converged, 0.0
        if gain < _SIGNIFICANT:
            notes.append("These data do not show heterogeneity: plain Gompertz fits about as well.")
    if np.isclose(best[1], _BOUNDS[1], atol=2 * _MARGIN).any():
        converged = False
        notes = ["Mortality does not rise like Gompertz's over these ages. Change min_age and max_age."]
    alpha_se, beta_se, variance_se = search.standard_errors(best)
    if not notes and (variance_se is None or variance_se > model.variance):
        notes.append("These data fix the cohort's rates, but hardly the variance of frailty at birth.")
    return FrailtyFit(
        model,
        likelihood,
        alpha_se,
        beta_se,
        variance_se,
        search.loglik(model),
        _deviance(data.deaths, data.exposure * model.rate(data.age)),
        gain,
        int(data.age[0]),
        int(data.age[-1]),
        converged,
        " ".join(notes),
    )


class _Search:
    """The likelihood at a point of the search. A point without its third value is plain Gompertz."""

    def __init__(self, data: Deaths, distribution: str, timing: str, likelihood: str) -> None:
        self._data, self._poisson = data, likelihood == "poisson"
        self._kind = Frailty(distribution, 1, 1, 0, timing)
        self._centre = max(float(np.average(data.age, weights=data.deaths)), 1.0)

    def model(self, point: FloatArray) -> Frailty:
        level, beta = math.exp(point[0]), math.exp(point[1])
        selection = math.exp(point[2]) if len(point) > 2 else 0.0
        thinning = 1 + selection if self._kind.distribution == "gamma" else math.sqrt(1 + 2 * selection)
        alpha = level * thinning * math.exp(-beta * self._centre)
        variance = selection * beta / (alpha * math.expm1(beta * self._centre))
        return Frailty(self._kind.distribution, alpha, beta, variance, self._kind.timing)

    def _moments(self, model: Frailty) -> tuple[FloatArray, FloatArray]:
        """The mean and standard deviation of each observed rate."""
        rate, exposure = model.rate(self._data.age), self._data.exposure
        if self._poisson:
            return rate, np.sqrt(rate / exposure)
        return rate, rate * model.variation(self._data.age) / np.sqrt(exposure)

    def loglik(self, model: Frailty) -> float:
        deaths, exposure = self._data.deaths, self._data.exposure
        rate, sd = self._moments(model)
        if self._poisson:
            factorials = sum(math.lgamma(count + 1) for count in deaths)
            return float(deaths @ np.log(rate * exposure) - rate @ exposure) - factorials
        return -float(np.sum(np.log(2 * np.pi * sd**2) + ((deaths / exposure - rate) / sd) ** 2)) / 2

    def loss(self, point: FloatArray) -> float:
        """Minus the log-likelihood, but for a constant."""
        model = self.model(point)
        if self._poisson:
            return _deviance(self._data.deaths, self._data.exposure * model.rate(self._data.age)) / 2
        return -self.loglik(model)

    def best(self) -> tuple[FloatArray, bool]:
        """The best of the minima reached from the best start at each of several selections."""
        starts: dict[float, list[FloatArray]] = {selection: [] for selection in _SELECTIONS}
        for selection, beta in product(_SELECTIONS, _BETAS):
            point = np.array([-4.0, beta, selection])
            expected = self._data.exposure @ self.model(point).rate(self._data.age)
            point[0] = np.clip(point[0] + math.log(self._data.deaths.sum() / expected), *_BOUNDS[0])
            starts[selection].append(point)
        rough = [_minimum(self.loss, min(points, key=self.loss), 1e-2)[0] for points in starts.values()]
        return self.minimum(min(rough, key=self.loss))

    def minimum(self, start: FloatArray) -> tuple[FloatArray, bool]:
        near, converged = _minimum(self.loss, start)
        point, settled = settle(self._with_gradient, near, *_inner_bounds(len(near)).T)
        return point, converged or settled

    def _with_gradient(self, point: FloatArray) -> tuple[float, FloatArray]:
        rate, sd = self._moments(self.model(point))
        errors = (self._data.deaths / self._data.exposure - rate) / sd
        by_rate, by_spread = _slopes(lambda at: np.log(self._moments(self.model(at))), point).swapaxes(0, 1)
        gradient = -by_rate @ (errors * rate / sd)
        return self.loss(point), gradient if self._poisson else gradient + by_spread @ (1 - errors**2)

    def standard_errors(self, point: FloatArray) -> list[float | None]:
        """Of alpha, beta and the variance, from the expected information."""
        rate, sd = self._moments(self.model(point))
        by_rate, by_spread = _slopes(lambda at: np.log(self._moments(self.model(at))), point).swapaxes(0, 1)
        scores = np.hstack([by_rate * rate / sd, by_spread * (0 if self._poisson else 2**0.5)])
        gradients = _slopes(lambda at: floats(attrgetter("alpha", "beta", "variance")(self.model(at))), point)
        if not np.isfinite(scores).all():
            return [None, None, None]
        _, sizes, directions = np.linalg.svd(scores.T, full_matrices=False)
        if sizes[-1] < 1e-8 * sizes[0]:
            return [None, None, None]
        errors = np.linalg.norm(directions @ gradients / sizes[:, None], axis=0)
        return [float(error) or None for error in errors]


def _slopes(function: Callable[[FloatArray], FloatArray], point: FloatArray) -> FloatArray:
    """The derivatives in each coordinate, along the first axis."""
    values = [[function(point + steps * shift) for shift in _STEP * np.eye(len(point))] for steps in _STENCIL]
    return floats(np.tensordot(list(_STENCIL.values()), values, 1) / _STEP)


def _inner_bounds(count: int) -> FloatArray:
    return floats(_BOUNDS + np.array([_MARGIN, -_MARGIN]))[:count]


def _minimum(
    loss: Callable[[FloatArray], float], start: FloatArray, tolerance: float = 1e-7
) -> tuple[FloatArray, bool]:
    from scipy.optimize import minimize

    bounds = _inner_bounds(len(start))
    point, converged = np.clip(start, *bounds.T), False
    # A simplex can collapse short of the minimum, so start afresh until that gains nothing.
    for _ in range(8):
        inward = np.where(point > bounds.mean(axis=1), -1, 1) * np.array([0.05, 0.1, 1.0])[: len(start)]
        simplex = np.vstack([point, point + np.diag(inward)])
        before = loss(point)
        gap = tolerance * max(1, abs(before) * 1e-3)
        found = minimize(
            loss,
            point,
            method="Nelder-Mead",
            bounds=[(low, high) for low, high in bounds],
            options={
                "initial_simplex": simplex,
                "xatol": 10 * tolerance**0.5,
                "fatol": gap / 100,
                "maxfev": 1500,
            },
        )
        point, converged = found.x, bool(found.success and before - found.fun < gap)
        if converged or tolerance > 1e-3:
            break
    return point, converged


def _deviance(deaths: FloatArray, expected: FloatArray) -> float:
    ratio = np.where(deaths > 0, deaths, expected) / expected
    return 2 * float(np.sum(deaths * np.log(ratio) - deaths + expected))


def frailty_rows(fit: FrailtyFit) -> list[list[Any]]:
    """A fit as it spills: parameter, value and se."""
    model = fit.model
    rows: list[list[Any]] = [["parameter", "value", "se"]]
    rows += [[key, getattr(model, key), getattr(fit, f"{key}_se")] for key in ("alpha", "beta", "variance")]
    rows += [["distribution", model.distribution, None], ["timing", model.timing, None]]
    rows += [[*row, None] for row in statistic_rows(fit, FRAILTY_STATISTICS)]
    return [["" if cell is None else cell for cell in row] for row in rows]
