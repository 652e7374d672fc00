"""A table or curve as a plain sheet, with another that says where it came from."""

from collections.abc import Sequence
from pathlib import Path

from lifesheet.cells.tables.curves import LabelledCurve, curve_rows
from lifesheet.cells.tables.mortality import plain_rows
from lifesheet.tables import MortalityTable
from lifesheet_workbooks.writing.book import new_book
from lifesheet_workbooks.writing.text_csv import write_text_rows


def write_plain(read: MortalityTable | LabelledCurve, source: Sequence[tuple[str, str]], out: Path) -> None:
    """`source` is labels with their text. In a .csv it has a column of its own, so the rest stays plain."""
    if isinstance(read, LabelledCurve):
        header, *rows = curve_rows(read.curve)
        name, use = "Curve", "Rate on Increases" if read.subject == "inflation" else "Interest on Bases"
    else:
        header, *rows = plain_rows(read)
        name, use = "Table", "Male table or Female table on Bases"
    if out.suffix.lower() == ".csv":
        credit = " ".join(
            f"{label}: {text}." for label, text in source if label in ("File", "Sheet", "Choice")
        )
        lines = ([*map(str, row), "" if number else credit] for number, row in enumerate(rows))
        write_text_rows(out, [[*map(str, header), "source"], *lines])
        return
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
        advice = f"Copy the sheet {name} into your workbook, and give its name under {use}."
        about.rows(3, [*source, ("To use", advice)], ("bold top", "wrap"))
