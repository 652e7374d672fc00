"""Clean inputs of every reader, dressed as people dress them.

A decoration that leaves the meaning alone gives the clean result or a message. One that changes it gives
the result of the clean range with that meaning, or a message: never the old number in silence.
"""

import datetime
import math
import random
from dataclasses import dataclass, field

import numpy as np
import pytest

from lifesheet import InputError, notices
from lifesheet.cells.studies import coherent, heterogeneity, projection, relational, survival
from lifesheet.cells.valuation.assumptions import read_assumptions
from lifesheet.cells.valuation.bases import read_bases, read_ratings
from lifesheet.worksheet import experience, graduation, health, reporting
from lifesheet.worksheet.projection import LC_FIT
from lifesheet.worksheet.relational import RELATIONAL_FIT
from lifesheet.worksheet.survival import RELSURV_POHAR
from support.dressed import Dressed

DAY = datetime.date
TABLE = [["age", "qx"], *([age, min(1e-4 * 1.09**age, 1)] for age in range(111))]
CURVE = [["term", "rate"], [1, 0.02], [2, 0.022], [5, 0.025], [10, 0.027], [20, 0.028]]
# The words of a unit, and what a figure under it is multiplied by.
UNITS = {
    "count": [("thousands", 1e3), ("'000", 1e3)],
    "exposure": [("thousands", 1e3), ("months", 1 / 12)],
    "time": [("months", 1 / 12), ("days", 1 / 365.25)],
    "share": [("%", 1e-2), ("per 1,000", 1e-3), ("‰", 1e-3), ("per 100,000", 1e-5)],
    "amount": [("thousands", 1e3), ("a month", 12)],
}


@dataclass
class Reader:
    """`telling` has columns that change the meaning in a way that no clean range can say."""

    read: object
    rows: list
    measures: dict
    sums: tuple = ()
    telling: dict = field(default_factory=dict)
    free_form: bool = False


def by_age(*more):
    return [
        ["age", "deaths", "exposure", *more],
        *(
            [60 + n, round(40 * 1.1**n) + n % 3, 2000 - 40 * n, *[41 * 1.1**n][: len(more)]]
            for n in range(12)
        ),
    ]


def patients(last="time", value=lambda n: 0.4 + n * 7 % 11 / 2):
    return [
        ["age", "sex", "diagnosis date", last, "dead"],
        *([55 + n, "MF"[n % 2], DAY(2010, 1, 1 + n), value(n), int(n % 3 == 0)] for n in range(12)),
    ]


def fields_of(value, *names):
    return [getattr(value, name) for name in names]


def assumptions(rows):
    stated = read_assumptions(rows, "Assumptions", {}.get)
    for warning in stated.warnings:
        notices.warn(str(warning))
    return fields_of(stated.assumptions, "retirement_age", "minimum_wage")


