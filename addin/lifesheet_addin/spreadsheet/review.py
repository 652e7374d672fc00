"""Check workbook: every Lifesheet formula's errors and notes, in one list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet_addin.spreadsheet import reasons
from lifesheet_addin.spreadsheet.calls import Verdict
from lifesheet_addin.spreadsheet.catalogue import entries
from lifesheet_addin.spreadsheet.formula_calls import is_one_call
from lifesheet_addin.spreadsheet.references import only_range
from lifesheet_addin.spreadsheet.sheets import Name, Placed, Sheets
from lifesheet_workbooks.reading.extents import Shape, completed, first_cell
from lifesheet_workbooks.reading.parts import Area
from lifesheet_workbooks.writing.book import new_book
from lifesheet_workbooks.writing.style import FONT, STYLES

KINDS = ERROR, WARNING, NOTE = "Error", "Warning", "Note"
_ROWS_LISTED = 100
_LINK = {"underline": 1, "font_color": "#0563C1"}


@dataclass(frozen=True)
class Remark:
    """What is said of one cell, and of `others` after it on the same sheet, as when it is filled down."""

    kind: str
    text: str
    cell: Area | None
    formula: str
    others: int = 0


def review(sheets: Sheets) -> tuple[int, list[Remark]]:
    """The number of Lifesheet formulas, and what there is to say of them, errors first."""
    names, formulas = sheets.names(), sheets.lifesheet_formulas()
    functions = {entry.name for entry in entries()}
    hiding = [name for name in names if name.name.upper() in functions]
    found = [
        Remark(WARNING, reasons.hidden_function(name.name), only_range(name.formula), name.formula)
        for name in hiding
    ]
    ranges = {name: area for name in names if (area := only_range(name.formula))}
    for number, formula in enumerate(formulas):
        report("checking formulas", number, len(formulas))
        if reason := formula.error and reasons.hiding(formula.text, (name.name for name in hiding)):
            found.append(Remark(ERROR, reason, formula.area, formula.text))
            continue
        for kind, text, row in _said_of(formula, sheets, ranges):
            top = min(formula.area.top + row, formula.area.bottom)
            cell = Area(formula.area.sheet, top, formula.area.left, top, formula.area.left)
            found.append(Remark(kind, text, cell, formula.text))
    return len(formulas), sorted(_merged(found), key=lambda remark: KINDS.index(remark.kind))


def _said_of(formula: Placed, sheets: Sheets, ranges: dict[Name, Area]) -> Iterator[tuple[str, str, int]]:
    """A kind, a text and a row of the formula's cells."""
    if formula.error in reasons.HOST_ERRORS:
        yield ERROR, reasons.HOST_ERRORS[formula.error], 0
        return
    try:
        verdicts = sheets.verdicts(formula)
    except InputError as error:
        yield ERROR if formula.error else WARNING, f"Not checked. {error}", 0
        return
    yield from _errors(formula, verdicts)
    for verdict in verdicts:
        for notice in verdict.notices:
            yield WARNING if notice.is_warning else NOTE, reasons.notice_text(verdict, notice), 0
    if not verdicts or not is_one_call(formula.text) or (shape := verdicts[-1].shape).is_one_cell:
        return
    if Shape.covering(formula.area).exceeds(shape):
        yield NOTE, f"The array is larger than its result, {shape}. Choose Fit results.", 0
    for name, area in ranges.items():
        if completed(area, shape.at(formula.area), shape.is_grid) != area:
            yield ERROR, f"The name {name.name} holds only part of this result. Choose Fit results.", 0


def _errors(formula: Placed, verdicts: Sequence[Verdict]) -> Iterator[tuple[str, str, int]]:
    room = Shape.covering(formula.area)
    failed = [verdict for verdict in verdicts if verdict.reasons]
    if verdicts and verdicts[-1].shape.exceeds(room) and is_one_call(formula.text):
        yield ERROR, reasons.no_room(verdicts[-1].name, verdicts[-1].shape), 0
    elif formula.error or failed:
        # One line for each failed row, as a row of a table fails in all its cells.
        places = dict(reversed(failed[-1].reasons.keys())) if failed else {0: 0}
        for row in islice(sorted(places), _ROWS_LISTED):
            yield ERROR, reasons.why(formula.text, room, verdicts, row, places[row], formula.error).text, row
        if len(places) > _ROWS_LISTED:
            yield ERROR, f"{len(places) - _ROWS_LISTED:,} more rows of this result are errors.", 0


def _merged(remarks: list[Remark]) -> Iterator[Remark]:
    alike: dict[tuple[str, str, str], list[Remark]] = {}
    for remark in dict.fromkeys(remarks):
        alike.setdefault((remark.kind, remark.text, remark.cell.sheet if remark.cell else ""), []).append(
            remark
        )
    for first, *others in alike.values():
        yield Remark(first.kind, first.text, first.cell, first.formula, len(others))


def tally(formulas: int, remarks: Sequence[Remark]) -> str:
    counts = [sum(1 + remark.others for remark in remarks if remark.kind == kind) for kind in KINDS]
    found = ", ".join(f"{kind.lower()}s: {count:,}" for kind, count in zip(KINDS, counts, strict=True))
    return f"Lifesheet formulas: {formulas:,}; {found}."


def write_review(title: str, summary: str, remarks: Sequence[Remark], location: str, path: Path) -> None:
    """`location` is the checked workbook's path or web address, and is empty if it was never saved."""
    with new_book(path, "Check workbook") as book:
        sheet = book.sheet("Formulas", (10, 24, 12, 80, 50))
        advice = "Each cell is a link." if location else "Save the workbook to get links to its cells."
        sheet.title(f"Check workbook: {title}", f"{summary} {advice}")
        rows = [
            [r.kind, first_cell(r.cell) if r.cell else "", r.others or None, r.text, r.formula]
            for r in remarks
        ]
        styles = ("bold left top", "left top", "whole top", "wrap indent", "wrap")
        sheet.table(3, ("Kind", "Cell", "More cells", "What was found", "Formula"), rows, styles)
        sheet.freeze(3)
        look = book.workbook.add_format(FONT | STYLES["top"] | STYLES["ruled"] | _LINK)
        for row, remark in enumerate(remarks, 4):
            if location and (cell := remark.cell):
                target = f"{quote_sheetname(cell.sheet)}!{xl_rowcol_to_cell(cell.top, cell.left)}"
                sheet.worksheet.write_url(row, 1, f"{_url(location)}#{target}", look, first_cell(cell))


def _url(location: str) -> str:
    if "://" in location:
        return location
    if location.startswith("/"):
        # With "file", XlsxWriter would make a Windows path of it.
        return Path(location).as_uri().replace("file", "FILE", 1)
    return f"external:{location.replace('#', '%23')}"
