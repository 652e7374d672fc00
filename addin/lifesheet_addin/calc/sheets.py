"""A Calc document's formulas and names, through the extension."""

from collections.abc import Sequence
from typing import Any

from lifesheet_addin.calc.calling import calls_of
from lifesheet_addin.spreadsheet.calls import Verdict
from lifesheet_addin.spreadsheet.catalogue import functions
from lifesheet_addin.spreadsheet.formula_calls import is_one_call, written_calls
from lifesheet_addin.spreadsheet.references import only_range
from lifesheet_addin.spreadsheet.sheets import Placed, Sheets
from lifesheet_workbooks.reading.extents import Shape, first_cell
from lifesheet_workbooks.reading.parts import Area


class CalcSheets(Sheets):
    def _formulas(self, pattern: str) -> list[tuple[Placed, Any]]:
        """Each with its first value."""
        return [
            (Placed(Area(sheet, *extent), text, "array" if is_array else "cell", error), value)
            for sheet, extent, text, is_array, value, error in self._request("formulas", pattern)
        ]

    def with_ranges(self) -> list[Placed]:
        return [formula for formula, _ in self._formulas(":")]

    def lifesheet_formulas(self) -> list[Placed]:
        self._request("calculate")
        found = self._formulas("|".join(functions()))
        return [formula for formula, _ in found if written_calls(formula.text)]

    def changed_results(self) -> list[Placed]:
        """Calc does not say which formula got which table, so these are all that may have got one."""
        shapes: dict[str, set[Shape]] = {}
        firsts = set()
        for name, rows, columns, first in self._request("tables"):
            shapes.setdefault(name, set()).add(Shape(rows, columns))
            firsts.add((name, first))
        if not shapes:
            return []
        named = {area for name in self.names() if (area := only_range(name.formula))}

        def may_not_fit(formula: Placed, value: Any) -> bool:
            called = [call.name for call in written_calls(formula.text)]
            if not shapes.keys() & called:
                return False
            if formula.kind == "cell":
                return (called[-1], value) in firsts and is_one_call(formula.text)
            if not is_one_call(formula.text) or shapes.get(called[-1]) != {Shape.covering(formula.area)}:
                return True
            return any(
                area != formula.area and first_cell(area) == first_cell(formula.area) for area in named
            )

        return [formula for formula, value in self._formulas("|".join(shapes)) if may_not_fit(formula, value)]

    def verdicts(self, formula: Placed) -> Sequence[Verdict]:
        return [call.verdict for call in calls_of(self._request("facts", first_cell(formula.area)))]

    def refuse(self, formula: Placed, result: Shape) -> bool:
        return bool(self._request("refuse", first_cell(formula.area), f"{result.rows} {result.columns}"))
