"""The Trace months sheet: every payment to the traced life, with its chance and its present value."""

import numpy as np

from lifesheet.tables import Interest, as_curve
from lifesheet_workbooks.pack.formulas.phrases import curve_term, spot_rate, within_year
from lifesheet_workbooks.pack.formulas.workings import Grid, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.writing.book import Sheet

_TOP = 3


def write_trace_months(workings: Workings, sheet: Sheet, plan: Plan, months: int) -> None:
    grid = Grid(workings, sheet, _TOP, months)
    grid.given("Month", np.arange(months), "whole bold", "From the start", name="Month_number", width=8)
    grid.formula("Year", "=INT([Month]/12)", "whole", name="Month_year", width=7)
    _discount(grid, plan)
    _shares(grid, plan)
    grid.formula("Level", "=IF([Month]<Trace_change,1,Trace_after)", "factor", "Before or after the change")
    _alive(grid, plan, "Alive", "Life", "[Month]")
    since = "MOD([Month]-IF([Month]<Trace_change,0,Trace_change),12)"
    grid.formula("Months into year", f"={since}", "whole", "From the start, then from the change")
    expected, value = "[Level]*[Alive]", f"[Level]*{_value(grid, plan, 'Alive', '[Months into year]')}"
    if plan.reverts:
        _widowhood(grid, plan)
        expected += "+Trace_fraction*[Widowed]"
        value += f"+Trace_fraction*{_value(grid, plan, 'Widowed', 'MOD([Month],12)')}"
    grown = "[Growth]*" * plan.escalates
    share = "([Ordinary]+[Extra])" if plan.extra_payments else "[Ordinary]"
    grid.formula(
        "Expected", f"={grown}{share}*({expected})", "rate", "Payment, for 1 a year", name="Month_expected"
    )
    note = "Adds up to the factor"
    grid.formula("Present value", f"={grown}({value})", "rate bold", note, name="Month_present_value")
    if plan.assisted:
        level = _paid(grid, plan, "Level annuity", "Alive", "MOD([Month],12)")
        grid.formula("Assistance", f"={level}", "rate", "For 1 a year, level", name="Month_assistance")
    grid.write_sheet("Trace months", "Each payment to the life named on Trace, for a pension of 1 a year.")


def _rate(grid: Grid, plan: Plan, basis: str, interest: Interest) -> str:
    curve = as_curve(interest)
    if curve.is_flat:
        return "Booked_Interest" if basis == "Booked" else "Redemption_interest"
    grid.formula(f"{basis} term", f"={curve_term(plan, curve, '[Month]/12')}", "factor", "On the curve")
    grid.formula(f"{basis} rate", f"={spot_rate(plan, curve, f'[{basis} term]')}", "format:0.000%")
    return f"[{basis} rate]"


def _discount(grid: Grid, plan: Plan) -> None:
    rate = _rate(grid, plan, "Booked", plan.basis.interest)
    if plan.redeems:
        redemption = _rate(grid, plan, "Redemption", plan.assumed.redemption_interest)
        rate = f'IF(Trace_redeemable="yes",{redemption},{rate})'
    grid.formula("Spot rate", f"={rate}", "format:0.000%", width=9)
    grid.formula("Discount", "=1/(1+[Spot rate])^([Month]/12)", "rate")


def _shares(grid: Grid, plan: Plan) -> None:
    grid.formula(
        "Ordinary", "=(MOD([Month],Trace_interval)=0)/Trace_payments", "rate", "Share of the year's pension"
    )
    if plan.extra_payments:
        month = "MOD(MONTH(Valuation_date+1)+[Month]-1,12)+1"
        grid.formula("Calendar month", f"={month}", "whole")
        falls = "([Calendar month]=First_extra_month)+([Calendar month]=Second_extra_month)"
        grid.formula(
            "Extra", f"=(Trace_payments>12)*({falls})/Trace_payments", "rate", "Share of the year's pension"
        )
    if plan.escalates:
        grid.formula("Growth", "=(1+Trace_escalation)^[Year]", "factor")


