"""The Checks and Rejected rows sheets."""

from typing import Any

import numpy as np

from lifesheet.reporting import Close
from lifesheet.reserving import Finding, ReserveRun
from lifesheet_workbooks.pack.formulas.workings import HELD, Reference, Workings, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.close import RECOMPUTED, close_figures
from lifesheet_workbooks.results.wording import status
from lifesheet_workbooks.writing.book import SHEET_ROWS, Sheet
from lifesheet_workbooks.writing.bulk import BulkColumn
from lifesheet_workbooks.writing.style import GREEN, RED

PASSED = "All checks pass"
FAILED = "CHECKS FAIL"
_WRAPPED_ROWS = 2000
_PRINTED_FINDINGS = 40

ControlTotals = dict[str, tuple[str, int, float]]
"""A label, the rows and their annual pensions, by the ending of their names."""


def control_totals(run: ReserveRun) -> ControlTotals:
    """What was read is added up apart from what became of it. An unreadable amount counts as nothing."""

    def pensions(rows: tuple[Finding, ...]) -> float:
        return sum(each.pension or 0.0 for each in rows)

    read = run.valuation.listing
    amount = float(read.pension[np.isfinite(read.pension)].sum()) + pensions((*read.left, *read.rejected))
    return {
        "read": ("Rows read", run.rows_in, amount),
        "valued": ("Valued", len(run.listing), float(run.listing.pension.sum())),
        "left": ("Left by the date", len(run.left), pensions(run.left)),
        "rejected": ("Rejected", len(run.rejected), pensions(run.rejected)),
    }


def write_rejected(
    workings: Workings, sheet: Sheet, plan: Plan, totals: ControlTotals, close: Close | None
) -> None:
    run = plan.run
    set_widths(sheet, (20, 22, 18, 90))
    sheet.title("Rejected rows and control totals")
    sheet.write(1, 0, status(run), "good" if run.complete else "bad")
    row = sheet.table(
        3, ("Control totals", "Rows", "Annual pension"), list(totals.values()), ("text", "count", "money")
    )
    for offset, (name, (_, rows, pensions)) in enumerate(totals.items(), 4):
        workings.define(f"Rows_{name}", sheet, offset, 1, rows)
        workings.define(f"Pensions_{name}", sheet, offset, 2, pensions)
    sheet.write(row, 0, "A pension that could not be read counts as nothing.", "note")
    findings: list[tuple[str, str, str, str]] = [
        (kind, each.cell, each.id, each.reason)
        for kind, found in (
            ("Rejected", run.rejected),
            ("Warning", (*run.warnings, *(close.warnings if close else ()))),
            ("Note", run.notes),
            ("Left", run.left),
        )
        for each in found
    ]
    row += 2
    if not findings:
        sheet.write(row, 0, "No row was rejected, and nothing needs a look.")
        return
    sheet.header(row, ("Finding", "Cell of the source", "ID", "Cause and remedy"), ("text",) * 4)
    sheet.worksheet.repeat_rows(row)
    if len(findings) > _PRINTED_FINDINGS:
        sheet.worksheet.print_area(0, 0, row + _PRINTED_FINDINGS, 3)
        sheet.worksheet.set_header(f"&R&8Only the first {_PRINTED_FINDINGS} of {len(findings):,} are printed")
    room = SHEET_ROWS - row - 2
    if len(findings) > room:
        findings[room:] = [("More", "", "", f"{len(findings) - room:,} more do not fit.")]
    if len(findings) <= _WRAPPED_ROWS:
        sheet.rows(row + 1, findings, ("text top ruled", "text wrap ruled", "text wrap ruled", "wrap ruled"))
    else:
        sheet.bulk(row + 1, [BulkColumn(column, "text") for column in np.array(findings, dtype=object).T])


