"""Adjusted, improved and closed tables, and curves, against their formulas by hand."""

import math

import numpy as np
import pytest

from lifesheet import Curve, InputError, adjust_table, published_table
from lifesheet import worksheet as ws

TABLE = [["age", "qx"], [60, 0.1], [61, 0.2], [62, 0.4], [63, 1]]


def body(rows):
    return np.array(rows[1:])


def test_multipliers_by_age_are_linear_between_the_ages_given():
    found = ws.TABLE_ADJUST(TABLE, [["age", "factor"], [60, 1], [62, 3]])
    assert body(found)[:, 1] == pytest.approx([0.1, 0.4, 1, 1])


def test_an_age_shift_makes_lives_older():
    assert ws.TABLE_ADJUST(TABLE, None, 2)[1:3] == [[58, 0.1], [59, 0.2]]
    shifted = ws.TABLE_ADJUST("TD 88/90", 1, 5)
    assert ws.ANNUITY_DUE_M(60, shifted, 0.045) == pytest.approx(10.486505, abs=5e-7)


def test_a_select_table_is_adjusted_whole_and_never_spilled_flat():
    doubled = adjust_table(published_table("AM92 select"), 2)
    assert doubled.rates_ahead(60)[0, :3] == pytest.approx([0.011548, 0.017360, 0.020224])
    with pytest.raises(InputError, match="select table"):
        ws.TABLE_ADJUST("AM92 select", 2)


def test_a_scale_by_year_applies_in_the_year_named_and_then_carries_on():
    scale = [["age", 2020, 2021, 2022], [60, 0.4, 0.1, 0.2], [61, 0.4, 0, 0.05]]
    found = ws.TABLE_IMPROVE(TABLE, scale, 2020, 3)
    assert found[0] == ["qx", 2020, 2021, 2022, 2023]
    expected = [[0.1, 0.09, 0.072, 0.0576], [0.2, 0.2, 0.19, 0.1805], [0.4, 0.4, 0.38, 0.361], [1, 1, 1, 1]]
    assert body(found)[:, 1:] == pytest.approx(np.array(expected))


def test_a_published_scale_by_name():
    found = ws.TABLE_IMPROVE(
        [[1, 0.5], [2, 1]], "1994 Mortality Improvement Projection Scale AA - Male", 1994, 2
    )
    assert found[1] == pytest.approx([1, 0.5, 0.5 * 0.98, 0.5 * 0.98**2])


def test_quadratic_close_rises_from_the_kept_rate_to_one_in_every_year():
    grid = [["qx", 2020, 2021], [89, 0.15, 0.14], [90, 0.2, 0.18], [91, 0.1, 0.1]]
    found = body(ws.TABLE_CLOSE(grid, 90, 110))
    assert found[:2, 1:].tolist() == [[0.15, 0.14], [0.2, 0.18]]
    assert found[6, 2] == pytest.approx(math.exp(math.log(0.18) / 20**2 * 15**2))
    assert (np.diff(found[:, 1:], axis=0) > 0).all()
    assert found[-1].tolist() == [110, 1, 1]


def test_kannisto_close_continues_a_logistic_table_exactly():
    ages = np.arange(70, 111)
    rates = 1 - np.exp(-1 / (1 + np.exp(11 - 0.11 * ages)))
    found = body(ws.TABLE_CLOSE(np.column_stack([ages, rates])[:25], 90, 110, "kannisto"))
    assert found[:-1, 1] == pytest.approx(rates[:-1], rel=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ws.TABLE_ADJUST(TABLE, 80), "Write 80% as 0.8"),
        (lambda: ws.TABLE_ADJUST(TABLE, [[60, 1], [61, None]]), "is blank"),
        (lambda: ws.TABLE_IMPROVE(TABLE, 1.5, 2020), "Write 1.5% as 0.015"),
        (lambda: ws.TABLE_IMPROVE(TABLE, [["age", 2021]], 2020), "no rates"),
        (lambda: ws.TABLE_IMPROVE(TABLE, [[2021, 0.02], [2030, 0.01]], 2020), "ages outside"),
        (lambda: ws.TABLE_IMPROVE(TABLE, 0.01, 2020, 10**6), "horizon"),
        (lambda: ws.TABLE_IMPROVE(TABLE, "TD 88/90", 2020), "not a single improvement scale"),
        (lambda: ws.TABLE_CLOSE(TABLE, 90), "covers ages 60 to 63"),
        (lambda: ws.ANNUITY_DUE_M(60, TABLE, 4.5), "write 0.045 or 4.5%"),
        (lambda: ws.ANNUITY_DUE_M(60, TABLE, [[2, 0.01], [1, 0.02]]), "do not rise"),
        (lambda: ws.ANNUITY_DUE_M(60, TABLE, [[2026, 0.01], [2027, 0.02]]), "calendar years"),
        (lambda: ws.ANNUITY_DUE_M(60, [[60, 12.5], [61, 14]], 0.04), "rate 12.5 at age 60"),
    ],
)
def test_bad_input_names_the_remedy(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_spot_rates_are_linear_between_terms_and_level_outside():
    curve = Curve(np.array([1, 3]), np.array([0.02, 0.04]))
    assert curve.discount([0.5, 2, 10]) == pytest.approx([1.02**-0.5, 1.03**-2, 1.04**-10])


def test_scales_are_still_importable_from_where_release_1_had_them():
    from lifesheet.tables import adjust

    assert isinstance(adjust.published_scale("Scale MP-2020 Male"), adjust.ImprovementScale)
