"""The population argument of the relative survival functions."""

from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.cells.layout.records import Records
from lifesheet.cells.studies.cohorts import naming_rows
from lifesheet.cells.tables.mortality import read_mortality
from lifesheet.cells.values.ages import open_age
from lifesheet.cells.values.cell import Rows, as_rows, label_key, trimmed
from lifesheet.cells.values.columns import read_numbers
from lifesheet.errors import InputError, require_each
from lifesheet.survival import Population
from lifesheet.survival.population import OPEN_FROM_AGE
from lifesheet.tables import MortalityTable
from lifesheet.tables.mortality import OLDEST_AGE

_RATES = {"qx": ("q",), "px": ("p", "prob"), "mx": ("m", "hazard")}
_POPULATION = {"age": ("x", "idade"), "year": ("calendar year", "ano"), "sex": ("gender", "sexo")} | _RATES


def read_population(value: object, name: str = "population") -> Population:
    """Rates by age, year and sex; a male and a female table's names; or any mortality argument, for both."""
    if isinstance(value, Population):
        return value
    if not isinstance(value, MortalityTable):
        rows = trimmed(as_rows(value))
        if _is_long(rows):
            return _from_records(Records(value, name, _POPULATION), name)
        if pair := _named_pair(rows, name):
            return _male_then_female(pair, name)
    table = read_mortality(value, name)
    return Population(table, table)


def _is_long(rows: Rows) -> bool:
    def keys(*names: str) -> set[str]:
        return {label_key(header) for name in names for header in (name, *_POPULATION[name])}

    headers = [{label_key(cell) for cell in row if isinstance(cell, str)} for row in rows[:20]]
    return any(row & keys("age") and row & keys("year", "sex") for row in headers)


def _named_pair(rows: Rows, name: str) -> list[Any] | None:
    if len(rows) * len(rows[0]) > 2:
        return None
    cells = [cell for row in rows for cell in row]
    if len(cells) == 2:
        return cells
    for mark in ";,":
        if isinstance(cells[0], str) and cells[0].count(mark) == 1:
            try:
                read_mortality(cells[0], name)
            except InputError:
                return [part.strip() for part in cells[0].split(mark)]
    return None


def _male_then_female(names: list[Any], name: str) -> Population:
    male, female = (read_mortality(cell, name) for cell in names)
    ages = np.arange(max(male.first_age, female.first_age, 50), min(male.last_age, female.last_age, 80))
    if len(ages) and not (male.is_generational or female.is_generational):
        first, second = (table.qx[ages - table.first_age] for table in (male, female))
        if (second > first).all():
            raise InputError(
                f"{name} names {male.name} and then {female.name}, which is the heavier. Name the male table "
                "first; or, if that is so already, give the rates in columns of age, sex and qx."
            )
    return Population(male, female)


def _from_records(records: Records, name: str) -> Population:
    measure = next((measure for measure in _RATES if records.has(measure)), None)
    if measure is None or not len(records):
        raise InputError(f"{name} has no rates. Give them in a column headed qx, px or mx.")
    with naming_rows(records):
        ages = _whole(_open_ended(records), "age", 0, OLDEST_AGE)
        years = _whole(records.numbers("year"), "year", 1700, 2300) if records.has("year") else None
        rates = records.numbers(measure)
        require_each(
            (rates >= 0) & (rates <= (10 if measure == "mx" else 1)),
            lambda row: f"{measure} {rates[row]:g} is not possible. Give a rate for one life and one year.",
        )
        qx = {"qx": rates, "px": 1 - rates, "mx": -np.expm1(-rates)}[measure]
        female = records.females("sex") if records.has("sex") else None
        _require_distinct(ages, years, female)
    if female is None:
        table = _table(ages, years, qx, f"the {name} range")
        return Population(table, table)
    return Population(
        *(
            _table(ages[rows], None if years is None else years[rows], qx[rows], f"the {sex} {name}")
            if rows.any()
            else None
            for sex, rows in (("male", ~female), ("female", female))
        )
    )


def _open_ended(records: Records) -> FloatArray:
    """Ages, where the last may be written "110+"."""
    cells = records.cells("age")
    if not any(map(open_age, cells)):
        return records.numbers("age")
    column = read_numbers([open_age(cell) or cell for cell in cells])
    require_each(
        ~np.isnan(column.values), lambda row: f"age {column.faults.get(row, 'is blank')}. Give single ages."
    )
    return column.values


def _whole(values: FloatArray, what: str, least: int, most: int) -> IntArray:
    require_each(
        (values == np.floor(values)) & (values >= least) & (values <= most),
        lambda row: f"{what} {values[row]:g} is not a whole {what} from {least} to {most}. Give it in years.",
    )
    return values.astype(np.int64)


def _require_distinct(ages: IntArray, years: IntArray | None, female: BoolArray | None) -> None:
    keys = ((0 if years is None else years) * (OLDEST_AGE + 1) + ages) * 2 + (0 if female is None else female)
    first = np.zeros(len(keys), dtype=np.bool_)
    first[np.unique(keys, return_index=True)[1]] = True
    require_each(
        first, lambda row: f"age {ages[row]} is given twice. Give one rate for each age, year and sex."
    )


def _table(ages: IntArray, years: IntArray | None, qx: FloatArray, name: str) -> MortalityTable:
    listed, column = np.unique(np.zeros_like(ages) if years is None else years, return_inverse=True)
    first_age = int(ages.min())
    grid = np.full((ages.max() - first_age + 1, len(listed)), np.nan)
    grid[ages - first_age, column] = qx
    # Where one year's table stops at a lower open age than another's, its last rate carries on.
    for row in range(max(OPEN_FROM_AGE + 1 - first_age, 1), len(grid)):
        ended = np.isnan(grid[row:]).all(axis=0)
        grid[row, ended] = grid[row - 1, ended]
    for row, position in np.argwhere(np.isnan(grid)):
        when = "" if years is None else f" in {listed[position]}"
        raise InputError(
            f"{name} has a gap: there is no rate at age {first_age + row}{when}. Give every single age."
        )
    if len(grid) > 40 and ages.max() >= 80 and 10 * grid[-40].max() < grid[-1].max() < 0.005:
        raise InputError(
            f"{name} has rates below 0.005 at age {ages.max()}. Give rates for a year, not a day."
        )
    if years is None:
        return MortalityTable(grid[:, 0], first_age, name=name)
    holding = np.searchsorted(listed, np.arange(listed[0], listed[-1] + 1), side="right") - 1
    return MortalityTable(grid[:, holding], first_age, int(listed[0]), name)
