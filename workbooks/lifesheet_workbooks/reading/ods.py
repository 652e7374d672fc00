"""The scanner of OpenDocument spreadsheets."""

import re
import zipfile
from typing import Any
from xml.parsers import expat

from lifesheet.cells.values.cell import UNCALCULATED, CellError
from lifesheet_workbooks.reading.parts import DefinedName, Marks, parse_area, parse_constant

_SHEET = r"\$?(?:'((?:[^']|'')+)'|([^'.:]*))\."
_ADDRESS = re.compile(rf"{_SHEET}([$A-Z0-9]+)(?::{_SHEET}([$A-Z0-9]+))?")
# A sheet ends in one empty row repeated a million times, which may be hidden.
_MOST_HIDDEN_AT_ONCE = 100_000


class OdsScanner:
    """Every sheet is in one XML part, which is parsed once. calamine too relies on the usual prefixes."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.dates_from_1904 = False
        self.names: list[DefinedName] = []
        self.sheets: dict[str, Marks] = {}
        self._marks: Marks | None = None
        self._rows = self._columns = range(0)
        self._width = 0
        self._cell: dict[str, str] | None = None
        self._text: list[str] | None = None
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        with archive.open("content.xml") as content:
            self._parser.ParseFile(content)

    def marks(self, sheet: str) -> Marks:
        return self.sheets[sheet]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            first = self._columns.stop
            self._columns = range(first, first + int(attributes.get("table:number-columns-repeated", 1)))
            if self._marks and "office:value-type" in attributes:
                self._width = max(self._width, self._columns.stop)
                self._marks.extent = self._rows.stop * self._width
            if "office:value" in attributes or "table:formula" in attributes or _is_error(attributes):
                self._cell, self._text = attributes, None
        elif tag == "text:p":
            if self._cell is not None:
                # A comment's paragraphs come before the cell's own.
                self._text = []
                self._parser.CharacterDataHandler = self._text.append
        elif tag == "table:table-row":
            first = self._rows.stop
            self._rows = range(first, first + int(attributes.get("table:number-rows-repeated", 1)))
            self._columns = range(0)
            is_hidden = attributes.get("table:visibility", "visible") != "visible"
            if self._marks and is_hidden and len(self._rows) < _MOST_HIDDEN_AT_ONCE:
                self._marks.hidden_rows += self._rows
        elif tag == "table:table":
            self._marks = self.sheets[attributes.get("table:name", "")] = Marks()
            self._rows, self._width = range(0), 0
        elif tag == "table:null-date":
            self.dates_from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag in ("table:named-range", "table:named-expression"):
            self.names.append(_defined_name(attributes, self._marks is not None))

    def _end(self, tag: str) -> None:
        if tag == "table:table":
            self._marks = None
        elif self._cell is not None and tag.endswith("table-cell"):
            self._parser.CharacterDataHandler = None
            value, self._cell = _replacement(self._cell, self._text), None
            if value is not None and self._marks:
                for row in self._rows:
                    for column in self._columns:
                        self._marks.put(row, column, value)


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
