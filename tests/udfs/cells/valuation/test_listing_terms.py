"""The columns of a pension's own terms, and the same headers used for something else."""

from datetime import date

import numpy as np
import pytest

from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.values.cell import CellError
from lifesheet.errors import InputError
from support.listings import assert_is_the_clean_listing, listing_rows, read_rows, said

NAN = np.nan
DATES = ["25/03/2010", date(2035, 1, 1), None, "-", "00/00/0000"]
READ_DATES = [date(2010, 3, 25), date(2035, 1, 1), None, None, None]
FLAGS = ["yes", "Não", None, True, 0]
TERMS = {
    "start_date": (DATES, READ_DATES),
    "end_date": (["25/03/60", "life", date(9999, 12, 31), 0, None], [date(2060, 3, 25), *[None] * 4]),
    "guarantee": ([5, "10 years", "60 months", "none", None], [5, 10, 5, NAN, NAN]),
    "arrears": (["advance", "In arrears", "postecipada", None, None], [0, 1, 1, NAN, NAN]),
    "increase_month": ([1, "April", "1 de julho", date(2025, 10, 1), None], [1, 4, 7, 10, NAN]),
    "tranche": (["Pre-97", 2, None, "-", "b"], ["Pre-97", "2", "", "", "b"]),
    "proportion_married": (["80%", 0.7, "Y", "N", None], [0.8, 0.7, 1, 0, NAN]),
    "spouse_age_difference": ([3, -2, "2,5", 0, None], [3, -2, 2.5, 0, NAN]),
    "group": (["North", 7, None, "=1+1", "x"], ["North", "7", "", "=1+1", "x"]),
    "award_date": (DATES, READ_DATES),
    "initial_pension": ([100, "1.234,50 €", None, 1, 2], [100, 1234.5, NAN, 1, 2]),
    "redeemable": (FLAGS, [1, 0, NAN, 1, 0]),
    "revisable": (FLAGS, [1, 0, NAN, 1, 0]),
    "uplift_due": (FLAGS, [True, False, False, True, False]),
    "fat_share": ([10, 25, None, "5%", 0], [0.1, 0.25, NAN, 0.05, 0]),
    "accident_date": (DATES, READ_DATES),
    "spouse_of": ([None, "001", None, None, None], ["", "001", "", "", ""]),
}


@pytest.mark.parametrize("name", TERMS)
def test_each_term_under_its_english_its_portuguese_and_another_header(name):
    (cells, expected), field = TERMS[name], FIELDS[name]
    for header in (field.label, field.portuguese, field.synonyms.split(", ")[0].upper()):
        listing = read_rows(listing_rows(**{header: cells}), strict=True)
        assert_is_the_clean_listing(listing)
        np.testing.assert_equal(getattr(listing, name).tolist(), expected)
        assert (listing.origin.columns[name], listing.warnings) == ("G", ())


def test_an_escalation_may_be_a_rate_a_name_or_a_blank():
    listing = read_rows(listing_rows(Escalation=["3%", "CPI capped", 0, None, "n/a"]))
    assert listing.escalation.tolist() == [0.03, 0, 0, 0]
    assert listing.increase.tolist() == ["", "CPI capped", "", ""]
    assert listing.escalation_stated.tolist() == [True, True, True, False]
    assert [finding.cell for finding in listing.rejected] == ["Pensioners!G6"]


def test_a_word_for_no_increase_is_a_stated_nil():
    listing = read_rows(listing_rows(Escalation=["Nil", "None", "level", "Sem", 0.02]))
    assert (listing.escalation.tolist(), set(listing.increase)) == ([0, 0, 0, 0, 0.02], {""})
    assert listing.escalation_stated.all()


def test_a_timing_may_name_the_frequency_if_that_is_the_one_valued():
    cells = ["Monthly in advance", "monthly in arrears", "Quarterly in arrears", None, None]
    listing = read_rows(listing_rows(Payment_timing=cells))
    assert listing.arrears[:2].tolist() == [0, 1]
    assert "is not advance or arrears, 12 times a year" in said(listing.rejected)


def test_a_unit_of_time_in_the_header_is_applied():
    listing = read_rows(listing_rows(**{"Guarantee period (months)": [60, 120, "5 years", None, 0]}))
    np.testing.assert_equal(listing.guarantee, [5, 10, 5, NAN, 0])


def test_a_start_with_a_two_digit_year_lies_within_the_life():
    listing = read_rows(listing_rows(Start_date=["25/03/35", "25/03/99", "25/03/15", "25/03/65", None]))
    assert [start.year for start in listing.start_date[:4].tolist()] == [2035, 1999, 2015, 1965]


