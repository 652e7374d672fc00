"""Estimates for each kind of model: where the search starts, and Lee and Carter's own method."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifesheet import progress
from lifesheet.arrays import FloatArray, floats
from lifesheet.projection.likelihood import Observations
from lifesheet.projection.newton import Search, begin, descend
from lifesheet.projection.structures import STRUCTURES, Parameters, Structure, age_powers, identified

STEPS = 60
_ROUNDS = 12
_ROUND_STEPS = 10
# A search is given up once this many more rounds like its last would not overtake one that has converged.
_PATIENCE = 10
# The period and cohort terms can trade a trend, and the likelihood has ridges that a search cannot
# cross. So it starts several times, with these shares of the Lee-Carter trend given to the cohorts.
_TREND_SHARES = (0.0, 1.0, 2.0, -1.0, 4.0)


def by_likelihood(structure: Structure, cells: Observations) -> Search:
    """The best maximum of the likelihood that is found; failing any, the best point that is reached."""
    running = [begin(start, cells) for start in _starts(structure, cells)]
    ended: list[Search] = []
    for _ in range(_ROUNDS):
        progress.report("Fitting the model", len(ended), len(ended) + len(running))
        before, after = running, [descend(structure, search, cells, _ROUND_STEPS) for search in running]
        to_beat = min((search.deviance for search in ended + after if search.converged), default=np.inf)
        running = []
        for old, new in zip(before, after, strict=True):
            hopeless = new.deviance - _PATIENCE * (old.deviance - new.deviance) > to_beat
            (ended if new.converged or new.stuck or hopeless else running).append(new)
        if not running:
            break
    best = min(ended + running, key=lambda search: (not search.converged, round(search.deviance, 5)))
    return replace(best, parameters=identified(structure, best.parameters, cells))


def _starts(structure: Structure, cells: Observations) -> Iterator[Parameters]:
    if not structure.free_bx:
        yield _level_start(structure, cells)
        return
    lee_carter = _least_squares(cells, passes=1)
    if not structure.cohort_constraints:
        yield lee_carter
        return
    plain = STRUCTURES["poisson"]
    lee_carter = identified(plain, descend(plain, begin(lee_carter, cells), cells, STEPS).parameters, cells)
    level = np.full_like(lee_carter.ax, 1 / len(lee_carter.ax) if structure.free_b0x else 1)
    for share in _TREND_SHARES:
        yield _with_cohort_trend(lee_carter, cells, share, level)
    for share in _TREND_SHARES[:3] if structure.free_b0x else ():
        yield _with_cohort_trend(lee_carter, cells, share, lee_carter.bx[0])


def _by_age(cells: Observations, values: FloatArray, weights: FloatArray) -> FloatArray:
    return floats(np.bincount(cells.age, weights * values) / np.bincount(cells.age, weights))


def _level_start(structure: Structure, cells: Observations) -> Parameters:
    """The mean rate at each age, and no change over time."""
    level = _by_age(cells, cells.crude_predictor(), cells.deaths + 0.5)
    bx = age_powers(len(level), structure.periods)
    ax = level * structure.has_ax
    kt = np.linalg.lstsq(bx.T, level - ax, rcond=None)[0][:, None] * np.ones(cells.year.max() + 1)
    return Parameters(ax, bx, kt, np.ones_like(ax), np.zeros(cells.cohort.max() + 1))


def _with_cohort_trend(
    lee_carter: Parameters, cells: Observations, share: float, b0x: FloatArray
) -> Parameters:
    years, cohorts = (age_powers(len(index), 2)[1] for index in (lee_carter.kt[0], lee_carter.gc))
    slope = share * (lee_carter.kt[0] @ years) / (years @ years)
    start = replace(lee_carter, kt=lee_carter.kt - slope * years, b0x=b0x, gc=slope * cohorts / b0x.sum())
    gap = lee_carter.predictor(cells) - start.predictor(cells)
    return replace(start, ax=start.ax + _by_age(cells, gap, cells.deaths))


def _least_squares(cells: Observations, passes: int, observed: FloatArray | None = None) -> Parameters:
    """a + b k by singular value decomposition. Each pass fills the empty cells from the one before."""
    observed = cells.crude_predictor() if observed is None else observed
    ax = _by_age(cells, observed, cells.weight)
    weights = np.zeros(cells.year.max() + 1)
    weights[cells.year] = cells.weight
    grid = ax[:, None] * np.ones_like(weights)
    for _ in range(passes):
        previous = grid.copy()
        grid[cells.age, cells.year] = observed
        ax = np.average(grid, axis=1, weights=weights)
        bx = np.linalg.svd((grid - ax[:, None]) * np.sqrt(weights), full_matrices=False)[0][:, :1].T
        kt = bx @ (grid - ax[:, None])
        grid = ax[:, None] + bx.T @ kt
        if np.abs(grid - previous).max() < 1e-13:
            break
    return Parameters(ax, bx, kt, np.ones_like(ax), np.zeros(cells.cohort.max() + 1))


def by_svd(cells: Observations) -> Search:
    """Lee and Carter (1992): least squares on ln m, then k refitted to each year's total deaths."""
    observed = np.log(cells.deaths / cells.exposure)
    parameters = identified(STRUCTURES["svd"], _least_squares(cells, 2_000, observed), cells)
    slope, kt = parameters.bx[0, cells.age], parameters.kt[0]
    residual = observed - parameters.predictor(cells)
    settled = np.abs(np.bincount(cells.age, residual * cells.weight)).max() < 1e-6
    years, position = np.unique(cells.year, return_inverse=True)
    deaths = np.bincount(position, cells.deaths)
    for _ in range(STEPS):
        expected = cells.expected(parameters.predictor(cells))
        total, gradient = np.bincount(position, expected), np.bincount(position, expected * slope)
        if not (total.all() and gradient.all()):
            break
        excess = np.log(total / deaths)
        kt[years] -= np.clip(excess * total / gradient, *(np.array([-1, 1]) / np.abs(slope).max()))
        if np.abs(excess).max() < 1e-12:
            return replace(begin(parameters, cells), converged=bool(settled))
    return begin(parameters, cells)
