"""What a table does not cover, as a spilled header says it: "qx (part of life)", "qx (births from 1930)"."""

import re
from dataclasses import replace

from lifesheet.cells.tables.choice import Entry
from lifesheet.cells.values.spelling import folded
from lifesheet.tables import MortalityTable
from lifesheet.tables.checks import PART_OF_LIFE

_PARTIAL = "part of life"
_CALLED_PARTIAL = re.compile(
    rf"employee|juvenile|\bactive|\bactivos|\bativos|\bactifs|non.?annuitant|pre.?retire|{_PARTIAL}"
)
_BIRTHS_FROM = re.compile(r"births from ([0-9]{4})")


def header_with_coverage(header: str, table: MortalityTable) -> str:
    limits = [f"births from {table.born_from}"] * (table.born_from is not None) + [
        _PARTIAL
    ] * table.is_partial
    return f"{header} ({', '.join(limits)})" if limits else header


def with_coverage(table: MortalityTable, entry: Entry, stops_early: bool = False) -> MortalityTable:
    """A header is believed at any last age, since ages may have been shifted. A title only suggests it."""
    headers = folded(" ".join((*entry.beside, entry.series.block.axis_heading.text)))
    if table.is_generational and table.born_from is None and (births := _BIRTHS_FROM.search(headers)):
        table = replace(table, born_from=int(births[1]))
    is_open_ended = table.last_age <= PART_OF_LIFE and (table.qx[-1] < 1).all()
    is_suggested = stops_early or _CALLED_PARTIAL.search(folded(" ".join((*entry.near, *entry.captions))))
    return (
        replace(table, is_partial=True) if _PARTIAL in headers or (is_open_ended and is_suggested) else table
    )
