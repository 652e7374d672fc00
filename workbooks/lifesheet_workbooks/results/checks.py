"""Data checks: control totals, rejected rows, warnings, and what was inferred in reading."""

import numpy as np

from lifesheet.reserving import Finding, ReserveRun
from lifesheet_workbooks.results.findings import Findings
from lifesheet_workbooks.results.wording import in_currency, status
from lifesheet_workbooks.writing.book import SHEET_ROWS, Book
from lifesheet_workbooks.writing.bulk import BulkColumn

_WRAPPED_ROWS = 2000


def control_totals(run: ReserveRun) -> list[tuple[str, int, float]]:
    """Rows and annual pensions read, valued, rejected and left. An unreadable amount counts as nothing."""
    read = run.valuation.listing
    amount_in = float(read.pension[np.isfinite(read.pension)].sum()) + _pensions((*read.rejected, *read.left))
    return [
        ("Rows read", run.rows_in, amount_in),
        ("Valued", len(run.listing), float(run.listing.pension.sum())),
        ("Rejected", len(run.rejected), _pensions(run.rejected)),
        *([("Left by the valuation date", len(run.left), _pensions(run.left))] if run.left else []),
    ]


def _pensions(rows: tuple[Finding, ...]) -> float:
    return sum(each.pension or 0.0 for each in rows)


def write_data_checks(book: Book, run: ReserveRun, found: Findings) -> None:
    sheet = book.sheet("Checks", (24, 28, 18, 90))
    sheet.title("Data checks")
    sheet.write(1, 0, in_currency(run, status(run)), "good" if run.complete else "bad")
    (_, rows, amount), *parts = totals = control_totals(run)
    rows, amount = rows - sum(part[1] for part in parts), amount - sum(part[2] for part in parts)
    row = sheet.table(3, ("Control totals", "Rows", "Annual pension"), totals, ("text", "count", "money"))
    missing = ("Not accounted for", rows, round(amount, 2) + 0.0)
    row = sheet.rows(row, [missing], ("text total", "count total", "money total")) + 1
    kinds = {"Rejected": found.rejected, "Warning": found.warnings, "Note": found.notes, "Left": run.left}
    findings = [(kind, each.cell, each.id, each.reason) for kind, listed in kinds.items() for each in listed]
    if not findings:
        sheet.write(row, 0, "No row was rejected, and nothing needs a look.")
        return
    sheet.header(row, ("Finding", "Cell", "ID", "Cause and remedy"), ("text",) * 4)
    sheet.worksheet.repeat_rows(row)
    room = SHEET_ROWS - row - 2
    if len(findings) > room:
        findings[room:] = [
            ("More", "", "", f"{len(findings) - room:,} more do not fit. `lifesheet run --json` lists all.")
        ]
    if len(findings) <= _WRAPPED_ROWS:
        sheet.rows(row + 1, findings, ("text top ruled", "text wrap ruled", "text wrap ruled", "wrap ruled"))
    else:
        sheet.bulk(row + 1, [BulkColumn(column, "text") for column in np.array(findings, dtype=object).T])
    sheet.worksheet.autofilter(row, 0, row + len(findings), 3)
