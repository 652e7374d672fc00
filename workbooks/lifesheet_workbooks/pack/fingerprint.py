"""The fingerprint of formats 1 and 2. Packs already written depend on every detail here: change nothing.

A cell becomes a token that is the same after a spreadsheet has saved it. A sheet's SHA-256 covers its
tokens. Short codes for each row and column only say where a sheet differs. Results of formulas cannot
be hashed, as programs differ in their last digits: each column's are added up with weights instead.
"""

import hashlib
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name

from lifesheet.arrays import FloatArray, floats

SHEET = "Fingerprint"
FREE_CELLS = ("Sign_off", "Trace_ID", "Trace_tranche", "Pack_fingerprint")
"""Names of the cells that are outside the fingerprint."""
FREE_RESULTS = ("Trace", "Trace months")
"""Sheets whose results depend on a free cell."""
CODE_LENGTH = 8
_CHARACTERS_IN_CELL = 8000
_RESULT_TOLERANCE = 1e-9
_ROUNDING = 0.05
_WITH_DIFFERENCES = ("Lives", "Checks")

_PIECES = re.compile(
    r"""("(?:[^"]|"")*")|'((?:[^']|'')+)'!|(?<![\w.])(\$?)([A-Z]{1,3})(\$?)(\d+)(?![\w(!.])|\s+""",
    re.IGNORECASE,
)
_AREA = re.compile(r"(.+)!\$([A-Z]{1,3})\$([1-9]\d{0,6})(?::\$([A-Z]{1,3})\$([1-9]\d{0,6}))?")

Entry: TypeAlias = tuple[str, str, str]
"""A row of the Fingerprint sheet: the kind of entry, the sheet or name it is about, and its value."""


def to_15_digits(values: Any) -> FloatArray:
    """What is left of numbers once a spreadsheet has saved them."""
    distinct, position = np.unique(floats(values), return_inverse=True)
    return floats([float(f"{value:.15g}") for value in distinct.tolist()])[position]


def number_token(number: float) -> str:
    return f"#{number + 0.0:.15g}"


def text_token(text: str) -> str:
    return "'" + text.replace("\r\n", "\n").replace("\r", "\n") if text else ""


def formula_token(formula: str, row: int, column: int) -> str:
    """With references counted from its cell, so that it is the same when filled down or shared."""
    pieces, end, formula = ["="], 0, formula.removeprefix("=")
    for found in _PIECES.finditer(formula):
        pieces.append(formula[end : found.start()].upper())
        end = found.end()
        text, sheet, fixed_column, letters, fixed_row, digits = found.groups()
        if letters:
            down, across = xl_cell_to_rowcol(f"{letters.upper()}{digits}")
            pieces.append(f"R{down}" if fixed_row else f"R[{down - row}]")
            pieces.append(f"C{across}" if fixed_column else f"C[{across - column}]")
        elif sheet:
            pieces.append(f"{sheet.upper()}!")
        elif text:
            pieces.append(text)
    return "".join([*pieces, formula[end:].upper()])


@dataclass(frozen=True)
class Area:
    sheet: str
    rows: range
    columns: range

    @classmethod
    def of(cls, reference: str) -> "Area | None":
        found = _AREA.fullmatch(reference.removeprefix("="))
        if not found:
            return None
        top, left = xl_cell_to_rowcol(found[2] + found[3])
        bottom, right = xl_cell_to_rowcol(found[4] + found[5]) if found[4] else (top, left)
        if bottom < top or right < left:
            return None
        return cls(found[1].strip("'"), range(top, bottom + 1), range(left, right + 1))

    def __str__(self) -> str:
        corners = (f"{xl_col_to_name(self.columns[end])}{self.rows[end] + 1}" for end in (0, -1))
        return f"{self.sheet}!{':'.join(dict.fromkeys(corners))}"


@dataclass
class Cells:
    """One column from row 1 down. A blank's token is "", and a value that is not known is None.

    A writer may give the `results` of a long column of formulas in place of their values.
    """

    tokens: list[str] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    results: "Results | None" = None

    def put(self, row: int, tokens: list[str], values: list[Any]) -> None:
        missing = row - len(self.tokens)
        if missing > 0:
            self.tokens += [""] * missing
            self.values += [None] * missing
        self.tokens[row : row + len(tokens)] = tokens
        self.values[row : row + len(values)] = values


