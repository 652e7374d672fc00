"""What may stand around deaths and exposure, and change the rates."""

import datetime
import math

import pandas as pd
import pytest

from lifesheet import InputError, notices
from lifesheet.cells.studies.coherent import read_year_weights
from lifesheet.worksheet import (
    AE_RATIO,
    CREDIBILITY,
    EXPOSURE,
    FRAILTY_FIT,
    GRADUATE,
    MORTALITY_GLM,
    RELATIONAL_FIT,
    RELATIVE_RISK,
    SULLIVAN,
)

HEADER = ["age", "deaths", "exposure"]
AGES = [[60 + n, 10 * 1.1**n, 1000] for n in range(12)]
TABLE = [["age", "qx"], *([age, -math.expm1(-deaths / exposure)] for age, deaths, exposure in AGES)]
SEXES = [["sex", "deaths", "expected"], ["M", 60, 40], ["F", 90, 90]]
BY_AGE = {
    "AE_RATIO": lambda rows: AE_RATIO(rows, mortality=TABLE),
    "MORTALITY_GLM": lambda rows: MORTALITY_GLM(rows, "age", TABLE),
    "RELATIONAL_FIT": lambda rows: RELATIONAL_FIT(rows, TABLE),
    "FRAILTY_FIT": FRAILTY_FIT,
    "GRADUATE": GRADUATE,
}


def warned(function, *arguments, **named):
    with notices.collecting() as found:
        result = function(*arguments, **named)
    return result, " ".join(notice.text for notice in found if notice.is_warning)


@pytest.mark.parametrize("label", ["Persons", "T", "M+F", "Mannen en vrouwen"])
@pytest.mark.parametrize("expected", [130, 127])
def test_the_sum_of_the_sexes_is_left_out_whatever_its_name(label, expected):
    rows = [*SEXES, [label, 150, expected]]
    assert AE_RATIO(rows)[1][:2] == [150, 130]
    assert [row[0] for row in CREDIBILITY(rows, "sex", "buhlmann")[1:]] == ["F", "M"]
    assert len(AE_RATIO(rows, "sex")) == 4
    assert RELATIVE_RISK(rows, "sex", "M")[1][4] == pytest.approx(1.5)


@pytest.mark.parametrize("third", [["Unknown", 150, 130], ["Widow", 150, 70], ["Widow", 20, 130]])
def test_a_third_group_beside_the_sexes_is_kept(third):
    assert AE_RATIO([*SEXES, third])[1][0] == 150 + third[1]


def test_another_group_that_adds_up_is_kept_with_a_warning():
    rows = [["region", "deaths", "expected"], ["England", 60, 40], ["Wales", 9, 9], ["E&W", 69, 49]]
    result, warning = warned(AE_RATIO, rows)
    assert result[1][0] == 138
    assert 'row 4: "E&W" is the sum of the other groups' in warning


@pytest.mark.parametrize("name", BY_AGE)
def test_initial_exposure_in_a_title_is_not_taken_for_central(name):
    with pytest.raises(InputError, match=r'row 1 says "Initial exposed to risk".*central'):
        BY_AGE[name]([["Initial exposed to risk", None, None], HEADER, *AGES])


def test_a_title_may_agree_with_the_exposure_type():
    rows = [["Initial exposed to risk", None, None], HEADER, AGES[0]]
    assert AE_RATIO(rows, mortality=TABLE, exposure_type="initial")[1][1] == pytest.approx(1000 * TABLE[1][1])


def test_ages_nearest_birthday_are_refused_in_a_graduation_and_doubted_against_a_table():
    rows = [HEADER, *AGES, ["Note: age nearest birthday", None, None]]
    with pytest.raises(InputError, match=r"row 14 says.*last birthday"):
        GRADUATE(rows)
    result, warning = warned(BY_AGE["AE_RATIO"], rows)
    assert result[1][2] == pytest.approx(1)
    assert "last birthday" in warning


def test_a_unit_in_a_title_is_not_excused_by_a_column_that_cannot_have_it():
    with pytest.raises(InputError, match="may be stated as thousands"):
        GRADUATE([["Figures in thousands, by age", None, None], HEADER, *AGES])


