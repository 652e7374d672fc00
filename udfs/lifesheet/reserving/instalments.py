"""From a pension's terms to its payments: times, amounts and probabilities."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.annuities.payments import Payments
from lifesheet.annuities.schedule import per_life
from lifesheet.arrays import FloatArray, IntArray
from lifesheet.reserving.assumptions import Pattern
from lifesheet.reserving.terms import NEVER, Terms

Chance: TypeAlias = Callable[[FloatArray], FloatArray]
"""From one row of times, the chance for each life that a payment due then is made."""


@dataclass(frozen=True, eq=False)
class Stream(Payments):
    """With `vests_at`, the payments hang on whether the member is alive then, not when they fall due."""

    vests_at: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Span:
    """Payments of `amount` a year, before rises, from the month `first` and before the month `stop`.

    Woolhouse's formula is applied between anniversaries of `anchor`. Each has a value for each row, and
    the rows' anchors are whole years apart.
    """

    first: IntArray
    stop: IntArray
    anchor: IntArray
    amount: FloatArray

    def within(self, first: ArrayLike = 0, stop: ArrayLike = NEVER) -> "Span":
        return replace(self, first=np.maximum(self.first, first), stop=np.minimum(self.stop, stop))

    @property
    def is_empty(self) -> bool:
        return not ((self.first < self.stop) & (self.amount != 0)).any()


def anchor_phases(terms: Terms, pattern: Pattern) -> IntArray:
    """Rows with the same number can be valued on one row of times."""
    later = np.where(terms.after > 0, np.maximum(terms.change, terms.start), 0)
    phases: IntArray = 12 * (terms.start % 12) + later % 12
    return phases * (pattern.method == "woolhouse")


@dataclass(frozen=True, eq=False)
class Instalments:
    """The payments of some rows that share their `anchor_phases`. Nobody is alive after `horizon` years."""

    terms: Terms
    rows: IntArray
    pattern: Pattern
    horizon: int
    values_only: bool = False

    def spans(self) -> list[Span]:
        """Before the pension changes, and after it if anything is then paid."""
        terms, rows = self.terms, self.rows
        start, lag, level = terms.start[rows], terms.lag[rows], terms.level[rows]
        change, stop = np.maximum(terms.change[rows], start), terms.stop[rows]
        before = Span(start + lag, np.minimum(change + lag, stop), start, level)
        after = Span(change + lag, stop, change, level * terms.after[rows])
        return [before] if after.is_empty else [before, after]

    def life_annuity(self, paid: Chance) -> list[Stream]:
        """The guaranteed payments need only that the start is reached."""
        certain, streams = self.terms.certain[self.rows], []
        for span in self.spans():
            streams += self.streams(span.within(first=certain), paid)
            if not (guaranteed := span.within(stop=certain)).is_empty:
                streams += self._guaranteed(guaranteed, paid)
        return streams

    def _guaranteed(self, span: Span, paid: Chance) -> list[Stream]:
        start = self.terms.start[self.rows, None] / 12
        reached = paid(start)
        exact = replace(self, pattern=replace(self.pattern, method="udd"), horizon=NEVER // 12)
        streams = exact.streams(span, lambda times: np.broadcast_to(reached, (len(start), times.shape[1])))
        return [replace(stream, vests_at=start) for stream in streams]

    def streams(self, span: Span, chance: Chance) -> list[Stream]:
        """The ordinary payments, and the extra ones, which are valued exactly on their dates."""
        pattern = self.pattern
        months, amounts = self._amounts(span, 1 / (pattern.frequency + len(pattern.extra_months)))
        times, woolhouse = months[None, :] / 12, pattern.frequency if pattern.method == "woolhouse" else None
        if self.values_only and woolhouse:
            yearly = Payments(times, amounts, np.ones(times.shape), woolhouse).as_discounted()
            streams = [Stream(yearly.times, yearly.amounts, chance(yearly.times))]
        else:
            streams = [Stream(times, amounts, chance(times), woolhouse)]
        if pattern.extra_months:
            extra = np.sort(np.concatenate([np.flatnonzero(months % 12 == m) for m in pattern.extra_months]))
            every_month = streams[0].times.size == times.size
            paid = streams[0].probabilities[:, extra] if every_month else chance(times[:, extra])
            streams.append(Stream(times[:, extra], amounts[:, extra], paid))
        return streams

    def lump_sums(self, years: float, chance: Chance) -> list[Stream]:
        """So many years of pension, in place of the first ordinary payment that is lost."""
        first = np.maximum(self.terms.certain[self.rows], self.terms.start[self.rows] + 1)
        found = (self._amounts(span.within(first=first), years) for span in self.spans())
        return [Stream(months[None, :] / 12, sums, chance(months[None, :] / 12)) for months, sums in found]

    def _amounts(self, span: Span, share: float) -> tuple[IntArray, FloatArray]:
        """Whole years of months that hold the span's payments, and `share` of the annual amount in each."""
        paid = (span.first < span.stop) & (span.amount != 0)
        anchor = int(span.anchor[paid.argmax()])
        earliest = int(span.first[paid].min()) if paid.any() else anchor
        origin = earliest - (earliest - anchor) % (
            12 if self.pattern.method == "woolhouse" else self.pattern.step
        )
        last = min(int(span.stop[paid].max(initial=0)), 12 * self.horizon)
        months = np.arange(origin, origin + 12 * max(-((origin - last) // 12), 1) + 1, self.pattern.step)
        first, stop, amount = per_life(span.first), per_life(span.stop), per_life(share * span.amount)
        if len(first) > 1 or len(stop) > 1:
            amount = np.broadcast_to(amount, (len(self.rows), 1))
        amounts = self.terms.index(self.rows, months) * amount
        head, tail = months.searchsorted(first.max()), months.searchsorted(stop.min())
        amounts[:, :head] *= months[:head] >= first
        amounts[:, tail:] *= months[tail:] < stop
        return months, amounts
