"""Residuals, back-tests, ARIMA models and annuity ranges as they spill."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.values.cell import Rows
from lifesheet.cells.values.columns import read_numbers
from lifesheet.errors import InputError, require_choice
from lifesheet.projection import AnnuityRange, Arima, BacktestScore, FittedModel, Residuals
from lifesheet.projection.arima import MOST_TERMS
from lifesheet.projection.forecasting import require_percentile

_PERCENTILES = (0.005, 0.05, 0.5, 0.95, 0.995)
_SCORES = ("deaths", "expected", "ae", "mape", "deviance", "coverage")


def residual_rows(fit: FittedModel, residuals: Residuals, layout: str) -> Rows:
    """A grid of ages by years, or a row for each cell that has a residual."""
    ages, years = fit.ages.tolist(), fit.years.tolist()
    if require_choice("layout", layout, ("grid", "list")) == "grid":
        grid = [["" if math.isnan(value) else value for value in row] for row in residuals.residual.tolist()]
        return [["residual", *years], *([age, *row] for age, row in zip(ages, grid, strict=True))]
    grids = (residuals.deaths, residuals.expected, residuals.residual)
    return [
        ["year", "age", "cohort", "deaths", "expected", "residual"],
        *(
            [years[year], ages[age], years[year] - ages[age], *(grid[age, year] for grid in grids)]
            for year, age in np.argwhere(~np.isnan(residuals.residual.T))
        ),
    ]


def backtest_rows(scores: Sequence[BacktestScore]) -> Rows:
    return [
        ["year", *_SCORES],
        *([score.year or "all", *(getattr(score, name) for name in _SCORES)] for score in scores),
    ]


def arima_rows(fits: Sequence[Arima]) -> Rows:
    """The `order` of a row can be given to LC_FORECAST."""
    terms = [f"{kind}{lag}" for kind in ("ar", "ma") for lag in range(1, MOST_TERMS + 1)]
    rows: Rows = [["order", "p", "d", "q", "bic", "loglik", "sigma2", "drift", *terms]]
    for fit in fits:
        order = fit.order
        row = [str(order), order.p, order.d, order.q, fit.bic, fit.loglik, fit.sigma2]
        ar, ma = ([*values, *[""] * (MOST_TERMS - len(values))] for values in (fit.ar, fit.ma))
        rows.append([*row, fit.drift if order.constant else "", *ar, *ma])
    return rows


def range_rows(
    age: Rows, simulate: Callable[[FloatArray], AnnuityRange], percentiles: FloatArray | None
) -> Rows:
    """A row for each age. Among several ages, one that cannot be valued has errors in its row alone."""
    levels = (
        _PERCENTILES if percentiles is None else [require_percentile(p, "percentiles") for p in percentiles]
    )
    if len(age) > 1 and len(age[0]) > 1:
        raise InputError("age has several rows and columns. Give one age, or one column of them.")
    column = read_numbers([cell for row in age for cell in row])
    faults = {row: f"age {fault}. Correct it." for row, fault in column.gaps()}
    rows: dict[int, list[Any]] = {}
    while not rows and (good := [row for row in range(len(column.values)) if row not in faults]):
        ages, position = np.unique(column.values[good], return_inverse=True)
        try:
            result = simulate(ages)
        except InputError as error:
            if error.rows is None:
                raise
            bad = np.flatnonzero(np.isin(position, error.rows))
            faults |= {good[n]: error.reason(int(position[n])) for n in bad}
            continue
        table = np.column_stack(
            [ages, result.central, result.mean, result.sd, *map(result.percentile, levels)]
        )
        rows = dict(zip(good, table[position].tolist(), strict=True))
    if not rows:
        raise InputError(faults[0])
    header = ["age", "central", "mean", "sd", *(f"p{100 * level:.10g}" for level in levels)]
    return [
        header,
        *(rows.get(n) or [InputError(faults[n])] * len(header) for n in range(len(column.values))),
    ]
