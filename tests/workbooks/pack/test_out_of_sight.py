"""What changes no cell, yet changes what an auditor sees: Trace's results, hiding, and number formats."""

import re
from pathlib import Path

import openpyxl
import pytest

from lifesheet_workbooks.pack import verify_pack
from lifesheet_workbooks.pack.checking.formats import disguises_number, disguises_text
from support.packs import cell_of, edit, export, listing, rewrite, valuation


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    path = tmp_path_factory.mktemp("pack") / "pack.xlsx"
    export(valuation(listing(8), minimum_wage=None), path)
    return path


def _verified(pack, folder, **changes):
    """With `sheet=(pattern, replacement)` applied once to each sheet named."""

    def change(part, text):
        pattern, new = changes.get(part.removeprefix("xl/").removesuffix(".xml"), ("^", ""))
        assert re.search(pattern, text)
        return re.sub(pattern, new, text, count=1)

    return verify_pack(rewrite(pack, folder / "changed.xlsx", change))


def _raised(xml):
    return re.sub(r"(<f.*<v>)([\d.e-]+)", lambda found: f"{found[1]}{float(found[2]) * 1.000001}", xml)


@pytest.mark.parametrize("name", ["Trace_reserve", "Life_q", "Month_present_value"])
def test_a_result_stored_on_trace_cannot_be_changed(pack, tmp_path, name):
    sheet, cell = cell_of(pack, name)
    found = verify_pack(edit(pack, tmp_path / "changed.xlsx", {(sheet, cell): _raised})).differences
    assert any(each.startswith(f"{sheet}: the results stored in") and cell in each for each in found)


def test_nor_can_one_in_a_pack_of_format_1(tmp_path):
    old = Path(__file__).with_name("format_1.xlsx")
    changed = edit(old, tmp_path / "changed.xlsx", {cell_of(old, "Trace_factor"): _raised})
    assert verify_pack(changed).differences[0].startswith("Trace: the results stored in")


def test_one_lifes_results_cannot_stand_under_anothers_id(pack, tmp_path):
    changed = edit(pack, tmp_path / "changed.xlsx", {cell_of(pack, "Trace_ID"): "L7"})
    assert cell_of(pack, "Trace_row")[1] in verify_pack(changed).differences[0]


@pytest.mark.parametrize(
    ("pattern", "new", "message"),
    [
        ('<row r="7"', '<row r="7" hidden="1"', "Lives: row 7 has been hidden."),
        ('<row r="7"', '<row r="7" ht="0.5" customHeight="1"', "Lives: row 7 has been hidden."),
        ('<col min="1" max="2"', '<col min="1" max="2" hidden="true"', "Lives: columns A, B have been"),
        ('<col min="1" max="2" width="[^"]*"', '<col min="1" max="1" width="0"', "Lives: column A has"),
    ],
)
def test_hidden_rows_and_columns_fail(pack, tmp_path, pattern, new, message):
    (found,) = _verified(pack, tmp_path, Lives=(pattern, new)).differences
    assert found.startswith(message)


def test_rows_hidden_by_a_filter_pass_with_a_warning(pack, tmp_path):
    book = openpyxl.load_workbook(pack)
    book["Lives"].auto_filter.add_filter_column(0, ["L0"])
    for row in range(6, 13):
        book["Lives"].row_dimensions[row].hidden = True
    book["Results"].row_dimensions[500].hidden = True
    book.save(tmp_path / "filtered.xlsx")
    found = verify_pack(tmp_path / "filtered.xlsx")
    assert (found.differences, found.warnings) == ((), ("Lives: a filter hides 7 rows. Clear it.",))


def test_a_format_that_disguises_a_value_is_named_with_its_cells(pack, tmp_path):
    book, (sheet, cell) = openpyxl.load_workbook(pack), cell_of(pack, "Total_Reserve")
    book[sheet][cell].number_format = '"1,000.00"'
    book["Lives"]["E5"].number_format = "#,##0.0 [$€-816]"
    book.save(tmp_path / "formatted.xlsx")
    assert verify_pack(tmp_path / "formatted.xlsx").differences == (
        f'{sheet}: the number format "1,000.00" disguises the value in {cell}.',
    )


def test_so_is_a_conditional_one(pack, tmp_path):
    found = _verified(pack, tmp_path, styles=("</dxf>", '<numFmt numFmtId="200" formatCode=";;;"/></dxf>'))
    assert found.differences == ("A conditional format has the number format ;;;, which disguises a value.",)


@pytest.mark.parametrize(
    "code",
    [
        ";;;",
        '"12"',
        r"\10",
        '0"0"',
        "10",
        "#,##0,",
        "0.0,,",
        "-0",
        "0;0",
        "0;",
        '[>5]"x";0',
        "[White]0",
        '"OK"',
    ],
)
def test_formats_that_disguise_a_number(code):
    assert disguises_number(code)


@pytest.mark.parametrize(
    "code",
    [
        "General",
        "@",
        "0.00E+00",
        r"yyyy\-mm\-dd",
        "[$-409]d-mmm-yy;@",
        r"\+#,##0;\-#,##0;0",
        "#,##0.00;[Red]#,##0.00",
        r'_(* #,##0.00_);_(* \(#,##0.00\);_(* "-"??_);_(@_)',
        '#,##0.00 "EUR"',
    ],
)
def test_honest_formats(code):
    assert not disguises_number(code)
    assert not disguises_text(code)


@pytest.mark.parametrize("code", [";;;", '0;-0;0;"All checks pass"', '"NOT "@', "[White]@"])
def test_formats_that_disguise_text(code):
    assert disguises_text(code)
