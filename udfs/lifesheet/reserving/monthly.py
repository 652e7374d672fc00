"""Reading a table that has a column for each month, for many rows at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lifesheet.arrays import FloatArray, IntArray, floats


def look_up(table: FloatArray, rows: IntArray, offsets: IntArray, months: IntArray) -> FloatArray:
    """Each of `rows` at its offset plus `months`, which are one row for all or a row each.

    The last column carries on. Evenly spaced months are copied as slices, which is several times faster.
    """
    last = table.shape[1] - 1
    if len(months) == 1 and months.size > 1 and months[0, -1] + offsets.max() <= last:
        first, steps = months[0, 0], np.diff(months[0])
        if first >= 0 and steps[0] > 0 and (steps == steps[0]).all():
            windows = sliding_window_view(table[:, first:], months[0, -1] - first + 1, axis=1)
            return floats(windows[:, :, :: steps[0]][rows, offsets])
    columns = np.clip(months + offsets[:, None], 0, last)
    return floats(table.take(columns + (last + 1) * rows[:, None]))
