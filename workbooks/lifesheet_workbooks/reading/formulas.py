"""Working out a Lifesheet formula whose result was lost, as when a workbook is saved without the add-in."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import openpyxl
from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import Token, TokenizerError

from lifesheet.cells.values.cell import Rows, as_rows
from lifesheet.worksheet import declared_functions


class _OtherFormula(Exception):
    """Anything but Lifesheet's functions of constants, names and ranges: only a spreadsheet knows those."""


class Formulas:
    """The formulas of an .xlsx or .xlsm file. `cells(sheet, reference)` gives what one refers to."""

    def __init__(self, data: bytes, cells: Callable[[str, str], Rows | None]) -> None:
        with warnings.catch_warnings(action="ignore"):
            self._book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        self._cells = cells
        self._begun: set[tuple[str, int, int]] = set()

    def result(self, sheet: str, row: int, column: int) -> Rows | None:
        """What the formula in a cell (counted from 0) gives, or None if it is not one of Lifesheet's."""
        formula = self._book[sheet].cell(row + 1, column + 1).value
        text = str(getattr(formula, "text", formula))
        if not text.startswith("=") or (sheet, row, column) in self._begun:
            return None
        self._begun.add((sheet, row, column))
        try:
            tokens = [token for token in reversed(Tokenizer(text).items) if token.type != Token.WSPACE]
            value = self._value(tokens, sheet) if tokens and tokens[-1].type == Token.FUNC else None
            return None if tokens or value is None else as_rows(value)
        except (_OtherFormula, TokenizerError, IndexError):
            return None
        finally:
            self._begun.remove((sheet, row, column))

    def _value(self, tokens: list[Token], sheet: str) -> Any:
        """Take one argument off the end of `tokens`."""
        if tokens[-1].type == Token.SEP or tokens[-1].subtype == Token.CLOSE:
            return None
        token = tokens.pop()
        if token.type == Token.FUNC:
            return self._call(token.value, tokens, sheet)
        if token.value == "-" and tokens[-1].subtype == Token.NUMBER:
            return -self._value(tokens, sheet)
        if token.subtype == Token.NUMBER:
            is_percentage = tokens[-1].type == Token.OP_POST and tokens.pop()
            return float(token.value) / (100 if is_percentage else 1)
        if token.subtype == Token.TEXT:
            return token.value[1:-1].replace('""', '"')
        if token.subtype == Token.LOGICAL:
            return token.value == "TRUE"
        if token.subtype == Token.RANGE and (rows := self._cells(sheet, token.value)):
            return rows
        raise _OtherFormula

    def _call(self, opening: str, tokens: list[Token], sheet: str) -> Any:
        # Excel puts the add-in's link, or _xludf., before a name that it could not find.
        name = opening.removesuffix("(").rpartition("!")[2].removeprefix("_xludf.").upper()
        function = declared_functions().get(name)
        if function is None:
            raise _OtherFormula
        arguments = [self._value(tokens, sheet)]
        while (token := tokens.pop()).type == Token.SEP:
            arguments.append(self._value(tokens, sheet))
        if (
            token.type != Token.FUNC
            or token.subtype != Token.CLOSE
            or len(arguments) > len(function.arguments)
        ):
            raise _OtherFormula
        return function(*arguments)
