"""The commands read a Lifesheet result whole, or refuse it, whatever its array and its name hold."""

import re
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from lifesheet import InputError, notices
from lifesheet.reserving import run_reserve
from lifesheet.worksheet import AE_RATIO, ANNUITY_DUE_M, TABLE_ADJUST, TABLE_CLOSE
from lifesheet_addin import commands
from lifesheet_workbooks.reading import read_valuation
from lifesheet_workbooks.reading.book import Workbook
from lifesheet_workbooks.reading.formulas import in_excel_syntax
from support import outgrown
from support.books import lifesheet
from support.office import convert
from support.outgrown import RESERVE_ON_WHOLE_TABLE, write_valuation
from support.reference import ROOT

WHOLE = pytest.approx(RESERVE_ON_WHOLE_TABLE, abs=0.01)


@pytest.mark.parametrize(
    ("sizes", "note"),
    [
        ({}, None),
        ({"name_rows": 80}, "holds only part of this result"),
        ({"array_rows": 80}, "does not fit its array"),
        ({"array_rows": 90, "name_rows": 80}, "does not fit its array"),
        ({"array_rows": 80, "formula": '=TABLE_ADJUST("TD 88/90",2-100%)'}, "does not fit its array"),
        ({"array_rows": 120}, None),
        ({"array_rows": 120, "basis": "Own"}, None),
    ],
    ids=str,
)
def test_a_run_uses_the_whole_table(tmp_path, sizes, note):
    valuation = read_valuation(write_valuation(tmp_path / "book.xlsx", **sizes))
    assert run_reserve(valuation).booked.total == WHOLE
    said = [finding.reason for finding in valuation.notes if "result" in finding.reason]
    assert [note in reason for reason in said] == [True] * bool(note)


def test_the_command_line_uses_the_whole_table_or_refuses(tmp_path):
    write_valuation(tmp_path / "named.xlsx", array_rows=80)
    assert f"{RESERVE_ON_WHOLE_TABLE:,.2f}" in lifesheet("run", "named.xlsx", cwd=tmp_path).stdout
    write_valuation(tmp_path / "sheet.xlsx", array_rows=80, basis="Own")
    refused = lifesheet("run", "sheet.xlsx", cwd=tmp_path)
    assert (
        refused.returncode
        and "Own!A1" in refused.stderr
        and "Fit results" in " ".join(refused.stderr.split())
    )


def test_check_and_export_refuse_a_sheet_that_holds_a_cut_result(tmp_path):
    path = write_valuation(tmp_path / "book.xlsx", array_rows=80, basis="Own")
    for command in (commands.check, lambda book: commands.export(book, tmp_path / "pack.xlsx")):
        with pytest.raises(InputError, match="needs 108 by 2 cells"):
            command(path)


def test_an_array_that_only_a_spreadsheet_can_work_out_is_read_to_its_end_and_doubted(tmp_path):
    path = write_valuation(tmp_path / "book.xlsx", name_rows=80, formula='=TABLE_ADJUST("TD 88/90",MAX(1,0))')
    with notices.collecting() as given:
        assert len(Workbook(path).resolve("Own_Table").rows) == 108
    assert [(notice.cell, notice.is_warning) for notice in given] == [("Own!A1", True)]


def test_a_table_made_from_a_cut_one_is_made_again(tmp_path):
    """Closing a table to 120 gives the same size whatever it was given, so only its numbers were wrong."""
    cut = TABLE_CLOSE(TABLE_ADJUST(outgrown.TABLE, 1)[:85], 80)
    path = write_valuation(tmp_path / "book.xlsx", array_rows=85, derived=("=TABLE_CLOSE(Own_Table,95)", cut))
    assert Workbook(path).resolve("Derived").rows == TABLE_CLOSE(outgrown.TABLE, 95) != cut


def test_the_examples_forecast_wrapped_in_table_close_reaches_every_basis(tmp_path):
    book = openpyxl.load_workbook(ROOT / "workbooks" / "valuation.xlsx")
    array = book["Lee-Carter"]["A4"].value
    book["Lee-Carter"]["A4"] = ArrayFormula(array.ref, f"=TABLE_CLOSE({array.text[1:]})")
    book.save(tmp_path / "closed.xlsx")
    assert {basis.male.last_age for basis in read_valuation(tmp_path / "closed.xlsx").bases[1:]} == {120}


def edited(path, pattern, replacement):
    """The workbook with its first sheet changed, and every stored result left as it was."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy := path.with_stem("edited"), "w") as new:
        for name in old.namelist():
            text, count = re.subn(pattern, replacement, old.read(name).decode())
            assert count == 1 or not name.endswith("/sheet1.xml")
            new.writestr(name, text if name.endswith("/sheet1.xml") else old.read(name))
    return Workbook(copy)


def test_a_forecast_that_has_gained_ages_is_read_whole(tmp_path):
    book = edited(outgrown.write_forecast(tmp_path / "book.xlsx"), r'(r="B1"[^>]*><v>)89', r"\g<1>100")
    value = ANNUITY_DUE_M(80, book.resolve("Forecast").rows, 0.03, 12, None, None, 2018)
    assert value == pytest.approx(outgrown.annuity_on_forecast(100))


def test_a_study_that_starts_earlier_is_read_whole(tmp_path):
    book = edited(outgrown.write_study(tmp_path / "book.xlsx"), r'(r="B1"[^>]*><v>)42005', r"\g<1>38353")
    header, *_, total = AE_RATIO(book.resolve("Study").rows)
    assert total[header.index("ratio")] == pytest.approx(outgrown.study_ratio(2005))


def test_reserves_that_lack_their_last_lives_are_refused(tmp_path):
    book = edited(outgrown.write_reserves(tmp_path / "book.xlsx", 31), '(t="array" ref="A1:G)32', r"\g<1>22")
    with pytest.raises(InputError, match="needs 32 by 7 cells"):
        book.resolve("Model")


def test_an_opendocument_array_is_read_whole_too(tmp_path):
    (saved,) = convert([write_valuation(tmp_path / "book.xlsx", array_rows=80)], "ods", tmp_path)
    assert run_reserve(read_valuation(saved)).booked.total == WHOLE


def test_opendocument_references_are_respelt():
    formula = """=F([.A1];[$'It''s. x'.$A$1:.$B$2];[$S.A1:$S.B2];"[.A1];")"""
    assert in_excel_syntax(formula) == """=F(A1,'It''s. x'!$A$1:$B$2,S!A1:B2,"[.A1];")"""
