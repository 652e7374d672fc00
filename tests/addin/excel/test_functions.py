"""The real wrappers in a VBA interpreter, through xlwings' real CallUDF."""

import datetime
import time

import pytest
from pyopenvba.interpreter._values import EMPTY, VBADate, VBAErrorValue, VBAInt

from lifesheet_addin.spreadsheet import calls
from lifesheet_addin.spreadsheet.catalogue import entries, functions
from lifesheet_workbooks.examples import selftest
from support.com import python_server
from support.hosts import AT_55_DEFERRED_10, AT_65, AT_65_AND_A_HALF, function_names
from support.vba import NOT_AVAILABLE, VALUE, Excel

BASIS = '"TD 88/90",0.045'


def near(value):
    return pytest.approx(value, abs=1e-6)


@pytest.fixture(scope="module")
def self_test(xlam, tmp_path_factory):
    """The rows of the self-test workbook, calculated by the wrappers."""
    selftest.build(path := tmp_path_factory.mktemp("selftest") / "selftest.xlsx")
    with pytest.MonkeyPatch.context() as monkeypatch:
        excel = Excel(xlam, monkeypatch)
        excel.open(path)
        excel.press("repair")
        return [row for row in excel.values(f"A{selftest.FIRST_ROW + 1}:D999") if row[0] is not EMPTY]


@pytest.mark.parametrize("subject", [*function_names(), "Columns", "Errors", "Blanks", "Dates"])
def test_self_test_passes(self_test, subject):
    rows = [row for row in self_test if row[0] == subject]
    assert rows
    assert [row for row in rows if row[1] != "pass"] == []


def test_a_column_spills_with_true_errors_in_its_bad_rows(excel):
    excel.put("A1", [[65.0], [200.0], [NOT_AVAILABLE], [None], [65.5]])
    excel.enter("B1", f"=ANNUITY_DUE_M(A1:A5,{BASIS})")
    excel.enter("C1", "=SUM(B1#)")
    assert excel.values("B1:B5") == [[near(AT_65)], [VALUE], [VALUE], [VALUE], [near(AT_65_AND_A_HALF)]]
    assert excel.values("C1") == VALUE


def test_a_row_stays_a_row_and_a_one_dimensional_array_is_one(excel):
    excel.put("A1", [[65.0, 65.5]])
    excel.enter("A2", f"=ANNUITY_DUE_M(A1:B1,{BASIS})")
    excel.enter("A3", f"=ANNUITY_DUE_M({{65,65.5}},{BASIS})")
    assert excel.values("A2:B3") == [[near(AT_65), near(AT_65_AND_A_HALF)]] * 2


def test_omitted_blank_and_empty_arguments_take_the_default_and_zero_does_not(excel):
    for row, term in enumerate(("", "Z9", '""', "0"), 1):
        excel.enter(f"A{row}", f"=ANNUITY_DUE_M(55,{BASIS},,{term},10)")
    assert excel.values("A1:A4") == [*[[near(AT_55_DEFERRED_10)]] * 3, [0]]


@pytest.mark.parametrize("number", [2000, 2007, 2015, 2023, 2029, 2036, 2042, 2043, 2045, 2046, 2050])
def test_no_error_value_is_taken_for_a_blank_or_a_number(excel, number):
    assert excel.call("ANNUITY_DUE_M", 65, "TD 88/90", 0.045, 12, VBAErrorValue(number)) == VALUE


def test_a_currency_format_does_not_round_an_argument(excel):
    excel.put("A1", [[0.04512345]]).vba_set("NumberFormat", "$#,##0.00")
    exact = functions()["ANNUITY_DUE_M"](65, "TD 88/90", 0.04512345)
    assert excel.call("ANNUITY_DUE_M", 65, "TD 88/90", excel.range("A1")) == exact


def test_several_areas_are_an_error_and_a_whole_column_ends_at_the_last_row(excel):
    excel.put("A1", [[65.0], [65.5]])
    assert excel.call("ANNUITY_DUE_M", excel.range("A1,A2"), "TD 88/90", 0.045) == VALUE
    ages = excel.range("A:A")
    assert excel.call("ANNUITY_DUE_M", ages, "TD 88/90", 0.045) == [[near(AT_65)], [near(AT_65_AND_A_HALF)]]


@pytest.mark.parametrize(("from_1904", "serial"), [(False, 21976), (True, 21976 - 1462)])
def test_serial_dates_follow_the_workbooks_date_system(excel, from_1904, serial):
    excel.world.from_1904 = from_1904
    excel.enter("A1", f'=AGE_AT({serial},"2025-03-01","last")')
    excel.enter("A2", f'=AGE_AT({serial},"2025-02-28","last")')
    assert excel.values("A1:A2") == [[65], [64]]


def test_a_macro_can_pass_its_own_types(excel):
    born, on = (VBADate.from_datetime(datetime.date(year, 3, 1)) for year in (1960, 2025))
    assert excel.call("AGE_AT", born, on) == 65
    assert excel.call("ANNUITY_DUE_M", VBAInt(65, "Integer"), "TD 88/90", 0.045) == near(AT_65)


def test_a_table_passed_again_is_recognised_until_a_rate_changes(excel, monkeypatch):
    seen, perform = [], calls.perform
    monkeypatch.setattr(calls, "perform", lambda *given: seen.append(given[1][1]) or perform(*given))
    table = excel.put("A1", [[float(age), 0.125] for age in range(7)])
    assert excel.call("SURVIVAL_PROB", 1, table, 1) == excel.call("SURVIVAL_PROB", 2, table, 1) == 0.875
    excel.put("B3", [[0.25]])
    assert excel.call("SURVIVAL_PROB", 2, table, 1) == 0.75
    assert seen[0] is seen[1] is not seen[2]


