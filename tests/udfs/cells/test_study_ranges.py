"""Ranges that a study could misread, each with its right figure or the message that it must give."""

import datetime
import math

import pytest

from lifesheet import InputError, notices
from lifesheet.cells.studies.deaths import read_deaths
from lifesheet.cells.studies.survival import read_relative_survival
from lifesheet.cells.valuation.bases import read_ratings
from lifesheet.worksheet.annuities import ANNUITY_DUE_M
from lifesheet.worksheet.experience import AE_RATIO, EXPOSURE, RELATIVE_RISK
from lifesheet.worksheet.graduation import GRADUATE
from lifesheet.worksheet.health import SULLIVAN
from lifesheet.worksheet.heterogeneity import FRAILTY_FIT
from lifesheet.worksheet.projection import LC_FORECAST
from lifesheet.worksheet.relational import RELATIONAL_FIT
from lifesheet.worksheet.survival import RELSURV_POHAR
from lifesheet.worksheet.tables import TABLE_CLOSE

DAY = datetime.date
FORCE = [4e-4 + 2.3e-5 * 1.1**age for age in range(116)]
TABLE = [["age", "qx"], *([age, -math.expm1(-force)] for age, force in enumerate(FORCE))]
ALIVE = [math.exp(-sum(FORCE[:age])) for age in range(117)]
LIVED = [(ALIVE[age] - ALIVE[age + 1]) / FORCE[age] for age in range(116)]
HEADER, WIDOWS, OTHERS = ["status", "deaths", "expected"], ["Widow", 60, 40], ["Other", 90, 90]


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, WIDOWS, OTHERS, ["Total", 150, 130]],
        [HEADER, ["All", 150, 130], WIDOWS, OTHERS],
        [HEADER, WIDOWS, OTHERS, [None, 150, 130]],
        [row[::-1] for row in (HEADER, WIDOWS, OTHERS, ["Both", 150, 130])],
        [HEADER, WIDOWS, ["Widow Total", 60, 40], OTHERS, ["Other Total", 90, 90], ["Grand Total", 150, 130]],
    ],
)
def test_totals_are_left_out_wherever_they_lie(rows):
    with notices.collecting() as said:
        assert AE_RATIO(rows)[1][:4] == pytest.approx([150, 130, 150 / 130, 150**0.5 / 130])
    assert said[0].text.startswith("Totals are left out of experience: row")
    assert RELATIVE_RISK(rows, "status", "Widow")[1][4] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, WIDOWS, OTHERS, ["Total", 170, 149]], 'row 4 is called "Total", but is not the sum'),
        ([HEADER, WIDOWS, ["Excluded from the study"], OTHERS], "row 3: .* is a heading among the records"),
        ([["All figures in thousands"], HEADER, WIDOWS], "row 1 says .* may be stated as thousands"),
        ([["status", "deaths per 1,000", "expected"], WIDOWS], '"per 1,000" makes the column'),
        ([[*HEADER, "unit"], [*WIDOWS, "thousands"]], 'row 2: "unit" is "thousands"'),
    ],
)
def test_what_might_change_a_ratio_is_an_error(rows, message):
    with pytest.raises(InputError, match=message):
        AE_RATIO(rows)


def test_a_record_may_have_the_name_of_a_total():
    patients = [["group", "age", "time", "dead"], ["AML", 60, 1, 1], ["ALL", 61, 2, 1], ["AML", 62, 3, 0]]
    assert {row[-1] for row in RELSURV_POHAR(patients, TABLE)[1:]} == {"AML", "ALL"}
    ratings = [
        ["Rating", "Multiplier", "Age shift"],
        ["Smoker", 2, 1],
        ["Total disability", 2, None],
        ["All", 2, 1],
    ]
    assert list(read_ratings(ratings, "Ratings", {}.get)) == ["Smoker", "Total disability", "All"]


def test_stated_units_are_applied():
    months = [[45 + n % 10, 3 + 7 * n % 57, n % 3 == 0] for n in range(30)]
    expected = RELSURV_POHAR([["age", "time", "dead"], *([a, t / 12, d] for a, t, d in months)], TABLE)
    for head in (
        [["age", "time", "dead"], ["(years)", "(months)", None]],
        [["Time in months"], ["age", "time", "dead"]],
    ):
        assert RELSURV_POHAR([*head, *months], TABLE) == expected
    data = read_deaths([["year", "age", "deaths", "exposure (thousands)"], [2000, 60, 12, 1.5]])
    assert data.exposure.tolist() == [[1500]]
    health = [["age", "mx per 1,000", "prevalence (%)", "stroke (%)"], [75, 100, 8, 0.8]]
    assert SULLIVAN(health)[1][1:4] == pytest.approx([10, 9.2, 0.8])
    assert SULLIVAN([["age", "mx", "prevalence (%)"], [75, 0.1, "0.8%"]])[1][3] == pytest.approx(0.08)
    curve = [["months", "survival (%)"], [6, 95], [12, 90], [24, 85]]
    assert read_relative_survival(curve) == pytest.approx([0.9, 0.85])


def test_a_percentage_that_may_be_a_fraction_and_a_curve_of_another_kind_are_errors():
    with pytest.raises(InputError, match=r"0\.5 may be 0\.5% or 50%"):
        SULLIVAN([["age", "mx", "prevalence (%)"], [75, 0.1, 0.8]])
    for header in ("Interval relative survival", "Observed survival"):
        with pytest.raises(InputError, match="Give the cumulative figures"):
            read_relative_survival([[header], [0.9], [0.95]])


