"""What an unused column may say of how the pensions' amounts are to be read."""

import re

import numpy as np

from lifesheet.cells.valuation.listing import clues
from lifesheet.cells.valuation.listing.amounts import payments_in
from lifesheet.cells.valuation.listing.fields import VAGUE
from lifesheet.cells.valuation.listing.unused_column import UnusedColumn
from lifesheet.cells.values.cell import (
    label_key,
    shown,
)
from lifesheet.cells.values.numbers import looks_numeric, read_numbers
from lifesheet.cells.values.units import stated_unit, without_units


def about_amounts(column: UnusedColumn) -> str:
    """Why the amounts might have been misread, and what to do then. Empty if nothing suggests it."""
    return _units(column) or _extra_payments(column) or _split_amounts(column)


def _units(column: UnusedColumn) -> str:
    is_said = clues.CURRENCY.search(column.words)
    currencies = [
        t for t in column.texts if is_said or clues.CURRENCY_CODE.fullmatch(t) or t in ("€", "£", "$", "¥")
    ]
    named = sorted({"eur" if text in ("€", "euro", "euros") else text for text in currencies})
    if len(named) > 1 and 2 * len(currencies) > len(column.texts):
        listed = " and ".join(text.upper() for text in named[:6])
        return f", so amounts in {listed} were added as they stand. Convert them to one currency"
    settings = column.context.settings
    units = [text for text in column.texts if not label_key(without_units(text))]
    if settings.amount_unit is None and any(stated_unit(text, "multiple") for text in units):
        return ', though it gives a unit. State that under "Listing amounts unit" in Assumptions'
    periods = {unit.factor for text in units if (unit := stated_unit(text, "period"))}
    if clues.FREQUENCY.search(column.words):
        letters = {"m": 12, "q": 4, "a": 1, "y": 1, "w": 52, "h": 2, "t": 4, "s": 2}
        periods |= {letters[text] for text in column.texts & letters.keys()}
        periods |= {number for number in read_numbers(column.cells).values.tolist() if number > 0}
    usual = {settings.payments_per_year, min(settings.payments_per_year, 12)}
    heading = column.context.layout.heading("pension")
    is_settled = (
        settings.pension_period or heading.unit("period") or column.context.layout.ranks["pension"] < VAGUE
    )
    if periods - usual or (periods - {1} and not is_settled):
        return (
            ", though it says how often pensions are paid. Check that each amount is a year's, and that "
            '"Payments per year" in Assumptions suits them all'
        )
    return ""


def _extra_payments(column: UnusedColumn) -> str:
    """A month's pension is multiplied by the payments a year, so a 13th or 14th must be among them."""
    settings = column.context.settings
    period = column.context.layout.heading("pension").unit("period")
    if (settings.pension_period or (period and period.factor)) != 12:
        return ""
    times = payments_in(12, settings)
    numbers = {number for number in read_numbers(column.cells).values.tolist() if number > 0}
    is_code = clues.LABELLING.search(column.words.rpartition(" ")[2])
    is_count = not is_code or clues.PAYMENT_COUNT.search(column.words) or clues.FREQUENCY.search(column.words)
    if (is_count and numbers <= {12, 13, 14} and numbers - {times}) or (
        times == 12 and clues.EXTRA_PAYMENT.search(column.words) and not column.says_nothing()
    ):
        return (
            f", though it speaks of the payments in a year, and each month's pension was multiplied by "
            f'{times:g}. Set "Payments per year" in Assumptions, or list annual pensions'
        )
    return ""


def _split_amounts(column: UnusedColumn) -> str:
    """Out of quotes, 12,345.60 is a pension of 12, and a 345.60 that a spare last column takes unseen."""
    if column.heading.column != column.context.layout.positions["pension"] + 1:
        return ""
    first = column.glimpse.first
    lives = [life for life, cell in enumerate(first) if isinstance(cell, str) and looks_numeric(cell)]
    pensions = column.context.listing.pension[lives]
    is_split = all(re.fullmatch(r"[0-9]{3}(?:\.[0-9]+)?", first[life]) for life in lives)
    if not (lives and is_split and np.isin(pensions, np.arange(1, 1000)).all()):
        return ""
    return (
        f", though {shown(first[lives[0]])} seems to be the end of the pension beside it, cut at a comma. "
        "Save the file with its amounts in quotes, or without thousands marks"
    )
