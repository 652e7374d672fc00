"""The Trace months sheet: every payment to the traced life, with its date, chance and present value."""

import numpy as np

from lifesheet.tables import Interest, as_curve
from lifesheet_workbooks.pack.formulas import phrases
from lifesheet_workbooks.pack.formulas.phrases import added, combined, times, within_year
from lifesheet_workbooks.pack.formulas.workings import Grid, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.risks import TOP
from lifesheet_workbooks.pack.sheets.trace_life import TracedLife
from lifesheet_workbooks.writing.book import Sheet


def write_trace_months(workings: Workings, sheet: Sheet, plan: Plan, months: int) -> None:
    grid = Grid(workings, sheet, TOP, months)
    grid.given("Month", np.arange(months), "whole bold", "From the start", name="Month_number", width=8)
    grid.formula("Date", "=EDATE(First_day,[Month])", "date")
    grid.formula("Year", "=INT([Month]/12)", "whole", name="Month_year", width=7)
    _Payments(grid, plan, TracedLife(plan, workings)).write()
    grid.write_sheet("Trace months", "Each payment to the life named on Trace, for a pension of 1 a year.", 2)


def _name(label: str) -> str:
    return f"Month_{label.lower().replace(' ', '_')}"


class _Payments:
    def __init__(self, grid: Grid, plan: Plan, life: TracedLife) -> None:
        self.grid, self.plan, self.life = grid, plan, life
        self.start, self.lag = life.cell("start_month"), life.cell("lag")
        self.period = f"([Month]-{self.lag})" if self.lag else "[Month]"
        self.since_start = f"MOD([Month]-{self.start},12)" if self.start else "MOD([Month],12)"

    def write(self) -> None:
        grid, plan = self.grid, self.plan
        self._discount()
        self._amounts()
        self._alive("Alive", "Life", "[Month]")
        parts = [self._own()]
        if plan.lump_sums:
            parts.append(self._lump_sum())
        if plan.reverts:
            parts.append(self._reversion())
        in_force = times(self.life.cell("level"), grid.cell("Growth"), grid.cell("Due"))
        expected, value = (f"={times(in_force, added(*each))}" for each in zip(*parts, strict=True))
        grid.formula("Expected", expected, "rate", "Payment, for 1 a year", name="Month_expected")
        grid.formula("Present value", value, "rate bold", "Adds up to the factor", name="Month_present_value")
        if plan.assisted:
            level = times(grid.cell("Due"), self._value("Level annuity", "Alive", self.since_start))
            grid.formula("Assistance", f"={level}", "rate", "For 1 a year, level", name="Month_assistance")

    def _rate(self, basis: str, name: str, interest: Interest) -> str:
        grid, curve = self.grid, as_curve(interest)
        if curve.is_flat:
            return name
        term = f"={phrases.curve_term(self.plan, curve, '[Month]/12')}"
        grid.formula(f"{basis} term", term, "factor", "On the curve", width=12)
        spot = f"={phrases.spot_rate(self.plan, curve, f'[{basis} term]')}"
        grid.formula(f"{basis} rate", spot, "format:0.000%", width=12)
        return f"[{basis} rate]"

    def _discount(self) -> None:
        plan = self.plan
        rate, redeemed = self._rate("Booked", "Booked_Interest", plan.basis.interest), ""
        if plan.redeems:
            redeemed = self._rate("Redemption", "Redemption_interest", plan.assumed.redemption_interest)
        self.grid.formula("Spot rate", self.life.unless_redeemed(rate, redeemed), "format:0.000%", width=9)
        self.grid.formula("Discount", "=1/(1+[Spot rate])^([Month]/12)", "rate")

    def _amounts(self) -> None:
        grid, plan, share = self.grid, self.plan, "Share of the year's pension"
        grid.formula("Ordinary", "=(MOD([Month],Trace_interval)=0)/Trace_payments", "rate", share)
        if plan.extra_payments:
            falls = "(MONTH([Date])=First_extra_month)+(MONTH([Date])=Second_extra_month)"
            grid.formula("Extra", f"=(Trace_payments>12)*({falls})/Trace_payments", "rate", share)
        tests = [f"({self.period}>=0)"] * plan.in_arrears
        tests += [f"IF(ISNUMBER(Trace_start),EDATE(First_day,{self.period})>=Trace_start,1)"] * plan.starts
        tests += ["IF(ISNUMBER(Trace_end),[Date]<=Trace_end,1)"] * plan.ends
        if tests:
            grid.formula("Due", f"=1*{times(*tests)}", "whole", "1 between the start and the end", width=9)
        if plan.guarantees:
            ends = added("Trace_guarantee", self.lag and f"({self.lag}>0)")
            certain = f"=IF(ISNUMBER(Trace_guarantee),1*([Date]<{ends}),0)"
            grid.formula("Certain", certain, "whole", "1 within the guarantee", width=9)
        if plan.escalates:
            self._growth()
        level = f"=IF({self.period}<Trace_change,1,Trace_after)"
        grid.formula("Level", level, "factor", "Before or after the change")

    def _growth(self) -> None:
        grid, plan = self.grid, self.plan
        paid = f"({self.period}-{self.start})" if self.start else self.period
        rises = f"AND({paid}>0,MOD({paid},12)=0)"
        if plan.rises_in_a_month:
            listed = "IF(ISNUMBER(Trace_start),MAX(Trace_start,Valuation_date),Valuation_date)"
            first = f"EOMONTH([Date],-1)>={listed if plan.starts else 'Valuation_date'}"
            rises = (
                f"IF(ISNUMBER(Trace_increase_month),AND(MONTH([Date])=Trace_increase_month,{first}),{rises})"
            )
        rise = phrases.rise(plan, lambda label: f"Trace_rise_{label.lower()}", "[Year]", "MOD([Month],12)")
        grid.formula("Rise", f"=IF({rises},{rise},0)", "percent", "From this payment on", width=9)
        formula = f"=IF([Month]=0,1,{grid.next_letter}{{row-1}})*(1+[Rise])"
        grid.given("Growth", np.cumprod(1 + grid["Rise"]), "factor", "The rises so far", formula=formula)

    def _alive(self, label: str, person: str, month: str) -> None:
        grid, plan = self.grid, self.plan
        reached = f"{person}_lived+{month}" if plan.by_months else month
        grid.formula(f"{person} year", f"=INT(({reached})/12)", "whole", "Its row on Trace", width=11)
        grid.formula(f"{person} part", f"=MOD({reached},12)/12", "factor", "Of that year of age", width=11)
        grid.formula(f"{person} q", f"=INDEX({person}_q,[{person} year]+1)", "rate")
        living = within_year(plan.constant_force, f"[{person} q]", f"[{person} part]")
        if plan.by_months:
            living += f"/{within_year(plan.constant_force, f'INDEX({person}_q,1)', f'{person}_lived/12')}"
        if plan.constant_force and plan.redeems and person == "Life":
            living = (
                f'IF(Trace_method="constant_force",{living},{within_year(False, "[Life q]", "[Life part]")})'
            )
        if person == "Life" and plan.diagnosed.any():
            ill = ("Trace_years_ill", "(Trace_years_ill+[Month]/12)")
            now, then = (phrases.excess_hazard("Trace_curve_key", years) for years in ill)
            note, name = "From now, on the rating's curve", _name("Relative survival")
            grid.formula("Relative survival", f"=EXP({now}-{then})", "rate", note, name=name)
            living += "*[Relative survival]"
        formula = f"=INDEX({person}_survivors,[{person} year]+1)*{living}"
        grid.formula(label, formula, "rate", "From the survivors on Trace", name=_name(label))

    @property
    def _share(self) -> str:
        return added("[Ordinary]", self.grid.cell("Extra"))

    def _unless_certain(self, usual: str, certain: str) -> str:
        return f"IF([Certain]=1,{certain},{usual})" if self.plan.guarantees else usual

    def _own(self) -> tuple[str, str]:
        """The expected payment and its present value, as are the other parts."""
        grid, chance = self.grid, "Alive"
        if self.plan.remarries:
            self._alive("Unmarried", "Remarriage", "[Month]")
            chance = "Entitled"
            grid.formula(chance, "=[Alive]*[Unmarried]", "rate", "Alive and unmarried", name=_name(chance))
        anchor = (
            f"IF({self.period}<Trace_change,{self.start or 0},{combined('MAX', 'Trace_change', self.start)})"
        )
        note = "From the start, then from the change"
        grid.formula("Months into year", f"=MOD([Month]-{anchor},12)", "whole", note)
        value, reached = (
            self._value(chance, chance, "[Months into year]"),
            f"INDEX({_name(chance)},{self.start}+1)",
        )
        return (
            f"[Level]*{self._share}*{self._unless_certain(f'[{chance}]', reached)}",
            f"[Level]*{self._unless_certain(value, f'{self._share}*[Discount]*{reached}')}",
        )

    def _lump_sum(self) -> tuple[str, str]:
        remarried = "[Alive]*(INDEX(Month_unmarried,MAX([Month]-Trace_interval,0)+1)-[Unmarried])"
        due = f"AND([Ordinary]>0,[Month]>{self.start or 0})"
        lump = self._unless_certain(f"IF({due},Remarriage_lump_sum*[Level]*{remarried},0)", "0")
        self.grid.formula("Lump sum", f"={lump}", "rate", "Expected, on remarriage in the period ended")
        return "[Lump sum]", "[Lump sum]*[Discount]"

    def _reversion(self) -> tuple[str, str]:
        """A guarantee keeps the spouse waiting, unless the member died before the start."""
        grid, plan = self.grid, self.plan
        if plan.bereaved:
            self._bereavement()
            self._widowed("Widowed", "", "The life dead, the spouse alive")
            if plan.guarantees:
                self._widowed("Widowed early", f"(Month_number<{self.start})", "By a death before the start")
        else:
            self._alive("Spouse alive", "Spouse", "[Month]")
            grid.formula("Widowed", "=(1-[Alive])*[Spouse alive]", "rate", "The life dead, the spouse alive")
            if plan.guarantees:
                early = f"=(1-INDEX(Month_alive,{self.start}+1))*[Spouse alive]"
                grid.formula("Widowed early", early, "rate", "By a death before the start")
        value = self._value("Widowed", "Widowed", self.since_start)
        early = self._value("Widowed early", "Widowed early", self.since_start) if plan.guarantees else ""
        return (
            f"Trace_share*{self._share}*{self._unless_certain('[Widowed]', '[Widowed early]')}",
            f"Trace_share*{self._unless_certain(value, early)}",
        )

    def _value(self, label: str, chance: str, into_year: str) -> str:
        """The present value of a month's share of 1 a year, paid with a chance."""
        grid, plan, name = self.grid, self.plan, f"{_name(chance)}_discounted"
        if f"{chance}, discounted" not in grid:
            grid.formula(f"{chance}, discounted", f"=[{chance}]*[Discount]", "rate", name=name, width=12)
        exact = ordinary = f"[{chance}, discounted]"
        if plan.woolhouse or plan.redeems:
            start = f"MAX([Month]-{into_year},0)+1"
            ends = f"INDEX({name},{start})", f"INDEX({name},MIN({start}+12,ROWS({name})))"
            formula = f"=(1-{into_year}/12)*{ends[0]}+{into_year}/12*{ends[1]}"
            grid.formula(f"{label}, Woolhouse", formula, "rate", "Linear between the year's ends", width=12)
            ordinary = f"[{label}, Woolhouse]"
            if not plan.woolhouse:
                ordinary = f'IF(Trace_method="woolhouse",{ordinary},{exact})'
        return added(f"[Ordinary]*{ordinary}", f"[Extra]*{exact}" * plan.extra_payments)

    def _bereavement(self) -> None:
        grid = self.grid
        self._alive("Spouse mid month", "Spouse", "[Month]+1/2")
        dying = "([Alive]-INDEX(Month_alive,MIN([Month]+1+1,ROWS(Month_alive))))"
        grid.formula(
            "Bereaved", f"={dying}*[Spouse mid month]", "rate", "In this month", name="Month_bereaved"
        )
        for label, name, month in (
            ("Hazard", "", "[Month]"),
            ("Hazard mid month", "Month_hazard_then", "[Month]+1/2"),
            ("Hazard a year later", "Month_hazard_later", "[Month]+1/2+12"),
        ):
            reached = f"(Spouse_lived+{month})"
            year = f"INT({reached}/12)+1"
            living = within_year(
                self.plan.constant_force, f"INDEX(Widowed_q,{year})", f"MOD({reached},12)/12"
            )
            grid.formula(
                label, f"=INDEX(Widowed_hazard,{year})-LN({living})", "factor", "Once bereaved", name=name
            )

    def _widowed(self, label: str, counted: str, note: str) -> None:
        """Those bereaved in the last twelve months, and those before."""
        recent = "(Month_number<[Month])*(Month_number>=[Month]-12)"
        grieving = "EXP(-First_year_factor*ABS([Hazard]-Month_hazard_then))"
        first_year = "First_year_factor*(Month_hazard_later-Month_hazard_then)"
        settled = f"EXP(-{first_year}-ABS([Hazard]-Month_hazard_later))"
        sums = (
            f"SUMPRODUCT({times(counted, when, 'Month_bereaved', living)})"
            for when, living in ((recent, grieving), ("(Month_number<[Month]-12)", settled))
        )
        self.grid.formula(label, f"={'+'.join(sums)}", "rate", note)
