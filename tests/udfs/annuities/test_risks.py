"""Lives share a risk exactly when all their columns agree."""

import numpy as np
import pytest

from lifesheet.annuities.risks import distinct
from lifesheet.arrays import compact, for_all, take, varies


@pytest.mark.parametrize("seed", range(30))
def test_risks_are_the_sorted_distinct_rows(seed):
    random = np.random.default_rng(seed)
    kinds = [
        [False, True],
        [-1, 0, 3],
        [0, 1_500, 2_904],
        [2025, 2026],
        [0, 0.015, 0.025],
        [-2.5, 1 / 12, 65],
        [2**40, 2**40 + 1],
        np.arange(600, 1_200) / 12,
        random.random(400),
        [7.0],
    ]
    columns = [random.choice(kinds[at], 500) for at in random.integers(len(kinds), size=1 + seed % 12)]
    given = [column.copy() for column in columns]
    example, risk = distinct(columns)
    rows = list(zip(*(column.tolist() for column in given), strict=True))
    assert [rows[life] for life in example] == sorted(set(rows))
    assert [rows[life] for life in example[risk]] == rows
    np.testing.assert_equal(columns, given)


@pytest.mark.parametrize(("usual", "other"), [(0.0, 1.0), (np.nan, 1.0), (1.0, np.nan)])
def test_one_late_row_keeps_a_column_whole(usual, other):
    column = np.full(1_000, usual)
    assert not varies(column) and compact(column).strides == (0,)
    np.testing.assert_array_equal(compact(column), column)
    column[-1] = other
    assert compact(column) is column


def test_rows_are_taken_from_one_value_by_mask_or_position():
    assert take(for_all(2.5, 4), np.array([True, False, True, False])).tolist() == [2.5, 2.5]
    assert take(for_all(2.5, 2), np.array([0, 0, 1])).tolist() == [2.5, 2.5, 2.5]
