"""Each column of a listing read in one form, with what was inferred and what must be asked."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.cells.layout.records import is_portuguese_sex
from lifesheet.cells.valuation.listing import reversions, terms
from lifesheet.cells.valuation.listing.body import Body
from lifesheet.cells.valuation.listing.fields import FIELDS, field_of
from lifesheet.cells.valuation.listing.fit import DESCRIPTIVE, Misfit, ends_most, may_be_blank, misfit
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.valuation.listing.remarks import IGNORE, Remarks, listed_rows
from lifesheet.cells.valuation.listing.vocabulary import read_beneficiaries
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.cells.values.columns import Column, read_dates, read_flags, read_sexes, read_texts
from lifesheet.cells.values.dates import ORDERS, TWO_DIGIT_YEARS
from lifesheet.cells.values.distinct import cells_in
from lifesheet.cells.values.numbers import MARKS, read_amounts, read_shares
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reserving.listing import Beneficiary

_QUESTIONS = {
    "date": 'Add "Date order" to Assumptions, with DMY or MDY.',
    "month": 'Add "Date order" to Assumptions, with DMY or MDY.',
    "amount": 'Add "Decimal mark" to Assumptions, with point or comma.',
    "sex": 'Add "Sex values" to Assumptions, with M = male or M = female.',
}
_NOTHING_THERE = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "null", "\\n"}
_NOT_APPLICABLE = _NOTHING_THERE | {"n/a", "na", "n.a.", "n.a"}
# A blank in these takes a default, so "n/a", which may mean "not available", cannot stand for one.
_DEFAULTED = ("pension", "assistance", "escalation", "lifelong", "rating")
_YOUNGEST_ADULT = 16


def read_columns(body: Body, layout: Layout, settings: Settings, said: Remarks) -> dict[str, Column]:
    """The columns that can be used. The body's cells are let go as they are read."""
    columns: dict[str, Column] = {}
    for done, key in enumerate(layout.positions):
        report(f"Checking {layout.sheet}", done, len(layout.positions))
        cells = body.columns[key]
        columns[key] = _read(key, cells, layout, settings, columns)
        if key.startswith("escalation"):
            columns[key], columns[key.replace("escalation", "increase")] = terms.with_increases(
                columns[key], cells, settings
            )
        if columns[key].doubt is None:
            del body.columns[key]
    for key, cells in body.columns.items():
        columns[key] = _settled(key, cells, body, layout, settings, columns, said)
    report(f"Checking {layout.sheet}", len(layout.positions), len(layout.positions))
    for key in _empty(columns, layout):
        del columns[key]
    if "spouse_fraction" in columns and reversions.is_amount("spouse_fraction", layout):
        columns["spouse_fraction"] = reversions.as_fractions(columns, layout, settings)
    for key in sorted(
        filter(columns.__contains__, layout.positions), key=lambda key: key != "spouse_fraction"
    ):
        if layout.is_tentative(key) and (why := misfit(key, columns, layout, settings)):
            del columns[key]
            # Where statuses say who is paid, such exit dates are those of leaving service.
            is_harmless = key in DESCRIPTIVE or (key == "exit_date" and "status" in columns)
            _report_misfit(key, why, layout, said, is_harmless)
        else:
            _report(key, columns, body, layout, settings, said)
    return columns


def _empty(columns: dict[str, Column], layout: Layout) -> list[str]:
    """An optional column with nothing in it is as good as absent."""
    needed = ("female", "birth_date", "stated_age", "pension", *["escalation"] * ("escalation:1" in columns))
    return [key for key in layout.positions if not key.startswith(needed) and columns[key].blank.all()]


def _report_misfit(name: str, why: Misfit, layout: Layout, said: Remarks, is_harmless: bool) -> None:
    field, cell = FIELDS[name], layout.header_cell(name)
    unused = f"column {shown(layout.heading(name).text)} was not used as the {field.noun}, since {why.why}."
    if is_harmless:
        said.note(cell, unused)
    else:
        naming = f'If it is that, name it under "{field.label} column" in Assumptions'
        if reversions.is_amount(name, layout):
            naming = (
                'Amounts need a "Spouse birth date" or "Proportion married", and the period of the pension; '
                'head shares "Spouse fraction"'
            )
        (said.warn if why.is_other else said.doubt)(
            cell, f"{unused} {naming}; if it does not matter, {IGNORE}."
        )


def _report(
    key: str, columns: dict[str, Column], body: Body, layout: Layout, settings: Settings, said: Remarks
) -> None:
    column, cell, noun = columns[key], layout.header_cell(key), field_of(key).noun
    for note in column.notes:
        said.note(cell, f"in {noun}, {note}.")
    if column.warning:
        (said.doubt if field_of(key).kind == "amount" else said.warn)(cell, f"in {noun}, {column.warning}.")
    if ends_most(key, columns, layout, settings):
        said.doubt(
            cell,
            f"by this column most pensions have ended, and have no reserve. If so, name it under "
            f'"{FIELDS[key].label} column" in Assumptions; if it holds other dates, {IGNORE}.',
        )
    if column.faults and may_be_blank(key, columns, layout, settings):
        rows = body.rows[sorted(column.faults)].tolist()
        reason = f"{noun} {column.faults[min(column.faults)]}, and was left blank: {listed_rows(rows)}."
        said.warn(layout.origin.cell(key, rows[0]), reason)
        columns[key] = replace(column, faults={})


