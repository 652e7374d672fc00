"""Simulated pensioners and widows, with a bereavement effect of the size Club Vita (2014) reports."""

import datetime

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.cells.values.cell import Rows
from lifesheet.tables import published_table
from lifesheet_workbooks.examples.lifetimes import YEAR, days_lived

TABLE = "PNFL00"
PERIOD = datetime.date(2010, 1, 1), datetime.date(2022, 12, 31)
FIRST_YEAR_EFFECT = 1.125


def effect_by_age(age: ArrayLike) -> FloatArray:
    """1.5 up to age 65 and 1 from 90, as the paper says. The parabola between them is assumed."""
    return 1 + 0.5 * np.clip((90 - floats(age)) / 25, 0, 1) ** 2


def _bereaved(_: IntArray, age: FloatArray, years: float) -> FloatArray:
    return effect_by_age(age) * (FIRST_YEAR_EFFECT if years < 1 else 1)


def simulated_members(count: int = 12_000, seed: int = 2014) -> Rows:
    """Records of women who were alive at some time in the study: half are widows, and they come first."""
    random = np.random.default_rng(seed)
    first_day, last_day = map(np.datetime64, PERIOD)
    rows: Rows = [["id", "status", "birth date", "entry date", "death date", "pension"]]
    for status, youngest, oldest, since in (
        ("Widow", 55, 88, "2000-01-01"),
        ("Pensioner", 58, 66, "1978-01-01"),
    ):
        earliest = np.datetime64(since)
        entered = earliest + random.integers((last_day - earliest).astype(int), size=count).astype(
            "timedelta64[D]"
        )
        age = random.uniform(youngest, oldest, count)
        born = entered - (age * YEAR).astype("timedelta64[D]")
        effect = _bereaved if status == "Widow" else lambda _, ages, __: np.ones_like(ages)
        died = entered + days_lived(age, published_table(TABLE), effect, random).astype("timedelta64[D]")
        pension = np.round(random.lognormal(8.2 if status == "Widow" else 8.6, 0.7, count), -1)
        for life in np.flatnonzero(died >= first_day)[: count // 2]:
            death = died[life].item() if died[life] <= last_day else None
            rows.append(
                [len(rows), status, born[life].item(), entered[life].item(), death, pension[life].item()]
            )
    return rows
