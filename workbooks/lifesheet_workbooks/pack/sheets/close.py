"""The year-end's sheets, which the pack shares with the results, and names for their main figures."""

from lifesheet.reporting import Close
from lifesheet_workbooks.pack.formulas.recording import RecordingBook
from lifesheet_workbooks.pack.formulas.workings import Workings
from lifesheet_workbooks.results.close import page

# Each name's sheet, and how its line there starts.
_LINES = {
    "Best_estimate": ("Solvency", "Best estimate"),
    "Longevity_risk": ("Solvency", "Longevity:"),
    "Expense_risk": ("Solvency", "Expenses up"),
    "Revision_risk": ("Solvency", "Revision:"),
    "Underwriting_risk": ("Solvency", "Underwriting risk"),
    "Operational_risk": ("Solvency", "Operational risk"),
    "Margin_for_risk": ("Solvency", "Risk margin"),
    "Technical_provisions": ("Solvency", "Technical provisions"),
    "Accounts_present_value": ("Accounts", "Present value"),
}
RECOMPUTED = {
    "Underwriting_risk": "Underwriting risk",
    "Margin_for_risk": "Risk margin",
    "Technical_provisions": "Technical provisions",
}
"""Formulas that Checks compares with Lifesheet's values."""


def close_figures(close: Close) -> dict[str, float]:
    """By the names of their cells."""
    figures = {"Accounts_present_value": close.accounts.present_value} if close.accounts else {}
    if solvency := close.solvency:
        figures |= {
            "Best_estimate": solvency.best_estimate,
            "Longevity_risk": solvency.longevity,
            "Expense_risk": solvency.expense,
            "Revision_risk": solvency.revision,
            "Underwriting_risk": solvency.underwriting,
            "Operational_risk": solvency.operational,
            "Margin_for_risk": solvency.risk_margin,
            "Technical_provisions": solvency.technical_provisions,
        }
    return figures


def name_figures(workings: Workings, book: RecordingBook, close: Close) -> None:
    """So that a stored pack can be verified whatever becomes of these sheets' layout."""
    sheets = {sheet.name: sheet for sheet in book.sheets}
    for name in close_figures(close):
        title, words = _LINES[name]
        columns = book.content.sheets[title]
        lines = (
            (len(label), row, side + 2, value)
            for side in (page.LEFT, page.RIGHT)
            for row, (label, value) in enumerate(
                zip(columns[side].values, columns[side + 2].values, strict=False)
            )
            if row > page.BELOW_CHART and isinstance(value, float) and str(label).startswith(words)
        )
        _, row, column, value = min(lines)
        workings.define(name, sheets[title], row, column, value)