def test_a_long_call_is_asked_for_in_turns(excel, monkeypatch):
    def slow(*_):
        while excel.world.entries.count("resume") < 2 and time.time() < deadline:
            time.sleep(0.01)
        return 42

    deadline = time.time() + 30
    python_server()
    monkeypatch.setattr("lifesheet_addin.excel.server._TURN_SECONDS", 0.01)
    monkeypatch.setattr(calls, "functions", lambda: {"AGE_AT": slow})
    assert excel.call("AGE_AT", 3, 4) == 42
    assert excel.world.entries[:3] == ["calculate", "resume", "resume"]


def test_text_in_an_array_is_cut_to_what_excel_accepts(excel, monkeypatch):
    monkeypatch.setattr(calls, "functions", lambda: {"AGE_AT": lambda *_: [["x" * 300, None, True, 3]]})
    assert excel.call("AGE_AT", 1, 2) == [["x" * 255, "", True, 3.0]]


@pytest.mark.parametrize(
    ("toolbar_enabled", "edit_boxes", "calculates"),
    [(False, 5, False), (False, None, True), (False, 2, True), (True, 5, True)],
    ids=["wizard", "workbook opening", "Replace All", "wizard of another Excel"],
)
def test_only_the_function_wizard_stops_calculation(excel, toolbar_enabled, edit_boxes, calculates):
    excel.world.toolbar_enabled, excel.world.dialog_boxes = toolbar_enabled, edit_boxes
    assert excel.call("ANNUITY_DUE_M", 65, "TD 88/90", 0.045) == (
        near(AT_65) if calculates else NOT_AVAILABLE
    )
    assert bool(excel.world.entries) == calculates


def test_why_gives_each_row_of_a_spill_its_own_reason(excel):
    excel.put("A3", [[65.0], [200.0], [-5.0]])
    excel.enter("B3", f"=ANNUITY_DUE_M(A3:A5,{BASIS})")
    excel.enter("C3", "=LIFESHEET_WHY(B3#)")
    excel.enter("D3", "=LIFESHEET_WHY(B5)")
    (good,), (old,), (negative,) = excel.values("C3:C5")
    assert good == "" and "row 2: age 200" in old and "row 3: age -5" in negative
    assert excel.values("D3") == negative


def test_why_follows_a_corrected_input(excel):
    excel.enter("B1", f"=ANNUITY_DUE_M(A1,{BASIS})")
    excel.enter("C1", "=LIFESHEET_WHY(B1)")
    for age, reason in ((200.0, "age 200"), (300.0, "age 300"), (65.0, "")):
        excel.put("A1", [[age]])
        assert reason in excel.values("C1") and bool(excel.values("C1")) == bool(reason)


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ('=ANNUITY_DUE_M(65,TABLE_ADJUST("No such table",1),0.045)', "TABLE_ADJUST: mortality"),
        (f"=ANNUITY_DUE_M(200,{BASIS})+ANNUITY_DUE_M(65,{BASIS})", "age 200"),
        (f"=SUM(ANNUITY_DUE_M({{65;200}},{BASIS}))", "row 2: age 200"),
        (f"=ANNUITY_DUE_M(65,{BASIS})/0", "No Lifesheet function failed"),
        ("=1/0", "No Lifesheet function failed"),
        ("=ANNUITY_DUE(65)", "Repair links"),
    ],
)
def test_why_finds_the_cause_in_a_longer_formula(excel, formula, reason):
    excel.enter("A1", formula)
    excel.enter("B1", "=LIFESHEET_WHY(A1)")
    assert reason in excel.values("B1")


def test_a_workbook_cannot_choose_the_interpreter(excel, launch):
    excel.book.vba_get("Worksheets", [VBAInt(1)]).vba_set("Name", "Lifesheet")
    excel.put("A1", [["Command", "other.exe"], ["DLL folder", "elsewhere"]])
    assert excel.call("ANNUITY_DUE_M", 65, "TD 88/90", 0.045) == near(AT_65)
    assert excel.world.commands == [launch.command]
    assert excel.world.libraries[0].startswith(launch.dll_folder + "\\xlwings")


@pytest.mark.parametrize("broken", ["dll_loads", "python_starts"])
def test_without_python_cells_are_errors_and_it_is_tried_once(excel, broken):
    setattr(excel.world, broken, False)
    for row in (1, 2, 3):
        excel.enter(f"A{row}", f"=ANNUITY_DUE_M(65,{BASIS})")
    excel.enter("B1", "=LIFESHEET_WHY(A1)")
    assert excel.values("A1:A3") == [[VALUE]] * 3
    assert "lifesheet addin doctor" in excel.values("B1")
    assert len(excel.world.libraries) == 1 and len(excel.world.commands) <= 1


@pytest.mark.parametrize("hidden_workbook_refused", [False, True])
def test_the_function_wizard_gets_help_for_every_function_and_argument(excel, hidden_workbook_refused):
    excel.world.hidden_workbook_refused = hidden_workbook_refused
    excel.app.interpreter.run("ThisWorkbook.Workbook_Open")
    assert excel.world.help == {
        f"'Lifesheet.xlam'!{e.name}": (
            f"Lifesheet {e.category}",
            e.summary,
            [p.description for p in e.parameters],
        )
        for e in entries()
    }
    assert excel.world.is_addin and excel.app.application.vba_get("ScreenUpdating")
    assert excel.world.entries == []


def test_help_waits_for_a_workbook_at_start_up(excel):
    excel.app.application.active_book = None
    excel.app.interpreter.run("ThisWorkbook.Workbook_Open")
    assert excel.world.help == {}
    excel.app.interpreter.run("ThisWorkbook.excelEvents_WorkbookActivate", [excel.book])
    assert len(excel.world.help) == len(entries())
