import datetime
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904, to_excel

from lifesheet.cells.values.columns import read_dates, serials_from
from lifesheet.cells.values.settings import Settings

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)
birthdays = st.lists(st.dates(date(1910, 1, 1), date(2100, 1, 1)), min_size=1, max_size=5)


@pytest.mark.parametrize(
    "cell",
    [
        *(
            date(1960, 4, 3),
            datetime.datetime(1960, 4, 3, 23, 59),
            np.datetime64("1960-04-03"),
            22009,
            22009.75,
        ),
        *("22009", "22009,0", "1960-04-03", "1960/4/3", "1960-04-03T00:00:00Z", "1960-04-03 23:00:00+05:30"),
        *(
            19600403,
            "19600403",
            "3 Apr 1960",
            "April 3, 1960",
            "3rd of April 1960",
            "03APR1960",
            "1960-Apr-03",
        ),
        *("Sunday, April 3, 1960", "3 de abril de 1960", "03-abr-60", "3/abr./1960", "Apr 3 1960 12:00 AM"),
    ],
    ids=str,
)
def test_one_cell(cell):
    assert read_dates([cell], Settings(latest_date=date(2024, 12, 31))).values.tolist() == [date(1960, 4, 3)]


@pytest.mark.parametrize(
    "cell",
    [
        "31/02/1950",
        "29/02/1900",
        "1960-13-01",
        "04/1960",
        "April 1960",
        "soon",
        "00/00/0000",
        "031260",
        "1/2/196",
        0,
        1e9,
        True,
        datetime.time(),
    ],
    ids=str,
)
def test_what_is_not_a_date_is_a_fault(cell):
    assert read_dates([cell]).faults[0].endswith("is not a date")


def test_a_year_is_not_taken_for_a_day_of_1905():
    assert read_dates([date(1950, 1, 1), 1960.0]).faults == {1: "1960 is a year, not a date"}
    assert read_dates([1960, 3000, 4000]).values[0] == np.datetime64("1905-05-13")


@pytest.mark.parametrize(("other", "month"), [("25/03/1950", 4), ("03/25/1950", 3), (25031950, 4)])
def test_the_column_settles_a_cell(other, month):
    column = read_dates(["03/04/1960", other])
    assert column.values.tolist() == [date(1960, month, 7 - month), date(1950, 3, 25)]


def test_an_open_column_is_not_guessed():
    column = read_dates(["05/05/1955", "03/04/1960", date(1950, 3, 25)])
    assert (column.doubt, column.faults) == (1, {1: '"03/04/1960" may be day first or month first'})


def test_a_slip_is_a_fault_but_two_orders_are_a_doubt():
    slip = read_dates(["25/03/1950", "26/03/1950", "27/03/1950", "03/28/1950", "03/04/1960"])
    assert slip.faults == {3: '"03/28/1950" is month first, but its column is read day first'}
    assert read_dates(["25/03/1950", "03/28/1950", "03/04/1960"]).doubt == 2


def test_two_digit_years_end_at_the_latest_date():
    latest = Settings(latest_date=date(2024, 6, 30))
    assert read_dates(["30/06/24", "01/07/24"], latest).values.tolist() == [
        date(2024, 6, 30),
        date(1924, 7, 1),
    ]
    assert read_dates(["50-03-12", "25-03-12"], latest).values.tolist() == [
        date(1950, 3, 12),
        date(1925, 3, 12),
    ]


def test_a_column_half_converted_by_a_spreadsheet_is_noticed():
    assert "swapped" in read_dates([date(1960, 3, 4), date(1971, 12, 1), "25/03/1950", "30/11/1941"]).warning
    assert not read_dates([date(1960, 3, 14), date(1971, 12, 1), "25/03/1950", "30/11/1941"]).warning


def test_a_host_can_set_day_zero():
    with serials_from(date(1904, 1, 1)):
        assert read_dates([366]).values.tolist() == [date(1905, 1, 1)]
    assert read_dates([367]).values.tolist() == [date(1901, 1, 1)]


@seeded
@given(birthdays)
def test_serial_numbers_match_openpyxl(dates):
    assert read_dates([to_excel(day) for day in dates]).values.tolist() == dates
    serials = [to_excel(day, CALENDAR_MAC_1904) for day in dates]
    assert read_dates(serials, Settings(dates_from_1904=True)).values.tolist() == dates


@seeded
@given(
    birthdays,
    st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%Y %H:%M", "%A %d %b %Y"]),
)
def test_unambiguous_forms_of_strftime_come_back(dates, form):
    assert read_dates([day.strftime(form) for day in dates]).values.tolist() == dates


@seeded
@given(birthdays, st.sampled_from(["dmy", "mdy"]), st.sampled_from(["/", "-", ".", " ", ""]))
def test_a_column_of_one_order_is_right_or_in_doubt(dates, order, mark):
    texts = [
        day.strftime(mark.join({"d": "%d", "m": "%m", "y": "%Y"}[part] for part in order)) for day in dates
    ]
    column = read_dates(texts)
    settled = any(day.day > 12 for day in dates) or all(day.day == day.month for day in dates)
    assert (column.doubt is None) == settled
    assert column.values.tolist() == [day if settled or day.day == day.month else None for day in dates]
    assert read_dates(texts, Settings(date_order=order)).values.tolist() == dates


@seeded
@given(st.lists(st.none() | st.floats() | st.integers() | st.text("0123456789/-.: Tapril", max_size=12)))
def test_every_cell_is_one_of_a_date_a_blank_and_a_fault(cells):
    column = read_dates(cells)
    for row, value in enumerate(column.values):
        assert [not np.isnat(value), column.blank[row], row in column.faults].count(True) == 1
