"""Simulated exports, as administration systems and colleagues lay them out."""

from datetime import date

import pytest

from lifesheet.errors import InputError
from support.listings import BORN, PENSIONS, export, per, read_rows, said

SPOUSE_BORN = date(1953, 1, 15)


SAME_PENSIONS = {
    "monthly": export("ID|Sex|DOB|Monthly pension", columns=[per(12)]),
    "mensal": export("Nº|Sexo|Data nasc.|Valor mensal (€)", columns=[per(12)]),
    "benefit": export("Participant ID|Gender|Birth Dt|MONTHLY_BENEFIT", columns=[per(12)]),
    "quarterly": export("ID|Sex|DOB|Pension per quarter", columns=[per(4)]),
    "weekly": export("ID|Sex|DOB|Pension", "|||£ per week", columns=[per(52)]),
    "thousands": export("ID|Sex|DOB|Annual pension (£'000)", columns=[per(1000)]),
    "times 1000": export("ID|Sex|DOB|Annual pension", "|||(x 1000)", columns=[per(1000)]),
    "parts above": export(
        "|||Pre 88|Post 88", "ID|Sex|DOB|Pension p.a.|Pension p.a.", columns=[per(4), per(4 / 3)]
    ),
    "by sex": export("ID|Sex|DOB|Annual pension", columns=[PENSIONS], below=[["Total", "M", None, 27000]]),
    "marital": export(
        "ID|Sex|DOB|Annual pension|Status", columns=[PENSIONS, ["Married", "Single", "Widowed"]]
    ),
    "banners": export(
        "Monthly run|||Money|Other", "ID|Sex|DOB|Annual pension|Office", columns=[PENSIONS, "xyz"]
    ),
    "cents": export("ID|Sex|DOB|Annual pension (cents)", columns=[per(0.01)]),
    "title": export("ID|Sex|DOB|Annual pension", columns=[per(1000)], above=[["Amounts in EUR thousands"]]),
    "título": export("ID|Sexo|Nascimento|Pensão", columns=[per(12)], above=[["Valores mensais"], []]),
    "report": export("ID|Sex|DOB|Annual pension", columns=[PENSIONS], above=[["Monthly payroll report"]]),
    "wrapped": export("Member||Date of|Annual", "ID|Sex|birth|pension", columns=[PENSIONS]),
    "both periods": export("ID|Sex|DOB|Monthly pension|Annual pension", columns=[per(14), PENSIONS]),
    "periods below": export("ID|Sex|DOB|Pension|", "|||Monthly|Annual", columns=[per(12), PENSIONS]),
    "parts": export("ID|Sex|DOB|Pension p.a.||", "|||A|B|Total", columns=[per(4), per(4 / 3), PENSIONS]),
    "named parts": export(
        "|||Annual pension|", "ID|Sex|DOB|GMP|Excess", columns=[[2000, None, 0], [10000, 6000, 9000]]
    ),
    "flat parts": export(
        "ID|Sex|DOB|Pre 97 pension|Post 97 pension|Total annual pension",
        columns=[per(5), per(1.25), PENSIONS],
    ),
    "particulars": export(
        "Member ref|Sex|D.O.B.|Current pension p.a.|Surname|NINO|Postcode|Date joined|Final salary|Tax code|"
        "Scheme|Region|Phone|Age|Marital status|Last payment date|Year|Reserve 2023|Currency|",
        columns=[
            *(
                PENSIONS,
                ["Dee", "Deadman", "Cease"],
                ["QQ123456C"] * 3,
                [1100, 4000, 2750],
                [SPOUSE_BORN] * 3,
            ),
            *([30000.5] * 3, ["1257L"] * 3, [1001, 1002, 2001], "NSN", [912345678] * 3, [74, 69, 79]),
            *("MSW", [date(2024, 12, 1)] * 3, [2001, 2010, 1999], per(0.09), ["GBP"] * 3, [1, 2, 3]),
        ],
    ),
}


