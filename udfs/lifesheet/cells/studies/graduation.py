"""Setting an assumption in cells: the data to graduate or weigh, and the results as they spill."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.records import Records
from lifesheet.cells.studies.ages import leave_out_open_age, single_ages
from lifesheet.cells.studies.counts import count_records, doubt_of_ages, judge_basis, warn_of_both_sexes
from lifesheet.cells.studies.experience import (
    DATA_COLUMNS,
    DATA_MEASURES,
    column_rows,
    expected_on,
    read_groups,
    with_labels,
)
from lifesheet.cells.tables.mortality import table_rows
from lifesheet.cells.values.ages import open_age
from lifesheet.cells.values.cell import Rows, is_blank
from lifesheet.cells.values.columns import read_numbers
from lifesheet.errors import InputError, require_choice
from lifesheet.experience import Experience
from lifesheet.experience.credibility_weights import credibility
from lifesheet.experience.graduation.adherence import graduation_tests
from lifesheet.experience.graduation.rates import Graduation, graduate, rate_columns
from lifesheet.experience.grouping import Grouping, read_groupings
from lifesheet.experience.rating_factors import mortality_glm
from lifesheet.experience.ratios import WEIGHTED_COLUMNS
from lifesheet.experience.totals import MEASURES
from lifesheet.tables import MortalityTable

_COLUMNS: Mapping[str, Sequence[str]] = {**DATA_COLUMNS, "deaths": (*DATA_COLUMNS["deaths"], "died")}
_BY_AGE = {name: _COLUMNS[name] for name in ("age", "year", "deaths", "exposure")}


def _by_age(data: Rows, columns: Mapping[str, Sequence[str]]) -> Records:
    records = count_records(data, "data", columns, DATA_MEASURES)
    if doubt := doubt_of_ages(records):
        raise InputError(
            f"{doubt} Give those; or, to have rates on these ages, leave that row out of the range."
        )
    judge_basis(records)
    warn_of_both_sexes(records)
    leave_out_open_age(records)
    counts = zip(records.cells("deaths"), records.cells("exposure"), strict=True)
    records.leave_out([row for row, pair in enumerate(counts) if all(map(is_blank, pair))])
    return records


def _crude(records: Records) -> tuple[FloatArray, FloatArray, FloatArray]:
    return single_ages(records), records.numbers("deaths"), records.numbers("exposure")


def graduated_rows(data: Rows, method: str, layout: str, **options: Any) -> Rows:
    layout = require_choice("layout", layout, ("table", "detail", "fit"))
    records = _by_age(data, {**_BY_AGE, "duration": ()})
    options |= {name: records.numbers(name) for name in ("year", "duration") if records.has(name)}
    try:
        fit = graduate(*_crude(records), method, **options)
    except InputError as error:
        raise records.located(error) from None
    if layout == "fit":
        figures = {"parameters": fit.parameters, "deviance": fit.deviance, **fit.coefficients}
        return [["statistic", "value"], *map(list, figures.items())]
    if layout == "detail" or not fit.axis:
        return _cell_by_cell(fit, detailed=layout == "detail")
    if fit.axis == "year":
        return table_rows(fit.table())
    header = ["qx by attained age and duration", *fit.columns.tolist()]
    return [header, *([age, *rates] for age, rates in zip(fit.age.tolist(), fit.qx.tolist(), strict=True))]


def _cell_by_cell(fit: Graduation, *, detailed: bool) -> Rows:
    columns = rate_columns(fit)
    if detailed:
        fitted, seen = fit.exposure * fit.mx, fit.exposure > 0
        columns |= {"deaths": fit.deaths, "exposure": fit.exposure}
        ratios = {"crude": (fit.deaths, fit.exposure), "residual": (fit.deaths - fitted, np.sqrt(fitted))}
        for name, (top, bottom) in ratios.items():
            columns[name] = np.where(seen, (top / np.where(seen, bottom, 1)).astype(object), "")
    return column_rows([(name, np.ravel(values)) for name, values in columns.items()])


def adherence_rows(data: Rows, table: MortalityTable, parameters: float) -> Rows:
    records = _by_age(data, _BY_AGE)
    year = records.numbers("year") if table.is_generational else None
    try:
        tests = graduation_tests(*_crude(records), table, year=year, parameters=parameters)
    except InputError as error:
        raise records.located(error) from None
    rows: Rows = [[each.test, each.statistic, each.expected, each.p_value] for each in tests]
    return [["test", "statistic", "expected", "p_value"], *rows]


def _experience(
    value: Rows, groupings: Sequence[Grouping], more: Mapping[str, Sequence[str]], *, by_age: bool = False
) -> Records:
    names = [grouping.name for grouping in groupings]
    columns = {**more, **{name: _COLUMNS.get(name, ()) for name in names}}
    return count_records(
        value, "experience", columns, with_labels(names, by_age=by_age) | {"amount": "amount"}
    )


def credibility_rows(experience: Rows, by: str, weight: str, **options: Any) -> Rows:
    weight = require_choice("weight", weight, tuple(WEIGHTED_COLUMNS))
    totals = {name: _COLUMNS.get(name, ()) for name in MEASURES}
    pension = {"amount": ("pension", "annual pension", "sum assured")}
    groupings = read_groupings(by)
    records = _experience(experience, groupings, totals | pension)
    labels = read_groups(records, groupings)
    by_life = weight == "amounts" and not records.has("amount_deaths") and records.has("amount")
    needed = {"deaths", "expected", *(() if by_life else WEIGHTED_COLUMNS[weight])}
    columns = {name: records.numbers(name) for name in totals if name in needed or records.has(name)}
    amounts = records.numbers("amount") if by_life else None
    try:
        found = credibility(Experience(columns, labels), by, weight=weight, amounts=amounts, **options)
    except InputError as error:
        raise records.located(error) from None
    shown = (*found.experience.labels, *WEIGHTED_COLUMNS[weight][:2])
    figures = [("ratio", found.ratio), ("z", found.z), ("blended", found.blended)]
    return column_rows([*((name, found.experience[name]) for name in shown), *figures])


def _is_single_to_an_open_age(cells: Sequence[Any]) -> bool:
    """One "95+" must not turn the numbers before it into as many levels."""
    closed = [cell for cell in set(cells) if open_age(cell) is None]
    return 1 < len(closed) < len(set(cells)) and not read_numbers(closed).faults


def factor_rows(experience: Rows, factors: str, table: MortalityTable | None, confidence: float) -> Rows:
    groupings = read_groupings(factors, "factors")
    headers = {**_BY_AGE, "expected": _COLUMNS["expected"]}
    records = _experience(experience, groupings, headers, by_age=table is not None)
    linear_age = Grouping("age") in groupings and _is_single_to_an_open_age(records.cells("age"))
    if linear_age:
        leave_out_open_age(records)
    labels = read_groups(records, groupings) | ({"age": records.numbers("age")} if linear_age else {})
    totals = {"deaths": records.numbers("deaths")}
    try:
        if table is not None:
            totals["expected"] = expected_on(records, table)
        else:
            base = "expected" if records.has("expected") else "exposure"
            totals[base] = records.numbers(base)
        fit = mortality_glm(Experience(totals, labels), factors)
    except InputError as error:
        raise records.located(error) from None
    columns = [(name, getattr(fit, name)) for name in ("term", "estimate", "se", "relativity")]
    return column_rows([*columns, *zip(("lower", "upper"), fit.interval(confidence), strict=True)])
