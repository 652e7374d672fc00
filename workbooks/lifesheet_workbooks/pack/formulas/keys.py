"""How one sheet finds its row on another: by a text made of everything that the row depends on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from lifesheet.annuities.risks import distinct
from lifesheet.arrays import BoolArray, IntArray
from lifesheet_workbooks.pack.formulas.calculator import Values
from lifesheet_workbooks.pack.formulas.workings import Grid, Reference, Workings

Rows: TypeAlias = dict[str, Values]
"""Columns of text or whole numbers, by their labels."""

# In a key, a letter says what each number is.
_PARTS = {
    "Rating number": ("r", "On Tables; 0 if none"),
    "Birth year": ("b", "For a grid by year of birth"),
    "Spouse birth year": ("b", "For a grid by year of birth"),
    "Days ill": ("d", "Since the diagnosis"),
    "Years selected": ("n", "Since the start date"),
    "Limit months": ("l", "The retirement age"),
    "Remarries": ("m", "1 if so"),
    "Start month": ("s", "Of the first period"),
    "Lag": ("a", "Months in arrears"),
    "Stop month": ("e", "The first after the end"),
    "Certain until": ("g", "The first after the guarantee"),
    "Increase number": ("i", "On Tables"),
    "First rise": ("f", "Its month"),
    "Deaths until": ("u", "The member's, to this month"),
}
_MOST_COMPARISONS = 20_000_000


@dataclass(frozen=True)
class Key:
    """`parts` has, for each column of the sheet that is searched, the formula for it on the one that asks."""

    parts: Mapping[str, str]
    separator: str = " "

    @classmethod
    def of(cls, grid: Grid, *labels: str, separator: str = " ") -> "Key":
        """From those of the columns that the grid has."""
        return cls({label: f"[{label}]" for label in labels if label in grid}, separator)

    def having(self, changes: Mapping[str, str]) -> "Key":
        return Key({label: changes.get(label, text) for label, text in self.parts.items()}, self.separator)

    def __add__(self, more: Mapping[str, str]) -> "Key":
        return Key({**self.parts, **more}, self.separator)

    def __str__(self) -> str:
        (_, first), *others = self.parts.items()
        tagged = (f'&"{self.separator}{_PARTS.get(label, ("",))[0]}"&{text}' for label, text in others)
        return first + "".join(tagged)

    def rows(self, grid: Grid, chosen: BoolArray | slice = slice(None)) -> Rows:
        """What each row of the grid asks for."""
        return {label: grid.results(f"={text}")[chosen] for label, text in self.parts.items()}


def risks_of(rows: Rows) -> tuple[IntArray, IntArray]:
    """One of each distinct row, in order, and the position of every row among them."""
    if not len(next(iter(rows.values()))):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    return distinct([_numbered(each) if each.dtype.kind == "O" else each for each in rows.values()])


def _numbered(texts: Values) -> Values:
    numbers = {text: number for number, text in enumerate(sorted(set(texts.tolist())))}
    return np.fromiter(map(numbers.__getitem__, texts.tolist()), np.float64, len(texts))


def distinct_rows(asked: Sequence[Rows]) -> Rows:
    rows = {label: np.concatenate([each[label] for each in asked]) for label in asked[0]}
    return taken(rows, risks_of(rows)[0])


def taken(rows: Rows, chosen: IntArray | BoolArray) -> Rows:
    return {label: values[chosen] for label, values in rows.items()}


def count_of(rows: Rows) -> int:
    return len(next(iter(rows.values())))


def slow_to_search(rows: Rows, searches: int) -> bool:
    return count_of(rows) * searches > _MOST_COMPARISONS


def in_text_order(workings: Workings, rows: Rows) -> Rows:
    """So that a spreadsheet can search them by halves."""
    cells = {label: Reference("", values) for label, values in rows.items()}
    keys = workings.results(f"={Key({label: f'[{label}]' for label in rows})}", cells, count_of(rows))
    return taken(rows, np.argsort(keys.astype(str)))


def searched_by_halves(key: str, keys: str) -> str:
    """An exact MATCH reads every row. It is kept for a language that puts text in another order."""
    return f"MATCH({key},{keys},IF(IFERROR(LOOKUP({key},{keys})={key},0),1,0))"


def write_keys(grid: Grid, rows: Rows, label: str, name: str, separator: str = " ") -> None:
    """The first columns of a sheet that is searched: the parts, then the key."""
    for part, values in rows.items():
        style = "centre" if values.dtype.kind == "O" else "whole bold"
        grid.given(part, values, style, _PARTS.get(part, ("", ""))[1], width=9)
    key = Key.of(grid, *rows, separator=separator)
    grid.formula(label, f"={key}", "indent", "What is looked up", name=name, width=4 + 4 * len(rows))
