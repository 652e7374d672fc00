"""A column of cells as typed values, with the fault of each cell that is not one.

Each reader decides a form, such as the decimal mark, for the whole column and never cell by cell.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifesheet.cells.values.cell import ERROR_TEXTS, error_fault, is_error, plain_text
from lifesheet.cells.values.column_form import Column
from lifesheet.cells.values.dates import read_dates, serials_from
from lifesheet.cells.values.distinct import Distinct, types_in
from lifesheet.cells.values.numbers import read_numbers
from lifesheet.cells.values.words import read_flags, read_sexes

__all__ = ["Column", "read_dates", "read_flags", "read_numbers", "read_sexes", "read_texts", "serials_from"]


def read_texts(cells: Sequence[Any]) -> Column:
    """Text without the spaces around it. A whole number loses its ".0"; leading zeros stay."""
    if isinstance(cells, Distinct):
        each = read_texts(cells.cells)
        failed = np.isin(np.arange(len(cells.cells)), list(each.faults))
        _, faults = cells.unread(failed, each.faults.__getitem__)
        return Column(each.values[cells.codes], each.blank[cells.codes], faults)
    is_text = types_in(cells) <= {str}
    is_plain = is_text and (joined := "".join(cells)).isascii() and "\0" not in joined
    texts = list(map(str.strip if is_plain else plain_text, cells))
    values = np.fromiter(texts, object, len(texts))
    blank = values == ""
    faults = {}
    if not is_text or not ERROR_TEXTS.isdisjoint(texts):
        faults = {row: error_fault(cell) for row, cell in enumerate(cells) if is_error(cell)}
        values[list(faults)], blank[list(faults)] = "", False
    return Column(values, blank, faults)
