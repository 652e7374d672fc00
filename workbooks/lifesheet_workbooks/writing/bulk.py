"""Long runs of rows, streamed into a sheet's XML: several times faster than XlsxWriter, in little memory."""

import re
import shutil
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from lifesheet.cells.values.cell import ORIGIN_1900
from lifesheet.progress import report

_ROWS_AT_ONCE = 4000
_EPOCH = np.datetime64(ORIGIN_1900)
_FIRST_SERIAL_DATE = np.datetime64("1900-03-01")
_NEEDS_ESCAPE = re.compile("[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


@dataclass(frozen=True)
class BulkColumn:
    """Numbers, dates, flags or text (an object array). NaN, NaT and "" are blanks.

    With `formula`, the values are its stored results, and `{row}` in it stands for the row's number.
    """

    values: NDArray[Any]
    style: str = "general"
    formula: str | None = None


@dataclass(frozen=True)
class BulkRows:
    first_row: int
    columns: Sequence[BulkColumn]
    style_numbers: Sequence[int]


def escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: _ENTITIES.get(found[0], f"_x{ord(found[0]):04X}_"), text)


def _cells(column: BulkColumn, letter: str, style: int, rows: list[str], values: NDArray[Any]) -> list[str]:
    start, formulas = f'<c s="{style}" r="{letter}', [""] * len(rows)
    if column.formula:
        pieces = f"<f>{escaped(column.formula.removeprefix('='))}</f>".split("{row}")
        formulas = [row.join(pieces) for row in rows]
    kind, early = values.dtype.kind, []
    if kind == "M":
        # A spreadsheet has no serial number for these, or disagrees on it by a day.
        early = [(n, str(values[n])) for n in np.flatnonzero(values < _FIRST_SERIAL_DATE)]
        values, kind = (values - _EPOCH) / np.timedelta64(1, "D"), "f"
    cells = zip(rows, formulas, values.tolist(), strict=True)
    if kind == "b":
        return [f'{start}{row}" t="b">{formula}<v>{value:d}</v></c>' for row, formula, value in cells]
    if kind in "fiu":
        if np.isinf(values).any():
            raise ValueError(f"column {letter} holds an infinite value")
        written = [
            f'{start}{row}">{formula}<v>{value!r}</v></c>'
            if value == value
            else (f'{start}{row}" t="str">{formula}<v></v></c>' if formula else "")
            for row, formula, value in cells
        ]
        for position, text in early:
            written[position] = f'{start}{rows[position]}" t="inlineStr"><is><t>{text}</t></is></c>'
        return written
    if _NEEDS_ESCAPE.search("".join(values.tolist())):
        cells = zip(rows, formulas, map(escaped, values.tolist()), strict=True)
    if column.formula:
        return [f'{start}{row}" t="str">{formula}<v>{text}</v></c>' for row, formula, text in cells]
    return [
        f'{start}{row}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>' if text else ""
        for row, _, text in cells
    ]


def _xml(bulk: BulkRows) -> Iterator[bytes]:
    count = len(bulk.columns[0].values)
    for start in range(0, count, _ROWS_AT_ONCE):
        report("Writing", start, count)
        stop = min(start + _ROWS_AT_ONCE, count)
        rows = list(map(str, range(bulk.first_row + start, bulk.first_row + stop)))
        columns = [
            _cells(column, xl_col_to_name(number), style, rows, column.values[start:stop])
            for number, (column, style) in enumerate(zip(bulk.columns, bulk.style_numbers, strict=True))
        ]
        opening = [f'<row r="{row}">' for row in rows]
        yield ("</row>".join(map("".join, zip(opening, *columns, strict=True))) + "</row>").encode()


def splice(frame: Any, target: Path, bulks: Mapping[str, BulkRows]) -> None:
    """Copy the workbook `frame` to `target`, adding each run of rows at the end of its sheet's part."""
    with (
        zipfile.ZipFile(frame) as source,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
    ):
        for name in source.namelist():
            bulk = bulks.get(name)
            cells = len(bulk.columns) * len(bulk.columns[0].values) if bulk else 0
            with source.open(name) as part, out.open(name, "w", force_zip64=cells > 10_000_000) as copy:
                if bulk is None:
                    shutil.copyfileobj(part, copy)
                    continue
                sheet = part.read().replace(b"<sheetData/>", b"<sheetData></sheetData>")
                head, end, tail = sheet.partition(b"</sheetData>")
                copy.write(_with_dimension(head, bulk))
                copy.writelines(_xml(bulk))
                copy.write(end + tail)


def _with_dimension(head: bytes, bulk: BulkRows) -> bytes:
    """Readers that stream a sheet trust its stated extent."""
    found = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]+)\d+"/>', head)
    if found is None:
        return head
    last = max(found[1].decode(), xl_col_to_name(len(bulk.columns) - 1), key=lambda name: (len(name), name))
    extent = f'<dimension ref="A1:{last}{bulk.first_row + len(bulk.columns[0].values) - 1}"/>'
    return head.replace(found[0], extent.encode(), 1)
