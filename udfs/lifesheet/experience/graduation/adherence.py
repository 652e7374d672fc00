"""The classical tests of a graduation, or of any table, against the deaths observed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.experience.expected import expected_deaths
from lifesheet.experience.graduation.rates import observations
from lifesheet.tables import Table, as_table

_FEWEST_EXPECTED = 5
_FEWEST_GROUPS = 3


@dataclass(frozen=True)
class GraduationTest:
    """`expected` is about what `statistic` would be if the table were right. A small `p_value` rejects it."""

    test: str
    statistic: float
    expected: float
    p_value: float


@checked
def graduation_tests(
    age: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    table: Table,
    *,
    year: ArrayLike | None = None,
    parameters: float = 0,
) -> tuple[GraduationTest, ...]:
    """Test the deviations z = (actual - expected) / sqrt(expected), in the order of age.

    Neighbouring ages are joined until 5 deaths are expected. `parameters` is the number fitted to these
    same deaths, which chi-square loses. Signs and cumulative deviations are two-sided. Runs (Stevens'
    exact test, of the groups of positive signs) and serial correlation look only for clumping.
    """
    table = as_table(table)
    from scipy.special import bdtr, chdtrc, ndtr

    ages, dead, exposed = observations(age, deaths, exposure)
    expected = expected_deaths(table, ages, exposed, year=year)
    actual, expected = _joined(
        *(floats(np.bincount(ages.astype(np.int64), each)) for each in (dead, expected))
    )
    z = (actual - expected) / np.sqrt(expected)
    if not 0 <= parameters < len(z):
        raise InputError(
            f"parameters {parameters:g} is not from 0 to below the {len(z)} groups of ages. Correct it."
        )
    freedom, chi_square = len(z) - parameters, float(z @ z)
    # Rounding must not give a sign to deaths that are exactly as expected.
    above = z[np.abs(z) > 1e-9] > 0
    count, positive = len(above), int(above.sum())
    runs = int(np.count_nonzero(np.diff(above.astype(np.int64), prepend=0) == 1))
    centred = z - z.mean()
    spread = float(centred @ centred) / len(z)
    correlation = float(centred[1:] @ centred[:-1]) / (len(z) - 1) / spread if spread > 1e-18 else 0.0
    cumulative = float((actual - expected).sum() / np.sqrt(expected.sum()))
    signs = min(2 * float(bdtr(min(positive, count - positive), count, 0.5)), 1)
    mean_runs = positive * (count - positive + 1) / max(count, 1)
    return (
        GraduationTest("chi-square", chi_square, freedom, float(chdtrc(freedom, chi_square))),
        GraduationTest("signs", positive, count / 2, signs),
        GraduationTest("runs", runs, mean_runs, _at_most(runs, positive, count)),
        GraduationTest("serial correlation", correlation, 0, float(ndtr(-correlation * math.sqrt(len(z))))),
        GraduationTest("cumulative deviations", cumulative, 0, 2 * float(ndtr(-abs(cumulative)))),
    )


def _joined(actual: FloatArray, expected: FloatArray) -> tuple[FloatArray, FloatArray]:
    """What is left over at the oldest ages joins the last group."""
    starts, gathered = [0], 0.0
    for at, deaths in enumerate(expected.tolist(), 1):
        if (gathered := gathered + deaths) >= _FEWEST_EXPECTED:
            starts.append(at)
            gathered = 0.0
    if len(starts) <= _FEWEST_GROUPS:
        raise InputError(
            f"data has too few expected deaths, {expected.sum():.3g}, for {_FEWEST_GROUPS} age groups with "
            f"{_FEWEST_EXPECTED} each. Add data, or use AE_RATIO."
        )
    return np.add.reduceat(actual, starts[:-1]), np.add.reduceat(expected, starts[:-1])


def _at_most(runs: int, positive: int, count: int) -> float:
    """The chance of so few groups of positive signs, when the signs fall in any order."""
    if not positive:
        return 1.0
    ways = (math.comb(positive - 1, n - 1) * math.comb(count - positive + 1, n) for n in range(1, runs + 1))
    return sum(ways) / math.comb(count, positive)