@dataclass
class Content:
    """What a workbook holds. `sheets` has each one's columns by number; `names` are in lower case."""

    sheets: dict[str, dict[int, Cells]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)

    def area(self, name: str) -> Area | None:
        return Area.of(self.names.get(name.lower(), ""))

    def tokens(self, sheet: str) -> dict[int, list[str]]:
        """The columns that hold anything, without the free cells and without blanks at their ends."""
        free = [area for name in FREE_CELLS if (area := self.area(name)) and area.sheet == sheet]
        columns = {}
        for number, cells in sorted(self.sheets[sheet].items()):
            tokens = cells.tokens.copy()
            for area in free:
                if number in area.columns:
                    rows = slice(area.rows.start, area.rows.stop)
                    tokens[rows] = [""] * len(tokens[rows])
            while tokens and not tokens[-1]:
                tokens.pop()
            if tokens:
                columns[number] = tokens
        return columns


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def column_digests(columns: Mapping[int, list[str]]) -> dict[str, str]:
    """The lengths go first, so that no text can pass for two cells."""
    return {
        xl_col_to_name(number): hashlib.sha256(
            np.fromiter(map(len, tokens), "<u4", len(tokens)).tobytes() + _encoded("".join(tokens))
        ).hexdigest()
        for number, tokens in columns.items()
    }


def sheet_digest(columns: Mapping[str, str]) -> str:
    return hashlib.sha256(" ".join(map(":".join, columns.items())).encode()).hexdigest()


def row_codes(columns: Mapping[int, list[str]]) -> str:
    """For each row, the sum of its cells' CRC-32, each started from its column's number."""
    codes = np.zeros(max(map(len, columns.values()), default=0), np.uint32)
    for number, tokens in columns.items():
        distinct = list(set(tokens) - {""})
        known = dict(zip(distinct, map(zlib.crc32, map(_encoded, distinct), repeat(number)), strict=True))
        codes[: len(tokens)] += np.fromiter(map(known.get, tokens, repeat(0)), np.uint32, len(tokens))
    return codes.astype(">u4").tobytes().hex()


@dataclass(frozen=True)
class Results:
    """The stored results of a column's formulas: numbers by a weighted sum, and text by a CRC-32."""

    total: float
    size: float
    text: int

    @classmethod
    def of(cls, cells: Cells) -> "Results | None":
        """None if no formula of the column has a stored result."""
        if cells.results:
            return cells.results
        found = [
            value for token, value in zip(cells.tokens, cells.values, strict=True) if token.startswith("=")
        ]
        if all(value is None for value in found):
            return None
        return cls.of_column(np.array(found, dtype=object))

    @classmethod
    def of_column(cls, values: NDArray[Any]) -> "Results":
        numbers, text = values, "\n" * (len(values) - 1)
        if values.dtype.kind == "O":
            numbers = floats([value if isinstance(value, float) else 0.0 for value in values.tolist()])
            text = "\n".join([value if isinstance(value, str) else "" for value in values.tolist()])
        numbers = numbers * (1 + np.arange(len(numbers)) * 0.6180339887 % 1)
        return cls(float(numbers.sum()), float(np.abs(numbers).sum()), zlib.crc32(_encoded(text)))

    def __str__(self) -> str:
        return f"{self.total:.13g}/{self.size:.3g}/{self.text:x}"

    def agrees_with(self, recorded: str, sheet: str) -> bool:
        total, size, text = recorded.split("/")
        # A column of differences is all rounding, and so has no size to measure it by.
        small = _ROUNDING if sheet in _WITH_DIFFERENCES else _RESULT_TOLERANCE
        tolerance = _RESULT_TOLERANCE * float(size) if float(size) > 1 else small
        return abs(self.total - float(total)) <= tolerance and self.text == int(text, 16)


def name_target(reference: str) -> str:
    return str(Area.of(reference) or reference)


def entries(content: Content) -> list[Entry]:
    """The rows of the Fingerprint sheet: the hashes, then the names, then the codes that locate a change."""
    hashes: list[Entry] = []
    codes: list[Entry] = []
    for sheet, cells in content.sheets.items():
        tokens = content.tokens(sheet)
        columns = column_digests(tokens)
        hashes.append(("SHA-256", sheet, sheet_digest(columns)))
        codes += _split("Columns", sheet, " ".join(f"{k}:{v[:CODE_LENGTH]}" for k, v in columns.items()))
        codes += _split("Rows", sheet, row_codes(tokens))
        if sheet not in FREE_RESULTS:
            found = {xl_col_to_name(number): Results.of(column) for number, column in sorted(cells.items())}
            codes += _split("Results", sheet, " ".join(f"{k}:{v}" for k, v in found.items() if v))
    names = [("Name", name, name_target(target)) for name, target in sorted(content.names.items())]
    return [*hashes, *names, *codes]


def _split(kind: str, sheet: str, text: str) -> Iterator[Entry]:
    # Commas, as a space at the end of a cell is easily lost.
    text = text.replace(" ", ",")
    for start in range(0, len(text), _CHARACTERS_IN_CELL):
        yield kind, sheet, text[start : start + _CHARACTERS_IN_CELL]


def pack_fingerprint(content: Content) -> str:
    """The SHA-256 of the Fingerprint sheet, which holds those of all the others."""
    return sheet_digest(column_digests(content.tokens(SHEET)))
