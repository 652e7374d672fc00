"""The Increases sheet: the yearly rises that a pension's escalation may name."""

from typing import Any

from lifesheet.cells.layout.labelled_values import Entry
from lifesheet.cells.tables.named_ranges import Resolver, at_cell, named_interest
from lifesheet.cells.valuation.named_rows import (
    LARGEST_RATE,
    in_its_unit,
    named_rows,
    number_at,
    optional,
    strict_records,
)
from lifesheet.cells.valuation.pension_terms import read_month
from lifesheet.cells.values.cell import Rows, is_blank
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import Increase

INCREASES_COLUMNS = {
    "Increase": ("Name", "Escalation", "Atualização", "Actualização", "Aumento", "Nome"),
    "Rate": ("Increase rate", "Taxa"),
    "Floor": ("Minimum", "Min", "Collar", "Lower limit", "Mínimo", "Limite mínimo"),
    "Cap": ("Maximum", "Max", "Ceiling", "Upper limit", "Máximo", "Limite máximo"),
    "Month": ("Increase month", "Mês", "Mês de atualização"),
}


def read_increases(rows: Rows, sheet: str, resolve: Resolver) -> dict[str, Increase]:
    """The increases by name. An empty sheet has none."""
    if all(is_blank(cell) for row in rows for cell in row):
        return {}
    records, increases = strict_records(rows, sheet, INCREASES_COLUMNS, "Rate", "Floor", "Cap"), {}
    for row, name in named_rows(records, tuple(INCREASES_COLUMNS)):
        stated, month = records.cells("Rate")[row], optional(records, "Month")[row]
        with at_cell(where := records.cell("Rate", row)):
            if is_blank(stated):
                raise InputError("Rate is blank. Give a rate, or the name of a curve of inflation.")
            rise = _rise(in_its_unit(records, "Rate", row, LARGEST_RATE))
            rate = named_interest(rise, "Rate", resolve, where, "inflation")
        if not is_blank(month):
            with at_cell(records.cell("Month", row)):
                month = read_month(Entry("Month", month, ""))
        floor, cap = (number_at(records, bound, row, None) for bound in ("Floor", "Cap"))
        with at_cell(records.cell("Increase", row)):
            increases[name] = Increase(name, rate, floor, cap, None if is_blank(month) else month)
    return increases


def _rise(cell: Any) -> Any:
    """Refused here, or the message would call it interest."""
    if isinstance(cell, int | float) and abs(cell) > 1:
        raise InputError(f"Rate {cell:g} is not a yearly rise. Write {cell:g}% or {cell / 100:g}.")
    return cell