def _settled(
    key: str,
    cells: Sequence[Any],
    body: Body,
    layout: Layout,
    settings: Settings,
    columns: dict[str, Column],
    said: Remarks,
) -> Column:
    """A column whose cells leave its form open takes its neighbours', or else needs a setting."""
    column, field = _like_its_neighbours(key, cells, layout, settings, columns), field_of(key)
    if column.doubt is None:
        return column
    cell = layout.origin.cell(key, int(body.rows[column.doubt]))
    open_form = f"{field.noun} {column.faults.get(column.doubt, 'may be read in two ways')}"
    question = _QUESTIONS.get(field.kind, _QUESTIONS["amount"])
    if not layout.is_tentative(key):
        raise InputError(f"{cell}: {open_form}. {question}")
    if field.kind not in ("date", "month"):
        return column
    # The wrong order moves a date by less than a year, which is no reason to value nothing.
    (said.note if key in DESCRIPTIVE else said.warn)(cell, f"{open_form}, and was read day first. {question}")
    return _read(key, cells, layout, replace(settings, date_order="dmy"), columns)


def _read(
    key: str, cells: Sequence[Any], layout: Layout, settings: Settings, earlier: dict[str, Column]
) -> Column:
    name, field, heading = key.partition(":")[0], field_of(key), layout.heading(key)
    own = settings.words.get("female" if field.kind == "sex" else name)
    match "amount" if reversions.is_amount(key, layout) else field.kind:
        case "text":
            column = read_texts(cells)
        case "amount":
            column = read_amounts(cells, settings)
        case "share":
            if name == "proportion_married":
                cells = terms.with_flags_as_shares(cells)
            column = read_shares(cells, settings, settings.percentages.get(name), field.largest)
            if name == "escalation" and not heading.unit("share"):
                column = terms.doubting_factors(column)
            column = _with_hint(
                column, "both forms", f' (settle it with "{field.label} unit" in Assumptions)'
            )
        case "date" if field.tentative:
            column = terms.read_term_dates(name, cells, settings, earlier.get("birth_date"))
        case "date":
            column = _read_dates(name, cells, settings, earlier)
        case "years":
            column = terms.read_years(cells, heading, settings)
        case "month":
            column = terms.read_months(cells, settings)
        case "timing":
            column = terms.read_timings(cells, settings)
        case "status":
            column = terms.read_statuses(cells, heading, own)
        case "type":
            column = read_beneficiaries(cells, own)
        case "flag":
            column = read_flags(cells, own)
        case "sex":
            lone_m = None if is_portuguese_sex(heading.text) and label_key(heading.text) != "mf" else "male"
            if name == "spouse_female":
                lone_m = earlier["female"].form or lone_m
            column = read_sexes(cells, own, lone_m=lone_m, codes=False)
    if not field.filled or key != name or ("pension:1" in layout.positions and name == "pension"):
        column = _with_placeholders_blank(name, column, cells)
    if field.words and not field.tentative:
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
    suspects = set(cells_in(cells)) if is_text else {cells[row] for row in column.faults}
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


def _read_dates(name: str, cells: Sequence[Any], settings: Settings, earlier: dict[str, Column]) -> Column:
    """With a two-digit year, a child and a centenarian look alike: only an orphan is taken for the child."""
    column = read_dates(cells, settings)
    if name == "diagnosis_date" or not any(note.startswith(TWO_DIGIT_YEARS) for note in column.notes):
        return column
    latest = settings.today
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
    name: str, cells: Sequence[Any], layout: Layout, settings: Settings, columns: dict[str, Column]
) -> Column:
    """A column that does not show its form takes the one that all the others of its kind show."""
    column = columns[name]
    kind = "amount" if reversions.is_amount(name, layout) else field_of(name).kind.replace("month", "date")
    wordings = {"date": ORDERS, "amount": {mark: f"with {words}" for mark, words in MARKS.items()}}.get(
        kind, {}
    )
    shown_by = {other.form: field_of(key).noun for key, other in columns.items() if other.form in wordings}
    # A column that is only taken on trust does not sway those that the valuation needs.
    if not layout.is_tentative(name):
        firm = {other.form for key, other in columns.items() if not layout.is_tentative(key)}
        shown_by = {form: noun for form, noun in shown_by.items() if form in firm} or shown_by
    if len(shown_by) != 1:
        return column
    ((form, neighbour),) = shown_by.items()
    borrowed = replace(settings, date_order=form) if kind == "date" else replace(settings, decimal_mark=form)
    settled = _read(name, cells, layout, borrowed, columns)
    # A column of two forms is not settled by its neighbours.
    if any(" but its column " in fault for fault in settled.faults.values()):
        return column
    return replace(settled, notes=(f"text was read {wordings[str(form)]}, as in {neighbour}", *settled.notes))
