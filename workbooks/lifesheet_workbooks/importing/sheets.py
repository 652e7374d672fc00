"""The sheets of a workbook, or the one of a text file in whatever columns it has."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from lifesheet.cells.layout.axes import number_in
from lifesheet.cells.values.cell import Rows, as_rows
from lifesheet.errors import InputError
from lifesheet.notices import Notice, collecting
from lifesheet_workbooks.reading.book import Workbook
from lifesheet_workbooks.reading.source import is_workbook
from lifesheet_workbooks.reading.text import text_rows

# Ten times a country's life tables for two centuries.
MOST_CELLS = 2_500_000
_Lines = Sequence[Sequence[str]]


def read_sheets(path: Path) -> tuple[dict[str, Rows], dict[str, list[Notice]]]:
    """The rows of each sheet, and what was doubted in reading it. A text file's sheet is called as it is."""
    if not is_workbook(path):
        return {path.stem: _text(path)}, {}
    book, sheets, doubts, cells = Workbook(path), {}, {}, 0
    for name in book.sheet_names:
        with collecting() as doubts[name]:
            sheet = book.sheet(name)
            cells += sheet.height * sheet.width
            _require_small(cells, path)
            sheets[name] = book.rows(name)
    return sheets, doubts


def _require_small(cells: int, path: Path) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"{path.name} has over {MOST_CELLS:,} cells, the most that is imported. "
            "Download only the tables wanted, or copy them to a file of their own."
        )


def _text(path: Path) -> Rows:
    lines: list[list[str]] = []
    cells = 0
    with text_rows(path, _score) as (rows, _):
        for row in rows:
            lines.append(row)
            cells += max(len(row), 1)
            _require_small(cells, path)
    if _usual_width(lines) < 2:
        return as_rows(_in_fixed_columns([",".join(line) for line in lines]))
    return as_rows(lines)


def _score(lines: _Lines) -> int:
    """The lines that a separator parts into numbers. A decimal comma does that too, but leaves scraps."""
    cells = [cell.strip() for line in lines if len(line) > 1 for cell in line]
    return sum(number_in(cell.split(" ")[0]) is not None for cell in cells) - 2 * sum(
        bool(re.search(r"[;\t|]", cell)) for cell in cells
    )


def _usual_width(lines: _Lines) -> int:
    return max(Counter(len(line) for line in lines if any(line)).most_common(1), default=(0, 0))[0]


def _in_fixed_columns(lines: Sequence[str]) -> list[list[str]]:
    """A title stays whole, and so does a header of several words if its columns stand apart."""
    width = _usual_width([line.split() for line in lines])
    parted = ([line.split(), re.split(r"\s{2,}", line.strip())] for line in lines)
    return [
        next((cells for cells in ways if len(cells) == width), [line.strip()])
        for line, ways in zip(lines, parted, strict=True)
    ]
