"""Where a listing lies in its rows: the header, and the column of each field."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from lifesheet.cells.layout.headers import Header, find_header, header_key, nearest_label
from lifesheet.cells.valuation.listing.fields import BENEFICIARIES, FIELDS, REQUIRED
from lifesheet.cells.values.cell import column_letters, error_fault, is_blank, is_error, label_key, shown
from lifesheet.cells.values.settings import Settings
from lifesheet.errors import InputError
from lifesheet.reserving.listing import Finding, Origin

_Rows = Sequence[Sequence[Any]]
# Both are matched against a `label_key`.
_PART_YEAR = re.compile(r"month|mensal|week|semanal|quarter|trimestr")
_LEFT = re.compile(
    r"(?:dateof)?(?:death|exit|cessation)(?:date)?|dod|died|dead|deceased"
    r"|(?:data|dt)(?:d[aeo])?(?:obito|morte|falecimento|saida|cessacao)|obito|falecido"
)


@dataclass(frozen=True)
class Layout:
    """`row` is the header's row number, from 1."""

    row: int
    headers: Sequence[Any]
    positions: dict[str, int]
    origin: Origin
    notes: tuple[Finding, ...]
    warnings: tuple[Finding, ...]

    def header_cell(self, name: str) -> str:
        return self.origin.cell(name, self.row)


def _find(rows: _Rows, settings: Settings) -> Header:
    stated = {label_key(header) for header in settings.headers.values()}
    names = {
        name: [[header for header in group if label_key(header) not in stated] for group in field.headers]
        for name, field in FIELDS.items()
    }
    return find_header(rows, names | {name: [[header]] for name, header in settings.headers.items()})


def required_columns_in(rows: _Rows, settings: Settings) -> int:
    """How many of the columns that every listing has are among these first rows."""
    return len(_find(rows, settings).candidates.keys() & set(REQUIRED))


def find_layout(rows: _Rows, sheet: str, settings: Settings) -> Layout:
    """The layout of the listing that starts with these rows."""
    header = _find(rows, settings)
    if not header.cells:
        raise InputError(f"{sheet} is empty. Give a header row, and a row for each pensioner.")
    positions = _without_other_uses(header, rows, settings)

    def cell(position: int) -> str:
        return f"{sheet}!{column_letters(position)}{header.row + 1}"

    for name in (*REQUIRED, *settings.headers):
        if name not in positions:
            raise InputError(_missing(name, header, sheet, settings))
    for name in positions:
        first, *others = header.candidates[name]
        if others:
            raise InputError(
                f"{cell(others[0])}: {shown(header.cells[others[0]])} and {shown(header.cells[first])} in "
                "column "
                f"{column_letters(first)} may both be the {FIELDS[name].noun}. Rename one, or name the right "
                f'one under "{FIELDS[name].label} column" in Assumptions.'
            )
    unused = {
        at: text
        for at, text in enumerate(header.cells)
        if not is_blank(text) and at not in positions.values()
    }
    notes, warnings = (
        [],
        [Finding(cell(at), reason) for at, reason in _overlooked(unused, positions, header, rows)],
    )
    for name, at in positions.items():
        field, text = FIELDS[name], header.cells[at]
        if header_key(text) in (label_key(field.label), label_key(field.portuguese)):
            continue
        read_as = f"{shown(text)} was read as the {field.noun}."
        if field.kind == "amount" and _PART_YEAR.search(label_key(text)):
            warnings.append(Finding(cell(at), f"{read_as} Check that its amounts are for a whole year."))
        elif field.kind == "amount" and name not in settings.headers and _is_vague(name, text):
            warnings.append(
                Finding(cell(at), f'{read_as} If it is for a whole year, head it "{field.label}".')
            )
        else:
            notes.append(Finding(cell(at), read_as))
    if unused:
        notes.append(Finding(sheet, f"columns not used: {', '.join(map(shown, unused.values()))}."))
    if "beneficiary" not in positions:
        plain = "there is no Type column, so every row is a life annuity."
        (warnings if "disability" in positions else notes).append(Finding(sheet, plain))
    origin = Origin(sheet, {name: column_letters(at) for name, at in positions.items()})
    return Layout(header.row + 1, header.cells, positions, origin, tuple(notes), tuple(warnings))


def _is_vague(name: str, text: object) -> bool:
    field = FIELDS[name]
    return (
        bool(field.vague)
        and label_key(text) not in map(label_key, field.headers[-2])
        and (header_key(text) in map(label_key, field.headers[-1]))
    )


def _holds_types(position: int, header: Header, rows: _Rows) -> bool:
    cells = [
        row[position] for row in rows[header.row + 1 :] if position < len(row) and not is_blank(row[position])
    ]
    return 2 * sum(label_key(cell) in BENEFICIARIES for cell in cells) > len(cells)


def _without_other_uses(header: Header, rows: _Rows, settings: Settings) -> dict[str, int]:
    """A column headed "Beneficiary" or "Category" is the type only if it holds types, not names or grades."""
    positions = header.positions
    at = positions.get("beneficiary")
    stated = "beneficiary" in settings.headers or "beneficiary" in settings.words
    if at is not None and not stated and _is_vague("beneficiary", header.cells[at]):
        candidates = header.candidates["beneficiary"]
        if not any(_holds_types(candidate, header, rows) for candidate in candidates):
            del positions["beneficiary"]
    return positions


def _overlooked(
    unused: dict[int, Any], positions: dict[str, int], header: Header, rows: _Rows
) -> Iterator[tuple[int, str]]:
    """Columns that were probably meant to count."""
    absent = {
        text: field.label
        for name, field in FIELDS.items()
        if name not in positions
        for text in (field.label, field.portuguese)
    }
    for at, text in unused.items():
        if is_error(text):
            yield at, f"the header {error_fault(text)}, so its column was not used."
            continue
        if _LEFT.fullmatch(header_key(text)):
            yield at, f"column {shown(text)} was not used: every row is valued. Remove any that have ended."
            continue
        within = (known for known in absent if len(known) > 8 and label_key(known) in label_key(text))
        label = absent.get(nearest_label(text, absent) or next(within, ""))
        if "beneficiary" not in positions and _holds_types(at, header, rows):
            label = "Type"
        if label:
            yield at, f'column {shown(text)} was not used. If it is the {label.lower()}, head it "{label}".'


def _missing(name: str, header: Header, sheet: str, settings: Settings) -> str:
    label = FIELDS[name].label
    if not header.candidates:
        return (
            f"{sheet} has no header row with ID, Sex, Birth date and Annual pension. Include it, or name "
            'your own headers in Assumptions, under "ID column" and so on.'
        )
    texts = [shown(cell) for cell in header.cells if not is_blank(cell)]
    found = f"row {header.row + 1} has {', '.join(texts[:20])}{', ...' if len(texts) > 20 else ''}"
    if name in settings.headers:
        stated = settings.headers[name]
        return f'{sheet} has no "{stated}" column: {found}. Correct "{label} column" in Assumptions.'
    if name == "pension" and any(_PART_YEAR.search(label_key(cell)) for cell in header.cells):
        return (
            f'{sheet} has no "{label}" column: {found}. Add it, with the amount for a whole year. '
            f'If a column holds that already, give its header under "{label} column" in Assumptions.'
        )
    return (
        f'{sheet} has no "{label}" column: {found}. Add it, or give its header under "{label} column" '
        "in Assumptions."
    )
