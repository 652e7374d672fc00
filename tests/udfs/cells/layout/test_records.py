import pytest

from lifesheet.cells.layout.records import Records
from lifesheet.errors import InputError

COLUMNS = {"year": ("ano",), "age": (), "deaths": ("óbitos", "dx")}
HEADER, ROWS = ["year", "age", "deaths"], [[2000, 60, 12.5], [2001, 61, 1400]]


@pytest.mark.parametrize(
    "rows",
    [
        [["Deaths by age"], [], ["Source", "simulated"], HEADER, *ROWS],
        [[None, *row] for row in (HEADER, ROWS[0], [], ROWS[1])],
        [[" ANO", "Age (years)", "Óbitos"], [None, "years", "(count)"], *ROWS],
        [HEADER, *ROWS, ["Total", 121, 1412.5], [], ["Source: simulated"]],
        [HEADER, ["2000", "60", "12,5"], ["2001", "61", "1.400"]],
        [[*HEADER, "dx"], *([*row, 0] for row in ROWS)],
    ],
)
def test_ordinary_layouts(rows):
    records = Records(rows, "data", COLUMNS)
    assert records.numbers("year").tolist() == [2000, 2001]
    assert records.numbers("deaths").tolist() == [12.5, 1400]


def test_a_group_called_total_is_a_record():
    records = Records([["sex", "deaths"], ["male", 1], ["Total", 3]], "data", {"sex": (), "deaths": ()})
    assert len(records) == 2


@pytest.mark.parametrize(
    ("label", "deaths", "count"), [("Total", 1412.5, 2), ("Total", 7, 3), ("Total hip", 1412.5, 3)]
)
def test_a_total_in_an_unused_column_needs_a_sum_beside_it(label, deaths, count):
    rows = [["remark", *HEADER], *([None, *row] for row in ROWS), [label, 2002, 62, deaths]]
    assert len(Records(rows, "data", COLUMNS)) == count


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Title"], HEADER, [2000, 60, "x"]], 'data row 3: deaths "x" is not a number'),
        ([HEADER, [2000, 60, None]], "data row 2: deaths is blank"),
        ([HEADER, [2000, 60, "1.400"]], "data row 2: .* thousands mark .* Enter the column as numbers"),
        ([[*HEADER, "Deaths"], [2000, 60, 1, 2]], 'two columns for deaths: "deaths" and "Deaths"'),
        (ROWS, 'data has no "deaths" column'),
    ],
)
def test_faults_name_their_row(rows, message):
    with pytest.raises(InputError, match=message):
        Records(rows, "data", COLUMNS).numbers("deaths")


def test_a_lone_m_is_male_only_under_an_english_header():
    columns = {"sex": ("sexo",)}
    assert Records([["Sex"], ["M"]], "cohort", columns).females("sex").tolist() == [False]
    with pytest.raises(InputError, match="male or mulher"):
        Records([["Sexo"], ["M"]], "cohort", columns).females("sex")
