"""A page for the board: headline figures, a chart, and short tables side by side."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from lifesheet.reserving import ReserveRun
from lifesheet_workbooks.results.wording import in_currency, long_date, money_label, status
from lifesheet_workbooks.writing.book import Book, Sheet

Line: TypeAlias = tuple[str, Any, str]
"""A label, its value and the value's style, which may add "total"."""

LEFT, RIGHT = 0, 4
CHART_ROW, CHART_HEIGHT, BELOW_CHART = 6, 330, 24
PARTS = {
    "pensions": "Pensions",
    "reversions": "Spouses' reversions",
    "redemptions": "Redemption capital",
    "assistance": "Assistance",
    "fat": "Future FAT levies",
    "refunds": "Refunds from the fund",
    "expenses": "Expenses",
}
_WIDTHS = (27, 11, 14, 2, 27, 12, 14)
_TILE_SPANS = (1, 3, 1, 2)


def head(sheet: Sheet, run: ReserveRun, subject: str, note: str) -> None:
    """The first three rows. Figures that leave lives out say so."""
    date = long_date(run.valuation.assumptions.valuation_date)
    sheet.title(f"{subject} at {date}", in_currency(run, note))
    if not run.complete:
        sheet.write(2, 0, status(run), "bad")


def board_page(
    book: Book, name: str, run: ReserveRun, subject: str, note: str, tiles: Sequence[Line]
) -> Sheet:
    sheet = book.sheet(name, _WIDTHS, landscape=False)
    head(sheet, run, subject, note)
    tiles = [(money_label(run, a) if style == "rounded" else a, value, style) for a, value, style in tiles]
    sheet.tiles(3, tiles, _TILE_SPANS)
    return sheet


def block(sheet: Sheet, row: int, column: int, heading: str, lines: Sequence[Line]) -> int:
    """A table on one half of the page; returns the next free row, after a gap."""
    sheet.write(row, column, heading, "heading")
    for at, (label, value, style) in enumerate(lines, row + 1):
        look = "total" if "total" in style else "ruled"
        sheet.rows(at, [[label, None, value]], (f"text {look}", look, f"{style} {look} right"), column)
    return row + len(lines) + 2


def part_lines(parts: Mapping[str, float], total: str, value: Any) -> list[Line]:
    lines = [(PARTS[key], amount, "rounded") for key, amount in parts.items() if amount]
    return [*lines, (total, value, "rounded total")]


def end_page(sheet: Sheet, row: int, notes: Sequence[str]) -> None:
    for at, text in enumerate(notes, row):
        sheet.paragraph(at, text, "note")
    sheet.print_only(row + len(notes), len(_WIDTHS), one_page=True)
