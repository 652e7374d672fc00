"""ARIMA models of an index, by exact maximum likelihood, and the choice of an order."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lifesheet import notices
from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.minimum import approach, settle
from lifesheet.projection import arma
from lifesheet.projection.differenced import Differenced, bridged
from lifesheet.projection.threads import one_thread

MOST_TERMS = 5
MOST_DIFFERENCES = 2
LONGEST_SERIES = 1_000
# The 5% point of the KPSS statistic for level stationarity (Kwiatkowski et al. 1992, Table 1).
_KPSS_CRITICAL = 0.463
# A model with a root nearer the unit circle than this is not offered (Hyndman and Khandakar 2008).
_SMALLEST_ROOT = 1.01
_NEAR_UNIT_ROOT = 1.005
_LARGEST_PARTIAL = 0.9999
# Models whose BIC agree to this many places are tied, and stand in the order in which they were tried.
_BIC_PLACES = 6
_ORDER = re.compile(
    r"(?:arima)?\s*\(?\s*(\d{1,3})\s*[,; ]\s*(\d{1,3})\s*[,; ]\s*(\d{1,3})\s*\)?"
    r"\s*(?:(with|no|without)\s+(?:drift|mean))?"
)


@dataclass(frozen=True)
class ArimaOrder:
    """(p, d, q), and whether the differenced series has a mean: a drift when d is 1."""

    p: int
    d: int
    q: int
    constant: bool

    @classmethod
    def parse(cls, text: str, argument: str = "order") -> Self:
        """From "0,2,2" or "1,1,0 no drift". There is a constant when d is below 2, unless it says not."""
        match = _ORDER.fullmatch(text.strip().casefold())
        if match is None:
            raise InputError(f'{argument} "{text}" is not known. Use rwd, auto, or an order such as "0,2,2".')
        p, d, q = map(int, match.groups()[:3])
        if p + q > MOST_TERMS or d > MOST_DIFFERENCES:
            raise InputError(
                f'{argument} "{text}" is too large. Keep p + q to {MOST_TERMS} and d to {MOST_DIFFERENCES}.'
            )
        if d == MOST_DIFFERENCES and match[4] == "with":
            raise InputError(f'{argument} "{text}" would be a quadratic trend. Leave out the drift.')
        return cls(p, d, q, d < MOST_DIFFERENCES and match[4] in (None, "with"))

    def __str__(self) -> str:
        without = "" if self.constant else (" no mean", " no drift", "")[self.d]
        return f"{self.p},{self.d},{self.q}{without}"

    @property
    def coefficients(self) -> int:
        return self.p + self.q + self.constant


@dataclass(frozen=True)
class Arima:
    """w(t) = sum of ar_i w(t - i) + e(t) + sum of ma_j e(t - j), w being the d-th difference less `drift`.

    `sigma2` is the variance of e, with a degree of freedom taken off for each coefficient, as in R.
    """

    order: ArimaOrder
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    drift: float
    sigma2: float
    loglik: float
    bic: float
    converged: bool = True

    def cholesky(self, length: int) -> FloatArray:
        """The lower factor of the covariance of `length` values of w, for a `sigma2` of 1."""
        return arma.cholesky(floats(self.ar), floats(self.ma), length)


@one_thread()
@checked
def fit_arima(series: ArrayLike, order: ArimaOrder | str, weights: ArrayLike | None = None) -> Arima:
    """The model of a given order, by the exact Gaussian likelihood of the differenced series.

    `weights` has one from 0 to 1 for each value. A value of weight 0 is missing.
    """
    order = ArimaOrder.parse(order) if isinstance(order, str) else order
    values, shares = _checked(series, weights)
    if sum(shares) < (needed := _values_needed(order)):
        raise InputError(
            f"ARIMA({order}) needs an index of at least {needed} values, and this has {sum(shares):g}. "
            "Use a smaller order, or more years."
        )
    fit = _fit(values, shares, order)
    if not fit.converged:
        notices.warn(
            f"The index does not determine the coefficients of ARIMA({order}), so another computer may "
            "find others. Use a smaller order, or one that ARIMA_SELECT offers."
        )
    return fit


@one_thread()
@checked
def select_arima(
    series: ArrayLike,
    differences: int | None = None,
    max_terms: int = MOST_TERMS,
    weights: ArrayLike | None = None,
) -> tuple[Arima, ...]:
    """Models with p + q up to `max_terms`, best BIC first (Hyndman and Khandakar 2008, not stepwise).

    Unless given, d is the number of differences after which the KPSS test at 5% accepts stationarity.
    `weights` are as in `fit_arima`.
    """
    values, shares = _checked(series, weights)
    count = sum(shares)
    if count < 10:
        raise InputError(f"choosing an order needs 10 values of the index, and it has {count:g}. Use rwd.")
    if differences is not None and not 0 <= differences <= MOST_DIFFERENCES:
        raise InputError(f"d {differences} is not 0, 1 or 2. Correct it, or leave it out.")
    if not 0 <= max_terms <= MOST_TERMS:
        raise InputError(f"max_terms {max_terms} is out of range. Give 0 to {MOST_TERMS}.")
    d = _differences(floats(values), floats(shares)) if differences is None else differences
    most = min(max_terms, int(count // 3))
    orders = [
        ArimaOrder(p, d, q, constant)
        for p in range(most + 1)
        for q in range(min(most, max_terms - p) + 1)
        for constant in ((True, False) if d < MOST_DIFFERENCES else (False,))
    ]
    fits = [_fit(values, shares, order, to_offer=True) for order in orders if count >= _values_needed(order)]
    offered = (fit for fit in fits if fit.converged and _smallest_root(fit.ar, fit.ma) >= _SMALLEST_ROOT)
    return tuple(sorted(offered, key=lambda fit: round(fit.bic, _BIC_PLACES)))


def _checked(series: ArrayLike, weights: ArrayLike | None) -> tuple[tuple[float, ...], tuple[float, ...]]:
    values = floats(series)
    if values.ndim != 1 or not np.isfinite(values).all():
        raise InputError("the index is not one run of numbers. Give a value for each year.")
    if len(values) > LONGEST_SERIES:
        raise InputError(
            f"the index has {len(values):,} values; the limit is {LONGEST_SERIES:,}. Shorten it."
        )
    shares = np.ones(len(values)) if weights is None else floats(weights)
    if shares.shape != values.shape or not ((shares >= 0) & (shares <= 1)).all():
        raise InputError("weights does not match the index. Give a weight from 0 to 1 for each value.")
    return tuple(values.tolist()), tuple(shares.tolist())


def _values_needed(order: ArimaOrder) -> int:
    return order.d + order.coefficients + 2


def _is_constant(values: FloatArray, series: FloatArray) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(series).max())


def is_straight(series: FloatArray) -> bool:
    """Whether an index changes by the same amount every year."""
    return _is_constant(np.diff(series), series)


def kpss_statistic(values: FloatArray) -> float:
    """For level stationarity, with Bartlett weights. Importing statsmodels' would outlast the search."""
    errors, lags = values - values.mean(), int(3 * np.sqrt(len(values)) / 13)
    covariances = ((1 - lag / (lags + 1)) * errors[lag:] @ errors[:-lag] for lag in range(1, lags + 1))
    return float(np.sum(np.cumsum(errors) ** 2) / len(values) / (errors @ errors + 2 * sum(covariances)))


