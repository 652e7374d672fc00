"""Each column of a listing read in one form, with what was inferred and what must be asked."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.cells.layout.records import is_portuguese_sex
from lifesheet.cells.valuation.listing.body import Body
from lifesheet.cells.valuation.listing.fields import FIELDS, read_beneficiaries
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.values.cell import shown
from lifesheet.cells.values.columns import Column, read_dates, read_flags, read_sexes, read_texts
from lifesheet.cells.values.dates import ORDERS, TWO_DIGIT_YEARS
from lifesheet.cells.values.numbers import MARKS, read_amounts, read_shares
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reserving.listing import Beneficiary, Finding

_QUESTIONS = {
    "date": 'Add "Date order" to Assumptions, with DMY or MDY.',
    "amount": 'Add "Decimal mark" to Assumptions, with point or comma.',
    "sex": 'Add "Sex values" to Assumptions, with M = male or M = female.',
}
_NOTHING_THERE = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "null", "\\n"}
_NOT_APPLICABLE = _NOTHING_THERE | {"n/a", "na", "n.a.", "n.a"}
# A blank in these takes a default, so "n/a", which may mean "not available", cannot stand for one.
_DEFAULTED = ("assistance", "escalation", "lifelong", "rating")
_YOUNGEST_ADULT = 16


def read_columns(
    body: Body, layout: Layout, settings: Settings
) -> tuple[dict[str, Column], list[Finding], list[Finding]]:
    """The columns, the notes and the warnings. The body's cells are let go as they are read."""
    columns: dict[str, Column] = {}
    for done, name in enumerate(layout.positions):
        report(f"Checking {layout.origin.sheet}", done, len(layout.positions))
        columns[name] = _read(name, body.columns[name], layout, settings, columns)
        if columns[name].doubt is None:
            del body.columns[name]
    for name, cells in body.columns.items():
        column = columns[name] = _like_its_neighbours(name, cells, layout, settings, columns)
        if column.doubt is not None:
            cell, field = layout.origin.cell(name, int(body.rows[column.doubt])), FIELDS[name]
            raise InputError(f"{cell}: {field.noun} {column.faults[column.doubt]}. {_QUESTIONS[field.kind]}")
    report(f"Checking {layout.origin.sheet}", len(columns), len(columns))
    notes, warnings = [], []
    for name, column in columns.items():
        cell, noun = layout.header_cell(name), FIELDS[name].noun
        notes += [Finding(cell, f"in {noun}, {note}.") for note in column.notes]
        warnings += [Finding(cell, f"in {noun}, {column.warning}.")] if column.warning else []
    return columns, notes, warnings


def _read(
    name: str, cells: list[Any], layout: Layout, settings: Settings, earlier: dict[str, Column]
) -> Column:
    field = FIELDS[name]
    own = settings.words.get("female" if field.kind == "sex" else name)
    match field.kind:
        case "text":
            column = read_texts(cells)
        case "amount":
            column = read_amounts(cells, settings)
        case "share":
            column = read_shares(cells, settings, settings.percentages.get(name), field.largest)
            column = _with_hint(
                column, "both forms", f' (settle it with "{field.label} unit" in Assumptions)'
            )
        case "date":
            column = _read_dates(name, cells, settings, earlier)
        case "type":
            column = read_beneficiaries(cells, own)
        case "flag":
            column = read_flags(cells, own)
        case "sex":
            lone_m = None if is_portuguese_sex(layout.headers[layout.positions[name]]) else "male"
            if name == "spouse_female":
                lone_m = earlier["female"].form or lone_m
            column = read_sexes(cells, own, lone_m=lone_m, codes=False)
    if not field.filled:
        column = _with_placeholders_blank(name, column, cells)
    if field.words:
        label = "Sex" if field.kind == "sex" else field.label
        column = _with_hint(
            column, " is not ", f' (list your own words under "{label} values" in Assumptions)'
        )
    return column


def _with_hint(column: Column, sign: str, hint: str) -> Column:
    hinted = {fault: fault + hint for fault in set(column.faults.values()) if sign in fault}
    return replace(column, faults={row: hinted.get(fault, fault) for row, fault in column.faults.items()})


def _with_placeholders_blank(name: str, column: Column, cells: Sequence[Any]) -> Column:
    """Exports write a dash or NULL in an optional column that has nothing to hold."""
    words = _NOTHING_THERE if name in _DEFAULTED else _NOT_APPLICABLE
    is_text = FIELDS[name].kind == "text"
    suspects = set(cells) if is_text else {cells[row] for row in column.faults}
    found = {cell for cell in suspects if str(cell).strip().casefold() in words}
    if not found:
        return column
    empty = np.fromiter(map(found.__contains__, cells), np.bool_, len(cells))
    return replace(
        column,
        values=np.where(empty, "", column.values) if is_text else column.values,
        blank=column.blank | empty,
        faults={row: fault for row, fault in column.faults.items() if not empty[row]},
        notes=(*column.notes, f"{' or '.join(sorted(map(shown, found)))} was read as a blank"),
    )


def _read_dates(name: str, cells: list[Any], settings: Settings, earlier: dict[str, Column]) -> Column:
    """With a two-digit year, a child and a centenarian look alike: only an orphan is taken for the child."""
    column = read_dates(cells, settings)
    if name == "diagnosis_date" or not any(note.startswith(TWO_DIGIT_YEARS) for note in column.notes):
        return column
    latest = settings.latest_date or datetime.date.today()
    adults = replace(settings, latest_date=latest - datetime.timedelta(round(365.25 * _YOUNGEST_ADULT)))
    older = read_dates(cells, adults).values
    unsure = older < column.values
    if name == "birth_date" and "beneficiary" in earlier:
        unsure &= earlier["beneficiary"].values != Beneficiary.ORPHAN
    faults = {
        row: f"{shown(cells[row])} may be in {older[row].item().year} or {column.values[row].item().year}"
        for row in np.flatnonzero(unsure).tolist()
    }
    return replace(column, faults=column.faults | faults)


def _like_its_neighbours(
    name: str, cells: list[Any], layout: Layout, settings: Settings, columns: dict[str, Column]
) -> Column:
    """A column that does not show its form takes the one that all the others of its kind show."""
    column, kind = columns[name], FIELDS[name].kind
    wordings = {"date": ORDERS, "amount": {mark: f"with {words}" for mark, words in MARKS.items()}}.get(
        kind, {}
    )
    shown_by = {other.form: FIELDS[key].noun for key, other in columns.items() if other.form in wordings}
    if len(shown_by) != 1:
        return column
    ((form, neighbour),) = shown_by.items()
    borrowed = replace(settings, date_order=form) if kind == "date" else replace(settings, decimal_mark=form)
    settled = _read(name, cells, layout, borrowed, columns)
    # A column of two forms is not settled by its neighbours.
    if any(" but its column " in fault for fault in settled.faults.values()):
        return column
    return replace(settled, notes=(f"text was read {wordings[str(form)]}, as in {neighbour}", *settled.notes))
