"""How often the labels of a curve say that its rates are compounded, and the effective annual rates."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.cells.layout.axes import TERMS
from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.values.cell import is_blank, plain_text, shown
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import stated_unit
from lifesheet.notices import note, warn
from lifesheet.tables import Curve

_CONTINUOUS = math.inf
_CLEARLY_BETTER = 5
# The times a year, their words, and the codes that mean them wherever they stand.
_FREQUENCIES = (
    (
        _CONTINUOUS,
        r"continu\w+|kontinuierlich\w*",
        r"nacc|stetig(?:e[nr]? \w*(?:zins|rendit|rate|satz)\w*)?|(?:cont|cts)\.? comp\w*|force of interest",
    ),
    (
        2,
        r"(?:semi|half).?(?:annual|year)\w*|semestr\w+|halbjahrlich\w*",
        # Among other words, BEY may be a name.
        r"nacs|(?:bond|coupon).equivalent|(?:^|(?<=\()|(?:rate|yield|spot|zero|curve)s?\W+)"
        r"bey(?! (?!rate|yield|spot|zero|curve|basis)[a-z])",
    ),
    (4, r"quarter\w*|trimestr\w+|vierteljahrlich\w*", "nacq"),
    (12, r"month\w*|mensa[li]\w*|mensu[ae]l\w*|monatlich\w*", "nacm"),
    (365, r"daily|diari[ao]|quotidien\w*|taglich\w*", "nacd"),
    (1, r"ann?u[ae]l\w*|yearly|jahrlich\w*", "naca"),
)
# "Market capitalisation, monthly" is no compounding.
_COMPOUNDED = r"(?:compound\w*|convertible|(?:capitali[sz]|composic|verzins)\w+\b(?![,.;]))"
_NOUN = r"(?: freq\w*| periods?| basis| convention| per year)*"
_STATED = [
    (
        times,
        re.compile(
            rf"(?<!not )(?<!semi.)(?<!half.)\b(?:(?:{words})[ -](?:compound|verzins)|(?:{codes})\b)|"
            rf"(?<!not ){_COMPOUNDED}{_NOUN}\W+(?:{words}|(?<!-){times}$)"
        ),
    )
    for times, words, codes in _FREQUENCIES
]
# Without the word compounding. Quarterly, monthly and daily more often tell when a curve is observed.
_IMPLIED = re.compile(r"(?<!not )(continuous|semi.?annual|annual)(?:ly)?(?=[,)]| spot| zero| rate|$)")
_AFTER_RATE = r"\b(?:rate|yield|zero|spot)s?\W+"
_CONTINUOUS_HEADER = re.compile(
    rf"(?<!not )\bcontinu(?:ous(?:ly)?|[sao]?s?)\b|{_AFTER_RATE}c\.c\b|\blog.?(?:yield|rate)"
)
_TWICE_HEADER = re.compile(r"(?:\(|%,? ?)(?:halbjahrlich|half.?yearly)\)")
# These count only where they describe the rates themselves, and no label says otherwise.
_ON_A = rf"(?:^|\(|{_AFTER_RATE}(?:are )?(?:(?:quoted|expressed|stated) )?(?:on an? )?)"
_DESCRIBED = (
    (
        _CONTINUOUS,
        re.compile(
            rf"{_ON_A}continuous basis|\b(?:taux|ta[xs]as?|tipos?)"
            r"(?:[ -](?:[zc]ero|zc|coupons?|cupon|cupao|cupom|spot|a vista|de|juros?|interes|d.interet))*"
            r" continu[ao]?s?\b"
        ),
    ),
    (2, re.compile(rf"{_ON_A}semi.?annual (?:bond )?basis")),
)
_OF_OTHER_RATES = re.compile(r"\b(?:from|underlying|inputs?|not|publi\w+|updat\w+|review\w+)\b")
_EFFECTIVE = re.compile(r"\bef+e[ck]?tiv|\bactuariel")
# Also continued, a company, or how often a curve is published: these warn, and change no figure.
_CONT = re.compile(rf"(?:^|[(,%] ?|{_AFTER_RATE})cont\.? ?(?:[(),%]|$)|\bcont\.? (?:rate|yield|zero|spot)")
_MARK = re.compile(rf"\bc\.c\b|{_AFTER_RATE}cc\b|(?:\(|%,? ?)s[./]a\b|\(semi\)")
_HINT = re.compile(
    r"(?<!not )\b(?:continuous|semi.?annual)(?: time| bond)? (?:basis|yield|zero)|"
    r"\bbey\b|\bi ?\((?:2|4|12)\)|\blog.?yield"
)
# How often a curve is published, who by, and what it was made from, are not its compounding.
_ASIDE = re.compile(
    r"\b(?:publi\w+|updat\w+|report\w+|review\w*|revis\w+|releas\w+|issued|refreshed|produced|monitored|"
    r"(?:re)?calibrated|reset|sampled)"
    r"(?:(?: freq\w*\W+|: ?)(?:continuous|(?:semi.?)?annual)(?:ly)?$|"
    r"\W+(?:continuous|(?:semi.?)?annual)ly\b(?![ -]compound))|"
    r"\b(?:source|fonte|fuente|quelle)s? ?: ?(?:nac\w|bey)\b|"
    r"\b(?:converted|derived|bootstrapped) from (?:the )?(?:nac\w|bey|(?:semi.)?\w+[ -]compound\w+)"
)
_OF_RATES = re.compile(r"\b(?:rates?|yields?|spot|zero|curves?|interest|basis|compound\w*)\b")
_A_PERIOD = (
    r"(?:a\. ?[mtsd]\b|p\. ?m\b|"
    r"(?:per|por|par|pro|ao|al|/) ?(?:month|mes|mois|monat|quarter|trimestre|quartal|semestre)\b)"
)
_FOR_A_PERIOD = re.compile(
    rf"(?<![0-9])(?<![0-9] )(?:%|\bcento?)[ ()]*(?:{_A_PERIOD}|am\b)|\btaxas?[ (]+(?:a\. ?m\b|ao mes)"
)
# "Rates per month" may be annual rates for each month, and "a.m." the morning's.
_PERHAPS_FOR_A_PERIOD = re.compile(rf"(?:\(|\b(?:rate|yield|taxa|tasa|taux|zins)s? ){_A_PERIOD}")
_FOR_A_YEAR = re.compile(r"\b(?:a\. ?a|p\. ?a|annuali[sz]ed|anualizad[ao])\b")
_SIMPLE = re.compile(r"\bsimples?\b|\blinear\b(?! interp)")
_SETTLE = (
    'To settle it, head the rates "compounded annually", "compounded continuously", '
    "or as they are compounded."
)
_SETTLE_CONTINUA = 'If it means continued, remove it; if not, write "capitalização contínua".'


def effective_rates(
    entry: Entry, entries: Sequence[Entry], rates: FloatArray, words: Words, name: str, par: bool
) -> FloatArray:
    """`entries` are all the curves of its range or file."""
    _require_annual(entry, name)
    times = _times_a_year(entry, entries, words, name)
    if times == _CONTINUOUS:
        note(f"{name} is compounded continuously, and was turned into effective annual rates.")
        return floats(np.expm1(rates))
    if times == 1:
        return rates
    often = "twice" if times == 2 else f"{times} times"
    if par:
        warn(f"{name} pays its coupons {often} a year, but they were read as paid once a year.")
        return rates
    note(f"{name} is compounded {often} a year, and was turned into effective annual rates.")
    return floats((1 + rates / times) ** times - 1)


def warn_of_other_compounding(curve: Curve, factors: FloatArray, name: str) -> None:
    """The discount `factors` printed beside a curve show the compounding that its labels left unsaid."""
    terms, rates = curve.terms, curve.rates

    def misfit(discounted: FloatArray) -> float:
        return float(np.abs(discounted - factors).max())

    readings = {"continuous": np.exp(-rates * terms), "semi-annual": (1 + rates / 2) ** (-2 * terms)}
    word = min(readings, key=lambda word: misfit(readings[word]))
    if _CLEARLY_BETTER * misfit(readings[word]) < misfit((1 + rates) ** -terms):
        warn(
            f"{name} was read as effective annual rates, but the discount factors beside it are those of "
            f'{word} compounding. If they are right, add the word "{word}".'
        )


def _require_annual(entry: Entry, name: str) -> None:
    """Rates for a month may be effective or nominal, and their terms months or years."""
    for text in (*entry.beside, *entry.captions):
        if _says_yearly(text):
            return
        remedy = "Give effective annual rates: for a monthly rate r, (1 + r)^12 - 1."
        if _FOR_A_PERIOD.search(folded(text)):
            raise entry.series.heading_fault(
                f"{name} says {shown(text)}, so its rates are not for a year. {remedy}"
            )
        if _PERHAPS_FOR_A_PERIOD.search(folded(text)):
            warn(f"{name} says {shown(text)}, but was read as rates for a year. {remedy}")


def _says_yearly(text: str) -> bool:
    period = stated_unit(text, "period")
    return bool(_FOR_A_YEAR.search(folded(text)) or (period and period.factor == 1))


def _times_a_year(entry: Entry, entries: Sequence[Entry], words: Words, name: str) -> float:
    """What the user says comes first, then the headers, then the titles."""
    header = " ".join(map(_without_asides, entry.beside))
    if _CONTINUOUS_HEADER.search(header):
        # Without its accent, it is also Portuguese for "continued".
        for said in (text for text in entry.beside if "(continua)" in text.casefold()):
            warn(f"{name} says {shown(said)}, which was taken for its compounding. {_SETTLE_CONTINUA}")
        return _CONTINUOUS
    if times := next(filter(None, map(_implied, words.statements.split())), 0):
        return times
    settings = list(_settings(entry))
    texts = {said: _without_asides(said) for said in (*entry.beside, *settings, *entry.captions)}
    is_annual = False
    for said, text in texts.items():
        if times := _stated(text) or 2 * bool(said in entry.beside and _TWICE_HEADER.search(text)):
            return times
        if times := _implied(text):
            is_vague = times != 1 and said not in entry.beside and not _OF_RATES.search(text)
            if is_vague or {_stated(other) for other in texts.values()} - {0, times}:
                warn(f"{name} says {shown(said)}, which was taken for its compounding. {_SETTLE}")
            if times != 1:
                return times
            is_annual = True
            break
    is_effective = is_annual or any(map(_EFFECTIVE.search, texts.values()))
    if not is_effective and (times := next(filter(None, map(_described, texts.values())), 0)):
        return times
    for said, text in texts.items():
        is_header = said in entry.beside
        is_marked = _MARK.search(text) or (_CONT.search(text) and not _follows_on(entry, entries))
        is_hinted = said in settings or _hints_otherwise(text, is_header)
        if (is_header and is_marked) or (is_hinted and not is_annual):
            warn(f"{name} says {shown(said)}, and was read as effective annual rates. {_SETTLE}")
    return 1


def _described(text: str) -> float:
    found = (times for times, pattern in _DESCRIBED if pattern.search(text))
    return 0 if _OF_OTHER_RATES.search(text) else next(found, 0)


def _hints_otherwise(text: str, is_header: bool) -> bool:
    if _HINT.search(text) and not _EFFECTIVE.search(text):
        return True
    is_periodic = stated_unit(text, "period") and not _says_yearly(text) and "average" not in text
    return is_header and bool(is_periodic or _SIMPLE.search(text))


def _without_asides(text: str) -> str:
    return _ASIDE.sub(" ", folded(text).replace("_", " ")).strip()


def _stated(text: str) -> float:
    """The first that the text states, or 0."""
    found = ((match.start(), times) for times, pattern in _STATED if (match := pattern.search(text)))
    return min(found, default=(0, 0))[1]


def _implied(text: str) -> float:
    match = _IMPLIED.search(text)
    return {"c": _CONTINUOUS, "s": 2, "a": 1}[match[1][0]] if match else 0


def _settings(entry: Entry) -> Iterator[str]:
    """Each line such as "Compounding | 2" as one text, with this curve's value if each has its own."""
    block = entry.series.block
    for label in (
        *block.axis_heading.labels,
        *block.parameters,
        *block.titles,
        *block.above,
        *block.footnotes,
    ):
        if not block.is_turned and re.match(_COMPOUNDED, folded(label.text)):
            row, column = block.rows[label.row], entry.series.heading.column
            cells = [row[column] if column > label.column else None, *row[label.column + 1 :]]
            if values := [cell for cell in cells if not is_blank(cell)]:
                yield f"{label.text} {plain_text(values[0])}"


def _follows_on(entry: Entry, entries: Sequence[Entry]) -> bool:
    """True if its terms start after another's end, where "cont." means continued."""
    start = TERMS.value(entry.series.points[0]) or 0
    return any((TERMS.value(other.series.points[-1]) or start) < start for other in entries)
