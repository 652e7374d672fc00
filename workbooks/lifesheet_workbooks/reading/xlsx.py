"""The scanner of .xlsx and .xlsm files.

A sheet's XML is searched, not parsed: parsing it in Python would take longer than the rest of a run.
"""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from lifesheet.cells.values.cell import UNCALCULATED, CellError
from lifesheet_workbooks.reading.parts import (
    Area,
    DefinedName,
    Marks,
    column_position,
    parse_area,
    parse_constant,
    relationships,
)

_REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!(),\[\]]+))!([$A-Za-z0-9:]+)")
_SPILL = re.compile(r"(?:_xlfn\.)?ANCHORARRAY\((.+)\)|(.+)#")
_PREFIX = re.compile(rb"<(\w+:)sheetData\b")
_ERROR = re.compile(rb' t="e"')
_HIDDEN = re.compile(rb' hidden="(?:1|true)"')
_FORMULA = re.compile(rb"<f[ >/]")
_NO_VALUE = re.compile(rb"(?:</f>|<f(?: [^>]*)?/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_NOT_ZERO = re.compile(rb"</f>(?!<v>0</v>)")
_ARRAY = re.compile(rb'<f [^>]*\bt="array"[^>]*>')
_ADDRESS = re.compile(rb'\br="([A-Z]*)([0-9]+)"')
_VALUE = re.compile(rb"<v>([^<]*)</v>")
# A sheet can hold too many cells only if it has values past its first hundred columns.
_FAR_RIGHT = re.compile(rb' r="([A-Z]{3}|[D-Z][A-Z])[0-9]+"[^>]*(?<!/)>(?!</c>)')
_OPENING = re.compile(rb"<(row|c)(?: [^>]*)?/?>")


class XlsxScanner:
    def __init__(self, archive: zipfile.ZipFile, part: str) -> None:
        self._archive = archive
        book, links = ElementTree.fromstring(archive.read(part)), relationships(archive, part)
        self._parts = {
            sheet.attrib["name"]: links[link][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id") and link in links
        }
        self.dates_from_1904 = _is_set(book, "workbookPr", "date1904")
        self._awaits_calculation = _is_set(book, "calcPr", "fullCalcOnLoad")
        self._padded = self._zero_padded_styles([path for kind, path in links.values() if kind == "styles"])
        self.names = [*map(_defined_name, book.iterfind("{*}definedNames/{*}definedName")), *self._tables()]

    def _tables(self) -> Iterator[DefinedName]:
        """Excel's tables, with their headers and without their totals."""
        for sheet, part in self._parts.items():
            for kind, path in relationships(self._archive, part).values():
                if kind == "table":
                    table = ElementTree.fromstring(self._archive.read(path)).attrib
                    if area := parse_area(sheet, table["ref"]):
                        bottom = area.bottom - int(table.get("totalsRowCount", 0))
                        yield DefinedName(
                            table["displayName"], area=Area(sheet, area.top, area.left, bottom, area.right)
                        )

    def _zero_padded_styles(self, parts: list[str]) -> dict[int, int]:
        """The digits shown by each style such as 00000, which keeps an ID's leading zeros."""
        if not parts or parts[0] not in self._archive.namelist():
            return {}
        styles = ElementTree.fromstring(self._archive.read(parts[0]))
        codes = {form.get("numFmtId"): form.get("formatCode", "") for form in styles.iterfind("{*}numFmts/*")}
        used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
        return {style: len(code) for style, code in enumerate(used) if re.fullmatch("00+", code)}

    def marks(self, sheet: str) -> Marks:
        marks, last_row, height = Marks(), 0, 0
        far_right: set[bytes] = set()
        # XlsxWriter and its like store 0 for every formula, and leave the work to the spreadsheet.
        placeholders: list[tuple[int, int]] | None = [] if self._awaits_calculation else None
        for xml in self._pieces(sheet):
            piece = _Piece(xml, last_row)
            last_row = piece.last_row()
            self._mark(piece, sheet, marks)
            if placeholders is not None and b"</f>" in xml:
                if _NOT_ZERO.search(xml):
                    placeholders = None
                else:
                    placeholders += [piece.place(found.start()) for found in _FORMULA.finditer(xml)]
            if (last_cell := xml.rfind(b"</c>")) >= 0:
                height = piece.row(last_cell) + 1
            far_right.update(_FAR_RIGHT.findall(xml))
        for row, column in placeholders or ():
            marks.put(row, column, UNCALCULATED)
        marks.extent = height * max((column_position(at.decode()) + 1 for at in far_right), default=0)
        return marks

    def _mark(self, piece: "_Piece", sheet: str, marks: Marks) -> None:
        xml = piece.xml
        for found in _ERROR.finditer(xml):
            if cell := piece.cell(found.start()):
                code = _VALUE.search(cell)
                marks.put(*piece.place(found.start()), CellError(code[1].decode()) if code else UNCALCULATED)
        for found in _HIDDEN.finditer(xml):
            if xml.startswith(b"<row", xml.rfind(b"<", 0, found.start())):
                marks.hidden_rows.append(piece.row(found.start()))
        if b"</f>" in xml or b"<f " in xml:
            for found in _NO_VALUE.finditer(xml):
                # A formula that gave "" has text for its type, and an empty value.
                if not (b' t="str"' in piece.cell(found.start()).partition(b">")[0] and b"<v" in found[0]):
                    marks.put(*piece.place(found.start()), UNCALCULATED)
            for found in _ARRAY.finditer(xml) if b't="array"' in xml else ():
                reference = re.search(rb'\bref="([^"]+)"', found[0])
                if reference and (area := parse_area(sheet, reference[1].decode())):
                    marks.arrays[area.top, area.left] = area
        for style, digits in self._padded.items():
            for found in re.finditer(rb' s="%d"(?: t="n")?><v>([0-9]{1,%d})</v>' % (style, digits - 1), xml):
                marks.put(*piece.place(found.start()), found[1].decode().zfill(digits))

    def _pieces(self, sheet: str) -> Iterator[bytes]:
        """The sheet's XML in pieces of whole rows, with plain tags and double quotes."""
        with self._archive.open(self._parts[sheet]) as part:
            rest = part.read(1 << 20)
            prefix = _PREFIX.search(rest)
            single_quotes = re.search(rb"<(?:\w+:)?(?:c|row) \w+='", rest)
            end_of_row = b"</%srow>" % (prefix[1] if prefix else b"")
            while rest:
                more = part.read(1 << 20)
                head, end, tail = rest.rpartition(end_of_row) if more else (rest, b"", b"")
                xml, rest = head + end, tail + more
                if prefix:
                    xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
                if xml:
                    yield xml.replace(b"'", b'"') if single_quotes else xml


class _Piece:
    """Whole rows of a sheet's XML. Rows and cells need not state their addresses: they then count on."""

    def __init__(self, xml: bytes, rows_before: int) -> None:
        self.xml, self._rows_before = xml, rows_before

    def _cell_start(self, at: int) -> int:
        start = self.xml.rfind(b"<c ", 0, at + 1)
        return max(start, self.xml.rfind(b"<c>", max(start, 0), at + 1))

    def cell(self, at: int) -> bytes:
        """The cell around a position, or nothing if the position is in no cell's tags."""
        start = self._cell_start(at)
        in_text = self.xml.rfind(b">", 0, at) > self.xml.rfind(b"<", 0, at + 1)
        if start < 0 or in_text or self.xml[self.xml.find(b">", start) - 1] == ord("/"):
            return b""
        end = self.xml.find(b"</c>", start)
        return self.xml[start:end] if end >= at else b""

    def place(self, at: int) -> tuple[int, int]:
        start = self._cell_start(at)
        if address := _ADDRESS.search(self.xml, start, self.xml.find(b">", start)):
            return int(address[2]) - 1, column_position(address[1].decode())
        column = -1
        for tag in _OPENING.finditer(
            self.xml, self.xml.rfind(b"<row", 0, start), self.xml.find(b">", start) + 1
        ):
            if tag[1] == b"c":
                address = _ADDRESS.search(tag[0])
                column = column_position(address[1].decode()) if address else column + 1
        return self.row(at), column

    def row(self, at: int) -> int:
        """The row, from 0, around a position."""
        unnumbered = 0
        while (at := self.xml.rfind(b"<row", 0, at + 3)) >= 0:
            if self.xml.startswith(b"<rowBreaks", at):
                continue
            if address := _ADDRESS.search(self.xml, at, self.xml.find(b">", at)):
                return int(address[2]) - 1 + unnumbered
            unnumbered += 1
        return self._rows_before + unnumbered - 1

    def last_row(self) -> int:
        return self.row(len(self.xml)) + 1


def _is_set(book: ElementTree.Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in ("1", "true") for element in book.iterfind(f"{{*}}{tag}"))


def _defined_name(element: ElementTree.Element) -> DefinedName:
    formula = (element.text or "").strip().removeprefix("=")
    spill = _SPILL.fullmatch(formula)
    reference = _REFERENCE.fullmatch(spill[1] or spill[2] if spill else formula)
    area = parse_area(reference[2] or reference[1].replace("''", "'"), reference[3]) if reference else None
    return DefinedName(
        element.attrib["name"], "localSheetId" in element.attrib, area, parse_constant(formula), bool(spill)
    )
