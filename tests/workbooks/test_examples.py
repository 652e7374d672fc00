"""The committed example workbooks are what the committed code builds."""

import re

import openpyxl
import pytest
from openpyxl.worksheet.cell_range import CellRange
from python_calamine import CalamineWorkbook

from lifesheet_addin.spreadsheet.catalogue import entries
from lifesheet_workbooks.examples import EXAMPLES, build_example
from support.reference import ROOT


def values(path):
    book = CalamineWorkbook.from_path(path)
    return {
        name: [cell for row in book.get_sheet_by_name(name).to_python() for cell in row]
        for name in book.sheet_names
    }


@pytest.fixture(scope="module", params=EXAMPLES)
def example(request, tmp_path_factory):
    return build_example(request.param, tmp_path_factory.mktemp("built") / f"{request.param}.xlsx")[0]


def test_no_name_hides_a_function(example):
    names = openpyxl.load_workbook(example, read_only=True).defined_names
    assert not {name.upper() for name in names} & {entry.name for entry in entries()}


def test_no_result_shows_a_header_with_an_underscore(example):
    stored = CalamineWorkbook.from_path(example)
    for sheet in openpyxl.load_workbook(example):
        rows = stored.get_sheet_by_name(sheet.title).to_python(skip_empty_area=False)
        captions = [(cells, rule) for cells in sheet.conditional_formatting for rule in cells.rules]
        for array in map(CellRange, sheet.array_formulae.values()):
            for row, column in {*array.top, *array.left}:
                if re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)+", text := str(rows[row - 1][column - 1])):
                    (shown,) = (
                        rule.dxf.numFmt.formatCode
                        for cells, rule in captions
                        if sheet.cell(row, column).coordinate in cells and rule.formula == [f'"{text}"']
                    )
                    assert re.fullmatch(r';;;"[^_]+"', shown)


def test_the_committed_workbook_is_current(example):
    built, committed = values(example), values(ROOT / "workbooks" / example.name)
    assert list(built) == list(committed)
    for sheet, cells in built.items():
        # Fits end at an optimiser's tolerance, which differs a little between machines.
        assert committed[sheet] == [
            pytest.approx(c, rel=1e-4, abs=1e-6) if isinstance(c, float) else c for c in cells
        ], sheet


def test_the_valuations_tables_are_live_and_its_inputs_have_lists():
    book = openpyxl.load_workbook(ROOT / "workbooks" / "valuation.xlsx")
    assert book["Lee-Carter"]["A4"].value.text.startswith("=LC_FORECAST(")
    assert all(
        book[name]["A4"].value.text.startswith("=RELATIONAL_APPLY(")
        for name in ("Cox", "Brass", "Workgroup PLT")
    )
    assert all(book[name].data_validations.count for name in ("Assumptions", "Bases", "Pensioners"))
    assert "SIMULATED" in book["Pensioners"]["A2"].value
