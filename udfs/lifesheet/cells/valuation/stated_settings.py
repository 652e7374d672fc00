"""The labels of Assumptions that say how to read the listing."""

import re
from collections.abc import Mapping
from typing import TypeVar

from lifesheet.cells.layout.labelled_values import Entry
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.values.cell import error_fault, is_error, label_key, plain_text, shown
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.words import word_key
from lifesheet.errors import InputError

_T = TypeVar("_T")

_UNITS = {name: f"{field.label} unit" for name, field in FIELDS.items() if field.kind == "share"}
_HEADERS = {name: f"{field.label} column" for name, field in FIELDS.items()}
_WORDS = {name: f"{FIELDS[name].label} values" for name in ("beneficiary", "female", "lifelong", "status")}

SETTING_LABELS: dict[str, tuple[str, ...]] = {
    "Date order": ("Date format", "Ordem das datas", "Formato das datas"),
    "Decimal mark": ("Decimal separator", "Separador decimal"),
    "Date system": (),
    "Listing sheet": ("Listing sheets",),
    "Listing amounts unit": (),
    "Listing pension period": (),
    "Ignore columns": ("Ignore column", "Ignorar colunas"),
    "Ignore sheets": ("Ignore sheet", "Ignorar folhas"),
    **dict.fromkeys((*_UNITS.values(), *_HEADERS.values(), *_WORDS.values()), ()),
}
_INFER = ("auto", "automatic", "infer", "inferred", "detect")
_ORDERS = {
    "dmy": "dmy, day first, dd/mm/yyyy, dd/mm/yy, day month year, dma, dd/mm/aaaa",
    "mdy": "mdy, month first, mm/dd/yyyy, mm/dd/yy, month day year, mda, mm/dd/aaaa",
    "ymd": "ymd, year first, yyyy-mm-dd, yy-mm-dd, year month day, iso, amd, aaaa-mm-dd",
}
_MARKS = {
    ".": "., point, dot, full stop, period, decimal point, ponto",
    ",": ",, comma, decimal comma, vírgula",
}
_PERCENTAGES = {True: "%, percent, per cent, percentage, percentagem", False: "fraction, proportion, fração"}
_AMOUNT_UNITS = {
    1.0: "units, ones, 1, unidades",
    1e3: "thousands, 1000, milhares",
    1e6: "millions, milhões",
    0.01: "cents, pence, cêntimos",
}
_PERIODS = {
    1.0: "year, annual, yearly, ano, anual",
    2.0: "half-year, half-yearly, semestre, semestral",
    4.0: "quarter, quarterly, trimestre, trimestral",
    12.0: "month, monthly, mês, mensal",
    13.0: "four weeks, four-weekly, 4 weeks, 4-weekly",
    24.0: "half-month, semi-monthly",
    26.0: "fortnight, fortnightly",
    52.0: "week, weekly, semana, semanal",
}
_EXAMPLES = {
    "beneficiary": "1 = victim; 2 = orphan",
    "female": "1 = male; 2 = female",
    "lifelong": "V = yes; T = no",
    "status": "A = in payment; D = dead; X = ended",
}


def read_settings(entries: Mapping[str, Entry]) -> Settings:
    """The settings among the entries."""
    given = {label: entry for label, entry in entries.items() if label in SETTING_LABELS}
    for entry in given.values():
        if is_error(entry.value):
            raise InputError(f"{entry.cell}: {entry.label} {error_fault(entry.value)}. Correct it.")
    given = {label: entry for label, entry in given.items() if label_key(entry.value) not in _INFER}

    def choice(label: str, choices: Mapping[_T, str], remedy: str) -> _T | None:
        if label not in given:
            return None
        entry = given[label]
        for meaning, words in choices.items():
            if word_key(entry.value) in map(word_key, words.split(", ")):
                return meaning
        raise InputError(f"{entry.cell}: {label} {shown(entry.value)} is not known. Write {remedy}.")

    def text(label: str) -> str:
        return plain_text(given[label].value) if label in given else ""

    return Settings(
        date_order=choice("Date order", _ORDERS, "DMY, MDY or YMD"),
        decimal_mark=choice("Decimal mark", _MARKS, "point or comma"),
        dates_from_1904=choice("Date system", {False: "1900", True: "1904"}, "1900 or 1904"),
        percentages={
            name: bool(choice(label, _PERCENTAGES, "percent or fraction"))
            for name, label in _UNITS.items()
            if label in given
        },
        headers=_headers({name: given[label] for name, label in _HEADERS.items() if label in given}),
        words={name: _own_words(name, given[label]) for name, label in _WORDS.items() if label in given},
        listing_sheet=text("Listing sheet") or None,
        amount_unit=choice("Listing amounts unit", _AMOUNT_UNITS, "units, thousands, millions or cents"),
        pension_period=choice(
            "Listing pension period",
            _PERIODS,
            "year, half-year, quarter, month, four weeks, half-month, fortnight or week",
        ),
        ignored_columns=text("Ignore columns"),
        ignored_sheets=text("Ignore sheets"),
        labels=frozenset(entries),
    )


def _headers(entries: Mapping[str, Entry]) -> dict[str, str]:
    seen: dict[str, Entry] = {}
    for entry in entries.values():
        if (other := seen.setdefault(label_key(entry.value), entry)) is not entry:
            raise InputError(
                f"{entry.cell}: {entry.label} and {other.label} both name {shown(entry.value)}. Correct one."
            )
    return {name: plain_text(entry.value) for name, entry in entries.items()}


def _own_words(name: str, entry: Entry) -> dict[str, int]:
    """From "1 = victim; 2, 3 = orphan"."""
    standard = {"m": 0} if name == "female" else {}
    standard |= FIELDS[name].words or {}
    words: dict[str, int] = {}
    # A comma ends a pair when it follows the meaning, as in "1 = victim, 2 = orphan".
    text = re.sub(r"(=[^=,;\n]*),", r"\1;", plain_text(entry.value))
    for pair in re.split(r"[;\n]", text):
        own, _, meaning = pair.partition("=")
        keys = [word_key(word) for word in own.split(",")]
        if not pair.strip():
            continue
        value = standard.get(word_key(meaning))
        if value is None or not all(keys) or any(words.setdefault(key, value) != value for key in keys):
            raise InputError(
                f"{entry.cell}: {entry.label} has {shown(pair.strip())}. Give each of your words one "
                f'standard meaning, as in "{_EXAMPLES[name]}".'
            )
    return words
