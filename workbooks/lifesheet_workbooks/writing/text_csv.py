"""CSV in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from lifesheet_workbooks.writing.files import whole_file
from lifesheet_workbooks.writing.numerals import numerals

_FORMULA_START = re.compile(r"'*\s*[=+\-@\t\r]")
_NEEDS_CARE = re.compile(r"""[=+\-@\t\r\n",;]""")


def text_field(text: str) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe; then CSV's quoting."""
    if not _NEEDS_CARE.search(text):
        return text
    marked = f"'{text}" if _FORMULA_START.match(text) else text
    return '"' + marked.replace('"', '""') + '"' if re.search('[",;\t\r\n]', marked) else marked


def fields_of(values: NDArray[Any]) -> list[str]:
    """A column of text, flags or numbers. NaN is a blank."""
    if len(values) > 1 and values.strides == (0,):
        return fields_of(values[:1]) * len(values)
    if values.dtype.kind == "O":
        texts: list[str] = values.tolist()
        return list(map(text_field, texts)) if _NEEDS_CARE.search("".join(texts)) else texts
    if values.dtype.kind == "b":
        return ["true" if flag else "false" for flag in values.tolist()]
    return numerals(values)


def write_text_rows(path: Path, rows: Iterable[Sequence[str]]) -> None:
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(",".join(map(text_field, row)) + "\r\n" for row in rows)
