"""The middle columns of Lives: ages, what the law makes of each row, and its dates as months from now."""

from lifesheet_workbooks.pack.formulas.phrases import (
    NEVER,
    added,
    age,
    calendar_months,
    completed_months,
    first_month,
)
from lifesheet_workbooks.pack.formulas.workings import Grid
from lifesheet_workbooks.pack.plan import Plan


def write_terms(grid: Grid, plan: Plan) -> None:
    _ages(grid, plan)
    _benefit(grid, plan)
    if plan.redeems:
        _redeemable(grid, plan)
    if plan.reverts:
        _spouse(grid, plan)
    _mortality(grid, plan)
    _timing(grid, plan)
    if plan.escalates:
        _growth(grid, plan)


def _ages(grid: Grid, plan: Plan) -> None:
    months = f"={completed_months('[Birth date]', plan.early_births)}"
    grid.formula("Months", months, "whole", "Of age, completed", width=10)
    if not plan.by_months:
        grid.formula("Age", f"={age(plan, '[Months]')}", "whole", "On the age basis", width=8)
    if plan.by_generation:
        grid.formula("Birth year", "=YEAR([Birth date])", "whole", "Its generation", width=9)


def _benefit(grid: Grid, plan: Plan) -> None:
    rule = "=INDEX(Type_rules,MATCH([Type],Types,0))"
    if not plan.changes:
        grid.formula("Benefit", rule, "indent", "Of the type", width=10)
        return
    grid.formula("Rule", rule, "indent", "Of the type", width=8)
    retirement = "Retirement_months"
    if plan.retirement_by_year:
        passed = "SUMPRODUCT(1*(Retirement_births<12*YEAR([Birth date])+MONTH([Birth date])))"
        own = f"INDEX(Retirement_ages_in_months,MIN({passed}+1,ROWS(Retirement_births)))"
        grid.formula("Limit months", f'=IF([Rule]="rises",{own},0)', "whole", "This life's retirement age")
        retirement = "[Limit months]"
    young = "EDATE([Birth date],Orphan_months)>=Valuation_date"
    if plan.early_births:
        young = f"IF(ISTEXT([Birth date]),[Months]<Orphan_months,{young})"
    ends = f'IF(AND([Lifelong]<>"yes",{young}),"ends","life")'
    benefit = f'=IF([Rule]="ends",{ends},IF(AND([Rule]="rises",[Months]<{retirement}),"rises","life"))'
    grid.formula("Benefit", benefit, "indent", "At the true age", width=10)
    if "Uplift due" in grid:
        level = '=IF(AND([Uplift due]="yes",[Rule]="rises",[Benefit]="life"),Uplift,1)'
        grid.formula("Level", level, "factor", "Of each 1 listed", width=9)
    if plan.remarries:
        grid.formula("Remarries", '=IF([Type]="spouse",1,0)', "whole", "1 if that ends the pension", width=12)


def _redeemable(grid: Grid, plan: Plan) -> None:
    redeemable, note = '"no"', "As stated"
    if plan.tests_redemption:
        slight = 'IF(ROUND([Disability]-Redemption_disability,Rate_decimals)<0,"yes","no")'
        dependant = 'IF([Rule]="rises","yes","no")' if plan.changes else '"no"'
        small = f'IF([Type]="victim",IF(ISNUMBER([Disability]),{slight},NA()),{dependant})'
        amount, limit = _awarded(grid, plan), _limit(grid, plan)
        large = f"ROUND({amount}-{limit},Amount_decimals)>0"
        large = f"OR({limit}<0,{large})" if "Small pension" in grid else large
        redeemable = f'IF({large},"no",{small})'
        note = "Small, and a spouse's, a parent's or a slight disability"
    if plan.court_decides:
        stated = 'IF([Type]="pensioner","no",[Redeemable stated])'
        redeemable = f'IF([Redeemable stated]="",{redeemable},{stated})'
    grid.formula("Redeemable", f"={redeemable}", "centre", note, width=14)


def _awarded(grid: Grid, plan: Plan) -> str:
    """The amount that is tested: the tranches of one award are one pension."""
    amount = "[Annual pension]"
    if "Initial pension" in grid:
        first = "=IF(ISNUMBER([Initial pension]),[Initial pension],[Annual pension])"
        grid.formula("Awarded", first, "money", "The initial pension, if given", width=13)
        amount = "[Awarded]"
    if not plan.tranches:
        return amount
    grid.given("Life number", plan.run.pensions.life + 1, "whole", "Shared by the tranches of an ID")
    date = '&" of "&IF(ISNUMBER([Award date]),[Award date],0)' * ("Award date" in grid)
    grid.formula("Award", f'="life "&[Life number]{date}', "indent", "With its date's number", width=20)
    amounts = "Lives_awarded" if "Awarded" in grid else "Lives_annual_pension"
    whole = f'=IF([Tranche]="",{amount},SUMIFS({amounts},Lives_award,[Award]))'
    grid.formula("Whole award", whole, "money", "Its tranches, added up", width=13)
    return "[Whole award]"


