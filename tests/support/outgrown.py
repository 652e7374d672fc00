"""Workbooks whose results are about to outgrow their arrays, and the numbers that whole results give.

The expected numbers come from nesting the same calls in Python, where nothing can be cut.
"""

import datetime
import math

from lifesheet.worksheet import AE_RATIO, ANNUITY_DUE_M, EXPOSURE, LC_FIT, LC_FORECAST, RESERVE, TABLE_ADJUST
from lifesheet_workbooks.examples.live import call, put_call, put_data, put_input
from lifesheet_workbooks.writing.book import Formula, new_book
from support.hosts import WOOLHOUSE_AT_65

PLAIN = ("general",)
TABLE = "TD 88/90"
VALUED_ON, STUDY_END = datetime.date(2025, 12, 31), datetime.date(2020, 12, 31)
DEATHS = [["year", "age", "deaths", "exposure"]] + [
    [
        year,
        age,
        round(5000 * math.exp(0.1 * (age - 108) - (0.02 + 0.002 * (year % 3)) * (year - 2010))),
        10_000,
    ]
    for year in range(2010, 2018)
    for age in range(78, 101)
]
MEMBERS = [["ID", "Birth date", "Entry date", "Exit date", "Death date"]] + [
    [n, datetime.date(1930 + n, 3, 1), datetime.date(2004, 1, 1), None, datetime.date(2006 + n, 6, 1)]
    for n in range(14)
]


def lives(count):
    rows = [[f"P{n}", "M", f"{1940 + n % 25}-06-30", 1000 + n] for n in range(count)]
    return [["ID", "Sex", "Birth date", "Annual pension"], *rows]


def annuity_on_forecast(max_age):
    forecast = LC_FORECAST(LC_FIT(DEATHS, "poisson", 78, max_age), 6)
    return ANNUITY_DUE_M(80, forecast, 0.03, 12, None, None, 2018)


def total_reserve(listing):
    return sum(row[5] for row in RESERVE(listing, VALUED_ON, TABLE, TABLE, 0.045)[1:])


def study_ratio(first_year):
    header, *_, total = AE_RATIO(EXPOSURE(MEMBERS, datetime.date(first_year, 1, 1), STUDY_END, TABLE, "year"))
    return total[header.index("ratio")]


def write_forecast(path):
    """Model!B1 is the oldest age. B2 and B3 value an annuity on the forecast in A5:G17, by name and cells."""
    with new_book(path, "Forecast") as book:
        model, data = book.sheet("Model"), book.sheet("Data")
        oldest, deaths = put_input(model, "B1", 89), put_data(data, "A1", DEATHS, PLAIN, "Deaths")
        fit = call(LC_FIT, deaths, "poisson", 78, oldest)
        forecast = put_call(model, "A5", call(LC_FORECAST, fit, 6), PLAIN, "Forecast")
        for cell, table in (("B2", forecast), ("B3", forecast.part(slice(None), slice(None)))):
            put_call(model, cell, call(ANNUITY_DUE_M, 80, table, 0.03, 12, None, None, 2018), PLAIN)
    return path


def write_reserves(path, count):
    """Sums!A1 adds up the reserves in Model!F2 and below, of the lives on Data."""
    with new_book(path, "Reserves") as book:
        model, sums, data = book.sheet("Model"), book.sheet("Sums"), book.sheet("Data")
        listing = put_data(data, "A1", lives(count), PLAIN, "Listing")
        reserves = put_call(model, "A1", call(RESERVE, listing, VALUED_ON, TABLE, TABLE, 0.045), PLAIN)
        sums.write(0, 0, Formula(f"=SUM({reserves.under('reserve').reference})", total_reserve(lives(count))))
    return path


def write_study(path):
    """Model!B1 is the study's start. B2 is its ratio of actual to expected deaths, through a defined name."""
    with new_book(path, "Study") as book:
        model, data = book.sheet("Model"), book.sheet("Data")
        start = put_input(model, "B1", datetime.date(2015, 1, 1))
        members = put_data(data, "A1", MEMBERS, PLAIN, "Members")
        study = put_call(
            model, "A5", call(EXPOSURE, members, start, STUDY_END, TABLE, "year"), PLAIN, "Study"
        )
        ratios = put_call(model, "J1", call(AE_RATIO, study), PLAIN).under("ratio")
        model.write(
            1, 1, Formula(f"={ratios.part(slice(-1, None), slice(None)).reference}", study_ratio(2015))
        )
    return path


RESERVE_ON_WHOLE_TABLE = 1000 * WOOLHOUSE_AT_65


def write_valuation(path, *, array_rows=108, name_rows=None, formula=None, basis="Own_Table", derived=None):
    """One life of 65 on TD 88/90, which has 108 rows, as an array formula and a name of these heights.

    `derived` is a second formula and its stored rows, under the name Derived.
    """
    table = TABLE_ADJUST(TABLE, 1)
    table = [*table, *[[Formula("=NA()", "#N/A")] * 2] * array_rows][:array_rows]
    with new_book(path, "Valuation") as book:
        book.keep_stored_values()
        for name, rows in {
            "Pensioners": [lives(0)[0], ["P1", "M", datetime.date(1960, 12, 31), 1000]],
            "Bases": [["Basis", "Male table", "Female table", "Interest"], ["Booked", basis, basis, 0.045]],
            "Assumptions": [["Valuation date", VALUED_ON]],
        }.items():
            book.sheet(name).rows(0, rows, PLAIN)
        sheet = book.sheet("Own")
        text = formula or f'=TABLE_ADJUST("{TABLE}",1)'
        sheet.worksheet.write_array_formula(0, 0, array_rows - 1, 1, text, None, "age")
        sheet.write(0, 1, "qx")
        sheet.rows(1, table[1:], PLAIN)
        book.define("Own_Table", sheet.reference(0, 0, name_rows or array_rows, 2))
        if derived:
            text, rows = derived
            sheet.worksheet.write_array_formula(0, 3, len(rows) - 1, 4, text, None, "age")
            sheet.write(0, 4, "qx")
            sheet.rows(1, rows[1:], PLAIN, 3)
            book.define("Derived", sheet.reference(0, 3, len(rows), 2))
    return path
