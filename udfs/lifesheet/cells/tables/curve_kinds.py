"""What the labels of a curve call its figures: spot, forward or par rates, yields, spreads or factors."""

import re

from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.tables.curve_subject import subject_in
from lifesheet.cells.values.cell import shown
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import without_units
from lifesheet.notices import warn

# The first that a heading names is what its column holds.
_KINDS = {
    kind: re.compile(rf"(?<!not )(?<!ultimate )\b(?:{pattern})\b")
    for kind, pattern in {
        "factor": r"factors?|fa[ck]?tor(?:es|en)?|facteurs?|df",
        "forward": r"forward\w*|fwd|termin(?:zins|satz)\w*|a (?:terme|termo)|^if$|"
        r"(?:tipo|tasa|taxa|curva)s?(?: de \w+)? a p[lr]azo(?! fi[jx]o| de )",
        "spot": r"spot|zero|cero|a vista|al contado|kassa\w*|nullkupon\w*",
        "par": r"par(?= yield| rate| curve| swap| \(|$)|swaps?(?= rates?|$)|au pair|"
        r"swap.?(?:satze?|zins\w*)|pari.?rendite\w*|constant maturity|^py$",
        "other": r"prices?|precos?|^spreads?|shock \w+wards|^(?:implied )?volatili\w+(?! adj)",
    }.items()
}
# A header such as "EUR mid swap (%)", once it has lost its unit.
_QUOTED = re.compile(r"\W*(?:\w+[ /-]){0,3}(?:swaps?|par)\W*(?:p\.a\W*)?")
_MARKET = re.compile(r"\b(?:swaps?|irs|ois|cmt)\b")
# What is made from swaps, or set against them, is not their rate. EIOPA's codes name the instrument and LLP.
_FROM_SWAPS = re.compile(
    r"\b(?:from|based|derived|bootstrap\w*|implied|over|above|spreads?|discount\w*|zc|llp)\b|"
    r"\b(?:to|vs) swap"
)
_SPREAD = re.compile(r"\b(?:spreads?|oas|(?:il)?liquidity premi\w+|risikoaufschlag)\b")
# "Rate plus spread" and "Spread-adjusted" are rates, and "Spread over the spot rate" is not.
_OVER = re.compile(r"\b(?:over|above|to|vs|sobre|sur|uber)\b.*")
_WITH_SPREAD = re.compile(
    r"\+|\b(?:plus|with|without|no|incl\w*|excl\w*|ex|less|net|after|before|and|adjusted|rates?|yields?|"
    r"com|sem|con|sin|avec|sans|hors|mit|ohne|inkl|mais|mas)\b|[0-9] ?(?:bp|%)"
)
_YIELD = re.compile(
    r"yields?.to.(?:maturity|worst)|\b(?:ytm|gry|tir)\b|redemption yield|"
    r"rendement a l.echeance|umlaufs?rendite|"
    r"(?:rendimi?ento|rentabilidade?) (?:al?|ate o|hasta el|no) vencimi?ento"
)


def kind_of(entry: Entry) -> tuple[str | None, str]:
    """What the nearest label that speaks of it calls the rates, and that label."""
    if entry.sheet == "VA":
        return "other", "volatility adjustment"
    for text in (*entry.near, *entry.far):
        kinds = _kinds_in(text)
        if text not in entry.beside:
            # A title may name several things that the sheet holds.
            kinds = ["spot"] if "spot" in kinds else [kind for kind in kinds if kind != "other"]
        if kinds:
            return kinds[0], folded(text).replace("_", " ")
    for text in entry.beside:
        if _QUOTED.fullmatch(without_units(text)) and _may_be_quoted(entry, text):
            return "par", folded(text).replace("_", " ")
    return None, ""


def _may_be_quoted(entry: Entry, text: str) -> bool:
    """Whether the swaps that a label names may be the rates themselves. Inflation swaps are zero-coupon."""
    labels = (*entry.near, *entry.far)
    return not (
        _FROM_SWAPS.search(folded(text).replace("_", " "))
        or any(subject_in(label) == "inflation" for label in labels)
        or any("spot" in _kinds_in(label.text) for label in entry.series.block.footnotes)
    )


def _kinds_in(text: str) -> list[str]:
    return [kind for kind, pattern in _KINDS.items() if pattern.search(folded(text).replace("_", " "))]


def require_kind(entry: Entry, wanted: str, words: Words, name: str) -> None:
    """Refuse what is plainly not the kind `wanted`, and warn of what may not be."""
    series, (kind, said) = entry.series, kind_of(entry)
    remedy = "Give effective annual spot rates" if wanted == "spot" else "Give par rates"
    if kind not in (None, wanted) and wanted not in words.wanted:
        remedy += ', or make them from these with SMITH_WILSON and the kind "par"' * (kind == "par")
        raise series.heading_fault(f"{name} has a column headed {shown(said)}. {remedy}.")
    for text in (*entry.near, *entry.far):
        if _is_spread(text) and (text in entry.beside or kind is None) and "spread" not in words.wanted:
            doubt = f"{name} says {shown(text)}, and a spread is only part of a rate. {remedy}"
            if text in entry.beside and wanted not in _kinds_in(_OVER.sub("", folded(text))):
                raise series.heading_fault(f'{doubt}; or, to read the spread itself, add the word "spread".')
            warn(f'{doubt}, headed "{wanted.title()} rate".')
    if kind is not None:
        return
    for label in series.block.footnotes:
        if set(_kinds_in(label.text)) - {wanted, "other"}:
            warn(f"{name} was read as {wanted} rates, though it says {shown(label.cell)}.")
    said = next((text for text in (*entry.near, *entry.far) if _suggests_coupons(entry, text)), "")
    if said and wanted == "spot":
        warn(
            f"{name} says {shown(said)}, and was read as spot rates, which yields and swap rates are not. "
            'If they are zero-coupon rates, head them "Spot rate"; if not, '
            'make spot rates with SMITH_WILSON and the kind "par".'
        )


def _suggests_coupons(entry: Entry, text: str) -> bool:
    names_swaps = _MARKET.search(folded(text).replace("_", " "))
    return bool(_YIELD.search(folded(text)) or (names_swaps and _may_be_quoted(entry, text)))


def _is_spread(text: str) -> bool:
    bare = _OVER.sub("", without_units(text))
    return bool(_SPREAD.search(bare)) and not _WITH_SPREAD.search(bare)
