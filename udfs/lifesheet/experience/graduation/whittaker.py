"""Poisson Whittaker-Henderson graduation in one or two dimensions, smoothed by REML.

The log rates y maximise sum(d y - E exp(y)) - y'Py / 2, where P adds up the squared differences along each
axis, times its smoothing. REML minimises deviance + y'Py + ln|W + P| - ln|P|+, W holding the fitted deaths.
"""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.errors import InputError
from lifesheet.experience.graduation.banded import inverse_band, trace_of_product

_LEAST_SMOOTHING = 0.01
# Past this ratio of penalty to deaths the fit is as good as a polynomial, and rounding would start to tell.
_STIFFEST = 1e8
# Wide enough for a change in the gradient to stand out from its rounding where the criterion is flat.
_NUDGE = 0.05
_NO_FIT = "Narrow the ages, lower the order, or give the smoothing."


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Log rates and their standard errors, shaped as the data; the smoothing of each axis."""

    log_mx: FloatArray
    se: FloatArray
    smoothing: tuple[float, ...]
    parameters: float


class _Axis:
    """The penalty on differences along one axis of the grid, for a smoothing of 1."""

    def __init__(self, shape: tuple[int, ...], axis: int, order: int, depth: int) -> None:
        self.shape, self.axis, self.order = shape, axis, order
        self.differences = np.diff(np.eye(shape[axis]), order, axis=0)
        square = self.differences.T @ self.differences
        stride = int(np.prod(shape[axis + 1 :]))
        self.band = np.zeros((depth, int(np.prod(shape))))
        for distance in range(order + 1):
            self.band[distance * stride] = self._spread(np.append(square.diagonal(distance), [0] * distance))
        values = np.linalg.svd(self.differences, compute_uv=False) ** 2
        self.eigenvalues = self._spread(np.append(values, [0] * order))

    def _spread(self, values: FloatArray) -> FloatArray:
        along = values.reshape([-1 if axis == self.axis else 1 for axis in range(len(self.shape))])
        return np.broadcast_to(along, self.shape).ravel()

    def times(self, values: FloatArray) -> FloatArray:
        """Differences come first: they cancel exactly, where a stiff P times y would not."""
        steps = np.diff(values.reshape(self.shape), self.order, axis=self.axis)
        return floats(self.differences.T @ steps if self.axis == 0 else steps @ self.differences).ravel()


class _Fit:
    """The log rates at the latest smoothing, each fit starting from the one before."""

    def __init__(self, deaths: FloatArray, exposure: FloatArray, orders: list[int]) -> None:
        shape = deaths.shape
        depth = 1 + orders[0] * int(np.prod(shape[1:]))
        self.axes = [_Axis(shape, axis, order, depth) for axis, order in enumerate(orders)]
        self.deaths, self.exposure = deaths.ravel(), exposure.ravel()
        self.log_mx = np.full(deaths.size, np.log(deaths.sum() / exposure.sum()))

    def _fitted(self, log_mx: FloatArray) -> FloatArray:
        return floats(self.exposure * np.exp(np.minimum(log_mx, 200)))

    def solve(self, smoothing: FloatArray) -> tuple[FloatArray, float]:
        """By Newton's method: the Cholesky factor of W + P, and the penalised deviance less a constant."""
        from scipy.linalg.lapack import dpbtrf, dpbtrs

        def assess(log_mx: FloatArray) -> tuple[FloatArray, FloatArray, float]:
            fitted = self._fitted(log_mx)
            pull = floats(sum(by * axis.times(log_mx) for by, axis in zip(smoothing, self.axes, strict=True)))
            return fitted, pull, float(2 * (fitted.sum() - self.deaths @ log_mx) + log_mx @ pull)

        penalty = floats(sum(by * axis.band for by, axis in zip(smoothing, self.axes, strict=True)))
        (fitted, pull, loss), settled = assess(self.log_mx), False
        for _ in range(200):
            band = penalty.copy(order="F")
            band[0] += fitted
            factor, failed = dpbtrf(band, lower=1, overwrite_ab=1)
            if failed:
                break
            if settled:
                return factor, loss
            step = dpbtrs(factor, self.deaths - fitted - pull, lower=1)[0]
            settled = np.abs(step).max() < 1e-7
            ceiling = loss + self.rounding
            while (trial := assess(self.log_mx + step))[2] > ceiling and np.abs(step).max() > 1e-7:
                step /= 2
            self.log_mx, (fitted, pull, loss) = self.log_mx + step, trial
        raise InputError(f"the graduation does not converge: these data push a rate to 0. {_NO_FIT}")

    @property
    def rounding(self) -> float:
        """What rounding may add to a criterion, and so must not count as a rise."""
        return 1e-6 * (1 + float(self.deaths.mean()))

    def criterion(self, log_smoothing: FloatArray) -> tuple[float, FloatArray]:
        """REML, and its exact gradient in the log of each smoothing."""
        from scipy.linalg.lapack import dpbtrs

        smoothing = np.exp(log_smoothing)
        factor, loss = self.solve(smoothing)
        inverse = inverse_band(factor)
        leverage = inverse[0] * self._fitted(self.log_mx)
        spectra = np.array([by * axis.eigenvalues for by, axis in zip(smoothing, self.axes, strict=True)])
        spectra = spectra[:, spectra.any(axis=0)]
        traces = smoothing * [trace_of_product(inverse, axis.band) for axis in self.axes]
        # The stiffest trace is lost in rounding, but with the others and the leverage it counts the cells.
        traces[smoothing.argmax()] += len(leverage) - leverage.sum() - traces.sum()
        gradient = traces - (spectra / spectra.sum(axis=0)).sum(axis=1)
        for at, axis in enumerate(self.axes):
            pull = smoothing[at] * axis.times(self.log_mx)
            gradient[at] += self.log_mx @ pull - leverage @ dpbtrs(factor, pull, lower=1)[0]
        return loss + 2 * np.log(factor[0]).sum() - np.log(spectra.sum(axis=0)).sum(), gradient

    def best_smoothing(self) -> FloatArray:
        """Newton's method within bounds, to where the gradient is nil: every computer stops at that point."""
        weight = float(self.deaths.mean())
        low = np.log(_LEAST_SMOOTHING)
        high = np.log([max(_STIFFEST * weight / 4**axis.order, 1) for axis in self.axes])
        point = np.clip(np.log(10 * weight), low, high)
        value, gradient = self.criterion(point)
        secant = None
        for _ in range(100):
            free = ~(((point >= high) & (gradient < 0)) | ((point <= low) & (gradient > 0)))
            if not free.any():
                return floats(np.exp(point))
            if secant is None:
                nudges = _NUDGE * np.eye(len(point))[free]
                slopes = np.array(
                    [(self.criterion(point + by)[1] - gradient)[free] / _NUDGE for by in nudges]
                )
            else:
                slopes = secant
            curvature, directions = np.linalg.eigh((slopes + slopes.T) / 2)
            step = np.zeros(len(point))
            step[free] = -directions @ (directions.T @ gradient[free] / np.maximum(np.abs(curvature), 1e-6))
            step /= max(np.abs(step).max() / 3, 1)
            if np.abs(step).max() < 1e-5 or np.abs(gradient[free]).max() < 1e-6:
                return floats(np.exp(np.clip(point + step, low, high)))
            ceiling = value + self.rounding
            while (trial := self.criterion(moved := np.clip(point + step, low, high)))[0] > ceiling:
                if np.abs(step := step / 2).max() < 1e-5:
                    return floats(np.exp(point))
            # Along one axis, the step just taken gives the curvature without another fit.
            secant = ((trial[1] - gradient) / (moved - point))[None] if len(point) == 1 else None
            point, (value, gradient) = moved, trial
        raise InputError(f"the search for the smoothing does not converge. {_NO_FIT}")


