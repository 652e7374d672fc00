"""The Bases and Ratings sheets."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.cells.layout.headers import nearest_label
from lifesheet.cells.layout.records import Records
from lifesheet.cells.limits import MOST_BASES
from lifesheet.cells.studies.survival import read_relative_survival
from lifesheet.cells.tables.named_ranges import Resolver, at_cell, named_interest, named_range, named_table
from lifesheet.cells.values.cell import Rows, error_fault, is_blank, is_error, plain_text
from lifesheet.cells.values.numbers import read_small_numbers
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import Basis, Rating
from lifesheet.reserving.listing import Listing

_BASES = {
    "Basis": ("Name", "Basis name", "Base", "Base técnica"),
    "Male table": ("Male", "Males", "Male mortality", "Tábua masculina", "Tábua homens"),
    "Female table": ("Female", "Females", "Female mortality", "Tábua feminina", "Tábua mulheres"),
    "Interest": ("Interest rate", "Discount rate", "Rate", "Juro", "Taxa de juro", "Taxa técnica"),
    "Widower table": ("Widower", "Tábua viúvos"),
    "Widow table": ("Widow", "Tábua viúvas"),
}
_RATINGS = {
    "Rating": ("Name", "Agravamento"),
    "Multiplier": ("Mortality multiplier", "Multiplicador"),
    "Age shift": ("Age rating", "Age adjustment"),
    "Relative survival": ("Sobrevivência relativa",),
}


def _records(rows: Rows, sheet: str, columns: dict[str, Any]) -> Records:
    """A misspelt optional column is refused: it would otherwise be passed over in silence."""
    records = Records(rows, sheet, columns)
    absent = [name for name in columns if not records.has(name)]
    for cell, header in records.unused():
        if close := nearest_label(header, absent):
            raise InputError(f'{cell}: "{header}" is not a column of {sheet}. Write "{close}", or remove it.')
    return records


def _optional(records: Records, name: str) -> list[Any]:
    return records.cells(name) if records.has(name) else [None] * len(records)


def _named_rows(records: Records, names: tuple[str, ...]) -> list[tuple[int, str]]:
    """The position and name of each row in use. The name is in the first of the columns."""
    cells = list(zip(records.cells(names[0]), *(_optional(records, name) for name in names[1:]), strict=True))
    seen: dict[str, tuple[int, str]] = {}
    for row, (cell, *others) in enumerate(cells):
        if is_blank(cell) and all(map(is_blank, others)):
            continue
        where, name = records.cell(names[0], row), plain_text(cell)
        if not name or is_error(cell):
            raise InputError(
                f"{where}: {names[0]} {error_fault(cell) if name else 'is blank'}. Give it a name."
            )
        first, _ = seen.setdefault(_name_key(name), (row, name))
        if first != row:
            raise InputError(
                f'{where}: {names[0]} "{name}" is also in {records.cell(names[0], first)}. Rename one.'
            )
    return list(seen.values())


def _name_key(name: str) -> str:
    """Without case or spaces. Punctuation counts: +5 is not -5."""
    return "".join(name.casefold().split())


def read_bases(rows: Rows, sheet: str, resolve: Resolver) -> tuple[Basis, ...]:
    """The booked basis, then those compared with it."""
    records = _records(rows, sheet, _BASES)
    cells = {name: _optional(records, name) if "Widow" in name else records.cells(name) for name in _BASES}
    named = _named_rows(records, tuple(_BASES))
    if not named:
        raise InputError(f"{sheet} has no basis under its header. Add the booked one.")
    if len(named) > MOST_BASES:
        raise InputError(
            f"{sheet} has {len(named):,} bases, and a run takes at most {MOST_BASES}. Remove some."
        )
    # Bases that name the same table share it, so that it is read and listed once.
    tables: dict[str, Any] = {}

    def table(column: str, row: int) -> Any:
        cell = cells[column][row]
        if is_blank(cell) and "Widow" in column:
            return None
        if is_blank(cell) and not all(is_blank(cells[sex][row]) for sex in ("Male table", "Female table")):
            raise InputError(
                f"{records.cell(column, row)}: {column} is blank. Fill it in: for a unisex basis, or lives "
                "of one sex, name the same table twice."
            )
        if plain_text(cell) not in tables:
            with at_cell(records.cell(column, row)):
                tables[plain_text(cell)] = named_table(cell, column, resolve)
        return tables[plain_text(cell)]

    bases = []
    for row, name in named:
        male, female = table("Male table", row), table("Female table", row)
        with at_cell(records.cell("Interest", row)):
            interest = named_interest(cells["Interest"][row], "Interest", resolve)
        bases.append(
            Basis(name, male, female, interest, table("Widower table", row), table("Widow table", row))
        )
    return tuple(bases)


def read_ratings(rows: Rows, sheet: str, resolve: Resolver) -> dict[str, Rating]:
    """The ratings by name. An empty sheet has none."""
    if sum(not is_blank(cell) for row in rows for cell in row) == 0:
        return {}
    records = _records(rows, sheet, _RATINGS)
    if records.has("Rating") and not any(map(records.has, list(_RATINGS)[1:])):
        raise InputError(f'{sheet} has no "Multiplier", "Age shift" or "Relative survival" column. Add one.')
    ratings = {}
    for row, name in _named_rows(records, tuple(_RATINGS)):
        multiplier, shift = _number(records, "Multiplier", row, 1), _number(records, "Age shift", row, 0)
        if not 0 < multiplier <= 20:
            where = records.cell("Multiplier", row)
            raise InputError(
                f"{where}: Multiplier {multiplier:g} is not above 0 and at most 20. Write 1.5 or 150%."
            )
        if not shift.is_integer() or abs(shift) > 100:
            where = records.cell("Age shift", row)
            raise InputError(
                f"{where}: Age shift {shift:g} is not a whole number of years, up to 100. Correct it."
            )
        curve = None
        if not is_blank(cell := _optional(records, "Relative survival")[row]):
            with at_cell(records.cell("Relative survival", row)):
                curve = named_range(cell, "Relative survival", resolve).read(read_relative_survival)
        ratings[name] = Rating(name, multiplier, int(shift), curve)
    return ratings


def _number(records: Records, name: str, row: int, default: float) -> float:
    column = read_small_numbers([_optional(records, name)[row]])
    if column.faults:
        raise InputError(f"{records.cell(name, row)}: {name} {column.faults[0]}. Correct it.")
    return float(default if column.blank[0] else column.values[0])


def with_ratings_respelt(listing: Listing, ratings: dict[str, Rating]) -> Listing:
    """The listing with each rating spelt as in Ratings. An unknown one is left for the run to reject."""
    if "rating" not in listing.origin.columns:
        return listing
    names, written = {_name_key(name): name for name in ratings}, listing.rating.tolist()
    spellings = {text: names.get(_name_key(text), text) for text in set(written)}
    return replace(listing, rating=np.fromiter(map(spellings.__getitem__, written), object, len(written)))
