"""Pieces of formula that several sheets share. Each takes and gives formula text; "" stands for none."""

from collections.abc import Callable

from lifesheet.tables import Curve
from lifesheet_workbooks.pack.plan import Plan

NEVER = "12*Horizon"


def combined(function: str, *values: str) -> str:
    """Such as the MAX of whichever values there are."""
    present = [value for value in values if value]
    return f"{function}({','.join(present)})" if len(present) > 1 else "".join(present)


def added(*values: str) -> str:
    present = [value for value in values if value]
    return f"({'+'.join(present)})" if len(present) > 1 else "".join(present)


def times(*values: str) -> str:
    return "*".join(value for value in values if value)


def completed_months(born: str, early: bool = False) -> str:
    """A month is completed on the day of birth, or on the last day of a month that lacks that day.

    With `early`, the date may be text.
    """

    def months(year: str, month: str, day: str) -> str:
        short = f"DAY(Valuation_date)<MIN({day},DAY(EOMONTH(Valuation_date,0)))"
        return f"12*(YEAR(Valuation_date)-{year})+MONTH(Valuation_date)-{month}-({short})"

    usual = f"IF({born}>Valuation_date,NA(),{months(f'YEAR({born})', f'MONTH({born})', f'DAY({born})')})"
    if not early:
        return usual
    from_text = months(f"VALUE(LEFT({born},4))", f"VALUE(MID({born},6,2))", f"VALUE(RIGHT({born},2))")
    return f"IF(ISTEXT({born}),{from_text},{usual})"


def exact_years(date: str, months: str) -> str:
    """From a date to the valuation: the completed months, and the days gone of the next."""
    reached = f"EDATE({date},{months})"
    return f"({months}+(Valuation_date-{reached})/(EDATE({date},{months}+1)-{reached}))/12"


def calendar_months(first: str, last: str) -> str:
    return f"12*(YEAR({last})-YEAR({first}))+MONTH({last})-MONTH({first})"


def first_month(date: str, after: str = "0") -> str:
    """The first month from now that falls on or after a date; or, if `after` is 1, strictly after it."""
    months = calendar_months("First_day", date)
    return f"MAX({months}+(EDATE(First_day,{months})<{added(date, after.removeprefix('0'))}),0)"


def age(plan: Plan, months: str) -> str:
    """On the valuation's age basis."""
    return {"nearest": "ROUND({}/12,0)", "last": "INT({}/12)", "months": "{}/12"}[
        plan.assumed.age_basis
    ].format(months)


def table_position(
    plan: Plan, table: str, age: str, selected: str = "", reached: str = ""
) -> list[tuple[str, str, str]]:
    """Where a life of a whole age starts on Tables: a label, a formula and a note for each coordinate.

    On a grid by year of birth it starts in the year `reached`, where that is above 0.
    """
    first_year, first, last = (
        f"INDEX(Table_{fact},{table})" for fact in ("first_year", "first_age", "last_age")
    )
    by_birth, year = f"ISNUMBER(INDEX(Table_born_from,{table}))", "First_year"
    if plan.by_generation:
        year = f"IF(AND({by_birth},{reached}>0),{reached},First_year)"
    column = f"IF({year}<{first_year},NA(),{year}-{first_year}+1)"
    position = [
        ("Row", f"=INDEX(Table_first_row,{table})+{age}-{first}", "Of Tables"),
        ("Years left", f"={last}-{age}", "To the last age"),
        ("Column", f"=IF(ISNUMBER({first_year}),{column},1)", "Of the first year"),
        ("Columns", f"=INDEX(Table_years,{table})", "In the table"),
    ]
    if plan.interpolates:
        weight = f"=IF({by_birth},0,Year_gone)" if plan.by_generation else "=Year_gone"
        position.append(("Weight", weight, "Of the next year"))
    if plan.remarries:
        position.append(("Top row", f"=INDEX(Table_first_row,{table})", "Of the first age"))
    if plan.selects:
        entry = f"{age}-{selected}" if selected else age
        period = f"=IF(AND({entry}>={first},{entry}<={last}),INDEX(Table_select_years,{table}),0)"
        position.append(("Select years", period, "For the age at selection"))
    return position