def test_an_unreadable_term_rejects_its_row_unless_it_changes_no_reserve():
    cells = [date(2030, 1, 1)] * 4 + ["soon"]
    assert [finding.cell for finding in read_rows(listing_rows(Start_date=cells)).rejected] == [
        "Pensioners!G6"
    ]
    listing = read_rows(
        listing_rows(
            Accident_date=[date(2010, 1, 1)] * 4 + ["soon"], Group=["a", CellError(), "b", "b", "b"]
        ),
        strict=True,
    )
    assert_is_the_clean_listing(listing)
    assert [warning.cell for warning in listing.warnings] == ["Pensioners!H3", "Pensioners!G6"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Start date", ["Q1", "Q2", "Q3", "Q4", "Q1"]),
        ("End date", [date(1999, 5, 31)] * 5),
        ("Date of exit", [date(1999, 5, 31)] * 5),
        ("Guarantee", [12000, 500, 900, 0, 350]),
        ("Timing", ["25th"] * 5),
        ("Increase", [310.5, 24.5, 60, 37.5, 175]),
        ("COLA", "YNYNY"),
        ("Dependant DOB", [date(1955, 1, 1)] * 5),
        ("Spouse %", [0.5] * 5),
    ],
)
def test_a_header_with_another_meaning_leaves_every_life_valued(header, cells):
    rows = listing_rows(**{header: cells})
    listing = read_rows(rows)
    assert_is_the_clean_listing(listing)
    assert listing.origin.columns.keys() == read_rows(listing_rows()).origin.columns.keys()
    assert f'G1: column "{header}" was not used as' in said(listing.warnings)
    assert read_rows(rows, **{"Ignore columns": f"Other; {header}"}).warnings == ()


PAST = [date(2010, 1, 1)] * 4


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Start date", [*PAST, "tbc"]),
        ("Start date", [*PAST, "31/02/2010"]),
        ("Start date", [*PAST, CellError()]),
        ("Start date", [2010] * 5),
        ("End date", [*PAST, None]),
        ("End date", [None] * 4 + ["see file"]),
        ("Date of leaving", [*PAST, None]),
        ("Increase", [310.5, 24.5, 60, 37.5, 175]),
        ("Status", ["Checked", "Original", "Active", CellError(), "Checked"]),
        ("Timing", ["25th"] * 5),
        ("Married", "YNYNY"),
        ("Spouse age", [70] * 5),
        ("Notes", ["wife died 2019", *[None] * 4]),
        ("Next payment date", [45685.0] * 5),
        ("Reason", ["Age", "Health", "Age", "Age", None]),
        ("Retirement age", [65] * 5),
        ("Lump sum paid", [30000, 0, 0, 0, 0]),
    ],
)
def test_a_cell_still_gets_its_number_beside_a_column_that_shows_another_meaning(header, cells):
    listing = read_rows(listing_rows(**{header: cells}), strict=True)
    assert_is_the_clean_listing(listing)
    assert np.isnat(listing.end_date).all()
    assert not listing.escalation.any()


@pytest.mark.parametrize(
    ("header", "cells", "doubt"),
    [
        ("Start date", [2030] * 5, "is a year"),
        ("End date", [2030] * 5, "is a year"),
        ("End date", [date(2025, 1, 31)] * 5, "within a year"),
        ("Exit date", [*PAST[:3], None, None], "most pensions have ended"),
        ("Status", ["Retired"] * 4 + ["Terminated"], "not known"),
        ("Status", ["Retired"] * 4 + ["Not in payment"], "not known"),
        ("Timing", ["Quarterly in arrears"] * 5, "12 times"),
        ("Reason", [None] * 4 + ["DTH"], "have ended"),
        ("Retirement age", [66] * 5, "uplift"),
    ],
)
def test_a_cell_gets_no_number_beside_a_column_that_may_be_a_term(header, cells, doubt):
    with pytest.raises(InputError, match=doubt):
        read_rows(listing_rows(**{header: cells}), strict=True)


def test_an_unreadable_start_that_may_lie_ahead_rejects_its_row():
    assert len(read_rows(listing_rows(Start_date=[*PAST, "31/02/2035"])).rejected) == 1


def test_a_stated_column_is_believed():
    listing = read_rows(listing_rows(Out=[date(1999, 5, 31)] * 5), **{"Exit date column": "Out"})
    assert (len(listing), len(listing.left)) == (0, 5)


def test_dates_that_do_not_show_their_order_do_not_stop_the_run():
    listing = read_rows(listing_rows(Start_date=["01/04/2010"] * 5))
    assert listing.start_date[0] == np.datetime64("2010-04-01")
    assert '"Date order"' in said(listing.warnings)


def test_columns_with_nothing_in_them_are_as_good_as_absent():
    header = [field.label for field in FIELDS.values()] + ["Monthly pension"]
    for life in (
        {"ID": "a", "Sex": "F", "Birth date": date(1950, 1, 1), "Annual pension": 1200},
        {"Sex": "F", "Age": 74, "Monthly pension": 100},
    ):
        listing = read_rows([header, [life.get(label) for label in header]], strict=True)
        assert (listing.pension.tolist(), listing.rejected, listing.warnings) == ([1200], (), ())


def test_rows_of_one_id_are_tranches_only_if_each_has_its_own():
    listing = read_rows(listing_rows(ID="aabbb", Tranche=["x", "y", "x", "X", "z"]))
    assert (listing.row.tolist(), [finding.row for finding in listing.rejected]) == ([2, 3, 6], [4, 5])
    assert "a Tranche of its own" in said(listing.rejected)
    assert len(read_rows(listing_rows(ID="aacde", Tranche=["x", None, None, None, None])).rejected) == 2