COUNTS = {"deaths": "count", "exposure": "exposure"}
GROUPS = [["band", "deaths", "expected"], ["low", 60, 41], ["middle", 95, 90], ["high", 33, 47]]
TOTALS = {"deaths": "count", "expected": "count"}
MEMBERS = [
    ["birth date", "entry date", "death date", "amount"],
    *(
        [DAY(1940 + n, 3, 5), DAY(2010, 1, 1), None if n % 3 else DAY(2012 + n, 6, 1), 900 + n]
        for n in range(7)
    ),
]
READERS = {
    "deaths": Reader(
        LC_FIT,
        [
            ["year", "age", "deaths", "exposure"],
            *([2000 + t, 70 + x, 200 + 20 * x - 6 * t + x * t % 3, 9000] for t in range(4) for x in range(3)),
        ],
        COUNTS,
        (*COUNTS,),
    ),
    "deaths of a cohort": Reader(
        lambda rows: fields_of(heterogeneity.read_deaths_or_rates(rows), "age", "deaths", "exposure"),
        by_age(),
        COUNTS,
        (*COUNTS,),
    ),
    "relational": Reader(lambda rows: RELATIONAL_FIT(rows, TABLE), by_age(), COUNTS, (*COUNTS,)),
    "A/E on a table": Reader(
        lambda rows: experience.AE_RATIO(rows, mortality=TABLE), by_age(), COUNTS, (*COUNTS,)
    ),
    "A/E": Reader(experience.AE_RATIO, GROUPS, TOTALS, (*TOTALS,)),
    "relative risk": Reader(
        lambda rows: experience.RELATIVE_RISK(rows, "band", "low"), GROUPS, TOTALS, (*TOTALS,)
    ),
    "credibility": Reader(lambda rows: graduation.CREDIBILITY(rows, "band"), GROUPS, TOTALS, (*TOTALS,)),
    "rating factors": Reader(lambda rows: graduation.MORTALITY_GLM(rows, "band"), GROUPS, TOTALS, (*TOTALS,)),
    "graduation": Reader(lambda rows: graduation.GRADUATE(rows, "gompertz"), by_age(), COUNTS, (*COUNTS,)),
    "members": Reader(
        lambda rows: experience.EXPOSURE(rows, DAY(2010, 1, 1), DAY(2019, 12, 31), None, "total"),
        MEMBERS,
        {"amount": "amount"},
        ("amount",),
        {
            "Left on": DAY(2011, 5, 1),
            "Col7": DAY(2011, 5, 1),
            "TermDate": 40664.0,
            "Fecha de baja": "2011-05-01",
            "Status": "Deceased",
            "Lapsed": "yes",
            "Number of lives": 3,
        },
    ),
    "patients": Reader(
        lambda rows: RELSURV_POHAR(rows, TABLE),
        patients(),
        {"time": "time", "age": "time"},
        ("dead",),
        {
            "Entry date": DAY(2010, 3, 1),
            "Date of death": DAY(2010, 3, 1),
            "Vital": "died",
            "Count": 2,
            "t0": 0.2,
        },
    ),
    "population": Reader(
        lambda rows: RELSURV_POHAR(patients(), rows),
        [
            ["age", "sex", "mx"],
            *([x, s, k * 1e-4 * 1.08**x] for s, k in (("M", 1), ("F", 0.6)) for x in range(50, 80)),
        ],
        {"mx": "share"},
    ),
    "health": Reader(
        health.SULLIVAN,
        [
            ["age", "deaths", "population", "prevalence"],
            *([65 + 5 * n, 90 * 2**n, 8000, 0.15 + 0.1 * n] for n in range(4)),
        ],
        {"deaths": "count", "population": "count", "prevalence": "share"},
        ("deaths", "population"),
    ),
    "year weights": Reader(
        lambda rows: list(coherent.read_year_weights(rows).items()),
        [["year", "weight"], [2020, 0], [2021, 0.25], [2022, 0.5]],
        {"weight": "share"},
    ),
    "relative survival": Reader(
        survival.read_relative_survival,
        [["time", "relative survival"], *([n, 0.9**n] for n in range(1, 25))],
        {"time": "time", "relative survival": "share"},
        free_form=True,
    ),
    "crude mortality": Reader(
        survival.read_crude_mortality,
        [["deaths"], [0.05], [0.08], [0.1]],
        {"deaths": "share"},
        free_form=True,
    ),
    "index": Reader(
        lambda rows: projection.read_index(rows)[0],
        [["year", "kt"], *([2000 + n, 3.5 - n] for n in range(6))],
        {"kt": "share"},
        free_form=True,
    ),
    "Lee-Carter parameters": Reader(
        lambda rows: fields_of(projection.read_fit(rows), "ax", "bx", "kt"),
        [["parameter", "index", "value"], ["ax", 65, -4], ["bx", 65, 0.6], ["kt", 2020, 1], ["kt", 2021, -1]],
        {"value": "share"},
        free_form=True,
    ),
    "Markov parameters": Reader(
        lambda rows: fields_of(heterogeneity.read_markov(rows), "ageing", "alpha", "beta"),
        [["parameter", "value"], ["lambda", 1.1], ["alpha", 5e-5], ["beta", 0.07]],
        {"value": "share"},
        free_form=True,
    ),
    "bands": Reader(
        lambda rows: [fields_of(band, "first", "last") for band in heterogeneity.read_bands(rows)],
        [["first", "last"], [11, 17], [18, 27]],
        {},
        free_form=True,
    ),
    "relational factors": Reader(
        lambda rows: fields_of(relational.read_relation("plt", rows), "ages", "parameters"),
        [["age", "factor"], [60, 1.2], [61, 1.1], [62, 1]],
        {"factor": "share"},
        free_form=True,
    ),
    "cash flows": Reader(
        lambda rows: reporting.CASH_FLOW_MEASURES(rows, 0.03),
        [["time", "amount"], *([n, 9000 - 700 * n] for n in range(1, 9))],
        {"time": "time", "amount": "count"},
        ("amount",),
        {"Expenses": 40},
    ),
    "capital": Reader(
        lambda rows: reporting.RISK_MARGIN(rows, 0.03),
        [["time", "scr"], *([n, 9000 - 700 * n] for n in range(8))],
        {"time": "time", "scr": "count"},
        ("scr",),
    ),
    "shocks": Reader(
        lambda rows: reporting.CURVE_SHOCK(CURVE, "down", None, rows),
        [["term", "up", "down"], [1, 0.7, 0.75], [5, 0.55, 0.46], [20, 0.26, 0.29]],
        {"term": "time", "up": "share", "down": "share"},
    ),
    **{
        name: Reader(read, CURVE, {"term": "time", "rate": "share"}, free_form=True)
        for name, read in {
            "liquid spot rates": lambda rows: reporting.SMITH_WILSON(rows, 0.033, "spot", 0.1),
            "liquid par rates": lambda rows: reporting.SMITH_WILSON(rows, 0.033, "par", 0.1),
            "curve to shock": lambda rows: reporting.CURVE_SHOCK(rows, "up"),
        }.items()
    },
    "Bases": Reader(
        lambda rows: [[b.name, b.male.name, b.interest] for b in read_bases(rows, "Bases", {}.get)],
        [
            ["Basis", "Male table", "Female table", "Interest"],
            ["Booked", "GKM95", "GKF95", 0.03],
            ["Combined", "GKF95", "GKF95", 0.02],
        ],
        {"Interest": "share"},
        telling={"Age setback": 3},
    ),
    "Ratings": Reader(
        lambda rows: [
            fields_of(r, "name", "multiplier", "age_shift")
            for r in read_ratings(rows, "Ratings", {}.get).values()
        ],
        [
            ["Rating", "Multiplier", "Age shift"],
            ["Smoker", 1.5, 12],
            ["Total disability", 2, None],
            ["All", 1.2, 24],
        ],
        {"Multiplier": "share", "Age shift": "time"},
        telling={"Loading": 0.25},
    ),
    "Assumptions": Reader(
        assumptions,
        [
            ["Label", "Value"],
            ["Valuation date", DAY(2024, 12, 31)],
            ["Retirement age", 66],
            ["Minimum monthly wage", 820],
        ],
        {},
        free_form=True,
    ),
}


