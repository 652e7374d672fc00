"""The Factors and Redemption sheets: the value of 1 a year for each risk, from survivors and discount."""

from lifesheet_workbooks.pack.formulas.chances import Person
from lifesheet_workbooks.pack.formulas.phrases import added, combined, months_to_change, times
from lifesheet_workbooks.pack.formulas.sums import EACH_MONTH, Chance, Months, Sums
from lifesheet_workbooks.pack.sheets.risks import RiskSheet

_AROUND_CHANGE = (("before", "<"), ("after", ">="))
_PERIOD_END = "Month_period_end"


class Factors:
    """A pension on one life."""

    def __init__(self, risks: RiskSheet) -> None:
        self.risks, self.plan, self.grid, self.sums = risks, risks.plan, risks.grid, Sums(risks.grid)
        self.member, self.unmarried = risks.member(), None
        if self.plan.remarries:
            # Past the table's last age, nobody remarries.
            age = f"IF([Remarries]=1,{risks.whole_age},INDEX(Table_last_age,Remarriage_table)+1)"
            self.unmarried = risks.follow("Remarriage path", "Remarriage_table", age, {"Remarries": "1"})

    @property
    def _people(self) -> list[Person]:
        return [self.member, *([self.unmarried] if self.unmarried else [])]

    def _chance(self, months: str, on: int = 0) -> str:
        return times(*(person.alive(months, on) for person in self._people))

    def write(self) -> None:
        plan, grid = self.plan, self.grid
        self.risks.find_rows()
        if plan.changes:
            _change(self.risks, "Interval", plan.textbook)
        if plan.textbook:
            parts = [
                times(
                    "Ordinary_payments/Payments_per_year" * plan.extra_payments,
                    _textbook(self.sums, self.member),
                )
            ]
        else:
            parts = [self._woolhouse()] if plan.woolhouse else []
        if plan.on_their_months:
            label, words = ("Extra", "The 13th and 14th") if plan.woolhouse else ("Paid", "Payments")
            chance = self._chance(EACH_MONTH)
            parts.append(self.sums.exact(label, words, "Exact_share", self._at_risk, self._level(), chance))
        if plan.guarantees:
            parts.append(self._certain())
        if plan.lump_sums and self.unmarried:
            parts.append(self._lump_sum(self.unmarried))
        total, note = "+".join(parts), "The sums, added up"
        if plan.by_months:
            now = times(*(person.at("0", "[Months lived]") for person in self._people))
            grid.formula("Alive now", f"={now}", "rate", "Of 1 at the birthday")
            total, note = f"({total})/[Alive now]", f"{note}, over those alive now"
        grid.formula("Factor", f"={total}", "factor bold", note, name="Factors", width=12)
        grid.write_sheet("Factors", "The reserve for a pension of 1 a year, on the booked basis.", 2)

    @property
    def _first(self) -> str:
        return added(self.grid.cell("Start month"), self.grid.cell("Lag"))

    @property
    def _at_risk(self) -> Months:
        """The payments that depend on survival."""
        return Months(
            combined("MAX", self._first, self.grid.cell("Certain until")), self.grid.cell("Stop month")
        )

    def _level(self, month: str = "Month_due") -> str:
        if not self.plan.changes:
            return ""
        change = "12*[Years to change]" if self.plan.textbook else "[Months to change]"
        change = added(change, self.grid.cell("Lag"))
        return f"(({month}<{change})+[Level after]*({month}>={change}))"

    def _woolhouse(self) -> str:
        return _woolhouse(self.sums, self._at_risk, self._chance, self.risks.anniversary())

    def _certain(self) -> str:
        grid = self.grid
        reached = times(*(person.in_month("[Start month]") for person in self._people))
        grid.formula("Reaches start", f"={reached}", "rate", "The chance of it")
        paid = Months(self._first, combined("MIN", "[Certain until]", grid.cell("Stop month")))
        certain = self.sums.exact("Certain", "Guaranteed payments", "Whole_share", paid, self._level())
        return f"[Reaches start]*{certain}"

    def _lump_sum(self, unmarried: Person) -> str:
        """Paid at the end of the period in which the spouse remarries."""
        grid, due = self.grid, "(Month_due+Interval)"
        first = combined("MAX", added(grid.cell("Start month"), "Interval"), grid.cell("Certain until"))
        remarrying = self.sums.column(
            "Remarriage",
            "The pension in force x discount x the chance of remarrying, each period",
            "Period_starts",
            Months(first, grid.cell("Stop month")).test(due),
            self._level(due),
            self.sums.growth(_PERIOD_END),
            "Discount_period_end",
            self.member.alive(_PERIOD_END),
            f"({unmarried.alive(EACH_MONTH)}-{unmarried.alive(_PERIOD_END)})",
        )
        return f"Remarriage_lump_sum*{remarrying}"


