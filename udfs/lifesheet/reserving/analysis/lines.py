"""The result of an analysis of change: its lines, in total, by group and by life."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, TextArray
from lifesheet.frames import DataFrame, Tabular, rows_frame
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

    def _among(self, rows: IntArray, counted: BoolArray) -> "Step":
        amounts, parts = (
            self.by_life[rows] * counted,
            tuple(part._among(rows, counted) for part in self.parts),
        )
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

    def take(self, rows: IntArray) -> "MovedLives":
        return MovedLives(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Movement(Tabular, shown="prior_date date opening closing unexplained"):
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
        """Each group's, in the listings' order, or none if no row has one. Lives regroup at the opening."""
        lives = self.lives
        if lives is None or not (any(lives.prior_group) or any(lives.group)):
            return {}
        members: dict[str, list[int]] = defaultdict(list)
        for row, names in enumerate(zip(lives.prior_group.tolist(), lives.group.tolist(), strict=True)):
            for name in dict.fromkeys(names):
                members[name].append(row)
        regrouped = bool((lives.prior_group != lives.group).any())
        return {
            name: self._of_group(name, np.array(rows), lives, regrouped) for name, rows in members.items()
        }

    def _of_group(self, name: str, rows: IntArray, lives: MovedLives, regrouped: bool) -> "Movement":
        own = lives.take(rows)
        was, now = own.prior_group == name, own.group == name
        opening, closing = own.opening * was, own.closing * now
        steps = [step._among(rows, now) for step in self.steps]
        if regrouped:
            moved = own.opening * now - opening
            steps.insert(0, Step("regrouped", "Moved between groups", float(moved.sum()), by_life=moved))
        return replace(
            self,
            opening=float(opening.sum()),
            steps=tuple(steps),
            closing=float(closing.sum()),
            opening_lives=len(set(own.id[opening != 0])),
            closing_lives=len(set(own.id[closing != 0])),
            lives=replace(own, opening=opening, closing=closing),
            warnings=(),
        )

    def to_frame(self) -> DataFrame:
        """The lines from opening to closing, indexed by key."""
        rows = [
            ("key", "label", "kind", "amount", "lives"),
            ("opening", "Opening reserve", "", self.opening, self.opening_lives),
            *((step.key, step.label, step.kind, step.amount, step.lives) for step in self.steps),
            ("unexplained", "Unexplained", "", self.unexplained, None),
            ("closing", "Closing reserve", "", self.closing, self.closing_lives),
        ]
        return rows_frame(rows).set_index("key")

    def _caveat(self) -> str:
        return "" if self.complete else ", INCOMPLETE: rejected rows are left out"
