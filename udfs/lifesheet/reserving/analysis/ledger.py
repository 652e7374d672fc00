"""The rows of two valuations side by side, on which each line of the analysis is entered."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.reserving.analysis.lines import MovedLives, Step
from lifesheet.reserving.analysis.matching import Matching
from lifesheet.reserving.run import ReserveRun


@dataclass(frozen=True, eq=False)
class Ledger:
    """The prior's rows come first, then the joiners."""

    prior: ReserveRun
    current: ReserveRun
    match: Matching

    def __len__(self) -> int:
        return len(self.prior.listing) + len(self.match.joiners)

    @cached_property
    def old(self) -> IntArray:
        return np.arange(len(self.prior.listing))

    @cached_property
    def stayers(self) -> IntArray:
        return np.flatnonzero(self.match.stays)

    @cached_property
    def joiners(self) -> IntArray:
        return np.arange(len(self.prior.listing), len(self))

    @cached_property
    def new(self) -> IntArray:
        """The place of each row of the current listing."""
        places = np.zeros(len(self.current.listing), dtype=np.int64)
        places[self.match.position[self.stayers]], places[self.match.joiners] = self.stayers, self.joiners
        return places

    @cached_property
    def _life(self) -> IntArray:
        ids = [*self.prior.listing.id.tolist(), *self.current.listing.id[self.match.joiners].tolist()]
        first: dict[str, int] = {}
        return np.array(list(map(first.setdefault, ids, range(len(ids)))), dtype=np.int64)

    def spread(self, places: IntArray, amounts: FloatArray) -> FloatArray:
        return floats(np.bincount(places, amounts, len(self)))

    def count(self, places: IntArray) -> int:
        """Lives, whatever their tranches."""
        return len(np.unique(self._life[places]))

    def expect(self, chosen: BoolArray, chances: FloatArray) -> float:
        """The number of lives expected, from a chance for each of the prior's rows."""
        _, once = np.unique(self._life[self.old[chosen]], return_index=True)
        return float(chances[chosen][once].sum())

    def line(
        self,
        key: str,
        label: str,
        places: IntArray,
        amounts: FloatArray,
        lives: float | None = None,
        kind: str = "experience",
    ) -> Step:
        by_life = self.spread(places, amounts)
        return Step(key, label, float(by_life.sum()), lives, kind, by_life=by_life)

    def of_rows(
        self,
        key: str,
        label: str,
        places: IntArray,
        amounts: FloatArray,
        chosen: BoolArray,
        kind: str = "experience",
    ) -> Step:
        """A line for some of the rows at `places`, with the number of their lives."""
        return self.line(key, label, places[chosen], amounts[chosen], self.count(places[chosen]), kind)

    def lives(self, statuses: Sequence[tuple[str, IntArray]]) -> MovedLives:
        """A row has the last of the statuses that has its place."""
        old, new = self.prior.listing, self.current.listing
        ids, tranches, groups = (
            np.concatenate([getattr(old, name), getattr(new, name)[self.match.joiners]])
            for name in ("id", "tranche", "group")
        )
        latest, status = groups.copy(), np.full(len(self), "", dtype=object)
        latest[self.new] = new.group
        for words, places in statuses:
            status[places] = words
        opening = self.spread(self.old, self.prior.booked.reserve)
        closing = self.spread(self.new, self.current.booked.reserve)
        return MovedLives(ids, tranches, groups, latest, status, opening, closing)


def added(
    key: str, label: str, steps: Sequence[Step], lives: float | None, *, itemised: bool = False
) -> Step:
    by_life = floats(sum(step.by_life for step in steps))
    parts = tuple(steps) if itemised else ()
    return Step(key, label, float(by_life.sum()), lives, parts=parts, by_life=by_life)
