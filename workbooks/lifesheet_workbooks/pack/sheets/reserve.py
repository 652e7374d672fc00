"""The sheets that lead from Tables to each life's reserve, written in the order of their references."""

from collections.abc import Callable

from lifesheet_workbooks.pack.formulas.keys import Rows, distinct_rows
from lifesheet_workbooks.pack.formulas.workings import Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.discount import write_discount
from lifesheet_workbooks.pack.sheets.factors import Factors, Redemption
from lifesheet_workbooks.pack.sheets.growth import write_growth
from lifesheet_workbooks.pack.sheets.lives import Lives
from lifesheet_workbooks.pack.sheets.reversions import Reversions
from lifesheet_workbooks.pack.sheets.risks import RiskSheet, growth_key
from lifesheet_workbooks.pack.sheets.survivors import write_paths
from lifesheet_workbooks.pack.sheets.widowed import Widowed
from lifesheet_workbooks.writing.book import Sheet


def write_reserve(workings: Workings, new_sheet: Callable[[str], Sheet], plan: Plan) -> None:
    """Adds the sheets from the reserve back to the rates, each with only the rows that are asked of it."""

    def risks(sheet: str, rows: Rows, keys: str) -> RiskSheet:
        return RiskSheet.of(workings, new_sheet(sheet), plan, rows, keys)

    lives = Lives(workings, new_sheet("Lives"), plan)
    parts: list[Factors | Reversions | Widowed | Redemption] = [
        Factors(risks("Factors", lives.factor_rows(), "Risks"))
    ]
    if couples := lives.reversion_rows():
        reversions = Reversions(risks("Reversions", couples, "Reversion_risks"))
        parts.append(reversions)
        if plan.bereaved:
            parts.append(Widowed(risks("Widowed", reversions.widowed_rows(), "Couples")))
    if plan.capitalises:
        parts.append(Redemption(risks("Redemption", lives.redemption_rows(), "Redemption_risks")))
    asking = [part.risks for part in parts]
    growth = new_sheet("Growth") if plan.escalates else None
    write_discount(workings, new_sheet("Discount"), plan)
    if growth:
        rises = [growth_key(each.grid).rows(each.grid) for each in asking if "Increase number" in each.grid]
        write_growth(workings, growth, plan, distinct_rows(rises))
    paths = distinct_rows([key.rows(each.grid) for each in asking for key in each.paths.values()])
    survivors = new_sheet("Survivors")
    write_paths(workings, new_sheet("Rates"), survivors, plan, paths)
    for part in reversed(parts):
        part.write()
    lives.write()
