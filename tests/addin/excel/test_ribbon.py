"""Every ribbon button in a VBA interpreter, through xlwings' real CallUDF to the real commands."""

import hashlib
import time
from pathlib import Path

import pytest
from pyopenvba.interpreter._values import VBAInt, error

from lifesheet.progress import report
from lifesheet_addin import commands
from lifesheet_addin.spreadsheet import buttons
from lifesheet_workbooks.examples import EXAMPLES
from support.hosts import (
    AT_65_AND_A_HALF,
    WOOLHOUSE_AT_65,
    function_names,
    holds_number,
    stored_cells,
    write_valuation,
)
from support.vba import CANCEL, NO, YES

AUTOMATIC = -4105


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "Pensões d'Ávila & Co; 100%").mkdir()
    return folder


@pytest.fixture
def valuation(excel, folder):
    excel.open(path := write_valuation(folder / "Q4 'final' reserva.xlsx"))
    return path


@pytest.fixture(autouse=True)
def settings_are_restored(excel):
    yield
    application = excel.app.application
    assert application.vba_get("StatusBar") is False
    assert application.vba_get("Calculation") == AUTOMATIC
    assert excel.world.cancel_key == 1
    assert not any("Traceback" in message for message in excel.messages)


def opened(excel):
    return Path(excel.active.path, excel.active.name)


def test_run_values_unsaved_edits_and_leaves_the_workbook_alone(excel, valuation):
    before = valuation.read_bytes()
    excel.put("Pensioners!D2", [[2000.0]])
    excel.press("run")
    assert excel.messages == []
    assert opened(excel).parent == valuation.parent
    assert holds_number(opened(excel), 2000 * WOOLHOUSE_AT_65, 0.01)
    assert valuation.read_bytes() == before
    assert not excel.world.copies[0].parent.exists()


def test_a_second_run_keeps_the_first_results(excel, valuation):
    for _ in range(2):
        excel.app.activate_workbook(excel.book)
        excel.press("run")
    assert len(list(valuation.parent.glob("*-results *.xlsx"))) == 2


@pytest.mark.parametrize("address", ["", "https://example.invalid/personal/Documents"])
def test_an_unsaved_or_onedrive_workbook_gets_its_results_in_documents(excel, valuation, home, address):
    (home / "Documents").mkdir()
    excel.world.address = address
    excel.press("run")
    assert opened(excel).parent == home / "Documents"
    assert holds_number(opened(excel), 1000 * WOOLHOUSE_AT_65, 0.01)


def test_check_and_run_name_a_rejected_row(excel, folder):
    excel.open(write_valuation(folder / "book.xlsx", bad_row=True))
    for command in ("check", "run"):
        excel.app.activate_workbook(excel.book)
        excel.press(command)
        assert "Pensioners!C3" in excel.messages[-1]
        assert excel.active is not excel.book


def test_analyse_change_takes_the_prior_workbook_picked(excel, valuation, folder):
    excel.press("change", files=[write_valuation(folder / "prior.xlsx", pension=700, year=2024)])
    assert excel.messages == []
    assert any("change" in str(cell).lower() for cell in stored_cells(opened(excel)))


@pytest.mark.parametrize(("answer", "shows_ids"), [(NO, True), (YES, False)])
def test_export_offers_to_pseudonymise(excel, valuation, folder, answer, shows_ids):
    excel.press("export", answers=[answer, NO], files=[folder / "pack.xlsx"])
    assert opened(excel) == folder / "pack.xlsx"
    assert ("P-4711" in stored_cells(folder / "pack.xlsx")) == shows_ids
    assert commands.verify(folder / "pack.xlsx").complete
    kept = hashlib.sha256((folder / "pack-source.xlsx").read_bytes()).hexdigest()
    assert kept in stored_cells(folder / "pack.xlsx")


def test_export_takes_a_prior_workbook(excel, valuation, folder):
    prior = write_valuation(folder / "prior.xlsx", pension=700, year=2024)
    excel.press("export", answers=[NO, YES], files=[prior, folder / "pack"])
    assert any("change" in str(cell).lower() for cell in stored_cells(folder / "pack.xlsx"))


