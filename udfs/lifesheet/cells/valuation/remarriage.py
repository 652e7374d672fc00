"""Rates of remarriage. They fall with age and never close, so the reader of mortality would refuse them."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.cells.layout.records import Records
from lifesheet.cells.tables.named_ranges import Resolver
from lifesheet.cells.values.cell import Rows, is_blank, plain_text
from lifesheet.cells.values.numbers import looks_numeric
from lifesheet.errors import InputError
from lifesheet.tables import MortalityTable
from lifesheet.tables.published import remarriage_table

_COLUMNS = {
    "Age": ("x", "Idade"),
    "Rate": (
        *("Remarriage", "Remarriage rate", "Rate of remarriage", "Probability", "qx", "q", "rx"),
        "qx (part of life)",
        *("Taxa", "Taxa de novo casamento", "Probabilidade"),
    ),
}


def named_remarriage(value: Any, resolve: Resolver) -> MortalityTable:
    """The workbook's range of that name, or else the published table."""
    found = resolve(plain_text(value))
    if found is None:
        return remarriage_table(plain_text(value))
    return replace(found.read(read_remarriage), source=f"{found.place} of the workbook")


def read_remarriage(rows: Rows, name: str) -> MortalityTable:
    """Two columns, age and rate, with or without a header. A single cell names a published table."""
    filled = [cell for row in rows for cell in row if not is_blank(cell)]
    if len(filled) == 1:
        return remarriage_table(plain_text(filled[0]))
    is_bare = len(rows[0]) == 2 and all(map(looks_numeric, rows[0]))
    records = Records([list(_COLUMNS), *rows] if is_bare else rows, name, _COLUMNS, {"Rate": "share"})
    ages, rates = records.numbers("Age"), records.numbers("Rate")
    if not len(ages) or ages[0] % 1 or (np.diff(ages) != 1).any():
        raise InputError(
            f"{name} does not have a rate for each whole age in turn. List them, youngest first."
        )
    return MortalityTable(rates, int(ages[0]), name=name)
