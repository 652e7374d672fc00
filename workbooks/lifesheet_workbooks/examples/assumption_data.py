"""Simulated male pensioners, who outlive a standard table: most when young, and most with a large pension."""

import datetime

import numpy as np

from lifesheet.arrays import FloatArray, IntArray
from lifesheet.cells.values.cell import Rows
from lifesheet.tables import published_table
from lifesheet_workbooks.examples.lifetimes import YEAR, days_lived

TABLE = "PNML00"
PERIOD = datetime.date(2021, 1, 1), datetime.date(2025, 12, 31)
LARGE_PENSION, LARGE_EFFECT = 12_000, 0.75


def effect_by_age(age: FloatArray) -> FloatArray:
    """For a small pension: 75% of the table up to age 60, rising to all of it at 100."""
    return np.clip(0.75 + (age - 60) / 160, 0.75, 1)


def simulated_members(count: int = 5_000, seed: int = 2026) -> Rows:
    """Men who retired at 60 to 66, and were alive at some time in the study."""
    random = np.random.default_rng(seed)
    first_day, last_day = map(np.datetime64, PERIOD)
    entered = last_day - random.integers(1, int(38 * YEAR), 2 * count).astype("timedelta64[D]")
    age = random.uniform(60, 66, len(entered))
    born = entered - (age * YEAR).astype("timedelta64[D]")
    pension = np.round(random.lognormal(9.1, 0.6, len(entered)), -1)
    size = np.where(pension >= LARGE_PENSION, LARGE_EFFECT, 1)

    def effect(lives: IntArray, attained: FloatArray, _: float) -> FloatArray:
        return effect_by_age(attained) * size[lives]

    died = entered + days_lived(age, published_table(TABLE), effect, random).astype("timedelta64[D]")
    rows: Rows = [["id", "size", "birth date", "entry date", "death date", "pension"]]
    for life in np.flatnonzero(died >= first_day)[:count]:
        death = died[life].item() if died[life] <= last_day else None
        band = "small" if size[life] == 1 else "large"
        rows.append([len(rows), band, born[life].item(), entered[life].item(), death, pension[life].item()])
    return rows


def in_payment(members: Rows, count: int = 200) -> Rows:
    """A listing of the first members who are still alive."""
    alive = [
        [number, "M", born, pension] for number, _, born, _, died, pension in members[1:] if died is None
    ]
    return [["ID", "Sex", "Birth date", "Annual pension"], *alive[:count]]
