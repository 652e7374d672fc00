"""The reserve by group, by tranche and by accident year."""

from dataclasses import dataclass

import numpy as np

from lifesheet.reserving import BasisResult, ReserveRun
from lifesheet.reserving.subtotals import Sets
from lifesheet_workbooks.results.wording import in_currency, total_label
from lifesheet_workbooks.writing.book import Book


@dataclass(frozen=True, eq=False)
class Breakdown:
    key: str
    label: str
    sets: Sets

    def figures(self, run: ReserveRun, result: BasisResult) -> dict[str, dict[str, float]]:
        columns = {
            "rows": np.bincount(self.sets.codes).tolist(),
            "pension": self.sets.add_up(run.listing.pension),
            "reserve": self.sets.add_up(result.reserve),
            "recoverable": self.sets.add_up(result.recoverable),
            "net": self.sets.add_up(result.net),
            "assistance": self.sets.add_up(result.assistance),
        }
        return {
            name: {key: values[number] for key, values in columns.items()}
            for number, name in enumerate(self.sets.labels)
        }


def breakdowns(run: ReserveRun) -> list[Breakdown]:
    """Those that the listing has a column for."""
    rows = run.listing
    found = (
        Breakdown("group", "Group", Sets.groups(rows)),
        Breakdown("tranche", "Tranche", Sets.named(rows.tranche)),
        Breakdown("accident_year", "Accident year", Sets.accident_years(rows)),
    )
    return [each for each in found if each.sets.labels]


def write_breakdown(book: Book, run: ReserveRun) -> None:
    if not (found := breakdowns(run)):
        return
    booked, others = run.booked, run.results[1:]
    amounts = [("Annual pension", run.listing.pension), ("Booked reserve", booked.reserve)]
    if booked.recoverable_total:
        amounts += [("Recoverable from FAT", booked.recoverable), ("Net reserve", booked.net)]
    if booked.assistance.any():
        amounts.append(("Assistance reserve", booked.assistance))
    amounts += [(f"Reserve: {result.basis.name}", result.reserve) for result in others]
    longest = max(len(label) for each in found for label in each.sets.labels)
    widths = (min(max(longest, 28), 60), 10, *[15] * len(amounts))
    sheet, row = book.sheet("Breakdown", widths, landscape=len(amounts) > 5), 3
    sheet.title(total_label(run, "Breakdown of the reserve"), in_currency(run, "Each table has every row."))
    for each in found:
        sums = [each.sets.add_up(values) for _, values in amounts]
        rows = list(zip(each.sets.labels, np.bincount(each.sets.codes), *sums, strict=True))
        sheet.write(row, 0, f"By {each.label.lower()}", "heading")
        labels = (each.label, "Rows", *(label for label, _ in amounts))
        row = sheet.table(row + 1, labels, rows, ("text", "count", "rounded"))
        total = [total_label(run), len(run.listing), *map(sum, sums)]
        row = sheet.rows(row, [total], ("text total", "rounded total")) + 1
