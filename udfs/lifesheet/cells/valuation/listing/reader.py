"""A listing of pensioners from its rows, whether they come from a file or from a range."""

import gc
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, IntArray, TextArray
from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.valuation.listing.body import Body, gather, listed_rows
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.valuation.listing.inference import read_columns
from lifesheet.cells.valuation.listing.layout import Layout, find_layout
from lifesheet.cells.valuation.listing.totals import check_totals, unlabelled_totals
from lifesheet.cells.values.cell import shown
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import INFERRED, Settings
from lifesheet.errors import InputError
from lifesheet.reserving.listing import Finding, Listing

# By position in the listing: the field of each fault, and its words.
_Faults = dict[int, list[tuple[str, str]]]


def read_listing(rows: Iterable[Sequence[Any]], sheet: str, settings: Settings = INFERRED) -> Listing:
    """The lives under the header row, with one finding for each row that cannot be read.

    `rows` starts at row 1 and column A of `sheet`, and is gone through once. A column whose form
    cannot be told is an `InputError` that names the setting which settles it.
    """
    with _collection_paused():
        remaining = iter(rows)
        first = list(islice(remaining, 2 * HEADER_WITHIN_ROWS))
        layout = find_layout(first, sheet, settings)
        body = gather(chain(first[layout.row :], remaining), layout, list(settings.words.get("female", ())))
        if not len(body.rows):
            raise InputError(
                f"{sheet} has no lives under its header in row {layout.row}. Add a row for each."
            )
        columns, notes, warnings = read_columns(body, layout, settings)
        lives = np.ones(len(body.rows), dtype=np.bool_)
        if unlabelled := unlabelled_totals(columns, body.rows):
            lives[-1] = False
            notes.append(Finding(layout.origin.cell("pension", int(body.rows[-1])), unlabelled))
        agreed, disagreed = check_totals(body, columns, lives, layout, settings)
        faults = _faults(columns, body, lives)
        listing = _assemble(columns, body.rows, layout)
        rejected = tuple(_rejection(listing, life, faults[life]) for life in sorted(faults))
        lives[list(faults)] = False
        return replace(
            listing if lives.all() else listing.take(lives),
            rejected=rejected,
            warnings=(*layout.warnings, *body.warnings, *warnings, *disagreed),
            notes=(*layout.notes, *body.notes, *notes, *agreed),
        )


@contextmanager
def _collection_paused() -> Iterator[None]:
    """The cycle collector would walk the growing columns again and again, and find nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _assemble(columns: dict[str, Column], rows: IntArray, layout: Layout) -> Listing:
    values = {name: column.values for name, column in columns.items()}
    for name in values.keys() & {"assistance", "escalation"}:
        values[name] = np.nan_to_num(values[name])
    if "spouse_female" in values:
        values["spouse_female"] = np.where(
            columns["spouse_female"].blank, ~values["female"], values["spouse_female"]
        )
    return replace(Listing.of(row=rows, **values), origin=layout.origin)


def _faults(columns: dict[str, Column], body: Body, lives: BoolArray) -> _Faults:
    faults: _Faults = {}
    for name, column in columns.items():
        field = FIELDS[name]
        found = dict(column.faults)
        if field.filled:
            found |= dict.fromkeys(np.flatnonzero(column.blank & lives).tolist(), "is blank")
        if name == "id":
            found |= _repeats(column.values, body.rows)
        for life, fault in found.items():
            if lives[life]:
                faults.setdefault(life, []).append((name, f"{field.noun} {fault}"))
    shifted = "the row has more fields than the header, as when a separator within a cell is not in quotes"
    for life in np.flatnonzero(np.isin(body.rows, body.overlong)).tolist() if body.overlong else ():
        faults[life] = [("", shifted)]
    return faults


def _repeats(ids: TextArray, rows: IntArray) -> dict[int, str]:
    """Every row of a repeated ID: nothing says which of them is right."""
    texts = ids.tolist()
    if len(set(texts)) == len(texts):
        return {}
    repeated: dict[str, list[int]] = {
        text: [] for text, times in Counter(texts).items() if times > 1 and text
    }
    for life, text in enumerate(texts):
        if text in repeated:
            repeated[text].append(life)
    faults = {}
    for text, lives in repeated.items():
        for life in lives:
            others = [int(rows[other]) for other in lives[:6] if other != life][:5]
            where = listed_rows(others) if len(lives) <= 6 else f"row {others[0]} and {len(lives) - 2:,} more"
            faults[life] = f"{shown(text)} is repeated in {where}"
    return faults


def _rejection(listing: Listing, life: int, faults: list[tuple[str, str]]) -> Finding:
    (name, first), *others = faults
    row = int(listing.row[life])
    reasons = [first, *(f"{fault} ({listing.origin.columns[other]}{row})" for other, fault in others)]
    remedy = "Correct them" if others else "Fill it in" if first.endswith(" is blank") else "Correct it"
    return listing.finding(life, name, f"{'; '.join(reasons)}. {remedy}, or remove the row.")
