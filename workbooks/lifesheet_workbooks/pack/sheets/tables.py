"""The Tables sheet: mortality, with its sources."""

import numpy as np

from lifesheet.tables import MortalityTable
from lifesheet_workbooks.pack.formulas.workings import Grid, Workings, print_first_page, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.other_tables import write_other_tables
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
    # `Mortality` starts in row 1, so that a row of it is a row of the sheet.
    heights = [len(each) + _ABOVE_RATES for each in rates]
    starts = _TOP + 1 + len(rates) + _ABOVE_RATES + np.cumsum([0, *heights[:-1]])
    _index(workings, sheet, plan.tables, starts + 1)
    followed = {plan.table_number(table) for table in plan.followed_tables}
    area = np.full((starts[-1] + len(rates[-1]), width), np.nan)
    for number, (table, block, start) in enumerate(zip(plan.tables, rates, starts.tolist(), strict=True), 1):
        area[start : start + len(block), : block.shape[1]] = block
        sheet.write(start - 3, 0, f"Table {number}: {table.name}", "heading")
        source = f"{table_extent(table)}. Source: {table.source or 'supplied with the valuation'}"
        sheet.paragraph(start - 2, source, "note", columns=_PAGE_COLUMNS)
        select = [f"Select year {year + 1}" for year in range(_select_years(table))]
        sheet.header(start - 1, ["Age", *(table.years.tolist() or ["q"]), *select])
        rows = [[age, *each] for age, each in zip(table.ages.tolist(), block.tolist(), strict=True)]
        sheet.rows(start, rows, ("whole bold", "rate input" if number in followed else "rate"))
        workings.define(f"Table_{number}_rates", sheet, start, 1, block)
    workings.define("Mortality", sheet, 0, 1, area)
    if write_other_tables(workings, sheet, len(area), plan) > len(area):
        sheet.write(2, 0, f"What is not mortality comes after it, from row {len(area) + 2}.", "note")
    print_first_page(sheet)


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
        ("Born from", [table.born_from or np.nan for table in tables]),
    ):
        grid.given(label, values, "whole ruled", name=f"Table_{label.lower().replace(' ', '_')}")
    grid.given("Name", [table.name for table in tables], "text indent", name="Table_name")
    grid.write_block()
