"""Whether a curve's labels say that it is of inflation or of interest: the figures cannot tell."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal

from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.values.spelling import folded

Subject = Literal["interest", "inflation"]

_INDEX = r"(?:inflation\w*|inflacao|inflacion|r?cpih?|rpi|hicpx?|ipca?|ihpc|ipch|break.?even|bkeven)"
_INFLATION = re.compile(rf"(?<![a-z]){_INDEX}(?![a-z])")
# Real rates, and a discount rate such as "CPI + 2%", speak of inflation and are interest.
_RELATIVE_TO_INFLATION = re.compile(
    rf"{_INDEX}(?: ?\+|[ -]?(?:plus|linked|index|adjusted|protected))|"
    rf"\b(?:(?:net|excess) of|(?:adjusted|allowance) for|(?:linked|indexed) to|above|over|after|before|less|"
    rf"excluding|without|sem|sin|hors|ohne) (?:\w+ )?{_INDEX}"
)
_INTEREST = re.compile(
    r"\b(?:nominal\w*|real|interest|discount\w*|risk.?free|rfr|juros?|desconto|interes|interet|zins\w*)\b"
)


@lru_cache(maxsize=4096)
def subject_in(text: str) -> Subject | None:
    text = folded(text).replace("_", " ")
    if _INFLATION.search(_RELATIVE_TO_INFLATION.sub(" ", text)):
        return "inflation"
    return "interest" if _INTEREST.search(text) or _INFLATION.search(text) else None


def subject_of(entry: Entry, entries: Sequence[Entry], words: Words, name: str) -> Subject | None:
    """What the user says comes first, then the nearest label, then the name of the range or file."""
    if stated := _first([words.statements, *entry.near]):
        return stated
    titled = _first([*entry.far, name])
    # A title may name all that a sheet holds: it does not speak for a curve beside the one so headed.
    if titled and any(_first(other.near) == titled for other in entries if other.sheet == entry.sheet):
        return None
    return titled


def _first(texts: Iterable[str]) -> Subject | None:
    return next(filter(None, map(subject_in, texts)), None)
