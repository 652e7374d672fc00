"""The extension in headless LibreOffice: a real spreadsheet, with real formulas and the real menu."""

import datetime
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.external_link.external import ExternalBook, ExternalDefinedName, ExternalLink

from lifesheet_addin import commands
from lifesheet_addin.spreadsheet.menu import buttons
from lifesheet_workbooks.examples import selftest
from lifesheet_workbooks.writing.book import Formula, new_book, stored
from support.hosts import (
    AT_55_DEFERRED_10,
    AT_65,
    AT_65_AND_A_HALF,
    WOOLHOUSE_AT_65,
    function_names,
    holds_number,
    stored_cells,
    write_valuation,
)
from support.office import strip_stored_values
from support.reference import ROOT

BASIS = '"TD 88/90";0.045'
EXAMPLES = sorted(path for path in (ROOT / "workbooks").glob("*.xlsx") if path.stem != "selftest")


def near(value):
    return pytest.approx(value, abs=1e-6)


@pytest.fixture(scope="module")
def self_test(office, tmp_path_factory):
    selftest.build(path := tmp_path_factory.mktemp("selftest") / "selftest.xlsx")
    office.open(path)
    office.recalculate()
    rows = office.sheets()["Self-test"]
    office.close_all()
    return rows


@pytest.mark.parametrize("subject", [*function_names(), "Columns", "Errors", "Blanks", "Dates"])
def test_self_test_passes(self_test, subject):
    rows = [row for row in self_test if row[0] == subject]
    assert rows
    assert [row for row in rows if row[1] != "pass"] == []


def test_self_test_gives_its_verdict_and_can_fail(calc, self_test, tmp_path):
    assert self_test[3][0] == f"All {len(self_test) - selftest.FIRST_ROW} pass"
    selftest.build(path := tmp_path / "selftest.xlsx")
    calc.open(strip_stored_values(path, tmp_path / "stripped.xlsx"))
    calc.put(f"D{selftest.FIRST_ROW + 1}", [[10.4]])
    assert calc.shown("A4") == "1 FAIL"


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_recalculates_to_the_values_python_stored(calc, path, tmp_path):
    calc.open(strip_stored_values(path, tmp_path / path.name))
    names = calc.definitions()
    calc.recalculate()
    calc.fit_changed()
    assert calc.definitions() == names
    calculated, differences = calc.sheets(), []
    for sheet in openpyxl.load_workbook(path, data_only=True, read_only=True):
        for down, row in enumerate(sheet.values):
            for across, value in enumerate(row):
                if value is None:
                    continue
                value = stored(value.date() if isinstance(value, datetime.datetime) else value)
                found = calculated[sheet.title][down][across]
                numbers = isinstance(found, float) and not isinstance(value, str)
                if not (abs(found - value) <= 1e-6 * abs(value) + 1e-9 if numbers else found == value):
                    differences.append((sheet.title, down + 1, across + 1, value, found))
    assert differences[:10] == []


def test_one_bad_age_makes_its_cell_and_the_sum_errors(calc):
    calc.put("A1:A5", [[65], [200], ["=NA()"], [""], [65.5]])
    calc.put_array("B1:B5", f"=ANNUITY_DUE_M(A1:A5;{BASIS})")
    calc.put("C1:C2", [["=SUM(B1:B5)"], [f"=ANNUITY_DUE_M(A2;{BASIS})"]])
    assert calc.values("B1:B5") == [[near(AT_65)], [None], [None], [None], [near(AT_65_AND_A_HALF)]]
    assert [calc.shown(cell) for cell in ("B2", "C1", "C2")] == ["#VALUE!"] * 3
    calc.put("A2:A4", [[65]] * 3)
    assert calc.values("C1") == [[pytest.approx(4 * AT_65 + AT_65_AND_A_HALF, abs=1e-5)]]


def test_formulas_that_feed_each_other_calculate_in_any_order(calc):
    # Each cell's age is 65 only if the cell below it has been calculated.
    chain = [[f"=ANNUITY_DUE_M(B{row + 1};{BASIS})", f"=65+ROUND(A{row}-{AT_65};4)"] for row in range(1, 31)]
    calc.put("A1:B31", [*chain, ["", 65]])
    for _ in range(2):
        assert calc.values("A1:A30") == [[near(AT_65)]] * 30
        calc.recalculate()


