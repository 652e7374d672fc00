"""Simulated figures under codes, dates and labels that only their neighbours explain."""

import datetime

import pytest

from lifesheet import InputError
from lifesheet.cells.layout.series import RangeError
from lifesheet.cells.tables.mortality import read_mortality
from lifesheet.notices import collecting
from lifesheet.worksheet import CURVE_READ, TABLE_IMPROVE, TABLE_READ
from support.layouts import AGES, FEMALE, MALE, RATES, SPOT, coded_history, turned

THIRTY_YEARS = [pytest.approx([term, SPOT[term - 1]], rel=1e-12) for term in range(1, 31)]


def serial(date):
    return float((date - datetime.date(1899, 12, 30)).days)


def with_warnings(function, *arguments):
    with collecting() as said:
        result = function(*arguments)
    return result, [notice.text for notice in said if notice.is_warning]


@pytest.mark.parametrize("date", [lambda day: day, str, serial], ids=["date", "text", "serial"])
@pytest.mark.parametrize("words", ["2025-12-31 %", "31 December 2025 %", "SVENY 2025-12-31 %"])
def test_terms_that_a_legend_explains(date, words):
    rows = coded_history()
    for row in rows[10:]:
        row[0] = date(row[0])
    assert with_warnings(CURVE_READ, rows, words) == ([["term", "rate"], *THIRTY_YEARS], [])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", '3 curves. Choose one by its words: "2025-12-29"; '),
        ("2025-12-31", "states no unit.* add % to the words"),
        ("SVENPY 2025-12-31 %", "par yield"),
        ("instantaneous 2025-12-31 %", "forward rate"),
    ],
)
def test_what_a_legend_does_not_settle_is_refused(words, message):
    with pytest.raises(InputError, match=message):
        CURVE_READ(coded_history(), words)


def test_codes_without_their_legend_are_refused():
    for rows in (coded_history()[9:], [[row[0], *row[64:94]] for row in coded_history()[9:]]):
        for words in ("2025-12-31 %", "%"):
            with pytest.raises(InputError, match=r"codes such as .* Include the lines"):
                CURVE_READ(rows, words)


@pytest.mark.parametrize("mark", ["NA", None])
def test_a_day_without_figures_has_no_curve(mark):
    rows = coded_history()
    rows[11][1:] = [mark] * (len(rows[11]) - 1)
    assert CURVE_READ(rows, "2025-12-31 %")[1:] == THIRTY_YEARS
    with pytest.raises(InputError, match="no curve that fits"):
        CURVE_READ(rows, "2025-12-30 %")


def history(header, month, is_year_repeated=True):
    """Each curve is level, and its rate in millionths is its year and month: 202,503."""
    return [
        header,
        *(
            [
                year if is_year_repeated or number == 1 else None,
                month(number),
                *[year / 1e5 + number / 1e7] * 4,
            ]
            for year in (2024, 2025)
            for number in range(1, 13)
        ),
    ]


@pytest.mark.parametrize("words", ["March 2025", "2025-03", "3 2025"])
@pytest.mark.parametrize("month", [int, lambda number: datetime.date(1, number, 1).strftime("%b")])
@pytest.mark.parametrize("terms", [(1, 2, 5, 10), ("1 Yr", "2 Yr", "5 Yr", "10 Yr")])
@pytest.mark.parametrize("form", ["year first", "month first", "year written once", "one year"])
def test_a_history_by_year_and_month(form, terms, month, words):
    rows = history(["Year", "Month", *terms], month, form != "year written once")
    if form == "month first":
        rows = [[second, first, *rest] for first, second, *rest in rows]
    if form == "one year":
        del rows[1:13]
    assert CURVE_READ(rows, words)[1:] == [pytest.approx([term, 0.0202503]) for term in (1, 2, 5, 10)]


def test_a_history_by_year_month_and_day():
    rows = [["Year", "Month", "Day", 1, 2, 5], *([2025, 3, day, *[day / 1000] * 3] for day in (27, 28, 31))]
    assert CURVE_READ(rows, "2025-03-28")[1:] == [[1, 0.028], [2, 0.028], [5, 0.028]]


def test_months_and_years_from_now_are_still_terms():
    rows = [["Month", "Year", "Spot"], *([month, month / 12, 0.03] for month in range(1, 13))]
    assert CURVE_READ(rows, "Spot")[-1] == pytest.approx([1, 0.03])


def test_month_over_dates_may_not_be_the_unit_of_the_terms():
    rows = [["Month", 1, 2, 5, 10], ["Jan 2025", *[0.02] * 4], ["Feb 2025", *[0.03] * 4]]
    assert "may head the dates" in with_warnings(CURVE_READ, rows, "Feb 2025")[1][0]
    curve, warnings = with_warnings(CURVE_READ, rows, "Feb 2025 years")
    assert (curve[-1], warnings) == ([10, 0.03], [])


def packed(sexes=("male", "female"), ages=("Y_LT1", *(f"Y{x}" for x in range(1, 85)), "Y_GE85")):
    """As Eurostat's TSV, whose rows are in the order of their codes."""
    lines = (
        [f"A,PROBDEATH,{sex[0].upper()},{age},PT", ": ", f"{q:.6f} ", f"{q:.6f} p"]
        for sex in sexes
        for age, q in zip(ages, RATES[sex], strict=False)
    )
    return [["freq,indic_de,sex,age,geo\\TIME_PERIOD", 2020, 2021, 2022], *sorted(lines)]


