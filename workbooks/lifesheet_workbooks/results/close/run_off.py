"""The Run-off sheet: each year's capital and its cost, as formulas that add up to the risk margin."""

import numpy as np

from lifesheet.reporting import Solvency
from lifesheet.reporting import standard_formula as standard
from lifesheet.reporting.margin import RULE_2027
from lifesheet.reserving import ReserveRun
from lifesheet_workbooks.results.close.page import head
from lifesheet_workbooks.writing.book import Book, Formula, Sheet

NAME = "Run-off"
MARGIN, MARGIN_2027 = f"'{NAME}'!$C$8", f"'{NAME}'!$D$8"
FIRST_ROW = 10
COLUMNS = (
    "Years from now",
    "Best estimate",
    "Longevity",
    "Expense",
    "Revision",
    "Underwriting",
    "Operational",
    "Capital (SCR)",
    "Discount from the year's end",
    "Cost of capital, discounted",
    "The same, 2027 rules",
)
CHARTED = tuple(map(COLUMNS.index, ("Capital (SCR)", "Longevity", "Revision", "Expense", "Operational")))


def underwriting_formula(longevity: str, expense: str, revision: str) -> str:
    return (
        f"=SQRT({longevity}^2+{expense}^2+{revision}^2"
        f"+2*({standard.LONGEVITY_WITH_EXPENSE}*{longevity}*{expense}"
        f"+{standard.LONGEVITY_WITH_REVISION}*{longevity}*{revision}"
        f"+{standard.EXPENSE_WITH_REVISION}*{expense}*{revision}))"
    )


def operational_formula(underwriting: str, best_estimate: str) -> str:
    return (
        f"=MIN({standard.OPERATIONAL_CAP}*{underwriting},{standard.OPERATIONAL_RATE}*MAX(0,{best_estimate}))"
    )


def write_run_off(book: Book, run: ReserveRun, solvency: Solvency) -> Sheet:
    sheet = book.sheet(NAME, (9, *[13] * 10), landscape=False)
    note = "For the lives expected alive each year, stressed from then, without volatility adjustment."
    head(sheet, run, "Run-off of the capital", note)
    _write_rules(sheet, solvency)
    off, curve = solvency.run_off, solvency.margin_curve
    years = np.arange(len(off.scr))
    given = np.column_stack([off.best_estimate, off.longevity, off.expense, off.revision]).tolist()
    underwriting, operational, scr = off.underwriting, off.operational, off.scr
    costs = {"C": solvency.rule.costs(scr, curve), "D": RULE_2027.costs(scr, curve)}
    rows = [
        [
            year,
            *given[year],
            Formula(underwriting_formula(f"C{n}", f"D{n}", f"E{n}"), underwriting[year]),
            Formula(operational_formula(f"F{n}", f"B{n}"), operational[year]),
            Formula(f"=F{n}+G{n}", scr[year]),
            float(curve.discount(year + 1)),
            *(
                Formula(f"=${at}$5*MAX(${at}$6^A{n},${at}$7)*H{n}*I{n}", cost[year])
                for at, cost in costs.items()
            ),
        ]
        for n, year in enumerate(years.tolist(), FIRST_ROW + 1)
    ]
    sheet.table(FIRST_ROW - 1, COLUMNS, rows, ("whole", *["rounded"] * 6, "rounded bold", "rate", "rounded"))
    sheet.freeze(FIRST_ROW - 1)
    return sheet


def _write_rules(sheet: Sheet, solvency: Solvency) -> None:
    sheet.header(3, ("Rules", "", "As valued", "2027 rules"), ("text",))
    for row, (label, name, style) in enumerate(
        (
            ("Cost of capital", "cost", "percent"),
            ("Decay", "decay", "decimal"),
            ("Floor", "floor", "decimal"),
        ),
        4,
    ):
        cells = [label, None, getattr(solvency.rule, name), getattr(RULE_2027, name)]
        sheet.rows(row, [cells], ("text ruled", "ruled", f"{style} ruled"))
    last = FIRST_ROW + len(solvency.run_off.scr)
    margins = (
        Formula(f"=SUM({at}{FIRST_ROW + 1}:{at}{last})", margin)
        for at, margin in (("J", solvency.risk_margin), ("K", solvency.risk_margin_2027))
    )
    sheet.rows(7, [["Risk margin", None, *margins]], ("text total", "total", "rounded total"))
