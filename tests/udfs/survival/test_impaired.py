"""Impaired tables against Barradas (2016), corrected, and the forms in which a curve is given."""

import numpy as np
import pytest

from lifesheet.cells.studies.survival import read_relative_survival
from lifesheet.errors import InputError
from lifesheet.survival import impaired_table, yearly_relative_survival
from lifesheet.tables import MortalityTable, published_table
from lifesheet.worksheet.annuities import ANNUITY_DUE_M
from lifesheet.worksheet.survival import CRUDE_MORTALITY, IMPAIRED_TABLE, RELSURV_POHAR
from lifesheet_workbooks.examples.papers import paper_table
from support.survival import columns, flat_population, through_a_sheet

FLAT = [["age", "qx"], *([age, 0.02] for age in range(50, 101))]
COHORT = [
    ["age", "time", "dead", "group"],
    *([60, time, dead, "severe"] for time, dead in [(0.5, 1), (1.2, 1), (2.5, 0), (3.5, 0)]),
    *([60, time, dead, "mild"] for time, dead in [(1.5, 1), (3.5, 0), (3.5, 0), (3.5, 0)]),
]


def heart_attack(age):
    band = "0-49" if age < 50 else "50-59" if age < 60 else "60-69" if age < 70 else "70+"
    return [row[-1] for row in paper_table("heart_attack_relative_survival") if row[:2] == [band, 80]]


def premium(age, table):
    return 12 * ANNUITY_DUE_M(age, table, 0.02)


@pytest.mark.parametrize(
    ("table", "printed"),
    [
        ("GKM95", [332.7, 306.9, 279, 249.5, 218.8, 187.8, 156.8, 126.8, 100.5, 78.8, 61.7, 48.4]),
        ("GKF95", [367.8, 344.6, 319.5, 292.1, 262.7, 231.6, 198.5, 164.9, 133.9, 107.0, 84.7, 66.8]),
    ],
)
def test_reference_premiums_match_barradas_figure_19(table, printed):
    assert [premium(age, table) for age in range(35, 95, 5)] == pytest.approx(printed, abs=0.13)


@pytest.mark.parametrize(
    ("age", "corrected", "printed"),
    [
        (35, 260.44, 137.2),
        (45, 223.58, 128.8),
        (55, 153.75, 80.2),
        (65, 121.55, 81.5),
        (75, 83.58, 80.3),
        (85, 56.93, 58.8),
    ],
)
def test_heart_attack_premiums_follow_barradas_equation_14_and_not_figure_19(age, corrected, printed):
    assert premium(age, IMPAIRED_TABLE("GKM95", age, heart_attack(age))) == pytest.approx(
        corrected, abs=0.005
    )
    # The figure takes each cumulative value for one year's survival.
    reference = published_table("GKM95").rates_ahead(age)[0]
    factors = np.concatenate([np.cumprod(heart_attack(age)), np.full(200, np.prod(heart_attack(age)))])
    alive = np.concatenate([[1], np.cumprod(1 - reference) * factors[: len(reference)]])
    months = np.arange(12 * len(reference)) / 12
    assert np.interp(months, np.arange(len(alive)), alive) @ 1.02**-months == pytest.approx(printed, abs=0.06)


def test_the_curve_is_held_to_its_running_minimum_and_at_most_one():
    assert yearly_relative_survival([1.1, 0.8, 0.9, 0.4, 0, 0.2]) == pytest.approx([1, 0.8, 1, 0.5, 0, 0])


def test_impaired_survival_is_reference_survival_times_the_held_curve():
    random = np.random.default_rng(1)
    reference = published_table("TD 88/90")
    for _ in range(30):
        age, curve = int(random.integers(0, 106)), random.uniform(0.2, 1.2, random.integers(1, 20))
        standard, impaired = reference.rates_ahead(age)[0], impaired_table(reference, age, curve).qx
        held = np.minimum.accumulate(np.concatenate([np.minimum(curve, 1), np.ones(120)]))[: len(standard)]
        np.testing.assert_allclose(np.cumprod(1 - impaired), np.cumprod(1 - standard) * held, atol=1e-14)
        assert (impaired >= standard).all()


def test_crude_probabilities_follow_barradas_equation_15():
    table = columns(IMPAIRED_TABLE(FLAT, 60, [-0.01, 0.1, 0.28], "crude"))
    assert table["qx"][:4] == pytest.approx([0.02, 1 - 0.98 * 0.9, 1 - 0.98 * 0.8, 0.02])


