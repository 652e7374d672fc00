"""In the VBA interpreter, a result that grows gives the right number or an error.

The interpreter raises no events of the application, so the tests raise them.
"""

import datetime
from pathlib import Path

import openpyxl
import pytest
from pyopenvba.interpreter._values import EMPTY

from lifesheet.cells.values.cell import ORIGIN_1900
from support import outgrown
from support.hosts import AT_65, AT_65_AND_A_HALF, holds_number, write_valuation
from support.vba import NO, NOT_AVAILABLE, VALUE, YES

BASIS = '"TD 88/90",0.045'
WHOLE_TABLE = '=TABLE_ADJUST("TD 88/90",1)'


def near(value):
    return pytest.approx(value, rel=1e-6)


def change(excel, cell, rows):
    excel.put(cell, rows)
    calculated(excel)


def calculated(excel):
    excel.app.application.vba_get("Calculate")
    excel.raise_event("AfterCalculate")
    assert excel.messages == []


def define(excel, name, reference):
    excel.book.vba_get("Names").vba_get("Add", [name, reference])


def test_a_name_and_references_follow_a_spill_that_grows(excel, tmp_path):
    excel.open(outgrown.write_forecast(tmp_path / "forecast.xlsx"))
    change(excel, "B1", [[100.0]])
    assert excel.values("B2:B3") == [[near(outgrown.annuity_on_forecast(100))]] * 2
    change(excel, "B1", [[92.0]])
    assert excel.values("B2:B3") == [[near(outgrown.annuity_on_forecast(92))]] * 2
    assert excel.book.vba_get("Names", ["Forecast"]).vba_get("RefersTo") == "=Model!$A$5:$G$20"


def test_a_study_that_starts_earlier_gives_its_whole_ratio(excel, tmp_path):
    excel.open(outgrown.write_study(tmp_path / "study.xlsx"))
    change(excel, "B1", [[float((datetime.date(2005, 1, 1) - ORIGIN_1900).days)]])
    assert excel.values("B2") == near(outgrown.study_ratio(2005))


def test_lives_that_are_added_reach_the_sum_of_the_reserves(excel, tmp_path):
    excel.open(outgrown.write_reserves(tmp_path / "reserves.xlsx", 30))
    change(excel, "Data!D2", [[1000.0]])
    excel.range("Data!10:19").vba_get("Insert")
    change(excel, "Data!A10", [[*row[:3], float(row[3])] for row in outgrown.lives(40)[31:]])
    assert excel.values("Sums!A1") == near(outgrown.total_reserve(outgrown.lives(40)))


def test_a_table_wrapped_in_table_close_takes_its_name_along(excel):
    excel.enter("A1", WHOLE_TABLE)
    define(excel, "Mine", "=Sheet1!$A$1:$B$108")
    excel.enter("A1", f"=TABLE_CLOSE({WHOLE_TABLE[1:]})")
    calculated(excel)
    assert excel.book.vba_get("Names", ["Mine"]).vba_get("RefersTo") == "=Sheet1!$A$1:$B$122"


def test_an_array_formula_that_is_too_small_is_an_error_until_it_is_enlarged(excel):
    excel.put("A100", [["mine"]])
    excel.range("A1:B80").vba_set("FormulaArray", WHOLE_TABLE)
    excel.enter("D1", "=ANNUITY_DUE_M(65,A1:B80,0.045)")
    excel.enter("D2", "=LIFESHEET_WHY(D1)")
    assert excel.values("D1") == VALUE
    calculated(excel)
    assert excel.values("D1") == VALUE and excel.values("A100") == "mine"
    assert "Sheet1!A1: TABLE_ADJUST: the result needs 108 by 2 cells" in excel.values("D2")
    excel.range("A100").vba_get("ClearContents")
    excel.press("fit")
    assert excel.values("D1") == near(AT_65) and "Resized: Sheet1!A1" in excel.messages[0]


@pytest.mark.parametrize("is_free", [True, False])
def test_an_array_inside_a_longer_formula_grows_or_is_an_error(excel, is_free):
    excel.put("A1", [[65.0, None], [65.0, None], [65.5, None if is_free else "mine"]])
    excel.range("B1:B2").vba_set("FormulaArray", f"=2*ANNUITY_DUE_M(A1:A3,{BASIS})")
    calculated(excel)
    expected = [[near(2 * AT_65)], [near(2 * AT_65_AND_A_HALF)]] if is_free else [[VALUE], ["mine"]]
    assert excel.values("B2:B3") == expected


def test_padding_is_accepted_and_fit_results_removes_it(excel):
    excel.range("A1:C120").vba_set("FormulaArray", WHOLE_TABLE)
    excel.enter("E1", "=ANNUITY_DUE_M(65,A1:C120,0.045)")
    excel.enter("E2", "=LIFESHEET_WHY(E1)")
    calculated(excel)
    assert excel.values("A120") == NOT_AVAILABLE
    assert excel.values("E1") == near(AT_65) and "padding" in excel.values("E2")
    excel.press("fit")
    assert excel.values("A120") is EMPTY and excel.values("E1") == near(AT_65)


