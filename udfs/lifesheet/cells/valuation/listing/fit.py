"""Whether a column that was taken on the strength of its header holds what that header promised."""

import datetime

import numpy as np

from lifesheet.cells.valuation.listing.fields import FIELDS, LIKELY
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.valuation.listing.terms import UNDATED
from lifesheet.cells.values.cell import label_key
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import Settings

# These change no reserve, so a cell that cannot be read is a blank, and its row is still valued.
DESCRIPTIVE = ("group", "accident_date", "spouse_of")
_SPOUSES_AGES = ("spouse_birth_date", "spouse_stated_age")
_LARGEST = {"guarantee": 50, "spouse_stated_age": 125, "increase_month": 12}


def misfit(name: str, columns: dict[str, Column], layout: Layout, settings: Settings) -> str:
    """Why the column is probably something else, to follow "since". Empty if it fits."""
    column = columns[name]
    filled = int((~column.blank).sum())
    if name == "status":
        return ""
    if 2 * len(column.faults) > filled:
        return next(iter(column.faults.values())).partition(" (")[0]
    largest = FIELDS[name].largest if FIELDS[name].kind == "share" else _LARGEST.get(name)
    if largest and filled > 1 and 2 * (column.values > largest).sum() > filled:
        return "its numbers are too large"
    if name in ("end_date", "exit_date"):
        today = np.datetime64(settings.latest_date or datetime.date.today())
        past = (column.values <= today) & (column.values != UNDATED)
        if past.sum() >= max(2, 0.8 * len(past)):
            return "nearly every pension would have ended"
    if name == "escalation":
        names = set(map(label_key, set(columns["increase"].values.tolist()))) - {""}
        if names and names.isdisjoint(map(label_key, settings.increases)):
            return "it holds words that are not on an Increases sheet"
    return _without_its_partner(name, columns, layout, settings)


def _without_its_partner(name: str, columns: dict[str, Column], layout: Layout, settings: Settings) -> str:
    """Half of a spouse's details would only get its rows rejected."""
    if name in _SPOUSES_AGES and "spouse_fraction" not in columns:
        return "there is no spouse fraction"
    is_assumed = "proportion_married" in columns or "Proportion married" in settings.labels
    if name == "spouse_fraction" and not is_assumed and columns.keys().isdisjoint(_SPOUSES_AGES):
        return "there is no spouse birth date or proportion married"
    if name == "proportion_married" and layout.ranks[name] == LIKELY and "spouse_fraction" not in columns:
        return "there is no spouse fraction"
    return ""