@pytest.mark.parametrize("sexes", [("male", "female"), ("female",)])
def test_packed_codes(sexes):
    header, *rows = TABLE_READ(packed(sexes), "female")
    assert header == ["qx", 2021, 2022]
    assert rows == [[age, q, q] for age, q in zip([*range(85), "85+"], FEMALE, strict=False)]


def test_a_fault_beside_packed_codes_names_its_own_cell():
    rows = packed()
    rows[5][3] = "?"
    with pytest.raises(RangeError) as raised:
        read_mortality(rows, sex="female")
    assert (raised.value.row, raised.value.column) == (5, 3)


def test_each_year_ends_with_the_open_group_that_it_has_figures_for():
    rows = packed(["female"])
    next(row for row in rows if "GE85" in row[0])[3] = "0.15"
    for age in range(85, 96):
        rows.append([f"A,PROBDEATH,F,Y{'_GE' * (age == 95)}{age},PT", ":", ":", FEMALE[age]])
    rows[1:] = sorted(rows[1:])
    assert TABLE_READ(rows, "2021")[-1] == ["85+", FEMALE[85]]
    assert [row[1] for row in TABLE_READ(rows, "2022")[1:]] == FEMALE[:96]


YEARS = range(2025, 2029)
FIRST_OF_JANUARY = {
    "dates": lambda year: datetime.datetime(year, 1, 1),
    "text": lambda year: f"1 Jan {year}",
    "figures": lambda year: f"01/01/{year}",
    "serial numbers": lambda year: serial(datetime.date(year, 1, 1)),
}
IN_DOUBT = {
    "year ends": lambda year: datetime.date(year, 12, 31),
    "mid-year to mid-year": lambda year: f"{year} - {year + 1}",
    "short spans": lambda year: f"{year}/{year - 1999}",
}
HEADERS = FIRST_OF_JANUARY | IN_DOUBT


def grid(header, corner="Age"):
    return [[corner, *map(header, YEARS)], *([x, *(MALE[x] * 0.98**n for n in range(4))] for x in AGES)]


@pytest.mark.parametrize("corner", ["Age", "qx", None])
@pytest.mark.parametrize("lay", [list, turned])
@pytest.mark.parametrize("form", HEADERS)
def test_a_grid_by_dates(form, lay, corner):
    rows = lay(grid(HEADERS[form], corner))
    read, warnings = with_warnings(TABLE_READ, rows)
    assert (read, len(warnings)) == (grid(int, "qx"), form in IN_DOUBT)
    assert with_warnings(TABLE_READ, rows, "by calendar year") == (read, [])


@pytest.mark.parametrize("form", HEADERS)
def test_a_scale_by_dates(form):
    scale = [["Age", *map(HEADERS[form], YEARS)], *([x, 0.01, 0.02, 0.03, 0.04] for x in AGES)]
    improved, warnings = with_warnings(TABLE_IMPROVE, [["age", "qx"], [60, 0.1], [61, 1]], scale, 2024, 2)
    assert improved[1] == pytest.approx([60, 0.1, 0.099, 0.09702])
    assert any("for a year" in text for text in warnings) == (form in IN_DOUBT)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        *((form, "2026") for form in FIRST_OF_JANUARY),
        ("dates", "2026-01-01"),
        ("dates", "#2"),
        ("mid-year to mid-year", "2026-2027"),
    ],
)
def test_one_dated_column_is_a_static_table(form, words):
    assert TABLE_READ(grid(HEADERS[form]), words) == [["age", "qx"], *([x, MALE[x] * 0.98] for x in AGES)]


@pytest.mark.parametrize(
    "header",
    [
        lambda year: f"{year}-{year + 2}",
        lambda year: datetime.date(2025, year - 2024, 1),
        lambda year: datetime.date(5 * year - 8100, 1, 1),
    ],
    ids=["three-year periods", "months", "five years apart"],
)
def test_other_periods_are_choices(header):
    with pytest.raises(InputError, match="holds 4 tables"):
        TABLE_READ(grid(header))


@pytest.mark.parametrize("lay", [list, turned])
def test_birth_before_age_1_is_age_0(lay):
    rows = [["Age", "qx"], *([f"{x} years" if x else "Birth", MALE[x]] for x in AGES)]
    assert with_warnings(TABLE_READ, lay(rows)) == ([["age", "qx"], *map(list, enumerate(MALE))], [])


@pytest.mark.parametrize("sex", RATES)
def test_birth_before_age_0_is_no_age(sex):
    rows = [["Sex", "Age", *(f"{year} - {year + 1}" for year in YEARS)]]
    for each, rates in RATES.items():
        rows += [[each, age, *[q] * 4] for age, q in (("Birth", 0.004), *enumerate(rates))]
    read, (warning,) = with_warnings(TABLE_READ, rows, f"{sex} by calendar year")
    assert read == [["qx", *YEARS], *([x, *[q] * 4] for x, q in enumerate(RATES[sex]))]
    assert "age last birthday" in warning


def test_birth_over_years_is_not_an_age():
    rows = [["Birth", *AGES], *([year, *MALE] for year in YEARS)]
    assert TABLE_READ(rows, "by year of birth")[1][:2] == [0, MALE[0]]
