"""Every menu item starts a command in the worker, then does what that asks until it is done."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.sheet import CellFlags
from com.sun.star.uno import Exception as UnoException

from .cells import array_of, formula_cell, formula_facts, formula_of
from .dialogs import Dialogs
from .worker_pipe import LINE, Fault

_LARGEST_OPERAND = 1_000_000


class Command:
    running = False

    def __init__(self, context: Any) -> None:
        self._context = context
        self._desktop = context.getByName("/singletons/com.sun.star.frame.theDesktop")
        self._dialogs = Dialogs(context, self._desktop)
        current = self._desktop.CurrentComponent
        self._document: Any = current if hasattr(current, "calculateAll") else None
        self._status = current.CurrentController.StatusIndicator if self._document else None

    def run(self, command: str) -> None:
        # Calc takes clicks while it shows progress.
        if Command.running:
            return
        Command.running = True
        try:
            if self._status:
                self._status.start("Lifesheet", 0)
            self._converse(command)
        except Exception as fault:
            with suppress(Fault):
                LINE.ask("stop")
            self._dialogs.tell(str(getattr(fault, "Message", fault)) or type(fault).__name__, "error")
        finally:
            Command.running = False
            if self._status:
                with suppress(UnoException):
                    self._status.end()

    def _converse(self, command: str) -> None:
        LINE.allow_retry()
        action, first, second = LINE.ask("start", command)
        while action != "done":
            perform = getattr(self, action, None) or getattr(self._dialogs, action)
            action, first, second = LINE.ask("step", perform(first, second))

    def wait(self, progress: str, _: str) -> None:
        if self._status:
            self._status.setText(progress)

    def book(self, *_: str) -> list[str] | None:
        if not self._document:
            return None
        address = self._document.URL
        if not address.startswith("file:"):
            return [self._document.Title, address, ".xlsx"]
        path = Path(uno.fileUrlToSystemPath(address))
        return [path.name, str(path.parent), ".xlsx"]

    def copy(self, path: str, _: str) -> None:
        self._document.calculate()
        as_xlsx = PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML")
        self._document.storeToURL(uno.systemPathToFileUrl(path), (as_xlsx,))

    def open(self, path: str, _: str) -> None:
        self._document = self._desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, ())
        if not self._document:
            raise Fault(f"{path} was written, but Calc could not open it.")

    def cell(self, *_: str) -> dict[str, Any] | None:
        selection: Any = self._document.CurrentSelection if self._document else None
        if not hasattr(selection, "getCellByPosition"):
            return None
        cell = selection.getCellByPosition(0, 0)
        first, row, column = formula_cell(cell)
        facts = formula_facts(self._context, first)
        for text in LINE.ask("operands", facts["formula"]):
            if text not in facts["operands"] and not cell.Spreadsheet.isProtected():
                facts["operands"][text] = self._evaluated(cell.Spreadsheet, text)
        place = {"address": cell.AbsoluteName.replace("$", ""), "row": row, "column": column}
        return {**facts, **place, "value": cell.getDataArray()[0][0], "shown": cell.String}

    def _evaluated(self, sheet: Any, expression: str) -> Any:
        """Calc evaluates only what is in a cell, so borrow some beyond the used ones and leave no trace."""
        cursor = sheet.createCursor()
        cursor.gotoEndOfUsedArea(False)
        left = cursor.RangeAddress.EndColumn + 2

        def values(formula: str, rows: int, columns: int) -> Any:
            block = sheet.getCellRangeByPosition(left, 0, left + columns - 1, rows - 1)
            block.setArrayFormula(formula)
            try:
                return block.getDataArray()
            finally:
                block.clearContents(CellFlags.FORMULA | CellFlags.HARDATTR)

        modified, history = self._document.isModified(), self._document.UndoManager
        history.lock()
        try:
            rows, columns = (int(values(f"={f}({expression})", 1, 1)[0][0] or 1) for f in ("ROWS", "COLUMNS"))
            if rows * columns > _LARGEST_OPERAND:
                raise Fault(f"The argument {expression} is too large to explain. Move it to cells.")
            found = values(f"={expression}", rows, columns)
        finally:
            history.unlock()
            self._document.setModified(modified)
        return found[0][0] if rows * columns == 1 and found[0][0] is not None else found

    def repair(self, *_: str) -> tuple[int, int]:
        entered = refused = 0
        for sheet in self._document.Sheets:
            for cell, formula in _repairs(sheet):
                if sheet.isProtected():
                    refused += 1
                    continue
                if cell.getArrayFormula():
                    array_of(cell).setArrayFormula(formula)
                else:
                    cell.Formula = formula
                entered += 1
        return entered, refused


def _repairs(sheet: Any) -> list[tuple[Any, str]]:
    """The first cell of each Lifesheet formula that would change or shows an error, with its new text."""
    found = []
    for block in sheet.queryContentCells(CellFlags.FORMULA):
        rows = block.getFormulaArray()
        formulas = [text[1:-1] if text.startswith("{=") else text for row in rows for text in row]
        for position, mended in enumerate(LINE.ask("repairs", formulas)):
            if mended:
                down, across = divmod(position, len(rows[0]))
                cell = block.getCellByPosition(across, down)
                if (mended != formula_of(cell) or cell.getError()) and formula_cell(cell)[1:] == (0, 0):
                    found.append((cell, mended))
    return found
