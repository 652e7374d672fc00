"""A workbook in the house style. Text is always written as text, and every formula has its value."""

import datetime
import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from lifesheet.cells.values.cell import ORIGIN_1900
from lifesheet.errors import InputError
from lifesheet.version import FORMAT_VERSION, __version__
from lifesheet_workbooks.writing.bulk import BulkColumn, BulkRows, splice
from lifesheet_workbooks.writing.files import whole_file
from lifesheet_workbooks.writing.style import FONT, GREY, RULE, SERIES, STYLES

SHEET_ROWS = 1_048_576
FORMAT_PROPERTY = "Lifesheet format"
_A4 = 9
# In characters: a landscape page at about 60% of full size.
_WIDEST_PAGE = 250
# Excel recalculates a file that was last calculated by an older engine than its own.
_EXCEL_2016_CALCULATION = 191029
_LEFT_ALIGNED = {"text", "wrap", "left", "indent"}


@dataclass(frozen=True)
class Formula:
    """A native formula with the value to store, so that it reads properly before any recalculation."""

    text: str
    value: Any


class Book:
    """Rows and columns count from 0. `workbook` and `Sheet.worksheet` are XlsxWriter's, for the rest."""

    def __init__(self, title: str) -> None:
        self._frame = io.BytesIO()
        self.workbook: Any = xlsxwriter.Workbook(
            self._frame, {"in_memory": True, "default_format_properties": FONT}
        )
        self.workbook.set_properties({"title": title, "comments": f"Written by Lifesheet {__version__}"})
        self.workbook.set_custom_property(FORMAT_PROPERTY, FORMAT_VERSION)
        self.title = title
        self.sheets: list[Sheet] = []
        self._formats: dict[str, Any] = {}

    def format(self, style: str) -> Any:
        """The format for words of `STYLES`; `format:0.000` gives any other number format."""
        if style not in self._formats:
            properties: dict[str, Any] = dict(FONT)
            for word in style.split():
                properties |= {"num_format": word[7:]} if word.startswith("format:") else STYLES[word]
            self._formats[style] = self.workbook.add_format(properties)
        return self._formats[style]

    def sheet(self, name: str, widths: Sequence[float] = (), *, landscape: bool = True) -> "Sheet":
        self.sheets.append(Sheet(self, name, widths, landscape))
        return self.sheets[-1]

    def define(self, name: str, reference: str) -> None:
        self.workbook.define_name(name, f"={reference}")

    def keep_stored_values(self) -> None:
        """Do not ask Excel to recalculate on opening, which without the add-in would show only #NAME?."""
        self.workbook.set_calc_mode("auto", _EXCEL_2016_CALCULATION)
        self.workbook.calc_on_load = False

    def save(self, path: Path) -> None:
        self.workbook.close()
        bulks = {
            f"xl/worksheets/sheet{n}.xml": s.bulk_rows for n, s in enumerate(self.sheets, 1) if s.bulk_rows
        }
        with whole_file(path) as scratch:
            splice(self._frame, scratch, bulks)


@contextmanager
def new_book(path: Path, title: str) -> Iterator[Book]:
    """A book that is saved when the block ends without an error."""
    book = Book(title)
    yield book
    book.save(path)


