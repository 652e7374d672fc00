"""The age column of a study: single ages, groups, and an open last age."""

from typing import Any

import numpy as np

from lifesheet import notices
from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.records import Records
from lifesheet.cells.values.ages import age_span, open_age
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.errors import InputError

SINGLE_AGE = "single age"


def refuse_bands(records: Records, what: str) -> None:
    cells = records.cells(what)
    if bands := set(filter(_is_band, set(cells))):
        row = next(row for row, cell in enumerate(cells) if cell in bands)
        raise InputError(
            f"{records.where(row)}: {what} {shown(cells[row])} is a band. "
            f"Give single {what}s, as in the Human Mortality Database's 1x1 files."
        )


def _is_band(cell: Any) -> bool:
    span = age_span(cell) if isinstance(cell, str) else None
    return span is not None and span.last is not None and span.first != span.last


def first_ages(records: Records) -> tuple[FloatArray, set[Any]]:
    """The ages, with "<1" as 0 and "95+" as 95; and the cells that are such open groups."""
    cells = records.cells("age")
    spans = {cell: age_span(cell) for cell in set(cells) if isinstance(cell, str)}
    firsts = {cell: span.first for cell, span in spans.items() if span and not _is_band(cell)}
    if firsts:
        cells = [firsts.get(cell, cell) for cell in cells]
    return records.numbers("age", cells=cells), {cell for cell in firsts if open_age(cell) is not None}


def leave_out_open_age(records: Records) -> None:
    """Its rate is that of older lives than its label says."""
    cells = records.cells("age")
    if opened := {cell for cell in set(cells) if open_age(cell) is not None}:
        rows = [row for row, cell in enumerate(cells) if cell in opened]
        notices.note(f"The open age {shown(cells[rows[0]])} is not a single age, and is left out of the fit.")
        records.leave_out(rows)


def single_ages(records: Records) -> FloatArray:
    """Ages such as 60, 65, 70 usually label groups, so they are refused unless the header says otherwise."""
    ages, opened = first_ages(records)
    for row in (row for row, cell in enumerate(records.cells("age") if opened else ()) if cell in opened):
        raise InputError(
            f"{records.where(row)}: age {ages[row]:g}+ is an open group, and the table's rates are for "
            "single ages. Give its ages singly, or remove the row."
        )
    distinct = np.unique(ages)
    steps, counts = np.unique(np.diff(distinct), return_counts=True)
    stated = label_key(records.heading("age").text) == label_key(SINGLE_AGE)
    if not stated and counts.max(initial=0) > max(1, counts.sum() / 2) and steps[counts.argmax()] > 1:
        raise InputError(
            f"{records.where(0)}: the ages go up by {steps[counts.argmax()]:g}, so they look like groups, "
            "which would be given the rates of their first ages. Give every age; or, if each row is one "
            f'year of age, head the column "{SINGLE_AGE}".'
        )
    return ages