@pytest.mark.parametrize("name", BY_AGE)
def test_portuguese_headers_serve_as_english_ones(name):
    assert BY_AGE[name]([["Idade", "Óbitos", "Exposição"], *AGES])[1] == BY_AGE[name]([HEADER, *AGES])[1]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([HEADER, *AGES], None),
        ([[*HEADER, "amount deaths", "sex"], *([*row, 9, "F"] for row in AGES)], None),
        ([[*HEADER, "deaths.1"], *([*row, 9] for row in AGES)], 'not "deaths.1"'),
        ([[*HEADER, "Female deaths"], *([*row, 9] for row in AGES)], 'not "Female deaths"'),
        ([[*HEADER, "sexo"], *([*row, sex] for row in AGES for sex in "HM")], "Both sexes"),
        ([["age", "deaths (£)", "exposure (£)"], *AGES], "read as counts"),
        ([HEADER, *([60 + n, 30 - n, 1000] for n in range(12))], "Past age 71"),
    ],
)
def test_what_a_graduation_warns_of(rows, expected):
    _, warning = warned(GRADUATE, rows, max_age=100)
    assert expected in warning if expected else not warning


def test_an_age_left_blank_is_filled_in():
    rows = [HEADER, *AGES[:4], [64, None, None], *AGES[5:]]
    assert GRADUATE(rows)[5][2] == pytest.approx(0.01 * 1.1**4)


@pytest.mark.parametrize("written", [int, str])
def test_an_open_age_leaves_age_linear(written):
    rows = [HEADER, *([written(age), *rest] for age, *rest in AGES), ["72+", 400, 1000]]
    _, _, age = MORTALITY_GLM(rows, "age")
    assert age[3] == pytest.approx(1.1)


def test_an_open_age_needs_an_open_band():
    rows = [["age", "deaths", "expected"], [60, 5, 4], [85, 6, 4], ["90+", 7, 4]]
    assert [row[:2] for row in AE_RATIO(rows, "age:60 80")[1:]] == [["60-79", 5], ["80+", 13]]
    for by in ("age:10", "age:60 95"):
        with pytest.raises(InputError, match=r'row 4: age "90\+" may lie in several bands'):
            AE_RATIO(rows, by)
    with pytest.raises(InputError, match=r'row 4: age "old" is not a number'):
        AE_RATIO([*rows[:3], ["old", 7, 4]], "age:10")


def test_the_missing_date_of_pandas_is_a_blank():
    members = [["birth date", "entry date", "death date"], [datetime.date(1950, 1, 1), "2020-01-01", pd.NaT]]
    assert EXPOSURE(members, "2020-01-01", "2021-12-31", by="total")[1][:2] == [2, 0]


def test_year_weights_may_be_a_dictionary():
    assert read_year_weights({2020: 0, 2021: 0.5}) == {2020: 0, 2021: 0.5}


def test_a_prevalence_of_good_health_is_doubted():
    rows = [["Prevalence of good health", None, None], ["age", "mx", "prevalence"], ["65+", 0.05, 0.7]]
    assert "share who are unhealthy" in warned(SULLIVAN, rows)[1]


@pytest.mark.parametrize("label", ["Total", "All"])
def test_a_total_is_a_group_of_the_column_that_groups(label):
    rows = [*SEXES, [label, 150, 130]]
    assert {row[0]: row[1] for row in AE_RATIO(rows, "sex")[1:]} == {"M": 60, "F": 90, label: 150}
    assert RELATIVE_RISK(rows, "sex", "M", label)[1][4] == pytest.approx(1.5 / (150 / 130))


def test_a_group_called_total_need_not_be_a_sum():
    rows = [["disability", "deaths", "expected"], ["Partial", 6, 4], ["None", 9, 9], ["Total", 40, 30]]
    assert AE_RATIO(rows, "disability")[3][:2] == ["Total", 40]


def test_a_total_that_is_a_group_does_not_take_in_its_own_total():
    rows = [["sex", "age", "deaths", "expected"]]
    for sex, n in (("M", 1), ("F", 2), ("Total", 3)):
        rows += [[sex, 60, 10 * n, 9 * n], [sex, 61, 11 * n, 8 * n], [sex, "Total", 21 * n, 17 * n]]
    assert AE_RATIO(rows)[1][0] == 63
    assert {row[0]: row[1] for row in AE_RATIO(rows, "sex")[1:]} == {"M": 21, "F": 42, "Total": 63}


def test_subtotals_with_no_label_are_refused():
    rows = [["sex", "age", "deaths", "expected"]]
    for sex, n in (("M", 1), ("F", 2)):
        rows += [[sex, 60, 10 * n, 9 * n], [sex, 61, 11 * n, 8 * n], [sex, None, 21 * n, 17 * n]]
    with pytest.raises(InputError, match='row 4: the rows with no "age" add up to the others'):
        AE_RATIO(rows, "sex")


def test_a_percentage_in_a_title_is_no_unit_of_age():
    assert BY_AGE["AE_RATIO"]([["A/E (%) by age", None, None], HEADER, *AGES])[1][2] == pytest.approx(1)
