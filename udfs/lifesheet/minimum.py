"""The last steps of every search, so that two computers end at the same parameters.

A search that compares values stops about 1e-8 from the minimum, at a point that rounding decides.
Newton's method on the gradient goes on until only rounding is left.
"""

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
_NUDGE = 1e-5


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
    """By second-order differences, on the side that has more room."""
    nudges = np.where(upper - point > point - lower, _NUDGE, -_NUDGE)
    changes = [4 * loss(point + nudge)[1] - loss(point + 2 * nudge)[1] for nudge in np.diag(nudges)]
    rows = (floats(changes) - 3 * gradient) / (2 * nudges[:, None])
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
