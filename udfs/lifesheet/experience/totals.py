"""Deaths, exposure and expected deaths by group: what a study produces and a ratio takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.arrays import FloatArray, floats, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each
from lifesheet.experience.grouping import Grouping, cross, read_groupings
from lifesheet.frames import Tabular

MEASURES = (
    "exposure",
    "deaths",
    "expected",
    "initial_exposure",
    "amount_exposure",
    "amount_deaths",
    "amount_expected",
    "amount_variance",
)


@checked
@dataclass(frozen=True, eq=False)
class Experience(Tabular, shown="_rows"):
    """Rows of `totals`, told apart by their `labels`. `experience["deaths"]` is a column of either.

    The totals are any of `exposure` (central), `deaths`, `expected`, `initial_exposure`, and, weighted by
    amount, `amount_exposure`, `amount_deaths` and `amount_expected`. `amount_variance` is expected deaths
    weighted by the squared amount: the variance of `amount_deaths` if the table is right.
    """

    totals: Mapping[str, FloatArray]
    labels: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        totals = {name: frozen(np.ravel(values)) for name, values in self.totals.items()}
        labels = {name: np.ravel(values) for name, values in self.labels.items()}
        object.__setattr__(self, "totals", totals)
        object.__setattr__(self, "labels", labels)
        if not totals or not totals.keys() <= set(MEASURES):
            raise InputError(
                f"experience has totals that are not known. Give some of: {', '.join(MEASURES)}."
            )
        if len({len(column) for column in (*totals.values(), *labels.values())}) > 1 or not len(self):
            raise InputError(
                "experience has no rows, or columns of different lengths. Give each the same rows."
            )
        for name in labels.keys() & set(MEASURES):
            raise InputError(f'"{name}" is a total, and cannot also be a grouping. Group by another column.')
        for name, values in totals.items():
            _require_not_negative(name, values)

    def __len__(self) -> int:
        return len(next(iter(self.totals.values())))

    def __getitem__(self, name: str) -> NDArray[Any]:
        columns = {**self.labels, **self.totals}
        if name not in columns:
            raise InputError(f'experience has no "{name}" column. It has: {", ".join(columns)}.')
        return columns[name]

    def grouped(self, by: str | Sequence[str] = "") -> "Experience":
        """The totals by labels, such as "sex, age:10, duration:0 1"; without any, the grand total."""
        return self.summed(read_groupings(by))

    def summed(self, groupings: Sequence[Grouping]) -> "Experience":
        """As `grouped`, for groupings already read."""
        splits = {grouping.name: grouping.split(self[grouping.name]) for grouping in groupings}
        first, group = cross([place for _, place in splits.values()], len(self))
        return Experience(
            {name: floats(np.bincount(group, values)) for name, values in self.totals.items()},
            {name: labels[place[first]] for name, (labels, place) in splits.items()},
        )

    def _columns(self) -> dict[str, Any]:
        return {**self.labels, **self.totals}

    @property
    def _rows(self) -> int:
        return len(self)


def _require_not_negative(name: str, values: FloatArray) -> None:
    require_each(
        np.isfinite(values) & (values >= 0),
        lambda row: f"{name} {values[row]:g} is not 0 or more. Correct it.",
    )
