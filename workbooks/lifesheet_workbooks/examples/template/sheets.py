"""Assumptions, Bases, Pensioners, Ratings and Increases, empty or filled in."""

from collections.abc import Mapping, Sequence
from typing import Any

from lifesheet.cells.valuation.bases import BASES_COLUMNS, RATINGS_COLUMNS
from lifesheet.cells.valuation.increases import INCREASES_COLUMNS
from lifesheet.cells.valuation.legal_figures import RETIREMENT_AGES, WAGES
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.values.cell import Rows
from lifesheet.reserving import Beneficiary
from lifesheet.version import VALUATION_FORMAT
from lifesheet_workbooks.examples.template import prompts
from lifesheet_workbooks.examples.template.prompts import Prompt
from lifesheet_workbooks.writing.book import FORMAT_PROPERTY, Book, Sheet
from lifesheet_workbooks.writing.style import NAVY, RULE

_TOP = 3
_LISTING_ROWS = 100_000
_SPARE_ROWS = 6
_REQUIRED = 4
_WIDTH = 15
_LEGAL = {yearly.names[0]: yearly.names[0] for yearly in (WAGES, RETIREMENT_AGES)}
_KINDS: dict[str, tuple[str, Sequence[str]]] = {
    "text": ("text indent", ()),
    "type": ("indent", [kind.label for kind in Beneficiary]),
    "sex": ("centre", ("M", "F")),
    "date": ("date", ()),
    "amount": ("money", ()),
    "share": ("percent", ()),
    "flag": ("centre", prompts.YES_NO),
    "years": ("general", ()),
    "month": ("centre", prompts.MONTHS),
    "timing": ("centre", prompts.TIMINGS),
    "status": ("centre", ("in payment", "dead", "ended")),
}


def _prompt(sheet: Sheet, row: int, column: int, rows: int, prompt: Prompt) -> None:
    sheet.entry(row, column, rows, choices=prompt.choices, strict=prompt.strict, help_text=prompt.text)


def write_assumptions(book: Book, values: Mapping[str, Any]) -> None:
    """Every label. An optional section that has none of the `values` is folded away."""
    sheet, row = book.sheet("Assumptions", (31, 20, 74), landscape=False), _TOP
    sheet.title(
        "Assumptions", "A blank takes the default. To open a section, press the + in the margin under it."
    )
    for number, (heading, labels) in enumerate(prompts.SECTIONS.items()):
        folded = number > 0 and labels.keys().isdisjoint(values)
        sheet.rows(row, [[heading, None, None]], ("heading ruled",))
        sheet.worksheet.set_row(row, 18)
        for at, (label, prompt) in enumerate(labels.items(), row + 1):
            cells = [label, {**_LEGAL, **values}.get(label), prompt.text]
            sheet.rows(at, [cells], ("text", f"{prompt.style} right input", "note indent"))
            sheet.worksheet.set_row(at, None, None, {"level": int(number > 0), "hidden": folded})
            _prompt(sheet, at, 1, 1, prompt)
        row += len(labels) + 2
        sheet.worksheet.set_row(row - 1, None, None, {"collapsed": folded})
    stamp = [FORMAT_PROPERTY, VALUATION_FORMAT, "The version of this layout. Leave it as it is."]
    sheet.rows(row, [stamp], ("note", "note", "note indent"))


def _table(book: Book, name: str, note: str, columns: Sequence[str], rows: Rows) -> None:
    sheet, asked = book.sheet(name, [19] * len(columns)), [prompts.TABLE_COLUMNS[each] for each in columns]
    sheet.title(name, note)
    styles = [f"{prompt.style} left input" for prompt in asked]
    sheet.header(_TOP, columns, styles)
    padded = [[*row, *[None] * (len(columns) - len(row))] for row in (*rows, *[[]] * _SPARE_ROWS)]
    sheet.rows(_TOP + 1, padded, styles)
    for column, prompt in enumerate(asked):
        _prompt(sheet, _TOP + 1, column, len(padded), prompt)


def write_bases(book: Book, rows: Rows) -> None:
    note = "The first is booked, and the others are compared with it. The first four columns are required."
    _table(book, "Bases", note, list(BASES_COLUMNS), rows)


def write_optional_tables(book: Book) -> None:
    _table(
        book, "Ratings", "Optional: heavier or lighter mortality for some lives.", list(RATINGS_COLUMNS), []
    )
    _table(book, "Increases", "Optional: yearly rises that follow an index.", list(INCREASES_COLUMNS), [])


def write_pensioners(book: Book, note: str, lives: Sequence[Mapping[str, Any]] = ()) -> None:
    """Every column if there are no lives, and otherwise those that they use.

    None is folded away: a block pasted over hidden columns would land in the wrong ones.
    """
    used = {label for life in lives for label in life}
    kinds = {field.label: _KINDS[field.kind] for field in FIELDS.values()}
    columns = {
        label: Prompt(text, *kinds[label], strict=False)
        for label, text in prompts.LISTING_COLUMNS.items()
        if label in used or not lives
    }
    sheet = book.sheet("Pensioners", [_WIDTH] * len(columns))
    sheet.title("Pensioners", note)
    styles = [prompt.style for prompt in columns.values()]
    sheet.header(_TOP, list(columns), styles)
    for at, prompt in enumerate(columns.values()):
        sheet.worksheet.set_column(at, at, _WIDTH, book.format(prompt.style))
        _prompt(sheet, _TOP + 1, at, _LISTING_ROWS, prompt)
    if not lives:
        optional = book.workbook.add_format({"bg_color": RULE, "font_color": NAVY})
        rule = {"type": "no_blanks", "format": optional}
        sheet.worksheet.conditional_format(_TOP, _REQUIRED, _TOP, len(columns) - 1, rule)
        sheet.worksheet.fit_to_pages(0, 0)
    rows = [[life.get(label) for label in columns] for life in lives]
    sheet.rows(_TOP + 1, rows or [[None] * _REQUIRED] * _SPARE_ROWS, [f"{style} input" for style in styles])
    sheet.freeze(_TOP, 1)
