"""Pieces of formula that several sheets share. Each takes and gives formula text."""

from lifesheet.tables import Curve
from lifesheet_workbooks.pack.plan import Plan


def completed_months(plan: Plan, born: str, on: str = "Valuation_date") -> str:
    """A month is completed on the day of birth, or on the last day of a month that lacks that day."""

    def months(year: str, month: str, day: str) -> str:
        return f"12*(YEAR({on})-{year})+MONTH({on})-{month}-(DAY({on})<MIN({day},DAY(EOMONTH({on},0))))"

    usual = f"IF({born}>{on},NA(),{months(f'YEAR({born})', f'MONTH({born})', f'DAY({born})')})"
    if not plan.early_births:
        return usual
    from_text = months(f"VALUE(LEFT({born},4))", f"VALUE(MID({born},6,2))", f"VALUE(RIGHT({born},2))")
    return f"IF(ISTEXT({born}),{from_text},{usual})"


def age(plan: Plan, months: str) -> str:
    """On the valuation's age basis."""
    return {"nearest": "ROUND({}/12,0)", "last": "INT({}/12)", "months": "{}/12"}[
        plan.assumed.age_basis
    ].format(months)


def mortality_rate(plan: Plan, ahead: str, row: str, left: str, column: str, years: str, select: str) -> str:
    """q in a year `ahead`, down the diagonal from a row and column of Tables. `left` years end the table."""
    rate = f"INDEX(Mortality,{row}+{ahead},MIN({column}+{ahead},{years}))"
    if any(table.select is not None for table in plan.traced_tables):
        selected = f"INDEX(Mortality,{row},{years}+{ahead}+1)"
        rate = f"IF(AND({ahead}<{select},ISNUMBER({selected})),{selected},{rate})"
    return f"IF({ahead}>={left},1,{rate})"


def within_year(constant_force: bool, rate: str, part: str) -> str:
    """The chance of living through a part of a year of age, from its start."""
    return f"(1-{rate}+Almost_nil)^({part})" if constant_force else f"(1-{part}*{rate})"


def curve_term(plan: Plan, curve: Curve, years: str) -> str:
    """The time at which a curve is read: it is level before its first term."""
    return f"MAX({years},MIN(Curve_{plan.curve_number(curve)}_terms))"


def spot_rate(plan: Plan, curve: Curve, term: str) -> str:
    """The rate at the last term reached, plus the slope from there."""
    terms, rates, slopes = (
        f"Curve_{plan.curve_number(curve)}_{part}" for part in ("terms", "rates", "slopes")
    )
    return f"LOOKUP({term},{terms},{rates})+LOOKUP({term},{terms},{slopes})*({term}-LOOKUP({term},{terms}))"


def months_to_change(benefit: str, age_months: str, interval: str) -> str:
    """To the first payment at or after the age limit; the horizon if the pension never changes."""
    gap = f'MAX(IF({benefit}="ends",Orphan_months,Retirement_months)-{age_months},0)'
    due = gap if interval == "1" else f"{interval}*ROUNDUP({gap}/{interval},0)"
    return f'IF({benefit}="life",12*Horizon,MIN({due},12*Horizon))'