class Redemption:
    """The capital for a pension: monthly, level and in advance, at a whole age."""

    def __init__(self, risks: RiskSheet) -> None:
        self.risks = risks
        self.person = Person(risks.follow("Path", "Redemption_table", "[Age]", {}).path, constant_force=False)

    def write(self) -> None:
        risks, grid = self.risks, self.risks.grid
        sums, in_years = Sums(grid, "Redemption_"), risks.plan.whole_limits
        risks.find_rows()
        _change(risks, "1", in_years)
        total = _textbook(sums, self.person) if in_years else _woolhouse(sums, Months(), self.person.alive)
        note = "Before + level x after"
        grid.formula("Factor", f"={total}", "factor bold", note, name="Redemption_factors", width=12)
        note = "The capital for 1 a year: monthly Woolhouse on the redemption basis. Not the official annex."
        grid.write_sheet("Redemption factors", note, 2)


def _change(risks: RiskSheet, interval: str, in_years: bool) -> None:
    grid, note = risks.grid, "The horizon, if there is none"
    if in_years:
        gap = 'MAX(IF([Benefit]="ends",Orphan_months,Retirement_months)/12-[Age],0)'
        grid.formula("Years to change", f'=IF([Benefit]="life",Horizon,MIN({gap},Horizon))', "whole", note)
    else:
        months = grid.cell("Months") or "12*[Age]"
        change = months_to_change("[Benefit]", months, interval, grid.cell("Limit months"))
        grid.formula("Months to change", f"={change}", "whole", note)
    grid.formula("Level after", '=IF([Benefit]="rises",Uplift,0)', "factor", "What 1 then becomes")


def _textbook(sums: Sums, person: Person) -> str:
    grid, discount, deduction = sums.grid, sums.name("discount_yearly"), sums.name("deduction")
    if "Years to change" not in grid:
        yearly = sums.column("Yearly annuity", "Discount x survivors, summed", discount, person.alive())
        return f"({yearly}-{deduction})"
    for side, sign in _AROUND_CHANGE:
        note = f"Discount x survivors, summed {side} the change"
        sums.column(
            f"Yearly annuity {side}", note, f"(Years_ahead{sign}[Years to change])", discount, person.alive()
        )
    endowment = f"=INDEX({discount},[Years to change]+1)*INDEX(Survivors,[Path],[Years to change]+1)"
    grid.formula("Endowment", endowment, "factor", "Discount x survivors at the change", width=13)
    for side, ends, words in (
        ("before", "(1-[Endowment])", "(1 - endowment)"),
        ("after", "[Endowment]", "endowment"),
    ):
        formula = f"=[Yearly annuity {side}]-{deduction}*{ends}"
        grid.formula(f"Annuity {side}", formula, "factor", f"Yearly, less deduction x {words}", width=14)
    return "([Annuity before]+[Level after]*[Annuity after])"


def _woolhouse(sums: Sums, paid: Months, chance: Chance, offset: str = "") -> str:
    """Years run from the start, and then from the change."""
    grid = sums.grid
    if "Months to change" not in grid:
        return sums.woolhouse("Paid", "Payments", paid, chance, offset)
    change = added("[Months to change]", grid.cell("Lag"))
    early = Months(paid.first, combined("MIN", change, paid.stop))
    before = sums.woolhouse("Before", "Payments before the change", early, chance, offset)
    changed = combined("MAX", "[Months to change]", grid.cell("Start month"))
    grid.formula("Later anniversary", f"=MOD({changed},12)", "whole", "Of the change", width=12)
    late = Months(combined("MAX", change, paid.first), paid.stop)
    after = sums.woolhouse("After", "Payments from the change", late, chance, "[Later anniversary]")
    return f"{before}+[Level after]*{after}"
