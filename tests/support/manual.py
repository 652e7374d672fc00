"""The formulas printed in the README and the manual, and the simulated ranges that they may refer to."""

import datetime
import math
import re
from dataclasses import dataclass

from lifesheet.worksheet import TABLE_IMPROVE, declared_functions
from lifesheet.worksheet.declaration import Sample
from lifesheet_addin.spreadsheet.reference import reference_page
from lifesheet_workbooks.examples.impaired import simulated_patients
from lifesheet_workbooks.examples.widows_data import simulated_members
from support.reference import ROOT

_SPAN = re.compile(r"`([^`\n]+)`")
_FORMULA = re.compile(r"=[^=\s].*\(.*\).*")


@dataclass(frozen=True)
class Printed:
    """`name` is what later formulas of the page call its result. With `shows_error`, the page prints one."""

    place: str
    formula: str
    name: str | None
    shows_error: bool


def pages():
    """The text of each page by its path. The reference is taken as it would be generated now."""
    paths = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    return {
        path.relative_to(ROOT).as_posix(): reference_page()
        if path.name == "functions.md"
        else path.read_text(encoding="utf-8")
        for path in paths
    }


def printed_in(page, text):
    """A formula starts with = and has brackets. It is a code span, or a line of a block of code."""
    found = []
    for number, line in enumerate(text.splitlines(), 1):
        named = re.search(r"\bnamed? `(\w+)`", line)
        for span in _SPAN.findall(line) or [line.strip()]:
            if _FORMULA.fullmatch(span):
                formula = span.replace(r"\|", "|")
                found.append(Printed(f"{page}:{number}", formula, named and named[1], "`#VALUE!`" in line))
    return found


def _deaths():
    def row(year, age):
        trend = -0.02 * (year - 2000) + 0.01 * math.sin(year * (1 + age / 50))
        return [year, age, round(1e5 * (0.0004 + 2e-5 * math.exp(0.1 * age)) * math.exp(trend)), 1e5]

    return [
        ["year", "age", "deaths", "exposure"],
        *(row(y, a) for y in range(1995, 2026) for a in range(101)),
    ]


def _members():
    """Old enough for every ten years of age to have deaths."""
    header, *rows = simulated_members(5000)
    return [header, *(row for row in rows if 1923 <= row[2].year <= 1954)]


def ranges():
    """What gives the rows of each name."""
    samples = {
        value.name: value.rows
        for function in declared_functions().values()
        for example in function.examples
        for value in example.arguments
        if isinstance(value, Sample)
    }
    return samples | {
        "Deaths": _deaths,
        "Cohort_Deaths": lambda: [
            row[1:] for row in _deaths() if row[0] == "year" or (row[0] == 2000 and row[1] > 49)
        ],
        "Deaths_Data": _deaths,
        "Forecast": lambda: TABLE_IMPROVE("PNFL00", 0.015, 2025, 60),
        "Members": _members,
        "Patients": lambda: simulated_patients()[:600],
        "Population": lambda: [["TD 88/90", "TV 88/90"]],
    }


def cells_of_a_new_sheet():
    """For references such as A1:A3 and B2:B5000: ages in A and B, and one bad age in A2."""
    return [[65, "Age"], [200, 70], [65.5, 71], *([None, 50 + row % 40] for row in range(4, 5001))]


def as_cell(value):
    is_date = isinstance(value, datetime.date)
    return float(value.toordinal() - datetime.date(1899, 12, 30).toordinal()) if is_date else value
