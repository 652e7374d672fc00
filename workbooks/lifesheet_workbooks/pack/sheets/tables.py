"""The Tables sheet: mortality with its sources, curves, supplied factors, escalation rates and ratings."""

import numpy as np

from lifesheet.survival import yearly_relative_survival
from lifesheet.tables import Curve, MortalityTable
from lifesheet_workbooks.pack.formulas.workings import Grid, Workings, print_across, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.results.wording import table_extent
from lifesheet_workbooks.writing.book import Sheet

_TOP = 3
_ABOVE_RATES = 4
_PAGE_COLUMNS = 12


def write_tables(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    rates = [_rates(table) for table in plan.tables]
    width = max(each.shape[1] for each in rates)
    set_widths(sheet, [11] * max(width + 1, _PAGE_COLUMNS))
    sheet.title(
        "Tables",
        "q as supplied. Whatever a table says at its last age, everybody dies there. The last year of a grid "
        "carries on.",
    )
    if width > _PAGE_COLUMNS:
        print_across(sheet)
    # `Mortality` starts in row 1, so that a row of it is a row of the sheet.
    heights = [len(each) + _ABOVE_RATES for each in rates]
    starts = _TOP + 1 + len(rates) + _ABOVE_RATES + np.cumsum([0, *heights[:-1]])
    _index(workings, sheet, plan.tables, starts + 1)
    area = np.full((starts[-1] + len(rates[-1]), width), np.nan)
    for number, (table, block, start) in enumerate(zip(plan.tables, rates, starts.tolist(), strict=True), 1):
        area[start : start + len(block), : block.shape[1]] = block
        sheet.write(start - 3, 0, f"Table {number}: {table.name}", "heading")
        source = f"{table_extent(table)}. Source: {table.source or 'supplied with the valuation'}"
        sheet.paragraph(start - 2, source, "note", columns=_PAGE_COLUMNS)
        select = [f"Select year {year + 1}" for year in range(_select_years(table))]
        sheet.header(start - 1, ["Age", *(table.years.tolist() or ["q"]), *select])
        rows = [[age, *each] for age, each in zip(table.ages.tolist(), block.tolist(), strict=True)]
        sheet.rows(start, rows, ("whole bold", "rate input" if number in plan.followed_tables else "rate"))
    workings.define("Mortality", sheet, 0, 1, area)
    row = len(area)
    if plan.curves or plan.assumed.redemption_factors or plan.escalates or plan.rated:
        sheet.write(2, 0, f"What is not mortality comes after it, from row {row + 2}.", "note")
    for number, curve in enumerate(plan.curves, 1):
        row = _curve(workings, sheet, row, number, curve)
    for kind, supplied in plan.assumed.redemption_factors.items():
        title = f"Redemption factors supplied for each {kind.label}: {supplied.name}"
        grid = _block(workings, sheet, row, title, len(supplied.factors))
        ages = supplied.first_age + np.arange(grid.count)
        grid.given("Age", ages, "whole bold", name=f"Supplied_{kind.label}_ages")
        grid.given("Factor", supplied.factors, "factor input", name=f"Supplied_{kind.label}_factors")
        row = grid.write_block()
    if plan.escalates:
        grid = _block(workings, sheet, row, "Escalation rates in use", len(plan.escalations))
        grid.given("Number", np.arange(1, grid.count + 1), "whole bold")
        grid.given("Rate", plan.escalations, "format:0.00##%", name="Escalations")
        row = grid.write_block()
    if plan.rated:
        _ratings(workings, sheet, row, plan)


def _select_years(table: MortalityTable) -> int:
    return 0 if table.select is None else int(table.select.shape[1])


def _rates(table: MortalityTable) -> np.ndarray:
    return np.column_stack([table.qx, *([] if table.select is None else [table.select])])


def _index(workings: Workings, sheet: Sheet, tables: list[MortalityTable], first_rows: np.ndarray) -> None:
    grid = Grid(workings, sheet, _TOP, len(tables))
    grid.given("Table", np.arange(1, len(tables) + 1), "whole bold ruled")
    for label, values in (
        ("First age", [table.first_age for table in tables]),
        ("Last age", [table.last_age for table in tables]),
        ("First year", [table.first_year or np.nan for table in tables]),
        ("Years", [max(len(table.years), 1) for table in tables]),
        ("Select years", [_select_years(table) for table in tables]),
        ("First row", first_rows),
    ):
        grid.given(label, values, "whole ruled", name=f"Table_{label.lower().replace(' ', '_')}")
    grid.given("Name", [table.name for table in tables], "text indent", name="Table_name")
    grid.write_block()


def _block(workings: Workings, sheet: Sheet, row: int, title: str, count: int) -> Grid:
    sheet.write(row + 1, 0, title, "heading")
    return Grid(workings, sheet, row + 2, count)


def _curve(workings: Workings, sheet: Sheet, row: int, number: int, curve: Curve) -> int:
    title = f"Curve {number}: {curve.name}. Spot rates are linear between terms, and level outside them"
    grid, name = _block(workings, sheet, row, title, len(curve.terms)), f"Curve_{number}"
    grid.given("Term", curve.terms, "general bold", name=f"{name}_terms")
    grid.given("Spot rate", curve.rates, "format:0.000% input", name=f"{name}_rates")
    after = f"MATCH([Term],{name}_terms,0)+1"
    slope = f"(INDEX({name}_rates,{after})-[Spot rate])/(INDEX({name}_terms,{after})-[Term])"
    formula = f"=IF([Term]=MAX({name}_terms),0,{slope})"
    grid.formula("Slope to next", formula, "format:0.0000%", name=f"{name}_slopes")
    return grid.write_block()


def _ratings(workings: Workings, sheet: Sheet, row: int, plan: Plan) -> None:
    ratings = plan.run.valuation.ratings
    curves = [
        np.ravel(() if each.relative_survival is None else each.relative_survival)
        for each in ratings.values()
    ]
    lengths = [len(curve) for curve in curves]
    grid = _block(workings, sheet, row, "Ratings: q at age + shift, times the multiplier", len(ratings))
    grid.given("Rating", np.arange(1, len(ratings) + 1), "whole bold", name="Rating_number")
    grid.given(
        "Multiplier", [each.multiplier for each in ratings.values()], "general", name="Rating_multiplier"
    )
    grid.given("Age shift", [each.age_shift for each in ratings.values()], "whole", name="Rating_shift")
    grid.given("Years of curve", lengths, "whole", name="Rating_years")
    grid.given("Curve rows before", np.cumsum([0, *lengths[:-1]]), "whole", name="Rating_rows_before")
    grid.given("Name", np.array(list(ratings), dtype=object), "text indent", name="Rating_name")
    row = grid.write_block()
    if not any(lengths):
        return
    title = (
        "Relative survival by year from diagnosis: each year's chance of living is multiplied by its ratio"
    )
    grid = _block(workings, sheet, row, title, sum(lengths))
    grid.given("Rating", np.repeat(np.arange(1, len(ratings) + 1), lengths), "whole bold")
    grid.given("Year", np.concatenate([np.arange(1, length + 1) for length in lengths]), "whole")
    grid.given("Relative survival", np.concatenate(curves), "rate", name="Relative_survival")
    before = f"IF([Year]=1,1,{grid.next_letter}{{row-1}})"
    lowest = np.concatenate([np.minimum.accumulate(np.minimum(curve, 1)) for curve in curves])
    grid.given("Lowest so far", lowest, "rate", formula=f"=MIN({before},[Relative survival])")
    ratios = np.concatenate([yearly_relative_survival(curve) for curve in curves if len(curve)])
    formula = f"=IF([Lowest so far]=0,0,[Lowest so far]/{before})"
    grid.given("Ratio", ratios, "rate", name="Survival_ratio", formula=formula)
    grid.write_block()
