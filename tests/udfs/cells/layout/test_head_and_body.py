import pytest

from lifesheet.cells.layout.body import find_body
from lifesheet.cells.layout.head import find_head
from lifesheet.cells.values.ages import Span, age_span
from lifesheet.cells.values.cell import as_rows
from lifesheet.cells.values.units import stated_units

NAMES = {
    "id": [["ID"]],
    "born": [["DOB", "Birth date"]],
    "pension": [["Annual pension"], ["Pension"]],
    "spouse_born": [["Spouse DOB"]],
}
LIFE = ["A1", "1950-01-31", "1953-02-01", 1200, 300]


def test_a_group_tells_two_columns_of_one_name_apart():
    rows = [["Scheme X"], [None, "Member", "Spouse", "Pension"], ["ID", "DOB", "DOB", "Old", "New"], LIFE]
    head = find_head(rows, NAMES)
    assert head.candidates == {"id": [0], "born": [1], "spouse_born": [2], "pension": [3, 4]}
    assert (head.header_rows, [title.text for title in head.titles]) == ((1, 2), ["Scheme X"])
    assert head.headings[4].text == "Pension New"


def test_a_second_header_row_and_units_under_the_names():
    rows = [
        ["ID", "DOB", "Spouse DOB", "Pension"],
        [None] * 3 + ["Old", "New"],
        [None] * 3 + ["a month"],
        LIFE,
    ]
    head = find_head(rows, NAMES)
    assert (head.start, head.candidates["pension"]) == (3, [3, 4])
    assert head.headings[3].unit("period").factor == 12


def test_a_header_split_over_two_rows():
    head = find_head([["ID", "Birth", "Spouse", "Annual"], [None, "date", "DOB", "pension"], LIFE], NAMES)
    assert head.positions == {"id": 0, "born": 1, "spouse_born": 2, "pension": 3}


def test_a_first_record_of_words_is_no_header():
    rows = [["Basis", "Male", "Rate", None], ["Basis", "Male", "Curve", "booked"], ["b", "Male", 0.03, None]]
    assert find_head(rows, {"basis": [["Basis"]], "male": [["Male"]], "rate": [["Rate"]]}).start == 1


@pytest.mark.parametrize(
    ("rows", "records"),
    [
        ([["Total", 60, 30], ["M", 60, 10], ["F", 60, 20]], [2, 3]),
        ([["M", 60, 10], ["F", 61, 20], ["All", 61, 30], [], ["Source: simulated"]], [1, 2]),
        ([["M", 60, 1], ["M Total", None, 1], ["F", 60, 2], ["F Total", None, 2]], [1, 3]),
        (
            [["M", 60, 1], ["M", 61, 2], ["F", 60, 3], ["F", 61, 4], ["Both", 60, 4], ["Both", 61, 6]],
            [1, 2, 3, 4],
        ),
        ([["M", 60, 1], ["sex", "age", "deaths"], ["Second page"], ["Total", 61, 7]], [1, 4]),
    ],
)
def test_totals_wherever_they_lie(rows, records):
    rows = as_rows([["sex", "age", "deaths"], *rows])
    head = find_head(rows, {name: [[name]] for name in rows[0]})
    assert find_body(rows, head).records.tolist() == records


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        ("qx (‰)", [1e-3]),
        ("1000 qx", [1e-3]),
        ("Quotient de mortalité pour 100 000", [1e-5]),
        ("qx x 1,000", [1e-3]),
        ("Spot, % a year", [0.01, 1]),
        ("time_months", [1 / 12]),
        ("Pension (£'000)", [1e3]),
        ("80% of the 2000 table", []),
        ("Survivors of 100,000", []),
    ],
)
def test_stated_units(text, factors):
    assert [unit.factor for unit in stated_units(text)] == factors


@pytest.mark.parametrize(
    "text",
    [
        "100+",
        "100 and over",
        "100 e mais anos",
        "100 y más años",
        "100 ans ou plus",
        "100 und älter",
        "Y_GE100",
    ],
)
def test_an_open_age(text):
    assert age_span(text) == Span(100, None)


def test_other_ages():
    texts = ("Less than 1 year", "≤ 20", "5\N{EN DASH}9", "65 años", "Total", 1.5)
    assert list(map(age_span, texts)) == [Span(0, 0), Span(None, 20), Span(5, 9), Span(65, 65), None, None]
