"""A grid of improvements and one of mortality have one shape, and only their corners tell them apart."""

import pytest

from lifesheet import InputError
from lifesheet.worksheet import ANNUITY_DUE_M, IMPROVEMENT_SCALE, TABLE_IMPROVE


def test_a_scale_is_no_mortality_table():
    with pytest.raises(InputError, match="improvement"):
        ANNUITY_DUE_M(65, IMPROVEMENT_SCALE(0.025, 0.0125, 2024), 0.03, year=2026)


@pytest.mark.parametrize("header", [["qx", 2024, 2025], ["age", "qx"]])
def test_a_mortality_table_is_no_scale(header):
    rows = [header, *([age, 0.01, 0.01][: len(header)] for age in range(60, 70))]
    with pytest.raises(InputError, match="as a mortality table is"):
        TABLE_IMPROVE("TV 73/77", rows, 2024)
