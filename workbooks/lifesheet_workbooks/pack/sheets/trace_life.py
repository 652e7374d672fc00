"""The head of Trace: which life it follows, that life's data, and the terms on which it is valued."""

from dataclasses import dataclass

import numpy as np

from lifesheet_workbooks.pack.formulas import phrases
from lifesheet_workbooks.pack.formulas.workings import Panel, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.risks import TOP
from lifesheet_workbooks.writing.book import Formula

_AGES = {
    "nearest": '(Trace_age/12)&", the age at the nearest birthday."',
    "last": '(Trace_age/12)&", the age at the last birthday."',
    "months": '"just that, in completed months."',
}


def of_life(column: str) -> str:
    return f"INDEX(Lives_{column},Trace_place)"


def traced_place(plan: Plan) -> int:
    """The life that is shown at first: one with the most to trace."""
    pensions = plan.run.pensions
    return int(np.argmax(2 * pensions.has_reversion + (pensions.rating > 0) + ~pensions.redeemable))


@dataclass(frozen=True)
class TracedLife:
    plan: Plan
    workings: Workings

    def cell(self, name: str) -> str:
        """The name of a cell of Trace; nothing if this pack has no need of it."""
        return f"Trace_{name}" * (f"Trace_{name}" in self.workings.names)

    def _listed(self, column: str) -> bool:
        return f"Lives_{column}" in self.workings.names

    @property
    def supplied(self) -> list[str]:
        return [kind.label for kind in self.plan.assumed.redemption_factors if self.plan.redeems]

    def unless_redeemed(self, usual: str, redeemed: str) -> str:
        return f'=IF(Trace_redeemable="yes",{redeemed},{usual})' if self.plan.redeems else f"={usual}"

    def age_in_words(self) -> str:
        true = (
            '"Aged "&INT(Trace_months/12)&" years and "&MOD(Trace_months,12)&" months on the valuation date."'
        )
        used = self.unless_redeemed(_AGES[self.plan.assumed.age_basis], _AGES["nearest"])
        return f'{true}&" The age used is "&{used[1:]}'

    def choose(self, panel: Panel) -> None:
        sheet, rows, place = panel.sheet, self.plan.rows, traced_place(self.plan)
        # EXACT, because MATCH ignores case and takes * ? and ~ for wildcards.
        typed = [("Type an ID", "id", "Trace_ID", rows.id)]
        typed += [("and tranche", "tranche", "Trace_tranche", rows.tranche)] * self.plan.tranches
        same = np.ones(len(rows), dtype=np.bool_)
        for row, (label, _, name, values) in enumerate(typed, 3):
            sheet.write(row, 0, label, "heading")
            sheet.worksheet.merge_range(row, 1, row, 2, "", sheet.book.format("text input"))
            sheet.write(row, 1, values[place], "text input")
            self.workings.define(name, sheet, row, 1, values[place])
            same &= values == values[place]
        sheet.worksheet.ignore_errors({"number_stored_as_text": "B4:B5"})
        tests = "*".join(f"EXACT(Lives_{column},{name})" for _, column, name, _ in typed)
        last = int(np.flatnonzero(same)[-1]) + 1
        panel.heading("The life")
        panel.given(
            "Row of Lives", "Trace_row", Formula(f"=SUMPRODUCT(MAX({tests}*ROW(Lives_id)))", last + TOP + 1)
        )
        found = Formula("=IF(Trace_row=0,NA(),Trace_row-ROW(INDEX(Lives_id,1))+1)", last)
        panel.given("Place in the list", "Trace_place", found)

    def facts(self, panel: Panel) -> None:
        for label, name, column, style in (
            ("Type", "type", "type", "general"),
            ("Sex", "sex", "sex", "general"),
            ("Birth date", "birth_date", "birth_date", "date"),
            ("Months of age, completed", "months", "months", "whole"),
            ("Annual pension", "pension", "annual_pension", "money"),
            ("Level, for an uplift due", "level", "level", "factor"),
            ("Benefit", "benefit", "benefit", "general"),
            ("Redeemable", "redeemable", "redeemable", "general"),
        ):
            if self._listed(column):
                panel.formula(label, f"Trace_{name}", f"={of_life(column)}", style)
        if self.plan.reverts:
            share = of_life("spouse_share" if self._listed("spouse_share") else "spouse_fraction")
            panel.formula("Spouse's share", "Trace_share", f"={share}", "percent")
            born = of_life("spouse_born" if self._listed("spouse_born") else "spouse_birth_date")
            panel.formula("Spouse's birth date", "", f'=IF(Trace_share>0,{born},"none")', "date")
        for label, name, column in (
            ("Start date", "start", "start_date"),
            ("End date", "end", "end_date"),
            ("Diagnosis date", "diagnosis", "diagnosis_date"),
            ("Increase month", "increase_month", "increase_month"),
        ):
            if self._listed(column):
                value = f'IF(ISNUMBER({of_life(column)}),{of_life(column)},"none")'
                style = "date" if "date" in column else "whole"
                panel.formula(label, f"Trace_{name}", self.unless_redeemed(value, '"none"'), style)
        if self.plan.guarantees:
            years = of_life("guarantee_years")
            ends = f'IF({years}>0,EDATE({of_life("start_date")},ROUND(12*{years},0)),"none")'
            panel.formula("Guaranteed until", "Trace_guarantee", self.unless_redeemed(ends, '"none"'), "date")

    def terms(self, panel: Panel) -> None:
        plan = self.plan
        panel.heading("How it is valued")
        age = "Trace_months" if plan.by_months else f"12*{of_life('age')}"
        terms = [
            ("Age used, in months", "age", age, "12*ROUND(Trace_months/12,0)"),
            ("Method", "method", "Method", '"woolhouse"'),
            ("Payments per year", "payments", "Payments_per_year", "12"),
            ("Months between payments", "interval", "Interval", "1"),
        ]
        for label, name, column, redeemed in (
            ("Month of the first period", "start_month", "start_month", "0"),
            ("Months in arrears", "lag", "lag", "0"),
            ("Retirement age, in months", "limit", "limit_months", "Retirement_months"),
            ("Remarriage ends it (1 if so)", "remarries", "remarries", "0"),
            ("Year of birth", "birth_year", "birth_year", "0"),
            ("Years since selection", "selected", "years_selected", "0"),
            ("Rating's number", "rating", "rating_number", "0"),
            ("Increase's number", "increase", "increase_number", "1"),
        ):
            terms += [(label, name, of_life(column), redeemed)] * self._listed(column)
        for label, name, usual, redeemed in terms:
            panel.formula(label, f"Trace_{name}", self.unless_redeemed(usual, redeemed))
        if plan.escalates:
            for label, formula, style in phrases.increase_terms(plan, "Trace_increase"):
                panel.formula(f"Its {label.lower()}", f"Trace_rise_{label.lower()}", formula, style)
        change = phrases.months_to_change("Trace_benefit", "Trace_age", "Trace_interval", self.cell("limit"))
        panel.formula("Months to change or horizon", "Trace_change", f"={change}", "whole")
        panel.formula("Level after", "Trace_after", '=IF(Trace_benefit="rises",Uplift,0)', "factor")
        if plan.rated:
            self._rating(panel)

    def _rating(self, panel: Panel) -> None:
        facts = [("Multiplier", "multiplier", 1), ("Age shift", "shift", 0)]
        facts += [("Key of its curve", "curve_key", 0)] * bool(self.cell("diagnosis"))
        for label, name, unrated in facts:
            panel.formula(
                label, f"Trace_{name}", f"=IF(Trace_rating=0,{unrated},INDEX(Rating_{name},Trace_rating))"
            )
        if self.cell("diagnosis"):
            date = f"(Valuation_date-{of_life('days_ill')})"
            panel.formula(
                "Months ill, completed", "Trace_months_ill", f"={phrases.completed_months(date)}", "whole"
            )
            years = f"={phrases.exact_years(date, 'Trace_months_ill')}"
            panel.formula("Years ill, exactly", "Trace_years_ill", years, "factor")
