"""The generated reference and self-test workbook are current, and every example on them is right."""

import openpyxl
import pytest

from lifesheet.cells.values.cell import as_rows
from lifesheet_addin.spreadsheet.catalogue import functions
from lifesheet_addin.spreadsheet.reference import reference_page
from lifesheet_workbooks.examples import selftest
from support.reference import ROOT

REGENERATE = "out of date: run python -m lifesheet_addin.spreadsheet.reference"


@pytest.mark.parametrize("function", functions().values(), ids=lambda function: function.name)
def test_examples_give_their_expected_values(function):
    assert function.examples
    for example in function.examples:
        row, column = example.at
        found = as_rows(function(*example.values()))[row][column]
        if isinstance(example.expected, str):
            assert found == example.expected
        else:
            assert found == pytest.approx(example.expected, rel=0, abs=example.tolerance), example.meaning


def test_the_reference_page_is_current():
    is_current = (ROOT / "docs" / "functions.md").read_text(encoding="utf-8") == reference_page()
    assert is_current, REGENERATE


def test_the_self_test_workbook_is_current_and_stores_no_pass(tmp_path):
    def checks(path, **options):
        return list(openpyxl.load_workbook(path, **options)["Self-test"].values)

    selftest.build(tmp_path / "fresh.xlsx")
    committed = ROOT / "workbooks" / "selftest.xlsx"
    is_current = checks(committed) == checks(tmp_path / "fresh.xlsx")
    assert is_current, REGENERATE
    assert {row[1] for row in checks(committed, data_only=True)[selftest.FIRST_ROW :]} == {selftest.NOT_RUN}
