"""One workbook with every hazard, in each format. Calc makes the .xls and .ods, and checks the .xlsb."""

import re
import shutil
from datetime import date

import openpyxl
import pytest

from lifesheet.errors import InputError
from lifesheet_workbooks.reading import read_valuation
from support.listings import (
    ASSUMPTIONS,
    BASES,
    HEADER,
    LIVES,
    Formula,
    assert_is_the_clean_listing,
    listing_rows,
    rewrite_part,
    write_valuation,
    write_xlsb,
)
from support.office import convert, strip_stored_values

FIRST_SHEET = "xl/worksheets/sheet1.xml"
LAST_LIFE = ["006", "victim", "M", date(1950, 1, 1), 100, 0.5]


def sheets(not_available):
    lives = [
        [*HEADER, "Escalation"],
        *LIVES,
        [*LAST_LIFE, not_available],
        ["007", *LAST_LIFE[1:], Formula("=1/0", "#DIV/0!")],
    ]
    return {
        "Pensioners": [["Simulated lives"], [], *([None, *row] for row in lives)],
        "Bases": [BASES[0], ["Booked", "own table", "TV 88/90", 0.045]],
        "Assumptions": ASSUMPTIONS,
        "Joe's tables": [["Two tables"], [None, 60, 0.25, None, 1], [None, 61, 1, None, 2]],
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")

    def finish(book):
        sheet = book.get_worksheet_by_name("Pensioners")
        sheet.set_row(4, options={"hidden": True})
        sheet.write(3, 4, (LIVES[0][3] - date(1904, 1, 1)).days)
        sheet.write_formula(4, 7, '=""', None, "")

    names = {"Own_table": "'Joe''s tables'!$B$2:$C$3"}
    hazards = sheets(Formula("=NA()", "#N/A"))
    write_valuation(folder / "book.xlsx", names=names, options={"date_1904": True}, finish=finish, **hazards)
    rewrite_part(
        folder / "book.xlsx", FIRST_SHEET, lambda xml: xml.replace('<c r="H5">', '<c r="H5" t="str">')
    )
    rewrite_part(folder / "book.xlsx", "xl/workbook.xml", lambda xml: xml.replace(' fullCalcOnLoad="1"', ""))
    shutil.copy(folder / "book.xlsx", folder / "book.xlsm")
    write_xlsb(folder / "book.xlsb", sheets("#N/A"), {"Own_table": (3, 1, 2, 1, 2)}, hidden=[4])
    return folder


@pytest.mark.parametrize("form", ["xlsx", "xlsm", "xlsb", "xls", "ods"])
def test_errors_names_hidden_rows_and_1904_dates(folder, form):
    path = folder / f"book.{form}"
    if not path.exists():
        convert([folder / "book.xlsx"], form, folder)
    before = path.read_bytes(), path.stat().st_mtime_ns
    valuation = read_valuation(path)
    listing, table = valuation.listing, valuation.bases[0].male
    assert [str(finding).split(".")[0] for finding in listing.rejected] == [
        "Pensioners!H9: escalation is the error #N/A",
        "Pensioners!H10: escalation is the error #DIV/0!",
    ]
    assert listing.id.tolist() == [life[0] for life in LIVES]
    assert listing.birth_date.tolist() == [life[3] for life in LIVES]
    assert listing.pension.tolist() == [life[4] for life in LIVES]
    assert valuation.assumptions.valuation_date == date(2024, 12, 31)
    assert (table.name, table.first_age, table.qx.tolist()) == ("Own_table", 60, [0.25, 1])
    assert table.source == "Joe's tables!B2:C3 of the workbook"
    assert ["were read like the rest: row 5." in warning.reason for warning in listing.warnings] == [True]
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before


def test_calc_reads_the_xlsb_as_we_do(folder):
    """Calc 7.4 loses a binary workbook's defined names, so only the listing is compared."""
    (converted,) = convert([folder / "book.xlsb"], "xlsx", folder / "calc")
    ours, theirs = (
        read_valuation(folder / "book.xlsx", path).listing for path in (folder / "book.xlsb", converted)
    )
    assert ours.birth_date.tolist() == theirs.birth_date.tolist()
    for kind in ("rejected", "warnings"):
        assert [f.reason for f in getattr(ours, kind)] == [f.reason for f in getattr(theirs, kind)]


def with_formulas(path, stored):
    column = [None, Formula("=0.01", stored), None, None, None]
    return write_valuation(path, Pensioners=listing_rows(Escalation=column))


def test_a_formula_with_no_stored_value_is_never_a_blank(tmp_path):
    calculated = with_formulas(tmp_path / "calculated.xlsx", 0.01)
    assert read_valuation(calculated).listing.escalation[1] == 0.01
    openpyxl.load_workbook(calculated).save(tmp_path / "openpyxl.xlsx")
    stripped = strip_stored_values(calculated, tmp_path / "stripped.xlsx")
    for path in (tmp_path / "openpyxl.xlsx", stripped, with_formulas(tmp_path / "zero.xlsx", 0)):
        (finding,) = read_valuation(path).listing.rejected
        assert str(finding).startswith("Pensioners!G3: escalation is a formula with no stored value")


def test_a_calculated_zero_is_a_value(tmp_path):
    path = with_formulas(tmp_path / "book.xlsx", 0)
    rewrite_part(path, "xl/workbook.xml", lambda xml: xml.replace(' fullCalcOnLoad="1"', ""))
    assert_is_the_clean_listing(read_valuation(path).listing)


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace('"', "'"),
        lambda xml: re.sub(r'<c (r="\w+") (t="e")', r"<c \2 \1", xml),
        lambda xml: re.sub(r"><(?=c |/c>|f>|v>|row )", ">\n  <", xml),
        lambda xml: xml.replace("<sheetData>", "<sheetData>" + " " * ((1 << 20) - 2000)),
    ],
    ids=["prefixed", "no addresses", "single quotes", "other order", "indented", "across pieces"],
)
def test_error_cells_are_found_in_the_xml_of_other_writers(tmp_path, change):
    rows = listing_rows(Disability=[0.5] * 5, Escalation=[0, 0, 0, Formula("=NA()", "#N/A"), 0])
    path = rewrite_part(write_valuation(tmp_path / "book.xlsx", Pensioners=rows), FIRST_SHEET, change)
    assert [finding.cell for finding in read_valuation(path).listing.rejected] == ["Pensioners!G5"]