@pytest.mark.parametrize("answer", [YES, NO, CANCEL])
def test_export_asks_before_going_on_with_rejected_rows(excel, folder, answer):
    excel.open(write_valuation(folder / "book.xlsx", bad_row=True))
    excel.press("export", answers=[answer, NO, NO], files=[folder / "pack.xlsx"])
    assert "Pensioners!C3" in excel.messages[0]
    assert (folder / "pack.xlsx").exists() == (answer is YES)


def test_export_never_replaces_the_valuation(excel, valuation):
    before = valuation.read_bytes()
    excel.press("export", answers=[NO, NO, YES], files=[valuation])
    assert "never rewritten" in excel.messages[-1]
    assert valuation.read_bytes() == before


@pytest.mark.parametrize("example", EXAMPLES)
def test_new_saves_the_example_chosen_and_opens_it(excel, folder, monkeypatch, example):
    built = []
    monkeypatch.setattr(
        commands, "build_example", lambda name, path: built.append(name) or (write_valuation(path),)
    )
    excel.press(f"new_{example}", files=[folder / "mine.xlsx"])
    assert built == [example] and opened(excel) == folder / "mine.xlsx"
    assert Path(excel.world.suggestions[0]).name == f"{example}.xlsx"


def test_new_saves_an_examples_prior_workbook_beside_it(excel, folder, monkeypatch):
    def build(_, path):
        return write_valuation(path), write_valuation(path.with_stem(f"{path.stem}-prior"), year=2024)

    monkeypatch.setattr(commands, "build_example", build)
    excel.press("new_year-end", files=[folder / "mine.xlsx"])
    assert sorted(path.name for path in folder.iterdir()) == ["mine-prior.xlsx", "mine.xlsx"]


def test_new_replaces_a_file_only_when_told_to(excel, folder):
    (path := folder / "mine.xlsx").write_text("mine")
    excel.press("new_selftest", answers=[NO], files=[path])
    excel.press("new_selftest", files=[None])
    assert path.read_text() == "mine" and len(excel.messages) == 1


def test_verify_passes_a_pack_and_fails_any_other_workbook(excel, valuation, folder):
    commands.export(valuation, folder / "pack.xlsx")
    excel.press("verify", files=[folder / "pack.xlsx"])
    excel.press("verify", files=[valuation])
    assert "is verified" in excel.messages[0] and "is verified" not in excel.messages[1]


def test_import_asks_which_table_and_opens_it(excel, folder):
    rows = [f"{age},{0.001 * 1.05**age:.6f},{0.0005 * 1.05**age:.6f}" for age in range(111)]
    (path := folder / "rates.csv").write_text("\n".join(["Age,Male qx,Female qx", *rows]))
    excel.press("import", files=[path], answers=[YES, "female"])
    assert opened(excel).parent == folder
    assert holds_number(opened(excel), 0.0005, 1e-12) and not holds_number(opened(excel), 0.001, 1e-12)


def test_find_table_lists_the_matches(excel):
    excel.press("tables", answers=["tv 73/77"])
    assert any("73" in str(cell) and "TV" in str(cell) for cell in stored_cells(opened(excel))[6:])
    excel.press("tables", answers=["no such words"])
    assert "No published mortality table" in excel.messages[-1]


def test_explain_lists_the_payments_behind_one_row_of_a_spill(excel):
    excel.put("A1", [[64.0], [64.5], [199.0]])
    excel.enter("B1", '=ANNUITY_DUE_M(A1:A3+1,"TD 88/90",0.045)')
    excel.range("B3").vba_get("Select")
    excel.press("explain")
    assert "row 3: age 200" in excel.messages[-1]
    excel.range("B2").vba_get("Select")
    excel.press("explain")
    cells = stored_cells(opened(excel))
    assert cells[cells.index("age") + 1] == 65.5
    assert cells[cells.index("Sum of the payments") + 1] == pytest.approx(AT_65_AND_A_HALF, abs=1e-6)


@pytest.mark.parametrize(
    ("formula", "words"),
    [("=1+1", "no Lifesheet formula"), ('=SURVIVAL_PROB(65,"TD 88/90",1)', "not an annuity")],
)
def test_explain_says_when_there_is_nothing_to_explain(excel, formula, words):
    excel.enter("A1", formula)
    excel.press("explain")
    assert words in excel.messages[-1]


