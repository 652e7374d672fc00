"""A year-end on sheets pasted as their publishers issue them, and a listing as an administrator sends it."""

import datetime
import json

import openpyxl
import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from lifesheet import InputError
from lifesheet_addin import commands
from lifesheet_addin.cli.application import app
from support.books import write_valuation
from support.layouts import AGES, MALE, curves_under_parameters, sexes_side_by_side
from support.reference import reference_file

HEADER = [None, "Member", None, "Pension"]
NAMES = ["ID", "Sex", "Date of birth", "Monthly amount", "Status"]
# Sex, age, monthly amount and status. Each birthday is the valuation date.
LIVES = [
    ("M", 65, 800, "In payment"),
    ("F", 72, 650, "In payment"),
    ("M", 80, 500, "Deceased"),
    ("F", 91, 300, "In payment"),
]


def published():
    files = {
        "publishers/nationallifetables3yearuk.xlsx": "2017-2019",
        "eiopa/EIOPA_RFR_20251231_Term_Structures.xlsx": "RFR_spot_no_VA",
    }
    books = {sheet: CalamineWorkbook.from_path(str(reference_file(file))) for file, sheet in files.items()}
    return [book.get_sheet_by_name(sheet).to_python(skip_empty_area=False) for sheet, book in books.items()]


def simulated():
    return [sexes_side_by_side(), curves_under_parameters()]


def monthly_annuity(rates, age, spot):
    """1 a month in advance. Deaths are uniform in each year, and nobody outlives the table's last."""
    total, alive = 0.0, 1.0
    for year, q in enumerate([*rates[age:-1], 1]):
        for month in range(12):
            before, after = spot[max(year - 1, 0)], spot[year]
            rate = before + (after - before) * month / 12
            total += alive * (1 - q * month / 12) / (1 + rate) ** (year + month / 12)
        alive *= 1 - q
    return total


def lifesheet(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("sheets", [published, simulated])
def test_run_export_and_verify(sheets, tmp_path):
    tables, curves = sheets()
    rates = {"M": [row[2] for row in tables[7:]], "F": [row[8] for row in tables[7:]]}
    spot = [row[2] for row in curves if len(row) > 2 and isinstance(row[1], int | float)]
    expected = sum(
        amount * monthly_annuity(rates[sex], age, spot)
        for sex, age, amount, status in LIVES
        if status != "Deceased"
    )
    lives = [
        [f"P{n}", sex, datetime.date(2025 - age, 12, 31), *rest] for n, (sex, age, *rest) in enumerate(LIVES)
    ]
    book = write_valuation(
        tmp_path / "book.xlsx",
        [NAMES, *lives],
        HEADER,
        {"Method": "udd"},
        [["Booked", "ONS", "ONS", "EIOPA: Euro"]],
        {"ONS": tables, "EIOPA": curves},
    )
    figures = json.loads(lifesheet("run", book, "--json", "--out", tmp_path / "results.xlsx"))
    assert figures["bases"][0]["reserve"] == pytest.approx(expected, abs=0.005)
    assert any("ends at age 100" in warning["reason"] for warning in figures["warnings"])
    lifesheet("export", book, "--out", tmp_path / "pack.xlsx")
    assert f"{expected:,.2f}" in lifesheet("verify", tmp_path / "pack.xlsx")
    packed = {
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "pack.xlsx")
        for row in sheet.values
        for cell in row
    }
    assert {"ONS: male", "ONS: female"} <= packed


def reserve(tmp_path, table, lives, basis=("T", "T", 0.03)):
    header = ["ID", "Sex", "Birth date", "Annual pension"]
    book = write_valuation(tmp_path / "book.xlsx", lives, header, bases=[["B", *basis]], sheets={"T": table})
    return commands.run(book, out=tmp_path / "results.xlsx").figures["bases"][0]["reserve"]


@pytest.mark.parametrize("born", [datetime.date(1960, 12, 31), datetime.date(1960, 3, 1)])
def test_on_a_grid_by_year_of_birth_a_life_follows_its_own_generation(born, tmp_path):
    years, life = range(1955, 1966), [["A", "M", born, 10_000]]
    grid = [[x, *(MALE[x] * 0.98 ** (year - 1950) for year in years)] for x in AGES]
    own = reserve(tmp_path, [["age", "qx"], *([row[0], row[6]] for row in grid)], life)
    assert reserve(tmp_path, [[None, "Year of birth"], ["Age", *years], *grid], life) == pytest.approx(own)
    commands.export(tmp_path / "book.xlsx", tmp_path / "pack.xlsx")
    assert commands.verify(tmp_path / "pack.xlsx").complete


def test_bases_say_how_to_choose(tmp_path):
    table = [["Age", "2019-2021", "2020-2022"], *([x, MALE[x], 0.9 * MALE[x]] for x in AGES)]
    life = [["A", "M", datetime.date(1960, 12, 31), 10_000]]
    with pytest.raises(
        InputError, match=r'Choose one by writing its words after "T:": "2019-2021"; "2020-2022"'
    ):
        reserve(tmp_path, table, life)
    chosen = reserve(tmp_path, table, life, ("T: 2020-2022", "T: 2020-2022", 0.03))
    assert chosen == reserve(tmp_path, [["age", "qx"], *(row[::2] for row in table[1:])], life)
