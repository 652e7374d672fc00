"""The year-end example: a simulated book at 31 December 2026, and its prior in a second workbook."""

import datetime
from dataclasses import dataclass
from pathlib import Path

from lifesheet.cells.tables.mortality import read_mortality
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError
from lifesheet.tables import MortalityTable
from lifesheet.worksheet import SMITH_WILSON, TABLE_ADJUST, TABLE_CLOSE, TABLE_IMPROVE
from lifesheet_workbooks.examples.legal_figures import write_legal_figures
from lifesheet_workbooks.examples.live import call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.examples.template import sheets
from lifesheet_workbooks.examples.year_end_lives import DATE, PRIOR_DATE, Life, simulated_books
from lifesheet_workbooks.writing.book import Book, new_book

_TOP = 3
_BASE_YEAR, _HORIZON = 2025, 60
_IMPROVEMENT, _UFR = 0.01, 0.033
_SWAPS = {1: 0.021, 2: 0.022, 3: 0.023, 5: 0.025, 7: 0.0265, 10: 0.028, 15: 0.03, 20: 0.031}
_PUBLISHED = {"Men": "TD 88/90", "Women": "TV 88/90"}


@dataclass(frozen=True)
class _Year:
    """What differs between the two workbooks. `level` multiplies the published tables."""

    date: datetime.date
    level: float
    swap_shift: float
    expense: float


_PRIOR, _CURRENT = _Year(PRIOR_DATE, 0.72, -0.002, 60), _Year(DATE, 0.70, 0, 62)
_BASES = (
    ["Booked", "Booked_Men", "Booked_Women", 0.03],
    ["Solvency II", "Men_Table", "Women_Table", "Curve_With_VA"],
    ["IFRS 17", "Men_Table", "Women_Table", "Accounting_Curve"],
)
_STEPS = (
    "Type: lifesheet run year-end.xlsx --prior year-end-prior.xlsx. Or press Analyse change on the Lifesheet "
    "tab, and pick the prior. The results open in a new workbook; this one is never changed.",
    "Read Summary, then Solvency and Accounts. Assumptions names the row of Bases that each of them uses.",
    "Change a swap rate on Curves, or the level on Mortality, and run again.",
    "Press Export for auditors, or type: lifesheet export year-end.xlsx --out pack.xlsx, and then: "
    "lifesheet verify pack.xlsx.",
    "For your own book, start from: lifesheet new blank.",
)
_NOTES = (
    "The pensioners are SIMULATED, and so are the year's deaths, new claims and update of 2%.",
    "The curves are ILLUSTRATIVE: their swap rates and adjustments are made up. For a real close, use "
    "EIOPA's curves of the valuation date.",
    "The tables are the French TD and TV 88/90, closed at age 120. Their level and improvement, the "
    "expenses, and the errors behind the risk adjustment are ILLUSTRATIVE too.",
)


def build(path: Path) -> Path:
    """Returns the path of the prior."""
    prior = path.with_stem(f"{path.stem}-prior")
    if prior.exists():
        raise InputError(f"{prior} exists already, and this example's prior goes there. Choose another name.")
    books = simulated_books(*(_expected(name) for name in _PUBLISHED.values()))
    for where, year, lives in zip((prior, path), (_PRIOR, _CURRENT), books, strict=True):
        _write(where, year, lives)
    return prior


def _expected(published: str) -> MortalityTable:
    return read_mortality(TABLE_ADJUST(published, _PRIOR.level))


def _write(path: Path, year: _Year, lives: list[Life]) -> None:
    with new_book(path, f"Year-end {year.date.year}") as book:
        purpose = (
            "A simulated close of workers' compensation pensions: the reserve, Solvency II and the accounts."
        )
        start_sheet(book, f"Lifesheet year-end {year.date.year}", purpose, _STEPS, _NOTES)
        values = {
            "Valuation date": year.date,
            "Currency": "EUR",
            "Payments per year": 14,
            "Extra payment months": "June, November",
            "Best estimate basis": "Solvency II",
            "Curve without VA": "Curve_Without_VA",
            "Expense per life": year.expense,
            "Expense inflation": 0.02,
            "Accounting basis": "IFRS 17",
            "Confidence level": 0.75,
            "Trend volatility": 0.02,
            "Level error": 0.05,
            "FAT rate": 0.0085,
        }
        sheets.write_assumptions(book, values)
        sheets.write_bases(book, list(_BASES))
        sheets.write_pensioners(book, "SIMULATED lives. The columns may be in any order.", lives)
        _curves(book, year)
        _mortality(book, year)
        write_legal_figures(book)


def _curves(book: Book, year: _Year) -> None:
    sheet = book.sheet("Curves", (24, 11, 3, *[7, 15, 3] * 3), landscape=False)
    sheet.title("Curves", "ILLUSTRATIVE: made up, and extrapolated as EIOPA's are.")
    inputs = {}
    for row, (label, value) in enumerate(
        (("Ultimate forward rate", _UFR), ("Volatility adjustment", 0.0015), ("Illiquidity premium", 0.004)),
        _TOP + 1,
    ):
        sheet.write(row, 0, label)
        inputs[label] = put_input(sheet, f"B{row + 1}", value, "percent", label.title().replace(" ", "_"))
    rows: Rows = [
        ["Term", "Par rate"],
        *([term, round(rate + year.swap_shift, 6)] for term, rate in _SWAPS.items()),
    ]
    swaps = put_data(sheet, f"A{_TOP + 6}", rows, ("whole input", "percent input"), "Swap_Rates")
    ufr, *adjustments = inputs.values()
    for column, name, adjustment in zip(
        "DGJ", ("Curve_Without_VA", "Curve_With_VA", "Accounting_Curve"), (None, *adjustments), strict=True
    ):
        formula = call(SMITH_WILSON, swaps, ufr, "par", None, None, adjustment)
        curve = put_call(sheet, f"{column}{_TOP + 2}", formula, ("whole", "format:0.000%"), name, header=True)
        sheet.write(_TOP, curve.column, name, "bold")


def _mortality(book: Book, year: _Year) -> None:
    sheet = book.sheet("Mortality", (24, 11, 3, *[7, 15, 3] * 2), landscape=False)
    sheet.title(
        "Mortality", "The booked tables, and the ILLUSTRATIVE adjustments behind the other two bases."
    )
    sheet.rows(_TOP + 1, [[f"Level in {_BASE_YEAR}"], ["Yearly improvement"]], ("general",))
    level = put_input(sheet, f"B{_TOP + 2}", year.level, "percent", "Table_Level")
    improvement = put_input(sheet, f"B{_TOP + 3}", _IMPROVEMENT, "percent", "Yearly_Improvement")
    for column, (sex, published) in zip("DG", _PUBLISHED.items(), strict=True):
        closed = call(TABLE_CLOSE, published, 95, 120)
        booked = put_call(
            sheet, f"{column}{_TOP + 2}", closed, ("whole", "rate"), f"Booked_{sex}", header=True
        )
        sheet.write(_TOP, booked.column, f"Booked_{sex}", "bold")
        grid = book.sheet(sex, (6, *[9] * (_HORIZON + 1)))
        grid.title(f"{sex}: q by age and year", "ILLUSTRATIVE. The last year's rates carry on.")
        grid.freeze(_TOP, 1)
        grid.worksheet.fit_to_pages(0, 0)
        formula = call(TABLE_IMPROVE, call(TABLE_ADJUST, booked, level), improvement, _BASE_YEAR, _HORIZON)
        put_call(grid, f"A{_TOP + 1}", formula, ("whole bold", "rate"), f"{sex}_Table", header=True)
