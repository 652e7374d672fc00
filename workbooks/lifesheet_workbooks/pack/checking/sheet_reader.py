"""Reads every cell of a sheet, with its formula and its stored result, in one pass.

openpyxl gives only the one or the other, and so would read a large pack twice.
"""

import math
import re
from collections import defaultdict
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name

from lifesheet_workbooks.pack.checking.formats import MAIN, disguises_number, disguises_text
from lifesheet_workbooks.pack.fingerprint import Cells, formula_token, number_token, text_token
from lifesheet_workbooks.writing.book import SHEET_ROWS

_ROW, _FORMULA, _VALUE, _INLINE, _TEXT = (MAIN + tag for tag in ("row", "f", "v", "is", "t"))
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
# In points and in characters: nothing can be read in less.
_LEAST_HEIGHT, _LEAST_WIDTH = 4, 0.7
# No sheet of a pack is emptier than this.
_BLANKS_FOR_EACH_CELL = 3


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def item_text(item: Element) -> str:
    """Plain or rich text, without any phonetic reading."""
    plain = item.findtext(_TEXT)
    if plain is None:
        plain = "".join(run.findtext(_TEXT, "") for run in item.iter(f"{MAIN}r"))
    return _unescaped(plain)


class SheetReader:
    """`strays` are cells too far out to be kept. `disguised` has the cells under each misleading format."""

    def __init__(self, strings: list[str], formats: dict[str, str], spare_blanks: int) -> None:
        self.strings, self.spare_blanks = strings, spare_blanks
        self.suspect = {
            style: code for style, code in formats.items() if disguises_number(code) or disguises_text(code)
        }
        self.columns: dict[str, tuple[int, Cells]] = {}
        self.shared: dict[str, str] = {}
        self.patterns: dict[int, tuple[list[str], str]] = {}
        self.strays: list[str] = []
        self.disguised: dict[str, list[str]] = defaultdict(list)
        self._unseen_rows: list[tuple[int, bool]] = []
        self._root = Element("none")

    def read(self, file: IO[bytes]) -> dict[int, Cells]:
        for _, element in ElementTree.iterparse(file):
            if element.tag == _ROW:
                self._row(element)
                element.clear()
        self._root = element
        return dict(self.columns.values())

    def filtered_rows(self) -> list[int]:
        """Hidden by a filter that is set, which a spreadsheet shows."""
        found = self._root.find(f"{MAIN}autoFilter")
        if found is None or found.find(f"{MAIN}filterColumn/*") is None:
            return []
        ends = [int(digits) for digits in re.findall(r"\d+", found.get("ref", ""))] or [0]
        return [row for row, hidden in self._unseen_rows if hidden and ends[0] < row <= ends[-1]]

    def hidden_rows(self) -> list[int]:
        return sorted({row for row, _ in self._unseen_rows}.difference(self.filtered_rows()))

    def hidden_columns(self) -> list[str]:
        spans = [
            range(int(each.attrib["min"]) - 1, int(each.attrib["max"]))
            for each in self._root.iterfind(f"{MAIN}cols/{MAIN}col")
            if each.get("hidden") in _TRUE or float(each.get("width", 8)) < _LEAST_WIDTH
        ]
        used = sorted(number for number, _ in self.columns.values())
        return [xl_col_to_name(number) for number in used if any(number in span for span in spans)]

    def _row(self, element: Element) -> None:
        digits = element.attrib["r"]
        row, filled = int(digits) - 1, 0
        if not 0 <= row < SHEET_ROWS:
            raise ValueError(digits)
        for cell in element:
            if not len(cell):
                continue
            letters = cell.attrib["r"].removesuffix(digits)
            if letters not in self.columns:
                if not re.fullmatch("[A-Z]{1,3}", letters):
                    raise ValueError(letters)
                self.columns[letters] = (xl_cell_to_rowcol(f"{letters}1")[1], Cells())
            number, cells = self.columns[letters]
            value, formula = self._value(cell), cell.find(_FORMULA)
            if formula is not None:
                token = self._formula(formula, row, number, digits)
            elif isinstance(value, float):
                token = number_token(value)
            elif not (token := text_token(value or "")):
                continue
            filled += 1
            if self.suspect:
                self._note_format(cell, value)
            blanks = row - len(cells.tokens)
            if not blanks:
                cells.tokens.append(token)
                cells.values.append(value)
            elif blanks > self.spare_blanks:
                self.strays.append(letters + digits)
            else:
                self.spare_blanks -= max(blanks, 0)
                cells.put(row, [token], [value])
        self.spare_blanks += _BLANKS_FOR_EACH_CELL * filled
        hidden = element.get("hidden") in _TRUE
        if filled and (hidden or float(element.get("ht", _LEAST_HEIGHT)) < _LEAST_HEIGHT):
            self._unseen_rows.append((row + 1, hidden))

    def _note_format(self, cell: Element, value: float | str | None) -> None:
        code = self.suspect.get(cell.get("s", "0"))
        if code and (disguises_text if isinstance(value, str) else disguises_number)(code):
            self.disguised[code].append(cell.attrib["r"])

    def _value(self, cell: Element) -> float | str | None:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            inline = cell.find(_INLINE)
            return None if inline is None else item_text(inline)
        if not text:
            return None
        if kind == "n":
            if not math.isfinite(number := float(text)):
                raise ValueError(text)
            return number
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
