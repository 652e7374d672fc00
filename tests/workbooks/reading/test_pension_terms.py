"""Increases, legal figures and remarriage, from a workbook or a range to the reserve."""

import datetime

import pytest

from lifesheet import InputError, notices
from lifesheet import worksheet as ws
from lifesheet.reserving import run_reserve
from lifesheet_workbooks.reading import read_valuation
from support.books import write_valuation
from support.slow_book import Row

date = datetime.date
LIVES = [
    [
        "ID",
        "Type",
        "Sex",
        "Birth date",
        "Annual pension",
        "Escalation",
        "Award date",
        "FAT share",
        "Start date",
    ],
    ["A", "spouse", "F", date(1960, 3, 9), 4000, "lpi", date(2015, 5, 1), 0.25, date(2015, 6, 1)],
    ["B", "spouse", "F", date(1975, 1, 9), 4000, None, date(2025, 5, 1), None, None],
    ["C", "parent", "M", date(1950, 1, 9), 9000, 0, date(2025, 5, 1), None, date(2027, 1, 1)],
    ["D", "parent", "M", date(1950, 1, 9), 9000, None, date(2025, 5, 1), None, None],
]
WAGES = [["Minimum wages"], ["Year", "Minimum wage", "Source"], [2015, 505, "A decree"], [2021], [2025, 870]]
AGES = [["Year", "Retirement age"], [2025, "66y7m"], [2026, 66.75]]
INCREASES = [["Increase", "Rate", "Floor", "Cap", "Month"], ["LPI", "Inflation", 0, "2.5%", "April"]]
INFLATION = [["term", "rate"], [1, 0.04], [10, 0.02]]
REMARRIAGE = [["Age", "Remarriage rate"], *([age, 0.03 - 0.0005 * (age - 40)] for age in range(40, 71))]


@pytest.fixture
def read(tmp_path):
    def read(assumptions=None, **sheets):
        usual = {"Pensioners": LIVES, "Increases": INCREASES, "Inflation": INFLATION}
        legal = {"Minimum wages": WAGES, "Retirement ages": AGES}
        path = write_valuation(tmp_path / "book.xlsx", assumptions=assumptions, sheets=usual | legal | sheets)
        return read_valuation(path)

    return read


def test_a_workbook_and_the_function_agree_with_the_slow_calculation(read):
    labels = {"Escalation": 0.01, "Remarriage lump sum": 3}
    bases = [
        ["Basis", "Male table", "Female table", "Interest", "Remarriage table"],
        ["Booked", "TD 88/90", "TV 88/90", 0.03, "Weddings"],
    ]
    ranges = {"Minimum wages": "Minimum wages", "Retirement age": "Retirement ages"}
    valuation = read(labels | ranges, Bases=bases, Weddings=REMARRIAGE)
    assert valuation.assumptions.minimum_wages == {2015: 505, 2025: 870}
    assert valuation.assumptions.retirement_ages == {2025: 66 + 7 / 12, 2026: 66.75}
    increase = valuation.increases["LPI"]
    assert (increase.floor, increase.cap, increase.month, len(increase.rate.terms)) == (0, 0.025, 4, 2)

    run, slowly = run_reserve(valuation), [Row(valuation, position).reserve for position in range(4)]
    assert run.redeemable.tolist() == [False, True, False, False]
    assert run.listing.escalation.tolist() == [0, 0.01, 0, 0.01]
    assert run.booked.reserve == pytest.approx(slowly, rel=1e-11)

    given = (list(map(list, labels.items())), INCREASES, INFLATION, WAGES, AGES, REMARRIAGE)
    with notices.collecting() as said:
        header, *rows = ws.RESERVE(LIVES, date(2025, 12, 31), "TD 88/90", "TV 88/90", 0.03, *given)
    assert header[5:] == ["reserve", "assistance", "recoverable", "net"]
    assert [row[5] for row in rows] == pytest.approx(slowly, rel=1e-11)
    assert rows[0][7:] == pytest.approx([0.25 * slowly[0], 0.75 * slowly[0]])
    assert any("Increase month" in each.text for each in said)


