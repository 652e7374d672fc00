"""An index whose years may have weights, as the regression that its differences follow."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats


@dataclass(frozen=True, eq=False)
class Differenced:
    """The d-th differences are the trend's, plus those of a passing shock in each year of weight below 1.

    At weight 0 the shock is free, so the year is missing. At weight w its `precision` is such that a
    random walk passes through w of the year's own value and 1 - w of what its neighbours imply.
    `regressors` has a column for each of those `years`, and then one for any constant.
    """

    values: FloatArray
    years: IntArray
    regressors: FloatArray
    precision: FloatArray
    count: float

    @classmethod
    def of(cls, series: FloatArray, d: int, constant: bool, weights: FloatArray | None = None) -> Self:
        """`series` is one index, or several as rows. `count` is the differences that have weight."""
        length = series.shape[-1]
        weights = np.ones(length) if weights is None else weights
        years = np.flatnonzero(weights < 1)
        shocks = np.diff(floats(np.arange(length)[:, None] == years), d, axis=0)
        precision = (shocks**2).sum(axis=0) * weights[years] / (1 - weights[years])
        return cls(
            np.diff(bridged(series, weights), d),
            years,
            np.hstack([shocks, np.ones((length - d, int(constant)))]),
            np.append(precision, np.zeros(int(constant))),
            float(weights.sum()) - d,
        )


def bridged(series: FloatArray, weights: FloatArray | None) -> FloatArray:
    """The series with each year of weight 0 on the line between its neighbours, or on the drift at an end."""
    if weights is None or weights.all():
        return series
    years, kept = np.arange(len(weights)), np.flatnonzero(weights)
    beyond = (years - np.clip(years, kept[0], kept[-1])) / max(kept[-1] - kept[0], 1)
    rows = [
        np.interp(years, kept, row[kept]) + beyond * (row[kept[-1]] - row[kept[0]])
        for row in np.atleast_2d(series)
    ]
    return floats(rows).reshape(series.shape)
