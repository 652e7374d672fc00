"""What a reserve leaves out when a table stops before its lives have died."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from lifesheet.reserving.assumptions import Basis
from lifesheet.reserving.listing import Finding
from lifesheet.tables.checks import ends_early, extended

MATERIAL = 0.001
_NOTED_TO = 100
_ROLES = ("male", "female", "widower", "widow")


def ending_findings(
    reserves: Sequence[tuple[Basis, float]], revalue: Callable[[Basis], float]
) -> tuple[list[Finding], list[Finding]]:
    """Warnings of the bases on which longer tables would matter, and notes of other tables that end early."""
    warnings = []
    early: dict[str, int] = {}
    warned: set[str] = set()
    for basis, reserve in reserves:
        given = {role: getattr(basis, role) for role in _ROLES}
        tables = {role: table for role, table in given.items() if table and not table.is_partial}
        longer: dict[str, Any] = {role: extended(t) for role, t in tables.items() if ends_early(t)}
        early |= {table.name: table.last_age for table in tables.values() if table.last_age <= _NOTED_TO}
        added = revalue(replace(basis, **longer)) - reserve if longer and reserve else 0.0
        if abs(added) > MATERIAL * reserve:
            ends = {tables[role].name: tables[role].last_age for role in longer}
            warned |= ends.keys()
            where = " and ".join(f"{name} ends at age {age}" for name, age in ends.items())
            reason = (
                f"On basis {basis.name}, {where}, so nobody lives longer. Going on to 120 would add "
                f"{added:,.0f} ({added / reserve:.2%}) to the reserve. TABLE_CLOSE extends a table."
            )
            warnings.append(Finding("", reason))
    notes = [
        Finding("", f"{name} ends at age {age}, so nobody lives longer. TABLE_CLOSE extends it.")
        for name, age in early.items()
        if name not in warned
    ]
    return warnings, notes
