"""Simulated grids that are called generational, by year of birth and by calendar year."""

import datetime

import pytest

from lifesheet import notices
from lifesheet.worksheet import RESERVE, TABLE_READ
from support.layouts import MALE

TITLES = [
    "Generationentafel",
    "Kohortensterbetafel",
    "Generational mortality table",
    "Tabla generacional",
    "Tábua geracional",
    "Table générationnelle",
]
LISTING = [["ID", "Sex", "Date of birth", "Annual pension"], ["A", "M", datetime.date(1955, 12, 31), 1000]]


def rate(age, column):
    return MALE[age] * 0.99 ** (column - 1900)


def grid(title, first, last):
    years = range(first, last + 1)
    return [[title], ["Age", *years], *([x, *(rate(x, year) for year in years)] for x in range(50, 101))]


def read(rows, words=""):
    """q at age 70 in 2025, and the warnings."""
    with notices.collecting() as said:
        header, *body = TABLE_READ(rows, words)
    # The last column carries on.
    q = body[70 - 50][header.index(min(2025, header[-1]))]
    return q, " ".join(notice.text for notice in said if notice.is_warning)


@pytest.mark.parametrize("title", TITLES)
def test_years_that_project_nothing_are_years_of_birth(title):
    q, warned = read(grid(title, 1930, 2000))
    assert q == pytest.approx(rate(70, 1955))
    assert "were read as years of birth" in warned
    assert read(grid(title, 1930, 2000), "by year of birth") == (pytest.approx(rate(70, 1955)), "")
    assert read(grid(title, 1930, 2000), "by calendar year") == (pytest.approx(rate(70, 2000)), "")


@pytest.mark.parametrize("title", TITLES)
def test_a_projection_from_its_base_year_is_by_calendar_year(title):
    assert read(grid(title, 2012, 2080)) == (pytest.approx(rate(70, 2025)), "")


def test_years_that_could_be_either_are_calendar_years_with_a_warning():
    q, warned = read(grid("Generationentafel", 1930, 2060))
    assert q == pytest.approx(rate(70, 2025))
    assert '"by year of birth"' in warned
    assert read(grid("Generational table by calendar year", 1930, 2060)) == (pytest.approx(q), "")


@pytest.mark.parametrize("title", ["Geb.-Jahr", "Geb.jahr", "Geb.-Jg.", "Geburtskohorte", "Ano nasc."])
def test_an_abbreviated_year_of_birth(title):
    assert read(grid(title, 1930, 2060)) == (pytest.approx(rate(70, 1955)), "")


@pytest.mark.parametrize(
    ("last", "words", "warns"),
    [
        (2000, "", True),
        (2020, "", True),
        (2023, "", False),
        (2000, "2000", False),
        (2000, "by year of birth", False),
    ],
)
def test_a_run_warns_of_a_grid_that_ended_long_ago(last, words, warns):
    table = TABLE_READ(grid("Mortality", 1930, last), words)
    with notices.collecting() as said:
        RESERVE(LISTING, datetime.date(2025, 12, 31), table, table, 0.03)
    assert any(n.is_warning and f"by calendar year and ends in {last}" in n.text for n in said) == warns


@pytest.mark.parametrize(
    "title",
    [
        "Mortality of persons born in England and Wales",
        "UK-born population",
        "Foreign-born, 1981-2070",
        "Nacidos en España",
        "Personnes nées en France",
        "Mortalité par pays de naissance",
    ],
)
@pytest.mark.parametrize("first", [1922, 2020])
def test_a_place_of_birth_is_no_year_of_birth(title, first):
    q, warned = read(grid(title, first, 2070))
    assert q == pytest.approx(rate(70, 2025))
    assert "were read as calendar years" in warned
    assert read(grid(title, first, 2070), "by calendar year") == (pytest.approx(q), "")


@pytest.mark.parametrize(
    "title", ["Born", "Males born in", "Year born", "Born 1930-2060", "Those born in each year", "Nés en"]
)
def test_born_with_a_time_is_a_year_of_birth(title):
    assert read(grid(title, 1930, 2060)) == (pytest.approx(rate(70, 1955)), "")


@pytest.mark.parametrize(("title", "last"), [("Men born in Wales", 2000), ("Cohorts born in Wales", 2060)])
def test_other_signs_of_years_of_birth_count_beside_a_place_of_birth(title, last):
    q, warned = read(grid(title, 1930, last))
    assert q == pytest.approx(rate(70, 1955))
    assert '"by calendar year"' in warned


def test_a_title_that_points_elsewhere_does_not_settle_it():
    rows = grid("For rates by year of birth see the next sheet", 1930, 2060)
    assert "by calendar year" in read(rows)[1]
    assert read(rows, "by calendar year") == (pytest.approx(rate(70, 2025)), "")
