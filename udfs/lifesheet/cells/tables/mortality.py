"""The mortality argument: from cells to a table, and a table back to rows."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from lifesheet.cells.layout.axes import AGES
from lifesheet.cells.layout.series import RangeError
from lifesheet.cells.tables.bare import bare_table
from lifesheet.cells.tables.choice import Words, entries_in
from lifesheet.cells.tables.coverage import header_with_coverage
from lifesheet.cells.tables.curves import read_interest as read_interest
from lifesheet.cells.tables.life_tables import LifeTables, title_of
from lifesheet.cells.tables.ranges import Cells, frozen_rows, sole_cell
from lifesheet.cells.tables.vocabulary import FEMALE, MALE, sex_in
from lifesheet.cells.values.cell import Rows, error_fault, is_blank, is_error, plain_text, shown
from lifesheet.errors import InputError
from lifesheet.notices import Notice, collecting, note, repeat, warn
from lifesheet.tables import MortalityTable, published_table
from lifesheet.tables.checks import PART_OF_LIFE, ends_early, jumps

_IN_A_FORMULA = Words(where="with TABLE_READ(range, words)")
_SEX_OF_ARGUMENT = {"male_mortality": MALE, "female_mortality": FEMALE}
# Hardly anyone reaches this age, so a table that stops there needs no remark.
_LATE_ENOUGH = 105


def read_mortality(
    value: object, name: str = "mortality", sex: str | None = None, words: Words = _IN_A_FORMULA
) -> MortalityTable:
    """A published table's name or number, or a range with one table, or one for that `sex` and `words`."""
    if isinstance(value, MortalityTable):
        return value
    table, _, notices = _mortality(frozen_rows(value), name, sex or _SEX_OF_ARGUMENT.get(name), words)
    repeat(notices)
    if table.last_age < _LATE_ENOUGH and not table.is_partial and ends_early(table):
        say = warn if table.last_age <= PART_OF_LIFE else note
        say(f"{table.name} ends at age {table.last_age}, so nobody lives longer. TABLE_CLOSE extends it.")
    return table


def read_sourced(value: object, name: str, sex: str | None, words: Words, source: str) -> MortalityTable:
    """As `read_mortality`, for a run, which names the table and itself weighs an early end."""
    table, choice, notices = _mortality(frozen_rows(value), name, sex, words)
    repeat(notices)
    # A name may stand for a cell that names a published table.
    if table.source:
        return table
    if sex and not choice and (called := sex_in(name)) in {MALE, FEMALE} - {sex}:
        warn(f"{name} is named for {called}s, and is used for {sex}s. If that is meant, rename it.")
    chosen = f": {choice}" * bool(choice)
    return replace(table, name=name + chosen, source=source + chosen)


@lru_cache(maxsize=32)
def _mortality(
    cells: Cells, name: str, sex: str | None, words: Words
) -> tuple[MortalityTable, str, tuple[Notice, ...]]:
    with collecting() as notices:
        if place := sole_cell(cells):
            table, choice = _published(cells[place[0]][place[1]], place, name, words), ""
        else:
            table, choice = _in_range(cells, name, sex, words)
            for text in jumps(table):
                warn(text)
    return table, choice, tuple(notices)


def _in_range(cells: Cells, name: str, sex: str | None, words: Words) -> tuple[MortalityTable, str]:
    if len(cells[0]) == 1:
        raise InputError(
            f"{name} has one column. Select the ages and the rates beside them; "
            "if each cell holds a line of text, use Import."
        )
    if not words.text and (table := bare_table(cells, title_of(name))):
        return table, ""
    return LifeTables(entries_in({"": cells}, AGES), name).chosen(words, sex)


def _published(cell: Any, place: tuple[int, int], name: str, words: Words) -> MortalityTable:
    if is_blank(cell) or is_error(cell):
        fault = "is blank" if is_blank(cell) else error_fault(cell)
        message = f'{name} {fault}. Give a published table such as "TV 73/77", or a range of ages and rates.'
        raise RangeError(message, *place)
    if words.text.strip():
        raise InputError(
            f"{name} names a published table, so {shown(words.text)} chooses nothing. Remove it."
        )
    try:
        return published_table(plain_text(cell))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def table_rows(table: MortalityTable) -> Rows:
    """A table as it spills: `age` and `qx`, or a grid with `qx` in the corner. An open age stays "85+".

    The header says what the table does not cover, so that the rows are valued as the table is.
    """
    table.require_ultimate("a spilled table")
    qx = header_with_coverage("qx", table)
    header = [qx, *table.years.tolist()] if table.is_generational else ["age", qx]
    rates, ages = table.qx.reshape(len(table.qx), -1), list[Any](table.ages.tolist())
    if table.open_age is not None and 0 <= (last := table.open_age - table.first_age) < len(ages) - 1:
        ages = [*ages[:last], f"{table.open_age}+"] if (rates[last:] == rates[last]).all() else ages
    return [header, *([age, *row] for age, row in zip(ages, rates.tolist(), strict=False))]


def plain_rows(table: MortalityTable) -> Rows:
    """As `table_rows`. A select table has q[x], q[x]+1 and so on, then the ultimate qx at the row's age."""
    if table.select is None:
        return table_rows(table)
    later = (f"q[x]+{year}" for year in range(1, table.select.shape[1]))
    header = [header_with_coverage("age", table), "q[x]", *later, "qx"]
    ultimate = np.where(np.cumsum(table.qx) > 0, table.qx, np.nan)
    rates = np.column_stack([table.select, ultimate]).tolist()
    return [
        header,
        *(
            [age, *("" if np.isnan(rate) else rate for rate in row)]
            for age, row in zip(table.ages.tolist(), rates, strict=True)
        ),
    ]