def flat(value):
    if isinstance(value, list | tuple | np.ndarray):
        return [cell for part in value for cell in flat(part)]
    return [str(value) if isinstance(value, Exception) else value]


def outcome(reader, rows):
    """The figures, or None after an error or a warning."""
    with notices.collecting() as said:
        try:
            result = flat(reader.read([list(row) for row in rows]))
        except InputError:
            return None
    return None if any(notice.is_warning for notice in said) else result


def agree(first, second):
    return len(first) == len(second) and all(
        math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-9)
        if isinstance(a, float) and isinstance(b, float | int)
        else a == b
        for a, b in zip(first, second, strict=True)
    )


def clean_result(reader):
    clean = outcome(reader, reader.rows)
    assert clean is not None
    return clean


@pytest.mark.parametrize("name", READERS)
def test_harmless_decorations_give_the_clean_result_or_a_message(name):
    reader, read = READERS[name], 0
    clean = clean_result(reader)
    for seed in range(25):
        rows = Dressed(reader, random.Random(seed)).at_random()
        result = outcome(reader, rows)
        assert result is None or agree(result, clean), rows
        read += result is not None
    # A reader that refused everything would pass the rest. One with named columns refuses none of these.
    assert read >= (8 if reader.free_form else 25)


@pytest.mark.parametrize("name", [name for name, reader in READERS.items() if reader.measures])
def test_a_unit_is_applied_or_refused_wherever_it_is_stated(name):
    reader, dice = READERS[name], random.Random(1)
    clean = clean_result(reader)
    for column, measure in reader.measures.items():
        for words, factor in UNITS[measure]:
            for place in ("header", "row", "title", "footnote"):
                dressed = Dressed(reader, dice)
                dressed.unit(column, words, factor, place)
                # As it stands, and again among other decorations.
                for rows in (dressed.rows(), dressed.at_random()):
                    result = outcome(reader, rows)
                    assert result is None or agree(result, clean), rows


@pytest.mark.parametrize("name", [name for name, reader in READERS.items() if reader.telling])
def test_a_column_that_changes_the_meaning_is_a_message(name):
    reader, dice = READERS[name], random.Random(2)
    for header, value in reader.telling.items():
        for _ in range(3):
            dressed = Dressed(reader, dice)
            dressed.extra_column(header, value)
            assert outcome(reader, rows := dressed.at_random()) is None, rows


@pytest.mark.parametrize("name", [name for name, reader in READERS.items() if "deaths" in reader.sums])
@pytest.mark.parametrize("word", ["Cumulative", "Expected", "Amount of", "Rate of"])
def test_a_second_header_that_makes_deaths_something_else_is_a_message(name, word):
    dressed = Dressed(READERS[name], random.Random(3))
    dressed.above = [word if header == "deaths" else None for header in dressed.names]
    assert outcome(READERS[name], dressed.rows()) is None


@pytest.mark.parametrize("label", ["Retirement age (months)", "Minimum monthly wage (thousands)"])
def test_a_unit_on_a_label_of_assumptions_is_not_dropped(label):
    reader = READERS["Assumptions"]
    rows = [[label if label.startswith(name) else name, value] for name, value in reader.rows]
    result = outcome(reader, rows)
    assert result is None or not agree(result, clean_result(reader))
