"""A column gathered in batches, and read in bulk, gives what its cells give one by one."""

import datetime
import random

import numpy as np
import pytest

from lifesheet.cells.values import distinct
from lifesheet.cells.values.cell import CellError
from lifesheet.cells.values.columns import read_dates, read_flags, read_sexes, read_texts
from lifesheet.cells.values.numbers import read_amounts, read_shares

TEXTS = ["", " ", None, "1", "0", "12.5", "1,5", "1.234", "45%", "#N/A", " a ", "M", "F", "yes", "1\n2"]
TEXTS += ["25/03/1950", "03/04/1960", "1960-04-03", "03/25/1950"]
OTHERS = [1, 1.0, True, 2.5, datetime.date(1950, 1, 2), CellError()]


def gathered(cells, batch):
    column = distinct.GrowingColumn()
    for start in range(0, len(cells), batch):
        column.extend(cells[start : start + batch])
    return column.cells()


@pytest.mark.parametrize("seed", range(40))
def test_gathering_changes_no_cell_and_no_reading(seed, monkeypatch):
    monkeypatch.setattr(distinct, "_MOST_REMEMBERED", 4)
    pick = random.Random(seed)
    cells = pick.choices(pick.sample(TEXTS, 7), k=60) + pick.choices(OTHERS, k=seed % 2 * 5)
    column = gathered(cells, pick.randint(1, 9))
    assert list(map(repr, column)) == list(map(repr, cells))
    assert (column[17], column[3:9]) == (cells[17], cells[3:9])
    for read in (read_texts, read_dates, read_amounts, read_shares, read_flags, read_sexes):
        np.testing.assert_equal(vars(read(column)), vars(read(cells)))


@pytest.mark.parametrize("mark", ".,")
def test_many_unlike_amounts_are_read_to_the_cent(mark):
    cents = np.random.default_rng(1).integers(-(10**9), 10**9, 70_000).tolist()
    cells = [f"{'-' * (each < 0)}{abs(each) // 100}{mark}{abs(each) % 100:02}" for each in cents]
    other = "1,5" if mark == "." else "1.5"
    odd = {1_000: "", 20_000: "1\n2", 40_000: other, 69_999: "1_0"}
    column = read_amounts(gathered([odd.get(row, cell) for row, cell in enumerate(cells)], 500))
    expected = [np.nan if row in odd else each / 100 for row, each in enumerate(cents)]
    np.testing.assert_array_equal(column.values, expected)
    assert (column.form, np.flatnonzero(column.blank).tolist()) == (mark, [1_000])
    assert list(column.faults) == [20_000, 40_000, 69_999]
    assert "but its column is read with" in column.faults[40_000]
