"""The cells of a name or a range. Where they hold a Lifesheet result, that is read whole or refused.

A file does not say whether an array was large enough for its result, so its formula is worked out again.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

from lifesheet import notices
from lifesheet.cells.tables.named_ranges import NamedRange, at_cell
from lifesheet.cells.values.cell import ORIGIN_1900, ORIGIN_1904, UNCALCULATED, CellError, Rows, is_blank
from lifesheet.cells.values.dates import serials_from
from lifesheet.errors import InputError
from lifesheet.reserving import Finding
from lifesheet_workbooks.reading.extents import Shape, completed, first_cell
from lifesheet_workbooks.reading.ods import OdsScanner
from lifesheet_workbooks.reading.parts import Area, DefinedName, Scanner, parse_area
from lifesheet_workbooks.reading.sheet import Sheet
from lifesheet_workbooks.reading.xlsx import XlsxScanner

_NOT_AVAILABLE = CellError("#N/A")
_LOST = "was saved without its result"
_CUT = "has a result that does not fit its array"
_FED_A_PART = "was given only part of another's result"


@dataclass(frozen=True)
class _Result:
    """A formula's whole result. `fault` says why the cells of its `array` will not do, if they will not."""

    array: Area
    rows: Rows
    fault: str = ""


class Ranges:
    def __init__(
        self,
        scanner: Scanner,
        sheet_names: Sequence[str],
        sheet: Callable[[str], Sheet],
        typed: Callable[[Area], str],
    ) -> None:
        """`typed` gives the formula in an area's first cell, slowly."""
        self._scanner, self._sheet_names, self._sheet, self._typed = scanner, sheet_names, sheet, typed
        self._results: dict[Area, _Result | None] = {}
        self._notes: dict[Finding, None] = {}
        self._parts_made_whole = 0

    @property
    def notes(self) -> tuple[Finding, ...]:
        """Where something other than the stored cells was read."""
        return tuple(self._notes)

    def named(self, defined: DefinedName) -> NamedRange:
        if defined.constant is not None:
            return NamedRange(defined.name, [[defined.constant]])
        area = defined.area
        if area is None or area.sheet not in self._sheet_names:
            raise InputError(
                f'the name "{defined.name}" is a formula, or refers to cells that were deleted or lie in '
                "another file. Define it as one range of this workbook."
            )
        area = self._array_at(area) or area if defined.spills else area
        return NamedRange(defined.name, self._cells(area, defined.name), area.sheet, area.top, area.left)

    def require_whole(self, area: Area) -> None:
        """Refuse cells that hold a result cut short."""
        for result in self._results_in(area):
            if result.fault in (_CUT, _FED_A_PART):
                raise InputError(
                    f"{first_cell(result.array)}: this Lifesheet formula {result.fault}, and needs "
                    f"{Shape.of(result.rows)}. Open the workbook, choose Fit results and save it."
                )

    def _cells(self, area: Area, name: str = "") -> Rows:
        sheet, array = self._sheet(area.sheet), self._array_at(area)
        result = self._result(array) if array else self._lost_result(area)
        if result is None:
            self.require_whole(area)
            return sheet.area(area)
        shape, held = Shape.of(result.rows), Shape.covering(result.array)
        whole = shape.at(area)
        wanted = completed(area, whole, shape.is_grid) if name else area
        if wanted != area and not result.fault:
            self._parts_made_whole += 1
            self._note(area, f"the name {name} holds only part of this result, so all {shape} were read.")
        if not result.fault:
            return sheet.area(wanted)
        self._parts_made_whole += result.fault != _LOST
        self._note(area, f"this Lifesheet formula {result.fault}, so it was calculated now.")
        # Cells that reach the array's edge stand for the result to its own edge.
        size = Shape.covering(wanted)
        rows = result.rows if size.rows >= held.rows else result.rows[: size.rows]
        return rows if size.columns >= held.columns else [row[: size.columns] for row in rows]

    def _note(self, area: Area, reason: str) -> None:
        self._notes[Finding(first_cell(area), reason)] = None

    def _array_at(self, area: Area) -> Area | None:
        return self._sheet(area.sheet).marks.arrays.get((area.top, area.left))

    def _array_formula(self, area: Area) -> str:
        from lifesheet_workbooks.reading.formulas import in_excel_syntax

        formula = self._sheet(area.sheet).marks.array_formulas.get((area.top, area.left), "")
        return in_excel_syntax(formula) if isinstance(self._scanner, OdsScanner) else formula

    def _results_in(self, area: Area) -> Iterator[_Result]:
        for array in self._sheet(area.sheet).marks.arrays.values():
            meets = area.holds(max(array.top, area.top), max(array.left, area.left))
            if meets and array.bottom >= area.top and array.right >= area.left:
                yield from filter(None, [self._result(array)])

    def _result(self, array: Area) -> _Result | None:
        if array not in self._results:
            self._results[array] = None  # While it is worked out, in case it refers to itself.
            try:
                self._results[array] = self._checked(array)
            except InputError:
                del self._results[array]
                raise
        return self._results[array]

    def _checked(self, array: Area) -> _Result | None:
        from lifesheet.worksheet.padding import unpadded
        from lifesheet_workbooks.reading.formulas import calls_lifesheet

        if not calls_lifesheet(formula := self._array_formula(array)):
            return None
        sheet, before = self._sheet(array.sheet), self._parts_made_whole
        stored = sheet.area(array)
        with notices.collecting() as given:
            rows = self._worked_out(formula, array)
        fault = ""
        if rows is None:
            if _is_lost(stored[0][0]):
                return None
            rows = unpadded(stored)
            notices.warn(
                "only a spreadsheet can tell whether this array holds its whole result. Choose Fit results "
                "there, or move its calculated arguments to cells.",
                first_cell(array),
            )
        elif _is_lost(stored[0][0]):
            fault = _LOST
        elif _is_cut(rows, stored):
            fault = _CUT
        elif self._parts_made_whole > before:
            fault = _FED_A_PART
        if fault:
            notices.repeat(given)
        else:
            _clear_padding(sheet, array, Shape.of(rows))
        return _Result(array, rows, fault)

    def _lost_result(self, area: Area) -> _Result | None:
        """Of a formula that is no longer an array, as after a library has saved the file."""
        if area not in self._results and isinstance(self._scanner, XlsxScanner):
            marked = self._sheet(area.sheet).marks.cells.get(area.top, {}).get(area.left)
            if not _is_lost(marked):
                return None
            self._results[area] = None
            _, *others = (cell for row in self._sheet(area.sheet).area(area) for cell in row)
            if all(map(is_blank, others)):
                rows = self._worked_out(self._typed(area), area)
                self._results[area] = _Result(Shape().at(area), rows, _LOST) if rows else None
        return self._results.get(area)

    def _worked_out(self, formula: str, area: Area) -> Rows | None:
        from lifesheet_workbooks.reading.formulas import result_of

        origin = ORIGIN_1904 if self._scanner.dates_from_1904 else ORIGIN_1900
        with at_cell(first_cell(area)), serials_from(origin):
            return result_of(formula, partial(self._referred, area.sheet))

    def _referred(self, sheet: str, reference: str) -> Rows | None:
        """The cells of a name, a range or a spill in a formula on `sheet`."""
        named = [each for each in self._scanner.names if each.name.casefold() == reference.casefold()]
        if named:
            is_plain = len(named) == 1 and (named[0].area or named[0].constant is not None)
            rows = self.named(named[0]).rows if is_plain else None
        else:
            other, _, address = reference.removesuffix("#").rpartition("!")
            area = parse_area(other.removeprefix("'").removesuffix("'").replace("''", "'") or sheet, address)
            if not area or area.sheet not in self._sheet_names or address.isalpha():
                return None
            rows = self._cells(self._array_at(area) or area if reference.endswith("#") else area)
        if rows is None or any(cell is UNCALCULATED for cell in rows[0]):
            return None
        # Padding has been cleared, so an #N/A at the end is a real one.
        return [*rows[:-1], [*rows[-1][:-1], "#N/A"]] if rows[-1][-1] == _NOT_AVAILABLE else rows


def _is_lost(cell: Any) -> bool:
    return isinstance(cell, CellError) and (cell is UNCALCULATED or cell.code == "#NAME?")


def _is_cut(result: Rows, stored: Rows) -> bool:
    """Calc may save an array as larger than the cells that it filled, so those are what count."""
    if len(result) > len(stored):
        return True
    ends = (zip_longest(stored[row], result[row]) for row in (0, len(result) - 1))
    return any(is_blank(kept) and not is_blank(cell) for pairs in ends for kept, cell in pairs)


def _clear_padding(sheet: Sheet, array: Area, result: Shape) -> None:
    used = result.at(array)
    for row in range(array.top, array.bottom + 1):
        for column in range(used.right + 1 if row <= used.bottom else array.left, array.right + 1):
            sheet.marks.put(row, column, "")
