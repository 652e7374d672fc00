"""Symmetric band matrices as LAPACK holds them: `band[d, j]` is d rows below the diagonal in column j."""

import numpy as np

from lifesheet.arrays import FloatArray

_SMALLEST_BLOCK = 64


def inverse_band(factor: FloatArray) -> FloatArray:
    """The same band of a matrix's inverse, from its lower Cholesky factor (Takahashi's recursion, by blocks).

    Standard errors and traces need no more of the inverse, and the whole of it would cost n^2 memory.
    """
    from scipy.linalg.lapack import dtrtri

    depth, count = factor.shape
    size = min(max(depth, _SMALLEST_BLOCK), count)
    band = np.zeros_like(factor)
    later = np.zeros((0, 0))
    for start in range((count - 1) // size * size, -1, -size):
        width = min(size, count - start)
        columns = np.arange(width)
        rows = np.arange(depth)[:, None] + columns
        strip = np.zeros((2 * size + depth, width))
        strip[rows, columns] = factor[:, start : start + width]
        inverse = dtrtri(strip[:width], lower=1)[0]
        link = strip[width : width + len(later)] @ inverse
        below = -later @ link
        later = inverse.T @ inverse - link.T @ below
        strip[:width], strip[width : width + len(below)] = later, below
        band[:, start : start + width] = strip[rows, columns]
    return band


def trace_of_product(first: FloatArray, second: FloatArray) -> float:
    return float(2 * np.vdot(first, second) - first[0] @ second[0])
