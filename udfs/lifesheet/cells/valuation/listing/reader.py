"""A listing of pensioners from its rows, whether they come from a file or from a range."""

import gc
from collections.abc import Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, IntArray
from lifesheet.cells import limits
from lifesheet.cells.valuation.listing import tranches
from lifesheet.cells.valuation.listing.amounts import in_annual_units, scaled
from lifesheet.cells.valuation.listing.body import Body, gather, too_many_rows
from lifesheet.cells.valuation.listing.claims import Merged
from lifesheet.cells.valuation.listing.context import judge_texts
from lifesheet.cells.valuation.listing.exits import find_exits
from lifesheet.cells.valuation.listing.fields import FIELDS, field_of
from lifesheet.cells.valuation.listing.inference import read_columns
from lifesheet.cells.valuation.listing.joining import doubt_repeats_without_ids, repeat_fault, repeats
from lifesheet.cells.valuation.listing.layout import Layout, find_layout, report_columns
from lifesheet.cells.valuation.listing.remarks import Remarks
from lifesheet.cells.valuation.listing.totals import (
    check_totals,
    doubt_tranches,
    tranche_totals,
    unlabelled_totals,
)
from lifesheet.cells.valuation.listing.unused import judge_unused
from lifesheet.cells.valuation.listing.unused_column import Context
from lifesheet.cells.values.cell import shown
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import INFERRED, Settings
from lifesheet.errors import InputError
from lifesheet.reserving.listing import Finding, Listing

# By position in the listing: the key of each fault, and its words.
_Faults = dict[int, list[tuple[str, str]]]
_ONLY_FOR_EXITS = ("status", "death_date", "exit_date")
_YES_NO_OR_BLANK = ("arrears", "redeemable", "revisable")


def read_listing(
    rows: Iterable[Sequence[Any]],
    sheet: str,
    settings: Settings = INFERRED,
    *,
    strict: bool = False,
    merged: Merged = (),
) -> Listing:
    """The lives under the header, with one finding for each row that has left or cannot be read.

    `rows` starts at row 1 and column A of `sheet`, and is gone through once. A column whose form
    cannot be told is an `InputError` that names the setting which settles it. If `strict`, so is any
    title or column that was not understood and might change the result.
    """
    if isinstance(rows, Sized) and len(rows) > limits.MOST_ROWS + 1:
        raise InputError(too_many_rows(sheet))
    said = Remarks()
    with _collection_paused():
        remaining = iter(rows)
        first = list(islice(remaining, 2 * limits.HEADER_WITHIN_ROWS))
        layout = find_layout(first, sheet, settings, said, merged)
        body = gather(chain(first[layout.head.start :], remaining), layout, first, settings, said)
        if not len(body.rows):
            raise InputError(
                f"{sheet} has no lives under its header in row {layout.head.row + 1}. Add a row for each."
            )
        listing = _read_body(body, layout, settings, said)
    if strict and said.doubts:
        raise InputError(str(said.doubts[0]))
    return replace(listing, warnings=tuple(said.warnings), notes=tuple(said.notes))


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


def _read_body(body: Body, layout: Layout, settings: Settings, said: Remarks) -> Listing:
    written = read_columns(body, layout, settings, said)
    layout = replace(layout, positions={key: at for key, at in layout.positions.items() if key in written})
    report_columns(layout, list(written), said)
    texts = (*layout.head.titles, *body.remarks)
    judge_texts(texts, layout, written, settings, said)
    factors = in_annual_units(layout, texts, settings, said)
    parts = {key: scaled(column, factors.get(key, 1)) for key, column in written.items()}
    columns = parts | {"pension": tranches.added(parts)}
    listing = _assemble(columns, body.rows, layout)

    lives = ~tranche_totals(listing, said)
    if unlabelled := unlabelled_totals(columns, body.rows):
        lives[-1] = False
        said.note(layout.origin.cell("pension", int(body.rows[-1])), unlabelled)
    left = find_exits(listing, columns, lives, layout, settings, said)
    staying = lives.copy()
    staying[list(left)] = False
    doubt_tranches(listing, staying, said)
    check_totals(body, written, (lives, staying), layout, settings, said)
    judge_unused(body.unused, Context(layout, listing, columns, staying, settings), said)

    faults = _faults(listing, columns, body, staying)
    rejected = tuple(_rejection(listing, life, faults[life]) for life in sorted(faults))
    staying[list(faults)] = False
    listing = listing if staying.all() else listing.take(staying)
    doubt_repeats_without_ids(listing, said)
    listing = _with_parts(listing, parts, staying, layout, said)
    return replace(listing, rejected=rejected, left=tuple(left[life] for life in sorted(left)))


