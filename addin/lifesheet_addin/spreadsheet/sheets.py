"""A workbook's formulas and names, as Fit results and Check workbook read and change them in either host."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from lifesheet_addin.spreadsheet.calls import Verdict
from lifesheet_workbooks.reading.extents import Shape, address, first_cell
from lifesheet_workbooks.reading.parts import Area


@dataclass(frozen=True)
class Placed:
    """A formula and the cells that hold its result. `error` is what the first of them shows, if it is one.

    `before` is where a spill reached when it was last seen.
    """

    area: Area
    text: str
    kind: Literal["cell", "array", "spill"] = "cell"
    error: str = ""
    before: Area | None = None


@dataclass(frozen=True)
class Name:
    """A defined name, at its position in the host's list."""

    position: int
    name: str
    formula: str


class Sheets(ABC):
    def __init__(self, request: Callable[..., Any]) -> None:
        self._request = request

    def names(self) -> list[Name]:
        listed = self._request("names") or ()
        return [Name(at, name.rpartition("!")[2], formula) for at, (name, formula) in enumerate(listed)]

    def define(self, name: Name, formula: str) -> None:
        self._request("define", name.position, formula)

    def enter(self, formula: Placed, text: str) -> bool:
        """Change a formula where it stands. False if the host refuses."""
        return bool(self._request("enter", first_cell(formula.area), text) != "refused")

    def resize(self, formula: Placed, area: Area) -> bool:
        """Make a formula an array over `area`. False, with nothing changed, unless those cells are free."""
        return bool(self._request("resize", address(area), formula.text))

    def size_of(self, formula: Placed) -> Shape | None:
        """The size of any formula's result as an array, if the host can work it out."""
        size = self._request("size", first_cell(formula.area), formula.text[1:])
        return Shape(int(size[0]), int(size[1])) if size else None

    @abstractmethod
    def with_ranges(self) -> list[Placed]:
        """The formulas that may refer to a range. Only the first cell of each need be right."""

    @abstractmethod
    def lifesheet_formulas(self) -> list[Placed]:
        """Every formula that calls Lifesheet, freshly calculated."""

    @abstractmethod
    def changed_results(self) -> list[Placed]:
        """Those whose results may have changed in size since they were last fitted."""

    @abstractmethod
    def verdicts(self, formula: Placed) -> Sequence[Verdict]:
        """How a formula's calls end, each after any inside it. Raises `InputError` if that is not known."""

    @abstractmethod
    def refuse(self, formula: Placed, result: Shape) -> bool:
        """Make a formula show an error until it is next calculated. False if that cannot be done."""