def test_text_that_looks_like_markup_marks_nothing(tmp_path):
    rows = listing_rows(Rating=['a t="e" hidden="1"'] * 5)
    path = write_valuation(tmp_path / "book.xlsx", Pensioners=rows, options={"constant_memory": True})
    listing = read_valuation(path).listing
    assert (listing.rejected, listing.warnings) == ((), ())


@pytest.mark.parametrize("form", ["xlsx", "ods"])
def test_ids_keep_the_leading_zeros_of_their_number_format(tmp_path, form):
    def finish(book):
        book.worksheets()[0].write_column(1, 0, range(1, 6), book.add_format({"num_format": "000"}))

    path = write_valuation(tmp_path / "book.xlsx", finish=finish)
    assert_is_the_clean_listing(
        read_valuation(path if form == "xlsx" else convert([path], form, tmp_path)[0]).listing
    )


def test_a_table_of_formulas_with_no_stored_values_is_refused_by_its_cell(tmp_path):
    def finish(book):
        book.add_worksheet("Live").write_array_formula("B2:C3", "{=MODEL()}", None, 60)

    bases = [BASES[0], ["Booked", "Model", "Model", 0.045]]
    path = write_valuation(
        tmp_path / "book.xlsx", Bases=bases, names={"Model": "Live!$B$2:$C$3"}, finish=finish
    )
    with pytest.raises(InputError, match=r"^Live!B2: this cell of Model is a formula with no stored value"):
        read_valuation(strip_stored_values(path, tmp_path / "stripped.xlsx"))