def test_a_failed_lookup_in_the_last_row_is_not_padding(excel):
    excel.put("A1", [[0.0, 0.1], [1.0, 0.2], [NOT_AVAILABLE, NOT_AVAILABLE]])
    excel.enter("D1", "=ANNUITY_DUE_M(0,A1:B3,0.045)")
    excel.enter("D2", "=LIFESHEET_WHY(D1)")
    assert excel.values("D1") == VALUE and "#N/A" in excel.values("D2")


def test_a_failed_lookup_that_ends_an_array_is_not_padding(excel):
    excel.put("A1", [[0.0, 0.1], [1.0, 0.2], [NOT_AVAILABLE, NOT_AVAILABLE]])
    excel.range("D1:E3").vba_set("FormulaArray", "=A1:B3*1")
    excel.enter("G1", "=ANNUITY_DUE_M(0,D1:E3,0.045)")
    excel.enter("G2", "=ANNUITY_DUE_M(0,A1:B3*1,0.045)")
    assert excel.values("G1:G2") == [[VALUE], [VALUE]]


def test_a_name_for_part_of_a_result_is_not_enlarged_in_silence(excel):
    excel.put("D1", [[1.0]])
    excel.enter("A1", '=TABLE_ADJUST("TD 88/90",D1)')
    calculated(excel)
    define(excel, "Young", "=Sheet1!$A$1:$B$20")
    excel.put("D1", [[0.9]])
    excel.app.application.vba_get("Calculate")
    excel.raise_event("AfterCalculate")
    (message,) = excel.messages
    assert "enlarged" in message and "Young" in message


def test_run_reserve_uses_the_whole_table(excel, tmp_path):
    excel.open(outgrown.write_valuation(tmp_path / "book.xlsx", name_rows=80))
    excel.press("run")
    assert holds_number(Path(excel.active.path, excel.active.name), outgrown.RESERVE_ON_WHOLE_TABLE, 0.01)


def test_why_names_a_defined_name_that_hides_the_function(excel):
    excel.enter("A1", "=EXPOSURE(1,2,3)")
    define(excel, "Exposure", "=Sheet1!$C$1")
    excel.enter("B1", "=LIFESHEET_WHY(A1)")
    assert "hides the function EXPOSURE" in excel.values("B1")


def test_check_workbook_lists_each_failed_row_with_a_link(excel, tmp_path):
    excel.open(path := write_valuation(tmp_path / "book.xlsx"))
    excel.put("Bases!F1", [[65.0], [200.0], [-5.0]])
    excel.enter("Bases!G1", f"=ANNUITY_DUE_M(F1:F3,{BASIS})")
    define(excel, "Reserve", "=Bases!$F$1:$F$3")
    excel.press("review")
    rows = list(
        openpyxl.load_workbook(Path(excel.active.path, excel.active.name)).active.iter_rows(min_row=5)
    )
    assert [(row[0].value, row[1].hyperlink.location) for row in rows] == [
        ("Error", "Bases!G2"),
        ("Error", "Bases!G3"),
        ("Warning", "Bases!F1"),
    ]
    assert "age 200" in rows[0][3].value and "hides the function RESERVE" in rows[2][3].value
    assert rows[0][1].hyperlink.target.endswith(path.name)


def test_check_workbook_says_when_all_is_well(excel):
    excel.enter("A1", f"=ANNUITY_DUE_M(65,{BASIS})")
    excel.press("review")
    assert excel.messages == ["Lifesheet formulas: 1; errors: 0, warnings: 0, notes: 0."]


@pytest.mark.parametrize(("answer", "messages"), [(YES, 2), (NO, 1)])
def test_an_example_that_is_opened_is_offered_repair(excel, tmp_path, answer, messages):
    excel.open(outgrown.write_study(tmp_path / "study.xlsx"))
    excel.raise_event("WorkbookOpen", excel.book, answers=[answer])
    assert "Repair them now?" in excel.messages[0] and len(excel.messages) == messages


def test_a_workbook_that_needs_no_repair_does_not_start_python(excel, tmp_path):
    excel.open(write_valuation(tmp_path / "plain.xlsx"))
    excel.raise_event("WorkbookOpen", excel.book)
    excel.raise_event("AfterCalculate")
    excel.open(outgrown.write_study(tmp_path / "linked.xlsx"))
    excel.world.links, excel.world.entries = [excel.addin.vba_get("FullName")], []
    excel.raise_event("WorkbookOpen", excel.book)
    assert excel.world.entries == [] and excel.messages == []


def test_a_colleagues_link_is_offered_repair(excel):
    excel.world.links = [r"C:\Users\other\XLSTART\Lifesheet.xlam"]
    excel.raise_event("WorkbookOpen", excel.book, answers=[YES])
    assert excel.world.links == [excel.addin.vba_get("FullName")]
