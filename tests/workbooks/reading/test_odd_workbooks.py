"""Stray cells, stale formulas, and the files of other and older programs."""

import struct
import subprocess
import sys
import zipfile

import pytest
from pyopenvba.cfb import CFB

from lifesheet.errors import InputError
from lifesheet.notices import collecting
from lifesheet_workbooks.reading import read_valuation
from lifesheet_workbooks.reading.book import Workbook
from support.listings import (
    ASSUMPTIONS,
    BASES,
    LIVES,
    Formula,
    assert_is_the_clean_listing,
    listing_rows,
    rewrite_part,
    said,
    write_valuation,
    write_xlsb,
)
from support.office import convert

TABLE = [["age", "qx"], [60, 0.25], [61, 1]]
PEAK_MEMORY = """
import re, sys
from pathlib import Path
from lifesheet_workbooks.reading import read_valuation
for path in sys.argv[1:]:
    read_valuation(Path(path))
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def sheets_with_strays(bottom, right):
    """The last life is in the last row, and the table's sheet has a word and the rate in its far corner."""
    lives, below = listing_rows()[:-1], [[]] * (bottom - len(TABLE))
    return {
        "Pensioners": [*lives, *[[]] * (bottom - len(lives)), LIVES[-1]],
        "Bases": [BASES[0], ["Booked", "Own", "Own", "Rate"]],
        "Assumptions": ASSUMPTIONS,
        "Own": [*TABLE, *below, [*[None] * (right - 1), "x", 0.045]],
    }


@pytest.fixture(scope="module")
def strays(tmp_path_factory):
    folder = tmp_path_factory.mktemp("strays")
    far, near = sheets_with_strays(1_048_575, 94), sheets_with_strays(65_535, 255)
    write_valuation(folder / "far.xlsx", names={"Rate": "Own!$CQ$1048576"}, **far)
    write_valuation(folder / "near.xlsx", names={"Rate": "Own!$IV$65536"}, **near)
    write_xlsb(folder / "far.xlsb", far, {"Rate": (3, 1_048_575, 1_048_575, 94, 94)})
    return folder


@pytest.mark.parametrize("name", ["far.xlsx", "far.xlsb", "far.ods", "near.xls"])
def test_a_stray_cell_is_read_or_reported_in_little_memory(strays, name):
    path = strays / name
    if not path.exists():
        convert([path.with_suffix(".xlsx")], path.suffix[1:], strays)
    valuation = read_valuation(path)
    assert_is_the_clean_listing(valuation.listing)
    assert (valuation.bases[0].interest, valuation.bases[0].male.qx.tolist()) == (0.045, [0.25, 1])
    with collecting() as notices:
        assert [row[:2] for row in Workbook(path).rows("Own")] == TABLE
    assert [notice.cell for notice in notices] == ["Own!IU65536" if "near" in name else "Own!CP1048576"]
    if sys.platform == "linux":
        kilobytes = subprocess.run([sys.executable, "-c", PEAK_MEMORY, path], capture_output=True, check=True)
        assert int(kilobytes.stdout) < 300_000


def test_a_stray_far_to_the_right_of_a_long_listing_is_reported(tmp_path):
    rows = [listing_rows()[0], *([number, *LIVES[0][1:]] for number in range(1200))]
    path = write_valuation(
        tmp_path / "book.xlsx", Pensioners=rows, finish=lambda book: book.worksheets()[0].write("XFD9", 7)
    )
    listing = read_valuation(path).listing
    assert len(listing) == 1200
    assert said(listing.warnings).startswith("Pensioners!XFD9: 7 lies far from the rest of the sheet")


def test_formulas_in_a_file_that_asks_to_be_recalculated_are_doubted_where_they_are_used(tmp_path):
    curve = [[term, Formula("=0.03+0.01", 0.01), Formula("=1", 1)] for term in (1, 2)]
    names = {"Up": "Curve!$A$1:$B$2", "Terms": "Curve!$A$1:$A$2"}
    path = write_valuation(tmp_path / "book.xlsx", names=names, Curve=curve)

    def doubted(name):
        with collecting() as notices:
            Workbook(path).resolve(name)
        return [notice.cell for notice in notices if "asks to be recalculated" in notice.text]

    assert (doubted("Up"), doubted("Curve"), doubted("Terms")) == (["Curve!B1"], ["Curve!B1"], [])
    rewrite_part(path, "xl/workbook.xml", lambda xml: xml.replace(' fullCalcOnLoad="1"', ""))
    assert doubted("Up") == []


def test_a_table_knows_its_formula_and_that_formulas_parameters(tmp_path):
    def finish(book):
        sheet = book.get_worksheet_by_name("Own")
        sheet.write_array_formula(
            "A1:B3", "{=_xll.MODEL(\"F1\",$E$1,'My inputs'!A1,Shift,A8:B9)}", None, "age"
        )

    names = {"Table": "Own!$A$1:$B$3", "Shift": "-2"}
    sheets = {"Own": [[None, None, None, None, 0.9]], "My inputs": [["male"]]}
    book = Workbook(write_valuation(tmp_path / "book.xlsx", names=names, finish=finish, **sheets))
    assert book.resolve("Table").formula == (
        "=MODEL(\"F1\",$E$1,'My inputs'!A1,Shift,A8:B9), where $E$1 = 0.9, 'My inputs'!A1 = \"male\", Shift "
        "= -2"
    )
    assert book.resolve("Bases").formula == ""


def test_a_package_whose_folders_are_parted_by_backslashes(tmp_path):
    path = tmp_path / "other.xlsx"
    with zipfile.ZipFile(write_valuation(tmp_path / "book.xlsx")) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            part = zipfile.ZipInfo()
            part.filename = name.replace("/", "\\")
            new.writestr(part, old.read(name))
    assert_is_the_clean_listing(read_valuation(path).listing)


def test_old_and_protected_binary_workbooks_are_refused_for_what_they_are(tmp_path):
    (path,) = convert([write_valuation(tmp_path / "book.xlsx")], "xls", tmp_path)
    whole = path.read_bytes()
    locked = CFB.from_bytes(whole)
    locked.write_stream("Workbook", struct.pack("<HH16xHH6x", 0x809, 16, 0x2F, 6))
    # Excel 5 and 95 call the stream Book.
    renamed = CFB.from_bytes(whole)
    renamed.add_stream_at((), "Book", struct.pack("<4H4x", 0x809, 8, 0x500, 5))
    renamed.remove_stream("Workbook")
    for content, words in (
        (locked.to_bytes(), "password"),
        (renamed.to_bytes(), "Excel 95"),
        (struct.pack("<5H", 0x409, 6, 0, 0x10, 0), "Excel 95 or earlier"),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=words):
            read_valuation(path)
