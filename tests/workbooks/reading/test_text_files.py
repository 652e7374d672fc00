import csv
import io

import pytest

from lifesheet.cells import limits
from lifesheet.cells.values.settings import INFERRED
from lifesheet.errors import InputError
from lifesheet.progress import reporting_to
from lifesheet_workbooks.reading.listings import listing_from_file
from support.listings import assert_is_the_clean_listing, listing_rows

ACCENTED = listing_rows(
    ["ID", "Tipo", "Sexo", "Data de nascimento", "Pensão anual", "Incapacidade"],
    Type=["sinistrado", "viúva", "órfã", "ascendente", "sinistrada"],
    Annual_pension=["12.345,50 €", "980,00 €", "2.400,25 €", "1.500,00 €", "7.000,75 €"],
    Nome=["Um, Dois, Três; Quatro", 'com "aspas"', "duas\nlinhas", "", ""],
)


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


CLEAN = as_text(listing_rows(), lineterminator="\n")


@pytest.fixture
def read(tmp_path):
    def read(content, name="lives.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return listing_from_file(path, INFERRED)

    return read


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_each_encoding_with_each_separator(read, encoding, separator):
    assert_is_the_clean_listing(read(as_text(ACCENTED, delimiter=separator).encode(encoding)))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",\n", "\n").rstrip(),
        CLEAN.replace("\n", ",\n").replace("Disability,", "Disability"),
        "sep=;\nPensions, by type, sex, and age\n\n" + CLEAN.replace(",", ";") + ";;;;;\n",
        as_text(listing_rows(), quoting=csv.QUOTE_ALL).replace("\r", " \r"),
        as_text(ACCENTED).encode().replace("ú".encode(), b"\xfa"),
    ],
    ids=["old Mac", "padded", "short rows", "trailing separators", "titles", "quoted", "two encodings"],
)
def test_other_saved_forms(read, content):
    listing = read(content)
    assert_is_the_clean_listing(listing)
    assert listing.warnings == ()


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp850", "code page 850"), ("mac_roman", "Mac Roman"), ("cp860", "code page 860")]
)
def test_the_code_pages_of_dos_and_old_macs(read, encoding, name):
    listing = read(as_text(ACCENTED).replace("€", "EUR").encode(encoding))
    assert_is_the_clean_listing(listing)
    assert name in listing.notes[0].reason


@pytest.mark.parametrize(
    "text", ["O\N{RIGHT SINGLE QUOTATION MARK}Name", "£", "5 €", "Müller", "JOÃO", "“a”", "Nº"]
)
def test_one_sign_does_not_turn_windows_text_into_another_code_page(read, text):
    listing = read(as_text(listing_rows(Group=[text] * 5)).encode("cp1252"))
    assert listing.group[0] == text


def test_text_called_xls_is_read_as_text_and_its_form_reported(read):
    listing = read(as_text(ACCENTED, delimiter="\t").encode("cp1252"), "lives.xls")
    assert str(listing.notes[0]) == "lives.xls: the file was read as Windows-1252 text separated by tabs."


def test_an_unquoted_decimal_comma_does_not_shift_a_row_in_silence(read):
    (finding,) = read(CLEAN.replace("2400.25", "2400,25")).rejected
    assert str(finding).startswith("lives.csv row 4: the row has more fields than the header")


def test_a_file_cut_short_is_noticed(read):
    assert "cut short" in read(CLEAN[:-10]).warnings[0].reason


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("spouse", '"spouse'), "row 3 opens a quotation mark"),
        (CLEAN.replace("spouse", '"spouse') + CLEAN * 1000, "row 3 opens a quotation mark"),
        ("", "is empty"),
        ("<html><table>", "is a web page"),
        (bytes(range(256)) * 4, "neither a workbook nor text"),
        ("x" * 200_000, "quotation mark|header"),
    ],
    ids=["quote", "quote in a long file", "empty", "html", "binary", "one long line"],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_too_many_rows_are_refused_before_any_is_read(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 10)
    steps = []
    with reporting_to(lambda *step: steps.append(step)), pytest.raises(InputError, match="Split it"):
        read(CLEAN + CLEAN.rstrip())
    assert steps == []


def test_progress_reaches_its_total(read):
    steps = []
    with reporting_to(lambda *step: steps.append(step)):
        read(CLEAN)
    assert ("Reading lives.csv", len(CLEAN), len(CLEAN)) in steps


def test_an_end_of_file_mark_is_not_a_row(read):
    listing = read(CLEAN + "\x1a")
    assert_is_the_clean_listing(listing)
    assert listing.warnings == ()
