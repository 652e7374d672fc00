"""The rows of a listing in sets, by group or by accident year."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, TextArray
from lifesheet.reserving.dates import calendar_years
from lifesheet.reserving.listing import Listing

MOST_SETS_OF_FLOWS = 100
BLANK, _OTHERS = "(blank)", "(others)"


@dataclass(frozen=True)
class Subtotal:
    """A group or an accident year on one basis. `pension` is annual; the other amounts are reserves."""

    label: str
    rows: int
    pension: float
    gross: float
    recoverable: float
    net: float
    assistance: float


@dataclass(frozen=True, eq=False)
class Sets:
    """Each row's position in `labels`. There are no labels where the column is blank throughout."""

    labels: tuple[str, ...]
    codes: IntArray

    @classmethod
    def groups(cls, listing: Listing) -> Self:
        return cls.named(listing.group)

    @classmethod
    def named(cls, names: TextArray) -> Self:
        """In the order in which they come."""
        if not (names != "").any():
            return cls((), np.zeros(len(names), dtype=np.int64))
        seen: dict[str, int] = {}
        codes = [seen.setdefault(name or BLANK, len(seen)) for name in names.tolist()]
        return cls(tuple(seen), np.array(codes, dtype=np.int64))

    @classmethod
    def accident_years(cls, listing: Listing) -> Self:
        blank, last = np.isnat(listing.accident_date), np.iinfo(np.int64).max
        if blank.all():
            return cls((), np.zeros(len(listing), dtype=np.int64))
        years = np.where(blank, last, calendar_years(listing.accident_date))
        found, codes = np.unique(years, return_inverse=True)
        return cls(tuple(BLANK if year == last else str(year) for year in found.tolist()), codes)

    def add_up(self, values: FloatArray) -> list[float]:
        return list(np.bincount(self.codes, values).tolist()) if self.labels else []

    def largest(self, size: FloatArray) -> "Sets":
        """Few enough for each to have its cash flows: the smallest are put together."""
        if len(self.labels) <= MOST_SETS_OF_FLOWS:
            return self
        kept = np.sort(np.argsort(self.add_up(-size), kind="stable")[: MOST_SETS_OF_FLOWS - 1])
        position = np.full(len(self.labels), len(kept), dtype=np.int64)
        position[kept] = np.arange(len(kept))
        return Sets((*(self.labels[code] for code in kept), _OTHERS), position[self.codes])
