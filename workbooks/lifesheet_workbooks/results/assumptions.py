"""The sheet that lists every assumption used, defaults included."""

import calendar
from typing import Any

from lifesheet.cells.valuation.year_end import YEAR_END_FIELDS
from lifesheet.reserving import ReserveRun, Valuation
from lifesheet.tables import as_curve
from lifesheet.version import FORMAT_VERSION, __version__
from lifesheet_workbooks.results.wording import (
    CONVENTIONS,
    assumption_cells,
    interest_cell,
    rating_words,
    table_extent,
)
from lifesheet_workbooks.writing.book import Book, Sheet


def write_assumptions(book: Book, run: ReserveRun) -> None:
    valuation = run.valuation
    sheet = book.sheet("Assumptions", (30, 30, 20, 14, 16, 16, 16), landscape=False)
    sheet.title("Assumptions used", f"Defaults included. Lifesheet {__version__}, format {FORMAT_VERSION}.")
    sheet.header(3, ("Assumption", "Value"), ("text", "text"))
    row = 4
    for label, value, style in labelled_values(valuation):
        row = sheet.rows(row, [[label, value]], ("text top ruled", f"{style} wrap left ruled"))
    for section in (_bases, _tables, _ratings, _increases, _conventions, _curves):
        row = section(sheet, row, valuation)


def labelled_values(valuation: Valuation) -> list[tuple[str, Any, str]]:
    """Each label of the Assumptions sheet that is in use, with its value and style."""
    cells = [cell[1:] for cell in assumption_cells(valuation.assumptions)]
    if model := valuation.longevity:
        risk = {"model": model.name, "scenarios": model.scenarios, "seed": model.seed}
        cells += [(f"Longevity {name}", value, "general") for name, value in risk.items()]
    for name, label in YEAR_END_FIELDS.items():
        if (value := getattr(valuation.year_end, name, None)) is not None:
            cells.append(
                (label, *(interest_cell(value) if name == "curve_without_va" else (value, "general")))
            )
    return cells


def _bases(sheet: Sheet, row: int, valuation: Valuation) -> int:
    bases = valuation.bases
    further = [
        name for name in ("widower", "widow", "remarriage") if any(getattr(each, name) for each in bases)
    ]
    labels = (
        "Basis",
        "Male table",
        "Female table",
        "Interest",
        *(f"{name.capitalize()} table" for name in further),
    )
    sheet.header(row + 1, labels, ("text",) * len(labels))
    row += 2
    for basis in bases:
        interest, style = interest_cell(basis.interest)
        tables = [getattr(getattr(basis, name), "name", "") for name in further]
        cells = [basis.name, basis.male.name, basis.female.name, interest, *tables]
        row = sheet.rows(row, [cells], (*["wrap ruled"] * 3, f"{style} left wrap ruled", "wrap ruled"))
    return row


def _wide_header(sheet: Sheet, row: int, *labels: str) -> int:
    columns = len(sheet.widths)
    sheet.header(row + 1, (*labels, *[""] * (columns - len(labels))), ("text",) * columns)
    return row + 2


def _tables(sheet: Sheet, row: int, valuation: Valuation) -> int:
    used = [table for basis in valuation.bases for table in basis.tables]
    row = _wide_header(sheet, row, "Table", "Extent", "Source")
    for table in {table.name: table for table in (*used, valuation.assumptions.redemption_table)}.values():
        sheet.rows(row, [[table.name, table_extent(table)]], ("text top",))
        sheet.paragraph(row, table.source, column=2)
        row += 1
    return row


def _ratings(sheet: Sheet, row: int, valuation: Valuation) -> int:
    if valuation.ratings:
        row = _wide_header(sheet, row, "Rating", "Mortality")
    for name, rating in valuation.ratings.items():
        sheet.write(row, 0, name, "text top")
        sheet.paragraph(row, rating_words(rating), column=1)
        row += 1
    return row


def _increases(sheet: Sheet, row: int, valuation: Valuation) -> int:
    rows = [
        [name, interest_cell(each.rate)[0], each.floor, each.cap, calendar.month_name[each.month or 0]]
        for name, each in valuation.increases.items()
    ]
    styles = ("text", *["percent left"] * 3, "text")
    return sheet.table(row + 1, ("Increase", "Rate", "Floor", "Cap", "Month"), rows, styles) if rows else row


def _conventions(sheet: Sheet, row: int, _: Valuation) -> int:
    sheet.write(row + 1, 0, "Conventions", "heading")
    for offset, convention in enumerate(CONVENTIONS, 2):
        sheet.paragraph(row + offset, convention)
    return row + len(CONVENTIONS) + 2


def _curves(sheet: Sheet, row: int, valuation: Valuation) -> int:
    """Side by side, as they mostly share their terms."""
    given = [
        *(basis.interest for basis in valuation.bases),
        valuation.assumptions.redemption_interest,
        *(each.rate for each in valuation.increases.values()),
        getattr(valuation.year_end, "curve_without_va", None) or 0,
    ]
    rates = {
        curve.name: dict(zip(curve.terms.tolist(), curve.rates.tolist(), strict=True))
        for curve in map(as_curve, given)
        if not curve.is_flat
    }
    if not rates:
        return row
    rows = [
        [term, *(each.get(term) for each in rates.values())] for term in sorted(set().union(*rates.values()))
    ]
    sheet.write(row + 1, 0, "Spot rates", "heading")
    return sheet.table(
        row + 2, ("Term", *rates), rows, ("general left", *["format:0.000% left"] * len(rates))
    )
