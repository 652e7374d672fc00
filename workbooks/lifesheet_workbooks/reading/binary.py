"""The scanners of .xls and .xlsb files, whose records are described in [MS-XLS] and [MS-XLSB]."""

import struct
import zipfile
from array import array
from collections.abc import Iterator, Sequence

from python_calamine import PasswordError

from lifesheet.cells.values.cell import CellError
from lifesheet_workbooks.reading.package import verify_parts, with_part
from lifesheet_workbooks.reading.parts import LAST_COLUMN, LAST_ROW, Area, DefinedName, Marks, relationships
from lifesheet_workbooks.reading.source import TooOld
from lifesheet_workbooks.reading.strays import Spread, tally

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The tokens of a formula. A reference has three classes, which differ in the upper bits.
_INTEGER, _REAL, _CELL_3D, _AREA_3D = 0x1E, 0x1F, (0x3A, 0x5A, 0x7A), (0x3B, 0x5B, 0x7B)


def _error(code: int) -> CellError:
    return CellError(_ERRORS.get(code, "#VALUE!"))


def _require_room(count: int, size: int) -> None:
    """calamine reserves memory for as many entries as a file claims, and aborts the process if it cannot."""
    if count > size:
        raise ValueError("more entries than bytes")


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
    _DIMENSIONS, _NUMBERS, _STRINGS = 0x200, 0xBD, 0xFC
    # Each starts with its row and column. _NUMBERS is a run of cells, and ends with its last column.
    _VALUES = frozenset({_FORMULA, _BOOL_ERROR, _NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x27E})

    def __init__(self, data: bytes) -> None:
        """calamine lays out every sheet of this format as it opens the file, so all are scanned now."""
        from pyopenvba.cfb import CFB

        container = CFB.from_bytes(data)
        streams = {name.casefold() for name in container.list_streams()}
        if "book" in streams and "workbook" not in streams:
            raise TooOld
        self._stream = bytearray(container.get_stream("Workbook"))
        if self._stream[:6] == b"\x09\x08\x08\x00\x00\x05":
            raise TooOld
        self._starts: dict[str, int] = {}
        self.dates_from_1904 = False
        names, is_own, entries = [], [], []
        for kind, data, _ in self._records(0):
            if kind == self._PASSWORD:
                raise PasswordError
            if kind == self._DATE_1904:
                self.dates_from_1904 = bool(data[0])
            elif kind == self._SHEET:
                self._starts[self._text(data[7:], data[6])[0]] = int.from_bytes(data[:4], "little")
            elif kind == self._STRINGS:
                _require_room(int.from_bytes(data[4:8], "little"), len(self._stream))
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
        self._sheets = {sheet: self._scan(start) for sheet, start in self._starts.items()}
        container.write_stream("Workbook", bytes(self._stream))
        self.data: bytes = container.to_bytes()

    @staticmethod
    def _text(data: bytes, letters: int) -> tuple[str, bytes]:
        width = 2 if data[0] & 1 else 1
        end = 1 + width * letters
        return data[1:end].decode("utf-16-le" if width == 2 else "latin-1"), data[end:]

    def _records(self, at: int) -> Iterator[tuple[int, bytes, int]]:
        """Each record of the part that starts here, but not of the charts within it, and where it lies."""
        depth = 0
        while True:
            kind, size = struct.unpack_from("<HH", self._stream, at)
            at += 4 + size
            depth += (kind == self._BEGIN) - (kind == self._END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, bytes(self._stream[at - size : at]), at - size

    def marks(self, sheet: str) -> Marks:
        return self._sheets[sheet]

    def _scan(self, start: int) -> Marks:
        marks, rows, columns = Marks(), array("I"), array("I")
        for kind, data, at in self._records(start):
            if kind in self._VALUES:
                row, column = struct.unpack_from("<HH", data)
                count = len(data) // 6 - 1 if kind == self._NUMBERS else 1
                rows.extend([row] * count)
                columns.extend(range(column, column + count))
            elif kind == self._DIMENSIONS:
                # calamine would reserve memory for the whole rectangle that it claims.
                self._stream[at : at + len(data)] = bytes(len(data))
            if kind == self._BOOL_ERROR and data[7]:
                marks.put(row, column, _error(data[6]))
            elif kind == self._FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                marks.put(row, column, _error(data[8]))
            elif kind == self._ROW and data[12] & 0x20:
                marks.hidden_rows.append(int.from_bytes(data[:2], "little"))
        if max(columns, default=0) > 255:
            raise ValueError("a cell past column IV")
        marks.spread = Spread.of(tally(rows), tally(columns))
        if marks.spread.has_strays:
            self._squeeze(start, marks.spread)
        return marks

    def _squeeze(self, start: int, spread: Spread) -> None:
        for kind, data, at in self._records(start):
            if kind in self._VALUES:
                row, column = struct.unpack_from("<HH", data)
                struct.pack_into(
                    "<HH", self._stream, at, spread.rows.moved(row), spread.columns.moved(column)
                )
                if kind == self._NUMBERS:
                    last = spread.columns.moved(int.from_bytes(data[-2:], "little"))
                    struct.pack_into("<H", self._stream, at + len(data) - 2, last)


class XlsbScanner:
    _ROW, _CELL_ERROR, _FORMULA_ERROR, _NAME, _PROPERTIES, _SHEET = 0, 3, 11, 39, 153, 156
    _SUP_SELF, _SUP_OTHERS, _EXTERN_SHEET = 357, (355, 358, 667), 362

    def __init__(self, data: bytes, archive: zipfile.ZipFile, part: str) -> None:
        self.data, self._archive = data, archive
        verify_parts(archive, (name for name in archive.namelist() if "sharedstrings" in name.casefold()))
        self._parts: dict[str, str] = {}
        self.dates_from_1904 = False
        links, names, is_own, entries = relationships(archive, part), [], [], []
        for kind, data, _ in self._records(archive.read(part)):
            if kind == self._PROPERTIES:
                self.dates_from_1904 = bool(data and data[0] & 1)
            elif kind == self._SHEET:
                link, rest = self._text(data[8:])
                self._parts[self._text(rest)[0]] = links[link][1] if link else ""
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

    @staticmethod
    def _records(stream: bytes) -> Iterator[tuple[int, bytes, int]]:
        """A record's kind and size are each written seven bits to the byte."""
        at = 0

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
            _require_room(at, len(stream))
            yield kind, stream[at - size : at], at - size

    def marks(self, sheet: str) -> Marks:
        stream = self._archive.read(self._parts[sheet])
        marks, row, rows, columns = Marks(), 0, array("I"), array("I")
        for kind, data, _ in self._records(stream):
            if kind == self._ROW:
                row = int.from_bytes(data[:4], "little")
                if data[11] & 0x10:
                    marks.hidden_rows.append(row)
            elif 1 < kind <= self._FORMULA_ERROR:
                column = int.from_bytes(data[:4], "little")
                rows.append(row)
                columns.append(column)
                if kind in (self._CELL_ERROR, self._FORMULA_ERROR):
                    marks.put(row, column, _error(data[8]))
        if max(rows, default=0) > LAST_ROW or max(columns, default=0) > LAST_COLUMN:
            raise ValueError("a cell outside the sheet")
        marks.spread = Spread.of(tally(rows), tally(columns))
        if marks.spread.has_strays:
            moved = [self._squeezed(stream, marks.spread)]
            marks.squeezed = with_part(self._archive, self._parts[sheet], moved, self._parts.values())
        return marks

    def _squeezed(self, stream: bytes, spread: Spread) -> bytes:
        moved = bytearray(stream)
        for kind, data, at in self._records(stream):
            if kind <= self._FORMULA_ERROR:
                axis = spread.rows if kind == self._ROW else spread.columns
                struct.pack_into("<I", moved, at, axis.moved(int.from_bytes(data[:4], "little")))
        return bytes(moved)
