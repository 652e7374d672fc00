"""The Accounts sheet: the liability, its risk adjustment, and its movement as IFRS 17 and IAS 19 show it."""

from lifesheet.reporting import Accounts, AccountsMovement
from lifesheet.reporting.risk_adjustment import LEVELS, SCENARIOS
from lifesheet.reserving import ReserveRun
from lifesheet_workbooks.results.close import page
from lifesheet_workbooks.results.close.page import Line
from lifesheet_workbooks.writing.axes import amount_axis
from lifesheet_workbooks.writing.book import Book, Sheet
from lifesheet_workbooks.writing.style import GREY, SERIES

_IAS_19 = {
    "interest": "Interest cost",
    "payments": "Benefits and expenses paid",
    "new": "New pensions",
    "experience": "Remeasurement: experience",
    "demographic": "Remeasurement: demographic assumptions",
    "financial": "Remeasurement: financial assumptions",
}
_IFRS_17 = {
    "new": "New claims incurred",
    "experience": "Past service: experience",
    "demographic": "Past service: demographic assumptions",
    "interest": "Finance: interest accreted",
    "financial": "Finance: financial assumptions",
    "payments": "Claims and expenses paid",
}
_CHART_DATA = 9


def write_accounts(book: Book, run: ReserveRun, accounts: Accounts) -> None:
    adjustment = accounts.risk_adjustment
    level = f"{100 * adjustment.confidence:g}%"
    tiles = [
        ("Liability", accounts.liability, "rounded"),
        ("Present value", accounts.present_value, "rounded"),
        (f"Risk adjustment at {level}", adjustment.total, "rounded"),
        ("Equivalent rate", accounts.equivalent_rate, "percent"),
    ]
    sheet = page.board_page(book, "Accounts", run, "The accounts", f"Basis: {accounts.basis.name}.", tiles)
    _draw(sheet, accounts)
    value = page.part_lines(accounts.parts, "Present value", accounts.present_value)
    value += [
        ("Single equivalent rate", accounts.equivalent_rate, "percent"),
        ("Duration, years", accounts.duration, "decimal"),
    ]
    sources = [
        ("Trend in mortality", adjustment.trend, "rounded"),
        ("Error in the table's level", adjustment.level, "rounded"),
        ("Chance in who dies", adjustment.chance, "rounded"),
        ("Diversification", adjustment.diversification, "rounded"),
        ("Risk adjustment", adjustment.total, "rounded total"),
    ]
    row = max(
        page.block(sheet, page.BELOW_CHART, page.LEFT, "Present value", value),
        page.block(sheet, page.BELOW_CHART, page.RIGHT, f"Risk adjustment at {level}", sources),
    )
    notes = [
        "The liability is the present value plus the risk adjustment, as under IFRS 17; under IAS 19 it is "
        f"the present value alone. {level} of {SCENARIOS:,} seeded scenarios, run to the last death, cost "
        f"no more than the liability. {_sources(run)}"
    ]
    if moved := accounts.movement:
        row = max(
            page.block(sheet, row, page.LEFT, "IFRS 17: incurred claims", _incurred_claims(moved, accounts)),
            page.block(sheet, row, page.RIGHT, "IAS 19: the obligation", _obligation(moved)),
        )
        notes.append(
            "Payments are those that the prior valuation expected, and capital for the pensions redeemed; "
            "the difference from those made belongs to experience. "
            "The change in the risk adjustment is not split between service and finance."
        )
    page.end_page(sheet, row, notes)


def _sources(run: ReserveRun) -> str:
    settings, model = run.valuation.year_end, run.valuation.longevity
    assert settings is not None
    trend = f"follows {model.name}" if model else "is left out"
    if settings.trend_volatility is not None:
        trend = f"is a random walk with yearly steps of {100 * settings.trend_volatility:g}%"
    level = "is left out" if settings.level_error is None else f"is {100 * settings.level_error:g}%"
    return f"The trend {trend}, and the standard error of the level {level}."


def _changes(moved: AccountsMovement, labels: dict[str, str]) -> list[Line]:
    """What the calculated steps leave over is shown, not absorbed."""
    lines: list[Line] = [(label, moved.changes[kind], "change") for kind, label in labels.items()]
    return lines + ([("Unexplained", moved.unexplained, "change")] if abs(moved.unexplained) >= 0.5 else [])


def _obligation(moved: AccountsMovement) -> list[Line]:
    return [
        (f"Present value at {moved.prior_date}", moved.opening, "rounded bold"),
        *_changes(moved, _IAS_19),
        ("Closing present value", moved.closing, "rounded total"),
    ]


def _incurred_claims(moved: AccountsMovement, accounts: Accounts) -> list[Line]:
    opening, closing = moved.opening_risk_adjustment, accounts.risk_adjustment.total
    return [
        (f"Present value at {moved.prior_date}", moved.opening, "rounded bold"),
        *_changes(moved, _IFRS_17),
        ("Closing present value", moved.closing, "rounded total"),
        (f"Risk adjustment at {moved.prior_date}", opening, "rounded"),
        ("Change in the risk adjustment", closing - opening, "change"),
        ("Closing liability", accounts.liability, "rounded total"),
    ]


def _draw(sheet: Sheet, accounts: Accounts) -> None:
    """The chart's figures lie beside the page, and do not print."""
    adjustment = accounts.risk_adjustment
    amounts = dict(zip(LEVELS, adjustment.at_levels, strict=True)) | {adjustment.confidence: adjustment.total}
    rows = [[f"{100 * level:g}%", amounts[level]] for level in sorted(amounts)]
    sheet.worksheet.set_column(_CHART_DATA, _CHART_DATA + 1, 16)
    sheet.rows(page.CHART_ROW - 1, [["Confidence", "Risk adjustment"]], ("note right",), _CHART_DATA)
    sheet.rows(page.CHART_ROW, rows, ("note right", "rounded note"), _CHART_DATA)
    levels, values = (f"={sheet.reference(page.CHART_ROW, _CHART_DATA + at, len(rows))}" for at in (0, 1))
    series = {
        "categories": levels,
        "values": values,
        "points": [{"fill": {"color": SERIES[level == adjustment.confidence]}} for level in sorted(amounts)],
        "data_labels": {"value": True, "num_format": "#,##0", "font": {"size": 8, "color": GREY}},
    }
    axis = amount_axis(min(0, *amounts.values()), max(amounts.values()))
    title, size = "The risk adjustment at each level of confidence", (sheet.pixels(), page.CHART_HEIGHT)
    sheet.chart(f"A{page.CHART_ROW + 1}", {"type": "column"}, title, [series], {}, axis, size)
