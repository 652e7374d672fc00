"""The Rates and Survivors sheets: for each table and starting age, q and the survivors in each year ahead."""

from lifesheet_workbooks.pack.formulas.chances import years_on
from lifesheet_workbooks.pack.formulas.keys import Rows, count_of, write_keys
from lifesheet_workbooks.pack.formulas.phrases import rated, table_position, table_rate
from lifesheet_workbooks.pack.formulas.workings import Grid, Reference, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.risks import TOP
from lifesheet_workbooks.writing.book import Sheet


def write_paths(
    workings: Workings, rates_sheet: Sheet, survivors_sheet: Sheet, plan: Plan, rows: Rows
) -> None:
    rates, survivors = (Grid(workings, each, TOP, count_of(rows)) for each in (rates_sheet, survivors_sheet))
    write_keys(rates, rows, "Path", "Paths", "/")
    rate = _rate(rates, plan)
    same = Reference(f"{rates_sheet.name}!{rates.references['Path'].text}", rates["Path"])
    survivors.formula(
        "Path", "=[same]", "left bold", "Table/age", width=4 + 4 * len(rows), cells={"same": same}
    )

    first_rate, first_alive, years = len(rates.columns), len(survivors.columns), plan.horizon + 1
    # From an age in months, the end of a year ahead may be two birthdays on.
    furthest = 1 + plan.by_months
    alive = rate_before = Reference("", 1)
    for year in range(years + furthest):
        rate_letter, alive_letter = rates.next_letter, survivors.next_letter
        ahead = Reference(f"{rate_letter}${TOP + 1}", year)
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
        for on in range(furthest + 1):
            grid.name_columns(years_on(name, on), first + on, years)
    note = "q in each year ahead (0, 1, 2, ...) for a life of this age, from Tables. From the last age, 1."
    rates.write_sheet("Rates", note, 2)
    note = "Of 1 at this age, those alive after 0, 1, 2, ... years: the year before's, times 1 - q on Rates."
    survivors.write_sheet("Survivors", note)


def _rate(grid: Grid, plan: Plan) -> str:
    """Adds the coordinates on Tables, and gives the formula for a year ahead."""
    age, selected = "[Age]", grid.cell("Years selected")
    if plan.rated:
        for label, name, unrated, style in (
            ("Multiplier", "multiplier", 1, "general"),
            ("Shift", "shift", 0, "whole"),
        ):
            formula = f"=IF([Rating number]=0,{unrated},INDEX(Rating_{name},[Rating number]))"
            grid.formula(label, formula, style, "Of the rating", width=10)
        age = "([Age]+[Shift])"
    reached = "([Birth year]>0)*([Birth year]+[Age])"
    for label, formula, note in table_position(plan, "[Table]", age, selected, reached):
        grid.formula(label, formula, f"{'factor' if label == 'Weight' else 'whole'} note", note, width=9)
    rate = table_rate(plan, "[ahead]", grid.cell, selected)
    rate = rated(rate, "[Multiplier]") if plan.rated else rate
    if plan.remarries:
        return f"IF([ahead]>=[Years left]+[Remarries],1-[Remarries],{rate})"
    return f"IF([ahead]>=[Years left],1,{rate})"
