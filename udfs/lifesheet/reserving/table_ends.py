"""What a reserve leaves out when a table stops before its lives have died."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lifesheet.reserving.assumptions import Basis
from lifesheet.reserving.listing import Finding
from lifesheet.tables import MortalityTable, close_table

EXTENDED_TO = 120
MATERIAL = 0.001
# A table whose rates have come this far before its final 1 has closed by itself.
_CLOSING_RATE = 0.5
_NOTED_TO = 100
_ROLES = ("male", "female", "widower", "widow")


def extended(table: MortalityTable) -> MortalityTable | None:
    """As `close_table` carries it on from its last rate below 1; None if it needs no such thing."""
    rates = table.qx.reshape(len(table.qx), -1)
    ends_in_1 = bool((rates[-1] == 1).any()) and len(rates) > 1
    last = rates[-1 - ends_in_1]
    if table.last_age >= EXTENDED_TO or not ((last > 0) & (last < 1)).all():
        return None
    if ends_in_1 and last.min() >= _CLOSING_RATE:
        return None
    longer = close_table(replace(table, select=None), table.last_age - ends_in_1, EXTENDED_TO)
    if table.select is None:
        return longer
    more = ((0, EXTENDED_TO - table.last_age), (0, 0))
    return replace(longer, select=np.pad(table.select, more, constant_values=np.nan))


def ending_findings(
    reserves: Sequence[tuple[Basis, float]], revalue: Callable[[Basis], float]
) -> tuple[list[Finding], list[Finding]]:
    """Warnings of the bases on which longer tables would matter, and notes of other tables that end early."""
    warnings, early, warned = [], {}, set()
    for basis, reserve in reserves:
        tables = {role: table for role in _ROLES if (table := getattr(basis, role))}
        longer = {role: found for role, table in tables.items() if (found := extended(table))}
        early |= {table.name: table.last_age for table in tables.values() if table.last_age <= _NOTED_TO}
        added = revalue(replace(basis, **longer)) - reserve if longer and reserve else 0.0  # type: ignore[arg-type]
        if abs(added) > MATERIAL * reserve:
            ends = {tables[role].name: tables[role].last_age for role in longer}
            warned |= ends.keys()
            where = " and ".join(f"{name} ends at age {age}" for name, age in ends.items())
            reason = (
                f"On basis {basis.name}, {where}, so nobody lives longer. Going on to {EXTENDED_TO} would add "
                f"{added:,.0f} ({added / reserve:.2%}) to the reserve. TABLE_CLOSE extends a table."
            )
            warnings.append(Finding("", reason))
    notes = [
        Finding("", f"{name} ends at age {age}, so nobody lives longer. TABLE_CLOSE extends it.")
        for name, age in early.items()
        if name not in warned
    ]
    return warnings, notes
