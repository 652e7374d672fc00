"""Trace follows whichever ID was typed last, so no fingerprint can hold its results: they are worked out.

Each formula is calculated from the stored results of the cells that it reads. If every one agrees, all
follow from the rest of the pack.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from lifesheet.errors import InputError
from lifesheet_workbooks.pack.checking.opening import Opened, listed
from lifesheet_workbooks.pack.fingerprint import FREE_RESULTS, Cells
from lifesheet_workbooks.pack.formulas.calculator import Values, calculate_rows

_REFERENCE = re.compile(r'"[^"]*"|(?<![\w.])R(\[?)(-?\d+)\]?C(\[?)(-?\d+)\]?(?![\w(])')
_ROW_OF = re.compile(r"\bROW\((?:INDEX\((\w+),1\)|(\w+))\)")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
_TOLERANCE = 1e-9
# Amounts are compared at six decimals, and a last digit may round either way.
_ROUNDED = 2e-6


def traced_differences(pack: Opened) -> list[str]:
    found, names = [], _Names(pack)
    for sheet in (each for each in FREE_RESULTS if each in pack.sheets):
        if wrong := sorted(_wrong_cells(pack.sheets[sheet], names)):
            cells = listed([xl_rowcol_to_cell(*each) for each in wrong])
            found.append(f"{sheet}: the results stored in {cells} are not what their formulas give.")
    return found


def _is_error(value: Any) -> bool:
    return isinstance(value, str) and bool(_ERROR.fullmatch(value))


def _column(values: list[Any]) -> Values:
    if not any(isinstance(each, str) and not _is_error(each) for each in values):
        return _numbers(values)
    return np.array(["" if each is None else each for each in values], dtype=object)


def _numbers(values: list[Any]) -> Values:
    return np.array([each if isinstance(each, float) else np.nan for each in values])


class _Names(dict[str, Values]):
    """The defined names, each read when a formula first asks for it."""

    def __init__(self, pack: Opened) -> None:
        self.pack = pack

    def __missing__(self, name: str) -> Values:
        if area := name.startswith(("_ROWS_", "_TOP_")) and self.pack.area(name.split("_", 2)[2]):
            rows = np.array(area.rows if name.startswith("_ROWS_") else area.rows[:1]) + 1.0
            self[name] = rows.reshape(1, -1, 1)
        else:
            columns = self.pack.columns(name)
            read = _column if len(columns) == 1 else _numbers
            self[name] = np.column_stack([read(each) for each in columns])[None]
        return self[name]


def _wrong_cells(sheet: dict[int, Cells], names: _Names) -> Iterator[tuple[int, int]]:
    """An error shows no figure, and some programs store no results, so neither is compared."""
    for column, cells in sheet.items():
        rows_of = defaultdict(list)
        for row, (token, value) in enumerate(zip(cells.tokens, cells.values, strict=True)):
            if token.startswith("=") and value is not None and not _is_error(value):
                rows_of[token].append(row)
        for token, rows in rows_of.items():
            try:
                results = _calculated(token, rows, column, sheet, names).tolist()
            except (InputError, LookupError, ValueError, TypeError, SyntaxError):
                results = [None] * len(rows)
            slack = _ROUNDED if token.startswith("=ROUND(") else _TOLERANCE / 1000
            for row, result in zip(rows, results, strict=True):
                stored = cells.values[row]
                if isinstance(stored, float) and isinstance(result, float):
                    result = stored if abs(stored - result) <= _TOLERANCE * abs(stored) + slack else None
                if stored != result:
                    yield row, column


def _calculated(token: str, rows: list[int], column: int, sheet: dict[int, Cells], names: _Names) -> Values:
    cells: dict[str, Values] = {}

    def named(found: re.Match[str]) -> str:
        if found[2] is None:
            return found[0]
        values = sheet.get(int(found[4]) + column * bool(found[3]), Cells()).values
        places = [int(found[2]) + row * bool(found[1]) for row in rows]
        read = [values[place] if 0 <= place < len(values) else None for place in places]
        # The first row of a running column looks up at its heading, and does not use it.
        numeric = any(isinstance(each, float) for each in read)
        cells[name := f"_{len(cells)}"] = (_numbers if numeric else _column)(read).reshape(-1, 1, 1)
        return name

    formula = _REFERENCE.sub(named, token)
    formula = _ROW_OF.sub(lambda found: f"_TOP_{found[1]}" if found[1] else f"_ROWS_{found[2]}", formula)
    return calculate_rows(formula, cells, names, len(rows))
