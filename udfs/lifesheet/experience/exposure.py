"""Exposure, deaths and expected deaths from member records."""

import datetime
from collections.abc import Sequence

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each
from lifesheet.experience.expected import table_rates
from lifesheet.experience.grouping import Grouping, cross, read_groupings
from lifesheet.experience.members import Members
from lifesheet.experience.spells import Spells, yearly_spells
from lifesheet.experience.totals import MEASURES, Experience
from lifesheet.tables import MortalityTable, Table, as_optional_table
from lifesheet.tables.mortality import OLDEST_AGE

TIME_SCALES = ("age", "year", "duration")
_LONGEST_LIFE = 125
_GROUP = "group"


@checked
def study_exposure(
    members: Members,
    start_date: datetime.date | np.datetime64 | str,
    end_date: datetime.date | np.datetime64 | str,
    table: Table | None = None,
    *,
    by: str | Sequence[str] = "age",
    female_table: Table | None = None,
    min_age: int = 0,
    max_age: int = OLDEST_AGE,
) -> Experience:
    """The experience from `start_date` to `end_date`, both included, counted in days.

    `by` names any of `age` (last birthday), `year`, `duration` (completed years) and the members'
    labels, each perhaps in bands: see `Experience.grouped`. A day counts as its share of the member's
    year of age, so a whole year of age is 1. Expected deaths are exposure x -ln(1 - q), on
    `female_table` for women if it is given. Initial exposure runs on from a death to the next birthday.
    """
    table = as_optional_table(table)
    female_table = as_optional_table(female_table, "female_table")
    start, end = np.array([start_date, end_date], dtype="datetime64[D]")
    if not start <= end:
        raise InputError(f"end_date {end} is before start_date {start}. Correct one of them.")
    if female_table is not None and (table is None or members.female is None):
        raise InputError("female_mortality needs the men's table in mortality, and a sex column in members.")
    groupings = read_groupings(by)
    splits = {g.name: g.split(members.labels[g.name]) for g in _of_members(groupings, members)}
    example, group = cross([place for _, place in splits.values()], len(members.dead))
    scales = [grouping.name for grouping in groupings if grouping.name in TIME_SCALES]

    parts = []
    for spells in yearly_spells(members, start, end):
        counted = (spells.age >= min_age) & (spells.age <= max_age)
        if counted.any():
            totals = _totals(spells, counted, members, table, female_table)
            parts.append(_summed(spells, counted, totals, group, scales))
    if not parts:
        raise InputError(
            f"no member is exposed from {start} to {end} at ages {min_age} to {max_age}. "
            "Check these against the members' dates."
        )
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    labels = {name: labels[place[example]][joined[_GROUP]] for name, (labels, place) in splits.items()}
    return Experience(
        {name: joined[name] for name in MEASURES if name in joined},
        labels | {name: joined[name] for name in scales},
    ).summed([Grouping(g.name) if g.name in splits else g for g in groupings])


def _of_members(groupings: Sequence[Grouping], members: Members) -> list[Grouping]:
    chosen = [grouping for grouping in groupings if grouping.name not in TIME_SCALES]
    for grouping in chosen:
        if grouping.name not in members.labels:
            known = ", ".join((*TIME_SCALES, *members.labels))
            raise InputError(f'by names "{grouping.name}", which members lacks. Use any of: {known}.')
    return chosen


def _totals(
    spells: Spells,
    counted: BoolArray,
    members: Members,
    table: MortalityTable | None,
    female_table: MortalityTable | None,
) -> dict[str, FloatArray]:
    totals = {
        "exposure": spells.exposure,
        "deaths": floats(spells.died),
        "initial_exposure": spells.exposure + spells.died * spells.unexpired,
    }
    try:
        require_each(
            ~counted | (spells.age <= _LONGEST_LIFE),
            lambda row: f"the life is exposed at age {spells.age[row]}. Correct its birth or exit date.",
        )
        if table is not None:
            if female_table is None or members.female is None:
                force = _force(table, spells, counted)
            else:
                female = members.female[spells.member]
                force = _force(table, spells, counted & ~female) + _force(
                    female_table, spells, counted & female
                )
            totals["expected"] = spells.exposure * force
    except InputError as error:
        raise InputError(str(error), None if error.rows is None else spells.member[error.rows[:1]]) from None
    if members.amount is not None:
        amount = members.amount[spells.member]
        totals |= {f"amount_{name}": amount * totals[name] for name in totals.keys() - {"initial_exposure"}}
        if table is not None:
            totals["amount_variance"] = amount * totals["amount_expected"]
    return totals


def _force(table: MortalityTable, spells: Spells, needed: BoolArray) -> FloatArray:
    """The table's constant force over each spell; 0 where it is not needed."""
    qx = table_rates(table, floats(spells.age), np.full(len(needed), float(spells.year)), needed=needed)
    require_each(
        qx != 1,
        lambda row: (
            f"the life is exposed at age {spells.age[row]}, where death is certain on {table.name}. "
            f"Set max_age to {spells.age[row] - 1}, or use a table that runs further."
        ),
    )
    return np.where(needed, -np.log1p(-qx), 0.0)


def _summed(
    spells: Spells, counted: BoolArray, totals: dict[str, FloatArray], group: IntArray, scales: Sequence[str]
) -> dict[str, np.ndarray]:
    """One row for each group of members and each age and duration that is asked for."""
    keys = {_GROUP: group[spells.member[counted]]}
    keys |= {name: getattr(spells, name)[counted] for name in scales if name != "year"}
    flat = np.ravel_multi_index(tuple(keys.values()), [key.max() + 1 for key in keys.values()])
    _, first, row = np.unique(flat, return_index=True, return_inverse=True)
    return (
        {name: key[first] for name, key in keys.items()}
        | {"year": np.full(len(first), spells.year)}
        | {name: np.bincount(row, values[counted]) for name, values in totals.items()}
    )
