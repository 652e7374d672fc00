"""Relational models in cells: the data to fit, and parameters read back."""

from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.records import Records
from lifesheet.cells.studies.ages import leave_out_open_age, single_ages
from lifesheet.cells.studies.counts import count_records, judge_basis
from lifesheet.cells.studies.experience import DATA_COLUMNS, DATA_MEASURES, exposure_column
from lifesheet.cells.studies.frames import plain_rows
from lifesheet.cells.values.cell import Rows, is_error, label_key
from lifesheet.cells.values.columns import read_numbers
from lifesheet.errors import InputError, require_choice, require_each
from lifesheet.experience import Relation, RelationFit, fit_relation
from lifesheet.experience.expected import EXPOSURE_TYPES, table_rates
from lifesheet.experience.relation import MODELS
from lifesheet.experience.relation_fit import FIT_HEADER, rows_to_fit
from lifesheet.tables import MortalityTable

_NAMES = {"cox": ("theta",), "brass": ("theta1", "theta2"), "plt": ("e",)}


def fit_records(
    data: Rows,
    table: MortalityTable | None,
    model: str,
    *,
    min_age: int,
    max_age: int,
    exposure_type: str,
    **options: Any,
) -> RelationFit:
    """Fit a range of deaths and exposure to a table or, without one, to its own `expected` column."""
    records = count_records(data, "data", DATA_COLUMNS, DATA_MEASURES)
    initial = require_choice("exposure_type", exposure_type, EXPOSURE_TYPES) == "initial"
    judge_basis(records, central=not initial)
    column = exposure_column(records, exposure_type)
    leave_out_open_age(records)
    age = records.numbers("age") if table is None else single_ages(records)
    deaths, exposure = map(records.numbers, ("deaths", column))
    try:
        if table is not None:
            year = records.numbers("year") if table.is_generational else None
            qx = table_rates(table, age, year, needed=rows_to_fit(age, exposure, min_age, max_age))
        else:
            qx = _implied_rates(records, initial=initial and column == "exposure")
        options |= {"min_age": min_age, "max_age": max_age, "exposure_type": exposure_type}
        return fit_relation(age, deaths, exposure, qx, model, **options)
    except InputError as error:
        raise records.located(error) from None


def _implied_rates(records: Records, *, initial: bool) -> FloatArray:
    """q from the `expected` column, which goes with the `exposure` column."""
    if not records.has("expected"):
        raise InputError(
            'mortality is missing. Give the population\'s table, or an "expected" column in data.'
        )
    expected, exposure = records.numbers("expected"), records.numbers("exposure")
    require_each(expected >= 0, lambda row: f"expected {expected[row]:g} is negative. Correct it.")
    rate = expected / np.where(exposure > 0, exposure, 1)
    return rate if initial else -np.expm1(-rate)


def read_relation(model: str, parameters: Rows) -> Relation:
    """Numbers in a row or column, named or not; two columns of ages and factors; or the rows of a fit."""
    model = require_choice("model", model, MODELS)
    rows = plain_rows(parameters, "parameters")
    if label_key(rows[0][0]) == FIT_HEADER[0]:
        return _fitted_relation(model, rows)
    for pairs in (rows, list(zip(*rows, strict=True))):
        if len(pairs[0]) == 2 and sorted(label_key(pair[0]) for pair in pairs) == list(_NAMES[model]):
            named = {label_key(name): value for name, value in pairs}
            return Relation(model, _numbers([named[name] for name in _NAMES[model]], "value"))
    if len(rows) > 1 and len(rows[0]) == 2:
        if len(read_numbers(rows[0]).faults) == 2 and not any(map(is_error, rows[0])):
            rows = rows[1:]
        ages, factors = zip(*rows, strict=True)
        return Relation(model, _numbers(list(factors), "factor"), _numbers(list(ages), "age"))
    if len(rows) > 1 and len(rows[0]) > 1:
        raise InputError(
            "parameters has several rows and columns. Give one row or column of numbers, "
            "or the whole result of RELATIONAL_FIT with its header."
        )
    return Relation(model, _numbers([cell for row in rows for cell in row], "value"))


def _numbers(cells: list[Any], what: str) -> tuple[float, ...]:
    column = read_numbers(cells)
    for row, fault in column.gaps():
        raise InputError(f"parameters: {what} {row + 1} {fault}. Correct it.")
    return tuple(column.values)


def _fitted_relation(model: str, rows: Rows) -> Relation:
    records = Records(rows, "parameters", dict.fromkeys(FIT_HEADER, ()), rows_are="names")
    names = [label_key(name) for name in records.texts("parameter")]
    values = records.cells("value")
    named = dict(zip(names, values, strict=True))
    if label_key(named.get("model", model)) != model:
        raise InputError(
            f'model is "{model}", but parameters is a fit of "{named["model"]}". Make them agree.'
        )
    if by_age := [row for row, name in enumerate(names) if name == "factor"]:
        ages = records.cells("age")
        relation = Relation(
            model, _numbers([values[n] for n in by_age], "factor"), _numbers([ages[n] for n in by_age], "age")
        )
        if relation.parameters[-1] != 1:
            raise InputError(
                f"parameters stops at age {relation.ages[-1]:g}, before its factors fade to 1. "
                "Select the whole result of RELATIONAL_FIT."
            )
        return relation
    wanted = _NAMES[model]
    for name in wanted:
        if names.count(name) != 1:
            raise InputError(
                f'parameters needs one row "{name}" for the {model} model. '
                "Select the whole result of one RELATIONAL_FIT."
            )
    return Relation(model, _numbers([named[name] for name in wanted], "value"))
