"""The Sensitivities sheet, for the results and the auditor pack alike."""

from lifesheet.reserving import ReserveRun, Sensitivities
from lifesheet_workbooks.results.longevity import write_longevity
from lifesheet_workbooks.results.wording import in_currency, total_label
from lifesheet_workbooks.writing.book import Book, Sheet


def write_sensitivities(book: Book, run: ReserveRun, found: Sensitivities) -> Sheet:
    """The sheet, followed by Longevity when the valuation names a fitted model."""
    sheet = book.sheet("Sensitivities", (44, 17, 15, 11), landscape=False)
    sheet.title(
        total_label(run, "Sensitivities"),
        in_currency(run, f"On the booked basis, {run.booked.basis.name}."),
    )
    rows = [
        [label, value, value - found.booked, value / found.booked - 1 if found.booked else None]
        for label, value in found.scenarios()
    ]
    styles = ("text", "rounded", "change", "impact")
    row = sheet.table(
        3,
        ("Scenario", "Reserve", "Change", "Change %"),
        [["Booked", found.booked, None, None], *rows],
        styles,
    )
    sheet.rows(row + 1, [["Modified duration, years", found.duration]], ("text bold", "decimal bold"))
    for offset, note in enumerate(
        (
            "Interest moves every spot rate. The duration is from shifts of one basis point each way.",
            "Mortality down 20% is the Solvency II longevity shock: every q times 0.8, the table's end "
            "staying closed.",
            "Redemption capital keeps its own basis, so it moves only with the benefits. Who is redeemable "
            "does not change. "
            "Assistance and the FAT provision are left out.",
        ),
        3,
    ):
        sheet.paragraph(row + offset, note, "note")
    if found.longevity:
        write_longevity(book, run, found.longevity, found)
    return sheet
