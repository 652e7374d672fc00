"""The valuation workbook: its sheets, as everything a reserve run takes."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from lifesheet.cells.valuation.assembly import assemble, with_notices
from lifesheet.cells.valuation.assumptions import FORMAT_LABEL, read_assumptions, require_format
from lifesheet.cells.valuation.bases import read_bases, read_ratings
from lifesheet.cells.valuation.increases import read_increases
from lifesheet.cells.valuation.longevity import read_longevity
from lifesheet.cells.valuation.year_end import read_year_end
from lifesheet.errors import InputError
from lifesheet.notices import collecting, note
from lifesheet.progress import report
from lifesheet.reserving.assumptions import Increase, Valuation
from lifesheet_workbooks.reading.book import Workbook
from lifesheet_workbooks.reading.kinds import require_valuation
from lifesheet_workbooks.reading.listings import listing_from_file, listing_from_workbook


def read_valuation(book: Path, listing: Path | None = None) -> Valuation:
    """Read a valuation workbook. `listing` replaces its Pensioners sheet, which then need not exist.

    A row that cannot be read is in the listing's `rejected`. Any other fault is an `InputError`
    that names its file or cell. Neither file is changed.
    """
    report(f"Opening {Path(book).name}")
    with collecting() as notices, closing(Workbook(Path(book))) as workbook:
        valuation = _read(workbook, listing)
    return with_notices(valuation, notices)


def _read(workbook: Workbook, listing: Path | None) -> Valuation:
    require_valuation(workbook)
    require_format(workbook.custom_property(FORMAT_LABEL), str(workbook.path))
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
    increases, fault = _increases(workbook)
    settings = replace(stated.settings, increases=frozenset(increases))
    if listing is None:
        lives = listing_from_workbook(workbook, settings)
    else:
        lives = listing_from_file(Path(listing), settings)
    is_named = isinstance(stated.assumptions.escalation, str) or (lives.increase != "").any()
    if fault and is_named:
        raise fault
    if (fault or increases) and not is_named:
        note("The Increases sheet was not used: no Escalation names one of its rows.")
    valuation = assemble(lives, bases, stated, ratings, increases, workbook.resolve)
    notes = (*valuation.notes, *workbook.notes)
    return replace(valuation, notes=notes, longevity=longevity, year_end=year_end)


def _increases(workbook: Workbook) -> tuple[dict[str, Increase], InputError | None]:
    """A sheet of that name may hold something else, so its fault counts only if an escalation needs it."""
    try:
        sheet = workbook.find_sheet("Increases", "Atualizações", "Actualizações", "Aumentos")
        return read_increases(workbook.rows(sheet), sheet, workbook.resolve) if sheet else {}, None
    except InputError as fault:
        return {}, fault


def _required_sheet(workbook: Workbook, *names: str) -> str:
    if found := workbook.find_sheet(*names):
        return found
    raise InputError(
        f"{workbook.path} has no {names[0]} sheet (it has {', '.join(workbook.sheet_names)}). Add one, or "
        'start from the workbook that "lifesheet new" writes.'
    )
