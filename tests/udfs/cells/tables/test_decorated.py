"""Clean tables, curves, scales, multipliers and factors, decorated at random as people and publishers do.

A decoration that changes nothing gives the clean result. One that changes the meaning gives the result
for that meaning, or a refusal, or a warning: never the clean result in silence.
"""

import random
from dataclasses import dataclass

import numpy as np
import pytest

from lifesheet import InputError, notices
from lifesheet.cells.tables.adjustments import read_factor_table, read_multiplier, read_scale
from lifesheet.cells.tables.curves import read_interest
from lifesheet.cells.tables.mortality import read_mortality
from support.layouts import MALE, SPOT, turned

AGES = range(50, 91)


@dataclass
class Kind:
    header: list
    body: list
    read: object


def _curve(rows):
    curve = read_interest(rows)
    return np.append(curve.terms, curve.rates)


def _table(rows):
    table = read_mortality(rows)
    return np.append([table.first_age, table.first_year or 0], table.qx)


def _scale(rows):
    scale = read_scale(rows)
    return np.append([scale.first_age, scale.first_year or 0], scale.rates)


def _factors(rows):
    table = read_factor_table(rows, "Factors")
    return np.append(table.first_age, table.factors)


KINDS = {
    "table": Kind(["age", "qx"], [[x, MALE[x]] for x in AGES], _table),
    "grid": Kind(
        ["age", 2020, 2021, 2022], [[x, *(MALE[x] * 0.99**t for t in range(3))] for x in AGES], _table
    ),
    "curve": Kind(["term", "spot rate"], [[t, rate] for t, rate in enumerate(SPOT[:30], 1)], _curve),
    "scale": Kind(["age", "improvement"], [[x, (100 - x) / 2000] for x in AGES], _scale),
    "scale by year": Kind(["age", 2021, 2022], [[x, (100 - x) / 2000, 0.01] for x in AGES], _scale),
    "multiplier": Kind(
        ["age", "multiplier"],
        [[50, 0.7], [70, 0.85], [90, 1]],
        lambda rows: read_multiplier(rows, np.array(AGES)),
    ),
    "factors": Kind(["age", "factor"], [[x, (100 - x) / 3] for x in AGES], _factors),
}
TITLES = ["Simulated figures", "Annex 2", "Prepared for the year end", "Tabela de 2024", "Version 3, final"]
NOTES = ["Source: simulated", "Note: see the report.", "* provisional figures", "Fonte: simulação"]