def test_repair_redirects_the_link_and_enters_only_lifesheet_formulas_again(excel):
    excel.world.links = [r"C:\Users\other\XLSTART\Lifesheet.xlam", r"C:\data\rates.xlsx"]
    excel.enter("B2", '=_xludf.ANNUITY_DUE_M({65;65.5},"TD 88/90",0.045)')
    excel.enter("C2", '="_xludf.ANNUITY_DUE_M("')
    excel.range("D2").vba_set("Value2", "'=_xludf.ANNUITY_DUE_M(1)")
    excel.press("repair")
    assert excel.messages == ["Lifesheet formulas entered again: 1."]
    assert excel.values("B3") == pytest.approx(AT_65_AND_A_HALF, abs=1e-6)
    assert excel.values("C2:D2") == [["_xludf.ANNUITY_DUE_M(", "=_xludf.ANNUITY_DUE_M(1)"]]
    assert excel.world.links == [excel.addin.vba_get("FullName"), r"C:\data\rates.xlsx"]


def test_repair_keeps_an_array_formula_one_and_counts_what_protection_refuses(excel):
    excel.range("A1:A2").vba_set("FormulaArray", '=_xludf.ANNUITY_DUE_M({65;65.5},"TD 88/90",0.045)')
    excel.press("repair")
    assert excel.range("A2").vba_get("HasArray") and excel.values("A2") == pytest.approx(
        AT_65_AND_A_HALF, abs=1e-6
    )
    excel.range("A1:A2").vba_get("ClearContents")
    excel.enter("B1", '=_xludf.ANNUITY_DUE_M(65,"TD 88/90",0.045)')
    excel.book.vba_get("Worksheets", [VBAInt(1)]).vba_get("Protect")
    excel.press("repair")
    assert "Refused: 1" in excel.messages[-1]


def test_help_describes_every_function(excel):
    excel.press("help")
    assert set(function_names()) <= set(stored_cells(opened(excel), "Arguments"))


def test_long_work_shows_its_progress(excel, monkeypatch):
    def slow(_):
        report("valuing", 1200, 5000)
        while "Lifesheet: valuing (1,200 of 5,000)" not in excel.world.statuses and time.time() < deadline:
            time.sleep(0.02)

    deadline = time.time() + 30
    monkeypatch.setitem(buttons.ACTIONS, "run", slow)
    excel.press("run")
    assert "Lifesheet: valuing (1,200 of 5,000)" in excel.world.statuses


def test_a_workbook_that_is_no_valuation_gets_a_plain_message(excel):
    excel.press("run")
    assert "Pensioners" in excel.messages[-1] or "Assumptions" in excel.messages[-1]
    assert "lifesheet-" not in excel.messages[-1]  # The folder of the copy that was read.


def test_a_format_that_cannot_be_read_and_no_workbook_get_plain_messages(excel, valuation):
    excel.world.file_format = 50
    excel.press("run")
    excel.app.application.active_book = None
    excel.press("check")
    assert ".xlsx and .xlsm" in excel.messages[0] and "No workbook is open" in excel.messages[1]


def test_a_bug_is_a_plain_message_with_its_traceback_in_a_file(excel, monkeypatch):
    monkeypatch.setitem(buttons.ACTIONS, "run", lambda _: 1 / 0)
    excel.press("run")
    assert "ZeroDivisionError" in excel.messages[-1]
    assert "Traceback" in Path(excel.messages[-1].partition("with the file ")[2][:-1]).read_text()


@pytest.mark.parametrize(
    ("number", "messages"), [(1004, ["Excel refused."]), (18, [])], ids=["failure", "Esc"]
)
def test_a_failure_in_excel_or_esc_restores_the_settings(excel, number, messages):
    def refuse():
        raise error(number, "Excel refused.")

    excel.world.links = type("Links", (), {"__bool__": lambda _: refuse()})()
    excel.press("repair")
    assert excel.messages == messages
    assert excel.world.entries[-1] == "stop"


def test_a_button_says_when_python_cannot_start_and_tries_again_next_time(excel):
    excel.world.python_starts = False
    excel.press("help")
    assert "lifesheet addin doctor" in excel.messages[-1]
    excel.world.python_starts = True
    excel.press("help")
    assert excel.active.name.startswith("Lifesheet help")
