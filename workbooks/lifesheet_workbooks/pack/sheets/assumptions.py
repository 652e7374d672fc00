"""The Assumptions sheet: the named cells that every formula starts from."""

from typing import Any

from lifesheet.reserving import Beneficiary
from lifesheet.tables import Interest, MortalityTable, as_curve
from lifesheet_workbooks.pack.formulas.workings import Grid, Panel, Workings, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.results.wording import assumption_cells
from lifesheet_workbooks.writing.book import Sheet

CENT = 0.01
_FIXED = "Fixed: the formulas were written for this choice."
_RULES = {Beneficiary.ORPHAN: "ends", Beneficiary.SPOUSE: "rises", Beneficiary.PARENT: "rises"}


def write_assumptions(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    set_widths(sheet, (34, 16, 14, 14, 14, 14, 30))
    sheet.title(
        "Assumptions",
        "Every value used, defaults included. Change a yellow cell, and the pack recalculates. The name that "
        "formulas use is beside it.",
    )
    panel = _Inputs(workings, sheet, 2)
    panel.heading(f"Booked basis: {plan.basis.name}")
    panel.interest(plan, "Interest", "Booked_Interest", plan.basis.interest)
    panel.table(plan, "Male table", "Male_table", plan.basis.male)
    panel.table(plan, "Female table", "Female_table", plan.basis.female)
    for label, table in (("Widower table", plan.basis.widower), ("Widow table", plan.basis.widow)):
        if table:
            panel.table(plan, label, label.replace(" ", "_"), table)
    panel.heading("Rules")
    _rules(panel, plan)
    panel.heading("Constants")
    _constants(panel, plan)
    panel.heading("Worked out from the above")
    _derived(panel, plan)
    panel.heading("Types of beneficiary")
    kinds = Grid(workings, sheet, panel.row, len(Beneficiary))
    kinds.given("Type", [kind.label for kind in Beneficiary], "text ruled", name="Types")
    kinds.given("Rule", [_RULES.get(kind, "life") for kind in Beneficiary], "right ruled", name="Type_rules")
    panel.row = kinds.write_block()
    legend = (
        "life: unchanged for life. ends: stops at the orphan age limit. rises: has the uplift at retirement."
    )
    sheet.write(panel.row, 0, legend, "note")
    panel.row += 1
    panel.heading("All bases, by the numbers of their tables. Only the first is recomputed in formulas")
    _bases(workings, sheet, panel.row, plan)
    sheet.worksheet.set_portrait()


class _Inputs(Panel):
    def input(self, label: str, name: str, value: Any, style: str = "general", note: str = "") -> None:
        self.given(label, name, value, f"{style} input", f"{name}. {note}" if note else name)

    def fixed(self, label: str, name: str, value: Any, style: str = "general", note: str = _FIXED) -> None:
        refusal = {"validate": "custom", "value": "=FALSE", "error_message": note[:255]}
        self.sheet.worksheet.data_validation(self.row, 1, self.row, 1, refusal)
        self.given(label, name, value, style, note)

    def table(self, plan: Plan, label: str, name: str, table: MortalityTable) -> None:
        self.fixed(label, name, plan.table_number(table), "whole", f"{name}. On Tables: {table.name}")

    def interest(self, plan: Plan, label: str, name: str, interest: Interest) -> None:
        curve = as_curve(interest)
        if curve.is_flat:
            self.input(label, name, float(curve.rates[0]), "format:0.00##%")
        else:
            number, name = plan.curve_number(curve), f"{name.partition('_')[0]}_curve"
            self.fixed(label, name, f"Curve {number}", note=f"On Tables: {curve.name}")


def _rules(panel: _Inputs, plan: Plan) -> None:
    assumed = plan.assumed
    for field, label, value, style in assumption_cells(assumed):
        name = field.capitalize()
        if field == "redemption_table":
            panel.table(plan, label, name, assumed.redemption_table)
        elif field == "redemption_interest":
            panel.interest(plan, label, name, assumed.redemption_interest)
        elif field == "redemption_factors":
            panel.given(label, "", "supplied", note=f"On Tables: {value}")
        elif field == "extra_payment_months":
            for order, month in zip(("First", "Second"), assumed.extra_payment_months, strict=True):
                if plan.extra_payments:
                    panel.input(f"{order} extra payment month", f"{order}_extra_month", month)
        elif field in ("age_basis", "method", "payments_per_year") or value == "none":
            panel.fixed(label, name, value)
        elif field in ("retirement_age", "orphan_age"):
            panel.input(label, name, getattr(assumed.limits, field), note="Taken to the nearest month.")
        elif field in ("fat_rate", "first_year_factor"):
            panel.fixed(label, name, value, style, "Used for figures that are held as values.")
        else:
            panel.input(label, name, value, style)


def _constants(panel: Panel, plan: Plan) -> None:
    constants: list[tuple[str, str, float, str]] = [
        ("Tolerance of the checks", "Tolerance", CENT, "For each life, and for the total."),
        ("Decimals when comparing amounts", "Amount_decimals", 6, "A pension at the limit stays at it."),
        ("Decimals when comparing rates", "Rate_decimals", 9, "Likewise for a disability."),
        ("Years followed", "Years_followed", plan.horizon, "The length of the longest table."),
    ]
    if plan.assumed.method == "constant_force" or plan.bereaved:
        constants.append(("Almost nil", "Almost_nil", 1e-200, "Where q is 1, it keeps 0 out of a power."))
    for label, name, value, note in constants:
        panel.given(label, name, value, note=f"{name}. {note}")


def _derived(panel: Panel, plan: Plan) -> None:
    assumed = plan.assumed
    kept = [f'Age_basis="{assumed.age_basis}"', f'Method="{assumed.method}"']
    kept.append(f"Payments_per_year={assumed.payments_per_year}")
    kept += [] if plan.redeems else ['Minimum_wage="none"']
    whole = plan.whole_limits and (plan.textbook or plan.redeems)
    kept += ["MOD(Retirement_months,12)+MOD(Orphan_months,12)=0"] * whole
    cells = [
        ("First year of mortality", "First_year", "=YEAR(Valuation_date+1)", "whole", ""),
        ("Retirement age in months", "Retirement_months", "=ROUND(12*Retirement_age,0)", "whole", ""),
        ("Orphan age limit in months", "Orphan_months", "=ROUND(12*Orphan_age,0)", "whole", ""),
        ("Ordinary payments a year", "Ordinary_payments", "=MIN(Payments_per_year,12)", "whole", ""),
        ("Months between payments", "Interval", "=12/Ordinary_payments", "whole", ""),
        (
            "Horizon in years",
            "Horizon",
            f"=IF(AND({','.join(kept)}),Years_followed,NA())",
            "whole",
            f"An error if a fixed choice is changed{', or an age limit is not whole' * whole}.",
        ),
    ]
    if plan.textbook:
        cells.append(
            ("Woolhouse's deduction", "Deduction", "=(Ordinary_payments-1)/(2*Ordinary_payments)", "rate", "")
        )
    if plan.redeems:
        cells.append(
            ("Largest small pension", "Small_pension", "=Redemption_wages*Minimum_wage", "money", "")
        )
    if plan.redeems and plan.whole_limits:
        cells.append(("Woolhouse's deduction, monthly", "Redemption_deduction", "=(12-1)/(2*12)", "rate", ""))
    for label, name, formula, style, note in cells:
        panel.formula(label, name, formula, style, f"{name}. {note}" if note else name)


def _bases(workings: Workings, sheet: Sheet, row: int, plan: Plan) -> None:
    labels = ("Basis", "Interest", "Male table", "Female table", "Widower table", "Widow table")
    rows: list[list[Any]] = []
    for basis in plan.run.valuation.bases:
        curve = basis.curve
        interest = float(curve.rates[0]) if curve.is_flat else f"Curve {plan.curve_number(curve)}"
        tables = (basis.male, basis.female, basis.widower, basis.widow)
        rows.append([basis.name, interest, *(table and plan.table_number(table) for table in tables)])
    # The booked basis is stated once, so that there is no doubt which cell to change.
    rows[0][1:] = ["above" if cell is not None else None for cell in rows[0][1:]]
    sheet.table(row, labels, rows, ("text", "format:0.00##% right", "whole right"))
    workings.book.define("Bases", sheet.reference(row + 1, 0, len(rows), len(labels)))
