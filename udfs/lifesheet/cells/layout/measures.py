"""What a column's headers, and the titles around its table, do to the meaning of its figures."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.values.cell import label_key, plain_text
from lifesheet.cells.values.spelling import folded, words_in
from lifesheet.cells.values.units import Kind, Unit, stated_units

Measure = Literal["count", "exposure", "time", "share", "amount", "label"]
"""A `label` only tells groups apart, so no unit changes it."""

APPLIED: dict[Measure | None, tuple[Kind, ...]] = {
    "count": ("multiple",),
    "exposure": ("multiple", "time"),
    "time": ("time",),
    "share": ("share",),
    "amount": ("multiple", "period"),
    "label": (),
    None: (),
}
# Each turns the column that it stands over into another: expected deaths are not deaths.
_QUALIFIERS = frozenset(
    {"expected", "fitted", "projected", "cumulative", "weighted", "initial", "rate", "rates", "log", "ln"}
    | {"amount", "amounts", "previous", "prior", "spouse", "dependant", "dependent", "partner"}
    | {"esperados", "acumulados", "acumulada", "inicial", "taxa", "anterior", "conjuge"}
)
# "Followed for 60 months" is a length of time, and "95% limits" no unit of the table.
_QUANTITY = re.compile(r"(?<![\d,.])\d{1,3}(?:[.,]\d)?[ -]?(?:months?|weeks?|days?|meses|dias|million\w*)\b")


def scaling_units(cell: object) -> list[Unit]:
    """The units in a header, title or note that would change a figure."""
    if not isinstance(cell, str):
        return []
    return [unit for unit in stated_units(_QUANTITY.sub(" ", folded(cell))) if unit.factor != 1]


@dataclass(frozen=True)
class Spelling:
    """The headers to which one name answers."""

    keys: frozenset[str]
    words: frozenset[str]

    @classmethod
    def of(cls, headers: Collection[str]) -> "Spelling":
        words = (word for header in headers for word in words_in(header))
        return cls(frozenset(map(label_key, headers)), frozenset(words))

    def is_named_in(self, cell: object) -> bool:
        words = words_in(plain_text(cell))
        runs = ("".join(words[at : at + size]) for size in (1, 2, 3) for at in range(len(words)))
        return any(len(run) > 1 and run in self.keys for run in runs)

    def units_over(self, heading: Heading, *, with_name: bool) -> list[Unit]:
        """The lowest of each kind. One that is part of the name, as in "time months", counts `with_name`."""
        if not with_name and label_key(heading.text) in self.keys:
            return []
        labels = (label for label in heading.labels if with_name or label_key(label.cell) not in self.keys)
        return list({unit.kind: unit for label in labels for unit in stated_units(label.cell)}.values())

    def qualifier_over(self, heading: Heading) -> str | None:
        foreign = _QUALIFIERS - self.words
        return next((word for word in words_in(heading.text) if word in foreign), None)


def unit_names(units: Iterable[Unit]) -> str:
    return " and ".join(unit.name for unit in units)
