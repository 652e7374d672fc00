"""Figures that the law changes every year: the workbook's ranges of minimum wages and retirement ages."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from lifesheet.cells.layout.labelled_values import Entry
from lifesheet.cells.layout.series import RangeError
from lifesheet.cells.tables.named_ranges import Resolver, named_range
from lifesheet.cells.values.cell import Rows, is_blank, label_key, plain_text, shown
from lifesheet.cells.values.numbers import looks_numeric, read_amounts, read_small_numbers
from lifesheet.errors import InputError
from lifesheet.notices import warn
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.listing import Beneficiary, Listing
from lifesheet.reserving.portugal.factors import has_uplift

_YEAR = re.compile(r"(19|20|21)\d\d")
_YEARS_AND_MONTHS = re.compile(
    r"(\d{1,3})\s*(?:y|yrs?|years?|a|anos)[\s,]*(?:and|e)?\s*(?:(\d{1,2})\s*(?:m|months?|m[eê]s|meses))?",
    re.IGNORECASE,
)


def written_age(cell: Any) -> float | None:
    """An age such as 66y9m, or "66 anos e 9 meses"; None for any other cell."""
    match = _YEARS_AND_MONTHS.fullmatch(plain_text(cell))
    return int(match[1]) + int(match[2] or 0) / 12 if match and int(match[2] or 0) < 12 else None


def read_age(entry: Entry) -> float:
    return written_age(entry.value) or float(entry.read(read_small_numbers))


def _age_words(age: float) -> str:
    years, months = divmod(round(12 * age), 12)
    return f"{years}y{months}m" if months else str(years)


@dataclass(frozen=True)
class Yearly:
    """A range of years and figures. Its column is the one whose header has a `clue`, or else the next."""

    names: tuple[str, ...]
    noun: str
    clues: tuple[str, ...]
    figure: Callable[[Entry], float]
    largest: float
    words: Callable[[float], str]

    def read(self, rows: Rows, name: str) -> dict[int, float]:
        """Titles, a column of sources and years without a figure are allowed."""
        is_year = [[bool(_YEAR.fullmatch(plain_text(cell))) for cell in row] for row in rows]
        top = next((number for number, found in enumerate(is_year) if any(found)), len(rows))
        if top == len(rows):
            if any(looks_numeric(cell) for row in rows for cell in row):
                raise InputError(f"{name} has no years. Give two columns: year and {self.noun}.")
            return {}
        left, headers = is_year[top].index(True), map(label_key, rows[top - 1] if top else ())
        headed = (at for at, text in enumerate(headers) if any(clue in text for clue in self.clues))
        column = next((at for at in headed if at > left), left + 1)
        figures: dict[int, float] = {}
        for number, row in enumerate(rows[top:], top):
            cell = row[column] if column < len(row) else None
            if is_blank(cell):
                continue
            if not is_year[number][left]:
                raise RangeError(
                    f"{name} has {shown(row[left])} for a year. Write all four digits.", number, left
                )
            year = int(plain_text(row[left]))
            if year in figures:
                raise RangeError(f"{name} has {year} twice. Give one {self.noun} a year.", number, left)
            try:
                figures[year] = self.figure(Entry(f"the {self.noun} of {year}", cell, ""))
                if not 0 < figures[year] <= self.largest:
                    raise InputError(f"the {self.noun} of {year}, {shown(cell)}, cannot be used. Correct it.")
            except InputError as error:
                raise RangeError(str(error), number, column) from None
        return figures

    def named(self, entry: Entry, resolve: Resolver | None) -> dict[int, float]:
        found = named_range(entry.value, entry.label, resolve)
        if figures := found.read(self.read):
            return figures
        raise InputError(f"{found.name} has no {self.noun} for any year. Fill it in, or clear {entry.label}.")

    def carried(self, resolve: Resolver | None) -> dict[int, float]:
        """The workbook's range of the usual name, which no label need name. A fault in it stops nothing."""
        try:
            found = next(filter(None, map(resolve, self.names)), None) if resolve else None
            return found.read(self.read) if found else {}
        except InputError as error:
            warn(f"The {self.noun} could not be checked. {error}")
            return {}

    def judge(
        self, used: float | None, by_year: Mapping[int, float], assumed: Assumptions, cell: str
    ) -> None:
        """At a year end, the coming year's figure is as good as the closing year's."""
        year = assumed.valuation_date.year
        belonging = [by_year[each] for each in (year, assumed.start_date.year) if each in by_year]
        if by_year and not belonging:
            warn(f"{self.names[0]} has no {self.noun} for {year}, the valuation's year. Add it.", cell)
        elif belonging and used and self.words(used) not in map(self.words, belonging):
            warn(
                f"The {self.noun} used is {self.words(used)}, but {self.names[0]} has "
                f"{self.words(belonging[0])} for this valuation's date. Correct one.",
                cell,
            )


WAGES = Yearly(
    ("Minimum wages", "Salários mínimos"),
    "minimum wage",
    ("wage", "salario", "rmmg"),
    lambda entry: float(entry.read(read_amounts)),
    math.inf,
    "{:,.2f}".format,
)
RETIREMENT_AGES = Yearly(
    ("Retirement ages", "Idades de reforma"),
    "retirement age",
    ("retire", "reforma"),
    read_age,
    100,
    _age_words,
)


def warn_of_stale_figures(
    assumed: Assumptions, listing: Listing, resolve: Resolver | None, wage_cell: str, age_cell: str
) -> None:
    """Only where the listing has pensions that the figure bears on."""
    kinds = listing.beneficiary
    if (assumed.minimum_wage or assumed.minimum_wages) and (kinds != Beneficiary.PENSIONER).any():
        WAGES.judge(assumed.minimum_wage, assumed.minimum_wages or WAGES.carried(resolve), assumed, wage_cell)
    if assumed.uplift != 1 and has_uplift(kinds).any():
        used = None if assumed.retirement_ages else assumed.retirement_age
        RETIREMENT_AGES.judge(
            used, assumed.retirement_ages or RETIREMENT_AGES.carried(resolve), assumed, age_cell
        )
