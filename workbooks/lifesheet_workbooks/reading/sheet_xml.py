"""The XML of an .xlsx sheet, in pieces of whole rows: where each cell lies, and how far the values spread.

It is searched, not parsed: parsing it in Python would take longer than the rest of a run.
"""

import re
from collections import Counter, deque
from collections.abc import Iterator
from operator import itemgetter
from typing import IO

from lifesheet.cells.values.cell import column_letters
from lifesheet_workbooks.reading.parts import column_position
from lifesheet_workbooks.reading.strays import MOST_STRAYS, Spread, tally

_PREFIX = re.compile(rb"<(\w+:)sheetData\b")
_ADDRESS = re.compile(rb'\br="([A-Za-z]*)([0-9]+)"')
_OPENING = re.compile(rb"<(row|c)(?: [^>]*)?/?>")
_ADDRESSED_CELL = re.compile(rb'<c [^>]*?\br="')
_ANY_ADDRESS = re.compile(rb' r="([A-Za-z]*)([0-9]+)"(?=[^<>]*>)')
_PIECE, _LONGEST_ROW = 1 << 20, 1 << 26


def pieces(part: IO[bytes]) -> Iterator["Piece"]:
    """With plain tags and double quotes, whatever the file has."""
    rest, rows = part.read(_PIECE), 0
    prefix = _PREFIX.search(rest)
    single_quotes = re.search(rb"<(?:\w+:)?(?:c|row) \w+='", rest)
    while rest:
        more = part.read(_PIECE)
        cut = rest.rfind(b"<%srow" % (prefix[1] if prefix else b"")) if more else len(rest)
        xml, rest = rest[: max(cut, 0)], rest[max(cut, 0) :] + more
        if len(rest) > _LONGEST_ROW:
            raise ValueError("a row without an end")
        if prefix:
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        if xml:
            piece = Piece(xml.replace(b"'", b'"') if single_quotes else xml, rows)
            rows = piece.last_row()
            yield piece


class Piece:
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

    def squeezed(self, spread: Spread) -> bytes:
        """The XML with the strays moved up against the other cells."""
        rows = {b"%d" % (at + 1): b"%d" % (spread.rows.moved(at) + 1) for at in spread.rows.far}
        columns = {
            column_letters(at).encode(): column_letters(spread.columns.moved(at)).encode()
            for at in spread.columns.far
        }

        def moved(address: re.Match[bytes]) -> bytes:
            letters, digits = address[1].upper(), address[2].lstrip(b"0")
            return b' r="%s%s"' % (columns.get(letters, letters), rows.get(digits, digits))

        return _ANY_ADDRESS.sub(moved, self.xml)


class Survey:
    """Finds a sheet's spread without a look at most cells: only the last and the rightmost can be strays."""

    def __init__(self) -> None:
        self._values = self._full_columns = 0
        self._last: deque[tuple[Piece, int]] = deque()
        self._columns: Counter[int] = Counter()
        self._out_of_order: list[int] = []

    def add(self, piece: Piece) -> None:
        xml = piece.xml
        if not (values := xml.count(b"</c>")):
            return
        self._values += values
        self._last.append((piece, values))
        while sum(count for _, count in self._last) - self._last[0][1] > MOST_STRAYS:
            self._last.popleft()
        if not _ADDRESSED_CELL.search(xml):
            self._full_columns = max(self._full_columns, *(row.count(b"<c") for row in xml.split(b"</row>")))
            return
        last_row = piece.last_row()
        found = self._unusual_cells(len(str(last_row))).findall(xml)
        for letters, count in Counter(map(itemgetter(0), found)).items():
            self._columns[column_position(letters.decode())] += count
        self._out_of_order += [row - 1 for row in map(int, set(map(itemgetter(1), found))) if row > last_row]
        full = (at + 1 for at, count in self._columns.items() if count > MOST_STRAYS)
        self._full_columns = max(self._full_columns, *full, 0)

    def _unusual_cells(self, digits: int) -> re.Pattern[bytes]:
        """Cells with a value, to the right of the full columns or far below their row."""
        first, last = divmod(min(self._full_columns, 26 * 27), 26)
        letters = bytes(range(ord("A"), ord("Z") + 1))
        usual = [b"[A-Z]"] * (first > 0)
        usual += [b"[%s][A-Z]" % letters[: first - 1]] * (first > 1)
        usual += [b"%s[%s]" % (letters[max(first - 1, 0) : first], letters[:last])] * (last > 0)
        passed = b'(?!(?:%s)[0-9]{1,%d}")' % (b"|".join(usual), digits) if usual else b""
        return re.compile(rb' r="%s([A-Za-z]+)([0-9]+)"[^<>]*(?<!/)>(?!</c>)' % passed)

    def spread(self) -> Spread:
        last: list[int] = []
        for piece, _ in reversed(self._last):
            at = len(piece.xml)
            while len(last) <= MOST_STRAYS and (at := piece.xml.rfind(b"</c>", 0, at)) >= 0:
                last.append(piece.place(at)[0])
        rows = tally([*last, *self._out_of_order])
        if self._values > len(last):
            rows[range(last[-1])] = self._values - len(last)
        columns = tally(self._columns) | {range(self._full_columns): self._values}
        return Spread.of(rows, columns)
