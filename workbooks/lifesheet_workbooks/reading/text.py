"""Delimited text files, in the encodings and with the separators that spreadsheets save."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from lifesheet.cells import limits
from lifesheet.cells.valuation.listing.body import too_many_rows
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet_workbooks.reading.source import opened

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}

_SAMPLE = 1 << 17
_BATCH = 5_000
# Older systems, and the Windows copy command, end a text file with Ctrl+Z.
_END_OF_FILE = "\x1a"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
_STRAY_BYTES = "lifesheet-windows-1252"
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\x9f\xa1-\xbf]|\xe2\x82\xac")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|head|meta|body)", re.IGNORECASE)
_Rows = Sequence[Sequence[str]]


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """A file edited on two systems can hold both encodings."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


@contextmanager
def text_rows(path: Path, score: Callable[[_Rows], int]) -> Iterator[tuple[Iterator[list[str]], str]]:
    """The rows, read as they are asked for, and the file's form in words.

    The separator is the one under which `score` thinks best of the first rows.
    """
    with opened(path) as file:
        encoding, encoding_name = _encoding(file, path)
        file.seek(0)
        errors = _STRAY_BYTES if encoding.startswith("utf-8") else "replace"
        with io.TextIOWrapper(file, encoding, errors, newline="") as text:
            sample = text.read(_SAMPLE)
            _require_table(sample, path)
            separator = max(
                SEPARATORS, key=lambda mark: (score(_first_rows(sample, mark)), sample.count(mark))
            )
            text.seek(0)
            batches = _batches(text, file, separator, path)
            yield chain.from_iterable(batches), f"{encoding_name} text separated by {SEPARATORS[separator]}"


def _encoding(file: BinaryIO, path: Path) -> tuple[str, str]:
    """The codec and its name. The same pass counts the lines, to refuse too many at once."""
    start = file.read(_SAMPLE)
    known = next(((codec, name) for mark, codec, name in _MARKS if start.startswith(mark)), None)
    for codec, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if known is None and zeros.count(0) > 0.8 * len(zeros):
            known = (codec, "UTF-16")
    file.seek(0)
    decoder, lines, is_utf8 = codecs.getincrementaldecoder("utf-8")(), 0, True
    while block := file.read(1 << 22):
        lines += block.count(b"\n")
        if lines > limits.MOST_ROWS + 2 * limits.HEADER_WITHIN_ROWS:
            raise InputError(too_many_rows(str(path)))
        try:
            if known is None and is_utf8:
                decoder.decode(block)
        except UnicodeDecodeError:
            is_utf8 = False
    if known or is_utf8:
        return known or ("utf-8", "UTF-8")
    return ("utf-8", "UTF-8 and Windows-1252") if _UTF8_LETTER.search(start) else ("cp1252", "Windows-1252")


def _require_table(sample: str, path: Path) -> None:
    if _MARKUP.match(sample):
        raise InputError(
            f"{path} is a web page or XML: open it in Excel or Calc and save it as .xlsx or CSV."
        )
    if sample.startswith("%PDF") or len(re.findall(r"[\x01-\x08\x0e-\x19]", sample)) > len(sample) / 100 + 1:
        raise InputError(f"{path} is damaged or is neither a workbook nor text: save it as .xlsx or CSV.")


def _first_rows(sample: str, separator: str) -> _Rows:
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    return list(islice(reader, limits.HEADER_WITHIN_ROWS))


def _batches(text: io.TextIOBase, file: BinaryIO, separator: str, path: Path) -> Iterator[list[list[str]]]:
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    size, rows, lines = path.stat().st_size, 0, 0
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(islice(reader, _BATCH))
        except csv.Error:
            raise _unclosed_quote(path, rows + len(batch) + 1) from None
        if not batch:
            return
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
