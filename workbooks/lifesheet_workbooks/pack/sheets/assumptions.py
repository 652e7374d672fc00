"""The Assumptions sheet: the named cells that every formula starts from."""

from typing import Any

from lifesheet.cells.valuation.assumptions import LABELS
from lifesheet.cells.valuation.year_end import YEAR_END_FIELDS
from lifesheet.reserving import Beneficiary
from lifesheet.tables import Interest, MortalityTable, as_curve
from lifesheet_workbooks.pack.formulas.workings import Grid, Panel, Workings, set_widths
from lifesheet_workbooks.pack.plan import RULES, Plan, tables_of
from lifesheet_workbooks.writing.book import Sheet

CENT = 0.01
_FIXED = "Fixed: the formulas were written for this choice."


def write_assumptions(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    set_widths(sheet, (34, 16, 14, 14, 14, 14, 30))
    sheet.title(
        "Assumptions",
        "Every value used, with its name in formulas. Change a yellow cell, and the pack recalculates.",
    )
    panel = _Inputs(workings, sheet, 2)
    panel.heading(f"Booked basis: {plan.basis.name}")
    panel.interest(plan, "Interest", "Booked_Interest", plan.basis.interest)
    for label, table in tables_of(plan.basis).items():
        if table:
            panel.table(plan, label, label.replace(" ", "_"), table)
    panel.heading("Rules")
    _rules(panel, plan)
    _year_end(panel, plan)
    panel.heading("Constants")
    _constants(panel, plan)
    panel.heading("Worked out from the above")
    _derived(panel, plan)
    panel.heading("Types of beneficiary")
    kinds = Grid(workings, sheet, panel.row, len(Beneficiary))
    kinds.given("Type", [kind.label for kind in Beneficiary], "text ruled", name="Types")
    kinds.given("Rule", [RULES.get(kind, "life") for kind in Beneficiary], "right ruled", name="Type_rules")
    panel.row = kinds.write_block()
    legend = (
        "life: unchanged for life. ends: stops at the orphan age limit. rises: has the uplift at retirement."
    )
    sheet.write(panel.row, 0, legend, "note")
    panel.row += 1
    panel.heading("All bases, by the numbers of their tables. Only the first is recomputed in formulas")
    _bases(workings, sheet, panel.row, plan)
    sheet.worksheet.set_portrait()
    sheet.worksheet.fit_to_pages(1, 1)


class _Inputs(Panel):
    def input(self, label: str, name: str, value: Any, style: str = "general", note: str = "") -> None:
        self.given(label, name, value, f"{style} input", f"{name}. {note}" if note else name)

    def fixed(self, label: str, name: str, value: Any, style: str = "general", note: str = _FIXED) -> None:
        self.allow({"validate": "custom", "value": "=FALSE", "error_message": note[:255]})
        self.given(label, name, value, style, note)

    def allow(self, rule: dict[str, Any]) -> None:
        """What may be typed into the next cell."""
        self.sheet.worksheet.data_validation(self.row, 1, self.row, 1, rule)

    def table(self, plan: Plan, label: str, name: str, table: MortalityTable) -> None:
        self.fixed(label, name, plan.table_number(table), "whole", f"{name}. On Tables: {table.name}")

    def interest(self, plan: Plan, label: str, name: str, interest: Interest) -> None:
        curve = as_curve(interest)
        if curve.is_flat:
            self.input(label, name, float(curve.rates[0]), "format:0.00##%")
        else:
            number, name = plan.curve_number(curve), f"{name.rpartition('_')[0]}_curve"
            self.fixed(label, name, f"Curve {number}", note=f"On Tables: {curve.name}")


def _rules(panel: _Inputs, plan: Plan) -> None:
    """A label that only fills the listing's blanks is not here: Lives has it in each row."""
    assumed, limits = plan.assumed, plan.assumed.limits

    def show(
        field: str, style: str = "general", note: str = "", value: Any = None, fixed: bool = False
    ) -> None:
        value = getattr(assumed, field) if value is None else value
        label = LABELS.get(field, field.replace("_", " ").capitalize())
        (panel.fixed if fixed else panel.input)(
            label, field.capitalize(), value, style, note or _FIXED * fixed
        )

    show("valuation_date", "date")
    for field in ("age_basis", "method", "payments_per_year"):
        show(field, fixed=True)
    # Under Woolhouse, Widowed has rows only for the months in which something is valued.
    put = panel.fixed if plan.bereaved and plan.woolhouse and not plan.by_months else panel.input
    for order, month in zip(("First", "Second"), assumed.extra_payment_months, strict=True):
        if plan.extra_payments:
            put(f"{order} extra payment month", f"{order}_extra_month", month)
    show("interpolate_years", value="yes" if assumed.interpolate_years else "no", fixed=True)
    show("first_year_factor", fixed=not plan.bereaved)
    if assumed.retirement_ages:
        note = "This year's, from Tables, for redemption. Each life has its own."
        show("retirement_age", note=note, value=limits.retirement_age, fixed=True)
    else:
        show("retirement_age", note="Taken to the nearest month.", value=limits.retirement_age)
    show("uplift", "factor")
    show("orphan_age", note="Taken to the nearest month.", value=limits.orphan_age)
    show("remarriage_lump_sum", note="In years of pension." * plan.lump_sums, fixed=not plan.lump_sums)
    show("minimum_wage", "money", value=plan.wage or "none", fixed=not plan.wage)
    show("redemption_wages")
    show("redemption_disability", "percent")
    panel.table(plan, LABELS["redemption_table"], "Redemption_table", assumed.redemption_table)
    panel.interest(plan, LABELS["redemption_interest"], "Redemption_interest", assumed.redemption_interest)
    for kind, table in assumed.redemption_factors.items():
        panel.given(f"Redemption factors {kind.label}", "", "supplied", note=f"On Tables: {table.name}")
    show("fat_rate", "percent", fixed=not plan.levies)
    panel.allow({"validate": "list", "source": ["capital", "provision"]})
    show("fat_assistance_base", note="capital or provision.")


def _year_end(panel: _Inputs, plan: Plan) -> None:
    if not (asked := plan.run.valuation.year_end):
        return
    panel.heading("Year-end, as stated")
    for field, label in YEAR_END_FIELDS.items():
        if (value := getattr(asked, field)) is None:
            continue
        if field == "curve_without_va":
            curve = as_curve(value)
            value = float(curve.rates[0]) if curve.is_flat else f"Curve {plan.curve_number(curve)}"
        panel.fixed(label, f"Year_end_{field}", value, note="Used for figures that are held as values.")


def _constants(panel: Panel, plan: Plan) -> None:
    constants: list[tuple[str, str, float, str]] = [
        ("Tolerance of the checks", "Tolerance", CENT, "For each life, and for the total."),
        ("Decimals when comparing amounts", "Amount_decimals", 6, "A pension at the limit stays at it."),
        ("Decimals when comparing rates", "Rate_decimals", 9, "Likewise for a disability."),
        ("Years followed", "Years_followed", plan.horizon, "The longest table, or guarantee."),
    ]
    if plan.constant_force or plan.bereaved or plan.rated:
        constants.append(("Almost nil", "Almost_nil", 1e-300, "Where q is 1, it keeps 0 out of a power."))
    for label, name, value, note in constants:
        panel.given(label, name, value, note=f"{name}. {note}")


def _derived(panel: Panel, plan: Plan) -> None:
    assumed = plan.assumed
    kept = [f'Age_basis="{assumed.age_basis}"', f'Method="{assumed.method}"']
    kept.append(f"Payments_per_year={assumed.payments_per_year}")
    kept += [f'Interpolate_years="{"yes" if assumed.interpolate_years else "no"}"']
    kept += ["First_year_factor=1"] * (plan.reverts and not plan.bereaved)
    kept += ["Remarriage_lump_sum=0"] * (plan.remarries and not plan.lump_sums)
    kept += [] if plan.wage else ['Minimum_wage="none"']
    whole = plan.whole_limits and (plan.textbook or plan.capitalises)
    kept += ["MOD(Retirement_months,12)+MOD(Orphan_months,12)=0"] * whole
    # Every factor rests on this or on the horizon.
    ordinary = "=IF(ISNUMBER(Horizon),MIN(Payments_per_year,12),NA())"
    cells = [
        ("First day: month 0", "First_day", "=Valuation_date+1", "date", ""),
        ("First year of mortality", "First_year", "=YEAR(First_day)", "whole", ""),
        ("Retirement age in months", "Retirement_months", "=ROUND(12*Retirement_age,0)", "whole", ""),
        ("Orphan age limit in months", "Orphan_months", "=ROUND(12*Orphan_age,0)", "whole", ""),
        (
            "Horizon in years",
            "Horizon",
            f"=IF(AND({','.join(kept)}),Years_followed,NA())",
            "whole",
            f"An error if a fixed choice is changed{', or an age limit is not whole' * whole}.",
        ),
        ("Ordinary payments a year", "Ordinary_payments", ordinary, "whole", ""),
        ("Months between payments", "Interval", "=12/Ordinary_payments", "whole", ""),
    ]
    if plan.textbook:
        cells.append(
            ("Woolhouse's deduction", "Deduction", "=(Ordinary_payments-1)/(2*Ordinary_payments)", "rate", "")
        )
    for order in ("First", "Second") * plan.extra_payments:
        due = f"=MOD({order}_extra_month-MONTH(First_day),12)"
        cells.append((f"Months to the {order.lower()} extra payment", f"{order}_extra_due", due, "whole", ""))
    if plan.interpolates:
        began, ends = (f"EOMONTH(First_day,{months}-MONTH(First_day))" for months in (0, 12))
        gone = f"=(First_day-1-{began})/({ends}-{began})"
        cells.append(
            ("Part of the year gone", "Year_gone", gone, "rate", "The weight of a grid's next year.")
        )
    if plan.wage:
        cells.append(
            ("Largest small pension", "Small_pension", "=Redemption_wages*Minimum_wage", "money", "")
        )
    if plan.capitalises and plan.whole_limits:
        cells.append(("Woolhouse's deduction, monthly", "Redemption_deduction", "=(12-1)/(2*12)", "rate", ""))
    for label, name, formula, style, note in cells:
        panel.formula(label, name, formula, style, f"{name}. {note}" if note else name)


def _bases(workings: Workings, sheet: Sheet, row: int, plan: Plan) -> None:
    labels = ("Basis", "Interest", *tables_of(plan.basis))
    rows: list[list[Any]] = []
    for basis in plan.run.valuation.bases:
        curve = basis.curve
        interest = float(curve.rates[0]) if curve.is_flat else f"Curve {plan.curve_number(curve)}"
        tables = tables_of(basis).values()
        rows.append([basis.name, interest, *(table and plan.table_number(table) for table in tables)])
    # The booked basis is stated once, so that there is no doubt which cell to change.
    rows[0][1:] = ["above" if cell is not None else None for cell in rows[0][1:]]
    sheet.table(row, labels, rows, ("text", "format:0.00##% right", "whole right"))
    workings.book.define("Bases", sheet.reference(row + 1, 0, len(rows), len(labels)))
