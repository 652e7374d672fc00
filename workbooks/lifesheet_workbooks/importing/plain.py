"""A table or curve as a plain sheet, with another that says where it came from."""

from collections.abc import Sequence
from pathlib import Path

from lifesheet.cells.tables.curves import curve_rows
from lifesheet.cells.tables.mortality import plain_rows
from lifesheet.tables import Curve, MortalityTable
from lifesheet_workbooks.writing.book import new_book
from lifesheet_workbooks.writing.text_csv import write_text_rows


def write_plain(read: MortalityTable | Curve, source: Sequence[tuple[str, str]], out: Path) -> None:
    """`source` is labels with their text. In a .csv it has a column of its own, so the rest stays plain."""
    is_curve = isinstance(read, Curve)
    header, *rows = curve_rows(read) if isinstance(read, Curve) else plain_rows(read)
    if out.suffix.lower() == ".csv":
        credit = " ".join(
            f"{label}: {text}." for label, text in source if label in ("File", "Sheet", "Choice")
        )
        lines = ([*map(str, row), "" if number else credit] for number, row in enumerate(rows))
        write_text_rows(out, [[*map(str, header), "source"], *lines])
        return
    name, use = ("Curve", "Interest") if is_curve else ("Table", "Male table or Female table")
    widths = [max(11, len(str(label)) + 2) for label in header]
    with new_book(out, f"Imported {name.lower()}") as book:
        sheet = book.sheet(name, widths, landscape=len(header) > 8)
        styles = ("right", *["rate"] * (len(header) - 1))
        sheet.header(0, header, styles)
        sheet.freeze(0, 1)
        sheet.rows(1, rows, styles)
        about = book.sheet("Source", (14, 100))
        about.title(
            f"Imported {name.lower()}", "The figures are the publisher's, and so are their terms of use."
        )
        advice = f"Copy the sheet {name} into your workbook, and give its name under {use} on Bases."
        about.rows(3, [*source, ("To use", advice)], ("bold top", "wrap"))
