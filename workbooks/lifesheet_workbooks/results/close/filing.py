"""The Filing sheet: the figures that templates S.12.01, S.13.01 and S.16.01 ask for."""

from dataclasses import astuple
from typing import Any

from lifesheet.reporting import Solvency
from lifesheet.reporting.filing import ACCIDENT_YEARS, BANDS
from lifesheet.reserving import ReserveRun
from lifesheet_workbooks.results.close.page import head
from lifesheet_workbooks.writing.book import Book, Sheet

_COLUMN = {"health": "C0190", "life": "C0090"}
_CLAIMS = (
    "Undiscounted at the start (C0020)",
    "Set up in the year (C0030)",
    "Payments expected (C0040)",
    "Undiscounted at the end (C0050)",
    "Annuities (C0060)",
    "Best estimate (C0070)",
    "Development result (C0080)",
)


def write_filing(book: Book, run: ReserveRun, solvency: Solvency) -> None:
    sheet = book.sheet("Filing", (8, 38, *[16] * 7), landscape=False)
    head(sheet, run, "Figures for the templates", "An aid to filing, not a filing.")
    sheet.paragraph(
        3,
        "The codes are those of EIOPA's taxonomy 2.10, for annuities that stem from non-life contracts. "
        "Check them against the version that is due, and move other annuities to their own columns. "
        "There is no reinsurance here. FAT levies are among the expenses, and the fund's refunds are other "
        "in-flows.",
        "note",
    )
    row = _provisions(sheet, 5, solvency) + 1
    row = _cash_flows(sheet, row, solvency) + 1
    _claims(sheet, row, run, solvency)
    sheet.worksheet.set_h_pagebreaks([row])


def _provisions(sheet: Sheet, row: int, solvency: Solvency) -> int:
    parts = solvency.parts
    benefits = sum(parts[key] for key in ("pensions", "reversions", "redemptions", "assistance"))
    rows: list[list[Any]] = [
        ["R0030", "Gross best estimate", solvency.best_estimate],
        ["R0100", "Risk margin", solvency.risk_margin],
        ["R0200", "Technical provisions", solvency.technical_provisions],
        ["R0230", "Future benefits", benefits],
        ["R0260", "Future expenses and other out-flows", parts["fat"] + parts["expenses"]],
        ["R0280", "Other in-flows", 0 - parts["refunds"]],
    ]
    if solvency.margin_curve is not solvency.basis.curve and solvency.bridge["volatility_adjustment"]:
        without = float(solvency.run_off.best_estimate[0]) + solvency.risk_margin
        rows += [
            ["R0330", "Best estimate with volatility adjustment", solvency.best_estimate],
            ["R0340", "Technical provisions without it", without],
        ]
    sheet.write(row, 0, "S.12.01: technical provisions", "heading")
    labels = ("Row", "Item", _COLUMN[solvency.line_of_business])
    return sheet.table(row + 1, labels, rows, ("text", "text", "rounded"))


def _cash_flows(sheet: Sheet, row: int, solvency: Solvency) -> int:
    filing = solvency.filing
    columns = (filing.benefits, filing.expenses, filing.refunds)
    rows = [
        [f"R{10 * number:04}", band, *amounts]
        for number, (band, *amounts) in enumerate(zip(BANDS, *columns, strict=True), 1)
    ]
    sheet.write(row, 0, "S.13.01: undiscounted cash flows", "heading")
    labels = ("Row", "Year", "Benefits (C0131)", "Expenses (C0140)", "Other in-flows (C0160)")
    return sheet.table(row + 1, labels, rows, ("text", "text", "rounded"))


def _claims(sheet: Sheet, row: int, run: ReserveRun, solvency: Solvency) -> None:
    filing, year = solvency.filing, run.valuation.assumptions.valuation_date.year
    sheet.write(row, 0, "S.16.01: annuities by accident year", "heading")
    sheet.header(row + 1, ("Row", "Item", "C0010"), ("text", "text"))
    averages = (
        ("R0010", "Average interest rate", filing.rate, "percent"),
        ("R0020", "Average duration, years", filing.duration, "decimal"),
        ("R0030", "Average age, weighted by best estimate", filing.age, "decimal"),
    )
    for at, (*cells, style) in enumerate(averages, row + 2):
        sheet.rows(at, [cells], ("text ruled", "text ruled", f"{style} ruled"))
    names = [f"Before {year - ACCIDENT_YEARS + 1}", *map(str, range(year - ACCIDENT_YEARS + 1, year + 1))]
    rows = [
        [f"R{10 * number:04}", name, *astuple(claims), claims.development]
        for number, (name, claims) in enumerate(zip(names, filing.by_accident_year, strict=True), 4)
    ]
    if filing.undated.count or filing.undated.opening > 0:
        rows = rows if any(each.opening > 0 or each.count for each in filing.by_accident_year) else []
        rows.append(
            ["", "No accident date in the listing", *astuple(filing.undated), filing.undated.development]
        )
    row = sheet.table(row + 6, ("Row", "Accident year", *_CLAIMS), rows, ("text", "text", "rounded"))
    total = ["R0200", "Total", *astuple(filing.total), filing.total.development]
    row = sheet.rows(row, [total], ("text total", "text total", "rounded total"))
    sheet.paragraph(
        row,
        "The start, set-up, payments and development need a prior valuation with a best estimate basis. "
        "Payments are those that it expected: replace them with those made. New annuities are set up at "
        "their closing amount.",
        "note",
    )
