import gc
import re
from datetime import date

import pytest

from lifesheet.cells.valuation.listing import body
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.values.cell import CellError, label_key
from lifesheet.errors import InputError
from lifesheet.reserving.listing import Beneficiary
from support.listings import HEADER, LIVES, TOTAL, assert_is_the_clean_listing, listing_rows, said
from support.listings import read_rows as read

PORTUGUESE = ["Nº", "Tipo", "Sexo", "Data de nascimento", "Pensão anual (€)", "Incapacidade %"]
OPEN_DATES = ["03/04/1960"] * 5

FORMS = {
    "clean": listing_rows(),
    "titles": [["Pensions in payment"], ["Type", "all", "Sex", "both"], [], *listing_rows()],
    "offset": [[], *([None, *row[:2], None, *row[2:]] for row in listing_rows())],
    "blank rows": [HEADER, [], *LIVES[:2], [" "], *LIVES[2:], *[[None] * 6] * 3000],
    "reversed": [row[::-1] for row in listing_rows()],
    "case and spacing": listing_rows([" id", "TYPE", "sex ", "birth_date", "Annual\nPension", "DISABILITY"]),
    "synonyms": listing_rows(["Policy no.", "Category", "Gender", "DOB (dd/mm/yyyy)", "Pension p.a.", "IPP"]),
    "units row": [HEADER, [None, None, "M/F", "dd/mm/yyyy", "(EUR)", "%"], *LIVES],
    "page header": [HEADER, *LIVES[:2], HEADER, *LIVES[2:]],
    "totals": [*listing_rows(), ["Total", None, None, None, TOTAL, 1.45]],
    "totals above": [HEADER, [None, None, None, "TOTAL GERAL", "24.226,50"], *LIVES],
    "subtotals": [
        *(HEADER, *LIVES[:2], ["Subtotal", *[None] * 3, 13325.5]),
        *(*LIVES[2:], ["Subtotal", *[None] * 3, 10901], ["Grand total", *[None] * 3, TOTAL]),
    ],
    "unlabelled totals": [*listing_rows(), [*[None] * 4, TOTAL, None]],
    "error in an unused column": listing_rows(Remarks=[CellError()] * 5),
    "placeholders": listing_rows(Disability=[0.45, "-", "n/a", "NULL", 1]),
    "Portuguese": listing_rows(
        PORTUGUESE,
        Type=["Sinistrado", "Viúva", "Órfã", "Ascendente", "Sinistrada"],
        Sex="HMMHM",
        Birth_date=["25-03-1950", "03-04-1960", "01-12-2012", "30-11-1941", "29-02-1972"],
        Annual_pension=["12.345,50 €", "980", "2.400,25", "1.500", "7 000,75"],
        Disability=["45", "", "", "", "100"],
    ),
    "American": listing_rows(
        Birth_date=["3/25/50", "4/3/60", "12/1/12", "11/30/41", "2/29/72"],
        Annual_pension=["$12,345.50", "$980", "$2,400.25", "$1,500", "$7,000.75"],
        Disability=["45%", "", "", "", "100%"],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_ordinary_form_reads_as_the_clean_one(form):
    listing = read(FORMS[form])
    assert_is_the_clean_listing(listing)
    assert listing.warnings == ()
    assert gc.isenabled()


def test_rows_and_columns_are_those_of_the_sheet():
    listing = read(FORMS["offset"])
    assert listing.row.tolist() == [3, 4, 5, 6, 7]
    assert listing.origin.cell("birth_date", 4) == "Pensioners!F4"


def test_what_was_inferred_is_reported():
    assert read(FORMS["clean"]).notes == ()
    notes = said(read(FORMS["Portuguese"]).notes)
    for words in (
        "M was read as female",
        "day first",
        "a decimal comma",
        "45 is 45%",
        '"Nº" was read as the ID',
    ):
        assert words in notes


def test_a_bad_row_is_named_by_its_cell_and_the_rest_are_read():
    rows = listing_rows(Annual_assistance=[None, None, None, CellError("#N/A"), 300])
    rows[1][3] = "31/02/1950"
    rows[2][2], rows[2][4] = None, "none"
    listing = read(rows)
    assert list(map(str, listing.rejected)) == [
        'Pensioners!D2: birth date "31/02/1950" is not a date. Correct it, or remove the row.',
        'Pensioners!C3: sex is blank; annual pension "none" is not a number (E3). Correct them, or remove '
        "the row.",
        "Pensioners!G5: annual assistance is the error #N/A. Correct it, or remove the row.",
    ]
    assert [(f.id, f.row, f.pension) for f in listing.rejected] == [
        ("001", 2, 12345.5),
        ("002", 3, None),
        ("004", 5, 1500),
    ]
    assert (listing.id.tolist(), listing.assistance.tolist()) == (["003", "005"], [0, 300])


def test_every_row_of_a_repeated_id_is_rejected():
    listing = read(listing_rows(ID=["7", "007", 7.0, None, None]))
    assert listing.id.tolist() == ["007"]
    assert [finding.reason.split(".")[0] for finding in listing.rejected] == [
        *('ID "7" is repeated in row 4', 'ID "7" is repeated in row 2', "ID is blank", "ID is blank")
    ]


@pytest.mark.parametrize(
    "row",
    [
        ["006"],
        ["AT 12"],
        [None, None, None, None, 50.0],
        ["006", "victim"],
        [CellError()] * 6,
        ["Total", "victim", "M"],
    ],
    ids=str,
)
def test_a_part_of_a_life_is_rejected_and_not_dropped(row):
    listing = read([*listing_rows(), row])
    assert (len(listing), [finding.row for finding in listing.rejected]) == (5, [7])


def test_what_the_engine_judges_is_passed_through():
    listing = read(
        listing_rows(Annual_pension=[-1, 0, 1, 1, 1], Disability=[None, 0.2, 0.3, 7, 0.1], Rating="abcde")
    )
    assert (listing.rejected, listing.pension[0], listing.disability[3]) == ((), -1, 7)


def test_a_plain_scheme_with_spouses():
    listing = read(
        [
            [
                "ID",
                "Sex",
                "Birth date",
                "Annual pension",
                "Spouse birth date",
                "Spouse fraction",
                "Spouse sex",
                "Escalation",
            ],
            [1, "M", "25/03/1950", 100, "03/04/1960", "2/3", None, 2],
            [2, "F", "25/03/1950", 100, "05/06/1960", 50, "F", None],
            [3, "F", "25/03/1950", 100, None, None, None, "1.5%"],
        ]
    )
    assert set(listing.beneficiary) == {Beneficiary.PENSIONER}
    assert listing.spouse_birth_date.tolist() == [date(1960, 4, 3), date(1960, 6, 5), None]
    assert "day first, as in birth date" in said(listing.notes)
    assert listing.spouse_fraction[:2].tolist() == [2 / 3, 0.5]
    assert listing.spouse_female.tolist() == [True, True, False]
    assert listing.escalation.tolist() == [0.02, 0, 0.015]


@pytest.mark.parametrize(
    ("rows", "question", "answer", "field", "first"),
    [
        (
            listing_rows(Birth_date=OPEN_DATES),
            "D2: birth date",
            {"Date order": "MDY"},
            "birth_date",
            date(1960, 3, 4),
        ),
        (
            listing_rows(Annual_pension=["1.234"] * 5),
            "E2: annual pension",
            {"Decimal mark": ","},
            "pension",
            1234,
        ),
        (listing_rows(PORTUGUESE, Sex="MMMMM"), "C2: sex", {"Sex values": "M = female"}, "female", True),
        (listing_rows(Sex="MFHMM"), "C2: sex", {"Sex values": "M = male"}, "female", False),
        (listing_rows(["Claim", *HEADER[1:]], Policy="abcde"), "G1", {"ID column": "Policy"}, "id", "a"),
    ],
)
def test_a_doubt_names_the_setting_that_settles_it(rows, question, answer, field, first):
    with pytest.raises(InputError, match=f'Pensioners!?{question}.*"{next(iter(answer))}"'):
        read(rows)
    assert getattr(read(rows, **answer), field).tolist()[0] == first


def test_the_users_own_words():
    rows = listing_rows(Type=[1, "V", 3, "4", 1], Sex=[1, 2, 2, 1, 2])
    assert '"Type values"' in read(rows).rejected[0].reason
    words = {"Type values": "1 = victim; V, W = viúva; 3=orphan; 4=parent", "Sex values": "1=M, 2=F"}
    assert_is_the_clean_listing(read(rows, **words))


def test_a_two_digit_year_does_not_make_a_child_of_a_centenarian():
    listing = read(listing_rows(Birth_date=["25/03/50", "03/04/22", "01/12/22", "30/11/41", "29/02/72"]))
    assert said(listing.rejected).startswith('Pensioners!D3: birth date "03/04/22" may be in 1922 or 2022')
    assert listing.birth_date.tolist()[1] == date(2022, 12, 1)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (
            [*listing_rows(), ["Total", *[None] * 3, 30000]],
            "E7: the totals row says 30,000.00, but .* 24,226.50",
        ),
        ([*listing_rows(), [], ["Source: simulated"]], "row 8: .* was read as a remark"),
        (listing_rows(Escalaton=[0.02] * 5), 'G1: column "Escalaton" was not used. .* "Escalation"'),
        (listing_rows(["ID", "Who", *HEADER[2:]]), 'B1: column "Who" was not used. .* "Type"'),
        (listing_rows([*HEADER[:4], "Pension", "Disability"]), "E1: .* for a whole year"),
    ],
)
def test_warnings(rows, warning):
    listing = read(rows)
    assert (len(listing), listing.rejected) == (5, ())
    assert re.search(warning, said(listing.warnings))


