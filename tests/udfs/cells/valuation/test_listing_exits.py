from datetime import date

import pytest

from lifesheet.errors import InputError
from support.listings import TOTAL, assert_is_the_clean_listing, listing_rows, read_rows, said

BEFORE, AFTER = date(2024, 12, 31), date(2025, 1, 1)


def second(cell, others=None):
    return [others, cell, others, others, others]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", second("Deceased", "In payment")),
        ("MEMBER_STATUS", second("03 - Commuted", "01 - Pensioner")),
        ("Situação", second("Remida", "Em pagamento")),
        ("Estado", second("Falecido", "Ativo")),
        ("Status", second("dead")),
        ("Alive", second("N", "Y")),
        ("Deceased", second(1, 0)),
        ("Falecido (S/N)", second("S", "N")),
        ("Date deceased", second(BEFORE)),
        ("DOD", second("20240501", "00000000")),
        ("Data de óbito", second("31-12-2024", date(1900, 1, 1))),
        ("EXIT_DATE", second(BEFORE, date(9999, 12, 31))),
    ],
)
def test_those_gone_by_the_valuation_date_are_left_out_and_listed(header, cells):
    rows = listing_rows(**{header: cells})
    rows[2][2] = "?"
    listing = read_rows(rows, strict=True)
    assert listing.id.tolist() == ["001", "003", "004", "005"]
    assert [(f.cell, f.id, f.pension) for f in listing.left] == [("Pensioners!G3", "002", 980)]
    assert (listing.rejected, listing.warnings) == ((), ())


def test_a_death_after_the_valuation_date_is_valued_whatever_the_status_says():
    listing = read_rows(listing_rows(Status=second("Deceased", "Active"), Date_of_death=second(AFTER)))
    assert_is_the_clean_listing(listing)
    assert listing.warnings == ()


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"Status": second("X", "Active")}, 'G3: status "X" is not known'),
        ({"Status": second("Suspended", "Active")}, "G3: a suspended pension"),
        ({"Status": second("Terminated vested", "Retired")}, "G3: a deferred pension"),
        ({"Status": second(None, "Active")}, "G3: a blank status"),
        ({"Remarks": second("Died 3 May 2024")}, "G1: column"),
        ({"Name": second("Exors of A. Name", "B. Name")[::-1]}, "row 5"),
        ({"Dt9": second(BEFORE)}, "every row is valued"),
    ],
)
def test_a_doubt_is_a_warning_in_a_run_and_an_error_in_a_cell(columns, warning):
    rows = listing_rows(Type=["victim"] * 5, **columns)
    listing = read_rows(rows)
    assert (len(listing), listing.left) == (5, ())
    assert warning in said(listing.warnings)
    with pytest.raises(InputError, match=warning):
        read_rows(rows, strict=True)


def test_the_users_own_statuses():
    listing = read_rows(
        listing_rows(Status="ADAXA"), **{"Status values": "A = in payment; D = dead; X = ended"}
    )
    assert [(finding.id, finding.survived) for finding in listing.left] == [("002", False), ("004", True)]
    assert listing.warnings == ()


def test_leaving_service_is_not_the_end_of_a_pension():
    left = second(date(2001, 1, 31))
    assert_is_the_clean_listing(read_rows(listing_rows(Date_left=left, Start_date=second(date(2020, 1, 1)))))
    paid = read_rows(listing_rows(Termination_date=left, Status=["Retired"] * 5))
    assert (len(paid), len(paid.warnings)) == (5, 1)
    alone = read_rows(listing_rows(Termination_date=left))
    assert len(alone) == 4
    assert "leaving service" in said(alone.warnings)


def test_a_death_ends_every_tranche_and_an_exit_only_its_own():
    life = {"ID": "aaabb", "Tranche": "xyzxy", "Birth_date": [date(1950, 1, 1)] * 5}
    assert read_rows(listing_rows(**life, Date_of_death=second(BEFORE))).id.tolist() == ["b", "b"]
    assert len(read_rows(listing_rows(**life, Exit_date=second(BEFORE)))) == 4


def test_a_widow_may_keep_the_id_of_the_dead_member_and_is_missed_if_she_has_no_row():
    couple = {"Status": ["dead", *["alive"] * 4], "Spouse_fraction": [0.5, *[None] * 4]}
    listed = read_rows(listing_rows(ID="aacde", Spouse_DOB=[date(1960, 4, 3), *[None] * 4], **couple))
    assert (len(listed), listed.rejected, listed.warnings) == (4, (), ())
    missing = read_rows(listing_rows(Spouse_DOB=[date(1961, 1, 1), *[None] * 4], **couple))
    assert "leaves a spouse who has no row" in said(missing.warnings)


@pytest.mark.parametrize(("years", "is_owed"), [(5, True), (3, False)])
def test_a_death_within_the_guarantee_is_a_warning(years, is_owed):
    terms = {"Start_date": [date(2021, 1, 1)] * 5, "Guarantee_years": [years] * 5}
    listing = read_rows(listing_rows(**terms, Date_of_death=second(BEFORE)))
    assert ("H3: a member has died within the guarantee" in said(listing.warnings)) == is_owed


@pytest.mark.parametrize("total", [TOTAL, TOTAL - 980])
def test_a_total_may_or_may_not_count_those_who_left(total):
    rows = [*listing_rows(Status=second("dead", "alive")), ["Total", None, None, None, total]]
    assert read_rows(rows).warnings == ()


def test_the_rest_of_a_guarantee_that_is_listed_is_not_missed():
    terms = {"Start_date": [date(2021, 1, 1)] * 5, "Guarantee_years": [5] * 5}
    links = {"ID": "abcde", "Spouse_of": [*[None] * 4, "b"]}
    listing = read_rows(listing_rows(**terms, **links, Date_of_death=second(BEFORE)))
    assert len(listing.left) == 1 and "within the guarantee" not in said(listing.warnings)
