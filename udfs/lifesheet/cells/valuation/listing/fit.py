"""Whether a column that was taken on the strength of its header holds what that header promised."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import BoolArray
from lifesheet.cells.valuation.listing.fields import FIELDS, LIKELY
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.valuation.listing.terms import UNDATED
from lifesheet.cells.valuation.listing.vocabulary import TIMINGS
from lifesheet.cells.values.cell import label_key
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import words_in

# These change no reserve, so a cell that cannot be read is a blank, and its row is still valued.
DESCRIPTIVE = ("group", "accident_date", "spouse_of")
_SPOUSES_AGES = ("spouse_birth_date", "spouse_stated_age")
_LARGEST = {"guarantee": 50, "spouse_stated_age": 125, "increase_month": 12}


@dataclass(frozen=True)
class Misfit:
    """`why` follows "since". It `is_other` if the cells show another meaning, and not just a form unread."""

    why: str
    is_other: bool = False


def misfit(name: str, columns: dict[str, Column], layout: Layout, settings: Settings) -> Misfit | None:
    """Why the column cannot be used, if so."""
    column = columns[name]
    filled = int((~column.blank).sum())
    today = settings.today
    if name == "status":
        return None
    if 2 * len(column.faults) > filled:
        faults = set(column.faults.values())
        is_other = not any(_may_matter(name, fault.partition(" is ")[0], today) for fault in faults)
        return Misfit(next(iter(column.faults.values())).partition(" (")[0], is_other)
    largest = FIELDS[name].largest if FIELDS[name].kind == "share" else _LARGEST.get(name)
    if largest and filled > 1 and 2 * (column.values > largest).sum() > filled:
        return Misfit("its numbers are too large", is_other=name != "spouse_fraction")
    if name in ("end_date", "exit_date"):
        if _nearly_all(_ended(column, today), least=2):
            return Misfit("nearly every pension would have ended", is_other=True)
        if name == "end_date" and _nearly_all(_ended(column, today + datetime.timedelta(366)), least=5):
            return Misfit("nearly every pension would end within a year")
    if name == "escalation":
        names = set(map(label_key, set(columns["increase"].values.tolist()))) - {""}
        if names and names.isdisjoint(map(label_key, settings.increases)):
            return Misfit("it holds words that are not on an Increases sheet")
    return _without_its_partner(name, columns, layout, settings)


def ends_most(name: str, columns: dict[str, Column], layout: Layout, settings: Settings) -> bool:
    """True if these dates alone end most pensions, as dates of leaving service would."""
    if name not in ("end_date", "exit_date") or "status" in columns or not layout.is_tentative(name):
        return False
    ended = _ended(columns[name], settings.today)
    if name == "exit_date" and "start_date" in columns:
        ended &= ~(columns[name].values <= columns["start_date"].values)
    return bool(ended.sum() > max(2, len(ended) / 2))


def may_be_blank(name: str, columns: dict[str, Column], layout: Layout, settings: Settings) -> bool:
    """True if a cell that cannot be read is no reason to reject its row.

    Where every pension has begun, a start only matters to a guarantee, which rejects a blank one itself.
    """
    if name != "start_date" or not layout.is_tentative(name):
        return name in DESCRIPTIVE
    column, today = columns[name], settings.today
    is_ahead = any(_may_matter(name, fault, today) for fault in set(column.faults.values()))
    return not (is_ahead or (column.values > np.datetime64(today)).any())


def _may_matter(name: str, text: str, today: datetime.date) -> bool:
    """False if a cell that could not be read is plainly no such term, or a start that is past."""
    if name == "start_date":
        years = re.findall(r"(?:19|20)\d\d", text)
        return (
            max(map(int, years)) > today.year if years else bool(re.search(r"\d\d|(?i:defer|diferid)", text))
        )
    if name == "arrears":
        return any(word in TIMINGS for word in words_in(text))
    return name != "end_date" or bool(re.search(r"\d", text))


def _ended(column: Column, by: datetime.date) -> BoolArray:
    ended: BoolArray = (column.values <= np.datetime64(by)) & (column.values != UNDATED)
    return ended


def _nearly_all(chosen: BoolArray, least: int) -> bool:
    return bool(chosen.sum() >= max(least, 0.8 * len(chosen)))


def _without_its_partner(
    name: str, columns: dict[str, Column], layout: Layout, settings: Settings
) -> Misfit | None:
    """Half of a spouse's details would only get its rows rejected."""
    if name in _SPOUSES_AGES and "spouse_fraction" not in columns:
        return Misfit("there is no spouse fraction", is_other="spouse_fraction" not in layout.positions)
    is_assumed = "proportion_married" in columns or "Proportion married" in settings.labels
    if name == "spouse_fraction" and not is_assumed and columns.keys().isdisjoint(_SPOUSES_AGES):
        return Misfit("there is no spouse birth date or proportion married")
    if name == "proportion_married" and layout.ranks[name] == LIKELY and "spouse_fraction" not in columns:
        return Misfit("there is no spouse fraction", is_other=True)
    return None
