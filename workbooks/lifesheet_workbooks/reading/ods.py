"""The scanner of OpenDocument spreadsheets."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.parsers import expat

from lifesheet.cells.limits import MOST_CELLS
from lifesheet.cells.values.cell import UNCALCULATED, CellError
from lifesheet_workbooks.reading.package import with_part
from lifesheet_workbooks.reading.parts import Area, DefinedName, Marks, parse_area, parse_constant
from lifesheet_workbooks.reading.strays import Spread

_SHEET = r"\$?(?:'((?:[^']|'')+)'|([^'.:]*))\."
_ADDRESS = re.compile(rf"{_SHEET}([$A-Z0-9]+)(?::{_SHEET}([$A-Z0-9]+))?")
# A sheet ends in one empty row repeated a million times, which may be hidden.
_MOST_HIDDEN_AT_ONCE = 100_000
_CONTENT = "content.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUE_ATTRIBUTES = frozenset(
    ["table:formula", "calcext:value-type", "office:value", "office:value-type"]
    + [f"office:{kind}-value" for kind in ("string", "date", "time", "boolean")]
)
_MOST_MARKED_AT_ONCE, _LONGEST_TEXT = 2_000_000, 32_767


class OdsScanner:
    """Every sheet is in one XML part, and calamine lays them all out as it opens the file.

    So strays are cut out of that part, and read here. calamine too relies on the usual prefixes.
    """

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        content = _Content(archive, {})
        spreads = {name: marks.spread for name, marks in content.sheets.items()}
        if any(spread.has_strays for spread in spreads.values()):
            content = _Content(archive, spreads)
            data = with_part(archive, _CONTENT, _without(archive.read(_CONTENT), content.cuts))
        self.data, self.sheets = data, content.sheets
        self.dates_from_1904, self.names = content.dates_from_1904, content.names

    def marks(self, sheet: str) -> Marks:
        return self.sheets[sheet]


def _without(xml: bytes, cuts: list[tuple[int, int]]) -> Iterator[bytes]:
    kept = 0
    for start, end in cuts:
        yield xml[kept:start]
        kept = end
    yield xml[kept:]


class _Content:
    """One pass through the XML. Given the sheets' `spreads`, it finds the bytes that hold strays."""

    def __init__(self, archive: zipfile.ZipFile, spreads: dict[str, Spread]) -> None:
        self.dates_from_1904 = False
        self.names: list[DefinedName] = []
        self.sheets: dict[str, Marks] = {}
        self.cuts: list[tuple[int, int]] = []
        self._spreads, self._spread, self._sheet = spreads, Spread(), ""
        self._marks: Marks | None = None
        self._rows = self._columns = range(0)
        self._down: Counter[range] = Counter()
        self._across: Counter[range] = Counter()
        self._cut: int | None = None
        self._cell: dict[str, str] | None = None
        self._text: list[str] | None = None
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        with archive.open(_CONTENT) as content:
            self._parser.ParseFile(content)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._columns = _following(self._columns, attributes.get("table:number-columns-repeated"))
            if self._marks and not _VALUE_ATTRIBUTES.isdisjoint(attributes):
                self._value(attributes, self._marks)
        elif tag == "text:p":
            if self._cell is not None:
                # A comment's paragraphs come before the cell's own.
                self._text = []
                self._parser.CharacterDataHandler = self._text.append
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
            is_hidden = attributes.get("table:visibility", "visible") != "visible"
            if self._marks and is_hidden and len(self._rows) < _MOST_HIDDEN_AT_ONCE:
                self._marks.hidden_rows += self._rows
        elif tag == "table:table":
            self._sheet = attributes.get("table:name", "")
            self._marks = self.sheets[self._sheet] = Marks()
            self._spread = self._spreads.get(self._sheet, Spread())
            self._rows, self._down, self._across = range(0), Counter(), Counter()
        elif tag == "text:s" and int(attributes.get("text:c", 1)) > _LONGEST_TEXT:
            raise ValueError("more spaces than a cell holds")
        elif tag == "table:null-date":
            self.dates_from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag in ("table:named-range", "table:named-expression"):
            self.names.append(_defined_name(attributes, self._marks is not None))

    def _value(self, attributes: dict[str, str], marks: Marks) -> None:
        rows, columns = self._rows, self._columns
        self._down[rows] += len(rows) * len(columns)
        self._across[columns] += len(rows) * len(columns)
        if self._cut is None and self._spread.is_stray(rows.start, columns.start):
            self._cut = self._parser.CurrentByteIndex
        is_plain = attributes.keys().isdisjoint(("office:value", "table:formula")) and not _is_error(
            attributes
        )
        if self._cut is not None or not is_plain:
            self._cell, self._text = attributes, None
        if height := int(attributes.get("table:number-matrix-rows-spanned", 0)):
            width, place = (
                int(attributes.get("table:number-matrix-columns-spanned", 1)),
                (rows[0], columns[0]),
            )
            marks.arrays[place] = Area(self._sheet, *place, place[0] + height - 1, place[1] + width - 1)
            marks.array_formulas[place] = attributes.get("table:formula", "").removeprefix("of:")

    def _end(self, tag: str) -> None:
        if self._cell is not None and tag in _CELLS:
            self._parser.CharacterDataHandler = None
            value = _replacement(self._cell, self._text)
            if value is None and self._cut is not None:
                value = _stored(self._cell, self._text)
            self._cell = None
            if value is not None and self._marks:
                if len(self._rows) * len(self._columns) > _MOST_MARKED_AT_ONCE:
                    raise ValueError("one error repeated without end")
                for row in self._rows:
                    for column in self._columns:
                        self._marks.put(row, column, value)
        elif self._cut is not None and tag == "table:table-row":
            self.cuts.append((self._cut, self._parser.CurrentByteIndex))
            self._cut = None
        elif self._marks and tag == "table:table":
            self._marks.spread, self._marks = Spread.of(self._down, self._across), None


