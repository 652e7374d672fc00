"""Select tables: columns by the years since selection, and the ultimate rates that follow them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from lifesheet.arrays import FloatArray, IntArray
from lifesheet.cells.tables.choice import Entry, Words, parted
from lifesheet.cells.values.cell import shown
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import without_units
from lifesheet.errors import InputError
from lifesheet.tables import MortalityTable

KINDS = frozenset({"select", "ultimate"})
_BRACKETED = re.compile(r"[ql]_?\(?\[x(?:-[0-9]+)?\](?:\+([0-9]+))?\)?")
_NUMBERED = re.compile(r"(?:dur(?:ation|acao|acion|ee)?\.?|select|(?:policy)?year)?([0-9]{1,2})")
_ULTIMATE = re.compile(r"[ql]_?\(?x(?:\+([0-9]+))?\)?|ult(?:imate|\.)?|(?:dur(?:ations?)?\.?)?[0-9]{1,2}\+")
_BY_SELECTION = re.compile(r"\biss|select|entry|\[x\]")


def _compact(entry: Entry) -> list[str]:
    keys = [f"dur{key.label.text}" for key in entry.series.keys if "dur" in folded(key.heading.text)]
    return [without_units(text).replace(" ", "") for text in (*entry.beside[:1], *keys)]


@lru_cache(maxsize=4096)
def _duration_in(text: str) -> int | None:
    match = _BRACKETED.fullmatch(text) or _NUMBERED.fullmatch(text)
    return int(match[1] or 0) if match else 0 if text == "select" else None


def _duration(entry: Entry) -> int | None:
    texts = _compact(entry)[0 if entry.series.heading.labels else 1 :]
    return next((found for text in texts if (found := _duration_in(text)) is not None), None)


def _is_ultimate(entry: Entry) -> bool:
    return any(map(_ULTIMATE.fullmatch, _compact(entry)))


def select_tables(entries: Sequence[Entry]) -> tuple[list[list[Entry]], list[Entry]]:
    """Each select table twice, led by an entry marked select or ultimate; and the entries of none.

    The ultimate rates come last. They are in the same block, or are a block of their own after it.
    """
    if all(_duration(entry) is None for entry in entries):
        return [], list(entries)
    parts = parted(entries, lambda entry: (entry.series.block, entry.sex, _group(entry)))
    tables, others = [], []
    while parts:
        part = parts.pop(0)
        years = [entry for entry in part if _duration(entry) is not None]
        ultimate = list(filter(_is_ultimate, part))
        if not years or (len(part) == 1 and not _BRACKETED.fullmatch(_compact(part[0])[0])):
            others += part
            continue
        if not ultimate and parts and len(parts[0]) == 1 and parts[0][0].sex in (None, part[0].sex):
            ultimate = parts.pop(0)
        for kind in ("select", "ultimate") if ultimate else ("select",):
            tables.append([replace(years[0], kind=kind), *years[1:], *ultimate[:1]])
    return tables, others


def _group(entry: Entry) -> tuple[str, ...]:
    groups = (label.text for label in entry.series.heading.groups)
    keys = (key.label.text for key in entry.series.keys if "dur" not in folded(key.heading.text))
    return tuple(text for text in (*groups, *keys) if not re.match("dur|select|ult|policy", folded(text)))


def select_table(
    entries: Sequence[Entry], read: Callable[[Entry], MortalityTable], words: Words, name: str
) -> MortalityTable:
    """The table of a life selected at the age valued, or its ultimate rates. `read` reads one column."""
    *years, last = entries
    first = entries[0]
    is_beside = last.series.block is first.series.block
    if not years or (is_beside and not _is_ultimate(last)):
        raise first.series.heading_fault(
            f"{name} has select rates and no ultimate ones. Select the ultimate column too."
        )
    if _compact(first)[0].startswith("l"):
        raise first.series.heading_fault(f"{name} is a select table of survivors. Give its rates, q[x].")
    durations = [_duration(entry) or 0 for entry in years]
    if durations not in (list(range(len(years))), list(range(1, len(years) + 1))):
        raise first.series.heading_fault(f"{name} lacks a select year, or has one twice. Give each in order.")
    ultimate = read(last)
    if first.kind == "ultimate" and not is_beside:
        return ultimate
    columns = list(map(read, years))
    by_selection = _is_by_selection_age(entries, columns, None if is_beside else ultimate, words, name)
    if is_beside:
        stated = re.fullmatch(r"q_?\(?x(?:\+([0-9]+))?\)?", _compact(last)[0])
        later = int(stated[1] or 0) if stated else len(years) * by_selection
        ultimate = replace(ultimate, first_age=ultimate.first_age + later)
    if first.kind == "ultimate":
        return ultimate
    starts = [column.first_age - year * (not by_selection) for year, column in enumerate(columns)]
    return _joined(columns, starts, ultimate)


def _is_by_selection_age(
    entries: Sequence[Entry],
    columns: Sequence[MortalityTable],
    ultimate: MortalityTable | None,
    words: Words,
    name: str,
) -> bool:
    """Whether a row follows one life. In the other layout a row holds the rates at one attained age."""
    headers = [_compact(entry)[0] for entry in entries[:-1]]
    ages = folded(words.statements or entries[0].series.block.axis_heading.text)
    if any("[x-" in header for header in headers) or "attained" in ages:
        return False
    if len(headers) == 1 and ultimate is not None:
        return True
    if all("[x]" in header for header in headers) or _BY_SELECTION.search(ages):
        return True
    last = columns[-1]
    # The oldest life to be selected is a year older in each later column.
    if len(columns) > 1 and (np.diff([column.last_age for column in columns]) == 1).all():
        return False
    if ultimate is not None:
        shared = np.intersect1d(last.ages, ultimate.ages)
        heavier = last.qx[shared - last.first_age] > ultimate.qx[shared - ultimate.first_age]
        # Select rates are not heavier than the ultimate ones at the same age.
        if len(shared) and heavier.mean() > 0.75:
            return True
    raise InputError(
        f"{name} is a select table, and {shown(entries[0].series.block.axis_heading.text)} may be the age at "
        'selection or the age attained. Head the ages "Issue age" or "Attained age", or add the words '
        '"by issue age" or "by attained age".'
    )


def _joined(
    columns: Sequence[MortalityTable], starts: Sequence[int], ultimate: MortalityTable
) -> MortalityTable:
    first_age = min(starts[0], ultimate.first_age)
    ages = np.arange(first_age, ultimate.last_age + 1)
    select = np.column_stack(
        [_at(column.qx, ages - start) for column, start in zip(columns, starts, strict=True)]
    )
    # A life can be valued only if it has every rate from its age to the end of the table.
    missing = np.isnan(select) & (ages[:, None] + np.arange(len(columns)) < ultimate.last_age)
    select[missing.any(axis=1) | (ages + len(columns) < ultimate.first_age)] = np.nan
    qx = np.append(np.zeros(ultimate.first_age - first_age), ultimate.qx)
    return MortalityTable(qx, first_age, name=ultimate.name, select=select, is_partial=ultimate.is_partial)


def _at(rates: FloatArray, positions: IntArray) -> FloatArray:
    inside = (positions >= 0) & (positions < len(rates))
    return np.where(inside, rates[np.clip(positions, 0, len(rates) - 1)], np.nan)
