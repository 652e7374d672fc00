"""Which columns of a life table hold its rates, and which tables a range therefore offers."""

import re
from collections.abc import Sequence
from functools import lru_cache

from lifesheet.cells.layout.axes import number_in
from lifesheet.cells.tables.choice import Entry, Words, gathered_by_year, matching, of_sex, parted
from lifesheet.cells.tables.selection import KINDS, select_tables
from lifesheet.cells.tables.vocabulary import (
    MEASURES,
    OTHER,
    is_commutation,
    measure_in,
    says_crude,
    says_graduated,
)
from lifesheet.cells.values.cell import label_key

_RANKS = {measure: rank for rank, measure in enumerate((*MEASURES, None, OTHER))}


def measures_of(entries: Sequence[Entry]) -> dict[Entry, str | None]:
    """Some headers depend on their neighbours: Lx beside lx, Mx beside Dx, and M beside F."""
    measures = {}
    for block in parted(entries, lambda entry: entry.series.block):
        texts = {text for entry in block for text in entry.beside}
        has_commutation = any(map(is_commutation, texts))
        has_small_lx = any(_is_spelt(text, "lx") for text in texts)
        for entry in block:
            whole = entry.series.heading.text.replace("- ", "")
            measure = next(filter(None, (_stated(entry, text) for text in (*entry.beside, whole))), None)
            if (has_commutation and any(_is_spelt(text, "Mx") for text in entry.beside)) or (
                has_small_lx and any(_is_spelt(text, "Lx") for text in entry.beside)
            ):
                measure = OTHER
            measures[entry] = measure
    return measures


@lru_cache(maxsize=4096)
def _is_spelt(text: str, symbol: str) -> bool:
    return bool(re.search(rf"(?<![a-mo-zA-Z]){symbol[0]}[ _(]*[xX](?![a-z])", text))


def _stated(entry: Entry, text: str) -> str | None:
    if text == "m" and "m" not in entry.letters:
        return "mx"
    measure = measure_in(text)
    if measure == "lx" and not label_key(text).startswith("l"):
        # "Survivors" also heads the death rates of widows and widowers.
        first = next(filter(None, map(number_in, entry.series.cells)), 0)
        return measure if first >= 1 else None
    return measure


def measure_of_table(entry: Entry, stated: str | None) -> str | None:
    """A column that does not say what it holds has the measure of the corner cell, or else of the titles."""
    if stated:
        return stated
    for label in entry.series.block.axis_heading.labels:
        is_year = label_key(label.cell) in ("year", "years", "ano")
        if not is_year and (measure := measure_in(label.text)):
            return measure
    found = {_stated(entry, text) for text in (*entry.captions, entry.sheet)} - {None, OTHER}
    return found.pop() if len(found) == 1 else None


def mortality_choices(
    entries: Sequence[Entry], measures: dict[Entry, str | None], words: Words, sex: str | None = None
) -> list[list[Entry]]:
    """The tables that fit: each one series, a series for each year, or one for each select year."""
    select, others = select_tables(entries)
    kinds = words.wanted & KINDS if select else frozenset()
    leaders = {table[0]: table for table in select}
    fits = of_sex(matching([*others, *leaders], words.wanted - kinds), sex if not words.names_sex else None)
    tables = [leaders[entry] for entry in fits if entry in leaders]
    plain = _best_measures([entry for entry in fits if entry not in leaders], measures)
    tables += gathered_by_year(plain, words)
    if kinds:
        return [table for table in tables if table[0].kind in kinds]
    # A select table that holds its own ultimate column is one table, unless that column is asked for.
    within = {table[-1].series for table in select if table[0].series.block is table[-1].series.block}
    return [table for table in tables if table[0].kind != "ultimate" or table[-1].series not in within]


def _best_measures(entries: Sequence[Entry], measures: dict[Entry, str | None]) -> list[Entry]:
    """Of the columns that describe the same lives, only those of the best measure."""

    def groups(entry: Entry) -> tuple[str, ...]:
        return tuple(label.text for label in entry.series.heading.groups if not measure_in(label.text))

    def lives(entry: Entry) -> tuple[object, ...]:
        keys = tuple(key.label.text for key in entry.series.keys if not measure_in(key.label.text))
        return entry.series.block, entry.sex, entry.year, keys

    def best_of(rivals: Sequence[Entry]) -> list[Entry]:
        best = min((_RANKS[measures[entry]] for entry in rivals), default=0)
        return [entry for entry in rivals if _RANKS[measures[entry]] == best]

    kept: set[Entry] = set()
    graduated: set[Entry] = set()
    for alike in parted(entries, lives):
        # Where each measure comes once, the rows above its symbol describe it, and not some group of lives.
        stated = [measures[entry] for entry in alike if measures[entry] in MEASURES]
        for same in [alike] if stated and len(set(stated)) == len(stated) else parted(alike, groups):
            kept.update(best_of(same))
        # Crude rates do not displace graduated ones, however much better they are headed.
        taken = [entry for entry in alike if entry in kept and measures[entry] in MEASURES]
        if taken and all(any(map(says_crude, entry.beside)) for entry in taken):
            rivals = [entry for entry in alike if measures[entry] != OTHER]
            graduated.update(best_of([entry for entry in rivals if any(map(says_graduated, entry.beside))]))
    kept |= graduated
    # Beside columns of qx by sex, one that names neither a measure nor a sex is something else.
    stating = {entry.series.block for entry in kept if measures[entry] in MEASURES}
    rates = [
        entry
        for entry in entries
        if entry in kept and measures[entry] != OTHER
        if measures[entry]
        or entry.sex
        or entry.year
        or entry.series.block not in stating
        or entry in graduated
    ]
    return rates or [entry for entry in entries if entry in kept][:1]
