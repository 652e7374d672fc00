import random
import zipfile
from pathlib import Path

import pytest

from lifesheet.cells import limits
from lifesheet.errors import InputError
from lifesheet_workbooks.reading import read_valuation
from support.listings import (
    ASSUMPTIONS,
    BASES,
    assert_is_the_clean_listing,
    listing_rows,
    rewrite_part,
    write_valuation,
)

TABLE = [["age", "qx"], [60, 0.25], [61, 1]]


@pytest.fixture
def book(tmp_path):
    return lambda name="book.xlsx", **contents: write_valuation(tmp_path / name, **contents)


def basis(table, interest=0.045):
    return [BASES[0], ["Booked", table, table, interest]]


def test_sheets_are_found_in_any_case_spacing_and_order(book):
    sheets = {
        "Read me": [["Notes"]],
        "PRESSUPOSTOS": ASSUMPTIONS,
        " bases": BASES,
        "pensioners ": listing_rows(),
    }
    assert_is_the_clean_listing(
        read_valuation(book(Pensioners=None, Bases=None, Assumptions=None, **sheets)).listing
    )


def test_a_listing_file_replaces_the_sheet(book):
    lives = book(
        "lives.xlsx", Pensioners=None, Bases=None, Assumptions=None, Notes=[["Hello"]], Export=listing_rows()
    )
    for own in (None, listing_rows()[:2]):
        listing = read_valuation(book(Pensioners=own), lives).listing
        assert_is_the_clean_listing(listing)
        assert listing.origin.cell("id", 2) == "[lives.xlsx]Export!A2"


def test_two_listings_are_told_apart_by_a_setting(book):
    months = {"Pensioners": None, "May": listing_rows()[:2], "June": listing_rows()}
    with pytest.raises(InputError, match='"Listing sheet"'):
        read_valuation(book(**months))
    chosen = book(Assumptions=[*ASSUMPTIONS, ["Listing sheet", "june"]], **months)
    assert_is_the_clean_listing(read_valuation(chosen).listing)


@pytest.mark.parametrize("name", ["own rates", "Whole", "Local", "Spilled", "Listed"])
def test_each_way_to_name_a_table(book, name):
    def finish(workbook):
        sheet = workbook.get_worksheet_by_name("Own rates")
        sheet.write_dynamic_array_formula("A1:B3", "=MODEL()", None, "age")
        sheet.write_row(0, 1, ["qx"])
        for number in (1, 2):
            sheet.write_row(number, 0, TABLE[number])
        columns = [{"header": header} for header in TABLE[0]]
        workbook.add_worksheet().add_table("C3:D5", {"name": "Listed", "columns": columns, "data": TABLE[1:]})

    names = {
        "Whole": "'Own rates'!$A:$B",
        "Bases!Local": "'Own rates'!$A$2:$B$3",
        "Spilled": "_xlfn.ANCHORARRAY('Own rates'!$A$1)",
        "Rate": "0.03",
    }
    (booked,) = read_valuation(
        book(Bases=basis(name, "Rate"), names=names, finish=finish, **{"Own rates": []})
    ).bases
    assert (booked.male.first_age, booked.male.qx.tolist(), booked.interest) == (60, [0.25, 1], 0.03)


def test_ratings_match_whatever_their_case_and_spacing(book):
    rows = listing_rows(Rating=["heavy  SMOKER", None, "-", "unknown", "Heavy smoker"])
    valuation = read_valuation(book(Pensioners=rows, Ratings=[["Rating", "Multiplier"], ["Heavy smoker", 2]]))
    assert valuation.listing.rating.tolist() == ["Heavy smoker", "", "", "unknown", "Heavy smoker"]
    assert valuation.ratings["Heavy smoker"].multiplier == 2


