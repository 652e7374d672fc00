"""The first sheet of the results: headline figures and a chart, then the reserve by basis and by type."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray
from lifesheet.reserving import Beneficiary, ReserveRun
from lifesheet_workbooks.results.findings import Findings
from lifesheet_workbooks.results.payments import PaymentsChart
from lifesheet_workbooks.results.wording import (
    counted,
    in_currency,
    interest_cell,
    long_date,
    status,
    total_label,
)
from lifesheet_workbooks.writing.book import Book, Sheet

_TILE_SPANS = (1, 2, 2, 2, 2)
_CHART_ROWS = 13
_ROW_PIXELS = 20
_ASSISTANCE_NOTE = "Assistance is on top of the reserve."
_COMPENSATION_NOTE = (
    "Impact is measured on the pensions that are not redeemable. Assistance and the provision for the "
    "levy of the workers' compensation fund (FAT) are on top of the reserve."
)


def start_summary(book: Book, run: ReserveRun, source: str, findings: Findings) -> Sheet:
    """The sheet comes first, and is filled once there are cash flows for its chart."""
    sheet = book.sheet("Summary", (30, *[15] * max(8, len(run.results) + 2)))
    note = in_currency(run, f"From {source}." if source else "")
    sheet.title(f"Reserve at {long_date(run.valuation.assumptions.valuation_date)}", note)
    warned = f" {counted(len(findings.warnings), 'warning')}." if findings.warnings else ""
    pointer = " See Checks." if findings.warnings or findings.rejected else ""
    look = "bad" if not run.complete else "caution" if warned else "good"
    sheet.write(2, 0, status(run) + warned + pointer, look)
    return sheet


def fill_summary(
    sheet: Sheet, run: ReserveRun, headlines: Sequence[tuple[str, float, str]], chart: PaymentsChart
) -> None:
    row, across = 3, len(_TILE_SPANS)
    # The least important figures make way, so that no row of them is left ragged.
    for first in range(0, max(len(headlines) - across + 1, 1), across):
        sheet.worksheet.set_row(row, 5)
        row = sheet.tiles(row + 1, headlines[first : first + across], _TILE_SPANS)
    sheet.worksheet.set_row(row, 8)
    for line in range(row + 1, row + 1 + _CHART_ROWS):
        sheet.worksheet.set_row_pixels(line, _ROW_PIXELS)
    chart.draw(sheet, row + 1, (sheet.pixels(sum(_TILE_SPANS)) - 4, _CHART_ROWS * _ROW_PIXELS))
    row = _by_type(sheet, _by_basis(sheet, row + _CHART_ROWS + 2, run) + 1, run) + 1
    if run.fat_levy:
        sheet.write(row, 0, total_label(run, "FAT levy for the year"), "heading")
        rows = [["Redemption capital", run.redemption_capital.sum()], ["Levy", run.fat_levy]]
        row = sheet.rows(row + 1, rows, ("text ruled", "rounded ruled")) + 1
    for note in (note for note in run.notes if not note.cell):
        sheet.paragraph(row, note.reason, "note")
        row += 1
    sheet.worksheet.fit_to_pages(1, 1)
    sheet.worksheet.center_horizontally()


def _by_basis(sheet: Sheet, row: int, run: ReserveRun) -> int:
    """A plain pension scheme has no redemption and no FAT, so it has no columns for them."""
    results, others = run.results, run.results[1:]
    names = [result.basis.name for result in results]
    names[0] += "" if "booked" in names[0].lower() else " (booked)"
    is_compensation = bool((run.listing.beneficiary != Beneficiary.PENSIONER).any())
    columns: list[tuple[str, str, Sequence[Any]]] = []
    if is_compensation:
        columns += [
            ("Not redeemable", "rounded", [each.not_redeemable_total for each in results]),
            ("Redeemable", "rounded", [each.redeemable_total for each in results]),
        ]
    columns += [
        (total_label(run, "Reserve"), "rounded bold", [each.total for each in results]),
        ("Difference from booked", "change", [None, *(each.total - run.booked.total for each in others)]),
        ("Impact", "impact bold", [None, *map(run.impact, others)]),
    ]
    if is_compensation or run.booked.assistance.any():
        columns.append(("Assistance", "rounded", [each.assistance.sum() for each in results]))
    if is_compensation:
        columns.append(("FAT provision", "rounded", [each.fat_provision.sum() for each in results]))
    labels, styles, amounts = zip(*columns, strict=True)
    sheet.write(row, 0, total_label(run, "Reserve and impact by basis"), "heading")
    sheet.header(row + 1, ("Basis", "Interest", *labels), ("text",))
    row += 2
    for result, name, *cells in zip(results, names, *amounts, strict=True):
        interest, style = interest_cell(result.basis.interest)
        ruled = [f"{each} ruled" for each in ("text", f"{style} right", *styles)]
        row = sheet.rows(row, [[name, interest, *cells]], ruled)
    if "Assistance" not in labels:
        return row
    sheet.paragraph(row, _COMPENSATION_NOTE if is_compensation else _ASSISTANCE_NOTE, "note")
    return row + 1


def _by_type(sheet: Sheet, row: int, run: ReserveRun) -> int:
    rows, redeemable = run.listing, run.pensions.redeemable
    groups = [
        (f"{kind.label.capitalize()}s{suffix}", (rows.beneficiary == kind) & (redeemable == redeemed))
        for redeemed, suffix in ((False, ""), (True, ", redeemable"))
        for kind in Beneficiary
    ]
    cells = [
        [
            label,
            _count(run, lives),
            rows.pension[lives].sum(),
            *(result.reserve[lives].sum() for result in run.results),
        ]
        for label, lives in groups
        if lives.any()
    ]
    sheet.write(row, 0, "Reserve by type of beneficiary", "heading")
    labels = ("Type", "Lives", "Annual pension", *(result.basis.name for result in run.results))
    row = sheet.table(row + 1, labels, cells, ("text", "count", "rounded"))
    totals = [total_label(run), run.lives, rows.pension.sum(), *(result.total for result in run.results)]
    row = sheet.rows(row, [totals], ("text total", "count total", "rounded total"))
    if run.pensions.has_reversion.any():
        reversions = [(rows.pension * result.reversion_factor).sum() for result in run.results]
        cell = ["of which spouses' reversions", _count(run, run.pensions.has_reversion), None, *reversions]
        row = sheet.rows(row, [cell], ("indent note", "count note", "rounded note"))
    if run.booked.recoverable_total:
        refunds = ["Recoverable from FAT", None, None, *(-each.recoverable_total for each in run.results)]
        row = sheet.rows(row, [refunds], ("text", "rounded"))
        net = [total_label(run, "Net reserve"), None, None, *(each.net_total for each in run.results)]
        row = sheet.rows(row, [net], ("text total", "rounded total"))
    return row


def _count(run: ReserveRun, rows: BoolArray) -> int:
    """Lives, of which each may have several tranches."""
    return int(np.count_nonzero(np.bincount(run.pensions.life[rows])))
