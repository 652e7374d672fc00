"""Works out the pack's formulas, a column at a time, so that each is stored with its own result.

It knows only the functions that the pack uses. Every value has three axes: the rows being worked out,
then the rows and columns of a range. A date is its serial number; a blank or an error is NaN.
"""

import ast
import operator
import re
from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import cache, reduce
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lifesheet.annuities.ages import add_months
from lifesheet.cells.values.cell import ORIGIN_1900

Values: TypeAlias = NDArray[Any]

EPOCH = np.datetime64(ORIGIN_1900)
FIRST_SERIAL_DATE = np.datetime64("1900-03-01")
"""Spreadsheets have no number for an earlier date, or disagree on it: it is written as text."""
_DAY = np.timedelta64(1, "D")
# A SUMPRODUCT over every month ahead holds some 1,500 numbers for each row.
ROWS_AT_ONCE = 100
_PYTHON = {"=": "==", "<>": "!=", "^": "**"}


def as_values(values: Any) -> Values:
    """Numbers as floats, dates as serial numbers and text as objects."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        return np.asarray((array - EPOCH) / _DAY)
    return array.astype(object if array.dtype.kind in "OU" else np.float64)


def calculate(formula: str, names: Mapping[str, Values]) -> Values:
    """The result of a formula whose references are all among `names`."""
    with np.errstate(all="ignore"):
        return _value(_parsed(formula), names)


def calculate_rows(
    formula: str,
    cells: Mapping[str, Values],
    names: dict[str, Values],
    count: int,
    rows_at_once: int = ROWS_AT_ONCE,
) -> Values:
    """The results down a column. Each of `cells` has one value, or one for each row."""
    step, parts = rows_at_once if "SUMPRODUCT" in formula else max(count, 1), []
    for start in range(0, count, step):
        rows = {key: each[start : start + step] if len(each) > 1 else each for key, each in cells.items()}
        part = calculate(formula, ChainMap(rows, names)).ravel()
        parts.append(np.broadcast_to(part, min(step, count - start)))
    return np.concatenate(parts)


@cache
def _parsed(formula: str) -> ast.expr:
    # The operators rank as Python's do, except for a minus sign before a power, which the pack never writes.
    source = re.sub(r'"[^"]*"|<>|<=|>=|[=^]', lambda found: _PYTHON.get(found[0], found[0]), formula[1:])
    source = re.sub(r"(INDEX\([^()]*\)):(INDEX\([^()]*\))", r"RANGE(\1,\2)", source)
    return ast.parse(source, mode="eval").body


def _value(node: ast.expr, names: Mapping[str, Values]) -> Values:
    match node:
        case ast.Constant(value):
            return as_values(value).reshape(1, 1, 1)
        case ast.Name(name):
            return names[name]
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand, names)
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            result = np.asarray(_OPERATORS[type(sign)](_value(left, names), _value(right, names)))
            return result.astype(np.float64) if result.dtype.kind == "b" else result
        case ast.Call(ast.Name("IF"), [test, then, otherwise]):
            chosen = _value(test, names) != 0
            if chosen.all() or not chosen.any():
                return _value(then if chosen.all() else otherwise, names)
            return np.where(chosen, _value(then, names), _value(otherwise, names))
        case ast.Call(ast.Name("INDEX"), [area, row, ast.Constant(0)]):
            return _row(_value(area, names), _value(row, names))
        case ast.Call(ast.Name("RANGE"), [ast.Call(_, [area, *first]), ast.Call(_, [_, *last])]):
            return _block(_value(area, names), *(_value(each, names) for each in (*first, *last)))
        case ast.Call(ast.Name(function), arguments):
            return as_values(_FUNCTIONS[function](*(_value(argument, names) for argument in arguments)))
    raise ValueError(f"the calculator does not know {ast.unparse(node)}")


def _text(values: Values) -> Values:
    """Only whole numbers are ever joined to text: a decimal mark would depend on the reader's language."""
    if values.dtype.kind == "O":
        return values
    distinct, position = np.unique(values, return_inverse=True)
    texts = np.array([f"{number:.0f}" if number == number else "" for number in distinct.tolist()], object)
    return texts[position].reshape(values.shape)


def _places(position: Values, size: int) -> tuple[Values, Values]:
    inside = (position >= 1) & (position <= size)
    return np.where(inside, position - 1, 0).astype(np.int64), inside


def _row(area: Values, row: Values) -> Values:
    place, inside = _places(row, area.shape[1])
    return np.where(inside, area[0, place.ravel()][:, None, :], np.nan)


