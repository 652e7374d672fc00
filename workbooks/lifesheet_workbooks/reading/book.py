"""A workbook in any of the usual formats: its sheets and defined names, as rows of cells."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from lifesheet.cells import limits
from lifesheet.cells.tables.named_ranges import NamedRange, at_cell
from lifesheet.cells.values.cell import (
    UNCALCULATED,
    CellError,
    Rows,
    as_rows,
    column_letters,
    is_blank,
    label_key,
)
from lifesheet.errors import InputError
from lifesheet.reserving import Finding
from lifesheet_workbooks.reading.binary import XlsbScanner, XlsScanner
from lifesheet_workbooks.reading.ods import OdsScanner
from lifesheet_workbooks.reading.package import open_package
from lifesheet_workbooks.reading.parts import Area, DefinedName, Marks, Scanner, parse_area, relationships
from lifesheet_workbooks.reading.provenance import formula_behind
from lifesheet_workbooks.reading.sheet import Sheet
from lifesheet_workbooks.reading.source import ZIP, TooOld, damaged, is_workbook, opened, protected, too_old
from lifesheet_workbooks.reading.xlsx import XlsxScanner

if TYPE_CHECKING:
    from lifesheet_workbooks.reading.formulas import Formulas


class Workbook:
    """The file is read into memory once and closed, so it is neither changed nor kept locked."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not is_workbook(path):
            raise InputError(
                f"{path} is not a workbook: give one with Bases and Assumptions sheets, and a text file "
                "of lives with --listing."
            )
        with opened(path) as file:
            data = file.read()
        with self._unless_damaged():
            self._scanner = _scanner(data, path)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._scanner.data))
        self.dates_from_1904, self.names = self._scanner.dates_from_1904, self._scanner.names
        self.sheet_names = [
            sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        self._sheets: dict[str, Sheet] = {}
        self._data = data
        self._calculated: dict[Area, Rows] = {}

    @property
    def notes(self) -> tuple[Finding, ...]:
        """The formulas that had to be calculated."""
        reason = "this Lifesheet formula was saved without its result, so it was calculated now."
        return tuple(
            Finding(f"{area.sheet}!{column_letters(area.left)}{area.top + 1}", reason)
            for area in self._calculated
        )

    @contextmanager
    def _unless_damaged(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except PasswordError:
            raise protected(self.path) from None
        except TooOld:
            raise too_old(self.path) from None
        # A broken file can fail in any library, and a panic in calamine is not an Exception.
        except BaseException as error:
            raise damaged(self.path) from error

    def custom_property(self, name: str) -> str | None:
        with self._unless_damaged():
            properties = self._book.workbook_properties.custom_properties
        return next((value for key, value in properties.items() if label_key(key) == label_key(name)), None)

    def find_sheet(self, *names: str) -> str | None:
        """The sheet with the first of these names that there is, whatever its case, accents and spaces."""
        for name in names:
            found = _called(name, self.sheet_names)
            if len(found) > 1:
                raise InputError(f'{self.path} has the sheets "{found[0]}" and "{found[1]}". Rename one.')
            if found:
                return found[0]
        return None

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with self._unless_damaged():
                marks = self._scanner.marks(name)
                _require_fewer_cells(name, marks.spread.height, marks.spread.width)
                self._sheets[name] = self._read(name, marks)
        return self._sheets[name]

    def _read(self, name: str, marks: Marks) -> Sheet:
        _require_fewer_cells(name, *marks.spread.squeezed_size)
        book = CalamineWorkbook.from_filelike(io.BytesIO(marks.squeezed)) if marks.squeezed else self._book
        marks.squeezed = None
        return Sheet(name, book.get_sheet_by_name(name), marks)

    def first_rows(self, name: str, count: int) -> Rows:
        """A look at a sheet that may never be used: cheap however long it is, and silent on its faults."""
        with self._unless_damaged():
            if (sheet := self._sheets.get(name)) is None:
                scanner = self._scanner
                opening = scanner.opening_marks(name) if isinstance(scanner, XlsxScanner) else None
                sheet = self._read(name, opening or scanner.marks(name))
            return list(islice(sheet.rows(), count))

    def rows(self, name: str) -> Rows:
        """The whole of a sheet, from A1."""
        sheet = self.sheet(name)
        sheet.doubt_formulas(sheet.whole)
        sheet.report_strays(list(sheet.strays))
        return as_rows(list(sheet.rows()))

    def resolve(self, name: str) -> NamedRange | None:
        """The cells of a defined name, or else of a sheet."""
        spelt = _called(name, [defined.name for defined in self._scanner.names])
        found = [defined for defined in self._scanner.names if defined.name in spelt]
        found = [defined for defined in found if not defined.is_local] or found
        if len(found) > 1:
            raise InputError(
                f'"{name}" may be any of {len(found)} defined names of this workbook. Rename one.'
            )
        sheet = self.find_sheet(name)
        if found and not (sheet == name and found[0].name != name):
            return self._with_formula(self._named_range(found[0]))
        return self._with_formula(NamedRange(sheet, self.rows(sheet), sheet)) if sheet else None

    def _with_formula(self, named: NamedRange) -> NamedRange:
        bottom, right = named.top + len(named.rows) - 1, named.left + len(named.rows[0]) - 1
        area = Area(named.sheet, named.top, named.left, bottom, right)
        formula = formula_behind(
            area, self.names, lambda at: self.sheet(at) if at in self.sheet_names else None
        )
        return replace(named, formula=formula)

    def _named_range(self, defined: DefinedName) -> NamedRange:
        if defined.constant is not None:
            return NamedRange(defined.name, [[defined.constant]])
        area = defined.area
        if area is None or area.sheet not in self.sheet_names:
            raise InputError(
                f'the name "{defined.name}" is a formula, or refers to cells that were deleted or lie in '
                "another file. Define it as one range of this workbook."
            )
        sheet = self.sheet(area.sheet)
        if defined.spills:
            area = sheet.marks.arrays.get((area.top, area.left), area)
        return NamedRange(defined.name, self._cells(area), area.sheet, area.top, area.left)

    def _cells(self, area: Area) -> Rows:
        """The stored cells or, where they are one Lifesheet formula that lost its result, that result."""
        sheet = self.sheet(area.sheet)
        rows = self._calculated.get(area) or sheet.area(area)
        first, *others = (cell for row in rows for cell in row)
        is_lost = isinstance(first, CellError) and (first is UNCALCULATED or first.code == "#NAME?")
        if not is_lost or not isinstance(self._scanner, XlsxScanner):
            return rows
        if sheet.marks.arrays.get((area.top, area.left)) == area or all(map(is_blank, others)):
            with at_cell(f"{area.sheet}!{column_letters(area.left)}{area.top + 1}"):
                result = self._formulas.result(area.sheet, area.top, area.left)
            if result:
                rows = self._calculated[area] = result
        return rows

    @cached_property
    def _formulas(self) -> "Formulas":
        from lifesheet_workbooks.reading.formulas import Formulas

        with self._unless_damaged():
            return Formulas(self._data, self._referred)

    def _referred(self, sheet: str, reference: str) -> Rows | None:
        """The cells of a name or a range in a formula on `sheet`."""
        named = [
            defined for defined in self._scanner.names if defined.name.casefold() == reference.casefold()
        ]
        if named:
            return self._named_range(named[0]).rows if len(named) == 1 else None
        other, _, address = reference.rpartition("!")
        area = parse_area(other.removeprefix("'").removesuffix("'").replace("''", "'") or sheet, address)
        is_range = area and area.sheet in self.sheet_names and not address.isalpha()
        return self._cells(area) if area and is_range else None


def _called(name: str, names: Sequence[str]) -> list[str]:
    """The names that match most closely: exactly, but for case and spaces, or but for punctuation too."""
    for key in (str, lambda text: "".join(text.casefold().split()), _loose_key):
        if found := [other for other in names if key(other) == key(name)]:
            return found
    return []


def _loose_key(name: str) -> tuple[str, str]:
    """A sign still counts: "Curve +1" is not "Curve -1"."""
    return label_key(name), "+" * name.count("+") + "-" * name.count(" -")


def _require_fewer_cells(sheet: str, height: int, width: int) -> None:
    if height * width > limits.MOST_CELLS:
        raise InputError(
            f"{sheet} spreads over {height * width:,} cells, to column {column_letters(width - 1)} and row "
            f"{height}, and at most {limits.MOST_CELLS:,} are read: delete the stray cells far from the "
            "data, or save the listing as CSV."
        )


def _scanner(data: bytes, path: Path) -> Scanner:
    if not data.startswith(ZIP):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise protected(path)
        return XlsScanner(data)
    archive = open_package(data, path)
    if "content.xml" in archive.namelist():
        scanner = OdsScanner(data, archive)
        for name, marks in scanner.sheets.items():
            _require_fewer_cells(name, *marks.spread.squeezed_size)
        return scanner
    part = next(
        (path for kind, path in relationships(archive, "").values() if kind == "officeDocument"),
        "xl/workbook.xml",
    )
    return (XlsbScanner if part.endswith(".bin") else XlsxScanner)(data, archive, part)
