"""What an existing file is, so that it is neither taken for another kind nor written over."""

import re
import zipfile
import zlib
from contextlib import suppress
from itertools import islice
from pathlib import Path

from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.valuation.listing.fields import REQUIRED
from lifesheet.cells.valuation.listing.layout import required_columns_in
from lifesheet.cells.values.cell import label_key
from lifesheet.cells.values.settings import INFERRED
from lifesheet.errors import InputError
from lifesheet_workbooks.reading.book import Workbook
from lifesheet_workbooks.reading.text import text_rows

_TELLING_SHEETS = {
    "fingerprint": "an auditor pack",
    **dict.fromkeys(("bases", "basis", "basestecnicas"), "a valuation workbook"),
    **dict.fromkeys(("pensioners", "pensionistas"), "a listing"),
}


def require_valuation(book: Workbook, wanted: str = "a valuation workbook") -> None:
    """Refuse what Lifesheet wrote from a valuation, by its true name."""
    sheets = set(map(label_key, book.sheet_names))
    if "lives" not in sheets or sheets & {"bases", "basis", "basestecnicas", "pensioners", "pensionistas"}:
        return
    if "fingerprint" in sheets:
        kind = "an auditor pack"
    elif {"summary", "cashflows", "checks"} <= sheets:
        kind = "a results file"
    else:
        return
    raise InputError(f"{book.path} is {kind}, not {wanted}: give the file that it was made from.")


def source_kind(path: Path) -> str | None:
    """The words for a pack, a valuation workbook or a listing. None for any other file, or for no file."""
    with suppress(InputError, OSError, KeyError, RuntimeError, EOFError, zlib.error, zipfile.BadZipFile):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                book = archive.read("xl/workbook.xml").decode(errors="replace")
            sheets = set(map(label_key, re.findall(r'sheet [^>]*?name="([^"]*)"', book)))
            return next((kind for sheet, kind in _TELLING_SHEETS.items() if sheet in sheets), None)
        with text_rows(path, lambda rows: required_columns_in(rows, INFERRED)) as (rows, _):
            # One column short still counts: its header may be mapped in a workbook.
            if required_columns_in(list(islice(rows, HEADER_WITHIN_ROWS)), INFERRED) >= len(REQUIRED) - 1:
                return "a listing"
    return None
