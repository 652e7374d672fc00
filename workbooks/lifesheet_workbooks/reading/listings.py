"""A listing from the sheets of a workbook or from a text file."""

import re
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.valuation.listing import read_listing
from lifesheet.cells.valuation.listing.claims import named_in
from lifesheet.cells.valuation.listing.fields import REQUIRED, field_of
from lifesheet.cells.valuation.listing.joining import joined
from lifesheet.cells.valuation.listing.layout import required_columns_in, required_fields_in
from lifesheet.cells.valuation.listing.other_sheets import suspicion
from lifesheet.cells.valuation.listing.remarks import listed_rows
from lifesheet.cells.values.cell import Rows
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError
from lifesheet.notices import collecting
from lifesheet.progress import report
from lifesheet.reserving.listing import Finding, Listing
from lifesheet_workbooks.reading.book import Workbook
from lifesheet_workbooks.reading.kinds import require_valuation
from lifesheet_workbooks.reading.parts import Area, column_position
from lifesheet_workbooks.reading.sheet import Sheet
from lifesheet_workbooks.reading.source import is_workbook
from lifesheet_workbooks.reading.text import text_rows

_SHEET_NAMES = ("Pensioners", "Pensionistas")


def listing_from_file(path: Path, settings: Settings) -> Listing:
    """The listing in a file of its own."""
    if is_workbook(path):
        with closing(Workbook(path)) as book:
            require_valuation(book, "a listing")
            return listing_from_workbook(book, settings, f"[{path.name}]")
    with text_rows(path, lambda rows: required_columns_in(rows, settings)) as (rows, form):
        listing = read_listing(rows, path.name, settings)
    return replace(listing, notes=(Finding(path.name, f"the file was read as {form}."), *listing.notes))


def listing_from_workbook(book: Workbook, settings: Settings, prefix: str = "") -> Listing:
    """`prefix` goes before the sheet's name in findings."""
    if settings.dates_from_1904 is None:
        settings = replace(settings, dates_from_1904=book.dates_from_1904)
    names, notes = _named_sheets(book, settings), []
    openings = {
        name: _opening(book, name)
        for name in book.sheet_names
        if name not in names and not named_in(settings.ignored_sheets, name)
    }
    others = {name: _fields_in(rows, settings) for name, rows in openings.items()}
    if not names:
        names = [_only_listing(book, others, is_separate=bool(prefix))]
        notes.append(
            Finding(prefix + names[0], "there is no Pensioners sheet, so this one was read as the listing.")
        )
    listing = joined([_read_sheet(book, name, settings, prefix) for name in names])
    columns = {key: column_position(letters) for key, letters in listing.origin.columns.items()}
    warnings = []
    for name, found in others.items():
        if name not in names and {"birth_date", "pension"} <= found:
            reason = (
                f'this sheet of lives was not valued. To value it too, write "{", ".join([*names, name])}" '
                'under "Listing sheet" in Assumptions; if it does not count, name it under "Ignore sheets".'
            )
            warnings.append(Finding(prefix + name, reason))
        elif name not in names and (why := suspicion(name, openings[name], listing, columns, settings)):
            remedy = 'if it does not count, name it under "Ignore sheets" in Assumptions'
            warnings.append(Finding(prefix + name, f"{why}; {remedy}."))
        elif name not in names and "id" in found and len(found) > 1:
            notes.append(Finding(prefix + name, "this sheet has IDs, but is not a listing and was not used."))
    return replace(listing, notes=(*notes, *listing.notes), warnings=(*warnings, *listing.warnings))


def _named_sheets(book: Workbook, settings: Settings) -> list[str]:
    if not (stated := settings.listing_sheet):
        return [name] if (name := book.find_sheet(*_SHEET_NAMES)) else []
    if name := book.find_sheet(stated):
        return [name]
    found = {part.strip(): book.find_sheet(part.strip()) for part in re.split("[,;]", stated) if part.strip()}
    if missing := next((part for part, name in found.items() if name is None), None if found else stated):
        raise InputError(
            f'{book.path} has no sheet "{missing}" (it has {", ".join(book.sheet_names)}). Correct "Listing '
            'sheet" in Assumptions.'
        )
    return list(dict.fromkeys(filter(None, found.values())))