def _following(before: range, repeats: str | None) -> range:
    if repeats is None:
        return range(before.stop, before.stop + 1)
    if not 0 < int(repeats) <= MOST_CELLS:
        raise ValueError("an impossible number of repeats")
    return range(before.stop, before.stop + int(repeats))


def _stored(cell: dict[str, str], pieces: list[str] | None) -> Any:
    if "office:value" in cell:
        return float(cell["office:value"])
    if "office:date-value" in cell:
        return datetime.fromisoformat(cell["office:date-value"])
    return "".join(pieces or ()) or None


def _is_error(cell: dict[str, str]) -> bool:
    return cell.get("calcext:value-type") == "error"


def _replacement(cell: dict[str, str], pieces: list[str] | None) -> Any:
    """What to read in place of calamine's value, if anything."""
    text = "".join(pieces or ())
    if _is_error(cell):
        return CellError(text or "#VALUE!")
    # A formula that gave "" has no type either, but it has an empty paragraph.
    if "office:value-type" not in cell and pieces is None:
        return UNCALCULATED
    if text.startswith("0") and text.isdigit() and text.lstrip("0") == cell.get("office:value"):
        return text
    return None


def _defined_name(attributes: dict[str, str], is_local: bool) -> DefinedName:
    name = attributes["table:name"]
    if address := _ADDRESS.fullmatch(attributes.get("table:cell-range-address", "")):
        quoted, bare, first, other_quoted, other_bare, last = address.groups()
        if (other_quoted or other_bare) in (None, "", quoted or bare):
            sheet = quoted.replace("''", "'") if quoted else bare
            return DefinedName(name, is_local, parse_area(sheet, f"{first}:{last or first}"))
    return DefinedName(name, is_local, constant=parse_constant(attributes.get("table:expression", "")))
