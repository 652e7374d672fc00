"""Simulated dates of death, for the examples' member records."""

from collections.abc import Callable

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.tables import MortalityTable

YEAR = 365.25
_STEP_DAYS = 30

Effect = Callable[[IntArray, FloatArray, float], FloatArray]
"""The multiple of the table's force, from the lives' positions, their whole ages and the years gone."""


def days_lived(
    age: FloatArray, table: MortalityTable, effect: Effect, random: np.random.Generator
) -> IntArray:
    """Each life dies when its accumulated force of mortality reaches its own exponential draw."""
    force_by_age = -np.log1p(-np.minimum(table.qx, 0.99))
    remaining, days = random.exponential(size=len(age)), np.zeros(len(age))
    elapsed = 0
    while len(alive := np.flatnonzero(remaining > 0)):
        years = (elapsed + _STEP_DAYS / 2) / YEAR
        attained = np.minimum(age[alive] + years, table.last_age).astype(int)
        force = force_by_age[attained - table.first_age] * effect(alive, floats(attained), years)
        days[alive] += np.minimum(remaining[alive] / force * YEAR, _STEP_DAYS)
        remaining[alive] -= force * _STEP_DAYS / YEAR
        elapsed += _STEP_DAYS
    return days.astype(int)
