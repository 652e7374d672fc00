"""The unit that a heading or title states: %, per 100,000, months, a month, thousands."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from lifesheet.cells.values.cell import plain_text
from lifesheet.cells.values.spelling import folded

Kind = Literal["share", "time", "period", "multiple"]


@dataclass(frozen=True)
class Unit:
    """A number times `factor` is a fraction (share), years (time), a year's amount (period) or ones."""

    kind: Kind
    factor: float
    name: str


_PER = r"(?:\b(?:per|por|pour|pro|je|p\.|par)(?: cada)? ?|/ ?|(?<![a-z])x ?|[*\u00d7] ?)"
_A = r"(?:\b(?:per|por|par|pro|a|ao|al)\b|/) ?"
_MONEY = r"(?:[€£$]|(?:eur|euros?|gbp|usd|chf|brl|reais)\b)"
# Alone, "pm" may be a time of day or a provisão matemática.
_AFTER_AMOUNT = "|".join(
    f"(?<={word}{gap})" for word in ("pension", "amount", "benefit", "[€£$]") for gap in (" ", r" \(")
)
_END = r"(?![0-9]|[., ][0-9]{3})"
# "Less 10 basis points" and "at 2.3 percent" are quantities. A year before a unit is not one.
_NO_QUANTITY = r"(?:(?<![0-9])(?<![0-9][ -])|(?<=[0-9]{4} )|(?<=-[0-9]{2} ))"


def _per(digits: str, power: int, words: str) -> str:
    # Folding makes a raised digit an ordinary one.
    number = rf"(?:{digits}|10\^?[-\u2212]?{power})"
    before_rate = rf"(?<![0-9.,]){number} ?[*\u00d7\u00b7x.]? ?[qm](?:[xy]|\([xy]\)|\[x\]|_x)?(?![a-z])"
    return rf"{_PER}(?:{digits}{_END}|10(?:\^-?|[-\u2212]){power}|(?:{words})\b)|{before_rate}"


