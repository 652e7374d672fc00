"""However a publisher's layout is spoilt or cut, a reader gives a result or an `InputError`."""

import contextlib
import datetime
import random

import numpy as np

from lifesheet import InputError
from lifesheet.cells.tables.adjustments import read_factor_table, read_multiplier, read_scale
from lifesheet.cells.values.cell import CellError, as_rows
from lifesheet.worksheet.tables import CURVE_READ, TABLE_READ
from support.layouts import MALE, curves_under_parameters, sexes_side_by_side, turned

CELLS = [
    *(
        None,
        "",
        "..",
        "x",
        "Age",
        "Term",
        "Total",
        "Males",
        "M",
        "qx",
        "lx",
        "mx",
        "q[x]",
        "Ultimate",
        "%",
        "Note:",
    ),
    *("85+", "<1", "0-4", "6M", "2020+", "Year of birth", "per 1000", "inf", "1e999", "²"),
    *(
        0,
        1,
        -1,
        2,
        0.5,
        60,
        2020,
        1e308,
        float("nan"),
        float("inf"),
        True,
        CellError(),
        datetime.date(2020, 1, 1),
    ),
]
SHEETS = [
    sexes_side_by_side()[:14],
    curves_under_parameters()[:14],
    [["Age", 2020, 2021, 2022], *([x, *[MALE[x]] * 3] for x in range(60, 65))],
    [["x", "q[x]", "q[x]+1", "qx+2"], *([x, *MALE[x : x + 3]] for x in range(60, 66))],
    [
        ["Sex", "Year", "Age", "qx"],
        *([s, t, x, MALE[x]] for s in "MF" for t in (2020, 2021) for x in (0, 1, 2)),
    ],
]
READERS = [
    lambda rows, words: TABLE_READ(rows, words),
    lambda rows, words: CURVE_READ(rows, words),
    lambda rows, _: read_scale(rows),
    lambda rows, _: read_multiplier(rows, np.arange(3)),
    lambda rows, _: read_factor_table(rows, "Factors"),
]


def test_the_only_failure_is_an_input_error(times=400):
    generator, read = random.Random(times), 0
    for _ in range(times):
        rows = [list(row) for row in as_rows(generator.choice(SHEETS))]
        for _ in range(generator.randrange(5)):
            generator.choice(rows)[generator.randrange(len(rows[0]))] = generator.choice(CELLS)
        top, left = generator.choice([0, 0, 1, 4]), generator.choice([0, 0, 1, 2])
        rows = [row[left : left + generator.choice([2, 20, 20, 20])] for row in rows[top:]]
        rows = as_rows(turned(rows) if generator.random() < 0.3 else rows)
        words = generator.choice(
            ["", "", "male", "Euro", "ultimate", "2021", "#2", "#0", "by year of birth", "%"]
        )
        for reader in READERS:
            with contextlib.suppress(InputError):
                reader(rows, words)
                read += 1
    assert read > times / 10
