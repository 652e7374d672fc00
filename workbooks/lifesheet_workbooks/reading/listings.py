"""A listing from a sheet of a workbook or from a text file."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.valuation.listing import read_listing
from lifesheet.cells.valuation.listing.body import listed_rows
from lifesheet.cells.valuation.listing.fields import FIELDS, REQUIRED
from lifesheet.cells.valuation.listing.layout import required_columns_in
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reserving.listing import Finding, Listing
from lifesheet_workbooks.reading.book import Sheet, Workbook
from lifesheet_workbooks.reading.parts import column_position
from lifesheet_workbooks.reading.source import is_workbook
from lifesheet_workbooks.reading.text import text_rows

_SHEET_NAMES = ("Pensioners", "Pensionistas")


def listing_from_file(path: Path, settings: Settings) -> Listing:
    """The listing in a file of its own."""
    if is_workbook(path):
        return listing_from_workbook(Workbook(path), settings, f"[{path.name}]")
    with text_rows(path, lambda rows: required_columns_in(rows, settings)) as (rows, form):
        listing = read_listing(rows, path.name, settings)
    return replace(listing, notes=(Finding(path.name, f"the file was read as {form}."), *listing.notes))


def listing_from_workbook(book: Workbook, settings: Settings, prefix: str = "") -> Listing:
    """`prefix` goes before the sheet's name in findings."""
    name, notes = book.find_sheet(*([settings.listing_sheet] if settings.listing_sheet else _SHEET_NAMES)), []
    if name is None:
        name = _only_listing(book, settings, is_separate=bool(prefix))
        notes.append(
            Finding(prefix + name, "there is no Pensioners sheet, so this one was read as the listing.")
        )
    task = f"Reading {name}"
    report(task)
    sheet = book.sheet(name)
    if settings.dates_from_1904 is None:
        settings = replace(settings, dates_from_1904=book.dates_from_1904)
    listing = read_listing(sheet.rows(task), prefix + name, settings)
    warnings = (*listing.warnings, *_hidden(sheet, listing), *_merged(sheet, listing))
    return replace(listing, notes=(*notes, *listing.notes), warnings=warnings)


def _only_listing(book: Workbook, settings: Settings, is_separate: bool) -> str:
    sheets = ", ".join(book.sheet_names)
    if settings.listing_sheet:
        raise InputError(
            f'{book.path} has no sheet "{settings.listing_sheet}" (it has {sheets}). Correct "Listing sheet" '
            "in Assumptions."
        )
    scores = {
        name: required_columns_in(list(islice(book.sheet(name).rows(), HEADER_WITHIN_ROWS)), settings)
        for name in book.sheet_names
    }
    found = [name for name, score in scores.items() if score == len(REQUIRED)]
    if len(found) > 1:
        raise InputError(
            f'{book.path} has listings on the sheets "{found[0]}" and "{found[1]}". Call the one to value '
            'Pensioners, or name it under "Listing sheet" in Assumptions.'
        )
    if not found and not (is_separate and scores):
        raise InputError(
            f"{book.path} has no Pensioners sheet (it has {sheets}). Add one, or give a listing with "
            "--listing."
        )
    return max(scores, key=scores.__getitem__)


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
        for area in merged if not FIELDS[name].filled and len(listing) else ():
            if area.left <= column <= area.right and listing.row[0] <= area.top + 1 < listing.row[-1]:
                reason = f"{FIELDS[name].noun} has merged cells, which fill one row only. Fill in each row."
                warnings.append(Finding(listing.origin.cell(name, area.top + 1), reason))
                break
    return warnings
