"""Fitted mortality models: from ranges to typed values, and back to rows."""

from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.cells.layout.rows import is_remark
from lifesheet.cells.studies.deaths import holds_deaths, read_deaths
from lifesheet.cells.studies.frames import plain_rows, refuse_units
from lifesheet.cells.values.cell import Rows, as_rows, is_blank, is_error, label_key, shown
from lifesheet.cells.values.columns import read_flags, read_numbers
from lifesheet.cells.values.numbers import looks_numeric
from lifesheet.errors import InputError, require_choice
from lifesheet.projection import DeathsData, FittedModel, fit_model
from lifesheet.projection.model import (
    BY_AGE,
    BY_YEAR,
    FIT_HEADER,
    LINKS,
    PARAMETERS,
    STATISTICS,
    named_series,
)
from lifesheet.tables.mortality import OLDEST_AGE

_INDEXED = (*BY_AGE, *BY_YEAR, "gc", "weight")
_NAMES = {label_key(name): name for name in (*_INDEXED, "model", "link", "converged", *STATISTICS)}


def read_fit(value: object, name: str = "fit") -> FittedModel:
    """The model in an LC_FIT table, spilled or typed; or the Poisson fit of deaths data."""
    return value if isinstance(value, FittedModel) else read_fit_and_data(value, name)[0]


def read_fit_and_data(value: object, name: str = "fit") -> tuple[FittedModel, DeathsData | None]:
    """As `read_fit`, with the data if the range holds them."""
    rows = as_rows(value)
    if len(rows) == 1 and len(rows[0]) == 1 and is_error(rows[0][0]):
        raise InputError(f"{name} is the error {shown(rows[0][0])}. Correct the cell it comes from.")
    if not holds_deaths(rows):
        return _parameter_table(rows, name), None
    data = read_deaths(rows, name)
    return fit_model(data), data


def read_index(
    value: object, parameter: str = "kt", name: str = "series"
) -> tuple[FloatArray, FloatArray | None]:
    """One row or column of numbers, or two columns of years and values; or one index of a fitted model.

    With it come the weights of its years, if a fit has any.
    """
    rows = plain_rows(value, name)
    if len(rows) > 1 and len(rows[0]) == 2:
        years = _line([row[0] for row in rows], name)
        if (np.diff(years) != 1).any():
            raise InputError(f"{name} has two columns. Give every year in the first, rising, with its value.")
        rows = [row[1:] for row in rows[-len(years) :]]
    if len(rows) > 1 and len(rows[0]) > 1:
        fit = read_fit(value, name)
        fit.require_converged()
        indices = {p: values for p, values in named_series(fit).items() if p in (*BY_YEAR, "gc")}
        parameter = require_choice("parameter", parameter, list(indices))
        return indices[parameter], None if parameter == "gc" else fit.year_weights
    return _line([cell for row in rows for cell in row], name), None


def _line(cells: list[Any], name: str) -> FloatArray:
    column = read_numbers(cells)
    headed = 0 in column.faults and not is_error(cells[0]) and str(cells[0])[:1].isalpha()
    for row in np.flatnonzero(np.isnan(column.values))[int(headed) :]:
        raise InputError(f"{name}: value {row + 1} {column.faults.get(int(row), 'is blank')}. Correct it.")
    return floats(column.values[int(headed) :])


def _parameter_table(rows: Rows, name: str) -> FittedModel:
    series, notes = _entries(rows, name)
    if "last_mx" in series and "converged" not in notes:
        raise InputError(f"{name} is cut short. Select the result of LC_FIT down to its last row, converged.")
    weights = series.pop("weight", {})
    given = series.keys() - {"last_mx"}
    model = next((model for model, needed in PARAMETERS.items() if given == set(needed)), None)
    if model is None:
        raise InputError(
            f"{name} has {', '.join(sorted(given)) or 'no parameters'}, which is not a whole model. "
            "Select all the rows of LC_FIT, or type ax, bx and kt."
        )
    stated = require_choice(f"{name}: model", notes.get("model", model), ("svd", *PARAMETERS))
    if stated != model and (stated, model) != ("svd", "poisson"):
        raise InputError(
            f"{name} says it is the {stated} model, which has other parameters. Select all its rows."
        )
    runs = {parameter: _run(values, parameter, name) for parameter, values in series.items()}
    first_age, ages = _shared_span(runs, BY_AGE, name)
    first_year, years = _shared_span(runs, BY_YEAR, name)
    if first_age < 0 or first_age + ages - 1 > OLDEST_AGE:
        raise InputError(
            f"{name} has ages from {first_age} to {first_age + ages - 1}. Index ax and bx by age."
        )
    if not 1000 <= first_year <= 9000:
        raise InputError(
            f"{name} has kt from the year {first_year}. Index kt by calendar year, such as 2012."
        )
    for year in sorted(weights.keys() - range(first_year, first_year + years)):
        raise InputError(f"{name} has a weight for {year}, but no index in that year. Remove the row.")
    values = {parameter: run for parameter, (_, run) in runs.items()}
    periods = [parameter for parameter in BY_YEAR if parameter in values]
    converged = read_flags([notes.get("converged", True)])
    if converged.faults or converged.blank[0]:
        raise InputError(f"{name}: converged {converged.faults.get(0, 'is blank')}. Give 1 or 0.")
    return FittedModel(
        ax=values.get("ax", np.zeros(ages)),
        bx=floats([values.get(period.replace("kt", "bx"), np.ones(ages)) for period in periods]),
        kt=floats([values[period] for period in periods]),
        first_age=first_age,
        first_year=first_year,
        gc=values.get("gc"),
        first_cohort=runs["gc"][0] if "gc" in runs else 0,
        b0x=values.get("b0x"),
        link=require_choice(f"{name}: link", notes.get("link", "log" if "ax" in values else "logit"), LINKS),
        model=stated,
        last_mx=values.get("last_mx"),
        converged=bool(converged.values[0]),
        year_weights=floats([weights.get(first_year + n, 1) for n in range(years)]) if weights else None,
    )


