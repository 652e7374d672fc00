"""What VBA passes, as the cells that the functions take."""

import datetime
from decimal import Decimal
from typing import Any

from lifesheet.cells.values.cell import CellError, Rows
from lifesheet.worksheet.kept import recognised
from lifesheet.worksheet.padding import PADDING
from lifesheet_addin.spreadsheet.formula_calls import is_one_call

# COM gives an error value as an HRESULT: this base plus Excel's number for it.
_ERROR_BASE = 0x800A0000 - 2**32
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
_OMITTED = 0x80020004 - 2**32
_ARRAY_MARK = "#N/A in "


def argument_value(value: Any) -> Any:
    """A range that was passed lately is not converted, or read, again."""
    return recognised(value, _rows) if isinstance(value, tuple) else cell_value(value)


def _rows(value: tuple[Any, ...]) -> Rows:
    # An array of one dimension, such as {1,2,3}, is a row.
    rows = value if value and isinstance(value[0], tuple) else (value,)
    cells = [[cell if type(cell) is float else cell_value(cell) for cell in row] for row in rows]
    if cells[-1] and isinstance(last := cells[-1][-1], str) and last.startswith(f"{_ARRAY_MARK}="):
        cells[-1][-1] = PADDING if is_one_call(last.removeprefix(_ARRAY_MARK)) else CellError("#N/A")
    return cells


def cell_value(value: Any) -> Any:
    """Cells give only floats, text, flags and errors. The rest is what another macro may pass."""
    if isinstance(value, bool):
        return value
    if isinstance(value, int):
        if 2000 <= value - _ERROR_BASE < 2100:
            return CellError(_ERRORS.get(value - _ERROR_BASE, "#N/A"))
        return None if value == _OMITTED else float(value)
    if isinstance(value, datetime.datetime):
        return datetime.date(value.year, value.month, value.day)
    return float(value) if isinstance(value, Decimal) else value
