"""The Solvency sheet: the technical provisions, the bridge to them, and the capital behind the margin."""

from lifesheet.reporting import Solvency
from lifesheet.reporting import standard_formula as standard
from lifesheet.reserving import ReserveRun
from lifesheet_workbooks.results.close import page, run_off
from lifesheet_workbooks.results.close.page import Line
from lifesheet_workbooks.writing.axes import amount_axis
from lifesheet_workbooks.writing.book import Book, Formula, Sheet

_BRIDGE = {
    "booked": "Booked reserve",
    "mortality": "Best estimate mortality",
    "interest": "Risk-free interest",
    "volatility_adjustment": "Volatility adjustment",
    **page.PARTS,
}
_SHOWN_IF_NIL = ("booked", "mortality", "interest")
# Rows as formulas count them: the first of each table, under its heading.
_FIRST = page.BELOW_CHART + 2


def write_solvency(book: Book, run: ReserveRun, solvency: Solvency) -> None:
    """The sheets Solvency and Run-off. The aggregation and the margin are formulas."""
    bridge = _bridge(solvency)
    estimate = f"C{_FIRST + len(bridge) - 3}"
    tiles = [
        ("Technical provisions", Formula(f"=C{_FIRST + len(bridge) - 1}", solvency.technical_provisions)),
        ("Best estimate", Formula(f"={estimate}", solvency.best_estimate)),
        ("Risk margin", Formula(f"={run_off.MARGIN}", solvency.risk_margin)),
        ("Margin on 2027 rules", Formula(f"={run_off.MARGIN_2027}", solvency.risk_margin_2027)),
    ]
    note = f"Basis: {solvency.basis.name}. Line of business: {solvency.line_of_business}."
    sheet = page.board_page(book, "Solvency", run, "Solvency II", note, [(*t, "rounded") for t in tiles])
    _draw(sheet, run_off.write_run_off(book, run, solvency), solvency)
    left = page.block(sheet, page.BELOW_CHART, page.LEFT, "From the booked reserve", bridge)
    right = page.block(sheet, page.BELOW_CHART, page.RIGHT, "Capital now", _capital(solvency, estimate))
    shocks = [
        ("Interest up", solvency.interest_up, "change"),
        ("Interest down", solvency.interest_down, "change"),
    ]
    right = page.block(sheet, right, page.RIGHT, "Change in the best estimate", shocks)
    notes = (
        "There are no assets here, so the two interest changes are not the capital for market risk, and the "
        "capital shown is not the undertaking's SCR."
        + " No expenses are provided for: see Expense per life."
        * (not solvency.parts["expenses"]),
        f"The risk margin is {100 * solvency.rule.cost:g}% a year of the capital in the chart, which is "
        "calculated again for each future year: see Run-off. The margin on 2027 rules changes only the cost "
        "of capital and its weights, not the curve.",
    )
    page.end_page(sheet, max(left, right), notes)


def _bridge(solvency: Solvency) -> list[Line]:
    lines: list[Line] = [
        (_BRIDGE[key], amount, "rounded bold" if key == "booked" else "change")
        for key, amount in solvency.bridge.items()
        if amount or key in _SHOWN_IF_NIL
    ]
    at = _FIRST + len(lines)
    return [
        *lines,
        ("Best estimate", solvency.best_estimate, "rounded total"),
        ("Risk margin", Formula(f"={run_off.MARGIN}", solvency.risk_margin), "change"),
        (
            "Technical provisions",
            Formula(f"=C{at}+C{at + 1}", solvency.technical_provisions),
            "rounded total",
        ),
    ]


def _capital(solvency: Solvency, estimate: str) -> list[Line]:
    losses = [f"G{_FIRST + line}" for line in range(3)]
    underwriting, operational = f"G{_FIRST + 4}", f"G{_FIRST + 5}"
    apart = solvency.longevity + solvency.expense + solvency.revision
    expense = f"Expenses up {standard.EXPENSE_RISE:.0%}, inflation up {100 * standard.INFLATION_RISE:g} point"
    formulas = (
        (
            "Diversification",
            f"={underwriting}-({'+'.join(losses)})",
            solvency.underwriting - apart,
            "rounded",
        ),
        ("Underwriting risk", run_off.underwriting_formula(*losses), solvency.underwriting, "rounded total"),
        (
            "Operational risk",
            run_off.operational_formula(underwriting, estimate),
            solvency.operational,
            "rounded",
        ),
        (
            "Together",
            f"={underwriting}+{operational}",
            solvency.underwriting + solvency.operational,
            "rounded total",
        ),
    )
    return [
        (f"Longevity: mortality down {standard.MORTALITY_FALL:.0%}", solvency.longevity, "rounded"),
        (expense, solvency.expense, "rounded"),
        (f"Revision: benefits up {solvency.revision_rate:.0%}", solvency.revision, "rounded"),
        *((label, Formula(text, value), style) for label, text, value, style in formulas),
    ]


def _draw(sheet: Sheet, source: Sheet, solvency: Solvency) -> None:
    scr = solvency.run_off.scr
    years = int((scr >= 0.002 * scr.max()).nonzero()[0][-1]) + 1
    series = [
        {
            "name": run_off.COLUMNS[column],
            "categories": f"={source.reference(run_off.FIRST_ROW, 0, years)}",
            "values": f"={source.reference(run_off.FIRST_ROW, column, years)}",
        }
        for column in run_off.CHARTED
    ]
    sheet.chart(
        f"A{page.CHART_ROW + 1}",
        {"type": "scatter", "subtype": "straight"},
        "Run-off of the capital behind the risk margin",
        series,
        amount_axis(0, max(years - 1, 5), 10) | {"name": "Years from now"},
        amount_axis(0, float(scr.max())),
        (sheet.pixels(), page.CHART_HEIGHT),
    )
