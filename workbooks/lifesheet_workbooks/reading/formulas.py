"""Working out a Lifesheet formula of a saved workbook, whose stored result may be lost or cut short."""

import datetime
import operator
import re
from collections.abc import Callable
from typing import Any

from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import Token, TokenizerError

from lifesheet.cells.values.cell import Rows, as_rows
from lifesheet.worksheet import declared_functions
from lifesheet.worksheet.kept import one_cell

_OPERATORS: tuple[dict[str, Callable[[float, float], float]], ...] = (
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv},
    {"^": operator.pow},
)
_NATIVE: dict[str, Callable[..., Any]] = {
    "TRUE": lambda _: True,
    "FALSE": lambda _: False,
    "DATE": lambda *parts: datetime.date(*(int(_number(part)) for part in parts)),
    "YEAR": lambda day: float(one_cell(day).year),
}
_TEXT = r'"(?:[^"]|"")*"'


class _OtherFormula(Exception):
    """Anything but Lifesheet's functions of names, ranges and plain arithmetic: only a host knows those."""


def calls_lifesheet(formula: str) -> bool:
    called = re.findall(r"(\w+)\(", re.sub(_TEXT, "", formula).upper())
    return not declared_functions().keys().isdisjoint(called)


def in_excel_syntax(formula: str) -> str:
    """From OpenDocument's `F([$Sheet.A1:.B2];1)`."""

    def spelt(found: re.Match[str]) -> str:
        if found["cells"] is None:
            return "," if found[0] == ";" else found[0]
        cells = re.sub(r":.*\.", ":", found["cells"])
        return f"{found['sheet']}!{cells}" if found["sheet"] else cells

    return re.sub(rf"{_TEXT}|\[\$?(?P<sheet>'(?:[^']|'')*'|[^.'\]]*)\.(?P<cells>[^\]]*)\]|;", spelt, formula)


def result_of(formula: str, cells: Callable[[str], Rows | None]) -> Rows | None:
    """What a formula gives, or None if it is not one of Lifesheet's. `cells` gives what it refers to."""
    try:
        tokens = [token for token in reversed(Tokenizer(formula).items) if token.type != Token.WSPACE]
        if not tokens or tokens[-1].type != Token.FUNC or not calls_lifesheet(formula):
            return None
        value = _Reader(tokens, cells).operand()
        return None if tokens else as_rows(value)
    except (_OtherFormula, TokenizerError, IndexError, RecursionError):
        return None


def _number(value: Any) -> float:
    if type(value := one_cell(value)) not in (int, float):
        raise _OtherFormula
    return float(value)


def _worked_out(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except (ArithmeticError, AttributeError, TypeError, ValueError):
        raise _OtherFormula from None


class _Reader:
    """Each method takes what it reads off the end of `tokens`."""

    def __init__(self, tokens: list[Token], cells: Callable[[str], Rows | None]) -> None:
        self._tokens, self._cells = tokens, cells

    def _argument(self, level: int = 0) -> Any:
        if level == len(_OPERATORS):
            return self.operand()
        value = self._argument(level + 1)
        while self._tokens[-1].type == Token.OP_IN and self._tokens[-1].value in _OPERATORS[level]:
            combine = _OPERATORS[level][self._tokens.pop().value]
            value = _worked_out(combine, _number(value), _number(self._argument(level + 1)))
        return value

    def operand(self) -> Any:
        if self._tokens[-1].type == Token.SEP or self._tokens[-1].subtype == Token.CLOSE:
            return None
        value = self._value(self._tokens.pop())
        if self._tokens and self._tokens[-1].type == Token.OP_POST and self._tokens.pop():
            return _number(value) / 100
        return value

    def _value(self, token: Token) -> Any:
        if token.type == Token.FUNC:
            return self._call(token.value)
        if token.type == Token.PAREN:
            value = self._argument()
            if self._tokens.pop().type == Token.PAREN:
                return value
        if token.type == Token.OP_PRE:
            return _number(self.operand()) * (-1 if token.value == "-" else 1)
        if token.subtype == Token.NUMBER:
            return float(token.value)
        if token.subtype == Token.TEXT:
            return token.value[1:-1].replace('""', '"')
        if token.subtype == Token.LOGICAL:
            return token.value == "TRUE"
        if token.subtype == Token.RANGE and (rows := self._cells(token.value)):
            return rows
        raise _OtherFormula

    def _call(self, opening: str) -> Any:
        # Excel puts the add-in's link, or _xludf., before a name that it could not find.
        name = opening.removesuffix("(").rpartition("!")[2].removeprefix("_xludf.").upper()
        if name == "_XLFN.ANCHORARRAY":
            spill = self._cells(f"{self._tokens.pop().value}#")
            if not spill or self._tokens.pop().subtype != Token.CLOSE:
                raise _OtherFormula
            return spill
        arguments = [self._argument()]
        while (token := self._tokens.pop()).type == Token.SEP:
            arguments.append(self._argument())
        if token.type != Token.FUNC or token.subtype != Token.CLOSE:
            raise _OtherFormula
        if name in _NATIVE:
            return _worked_out(_NATIVE[name], *arguments)
        function = declared_functions().get(name)
        if function is None or len(arguments) > len(function.arguments):
            raise _OtherFormula
        return function(*arguments)
