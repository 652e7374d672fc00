"""The records of a mortality study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lifesheet.arrays import BoolArray, DateArray, FloatArray
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each

_DATE = "datetime64[D]"
_TYPES: dict[str, DTypeLike] = {
    "birth_date": _DATE,
    "entry_date": _DATE,
    "exit_date": _DATE,
    "dead": np.bool_,
    "female": np.bool_,
    "amount": np.float64,
    "duration_from": _DATE,
}


@checked
@dataclass(frozen=True, eq=False)
class Members:
    """One spell of observation a row. A life that changes group has a row for each spell.

    A life is exposed from its `entry_date` to its `exit_date`, both days included; NaT means that it
    is still there. `dead` says that it left by death. Durations run from `duration_from`, or from
    entry where that is NaT or not given. `labels` are columns to group by.
    """

    birth_date: DateArray
    entry_date: DateArray
    exit_date: DateArray
    dead: BoolArray
    female: BoolArray | None = None
    amount: FloatArray | None = None
    duration_from: DateArray | None = None
    labels: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = {
            name: np.ravel(np.asarray(getattr(self, name), dtype=dtype))
            for name, dtype in _TYPES.items()
            if getattr(self, name) is not None
        }
        labels = {name: np.ravel(values) for name, values in self.labels.items()}
        for name, values in (*given.items(), ("labels", labels)):
            object.__setattr__(self, name, values)
        if len({len(column) for column in (*given.values(), *labels.values())}) > 1 or not len(self.dead):
            raise InputError("members has no rows, or columns of different lengths. Give each the same rows.")
        self._require_dates_in_order()
        if (amount := self.amount) is not None:
            require_each(
                np.isfinite(amount) & (amount >= 0),
                lambda row: f"amount {amount[row]:g} is not 0 or more. Correct it.",
            )

    @property
    def duration_start(self) -> DateArray:
        if self.duration_from is None:
            return self.entry_date
        return np.where(np.isnat(self.duration_from), self.entry_date, self.duration_from)

    def _require_dates_in_order(self) -> None:
        born, entered, left, start = self.birth_date, self.entry_date, self.exit_date, self.duration_start
        require_each(
            born <= entered,
            lambda row: (
                f"entry date {entered[row]} is not on or after the birth date {born[row]}. Correct it."
            ),
        )
        require_each(
            np.isnat(left) | (left >= entered),
            lambda row: f"the life leaves on {left[row]}, before its entry date {entered[row]}. Correct it.",
        )
        require_each(
            ~(self.dead & np.isnat(left)),
            lambda row: "the life is dead, but has no exit date. Give the date of death.",
        )
        require_each(
            (born <= start) & (start <= entered),
            lambda row: (
                f"duration from {start[row]} is not between the birth date {born[row]} and the entry date "
                f"{entered[row]}. Correct it, or split the record at that date."
            ),
        )