@pytest.mark.parametrize(
    "study",
    [
        lambda rows: AE_RATIO(rows, mortality=TABLE),
        lambda rows: RELATIONAL_FIT(rows, TABLE),
        FRAILTY_FIT,
        GRADUATE,
    ],
)
def test_ages_that_go_up_by_five_are_groups_unless_headed_as_single(study):
    rows = [[age, 1000 * FORCE[age], 1000] for age in range(50, 100, 5)]
    with pytest.raises(InputError, match="go up by 5"):
        study([["age", "deaths", "exposure"], *rows])
    if study is not GRADUATE:
        assert len(study([["single age", "deaths", "exposure"], *rows])) > 1


@pytest.mark.parametrize("study", [lambda rows: RELATIONAL_FIT(rows, TABLE), FRAILTY_FIT, GRADUATE])
def test_an_open_last_age_is_left_out_of_a_fit(study):
    rows = [["age", "deaths", "exposure"], *([age, round(5000 * FORCE[age]), 5000] for age in range(70, 90))]
    assert study([*rows, ["90 e mais", 900, 4000]]) == study(rows)


def test_a_forecast_from_an_open_age_closes_to_the_value_of_single_ages():
    def cell(year, label, ages):
        deaths = sum(LIVED[age] * FORCE[age] for age in ages) * 0.985 ** (year - 2000)
        return [year, label, 3e4 * deaths, 3e4 * sum(LIVED[age] for age in ages)]

    def value(oldest):
        rows = [cell(year, age, [age]) for year in range(2000, 2008) for age in range(70, oldest)]
        rows += [cell(year, f"{oldest}+", range(oldest, 116)) for year in range(2000, 2008)]
        table = TABLE_CLOSE(LC_FORECAST([["year", "age", "deaths", "exposure"], *rows], 40), 89)
        return ANNUITY_DUE_M(85, table, 0.03, year=2008)

    assert value(90) == pytest.approx(value(110), rel=1e-9)


def exposure(*rows, by="total"):
    return EXPOSURE(list(rows), DAY(2010, 1, 1), DAY(2019, 12, 31), "", by)


LEAVER = [DAY(1950, 1, 1), DAY(2010, 1, 1), None, DAY(2010, 12, 31)]
DATES = ["birth date", "entry date", "death date"]


@pytest.mark.parametrize(
    "header", ["term_date", "Date left", "Surrender date", "Exti date", "Data de cessação"]
)
def test_dates_that_may_be_exits_are_an_error(header):
    with pytest.raises(InputError, match=f'row 2: the column "{header}" is not read'):
        exposure([*DATES, header], LEAVER)


def test_other_columns_of_members_go_on_working():
    assert exposure([*DATES, "Termination date"], LEAVER)[1][0] == 1
    with pytest.raises(InputError, match='"lapse date" is not read'):
        exposure([*DATES, "lapse date", "exit date"], [*LEAVER, None])
    assert exposure([*DATES, "Married on", "exit date"], [*LEAVER, None])[1][0] == 10
    assert exposure([*DATES, "Spouse birth date"], [*LEAVER[:3], DAY(1952, 1, 1)])[1][0] == 10
    for header, label in (("Status", "Lapsed"), ("Months married", 7), ("Rate (%)", 0.5)):
        assert exposure([*DATES, header], [*LEAVER[:3], label], by=header)[1][:2] == [label, 10]


def test_late_entry_and_an_unread_death_are_errors_but_other_dates_are_not():
    def study(header):
        rows = [["age", "diagnosis date", header, "exit date", "dead"]]
        return RELSURV_POHAR([*rows, [60, DAY(2010, 1, 1), DAY(2011, 6, 1), DAY(2013, 1, 1), 1]], TABLE)

    for header, message in (("entry date", "Late entry"), ("date of death", "falls within follow-up")):
        with pytest.raises(InputError, match=message):
            study(header)
    assert study("Treatment start date") == study("Relapse date") == study("Surgery")


@pytest.mark.parametrize(
    "population",
    [
        [["age", "M", "F"], *([age, 1 - math.exp(-1.5 * FORCE[age]), q] for age, q in TABLE[1:111])],
        [["year", "sex", "age", "mx"], *([2001, "F", x, FORCE[x] if x < 108 else "."] for x in range(111))],
        [
            ["sex", "age", "mx"],
            *([sex, x, k * FORCE[x]] for sex, k in (("Total", 2), ("F", 1)) for x in range(111)),
        ],
    ],
)
def test_a_woman_is_compared_with_womens_rates(population):
    woman = [["age", "sex", "year", "time", "dead"], [70, "F", 2001, 2, 0]]
    assert RELSURV_POHAR(woman, population)[-1][6] == pytest.approx(math.exp(FORCE[70] + FORCE[71]))


@pytest.mark.parametrize(
    ("ages", "labels"),
    [(range(65, 111, 5), {}), (range(65, 86, 5), {85: "85 and over"}), ([0, 1, *range(5, 86, 5)], {0: "<1"})],
)
def test_sullivan_reads_abridged_tables_as_they_are_printed(ages, labels):
    rows = [
        [labels.get(first, first), (ALIVE[first] - ALIVE[end]) / sum(LIVED[first:end]), 0.2]
        for first, end in zip(ages, [*ages[1:], 116], strict=True)
    ]
    life = sum(LIVED[ages[0] :]) / ALIVE[ages[0]]
    assert SULLIVAN([["age", "mx", "prevalence"], *rows])[1][1] == pytest.approx(life, rel=0.003)
