from datetime import date

import pytest

from lifesheet.errors import InputError
from lifesheet_workbooks.reading import read_valuation, xlsx
from support.listings import ASSUMPTIONS, HEADER, LIVES, assert_is_the_clean_listing, said, write_valuation

SHEETS = {
    "Pensioners": [HEADER, *LIVES[:2]],
    "Dependants": [["A title"], HEADER[::-1], *(life[::-1] for life in LIVES[2:])],
}


def read(folder, labels=(), **sheets):
    path = write_valuation(folder / "book.xlsx", Assumptions=[*ASSUMPTIONS, *labels], **SHEETS | sheets)
    return read_valuation(path).listing


def test_each_sheet_of_lives_that_is_left_out_is_named(tmp_path):
    others = {"Late": [HEADER, LIVES[0]], "Factors": [["Age", "Annuity"], [60, 15]]}
    assert [warning.cell for warning in read(tmp_path, **others).warnings] == ["Dependants", "Late"]
    assert read(tmp_path, [["Ignore sheets", "late, dependants"]], **others).warnings == ()


def test_only_the_start_of_a_long_sheet_is_looked_at(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "_LONG_SHEET", 1_000_000)
    late = [HEADER, *[LIVES[0]] * 6000]
    assert [warning.cell for warning in read(tmp_path, Dependants=late).warnings] == ["Dependants"]


def test_several_sheets_are_one_listing(tmp_path):
    listing = read(tmp_path, [["Listing sheet", "Pensioners, dependants"]])
    assert_is_the_clean_listing(listing)
    assert listing.warnings == ()
    assert [listing.finding(life, "id", "").cell for life in (1, 2)] == ["Pensioners!A3", "Dependants!F3"]


def test_an_id_on_two_sheets_is_rejected_on_both(tmp_path):
    listing = read(tmp_path, [["Listing sheet", "Pensioners, Dependants"]], Dependants=[HEADER, *LIVES[1:]])
    assert said(listing.rejected).splitlines() == [
        'Pensioners!A3: ID "002" is repeated in Dependants!A2. Correct it, or remove the row.',
        'Dependants!A2: ID "002" is repeated in Pensioners!A3. Correct it, or remove the row.',
    ]


def test_row_numbers_of_two_sheets_do_not_clash(tmp_path):
    rows = [["Sex", "DOB", "Annual pension"], ["F", date(2010, 1, 1), 1]]
    listing = read(
        tmp_path,
        [["Listing sheet", "Widows, Orphans"]],
        Pensioners=None,
        Dependants=None,
        Widows=rows,
        Orphans=rows,
    )
    assert (listing.id.tolist(), listing.numbered) == (["Widows 2", "Orphans 2"], True)
    assert '"Orphans" were valued for life' in said(listing.warnings)


def test_a_misnamed_sheet_is_refused(tmp_path):
    with pytest.raises(InputError, match='no sheet "Widows"'):
        read(tmp_path, [["Listing sheet", "Pensioners, Widows"]])


@pytest.mark.parametrize(
    ("sheets", "kind"),
    [
        (["Summary", "Lives", "Cash flows", "Checks"], "a results file"),
        (["Lives", "Fingerprint"], "an auditor pack"),
    ],
)
def test_what_lifesheet_wrote_is_called_what_it_is(tmp_path, sheets, kind):
    written = write_valuation(
        tmp_path / "out.xlsx", Pensioners=None, Bases=None, **dict.fromkeys(sheets, (HEADER, *LIVES))
    )
    for files in ((written,), (write_valuation(tmp_path / "book.xlsx"), written)):
        with pytest.raises(InputError, match=f"out.xlsx is {kind}, not a"):
            read_valuation(*files)