def smooth(deaths: FloatArray, exposure: FloatArray, order: int, smoothing: FloatArray | None) -> Smoothed:
    """Deaths and exposure by age, or by age (rows) and one more axis. Either may be 0 anywhere."""
    if deaths.ndim == 2 and deaths.shape[1] > deaths.shape[0]:
        # The band is narrowest when the shorter axis runs fastest.
        turned = smooth(deaths.T, exposure.T, order, None if smoothing is None else smoothing[::-1])
        return Smoothed(turned.log_mx.T, turned.se.T, turned.smoothing[::-1], turned.parameters)
    orders = [min(order, length - 1) for length in deaths.shape]
    _require_determined(deaths, orders)
    fit = _Fit(deaths, exposure, orders)
    smoothing = fit.best_smoothing() if smoothing is None else smoothing
    variance = inverse_band(fit.solve(smoothing)[0])[0].reshape(deaths.shape)
    log_mx = fit.log_mx.reshape(deaths.shape)
    parameters = float(np.sum(variance * exposure * np.exp(np.where(exposure > 0, log_mx, 0))))
    return Smoothed(log_mx, np.sqrt(variance), tuple(smoothing.tolist()), parameters)


def _require_determined(deaths: FloatArray, orders: list[int]) -> None:
    """The penalty leaves a polynomial free, which only deaths can pin down."""
    free = np.ones((1, 1))
    for length, order in zip(deaths.shape, orders, strict=True):
        free = floats(np.kron(free, np.vander(np.linspace(-1, 1, length), order)))
    free = free[deaths.ravel() > 0]
    if len(free) < free.shape[1] or np.linalg.matrix_rank(free) < free.shape[1]:
        where = "ages" if deaths.ndim == 1 else "ages and years, or durations,"
        raise InputError(
            f"data has deaths at too few {where} for differences of order {orders[0]}. "
            "Add data, or lower the order."
        )
