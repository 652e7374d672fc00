"""A workbook in any of the usual formats: its sheets and defined names, as rows of cells."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from lifesheet.cells import limits
from lifesheet.cells.tables.named_ranges import NamedRange
from lifesheet.cells.values.cell import (
    Rows,
    as_rows,
    column_letters,
    label_key,
)
from lifesheet.errors import InputError
from lifesheet.reserving import Finding
from lifesheet_workbooks.reading.binary import XlsbScanner, XlsScanner
from lifesheet_workbooks.reading.ods import OdsScanner
from lifesheet_workbooks.reading.package import open_package
from lifesheet_workbooks.reading.panics import without_panic_text
from lifesheet_workbooks.reading.parts import Area, Marks, Scanner, relationships
from lifesheet_workbooks.reading.provenance import formula_behind
from lifesheet_workbooks.reading.ranges import Ranges
from lifesheet_workbooks.reading.sheet import Sheet
from lifesheet_workbooks.reading.source import ZIP, TooOld, damaged, is_workbook, opened, protected, too_old
from lifesheet_workbooks.reading.xlsx import XlsxScanner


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
            with self._quietly():
                self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._scanner.data))
        self.dates_from_1904, self.names = self._scanner.dates_from_1904, self._scanner.names
        self.sheet_names = [
            sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        self._sheets: dict[str, Sheet] = {}
        self._data = data
        self._ranges = Ranges(self._scanner, self.sheet_names, self._stored_sheet, self._typed_formula)

    def close(self) -> None:
        """Free the cells now. The ranges refer back to the workbook, so it would outlast its last use."""
        vars(self).clear()

    @property
    def notes(self) -> tuple[Finding, ...]:
        """The Lifesheet results that were not read as they are stored."""
        return self._ranges.notes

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

    def _quietly(self) -> AbstractContextManager[None]:
        """The binary formats are those that panic. With the others, a progress bar is left to move."""
        return without_panic_text() if isinstance(self._scanner, XlsScanner | XlsbScanner) else nullcontext()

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
        sheet = self._stored_sheet(name)
        self._ranges.require_whole(sheet.whole)
        return sheet

    def _stored_sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with self._unless_damaged():
                marks = self._scanner.marks(name)
                _require_fewer_cells(name, marks.spread.height, marks.spread.width)
                self._sheets[name] = self._read(name, marks)
        return self._sheets[name]

    def _typed_formula(self, cell: Area) -> str:
        with self._unless_damaged():
            return str(self._as_typed[cell.sheet].cell(cell.top + 1, cell.left + 1).value)

    @cached_property
    def _as_typed(self) -> Any:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True)

    def _read(self, name: str, marks: Marks) -> Sheet:
        _require_fewer_cells(name, *marks.spread.squeezed_size)
        with self._quietly():
            book = (
                CalamineWorkbook.from_filelike(io.BytesIO(marks.squeezed)) if marks.squeezed else self._book
            )
            marks.squeezed = None
            cells = book.get_sheet_by_name(name)
        return Sheet(name, cells, marks)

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
            return self._with_formula(self._ranges.named(found[0]))
        return self._with_formula(NamedRange(sheet, self.rows(sheet), sheet)) if sheet else None

    def _with_formula(self, named: NamedRange) -> NamedRange:
        bottom, right = named.top + len(named.rows) - 1, named.left + len(named.rows[0]) - 1
        area = Area(named.sheet, named.top, named.left, bottom, right)
        formula = formula_behind(
            area, self.names, lambda at: self._stored_sheet(at) if at in self.sheet_names else None
        )
        return replace(named, formula=formula)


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