def _checks(workings: Workings, plan: Plan, close: Close | None) -> list[tuple[str, str, str | float, str]]:
    """A label, a formula, the formula or value that it should equal, and their style."""
    run = plan.run
    checks: list[tuple[str, str, str | float, str]] = [
        ("Total reserve, against Lifesheet's", "Total_Reserve", "Lifesheet_reserve", "money"),
        ("Largest difference in one life's reserve", "MAX(Lives_difference)", 0, "money"),
    ]
    if plan.assisted:
        checks.append(
            ("Largest difference in one life's assistance", "MAX(Lives_assistance_difference)", 0, "money")
        )
    if plan.refunds:
        checks.append(
            ("Recoverable, against Lifesheet's", "Total_recoverable", run.booked.recoverable_total, "money")
        )
    if plan.levies:
        checks.append(("FAT levy, against Lifesheet's", "FAT_levy", run.fat_levy, "money"))
    for name, value in close_figures(close).items() if close else ():
        if name in RECOMPUTED:
            checks.append((f"{RECOMPUTED[name]}, against Lifesheet's", name, float(value), "money"))
    if "Basis_changed" in workings.names:
        checks.append(("The basis is that of the factors held as values", "Basis_changed", 0, "count"))
    rows, pensions = (f"{each}_valued+{each}_left+{each}_rejected" for each in ("Rows", "Pensions"))
    return [
        *checks,
        ("The types add up to the total", "Total_by_type", "Total_Reserve", "money"),
        ("Rows with a reserve, against rows valued", "COUNT(Lives_reserve)", "Rows_valued", "count"),
        (
            "Annual pensions, against the control total",
            "SUM(Lives_annual_pension)",
            "Pensions_valued",
            "money",
        ),
        ("Rows valued, left and rejected, against rows read", rows, "Rows_read", "count"),
        ("Their annual pensions, against those read", pensions, "Pensions_read", "money"),
    ]


def write_checks(workings: Workings, sheet: Sheet, plan: Plan, close: Close | None) -> None:
    set_widths(sheet, (58, 19, 19, 13, 11))
    sheet.title(
        "Checks", "The pack's formulas against Lifesheet's values. Changing an input makes them differ."
    )
    sheet.worksheet.set_portrait()
    checks = _checks(workings, plan, close)
    top, outcomes = 5, []
    sheet.header(
        top, ("Check", "In the pack", "Expected", "Difference", "Result"), ("text", "", "", "", "centre")
    )
    for row, (label, found, expected, style) in enumerate(checks, top + 1):
        one = workings.formula(f"={found}")
        other: Any = workings.formula(f"={expected}") if isinstance(expected, str) else expected
        cells = {
            "one": Reference(f"B{row + 1}", one.value),
            "other": Reference(f"C{row + 1}", getattr(other, "value", other)),
        }
        gap = workings.formula("=ROUND(ABS([one]-[other]),Amount_decimals)", **cells)
        verdict = '=IF(ISNUMBER([gap]),IF([gap]<=Tolerance,"OK","DIFFERS"),"ERROR")'
        outcomes.append(workings.formula(verdict, gap=Reference(f"D{row + 1}", gap.value)))
        held = f" {HELD}" * isinstance(expected, float)
        styles = ("text", style, style + held, style, "centre bold")
        sheet.rows(row, [[label, one, other, gap, outcomes[-1]]], [f"{each} ruled" for each in styles])
    workings.define("Check_results", sheet, top + 1, 4, [each.value for each in outcomes])
    overall = workings.formula(f'=IF(COUNTIFS(Check_results,"OK")=ROWS(Check_results),"{PASSED}","{FAILED}")')
    sheet.write(3, 0, "Overall result", "heading")
    sheet.write(3, 1, overall, "heading")
    workings.define("Overall_check", sheet, 3, 1, overall.value)
    colour_outcome(sheet, "B4", PASSED)
    colour_outcome(sheet, f"E{top + 2}:E{top + 1 + len(checks)}", "OK")
    sheet.write(top + len(checks) + 2, 0, status(plan.run), "good" if plan.run.complete else "bad")


def colour_outcome(sheet: Sheet, cells: str, good: str) -> None:
    for criterion, colour in (("==", GREEN), ("!=", RED)):
        look = sheet.book.workbook.add_format({"font_color": colour})
        rule = {"type": "cell", "criteria": criterion, "value": f'"{good}"', "format": look}
        sheet.worksheet.conditional_format(cells, rule)
