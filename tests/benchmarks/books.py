"""Seeded, simulated valuation workbooks and listings of any size.

    python tests/benchmarks/books.py {compensation,realistic} LIVES FILE

`compensation` has four types of beneficiary at whole ages, on two bases. `realistic` is the harder case:
70% of its lives have spouses, ages are in months, and there are four escalation rates, a generational
table for each sex and a curve. FILE is an .xlsx, or a .csv for the listing alone.
"""

import csv
import datetime
import sys
from pathlib import Path

import numpy as np
import xlsxwriter

from lifesheet.tables import published_table

VALUATION_DATE = datetime.date(2024, 12, 31)
BASES_HEADER = ("Basis", "Male table", "Female table", "Interest")
_AT_ONCE = 100_000


def _born(age):
    return np.datetime64(VALUATION_DATE) - (365.25 * age).astype(int)


def _improving(name):
    """A published table whose rates fall by 1% a year."""
    table = published_table(name)
    rows = enumerate(table.qx.tolist(), table.first_age)
    return [("qx", *range(2025, 2125)), *((age, *(q * 0.99**year for year in range(100))) for age, q in rows)]


def compensation_columns(random, count):
    kind = random.choice(["victim", "spouse", "orphan", "parent"], count, p=[0.72, 0.18, 0.07, 0.03])
    age = np.where(kind == "orphan", random.uniform(0, 24, count), random.uniform(25, 95, count))
    return {
        "Type": kind,
        "Sex": random.choice(["M", "F"], count),
        "Birth date": _born(age),
        "Annual pension": random.lognormal(8.2, 0.7, count).round(2),
        "Disability": np.where(kind == "victim", random.integers(5, 101, count) / 100, None),
        "Lifelong": np.full(count, "no"),
        "Annual assistance": np.where(random.random(count) < 0.03, 6_000, 0),
        "Escalation": random.choice([0, 0.01, 0.02], count),
    }


def compensation_sheets():
    return {
        "Bases": [
            BASES_HEADER,
            ("Booked", "TD 88/90", "TV 88/90", 0.045),
            ("Dynamic", "Improving", "Improving", 0.03),
        ],
        "Assumptions": [("Valuation date", VALUATION_DATE), ("Minimum monthly wage", 820)],
        "Improving": _improving("TV 88/90"),
    }


def realistic_columns(random, count):
    female, married = random.random(count) < 0.45, random.random(count) < 0.7
    age = random.uniform(50, 95, count)
    spouse_age = np.clip(age + np.where(female, 3, -3) + random.normal(0, 4, count), 25, 99)
    return {
        "Sex": np.where(female, "F", "M"),
        "Birth date": _born(age),
        "Annual pension": random.lognormal(9, 0.7, count).round(2),
        "Escalation": random.choice([0, 0.015, 0.025, 0.03], count),
        "Spouse birth date": np.where(married, _born(spouse_age), np.datetime64("NaT", "D")),
        "Spouse fraction": np.where(married, random.choice([0.5, 0.6, 2 / 3], count), None),
    }


def realistic_sheets():
    return {
        "Bases": [BASES_HEADER, ("Booked", "Men", "Women", "Spots")],
        "Assumptions": [("Valuation date", VALUATION_DATE), ("Age basis", "months")],
        "Men": _improving("TD 88/90"),
        "Women": _improving("TV 88/90"),
        "Spots": [("term", "rate"), *((term, 0.033 - 0.012 * 0.93**term) for term in range(1, 151))],
    }


BOOKS = {
    "compensation": (compensation_columns, compensation_sheets),
    "realistic": (realistic_columns, realistic_sheets),
}


def listing_rows(book, lives):
    """The header, then lives with birth dates on any day and pensions to the cent."""
    columns, random = BOOKS[book][0], np.random.default_rng(lives)
    yield ("ID", "Name", *columns(random, 0))
    for start in range(0, lives, _AT_ONCE):
        cells = [column.tolist() for column in columns(random, min(_AT_ONCE, lives - start)).values()]
        for number, life in enumerate(zip(*cells, strict=True), start):
            yield (f"P{number:08}", f"Simulated {number}", *life)


def write_book(book, lives, path):
    """Text goes in a workbook's shared table, as Excel keeps it."""
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(listing_rows(book, lives))
        return
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as workbook:
        for name, rows in {"Pensioners": listing_rows(book, lives), **BOOKS[book][1]()}.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


if __name__ == "__main__":
    write_book(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
