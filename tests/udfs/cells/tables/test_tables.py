import math

import pytest

from lifesheet.cells.layout.series import RangeError
from lifesheet.cells.tables.mortality import read_interest, read_mortality, table_rows
from lifesheet.cells.values.cell import CellError
from lifesheet.errors import InputError

RATES = [[60, 0.1], [61, 0.5], [62, 1]]


@pytest.mark.parametrize(
    "rows",
    [
        RATES,
        [["age", "qx"], *RATES],
        [
            ["A simulated table"],
            [],
            [None, "Idade", "q(x)"],
            *([None, *row] for row in RATES),
            ["Source: none"],
        ],
        [["Exported", "today"], ["age", "qx"], RATES[0], [], *RATES[1:]],
        [["qx", "age"], *(row[::-1] for row in RATES)],
        [["x", "lx"], [60, 1000], [61, 900], [62, 450], [63, 0]],
        [["age", "px"], [60, 0.9], [61, 0.5], [62, 0]],
        [["age", "mx"], [60, -math.log(0.9)], [61, math.log(2)], [62, 50]],
        [["age", "lx", "qx"], [60, 7, 0.1], [61, 7, 0.5], [62, 7, 1]],
        [["60", "0,1"], ["61", "50%"], ["62+", "1,000"]],
    ],
)
def test_forms_of_a_table_by_age(rows):
    table = read_mortality(rows)
    assert (table.first_age, table.is_generational) == (60, False)
    assert table.qx == pytest.approx([0.1, 0.5, 1], abs=1e-15)


@pytest.mark.parametrize("corner", ["qx", None, "age"])
def test_a_grid_comes_back_as_it_spills(corner):
    body = [[60, 0.1, 0.09], [61, 1, 1]]
    assert table_rows(read_mortality([["Title"], [corner, 2020.0, 2021.0], *body])) == [
        ["qx", 2020, 2021],
        *body,
    ]


def test_a_published_table_by_name_or_number():
    assert read_mortality("td88-90").name == read_mortality([["TD 88/90"]]).name
    assert "32006" in read_mortality(32006.0).source


@pytest.mark.parametrize(
    ("rows", "message", "cell"),
    [
        ([[0, 0.1], [1, 0.1], [5, 0.1], [10, 1]], "gap: age 1 is followed by 5", (2, 0)),
        ([["age", "qx"], [60, 0.1], [61, None], [62, 1]], "gap: the rate at age 61 is blank", (2, 1)),
        ([[60, 0.1], [61, 0.5], [62, CellError()]], "age 62 is the error #N/A", (2, 1)),
        ([[60, 0.1], [61, 0.5], ["6two", 1]], '"6two" among its ages', (2, 0)),
        ([["age", "qx"], [None, 0.1], [61, 0.5], [62, 1]], "a blank among its ages", (1, 0)),
        ([["60", "x"], ["61", 1]], 'the rate at age 60 "x" is not a number', (0, 1)),
        ([[60, 0.1], [61, CellError()]], "age 61 is the error #N/A", (1, 1)),
        ([["age", "qx"], ["0-4", 0.1], ["5-9", 1]], '"0-4" among its ages', (1, 0)),
        ([[], [None, 60, 12.5], [None, 61, 1000]], "rate 12.5 at age 60. .* not rates per thousand", (1, 2)),
        ([["age", "lx"], [60, 5], [61, 6]], "impossible lx at age 61", (2, 1)),
        ([["qx", 2020, 2025], [60, 1, 1]], "gap: year 2020 is followed by 2025", (0, 2)),
        ([["qx", 2020, 2021], [60, 0.1, None], [61, 1, 1]], "age 60 in 2021 is blank", (1, 2)),
        ([["age", "deaths"], [60, 1]], 'the header "deaths"', (0, 1)),
    ],
)
def test_an_abridged_or_holed_range_names_the_gap(rows, message, cell):
    with pytest.raises(RangeError, match=message) as raised:
        read_mortality(rows)
    assert (raised.value.row, raised.value.column) == cell


def test_select_rates_side_by_side_are_not_flattened():
    with pytest.raises(InputError, match="3 columns and no header"):
        read_mortality([[60, 0.1, 0.2], [61, 0.2, 0.3]])
    with pytest.raises(InputError, match="no ultimate ones"):
        read_mortality([["age", "q[x]", "q[x]+1"], [60, 0.1, 0.2]])


@pytest.mark.parametrize("cell", [0.045, "4.5%", "4,5 %", "0,045"])
def test_a_rate(cell):
    assert read_interest(cell).rates.tolist() == [0.045]


def test_a_curve_under_a_title():
    curve = read_interest([["Spot rates"], ["term", "rate"], [1, "2,125%"], [10, 0.03]])
    assert (curve.terms.tolist(), curve.rates.tolist()) == ([1, 10], [0.02125, 0.03])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (4.5, "For 4.5%, write 0.045"),
        (None, "is blank"),
        ([[1, 0.02], [2, None]], "spot rate 2 of the curve is blank"),
    ],
)
def test_faults_of_interest(value, message):
    with pytest.raises(InputError, match=message):
        read_interest(value)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["term", "Discount factor"], [1, 0.97], [10, 0.7]], "headed .discount factor"),
        ([[1, 0.97], [10, 0.7]], "as discount factors do"),
        ([["term", "forward_rate"], [1, 0.02], [10, 0.04]], "headed .forward rate"),
        ([["Par yield curve"], ["term", "rate"], [1, 0.02], [10, 0.04]], "par yield curve"),
        ([["term", "spot"], [1, 2.5], [10, 3.1]], "states no unit"),
        ([[0.045, 0.03]], "a row of two rates"),
    ],
)
def test_what_only_has_the_shape_of_a_spot_curve_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read_interest(rows)


@pytest.mark.parametrize("heading", ["Spot (%)", "Discount rate", "Taxa"])
def test_a_curve_is_judged_by_its_headings_not_its_title(heading):
    rows = [["Curve at month end, not forward"], ["Term (years)", heading], [1, 0.02], [10, "25%"]]
    assert read_interest(rows).rates.tolist() == [0.02, 0.25]


def test_death_rates_per_thousand_are_refused():
    with pytest.raises(InputError, match=r"rate 9.5 at age 60. Give deaths per person"):
        read_mortality([["age", "mx"], [60, 9.5], [61, 10.4]])
    assert read_mortality([["age", "mx"], [109, 1.2], [110, 6]]).qx[0] == pytest.approx(1 - math.exp(-1.2))
