"""The Rates and Survivors sheets: for each table and starting age, q and the survivors in each year ahead."""

import numpy as np

from lifesheet_workbooks.pack.formulas.phrases import mortality_rate
from lifesheet_workbooks.pack.formulas.workings import Grid, Reference, Workings, print_across
from lifesheet_workbooks.pack.plan import Plan, starting_ages
from lifesheet_workbooks.writing.book import Sheet

_TOP = 3


def write_paths(workings: Workings, rates_sheet: Sheet, survivors_sheet: Sheet, plan: Plan) -> None:
    ages = [starting_ages(plan.tables[number - 1]) for number in plan.followed_tables]
    tables = np.repeat(plan.followed_tables, [len(each) for each in ages])
    rates = Grid(workings, rates_sheet, _TOP, len(tables))
    rates.given("Table", tables, "whole bold", width=7)
    rates.given("Age", np.concatenate(ages), "whole bold", width=7)
    rates.formula("Path", '=[Table]&"/"&[Age]', "right", name="Paths", width=8)
    for label, formula, note in table_position("[Table]", "[Age]"):
        rates.formula(label, formula, "whole note", note, width=9)
    survivors = Grid(workings, survivors_sheet, _TOP, len(tables))
    for label, letter in (("Table", "A"), ("Age", "B")):
        same = Reference(f"{rates_sheet.name}!{letter}{{row}}", rates[label])
        survivors.formula(label, "=[same]", "whole bold", width=7, cells={"same": same})

    first_rate, first_alive, years = len(rates.columns), len(survivors.columns), plan.horizon + 1
    rate = mortality_rate(plan, "[ahead]", "[Row]", "[Years left]", "[Column]", "[Columns]", "[Select years]")
    alive = rate_before = Reference("", 1)
    # One year more than the named ranges, for those that are a year on.
    for year in range(years + 1):
        rate_letter, alive_letter = rates.next_letter, survivors.next_letter
        ahead = Reference(f"{rate_letter}${_TOP + 1}", year)
        rates.formula(year, f"={rate}", "rate", width=9, cells={"ahead": ahead})
        if year:
            survivors.formula(
                year, "=[alive]*(1-[q])", "rate", width=9, cells={"alive": alive, "q": rate_before}
            )
        else:
            survivors.given(year, 1.0, "rate", width=9)
        alive = Reference(f"{alive_letter}{{row}}", survivors[str(year)])
        rate_before = Reference(f"{rates_sheet.name}!{rate_letter}{{row}}", rates[str(year)])
    for grid, name, first in ((rates, "Rates", first_rate), (survivors, "Survivors", first_alive)):
        grid.name_columns(name, first, years)
        if plan.by_months:
            grid.name_columns(f"{name}_a_year_on", first + 1, years)
        print_across(grid.sheet, 2)
    note = "q in each year ahead (0, 1, 2, ...) for a life of this age, from Tables. From the last age, 1."
    rates.write_sheet("Rates", note, 2)
    note = "Of 1 at this age, those alive after 0, 1, 2, ... years: the year before's, times 1 - q on Rates."
    survivors.write_sheet("Survivors", note, 2)


def table_position(table: str, age: str) -> list[tuple[str, str, str]]:
    """Where a life of a whole age starts on Tables: a label, a formula and a note for each coordinate."""
    first_year = f"INDEX(Table_first_year,{table})"
    column = f"IF(First_year<{first_year},NA(),First_year-{first_year}+1)"
    return [
        ("Row", f"=INDEX(Table_first_row,{table})+{age}-INDEX(Table_first_age,{table})", "Of Tables"),
        ("Years left", f"=INDEX(Table_last_age,{table})-{age}", "To the last age"),
        ("Column", f"=IF(ISNUMBER({first_year}),{column},1)", "Of the first year"),
        ("Columns", f"=INDEX(Table_years,{table})", "In the table"),
        ("Select years", f"=INDEX(Table_select_years,{table})", "In the table"),
    ]
