"""What calamine does not tell of a workbook: error cells, hidden rows, defined names, the date system.

Each file format has a small scanner for these alone.
"""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import Any, Protocol
from xml.etree import ElementTree

from lifesheet_workbooks.reading.strays import Spread


@dataclass(frozen=True)
class Area:
    """Rows and columns from 0, both ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


@dataclass(frozen=True)
class DefinedName:
    """A name stands for an `area` (or the array that `spills` from it), a `constant`, or neither."""

    name: str
    is_local: bool = False
    area: Area | None = None
    constant: float | str | None = None
    spills: bool = False


@dataclass
class Marks:
    """By row and column from 0: `cells` replace what calamine reads, and `arrays` are by first cell.

    So are their `array_formulas`. `stale` holds the formulas of a file that asks to be recalculated, an
    area for each column. If there is a `squeezed` copy of the file, calamine must read the sheet from that.
    """

    cells: dict[int, dict[int, Any]] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)
    arrays: dict[tuple[int, int], Area] = field(default_factory=dict)
    array_formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    stale: list[Area] = field(default_factory=list)
    spread: Spread = field(default_factory=Spread)
    squeezed: bytes | None = None

    def put(self, row: int, column: int, value: Any) -> None:
        self.cells.setdefault(row, {})[column] = value


class Scanner(Protocol):
    """`data` is the file for calamine to open."""

    data: bytes
    dates_from_1904: bool
    names: list[DefinedName]

    def marks(self, sheet: str) -> Marks: ...


LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
_CORNER = re.compile(r"\$?([A-Za-z]{0,3})\$?([0-9]{0,8})")


def column_position(letters: str) -> int:
    position = 0
    for letter in letters.upper():
        position = position * 26 + ord(letter) - ord("A") + 1
    return position - 1


def parse_area(sheet: str, reference: str) -> Area | None:
    """From "$B$2:$C$9", "B2", "A:B" or "3:9"."""
    first, last = (_CORNER.fullmatch(corner) for corner in (reference.split(":", 1) * 2)[:2])
    if not first or not last or not first[0] or not last[0]:
        return None
    top, bottom = sorted((int(first[2] or 1) - 1, int(last[2]) - 1 if last[2] else LAST_ROW))
    left, right = sorted(
        (column_position(first[1] or "A"), column_position(last[1]) if last[1] else LAST_COLUMN)
    )
    return Area(sheet, top, left, bottom, right) if min(top, left) >= 0 else None


def parse_constant(formula: str) -> float | str | None:
    if re.fullmatch(r'"[^"]*"', formula):
        return formula[1:-1]
    return formula if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?%", formula) else _number(formula)


def _number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"-?[0-9]*\.?[0-9]+([Ee][-+]?[0-9]+)?", text) else None


def relationships(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that a part of an Office package refers to, by its id."""
    folder, name = posixpath.split(part)
    listed = part_path(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    if listed not in archive.namelist():
        return {}
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            part_path(archive, posixpath.join("/", folder, link.attrib["Target"].replace("\\", "/"))),
        )
        for link in ElementTree.fromstring(archive.read(listed))
    }


def part_path(archive: zipfile.ZipFile, path: str) -> str:
    """A part's name in the archive, where case does not count."""
    wanted = posixpath.normpath(path).lstrip("/")
    return next((name for name in archive.namelist() if name.casefold() == wanted.casefold()), wanted)
