"""A reader or a method says what it inferred or doubts; whoever called it decides how to show that.

A run turns notices into its notes and warnings, and a host keeps them for the cell. Code that keeps a
result for later must keep its notices too, and `repeat` them.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A whole sentence. A warning might change the result; `cell` is empty when the place is not known."""

    text: str
    is_warning: bool = False
    cell: str = ""


_collected: ContextVar[list[Notice] | None] = ContextVar("notices", default=None)


def note(text: str, cell: str = "") -> None:
    repeat([Notice(text, False, cell)])


def warn(text: str, cell: str = "") -> None:
    repeat([Notice(text, True, cell)])


def repeat(notices: Iterable[Notice]) -> None:
    if (collected := _collected.get()) is not None:
        for notice in notices:
            if notice not in collected:
                collected.append(notice)


@contextmanager
def collecting() -> Iterator[list[Notice]]:
    """The notices given within, each once. They go no further unless they are repeated."""
    collected: list[Notice] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
