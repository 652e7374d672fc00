"""The Results, Rejected rows and Checks sheets."""

from typing import Any

import numpy as np

from lifesheet.reserving import Beneficiary
from lifesheet_workbooks.pack.formulas.workings import HELD, Grid, Panel, Reference, Workings, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.results.wording import interest_cell, status, total_label
from lifesheet_workbooks.writing.book import SHEET_ROWS, Formula, Sheet
from lifesheet_workbooks.writing.bulk import BulkColumn
from lifesheet_workbooks.writing.style import GREEN, RED

PASSED = "All checks pass"
FAILED = "CHECKS FAIL"
_WRAPPED_ROWS = 2000
_SHARE = "Share of the reserve held as values"
_HELD_FOR_BASIS = "They are for the basis as it stands."


def write_results(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    run = plan.run
    set_widths(sheet, (40, 17, 17, 17, 17, 11, 15, 15))
    sheet.title(total_label(run, "Results"), f"At {plan.assumed.valuation_date}. {status(run)}")
    panel = Panel(workings, sheet, 2)
    panel.heading(f"Booked basis, recomputed in formulas: {plan.basis.name}")
    note = "Pensions, with their reversions and redemption capital. Assistance and FAT are apart."
    panel.formula(
        total_label(run, "Total reserve"), "Total_Reserve", "=SUM(Lives_reserve)", "money bold", note
    )
    if plan.redeems:
        for label, answer in (("not redeemable", "no"), ("redeemable", "yes")):
            panel.formula(
                f"   of which {label}", "", f'=SUMIFS(Lives_reserve,Lives_redeemable,"{answer}")', "money"
            )
    if plan.assisted:
        panel.formula(
            total_label(run, "Assistance, apart"), "Total_assistance", "=SUM(Lives_assistance)", "money"
        )
    panel.heading("Factors held as values")
    if plan.holds_values:
        _held(panel, plan)
    else:
        panel.given(_SHARE, "Held_share", 0, "percent", "Every factor is a formula.")
    panel.heading("By type of beneficiary")
    panel.row = _by_type(workings, sheet, panel.row, plan)
    panel.heading("Every basis, as values from Lifesheet")
    panel.row = _by_basis(workings, sheet, panel.row, plan) + 1
    if run.fat_levy:
        panel.given(
            "Redemption capital for the FAT levy",
            "",
            run.redemption_capital.sum(),
            f"money {HELD}",
            "A value",
        )
        panel.given("FAT levy for the year", "FAT_levy", run.fat_levy, f"money {HELD}", "A value")


def _held(panel: Panel, plan: Plan) -> None:
    """Held factors cannot follow a change of basis, so the pack must at least notice one."""
    stale = '"The basis has been CHANGED, and these factors have not followed it. Trace recomputes any one."'
    inputs = ["SUM(Rates)", "Uplift", "Retirement_months", "Orphan_months"]
    curve = plan.basis.curve
    inputs.append("Booked_Interest" if curve.is_flat else f"SUM(Curve_{plan.curve_number(curve)}_rates)")
    inputs += ["First_extra_month", "Second_extra_month"] * plan.extra_payments
    control, held_row = panel.workings.formula(f"={'+'.join(inputs)}"), panel.row
    panel.formula("Reserve that rests on them", "Held_reserve", "=SUM(Lives_of_which_held)", "money")
    share = "=IF(Total_Reserve=0,0,Held_reserve/Total_Reserve)"
    panel.formula(_SHARE, "Held_share", share, "percent", held_kinds(plan).capitalize())
    note = "Its rates and limits added up, only to notice a change."
    panel.given("Control sum of the basis", "Basis_sum", control, "rate note", note)
    panel.given("The same, when the factors were held", "Basis_sum_held", control.value, f"rate note {HELD}")
    changed = "=IF(ROUND(Basis_sum-Basis_sum_held,Amount_decimals)=0,0,1)"
    panel.formula("Basis changed since (1 if so)", "Basis_changed", changed, "whole note")
    warning = panel.workings.formula(f'=IF(Basis_changed=0,"{_HELD_FOR_BASIS}",{stale})')
    panel.sheet.write(held_row, 2, warning, "indent")
    colour_outcome(panel.sheet, f"C{held_row + 1}", _HELD_FOR_BASIS)


def held_kinds(plan: Plan) -> str:
    kinds = ["spouses' reversions"] * plan.reverts + ["rated lives"] * plan.rated
    kinds += [f"{plan.overflow:,} lives of risks for which Factors has no room"] * (plan.overflow > 0)
    return " and ".join(kinds)


def _by_type(workings: Workings, sheet: Sheet, row: int, plan: Plan) -> int:
    grid = Grid(workings, sheet, row, len(Beneficiary))
    grid.given("Type", [kind.label for kind in Beneficiary], "text ruled")
    grid.formula("Lives", "=COUNTIFS(Lives_type,[Type])", "count ruled")
    grid.formula("Annual pension", "=SUMIFS(Lives_annual_pension,Lives_type,[Type])", "money ruled")
    grid.formula("Reserve", "=SUMIFS(Lives_reserve,Lives_type,[Type])", "money ruled")
    end = grid.write_block()
    totals = [
        Formula(f"=SUM({letter}{row + 2}:{letter}{end})", grid[label].sum())
        for letter, label in zip("BCD", ("Lives", "Annual pension", "Reserve"), strict=True)
    ]
    workings.define("Total_by_type", sheet, end, 3, totals[-1].value)
    return sheet.rows(end, [[total_label(plan.run), *totals]], ("text total", "count total", "money total"))


def _by_basis(workings: Workings, sheet: Sheet, row: int, plan: Plan) -> int:
    run = plan.run
    labels = (
        "Basis",
        "Interest",
        "Not redeemable",
        "Redeemable",
        "Reserve",
        "Impact",
        "Assistance",
        "FAT provision",
    )
    sheet.header(row, labels, ("text",))
    for at, result in enumerate(run.results, row + 1):
        interest, style = interest_cell(result.basis.interest)
        impact = None if result is run.booked else run.impact(result)
        amounts = [result.not_redeemable_total, result.redeemable_total, result.total]
        cells = [
            result.basis.name,
            interest,
            *amounts,
            impact,
            result.assistance.sum(),
            result.fat_provision.sum(),
        ]
        styles = ("money", "money", "money bold", "impact", "money")
        sheet.rows(
            at, [cells], ("text ruled", f"{style} right ruled", *(f"{each} {HELD} ruled" for each in styles))
        )
    workings.book.define("Basis_results", sheet.reference(row + 1, 0, len(run.results), len(labels)))
    workings.define("Lifesheet_reserve", sheet, row + 1, 4, run.booked.total)
    end = row + 1 + len(run.results)
    sheet.write(end, 0, "Impact is measured on the pensions that are not redeemable.", "note")
    return end + 1


def write_rejected(
    workings: Workings, sheet: Sheet, plan: Plan, totals: list[tuple[str, int, float]]
) -> None:
    run = plan.run
    set_widths(sheet, (20, 22, 18, 90))
    sheet.title("Rejected rows and control totals")
    sheet.write(1, 0, status(run), "good" if run.complete else "bad")
    row = sheet.table(3, ("Control totals", "Rows", "Annual pension"), totals, ("text", "count", "money"))
    for offset, (name, (_, rows, pensions)) in enumerate(
        zip(("read", "valued", "rejected"), totals, strict=True), 4
    ):
        workings.define(f"Rows_{name}", sheet, offset, 1, rows)
        workings.define(f"Pensions_{name}", sheet, offset, 2, pensions)
    sheet.write(row, 0, "A pension that could not be read counts as nothing.", "note")
    findings: list[tuple[str, str, str, str]] = [
        (kind, each.cell, each.id, each.reason)
        for kind, found in (("Rejected", run.rejected), ("Warning", run.warnings), ("Note", run.notes))
        for each in found
    ]
    row += 2
    if not findings:
        sheet.write(row, 0, "No row was rejected, and nothing needs a look.")
        return
    sheet.header(row, ("Finding", "Cell of the source", "ID", "Cause and remedy"), ("text",) * 4)
    sheet.worksheet.repeat_rows(row)
    room = SHEET_ROWS - row - 2
    if len(findings) > room:
        findings[room:] = [("More", "", "", f"{len(findings) - room:,} more do not fit.")]
    if len(findings) <= _WRAPPED_ROWS:
        sheet.rows(row + 1, findings, ("text top ruled", "text wrap ruled", "text wrap ruled", "wrap ruled"))
    else:
        sheet.bulk(row + 1, [BulkColumn(column, "text") for column in np.array(findings, dtype=object).T])


def write_checks(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    set_widths(sheet, (58, 19, 19, 13, 11))
    sheet.title(
        "Checks", "The pack's formulas against Lifesheet's values. Changing an input makes them differ."
    )
    checks = [
        ("Total reserve, against Lifesheet's", "Total_Reserve", "Lifesheet_reserve", "money"),
        ("Largest difference in one life's reserve", "MAX(Lives_difference)", None, "money"),
        *[("Largest difference in one life's assistance", "MAX(Lives_assistance_difference)", None, "money")]
        * plan.assisted,
        *[("The basis is that of the factors held as values", "Basis_changed", None, "count")]
        * plan.holds_values,
        ("The types add up to the total", "Total_by_type", "Total_Reserve", "money"),
        ("Lives with a reserve, against rows valued", "COUNT(Lives_reserve)", "Rows_valued", "count"),
        (
            "Annual pensions, against the control total",
            "SUM(Lives_annual_pension)",
            "Pensions_valued",
            "money",
        ),
        ("Rows valued and rejected, against rows read", "Rows_valued+Rows_rejected", "Rows_read", "count"),
        (
            "Pensions valued and rejected, against those read",
            "Pensions_valued+Pensions_rejected",
            "Pensions_read",
            "money",
        ),
    ]
    top, outcomes = 5, []
    sheet.header(
        top, ("Check", "In the pack", "Expected", "Difference", "Result"), ("text", "", "", "", "centre")
    )
    for row, (label, found, expected, style) in enumerate(checks, top + 1):
        one = workings.formula(f"={found}")
        other: Any = workings.formula(f"={expected}") if expected else 0
        cells = {
            "one": Reference(f"B{row + 1}", one.value),
            "other": Reference(f"C{row + 1}", other and other.value),
        }
        gap = workings.formula("=ROUND(ABS([one]-[other]),Amount_decimals)", **cells)
        verdict = '=IF(ISNUMBER([gap]),IF([gap]<=Tolerance,"OK","DIFFERS"),"ERROR")'
        outcomes.append(workings.formula(verdict, gap=Reference(f"D{row + 1}", gap.value)))
        styles = ("text", style, style, style, "centre bold")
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
