"""A listing's totals rows, checked against the rows above them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.cells.layout.rows import is_total_label
from lifesheet.cells.valuation.listing.body import Body
from lifesheet.cells.valuation.listing.clues import NOT_A_TRANCHE
from lifesheet.cells.valuation.listing.fields import field_of
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.valuation.listing.remarks import Remarks, listed_rows
from lifesheet.cells.values.cell import UNCALCULATED, error_fault, is_blank, is_error, shown
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.numbers import MARKS, read_amounts
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded
from lifesheet.reserving.listing import Listing


def _agrees(total: float, added: float) -> bool:
    """To the cent, or to the unit if the total was rounded to one."""
    return abs(total - added) <= (0.5 if total == round(total) else 0.005) + 1e-12 * abs(added)


def unlabelled_totals(columns: dict[str, Column], rows: IntArray) -> str:
    """A note, if the last row has no ID, sex or birth date and holds the sum of the pensions above it."""
    pensions = columns["pension"].values
    if len(rows) < 2 or np.isnan(pensions[-1]):
        return ""
    if not all(
        columns[name].blank[-1] for name in columns.keys() & {"id", "female", "birth_date", "stated_age"}
    ):
        return ""
    agrees = _agrees(pensions[-1], float(np.nansum(pensions[:-1])))
    return f"{pensions[-1]:,.2f} is the sum of the pensions above it, and was read as a totals row." * bool(
        agrees
    )


def tranche_totals(listing: Listing, said: Remarks) -> BoolArray:
    """The rows whose tranche is the total of the other rows of their ID."""
    names = {name for name in set(listing.tranche.tolist()) if is_total_label(name)}
    found = np.zeros(len(listing), dtype=np.bool_)
    if not names:
        return found
    rows = list(zip(listing.id.tolist(), listing.tranche.tolist(), listing.pension.tolist(), strict=True))
    parts: dict[str, list[float]] = {}
    for life, name, pension in rows:
        if name not in names:
            parts.setdefault(life, []).append(pension)
    for at, (life, name, pension) in enumerate(rows):
        found[at] = name in names and life in parts
        if found[at] and abs(pension - sum(parts[life])) > 0.5 * len(parts[life]):
            reason = (
                f"this total of a life's tranches says {pension:,.2f} a year, but they add up to "
                f"{sum(parts[life]):,.2f}, which was valued. Check for missing rows."
            )
            said.doubt(listing.origin.cell("pension", int(listing.row[at])), reason)
    if found.any():
        totals = listed_rows(listing.row[found].tolist())
        said.note(listing.origin.sheet, f"read as the total of a life's tranches, and not valued: {totals}.")
    return found


def doubt_tranches(listing: Listing, lives: BoolArray, said: Remarks) -> None:
    """A tranche that by its name is no further pension, such as "of which GMP" or "Lump sum"."""
    for name in dict.fromkeys(listing.tranche[lives].tolist() if "tranche" in listing.origin.columns else ()):
        if NOT_A_TRANCHE.search(folded(name)):
            own = lives & (listing.tranche == name)
            if not set(listing.id[own].tolist()).isdisjoint(listing.id[lives & ~own].tolist()):
                rows = listing.row[own].tolist()
                said.doubt(
                    listing.origin.cell("tranche", rows[0]),
                    f"{shown(name)} was added to the life's other tranches as a further pension: "
                    f"{listed_rows(rows)}. If it is none, remove those rows; if it is one, rename it.",
                )


def _sums_by_kind(amounts: FloatArray, columns: dict[str, Column]) -> Iterator[float]:
    """For each row of `amounts`, the sum for each sex and for each type of beneficiary."""
    for key in columns.keys() & {"female", "beneficiary"}:
        for each in amounts:
            yield from filter(None, np.bincount(columns[key].values[: len(each)], each).tolist())


def check_totals(
    body: Body,
    columns: dict[str, Column],
    counted: Sequence[BoolArray],
    layout: Layout,
    settings: Settings,
    said: Remarks,
) -> None:
    """Note the totals that agree, and warn of those that do not.

    A total may be of all the rows above it, of those since the last total, of one sex or type among
    them, or of the whole listing; and of the lives in any of `counted`, since it may or may not include
    those that have left.
    """
    ends = np.searchsorted(body.rows, [totals.row for totals in body.totals]).tolist()
    for key in (key for key in columns if key.startswith(("pension", "assistance")) and ends):
        amounts = np.where(counted, np.nan_to_num(columns[key].values), 0)
        running = np.pad(np.cumsum(amounts, axis=1, dtype=np.longdouble), ((0, 0), (1, 0))).astype(float)
        noun, mark = field_of(key).noun, settings.decimal_mark or columns[key].form
        for totals, start, end in zip(body.totals, [0, *ends], ends, strict=False):
            cell, written = layout.origin.cell(key, totals.row), totals.cells[key]
            if is_blank(written):
                if key == "pension":
                    said.note(cell, "this totals row was left out; it has no pension to check.")
                continue
            if is_error(written):
                unchecked = f"this total {error_fault(written)}, so it was not checked."
                (said.note if written is UNCALCULATED else said.warn)(cell, unchecked, totals.row)
                continue
            sums = np.array([running[:, end] - running[:, start], running[:, end], running[:, -1]])
            readings = (
                read_amounts([written], replace(settings, decimal_mark=m))
                for m in ([mark] if mark else MARKS)
            )
            stated = [float(reading.values[0]) for reading in readings if not reading.faults]
            candidates = chain(sums.flat, _sums_by_kind(amounts[:, :end], columns))
            if any(_agrees(total, added) for added in candidates for total in stated):
                said.note(cell, f"the totals row agrees with the sum of the {noun}.", totals.row)
                continue
            added = min(
                sums[:, 0] if end else sums[-1:, 0],
                key=lambda value: abs(value - stated[0]) if stated else -value,
            )
            says = f"{stated[0]:,.2f}" if stated else shown(written)
            reason = (
                f"the totals row says {says}, but the {noun} adds up to {added:,.2f}. Check for missing rows."
            )
            said.warn(cell, reason, totals.row)
