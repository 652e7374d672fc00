"""Cells that mean something only with the cells around them, spelt out before a table is looked for."""

from lifesheet.cells.layout.axes import AGES, Axis
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.layout.shorthand.birth import with_birth_as_an_age
from lifesheet.cells.layout.shorthand.legend import with_coded_terms
from lifesheet.cells.layout.shorthand.packed_codes import with_codes_parted
from lifesheet.cells.layout.shorthand.spelt_range import SpeltRange
from lifesheet.cells.layout.shorthand.split_dates import with_dates_joined


def spelt_out(rows: AnyRows, axis: Axis) -> SpeltRange:
    parted = with_codes_parted(rows, axis)
    return with_birth_as_an_age(parted) if axis is AGES else with_dates_joined(with_coded_terms(parted))
