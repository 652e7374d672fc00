"""The exact Gaussian likelihood of an ARMA process and its gradient, in time linear in the series.

With the AR and MA filters as triangular matrices, AR w = MA e + s. The vector s is what the time before
the series leaves in its first max(p, q) values, and its covariance solves a Lyapunov equation.
"""

import math
from dataclasses import dataclass
from operator import mul

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.projection.differenced import Differenced


@dataclass(frozen=True, eq=False)
class Profile:
    """The log-likelihood at its best mean and variance, with its gradient in the AR and then MA terms."""

    loglik: float
    gradient: FloatArray
    mean: float
    squares: float


class _Start:
    """The covariance of s."""

    def __init__(self, ar: FloatArray, ma: FloatArray) -> None:
        from scipy.linalg.lapack import dgesv

        self.size = size = max(len(ar), len(ma), 1)
        self._transition = np.eye(size, k=1)
        self._transition[: len(ar), 0] = ar
        self._impulse = self._transition[:, 0].copy()
        self._impulse[: len(ma)] += ma
        system = -(self._transition[:, None, :, None] * self._transition[:, None]).reshape(size**2, -1)
        system.ravel()[:: size**2 + 1] += 1
        *self._factors, solution, _ = dgesv(system, (self._impulse[:, None] * self._impulse).ravel())
        self.covariance: FloatArray = solution.reshape(size, size)

    def gradients(self, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Of half the sum of `weights` times the covariance, in the AR terms and in the MA terms."""
        from scipy.linalg.lapack import dgetrs

        adjoint = dgetrs(*self._factors, weights.ravel(), trans=1)[0].reshape(weights.shape)
        by_impulse = adjoint @ self._impulse
        return by_impulse + adjoint @ (self._transition @ self.covariance[0]), by_impulse


class Likelihood:
    """Of one differenced series, for any coefficients with up to `p` AR terms."""

    def __init__(self, series: Differenced, p: int) -> None:
        self._series, self._shocks = series, len(series.years)
        self._constant = series.regressors.shape[1] > self._shocks
        # Taken out first, so that a drift far larger than the noise costs no digits.
        self._centre = float(series.values.mean()) * self._constant
        self._columns = np.column_stack([series.regressors, series.values - self._centre])
        padded = np.vstack([np.zeros((p, self._columns.shape[1])), self._columns])
        lagged = [padded[p - lag : len(padded) - lag] for lag in range(1, p + 1)]
        self._lagged = floats(lagged).reshape(p, self._columns.size)
        self._prior = np.diag(np.append(series.precision, 0))
        self._powers = floats([1] * self._shocks + [0] * self._constant + [series.count])
        self._roots = np.sqrt(self._powers)

    def profile(self, ar: FloatArray, ma: FloatArray) -> Profile | None:
        """None where rounding leaves the covariance singular."""
        from scipy.linalg.lapack import dgesv, dpotrf, dtbtrs, dtrtri

        (length, width), start = self._columns.shape, _Start(ar, ma)
        band = np.empty((len(ma) + 1, length), order="F")
        band[1:] = ma[:, None]
        filtered = np.eye(length, width + start.size, width, order="F")
        filtered[:, :width] = self._columns - (ar @ self._lagged).reshape(length, width)
        filtered = dtbtrs(band, filtered, "L", "N", "U", overwrite_b=1)[0]
        raw, echo = filtered[:, :width], filtered[:, width:]
        gram = echo.T @ echo
        inflation = start.covariance @ gram
        inflation.ravel()[:: start.size + 1] += 1
        factors, _, gain, singular = dgesv(inflation, start.covariance)
        absorbed = echo @ gain
        smoothed = raw - absorbed @ (echo.T @ raw)
        lower, indefinite = dpotrf(raw.T @ smoothed + self._prior, lower=1)
        if singular or indefinite:
            return None
        count, root = self._series.count, float(lower[-1, -1])
        loglik = -count / 2 * (math.log(2 * math.pi / count) + 1) - self._powers @ np.log(lower.diagonal())
        loglik -= math.log(abs(math.prod(factors.diagonal().tolist()))) / 2
        # Each column of `mixing` combines the columns into a series whose sum of squares is in the loglik.
        inverse = dtrtri(lower, lower=1)[0]
        mixing = inverse.T * self._roots
        raw[:] = smoothed @ mixing
        back = dtbtrs(band, np.concatenate([raw, absorbed], axis=1), "L", "T", "U")[0]
        early = echo.T @ raw
        by_ar, by_ma = start.gradients(early @ early.T + gram @ gain @ gram - gram)
        by_ar = by_ar[: len(ar)] + self._lagged @ (back[:, :width] @ mixing.T).ravel()
        direct = [np.vdot(back[lag:], filtered[:-lag]) for lag in range(1, len(ma) + 1)]
        mean = self._centre - root * float(inverse[-1, -2]) if self._constant else 0.0
        return Profile(float(loglik), np.concatenate([by_ar, by_ma[: len(ma)] + direct]), mean, root**2)


def cholesky(ar: FloatArray, ma: FloatArray, length: int) -> FloatArray:
    """The lower factor of the covariance of `length` values, for innovations of variance 1."""
    from scipy.linalg import solve_triangular, toeplitz

    def matrix(terms: FloatArray) -> FloatArray:
        return floats(np.tril(toeplitz(np.concatenate([[1], terms, np.zeros(length)])[:length])))

    start, moving = _Start(ar, ma), matrix(ma)
    covariance = moving @ moving.T
    covariance[: start.size, : start.size] += start.covariance
    return floats(solve_triangular(matrix(-ar), np.linalg.cholesky(covariance), lower=True))


def invertible(ma: FloatArray) -> FloatArray:
    """The MA terms of the same likelihood whose roots are on or outside the unit circle."""
    roots = np.roots(np.append(1, ma))
    if not (outside := np.abs(roots) > 1 + 1e-6).any():
        return ma
    roots[outside] = 1 / roots[outside].conj()
    return floats(np.poly(roots).real[1:])


class Stationary:
    """The autoregression with partial autocorrelations of `scale` x tanh of free values (Durbin-Levinson)."""

    def __init__(self, free: FloatArray, scale: float = 1) -> None:
        self._scale = scale
        self._stages: list[tuple[float, list[float]]] = []
        terms: list[float] = []
        for share in map(math.tanh, free.tolist()):
            self._stages.append((share, terms))
            partial = self._scale * share
            terms = [a - partial * b for a, b in zip(terms, terms[::-1], strict=True)] + [partial]
        self.terms = floats(terms)

    def gradient(self, by_term: list[float]) -> list[float]:
        """From a gradient in the terms to that in the free values."""
        by_free = []
        for share, terms in reversed(self._stages):
            *earlier, last = by_term
            by_free.append((last - sum(map(mul, earlier, terms[::-1]))) * self._scale * (1 - share**2))
            partial = self._scale * share
            by_term = [a - partial * b for a, b in zip(earlier, earlier[::-1], strict=True)]
        return by_free[::-1]