def _opening(book: Workbook, name: str) -> Rows:
    """A sheet that cannot be read is refused if it is used, and is otherwise no reason to stop."""
    with suppress(InputError):
        return book.first_rows(name, HEADER_WITHIN_ROWS)
    return []


def _fields_in(rows: Rows, settings: Settings) -> set[str]:
    unstated = required_fields_in(rows, replace(settings, headers={})) if settings.headers else set()
    return required_fields_in(rows, settings) | unstated


def _only_listing(book: Workbook, sheets: dict[str, set[str]], is_separate: bool) -> str:
    found = [name for name, fields in sheets.items() if fields == set(REQUIRED)] or [
        name for name, fields in sheets.items() if fields | {"id"} == set(REQUIRED)
    ]
    if len(found) > 1:
        raise InputError(
            f'{book.path} has listings on the sheets "{found[0]}" and "{found[1]}". Name those to value '
            f'under "Listing sheet" in Assumptions, as in "{", ".join(found)}".'
        )
    if not found and not (is_separate and sheets):
        raise InputError(
            f"{book.path} has no Pensioners sheet (it has {', '.join(book.sheet_names)}). Add one, or give a "
            "listing with --listing."
        )
    return found[0] if found else max(sheets, key=lambda name: len(sheets[name]))


def _read_sheet(book: Workbook, name: str, settings: Settings, prefix: str) -> Listing:
    task = f"Reading {name}"
    report(task)
    sheet = book.sheet(name)
    merged = [(a.top, a.left, a.bottom, a.right) for a in sheet.merged if a.top < 2 * HEADER_WITHIN_ROWS]
    listing = read_listing(chain(sheet.rows(task), sheet.far_rows()), prefix + name, settings, merged=merged)
    used = map(column_position, listing.origin.columns.values())
    rows = range(int(listing.row[0]) - 1, int(listing.row[-1])) if len(listing) else range(1)
    with collecting() as notices:
        sheet.doubt_formulas(*(Area(name, rows[0], at, rows[-1], at) for at in used))
        sheet.report_strays([(row, at) for row, at in sheet.strays if at >= sheet.width])
    unread = (Finding(prefix + notice.cell, notice.text) for notice in notices)
    warnings = (*listing.warnings, *unread, *_hidden(sheet, listing), *_merged(sheet, listing))
    return replace(listing, warnings=warnings)


def _hidden(sheet: Sheet, listing: Listing) -> list[Finding]:
    if not sheet.marks.hidden_rows:
        return []
    rows = np.append(listing.row, np.array([finding.row for finding in listing.rejected], dtype=np.int64))
    hidden = np.intersect1d(np.array(sheet.marks.hidden_rows) + 1, rows).tolist()
    if not hidden:
        return []
    reason = f"hidden or filtered rows were read like the rest: {listed_rows(hidden)}."
    return [Finding(listing.origin.sheet, f"{reason} Delete any that should not count.")]


def _merged(sheet: Sheet, listing: Listing) -> list[Finding]:
    """A value merged down an optional column looks as if it held for rows that are in fact blank."""
    warnings, merged = [], [area for area in sheet.merged if area.bottom > area.top]
    for name, letters in listing.origin.columns.items():
        column = column_position(letters)
        for area in merged if not field_of(name).filled and len(listing) else ():
            if area.left <= column <= area.right and listing.row[0] <= area.top + 1 < listing.row[-1]:
                reason = f"{field_of(name).noun} has merged cells, which fill one row only. Fill in each row."
                warnings.append(Finding(listing.origin.cell(name, area.top + 1), reason))
                break
    return warnings
