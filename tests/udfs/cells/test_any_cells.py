"""Whatever lands in a cell, a reader gives a result or an `InputError`, and loses no life."""

import contextlib
import datetime
import random

import pytest

from lifesheet.cells.tables.mortality import read_interest, read_mortality
from lifesheet.cells.tables.named_ranges import read_factor_table
from lifesheet.cells.valuation.assumptions import LABELS, read_assumptions
from lifesheet.cells.valuation.bases import read_bases, read_ratings
from lifesheet.cells.valuation.listing import read_listing
from lifesheet.cells.valuation.stated_settings import SETTING_LABELS
from lifesheet.cells.values.cell import UNCALCULATED, CellError
from lifesheet.errors import InputError
from support.listings import BASES, listing_rows

ODD_CELLS = [
    *(
        None,
        "",
        " ",
        "\0",
        "-",
        "n/a",
        "x",
        "Total",
        "two words",
        "²",
        "٣",
        "1.234",
        "1/2",
        "03/04/05",
        "5%",
        "=",
        "M",
    ),
    *(0, -1, 0.5, 45, 1960.0, 1e308, -1e20, float("nan"), float("inf"), True, CellError(), UNCALCULATED),
    *(
        datetime.date.min,
        datetime.date.max,
        datetime.datetime(2000, 1, 1, 12),
        datetime.time(),
        datetime.timedelta(1),
    ),
]


def spoilt(rows, times, first_row=0):
    generator = random.Random(len(rows))
    for _ in range(times):
        copy = [list(row) for row in rows]
        for _ in range(generator.randint(1, 3)):
            row = generator.choice(copy[first_row:])
            row[generator.randrange(len(row))] = generator.choice(ODD_CELLS)
        yield copy


def test_rows_in_are_lives_and_rejected():
    optional = ("Lifelong", "Escalation", "Spouse_birth_date", "Spouse_sex", "Rating")
    read = 0
    for rows in spoilt(listing_rows(**dict.fromkeys(optional, (None,) * 5)), 400, first_row=1):
        with contextlib.suppress(InputError):
            listing = read_listing(rows, "Pensioners")
            assert sorted([*listing.row, *(finding.row for finding in listing.rejected)]) == [2, 3, 4, 5, 6]
            read += 1
    assert read > 350


@pytest.mark.parametrize(
    ("read", "rows"),
    [
        (read_mortality, [["age", "lx"], [60, 10], [61, 5]]),
        (read_mortality, [["mx", 2020, 2021], [60, 0.1, 0.1], [61, 1, 1]]),
        (read_interest, [["term", "rate"], [1, 0.02]]),
        (read_factor_table, [["age", "factor"], [20, 17]]),
        (lambda rows, name: read_bases(rows, name, {}.get), [BASES[0], ["a", 32006, 32006, 0.03]]),
        (
            lambda rows, name: read_ratings(rows, name, {}.get),
            [["Rating", "Multiplier", "Age shift"], ["a", 2, 1]],
        ),
        (
            read_assumptions,
            [["Valuation date", 45657], *([label, None] for label in list(LABELS.values())[1:9])],
        ),
        (
            read_assumptions,
            [["Valuation date", 45657], *([label, None] for label in list(SETTING_LABELS)[::3])],
        ),
    ],
)
def test_the_only_failure_is_an_input_error(read, rows):
    read(rows, "Sheet")
    refused = 0
    for cells in spoilt(rows, 150):
        try:
            read(cells, "Sheet")
        except InputError:
            refused += 1
    assert refused > 20
