"""The functions a host offers: every declared one, and LIFESHEET_WHY, which only a host can answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from lifesheet.worksheet import declared_functions
from lifesheet.worksheet.declaration import Example, WorksheetFunction


@dataclass(frozen=True)
class Parameter:
    name: str
    description: str
    optional: bool = False


@dataclass(frozen=True)
class Entry:
    """What wrappers and help are generated from."""

    name: str
    category: str
    summary: str
    details: str
    parameters: tuple[Parameter, ...]
    examples: tuple[Example, ...] = ()

    @property
    def syntax(self) -> str:
        names = (f"[{p.name}]" if p.optional else p.name for p in self.parameters)
        return f"{self.name}({', '.join(names)})"


WHY = Entry(
    "LIFESHEET_WHY",
    "Checking",
    "The reason why a Lifesheet formula shows an error; or else its notes, or empty text.",
    "For a cell inside a spilled result, it gives the reason for that row. For a range, it gives one\n"
    "reason for each cell. An error that was only passed on is followed to its cause. A note says what a\n"
    "function inferred or doubts.",
    (Parameter("cell", "A reference to the cell that shows the error, or to a range."),),
)


@cache
def functions() -> Mapping[str, WorksheetFunction]:
    return declared_functions()


def entries() -> list[Entry]:
    """Every function of the add-in, grouped by category and otherwise in the order declared."""
    declared = [
        Entry(
            function.name,
            function.category,
            function.summary,
            function.details.strip(),
            tuple(Parameter(a.name, a.description, a.optional) for a in function.arguments),
            function.examples,
        )
        for function in functions().values()
    ]
    return [*sorted(declared, key=lambda entry: entry.category), WHY]
