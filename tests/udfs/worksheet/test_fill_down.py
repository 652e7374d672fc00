"""Kept factors and ranges give what the ordinary calculation gives, and never a stale value."""

import numpy as np
import pytest

from lifesheet import InputError, MortalityTable, notices
from lifesheet.cells.values.cell import CellError
from lifesheet.worksheet import ANNUITY_ARREARS_M, ANNUITY_DUE_M, TABLE_ADJUST
from lifesheet.worksheet.kept import Kept, recognised
from lifesheet.worksheet.padding import PADDING
from support.hosts import AT_65, AT_65_AND_A_HALF

NOT_AVAILABLE = CellError("#N/A")
CURVE = [[1, 0.02], [10, 0.03], [30, 0.025]]


def grid():
    rates = (
        [min(1.0, 0.01 * 1.12 ** (age - 60) * 0.98**year) for year in range(8)] for age in range(60, 111)
    )
    return [["qx", *range(2020, 2028)], *([60 + number, *row] for number, row in enumerate(rates))]


@pytest.mark.parametrize("function", [ANNUITY_DUE_M, ANNUITY_ARREARS_M], ids=lambda function: function.name)
@pytest.mark.parametrize("seed", range(25))
def test_one_age_at_a_time_equals_the_column(function, seed):
    rng = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    table, oldest = one_of(("TD 88/90", 106), (grid(), 110), ("2360 select", 80))
    terms = (
        table,
        one_of(0.045, CURVE),
        one_of(1, 4, 12, 14),
        one_of(None, 10, 7.3),
        one_of(0, 0, 5, 2.25, 1.37),
        2022,
        one_of("udd", "udd", "woolhouse", "constant_force"),
        one_of(0, 0.02),
        one_of(0, 5, 2.6),
    )
    whole = int(rng.integers(60, oldest))
    ages = [whole, whole + 8 / 12, whole + 1 - 1e-8, *(whole + rng.random(3)).tolist(), oldest + 0.6]
    column = [value for (value,) in function([[age] for age in ages], *terms)]
    assert [function(age, *terms) for age in ages] == pytest.approx(column, rel=1e-9, abs=1e-12)


def test_kept_factors_are_the_payment_by_payment_sums():
    assert ANNUITY_DUE_M.shortcut([[[65.0]], "TD 88/90", 0.045]) == pytest.approx(AT_65, abs=1e-6)
    assert ANNUITY_DUE_M.shortcut([65.5, "TD 88/90", 0.045]) == pytest.approx(AT_65_AND_A_HALF, abs=1e-6)


def test_a_range_that_is_changed_in_place_is_read_again():
    table = grid()
    before = ANNUITY_DUE_M(65.2, table, 0.03, 1, 2, 0, 2020)
    table[6][1] = 0.5
    survival = 0.5 * (1 - 0.2 * table[7][2]) / (1 - 0.2 * 0.5)
    assert ANNUITY_DUE_M(65.2, table, 0.03, 1, 2, 0, 2020) == pytest.approx(1 + survival / 1.03) != before


def test_true_is_not_taken_for_a_one_that_was_kept():
    assert recognised([[1.0, 2.0]]) is recognised([[1.0, 2.0]]) is not recognised([[True, 2.0]])
    ANNUITY_DUE_M(65, "TD 88/90", 0.045, 1)
    with pytest.raises(InputError, match="TRUE"):
        ANNUITY_DUE_M(65, "TD 88/90", 0.045, True)


def test_a_kept_value_repeats_its_notices():
    kept, made = Kept(1), []
    for key in "aaba":
        with notices.collecting() as given:
            kept.get(key, lambda key=key: made.append(key) or notices.warn(key))
        assert given == [notices.Notice(key, True)]
    assert made == ["a", "b", "a"]


def test_every_cell_is_told_that_its_table_ends_early():
    table = [["age", "qx"], *([age, 0.02] for age in range(60, 90))]
    for age in (65.1, 65.7, 65.7):
        with notices.collecting() as given:
            ANNUITY_DUE_M(age, table, 0.03)
        assert any("ends at age 89" in notice.text for notice in given)


def test_kept_factors_do_not_carry_a_benefit_past_a_partial_table():
    table = MortalityTable(np.full(10, 0.01), 20, is_partial=True)
    assert ANNUITY_DUE_M(25.0, table, 0.03, 12, 3.5) > 3
    with pytest.raises(InputError):
        ANNUITY_DUE_M(25.9, table, 0.03, 12, 3.5)


def padded(rows, down, across):
    return [row + [PADDING] * across for row in rows] + [[PADDING] * (len(rows[0]) + across)] * down


@pytest.mark.parametrize(("down", "across"), [(3, 0), (0, 2), (3, 2)])
def test_the_padding_of_an_array_is_accepted_and_noted(down, across):
    with notices.collecting() as given:
        value = ANNUITY_DUE_M(65, padded(TABLE_ADJUST("TD 88/90", 1), down, across), 0.045)
    assert value == pytest.approx(AT_65, abs=1e-6)
    assert any("padding" in notice.text for notice in given)


@pytest.mark.parametrize("row", [70, -1])
def test_an_error_in_the_data_is_not_padding(row):
    table = TABLE_ADJUST("TD 88/90", 1)
    table[row][1] = NOT_AVAILABLE
    with pytest.raises(InputError, match="#N/A"):
        ANNUITY_DUE_M(65, padded(table, 2, 1), 0.045)


@pytest.mark.parametrize("term", [60, [[60], [60]], padded([[60], [60]], 1, 0)])
def test_a_padded_column_of_lives_gives_a_row_for_each_life(term):
    values = ANNUITY_DUE_M(padded([[65], [65.5]], 3, 0), "TD 88/90", 0.045, 12, term)
    assert values == [[pytest.approx(value, abs=1e-6)] for value in (AT_65, AT_65_AND_A_HALF)]


@pytest.mark.parametrize(
    ("ages", "term"),
    [
        ([[65], [65], [NOT_AVAILABLE]], 60),
        (padded([[65], [65]], 1, 0), [[60]] * 3),
        (padded([[65]], 2, 0), [[60]] * 3),
    ],
    ids=["a failed lookup", "another column has a life there", "one age for three lives"],
)
def test_a_life_that_may_be_real_keeps_its_error(ages, term):
    (first,), _, (last,) = ANNUITY_DUE_M(ages, "TD 88/90", 0.045, 12, term)
    assert first == pytest.approx(AT_65, abs=1e-6) and isinstance(last, InputError)


def test_a_column_by_a_row_that_no_sheet_could_hold_is_refused():
    with pytest.raises(InputError, match=r"age is 100000 by 1, term is 1 by 16000.*at most"):
        ANNUITY_DUE_M([[65]] * 100_000, "TV 88/90", 0.03, 12, [list(range(1, 16_001))])
