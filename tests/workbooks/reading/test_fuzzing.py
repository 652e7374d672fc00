"""A damaged file gives a result or a refusal: never a traceback, a hang or an abort."""

import contextlib
import csv
import os
import random
import subprocess
import sys
import zipfile
from datetime import date

import openpyxl
import pytest

from lifesheet.errors import InputError
from lifesheet_workbooks.reading import read_valuation
from support.listings import ASSUMPTIONS, BASES, Formula, listing_rows, write_valuation, write_xlsb
from support.mutations import mutated_text
from support.office import convert
from support.reference import ROOT

LIVES = listing_rows(
    Escalation=[0.01, 0.02, "#N/A", 0, 0],
    Status=["In payment"] * 4 + ["Deceased"],
    Start_date=[date(2010, 1, 1)] * 5,
    Remarks=["a", None, "b", 4.5, None],
)
SHEETS = {
    "Pensioners": [["Simulated lives"], *LIVES, ["Total", None, None, None, 24226.5]],
    "Bases": [BASES[0], ["Booked", "Own", "Own", 0.045]],
    "Assumptions": ASSUMPTIONS,
    "Tables": [["age", "qx"], [60, 0.25], [61, 1]],
}


def write_samples(folder):
    def finish(book):
        lives = book.get_worksheet_by_name("Pensioners")
        lives.set_row(4, options={"hidden": True})
        lives.merge_range("A1:C1", "Simulated lives")
        lives.write_formula("G5", "=NA()", None, "#N/A")
        book.get_worksheet_by_name("Tables").write_array_formula("B2:B3", "{=A2:A3/240}", None, 0.25)
        book.get_worksheet_by_name("Tables").write("B3", 1)
        book.get_worksheet_by_name("Tables").write("CQ60000", Formula("=1+1", 2))

    write_valuation(folder / "book.xlsx", names={"Own": "Tables!$A$1:$B$3"}, finish=finish, **SHEETS)
    write_xlsb(folder / "book.xlsb", SHEETS, {"Own": (3, 0, 2, 0, 1)}, hidden=[4])
    with (folder / "book.csv").open("w", newline="") as file:
        csv.writer(file).writerows(SHEETS["Pensioners"])
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_samples(tmp_path_factory.mktemp("fuzzing"))


@pytest.mark.parametrize("form", ["xlsx", "xlsb", "xls", "ods", "csv"])
def test_damaged_files(folder, form):
    path = folder / f"book.{form}"
    if not path.exists():
        convert([folder / "book.xlsx"], form, folder)
    book = [write_valuation(folder / "plain.xlsx")] if form == "csv" else []
    ran = subprocess.run(
        [sys.executable, "-m", "support.fuzzing", path, "0", "60", *book],
        cwd=ROOT / "tests",
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        errors="replace",
        timeout=600,
    )
    assert ran.returncode == 0, f"seed {ran.stdout.splitlines()[-1:]}: {ran.stderr[-2000:]}"
    assert ran.stdout.count("read") > 2 < ran.stdout.count("refused")
    assert "panicked" not in ran.stderr


def test_a_file_that_makes_calamine_panic_gives_only_the_refusal(folder, tmp_path, capfd):
    path = tmp_path / "damaged.xlsb"
    with zipfile.ZipFile(folder / "book.xlsb") as whole, zipfile.ZipFile(path, "w") as damaged:
        for name in whole.namelist():
            # An empty BrtExternSheet record, which should start with its count.
            damaged.writestr(name, whole.read(name).replace(b"\x90\x01\x00", b"\x90\x01\x00\xea\x02\x00"))
    with pytest.raises(InputError, match="damaged") as raised:
        read_valuation(path)
    assert type(raised.value.__cause__).__name__ == "PanicException"
    os.write(2, b"later")
    assert capfd.readouterr().err == "later"


def test_damaged_formulas(tmp_path):
    path = write_valuation(
        tmp_path / "book.xlsx", names={"Own": "Tables!$A$1:$B$108"}, **SHEETS | {"Tables": []}
    )
    book, read = openpyxl.load_workbook(path), 0
    book["Tables"]["D1"] = 0.75
    for seed in range(40):
        formula = mutated_text(
            b'TABLE_ADJUST(TABLE_ADJUST("TD 88/90",90%,-2),Tables!$D$1,2)', random.Random(seed)
        )
        book["Tables"]["A1"] = "=" + "".join(filter(str.isprintable, formula.decode("latin-1")))
        book.save(path)
        with contextlib.suppress(InputError):
            read += bool(read_valuation(path))
    assert 0 < read < 40