def test_a_life_years_after_diagnosis_has_the_rest_of_the_table():
    whole = IMPAIRED_TABLE("GKM95", 55, heart_attack(55))
    later = IMPAIRED_TABLE("GKM95", 55, heart_attack(55), None, None, 6)
    assert later[1:] == whole[7:]
    assert (
        IMPAIRED_TABLE("GKM95", 55, heart_attack(55), None, None, 20)[1][1]
        == published_table("GKM95").cohort(75).qx[0]
    )


def test_a_generational_table_is_followed_along_the_diagonal_from_the_year_of_diagnosis():
    grid = MortalityTable(np.add.outer(np.arange(5) / 10, np.arange(4) / 100), 60, 2020)
    assert impaired_table(grid, 60, [0.5, 0.4], year=2021).qx == pytest.approx(
        [1 - 0.99 * 0.5, 1 - 0.88 * 0.8, 0.23, 0.33, 1]
    )
    # The grid starts after the diagnosis.
    assert impaired_table(grid, 59, [0.5, 0.4], year=2019, years_since=1).qx[:2] == pytest.approx([0.2, 0.11])
    with pytest.raises(InputError, match="year is missing"):
        impaired_table(grid, 60, [0.5])


@pytest.mark.parametrize("method", ["lifetable", "continuous"])
@pytest.mark.parametrize(("function", "kind"), [(RELSURV_POHAR, "net"), (CRUDE_MORTALITY, "crude")])
def test_a_spilled_result_is_read_at_its_whole_years(function, kind, method):
    result = function(COHORT, flat_population(), [n / 4 for n in range(15)], method)
    curve = [row[6] for row in result[1:] if row[-1] == "severe" and row[1] in (1, 2, 3)]
    found = IMPAIRED_TABLE(FLAT, 60, through_a_sheet(result), kind, None, None, "Severe")
    assert found == IMPAIRED_TABLE(FLAT, 60, curve, kind)
    assert found[1][1] > 0.2
    with pytest.raises(InputError, match='2 groups \\("mild", "severe"\\)'):
        IMPAIRED_TABLE(FLAT, 60, result, kind)
    with pytest.raises(InputError, match='no group "grave"'):
        IMPAIRED_TABLE(FLAT, 60, result, kind, None, None, "grave")
    with pytest.raises(InputError, match="is a result of"):
        IMPAIRED_TABLE(FLAT, 60, result, "net" if kind == "crude" else "crude")


@pytest.mark.parametrize(
    "cells",
    [
        [[0.9], [0.8], [0.7]],
        [[0.9, 0.8, 0.7]],
        [["net survival"], [0.9], [0.8], [0.7], [None]],
        [["net survival", "90%", "80%", "70%"]],
        [["year", "value"], [1, 0.9], [2, 0.8], [3, 0.7]],
        [[0, 1], [0.5, 0.95], [1, 0.9], [2, 0.8], [3, 0.7]],
        [["year", 1, 2, 3], ["value", 0.9, 0.8, 0.7]],
    ],
)
def test_the_usual_layouts_of_a_curve_read_alike(cells):
    assert read_relative_survival(cells) == pytest.approx([0.9, 0.8, 0.7])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([85, 80], "85 at year 1"),
        ([0.9, -0.1], "-0.1 at year 2"),
        ([0.9, None, 0.7], "value 2 is blank"),
        (["#N/A", 0.8], "value 1 is the error"),
        ([[1, 0.9], [2, 0.8], [5, 0.7]], "at year 3"),
        ([[2011, 0.9], [2012, 0.8], [2013, 0.7]], "at year 1"),
        ([[0.9, 1], [0.8, 2], [0.7, 3]], "first column"),
        ([[1, 0.9, 0.8], [2, 0.8, 0.7], [3, 0.7, 0.6]], "3 columns"),
        (["survival"], "no numbers"),
    ],
)
def test_a_curve_that_cannot_be_read_safely_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        read_relative_survival(cells)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((FLAT, 40, [0.9]), "diagnosis_age 40 is outside"),
        ((FLAT, 60.5, [0.9]), "not a whole number"),
        ((FLAT, 60, [0.9], "gross"), "net, crude"),
        ((FLAT, 60, [15], "crude"), "15 at year 1"),
        ((FLAT, 60, [0.9], None, None, -1), "years_since"),
        ((FLAT, 60, [0.9, 0], None, None, 3), "nobody alive"),
        ((FLAT, 60, [0.9], None, None, None, "mild"), "has no groups"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        IMPAIRED_TABLE(*arguments)