def harmless(kind, generator):
    header, body = [list(kind.header)], [list(row) for row in kind.body]
    sometimes = lambda: generator.random() < 0.35  # noqa: E731
    width = len(header[0])
    if sometimes():
        header.append(["(years)", *[None] * (width - 1)])
    if sometimes():
        header.insert(0, [None, generator.choice(["Pensioners", "Basis A"]), *[None] * (width - 2)])
    if sometimes():
        body = [[str(row[0]), *(repr(cell).replace(".", ",") for cell in row[1:])] for row in body]
    if sometimes():
        total = ["Total", *(sum(row[at] for row in kind.body) for at in range(1, width))]
        body.insert(generator.choice([0, len(body) // 2, len(body)]), total)
    if sometimes():
        body.insert(generator.randrange(1, len(body)), [None] * width)
    if sometimes():
        name, cell = generator.choice([("Comment", "checked"), ("Source", "simulated"), ("Lives", 1200)])
        at = generator.choice([0, width] if isinstance(cell, str) else [width])
        named = next(row for row in header if row[0] == kind.header[0])
        header = [[*row[:at], name if row is named else None, *row[at:]] for row in header]
        body = [[*row[:at], cell if any(row) else None, *row[at:]] for row in body]
    rows = header + body
    if sometimes() and len(header) == 1:
        rows = turned(rows)
    return rows


def surrounded(rows, generator):
    titles = [[title] for title in generator.sample(TITLES, generator.randrange(3))]
    titles += [["Valuation year", 2024]] * (generator.random() < 0.2)
    notes = [[note] for note in generator.sample(NOTES, generator.randrange(3))]
    rows = [*titles, *[[]] * generator.randrange(2), *rows, *[[]] * generator.randrange(2), *notes]
    margin = [None] * generator.randrange(3)
    return [margin + row for row in rows]


@pytest.mark.parametrize("name", KINDS)
def test_what_changes_nothing_leaves_the_result(name):
    kind, generator = KINDS[name], random.Random(name)
    clean, refused = kind.read([kind.header, *kind.body]), []
    for _ in range(120):
        rows = surrounded(harmless(kind, generator), generator)
        try:
            assert kind.read(rows) == pytest.approx(clean, rel=1e-12), rows
        except InputError as error:
            refused.append((str(error), rows[:7]))
    assert len(refused) <= 6, refused[:3]


UNITS = {"%": 100, "(per cent)": 100, "per 1,000": 1e3, "‰": 1e3, "per 100 000": 1e5, "em %": 100}


def stated(text, rows, generator):
    """The text in a title, in a row above or under the header, or in a footnote."""
    header, *body = rows
    beside = [None, *[text] * (len(header) - 1)]
    places = [
        [[f"Figures {text}"], header, *body],
        [beside, header, *body],
        [header, beside, *body],
        [header, *body, [f"Note: figures {text}"]],
    ]
    if isinstance(header[1], str):
        places.append([[header[0], f"{header[1]} {text}"], *body])
    return generator.choice(places)


@pytest.mark.parametrize("name", KINDS)
def test_a_stated_unit_is_applied(name):
    kind, generator = KINDS[name], random.Random(name)
    clean = kind.read([kind.header, *kind.body])
    for _ in range(40):
        unit, size = generator.choice(list(UNITS.items()))
        scaled = [[row[0], *(size * cell for cell in row[1:])] for row in kind.body]
        rows = surrounded(stated(unit, [kind.header, *scaled], generator), generator)
        assert kind.read(rows) == pytest.approx(clean, rel=1e-12), rows[:7]


MEANINGS = {
    "table": ["central death rates", "probability of surviving"],
    "grid": ["by year of birth", "cohort", "central death rates"],
    "curve": ["forward", "continuously compounded", "par yield", "discount factors"],
    "scale by year": ["by year of birth"],
    "factors": ["monthly"],
}


@pytest.mark.parametrize("name", KINDS)
def test_what_changes_the_meaning_never_leaves_the_result_in_silence(name):
    kind, generator = KINDS[name], random.Random(name)
    clean = kind.read([kind.header, *kind.body])
    header = [kind.header[0], *("value" if isinstance(cell, str) else cell for cell in kind.header[1:])]
    for _ in range(80):
        text = generator.choice([*UNITS, *MEANINGS.get(name, []) * 3, "twice", "months"])
        if text == "twice":
            rows = [header + header[1:], *([*row, *(0.9 * cell for cell in row[1:])] for row in kind.body)]
        elif text == "months":
            rows = [[f"{header[0]} (months)", *header[1:]], *kind.body]
        else:
            rows = stated(text, [header, *kind.body], generator)
        with notices.collecting() as said:
            try:
                result = kind.read(surrounded(rows, generator))
            except InputError:
                continue
        is_as_it_was = result.shape == clean.shape and np.allclose(result, clean, rtol=1e-9, atol=0)
        assert not is_as_it_was or any(notice.is_warning for notice in said), (text, rows[:3], rows[-1])


@pytest.mark.parametrize("header", [["age", "qx"], ["qx", 2020, 2021], ["term", "rate"]])
def test_a_bare_range_is_read_as_it_would_be_under_a_title(header):
    generator, read = random.Random(1), _curve if "term" in header else _table

    def outcome(rows):
        with notices.collecting() as said:
            try:
                return read(rows).tolist(), said
            except InputError as error:
                return str(error)

    for _ in range(60):
        body = [[x, *[MALE[x]] * (len(header) - 1)] for x in range(60, 75)]
        cell = generator.choice([0, 1, 0.5, 61, 1.5, -0.01, None, "0.02", True, float("nan"), 0.012])
        generator.choice([body[0], body[7], body[-1]])[generator.randrange(len(header))] = cell
        assert outcome([header, *body]) == outcome([["Simulated"], header, *body])
