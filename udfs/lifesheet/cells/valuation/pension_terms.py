"""The labels of Assumptions that give every pension a term, or set how one is valued."""

import calendar
import datetime
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lifesheet.cells.layout.labelled_values import Entry
from lifesheet.cells.values.cell import label_key, plain_text, shown
from lifesheet.cells.values.columns import read_dates, read_flags
from lifesheet.cells.values.dates import month_number
from lifesheet.cells.values.numbers import looks_numeric, read_small_numbers
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError

TERM_SPELLINGS = {
    "pension_start": ("Start date", "Data de início"),
    "pension_end": ("End date", "Data de fim"),
    "guarantee": ("Guarantee years", "Guarantee period", "Anos de garantia", "Período de garantia"),
    "arrears": ("Payment timing", "Momento do pagamento"),
    "increase_month": ("Increase month", "Escalation month", "Mês de atualização", "Mês de actualização"),
    "escalation": ("Escalation", "Escalation rate", "Atualização", "Actualização", "Taxa de atualização"),
    "proportion_married": ("Proportion married", "Percentage married", "Proporção de casados"),
    "spouse_age_difference": ("Spouse age difference", "Age difference", "Diferença de idades"),
    "group": ("Group", "Grupo"),
    "fat_share": ("FAT share", "Quota do FAT", "Parte do FAT"),
    "revisable": ("Revisable", "Sujeita a revisão", "Revisível"),
    "interpolate_years": ("Interpolate years", "Interpolar anos"),
    "fat_assistance_base": ("FAT assistance base", "Base FAT da assistência", "Base do FAT da assistência"),
    "remarriage_lump_sum": ("Remarriage lump sum", "Capital por novo casamento"),
    "currency": ("Currency", "Moeda"),
}
"""For each field of `Assumptions`, its label and then its other spellings."""

_TIMINGS = {
    **dict.fromkeys(("advance", "inadvance", "antecipado", "antecipada"), False),
    **dict.fromkeys(("arrears", "inarrears", "postecipado", "postecipada"), True),
}
_FAT_BASES = {"provisao": "provision", "provisaomatematica": "provision", "capitalderemicao": "capital"}
# A pension may start or end this long after the valuation, which decides a two-digit year.
_YEARS_AHEAD = 50


def read_term(name: str, entry: Entry, settings: Settings) -> Any:
    match name:
        case "pension_start" | "pension_end":
            latest = datetime.date(datetime.date.today().year + _YEARS_AHEAD, 12, 31)
            remedy = 'Enter it as a date, or add "Date order" with DMY or MDY.'
            return entry.read(read_dates, replace(settings, latest_date=latest), remedy)
        case "arrears":
            if (timing := _TIMINGS.get(label_key(entry.text()))) is None:
                raise InputError(
                    f"{entry.label} {shown(entry.value)} is not known. Write advance or arrears."
                )
            return timing
        case "increase_month":
            return read_month(entry)
        case "escalation" if isinstance(entry.value, str) and not looks_numeric(entry.value):
            return entry.text()
        case "revisable" | "interpolate_years":
            return entry.read(lambda cells, _: read_flags(cells))
        case "fat_assistance_base":
            return _FAT_BASES.get(label_key(entry.text()), entry.text())
        case "group":
            return entry.text()
        case "currency":
            return plain_text(entry.value)
    return entry.read(read_small_numbers)


def read_month(entry: Entry) -> int:
    """By its number or its name, or a date in it."""
    if isinstance(entry.value, datetime.date):
        return entry.value.month
    month = entry.whole_number() if looks_numeric(entry.value) else month_number(entry.text())
    if month is None or not 1 <= month <= 12:
        raise InputError(f"{entry.label} {shown(entry.value)} is not a month. Write its name, or 1 to 12.")
    return month


def term_words(name: str, value: Any) -> Any:
    """A stated value as a report shows it."""
    if name == "arrears":
        return "arrears" if value else "advance"
    if name == "increase_month":
        return calendar.month_name[value]
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return "; ".join(f"{year}: {figure:g}" for year, figure in sorted(value.items()))
    return str(value) if isinstance(value, datetime.date) else value
