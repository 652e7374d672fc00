"""The mortality and interest arguments: from cells to tables and curves, and tables back to rows."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.block import Block, is_words
from lifesheet.cells.values.cell import (
    Rows,
    as_rows,
    error_fault,
    is_blank,
    is_error,
    label_key,
    plain_text,
    shown,
)
from lifesheet.cells.values.numbers import looks_numeric, read_numbers, read_small_numbers
from lifesheet.errors import InputError
from lifesheet.tables import Curve, MortalityTable, as_curve, published_table
from lifesheet.tables.mortality import qx_from_lx

_MEASURES = ("qx", "lx", "mx", "px")
_OTHER_HEADERS = {"q": "qx", "l": "lx", "m": "mx", "p": "px"}
AGE_HEADERS = ("", "age", "ages", "x", "agex", "ageyears", "idade", "idades", "idadex", "ageyear", "idadeano")
_FIRST_YEAR = 1000
# No population's death rate passes 1 below this age, so a table that mostly does is per thousand.
_OLD_AGE = 80
_NOT_YEARS = re.compile(r"\b(?:months?|mths?|m[eê]s|meses|days?|dias?|weeks?|quarters?)\b")
_NOT_SPOT = re.compile(
    r"\b(?:factors?|fac?tor(?:es)?|df|prices?|pre[cç]os?|forwards?|fwd|continuous(?:ly)?|bps?|basis points)\b"
)


def read_mortality(value: object, name: str = "mortality") -> MortalityTable:
    """A published table's name or number, ages with rates, or a grid of ages by calendar years."""
    if isinstance(value, MortalityTable):
        return value
    return _mortality(tuple(map(tuple, as_rows(value))), name)


@lru_cache(maxsize=32)
def _mortality(cells: tuple[tuple[Any, ...], ...], name: str) -> MortalityTable:
    block = Block.of(cells)
    if block.is_one_cell:
        return _published(block, name)
    if block.width < 2:
        raise InputError(f"{name} has one column. Select the ages and the rates beside them.")
    block = below_preamble(block)
    corner, heading = block.rows[0][:2]
    if not looks_numeric(corner) and read_numbers([heading]).values[0] >= _FIRST_YEAR:
        return _grid(block, name)
    return _by_age(block, name)


def below_preamble(block: Block) -> Block:
    """From the header on, where lines such as "Source | INE" lie above one that names the ages."""
    for number, row in enumerate(block.rows[:-1]):
        if looks_numeric(row[0]):
            break
        if number and any(label_key(cell) in AGE_HEADERS[1:] or _measure(cell) for cell in row):
            return block.below(number)
    return block


def _published(block: Block, name: str) -> MortalityTable:
    cell = block.rows[0][0]
    if is_blank(cell) or is_error(cell):
        fault = "is blank" if is_blank(cell) else error_fault(cell)
        message = f'{name} {fault}. Give a published table such as "TV 73/77", or a range of ages and rates.'
        raise block.fault(message, 0, 0)
    try:
        return published_table(plain_text(cell))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _measure(header: object) -> str | None:
    key = label_key(header)
    return key if key in _MEASURES else _OTHER_HEADERS.get(key)


def _by_age(block: Block, name: str) -> MortalityTable:
    measure, ages, column, header = "qx", 0, 1, block.rows[0]
    if isinstance(header[0], str | None) and not looks_numeric(header[0]) and is_words(header[1]):
        found = [_measure(cell) for cell in header]
        named = next((candidate for candidate in _MEASURES if candidate in found), None)
        if named is None or found.count(named) > 1:
            message = f"{name} has the header {shown(header[1])}. Head one column of rates qx, lx, mx or px."
            raise block.fault(message, 0, 1)
        ages = next((at for at, cell in enumerate(header) if label_key(cell) in AGE_HEADERS[1:]), 0)
        measure, column, block = named, found.index(named), block.below(1)
    elif block.width > 2:
        raise InputError(
            f"{name} has {block.width} columns and no header. Select two columns, age and qx; "
            "or a grid with calendar years in its first row and qx or mx in the corner."
        )
    first_age = block.first_of_run(ages, name, "age")
    return _table(_rates(block, column, measure, name, first_age), measure, first_age, None, name)


def _grid(block: Block, name: str) -> MortalityTable:
    corner = block.rows[0][0]
    measure = "qx" if label_key(corner) in AGE_HEADERS else _measure(corner)
    if measure not in ("qx", "mx", "px"):
        raise block.fault(f"{name} has {shown(corner)} in its corner cell. Write qx or mx there.", 0, 0)
    first_year = block.transposed().below(1).first_of_run(0, name, "year")
    block = block.below(1)
    first_age = block.first_of_run(0, name, "age")
    rates = [
        _rates(block, at, measure, name, first_age, f" in {first_year + at - 1}")
        for at in range(1, block.width)
    ]
    return _table(np.column_stack(rates), measure, first_age, first_year, name)


