"""Long runs of rows, streamed into a sheet's XML: several times faster than XlsxWriter, in little memory."""

import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from lifesheet.cells.values.cell import ORIGIN_1900
from lifesheet.progress import report
from lifesheet_workbooks.writing.numerals import numerals

_CELLS_AT_ONCE = 120_000
_EPOCH = np.datetime64(ORIGIN_1900)
_FIRST_SERIAL_DATE = np.datetime64("1900-03-01")
_NEEDS_ESCAPE = re.compile("[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


@dataclass(frozen=True)
class BulkColumn:
    """Numbers, dates, flags or text (an object array). NaN, NaT and "" are blanks.

    With `formula`, the values are its stored results, and `{row}` in it stands for the row's number.
    The formula is filled down, so its other references must be absolute.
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


def _endings(values: NDArray[Any], formula: str, after: str) -> list[str]:
    """Each cell's XML from the end of its address, then `after`."""
    kind, end = values.dtype.kind, f"</c>{after}"
    if kind == "M":
        endings = _endings((values - _EPOCH) / np.timedelta64(1, "D"), formula, after)
        # A spreadsheet has no serial number for these, or disagrees on it by a day.
        for early in np.flatnonzero(values < _FIRST_SERIAL_DATE):
            endings[early] = f'" t="inlineStr"><is><t>{values[early]}</t></is>{end}'
        return endings
    if kind == "b":
        return [f'" t="b">{formula}<v>{value:d}</v>{end}' for value in values.tolist()]
    if kind in "fiu":
        return _number_endings(values, formula, after)
    texts = values.tolist()
    whole = "".join(texts)
    if _NEEDS_ESCAPE.search(whole):
        texts = map(escaped, texts)
    if formula:
        return [f'" t="str">{formula}<v>{text}</v>{end}' for text in texts]
    start = '" t="inlineStr"><is><t' + (">" if whole.split() == [whole] else ' xml:space="preserve">')
    end, blank = f"</t></is>{end}", f'"/>{after}'
    return [f"{start}{text}{end}" if text else blank for text in texts]


def _number_endings(values: NDArray[Any], formula: str, after: str) -> list[str]:
    """Turning a number into text is the slow part, so each distinct one is turned once."""
    if np.isinf(values).any():
        raise ValueError("a column holds an infinite value")
    distinct, position = np.unique(values, return_inverse=True)
    numbers = distinct[~np.isnan(distinct)]
    start, end = f'">{formula}<v>', f"</v></c>{after}"
    endings = [f"{start}{number}{end}" for number in numerals(numbers)]
    endings.append(f'" t="str">{formula}<v>{end}' if formula else f'"/>{after}')
    spread: list[str] = np.array(endings, dtype=object)[position].tolist()
    return spread


def _xml(bulk: BulkRows) -> Iterator[bytes]:
    """Each cell's ending carries the start of the next, which leaves fewer pieces to join."""
    count, width = len(bulk.columns[0].values), 2 * len(bulk.columns) + 2
    starts = [f'<c s="{style}" r="{xl_col_to_name(at)}' for at, style in enumerate(bulk.style_numbers)]
    at_once = _CELLS_AT_ONCE // len(starts)
    for start in range(0, count, at_once):
        report("Writing", start, count)
        stop = min(start + at_once, count)
        rows = list(map(str, range(bulk.first_row + start, bulk.first_row + stop)))
        pieces = [f'">{starts[0]}'] * (width * len(rows))
        pieces[::width] = [f'<row r="{row}' for row in rows]
        for number, (column, after) in enumerate(zip(bulk.columns, [*starts[1:], "</row>"], strict=True)):
            letter = xl_col_to_name(number)
            shared = f'<f t="shared" si="{number}"/>' if column.formula else ""
            endings = _endings(column.values[start:stop], shared, after)
            if column.formula and not start:
                text = escaped(column.formula.removeprefix("=")).replace("{row}", rows[0])
                span = f"{letter}{rows[0]}:{letter}{bulk.first_row + count - 1}"
                endings[0] = endings[0].replace(
                    shared, f'<f t="shared" ref="{span}" si="{number}">{text}</f>'
                )
            pieces[2 * number + 2 :: width] = rows
            pieces[2 * number + 3 :: width] = endings
        yield "".join(pieces).encode()


def _write_behind(part: IO[bytes], blocks: Iterable[bytes]) -> None:
    """Compress each block while the next is made: zlib lets other threads run."""
    with ThreadPoolExecutor(1) as compressor:
        writing = compressor.submit(part.write, b"")
        for block in blocks:
            writing.result()
            writing = compressor.submit(part.write, block)
        writing.result()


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
                _write_behind(copy, _xml(bulk))
                copy.write(end + tail)


def _with_dimension(head: bytes, bulk: BulkRows) -> bytes:
    """Readers that stream a sheet trust its stated extent."""
    found = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]+)\d+"/>', head)
    if found is None:
        return head
    last = max(found[1].decode(), xl_col_to_name(len(bulk.columns) - 1), key=lambda name: (len(name), name))
    extent = f'<dimension ref="A1:{last}{bulk.first_row + len(bulk.columns[0].values) - 1}"/>'
    return head.replace(found[0], extent.encode(), 1)
