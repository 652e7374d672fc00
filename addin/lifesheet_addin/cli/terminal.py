"""What the command line shows. Users' text is never read as markup, nor as terminal control codes."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from lifesheet.progress import reporting_to

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _console(stderr: bool = False) -> Console:
    # A pipe has no width, and a number broken over two lines is of no use to what reads it.
    stream = sys.stderr if stderr else sys.stdout
    return Console(stderr=stderr, highlight=False, width=None if stream.isatty() else 240)


def _text(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub("?", text), style)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    _console(stderr).print(_text(text, style), soft_wrap=True)


def show_table(labels: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns are text; the rest are numbers, which are never cut short."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for number, label in enumerate(labels):
        widest = None if number < left else max((len(row[number]) for row in rows), default=0)
        table.add_column(
            label, justify="left" if number < left else "right", overflow="fold", min_width=widest
        )
    for row in rows:
        table.add_row(*map(_text, row))
    _console().print(table, crop=False)


def show_amounts(heading: str, rows: Sequence[tuple[str, float]]) -> None:
    show_table((heading, "Amount"), [[label, f"{amount:z,.2f}"] for label, amount in rows])
    say("")


def show_run(figures: dict[str, Any]) -> None:
    mark = "" if figures["complete"] else " (incomplete)"
    currency = f", in {figures['currency']}" if figures["currency"] else ""
    say(f"Reserve at {figures['valuation_date']}{currency}{mark}\n", "bold")
    apart = {"assistance": "Assistance", "fat_provision": "FAT provision"}
    apart = {key: label for key, label in apart.items() if any(basis[key] for basis in figures["bases"])}
    if figures["bases"][0]["recoverable"]:
        apart = {"recoverable": "Recoverable", "net": "Net"} | apart
    rows = [
        [
            basis["basis"],
            f"{basis['reserve']:,.2f}",
            "booked" if not number else "" if basis["impact"] is None else f"{basis['impact']:+.2%}",
            *(f"{basis[key]:,.2f}" for key in apart),
        ]
        for number, basis in enumerate(figures["bases"])
    ]
    show_table(("Basis", f"Reserve{mark}", "Impact", *apart.values()), rows)
    say("")
    if risk := figures.get("longevity"):
        say(
            f"Longevity{mark}: 99.5th percentile {risk['percentiles']['99.5']:,.2f}; "
            f"mortality down 20% {figures['sensitivities']['mortality_down']:,.2f}\n"
        )
    if movement := figures.get("movement"):
        lines = [
            ("Opening reserve", movement["opening"]),
            *((s["label"], s["amount"]) for s in movement["steps"]),
        ]
        lines += [("Unexplained", movement["unexplained"]), ("Closing reserve", movement["closing"])]
        lines.append(("Of the change, mortality experience", movement["mortality_experience"]))
        heading = f"Change since {movement['prior_date']}{'' if movement['complete'] else ' (incomplete)'}"
        show_amounts(heading, lines)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of long work, on a terminal only."""
    if not sys.stderr.isatty():
        yield
        return
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=_console(stderr=True), transient=True) as bar:
        tasks: dict[str, Any] = {}

        def update(task: str, done: int, total: int) -> None:
            if task not in tasks:
                for finished in tasks.values():
                    bar.remove_task(finished)
                tasks.clear()
                tasks[task] = bar.add_task(task, total=total or None)
            bar.update(tasks[task], completed=done, total=total or None)

        with reporting_to(update):
            yield
