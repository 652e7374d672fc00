"""Present values by the year in which the payments fall due."""

from collections.abc import Sequence

import numpy as np

from lifesheet.annuities.payments import Payments
from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.tables import Curve


def _year(times: FloatArray) -> IntArray:
    return times.astype(np.int64)


def years_of(streams: Sequence[Payments]) -> int:
    """The number of years that hold all their payments."""
    return max(int(_year(stream.times[0, -1])) for stream in streams) + 1


def valued_at(stream: Payments) -> FloatArray:
    return stream.times[:, :: stream.woolhouse or 1]


def by_year(stream: Payments, curve: Curve, years: int, chances: FloatArray | None = None) -> FloatArray:
    """`present_values` added up by year, for each risk (rows).

    `chances` replace the stream's own. They are at `valued_at`, which is all that Woolhouse needs.
    """
    year, step = _year(stream.times[0]), stream.woolhouse
    chances = stream.probabilities[:, :: step or 1] if chances is None else chances
    worth, values = chances * curve.discount(valued_at(stream)), np.zeros((len(chances), years))
    if step is None:
        starts = np.flatnonzero(np.diff(year, prepend=-1))
        values[:, year[starts]] = np.add.reduceat(stream.amounts * worth, starts, axis=1)
        return values
    amounts, later = stream.amounts[:, :-1].reshape(len(stream.amounts), -1, step), np.arange(step) / step
    # The payments between two of the stream's anniversaries may lie in two of the valuation's years.
    for first in range(year[0], year[step - 1] + 1):
        within = year[:step] == first
        values[:, first : first + amounts.shape[1]] += (
            amounts @ ((1 - later) * within) * worth[:, :-1] + amounts @ (later * within) * worth[:, 1:]
        )
    values[:, year[-1]] += stream.amounts[:, -1] * worth[:, -1]
    return values


def on_anniversaries(stream: Payments, curve: Curve, count: int) -> FloatArray:
    """Present values shared between the valuation's anniversaries on either side, more to the nearer."""
    year, month = np.divmod(np.rint(12 * stream.times[0]).astype(np.int64), 12)
    later = month / 12
    present, starts = stream.present_values(curve), np.flatnonzero(np.diff(year, prepend=-1))
    values = np.zeros((len(present), max(count, year[-1] + 2)))
    if not later.any() and len(year) == year[-1] - year[0] + 1:
        values[:, year[0] : year[-1] + 1] = present
    else:
        values[:, year[starts]] = np.add.reduceat(present * (1 - later), starts, axis=1)
        values[:, year[starts] + 1] += np.add.reduceat(present * later, starts, axis=1)
    return values[:, :count]


def from_each_year(values: FloatArray) -> FloatArray:
    """The sum of each year's value and all later ones, along the last axis."""
    return floats(np.cumsum(values[..., ::-1], axis=-1)[..., ::-1])


def per_survivor(values: FloatArray, chances: FloatArray) -> FloatArray:
    """Nil where there is no survivor."""
    return floats(values / np.where(chances > 1e-30, chances, np.inf))
