"""The one fitter: damped Newton steps on all of a model's parameters at once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.projection.likelihood import Observations
from lifesheet.projection.structures import PRODUCTS, Block, Parameters, Structure, constraints, free_blocks

# Converged: the undamped step would gain less deviance than this, and move each block by a smaller share.
_DEVIANCE_TOLERANCE = 1e-7
_STEP_TOLERANCE = 1e-5
_LEAST_DAMPING = 1e-13
_MOST_DAMPING = 1e6


@dataclass(frozen=True, eq=False)
class Search:
    """Where a search stands. It can be taken up again from there."""

    parameters: Parameters
    deviance: float
    converged: bool = False
    stuck: bool = False
    damping: float = 1e-3


class _Quadratic:
    """The likelihood to second order about some parameters, each scaled to have unit information."""

    def __init__(self, structure: Structure, parameters: Parameters, cells: Observations) -> None:
        self._structure, self._parameters, self._cells = structure, parameters, cells
        self._blocks = {block.name: block for block in free_blocks(structure, parameters, cells)}
        ends = np.cumsum([len(block.values) for block in self._blocks.values()])
        self._at = {
            name: slice(end - len(block.values), end)
            for (name, block), end in zip(self._blocks.items(), ends, strict=True)
        }
        expected = cells.expected(parameters.predictor(cells))
        self._residual, self._weight = cells.deaths - expected, cells.variance(expected)
        self._information = self._fisher_information(int(ends[-1]))
        diagonal = self._information.diagonal()
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        # The index of a year without weight is in no cell, and stays where it is.
        np.fill_diagonal(self._information, np.where(diagonal > 0, diagonal, 1))
        self._information *= self._scale
        self._information *= self._scale[:, None]
        for name, direction in constraints(structure, parameters):
            at = self._at[name]
            row = direction * self._scale[at]
            self._information[at, at] += np.outer(row, row) / (row @ row or 1)
        self.gradient = self._score(self._residual)

    def _fisher_information(self, size: int) -> FloatArray:
        """Its upper triangle. Blocks on one axis meet on a diagonal; others meet in one cell an entry."""
        information = np.zeros((size, size))
        for one, other in combinations_with_replacement(self._blocks.values(), 2):
            part = information[self._at[one.name], self._at[other.name]]
            terms = self._weight * one.slope * other.slope
            if one.index is other.index:
                np.fill_diagonal(part, np.bincount(one.index, terms, len(one.values)))
            else:
                part[one.index, other.index] = terms
        return information

    def _score(self, by_cell: FloatArray, blocks: Iterable[Block] | None = None) -> FloatArray:
        sums = [
            np.bincount(b.index, by_cell * b.slope, len(b.values)) for b in blocks or self._blocks.values()
        ]
        return floats(np.concatenate(sums) * self._scale)

    def solver(self, damping: float, exact: bool) -> Callable[[FloatArray], FloatArray] | None:
        """Solves with the Hessian (`exact`) or the information; None unless it is positive definite."""
        from scipy.linalg.lapack import dpotrf, dpotrs

        matrix = self._information.copy()
        matrix.flat[:: len(matrix) + 1] += damping
        for rows, columns in self._products() if exact else ():
            matrix[rows, columns] -= self._residual * self._scale[rows] * self._scale[columns]
        factor, failed = dpotrf(matrix.T, lower=1, clean=0, overwrite_a=1)
        return None if failed else lambda right: floats(dpotrs(factor, right, lower=1)[0])

    def _products(self) -> list[list[IntArray]]:
        """For each product of two free blocks, the positions of its two factors in every cell."""
        pairs = (pair for pair in PRODUCTS if pair[0] in self._blocks)
        return [[self._at[name].start + self._blocks[name].index for name in pair] for pair in pairs]

    def curved(self, step: FloatArray, solve: Callable[[FloatArray], FloatArray]) -> FloatArray:
        """The step, bent to undo the product of its own changes, so that it follows a curved valley."""
        change = step * self._scale
        overshoot = sum(change[rows] * change[columns] for rows, columns in self._products())
        return step - solve(self._score(self._weight * overshoot))

    def moved(self, step: FloatArray) -> Parameters:
        parameters, change = self._parameters.copy(), step * self._scale
        for block in free_blocks(self._structure, parameters, self._cells):
            block.values[:] += change[self._at[block.name]]
        return parameters

    def finished(self, step: FloatArray, solve: Callable[[FloatArray], FloatArray]) -> Parameters:
        """After the last step and one more on the same Hessian, which leaves only rounding."""
        near = self.moved(step)
        residual = self._cells.deaths - self._cells.expected(near.predictor(self._cells))
        return self.moved(
            step + solve(self._score(residual, free_blocks(self._structure, near, self._cells)))
        )

    def is_negligible(self, step: FloatArray) -> bool:
        change = np.abs(step * self._scale)
        return bool(step @ self.gradient < _DEVIANCE_TOLERANCE) and all(
            change[self._at[name]].max() <= _STEP_TOLERANCE * (np.abs(block.values).max() + 1e-3)
            for name, block in self._blocks.items()
        )


def begin(parameters: Parameters, cells: Observations) -> Search:
    return Search(parameters, float(cells.deviances(parameters.predictor(cells)).sum()))


def descend(structure: Structure, search: Search, cells: Observations, steps: int) -> Search:
    """Take up to `steps` more steps (Levenberg-Marquardt).

    It has converged only where the Hessian is positive definite and the undamped step is negligible.
    A search that creeps along a ridge, its deviance hardly changing as its parameters grow, has not.
    """
    for _ in range(steps):
        if search.converged or search.stuck:
            break
        search = _step(_Quadratic(structure, search.parameters, cells), search, cells)
    return search


def _step(local: _Quadratic, search: Search, cells: Observations) -> Search:
    damping, exact = search.damping, True
    while damping <= _MOST_DAMPING:
        solve = local.solver(damping, exact=exact)
        if solve is None and exact:
            exact = False
            continue
        if solve is not None:
            step = solve(local.gradient)
            undamped = local.solver(0, exact=True) if exact and local.is_negligible(step) else None
            if undamped and local.is_negligible(last := undamped(local.gradient)):
                return replace(begin(local.finished(last, undamped), cells), converged=True)
            trial = begin(local.moved(local.curved(step, solve)), cells)
            if trial.deviance <= search.deviance + 1e-14 * cells.deaths.sum():
                return replace(
                    trial, damping=max(damping / (10 if damping == search.damping else 2), _LEAST_DAMPING)
                )
        damping *= 4
    return replace(search, stuck=True)
