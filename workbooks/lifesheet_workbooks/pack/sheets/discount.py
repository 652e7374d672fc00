"""The Discount sheet: what is paid in each month of a year, and the value now of 1 due at each time."""

from dataclasses import dataclass

import numpy as np

from lifesheet.tables import Interest, as_curve
from lifesheet_workbooks.pack.formulas.chances import years_on
from lifesheet_workbooks.pack.formulas.phrases import curve_term, spot_rate
from lifesheet_workbooks.pack.formulas.workings import Grid, Reference, Workings, print_first_page, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.writing.book import Sheet


def write_discount(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    set_widths(sheet, [11] * (plan.horizon + 3))
    sheet.title(
        "Discount", "Time runs from the day after the valuation date: years ahead across, months down."
    )
    sheet.worksheet.freeze_panes(0, 1)
    print_first_page(sheet)
    blocks, years = _Blocks(workings, sheet, plan), plan.horizon + 1
    blocks.shares()
    grid = blocks.by_year("Month_due: months from the start", 12, "=12*[year]+[Month]", "whole")
    grid.name_columns("Month_due", 1, years)
    workings.define("Years_ahead", sheet, grid.top, 1, np.arange(years)[None, :])
    period = 12 // min(plan.assumed.payments_per_year, 12) * plan.lump_sums
    grid = blocks.discount("Discount", "Booked_Interest", plan.basis.interest, 12 + period)
    if period:
        grid.name_columns("Discount_period_end", 1, years, range(period, 12 + period))
    if plan.capitalises:
        months = 1 if plan.whole_limits else 12
        blocks.discount(
            "Redemption_discount", "Redemption_interest", plan.assumed.redemption_interest, months
        )
    for number in plan.inflation_curves:
        grid = blocks.values(f"Inflation_{number}", "", plan.curves[number - 1], 12)
        grid.name_columns(f"Inflation_{number}", 1, years + 1)


@dataclass
class _Blocks:
    workings: Workings
    sheet: Sheet
    plan: Plan
    row: int = 2

    def _grid(self, title: str, count: int) -> Grid:
        self.sheet.write(self.row + 1, 0, title, "heading")
        return Grid(self.workings, self.sheet, self.row + 2, count)

    def shares(self) -> None:
        plan = self.plan
        grid = self._grid("The share of a year's pension that is paid in each month", 12)
        grid.given("Month", np.arange(12), "whole bold", name="Month_in_year")
        grid.formula("Period starts", "=IF(MOD([Month],Interval)=0,1,0)", "whole", name="Period_starts")
        grid.formula("Ordinary", "=[Period starts]/Payments_per_year", "rate")
        extra = ["[Extra]"] * plan.extra_payments
        if extra:
            grid.formula("Calendar month", "=MOD(MONTH(First_day)+[Month]-1,12)+1", "whole")
            falls = "([Calendar month]=First_extra_month)+([Calendar month]=Second_extra_month)"
            grid.formula("Extra", f"=({falls})/Payments_per_year", "rate")
        named = {
            "Exact share": "+".join(["[Ordinary]"] * (not plan.woolhouse) + extra),
            "Whole share": "+".join(["[Ordinary]", *extra]) * plan.guarantees,
            "Mid month": "[Month]+1/2" * plan.bereaved,
            "Month period end": "MIN([Month]+Interval,12)" * plan.lump_sums,
            "Start weight": "[Ordinary]*(1-[Month]/12)" * plan.woolhouse,
            "End weight": "[Ordinary]*[Month]/12" * plan.woolhouse,
        }
        if plan.capitalises and not plan.whole_limits:
            named |= {
                "Redemption start weight": "(1-[Month]/12)/12",
                "Redemption end weight": "[Month]/12/12",
            }
        for label, formula in named.items():
            if formula:
                style = "general" if "month" in label.lower() else "rate"
                grid.formula(label, f"={formula}", style, name=label.replace(" ", "_"))
        self.row = grid.write_block()
        if plan.woolhouse:
            note = (
                "Woolhouse values a payment as part of one at the start of its year, and the rest at the end."
            )
            self.sheet.write(self.row, 0, note, "note")
            self.row += 1

    def by_year(self, title: str, months: int, formula: str, style: str, above: Grid | None = None) -> Grid:
        grid = self._grid(title, months)
        grid.given("Month", np.arange(months), "whole bold")
        for year in range(self.plan.horizon + 2):
            letter = grid.next_letter
            others = {"year": Reference(f"{letter}${grid.top + 1}", year)}
            if above:
                others["above"] = Reference(f"{letter}{{row-{grid.top - above.top}}}", above[str(year)])
            grid.formula(year, formula, style, cells=others)
        self.row = grid.write_block()
        return grid

    def values(self, name: str, rate: str, interest: Interest, months: int) -> Grid:
        time, curve, above = "([year]+[Month]/12)", as_curve(interest), None
        if not curve.is_flat:
            term = f"={curve_term(self.plan, curve, time)}"
            above = self.by_year(f"For {name}: the term at which the curve is read", months, term, "factor")
            spot = f"={spot_rate(self.plan, curve, '[above]')}"
            above = self.by_year(f"For {name}: spot rates, from Tables", months, spot, "format:0.000%", above)
            rate = "[above]"
        title = f"{name}: the value now of 1 due at each time"
        return self.by_year(title, months, f"=1/(1+{rate})^{time}", "rate", above)

    def discount(self, name: str, rate: str, interest: Interest, months: int) -> Grid:
        grid, years = self.values(name, rate, interest, months), self.plan.horizon + 1
        for on in (0, 1):
            grid.name_columns(years_on(f"{name}_yearly", on), 1 + on, years, range(1))
            if months > 1:
                grid.name_columns(years_on(name, on), 1 + on, years, range(12))
        return grid
