"""What programs and workbooks may rely on in every later release.

A line of public_surface.txt may be added, or gain optional arguments at its end; none may go or change
otherwise. After such an addition, `python tests/test_public_surface.py` writes the file again.
"""

import dataclasses
import enum
import functools
import importlib
import inspect
from pathlib import Path

import typer

from lifesheet.cells.valuation.assumptions import LABELS
from lifesheet.worksheet import WorksheetFunction
from lifesheet_addin.cli.application import app
from lifesheet_addin.spreadsheet.catalogue import WHY
from lifesheet_workbooks.examples import EXAMPLES
from lifesheet_workbooks.results.lives_csv import COLUMNS

PINNED = Path(__file__).with_name("public_surface.txt")
SUBJECTS = (
    "reserving",
    "reporting",
    "projection",
    "experience",
    "survival",
    "heterogeneity",
    "health",
    "worksheet",
)
MODULES = (
    "lifesheet",
    *(f"lifesheet.{subject}" for subject in SUBJECTS),
    *(f"lifesheet_workbooks.{name}" for name in ("reading", "results", "pack")),
)
# Reachable from public classes, but only there for other parts of Lifesheet.
WORKINGS = {
    "pensions",
    "capital_factors",
    "pattern",
    "limits",
    "origin",
    "finding",
    "cholesky",
    "predictor",
    "cohort_weights",
    "time_to_closing",
    "summed",
    "Basis.tables",
    "ReserveRun.benefits",
}


def parameters(function):
    def shown(parameter):
        default = parameter.default
        if default is not parameter.empty and not isinstance(default, int | float | str | None):
            default = ...
        return parameter.replace(annotation=parameter.empty, default=default)

    signature = inspect.signature(function)
    listed = [shown(each) for each in signature.parameters.values() if each.name != "self"]
    return str(inspect.Signature(listed)).replace("Ellipsis", "...")


def members(name, kind):
    if issubclass(kind, enum.Enum):
        yield f"{name}: {', '.join(f'{each.name}={each.value}' for each in kind)}"
        return
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    yield f"{name}: {', '.join(each for each in fields if is_public(kind, each))}".rstrip(": ")
    ours = (base for base in reversed(kind.__mro__) if base.__module__.startswith("lifesheet"))
    own = {member: value for base in ours for member, value in vars(base).items()}
    for member, value in own.items():
        if is_public(kind, member) and isinstance(value, property | functools.cached_property):
            yield f"{name}.{member}"
        elif is_public(kind, member) and (inspect.isfunction(value) or isinstance(value, classmethod)):
            yield f"{name}.{member}{parameters(getattr(kind, member))}"


def is_public(kind, member):
    return not member.startswith(("_", "require_")) and not {member, f"{kind.__name__}.{member}"} & WORKINGS


def commands(name, command):
    if hasattr(command, "commands"):
        for word, inner in command.commands.items():
            yield from commands(f"{name} {word}", inner)
    else:
        words = (each.opts[0] if each.required else f"[{each.opts[0]}]" for each in command.params)
        yield " ".join(["command", name, *words])


def surface():
    for module in map(importlib.import_module, MODULES):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            if inspect.isclass(value):
                yield from members(name, value)
            elif callable(value):
                yield name + parameters(value.body if isinstance(value, WorksheetFunction) else value)
            else:
                yield name
    yield f"add-in {WHY.syntax}"
    yield from commands("lifesheet", typer.main.get_command(app))
    yield from (f"example {name}" for name in EXAMPLES)
    yield from (f"assumption {label}" for label in LABELS.values())
    yield f"csv {', '.join(COLUMNS)}"


def test_the_public_surface_is_as_pinned():
    assert sorted(surface()) == PINNED.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(surface())), encoding="utf-8")
