"""Signs that an analysis of change is not to be relied on."""

import re
from collections.abc import Iterator

import numpy as np

from lifesheet.arrays import BoolArray
from lifesheet.reserving.analysis.ledger import Ledger
from lifesheet.reserving.analysis.lines import Movement
from lifesheet.reserving.listing import Listing

MATERIAL = 1e-4
"""The share of the reserve above which what is unexplained gets a warning."""
_FORM_OF_ID = re.compile(r"(?<!\d)0+|[\W_]")


def doubts(movement: Movement, spouses_left: float, guaranteed: float) -> Iterator[str]:
    """The members who died were expected to leave `spouses_left` spouses, and payments worth `guaranteed`."""
    reserve, gaps = max(movement.opening, movement.closing), abs(movement.unexplained_by_life()).sum()
    if gaps > max(MATERIAL * reserve, 1):
        yield (
            f"The analysis of change leaves {movement.unexplained:,.2f} unexplained, {gaps:,.2f} without "
            "regard to sign. Look at the lives concerned on Movement by life before relying on it."
        )
    lives = {part.key: part.lives or 0 for step in movement.steps for part in step.parts}
    for key, who, remedy in (
        ("deaths", "lives", "are whole and use the same IDs"),
        ("spouse_deaths", "spouses", "give the spouses' details"),
    ):
        expected, actual = lives[f"expected_{key}"], lives[f"actual_{key}"]
        if actual > 3 * expected + 20:
            yield (
                f"{actual:,} {who} are no longer listed and count as deaths, where {expected:,.1f} were "
                f"expected. Check that both listings {remedy}."
            )
    if (started := lives["actual_widowings"]) < spouses_left / 2 - 2:
        yield (
            f"The members who died would leave about {spouses_left:,.0f} spouses, and {started:,} were found "
            'among the new rows, so the mortality profit may be too high. Give each new spouse "Spouse of".'
        )
    if guaranteed > 1 and movement.amount("survivors") < -guaranteed / 2:
        yield (
            f"Members who died leave guaranteed payments worth {guaranteed:,.0f}, which seem not to be "
            "listed, and so are not in the reserve. Unless they were paid off, list each with the member's "
            'start date and guarantee, an "End date" on the last payment, and "Spouse of".'
        )


def listing_doubts(ledger: Ledger, died: BoolArray) -> Iterator[str]:
    """Signs of a profit that only a slip in the listing made. `died` is for each of the prior's rows."""
    if renamed := _renamed(ledger, died):
        yield (
            "New IDs with the sex, birth date and pension, or nearly the ID, of a life counted as dead: "
            f"{renamed:,}. If they are the same lives, write their IDs alike in both listings."
        )
    if missed := _without_uplift(ledger):
        yield (
            f"Pensions whose uplift at retirement fell due and is not in the listed amount: {missed:,}. It "
            'is no longer reserved for. Raise the amounts, or give them "Uplift due".'
        )


def _renamed(ledger: Ledger, died: BoolArray) -> int:
    """A birth date alone would be matched by chance in a large book."""
    dead = {mark for marks in _marks(ledger.prior.listing.take(died)) for mark in marks}
    strangers = ledger.current.listing.take(ledger.match.joiners[ledger.match.stranger])
    found = np.array([not dead.isdisjoint(marks) for marks in _marks(strangers)], dtype=np.bool_)
    return len(set(strangers.id[found]))


def _marks(rows: Listing) -> Iterator[tuple[object, object]]:
    columns = (rows.id, rows.female, rows.birth_date, rows.pension.round(2))
    for name, female, born, pension in zip(*(column.tolist() for column in columns), strict=True):
        yield (female, born, pension), (female, born, _FORM_OF_ID.sub("", name.casefold()))


def _without_uplift(ledger: Ledger) -> int:
    was, now = ledger.prior.pensions, ledger.current.pensions
    then, today = ledger.stayers, ledger.match.position[ledger.stayers]
    due = (was.changes & (was.after > 1))[then] & ~(now.changes | now.redeemable)[today]
    # Halfway, so that the year's ordinary rise is not taken for the uplift.
    short = (now.listing.pension * now.level)[today] < (was.listing.pension * (1 + was.after) / 2)[then]
    return ledger.count(then[due & short])
