"""Columns of words with a few meanings, in English or Portuguese: yes and no, sexes, beneficiaries."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.cells.values.cell import is_blank, is_error, label_key, plain_text, shown
from lifesheet.cells.values.column_form import CLEAR_MAJORITY, Column
from lifesheet.cells.values.distinct import Distinct

Words = Mapping[str, int]


def vocabulary(meanings: Mapping[Any, str]) -> dict[str, int]:
    """From each meaning's words, parted by commas, to each word's meaning."""
    return {label_key(word): int(meaning) for meaning, words in meanings.items() for word in words.split(",")}


FLAGS = vocabulary(
    {True: "true, yes, y, t, 1, x, sim, s, verdadeiro, v", False: "false, no, n, f, 0, não, falso"}
)
# "M" is left out: it is male in English and may be mulher in Portuguese.
SEXES = vocabulary(
    {
        False: "male, males, man, men, masculine, masculino, masc, h, homem, homens",
        True: "f, female, females, w, woman, women, feminine, feminino, fem, mulher, mulheres",
    }
)
_BESIDE_MULHER = {"h", "homem", "homens"}
_ISO_5218 = {"1": 0, "2": 1}


def word_key(cell: Any) -> str:
    """As `label_key`, but a code such as -1, 1.0 or "+" keeps its identity."""
    text = plain_text(cell)
    if any(map(str.isalpha, text)):
        return label_key(text)
    return text.removesuffix(".0")


def _keys(distinct: Distinct) -> list[str]:
    return ["" if is_blank(cell) or is_error(cell) else word_key(cell) for cell in distinct.cells]


def _column(distinct: Distinct, keys: list[str], words: Words, what: str, odd: Mapping[str, str]) -> Column:
    """`odd` gives the fault of words that are known but cannot be read in this column."""
    meanings = np.array([-1 if key in odd else words.get(key, -1) for key in keys], dtype=np.int8)
    blank, faults = distinct.unread(
        meanings < 0, lambda at: f"{shown(distinct.cells[at])} {odd.get(keys[at], f'is not {what}')}"
    )
    return Column(np.maximum(meanings, 0)[distinct.codes], blank, faults)


def read_words(cells: Sequence[Any], words: Words, what: str) -> Column:
    """The meaning of each cell, as a small whole number."""
    distinct = Distinct.of(cells)
    return _column(distinct, _keys(distinct), words, what, {})


def read_flags(cells: Sequence[Any], own: Words | None = None) -> Column:
    """`own` adds the user's words."""
    column = read_words(cells, {**FLAGS, **(own or {})}, "yes or no")
    return replace(column, values=column.values > 0)


def read_sexes(
    cells: Sequence[Any], own: Words | None = None, *, lone_m: str | None = "male", codes: bool = True
) -> Column:
    """True for a female. M is male beside F, female beside H, and otherwise `lone_m` (None: in doubt).

    `own` adds the user's words. With `codes`, a column of 1 and 2 is read as in ISO 5218.
    """
    distinct = Distinct.of(cells)
    keys, words = _keys(distinct), {**SEXES, **(own or {})}
    counts = dict.fromkeys(keys, 0)
    for key, number in zip(keys, distinct.counts.tolist(), strict=True):
        counts[key] += number
    odd: dict[str, str] = {}
    notes: tuple[str, ...] = ()
    form = doubt = None
    if codes and "2" in counts and "0" not in counts:
        words, notes = _ISO_5218 | words, ("1 was read as male and 2 as female",)
    if "m" in counts and "m" not in words:
        # Beside the user's own word for a man, such as V for varón, M may be the word for a woman.
        has_own_male = any(word in counts and not is_female for word, is_female in (own or {}).items())
        form, odd = _meaning_of_m(counts, None if has_own_male else lone_m)
        if form:
            words["m"] = form == "female"
            if form == "female" or counts.keys() <= {"m", ""}:
                notes += (f"M was read as {form}",)
        else:
            doubt = distinct.first_row(np.array(keys) == "m")
    column = _column(distinct, keys, words, "a sex (M or F)", odd)
    return replace(column, values=column.values > 0, notes=notes, form=form, doubt=doubt)


def _meaning_of_m(counts: Mapping[str, int], lone_m: str | None) -> tuple[str | None, dict[str, str]]:
    """The meaning, and the faults of the words that go against it."""
    beside = {"female": _BESIDE_MULHER, "male": SEXES.keys() - _BESIDE_MULHER - {"mulher", "mulheres"}}
    votes = {meaning: sum(counts.get(word, 0) for word in words) for meaning, words in beside.items()}
    if not any(votes.values()) and lone_m and not counts.keys() & SEXES.keys():
        return lone_m, {}
    for meaning, other in (("male", "female"), ("female", "male")):
        if votes[meaning] and votes[meaning] >= CLEAR_MAJORITY * votes[other]:
            return meaning, dict.fromkeys(beside[other], f"does not belong in a column where M is {meaning}")
    return None, {"m": "may be male or mulher (female)"}