def test_an_argument_left_out_is_never_taken_for_zero(calc):
    calc.put("Z1", [[0]])
    terms = ('""', "Z9", "Z1", '"0"', "", "0")
    calc.put("A1:A6", [[f"=ANNUITY_DUE_M(55;{BASIS};12;{term};10)"] for term in terms])
    calc.put("B1", [["=LIFESHEET_WHY(A5)"]])
    assert calc.values("A1:A6") == [*[[near(AT_55_DEFERRED_10)]] * 2, [0], [0], [None], [None]]
    assert "term is 0 or left out" in calc.shown("B1")
    calc.choose("Repair links")
    assert calc.values("A5:A6") == [[near(AT_55_DEFERRED_10)], [None]]


def test_rows_inline_arrays_whole_columns_and_missing_arguments(calc):
    calc.put("A1:A2", [[65], [65.5]])
    calc.put_array("C1:D1", f"=ANNUITY_DUE_M({{65;65.5}};{BASIS})")
    calc.put("C2:D2", [[f"=SUM(ANNUITY_DUE_M(A:A;{BASIS}))", "=ANNUITY_DUE_M(65)"]])
    total = pytest.approx(AT_65 + AT_65_AND_A_HALF, abs=2e-6)
    assert calc.values("C1:D2") == [[near(AT_65), near(AT_65_AND_A_HALF)], [total, None]]


def test_serial_dates_follow_the_documents_date_system(calc):
    calc.count_days_from(1904, 1, 1)
    calc.put("A1:A2", [[f'=AGE_AT(DATE(1960;3;1);"{day}";"last")'] for day in ("2025-03-01", "2025-02-28")])
    assert calc.values("A1:A2") == [[65], [64]]
    calc.open()
    calc.put("A1:A2", [['=AGE_AT(DATE(1960;3;1);"2025-03-01")'], [f"=ANNUITY_DUE_M(65;{BASIS})"]])
    assert calc.values("A1:A2") == [[None], [near(AT_65)]]


def test_why_gives_each_row_of_an_array_its_own_reason(calc):
    calc.put("A3:A5", [[65], [200], [-5]])
    calc.put_array("B3:B5", f"=ANNUITY_DUE_M($Sheet1.A3:A5;{BASIS})")
    calc.put_array("C3:C5", "=LIFESHEET_WHY(B3:B5)")
    calc.put("D3", [["=LIFESHEET_WHY(B5)"]])
    (good,), (old,), (negative,) = calc.values("C3:C5")
    assert good == "" and "row 2: age 200" in old and "row 3: age -5" in negative
    assert calc.shown("D3") == negative
    calc.put("A5", [[300]])
    assert "age 300" in calc.shown("D3")


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ('=ANNUITY_DUE_M(65;TABLE_ADJUST("No such table";1);4.5%)', "TABLE_ADJUST: mortality"),
        (f"=ANNUITY_DUE_M(200;{BASIS})+ANNUITY_DUE_M(65;{BASIS})", "age 200"),
        (f"=ANNUITY_DUE_M(199+1;{BASIS})", "Use Explain cell"),
        ("=ANNUITY_DUE_M(65;TABLE_CLOSE(TABLE_ADJUST(C1:D2;1));0.03)", "TABLE_ADJUST: mortality"),
        ("=ANNUITY_DUE_M(65;E1;0.03)", "Sheet1.E1: TABLE_ADJUST: mortality"),
        ("=1/0", "No Lifesheet function failed"),
    ],
)
def test_why_finds_the_cause_in_a_longer_formula(calc, formula, reason):
    calc.put("C1:E2", [[0, "=1/0", '=TABLE_ADJUST("No such table";1)'], [1, 1, ""]])
    calc.put("A1:B1", [[formula, "=LIFESHEET_WHY(A1)"]])
    assert reason in calc.shown("B1")


def test_why_follows_names_and_other_sheets(calc, tmp_path):
    with new_book(path := tmp_path / "names.xlsx", "Names") as book:
        first, other = book.sheet("First"), book.sheet("It's other")
        other.rows(0, [[200, 300]], ("general",))
        book.define("Old_Age", other.reference(0, 0))
        for row, age in enumerate(("Old_Age", other.reference(0, 1))):
            formulas = (f'=ANNUITY_DUE_M({age},"TD 88/90",0.045)', f"=LIFESHEET_WHY(A{row + 1})")
            first.rows(row, [[Formula(text, 0) for text in formulas]], ("general",))
    calc.open(path)
    calc.recalculate()
    assert "age 200" in calc.shown("B1") and "age 300" in calc.shown("B2")


