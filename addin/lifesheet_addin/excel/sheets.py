"""An Excel workbook's formulas and names, through the add-in's VBA and the ledger of its calls."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

from lifesheet.cells.values.cell import as_rows, is_error
from lifesheet_addin.excel.ledger import Block, Ledger
from lifesheet_addin.excel.variants import cell_value
from lifesheet_addin.spreadsheet.calls import Verdict
from lifesheet_addin.spreadsheet.formula_calls import is_one_call
from lifesheet_addin.spreadsheet.formulas import functions_in
from lifesheet_addin.spreadsheet.sheets import Placed, Sheets
from lifesheet_workbooks.reading.extents import Shape, first_cell
from lifesheet_workbooks.reading.parts import Area


class ExcelSheets(Sheets):
    def __init__(self, request: Callable[..., Any], ledger: Ledger) -> None:
        super().__init__(request)
        self._ledger = ledger
        self._since = 0

    @cached_property
    def _book(self) -> str:
        return str(self._request("book")[0])

    def _block(self, area: Area) -> Block:
        return Block(f"[{self._book}]{area.sheet}", area.top + 1, area.left + 1)

    def _formulas(self) -> Iterator[Placed]:
        """Each cell of an array formula comes as a formula of its own."""
        for sheet in self._request("sheets"):
            top, left, texts = self._request("formulas", sheet)
            for row, cells in enumerate(as_rows(texts), top - 1):
                for column, text in enumerate(cells, left - 1):
                    if isinstance(text, str) and text.startswith("="):
                        yield Placed(Area(sheet, row, column, row, column), text)

    def _placed(self, cell: Area) -> Placed | None:
        if not (found := self._request("place_of", first_cell(cell))):
            return None
        row, column, rows, columns, kind, text, value = found
        area = Shape(rows, columns).at(Area(cell.sheet, row - 1, column - 1, 0, 0))
        error = str(cell_value(value)) if is_error(cell_value(value)) else ""
        before = self._ledger.spilled_over(self._block(area), area) if kind == "spill" else None
        return Placed(area, text, kind, error, before) if functions_in(text) else None

    def with_ranges(self) -> list[Placed]:
        return [formula for formula in self._formulas() if ":" in formula.text]

    def lifesheet_formulas(self) -> list[Placed]:
        self._since = self._ledger.sequence
        self._request("calculate_all")
        self._ledger.take_unfitted(self._book)
        found: list[Placed] = []
        covered: set[tuple[str, int, int]] = set()
        for cell in self._formulas():
            is_new = (cell.area.sheet, cell.area.top, cell.area.left) not in covered
            if is_new and functions_in(cell.text) and (formula := self._placed(cell.area)):
                found.append(formula)
                area = formula.area
                rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
                covered.update((area.sheet, row, column) for row in rows for column in columns)
        return found

    def changed_results(self) -> list[Placed]:
        corners = (
            Area(block.sheet.partition("]")[2], block.row - 1, block.column - 1, 0, 0)
            for block in self._ledger.take_unfitted(self._book)
        )
        return list(filter(None, map(self._placed, corners)))

    def verdicts(self, formula: Placed) -> Sequence[Verdict]:
        found = self._ledger.latest(self._block(formula.area), functions_in(formula.text), self._since)
        return found[1] if found else []

    def refuse(self, formula: Placed, result: Shape) -> bool:
        if is_one_call(formula.text):
            return True  # It was refused as it was calculated.
        with self._ledger.refusing(self._block(formula.area)):
            self.enter(formula, formula.text)
            now = self._placed(formula.area)
        return bool(now and now.error)