def _differences(series: FloatArray, weights: FloatArray) -> int:
    kept = np.flatnonzero(weights)
    series = weights * series + (1 - weights) * bridged(series, floats(weights == weights.max()))
    for d in range(MOST_DIFFERENCES):
        values = np.diff(series[kept[0] : kept[-1] + 1], d)
        if _is_constant(values, series) or kpss_statistic(values) <= _KPSS_CRITICAL:
            return d
    return MOST_DIFFERENCES


def _smallest_root(ar: ArrayLike, ma: ArrayLike) -> float:
    inverse_roots = np.concatenate([np.roots([1, *-floats(ar)]), np.roots([1, *floats(ma)])])
    return 1 / float(np.abs(inverse_roots).max(initial=1e-9))


class _Search:
    """The search for one order. Its partial autocorrelations are the tanh of free values."""

    def __init__(self, series: Differenced, order: ArimaOrder) -> None:
        self.likelihood, self._p, self._q = arma.Likelihood(series, order.p), order.p, order.q
        self._length = len(series.values)

    def _loss(self, ar: FloatArray, ma: FloatArray) -> tuple[float, list[float]]:
        found = self.likelihood.profile(ar, ma)
        if found is None or not math.isfinite(found.loglik):
            return 1e6, [0.0] * (len(ar) + len(ma))
        return -found.loglik / self._length, (found.gradient / -self._length).tolist()

    def _rough_loss(self, free: FloatArray) -> tuple[float, FloatArray]:
        ar, ma = (arma.Stationary(part, _LARGEST_PARTIAL) for part in (free[: self._p], free[self._p :]))
        value, gradient = self._loss(ar.terms, -ma.terms)
        return value, floats(
            ar.gradient(gradient[: self._p]) + ma.gradient([-g for g in gradient[self._p :]])
        )

    def _exact_loss(self, point: FloatArray) -> tuple[float, FloatArray]:
        ar = arma.Stationary(point[: self._p])
        value, gradient = self._loss(ar.terms, point[self._p :])
        return value, floats(ar.gradient(gradient[: self._p]) + gradient[self._p :])

    def best(self, to_offer: bool) -> tuple[FloatArray, FloatArray, bool]:
        """The AR and MA terms at the maximum that is reached from white noise, and whether it is reached.

        The last steps are in the MA terms themselves: the maximum is often on their unit circle, which
        no free value reaches. A model `to_offer` is spared them if it ends too near that circle.
        """
        p, free = self._p, np.zeros(self._p + self._q)
        if not len(free):
            return free, free, True
        free = np.arctanh(_LARGEST_PARTIAL * np.tanh(approach(self._rough_loss, free)))
        ar, ma = arma.Stationary(free[:p]).terms, -arma.Stationary(free[p:]).terms
        if to_offer and _smallest_root(ar, ma) < _NEAR_UNIT_ROOT:
            return ar, ma, False
        bound = np.append(np.full(p, np.arctanh(_LARGEST_PARTIAL)), np.full(self._q, np.inf))
        point, converged = settle(self._exact_loss, np.append(free[:p], ma), -bound, bound, reach=0.25)
        ar, ma = arma.Stationary(point[:p]).terms, arma.invertible(point[p:])
        # Unit roots on both sides cancel, and leave a ridge on which rounding decides.
        return ar, ma, converged and max(_smallest_root(ar, ()), _smallest_root((), ma)) >= _NEAR_UNIT_ROOT


@lru_cache(maxsize=512)
def _fit(
    series: tuple[float, ...], weights: tuple[float, ...], order: ArimaOrder, *, to_offer: bool = False
) -> Arima:
    differenced = Differenced.of(floats(series), order.d, order.constant, floats(weights))
    search, found = _Search(differenced, order), None
    if not _is_constant(differenced.values, floats(series)):
        with np.errstate(all="ignore"):
            ar, ma, converged = search.best(to_offer)
        found = search.likelihood.profile(ar, ma)
    if found is None:
        raise InputError("the index has no random variation, so no ARIMA model can be fitted to it. Use rwd.")
    bic = float((order.coefficients + 1) * np.log(differenced.count) - 2 * found.loglik)
    sigma2 = found.squares / (differenced.count - order.coefficients)
    terms = tuple(ar.tolist()), tuple(ma.tolist())
    return Arima(order, *terms, found.mean, sigma2, found.loglik, bic, converged)
