"""The listing with its blanks filled: by the labels for all rows, and from stated ages."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.dates import add_years, as_day
from lifesheet.reserving.listing import Listing

_NUMBERS = (
    "guarantee",
    "arrears",
    "proportion_married",
    "spouse_age_difference",
    "fat_share",
    "revisable",
)


def fill_blanks(listing: Listing, assumed: Assumptions) -> Listing:
    """`increase_month` is left, as an increase's own month comes before the label."""
    filled: dict[str, Any] = {}

    def fill(name: str, blank: Any, value: Any) -> None:
        filled[name] = np.where(blank, value, getattr(listing, name))

    for name in _NUMBERS:
        if (value := getattr(assumed, name)) != getattr(Assumptions, name):
            fill(name, np.isnan(getattr(listing, name)), value)
    for name, date in (("start_date", assumed.pension_start), ("end_date", assumed.pension_end)):
        if date:
            fill(name, np.isnat(getattr(listing, name)), as_day(date))
    if assumed.group:
        fill("group", listing.group == "", np.array(assumed.group, dtype=object))
    if assumed.escalation:
        blank = ~listing.escalation_stated & (listing.escalation == 0) & (listing.increase == "")
        if isinstance(assumed.escalation, str):
            fill("increase", blank, np.array(assumed.escalation, dtype=object))
        else:
            fill("escalation", blank, assumed.escalation)
    for name, age in (("birth_date", listing.stated_age), ("spouse_birth_date", listing.spouse_stated_age)):
        if not np.isnan(age).all():
            fill(name, np.isnat(getattr(listing, name)), add_years(as_day(assumed.valuation_date), -age))
    return replace(listing, **filled)
