"""The `lifesheet` command. Exit status: 0 done; 1 rejected rows or a failed verification; 2 refused.

Each command imports what it needs, so that `--help` is quick.
"""

import atexit
import gc
import io
import json
import os
import sys
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lifesheet.errors import InputError
from lifesheet.version import __version__
from lifesheet_addin.cli import addin as addin_cli
from lifesheet_addin.cli import hmd as hmd_cli
from lifesheet_addin.cli.importing import import_command
from lifesheet_addin.cli.terminal import progress_bar, say, show_amounts, show_run, show_table
from lifesheet_workbooks.examples import EXAMPLES

if TYPE_CHECKING:
    from lifesheet_addin.commands import Outcome

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

Book = Annotated[Path, typer.Argument(help="The valuation workbook.", show_default=False)]
Listing = Annotated[Path | None, typer.Option(help="A file of pensioners, in place of the Pensioners sheet.")]
Prior = Annotated[
    Path | None, typer.Option(help="An earlier valuation workbook, for the analysis of change.")
]
PriorListing = Annotated[
    Path | None, typer.Option(help="A file of pensioners, in place of the prior's Pensioners sheet.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"Lifesheet {__version__}")
        raise typer.Exit


@app.callback()
def lifesheet(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reserves, auditor packs and the Lifesheet add-in."""


def _finish(outcome: "Outcome") -> None:
    if outcome.figures:
        show_run(outcome.figures)
    for title, rows in outcome.tables:
        show_amounts(title, rows)
    say("\n".join([*outcome.lines, *outcome.findings.lines()]), "" if outcome.complete else "red")
    for path in outcome.files:
        say(f"Wrote {path}")
    raise typer.Exit(0 if outcome.complete else 1)


@app.command()
def run(
    book: Book,
    listing: Listing = None,
    out: Annotated[
        Path | None, typer.Option(help="The results workbook. Default: BOOK-results.xlsx here.")
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(help="Write a row for each life and basis to this file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    prior: Prior = None,
    prior_listing: PriorListing = None,
) -> None:
    """Value the listing on every basis, and write the results."""
    from lifesheet_addin import commands

    if not (out or csv or as_json):
        out = Path(f"{book.stem}-results.xlsx")
    with progress_bar():
        outcome = commands.run(
            book, listing=listing, prior=prior, prior_listing=prior_listing, out=out, csv=csv
        )
    if as_json:
        print(json.dumps(outcome.figures, indent=2, allow_nan=False))
        raise typer.Exit(0 if outcome.complete else 1)
    _finish(outcome)


@app.command()
def check(
    book: Book,
    listing: Listing = None,
    out: Annotated[Path | None, typer.Option(help="Write every finding to this workbook.")] = None,
) -> None:
    """List rejected rows, warnings and what was inferred in reading."""
    from lifesheet_addin import commands

    with progress_bar():
        outcome = commands.check(book, listing=listing, out=out)
    _finish(outcome)


@app.command()
def export(
    book: Book,
    out: Annotated[Path, typer.Option(help="The pack to write, an .xlsx.", show_default=False)],
    listing: Listing = None,
    prior: Prior = None,
    prior_listing: PriorListing = None,
    pseudonymise: Annotated[
        bool, typer.Option("--pseudonymise", help="Replace the IDs, and write the key apart.")
    ] = False,
    allow_rejected: Annotated[
        bool, typer.Option("--allow-rejected", help="Go on despite rejected rows.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an existing pack.")] = False,
) -> None:
    """Write a pack that an auditor can recompute without Lifesheet."""
    from lifesheet_addin import commands

    with progress_bar():
        outcome = commands.export(
            book,
            out,
            listing=listing,
            prior=prior,
            prior_listing=prior_listing,
            pseudonymise=pseudonymise,
            allow_rejected=allow_rejected,
            overwrite=overwrite,
        )
    _finish(outcome)


@app.command()
def verify(pack: Annotated[Path, typer.Argument(help="An auditor pack.", show_default=False)]) -> None:
    """Check a pack against its fingerprint, and value it again."""
    from lifesheet_addin import commands

    with progress_bar():
        outcome = commands.verify(pack)
    _finish(outcome)


@app.command()
def new(
    example: Annotated[str, typer.Argument(help=f"One of: {', '.join(EXAMPLES)}.")] = "valuation",
    path: Annotated[
        Path | None, typer.Argument(help="The file to write. Default: EXAMPLE.xlsx here.")
    ] = None,
) -> None:
    """Write an example workbook."""
    from lifesheet_addin import commands

    if path is None and example.lower().endswith(".xlsx"):
        example, path = "valuation", Path(example)
    if path is None or path.is_dir():
        path = (path or Path()) / f"{example.lower()}.xlsx"
    with progress_bar():
        outcome = commands.new(example, path)
    say(outcome.summary)


@app.command()
def tables(
    words: Annotated[list[str] | None, typer.Argument(help="Words in the name or description.")] = None,
) -> None:
    """Search the published mortality tables and improvement scales."""
    from lifesheet.tables.names import search_tables_and_scales

    query = " ".join(words or ())
    found = search_tables_and_scales(query)
    if not found:
        raise InputError(f'no published mortality table or scale matches "{query}". Try fewer words.')
    show_table(("Number", "Name", "Content"), [[str(t.number), t.name, t.content] for t in found], left=3)


app.command("import")(import_command)
app.command("import-hmd")(hmd_cli.import_hmd_command)
app.add_typer(addin_cli.app, name="addin")


def main() -> None:
    # Imports and findings make many objects that last, and looking through them for cycles is slow.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe may be unable to encode a name; that must not lose the result.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="lifesheet")
    except Exception as error:
        if os.environ.get("LIFESHEET_DEBUG"):
            traceback.print_exc()
        say(_explained(error), "red", stderr=True)
        # Python's own status would be 1, which here means that results were written.
        sys.exit(2)


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this work. Close other programs, or split the listing."
    return f"Lifesheet failed unexpectedly ({error!r}). Set LIFESHEET_DEBUG=1 to see where."
