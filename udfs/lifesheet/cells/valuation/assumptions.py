"""The Assumptions sheet, or a range like it: labels with their values."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from lifesheet.cells.layout.labelled_values import Entry, read_entries
from lifesheet.cells.layout.rows import is_words
from lifesheet.cells.tables.named_ranges import (
    Resolver,
    at_cell,
    named_interest,
    named_range,
    named_table,
    read_factor_table,
)
from lifesheet.cells.valuation.legal_figures import RETIREMENT_AGES, WAGES, read_age, written_age
from lifesheet.cells.valuation.longevity import LONGEVITY_LABELS
from lifesheet.cells.valuation.pension_terms import TERM_SPELLINGS, read_term
from lifesheet.cells.valuation.stated_settings import SETTING_LABELS, read_settings
from lifesheet.cells.valuation.year_end import YEAR_END_LABELS
from lifesheet.cells.values.cell import Rows, as_rows, column_letters, label_key, plain_text, shown
from lifesheet.cells.values.columns import read_dates
from lifesheet.cells.values.dates import month_number
from lifesheet.cells.values.numbers import read_amounts, read_small_numbers
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import AssumptionError, Assumptions
from lifesheet.reserving.listing import Beneficiary, Finding
from lifesheet.version import VALUATION_FORMAT

LABELS = {
    "valuation_date": "Valuation date",
    "minimum_wage": "Minimum monthly wage",
    "age_basis": "Age basis",
    "method": "Method",
    "payments_per_year": "Payments per year",
    "extra_payment_months": "Extra payment months",
    "retirement_age": "Retirement age",
    "uplift": "Uplift at retirement",
    "orphan_age": "Orphan age limit",
    "redemption_table": "Redemption table",
    "redemption_interest": "Redemption interest",
    "redemption_disability": "Redemption disability",
    "redemption_wages": "Redemption wages",
    "redemption_factors": "Redemption factors",
    "fat_rate": "FAT rate",
    "first_year_factor": "Bereavement first year factor",
    "minimum_wages": WAGES.names[0],
    "retirement_ages": RETIREMENT_AGES.names[0],
    **{name: spellings[0] for name, spellings in TERM_SPELLINGS.items()},
}
"""The label of each field of `Assumptions`. `Redemption factors` is followed by a type of beneficiary."""

FORMAT_LABEL = "Lifesheet format"


_OTHER_SPELLINGS = {
    "valuation_date": ("Date of valuation", "Data de avaliação", "Data da avaliação"),
    "minimum_wage": (
        "Minimum wage",
        "Monthly minimum wage",
        "Salário mínimo",
        "Salário mínimo mensal",
        "RMMG",
    ),
    "age_basis": ("Age definition", "Base de idade"),
    "method": ("Método",),
    "payments_per_year": ("Payments a year", "Payment frequency", "Frequency", "Pagamentos por ano"),
    "extra_payment_months": ("Extra months", "Meses dos subsídios"),
    "retirement_age": ("Idade de reforma", "Idade da reforma"),
    "uplift": ("Uplift", "Retirement uplift", "Aumento na reforma"),
    "orphan_age": ("Orphan age", "Idade limite dos órfãos"),
    "redemption_table": ("Redemption mortality", "Tábua de remição"),
    "redemption_interest": ("Redemption rate", "Redemption interest rate", "Taxa de remição"),
    "redemption_disability": ("Incapacidade de remição",),
    "redemption_wages": ("Salários de remição",),
    "fat_rate": ("FAT", "FAT levy", "Taxa FAT", "Taxa do FAT"),
    "first_year_factor": ("First year factor", "Bereavement factor"),
    "minimum_wages": WAGES.names[1:],
    "retirement_ages": RETIREMENT_AGES.names[1:],
    **{name: spellings[1:] for name, spellings in TERM_SPELLINGS.items()},
}
_FACTOR_LABELS = {
    kind: f"{LABELS['redemption_factors']} {kind.label}"
    for kind in (Beneficiary.VICTIM, Beneficiary.SPOUSE, Beneficiary.PARENT)
}
_FIELD_LABELS = {name: label for name, label in LABELS.items() if name != "redemption_factors"}
_KNOWN: dict[str, Sequence[str]] = {
    **{label: _OTHER_SPELLINGS.get(name, ()) for name, label in _FIELD_LABELS.items()},
    **dict.fromkeys((*_FACTOR_LABELS.values(), *LONGEVITY_LABELS, FORMAT_LABEL), ()),
    **SETTING_LABELS,
    **YEAR_END_LABELS,
}
_AGE_BASES = {
    **dict.fromkeys(("nearestbirthday", "agenearestbirthday", "agenearest", "nearestage", "anb"), "nearest"),
    **dict.fromkeys(("lastbirthday", "agelastbirthday", "agelast", "alb"), "last"),
    "completedmonths": "months",
}
_VALUATION_YEARS = range(1920, 2200)


@dataclass(frozen=True)
class Stated:
    """What the labels state, and what deserves a look. `entries` holds every label that has a value."""

    assumptions: Assumptions
    settings: Settings
    notes: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()
    entries: Mapping[str, Entry] = field(default_factory=dict)


def read_assumptions(
    rows: object,
    sheet: str,
    resolve: Resolver | None = None,
    valuation_date: datetime.date | None = None,
    *,
    dates_from_1904: bool | None = None,
) -> Stated:
    """The assumptions and reading settings of label and value rows, which may be None.

    `resolve` finds the workbook's range of a name. A `valuation_date` given here need not be in the rows.
    """
    grid = [[*row, None] for row in as_rows(rows)]
    # A later format may have labels that this release would refuse as misspelt.
    for row in grid:
        for label, value in pairwise(row):
            if isinstance(label, str) and label_key(label) == label_key(FORMAT_LABEL):
                require_format(value, sheet)
    entries, warnings = read_entries(grid, sheet, _KNOWN)
    settings = read_settings(entries)
    own = replace(settings, dates_from_1904=dates_from_1904)
    one, by_year = (entries.get(LABELS[name]) for name in ("retirement_age", "retirement_ages"))
    if one and by_year:
        raise InputError(
            f"{one.cell}: {one.label} is given, and {by_year.label} too ({by_year.cell}). Clear one."
        )
    given: dict[str, Any] = {}
    for name, label in _FIELD_LABELS.items():
        if entry := entries.get(label):
            with at_cell(entry.cell):
                if name == "retirement_age" and is_words(entry.value) and not written_age(entry.value):
                    given["retirement_ages"] = RETIREMENT_AGES.named(entry, resolve)
                else:
                    given[name] = _value(name, entry, own, resolve)
    given["redemption_factors"] = {}
    for kind, label in _FACTOR_LABELS.items():
        if entry := entries.get(label):
            with at_cell(entry.cell):
                given["redemption_factors"][kind] = named_range(entry.value, label, resolve).read(
                    read_factor_table
                )
    date = given.setdefault("valuation_date", valuation_date)
    if date is None:
        raise InputError(f"{sheet} has no valuation date. {_how_to_date(grid)}")
    if valuation_date not in (None, date):
        cell = entries[LABELS["valuation_date"]].cell
        raise InputError(
            f"{cell}: Valuation date {date} differs from the date given, {valuation_date}. Remove one."
        )
    try:
        assumptions = Assumptions(**given)
    except AssumptionError as error:
        entry = entries.get(LABELS.get(error.name, ""))
        raise AssumptionError(error.name, f"{entry.cell if entry else sheet}: {error}") from None
    settings = replace(settings, latest_date=date, payments_per_year=assumptions.payments_per_year)
    return Stated(assumptions, settings, (), tuple(warnings), entries)


def require_format(version: object, where: str) -> None:
    """Refuse a workbook of a later format than this release reads. A blank is format 1."""
    text = plain_text(version) or "1"
    if not re.fullmatch(r"[1-9][0-9]{0,8}(\.0*)?", text):
        raise InputError(
            f"{where}: {FORMAT_LABEL} {shown(version)} is not a version. Write {VALUATION_FORMAT}."
        )
    if float(text) > VALUATION_FORMAT:
        raise InputError(
            f"{where} is in Lifesheet format {float(text):g}, and this release reads up to format "
            f"{VALUATION_FORMAT}. Upgrade Lifesheet."
        )


def _value(name: str, entry: Entry, settings: Settings, resolve: Resolver | None) -> Any:
    if name in TERM_SPELLINGS:
        return read_term(name, entry, settings)
    match name:
        case "minimum_wages":
            return WAGES.named(entry, resolve)
        case "retirement_ages":
            return RETIREMENT_AGES.named(entry, resolve)
        case "retirement_age" | "orphan_age":
            return read_age(entry)
        case "valuation_date":
            return _valuation_date(entry, settings)
        case "minimum_wage":
            return entry.read(read_amounts, settings)
        case "age_basis" | "method":
            text = entry.text()
            return _AGE_BASES.get(label_key(text), text)
        case "extra_payment_months":
            return _months(entry)
        case "redemption_table":
            return named_table(entry.value, entry.label, resolve)
        case "redemption_interest":
            return named_interest(entry.value, entry.label, resolve)
        case "payments_per_year":
            return entry.whole_number()
        case "uplift" if isinstance(entry.value, datetime.date):
            raise InputError(f"{entry.label} is a date: the spreadsheet took a ratio for one. Type =4/3.")
    return entry.read(read_small_numbers)


def _valuation_date(entry: Entry, settings: Settings) -> datetime.date:
    # A two-digit year is of this century, unless that is far ahead.
    horizon = replace(settings, latest_date=datetime.date(datetime.date.today().year + 20, 12, 31))
    date: datetime.date = entry.read(
        read_dates, horizon, 'Enter it as a date, or add "Date order" with DMY or MDY.'
    )
    if date.year not in _VALUATION_YEARS:
        raise InputError(f"{entry.label} {shown(entry.value)} is in the year {date.year}. Correct it.")
    return date


def _months(entry: Entry) -> tuple[int, ...]:
    """From "6, 11" or "June and November". A spreadsheet with decimal commas stores 6,11 as a number."""
    text = entry.text()
    words = [word for word in re.findall(r"[^\W_]+", text) if word.casefold() not in ("and", "e")]
    months = tuple(
        int(word) if word.isdecimal() and len(word) < 3 else month_number(word) or 0 for word in words
    )
    lost_zero = isinstance(entry.value, float) and words[1:] == ["1"]
    if len(months) != 2 or not all(1 <= month <= 12 for month in months) or lost_zero:
        raise InputError(
            f'{entry.label} {shown(entry.value)} is not two months. Write them as "June, November".'
        )
    return months


def _how_to_date(grid: Rows) -> str:
    for number, row in enumerate(grid, 1):
        for at, cell in enumerate(row):
            if isinstance(cell, str) and label_key(cell) == label_key(LABELS["valuation_date"]):
                return f"Enter it beside the label in {column_letters(at)}{number}."
    return 'Write "Valuation date" in a cell, and the date beside it.'
