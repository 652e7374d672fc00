"""Delimited text files, in the encodings and with the separators that spreadsheets save."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from lifesheet.cells import limits
from lifesheet.cells.valuation.listing.body import too_many_rows
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet_workbooks.reading.encoding import encoding_of
from lifesheet_workbooks.reading.parts import LAST_COLUMN
from lifesheet_workbooks.reading.source import opened

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}

_SAMPLE = 1 << 17
# Few enough to be still in the processor's cache when they are gathered into columns.
_CELLS_IN_A_BATCH = 10_000
# Older systems, and the Windows copy command, end a text file with Ctrl+Z.
_END_OF_FILE = "\x1a"
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|head|meta|body)", re.IGNORECASE)
_Rows = Sequence[Sequence[str]]


@contextmanager
def text_rows(path: Path, score: Callable[[_Rows], int]) -> Iterator[tuple[Iterator[list[str]], str]]:
    """The rows, read as they are asked for, and the file's form in words.

    The separator is the one under which `score` thinks best of the first rows.
    """
    with opened(path) as file:
        _require_fewer_lines(file, path)
        encoding = encoding_of(file)
        file.seek(0)
        with io.TextIOWrapper(file, encoding.codec, encoding.errors, newline="") as text:
            sample = text.read(_SAMPLE)
            _require_table(sample, path)
            separator = max(
                SEPARATORS, key=lambda mark: (score(_first_rows(sample, mark)), sample.count(mark))
            )
            text.seek(0)
            batches = _batches(text, file, separator, path)
            yield chain.from_iterable(batches), f"{encoding.name} text separated by {SEPARATORS[separator]}"


def _require_fewer_lines(file: BinaryIO, path: Path) -> None:
    """Counting bytes refuses in a second what reading rows would in a minute."""
    feeds = returns = 0
    end = b""
    while block := file.read(1 << 22):
        feeds, end = feeds + block.count(b"\n"), block[-4:]
        returns += 0 if feeds else block.count(b"\r")
        if max(feeds, returns) > limits.MOST_ROWS + 1:
            break
    if max(feeds, returns) + (not end.strip(b"\0\x1a").endswith((b"\n", b"\r"))) > limits.MOST_ROWS + 1:
        raise InputError(too_many_rows(str(path)))


def _require_table(sample: str, path: Path) -> None:
    if _MARKUP.match(sample):
        raise InputError(
            f"{path} is a web page or XML: open it in Excel or Calc and save it as .xlsx or CSV."
        )
    if sample.startswith("%PDF") or len(re.findall(r"[\x01-\x08\x0e-\x19]", sample)) > len(sample) / 100 + 1:
        raise InputError(f"{path} is damaged or is neither a workbook nor text: save it as .xlsx or CSV.")


def _first_rows(sample: str, separator: str) -> _Rows:
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(reader, limits.HEADER_WITHIN_ROWS))
    return [row[: LAST_COLUMN + 1] for row in rows]


def _batches(text: io.TextIOBase, file: BinaryIO, separator: str, path: Path) -> Iterator[list[list[str]]]:
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    size, rows, lines = path.stat().st_size, 0, 0
    count = 200
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(islice(reader, count))
        except csv.Error:
            raise _unclosed_quote(path, rows + len(batch) + 1) from None
        if not batch:
            return
        width = max(map(len, batch))
        count = _CELLS_IN_A_BATCH // max(width, 20) + 1
        if width > LAST_COLUMN + 1:
            raise InputError(
                f"{path.name} has over {LAST_COLUMN + 1:,} fields in a row: save it with a line for each."
            )
        if reader.line_num - lines != len(batch):
            _require_closed_quotes(batch, separator, path, rows + 1)
        if batch[-1] == [_END_OF_FILE]:
            batch[-1] = []
        rows, lines = rows + len(batch), reader.line_num
        report(f"Reading {path.name}", min(file.tell(), size), size)
        yield batch


def _require_closed_quotes(batch: _Rows, separator: str, path: Path, start: int) -> None:
    """A stray quote swallows the rows after it, which would otherwise vanish into one cell."""
    separators = max(3, len(batch[len(batch) // 2]) - 1)
    for number, row in enumerate(batch, start):
        for cell in row:
            if ("\n" in cell or "\r" in cell) and cell.count(separator) >= separators:
                raise _unclosed_quote(path, number)


def _unclosed_quote(path: Path, row: int) -> InputError:
    return InputError(f'{path.name} row {row} opens a quotation mark (") that it does not close. Correct it.')