def test_the_menu_has_every_command(calc):
    assert list(calc.menu()) == [button.label for button in buttons()]


def test_changing_an_assumption_and_running_the_menu_command_gives_the_new_reserve(calc, tmp_path):
    (folder := tmp_path / "Pensões d'Ávila & Co; 100%").mkdir()
    path = shutil.copy(ROOT / "workbooks" / "valuation.xlsx", folder / 'Q4 "final".xlsx')
    booked = commands.run(path).figures["bases"][0]["reserve"]
    # The same change made outside Calc, in the file's XML, gives the reserve to expect.
    expected = commands.run(with_booked_interest(path, tmp_path / "edited.xlsx", 0.035)).figures
    calc.open(path)
    calc.put("Bases!D5", [[0.035]])
    (results,) = calc.choose("Run reserve")
    assert Path(results).parent == folder
    assert expected["bases"][0]["reserve"] > 1.05 * booked
    assert all(holds_number(results, basis["reserve"], 0.01) for basis in expected["bases"])
    assert path.read_bytes() == (ROOT / "workbooks" / "valuation.xlsx").read_bytes()


def with_booked_interest(source, target, rate):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        number = openpyxl.load_workbook(source, read_only=True).sheetnames.index("Bases") + 1
        bases = f"xl/worksheets/sheet{number}.xml"
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, data.replace(b">0.045<", f">{rate}<".encode(), 1) if name == bases else data)
    return target


def test_run_and_check_work_on_a_small_valuation_with_a_bad_row(calc, tmp_path):
    calc.open(write_valuation(tmp_path / "book.xlsx", bad_row=True))
    (results,) = calc.choose("Run reserve")
    assert holds_number(results, 1000 * WOOLHOUSE_AT_65, 0.01)
    (findings,) = calc.choose("Check data")
    assert any("C3" in str(cell) for cell in stored_cells(findings))


def test_explain_follows_a_calculated_argument_and_leaves_no_trace(calc, tmp_path):
    calc.put("A1:A2", [[64], [64.5]])
    calc.put_array("B1:B2", f"=ANNUITY_DUE_M(A1:A2+1;{BASIS})")
    calc.save(tmp_path / "saved.xlsx")
    before = calc.sheets()
    calc.select("B2")
    (explanation,) = calc.choose("Explain cell")
    cells = stored_cells(explanation)
    assert cells[cells.index("age") + 1] == 65.5
    assert cells[cells.index("Sum of the payments") + 1] == near(AT_65_AND_A_HALF)
    assert calc.sheets() == before and not calc.is_modified()


@pytest.mark.parametrize("prefix", ["_xludf.", "[1]!"])
def test_repair_mends_formulas_as_excel_stores_them(calc, tmp_path, prefix):
    with new_book(path := tmp_path / "moved.xlsx", "Moved") as book:
        book.sheet("First").write(0, 0, Formula(f'={prefix}ANNUITY_DUE_M(65,"TD 88/90",0.045)', 0))
    if prefix == "[1]!":
        link_to_addin(path)
    calc.open(path)
    calc.choose("Repair links")
    calc.recalculate()
    assert calc.values("A1") == [[near(AT_65)]]


def link_to_addin(path):
    """Add the external link by which Excel records where the add-in was."""
    book = openpyxl.load_workbook(path)
    link = ExternalLink(ExternalBook(definedNames=[ExternalDefinedName("ANNUITY_DUE_M")], id="rId1"))
    target = "file:///C:\\Users\\other\\XLSTART\\Lifesheet.xlam"
    link.file_link = Relationship(Id="rId1", type="externalLinkPath", Target=target, TargetMode="External")
    book._external_links.append(link)
    book.save(path)


def test_help_opens(calc):
    (page,) = calc.choose("Help")
    assert set(function_names()) <= set(stored_cells(page, "Functions"))


def test_a_workbook_saved_by_calc_has_plain_names(calc, tmp_path):
    calc.put("A1", [[f"=ANNUITY_DUE_M(65;{BASIS})"]])
    calc.save(tmp_path / "saved.xlsx")
    assert openpyxl.load_workbook(tmp_path / "saved.xlsx").active["A1"].value.startswith("=ANNUITY_DUE_M(")