def _rates(block: Block, column: int, measure: str, name: str, first_age: int, year: str = "") -> FloatArray:
    rates = block.by_age(column, name, first_age, year=year, large=measure == "lx")
    if measure == "lx":
        wrong = (np.diff(rates, prepend=np.inf) > 0) | (rates < 0) | (rates[0] == 0)
        for row in np.flatnonzero(wrong).tolist():
            fault = f"{name} has an impossible lx at age {first_age + row}."
            raise block.fault(f"{fault} Survivors start above 0 and never rise.", row, column)
        return rates
    for row in np.flatnonzero((rates < 0) | ((rates > 1) & (measure != "mx"))).tolist():
        remedy = (
            "Give rates of 0 or more."
            if measure == "mx"
            else "Give probabilities from 0 to 1, not rates per thousand."
        )
        message = f"{_table_name(name)} has the rate {rates[row]:g} at age {first_age + row}{year}. {remedy}"
        raise block.fault(message, row, column)
    heavy = rates[: max(_OLD_AGE - first_age, 0)] > 1
    if 2 * heavy.sum() > len(heavy):
        row = int(heavy.argmax())
        fault = f"{_table_name(name)} has the rate {rates[row]:g} at age {first_age + row}{year}."
        raise block.fault(f"{fault} Give deaths per person, not per thousand.", row, column)
    return rates


def _table_name(name: str) -> str:
    return f"the {name} range" if name.islower() and " " not in name else name


def _table(
    rates: FloatArray, measure: str, first_age: int, first_year: int | None, name: str
) -> MortalityTable:
    if measure == "mx":
        return MortalityTable.from_mx(rates, first_age, first_year, _table_name(name))
    if measure == "lx":
        rates = qx_from_lx(rates)
    return MortalityTable(1 - rates if measure == "px" else rates, first_age, first_year, _table_name(name))


def table_rows(table: MortalityTable) -> Rows:
    """A table as it spills: `age` and `qx`, or a grid with `qx` in the corner."""
    table.require_ultimate("a spilled table")
    header = ["qx", *table.years.tolist()] if table.is_generational else ["age", "qx"]
    rates = table.qx.reshape(len(table.qx), -1).tolist()
    return [header, *([age, *row] for age, row in zip(table.ages.tolist(), rates, strict=True))]


def read_interest(value: object, name: str = "interest") -> Curve:
    """One effective annual rate, or two columns of terms and spot rates with or without a header."""
    if isinstance(value, Curve):
        return value
    rows = as_rows(value)
    block = Block.of(rows)
    if block.is_one_cell:
        rate = read_small_numbers(block.rows[0])
        if np.isnan(rate.values[0]):
            message = f"{name} {rate.faults.get(0, 'is blank')}. Give a rate such as 4.5%, or a curve."
            raise block.fault(message, 0, 0)
        return as_curve(float(rate.values[0]))
    if block.width != 2:
        raise InputError(
            f"{name} is a range of the wrong shape. Give one rate, or two columns: term and spot rate."
        )
    in_percent = False
    if len(block.rows) > 1 and all(map(is_words, block.rows[0])):
        in_percent = "%" in _spot_rate_heading(rows, block, name)
        block = block.below(1)
    terms, rates = (read_small_numbers(block.column(at)) for at in (0, 1))
    for at, (what, column) in enumerate((("term", terms), ("spot rate", rates))):
        for row, fault in column.gaps():
            message = f"{name}: {what} {row + 1} of the curve {fault}. Correct it, or remove the row."
            raise block.fault(message, row, at)
    curve = Curve(terms.values, rates.values, "the curve" if name == "interest" else name)
    _require_plausible(curve, block, name, in_percent)
    return curve


def _spot_rate_heading(rows: Rows, block: Block, name: str) -> str:
    """The heading of the rates, with any row of units. One that names another kind of curve is refused."""
    headings = rows[block.row_places[0] : block.row_places[1]]
    term, rate = (
        " ".join(plain_text(row[at]) for row in headings).strip().casefold().replace("_", " ")
        for at in block.column_places
    )
    if _NOT_YEARS.search(term):
        raise block.fault(f"{name} has terms headed {shown(term)}. Give terms in years.", 0, 0)
    if _NOT_SPOT.search(rate):
        message = f"{name} has a column headed {shown(rate)}. Give effective annual spot rates."
        raise block.fault(message, 0, 1)
    return rate


def _require_plausible(curve: Curve, block: Block, name: str, in_percent: bool) -> None:
    """Ranges that have the shape of a curve, and would give a wrong value that looks right."""
    if curve.is_flat and 0 < curve.terms[0] < 0.25:
        raise InputError(f"{name} is a row of two rates. Give one rate, or two columns: term and spot rate.")
    if curve.rates[0] > 0.75 and curve.rates[-1] < curve.rates[0]:
        fault = f"{name} starts at {curve.rates[0]:g} and falls, as discount factors do."
        raise block.fault(f"{fault} Give effective annual spot rates, such as 3%.", 0, 1)
    for row in np.flatnonzero(in_percent & (np.abs(curve.rates) > 0.2)).tolist():
        if "%" not in str(block.rows[row][1]):
            rate = curve.rates[row]
            fault = f"{name} has {rate:g} under a heading with %, which may mean {rate:g}% or {rate:.0%}."
            raise block.fault(f"{fault} Write 0.5% as 0.005, and take the % out of the heading.", row, 1)