class Sheet:
    def __init__(self, book: Book, name: str, widths: Sequence[float], landscape: bool) -> None:
        self.book = book
        self.name = name
        self.widths = tuple(widths)
        self.bulk_rows: BulkRows | None = None
        self.worksheet: Any = book.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_paper(_A4)
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.set_margins(0.5, 0.5, 0.6, 0.7)
        self.worksheet.set_footer(f"&L&8{book.title.replace('&', '&&')}: &A&R&8Page &P of &N")
        if landscape:
            self.worksheet.set_landscape()

    def reference(self, row: int, column: int, rows: int = 1, columns: int = 1) -> str:
        """An absolute reference with the sheet's name."""
        return (
            f"{quote_sheetname(self.name)}!{xl_range_abs(row, column, row + rows - 1, column + columns - 1)}"
        )

    def write(self, row: int, column: int, value: Any, style: str = "general") -> None:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, datetime.date) and "date" not in style:
            style += " date"
        sheet, look = self.worksheet, self.book.format(style)
        if isinstance(value, Formula):
            sheet.write_formula(row, column, value.text, look, stored(value.value))
        elif value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
            sheet.write_blank(row, column, None, look)
        elif isinstance(value, str):
            self._write_text(row, column, value, look)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, look)
        else:
            sheet.write_number(row, column, stored(value), look)

    def _write_text(self, row: int, column: int, text: str, look: Any) -> None:
        if re.fullmatch("<r>.*</r>", text, re.DOTALL):
            # XlsxWriter would take this for the markup of a rich string.
            self.worksheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], look)
        else:
            self.worksheet.write_string(row, column, text, look)

    def title(self, title: str, note: str = "") -> None:
        """The first two rows."""
        self.write(0, 0, title, "title")
        self.worksheet.set_row(0, 26)
        self.write(1, 0, note, "note")

    def paragraph(
        self, row: int, text: str, style: str = "general", column: int = 0, columns: int = 0
    ) -> None:
        """Text wrapped across `columns` (by default the rest of the sheet's), in a row tall enough for it."""
        widths = self.widths[column : column + columns] if columns else self.widths[column:]
        if len(widths) > 1:
            self.worksheet.merge_range(
                row, column, row, column + len(widths) - 1, "", self.book.format("wrap")
            )
        self.write(row, column, text, f"{style} wrap")
        self.worksheet.set_row(row, _height([(text, sum(widths))]))

    def header(self, row: int, labels: Sequence[Any], styles: Sequence[str] = (), column: int = 0) -> None:
        """Column headings, each aligned as its column's style is."""
        for offset, label in enumerate(labels):
            words = set(styles[offset].split()) if offset < len(styles) else set()
            side = "indent" if "indent" in words else "left" if words & _LEFT_ALIGNED else "right"
            self.write(row, column + offset, label, f"header {'centre' if 'centre' in words else side}")
        widths = self.widths[column:]
        self.worksheet.set_row(
            row, _height([(str(a), b / 1.15) for a, b in zip(labels, widths, strict=False)]) + 3
        )

    def rows(self, row: int, rows: Sequence[Sequence[Any]], styles: Sequence[str], column: int = 0) -> int:
        """Write rows with a style for each column (the last carries on), and return the next free row."""
        for cells in rows:
            wrapped = []
            for offset, value in enumerate(cells):
                style = styles[min(offset, len(styles) - 1)]
                self.write(row, column + offset, value, style)
                if "wrap" in style and isinstance(value, str) and column + offset < len(self.widths):
                    wrapped.append((value, self.widths[column + offset]))
            if wrapped:
                self.worksheet.set_row(row, _height(wrapped))
            row += 1
        return row

    def table(
        self,
        row: int,
        labels: Sequence[Any],
        rows: Sequence[Sequence[Any]],
        styles: Sequence[str],
        column: int = 0,
    ) -> int:
        """A header and ruled rows; returns the next free row."""
        self.header(row, labels, styles, column)
        return self.rows(row + 1, rows, [f"{style} ruled" for style in styles], column)

    def freeze(self, header_row: int, columns: int = 0) -> None:
        """Keep the header and the first columns in view, and repeat them on each printed page.

        A sheet too wide to be read on one page runs on to others.
        """
        self.worksheet.freeze_panes(header_row + 1, columns)
        self.worksheet.repeat_rows(header_row)
        if columns and (pages := math.ceil(sum(self.widths) / _WIDEST_PAGE)) > 1:
            self.worksheet.repeat_columns(0, columns - 1)
            self.worksheet.fit_to_pages(pages, 0)

    def tiles(self, row: int, tiles: Sequence[tuple[str, Any, str]], spans: Sequence[int]) -> int:
        """Headline figures side by side: a label, a value and its style, each over a span of columns."""
        column = 0
        for (label, value, style), span in zip(tiles, spans, strict=False):
            for offset, (cell, look) in enumerate(((label, "tile note"), (value, f"{style} tile headline"))):
                if span > 1:
                    at = row + offset
                    self.worksheet.merge_range(at, column, at, column + span - 1, "", self.book.format(look))
                self.write(row + offset, column, cell, look)
            column += span
        self.worksheet.set_row(row, 19)
        self.worksheet.set_row(row + 1, 30)
        return row + 2

    def entry(
        self,
        row: int,
        column: int,
        rows: int = 1,
        *,
        choices: Sequence[str] = (),
        strict: bool = True,
        help_text: str = "",
    ) -> None:
        """Give input cells a list to choose from, help that shows when one is selected, or both.

        A list that is not `strict` only suggests.
        """
        rule = {"validate": "list", "source": list(choices)} if choices else {"validate": "any"}
        options = rule | {"show_error": strict, "input_message": help_text}
        if self.worksheet.data_validation(row, column, row + rows - 1, column, options) not in (0, None):
            raise ValueError(f"a cell's choices and its help may each have 255 characters: {options}")

    def print_only(self, rows: int, columns: int, *, one_page: bool = False) -> None:
        """Print the first rows and columns alone, leaving out the workings beside or below them."""
        self.worksheet.print_area(0, 0, rows - 1, columns - 1)
        self.worksheet.fit_to_pages(1, int(one_page))

    def pixels(self, columns: int = 0) -> int:
        """The width of the first columns, by default all, for a chart that is to span them."""
        return sum(int(7 * width + 5) for width in self.widths[: columns or None])

    def bulk(self, row: int, columns: Sequence[BulkColumn]) -> None:
        """A long run of rows from column A. It must be the last thing on the sheet."""
        count = len(columns[0].values)
        if row + count > SHEET_ROWS:
            raise InputError(
                f"{count:,} rows do not fit on the sheet {self.name}, which holds {SHEET_ROWS:,}. "
                "Write CSV with `lifesheet run --csv`, or split the listing."
            )
        if count:
            # XlsxWriter numbers a format when a cell first uses it, and has no public way to ask.
            numbers = [self.book.format(column.style)._get_xf_index() for column in columns]
            self.bulk_rows = BulkRows(row + 1, columns, numbers)

    def chart(
        self,
        cell: str,
        kind: dict[str, str],
        title: str,
        series: Sequence[dict[str, Any]],
        x_axis: dict[str, Any],
        y_axis: dict[str, Any],
        size: tuple[int, int] = (640, 340),
    ) -> Any:
        """A native chart at `cell`. `kind`, each series and the axes take XlsxWriter's options."""
        chart = self.book.workbook.add_chart(kind)
        for number, options in enumerate(series):
            colour = SERIES[number % len(SERIES)]
            filled = kind["type"] in ("column", "bar", "area")
            paint = (
                {"fill": {"color": colour}, "gap": 40}
                if filled
                else {"line": {"color": colour, "width": 1.75}}
            )
            chart.add_series(paint | options)
        font = {"name": FONT["font_name"], "size": 9, "color": GREY, "bold": False}
        axis = {"name_font": font, "num_font": font, "line": {"color": RULE}}
        chart.set_title({"name": title, "name_font": font | {"size": 12, "bold": True, "color": SERIES[0]}})
        chart.set_x_axis(axis | {"label_position": "low"} | x_axis)
        chart.set_y_axis(axis | {"major_gridlines": {"visible": True, "line": {"color": "#E6EAEF"}}} | y_axis)
        chart.set_legend({"position": "bottom", "font": font} if len(series) > 1 else {"none": True})
        chart.set_chartarea({"border": {"color": RULE}})
        chart.set_size({"width": size[0], "height": size[1]})
        self.worksheet.insert_chart(cell, chart, {"description": title, "object_position": 2})
        return chart


def stored(value: Any) -> Any:
    """A value as a cell stores it: a date is its serial number."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, datetime.date):
        return value.toordinal() - ORIGIN_1900.toordinal()
    return value


def _height(texts: Sequence[tuple[str, float]]) -> float:
    """The row height, in points, at which each text wraps inside its width in characters."""
    lines = [
        sum(math.ceil(max(len(line), 1) / (width * 1.08)) for line in text.split("\n"))
        for text, width in texts
    ]
    return 13.2 * max(lines, default=1) + 2
