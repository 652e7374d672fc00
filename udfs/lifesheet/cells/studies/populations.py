"""The population argument of the relative survival functions."""

from typing import Any

import numpy as np

from lifesheet import notices
from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.cells.layout.measures import Measure
from lifesheet.cells.layout.records import Records, head_of
from lifesheet.cells.studies.ages import first_ages
from lifesheet.cells.studies.cohorts import naming_rows
from lifesheet.cells.studies.deaths import figures
from lifesheet.cells.tables.mortality import read_mortality
from lifesheet.cells.values.cell import Rows, as_rows, label_key, trimmed
from lifesheet.errors import InputError, require_each
from lifesheet.survival import Population
from lifesheet.survival.population import OPEN_FROM_AGE
from lifesheet.tables import MortalityTable
from lifesheet.tables.mortality import OLDEST_AGE

_RATES = {"qx": ("q",), "px": ("p", "prob"), "mx": ("m", "hazard")}
_POPULATION = {"age": ("x", "idade"), "year": ("calendar year", "ano"), "sex": ("gender", "sexo")} | _RATES
_MEASURES: dict[str, Measure] = {"age": "time", "qx": "share", "px": "share", "mx": "share"}
_BOTH_SEXES = ("total", "both", "bothsexes", "all", "persons", "hm", "ambos", "t")


def read_population(value: object, name: str = "population") -> Population:
    """Rates by age, year and sex; a male and a female table's names; or any mortality argument, for both."""
    if isinstance(value, Population):
        return value
    if not isinstance(value, MortalityTable):
        rows = as_rows(value)
        if _is_long(rows):
            return _from_records(Records(value, name, _POPULATION, _MEASURES, "lives"), name)
        if pair := _named_pair(trimmed(rows), name):
            return _male_then_female(pair, name)
    male, female = (read_mortality(value, name, sex) for sex in ("male", "female"))
    return Population(male, male if np.array_equal(male.qx, female.qx) else female)


def _is_long(rows: Rows) -> bool:
    found = head_of(rows, _POPULATION).positions.keys()
    return "age" in found and not found.isdisjoint(("year", "sex"))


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
    _leave_out_unrated(records, measure, name)
    with naming_rows(records):
        ages = _whole(first_ages(records)[0], "age", 0, OLDEST_AGE)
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


def _leave_out_unrated(records: Records, measure: str, name: str) -> None:
    """The rows of both sexes together, beside each sex's own; and the oldest ages that have no rate."""
    if records.has("sex"):
        cells = records.cells("sex")
        both = {cell for cell in set(cells) if label_key(cell) in _BOTH_SEXES}
        if both and len(both) < len(set(cells)):
            notices.note(f"The rows of {name} for both sexes together are left out.")
            records.leave_out([row for row, cell in enumerate(cells) if cell in both])
    unrated = np.isnan(figures(records, measure))
    if unrated.any() and (unrated := unrated & (first_ages(records)[0] > OPEN_FROM_AGE)).any():
        notices.note(f"Where {name} has no rates at the oldest ages, the last one given carries on.")
        records.leave_out(np.flatnonzero(unrated).tolist())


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