def stale(valuation):
    return [str(each) for each in valuation.listing.warnings if "wage" in each.reason or "age" in each.reason]


def test_a_wage_or_age_of_another_year_is_a_warning(read):
    wage, age = stale(read({"Minimum monthly wage": 505}))
    assert wage.startswith("Assumptions!B2: The minimum wage used is 505.00, but Minimum wages has 870.00")
    assert age.startswith("The retirement age used is 65, but Retirement ages has 66y7m")
    assert not stale(read({"Minimum monthly wage": 870, "Retirement age": "66y9m"}))
    later = read(
        {"Valuation date": date(2028, 6, 30), "Minimum monthly wage": 870, "Uplift at retirement": 1}
    )
    assert stale(later) == [
        "Assumptions!B2: Minimum wages has no minimum wage for 2028, the valuation's year. Add it."
    ]


@pytest.mark.parametrize(
    ("assumptions", "sheets", "fault"),
    [
        (
            {"Retirement age": 66, "Retirement ages": "Retirement ages"},
            {},
            "Assumptions!B2: Retirement age is",
        ),
        ({"Escalation": "RPI"}, {}, 'Assumptions!B2: Escalation "RPI" is neither'),
        ({}, {"Increases": [INCREASES[0], ["LPI", None, 0]]}, "Increases!B2: Rate is blank"),
        ({}, {"Increases": [INCREASES[0], ["LPI", 3]]}, "Increases!B2: Rate 3 is not a yearly rise"),
        ({}, {"Increases": [INCREASES[0], ["LPI", 0.02, 0.03, 0.01]]}, "Increases!A2: floor 0.03 is above"),
        ({}, {"Increases": [INCREASES[0], ["LPI", 0.02, 0, 5]]}, "Increases!A2: cap 5 is not a yearly rise"),
        (
            {},
            {"Increases": [INCREASES[0], ["LPI", 0.02, 0, 0.05, 0]]},
            "Increases!E2: Month 0 is not a month",
        ),
        ({"Minimum wages": "Law"}, {"Law": [[2020, 635], [2020, 640]]}, "Law!A2: Law has 2020 twice"),
        ({"Minimum wages": "Law"}, {"Law": [[2020, 635], [21, 640]]}, "Law!A2: Law has 21 for a year"),
        ({"Minimum wages": "Law"}, {"Law": [[2020, "soon"]]}, "Law!B1: the minimum wage of 2020"),
        ({"Retirement age": "Law"}, {"Law": [[2020, 635]]}, "Law!B1: the retirement age of 2020"),
    ],
)
def test_a_fault_is_told_by_its_cell(read, assumptions, sheets, fault):
    with pytest.raises(InputError) as caught:
        read(assumptions, **sheets)
    assert str(caught.value).startswith(fault)


def test_an_increase_that_is_not_on_the_sheet_rejects_its_row(read):
    run = run_reserve(read(Increases=[INCREASES[0], ["Other", 0.02]]))
    assert ([each.cell for each in run.rejected], len(run.listing)) == (["Pensioners!F2"], 3)


@pytest.mark.parametrize("bounds", [["Min", "Max"], ["Collar", "Ceiling"]])
def test_a_floor_and_a_cap_have_other_headers(read, bounds):
    increase = read(Increases=[["Increase", "Rate", *bounds], ["LPI", 0.06, 0.01, 0.05]]).increases["LPI"]
    assert (increase.floor, increase.cap) == (0.01, 0.05)


def test_the_function_says_how_to_give_a_curve_of_inflation():
    with pytest.raises(InputError, match=r'Rate "Inflation" is not known.*that argument'):
        ws.RESERVE(LIVES, date(2025, 12, 31), "TD 88/90", "TV 88/90", 0.03, None, INCREASES)


def test_a_readers_notice_reaches_the_run(read):
    run = run_reserve(read({"Cost of capital": 0.06}))
    assert any(str(each).startswith("Assumptions!B2: Cost of capital was not used") for each in run.warnings)
