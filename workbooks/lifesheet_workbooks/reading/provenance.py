"""The formula that made a table, with the values of its parameters, for the table's source."""

import re
from collections.abc import Callable, Sequence

from lifesheet.cells.values.cell import is_blank, shown
from lifesheet.notices import collecting
from lifesheet_workbooks.reading.parts import Area, DefinedName, parse_area
from lifesheet_workbooks.reading.sheet import Sheet

# What hosts put before a function's name.
_HOST_PREFIX = re.compile(r"(?:_xlfn\.|_xludf\.|_xll\.|\[\d+\]!|(?:[A-Za-z0-9_]+\.){2,})(?=[A-Za-z0-9_]+\()")
_TEXT = re.compile(r'"(?:[^"]|"")*"')
_OPERAND = re.compile(r"(?<![\w.$])(?:(?:'((?:[^']|'')+)'|([\w.]+))!)?([$A-Za-z_][\w.$:]*)(?![\w.$:(!])")
_CELL = re.compile(r"\$?[A-Z]{1,3}\$?[0-9]+")


def formula_behind(area: Area, names: Sequence[DefinedName], sheet: Callable[[str], Sheet | None]) -> str:
    """The array formula that fills most of the area's rows, if any: "=TABLE_ADJUST(A,F5), where F5 = 2"."""
    home = sheet(area.sheet)
    arrays = home.marks.arrays.items() if home else ()
    met = [
        first
        for first, array in arrays
        if (area.holds(*first) or array.holds(area.top, area.left))
        and 2 * (array.bottom - array.top + 1) > area.bottom - area.top + 1
    ]
    if home is None or len(met) != 1:
        return ""
    formula = _HOST_PREFIX.sub("", home.marks.array_formulas.get(met[0], ""))
    values = {}
    for operand in _OPERAND.finditer(_TEXT.sub("", formula)):
        on = operand[2] or (operand[1] or "").replace("''", "'") or area.sheet
        named = next((name for name in names if name.name.casefold() == operand[0].casefold()), None)
        cell = named.area if named else parse_area(on, operand[3]) if _CELL.fullmatch(operand[3]) else None
        value = named.constant if named else None
        if cell and (cell.top, cell.left) == (cell.bottom, cell.right) and (other := sheet(cell.sheet)):
            with collecting():
                value = other.area(cell)[0][0]
        if not is_blank(value):
            values[operand[0]] = shown(value)
    stated = ", ".join(f"{operand} = {value}" for operand, value in values.items())
    return f"{formula}, where {stated}" if stated else formula
