"""What a cell can hold, and ranges as lists of rows."""

import datetime
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any, TypeAlias

Rows: TypeAlias = list[list[Any]]

# Day 0 of a spreadsheet's serial dates, in each date system.
ORIGIN_1900 = datetime.date(1899, 12, 30)
ORIGIN_1904 = datetime.date(1904, 1, 1)

ERROR_TEXTS = frozenset(
    {"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!", "#CALC!"}
    | {"#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#GETTING_DATA"}
    # As a Portuguese spreadsheet, and Calc, write them into a CSV file.
    | {"#N/D", "#VALOR!", "#NOME?", "#NÚM!", "#NULO!"}
    | {f"Err:{number}" for number in range(501, 541)}
)
_LONGEST_SHOWN = 60
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\ufeff")) | {0xA0: " "}


@dataclass(frozen=True)
class CellError:
    """An error value in a cell, such as #N/A. Hosts and file readers pass these, never None."""

    code: str = "#N/A"

    def __str__(self) -> str:
        return self.code


UNCALCULATED = CellError("a formula with no stored value")


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_error(cell: object) -> bool:
    """True for an error value, its text, NaN, and a failed row of another function's result."""
    if isinstance(cell, str):
        return cell.strip() in ERROR_TEXTS
    if isinstance(cell, float):
        return math.isnan(cell)
    return isinstance(cell, CellError | Exception)


def shown(cell: object) -> str:
    """A cell's content as a message quotes it."""
    if isinstance(cell, Exception):
        return "#VALUE!"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    if isinstance(cell, str):
        text = "".join(letter if letter.isprintable() else " " for letter in cell[:_LONGEST_SHOWN])
        # A pseudonymised pack withholds what lies between a pair of quotes.
        text = text.replace('"', "'")
        return f'"{text}..."' if len(cell) > _LONGEST_SHOWN else f'"{text}"'
    return str(cell)


def error_fault(cell: object) -> str:
    """What is wrong with an error cell, to follow its name in a sentence."""
    if cell is UNCALCULATED:
        return f"is {cell} (open the workbook in Excel or Calc, recalculate and save it)"
    return f"is the error {cell.strip() if isinstance(cell, str) else shown(cell)}"


def plain_text(cell: object) -> str:
    """A cell as text, without the spaces and invisible marks that exports leave around it."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return text.replace("\0", "").strip()


def label_key(text: object) -> str:
    """A header or label without case, accents, spaces or punctuation, for matching."""
    plain = unicodedata.normalize("NFKD", "" if text is None else str(text)).casefold()
    return _NOT_ALPHANUMERIC.sub("", plain)


def as_rows(value: Any) -> Rows:
    """A cell, a flat list (a column), an array or a range as a rectangular list of rows.

    The rows may be the caller's own, so they must not be changed.
    """
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return [[value]]
    if set(map(type, value)) == {list} and len(set(map(len, value))) == 1 and value[0]:
        return list(value)
    rows = [list(row) if isinstance(row, list | tuple) else [row] for row in value]
    width = max(map(len, rows), default=0)
    if not width:
        return [[None]]
    return [row if len(row) == width else row + [None] * (width - len(row)) for row in rows]


def trimmed(rows: Rows) -> Rows:
    """The range without the blank rows and columns around it."""
    used = [number for number, row in enumerate(rows) if not all(map(is_blank, row))]
    if not used:
        return [[None]]
    rows = rows[used[0] : used[-1] + 1]
    columns = [number for number in range(len(rows[0])) if not all(is_blank(row[number]) for row in rows)]
    return [row[columns[0] : columns[-1] + 1] for row in rows]


def column_letters(position: int) -> str:
    """The letters of the column at a position: 0 is A and 26 is AA."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