def _block(area: Values, top: Values, left: Values, bottom: Values, right: Values) -> Values:
    """Of one size for every row."""
    rows = top.reshape(-1, 1).astype(np.int64) + np.arange(-1, int((bottom - top).flat[0]))
    return np.asarray(area[0][rows, int(left.item()) - 1 : int(right.item())])


def _index(area: Values, row: Values, column: Values | None = None) -> Values:
    if column is None:
        area, column = area.reshape(1, -1, 1), np.ones((1, 1, 1))
    (down, has_row), (across, has_column) = _places(row, area.shape[1]), _places(column, area.shape[2])
    found = np.where(has_row & has_column, area[0][down, across], np.nan)
    # A column may mix numbers with text, such as a date before 1900.
    return found.astype(np.float64) if found.size == 1 and isinstance(found.item(), float) else found


def _lookup(wanted: Values, among: Values, results: Values | None = None) -> Values:
    place = as_values(np.searchsorted(among.ravel(), wanted, side="right"))
    return _index(among if results is None else results, place)


def _match(wanted: Values, among: Values, _exact: Values | None = None) -> Values:
    positions = dict(zip(among.ravel().tolist()[::-1], range(among.size, 0, -1), strict=True))
    found = map(positions.get, wanted.ravel().tolist(), repeat(np.nan))
    return np.fromiter(found, np.float64, wanted.size).reshape(wanted.shape)


def _dates(serial: Values) -> Values:
    return EPOCH + np.nan_to_num(serial).astype(np.int64) * _DAY


def _months(serial: Values) -> Values:
    return _dates(serial).astype("datetime64[M]")


def _round(number: Values, digits: Values) -> Values:
    return np.asarray(np.sign(number) * np.floor(np.abs(number) * 10**digits + 0.5) / 10**digits + 0.0)


def _total(values: Values) -> Values:
    return np.asarray(values.sum(axis=(1, 2), keepdims=True))


def _sum_where(area: Values, among: Values, wanted: Values) -> Values:
    place = np.nan_to_num(_match(among, among), nan=among.size + 1).ravel().astype(np.int64)
    totals = np.bincount(place, np.broadcast_to(area, among.shape).ravel())
    return np.asarray(totals[np.nan_to_num(_match(wanted, among)).astype(np.int64)])


def _extreme(pick: np.ufunc) -> Callable[..., Any]:
    return lambda *areas: reduce(pick, (pick.reduce(area, axis=(1, 2), keepdims=True) for area in areas))


_OPERATORS: dict[type, Callable[[Values, Values], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.BitAnd: lambda left, right: _text(left) + _text(right),
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ABS": np.abs,
    "AND": lambda *tests: reduce(np.logical_and, tests),
    "COUNT": lambda area: _total(np.isfinite(area)),
    "COUNTIFS": lambda among, wanted: _sum_where(np.ones(1), among, wanted),
    "DAY": lambda serial: (_dates(serial) - _months(serial)) / _DAY + 1,
    "EDATE": lambda serial, months: add_months(_dates(serial), months.astype(np.int64)),
    "EOMONTH": lambda serial, months: (_months(serial) + months.astype("i8").astype("m8[M]") + 1) - _DAY,
    "EXACT": lambda one, other: _text(one) == _text(other),
    "EXP": np.exp,
    "INDEX": _index,
    "INT": np.floor,
    "ISNUMBER": lambda values: np.isfinite(values) if values.dtype.kind == "f" else np.zeros(values.shape),
    "ISTEXT": lambda values: np.full(values.shape, values.dtype.kind == "O"),
    "LN": np.log,
    "LOOKUP": _lookup,
    "MATCH": _match,
    "MAX": _extreme(np.maximum),
    "MIN": _extreme(np.minimum),
    "MOD": np.mod,
    "MONTH": lambda serial: _months(serial).astype(np.int64) % 12 + 1,
    "NA": lambda: np.full((1, 1, 1), np.nan),
    "OR": lambda *tests: reduce(np.logical_or, tests),
    "ROUND": _round,
    "ROUNDUP": lambda number, digits: np.ceil(number * 10**digits) / 10**digits,
    "ROWS": lambda area: np.full((1, 1, 1), area.shape[1]),
    "SUM": lambda area: _total(np.nan_to_num(area)),
    "SUMIFS": _sum_where,
    "SUMPRODUCT": _total,
    "YEAR": lambda serial: _months(serial).astype(np.int64) // 12 + 1970,
}
