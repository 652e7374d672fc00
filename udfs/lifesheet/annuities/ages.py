"""Ages from dates."""

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import DateArray, FloatArray, IntArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import require_choice, require_each

_BASES = ("nearest", "last", "months", "exact")


def add_months(dates: DateArray, months: IntArray | int) -> DateArray:
    """As a spreadsheet's EDATE: a day that the new month lacks becomes its last."""
    month = dates.astype("datetime64[M]")
    target = month + np.asarray(months).astype("timedelta64[M]")
    last_day = (target + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    result: DateArray = np.minimum(target.astype("datetime64[D]") + (dates - month), last_day)
    return result


def completed_months(born: DateArray, on: DateArray) -> IntArray:
    months = (on.astype("datetime64[M]") - born.astype("datetime64[M]")).astype(np.int64)
    return np.asarray(months - (add_months(born, months) > on), dtype=np.int64)


@keeping_index
def age_at(birth_date: ArrayLike, date: ArrayLike, basis: str = "nearest") -> FloatArray:
    """The age on a date: `last` birthday, `nearest` (from six completed months), `months` or `exact`.

    `months` is completed months / 12. `exact` adds the part of the current month of age, by days.
    A month is completed on the day of birth, or on the last day of a month that lacks that day.
    """
    basis = require_choice("basis", basis, _BASES)
    born, on = np.broadcast_arrays(
        *(np.asarray(value, dtype="datetime64[D]") for value in (birth_date, date))
    )
    require_each(
        born <= on,
        lambda row: f"birth date {born.flat[row]} is not on or before {on.flat[row]}. Correct it.",
    )
    months = completed_months(born, on)
    if basis == "exact":
        start = add_months(born, months)
        age = (months + (on - start) / (add_months(born, months + 1) - start)) / 12
    else:
        age = {"nearest": (months + 6) // 12, "last": months // 12, "months": months / 12}[basis]
    return floats(age)[()]
