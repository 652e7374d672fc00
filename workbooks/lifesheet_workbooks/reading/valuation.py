"""The valuation workbook: its sheets, as everything a reserve run takes."""

from dataclasses import replace
from pathlib import Path

from lifesheet.cells.valuation.assumptions import FORMAT_LABEL, read_assumptions, require_format
from lifesheet.cells.valuation.bases import read_bases, read_ratings, with_ratings_respelt
from lifesheet.cells.valuation.longevity import read_longevity
from lifesheet.cells.valuation.year_end import read_year_end
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reserving.assumptions import Valuation
from lifesheet_workbooks.reading.book import Workbook
from lifesheet_workbooks.reading.listings import listing_from_file, listing_from_workbook


def read_valuation(book: Path, listing: Path | None = None) -> Valuation:
    """Read a valuation workbook. `listing` replaces its Pensioners sheet, which then need not exist.

    A row that cannot be read is in the listing's `rejected`. Any other fault is an `InputError`
    that names its file or cell. Neither file is changed.
    """
    report(f"Opening {Path(book).name}")
    workbook = Workbook(Path(book))
    require_format(workbook.custom_property(FORMAT_LABEL), str(book))
    sheet = _required_sheet(workbook, "Assumptions", "Pressupostos")
    stated = read_assumptions(
        workbook.rows(sheet), sheet, workbook.resolve, dates_from_1904=workbook.dates_from_1904
    )
    sheet = _required_sheet(workbook, "Bases", "Basis", "Bases técnicas")
    bases = read_bases(workbook.rows(sheet), sheet, workbook.resolve)
    rated = workbook.find_sheet("Ratings", "Rating", "Agravamentos")
    ratings = read_ratings(workbook.rows(rated), rated, workbook.resolve) if rated else {}
    longevity = read_longevity(stated.entries, workbook.resolve)
    year_end = read_year_end(stated.entries, bases, workbook.resolve)
    if listing is None:
        lives = listing_from_workbook(workbook, stated.settings)
    else:
        lives = listing_from_file(Path(listing), stated.settings)
    lives = replace(with_ratings_respelt(lives, ratings), warnings=(*stated.warnings, *lives.warnings))
    notes = (*stated.notes, *workbook.notes)
    return Valuation(lives, bases, stated.assumptions, ratings, notes, longevity, year_end=year_end)


def _required_sheet(workbook: Workbook, *names: str) -> str:
    if found := workbook.find_sheet(*names):
        return found
    raise InputError(
        f"{workbook.path} has no {names[0]} sheet (it has {', '.join(workbook.sheet_names)}). Add one, or "
        'start from the workbook that "lifesheet new" writes.'
    )
