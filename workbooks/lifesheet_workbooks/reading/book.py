"""A workbook in any of the usual formats: its sheets and defined names, as rows of cells."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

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
from lifesheet.progress import report
from lifesheet.reserving import Finding
from lifesheet_workbooks.reading.binary import XlsbScanner, XlsScanner
from lifesheet_workbooks.reading.ods import OdsScanner
from lifesheet_workbooks.reading.parts import Area, DefinedName, Marks, Scanner, parse_area, relationships
from lifesheet_workbooks.reading.source import ZIP, damaged, is_workbook, opened, protected
from lifesheet_workbooks.reading.xlsx import XlsxScanner

if TYPE_CHECKING:
    from lifesheet_workbooks.reading.formulas import Formulas

_BATCH = 5_000


class Sheet:
    """A sheet's cells. An error cell is a `CellError`, and so is a formula with no stored value."""

    def __init__(self, name: str, cells: CalamineSheet, marks: Marks) -> None:
        self.name, self.marks, self._cells = name, marks, cells
        self._left = cells.start[1] if cells.start else 0
        bottom, right = cells.end or (-1, -1)
        self.height = max(bottom, *marks.cells, -1) + 1
        self.width = max(right, *map(max, marks.cells.values()), -1) + 1

    @property
    def merged(self) -> list[Area]:
        return [Area(self.name, *first, *last) for first, last in self._cells.merged_cell_ranges or ()]

    def rows(self, task: str = "") -> Iterator[list[Any]]:
        """Every row from A1 on, all of one length. Progress is reported under `task`, if given."""
        return chain.from_iterable(self._batches(task))

    def _batches(self, task: str) -> Iterator[Rows]:
        # calamine starts at the first row, but at the first column in use.
        stored: Iterator[list[Any]] = self._cells.iter_rows() if self._cells.start else iter(())
        before, after = [""] * self._left, [""] * (self.width - self._left - self._cells.width)
        for start in range(0, self.height, _BATCH):
            count = min(_BATCH, self.height - start)
            batch = list(islice(stored, count))
            if before or after:
                batch = [before + row + after for row in batch]
            batch += [[""] * self.width for _ in range(count - len(batch))]
            for number in self.marks.cells.keys() & range(start, start + count) if self.marks.cells else ():
                for column, value in self.marks.cells[number].items():
                    batch[number - start][column] = value
            if task:
                report(task, start + count, self.height)
            yield batch

    def area(self, area: Area) -> Rows:
        """The cells of an area, as far as the sheet is in use."""
        return as_rows(
            [row[area.left : area.right + 1] for row in islice(self.rows(), area.top, area.bottom + 1)]
        )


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
            self._scanner = _scanner(self._archive(data), data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.dates_from_1904 = self._scanner.dates_from_1904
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
        # A broken file can fail in any library, and a panic in calamine is not an Exception.
        except BaseException as error:
            raise damaged(self.path) from error

    def _archive(self, data: bytes) -> zipfile.ZipFile | None:
        if not data.startswith(ZIP):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise protected(self.path)
            return None
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in archive.infolist())
        if size > limits.MOST_UNPACKED_BYTES:
            raise InputError(
                f"{self.path} unpacks to {size / 1e9:.1f} GB, and at most "
                f"{limits.MOST_UNPACKED_BYTES / 1e9:g} GB "
                "is read: save the listing as CSV, and give it with --listing."
            )
        manifest = "META-INF/manifest.xml"
        if any(part.flag_bits & 1 for part in archive.infolist()) or (
            manifest in archive.namelist() and b"encryption-data" in archive.read(manifest)
        ):
            raise protected(self.path)
        # A part's checksum is tested as it is read to its end, which calamine need not do.
        for name in archive.namelist():
            if "sharedstrings" in name.casefold():
                archive.read(name)
        return archive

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
                _require_fewer_cells(name, marks)
                self._sheets[name] = Sheet(name, self._book.get_sheet_by_name(name), marks)
        return self._sheets[name]

    def rows(self, name: str) -> Rows:
        return as_rows(list(self.sheet(name).rows()))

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
            return self._named_range(found[0])
        return NamedRange(sheet, self.rows(sheet), sheet) if sheet else None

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


def _require_fewer_cells(sheet: str, marks: Marks) -> None:
    if marks.extent > limits.MOST_CELLS:
        raise InputError(
            f"{sheet} spreads over {marks.extent:,} cells, and at most {limits.MOST_CELLS:,} are read: "
            "delete the stray cells far from the data, or save the listing as CSV."
        )


def _scanner(archive: zipfile.ZipFile | None, data: bytes) -> Scanner:
    if archive is None:
        from pyopenvba.cfb import CFB

        return XlsScanner(CFB.from_bytes(data).get_stream("Workbook"))
    if "content.xml" in archive.namelist():
        scanner = OdsScanner(archive)
        # calamine lays out every sheet of this format as it opens the file.
        for name, marks in scanner.sheets.items():
            _require_fewer_cells(name, marks)
        return scanner
    part = next(
        (path for kind, path in relationships(archive, "").values() if kind == "officeDocument"),
        "xl/workbook.xml",
    )
    return XlsbScanner(archive, part) if part.endswith(".bin") else XlsxScanner(archive, part)
