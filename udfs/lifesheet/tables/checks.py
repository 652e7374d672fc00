"""What a table's own rates say against it: that it ends early, or that a rate is a slip."""

from dataclasses import replace

import numpy as np

from lifesheet.tables.mortality import MortalityTable

# Tables of employees end by this age, and none for the whole of life does.
PART_OF_LIFE = 80
_END_OF_LIFE = 120
# A table that leaps to q = 1 from less than this was cut short, not closed.
_CLOSING_RATE = 0.5
# A slipped decimal point, less the table's own slope and roughness.
_JUMP = 8
_JUMPS_TOLD = 5


def ends_early(table: MortalityTable) -> bool:
    """True if the table stops before 120 without closing: its last q is below 1, or leaps to it."""
    rates = table.qx.reshape(len(table.qx), -1)
    if table.last_age >= _END_OF_LIFE or table.open_age is not None or len(rates) < 2:
        return False
    alive = (rates[:-1] < 1).all(axis=0) & (rates[-2] > 0)
    return bool((alive & ((rates[-1] < 1) | (rates[-2] < _CLOSING_RATE))).any())


def extended(table: MortalityTable) -> MortalityTable:
    """A table that `ends_early`, carried to 120 from its last own rate as TABLE_CLOSE would; else itself."""
    if not ends_early(table):
        return table
    rates = table.qx.reshape(len(table.qx), -1)
    own = rates[:-1] if (rates[-1] == 1).any() else rates
    missing = _END_OF_LIFE - table.first_age + 1 - len(own)
    whole = np.vstack([own, own[-1] ** (1 - np.arange(1, missing + 1)[:, None] / missing) ** 2])
    select = table.select
    if select is not None:
        select = np.pad(select, ((0, len(whole) - len(select)), (0, 0)), constant_values=np.nan)
    return replace(table, qx=whole if table.is_generational else whole[:, 0], select=select, is_partial=False)


def jumps(table: MortalityTable) -> list[str]:
    """A sentence on the rates that are about ten times, or a tenth of, those at the ages on either side."""
    rates = table.qx.reshape(len(table.qx), -1)
    before, rate, after = rates[:-2], rates[1:-1], rates[2:]
    low, high, usual = np.minimum(before, after), np.maximum(before, after), np.sqrt(before * after)
    above = (rate >= _JUMP * usual) & (2 * rate >= _JUMP * high) & (low > 0)
    # No deaths at all is ordinary at an age where few are expected.
    below = (_JUMP * rate <= usual) & (_JUMP * rate <= 2 * low) & ((rate > 0) | (low > 0.001))
    found = np.argwhere(above | below).tolist()
    if not found:
        return []
    places = [
        f"{rate[row, column]:g} at age {table.first_age + row + 1}"
        + ("" if table.first_year is None else f" in {table.first_year + column}")
        for row, column in found[:_JUMPS_TOLD]
    ]
    more = f" and {len(found) - _JUMPS_TOLD:,} more" if len(found) > _JUMPS_TOLD else ""
    return [
        f"{table.name} has a rate that jumps about tenfold from its neighbours: {', '.join(places)}{more}. "
        "Compare it with its source."
    ]
