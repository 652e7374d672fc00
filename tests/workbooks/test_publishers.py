"""Publishers' own files give their own figures, through the worksheet functions and through import."""

import csv
import functools

import pytest
from python_calamine import CalamineWorkbook

from lifesheet import InputError
from lifesheet.worksheet.tables import CURVE_READ, TABLE_READ
from lifesheet_workbooks.importing import import_file
from support.reference import reference_file

ONS, PUB = "publishers/nationallifetables3yearuk.xlsx", "publishers/pub-2010-amount-mort-rates.xlsx"
AUSTRIA, QUEBEC = (
    "publishers/austria_graduated_2016-2022.xlsx",
    "publishers/quotients_scenario-1861-2026.xlsx",
)
EIOPA = "eiopa/EIOPA_RFR_{}1231_Term_Structures.xlsx"


def sheet_of(path, name):
    return CalamineWorkbook.from_path(str(path)).get_sheet_by_name(name).to_python(skip_empty_area=False)


@functools.cache
def cells(file, sheet=""):
    path = reference_file(file)
    if sheet:
        return sheet_of(path, sheet)
    lines = path.read_text(encoding="cp1252").splitlines()
    return list(csv.reader(lines)) if path.suffix == ".csv" else [line.split() for line in lines]


@pytest.fixture
def imported(tmp_path):
    def rows(file, words, sheet="Table"):
        return sheet_of(import_file(reference_file(file), words, tmp_path / "out.xlsx").written, sheet)

    return rows


def same(rows):
    """A workbook stores 16 digits."""
    return [rows[0], *(pytest.approx(row, rel=1e-15) for row in rows[1:])]


def column(rows, ages, rates):
    return [[float(row[ages]), float(row[rates])] for row in rows if row[rates] != ""]


@pytest.mark.parametrize(
    ("file", "sheet", "words", "in_file", "rows", "columns"),
    [
        (ONS, "2017-2019", "male", "2017-2019", slice(7, 108), (0, 2)),
        (ONS, "1990-1992", "female", "1990-1992", slice(7, 108), (0, 8)),
        (PUB, "PubT-2010", "male healthy retiree", "PubT-2010", slice(5, 108), (1, 9)),
        (PUB, "PubG-2010(B)", "female employee", "PubG-2010(B)", slice(5, 108), (1, 3)),
        (PUB, "Juvenile", "male", "juvenile", slice(4, 22), (1, 4)),
        (AUSTRIA, "F", "2020-2022", "female", slice(4, 116), (0, 5)),
        ("publishers/t17.csv", "", "", "", slice(24, None), (0, 1)),
        ("publishers/t428.csv", "", "ultimate", "", slice(119, None), (0, 1)),
    ],
)
def test_tables_by_age(file, sheet, words, in_file, rows, columns, imported):
    header = "qx (part of life)" if "employee" in words or sheet == "Juvenile" else "qx"
    expected = [["age", header], *column(cells(file, sheet)[rows], *columns)]
    assert TABLE_READ(cells(file, sheet), words) == expected
    assert imported(file, f"{words} {in_file}") == same(expected)


def test_a_select_table(imported):
    rows = cells("publishers/t428.csv")
    for read in (TABLE_READ(rows, "select"), imported("publishers/t428.csv", "select")):
        assert [row[:16] for row in read[1:82]] == [list(map(float, row)) for row in rows[24:105]]
        assert column(read[1:], 0, 16) == column(rows[119:], 0, 1)


def test_years_down(imported):
    file = "publishers/DeathProbsE_M_Alt2_TR2022.csv"
    header, *rows = cells(file)
    expected = [["qx", *range(2020, 2101)], *([x, *(float(row[x + 1]) for row in rows)] for x in range(120))]
    assert TABLE_READ([header, *rows]) == imported(file, "") == expected


def test_life_tables_stacked_by_year(imported):
    file = "publishers/mltper_1x1_two_years.txt"
    rates = [float(row[3]) for row in cells(file)[1:]]
    expected = [["qx", 1921, 1922], *([x, rates[x], rates[111 + x]] for x in range(111))]
    assert TABLE_READ(cells(file)) == imported(file, "") == expected


@pytest.mark.parametrize(("sheet", "header_row", "scenario"), [("Femmes", 3, "Faible"), ("Total", 0, "Fort")])
def test_grids_by_year_of_birth(sheet, header_row, scenario, imported):
    rows = cells(QUEBEC, sheet)
    header, *read = TABLE_READ(rows, scenario)
    for _, age, *rates in (row for row in rows if row[0] == scenario):
        given = {
            born + age: rate for born, rate in zip(rows[header_row][2:], rates, strict=True) if rate != ".."
        }
        assert given.items() <= dict(zip(header, read[int(age)], strict=True)).items()
    assert imported(QUEBEC, f"{sheet} {scenario}") == [header, *read]


@pytest.mark.parametrize(
    ("year", "sheet", "words"), [(2022, "RFR_spot_with_VA", "with VA"), (2025, "RFR_spot_no_VA", "no VA")]
)
def test_curves(year, sheet, words, imported):
    rows = cells(EIOPA.format(year), sheet)
    for country in ("United Kingdom", "Euro"):
        expected = [["term", "rate"], *column(rows[10:], 1, rows[1].index(country))]
        assert CURVE_READ(rows, country) == expected
    assert imported(EIOPA.format(year), f"Euro {words}", "Curve") == expected


def test_shocked_sheets_are_read_only_if_they_were_calculated(imported):
    rows = cells(EIOPA.format(2022), "Spot_NO_VA_shock_UP")
    assert CURVE_READ(rows, "Euro")[1:] == column(rows[10:], 1, 2)
    for sheet in ("Spot_NO_VA_shock_UP", "Spot_NO_VA_shock_DOWN"):
        with pytest.raises(InputError, match="without being calculated"):
            CURVE_READ(cells(EIOPA.format(2025), sheet), "Euro")
    with pytest.raises(InputError, match="without being calculated"):
        imported(EIOPA.format(2025), "Euro no VA shock up")
