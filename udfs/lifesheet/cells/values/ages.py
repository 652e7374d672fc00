"""Ages as tables print them: "65", "65 years", "<1", "5-9", "100 and over", in five languages."""

import re
from dataclasses import dataclass
from functools import lru_cache

from lifesheet.cells.values.cell import plain_text
from lifesheet.cells.values.spelling import folded

_YEARS = re.compile(
    r"\b(?:years?(?: old| of age)?|yrs?|anos?|ans?|jahren?|jahr|jaar|ages?|aged)\b|^y_?|(?<=\d)y$"
)
_FOOTNOTE = re.compile(r"(?:\*+|\[[a-z0-9 ]+\]|\([a-z0-9]\)|\.{2,}|[¹²³])$")
_N = r"([0-9]{1,4})"
_OVER = "over|older|above|more|up|later|after|beyond|mais|mas|plus|mehr|alter|daruber|\\+"
_UNDER = "under|younger|below|less|earlier|before|menos|moins|junger|weniger"
_AND = r"(?:and|or|&|e|ou|y|o|et|und|oder|u\.)"
_FROM = re.compile(rf"(?:de )?{_N} ?(?:\+|plus|{_AND} ?(?:{_OVER}))|(?:>=|≥|ge|ab) ?{_N}")
_UP_TO = re.compile(rf"{_N} {_AND} (?:{_UNDER})|(?:<=|≤|up to|ate|hasta|bis) ?{_N}")
_BELOW = re.compile(rf"(?:<|lt|under|less than|menos de|menor(?:es)? de|moins de|moins d'|unter) ?{_N}")
_BAND = re.compile(rf"(?:de )?{_N} ?(?:-|to|a|bis) ?{_N}")


@dataclass(frozen=True)
class Span:
    """Whole ages, or years, from `first` to `last` as printed. None is an open end."""

    first: int | None
    last: int | None


def age_span(cell: object) -> Span | None:
    """None for a cell that is no whole age, year or group of them. "<1" is age 0."""
    if isinstance(cell, str):
        return _written(cell) if len(cell) < 40 else None
    if isinstance(cell, int | float) and not isinstance(cell, bool) and 0 <= cell < 1e4 and cell == int(cell):
        return Span(int(cell), int(cell))
    return None


@lru_cache(maxsize=4096)
def _written(cell: str) -> Span | None:
    text = " ".join(_YEARS.sub(" ", folded(_FOOTNOTE.sub("", plain_text(cell)))).split())
    if single := re.fullmatch(rf"{_N}(?:[.,]0{{1,2}})?", text):
        return Span(int(single[1]), int(single[1]))
    if match := _FROM.fullmatch(text):
        return Span(int(match[1] or match[2]), None)
    if match := _UP_TO.fullmatch(text):
        return Span(None, int(match[1] or match[2]))
    if match := _BELOW.fullmatch(text):
        return Span(0, 0) if int(match[1]) == 1 else Span(None, int(match[1]) - 1)
    if match := _BAND.fullmatch(text):
        return Span(int(match[1]), int(match[2]))
    return None


def open_age(cell: object) -> int | None:
    """The first age of a group such as "110+" or "85 and over"; None for any other cell."""
    span = age_span(cell) if isinstance(cell, str) else None
    return span.first if span and span.last is None else None
