"""Weights of years."""

from collections.abc import Mapping

import numpy as np

from lifesheet.cells.layout.records import Records, head_of
from lifesheet.cells.layout.rows import is_figure
from lifesheet.cells.studies.frames import plain_rows
from lifesheet.cells.values.cell import Rows, as_rows, is_error
from lifesheet.cells.values.columns import read_numbers
from lifesheet.errors import InputError, require_each

_WEIGHTS = {"year": ("years", "calendar year", "ano"), "weight": ("weights", "year weight", "peso")}


def read_year_weights(value: object, name: str = "year_weights") -> dict[int, float]:
    """Two columns of years and weights, with or without a header; or years alone, to be left out."""
    rows = as_rows(list(value.items()) if isinstance(value, Mapping) else value)
    if len(head_of(rows, _WEIGHTS).positions) < len(_WEIGHTS):
        rows = [list(_WEIGHTS), *_bare_pairs(plain_rows(rows, name), name)]
    records = Records(rows, name, _WEIGHTS, {"weight": "share"}, "lives")
    years, weights = records.numbers("year"), records.numbers("weight")
    try:
        require_each(
            (years == np.floor(years)) & (years >= 1000) & (years <= 9000),
            lambda row: f"year {years[row]:g} is not a calendar year. Give years, with their weights beside.",
        )
        require_each(
            np.isin(np.arange(len(years)), np.unique(years, return_index=True)[1]),
            lambda row: f"{years[row]:g} is given twice. Remove one.",
        )
        require_each(
            (weights >= 0) & (weights <= 1),
            lambda row: f"weight {weights[row]:g} is not from 0 to 1. Write 25% as 0.25.",
        )
    except InputError as error:
        raise records.located(error) from None
    return dict(zip(map(int, years), weights.tolist(), strict=True))


def _bare_pairs(rows: Rows, name: str) -> Rows:
    if len(rows) > 1 and not any(is_figure(cell) or is_error(cell) for cell in rows[0]):
        rows = rows[1:]
    cells = [cell for row in rows for cell in row]
    if len(rows[0]) == 1 or (len(rows) == 1 and (read_numbers(cells).values >= 1000).all()):
        return [[cell, 0] for cell in cells]
    if len(rows[0]) != 2:
        raise InputError(f"{name} has {len(rows[0])} columns. Give two: year and weight.")
    return rows