@pytest.mark.parametrize("form", SAME_PENSIONS)
def test_each_form_gives_the_same_annual_pensions(form):
    listing = read_rows(SAME_PENSIONS[form], strict=True)
    assert listing.pension.tolist() == pytest.approx(PENSIONS, rel=1e-15)
    assert (listing.id.tolist(), listing.birth_date.tolist()) == (list("ABC"), BORN)
    assert (listing.rejected, listing.warnings) == ((), ())


@pytest.mark.parametrize(("payments", "times"), [(14, 14), (12, 12), (4, 12), (1, 12)])
def test_a_months_pension_is_paid_twelve_times_or_more(payments, times):
    listing = read_rows(SAME_PENSIONS["monthly"], **{"Payments per year": payments})
    assert listing.pension[0] == 1000 * times
    assert f"multiplied by {times}" in said(listing.notes)


SPOUSES = [[SPOUSE_BORN, None, None], [0.5, None, None]]


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        (["ID|Sex|DOB|Annual pension|Dependant DOB|Dependant %"], [PENSIONS, *SPOUSES]),
        (["ID|Sex|DOB|Annual pension|Spouse's DoB|Spouse's pension (%)"], [PENSIONS, *SPOUSES]),
        (["Details|||Values||", "ID|Sex|DOB|Annual pension|Spouse DOB|Spouse %"], [PENSIONS, *SPOUSES]),
        (["Member||||Spouse|", "ID|Sex|DOB|Annual pension|Birth date|%"], [PENSIONS, *SPOUSES]),
        (["||||Spouse details||", "ID|Sex|DOB|Annual pension|ID|DOB|Fraction"], [PENSIONS, "xyz", *SPOUSES]),
        (
            ["Titular||||Cônjuge||", "ID|Sexo|Nascimento|Pensão anual|Sexo|Nascimento|Reversão"],
            [PENSIONS, "FMF", *SPOUSES],
        ),
        (["ID|Sex|DOB|Annual pension|Partner|", "||||Date of birth|Share"], [PENSIONS, *SPOUSES]),
    ],
)
def test_the_spouses_columns_are_never_the_members(headers, columns):
    listing = read_rows(export(*headers, columns=columns), strict=True)
    assert (listing.id.tolist(), listing.birth_date.tolist()) == (list("ABC"), BORN)
    assert (listing.spouse_birth_date[0], listing.spouse_fraction[0]) == (SPOUSE_BORN, 0.5)


def test_a_banner_does_not_name_the_column_under_it():
    listing = read_rows(
        export("Details||||Disability", "ID|Sex|DOB|Annual pension|Office", columns=[PENSIONS, "xyz"])
    )
    assert (len(listing), listing.rejected) == (3, ())


def test_a_merge_says_where_the_spouses_columns_end():
    rows = export("|||Spouse||", "ID|Sex|DOB|DOB|%|Annual pension", columns=[*SPOUSES, PENSIONS])
    assert '"Spouse" stands above' in said(read_rows(rows).warnings)
    assert read_rows(rows, strict=True, merged=[(0, 3, 0, 4)]).pension.tolist() == PENSIONS


def test_parts_with_their_own_escalations_are_tranches():
    rows = export(
        "ID|Sex|DOB|Annual assistance|Annual pension||Escalation|",
        "||||Pre-97|Post-97|Post-97|Pre-97",
        columns=[[50] * 3, [2000, None, 9000], [10000, 6000, 0], [0.03] * 3, [0.01] * 3],
    )
    listing = read_rows(rows, strict=True)
    columns = (listing.id, listing.tranche, listing.pension, listing.escalation, listing.assistance)
    assert list(zip(*columns, strict=True)) == [
        *(("A", "Pre-97", 2000, 0.01, 50), ("A", "Post-97", 10000, 0.03, 0)),
        *(("B", "Post-97", 6000, 0.03, 50), ("C", "Pre-97", 9000, 0.01, 50)),
    ]


