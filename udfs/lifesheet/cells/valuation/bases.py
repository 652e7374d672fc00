"""The Bases and Ratings sheets."""

from collections.abc import Sequence
from typing import Any

from lifesheet.cells.limits import MOST_BASES
from lifesheet.cells.studies.survival import read_relative_survival
from lifesheet.cells.tables.named_ranges import Resolver, at_cell, named_interest, named_range, named_table
from lifesheet.cells.valuation.named_rows import (
    LARGEST_RATE,
    in_its_unit,
    named_rows,
    number_at,
    optional,
    strict_records,
)
from lifesheet.cells.valuation.remarriage import named_remarriage
from lifesheet.cells.values.cell import Rows, is_blank, plain_text
from lifesheet.errors import InputError
from lifesheet.notices import warn
from lifesheet.reserving.assumptions import Basis, Rating
from lifesheet.tables import MortalityTable

BASES_COLUMNS = {
    "Basis": ("Name", "Basis name", "Base", "Base técnica"),
    "Male table": ("Male", "Males", "Male mortality", "Tábua masculina", "Tábua homens"),
    "Female table": ("Female", "Females", "Female mortality", "Tábua feminina", "Tábua mulheres"),
    "Interest": ("Interest rate", "Discount rate", "Rate", "Juro", "Taxa de juro", "Taxa técnica"),
    "Widower table": ("Widower", "Tábua viúvos"),
    "Widow table": ("Widow", "Tábua viúvas"),
    "Remarriage table": ("Remarriage", "Tábua de novo casamento", "Tábua de recasamento"),
}
_OPTIONAL_TABLES = ("Widower table", "Widow table", "Remarriage table")
_SEXES = {"Male table": "male", "Female table": "female", "Widower table": "male", "Widow table": "female"}
# Observed rates are published a few years late.
_YEARS_OUT_OF_DATE = 5
RATINGS_COLUMNS = {
    "Rating": ("Name", "Agravamento"),
    "Multiplier": ("Mortality multiplier", "Multiplicador"),
    "Age shift": ("Age rating", "Age adjustment"),
    "Relative survival": ("Sobrevivência relativa",),
}


def read_bases(rows: Rows, sheet: str, resolve: Resolver) -> tuple[Basis, ...]:
    """The booked basis, then those compared with it."""
    records = strict_records(rows, sheet, BASES_COLUMNS, "Interest")
    cells = {
        name: optional(records, name) if name in _OPTIONAL_TABLES else records.cells(name)
        for name in BASES_COLUMNS
    }
    named = named_rows(records, tuple(BASES_COLUMNS))
    if not named:
        raise InputError(f"{sheet} has no basis under its header. Add the booked one.")
    if len(named) > MOST_BASES:
        raise InputError(
            f"{sheet} has {len(named):,} bases, and a run takes at most {MOST_BASES}. Remove some."
        )
    # Bases that name the same table share it, so that it is read and listed once.
    tables: dict[tuple[str, str | None], MortalityTable] = {}

    def table(column: str, row: int) -> Any:
        cell = cells[column][row]
        if is_blank(cell) and column in _OPTIONAL_TABLES:
            return None
        if is_blank(cell) and not all(is_blank(cells[sex][row]) for sex in ("Male table", "Female table")):
            raise InputError(
                f"{records.cell(column, row)}: {column} is blank. Fill it in: for a unisex basis, or lives "
                "of one sex, name the same table twice."
            )
        if column == "Remarriage table":
            with at_cell(records.cell(column, row)):
                return named_remarriage(cell, resolve)
        key = plain_text(cell), _SEXES.get(column)
        if key not in tables:
            with at_cell(records.cell(column, row)):
                read = named_table(cell, column, resolve, key[1])
            same = (
                t
                for (text, _), t in tables.items()
                if (text, t.name, t.source) == (key[0], read.name, read.source)
            )
            tables[key] = next(same, read)
        return tables[key]

    bases = []
    for row, name in named:
        male, female = table("Male table", row), table("Female table", row)
        with at_cell(where := records.cell("Interest", row)):
            stated = in_its_unit(records, "Interest", row, LARGEST_RATE)
            interest = named_interest(stated, "Interest", resolve, where)
        bases.append(
            Basis(name, male, female, interest, *(table(column, row) for column in _OPTIONAL_TABLES))
        )
    return tuple(bases)


def warn_of_past_grids(bases: Sequence[Basis], year: int) -> None:
    """A grid whose years are all long past is by year of birth, or is used for its last column alone."""
    for table in (table for basis in bases for table in basis.tables):
        years = table.years
        if len(years) > 1 and table.born_from is None and years[-1] <= year - _YEARS_OUT_OF_DATE:
            warn(
                f"{table.name} is read by calendar year and ends in {years[-1]}, so every life has that "
                f"year's rates, in {year} and ever after. If its years are years of birth, head them "
                f'"Year of birth". If not, project it; or choose that year alone with the word '
                f'"{years[-1]}", after a colon on Bases or in TABLE_READ.'
            )


def read_ratings(rows: Rows, sheet: str, resolve: Resolver) -> dict[str, Rating]:
    """The ratings by name. An empty sheet has none."""
    if sum(not is_blank(cell) for row in rows for cell in row) == 0:
        return {}
    records = strict_records(rows, sheet, RATINGS_COLUMNS, "Multiplier")
    if records.has("Rating") and not any(map(records.has, list(RATINGS_COLUMNS)[1:])):
        raise InputError(f'{sheet} has no "Multiplier", "Age shift" or "Relative survival" column. Add one.')
    ratings = {}
    for row, name in named_rows(records, tuple(RATINGS_COLUMNS)):
        multiplier, shift = (
            number_at(records, "Multiplier", row, 1.0, 20),
            number_at(records, "Age shift", row, 0.0),
        )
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
        if not is_blank(cell := optional(records, "Relative survival")[row]):
            with at_cell(records.cell("Relative survival", row)):
                curve = named_range(cell, "Relative survival", resolve).read(read_relative_survival)
        ratings[name] = Rating(name, multiplier, int(shift), curve)
    return ratings
