"""An empty valuation workbook. It holds no figure that belongs to one date."""

from pathlib import Path

from lifesheet_workbooks.examples.legal_figures import write_legal_figures
from lifesheet_workbooks.examples.live import start_sheet
from lifesheet_workbooks.examples.template import sheets
from lifesheet_workbooks.writing.book import new_book

_STEPS = (
    "On Assumptions, enter the valuation date. Everything else there has a default.",
    "On Bases, name the booked basis, its two tables and its interest. A table or a curve of your own goes "
    "on a new sheet, which Bases then names.",
    "On Pensioners, fill in the first four columns, and any others that you need. Or paste your own listing "
    "over the whole sheet, with its headers, or run with --listing and leave the sheet empty.",
    "Press Run reserve on the Lifesheet tab, or type: lifesheet run blank.xlsx. The results open in a new "
    "workbook; this one is never changed.",
    "Select any input cell for its help. Sheets, columns and labels that you do not use may stay empty.",
)
_NOTES = (
    "Minimum wages and Retirement ages are for Portuguese workers' compensation alone, and a plain scheme "
    "does not use them. Each figure has its year and its source. The run warns if the valuation's year is "
    "missing.",
)


def build(path: Path) -> None:
    with new_book(path, "Valuation") as book:
        start_sheet(book, "Lifesheet valuation", "The reserve for a listing of pensions.", _STEPS, _NOTES)
        sheets.write_assumptions(book, {})
        sheets.write_bases(book, [])
        sheets.write_pensioners(book, "One row for each life. The paler columns are optional.")
        sheets.write_optional_tables(book)
        write_legal_figures(book)
