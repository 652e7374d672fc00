"""Whether the years of a grid are years of birth or calendar years."""

from collections.abc import Sequence

import numpy as np

from lifesheet.arrays import BoolArray
from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.tables.vocabulary import (
    mentions_birth,
    says_born,
    says_calendar,
    says_cohort,
    says_generational,
)
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.cells.values.spelling import words_in
from lifesheet.errors import InputError
from lifesheet.notices import note, warn

_SAY_WHICH = (
    'Head them "Year of birth" or "Calendar year", or add the words "by year of birth" or "by calendar year".'
)
# A title with one of these may speak of another sheet.
_POINTERS = {"see", "refer", "ver", "veja", "consulte", "vease", "voir", "siehe"}
# By calendar year, a generational table starts at its base year and runs far into the future.
_EARLIEST_BASE_YEAR, _USUAL_BASE_YEAR, _LAST_UNPROJECTED_YEAR = 1970, 1990, 2025


def table_is_by_birth(entries: Sequence[Entry], missing: BoolArray, words: Words, name: str) -> bool:
    """As `is_by_birth`. Where a table is only called generational, or says born, its years decide."""
    if (by_birth := is_by_birth(entries, missing, words, name)) is not None:
        return by_birth
    headers, titles = _headers(entries), [*entries[0].captions, entries[0].sheet, name]
    born = next(filter(mentions_birth, (*headers, *titles)), None)
    said = next(filter(says_generational, (*headers, *titles)), born)
    if said is None or any(map(_says_calendar_years, titles)):
        return False
    first, last = entries[0].grid_year or 0, entries[-1].grid_year or 0
    read = f"{name} says {shown(said)}, and its years, {first} to {last}, were read as"
    if first < _EARLIEST_BASE_YEAR and last <= _LAST_UNPROJECTED_YEAR and not _says_only_year(headers):
        warn(f"{read} years of birth: as calendar years they would project nothing. {_SAY_WHICH}")
        return True
    if first < _USUAL_BASE_YEAR:
        warn(f"{read} calendar years, though they start as early as years of birth do. {_SAY_WHICH}")
    elif born:
        warn(f"{read} calendar years. {_SAY_WHICH}")
    else:
        note(f"{read} calendar years.")
    return False


def is_by_birth(entries: Sequence[Entry], missing: BoolArray, words: Words, name: str) -> bool | None:
    """What the user says comes first, then the headers, the titles and the blanks. None if none tells."""
    headers, titles = _headers(entries), [*entries[0].captions, entries[0].sheet]
    if says_born(words.statements) or says_calendar(words.statements):
        return says_born(words.statements)
    if any(says_born(text) or (says_cohort(text) and len(words_in(text)) < 3) for text in headers):
        return True
    if any(map(_says_calendar_years, headers)):
        return False
    if (born := list(filter(says_born, titles))) and not any(map(says_calendar, titles)):
        if all(_POINTERS.intersection(words_in(text)) for text in born):
            warn(f"{name} says {shown(born[0])}, and was read by year of birth. {_SAY_WHICH}")
        return True
    if _starts_on_a_diagonal(missing):
        warn(f"{name} was read by year of birth: it does not say so, but its blanks lie that way.")
        return True
    if doubt := next((text for text in (*headers, *titles) if says_cohort(text) or says_born(text)), None):
        if not _says_only_year(headers):
            if any(map(mentions_birth, (*headers, *titles))) and not any(map(says_calendar, titles)):
                warn(f"{name} says {shown(doubt)}, and was read by year of birth. {_SAY_WHICH}")
                return True
            raise InputError(f"{name} says {shown(doubt)}, so its years may be years of birth. {_SAY_WHICH}")
        warn(f"{name} says {shown(doubt)}, but its years were read as calendar years.")
        return False
    return None


def _headers(entries: Sequence[Entry]) -> list[str]:
    first = entries[0]
    years = (first.year_label, first.period_label)
    headings = [*(entry.series.heading for entry in entries), first.series.block.axis_heading]
    texts = [label.text for heading in headings for label in heading.labels]
    return list(
        dict.fromkeys([*texts, *(key.heading.text for key in first.series.keys if key.label in years)])
    )


def _says_calendar_years(text: str) -> bool:
    return says_calendar(text) and "attained age" not in text.casefold()


def _says_only_year(headers: Sequence[str]) -> bool:
    return any(label_key(text) in ("year", "ano") for text in headers)


def _starts_on_a_diagonal(missing: BoolArray) -> bool:
    """Records begin in one calendar year, so older generations lack their first ages."""
    year = np.add.outer(np.arange(missing.shape[0]), np.arange(missing.shape[1]))
    start = year[~missing].min()
    return bool(start > 0 and missing.shape[1] > 2 and not missing[year == start].any())