def test_a_beneficiary_column_of_names_is_not_the_type():
    listing = read(
        [["ID", "Beneficiary", "Sex", "Birth date", "Annual pension"], [1, "A. Name", "F", 20000, 1]]
    )
    assert listing.beneficiary.tolist() == [Beneficiary.PENSIONER]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "is empty"),
        ([HEADER], "has no lives"),
        (LIVES, "has no header row"),
        (listing_rows([*HEADER[:4], "Paid", "Disability"]), 'no "Annual pension" column'),
        ([[*HEADER, "sex"], *LIVES], 'G1: "sex" and "Sex" in column C may both be the sex'),
    ],
)
def test_refusals(rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)


def test_rows_are_counted_across_batches_and_limited(monkeypatch):
    rows = [HEADER, *([number, *LIVES[0][1:]] for number in range(4500))]
    rows[4400][4], rows[2500] = "x", []
    listing = read(iter(rows))
    assert (len(listing), listing.row[-1], listing.rejected[0].cell) == (4498, 4501, "Pensioners!E4401")
    monkeypatch.setattr(body, "MOST_ROWS", 4499)
    with pytest.raises(InputError, match="more than 4,499 rows"):
        read(rows)


def test_no_header_answers_to_two_fields():
    owners = {}
    for name, field in FIELDS.items():
        for header in (header for group in field.headers for header in group):
            assert owners.setdefault(label_key(header), name) == name


def test_amounts_in_two_currencies_get_a_warning():
    mixed = read(listing_rows(Annual_pension=["£100", "200 €", "EUR 5", 7, 8]))
    assert "amounts in € and £ were added" in said(mixed.warnings)
    assert read(listing_rows(Annual_pension=["100", "200 €", "EUR 5", 7, 8])).warnings == ()


def test_the_portuguese_headers_do_not_crowd_out_what_was_inferred():
    assert said(read(listing_rows(PORTUGUESE)).notes).count("was read as the") == 1