def _alive(grid: Grid, plan: Plan, label: str, person: str, month: str) -> None:
    reached = f"{person}_lived+{month}" if plan.by_months else month
    grid.formula(f"{person} year", f"=INT(({reached})/12)", "whole", "Its row on Trace", width=8)
    grid.formula(f"{person} part", f"=MOD({reached},12)/12", "factor", "Of that year of age", width=8)
    grid.formula(f"{person} q", f"=INDEX({person}_q,[{person} year]+1)", "rate")
    constant_force = plan.assumed.method == "constant_force"
    living = within_year(constant_force, f"[{person} q]", f"[{person} part]")
    if plan.by_months:
        living += f"/{within_year(constant_force, f'INDEX({person}_q,1)', f'{person}_lived/12')}"
    if constant_force and plan.redeems and person == "Life":
        living = f'IF(Trace_method="constant_force",{living},{within_year(False, "[Life q]", "[Life part]")})'
    formula = f"=INDEX({person}_survivors,[{person} year]+1)*{living}"
    name = f"Month_{label.lower().replace(' ', '_')}"
    grid.formula(label, formula, "rate", "From the survivors on Trace", name=name)


def _value(grid: Grid, plan: Plan, chance: str, into_year: str) -> str:
    name = f"Month_{chance.lower()}_discounted"
    grid.formula(f"{chance}, discounted", f"=[{chance}]*[Discount]", "rate", name=name, width=12)
    return _paid(grid, plan, chance, chance, into_year)


def _paid(grid: Grid, plan: Plan, label: str, chance: str, into_year: str) -> str:
    """The present value of a month's share of 1 a year, paid with a chance."""
    exact = ordinary = f"[{chance}, discounted]"
    if plan.woolhouse or plan.redeems:
        name, start = f"Month_{chance.lower()}_discounted", f"[Month]-{into_year}+1"
        ends = f"INDEX({name},{start})", f"INDEX({name},MIN({start}+12,ROWS({name})))"
        formula = f"=(1-{into_year}/12)*{ends[0]}+{into_year}/12*{ends[1]}"
        grid.formula(f"{label}, Woolhouse", formula, "rate", "Linear between the year's ends", width=12)
        ordinary = f"[{label}, Woolhouse]"
        if not plan.woolhouse:
            ordinary = f'IF(Trace_method="woolhouse",{ordinary},{exact})'
    return f"([Ordinary]*{ordinary}+[Extra]*{exact})" if plan.extra_payments else f"[Ordinary]*{ordinary}"


def _widowhood(grid: Grid, plan: Plan) -> None:
    """The chance that the life has died and the spouse is alive."""
    note = "The life dead, the spouse alive"
    if not plan.bereaved:
        _alive(grid, plan, "Spouse alive", "Spouse", "[Month]")
        grid.formula("Widowed", "=(1-[Alive])*[Spouse alive]", "rate", note)
        return
    _alive(grid, plan, "Spouse mid month", "Spouse", "[Month]+1/2")
    dying = "([Alive]-INDEX(Month_alive,MIN([Month]+1+1,ROWS(Month_alive))))"
    grid.formula("Bereaved", f"={dying}*[Spouse mid month]", "rate", "In this month", name="Month_bereaved")
    for label, name, month in (
        ("Hazard", "", "[Month]"),
        ("Hazard mid month", "Month_hazard_then", "[Month]+1/2"),
        ("Hazard a year later", "Month_hazard_later", "[Month]+1/2+12"),
    ):
        reached = f"(Spouse_lived+{month})"
        year = f"INT({reached}/12)+1"
        rate, part = f"INDEX(Widowed_q,{year})", f"MOD({reached},12)/12"
        living = within_year(plan.assumed.method == "constant_force", rate, part)
        grid.formula(
            label, f"=INDEX(Widowed_hazard,{year})-LN({living})", "factor", "Once bereaved", name=name
        )
    recent = "(Month_number<[Month])*(Month_number>=[Month]-12)*Month_bereaved"
    grid.formula(
        "In first year",
        f"=SUMPRODUCT({recent}*EXP(-First_year_factor*ABS([Hazard]-Month_hazard_then)))",
        "rate",
        "Bereaved in the last 12 months, and alive",
    )
    first_year = "First_year_factor*(Month_hazard_later-Month_hazard_then)"
    grid.formula(
        "Past first year",
        f"=SUMPRODUCT((Month_number<[Month]-12)*Month_bereaved*EXP(-{first_year}-ABS([Hazard]-Month_hazard_later)))",
        "rate",
        "Bereaved before that, and alive",
    )
    grid.formula("Widowed", "=[In first year]+[Past first year]", "rate", note)
