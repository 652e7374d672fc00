"""One declaration for each worksheet function: hosts, help and the reference are generated from it."""

import inspect
import math
import re
import types
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, update_wrapper
from typing import Any

import numpy as np

from lifesheet.cells.values.cell import Rows, as_rows, is_blank
from lifesheet.errors import InputError
from lifesheet.worksheet.arguments import PerLife, Single, require_no_failure
from lifesheet.worksheet.frames import ResultRows, call_with_cells, is_pandas
from lifesheet.worksheet.padding import lives_without_padding, without_padding
from lifesheet.worksheet.spill import REQUIRED, Lives


@dataclass(frozen=True)
class Sample:
    """A small range that examples refer to by its defined name. `rows` builds it when needed."""

    name: str
    description: str
    rows: Callable[[], Rows]


@dataclass(frozen=True)
class Example:
    """A call, and the number or text expected at (row, column) `at` of its result.

    `expected` comes from outside the code, and `meaning` says what it is and where it comes from.
    An argument is a number, text, a date, None (omitted) or a `Sample`.
    """

    arguments: tuple[Any, ...]
    expected: float | str
    meaning: str
    at: tuple[int, int] = (0, 0)
    tolerance: float = 1e-6

    def values(self) -> list[Any]:
        """The arguments as a host passes them."""
        return [value.rows() if isinstance(value, Sample) else value for value in self.arguments]


@dataclass(frozen=True)
class Argument:
    name: str
    description: str
    kind: Single | PerLife
    default: Any

    @property
    def optional(self) -> bool:
        return self.default is not REQUIRED


class WorksheetFunction:
    """A function that takes what a host passes and returns a number, text or a list of rows.

    Bad input raises `InputError`. Where only some rows of a result are bad, each of their cells
    holds an `InputError`, which a host shows as an error value.

    A `shortcut` gives the same number more quickly for the arguments that it knows, and None for others.
    """

    def __init__(self, body: Callable[..., Any], category: str, examples: Sequence[Example]) -> None:
        update_wrapper(self, body)
        self.body = body
        self.name = body.__name__
        self.category = category
        self.examples = tuple(examples)
        self.shortcut: Callable[[Sequence[Any]], float | None] | None = None
        prose, _, listed = (inspect.getdoc(body) or "").partition("\nArgs:\n")
        summary, _, details = prose.strip().partition("\n\n")
        self.summary = " ".join(summary.split())
        self.details = details
        entries = re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", listed, re.MULTILINE)
        descriptions = {name: " ".join(text.split()) for name, text in entries}
        self._signature = inspect.signature(body)
        self.arguments = tuple(
            Argument(
                name,
                descriptions[name],
                _kind(parameter.annotation),
                REQUIRED if parameter.default is parameter.empty else parameter.default,
            )
            for name, parameter in self._signature.parameters.items()
        )

    def __call__(self, *values: Any, **named: Any) -> Any:
        if self.shortcut and values and not named and (number := self.shortcut(values)) is not None:
            return number
        if any(map(is_pandas, (*values, *named.values()))):
            given = self._signature.bind_partial(*values, **named).arguments
            return call_with_cells(self, given, {each.name: each.kind for each in self.arguments})
        singles, lives = self.read(*values, **named)
        calculate = partial(self.body, **singles)
        try:
            with np.errstate(all="ignore"):
                result = lives.spill(calculate) if lives else calculate()
        except InputError as error:
            raise InputError(str(error)) from None
        if isinstance(result, list):
            rows = [[_plain(cell) for cell in row] for row in result]
            return rows if lives else ResultRows(rows)
        if isinstance(result := _plain(result), InputError):
            raise result
        return result

    def read(self, *values: Any, **named: Any) -> tuple[dict[str, Any], Lives | None]:
        """The typed single arguments, and the per-life ones if there are any."""
        given = self._signature.bind_partial(*values, **named).arguments
        singles, per_life = {}, {}
        for argument in self.arguments:
            value = given.get(argument.name)
            omitted = _is_omitted(value)
            if omitted and not argument.optional:
                raise InputError(f"{argument.name} is missing or blank. {argument.description}")
            if isinstance(argument.kind, PerLife) and not (omitted and argument.default is None):
                per_life[argument.name] = (value, argument.kind.read, argument.default)
            elif isinstance(argument.kind, Single) and not omitted:
                if isinstance(value, list):
                    require_no_failure(as_rows(value[:2]), argument.name)
                singles[argument.name] = argument.kind.read(
                    without_padding(value, argument.name), argument.name
                )
        if not per_life:
            return singles, None
        lives = lives_without_padding({name: value for name, (value, _, _) in per_life.items()})
        return singles, Lives(
            {name: (lives[name], read, default) for name, (_, read, default) in per_life.items()}
        )


def worksheet_function(
    category: str, *examples: Example
) -> Callable[[Callable[..., Any]], WorksheetFunction]:
    """Declare a function. Its docstring gives a summary, any details, then `Args:` with each argument."""
    return lambda body: WorksheetFunction(body, category, examples)


def _kind(annotation: Any) -> Single | PerLife:
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        annotation = typing.get_args(annotation)[0]
    kind: Single | PerLife = annotation.__metadata__[0]
    return kind


def _is_omitted(value: Any) -> bool:
    if isinstance(value, list | tuple) and len(value) <= 1:
        rows = as_rows(value)
        return len(rows[0]) == 1 and is_blank(rows[0][0])
    return is_blank(value)


def _plain(cell: Any) -> Any:
    """A Python value for a host; a result that is not finite is an error, never a blank."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, float) and not math.isfinite(cell):
        return InputError("these data do not define this value.")
    return cell