def table_rate(plan: Plan, ahead: str, cell: Callable[[str], str], selected: str = "") -> str:
    """The rate in a year `ahead`, down the diagonal. `cell` gives each coordinate of `table_position`."""
    row = combined("MAX", f"{cell('Row')}+{ahead}", cell("Top row") if plan.remarries else "")
    rate, later = (
        f"INDEX(Mortality,{row},MIN({cell('Column')}+{ahead}{step},{cell('Columns')}))" for step in ("", "+1")
    )
    if plan.interpolates:
        rate = f"((1-{cell('Weight')})*{rate}+{cell('Weight')}*{later})"
    if not plan.selects:
        return rate
    duration, entry = added(selected, ahead), f"{cell('Row')}-{selected}" if selected else cell("Row")
    select = f"INDEX(Mortality,{entry},{cell('Columns')}+{duration}+1)"
    begun = f"{duration}>=0," * bool(selected)
    return f"IF(AND({begun}{duration}<{cell('Select years')},ISNUMBER({select})),{select},{rate})"


def rated(rate: str, multiplier: str) -> str:
    return f"IF({rate}=1,1,MIN(1,{multiplier}*{rate}))"


def within_year(constant_force: bool, rate: str, part: str) -> str:
    """The chance of living through a part of a year of age, from its start."""
    return f"(1-{rate}+Almost_nil)^({part})" if constant_force else f"(1-{part}*{rate})"


def excess_hazard(curve: str, years: str) -> str:
    """The excess force of mortality added up, some years after a diagnosis: linear within each year."""
    line = (f"LOOKUP({curve}+{years},Excess_keys,Excess_{part})" for part in ("intercepts", "forces"))
    return "({}+{}*{})".format(*line, years)


def curve_term(plan: Plan, curve: Curve, years: str) -> str:
    """The time at which a curve is read: it is level before its first term."""
    return f"MAX({years},MIN(Curve_{plan.curve_number(curve)}_terms))"


def spot_rate(plan: Plan, curve: Curve, term: str) -> str:
    """The rate at the last term reached, plus the slope from there."""
    terms, rates, slopes = (
        f"Curve_{plan.curve_number(curve)}_{part}" for part in ("terms", "rates", "slopes")
    )
    return f"LOOKUP({term},{terms},{rates})+LOOKUP({term},{terms},{slopes})*({term}-LOOKUP({term},{terms}))"


def rise(plan: Plan, cell: Callable[[str], str], year: str, month: str) -> str:
    """An increase that falls due in a year and month: `cell` gives its Rate, Curve, Floor and Cap.

    A curve gives its forward rate over the twelve months then ending, or else over its first year.
    """
    rate = cell("Rate")
    for number in plan.inflation_curves:
        before, now = (
            f"INDEX(Inflation_{number},({year}>0)*{month}+1,MAX({year},1){step})" for step in ("", "+1")
        )
        rate = f"IF({cell('Curve')}={number},{before}/{now}-1,{rate})"
    return f"MIN(MAX({rate},{cell('Floor')}),{cell('Cap')})" if plan.increases else rate


def increase_terms(plan: Plan, number: str) -> list[tuple[str, str, str]]:
    """What `rise` needs of a row of the increases on Tables: a label, a formula and a style for each."""
    terms = [("Rate", f"=INDEX(Increase_rate,{number})", "percent")]
    terms += [("Curve", f"=INDEX(Increase_curve,{number})", "whole")] * bool(plan.inflation_curves)
    for label, unbounded in (("Floor", -1), ("Cap", 1)) * bool(plan.increases):
        bound = f"INDEX(Increase_{label.lower()},{number})"
        terms.append((label, f"=IF(ISNUMBER({bound}),{bound},{unbounded})", "percent"))
    return terms


def months_to_change(benefit: str, age_months: str, interval: str, retirement: str = "") -> str:
    """To the first period at or after the age limit; the horizon if the pension never changes."""
    gap = f'MAX(IF({benefit}="ends",Orphan_months,{retirement or "Retirement_months"})-{age_months},0)'
    due = gap if interval == "1" else f"{interval}*ROUNDUP({gap}/{interval},0)"
    return f'IF({benefit}="life",{NEVER},MIN({due},{NEVER}))'
