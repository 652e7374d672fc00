"""Each model as a short description, and its parameters as one vector for the shared fitter."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.projection.likelihood import Observations


@dataclass(frozen=True)
class Structure:
    """Which terms of a(x) + sum of b_i(x) k_i(t) + b0(x) g(t - x) a model has (Villegas et al. 2018).

    Unless `free_bx`, b_i is the centred power i - 1 of age. `cohort_constraints` is 0 without a cohort
    term; otherwise g is orthogonal to that many powers of the year of birth, from the power 0.
    """

    has_ax: bool = True
    periods: int = 1
    free_bx: bool = False
    cohort_constraints: int = 0
    free_b0x: bool = False
    link: str = "log"

    def parameter_count(self, ages: int, years: int, cohorts: int) -> int:
        """The parameters that are free once the constraints are met."""
        by_age = (ages - 1) * (self.has_ax + self.free_bx + self.free_b0x)
        by_cohort = cohorts - self.cohort_constraints if self.cohort_constraints else 0
        return by_age + self.periods * years + by_cohort


STRUCTURES = {
    "svd": Structure(free_bx=True),
    "poisson": Structure(free_bx=True),
    "cohort": Structure(free_bx=True, cohort_constraints=1, free_b0x=True),
    "cohort_simple": Structure(free_bx=True, cohort_constraints=1),
    "apc": Structure(cohort_constraints=2),
    "cbd": Structure(has_ax=False, periods=2, link="logit"),
    "m7": Structure(has_ax=False, periods=3, cohort_constraints=3, link="logit"),
}


@dataclass(frozen=True, eq=False)
class Parameters:
    """Every term's values. One that the model lacks is zero, and one that it fixes keeps its value."""

    ax: FloatArray
    bx: FloatArray
    kt: FloatArray
    b0x: FloatArray
    gc: FloatArray

    def products(self, cells: Observations) -> FloatArray:
        period = (self.bx[:, cells.age] * self.kt[:, cells.year]).sum(axis=0)
        return floats(period + self.b0x[cells.age] * self.gc[cells.cohort])

    def predictor(self, cells: Observations) -> FloatArray:
        return self.ax[cells.age] + self.products(cells)

    def copy(self) -> "Parameters":
        return Parameters(self.ax.copy(), self.bx.copy(), self.kt.copy(), self.b0x.copy(), self.gc.copy())


@dataclass(frozen=True, eq=False)
class Block:
    """A run of free parameters: a view of their values, which one each cell uses, and its slope there."""

    name: str
    values: FloatArray
    index: IntArray
    slope: FloatArray


PRODUCTS = (("bx", "kt0"), ("b0x", "gc"))


def free_blocks(structure: Structure, parameters: Parameters, cells: Observations) -> Iterator[Block]:
    if structure.has_ax:
        yield Block("ax", parameters.ax, cells.age, np.ones(len(cells.age)))
    if structure.free_bx:
        yield Block("bx", parameters.bx[0], cells.age, parameters.kt[0, cells.year])
    if structure.free_b0x:
        yield Block("b0x", parameters.b0x, cells.age, parameters.gc[cells.cohort])
    for period in range(structure.periods):
        yield Block(f"kt{period}", parameters.kt[period], cells.year, parameters.bx[period, cells.age])
    if structure.cohort_constraints:
        yield Block("gc", parameters.gc, cells.cohort, parameters.b0x[cells.age])


def age_powers(ages: int, periods: int) -> FloatArray:
    """1, z and z^2 - mean z^2, where z is age less the mean age: the first `periods` of them."""
    z = np.arange(ages) - (ages - 1) / 2
    return floats([np.ones(ages), z, z**2 - np.mean(z**2)][:periods])


def constraints(structure: Structure, parameters: Parameters) -> list[tuple[str, FloatArray]]:
    """The directions, each within one block, in which a step must not move for the model to be identified."""
    rows = [("kt0", np.ones(parameters.kt.shape[1]))] * structure.has_ax
    rows += [("bx", parameters.bx[0])] * structure.free_bx + [("b0x", parameters.b0x)] * structure.free_b0x
    return rows + [("gc", power) for power in age_powers(len(parameters.gc), structure.cohort_constraints)]


def identified(structure: Structure, parameters: Parameters, cells: Observations) -> Parameters:
    """The same predictor with sum b = sum b0 = 1, sum k = 0 beside an a(x), and g free of its trends."""
    ax, bx, kt, b0x, gc = (getattr(parameters, name) for name in ("ax", "bx", "kt", "b0x", "gc"))
    if structure.cohort_constraints:
        position = np.arange(len(gc))
        trend = np.polynomial.Polynomial.fit(position, gc, structure.cohort_constraints - 1)
        oldest = (cells.year - cells.age).min()
        moved = b0x[:, None] * trend(np.arange(kt.shape[1]) - np.arange(len(ax))[:, None] - oldest)
        level = moved.mean(axis=1) * structure.has_ax
        gc, ax = gc - trend(position), ax + level
        kt = kt + np.linalg.lstsq(bx.T, moved - level[:, None], rcond=None)[0]
    if structure.has_ax:
        ax, kt = ax + bx[0] * kt.mean(), kt - kt.mean()
    if structure.free_bx:
        bx, kt = bx / _scale(bx), kt * _scale(bx)
    if structure.free_b0x:
        b0x, gc = b0x / _scale(b0x), gc * _scale(b0x)
    return Parameters(ax, bx, kt, b0x, gc)


def _scale(weights: FloatArray) -> float:
    """Their sum; or, when rises and falls cancel so that no scaling makes it 1, the sum of their sizes."""
    total, size = float(weights.sum()), float(np.abs(weights).sum())
    if abs(total) > 1e-9 * size:
        return total
    # The sign of a singular vector differs between computers, so the first weight of any size is positive.
    return float(np.copysign(size or 1.0, weights.flat[np.argmax(np.abs(weights) > 1e-6 * size)]))
