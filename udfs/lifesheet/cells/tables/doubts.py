"""What the labels of a table, or the columns beside it, say against the way that it was read."""

import re
from collections.abc import Iterable

import numpy as np

from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.tables.figures import figures_of
from lifesheet.cells.tables.vocabulary import choice_words, says_crude, says_graduated
from lifesheet.cells.values.cell import shown
from lifesheet.cells.values.spelling import folded
from lifesheet.notices import warn

_OTHER_AGE = re.compile(r"next birthday|prochain anniv|atteint (?:dans|au cours|en fin|au 31)")
# A duration, or an age with more said of it than that it is the life's own.
_QUALIFIED = re.compile(
    r"^duration|^(?:age|idade|edad|alter)\W+(?!(?:x|in years|years|anos|ans|from|attained|at start)\b)\w"
)
_SPOUSES_OF = re.compile(r"\b(spouse|depend[ae]nt|partner|survivor|beneficiarie)s? of (?:fe|wo)?m(?:ale|en)")
_TWELFTHS = re.compile(r"\bq_?[xy]?\^? ?\(12\)")
# Nearer than this, a column is the same rates rounded, or their central rates. Further, it is something else.
_SAME, _UNLIKE = 0.02, 1.0
_FEWEST_COMPARED = 10


def warn_of_labels(entry: Entry, words: Words, name: str) -> None:
    warn_of_other_axes(entry, name)
    if _OTHER_AGE.search(folded(corner := entry.series.block.axis_heading.text)):
        warn(
            f"{name} has its ages headed {shown(corner)}, up to a year above a life's own, and were read "
            'as they stand. If that is meant, head them "Age"; if not, move them with TABLE_ADJUST.'
        )
    for text in entry.beside:
        if (whose := _SPOUSES_OF.search(folded(text))) and whose[1] not in words.wanted:
            warn(
                f"{name}: the column {shown(text)} was read, though the sex that it names is not that of its "
                "lives. Choose the column by its whole header."
            )
        if _TWELFTHS.search(folded(text)):
            warn(
                f"{name} is headed {shown(text)}, as monthly rates may be, and was read as rates for a year. "
                "Give the rates for a year, headed qx."
            )


def warn_of_other_axes(entry: Entry, name: str) -> None:
    """Of two columns of ages or terms, the rates may belong to the one that was passed over."""
    axis, rates = entry.series.block.axis_heading, entry.series.heading
    for other in entry.series.block.other_axes:
        is_plainer = other.column == axis.column - 1 and _QUALIFIED.search(folded(axis.text))
        if is_plainer or axis.column + 1 < other.column == rates.column - 1:
            warn(
                f"{name} was read by the column {shown(axis.text)}, though its rates may belong to "
                f"{shown(other.text)}. Remove the one that is not meant."
            )


def warn_of_rivals(entry: Entry, unheaded: Iterable[Entry], words: Words, name: str) -> None:
    """A column headed qx goes before any `unheaded` with a measure, which may yet be the rates meant."""
    own = entry.beside[0] if entry.beside else ""
    if not own or choice_words(own) <= words.wanted or says_graduated(own):
        return
    for other in unheaded:
        is_beside = other.series.block is entry.series.block and other.series.keys == entry.series.keys
        is_rival = is_beside and other.beside and other.sex in (None, entry.sex)
        if is_rival and not says_crude(other.beside[0]) and _are_alike(entry, other):
            warn(
                f"{name}: the column {shown(own)} was read, but {shown(other.beside[0])} looks like death "
                "rates too. Choose one of them by its words."
            )


def _are_alike(entry: Entry, other: Entry) -> bool:
    first, second = figures_of(entry.series).values, figures_of(other.series).values
    if len(first) != len(second) or (given := (first > 0) & (second > 0)).sum() < _FEWEST_COMPARED:
        return False
    apart = np.abs(np.log(second[given] / first[given]))
    return bool(np.median(apart) > _SAME and np.quantile(apart, 0.75) < _UNLIKE)
