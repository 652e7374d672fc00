"""Published tables by name or number: static, select and generational."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.errors import InputError
from lifesheet.notices import Notice, repeat
from lifesheet.tables.checks import PART_OF_LIFE, jumps
from lifesheet.tables.library import Part, PublishedTable, parts
from lifesheet.tables.mortality import MortalityTable, qx_from_lx
from lifesheet.tables.names import exact_matches, find_table

# The library's layout is not uniform, and its metadata do not say so.
_SELECT_BY_ATTAINED_AGE = frozenset({2360, 2361, 2362, 2363})
_ULTIMATE_BY_SELECTION_AGE = frozenset({3601, 3602, 3603, 3604})
_COLUMNS_BY_BIRTH_YEAR = frozenset({1577, 1578})

_QUALIFIER = re.compile(r"(.+?)[\s,(]+(ultimate|select(?:\s*\+\s*(\d+))?|part\s*(\d+))\)?\s*", re.IGNORECASE)


def published_table(name: str | int) -> MortalityTable:
    """A table of the Society of Actuaries' library, such as "TV 73/77" or 32006.

    A select table needs a word after its name: "AM92 ultimate", "AM92 select" (selected at the age
    valued) or "AM92 select+1" (a year before). An entry with several tables takes "part 2".
    """
    table, doubts = _published(str(name).strip())
    repeat(doubts)
    return table


def remarriage_table(name: str) -> MortalityTable:
    """A table of remarriage rates from the library, named as for `published_table`."""
    qualified = None if exact_matches(name) else _QUALIFIER.fullmatch(name)
    found = find_table(qualified[1] if qualified else name)
    if "remarriage" not in f"{found.content} {found.name}".lower():
        raise InputError(f"{found} is not a table of remarriage. Choose one, or give ages and rates.")
    source = f"Society of Actuaries table {found.number}: {found.description}"
    return replace(
        _build(found, qualified),
        name=f"{found.name} {qualified[2].lower()}" if qualified else found.name,
        source=source,
    )


@lru_cache(maxsize=128)
def _published(text: str) -> tuple[MortalityTable, tuple[Notice, ...]]:
    qualified = None if exact_matches(text) else _QUALIFIER.fullmatch(text)
    found = find_table(qualified[1] if qualified else text)
    if not found.is_mortality:
        content = "factors or other rates" if "Mortality" in found.content else found.content.lower()
        raise InputError(f"{found} is not a mortality table: it holds {content}. Choose one of death rates.")
    table = _build(found, qualified)
    label = f"{found.name} {qualified[2].lower()}" if qualified else found.name
    source = f"Society of Actuaries table {found.number}: {found.description}"
    table = replace(table, name=label, source=source, is_partial=table.last_age <= PART_OF_LIFE)
    return table, tuple(Notice(text, is_warning=True) for text in jumps(table))


def _build(found: PublishedTable, qualified: re.Match[str] | None) -> MortalityTable:
    tables = parts(found.number)
    word = qualified[2].lower() if qualified else ""
    if any(axis.startswith("Dua") or axis == "Duration" for axis in tables[0].axes):
        if not word.startswith(("select", "ultimate")):
            raise InputError(
                f'{found} is a select table. Write "{found.number} select" for a life selected at the age '
                f'valued, "{found.number} select+1" for one selected a year before, '
                f'or "{found.number} ultimate".'
            )
        duration = int(qualified[3] or 0) if qualified and word.startswith("select") else None
        return _select(found, tables, duration)
    if word.startswith("select"):
        raise InputError(f'{found} has no select rates. Leave out "{word}".')
    if qualified and qualified[4]:
        if not 1 <= int(qualified[4]) <= len(tables):
            raise InputError(f"{found} has {len(tables)} part(s). Choose one of them.")
        tables = [tables[int(qualified[4]) - 1]]
    if len(tables) > 1:
        _run([key[0] for key in tables[-1].values], found)
        listed = "; ".join(f'"{found.number} part {n}" ({t.description})' for n, t in enumerate(tables, 1))
        raise InputError(f"{found} holds several tables. Choose one: {listed}.")
    if found.number in _COLUMNS_BY_BIRTH_YEAR:
        raise InputError(
            f"{found} is stored by year of birth, with gaps. Give a grid of ages by calendar years."
        )
    if tables[0].axes == ("Age", "Year"):
        first_age, first_year, rates = dense_grid(tables[0], found)
        return MortalityTable(rates, first_age, first_year, str(found))
    return _by_age(tables[0], found)


def _run(keys: list[int], found: PublishedTable) -> range:
    ordered = sorted(set(keys))
    for before, after in pairwise(ordered):
        if after != before + 1:
            raise InputError(
                f"{found} has a gap: age {before} is followed by {after}. Choose a table by single ages."
            )
    return range(ordered[0], ordered[-1] + 1)


def dense_grid(part: Part, found: PublishedTable) -> tuple[int, int, FloatArray]:
    """The first age, the first year and the values of a part that is by age and year."""
    ages, years = (_run([key[axis] for key in part.values], found) for axis in (0, 1))
    return ages[0], years[0], np.array([[part.values.get((x, t), np.nan) for t in years] for x in ages])


def _by_age(part: Part, found: PublishedTable) -> MortalityTable:
    if part.axes[0] != "Age" or any(len(key) > 1 for key in part.values):
        raise InputError(f"{found} is not by single age. Choose another table.")
    ages = _run([key[0] for key in part.values], found)
    values = np.array([part.values[age,] for age in ages])
    if found.content == "Life Table":
        values = qx_from_lx(values)
    elif values.any():
        values = np.trim_zeros(values, "b")
    return MortalityTable(values, ages[0], name=str(found))


def _select(found: PublishedTable, tables: list[Part], duration: int | None) -> MortalityTable:
    """The ultimate table if `duration` is None, else the table of lives selected that many years ago."""
    if len(tables) < 2:
        raise InputError(f"{found} has no ultimate rates. Choose another table.")
    rates = {
        (key[0], key[1] if len(key) > 1 else 1): q for part in tables[:-1] for key, q in part.values.items()
    }
    first_duration = min(key[1] for key in rates)
    rates = {(age, year - first_duration): q for (age, year), q in rates.items()}
    period = max(key[1] for key in rates) + 1
    if found.number in _SELECT_BY_ATTAINED_AGE:
        rates = {(age - year, year): q for (age, year), q in rates.items()}
    last = tables[-1]
    ultimate = _by_age(replace(last, values={key[:1]: q for key, q in last.values.items()}), found)
    if found.number in _ULTIMATE_BY_SELECTION_AGE:
        ultimate = replace(ultimate, first_age=ultimate.first_age + period)
    if duration is None or duration >= period:
        return ultimate

    first_age = min(ultimate.first_age, min(key[0] for key in rates if key[1] == 0) + duration)
    ages = np.arange(first_age, ultimate.last_age + 1)
    ahead = np.arange(period - duration)
    select = np.array(
        [[rates.get((x - duration, duration + k), np.nan) for k in ahead.tolist()] for x in ages.tolist()]
    )
    # A life can be valued only if it has every rate from its age to the end of the table.
    missing = np.isnan(select) & (ages[:, None] + ahead < ultimate.last_age)
    select[missing.any(axis=1) | (ages + len(ahead) < ultimate.first_age)] = np.nan
    before_ultimate = np.zeros(ultimate.first_age - first_age)
    return MortalityTable(np.append(before_ultimate, ultimate.qx), first_age, name=str(found), select=select)
