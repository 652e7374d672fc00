"""Reads every cell of a pack, with its formula and its stored result, in one pass over each sheet.

openpyxl gives only the one or the other, and so would read a large pack twice.
"""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from xlsxwriter.utility import xl_cell_to_rowcol

from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet_workbooks.pack.fingerprint import Cells, Content, formula_token, number_token, text_token
from lifesheet_workbooks.writing.book import SHEET_ROWS

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_ROW, _FORMULA, _VALUE, _INLINE, _TEXT = (_MAIN + tag for tag in ("row", "f", "v", "is", "t"))
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
# A pack of a million lives with every optional column unpacks to about half of this.
_LARGEST_UNPACKED = 10 * 2**30


@dataclass
class Opened(Content):
    """`oddities` are changes that no cell shows."""

    oddities: list[str] = field(default_factory=list)

    def rows(self, name: str) -> list[list[Any]]:
        """The values of a named range, by rows."""
        return [list(row) for row in zip(*self.columns(name), strict=True)]

    def columns(self, name: str) -> list[list[Any]]:
        area = self.area(name)
        if area is None or area.sheet not in self.sheets:
            raise InputError(f"the name {name} is missing.")
        sheet = self.sheets[area.sheet]
        found = [
            sheet.get(column, Cells()).values[area.rows.start : area.rows.stop] for column in area.columns
        ]
        return [values + [None] * (len(area.rows) - len(values)) for values in found]

    def column(self, name: str) -> list[Any]:
        return self.columns(name)[0]

    def value(self, name: str) -> Any:
        return self.column(name)[0]

    def has(self, name: str) -> bool:
        return name.lower() in self.names


def open_pack(path: Path) -> Opened:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > _LARGEST_UNPACKED:
                raise InputError(f"{path} unpacks to more than any auditor pack does. Check that it is one.")
            return _read(archive, path)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Close it if it is open.") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        LookupError,
        ValueError,
        EOFError,
        RuntimeError,
    ):
        raise InputError(
            f"{path} is not an .xlsx workbook, or is damaged or has a password. Give the pack as it was "
            "exported."
        ) from None


def _read(archive: zipfile.ZipFile, path: Path) -> Opened:
    workbook, opened = ElementTree.fromstring(archive.read("xl/workbook.xml")), Opened()
    for name in workbook.iter(f"{_MAIN}definedName"):
        # Print areas and filters are names too, and Excel adds some for its own use.
        if not name.attrib["name"].startswith("_xl"):
            scope = " (of one sheet)" * ("localSheetId" in name.attrib)
            opened.names[name.attrib["name"].lower() + scope] = name.text or ""
    if not opened.has("Pack_format") and not opened.has("Pack_fingerprint"):
        raise InputError(f"{path} is not an auditor pack. Give a file that `lifesheet export` wrote.")
    parts = {
        each.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", each.attrib["Target"]))[1:]
        for each in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    strings = [
        _text(item)
        for part in parts.values()
        if part.endswith("sharedStrings.xml")
        for item in ElementTree.fromstring(archive.read(part))
    ]
    sheets = list(workbook.iter(f"{_MAIN}sheet"))
    for done, sheet in enumerate(sheets):
        report("Reading", done, len(sheets))
        with archive.open(parts[sheet.attrib[_RELATION]]) as file:
            opened.sheets[sheet.attrib["name"]] = _SheetReader(strings).read(file)
    opened.oddities += _oddities(workbook, archive.namelist())
    return opened


def _oddities(workbook: Element, parts: list[str]) -> Iterator[str]:
    for sheet in workbook.iter(f"{_MAIN}sheet"):
        if sheet.get("state", "visible") != "visible":
            yield f"The sheet {sheet.get('name')} has been hidden."
    if any(each.get("date1904") in ("1", "true") for each in workbook.iter(f"{_MAIN}workbookPr")):
        yield "The workbook has been changed to the 1904 date system, which moves every date."
    if any(each.get("fullPrecision") in ("0", "false") for each in workbook.iter(f"{_MAIN}calcPr")):
        yield "The workbook has been set to calculate with numbers as they are displayed."
    if any("vbaProject" in part for part in parts):
        yield "Macros have been added."


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _text(item: Element) -> str:
    """Plain or rich text, without any phonetic reading."""
    plain = item.findtext(_TEXT)
    if plain is None:
        plain = "".join(run.findtext(_TEXT, "") for run in item.iter(f"{_MAIN}r"))
    return _unescaped(plain)


class _SheetReader:
    def __init__(self, strings: list[str]) -> None:
        self.strings = strings
        self.columns: dict[str, tuple[int, Cells]] = {}
        self.shared: dict[str, str] = {}
        self.patterns: dict[int, tuple[list[str], str]] = {}

    def read(self, file: IO[bytes]) -> dict[int, Cells]:
        for _, element in ElementTree.iterparse(file):
            if element.tag == _ROW:
                self._row(element)
                element.clear()
        return dict(self.columns.values())

    def _row(self, element: Element) -> None:
        digits = element.attrib["r"]
        row = int(digits) - 1
        if not 0 <= row < SHEET_ROWS:
            raise ValueError(digits)
        for cell in element:
            if not len(cell):
                continue
            letters = cell.attrib["r"].removesuffix(digits)
            if letters not in self.columns:
                self.columns[letters] = (xl_cell_to_rowcol(f"{letters}1")[1], Cells())
            number, cells = self.columns[letters]
            value, formula = self._value(cell), cell.find(_FORMULA)
            if formula is not None:
                token = self._formula(formula, row, number, digits)
            elif isinstance(value, float):
                token = number_token(value)
            else:
                token = text_token(value or "")
            if len(cells.tokens) == row:
                cells.tokens.append(token)
                cells.values.append(value)
            else:
                cells.put(row, [token], [value])

    def _value(self, cell: Element) -> float | str | None:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            inline = cell.find(_INLINE)
            return None if inline is None else _text(inline)
        if not text:
            return None
        if kind == "n":
            return float(text)
        if kind == "s":
            return self.strings[int(text)]
        return f"{text == '1'}".upper() if kind == "b" else _unescaped(text)

    def _formula(self, formula: Element, row: int, column: int, digits: str) -> str:
        text, kind = formula.text or "", formula.get("t", "normal")
        if kind == "shared" and not text:
            return self.shared.get(formula.attrib["si"], "=")
        pieces, token = self.patterns.get(column, ([], ""))
        # Down a column, a formula is nearly always the one above with its own row's number.
        if not pieces or digits.join(pieces) != text:
            token, pieces = formula_token(text, row, column), re.split(rf"(?<=[A-Z]){digits}\b", text)
            fits = formula_token(str(row + 2).join(pieces), row + 1, column) == token
            self.patterns[column] = (pieces if fits else [], token)
        if kind == "shared":
            self.shared[formula.attrib["si"]] = token
        return token if kind in ("normal", "shared") else f"{token} as {kind}"
