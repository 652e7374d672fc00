"""Sheets with a named thing in each row, as Bases, Ratings and Increases are."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from lifesheet.arrays import TextArray
from lifesheet.cells.layout.headings import nearest_label
from lifesheet.cells.layout.records import Records
from lifesheet.cells.values.cell import (
    Rows,
    column_letters,
    error_fault,
    is_blank,
    is_error,
    plain_text,
    shown,
)
from lifesheet.cells.values.numbers import looks_numeric, read_small_numbers
from lifesheet.errors import InputError
from lifesheet.notices import note, warn

_T = TypeVar("_T")
LARGEST_RATE = 0.2


def strict_records(rows: Rows, sheet: str, columns: dict[str, Any], *shares: str) -> Records:
    """A misspelt optional column is refused: it would otherwise be passed over in silence.

    The columns `shares` may be headed with a unit such as %.
    """
    records = Records(rows, sheet, columns, dict.fromkeys(shares, "share"), "names")
    absent = [name for name in columns if not records.has(name)]
    for cell, header in records.unused():
        if close := nearest_label(header, absent):
            raise InputError(
                f'{cell}: {shown(header)} is not a column of {sheet}. Write "{close}", or remove it.'
            )
    for heading in records.unknown():
        if heading.own and any(map(looks_numeric, records.cells_under(heading))):
            cell = f"{sheet}!{column_letters(heading.column)}{heading.own.row + 1}"
            warn(f"{shown(heading.text)} is not a column of {sheet}, so its figures were not used.", cell)
    return records


def in_its_unit(records: Records, name: str, row: int, largest: float) -> Any:
    """Under "%", a number below `largest` is a fraction already: a cell that shows 4.5% holds 0.045."""
    cell = optional(records, name)[row]
    unit = records.unit(name, "share") if looks_numeric(cell) and "%" not in str(cell) else None
    if unit is None or not (number := float(read_small_numbers([cell]).values[0])) or np.isnan(number):
        return cell
    share = number if unit.factor == 0.01 and abs(number) < largest else number * unit.factor
    note(f"{name} {number:g} was read as {100 * share:g}%.", records.cell(name, row))
    return share


def optional(records: Records, name: str) -> list[Any]:
    return records.cells(name) if records.has(name) else [None] * len(records)


def named_rows(records: Records, names: tuple[str, ...]) -> list[tuple[int, str]]:
    """The position and name of each row in use. The name is in the first of the columns."""
    cells = list(zip(records.cells(names[0]), *(optional(records, name) for name in names[1:]), strict=True))
    seen: dict[str, tuple[int, str]] = {}
    for row, (cell, *others) in enumerate(cells):
        if is_blank(cell) and all(map(is_blank, others)):
            continue
        where, name = records.cell(names[0], row), plain_text(cell)
        if not name or is_error(cell):
            raise InputError(
                f"{where}: {names[0]} {error_fault(cell) if name else 'is blank'}. Give it a name."
            )
        first, _ = seen.setdefault(name_key(name), (row, name))
        if first != row:
            raise InputError(
                f'{where}: {names[0]} "{name}" is also in {records.cell(names[0], first)}. Rename one.'
            )
    return list(seen.values())


def name_key(name: str) -> str:
    """Without case or spaces. Punctuation counts: +5 is not -5."""
    return "".join(name.casefold().split())


def number_at(
    records: Records, name: str, row: int, default: _T, largest: float = LARGEST_RATE
) -> float | _T:
    column = read_small_numbers([in_its_unit(records, name, row, largest)])
    if column.faults:
        raise InputError(f"{records.cell(name, row)}: {name} {column.faults[0]}. Correct it.")
    return default if column.blank[0] else float(column.values[0])


def respelt(written: TextArray, names: Iterable[str]) -> TextArray:
    """Each text as its sheet spells it. An unknown one is left for the run to reject."""
    known, texts = {name_key(name): name for name in names}, written.tolist()
    spellings = {text: known.get(name_key(text), text) for text in set(texts)}
    return np.fromiter(map(spellings.__getitem__, texts), object, len(texts))
