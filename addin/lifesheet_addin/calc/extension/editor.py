"""What the worker asks about one document's formulas and names, and the changes that it asks for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from com.sun.star.sheet import CellFlags, FormulaResult
from com.sun.star.uno import Exception as UnoException

from .cells import Calculation
from .formulas import believed_array, extent, formula_facts, holder, plain
from .ranges import shortened, used_end
from .worker_pipe import LINE

_CONTENTS = CellFlags.VALUE | CellFlags.DATETIME | CellFlags.STRING | CellFlags.FORMULA
# A formula that cannot be entered again is reached only by calculating all, which would free the others.
_refused_in_place: set[tuple[int, ...]] = set()


class Editor:
    """Each public method takes two texts. An address is `Sheet!A1:B2`, without quotes."""

    def __init__(self, context: Any, document: Any) -> None:
        self._context, self._document = context, document

    def _range(self, address: str) -> Any:
        sheet, _, cells = address.rpartition("!")
        return self._document.Sheets.getByName(sheet).getCellRangeByName(cells)

    def _is_locked(self, block: Any) -> bool:
        return bool(block.Spreadsheet.isProtected() or self._document.isReadonly())

    def calculate(self, *_: str) -> None:
        self._document.calculate()
        # That leaves a formula whose defined name has changed until its value is wanted.
        for sheet in self._document.Sheets:
            sheet.queryFormulaCells(FormulaResult.ERROR)

    def tables(self, *_: str) -> list[Any]:
        if self._document.isAutomaticCalculationEnabled():
            self.calculate()
        return list(Calculation.tables | Calculation.being_fitted)

    def formulas(self, pattern: str, _: str = "") -> list[Any]:
        """Those in which the pattern is found: sheet, extent, text, is an array, first value, its error."""
        wanted = re.compile(pattern, re.IGNORECASE).search
        found = []
        for sheet in self._document.Sheets:
            name = sheet.Name
            covered: set[tuple[int, int]] = set()
            for block in sheet.queryContentCells(CellFlags.FORMULA):
                (top, left, *_more), values = extent(block), None
                for down, texts in enumerate(block.getFormulaArray()):
                    for across, text in enumerate(texts):
                        row, column = top + down, left + across
                        if (row, column) in covered or not wanted(text):
                            continue
                        values = values or block.getDataArray()
                        area, value, is_array = (row, column) * 2, values[down][across], text[0] == "{"
                        if is_array:
                            area = extent(holder(sheet.getCellByPosition(column, row)))
                            rows, columns = range(area[0], area[2] + 1), range(area[1], area[3] + 1)
                            covered.update((r, c) for r in rows for c in columns)
                            value = sheet.getCellByPosition(area[1], area[0]).getDataArray()[0][0]
                        error = sheet.getCellByPosition(area[1], area[0]).String if value is None else ""
                        found.append([name, area, plain(text), is_array, value, error])
        return found

    def _names(self) -> list[Any]:
        lists = [self._document.NamedRanges, *(sheet.NamedRanges for sheet in self._document.Sheets)]
        return [names.getByName(name) for names in lists for name in names.ElementNames]

    def names(self, *_: str) -> list[list[str]]:
        return [[name.Name, name.Content] for name in self._names()]

    def define(self, position: str, formula: str) -> None:
        """An array that Calc has mistaken for its result can no longer be changed, even by hand.

        Asking for each array's cells before it is calculated again prevents that, and undoes it.
        """
        corners = [(sheet, area) for sheet, area, *_ in self.formulas(r"^\{")]
        was_automatic = self._document.isAutomaticCalculationEnabled()
        self._document.enableAutomaticCalculation(False)
        try:
            self._names()[int(position)].Content = formula
            for sheet, (row, column, *_) in corners:
                believed_array(self._document.Sheets.getByName(sheet).getCellByPosition(column, row))
        finally:
            self._document.enableAutomaticCalculation(was_automatic)

    def _changeable(self, cell: Any) -> Any:
        """The cells that hold a formula."""
        cells = holder(cell)
        if cell.getArrayFormula() and extent(believed_array(cell)) != extent(cells):
            for name in self._names()[:1]:
                self.define("0", name.Content)
        return cells

    def enter(self, address: str, formula: str) -> str:
        cell = self._range(address)
        if self._is_locked(cell):
            return "refused"
        if cell.getArrayFormula():
            self._changeable(cell).setArrayFormula(formula)
        else:
            cell.Formula = formula
        return "entered"

    def resize(self, address: str, formula: str) -> bool:
        try:
            new = self._range(address)
        except UnoException:
            return False
        cell = new.getCellByPosition(0, 0)
        old, was_array = self._changeable(cell), bool(cell.getArrayFormula())
        _, _, bottom, right = extent(old)
        taken = new.queryContentCells(_CONTENTS).RangeAddresses
        if (
            self._is_locked(new)
            or new.getIsMerged()
            or any(a.EndRow > bottom or a.EndColumn > right for a in taken)
        ):
            return False
        old.clearContents(CellFlags.FORMULA)
        new.setArrayFormula(formula)
        if extent(holder(cell)) == extent(new):
            return True
        if was_array:
            old.setArrayFormula(formula)
        else:
            cell.Formula = formula
        return False

    def refuse(self, address: str, size: str) -> bool:
        cell = self._range(address)
        self.calculate()
        try:
            Calculation.refuses = lambda *_: True
            self.enter(address, plain(cell.Formula))
            if cell.getDataArray()[0][0] is not None:
                _refused_in_place.add(tuple(map(int, size.split())))
                Calculation.refuses = lambda *shape: shape in _refused_in_place
                self._document.calculateAll()
            return cell.getDataArray()[0][0] is None
        finally:
            Calculation.refuses = None

    def size(self, address: str, expression: str) -> list[float] | None:
        cell = self._range(address)
        if self._is_locked(cell):
            return None
        with self._spare_cell(cell) as (spare, _):
            found = []
            for function in ("ROWS", "COLUMNS"):
                spare.setArrayFormula(f"={function}({expression})")
                found.append(spare.getDataArray()[0][0])
        return found if all(found) else None

    def facts(self, address: str, _: str = "") -> dict[str, Any]:
        return self._facts(self._range(address))

    def _facts(self, cell: Any) -> dict[str, Any]:
        """Where the calls cannot be read from the formula, they are watched as a copy of it is calculated."""
        cell.getDataArray()
        facts = formula_facts(self._context, cell)
        if facts["can_be_repeated"] or self._is_locked(cell) or not facts["formula"].startswith("="):
            return facts
        with self._spare_cell(cell) as (spare, watched):
            if cell.getArrayFormula():
                spare.setArrayFormula(facts["formula"])
            else:
                spare.Formula = facts["formula"]
            spare.getDataArray()
        return {**facts, "calls": [(name, [*map(shortened, given)]) for name, given in watched]}

    @contextmanager
    def _spare_cell(self, cell: Any) -> Iterator[tuple[Any, list[Any]]]:
        """Calc evaluates only what is in a cell, so borrow one in the same row and leave no trace.

        The calls that are made meanwhile come with it.
        """
        sheet = cell.Spreadsheet
        spare = sheet.getCellByPosition(used_end(sheet).EndColumn + 2, cell.CellAddress.Row)
        modified, history = self._document.isModified(), self._document.UndoManager
        history.lock()
        Calculation.watched = []
        try:
            yield spare, Calculation.watched
        finally:
            Calculation.watched = None
            spare.clearContents(CellFlags.FORMULA | CellFlags.HARDATTR)
            history.unlock()
            if not modified:
                self._document.setModified(False)

    def cell(self, *_: str) -> dict[str, Any] | None:
        selection = self._document.CurrentSelection
        if not hasattr(selection, "getCellByPosition"):
            return None
        cell = selection.getCellByPosition(0, 0)
        facts, (row, column, *_more) = self._facts(cell), extent(cell)
        place = {"row": row - facts["corner"][0], "column": column - facts["corner"][1]}
        shown = {"value": cell.getDataArray()[0][0], "shown": cell.String}
        return {**facts, **place, **shown, "address": cell.AbsoluteName.replace("$", "")}

    def repair(self, *_: str) -> tuple[int, int]:
        """Enter again each Lifesheet formula that would change, or shows an error."""
        formulas, outcomes = self.formulas(r"\("), []
        for number, mended in enumerate(LINE.ask("repairs", [formula[2] for formula in formulas])):
            sheet, (row, column, *_more), text, _is_array, _value, error = formulas[number]
            if mended and (mended != text or error):
                name = self._document.Sheets.getByName(sheet).getCellByPosition(column, row).AbsoluteName
                outcomes.append(self.enter(f"{sheet}!{name.rpartition('.')[2]}", mended))
        return outcomes.count("entered"), outcomes.count("refused")
