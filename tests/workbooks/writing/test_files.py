"""Files are whole or absent, and what is written is what is read back."""

import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from lifesheet import InputError
from lifesheet_workbooks.writing.book import new_book
from lifesheet_workbooks.writing.bulk import BulkColumn
from lifesheet_workbooks.writing.files import whole_file
from support.books import write_valuation

DIES_WHILE_WRITING = """
import os, sys
from pathlib import Path
from lifesheet.progress import reporting_to
from lifesheet_addin import commands

def die(task, done, total):
    if task == "Writing" and total:
        os._exit(9)

with reporting_to(die):
    commands.run(Path("book.xlsx"), **{sys.argv[1]: Path(sys.argv[2])})
"""


@pytest.mark.parametrize(("option", "name"), [("out", "out.xlsx"), ("csv", "out.csv")])
def test_a_run_killed_while_writing_leaves_the_earlier_output_whole(tmp_path, option, name):
    write_valuation(tmp_path / "book.xlsx")
    (tmp_path / name).write_bytes(b"earlier")
    assert (
        subprocess.run([sys.executable, "-c", DIES_WHILE_WRITING, option, name], cwd=tmp_path).returncode == 9
    )
    assert list(tmp_path.glob(".*.part")), "the run was to die with its file half written"
    assert (tmp_path / name).read_bytes() == b"earlier"


def test_a_failure_leaves_no_scratch_file(tmp_path):
    with pytest.raises(ZeroDivisionError), whole_file(tmp_path / "out.csv") as scratch:
        scratch.write_text(str(1 / 0))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("marker", ["~$out.xlsx", ".~lock.out.xlsx#"])
def test_a_file_open_in_a_spreadsheet_is_not_replaced(tmp_path, marker):
    for name in ("out.xlsx", marker):
        (tmp_path / name).write_text("theirs")
    with pytest.raises(InputError, match="open in a spreadsheet"), whole_file(tmp_path / "out.xlsx"):
        pass
    assert (tmp_path / "out.xlsx").read_text() == "theirs"


def test_streamed_rows_read_back_with_their_formulas_and_values(tmp_path):
    texts = np.array(["=1+1", " a&b<c ", "_x0041_", "bell\x07"], dtype=object)
    numbers = np.array([0.1 + 0.2, np.nan, 1e-300, -5])
    dates = np.array(["1960-12-31", "NaT", "1899-01-01", "2000-02-29"], dtype="datetime64[D]")
    with new_book(tmp_path / "bulk.xlsx", "Bulk") as book:
        sheet = book.sheet("Rows")
        sheet.header(0, "ABCD")
        sheet.bulk(
            1,
            [
                BulkColumn(texts),
                BulkColumn(numbers),
                BulkColumn(dates, "date"),
                BulkColumn(numbers < 0, formula="=B{row}<0"),
            ],
        )
    rows = CalamineWorkbook.from_path(tmp_path / "bulk.xlsx").get_sheet_by_index(0).to_python()[1:]
    assert [row[0] for row in rows] == texts.tolist()
    assert [row[1] for row in rows] == [0.1 + 0.2, "", 1e-300, -5]
    assert [str(row[2]) for row in rows] == ["1960-12-31", "", "1899-01-01", "2000-02-29"]
    assert [row[3] for row in rows] == [False, False, False, True]
    streamed = openpyxl.load_workbook(tmp_path / "bulk.xlsx", read_only=True)["Rows"]
    assert (streamed.max_row, [row[3] for row in streamed.values][1:]) == (
        5,
        [f"=B{n}<0" for n in range(2, 6)],
    )


def test_a_long_column_keeps_every_value_and_one_formula_filled_down(tmp_path):
    values = np.random.default_rng(1).choice([np.nan, 0.1, -3, 2e20, 7], 9000)
    values[4000:8000] = np.arange(4000)
    with new_book(tmp_path / "bulk.xlsx", "Bulk") as book:
        book.sheet("Rows").bulk(0, [BulkColumn(values), BulkColumn(values, formula="=A{row}*$C$1")])
    rows = list(openpyxl.load_workbook(tmp_path / "bulk.xlsx", read_only=True)["Rows"].values)
    np.testing.assert_array_equal(np.array([row[0] for row in rows], dtype=float), values)
    assert rows[-1][1] == "=A9000*$C$1"


def test_input_cells_get_a_list_and_help_or_say_that_they_cannot(tmp_path):
    with new_book(tmp_path / "form.xlsx", "Form") as book:
        sheet = book.sheet("Form")
        sheet.entry(1, 0, 9, choices=["M", "F"])
        sheet.entry(0, 1, help_text="A date.")
        with pytest.raises(ValueError, match="255"), pytest.warns(UserWarning, match="255"):
            sheet.entry(0, 2, help_text="x" * 256)
    rules = openpyxl.load_workbook(tmp_path / "form.xlsx")["Form"].data_validations.dataValidation
    found = [(str(rule.sqref), rule.formula1, rule.prompt) for rule in rules]
    assert found == [("A2:A10", '"M,F"', ""), ("B1", None, "A date.")]


def test_more_rows_than_a_sheet_holds_are_refused(tmp_path):
    with pytest.raises(InputError, match="--csv"), new_book(tmp_path / "big.xlsx", "Big") as book:
        book.sheet("Rows").bulk(1, [BulkColumn(np.zeros(1_048_576))])
    assert not list(tmp_path.iterdir())
