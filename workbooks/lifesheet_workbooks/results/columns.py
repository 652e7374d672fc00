"""A table with a row for each life, which goes to a sheet or to CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.progress import report
from lifesheet_workbooks.writing.book import Sheet
from lifesheet_workbooks.writing.bulk import BulkColumn
from lifesheet_workbooks.writing.text_csv import fields_of

HEADER_ROW = 3
_ROWS_AT_ONCE = 25_000
_WIDTH_OF_A_CAPITAL, _WIDEST = 1.2, 50


@dataclass(frozen=True, eq=False)
class Column:
    """`key` heads it in CSV, and `label` on a sheet."""

    key: str
    label: str
    values: NDArray[Any]
    style: str = "general"
    width: float = 14

    @property
    def fitted_width(self) -> float:
        """Wide enough for its text, going by the first rows."""
        texts = self.values[:_ROWS_AT_ONCE].tolist() if self.values.dtype.kind == "O" else []
        return max(self.width, min(_WIDTH_OF_A_CAPITAL * max(map(len, texts), default=0) + 2, _WIDEST))


def write_columns(sheet: Sheet, columns: Sequence[Column], total: str) -> None:
    """The totals of money stand above the header, where a filter does not hide them."""
    sheet.write(HEADER_ROW - 1, 0, total, "bold")
    for number, column in enumerate(columns):
        if column.style == "money":
            sheet.write(HEADER_ROW - 1, number, np.nansum(column.values), "money bold")
    sheet.header(HEADER_ROW, [column.label for column in columns], [column.style for column in columns])
    sheet.freeze(HEADER_ROW, 1)
    sheet.worksheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(columns[0].values), len(columns) - 1)
    sheet.bulk(HEADER_ROW + 1, [BulkColumn(column.values, column.style) for column in columns])


def csv_text(*tables: dict[str, NDArray[Any]]) -> Iterator[str]:
    """The header, then the tables' rows in turn. A column that they share is turned into text once."""
    yield ",".join(tables[0]) + "\r\n"
    columns = {id(values): values for table in tables for values in table.values()}
    count = len(next(iter(columns.values())))
    for start in range(0, count, _ROWS_AT_ONCE):
        report("Writing", start, count)
        texts = {key: fields_of(values[start : start + _ROWS_AT_ONCE]) for key, values in columns.items()}
        lines = [""] * (len(tables) * min(_ROWS_AT_ONCE, count - start))
        for number, table in enumerate(tables):
            fields = zip(*(texts[id(values)] for values in table.values()), strict=True)
            lines[number :: len(tables)] = map(",".join, fields)
        yield "\r\n".join(lines) + "\r\n"
