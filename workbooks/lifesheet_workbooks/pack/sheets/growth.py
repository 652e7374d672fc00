"""The Growth sheet: what a pension of 1 has grown to, year by year."""

from lifesheet_workbooks.pack.formulas.chances import years_on
from lifesheet_workbooks.pack.formulas.keys import Rows, count_of, write_keys
from lifesheet_workbooks.pack.formulas.phrases import increase_terms, rise
from lifesheet_workbooks.pack.formulas.workings import Grid, Reference, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.risks import TOP
from lifesheet_workbooks.writing.book import Sheet


def write_growth(workings: Workings, sheet: Sheet, plan: Plan, rows: Rows) -> None:
    grid = Grid(workings, sheet, TOP, count_of(rows))
    write_keys(grid, rows, "Rises", "Growth_keys")
    for label, formula, style in increase_terms(plan, "[Increase number]"):
        grid.formula(label, formula, style, width=9)
    grid.formula("Rise month", "=MOD([First rise],12)", "whole", "Of each year ahead", width=9)
    first, years = len(grid.columns), plan.horizon + 1
    increase = rise(plan, grid.cell, "[year]", "[Rise month]")
    grown = f"=[before]*IF(12*[year]+[Rise month]<[First rise],1,1+{increase})"
    letter = grid.next_letter
    grid.given("Now", 1.0, "factor", width=9)
    before = Reference(f"{letter}{{row}}", 1)
    for year in range(years + 1):
        letter = grid.next_letter
        cells = {"year": Reference(f"{letter}${TOP + 1}", year), "before": before}
        grid.formula(year, grown, "factor", width=9, cells=cells)
        before = Reference(f"{letter}{{row}}", grid[str(year)])
    for on, name in enumerate(("Grown_before", "Grown", years_on("Grown", 1))):
        grid.name_columns(name, first + on, years)
    note = "A pension of 1, after its rise in each year ahead (0, 1, 2, ...). Month 0 is the first day."
    grid.write_sheet("Growth", note, 2)