def _limit(grid: Grid, plan: Plan) -> str:
    if plan.wage and not (plan.awarded and plan.assumed.minimum_wages):
        return "Small_pension"
    limit = "Small_pension" if plan.wage else "-1"
    if plan.awarded:
        year = "MATCH(YEAR([Award date]),Wage_years,0)"
        then = f"IF(ISNUMBER({year}),Redemption_wages*INDEX(Minimum_wages,{year}),-1)"
        limit = f"IF(ISNUMBER([Award date]),{then},{limit})"
    note = "The largest, on the wage of the award. -1 if no wage is given"
    grid.formula("Small pension", f"={limit}", "money", note, width=14)
    return "[Small pension]"


def _spouse(grid: Grid, plan: Plan) -> None:
    born, share = "[Spouse birth date]", "[Spouse fraction]"
    if "Proportion married" in grid:
        known = "OR([Spouse fraction]=0,ISNUMBER([Spouse birth date]),ISTEXT([Spouse birth date]))"
        assumed = 'EDATE([Birth date],IF([Sex]="M",1,-1)*ROUND(12*[Spouse age difference],0))'
        share = f"[Spouse fraction]*IF({known},1,[Proportion married])"
        born_on = f"=IF([Spouse fraction]=0,Valuation_date,IF({known},[Spouse birth date],{assumed}))"
        grid.formula("Spouse born", born_on, "date", "As listed, or as assumed")
        born = "[Spouse born]"
    if plan.redeems:
        share = f'IF([Redeemable]="yes",0,{share})'
    if share != "[Spouse fraction]":
        grid.formula("Spouse share", f"={share}", "percent", "The fraction x the chance that it is owed")
    months = f"=IF({spouse_share(grid)}>0,{completed_months(born, plan.early_births)},0)"
    grid.formula("Spouse months", months, "whole", "Of age, completed", width=10)
    if not plan.by_months:
        grid.formula("Spouse age", f"={age(plan, '[Spouse months]')}", "whole", "On the age basis", width=10)
    if plan.by_generation:
        year = f"=IF({spouse_share(grid)}>0,YEAR({born}),0)"
        grid.formula("Spouse birth year", year, "whole", "Its generation", width=10)


def spouse_share(grid: Grid) -> str:
    return grid.cell("Spouse share") or "[Spouse fraction]"


def _numbered(column: str, table: str, otherwise: str) -> str:
    """EXACT, because MATCH ignores case and takes * ? and ~ for wildcards."""
    found = f"SUMPRODUCT(EXACT({table}_name,[{column}])*{table}_number)"
    return f'=IF([{column}]="",{otherwise},IF({found}=0,NA(),{found}))'


def _mortality(grid: Grid, plan: Plan) -> None:
    if plan.rated:
        grid.formula("Rating number", _numbered("Rating", "Rating", "0"), "whole", "On Tables", width=10)
    if plan.diagnosed.any():
        days = "IF(ISNUMBER([Diagnosis date]),Valuation_date-[Diagnosis date],NA())"
        ill = f"=IF([Rating number]=0,0,IF(INDEX(Rating_years,[Rating number])=0,0,{days}))"
        grid.formula("Days ill", ill, "whole", "Since the diagnosis", width=10)
    if plan.selects and plan.starts:
        months = calendar_months("[Start date]", "First_day")
        years = f"INT(({months}-(EDATE([Start date],{months})>First_day))/12)"
        selected = f"=IF(ISNUMBER([Start date]),MIN({years},MAX(Table_select_years)),0)"
        grid.formula("Years selected", selected, "whole", "Since the start, up to the select period")


def _timing(grid: Grid, plan: Plan) -> None:
    """Month 0 is the day after the valuation date."""
    if plan.starts:
        start = f"MIN(Interval*ROUNDUP({first_month('[Start date]')}/Interval,0),{NEVER})"
        grid.formula("Start month", f"=IF([Start date]>First_day,{start},0)", "whole", "Of the first period")
    if plan.in_arrears:
        grid.formula(
            "Lag", '=IF([Payment timing]="arrears",Interval,0)', "whole", "Months in arrears", width=8
        )
    if plan.ends:
        stop = f"=IF(ISNUMBER([End date]),MIN({first_month('[End date]', '1')},{NEVER}),{NEVER})"
        grid.formula("Stop month", stop, "whole", "The first after the end, or the horizon")
    if plan.guarantees:
        ends = "EDATE([Start date],ROUND(12*[Guarantee years],0))"
        until = first_month(ends, "([Lag]>0)" if plan.in_arrears else "0")
        certain = f"=IF([Guarantee years]>0,IF([Start month]={NEVER},0,{until}),0)"
        grid.formula("Certain until", certain, "whole", "The first month after the guarantee")


def _growth(grid: Grid, plan: Plan) -> None:
    number = "MATCH([Escalation],Escalations,0)"
    number = _numbered("Increase", "Increase", number) if plan.increases else f"={number}"
    grid.formula("Increase number", number, "whole", "On Tables")
    first = added(grid.cell("Start month"), grid.cell("Lag"), "12")
    if plan.rises_in_a_month:
        listed = "Valuation_date"
        if plan.starts:
            later = "=IF([Start date]>Valuation_date,[Start date],Valuation_date)"
            grid.formula("Listed at", later, "date", "The pension has every rise to this day")
            listed = "[Listed at]"
        next_one = f"{calendar_months('First_day', listed)}+1+MOD([Increase month]-MONTH({listed})-1,12)"
        first = f"IF(ISNUMBER([Increase month]),{next_one},{first})"
    if first != "12":
        grid.formula("First rise", f"=IF([Increase number]=1,12,{first})", "whole", "Its month from now")
