"""The scanners of .xls and .xlsb files, whose records are described in [MS-XLS] and [MS-XLSB]."""

import struct
import zipfile
from collections.abc import Iterator, Sequence

from python_calamine import PasswordError

from lifesheet.cells.values.cell import CellError
from lifesheet_workbooks.reading.parts import Area, DefinedName, Marks, relationships

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The tokens of a formula. A reference has three classes, which differ in the upper bits.
_INTEGER, _REAL, _CELL_3D, _AREA_3D = 0x1E, 0x1F, (0x3A, 0x5A, 0x7A), (0x3B, 0x5B, 0x7B)


def _error(code: int) -> CellError:
    return CellError(_ERRORS.get(code, "#VALUE!"))


def _defined_name(
    name: str, is_local: bool, formula: bytes, sheets: Sequence[str | None], row: str
) -> DefinedName:
    """`sheets` is what a reference's first number indexes; `row` the `struct` code of a row number."""
    token, operand = formula[0] if formula else 0, formula[1:]
    for tokens, layout in ((_CELL_3D, f"<H{row}H"), (_AREA_3D, f"<H2{row}2H")):
        if token in tokens and len(operand) == struct.calcsize(layout):
            index, *corners = struct.unpack(layout, operand)
            rows, columns = corners[: len(corners) // 2], [at & 0x3FFF for at in corners[len(corners) // 2 :]]
            if index < len(sheets) and (sheet := sheets[index]):
                return DefinedName(name, is_local, Area(sheet, rows[0], columns[0], rows[-1], columns[-1]))
    for wanted, layout in ((_INTEGER, "<H"), (_REAL, "<d")):
        if token == wanted and len(operand) == struct.calcsize(layout):
            return DefinedName(name, is_local, constant=float(struct.unpack(layout, operand)[0]))
    return DefinedName(name, is_local)


def _referred_sheets(
    entries: Sequence[tuple[int, ...]], is_own: Sequence[bool], sheets: Sequence[str]
) -> list[str | None]:
    """None for a deleted sheet, a run of sheets, or one in another workbook."""
    return [
        sheets[first]
        if first == last and 0 <= first < len(sheets) and is_own[book : book + 1] == [True]
        else None
        for book, first, last in entries
    ]


class XlsScanner:
    _FORMULA, _END, _EXTERN_SHEET, _NAME, _DATE_1904, _SHEET = 0x06, 0x0A, 0x17, 0x18, 0x22, 0x85
    _PASSWORD, _SUP_BOOK, _BOOL_ERROR, _ROW, _BEGIN = 0x2F, 0x1AE, 0x205, 0x208, 0x809

    def __init__(self, stream: bytes) -> None:
        self._stream = stream
        self._starts: dict[str, int] = {}
        self.dates_from_1904 = False
        names, is_own, entries = [], [], []
        for kind, data in self._records(0):
            if kind == self._PASSWORD:
                raise PasswordError
            if kind == self._DATE_1904:
                self.dates_from_1904 = bool(data[0])
            elif kind == self._SHEET:
                self._starts[self._text(data[7:], data[6])[0]] = int.from_bytes(data[:4], "little")
            elif kind == self._SUP_BOOK:
                is_own.append(data[2:] == b"\x01\x04")
            elif kind == self._EXTERN_SHEET:
                entries = list(struct.iter_unpack("<Hhh", data[2 : 2 + (len(data) - 2) // 6 * 6]))
            elif kind == self._NAME:
                letters, size, scope = struct.unpack_from("<3xBH2xH", data)
                name, rest = self._text(data[14:], letters)
                names.append((name, bool(scope), rest[:size]))
        sheets = _referred_sheets(entries, is_own, list(self._starts))
        self.names = [_defined_name(*name, sheets, "H") for name in names]

    @staticmethod
    def _text(data: bytes, letters: int) -> tuple[str, bytes]:
        width = 2 if data[0] & 1 else 1
        end = 1 + width * letters
        return data[1:end].decode("utf-16-le" if width == 2 else "latin-1"), data[end:]

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """The records of the part that starts here, without those of the charts within it."""
        depth = 0
        while True:
            kind, size = struct.unpack_from("<HH", self._stream, at)
            at += 4 + size
            depth += (kind == self._BEGIN) - (kind == self._END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, self._stream[at - size : at]

    def marks(self, sheet: str) -> Marks:
        marks = Marks()
        for kind, data in self._records(self._starts[sheet]):
            if kind == self._BOOL_ERROR and data[7]:
                row, column = struct.unpack_from("<HH", data)
                marks.put(row, column, _error(data[6]))
            elif kind == self._FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                row, column = struct.unpack_from("<HH", data)
                marks.put(row, column, _error(data[8]))
            elif kind == self._ROW and data[12] & 0x20:
                marks.hidden_rows.append(int.from_bytes(data[:2], "little"))
        return marks


class XlsbScanner:
    _ROW, _CELL_ERROR, _FORMULA_ERROR, _NAME, _PROPERTIES, _SHEET = 0, 3, 11, 39, 153, 156
    _SUP_SELF, _SUP_OTHERS, _EXTERN_SHEET = 357, (355, 358, 667), 362

    def __init__(self, archive: zipfile.ZipFile, part: str) -> None:
        self._archive = archive
        self._parts: dict[str, str] = {}
        self.dates_from_1904 = False
        links, names, is_own, entries = relationships(archive, part), [], [], []
        for kind, data in self._records(part):
            if kind == self._PROPERTIES:
                self.dates_from_1904 = bool(data and data[0] & 1)
            elif kind == self._SHEET:
                link, rest = self._text(data[8:])
                self._parts[self._text(rest)[0]] = links[link][1] if link in links else ""
            elif kind == self._SUP_SELF or kind in self._SUP_OTHERS:
                is_own.append(kind == self._SUP_SELF)
            elif kind == self._EXTERN_SHEET:
                entries = list(struct.iter_unpack("<Iii", data[4:]))
            elif kind == self._NAME:
                name, rest = self._text(data[9:])
                names.append(
                    (name, data[5:9] != b"\xff" * 4, rest[4 : 4 + int.from_bytes(rest[:4], "little")])
                )
        sheets = _referred_sheets(entries, is_own, list(self._parts))
        self.names = [_defined_name(*name, sheets, "I") for name in names]

    @staticmethod
    def _text(data: bytes) -> tuple[str, bytes]:
        end = 4 if data[:4] == b"\xff" * 4 else 4 + 2 * int.from_bytes(data[:4], "little")
        return data[4:end].decode("utf-16-le"), data[end:]

    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        """A record's kind and size are each written seven bits to the byte."""
        stream, at = self._archive.read(part), 0

        def number() -> int:
            nonlocal at
            value = shift = 0
            while stream[at] > 127 and shift < 21:
                value, shift, at = value | (stream[at] & 127) << shift, shift + 7, at + 1
            at += 1
            return value | stream[at - 1] << shift

        while at < len(stream):
            kind, size = stream[at], stream[at + 1]
            if kind > 127 or size > 127:
                kind, size = number(), number()
            else:
                at += 2
            at += size
            yield kind, stream[at - size : at]

    def marks(self, sheet: str) -> Marks:
        marks, row, rows, columns = Marks(), 0, set(), set()
        for kind, data in self._records(self._parts[sheet]):
            if kind == self._ROW:
                row = int.from_bytes(data[:4], "little")
                if data[11] & 0x10:
                    marks.hidden_rows.append(row)
            elif 1 < kind <= self._FORMULA_ERROR:
                column = data[0] | data[1] << 8
                rows.add(row)
                columns.add(column)
                if kind in (self._CELL_ERROR, self._FORMULA_ERROR):
                    marks.put(row, column, _error(data[8]))
        if rows:
            marks.extent = (max(rows) - min(rows) + 1) * (max(columns) - min(columns) + 1)
        return marks
