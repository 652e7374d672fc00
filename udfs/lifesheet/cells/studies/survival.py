"""A curve by years since diagnosis, as people lay one out or as a survival function spills it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.records import Records
from lifesheet.cells.values.cell import Rows, as_rows, is_blank, is_error, label_key, trimmed
from lifesheet.cells.values.columns import read_numbers
from lifesheet.errors import InputError

# Relative survival passes 1 when patients outlive the population, but a typed 2.5 is a percentage.
_LARGEST_TYPED = 2.0
# Twelve breaks of a month each, typed to four places, end within this of a whole year.
_WHOLE_YEAR = 5e-4


def read_relative_survival(
    value: object, name: str = "relative_survival", group: str | None = None
) -> FloatArray:
    """Cumulative relative survival at years 1, 2, ... after diagnosis.

    `value` is a column or row of values, with or without a header; two columns (or rows) of years
    and values; or the result of a RELSURV function, for one group unless `group` names one.
    """
    rows = trimmed(as_rows(value))
    if _has_columns(rows, "end", "disease"):
        raise InputError(
            f"{name} is a result of CRUDE_MORTALITY, which holds probabilities of death. "
            'Give a RELSURV result, or use IMPAIRED_TABLE with the kind "crude".'
        )
    if _has_columns(rows, "end", "estimate"):
        return _from_result(rows, name, "estimate", group)
    _require_no_group(group, name)
    return _typed(rows, name, 0, _LARGEST_TYPED)


def read_crude_mortality(
    value: object, name: str = "relative_survival", group: str | None = None
) -> FloatArray:
    """Cumulative probabilities of death from the disease at years 1, 2, ..., laid out in the same ways."""
    rows = trimmed(as_rows(value))
    if _has_columns(rows, "end", "estimate"):
        raise InputError(
            f'{name} is a result of a RELSURV function. Use the kind "net", or give a CRUDE_MORTALITY result.'
        )
    if _has_columns(rows, "end", "disease"):
        return _from_result(rows, name, "disease", group)
    _require_no_group(group, name)
    return _typed(rows, name, 1 - _LARGEST_TYPED, 1)


def _has_columns(rows: Rows, *names: str) -> bool:
    return set(names) <= {label_key(cell) for cell in rows[0]}


def _require_no_group(group: str | None, name: str) -> None:
    if group is not None:
        raise InputError(f'group is "{group}", but {name} has no groups. Leave it out.')


def _from_result(rows: Rows, name: str, column: str, group: str | None) -> FloatArray:
    records = Records(rows, name, {"end": (), column: (), "group": ()})
    ends, values = records.numbers("end"), records.numbers(column)
    if not records.has("group"):
        _require_no_group(group, name)
        return _at_whole_years(ends, values, name)
    labels = records.texts("group").tolist()
    groups = list(dict.fromkeys(labels))
    listed = ", ".join(f'"{label}"' for label in groups[:8])
    if group is None and len(groups) > 1:
        raise InputError(f"{name} holds {len(groups)} groups ({listed}). Give the rows of one, or name it.")
    chosen = [group is None or label.casefold() == group.casefold() for label in labels]
    if not any(chosen):
        raise InputError(f'{name} has no group "{group}". Use one of: {listed}.')
    return _at_whole_years(ends[chosen], values[chosen], name)


def _typed(rows: Rows, name: str, least: float, largest: float) -> FloatArray:
    lines = [list(column) for column in zip(*rows, strict=True)]
    if len(rows) == 1 or (len(rows) == 2 and (len(lines) > 2 or _is_labelled_at_left(rows))):
        lines = rows
    if len(lines) > 2:
        raise InputError(
            f"{name} has {len(lines)} columns. Give one column of values at years 1, 2, ..., "
            "or two columns: year and value."
        )
    if all(_is_header(line[0]) for line in lines):
        lines = [line[1:] for line in lines]
    values = _numbers(lines[-1], name, "value")
    if len(lines) == 2:
        values = _at_whole_years(_numbers(lines[0], name, "year"), values, name)
    for year in np.flatnonzero((values > largest) | (values < least)):
        raise InputError(
            f"{name} is {values[year]:g} at year {year + 1}. Give proportions such as 0.85 or 85%, not 85."
        )
    return values


def _is_header(cell: object) -> bool:
    return is_blank(cell) or (
        isinstance(cell, str) and not is_error(cell) and bool(read_numbers([cell]).faults)
    )


def _is_labelled_at_left(rows: Rows) -> bool:
    return all(_is_header(row[0]) for row in rows)


def _numbers(cells: Sequence[Any], name: str, what: str) -> FloatArray:
    if not cells:
        raise InputError(f"{name} holds no numbers. Give the cumulative values at years 1, 2, ...")
    column = read_numbers(cells)
    for row, fault in column.gaps():
        raise InputError(f"{name} has a gap: {what} {row + 1} {fault}. Give a value for every year.")
    return column.values


def _at_whole_years(times: FloatArray, values: FloatArray, name: str) -> FloatArray:
    """The values at years 1, 2, ...; those at 0 and between whole years are not needed."""
    for row in np.flatnonzero(np.diff(times) <= 0):
        raise InputError(
            f"{name} has year {times[row + 1]:g} after {times[row]:g}. "
            "Give one group's curve, with its years since diagnosis in the first column, rising."
        )
    whole = (np.abs(times - np.round(times)) < _WHOLE_YEAR) & (times > 0.5)
    years = np.round(times[whole])
    needed = np.arange(1, max(len(years), int(min(times.max(initial=1), 1000))) + 1)
    missing = np.setdiff1d(needed, years)
    if len(missing) or len(years) != len(needed):
        raise InputError(
            f"{name} has a gap: there is no single value at year {missing[0] if len(missing) else 1}. "
            "Give one for every whole year since diagnosis: 1, 2, ..."
        )
    return values[whole]
