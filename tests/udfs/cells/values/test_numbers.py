import datetime
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifesheet.cells.values.cell import UNCALCULATED, CellError
from lifesheet.cells.values.numbers import read_amounts, read_numbers, read_shares, read_small_numbers
from lifesheet.cells.values.settings import Settings

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *(("4,5%", 0.045), ("4.5%", 0.045), ("4.125 %", 0.04125), ("-0,5%", -0.005), ("0.045", 0.045)),
        *(("1.234,50 €", 1234.5), ("€1,234.50", 1234.5), ("EUR 1 234,5", 1234.5), ("R$ 1.234,5", 1234.5)),
        *(("1'234.5", 1234.5), ("1\u202f234,5", 1234.5), ("1.234.567", 1234567), ("1,234,567", 1234567)),
        *(
            ("(12.5)", -12.5),
            ("($12.5)", -12.5),
            ("12,5-", -12.5),
            ("\u221212", -12),
            ("-€ 3", -3),
            ("+3", 3),
        ),
        *(("1.234E+03", 1234), ("1,5e-3", 0.0015), (".5", 0.5), ("5.", 5), ("1234.567", 1234.567)),
        *((" 12 ", 12), ("\uff11\uff12", 12), ("'12", 12), ("12\0", 12), ("0012", 12)),
    ],
)
def test_one_cell(text, number):
    assert read_numbers([text]).values.tolist() == [number]


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "about 5",
            "1,2,3",
            "1.23.4",
            "12 34",
            "1,23,456.0",
            "5k",
            "--5",
            "(5",
            "-(5)",
            "1_000",
            "4/3",
            "1-2",
        ),
        *("inf", "nan", "1e999", "€", ".", "%", float("inf"), True, datetime.date(2020, 1, 1), 10**400),
    ],
    ids=lambda cell: str(cell)[:12],
)
def test_what_is_not_a_number_is_a_fault(cell):
    column = read_numbers([1.0, cell])
    assert column.faults[1].endswith("is not a number")
    assert column.values[0] == 1 and np.isnan(column.values[1])


def test_blanks_and_errors_are_told_apart():
    column = read_numbers([None, " ", CellError("#REF!"), "#N/D", float("nan"), UNCALCULATED])
    assert column.blank.tolist() == [True, True, False, False, False, False]
    assert list(column.faults) == [2, 3, 4, 5]
    assert column.faults[2] == "is the error #REF!"
    assert column.faults[5].startswith("is a formula with no stored value")


@pytest.mark.parametrize(
    ("other", "first"), [("12,5", 1234), ("12.5", 1.234), ("0.125", 1.234), ("1.000.000", 1234)]
)
def test_the_column_settles_a_cell(other, first):
    assert read_numbers(["1.234", other]).values[0] == first


def test_an_open_column_is_not_guessed():
    column = read_numbers([950.0, "1.234", "12"])
    assert column.doubt == 1
    assert column.faults == {1: '"1.234" may have a decimal mark (1.234) or a thousands mark (1234)'}
    assert read_numbers(["1.234"], Settings(decimal_mark=",")).values[0] == 1234


def test_a_slip_is_a_fault_but_two_forms_are_a_doubt():
    slip = read_numbers(["1,5", "2,5", "3,5", "4.5", "1.234"])
    assert slip.faults == {3: '"4.5" has a decimal point, but its column is read with a decimal comma'}
    assert slip.values[4] == 1234
    assert read_numbers(["1,5", "4.5", "1.234"]).doubt == 2


def test_amounts_are_not_percentages_and_rates_have_no_thousands():
    assert list(read_amounts(["5%", "5"]).faults) == [0]
    assert read_small_numbers(["1.125", "4/3"]).values.tolist() == [1.125, 4 / 3]


@pytest.mark.parametrize(
    "cells", [[0.45, 1, 0], [45, 100, 0], ["45%", "100 %", "0"], ["0,45", "1", "0"], [45, "100%", 0]]
)
def test_shares_in_each_form(cells):
    assert read_shares(cells).values.tolist() == [0.45, 1, 0]


def test_one_is_read_as_its_column_is():
    assert read_shares([1, 45]).values[0] == 0.01
    assert read_shares([1, 0.45]).values[0] == 1
    assert read_shares([1, 0.5], percentages=True).values.tolist() == [0.01, 0.005]


def test_one_stray_share_does_not_rescale_its_column():
    assert read_shares([0.45, 0.2, 45]).values.tolist() == [0.45, 0.2, 45]
    assert list(read_shares([0.02, 0.01, 0.5], largest=0.2).faults) == [2]
    assert read_shares([45, 20, 0.45]).faults == {2: "0.45 may mean 0.45% or 45%, in a column of both forms"}


@seeded
@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=8),
    marks=st.sampled_from(
        [("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), (" ", ","), ("\xa0", ",")]
    ),
    dress=st.sampled_from(["{}", "€{}", "{} €", "$ {}", " {} EUR "]),
)
def test_amounts_written_to_the_cent_come_back(cents, marks, dress):
    amounts = [Decimal(number) / 100 for number in cents]
    spelling = {ord(","): marks[0], ord("."): marks[1]}
    column = read_numbers([dress.format(f"{amount:,.2f}".translate(spelling)) for amount in amounts])
    assert column.values.tolist() == list(map(float, amounts))


@seeded
@given(
    amounts=st.lists(st.tuples(st.integers(0, 10**7), st.integers(0, 4)), min_size=1, max_size=4),
    comma=st.booleans(),
)
def test_a_column_of_one_form_is_right_or_in_doubt(amounts, comma):
    numbers = [Decimal(digits).scaleb(-places) for digits, places in amounts]
    texts = [f"{number:,f}".translate({44: ".", 46: ","} if comma else {}) for number in numbers]
    column = read_numbers(texts)
    assert (column.doubt is not None) == bool(column.faults)
    assert all(
        row in column.faults or column.values[row] == float(number) for row, number in enumerate(numbers)
    )
    stated = read_numbers(texts, Settings(decimal_mark="," if comma else "."))
    assert stated.values.tolist() == list(map(float, numbers))


@seeded
@given(st.lists(st.none() | st.floats() | st.booleans() | st.text("0123456789.,%()- e€/x", max_size=8)))
def test_every_cell_is_one_of_a_number_a_blank_and_a_fault(cells):
    for column in (read_numbers(cells), read_shares(cells)):
        for row, value in enumerate(column.values):
            assert [np.isfinite(value), column.blank[row], row in column.faults].count(True) == 1
