"""The Discount sheet: what is paid in each month of a year, and the value now of 1 due at each time."""

from dataclasses import dataclass

import numpy as np

from lifesheet.tables import Interest, as_curve
from lifesheet_workbooks.pack.formulas.phrases import curve_term, spot_rate
from lifesheet_workbooks.pack.formulas.workings import Grid, Reference, Workings, print_across, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.writing.book import Sheet


def write_discount(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    set_widths(sheet, [11] * (plan.horizon + 2))
    sheet.title(
        "Discount", "Time runs from the day after the valuation date: years ahead across, months down."
    )
    sheet.worksheet.freeze_panes(0, 1)
    print_across(sheet)
    blocks = _Blocks(workings, sheet, plan)
    booked_monthly = not plan.textbook or plan.extra_payments
    redemption_monthly = plan.redeems and not plan.whole_limits
    if booked_monthly or redemption_monthly:
        blocks.shares()
        grid = blocks.by_year("Month_due: months from the start", range(12), "=12*[year]+[Month]", "whole")
        grid.name_columns("Month_due", 1, plan.horizon + 1)
    # A pension that rises on a birthday is followed by years of age, which may start before the month does.
    first = -11 if plan.by_months and plan.woolhouse else 0
    blocks.discount(
        "Discount", "Booked_Interest", plan.basis.interest, range(first, 12 if booked_monthly else 1)
    )
    if plan.redeems:
        months = range(12 if redemption_monthly else 1)
        blocks.discount(
            "Redemption_discount", "Redemption_interest", plan.assumed.redemption_interest, months
        )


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
        grid.formula("Ordinary", "=(MOD([Month],Interval)=0)/Payments_per_year", "rate")
        exact = [] if plan.woolhouse else ["[Ordinary]"]
        if plan.extra_payments:
            grid.formula("Calendar month", "=MOD(MONTH(Valuation_date+1)+[Month]-1,12)+1", "whole")
            falls = "([Calendar month]=First_extra_month)+([Calendar month]=Second_extra_month)"
            grid.formula("Extra", f"=({falls})/Payments_per_year", "rate")
            exact.append("[Extra]")
        if exact:
            grid.formula("Exact share", f"={'+'.join(exact)}", "rate", name="Exact_share")
        weights = [("", "[Ordinary]*{}")] * (plan.woolhouse and not plan.textbook)
        weights += [("Redemption ", "{}/12")] * (plan.redeems and not plan.whole_limits)
        for prefix, share in weights:
            for label, part in (("start weight", "(1-[Month]/12)"), ("end weight", "([Month]/12)")):
                label = f"{prefix}{label}".capitalize()
                grid.formula(label, f"={share.format(part)}", "rate", name=label.replace(" ", "_"))
        self.row = grid.write_block()
        if weights:
            note = (
                "Woolhouse values a payment as part of one at the start of its year, and the rest at the end."
            )
            self.sheet.write(self.row, 0, note, "note")
            self.row += 1

    def by_year(self, title: str, months: range, formula: str, style: str, above: Grid | None = None) -> Grid:
        grid, years = self._grid(title, len(months)), np.arange(self.plan.horizon + 1)
        grid.given("Month", np.array(months), "whole bold")
        for year in years.tolist():
            letter = grid.next_letter
            others = {"year": Reference(f"{letter}${grid.top + 1}", year)}
            if above:
                others["above"] = Reference(f"{letter}{{row-{grid.top - above.top}}}", above[str(year)])
            grid.formula(year, formula, style, cells=others)
        if "Years_ahead" not in self.workings.names:
            self.workings.define("Years_ahead", self.sheet, grid.top, 1, years[None, :])
        self.row = grid.write_block()
        return grid

    def discount(self, name: str, rate_name: str, interest: Interest, months: range) -> None:
        time, years = "([year]+[Month]/12)", self.plan.horizon + 1
        rate, curve, above = rate_name, as_curve(interest), None
        if not curve.is_flat:
            term = f"={curve_term(self.plan, curve, time)}"
            above = self.by_year(f"For {name}: the term at which the curve is read", months, term, "factor")
            spot = f"={spot_rate(self.plan, curve, '[above]')}"
            above = self.by_year(f"For {name}: spot rates, from Tables", months, spot, "format:0.000%", above)
            rate = "[above]"
        title = f"{name}: the value now of 1 due at each time"
        grid, start = self.by_year(title, months, f"=1/(1+{rate})^{time}", "rate", above), -months.start
        grid.name_columns(f"{name}_yearly", 1, years, range(start, start + 1))
        if len(months) > 1:
            grid.name_columns(name, 1, years, range(start, len(months)))
        if start:
            grid.name_columns(f"{name}_either_side", 1, years)
