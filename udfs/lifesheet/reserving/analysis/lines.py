"""The result of an analysis of change: its lines, in total, by group and by life."""

from dataclasses import dataclass, field, replace

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, TextArray
from lifesheet.reserving.listing import Finding

KINDS = ("interest", "payments", "experience", "new", "demographic", "financial")
HALF_CENT = 0.005


@dataclass(frozen=True)
class Step:
    """One line. `key` is stable, for programs; `lives` is the number concerned, where there is one.

    `kind` is one of `KINDS`. `parts` add up to the line, and so does `by_life`, which has an amount for
    each of the movement's `lives`.
    """

    key: str
    label: str
    amount: float
    lives: float | None = None
    kind: str = "experience"
    parts: tuple["Step", ...] = ()
    by_life: FloatArray = field(default_factory=lambda: np.zeros(0), compare=False, repr=False)

    def _among(self, chosen: BoolArray) -> "Step":
        amounts, parts = self.by_life[chosen], tuple(part._among(chosen) for part in self.parts)
        return replace(self, amount=float(amounts.sum()), lives=None, parts=parts, by_life=amounts)


@dataclass(frozen=True, eq=False)
class MovedLives:
    """The rows of either valuation: the prior's, then those that are new.

    `group` is the latest one. `status` says in a word or two what became of the row.
    """

    id: TextArray
    tranche: TextArray
    prior_group: TextArray
    group: TextArray
    status: TextArray
    opening: FloatArray
    closing: FloatArray

    def take(self, chosen: BoolArray) -> "MovedLives":
        return MovedLives(*(column[chosen] for column in vars(self).values()))


@dataclass(frozen=True)
class Movement:
    """The change in the booked reserve between two valuations. Assistance and FAT are outside it."""

    prior_date: str
    date: str
    opening: float
    steps: tuple[Step, ...]
    closing: float
    opening_lives: int
    closing_lives: int
    complete: bool
    lives: MovedLives | None = field(default=None, compare=False, repr=False)
    warnings: tuple[Finding, ...] = ()
    currency: str = ""

    @property
    def unexplained(self) -> float:
        """What the steps leave over. None of them is a balancing item."""
        return self.closing - self.opening - sum(step.amount for step in self.steps)

    @property
    def mortality_experience(self) -> float:
        """What deaths added to the reserve beyond those expected: a profit is negative.

        It nets members' deaths, the spouses' pensions that they start, and spouses' deaths.
        """
        return self.amount("expected_exits") + self.amount("actual_exits")

    def amount(self, key: str) -> float:
        """The amount of a line or of a part of one, and 0 if there is none."""
        return sum(each.amount for step in self.steps for each in (step, *step.parts) if each.key == key)

    def by_kind(self) -> dict[str, float]:
        """The lines added up by kind. Unexplained is apart."""
        return {kind: float(sum(step.amount for step in self.steps if step.kind == kind)) for kind in KINDS}

    def unexplained_by_life(self) -> FloatArray:
        if self.lives is None:
            return np.zeros(0)
        return self.lives.closing - self.lives.opening - sum(step.by_life for step in self.steps)

    def by_group(self) -> dict[str, "Movement"]:
        """A movement for each group, or none if no row has one. A life changes group at the opening."""
        lives = self.lives
        if lives is None or not any(names := sorted({*lives.prior_group, *lives.group})):
            return {}
        return {name: self._of_group(lives, name) for name in names}

    def _of_group(self, lives: MovedLives, name: str) -> "Movement":
        was, now = lives.prior_group == name, lives.group == name
        own, opening, closing = was | now, lives.opening * was, lives.closing * now
        steps = [_masked(step, now)._among(own) for step in self.steps]
        if (lives.prior_group != lives.group).any():
            moved = (lives.opening * now - opening)[own]
            steps.insert(0, Step("regrouped", "Moved between groups", float(moved.sum()), by_life=moved))
        return replace(
            self,
            opening=float(opening.sum()),
            steps=tuple(steps),
            closing=float(closing.sum()),
            opening_lives=len(set(lives.id[opening != 0])),
            closing_lives=len(set(lives.id[closing != 0])),
            lives=replace(lives, opening=opening, closing=closing).take(own),
            warnings=(),
        )


def _masked(step: Step, chosen: BoolArray) -> Step:
    parts = tuple(_masked(part, chosen) for part in step.parts)
    return replace(step, by_life=step.by_life * chosen, parts=parts)
