"""The Results sheet: the totals in formulas, and the other bases as values."""

from collections import Counter
from typing import Any

import numpy as np

from lifesheet.reserving import Beneficiary
from lifesheet_workbooks.pack.formulas.workings import HELD, Grid, Panel, Workings, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.checks import colour_outcome
from lifesheet_workbooks.results.wording import interest_cell, status, total_label
from lifesheet_workbooks.writing.book import Formula, Sheet

_SHARE = "Share of the reserve held as values"
_HELD_FOR_BASIS = "They are for the basis as it stands."
_MOST_GROUPS = 100
_OPTIONAL_INPUTS = (
    "Grown",
    "Rating_multiplier",
    "Rating_shift",
    "Excess_forces",
    "Year_gone",
    "Remarriage_lump_sum",
    "First_year_factor",
    "First_extra_month",
    "Second_extra_month",
)


def write_results(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    run = plan.run
    set_widths(sheet, (40, 17, 17, 17, 17, 11, 15, 15))
    sheet.worksheet.set_portrait()
    amounts = f" Amounts in {plan.assumed.currency}." * bool(plan.assumed.currency)
    sheet.title(total_label(run, "Results"), f"At {plan.assumed.valuation_date}. {status(run)}{amounts}")
    panel = Panel(workings, sheet, 2)
    panel.heading(f"Booked basis: {plan.basis.name}")
    _totals(panel, plan)
    panel.heading("Factors held as values")
    if "Lives_of_which_held" in workings.names:
        _held(panel, plan)
    else:
        panel.given(_SHARE, "Held_share", 0, "percent", "Every factor of the total reserve is a formula.")
    kinds = [kind.label for kind in Beneficiary if plan.compensates or kind == Beneficiary.PENSIONER]
    _subtotals(panel, plan, "Type", kinds)
    if "Lives_group" in workings.names:
        _subtotals(panel, plan, "Group", sorted(_commonest(workings.names["Lives_group"], "")))
    if "Lives_accident_year" in workings.names:
        years = np.nan_to_num(workings.names["Lives_accident_year"])
        _subtotals(panel, plan, "Accident year", sorted(_commonest(years, 0)))
    panel.heading("Every basis, as values from Lifesheet")
    _by_basis(workings, sheet, panel.row, plan)


def _totals(panel: Panel, plan: Plan) -> None:
    def total(label: str, name: str, formula: str, note: str = "", style: str = "money") -> None:
        panel.formula(total_label(plan.run, label), name, formula, style, note)

    note = "In formulas: pensions, reversions and redemption capital. Assistance and FAT are not in it."
    total("Total reserve", "Total_Reserve", "=SUM(Lives_reserve)", note, "money bold")
    for label, answer in (("not redeemable", "no"), ("redeemable", "yes")) * plan.redeems:
        panel.formula(
            f"   of which {label}", "", f'=SUMIFS(Lives_reserve,Lives_redeemable,"{answer}")', "money"
        )
    if plan.refunds:
        total("Recoverable from the FAT", "Total_recoverable", "=SUM(Lives_recoverable)")
        total("Net reserve", "Total_net", "=Total_Reserve-Total_recoverable", style="money bold")
    if plan.assisted:
        total("Assistance reserve", "Total_assistance", "=SUM(Lives_assistance)")
    if plan.levies:
        total(
            "Base of the FAT levy",
            "Total_FAT_base",
            "=SUM(Lives_fat_base)",
            "Gross of what the fund refunds.",
        )
        total("FAT levy for the year", "FAT_levy", "=Fat_rate*Total_FAT_base")
        provision = float(plan.run.booked.fat_provision.sum())
        note = "A VALUE from Lifesheet: no formula here recomputes it, and it follows no change."
        label = total_label(plan.run, "FAT provision, for future levies")
        panel.given(label, "FAT_provision", provision, f"money {HELD}", note)


def _held(panel: Panel, plan: Plan) -> None:
    """Held factors cannot follow a change of basis, so the pack must at least notice one."""
    stale = '"The basis has been CHANGED, and these factors have not followed it. Trace recomputes any one."'
    tables = sorted({plan.table_number(table) for table in plan.followed_tables})
    inputs = [f"SUM(Table_{number}_rates)" for number in tables]
    inputs += ["SUM(Discount)", "First_year", "Uplift", "Retirement_months", "Orphan_months"]
    inputs += [f"SUM({name})" for name in _OPTIONAL_INPUTS if name in panel.workings.names]
    control, held_row = panel.workings.formula(f"={'+'.join(inputs)}"), panel.row
    panel.formula("Reserve that rests on them", "Held_reserve", "=SUM(Lives_of_which_held)", "money")
    share = "=IF(Total_Reserve=0,0,Held_reserve/Total_Reserve)"
    panel.formula(
        _SHARE, "Held_share", share, "percent", f"With ages in months: {held_kinds(panel.workings)}."
    )
    note = "Its rates and limits added up, only to notice a change."
    panel.given("Control sum of the basis", "Basis_sum", control, "rate note", note)
    panel.given("The same, when the factors were held", "Basis_sum_held", control.value, f"rate note {HELD}")
    changed = "=IF(ROUND(Basis_sum/Basis_sum_held-1,12)=0,0,1)"
    panel.formula("Basis changed since (1 if so)", "Basis_changed", changed, "whole note")
    warning = panel.workings.formula(f'=IF(Basis_changed=0,"{_HELD_FOR_BASIS}",{stale})')
    panel.sheet.write(held_row, 2, warning, "indent")
    colour_outcome(panel.sheet, f"C{held_row + 1}", _HELD_FOR_BASIS)


def held_kinds(workings: Workings) -> str:
    kinds = {
        "reversion": "spouses' reversions",
        "factor": "the smallest risks, for which Factors has no room",
    }
    return " and ".join(words for kind, words in kinds.items() if f"Lives_held_{kind}" in workings.names)


def _commonest(column: np.ndarray, blank: Any) -> list[Any]:
    counts = Counter(column.ravel().tolist())
    del counts[blank]
    return [label for label, _ in counts.most_common(_MOST_GROUPS)]


def _subtotals(panel: Panel, plan: Plan, label: str, sets: list[Any]) -> None:
    workings, sheet, column = panel.workings, panel.sheet, f"Lives_{label.lower().replace(' ', '_')}"
    panel.heading(f"By {label.lower()}")
    grid = Grid(workings, sheet, panel.row, len(sets))
    grid.given(
        label,
        np.array(sets, dtype=type(sets[0])),
        "whole left ruled" if label == "Accident year" else "text ruled",
    )
    amounts = {"Rows": "", "Annual pension": "Lives_annual_pension", "Reserve": "Lives_reserve"}
    amounts |= {"Recoverable": "Lives_recoverable"} if plan.refunds else {}
    styles = ["count", *["money"] * (len(amounts) - 1)]
    for (heading, name), style in zip(amounts.items(), styles, strict=True):
        formula = f"=SUMIFS({name},{column},[{label}])" if name else f"=COUNTIFS({column},[{label}])"
        if label == "Group":
            # SUMIFS would take a group such as ">60" or "A*" for a condition.
            formula = f"=SUMPRODUCT(EXACT({column},[Group])*{name or 1})"
        grid.formula(heading, formula, f"{style} ruled")
    end = grid.write_block()
    listed = [
        Formula(f"=SUM({letter}{grid.top + 2}:{letter}{end})", grid[heading].sum())
        for letter, heading in zip("BCDE", amounts, strict=False)
    ]
    if label == "Type":
        workings.define("Total_by_type", sheet, end, 3, listed[2].value)
    elif listed[0].value < len(plan.rows):
        whole = [
            workings.formula(f"=SUM({name})" if name else "=ROWS(Lives_id)") for name in amounts.values()
        ]
        rest = [
            Formula(f"{a.text}-{b.text[1:]}", a.value - b.value) for a, b in zip(whole, listed, strict=True)
        ]
        end, listed = (
            sheet.rows(end, [["Blank, or other", *rest]], [f"{s} ruled" for s in ("text", *styles)]),
            whole,
        )
    panel.row = sheet.rows(end, [[total_label(plan.run), *listed]], [f"{s} total" for s in ("text", *styles)])


def _by_basis(workings: Workings, sheet: Sheet, row: int, plan: Plan) -> None:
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