def test_the_longevity_model(book):
    fit = [
        ["parameter", "index", "value"],
        *([name, age, value] for name, value in (("ax", -3), ("bx", 0.5)) for age in (60, 61)),
        *(["kt", 2020 + year, value] for year, value in enumerate((3, 1.5, -1.5, -3))),
    ]
    labels = [*ASSUMPTIONS, ["Longevity model", "fit"], ["Longevity scenarios", 500]]
    model = read_valuation(book(Assumptions=labels, Fit=fit)).longevity
    assert (model.name, model.scenarios, model.seed, model.fit.last_year) == ("Fit", 500, 1, 2023)
    with pytest.raises(
        InputError, match=r"^Assumptions!B2: Longevity scenarios 2,000,000 is not from 100 to"
    ):
        read_valuation(book(Assumptions=[*ASSUMPTIONS, ["Longevity scenarios", 2e6]]))


def test_warnings_of_the_workbook_reach_the_listing(book):
    def finish(workbook):
        workbook.worksheets()[0].merge_range("G2:G4", 0.02)

    path = book(
        Pensioners=listing_rows(Escalation=[None] * 5),
        Assumptions=[*ASSUMPTIONS, ["Inflation", 1]],
        finish=finish,
    )
    assert [warning.cell for warning in read_valuation(path).listing.warnings] == [
        "Assumptions!A2",
        "Pensioners!G2",
    ]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ({"Pensioners": None}, r"has no Pensioners sheet \(it has Bases, Assumptions\)"),
        ({"Pensioners": []}, "Pensioners is empty"),
        ({"Bases": None}, "has no Bases sheet"),
        ({"Assumptions": []}, "has no valuation date"),
        ({"Bases": basis("Own"), "Own": [["Title"], *TABLE, [65, 1]]}, "^Own!A5: Own has a gap"),
        ({"Bases": basis("Gone"), "names": {"Gone": "Bases!$A$0"}}, '^Bases!B2: the name "Gone"'),
        ({"Bases": basis("Gone"), "names": {"Gone": "#REF!"}}, '^Bases!B2: the name "Gone"'),
        (
            {"finish": lambda workbook: workbook.set_custom_property("Lifesheet format", 3)},
            "Upgrade Lifesheet",
        ),
        ({"finish": lambda workbook: workbook.worksheets()[0].write("XFD1000000", 1)}, "stray cells"),
    ],
)
def test_refusals(book, contents, message):
    with pytest.raises(InputError, match=message):
        read_valuation(book(**contents))


def test_a_formatted_blank_far_away_is_harmless(book):
    path = book(
        finish=lambda workbook: workbook.worksheets()[0].write_blank(
            "XFD1000000", None, workbook.add_format({"bold": True})
        )
    )
    assert_is_the_clean_listing(read_valuation(path).listing)


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_valuation(path)
    message = str(raised.value).removeprefix(str(path))
    assert message.endswith(".") and ". " not in message
    return message


def test_a_file_that_cannot_be_read_gets_one_sentence(book, tmp_path, monkeypatch):
    whole, path = book().read_bytes(), tmp_path / "other.xlsx"
    assert "does not exist" in refusal(path)
    assert "is a folder" in refusal(tmp_path)
    encrypted = b"\xd0\xcf\x11\xe0" + bytes(1020) + "EncryptedPackage".encode("utf-16-le")
    for content, words in (
        (b"", "is empty"),
        (whole[:900], "is damaged"),
        (b"ID,Sex", "is damaged"),
        (encrypted, "password"),
    ):
        path.write_bytes(content)
        assert words in refusal(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    assert "password" in refusal(path)
    assert "is damaged" in refusal(rewrite_part(book(), "xl/worksheets/sheet1.xml", lambda xml: xml[:900]))
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    assert "unpacks to" in refusal(book())


def test_a_locked_file_gets_one_sentence(book, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    path = book()
    monkeypatch.setattr(Path, "open", locked)
    assert "is locked by another program" in refusal(path)


def test_a_flipped_byte_is_refused_or_changes_nothing(book, tmp_path):
    whole, path, generator = book().read_bytes(), tmp_path / "flipped.xlsx", random.Random(7)
    refused = 0
    for position in generator.sample(range(len(whole)), 150):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 0x10]) + whole[position + 1 :])
        try:
            assert_is_the_clean_listing(read_valuation(path).listing)
        except InputError:
            refused += 1
    assert refused > 50
