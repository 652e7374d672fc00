"""A curve by years since diagnosis, as people lay one out or as a survival function spills it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifesheet import notices
from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.measures import scaling_units
from lifesheet.cells.layout.records import Records
from lifesheet.cells.studies.frames import Frame, refuse_units
from lifesheet.cells.values.cell import Rows, is_blank, is_error, label_key, plain_text, shown
from lifesheet.cells.values.columns import read_numbers
from lifesheet.cells.values.spelling import words_in
from lifesheet.cells.values.units import Kind
from lifesheet.errors import InputError

# Relative survival passes 1 when patients outlive the population, but a typed 2.5 is a percentage.
_LARGEST_TYPED = 2.0
# Under a % sign, a curve that starts above this and stays below 2 is of fractions: few survive 0.9%.
_LEAST_SURVIVAL = 0.5
# Twelve breaks of a month each, typed to four places, end within this of a whole year.
_WHOLE_YEAR = 5e-4
# Words that make a header that of another curve, unless one of the second set stands with them.
_OTHER_CURVES = (
    ({"interval", "conditional"}, {"cumulative"}),
    ({"observed", "expected", "overall"}, {"relative", "net", "ratio", "crude", "disease"}),
)


def read_relative_survival(
    value: object, name: str = "relative_survival", group: str | None = None
) -> FloatArray:
    """Cumulative relative survival at years 1, 2, ... after diagnosis.

    `value` is a column or row of values, with or without a header; two columns (or rows) of years
    and values; or the result of a RELSURV function, for one group unless `group` names one.
    """
    rows = _curve_rows(value, name)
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
    rows = _curve_rows(value, name)
    if _has_columns(rows, "end", "estimate"):
        raise InputError(
            f'{name} is a result of a RELSURV function. Use the kind "net", or give a CRUDE_MORTALITY result.'
        )
    if _has_columns(rows, "end", "disease"):
        return _from_result(rows, name, "disease", group)
    _require_no_group(group, name)
    return _typed(rows, name, 1 - _LARGEST_TYPED, 1)


def _curve_rows(value: object, name: str) -> Rows:
    frame = Frame.of(value)
    refuse_units(frame.remarks, name)
    return frame.rows


def _has_columns(rows: Rows, *names: str) -> bool:
    return set(names) <= {label_key(cell) for cell in rows[0]}


def _require_no_group(group: str | None, name: str) -> None:
    if group is not None:
        raise InputError(f'group is "{group}", but {name} has no groups. Leave it out.')


def _from_result(rows: Rows, name: str, column: str, group: str | None) -> FloatArray:
    records = Records(
        rows, name, {"end": (), column: (), "group": ()}, {"end": "time", "group": "label"}, "lives"
    )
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
    headers: list[Any] = [None] * len(lines)
    if all(_is_header(line[0]) for line in lines):
        headers, lines = [line[0] for line in lines], [line[1:] for line in lines]
    said = set(words_in(plain_text(headers[-1])))
    if any(said & words and not said & unless for words, unless in _OTHER_CURVES):
        raise InputError(
            f"{name} is headed {shown(headers[-1])}. Give the cumulative figures for the disease alone, "
            "under a header that says so."
        )
    values = _in_unit(lines[-1], headers[-1], "share", name, "value")
    if len(lines) == 2:
        values = _at_whole_years(_in_unit(lines[0], headers[0], "time", name, "year"), values, name)
    for year in np.flatnonzero((values > largest) | (values < least)):
        raise InputError(
            f"{name} is {values[year]:g} at year {year + 1}. Give proportions such as 0.85 or 85%, not 85."
        )
    return values


def _in_unit(cells: Sequence[Any], header: object, kind: Kind, name: str, what: str) -> FloatArray:
    """In years or fractions. Under a % sign, cells that are typed or formatted with one are fractions."""
    values, units = _numbers(cells, name, what), scaling_units(header)
    if [unit.kind for unit in units] != [kind]:
        refuse_units([header], name)
        return values
    if units[0].name == "per cent" and (values <= _LARGEST_TYPED).all():
        if values[0] < _LEAST_SURVIVAL and not (isinstance(cells[0], str) and "%" in cells[0]):
            raise InputError(
                f"{name} is headed {shown(header)}, so {values[0]:g} may be {values[0]:g}% or "
                f"{values[0]:.0%}. Give fractions, and take the % out of the header."
            )
        return values
    notices.note(f"The {what}s of {name} are read as {units[0].name}.")
    return values / round(1 / units[0].factor, 9)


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
