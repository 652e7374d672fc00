"""Figures by age that have the shape of a mortality table, and are rates of something else."""

import re

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.tables.choice import Entry
from lifesheet.cells.values.cell import shown
from lifesheet.cells.values.spelling import folded
from lifesheet.notices import note, warn

_ADULT, _VERY_OLD = 40, 100
# Fewer ages than this say little of what a column is.
_TELLING = 10
# Adults' death rates rise by about 10% for each year of age.
_LEAST_RISE = 0.03
_IMPROVEMENT = re.compile(
    r"improvement|melhoria|mejora|amelioration|verbesserung|reduction factor|\btrend|projection scale|"
    r"\bscale (?:mp|aa|bb|g2?)\b"
)
_APPLIED = re.compile(
    r"\b(?:with|without|no|incl\w*|after|before|using|allow\w+|com|sem|con|sin|avec|mit|ohne)\b"
)
_OTHER_DECREMENT = re.compile(
    r"(?<!pre.)(?<!post.)(?:retirement|disability|disablement|lapse|withdrawal|turnover) (?:rate|probabilit)|"
    r"incidence|inception|invalidisierung|entrada em invalidez|entree en (?:invalidite|dependance)|storno"
)
_DEATH = re.compile(r"mortal|death|dying|life table|sterbe|deces|morte|muerte")


def require_no_improvements(
    entry: Entry, values: FloatArray, first_age: int, measure: str | None, name: str
) -> None:
    """A table's title may name the scale that projected it, so the figures must bear the title out."""
    said = _naming(_IMPROVEMENT, entry)
    if not said:
        return
    rises = False if values.min() < 0 else _rises_with_age(values, first_age)
    if rises:
        return
    remedy = "Give a mortality table; a scale is for TABLE_IMPROVE."
    if measure is None and rises is False:
        fault = f"{name} says {shown(said)}, and its figures are negative or hardly rise with age."
        raise entry.series.heading_fault(f"{fault} {remedy} If they are death rates, head them qx.")
    if (measure is None or rises is False) and not _APPLIED.search(folded(said)):
        warn(f"{name} says {shown(said)}, and was read as death rates. {remedy}")


def require_death_rates(entry: Entry, values: FloatArray, first_age: int, name: str) -> None:
    """A column that does not say what it holds is taken for qx only if it could be that."""
    if entry.beside[:1] == ["M"] and "m" not in entry.letters:
        raise entry.series.heading_fault(
            f'{name} has the header "M", which may be a sex or central death rates. Write qx or mx.'
        )
    adult = values[max(_ADULT - first_age, 0) :]
    if (
        len(adult) >= _TELLING
        and adult[-1] < adult[0]
        and adult[-_TELLING:].mean() <= adult[:_TELLING].mean()
    ):
        doubt = (
            f"{name} has figures that fall with age, as death rates do not. If they are the chances of "
            "surviving, head them px; if they are death rates, qx."
        )
        # Bare small rates may be those of lapse or remarriage.
        if entry.beside or adult[0] > 0.5:
            raise entry.series.heading_fault(doubt)
        warn(doubt)
    elif said := _naming(_OTHER_DECREMENT, entry, unless=_DEATH):
        warn(f"{name} says {shown(said)}, and was read as death rates. If that is meant, head them qx.")
    elif _rises_with_age(values, first_age) is False:
        warn(f"{name} has figures that hardly rise with age. If they are death rates, head them qx.")
    if entry.beside and not entry.grid_year:
        note(f"{name}: the column {shown(entry.beside[0])} was read as qx.")


def _naming(pattern: re.Pattern[str], entry: Entry, unless: re.Pattern[str] | None = None) -> str:
    """The nearest label that has the pattern, if none before it, nor itself, has the other."""
    for text in (*entry.beside, *entry.captions, entry.sheet):
        if unless and unless.search(folded(text)):
            break
        if pattern.search(folded(text)):
            return text
    return ""


def _rises_with_age(values: FloatArray, first_age: int) -> bool | None:
    """Whether the figures rise as adults' death rates do, in whatever unit. None if too few to tell."""
    adult = values[max(_ADULT - first_age, 0) : max(_VERY_OLD - first_age, 0)]
    if len(adult) < 2 * _TELLING:
        return None
    half = len(adult) // 2
    younger, older = np.median(adult[:half]), np.median(adult[-half:])
    return bool(older > abs(younger) * (1 + _LEAST_RISE) ** half)
