"""Where a listing lies in its rows: the header, and the column of each field."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lifesheet.cells.layout.head import Head
from lifesheet.cells.layout.headings import AnyRows, Heading, Label, cell_at
from lifesheet.cells.layout.rows import header_key
from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.valuation.listing.claims import STATED, Claim, Merged, find_claims, summands
from lifesheet.cells.valuation.listing.clues import MARITAL_STATE, names_money
from lifesheet.cells.valuation.listing.fields import FIELDS, LIKELY, PORTUGUESE, REQUIRED, VAGUE
from lifesheet.cells.valuation.listing.remarks import IGNORE, Remarks
from lifesheet.cells.valuation.listing.tranches import tranche_columns
from lifesheet.cells.valuation.listing.vocabulary import BENEFICIARIES, STATUSES
from lifesheet.cells.values.cell import column_letters, is_blank, label_key, shown
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.words import FLAGS, word_key
from lifesheet.errors import InputError
from lifesheet.reserving.listing import Origin

# An age stands in where there is no column of birth dates.
_AGES = {"birth_date": "stated_age", "spouse_birth_date": "spouse_stated_age"}
_NEEDED = ("female", "birth_date", "pension")


@dataclass(frozen=True)
class Layout:
    """`positions` gives the column of each key (see `field_of`), and `ranks` the claim of each field.

    `rivals` gives the field of each other column that might have been one.
    """

    head: Head
    sheet: str
    positions: dict[str, int]
    ranks: dict[str, int]
    rivals: dict[int, str]

    @property
    def origin(self) -> Origin:
        letters = {key: column_letters(at) for key, at in self.positions.items()}
        stand_ins = {date: letters[age] for date, age in _AGES.items() if age in letters}
        return Origin(self.sheet, stand_ins | letters)

    def heading(self, key: str) -> Heading:
        return self.head.headings[self.positions[key]]

    def header_cell(self, key: str) -> str:
        return self.cell_over(self.heading(key))

    def cell_over(self, heading: Heading) -> str:
        row = heading.own.row if heading.own else self.head.row
        return f"{self.sheet}!{column_letters(heading.column)}{row + 1}"

    @property
    def name(self) -> Label:
        """The sheet's or the file's name, which may say as much as a title."""
        return Label(self.sheet.rpartition("]")[2], -1, 0)

    def cell_of(self, label: Label) -> str:
        return f"{self.sheet}!{column_letters(label.column)}{label.row + 1}" if label.row >= 0 else self.sheet

    def is_tentative(self, key: str) -> bool:
        """True for a column that is used only if its cells fit."""
        if key not in self.ranks or self.ranks[key] == STATED or key in (*REQUIRED, "stated_age"):
            return False
        return FIELDS[key].tentative or self.ranks[key] >= LIKELY


def required_fields_in(rows: AnyRows, settings: Settings) -> set[str]:
    """Which of ID, sex, birth date and pension have a header among these first rows.

    An age counts for a birth date only beside a sex and a pension: tables have ages too.
    """
    found = set(find_claims(rows, settings)[1])
    if {"stated_age", "female", "pension"} <= found:
        found.add("birth_date")
    return found & set(REQUIRED)


def required_columns_in(rows: AnyRows, settings: Settings) -> int:
    return len(required_fields_in(rows, settings))


def find_layout(rows: AnyRows, sheet: str, settings: Settings, said: Remarks, merged: Merged = ()) -> Layout:
    """The layout of the listing that starts with these rows."""
    head, claims = find_claims(rows, settings, merged)
    if not head.headings:
        raise InputError(f"{sheet} is empty. Give a header row, and a row for each pensioner.")
    rivals = {claim.column: name for name, found in claims.items() for claim in found}
    claims = _believed(claims, head, rows, settings)
    for name in (*_NEEDED, *settings.headers):
        if name not in claims and (name in settings.headers or _AGES.get(name) not in claims):
            raise InputError(_missing(name, head, len(rivals), rows, sheet, settings))
    ranks = {name: claims[name][0].rank for name in FIELDS if name in claims}
    layout = Layout(head, sheet, {name: claims[name][0].column for name in ranks}, ranks, rivals)
    layout.positions.update(_pension_columns(layout, claims, rows, settings))
    for name in ranks:
        best, *others = (claim for claim in claims[name] if claim.strength == claims[name][0].strength)
        if others := [claim for claim in others if claim.column not in layout.positions.values()]:
            _refuse_a_tie(name, layout, others[0].column)
        if best.under:
            said.doubt(
                layout.header_cell(name),
                f"this column was read as the member's {FIELDS[name].noun}, though {shown(best.under.cell)} "
                'stands above to its left. If it is the member\'s, write "Member" above it; if not, '
                f"{IGNORE}.",
            )
        if best.when:
            said.doubt(
                layout.header_cell(name),
                f"this column was read as the {FIELDS[name].noun} on the valuation date, though "
                f"{shown(best.when.cell)} stands above it. Give a column for that date; or if this is one, "
                f'name it under "{FIELDS[name].label} column" in Assumptions.',
            )
    return layout


def report_columns(layout: Layout, used: Sequence[str], said: Remarks) -> None:
    """Say which headers were taken for which fields, and which fields are not there."""
    for name in (name for name, rank in layout.ranks.items() if name in used):
        field, text = FIELDS[name], layout.heading(name).text
        is_own = header_key(text) in (label_key(field.label), label_key(field.portuguese))
        if field.kind != "amount" and not (is_own and layout.ranks[name] <= PORTUGUESE):
            said.note(layout.header_cell(name), f"{shown(text)} was read as the {field.noun}.")
    for age in (age for age in _AGES.values() if age in used):
        said.note(
            layout.header_cell(age), f"the {FIELDS[age].noun} was taken to be that on the valuation date."
        )
    if "id" not in used:
        said.note(
            layout.sheet,
            "there is no ID column, so each life has its row number. For an analysis of change, add one, or "
            'give its header under "ID column" in Assumptions.',
        )
    if "beneficiary" not in used:
        plain = "there is no Type column, so every row is a life annuity."
        (said.warn if "disability" in used else said.note)(layout.sheet, plain)


def first_cells(column: int, head: Head, rows: AnyRows) -> list[Any]:
    cells = (cell_at(rows, row, column) for row in range(head.start, len(rows)))
    return [cell for cell in cells if not is_blank(cell)]


def holds_types(cells: Sequence[Any]) -> bool:
    return 2 * sum(label_key(cell) in BENEFICIARIES for cell in cells) > len(cells)


def _believed(
    claims: dict[str, list[Claim]], head: Head, rows: AnyRows, settings: Settings
) -> dict[str, list[Claim]]:
    """A column headed "Category" is the type only if it holds types, and "State" the status likewise."""

    def is_believed(name: str, claim: Claim) -> bool:
        if claim.rank == STATED or name in settings.words:
            return True
        if name == "beneficiary" and claim.rank == VAGUE:
            return holds_types(first_cells(claim.column, head, rows))
        if name == "status":
            cells = first_cells(claim.column, head, rows)
            keys = set(map(word_key, cells))
            if cells and all(MARITAL_STATE.fullmatch(folded(str(cell))) for cell in cells):
                return False
            return claim.rank != LIKELY or keys <= FLAGS.keys() or not keys.isdisjoint(STATUSES)
        return True

    kept = {name: [claim for claim in found if is_believed(name, claim)] for name, found in claims.items()}
    for name in (*_AGES, "pension"):
        # A template may offer two ways to give a field, with only one of them filled in.
        rivals = [*kept.get(name, ()), *kept.get(_AGES.get(name, ""), ())]
        filled = [claim for claim in rivals if claim.rank == STATED or first_cells(claim.column, head, rows)]
        if name in kept and filled and not head.headings[rivals[0].column].groups:
            kept[name] = [claim for claim in kept[name] if claim in filled]
    if kept.get("pension") and "spouse_fraction" in kept:
        members = kept["pension"][0].column
        spouses = [claim for claim in kept["spouse_fraction"] if claim.column != members]
        shares = [c for c in spouses if c.rank == STATED or not names_money(head.headings[c.column])]
        kept["spouse_fraction"] = shares or spouses
    for date, age in _AGES.items():
        if kept.get(date) and age not in settings.headers:
            kept.pop(age, None)
        elif age in settings.headers and date not in settings.headers:
            kept.pop(date, None)
    return {name: found for name, found in kept.items() if found}


def _pension_columns(
    layout: Layout, claims: dict[str, list[Claim]], rows: AnyRows, settings: Settings
) -> dict[str, int]:
    if len(parts := summands(settings.headers.get("pension", ""))) < 2:
        return {} if layout.ranks["pension"] == STATED else tranche_columns(layout.head, claims, rows)
    columns = [claim.column for claim in claims["pension"]]
    texts = [label_key(layout.head.headings[at].text) for at in columns]
    if texts == [label_key(settings.headers["pension"])]:
        return {}
    if len(columns) != len(parts):
        raise InputError(_missing("pension", layout.head, len(layout.rivals), rows, layout.sheet, settings))
    return {f"pension:{number}" if number else "pension": at for number, at in enumerate(sorted(columns))}


def _refuse_a_tie(name: str, layout: Layout, column: int) -> None:
    if layout.is_tentative(name) or (name == "id" and layout.ranks[name] == LIKELY):
        return
    first, other = layout.heading(name), layout.head.headings[column]
    adding = ' To add them, write "A + B" there.' if name == "pension" else ""
    raise InputError(
        f"{layout.cell_over(other)}: {shown(other.text)} and {shown(first.text)} in column "
        f"{column_letters(first.column)} may both be the {FIELDS[name].noun}. Rename one, or name the right "
        f'one under "{FIELDS[name].label} column" in Assumptions.{adding}'
    )


def _missing(name: str, head: Head, known: int, rows: AnyRows, sheet: str, settings: Settings) -> str:
    label = FIELDS[name].label
    if known < 2 and (not known or len(rows) > HEADER_WITHIN_ROWS):
        within = f" in its first {HEADER_WITHIN_ROWS} rows, which alone are searched"
        return (
            f"{sheet} has no header row with ID, Sex, Birth date and Annual pension"
            f"{within * (len(rows) > HEADER_WITHIN_ROWS)}. Include it, or name your own headers in "
            'Assumptions, under "ID column" and so on.'
        )
    texts = [shown(heading.text) for heading in head.headings if heading.labels]
    found = f"row {head.row + 1} has {', '.join(texts[:20])}{', ...' if len(texts) > 20 else ''}"
    if name in settings.headers:
        stated = settings.headers[name]
        return f'{sheet} has no "{stated}" column: {found}. Correct "{label} column" in Assumptions.'
    further = {"pension": ', or several as "A + B"', "birth_date": '; for ages, under "Age column"'}
    return (
        f'{sheet} has no "{label}" column: {found}. Add it, or give its header under "{label} column" '
        f"in Assumptions{further.get(name, '')}."
    )