# The first that matches, of each kind, is the unit.
_SPELLINGS: tuple[tuple[Kind, float, str, str], ...] = (
    ("share", 1e-6, "per million", _per("1[., ]?000[., ]?000", 6, "million")),
    (
        "share",
        1e-5,
        "per 100,000",
        _per("100[., ]?000", 5, "100k|(?:a |one )?hundred thousand|(?:cem|cien) mil|cent mille"),
    ),
    ("share", 1e-4, "per 10,000", _per("10[., ]?000", 4, "ten thousand|(?:dez|diez) mil|dix mille")),
    (
        "share",
        1e-4,
        "basis points",
        rf"{_NO_QUANTITY}\b(?:bps?\b|(?<=\()p\.?b\.?(?=\))|basis ?p\w+|p[ou]\w+t[os]+ (?:de )?bas\w+)|‱",
    ),
    (
        "share",
        1e-3,
        "per 1,000",
        _per("1[., ]?000", 3, "mill?e?|thousand|tausend")
        + r"|‰|%[0o]\b|(?:\b[0o]|°)/[0o]{2}\b|\bv\. ?t\.|al millar",
    ),
    ("share", 1e-2, "per cent", _per("100", 2, "hundred") + r"|\bv\. ?h\."),
    ("share", 1e-2, "per cent", rf"{_NO_QUANTITY}(?:%|{_PER}(?:cento?|ciento)\b|\b(?:pct|prozent)\b)"),
    ("share", 1e-2, "per cent", rf"{_NO_QUANTITY}\b(?:percent(?:ages?|agem)?|porcentaje|pourcentage)\b"),
    ("period", 24, "a half-month", r"\b(?:semi|half)[- ]?monthly\b"),
    (
        "period",
        12,
        "a month",
        rf"{_A}(?:month|mth|mes|mois|monat)\b|\b(?:monthly|mthly|mensa[li]s?|mensu[ae]l\w*)\b",
    ),
    ("period", 12, "a month", rf"\b(?:monatlich\w*|pcm)\b|(?:{_AFTER_AMOUNT})p[./]? ?m\b"),
    ("period", 13, "four weeks", r"\b(?:4|four)[- ]?weekly\b"),
    ("period", 26, "a fortnight", rf"{_A}fortnight\b|\b(?:fortnightly|(?:bi|2|two)[- ]?weekly)\b"),
    ("period", 52, "a week", rf"{_A}(?:week|semana|semaine|woche)\b|\b(?:weekly|semanal)\b"),
    ("period", 52, "a week", rf"(?:{_AFTER_AMOUNT})p[./]? ?w\b"),
    ("period", 2, "a half-year", r"\b(?:half[- ]?yearly|semi[- ]?annual(?:ly)?|semestral)\b"),
    ("period", 4, "a quarter", rf"{_A}(?:quarter|trimestre|quartal)\b|\b(?:quarterly|trimestr[ai]e?l)\b"),
    ("period", 365.25, "a day", rf"{_A}(?:day|dia|jour|tag)\b|\b(?:daily|diari[ao])\b"),
    ("period", 1, "a year", rf"{_A}(?:year|annum|ano|an|jahr)\b|\b(?:ann?ual|yearly|p\.a)\b"),
    ("time", 1 / 12, "months", r"\b(?:months?|mths?|mes|meses|mois|monaten?)\b"),
    ("time", 7 / 365.25, "weeks", r"\b(?:weeks?|semanas|semaines|wochen)\b"),
    ("time", 1 / 252, "business days", r"\b(?:(?:business|trading) days|dias uteis|d\.u)\b|\(du\)"),
    ("time", 1 / 365.25, "days", r"\b(?:days?|dias|jours|tagen?)\b"),
    ("time", 1 / 4, "quarters", r"\b(?:quarters|trimestres|quartale)\b|^(?:quarter|trimestre|quartal)$"),
    ("time", 1 / 2, "half-years", r"\b(?:half[- ]years|semestres|halbjahre)\b"),
    ("time", 1, "years", r"\b(?:years|yrs|anos|annees|ans|jahren?)\b"),
    ("multiple", 0.01, "cents", r"\b(?:(?:euro ?)?cents|centimos|centavos|centimes|pence)\b"),
    ("multiple", 1e6, "millions", r"\b(?:millions|milhoes|millones|millionen|mio)\b|[€£$] ?m\b"),
    ("multiple", 1e6, "millions", rf"(?<![0-9.,])10\^6 ?(?={_MONEY})"),
    ("multiple", 1e3, "thousands", rf"(?<![0-9.,])(?:10\^3|(?<![0-9] )\bmil) ?(?={_MONEY})|(?<=r\$ )mil\b"),
    ("multiple", 1e3, "thousands", r"\b(?:t(?:eur|chf|usd)\b|t€|tausend\b|k ?(?:gbp|usd|chf)\b)"),
    ("multiple", 1e3, "thousands", r"\b(?:thousands|milhares|miles|milliers|tsd)\b|\bk ?(?:€|eur\b)"),
    ("multiple", 1e3, "thousands", r"(?:[€£$'\u2019(]|\b(?:eur|gbp|usd) )'?000s?\b|\b000s\b|[€£$] ?k\b"),
)
_UNITS = [(re.compile(pattern), Unit(kind, factor, name)) for kind, factor, name, pattern in _SPELLINGS]
# Folded, "10³ euros" would be 103 of them.
_POWER_OF_MONEY = re.compile(rf"10(?=[³⁶] ?{_MONEY})", re.IGNORECASE)
_JOINING_WORDS = re.compile(r"\b(?:in|em|en)\s*(?=[)\]]|$)")


@lru_cache(maxsize=4096)
def _parted(text: str) -> tuple[tuple[Unit, ...], str]:
    found: dict[str, Unit] = {}
    rest = folded(_POWER_OF_MONEY.sub("10^", text)).replace("_", " ")
    for pattern, unit in _UNITS:
        if unit.kind not in found and (match := pattern.search(rest)):
            found[unit.kind] = unit
            rate = re.search(r"[qm](?:[xy]|\([xy]\)|\[x\])?$", match[0]) if match[0][0].isdigit() else None
            rest = f"{rest[: match.start()]} {rate[0] if rate else ''}{rest[match.end() :]}"
    return tuple(found.values()), _JOINING_WORDS.sub("", rest.strip()) if found else rest


def stated_unit(cell: object, kind: Kind) -> Unit | None:
    """The unit of this kind that the text states, if any."""
    return next((unit for unit in stated_units(cell) if unit.kind == kind), None)


def stated_units(cell: object) -> tuple[Unit, ...]:
    """At most one of each kind: "% a year" is a share and a period."""
    return _parted(plain_text(cell))[0] if isinstance(cell, str) else ()


def without_units(cell: object) -> str:
    """The folded text that is left: "1000 qx" and "qx in %" are both "qx"."""
    return _parted(plain_text(cell))[1]
