"""Opens a pack: its names, its cells, and whatever has been put out of sight."""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet_workbooks.pack.checking.formats import MAIN, cell_formats, conditional_disguises
from lifesheet_workbooks.pack.checking.sheet_reader import SheetReader, item_text
from lifesheet_workbooks.pack.fingerprint import Cells, Content
from lifesheet_workbooks.results.wording import counted

SHOWN = 10
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
# A pack of a million lives with every optional column unpacks to about half of this.
_LARGEST_UNPACKED = 10 * 2**30


@dataclass
class Opened(Content):
    """`oddities` are changes that no cell shows; `warnings` are those that a reader may fairly make.

    A blank above a cell takes memory, so only `spare_blanks` more are allowed for.
    """

    oddities: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    spare_blanks: int = 1_000_000

    def rows(self, name: str) -> list[list[Any]]:
        """The values of a named range, by rows."""
        return [list(row) for row in zip(*self.columns(name), strict=True)]

    def columns(self, name: str) -> list[list[Any]]:
        area = self.area(name)
        if area is None or area.sheet not in self.sheets:
            raise InputError(f"the name {name} is missing.")
        if len(area.rows) * len(area.columns) > self.spare_blanks + 100_000:
            raise InputError(f"the name {name} reaches far beyond the cells of {area.sheet}.")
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
        ArithmeticError,
    ):
        raise InputError(
            f"{path} is not an .xlsx workbook, or is damaged or has a password. Give the pack as it was "
            "exported."
        ) from None


def _read(archive: zipfile.ZipFile, path: Path) -> Opened:
    workbook, opened = ElementTree.fromstring(archive.read("xl/workbook.xml")), Opened()
    for name in workbook.iter(f"{MAIN}definedName"):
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
        item_text(item)
        for part in parts.values()
        if part.endswith("sharedStrings.xml")
        for item in ElementTree.fromstring(archive.read(part))
    ]
    styles = next(
        (
            ElementTree.fromstring(archive.read(part))
            for part in parts.values()
            if part.endswith("styles.xml")
        ),
        Element("none"),
    )
    sheets, formats = list(workbook.iter(f"{MAIN}sheet")), cell_formats(styles)
    for done, sheet in enumerate(sheets):
        report("Reading", done, len(sheets))
        title, reader = sheet.attrib["name"], SheetReader(strings, formats, opened.spare_blanks)
        with archive.open(parts[sheet.attrib[_RELATION]]) as file:
            opened.sheets[title] = reader.read(file)
        opened.spare_blanks = reader.spare_blanks
        opened.oddities += _out_of_sight(title, reader)
        if filtered := reader.filtered_rows():
            opened.warnings.append(f"{title}: a filter hides {counted(len(filtered), 'row')}. Clear it.")
    opened.oddities += [*_oddities(workbook, archive.namelist()), *conditional_disguises(styles)]
    return opened


def listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - SHOWN:,} more" * (len(items) > SHOWN)
    return ", ".join(map(str, items[:SHOWN])) + more


def _out_of_sight(title: str, reader: SheetReader) -> Iterator[str]:
    if reader.strays:
        yield f"{title}: cells have been added far from any other, at {listed(reader.strays)}."
    for noun, hidden in (("row", reader.hidden_rows()), ("column", reader.hidden_columns())):
        if hidden:
            verb = "s {} have" if len(hidden) > 1 else " {} has"
            yield f"{title}: {noun}{verb.format(listed(hidden))} been hidden."
    for code, cells in reader.disguised.items():
        yield f"{title}: the number format {code[:60]} disguises the value in {listed(cells)}."


def _oddities(workbook: Element, parts: list[str]) -> Iterator[str]:
    for sheet in workbook.iter(f"{MAIN}sheet"):
        if sheet.get("state", "visible") != "visible":
            yield f"The sheet {sheet.get('name')} has been hidden."
    if any(each.get("date1904") in ("1", "true") for each in workbook.iter(f"{MAIN}workbookPr")):
        yield "The workbook has been changed to the 1904 date system, which moves every date."
    if any(each.get("fullPrecision") in ("0", "false") for each in workbook.iter(f"{MAIN}calcPr")):
        yield "The workbook has been set to calculate with numbers as they are displayed."
    if any("vbaProject" in part for part in parts):
        yield "Macros have been added."
