"""A listing's totals rows, checked against the rows above them."""

from dataclasses import replace

import numpy as np

from lifesheet.arrays import BoolArray, IntArray
from lifesheet.cells.valuation.listing.body import Body
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.values.cell import UNCALCULATED, error_fault, is_blank, is_error, shown
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.numbers import MARKS, read_amounts
from lifesheet.cells.values.settings import Settings
from lifesheet.reserving.listing import Finding


def _agrees(total: float, added: float) -> bool:
    """To the cent, or to the unit if the total was rounded to one."""
    return abs(total - added) <= (0.5 if total == round(total) else 0.005) + 1e-12 * abs(added)


def unlabelled_totals(columns: dict[str, Column], rows: IntArray) -> str:
    """A note, if the last row has no ID, sex or birth date and holds the sum of the pensions above it."""
    pensions = columns["pension"].values
    if len(rows) < 2 or np.isnan(pensions[-1]):
        return ""
    if not all(columns[name].blank[-1] for name in ("id", "female", "birth_date")):
        return ""
    agrees = _agrees(pensions[-1], float(np.nansum(pensions[:-1])))
    return f"{pensions[-1]:,.2f} is the sum of the pensions above it, and was read as a totals row." * bool(
        agrees
    )


def check_totals(
    body: Body, columns: dict[str, Column], lives: BoolArray, layout: Layout, settings: Settings
) -> tuple[list[Finding], list[Finding]]:
    """Notes of the totals that agree, and warnings of those that do not.

    A total may be of all the rows above it, of those since the last total, or of the whole listing.
    """
    notes: list[Finding] = []
    warnings: list[Finding] = []
    ends = np.searchsorted(body.rows, [totals.row for totals in body.totals]).tolist()
    for name in ("pension", "assistance"):
        if name not in columns or not ends:
            continue
        amounts = np.where(lives, np.nan_to_num(columns[name].values), 0)
        running = np.concatenate(([0], np.cumsum(amounts, dtype=np.longdouble)))
        noun = FIELDS[name].noun
        for totals, start, end in zip(body.totals, [0, *ends], ends, strict=False):
            cell, written = layout.origin.cell(name, totals.row), totals.cells[name]
            if is_blank(written):
                if name == "pension":
                    notes.append(Finding(cell, "this totals row was left out; it has no pension to check."))
                continue
            if is_error(written):
                unchecked = f"this total {error_fault(written)}, so it was not checked."
                (notes if written is UNCALCULATED else warnings).append(
                    Finding(cell, unchecked, row=totals.row)
                )
                continue
            sums = [float(added) for added in (running[end] - running[start], running[end], running[-1])]
            mark = settings.decimal_mark or columns[name].form
            readings = (
                read_amounts([written], replace(settings, decimal_mark=m))
                for m in ([mark] if mark else MARKS)
            )
            stated = [float(reading.values[0]) for reading in readings if not reading.faults]
            if any(_agrees(total, added) for total in stated for added in sums):
                notes.append(
                    Finding(cell, f"the totals row agrees with the sum of the {noun}.", row=totals.row)
                )
                continue
            added = min(
                sums if end else sums[-1:], key=lambda value: abs(value - stated[0]) if stated else -value
            )
            says = f"{stated[0]:,.2f}" if stated else shown(written)
            reason = (
                f"the totals row says {says}, but the {noun} adds up to {added:,.2f}. Check for missing rows."
            )
            warnings.append(Finding(cell, reason, row=totals.row))
    return notes, warnings