def test_a_row_whose_parts_miss_its_total_is_rejected():
    rows = export("ID|Sex|DOB|Pension p.a.||", "|||A|B|Total", columns=[per(2), [6000, 3000, 45], PENSIONS])
    assert said(read_rows(rows).rejected).startswith(
        "Pensioners!D5: annual pension has parts that add up to 4,545"
    )


@pytest.mark.parametrize("parts", ["Gross|Net", "Current|Previous"])
def test_a_known_header_under_the_pension_wins_over_another(parts):
    rows = export("ID|Sex|DOB|Annual pension|", f"|||{parts}", columns=[PENSIONS, per(1.1)])
    assert read_rows(rows, strict=True).pension.tolist() == PENSIONS


def test_columns_that_may_not_be_parts_are_not_added():
    rows = export("ID|Sex|DOB|Annual pension|", "|||Old|New", columns=[PENSIONS, per(1.1)])
    with pytest.raises(InputError, match=r"E2: .* may both be the annual pension"):
        read_rows(rows)
    assert read_rows(rows, **{"Annual pension column": "Old"}).pension.tolist() == PENSIONS


def with_column(header, cells, pension="Annual pension"):
    return export(f"ID|Sex|DOB|{pension}|{header}", columns=[PENSIONS, cells])


IGNORED = {"Ignore columns": "Extra"}


@pytest.mark.parametrize(
    ("rows", "doubt", "settling"),
    [
        (
            with_column("Pension 2", [500, 0, 700]),
            "amounts",
            {"Annual pension column": "Annual pension + Pension 2"},
        ),
        (with_column("Pension 2", per(2)), "amounts", {"Ignore columns": "Pension 2"}),
        (with_column("Service pension", PENSIONS), "amounts", {"Ignore columns": "Service pension"}),
        (with_column("Spouse pension", per(2)), "Amounts need a", {"Ignore columns": "Spouse pension"}),
        (with_column("Current", "YNY"), "have ended", {"Ignore columns": "Current"}),
        (with_column("Sit.", [1, 9, 1]), "not known", {"Status values": "1 = in payment; 9 = dead"}),
        (with_column("Nº prestações", [14] * 3, "Pensão mensal"), "by 12", {"Payments per year": 14}),
        (
            with_column("Subsídio de Natal", PENSIONS, "Pensão mensal"),
            "by 12",
            {"Payments per year": 14, "Ignore columns": "Subsídio de Natal"},
        ),
        (
            [["Unidade: 10^3 EUR"], *with_column("Name", "abc")],
            "not applied",
            {"Listing amounts unit": "1000"},
        ),
        (with_column("Stopped?", "NYN"), "have ended", {"Ignore columns": "Stopped?"}),
        (with_column("Extra", [0, 20230501, 0]), "holds dates", IGNORED),
        ([["Units", 1000], [], *with_column("Name", "abc")], "not applied", {"Listing amounts unit": "1000"}),
        ([["Increases are 3% a year"], *with_column("Name", "abc")], "not applied", {"Escalation": 0.03}),
        (
            export("ID|Sex|DOB|Annual pension", "|||(contos)", columns=[PENSIONS]),
            "not applied",
            {"Listing amounts unit": "units"},
        ),
        (
            export("ID|Sex|DOB|Annual pension", "|||per month", columns=[PENSIONS]),
            "not applied",
            {"Listing pension period": "month"},
        ),
        (with_column("Extra", [512.5, None, 700]), "amounts", IGNORED),
        (with_column("", [512.5, None, 700]), "E, which has no header", {"Ignore columns": "E"}),
        (with_column("Extra", ["3%", "0%", "5%"]), "percentages", IGNORED),
        (with_column("Extra", ["EUR", "GBP", "EUR"]), "EUR and GBP", IGNORED),
        (with_column("Extra", [None, "15/06/2031", None]), "after the valuation date", IGNORED),
        (with_column("Extra", ["thousands"] * 3), "a unit", {"Listing amounts unit": "thousands"}),
        (with_column("Freq", "MMM", "Pension"), "how often", {"Listing pension period": "month"}),
        (with_column("Index linked?", "YNY"), "a term", {"Ignore columns": "index linked"}),
        (with_column("No. of lives", [3, 1, 2]), "a term", {"Ignore columns": "No. of lives"}),
        (
            with_column("Date of birth", [SPOUSE_BORN] * 3),
            "may both be",
            {"Birth date column": "DOB", "Ignore columns": "Date of birth"},
        ),
        (
            [["Budget 2024 (£000s)"], *with_column("Name", "abc")],
            "not applied",
            {"Listing amounts unit": "units"},
        ),
        (
            [["Monthly amounts"], *with_column("Name", "abc")],
            "not applied",
            {"Listing pension period": "year"},
        ),
    ],
)
def test_what_might_change_the_result_is_raised_until_a_setting_settles_it(rows, doubt, settling):
    with pytest.raises(InputError, match=doubt):
        read_rows(rows, strict=True)
    assert read_rows(rows, strict=True, **settling).warnings == ()


