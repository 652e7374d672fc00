"""The small workbooks that Find table, Explain cell and Help open."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lifesheet.cells.values.cell import Rows, as_rows, is_blank, shown
from lifesheet.cells.values.dates import serials_from
from lifesheet.tables import PublishedTable
from lifesheet.version import __version__
from lifesheet.worksheet.arguments import PerLife
from lifesheet.worksheet.explanation import explain
from lifesheet_addin.spreadsheet.calls import Call
from lifesheet_addin.spreadsheet.catalogue import entries, functions
from lifesheet_addin.spreadsheet.dialogue import SelectedCell
from lifesheet_addin.spreadsheet.formulas import functions_in
from lifesheet_addin.spreadsheet.menu import GROUPS
from lifesheet_addin.spreadsheet.reference import CONVENTIONS, example_formula, example_result
from lifesheet_workbooks.writing.book import Formula, Sheet, new_book


@dataclass(frozen=True)
class Working:
    """The payments behind the value at (row, column) of one call's result."""

    call: Call
    row: int
    column: int
    payments: Rows

    @property
    def value(self) -> Any:
        return self.call.rows[self.row][self.column]


def write_tables(words: str, tables: Sequence[PublishedTable], path: Path) -> None:
    with new_book(path, "Published tables") as book:
        sheet = book.sheet("Tables", (9, 48, 24, 100))
        sheet.title(
            f'Tables matching "{words}"',
            "From the Society of Actuaries' library. Give a formula or a basis the name, or the number.",
        )
        rows = [[table.number, table.name, table.content, table.description] for table in tables]
        styles = ("whole left top", "wrap", "wrap", "wrap")
        sheet.table(3, ("Number", "Name", "Content", "Description"), rows, styles)
        sheet.freeze(3)


def workings(cell: SelectedCell) -> list[Working]:
    """One for each annuity that the formula calls, or only for the one whose value the cell shows."""
    found = []
    for call in cell.calls:
        row, column = min(cell.row, len(call.rows) - 1), min(cell.column, len(call.rows[0]) - 1)
        if isinstance(call.rows[row][column], float):
            with serials_from(call.origin):
                payments = explain(call.name, call.arguments, row * len(call.rows[0]) + column)
            if payments is not None:
                found.append(Working(call, row, column, payments))
    return [working for working in found if working.value == cell.value][:1] or found


def write_workings(cell: SelectedCell, found: Sequence[Working], path: Path) -> None:
    with new_book(path, "Explanation") as book:
        for number, working in enumerate(found, 1):
            sheet = book.sheet("Payments" + f" {number}" * (len(found) > 1), (20, *[16] * 5), landscape=False)
            where = f", result row {working.row + 1}" if len(working.call.rows) > 1 else ""
            sheet.title(f"{working.call.name}{where}", f"In {cell.address}")
            sheet.paragraph(2, cell.formula, "note")
            row = sheet.rows(4, _arguments(working), ("general", "left"))
            _write_payments(sheet, row + 1, working)


def _arguments(working: Working) -> Rows:
    rows = []
    for argument, value in zip(
        functions()[working.call.name].arguments, working.call.arguments, strict=False
    ):
        cells = as_rows(value)
        if isinstance(argument.kind, PerLife) or len(cells) * len(cells[0]) == 1:
            given = cells[min(working.row, len(cells) - 1)][min(working.column, len(cells[0]) - 1)]
        else:
            given = f"a range of {len(cells)} rows and {len(cells[0])} columns"
        if not is_blank(given):
            rows.append([argument.name, given if isinstance(given, str | float) else shown(given)])
    return rows


def _write_payments(sheet: Sheet, row: int, working: Working) -> None:
    header, *payments = working.payments
    first = row + 5
    total = Formula(f"=SUM(F{first + 1}:F{first + max(len(payments), 1)})", sum(p[-1] for p in payments))
    sheet.rows(
        row, [["Function's value", working.value], ["Sum of the payments", total]], ("bold", "rate left")
    )
    sheet.paragraph(
        row + 2,
        "Time is in years. A present value is payment x probability x discount; under Woolhouse it is "
        "interpolated between anniversaries instead.",
        "note",
    )
    labels = [str(label).capitalize() for label in header]
    sheet.table(first - 1, labels, payments, ("left", "factor", "rate", "rate", "rate", "rate"))


def syntax_help(formula: str) -> str:
    names = functions_in(formula)
    return "\n\n".join(f"{entry.syntax}\n{entry.summary}" for entry in entries() if entry.name in names)


def write_help(path: Path) -> None:
    with new_book(path, "Lifesheet help") as book:
        start = book.sheet("Start", (24, 110))
        start.title(f"Lifesheet {__version__}", "If anything fails to start, run: lifesheet addin doctor")
        commands = [[button.label, button.tip] for group in GROUPS.values() for button in group]
        row = start.table(3, ("Command", "What it does"), commands, ("bold wrap", "wrap"))
        conventions = [[topic, text.replace("`", "")] for topic, text in CONVENTIONS.items()]
        start.table(row + 1, ("In every function", "Rule"), conventions, ("bold wrap", "wrap"))

        index = book.sheet("Functions", (26, 18, 100))
        index.title("Functions", "Click a name for its arguments and examples.")
        summaries = [[entry.name, entry.category, entry.summary] for entry in entries()]
        index.table(3, ("Function", "Category", "Result"), summaries, ("wrap",) * 3)
        index.freeze(3)

        details = book.sheet("Arguments", (24, 110))
        details.title("Arguments and examples", "The Self-test example holds the Sample ranges.")
        row = 3
        for number, entry in enumerate(entries(), 4):
            link = f"internal:Arguments!A{row + 1}"
            index.worksheet.write_url(number, 0, link, book.format("bold wrap ruled"), entry.name)
            lines = [["Result", " ".join(f"{entry.summary} {entry.details}".replace("`", "").split())]]
            lines += [[parameter.name, parameter.description] for parameter in entry.parameters]
            lines += [
                ["Example", f"{example_formula(entry, e)}\n{example_result(e)}. {e.meaning}"]
                for e in entry.examples
            ]
            row = details.table(row, (entry.name, entry.syntax), lines, ("wrap", "wrap")) + 1
