"""Improvements that converge to a long-term rate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifesheet import InputError
from lifesheet.tables import published_scale
from lifesheet.worksheet.improvement import IMPROVEMENT_SCALE
from lifesheet.worksheet.tables import TABLE_IMPROVE

# The long-term rates of Scale MP-2020 (Society of Actuaries 2020).
LONG_TERM = [["age", "rate"], [62, 0.0135], [80, 0.011], [95, 0.004], [115, 0]]


def rates(rows):
    return {(row[0], year): rate for row in rows[1:] for year, rate in zip(rows[0][1:], row[1:], strict=True)}


@pytest.mark.parametrize("number", [3609, 3610])
def test_mp_2020_follows_from_its_rates_of_2016(number):
    published, ours = published_scale(number), rates(IMPROVEMENT_SCALE(number, LONG_TERM, 2016))
    ages, years = np.arange(45, 101), np.arange(2010, 2037)
    expected = published.rates[np.ix_(ages - published.first_age, years - published.first_year)]
    # The scale is printed to 1e-4.
    assert_allclose([[ours[age, year] for year in years] for age in ages], expected, rtol=0, atol=1e-4)


def test_half_of_a_bump_stays_at_its_age_and_half_follows_its_cohort():
    ours = rates(IMPROVEMENT_SCALE([[69, 0.01], [70, 0.03], [71, 0.01]], 0.01, 2020, 8, 16))
    assert ours[70, 2020] == 0.03
    assert (ours[70, 2024], ours[74, 2024], ours[72, 2024]) == pytest.approx(
        (0.015, 0.01 + 0.01 * 27 / 32, 0.01)
    )
    assert [rate for (_, year), rate in ours.items() if year == 2036] == pytest.approx([0.01] * 19)


def test_the_result_improves_a_table():
    scale = IMPROVEMENT_SCALE(0.02, 0.01, 2020, 2, 2)
    table = TABLE_IMPROVE([["age", "qx"], [60, 0.1], [61, 1]], scale, 2019, 4)
    assert table[1][1:] == pytest.approx(0.1 * np.cumprod([1, 0.98, 0.985, 0.99, 0.99]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3610, 0.01, 1900), "initial covers 1951 to 2036"),
        ((0.02, 3610, 2016), "long_term_rate is a grid"),
        ((0.02, 1.5, 2016), "long_term_rate: .*Write 1.5%"),
        ((0.02, 0.01, 20), "not a calendar year"),
        ((0.02, 0.01, 2020, 0), "age_years 0"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        IMPROVEMENT_SCALE(*arguments)