@pytest.mark.parametrize(
    ("header", "setting"),
    [
        ("Pension p.m.", {"Listing pension period": "month"}),
        ("Pension (4-weekly)", {"Listing pension period": "four weeks"}),
        ("Pensão anual (m€)", {"Listing amounts unit": "thousands"}),
    ],
)
def test_naming_the_pensions_column_does_not_hide_its_unit(header, setting):
    rows, named = with_column("Name", "abc", header), {"Annual pension column": header}
    assert next(iter(setting)) in said(read_rows(rows, **named).warnings)
    assert read_rows(rows, **named, **setting).warnings == ()


@pytest.mark.parametrize(
    ("headers", "pensions", "amount"),
    [
        (["ID|Sex|DOB|Annual pension|Spouse DOB|Spouse's pension"], PENSIONS, "8,000.00"),
        (["ID|Sex|DOB|Monthly pension|Spouse DOB|Spouse annual pension"], per(12), 8000),
        (["ID|Sex|DOB|Annual pension (£'000)|Spouse DOB|Spouse pension"], per(1000), 8),
        (["Member||||Spouse|", "ID|Sex|DOB|Annual pension|DOB|Annual pension"], PENSIONS, 8000),
    ],
)
def test_a_spouses_amount_is_a_fraction_of_the_members(headers, pensions, amount):
    listing = read_rows(export(*headers, columns=[pensions, SPOUSES[0], [amount, None, 0]]), strict=True)
    assert (listing.pension.tolist(), listing.warnings) == (PENSIONS, ())
    assert listing.spouse_fraction[[0, 2]].tolist() == pytest.approx([2 / 3, 0])


@pytest.mark.parametrize("amount", [50, 0.5, 500, 24000])
def test_a_spouses_amount_that_is_out_of_proportion_is_not_valued(amount):
    header = "ID|Sex|DOB|Annual pension|Spouse DOB|Spouse pension"
    with pytest.raises(InputError, match="of the member's pension"):
        read_rows(export(header, columns=[PENSIONS, SPOUSES[0], [amount, None, None]]), strict=True)


def test_a_stated_fraction_wins_over_the_amount():
    header = "ID|Sex|DOB|Annual pension|Spouse pension|Spouse DOB|Spouse %"
    listing = read_rows(export(header, columns=[PENSIONS, [7000, None, None], *SPOUSES]), strict=True)
    assert listing.spouse_fraction[0] == 0.5


def test_a_lifes_total_among_its_tranches_is_checked_and_not_valued():
    rows = [["ID", "Sex", "DOB", "Tranche", "Annual pension"]]
    rows += [["A", "M", BORN[0], *part] for part in (("Pre", 100), ("Post", 200), ("Total", 300))]
    rows += [["B", "F", BORN[1], "Total", 50]]
    assert read_rows(rows, strict=True).pension.tolist() == [100, 200, 50]
    del rows[2]
    assert "E3: this total of a life's tranches says 300.00" in said(read_rows(rows).warnings)