def _entries(rows: Rows, name: str) -> tuple[dict[str, dict[int, float]], dict[str, Any]]:
    """Each parameter's values by index, and the rows that have no index."""
    start, left = next(
        ((n, column) for n, row in enumerate(rows) for column, cell in enumerate(row) if _starts_table(cell)),
        (0, len(rows[0])),
    )
    if left + 3 > len(rows[0]):
        raise InputError(
            f"{name} is not a fitted model. Give the three columns of LC_FIT (parameter, index, value), "
            "or data with the headers year, age, deaths and exposure."
        )
    # Titles may stand above the table, but a row of figures is a parameter with a mistyped name.
    start = next((n for n in range(start) if all(map(looks_numeric, rows[n][left + 1 : left + 3]))), start)
    end = len(rows)
    while end > start + 1 and (is_remark(rows[end - 1]) or all(map(is_blank, rows[end - 1]))):
        end -= 1
    headers = [row[left : left + 3] for row in rows[start : start + 2] if not any(map(looks_numeric, row))]
    refuse_units((cell for row in (*rows[:start], *headers, *rows[end:]) for cell in row), name)
    body = [
        (number, row[left : left + 3])
        for number, row in enumerate(rows[start:end], start + 1)
        if not all(map(is_blank, row[left : left + 3])) and label_key(row[left]) != FIT_HEADER[0]
    ]
    indexed = []
    notes: dict[str, Any] = {}
    for number, (label, index, value) in body:
        parameter = _NAMES.get(label_key(label))
        if parameter is None:
            fault = (
                "a blank"
                if is_blank(label)
                else f"the error {shown(label)}"
                if is_error(label)
                else shown(label)
            )
            raise InputError(
                f"{name} row {number}: {fault} is not a parameter such as ax, bx or kt. Correct it."
            )
        if parameter in _INDEXED:
            indexed.append((number, parameter, index, value))
        else:
            notes[parameter] = value
    indices, values = (read_numbers([entry[column] for entry in indexed]) for column in (2, 3))
    series: dict[str, dict[int, float]] = {}
    for row, (number, parameter, *_) in enumerate(indexed):
        where = f"{name} row {number}"
        for what, column in (("index", indices), ("value", values)):
            if np.isnan(column.values[row]):
                raise InputError(
                    f"{where}: the {what} of {parameter} {column.faults.get(row, 'is blank')}. Correct it."
                )
        index = float(indices.values[row])
        if not index.is_integer():
            raise InputError(f"{where}: the index of {parameter} is {index:g}. Give a whole age or year.")
        if int(index) in series.setdefault(parameter, {}):
            raise InputError(f"{where}: {parameter} is given twice for {index:g}. Remove one.")
        series[parameter][int(index)] = float(values.values[row])
    return series, notes


def _starts_table(cell: object) -> bool:
    return isinstance(cell, str) and label_key(cell) in (FIT_HEADER[0], *_NAMES)


def _run(values: dict[int, float], parameter: str, name: str) -> tuple[int, FloatArray]:
    """The first index, and the values in order."""
    indices = sorted(values)
    for index in indices[:-1]:
        if index + 1 not in values:
            raise InputError(f"{name} has a gap: {parameter} is missing for {index + 1}. Fill it in.")
    return indices[0], floats([values[index] for index in indices])


def _shared_span(
    runs: dict[str, tuple[int, FloatArray]], group: tuple[str, ...], name: str
) -> tuple[int, int]:
    """The first index and the length, which the parameters of a group must share."""
    spans = {
        parameter: (runs[parameter][0], len(runs[parameter][1])) for parameter in group if parameter in runs
    }
    if len(set(spans.values())) > 1:
        listed = ", ".join(f"{p} from {first} to {first + count - 1}" for p, (first, count) in spans.items())
        raise InputError(f"{name} has {listed}. Give them over the same range.")
    return next(iter(spans.values()))
