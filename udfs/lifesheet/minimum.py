"""A search for a minimum, and the last steps that bring two computers to the same parameters.

A search that compares values stops about 1e-8 from the minimum, at a point that rounding decides.
Newton's method on the gradient goes on until only rounding is left.
"""

import math
from collections.abc import Callable

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, floats

Loss = Callable[[FloatArray], tuple[float, FloatArray]]
"""From a point to the value there, infinite where there is none, and its gradient."""

_SETTLED = 1e-12
# A step this small that is no smaller than the one before is rounding.
_ROUNDING = 1e-7
# A direction with less than this share of the largest curvature is flat, and the point stays put along it.
_FLAT = 1e-11
_NUDGE = 1e-7
_LEVEL = 1e-5


def approach(loss: Loss, start: FloatArray, steps: int = 100) -> FloatArray:
    """A point near a minimum, by BFGS (Nocedal and Wright 2006, algorithm 6.1).

    On a loss as cheap as an ARMA likelihood, scipy's takes as long again in bookkeeping.
    """
    point, inverse, (value, gradient) = start, np.eye(len(start)), loss(start)
    before = value + math.sqrt(gradient @ gradient) / 2
    for _ in range(steps):
        direction = inverse @ -gradient
        slope = float(gradient @ direction)
        if np.abs(gradient).max() <= _LEVEL or slope >= 0:
            break
        found = _along(loss, point, direction, value, slope, min(1.0, 2.02 * (value - before) / slope))
        if found is None:
            break
        step, before, (value, reached) = found[0] * direction, value, found[1]
        change = reached - gradient
        curvature, pulled = change @ step, inverse @ change
        half = (step * (1 + change @ pulled / curvature) / 2 - pulled)[:, None] * (step / curvature)
        point, gradient, inverse = point + step, reached, inverse + half + half.T
    return point


def _along(
    loss: Loss, point: FloatArray, direction: FloatArray, value: float, slope: float, share: float
) -> tuple[float, tuple[float, FloatArray]] | None:
    """A share of the direction that meets Wolfe's strong conditions, and the loss there."""
    best, other = (0.0, value, slope), None
    for _ in range(20):
        there = loss(point + share * direction)
        trial, start = (share, there[0], float(there[1] @ direction)), best
        enough = trial[1] <= value + 1e-4 * share * slope
        if enough and abs(trial[2]) <= -0.9 * slope:
            return share, there
        if not enough or trial[1] > best[1]:
            other = trial
        else:
            best, other = trial, best if trial[2] * (share - best[0]) >= 0 else other
        if other is None:
            share += 4 * (share - start[0])
        else:
            share = _between(start, trial) if other in (start, trial) else _between(best, other)
    return None


def _between(start: tuple[float, float, float], end: tuple[float, float, float]) -> float:
    """The next trial between two, each a share with its value and slope (Moré and Thuente 1994)."""
    width = end[0] - start[0]
    near, far, rise = start[2] * width, end[2] * width, end[1] - start[1]
    square, cube = 3 * rise - 2 * near - far, near + far - 2 * rise
    divisor = square + math.sqrt(max(square * square - 3 * cube * near, 0))
    part = -near / divisor if divisor > 0 else 0.5
    if rise > 0 > near:
        part = min(part, (part + near / (near - rise) / 2) / 2)
    elif far > 0 > near:
        part = min(part, near / (near - far))
    return start[0] + width * min(max(part, 1e-3), 0.999)


def settle(
    loss: Loss, start: FloatArray, lower: FloatArray, upper: FloatArray, *, steps: int = 100, reach: float = 1
) -> tuple[FloatArray, bool]:
    """The minimum near `start` within the bounds, and whether it was reached.

    The parameters should be of about unit size. No step moves one further than `reach`.
    """
    point = np.clip(start, lower, upper)
    value, gradient = loss(point)
    hessian, previous = None, np.inf
    for _ in range(steps):
        if hessian is None:
            hessian = _hessian(loss, point, gradient, lower, upper)
        if not (np.isfinite(value) and np.isfinite(hessian).all()):
            break
        step = _step(hessian, gradient, point <= lower, point >= upper)
        size = float(np.abs(step).max())
        if size < _SETTLED or previous <= size < _ROUNDING:
            return point, True
        limit = np.where(step > 0, upper, lower)
        room = np.divide(limit - point, step, out=np.full(len(step), np.inf), where=step != 0)
        share = min(1.0, reach / size, float(room.min()))
        while True:
            moved = np.where(room <= share, limit, point + share * step)
            there = loss(moved)
            # Near the minimum rounding decides between the values, but the slopes still tell.
            level = there[0] <= value + 1e-7 * (1 + abs(value)) and there[1] @ step <= -gradient @ step
            if there[0] <= value or level:
                break
            share /= 2
            if share * size < _SETTLED:
                return point, size < _ROUNDING
        # The curvature is kept for as long as the steps shrink quickly.
        if share < 1 or size > max(min(1e-2, previous / 20), _ROUNDING):
            hessian = None
        point, (value, gradient), previous = moved, there, size if share == 1 else np.inf
    return point, False


def _hessian(
    loss: Loss, point: FloatArray, gradient: FloatArray, lower: FloatArray, upper: FloatArray
) -> FloatArray:
    """By differences of the gradient, on the side that has more room."""
    nudges = np.where(upper - point > point - lower, _NUDGE, -_NUDGE)
    rows = floats([loss(point + nudge)[1] - gradient for nudge in np.diag(nudges)]) / nudges[:, None]
    return floats((rows + rows.T) / 2)


def _step(hessian: FloatArray, gradient: FloatArray, lowest: BoolArray, highest: BoolArray) -> FloatArray:
    """Newton's step, turned downhill, in the parameters that no bound holds."""
    free = ~(lowest & (gradient > 0) | highest & (gradient < 0))
    while True:
        step = np.zeros(len(gradient))
        sizes, directions = np.linalg.eigh(hessian[np.ix_(free, free)])
        sizes = np.abs(sizes)
        sizes[sizes <= _FLAT * sizes.max(initial=0)] = np.inf
        step[free] = -directions @ (gradient[free] @ directions / sizes)
        blocked = lowest & (step < 0) | highest & (step > 0)
        if not blocked.any():
            return step
        free &= ~blocked