def test_the_lines_of_a_printed_report_are_not_lives():
    header = ["ID", "Sex", "DOB", "Annual pension"]
    rows = [
        *(
            ["Scheme", "Page 1"],
            header,
            ["North"],
            ["A1", "M", BORN[0], 100],
            ["North total", None, None, 100],
        ),
        *(["Carried forward", None, None, 100], ["Scheme", "Page 2"], header, ["A2", "F", BORN[1], 50]),
        *(["Average", None, None, 75], ["Number of records:", 2], ["*** End of report ***"]),
    ]
    listing = read_rows(rows, strict=True)
    assert (listing.pension.tolist(), listing.rejected, listing.warnings) == ([100, 50], (), ())
    assert "counts 3, but 2 rows" in said(read_rows([*rows[:-2], ["(3 rows affected)"]]).warnings)
    assert len(read_rows([*rows, ["A3"]]).rejected) == 1
    with pytest.raises(InputError, match="not every pension is in payment"):
        read_rows([*rows, ["Deceased"], ["A3", "F", BORN[1], 50]], strict=True)


def test_named_columns_are_added():
    listing = read_rows(
        with_column("Top-up", [500, "-", None]), **{"Annual pension column": "Annual pension + Top-up"}
    )
    assert listing.pension.tolist() == [12500, 6000, 9000]


def test_a_column_stated_to_be_the_annual_pension_is_taken_as_it_stands():
    listing = read_rows(SAME_PENSIONS["monthly"], **{"Annual pension column": "Monthly pension"})
    assert listing.pension.tolist() == per(12)
    assert "Check that its amounts are for a whole year" in said(listing.warnings)


def test_ages_and_row_numbers_stand_in_for_birth_dates_and_ids():
    rows = [
        ["Name", "Sex", "Age", "Annual pension"],
        ["a", "M", 76, 1],
        ["b", "F", "66y9m", 1],
        ["c", "F", None, 1],
    ]
    listing = read_rows(rows, strict=True)
    assert (listing.id.tolist(), listing.stated_age.tolist(), listing.numbered) == (
        ["2", "3"],
        [76, 66.75],
        True,
    )
    assert said(listing.rejected).startswith("Pensioners!C4: age is blank")
    assert "that on the valuation date" in said(listing.notes)
    assert "before the valuation date" in said(read_rows([["Ages at 31/12/2021"], *rows]).warnings)
    with pytest.raises(InputError, match='no "Birth date" column'):
        read_rows([["Name", "Sex", "Age at retirement", "Annual pension"], *rows[1:]])


def test_a_second_listing_under_the_first_is_noticed():
    rows = [
        *with_column("Name", "abc"),
        [],
        ["ID", "Sex", "DOB", "Monthly pension"],
        ["D", "F", BORN[0], 100],
    ]
    assert "row 6: this is another header" in said(read_rows(rows).warnings)


@pytest.mark.parametrize("header", ["Remarks", ""])
def test_one_telling_cell_is_found_however_far_down(header):
    rows = [
        ["ID", "Sex", "DOB", "Annual pension", header],
        *([n, "F", BORN[0], 100, ""] for n in range(4500)),
    ]
    rows[4400][4] = "deceased"
    assert "in payment: row 4401" in said(read_rows(rows).warnings)


def test_a_heading_between_the_rows_is_read():
    rows = [*with_column("Name", "abc"), ["Deceased in the year"], ["D", "F", BORN[0], 100]]
    with pytest.raises(InputError, match=r"A5: .* not every pension is in payment"):
        read_rows(rows, strict=True)


def test_the_search_for_a_header_says_where_it_stops():
    with pytest.raises(InputError, match="in its first 100 rows"):
        read_rows([["A title"]] * 100 + with_column("Name", "abc"))
