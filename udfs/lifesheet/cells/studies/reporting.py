"""The ranges that the year-end's worksheet functions take: shocks, a run-off of capital and cash flows."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.measures import Measure
from lifesheet.cells.layout.records import Records
from lifesheet.cells.values.cell import Rows, as_rows, is_blank, trimmed
from lifesheet.cells.values.numbers import looks_numeric
from lifesheet.errors import InputError
from lifesheet.notices import note, warn
from lifesheet.reporting.shocks import InterestShocks

_TIME = ("t", "term", "year", "years", "maturity", "prazo", "ano", "tempo")
_SHOCKS = {
    "term": ("maturity", "year", "years", "prazo"),
    "up": ("increase", "rise", "shock up", "upward", "shock upwards", "subida"),
    "down": ("decrease", "fall", "shock down", "downward", "shock downwards", "descida"),
}
_CAPITAL = {"time": _TIME, "scr": ("SCR(t)", "capital", "solvency capital requirement", "RCS")}
_FLOWS = {
    "time": _TIME,
    "amount": (
        *("amounts", "cash flow", "cash flows", "CF", "net cash flow", "flow", "flows"),
        *("payment", "payments", "expected payments", "benefits", "montante", "fluxo", "fluxos"),
    ),
}
# Columns that are worked out from the flows, and so add nothing to them.
_WORKINGS = re.compile(r"discount|descont|factor|fator|present value|\bpv\b|rate|taxa|spot|cumul", re.I)
_MEASURES: dict[str, Measure] = {
    **dict.fromkeys(("term", "time"), "time"),
    **dict.fromkeys(("up", "down"), "share"),
    **dict.fromkeys(("amount", "scr"), "count"),
}


def read_shocks(rows: Rows) -> InterestShocks:
    """Up and down cannot be told apart by their sizes, so the header is needed."""
    records = Records(rows, "shocks", _SHOCKS, _MEASURES)
    return InterestShocks(records.numbers("term"), records.numbers("up"), records.numbers("down"))


def _timed(rows: Rows, argument: str, columns: Mapping[str, Sequence[str]]) -> Records:
    """Amounts, or times and amounts; down or across; with a header or without."""
    if len(rows) == 1 or (len(rows) == 2 < len(rows[0]) and looks_numeric(rows[0][1])):
        rows = [list(column) for column in zip(*rows, strict=True)]
    if all(looks_numeric(cell) or is_blank(cell) for cell in rows[0]):
        if len(rows[0]) > 2:
            raise InputError(f"{argument} has {len(rows[0])} columns. Give amounts, or times and amounts.")
        rows = [list(columns)[-len(rows[0]) :], *rows]
    records = Records(rows, argument, columns, _MEASURES)
    if not records.has("time"):
        # Without times a row's place is its time, so a blank row cannot be passed over.
        below = rows[next((n for n, row in enumerate(rows) if any(map(looks_numeric, row))), 0) :]
        if any(all(map(is_blank, row)) for row in below[: len(records)]):
            raise InputError(f"{argument} has a blank among its amounts. Write 0 there.")
        for cell, header in records.unused():
            raise InputError(f'{cell}: "{header}" is not known. Head the columns {" and ".join(columns)}.')
        amounts = records.numbers(list(columns)[-1])
        if len(amounts) > 3 and amounts[-1] and np.isclose(amounts[:-1].sum(), amounts[-1], 1e-4, 0):
            raise InputError(
                f"{argument} ends with the sum of its other amounts. Leave a total out of the range; or, if "
                "it is none, give the times too."
            )
    return records


def _is_pair(rows: Rows) -> bool:
    """Two numbers side by side, which may be a time and its amount."""
    return len(rows) == 1 and len(rows[0]) == 2 and all(map(looks_numeric, rows[0]))


def read_capital(rows: Rows) -> FloatArray:
    """The capital at times 0, 1, ..."""
    rows = trimmed(as_rows(rows))
    is_timed = _is_pair(rows) and rows[0][0] == 0
    records = _timed([list(_CAPITAL), *rows] if is_timed else rows, "scr", _CAPITAL)
    if records.has("time"):
        for row in np.flatnonzero(records.numbers("time") != np.arange(len(records))).tolist():
            raise InputError(
                f"{records.where(row)}: the time is not {row}. Give times 0, 1, 2 and so on; or, if the "
                "amounts are yearly and start with today's, select them alone."
            )
    return records.numbers("scr")


def read_flows(rows: Rows) -> tuple[FloatArray, FloatArray]:
    """Times and amounts. Amounts alone are due at the end of years 1, 2, ..., as for NPV."""
    rows = trimmed(as_rows(rows))
    if _is_pair(rows):
        note("flows is one row of two numbers, which are taken as a time and an amount.")
        rows = [list(_FLOWS), *rows]
    records = _timed(rows, "flows", _FLOWS)
    amounts = records.numbers("amount")
    for heading in records.unknown():
        if any(map(looks_numeric, records.cells_under(heading))) and not _WORKINGS.search(heading.text):
            warn(f'The column "{heading.text}" of flows was not used. If it is paid too, add it in.')
    if records.has("time"):
        return records.numbers("time"), amounts
    note("flows has no times, so its amounts are taken as due at the end of years 1, 2 and so on.")
    return np.arange(1.0, len(amounts) + 1), amounts
