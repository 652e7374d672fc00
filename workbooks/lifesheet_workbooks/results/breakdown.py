"""The reserve by group, by tranche and by accident year."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.reserving import BasisResult, ReserveRun
from lifesheet_workbooks.results.lives import grouping_columns
from lifesheet_workbooks.results.wording import in_currency, total_label
from lifesheet_workbooks.writing.book import Book


@dataclass(frozen=True, eq=False)
class Breakdown:
    """`position` is that of each row's name in `names`, where a blank is ""."""

    key: str
    label: str
    names: list[str]
    position: IntArray

    def sums(self, values: FloatArray) -> FloatArray:
        return floats(np.bincount(self.position, values, len(self.names)))

    def figures(self, run: ReserveRun, result: BasisResult) -> dict[str, dict[str, float]]:
        columns = {
            "rows": np.bincount(self.position),
            "pension": self.sums(run.listing.pension),
            "reserve": self.sums(result.reserve),
            "recoverable": self.sums(result.recoverable),
            "net": self.sums(result.net),
            "assistance": self.sums(result.assistance),
        }
        return {
            name: {key: values[number].item() for key, values in columns.items()}
            for number, name in enumerate(self.names)
        }


def breakdowns(run: ReserveRun) -> list[Breakdown]:
    found = []
    for column in grouping_columns(run.listing):
        texts = column.values.tolist()
        if column.key == "accident_year":
            texts = [f"{year:.0f}" if year == year else "" for year in texts]
        positions = {name: number for number, name in enumerate(sorted(set(texts)))}
        position = np.array([positions[text] for text in texts], dtype=np.int64)
        found.append(Breakdown(column.key, column.label, list(positions), position))
    return found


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
    sheet, row = book.sheet("Breakdown", (28, 10, *[15] * len(amounts)), landscape=len(amounts) > 5), 3
    sheet.title(total_label(run, "Breakdown of the reserve"), in_currency(run, "Each table has every row."))
    for each in found:
        names = [name or "Not given" for name in each.names]
        sums = [each.sums(values) for _, values in amounts]
        rows = list(zip(names, np.bincount(each.position), *sums, strict=True))
        sheet.write(row, 0, f"By {each.label.lower()}", "heading")
        labels = (each.label, "Rows", *(label for label, _ in amounts))
        row = sheet.table(row + 1, labels, rows, ("text", "count", "rounded"))
        total = [total_label(run), len(run.listing), *(column.sum() for column in sums)]
        row = sheet.rows(row, [total], ("text total", "rounded total")) + 1