def _escalation(columns: dict[str, Column], part: str = "") -> dict[str, Any]:
    rates = columns[f"escalation{part}"]
    return {
        "escalation": np.nan_to_num(rates.values),
        "escalation_stated": ~rates.blank,
        "increase": columns[f"increase{part}"].values,
    }


def _assemble(columns: dict[str, Column], rows: IntArray, layout: Layout) -> Listing:
    values = {
        name: columns[name].values for name in FIELDS if name in columns and name not in _ONLY_FOR_EXITS
    }
    if "assistance" in values:
        values["assistance"] = np.nan_to_num(values["assistance"])
    if "escalation" in values:
        values |= _escalation(columns)
    for name in values.keys() & _YES_NO_OR_BLANK:
        values[name] = np.where(columns[name].blank, np.nan, values[name])
    if "spouse_female" in values:
        values["spouse_female"] = np.where(
            columns["spouse_female"].blank, ~values["female"], values["spouse_female"]
        )
    if "birth_date" not in values:
        values["birth_date"] = np.full(len(rows), "NaT", dtype="datetime64[D]")
    if "id" not in values:
        values["id"] = np.array(list(map(str, rows.tolist())), dtype=object)
    return replace(Listing.of(row=rows, **values), origin=layout.origin, numbered="id" not in columns)


def _with_parts(
    listing: Listing, parts: dict[str, Column], kept: BoolArray, layout: Layout, said: Remarks
) -> Listing:
    """Parts that share their terms stay added up. Those with an escalation each become tranches."""
    keys = tranches.part_keys(parts)
    if len(keys) == 1:
        return listing
    headings = list(map(layout.heading, keys))
    if len(tranches.part_keys(parts, "escalation")) < 2:
        summed = " and ".join(shown(heading.text) for heading in headings)
        said.note(layout.header_cell("pension"), f"the pension is the sum of {summed}.")
        return listing
    names = tranches.part_names(headings)
    said.note(
        layout.header_cell("pension"),
        f"{' and '.join(map(shown, names))} are tranches, each counted as a row.",
    )
    own = [{"pension": parts[key].values, **_escalation(parts, key.removeprefix("pension"))} for key in keys]
    return tranches.split(listing, names, [{name: part[name][kept] for name in part} for part in own])


def _faults(listing: Listing, columns: dict[str, Column], body: Body, lives: BoolArray) -> _Faults:
    faults: _Faults = {}
    for key, column in columns.items():
        if key == "status" or key.partition(":")[0] not in FIELDS:
            continue
        found = dict(column.faults)
        if key == "stated_age" or (key in FIELDS and FIELDS[key].filled):
            found |= dict.fromkeys(np.flatnonzero(column.blank & lives).tolist(), "is blank")
        if key == "id":
            found |= {
                life: repeat_fault(listing, life, same) for life, same in repeats(listing, lives).items()
            }
        for life, fault in found.items():
            if lives[life]:
                faults.setdefault(life, []).append((key, f"{field_of(key).noun} {fault}"))
    shifted = "the row has more fields than the header, as when a separator within a cell is not in quotes"
    for life in np.flatnonzero(np.isin(body.rows, body.overlong)).tolist() if body.overlong else ():
        faults[life] = [("", shifted)]
    return faults


def _rejection(listing: Listing, life: int, faults: list[tuple[str, str]]) -> Finding:
    (name, first), *others = faults
    row = int(listing.row[life])
    reasons = [first, *(f"{fault} ({listing.origin.columns[other]}{row})" for other, fault in others)]
    remedy = "Correct them" if others else "Fill it in" if first.endswith(" is blank") else "Correct it"
    return listing.finding(life, name, f"{'; '.join(reasons)}. {remedy}, or remove the row.")
