"""A spouse's pension given as an amount, which is valued as a fraction of the member's."""

from dataclasses import replace

import numpy as np

from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.valuation.listing import clues, tranches
from lifesheet.cells.valuation.listing.amounts import payments_in
from lifesheet.cells.valuation.listing.fields import WITH_PERCENT
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import Settings

# Half a pension by the month, beside the member's by the year, is below this.
_LEAST = 0.1


def as_fractions(columns: dict[str, Column], layout: Layout, settings: Settings) -> Column:
    """An amount is in the pension's unit and period, unless its own header states a period."""
    amounts, heading = columns["spouse_fraction"], layout.heading("spouse_fraction")
    pensions = tranches.added(columns).values
    if heading.unit("period"):
        pensions = pensions * (_times(layout.heading("pension"), settings) / _times(heading, settings))
    with np.errstate(divide="ignore", invalid="ignore"):
        fractions = np.where(amounts.values == 0, 0, amounts.values / pensions)
    faults = {
        row: f"{amounts.values[row]:,.2f} is not from {_LEAST:.0%} to 100% of the member's pension"
        for row in np.flatnonzero((fractions != 0) & ((fractions < _LEAST) | (fractions > 1))).tolist()
    }
    note = "each amount was divided by the member's pension"
    return replace(amounts, values=fractions, faults=amounts.faults | faults, notes=(*amounts.notes, note))


def is_amount(key: str, layout: Layout) -> bool:
    return (
        key == "spouse_fraction"
        and layout.ranks[key] == WITH_PERCENT
        and clues.names_money(layout.heading(key))
    )


def _times(heading: Heading, settings: Settings) -> float:
    period = heading.unit("period")
    return payments_in(period.factor, settings) if period else 1
