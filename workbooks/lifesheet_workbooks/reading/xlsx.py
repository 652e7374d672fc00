"""The scanner of .xlsx and .xlsm files."""

import html
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from xml.etree import ElementTree

from lifesheet.cells.values.cell import UNCALCULATED, CellError
from lifesheet_workbooks.reading.package import verify_parts, with_part
from lifesheet_workbooks.reading.parts import (
    Area,
    DefinedName,
    Marks,
    column_position,
    parse_area,
    parse_constant,
    relationships,
)
from lifesheet_workbooks.reading.sheet_xml import Piece, Survey, pieces

_REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!(),\[\]]+))!([$A-Za-z0-9:]+)")
_SPILL = re.compile(r"(?:_xlfn\.)?ANCHORARRAY\((.+)\)|(.+)#")
_ERROR = re.compile(rb' t="e"')
_HIDDEN = re.compile(rb' hidden="(?:1|true)"')
_FORMULA = re.compile(rb"<f[ >/]")
_NO_VALUE = re.compile(rb"(?:</f>|<f(?: [^>]*)?/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_NOT_ZERO = re.compile(rb"</f>(?!<v>0</v>)")
_ARRAY = re.compile(rb'<f [^>]*\bt="array"[^>]*>([^<]*)')
_FORMULA_CELL = re.compile(rb' r="([A-Z]+)([0-9]+)"[^<>]*>\s*<f[ >/]')
_VALUE = re.compile(rb"<v>([^<]*)</v>")
_LONG_SHEET = 4_000_000


class XlsxScanner:
    def __init__(self, data: bytes, archive: zipfile.ZipFile, part: str) -> None:
        self.data, self._archive = data, archive
        book, links = ElementTree.fromstring(archive.read(part)), relationships(archive, part)
        self._parts = {
            sheet.attrib["name"]: links[link][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id") and link in links
        }
        self.dates_from_1904 = _is_set(book, "workbookPr", "date1904")
        self._awaits_calculation = _is_set(book, "calcPr", "fullCalcOnLoad")
        self._may_be_stale = not _is_lifesheets(archive) and (
            self._awaits_calculation or _is_set(book, "calcPr", "calcCompleted", ("0", "false"))
        )
        verify_parts(archive, (name for name in archive.namelist() if "sharedstrings" in name.casefold()))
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
        return self._marks(sheet, lambda: self._pieces(sheet))

    def opening_marks(self, sheet: str) -> Marks | None:
        """The marks of only the first rows of a long sheet, and a copy of the file with only those."""
        if self._archive.getinfo(self._parts[sheet]).file_size < _LONG_SHEET:
            return None
        start = next(self._pieces(sheet))
        opening = Piece(start.xml + b"</sheetData></worksheet>", 0)
        return self._marks(sheet, lambda: [opening], is_copied=True) if b"</row>" in start.xml else None

    def _marks(self, sheet: str, read: Callable[[], Iterable[Piece]], is_copied: bool = False) -> Marks:
        marks, survey = Marks(), Survey()
        # XlsxWriter and its like store 0 for every formula, and leave the work to the spreadsheet.
        placeholders: list[tuple[int, int]] | None = [] if self._awaits_calculation else None
        for piece in read():
            xml = piece.xml
            self._mark(piece, sheet, marks)
            survey.add(piece)
            if (placeholders is not None or self._may_be_stale) and b"f" in xml and b"</f>" in xml:
                marks.stale += _formula_columns(xml, sheet) if self._may_be_stale else ()
                if placeholders is None or _NOT_ZERO.search(xml):
                    placeholders = None
                else:
                    placeholders += [piece.place(found.start()) for found in _FORMULA.finditer(xml)]
        for row, column in placeholders or ():
            marks.put(row, column, UNCALCULATED)
        if placeholders:
            marks.stale.clear()
        marks.spread = spread = survey.spread()
        if spread.has_strays or is_copied:
            moved = (piece.squeezed(spread) for piece in read())
            marks.squeezed = with_part(self._archive, self._parts[sheet], moved, self._parts.values())
        return marks

    def _mark(self, piece: Piece, sheet: str, marks: Marks) -> None:
        xml = piece.xml
        # Most pieces lack these letters altogether, and one letter is the quickest thing to look for.
        for found in _ERROR.finditer(xml) if b"e" in xml else ():
            if cell := piece.cell(found.start()):
                code = _VALUE.search(cell)
                marks.put(*piece.place(found.start()), CellError(code[1].decode()) if code else UNCALCULATED)
        for found in _HIDDEN.finditer(xml) if b"h" in xml else ():
            if xml.startswith(b"<row", xml.rfind(b"<", 0, found.start())):
                marks.hidden_rows.append(piece.row(found.start()))
        if b"f" in xml and _FORMULA.search(xml):
            for found in _NO_VALUE.finditer(xml):
                # A formula that gave "" has text for its type, and an empty value.
                if not (b' t="str"' in piece.cell(found.start()).partition(b">")[0] and b"<v" in found[0]):
                    marks.put(*piece.place(found.start()), UNCALCULATED)
            for found in _ARRAY.finditer(xml) if b't="array"' in xml else ():
                reference = re.search(rb'\bref="([^"]+)"', found[0].partition(b">")[0])
                if reference and (area := parse_area(sheet, reference[1].decode())):
                    marks.arrays[area.top, area.left] = area
                    marks.array_formulas[area.top, area.left] = f"={html.unescape(found[1].decode())}"
        for style, digits in self._padded.items():
            for found in re.finditer(rb' s="%d"(?: t="n")?><v>([0-9]{1,%d})</v>' % (style, digits - 1), xml):
                marks.put(*piece.place(found.start()), found[1].decode().zfill(digits))

    def _pieces(self, sheet: str) -> Iterator[Piece]:
        with self._archive.open(self._parts[sheet]) as part:
            yield from pieces(part)


def _formula_columns(xml: bytes, sheet: str) -> list[Area]:
    """For each column, the area from its first formula with a stored value to its last."""
    found = _FORMULA_CELL.findall(xml) if len(_NO_VALUE.findall(xml)) < len(_FORMULA.findall(xml)) else []
    first, last = dict(reversed(found)), dict(found)
    places = ((column_position(letters.decode()), letters) for letters in first)
    return [Area(sheet, int(first[key]) - 1, at, int(last[key]) - 1, at) for at, key in places]


def _is_lifesheets(archive: zipfile.ZipFile) -> bool:
    """Lifesheet calculates the values that it stores, though its files too ask to be recalculated."""
    part = "docProps/custom.xml"
    return part in archive.namelist() and b'"Lifesheet format"' in archive.read(part)


def _is_set(book: ElementTree.Element, tag: str, attribute: str, to: tuple[str, ...] = ("1", "true")) -> bool:
    return any(element.get(attribute) in to for element in book.iterfind(f"{{*}}{tag}"))


def _defined_name(element: ElementTree.Element) -> DefinedName:
    formula = (element.text or "").strip().removeprefix("=")
    spill = _SPILL.fullmatch(formula)
    reference = _REFERENCE.fullmatch(spill[1] or spill[2] if spill else formula)
    area = parse_area(reference[2] or reference[1].replace("''", "'"), reference[3]) if reference else None
    return DefinedName(
        element.attrib["name"], "localSheetId" in element.attrib, area, parse_constant(formula), bool(spill)
    )
