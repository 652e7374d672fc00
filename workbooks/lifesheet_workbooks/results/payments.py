"""Expected payments: by year with a chart, and for the next twelve months."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifesheet.annuities.ages import add_months
from lifesheet.arrays import FloatArray
from lifesheet.reserving import ReserveRun
from lifesheet.reserving.flows import CashFlows
from lifesheet_workbooks.results.wording import in_currency, money_label, total_label
from lifesheet_workbooks.writing.axes import amount_axis
from lifesheet_workbooks.writing.book import Book, Sheet

_CHART_YEARS = 60
_HEADER = 4


@dataclass(frozen=True)
class PaymentsChart:
    """Each basis's payments, to be drawn on another sheet."""

    series: list[dict[str, Any]]
    years: int
    highest: float
    axis_name: str

    def draw(self, sheet: Sheet, row: int, size: tuple[int, int]) -> None:
        x_axis = {"name": "Year after the valuation date", "min": 0, "max": self.years, "num_format": "0"}
        y_axis = amount_axis(0, self.highest, 6) | {"name": self.axis_name}
        kind, title = {"type": "scatter", "subtype": "straight"}, "Expected pension payments by year"
        sheet.chart(f"A{row + 1}", kind, title, self.series, x_axis, y_axis, size)


def write_cash_flows(book: Book, run: ReserveRun) -> PaymentsChart:
    flows = [result.reserve_flows for result in run.results]
    years, names = max(each.years for each in flows), [result.basis.name for result in run.results]
    refunds = [run.booked.recoverable_flows] if run.booked.recoverable_total else []
    sheet = book.sheet(
        "Cash flows", (17, 12, 13, *[14] * 2 * (len(flows) + len(refunds))), landscape=len(flows) > 1
    )
    sheet.title(
        total_label(run, "Expected payments by year"),
        in_currency(
            run,
            "Redemptions are paid at once and assistance is left out. The present values add up to the "
            "reserve.",
        ),
    )
    pensions = [result.cash_flows["pensions"] + result.cash_flows["reversions"] for result in run.results]
    columns = np.column_stack(
        [
            run.booked.cash_flows["redemptions"].by_year(years)[0],
            *(each.by_year(years)[0] for each in pensions),
            *(each.by_year(years)[1] for each in flows),
            *(column for each in refunds for column in each.by_year(years)),
        ]
    )
    sheet.write(_HEADER - 1, 3, "Pensions", "heading")
    sheet.write(_HEADER - 1, 3 + len(names), "Present value", "heading")
    if refunds:
        sheet.write(_HEADER - 1, 3 + 2 * len(names), "Recoverable from FAT, booked", "heading")
    labels = ("Redemptions", *names, *names, *("Payments", "Present value") * len(refunds))
    first, shown = _write_years(sheet, run, labels, columns), min(years, _CHART_YEARS)
    series = [
        {
            "name": [sheet.name, _HEADER, 3 + number],
            "categories": f"={sheet.reference(first, 0, shown)}",
            "values": f"={sheet.reference(first, 3 + number, shown)}",
        }
        for number in range(len(names))
    ]
    highest = float(columns[:shown, 1 : 1 + len(names)].max())
    return PaymentsChart(series, shown + -shown % 10, highest, money_label(run, "Payments"))


def write_split_flows(book: Book, run: ReserveRun, noun: str, flows: dict[str, CashFlows]) -> None:
    """The booked payments with a column for each group, or each accident year."""
    if not flows:
        return
    years = max(each.years for each in flows.values())
    sheet = book.sheet(f"Cash flows by {noun}", (17, 12, *[14] * (len(flows) + 1)), landscape=len(flows) > 4)
    note = in_currency(run, "On the booked basis, with redemptions and without assistance.")
    sheet.title(total_label(run, f"Expected payments by {noun}"), note)
    columns = np.column_stack([each.by_year(years)[0] for each in flows.values()])
    labels = ("All", *flows)
    _write_years(sheet, run, labels, np.column_stack([columns.sum(axis=1), columns]))


def _write_years(sheet: Sheet, run: ReserveRun, labels: Sequence[str], columns: FloatArray) -> int:
    """The header, the totals and a row for each year. Returns the first year's row."""
    start = np.asarray(run.valuation.assumptions.start_date, dtype="datetime64[D]")
    ends = add_months(start, 12 * np.arange(1, len(columns) + 1)) - np.timedelta64(1, "D")
    sheet.header(_HEADER, ("Year", "Ending", *labels))
    totals = [[total_label(run), None, *columns.sum(axis=0)]]
    first = sheet.rows(_HEADER + 1, totals, ("bold right ruled", "ruled", "rounded bold ruled"))
    rows = [[year + 1, end, *columns[year]] for year, end in enumerate(ends.tolist())]
    sheet.rows(first, rows, ("whole", "date", "rounded"))
    sheet.freeze(_HEADER, 1)
    sheet.worksheet.repeat_rows(_HEADER - 1, _HEADER)
    return first


def write_next_months(book: Book, run: ReserveRun) -> None:
    sheet = book.sheet("Next 12 months", (18, *[15] * 5), landscape=False)
    sheet.title(
        total_label(run, "Payments in the next twelve months"),
        in_currency(run, f"Expected on the booked basis, {run.booked.basis.name}."),
    )
    flows = run.booked.cash_flows
    columns = np.column_stack([each.expected[:12] for each in flows.values()])
    columns = np.column_stack([columns, columns.sum(axis=1)])
    dates = add_months(np.asarray(run.valuation.assumptions.start_date, dtype="datetime64[D]"), np.arange(12))
    rows = [[date, *cells] for date, cells in zip(dates.tolist(), columns.tolist(), strict=True)]
    row = sheet.table(3, ("Due on", *map(str.capitalize, flows), "All"), rows, ("date left", "rounded"))
    sheet.rows(row, [[total_label(run), *columns.sum(axis=0)]], ("text total", "rounded total"))
    sheet.freeze(3)
