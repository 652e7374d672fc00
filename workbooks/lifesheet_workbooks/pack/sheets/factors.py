"""The Factors and Redemption sheets: the value of 1 a year for each risk, from survivors and discount."""

from dataclasses import dataclass

import numpy as np

from lifesheet_workbooks.pack.formulas.phrases import months_to_change, within_year
from lifesheet_workbooks.pack.formulas.workings import Grid, Workings
from lifesheet_workbooks.pack.plan import BENEFITS, Plan, Risks
from lifesheet_workbooks.writing.book import Sheet

_TOP = 3
_AROUND_CHANGE = (("before", "<"), ("after", ">="))


def write_factors(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    risks = plan.risks
    grid = Grid(workings, sheet, _TOP, len(risks.months))
    grid.given("Sex", np.array(["M", "F"])[risks.female], "centre", width=6)
    _risk_columns(grid, risks, plan.by_months)
    key = '=[Sex]&" "&[Age]&" "&[Benefit]'.replace("[Age]", "[Age in months]" if plan.by_months else "[Age]")
    if plan.escalates:
        grid.given("Escalation", risks.escalation + 1, "whole", "Its number on Tables")
        key += '&" "&[Escalation]'
    grid.formula("Risk", key, "indent", "What Lives looks up", name="Risks", width=16)
    annuity = _Annuity(grid, "", plan.by_months, plan.escalates, plan.assumed.method == "constant_force")
    annuity.terms('IF([Sex]="F",Female_table,Male_table)', "Interval", plan.textbook)
    parts: list[tuple[str, str]] = []
    if plan.textbook:
        parts += annuity.textbook("Ordinary_payments/Payments_per_year*" * plan.extra_payments)
    elif plan.woolhouse:
        parts += annuity.woolhouse()
    if plan.extra_payments or not plan.woolhouse:
        term = "12*[Years to change]" if plan.textbook else "[Months to change]"
        parts += annuity.exact("Extra" if plan.woolhouse else "Paid", term)
    annuity.factor(parts, "Factors")
    grid.write_sheet(
        "Factors", "The reserve for a pension of 1 a year, paid in advance, on the booked basis.", 3
    )


def write_redemption(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    risks = plan.redemption_risks
    grid = Grid(workings, sheet, _TOP, len(risks.months))
    _risk_columns(grid, risks, by_months=False)
    key = '="R "&[Age]&" "&[Benefit]'
    grid.formula("Risk", key, "indent", "What Lives looks up", name="Redemption_risks", width=16)
    annuity = _Annuity(grid, "Redemption_")
    annuity.terms("Redemption_table", "1", plan.whole_limits)
    annuity.factor(annuity.textbook() if plan.whole_limits else annuity.woolhouse(), "Redemption_factors")
    note = "The capital for 1 a year: monthly Woolhouse on the redemption basis. Not the official annex."
    grid.write_sheet("Redemption factors", note, 2)


def _risk_columns(grid: Grid, risks: Risks, by_months: bool) -> None:
    if by_months:
        grid.given("Age in months", risks.months, "whole bold", width=8)
    else:
        grid.given("Age", risks.months // 12, "whole bold", width=6)
    grid.given("Benefit", np.array(BENEFITS)[risks.benefit], "indent", width=9)


@dataclass(frozen=True)
class _Annuity:
    """Adds columns to a grid. Each method gives the terms of the value before and after the change.

    `prefix` starts the names of the basis's discount factors and weights.
    """

    grid: Grid
    prefix: str
    by_months: bool = False
    escalates: bool = False
    constant_force: bool = False

    def _name(self, name: str) -> str:
        return f"{self.prefix}{name}".capitalize()

    def _alive(self, months: str, later: str = "") -> str:
        """In each year ahead, those alive some months into the year of age."""
        survivors = f"INDEX(Survivors{later},[Path],0)"
        if not months:
            return survivors
        return (
            f"{survivors}*{within_year(self.constant_force, f'INDEX(Rates{later},[Path],0)', f'{months}/12')}"
        )

    def _grown(self, years: str) -> str:
        return f"[Growth]^{years}*" if self.escalates else ""

    def _sum(self, label: str, product: str, note: str) -> str:
        self.grid.formula(label, f"=SUMPRODUCT({product})", "factor", note, width=14)
        return f"[{label}]"

    def terms(self, table: str, interval: str, in_years: bool) -> None:
        grid = self.grid
        age, months = (
            ("INT([Age in months]/12)", "[Age in months]") if self.by_months else ("[Age]", "12*[Age]")
        )
        grid.formula("Path", f'=MATCH({table}&"/"&{age},Paths,0)', "whole", "Its place on Survivors", width=9)
        if self.by_months:
            grid.formula("Months lived", "=MOD([Age in months],12)", "whole", "Since the birthday", width=9)
            now = within_year(self.constant_force, "INDEX(Rates,[Path],1)", "[Months lived]/12")
            grid.formula("Alive now", f"={now}", "rate", "Of 1 at the birthday")
        if self.escalates:
            grid.formula("Growth", "=1+INDEX(Escalations,[Escalation])", "factor", "Each year", width=9)
        note = "The horizon, if there is none"
        if in_years:
            gap = 'MAX(IF([Benefit]="ends",Orphan_months,Retirement_months)/12-[Age],0)'
            grid.formula(
                "Years to change", f'=IF([Benefit]="life",Horizon,MIN({gap},Horizon))', "whole", note
            )
        else:
            grid.formula(
                "Months to change", f"={months_to_change('[Benefit]', months, interval)}", "whole", note
            )
        grid.formula("Level after", '=IF([Benefit]="rises",Uplift,0)', "factor", "What 1 then becomes")

    def textbook(self, share: str = "") -> list[tuple[str, str]]:
        grid, discount, deduction = self.grid, self._name("discount_yearly"), self._name("deduction")
        for side, sign in _AROUND_CHANGE:
            product = f"(Years_ahead{sign}[Years to change])*{discount}*{self._alive('')}"
            self._sum(f"Yearly annuity {side}", product, f"Discount x survivors, summed {side} the change")
        endowment = f"=INDEX({discount},[Years to change]+1)*INDEX(Survivors,[Path],[Years to change]+1)"
        grid.formula("Endowment", endowment, "factor", "Discount x survivors at the change", width=13)
        for side, ends, words in (
            ("before", "(1-[Endowment])", "(1 - endowment)"),
            ("after", "[Endowment]", "endowment"),
        ):
            formula = f"=[Yearly annuity {side}]-{deduction}*{ends}"
            grid.formula(f"Annuity {side}", formula, "factor", f"Yearly, less deduction x {words}", width=14)
        return [(side, f"{share}[Annuity {side}]") for side, _ in _AROUND_CHANGE]

    def woolhouse(self) -> list[tuple[str, str]]:
        """Discount x survivors is linear between the anniversaries of the start, and then of the change."""
        grid, start, end = self.grid, self._name("start_weight"), self._name("end_weight")
        yearly = f"{self._name('discount_yearly')}*{self._alive('[Months lived]' * self.by_months)}"
        note = "Payments {} the change: the part valued at the {} of each year"
        paid = f"{start}*(Month_due<[Months to change])*{self._grown('Years_ahead')}{yearly}"
        parts = [("before", self._sum("Before, start", paid, note.format("before", "start")))]
        last_year = f"(Years_ahead>0)*(Month_due-12<[Months to change])*{self._grown('(Years_ahead-1)')}"
        paid = f"{end}*{last_year}{yearly}"
        parts.append(("before", self._sum("Before, end", paid, note.format("before", "end"))))

        reached = "[Months lived]+[Months to change]" if self.by_months else "[Months to change]"
        grid.formula("Change year", f"=INT(({reached})/12)", "whole", "Birthdays until then", width=9)
        grid.formula("Change month", f"=MOD({reached},12)", "whole", "Months after the birthday", width=9)
        offset, discount = "[Change month]", f"INDEX({self._name('discount')},[Change month]+1,0)"
        if self.by_months:
            grid.formula(
                "Offset", "=[Change month]-[Months lived]", "whole", "Its month on Discount", width=9
            )
            offset, discount = "[Offset]", "INDEX(Discount_either_side,[Offset]+12,0)"
        yearly, rises = f"{discount}*{self._alive('[Change month]')}", f"INT((Month_due+{offset})/12)"
        paid = f"{start}*(Years_ahead>=[Change year])*{self._grown(rises)}{yearly}"
        parts.append(("after", self._sum("After, start", paid, note.format("after", "start"))))
        paid = f"{end}*(Years_ahead>[Change year])*{self._grown(f'({rises}-1)')}{yearly}"
        return [*parts, ("after", self._sum("After, end", paid, note.format("after", "end")))]

    def exact(self, label: str, term: str) -> list[tuple[str, str]]:
        """Each payment on its own month. From an age in months, a birthday falls within each year."""
        halves = [("", "", self._alive("Month_in_year"))]
        if self.by_months:
            month = "Month_in_year+[Months lived]"
            halves = [
                (", to birthday", f"({month}<12)*", self._alive(f"MOD({month},12)")),
                (", from birthday", f"({month}>=12)*", self._alive(f"MOD({month},12)", "_a_year_on")),
            ]
        return [
            (
                side,
                self._sum(
                    f"{label} {side}{half}",
                    f"Exact_share*(Month_due{sign}{term})*{within}{self._grown('Years_ahead')}Discount*{alive}",
                    f"Share x discount x survivors, each month {side} the change",
                ),
            )
            for side, sign in _AROUND_CHANGE
            for half, within, alive in halves
        ]

    def factor(self, parts: list[tuple[str, str]], name: str) -> None:
        before, after = ([term for at, term in parts if at == side] for side, _ in _AROUND_CHANGE)
        total = f"{'+'.join(before)}+[Level after]*" + (
            after[0] if len(after) == 1 else f"({'+'.join(after)})"
        )
        formula = f"=({total})/[Alive now]" if self.by_months else f"={total}"
        note = "Before + level x after" + ", over those alive now" * self.by_months
        self.grid.formula("Factor", formula, "factor bold", note, name=name, width=12)
