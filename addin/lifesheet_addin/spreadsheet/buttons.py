"""What each button of the ribbon and the menu does, written once for both."""

import datetime
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from lifesheet.cells.values.cell import is_error
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.tables import search_tables
from lifesheet_addin import commands
from lifesheet_addin.spreadsheet import calls, reports
from lifesheet_addin.spreadsheet.dialogue import Cancelled, Conversation, OpenBook
from lifesheet_addin.spreadsheet.formulas import functions_in
from lifesheet_workbooks.examples import EXAMPLES
from lifesheet_workbooks.writing.files import require_writable, whole_file

_LONGEST_STEM = 80
_SHORT_SUMMARY_LINES = 6


def new(example: str, host: Conversation) -> None:
    path = host.choose_place("Save the example as", _unused(_documents(), example))
    report("building the example")
    with tempfile.TemporaryDirectory() as folder:
        built = commands.new(example, Path(folder, "example.xlsx")).files[0]
        with whole_file(path) as scratch:
            scratch.write_bytes(built.read_bytes())
    host.open(path)
    # A host may not tie the names in a generated file to an add-in until they are entered.
    host.repair_formulas()


def check(host: Conversation) -> None:
    book = host.active_book()
    with _copy_of(book, host) as copy:
        outcome = commands.check(copy, out=_report_path(f"{_stem(book)}-checks"))
    if not outcome.complete or len(outcome.summary.splitlines()) > _SHORT_SUMMARY_LINES:
        host.open(outcome.files[0])
    host.tell(outcome.summary, "information" if outcome.complete else "warning")


def run(host: Conversation, *, with_prior: bool = False) -> None:
    book = host.active_book()
    prior = _prior(book, host) if with_prior else None
    with _copy_of(book, host) as copy:
        outcome = commands.run(
            copy, prior=prior, out=_unused(_home(book), _stamped(f"{_stem(book)}-results"))
        )
    host.open(outcome.files[0])
    if not outcome.complete:
        host.tell(outcome.summary, "warning")


def export(host: Conversation) -> None:
    book = host.active_book()
    with _copy_of(book, host) as copy:
        checked = commands.check(copy)
        if not checked.complete and not host.confirm(
            f"Some rows cannot be valued. Export all the same, marked as incomplete?\n\n{checked.summary}"
        ):
            raise Cancelled
        pseudonymise = host.confirm("Pseudonymise the pack, so that it does not show the pensioners' IDs?")
        with_prior = host.confirm("Include an analysis of change against a prior valuation workbook?")
        prior = _prior(book, host) if with_prior else None
        out = host.choose_place("Save the auditor pack as", _unused(_home(book), f"{_stem(book)}-audit"))
        require_writable(out, [book.folder / f"{book.stem}{book.suffix}" if book.folder else None])
        outcome = commands.export(
            copy,
            out,
            prior=prior,
            pseudonymise=pseudonymise,
            allow_rejected=not checked.complete,
            overwrite=True,
        )
        # The pack records the SHA-256 of the copy, which is worth nothing unless the copy is kept.
        with whole_file(source := _unused(out.parent, f"{out.stem}-source", book.suffix)) as scratch:
            scratch.write_bytes(copy.read_bytes())
    host.open(outcome.files[0])
    kept = f"{source.name} is the workbook as it was valued, with the real IDs."
    host.tell(f"{outcome.summary}\n{kept}", "information" if outcome.complete else "warning")


def find_table(host: Conversation) -> None:
    words = host.prompt("Words of the table's name or description, such as TV 73/77, GKM or Portugal:")
    report("searching the tables")
    if not (found := search_tables(words)):
        host.tell(f'No published mortality table matches "{words}". Try fewer words.', "warning")
        return
    path = _report_path("Tables")
    reports.write_tables(words, found, path)
    host.open(path)


def explain(host: Conversation) -> None:
    cell = host.selected_cell()
    if not functions_in(cell.formula):
        host.tell(f"{cell.address} has no Lifesheet formula. Select a cell that has one.")
    elif is_error(cell.value):
        reason = calls.why([call.failure for call in cell.calls], cell.row, cell.column, str(cell.value))
        host.tell(f"{cell.address}\n\n{reason}", "warning")
    elif workings := reports.workings(cell):
        path = _report_path("Explanation")
        reports.write_workings(cell, workings, path)
        host.open(path)
    else:
        host.tell(
            f"{cell.address} has no error, and is not an annuity.\n\n{reports.syntax_help(cell.formula)}"
        )


def repair(host: Conversation) -> None:
    host.active_book()
    entered, refused = host.repair_formulas()
    message = f"Lifesheet formulas entered again: {entered:,}." if entered else "No formula needed repair."
    if refused:
        message = (
            f"Lifesheet formulas entered again: {entered:,}. Refused: {refused:,}. "
            "Unprotect the sheets and repeat, or enter those formulas by hand."
        )
    host.tell(message, "warning" if refused else "information")


def show_help(host: Conversation) -> None:
    path = _report_path("Lifesheet help")
    reports.write_help(path)
    host.open(path)


ACTIONS: dict[str, Callable[[Conversation], None]] = {
    **{f"new_{example}": partial(new, example) for example in EXAMPLES},
    "check": check,
    "run": run,
    "change": partial(run, with_prior=True),
    "export": export,
    "tables": find_table,
    "explain": explain,
    "repair": repair,
    "help": show_help,
}


@contextmanager
def _copy_of(book: OpenBook, host: Conversation) -> Iterator[Path]:
    """The workbook as it stands, under its own name. The copy holds personal data, so it does not stay."""
    if not book.suffix:
        raise InputError("Lifesheet reads .xlsx and .xlsm workbooks. Save this one as either, and repeat.")
    with tempfile.TemporaryDirectory(prefix="lifesheet-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, _stem(book) + book.suffix)
        host.save_copy(copy)
        report("reading the workbook")
        yield copy


def _prior(book: OpenBook, host: Conversation) -> Path:
    prior = host.pick_workbook("Pick the prior valuation workbook", _home(book))
    if not prior.is_file():
        raise InputError(f"{prior} is not a file on this computer. Download it, or pick a synchronised copy.")
    return prior


def _stem(book: OpenBook) -> str:
    return re.sub(r'[<>:"/\\|?*\[\]\x00-\x1f]', "_", book.stem)[:_LONGEST_STEM].strip(" .") or "workbook"


def _home(book: OpenBook) -> Path:
    return book.folder if book.folder and _takes_files(book.folder) else _documents()


def _takes_files(folder: Path) -> bool:
    # On Windows only trying tells: os.access ignores a folder's permissions.
    probe = folder / f".lifesheet-{os.getpid()}"
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _documents() -> Path:
    documents = Path.home() / "Documents"
    return documents if documents.is_dir() else Path.home()


def _stamped(stem: str) -> str:
    """Excel cannot open two workbooks of one name, and an earlier result may still be open."""
    return f"{stem} {datetime.datetime.now():%Y-%m-%d %H%M%S}"


def _unused(folder: Path, stem: str, suffix: str = ".xlsx") -> Path:
    path, number = folder / f"{stem}{suffix}", 1
    while path.exists():
        number += 1
        path = folder / f"{stem} {number}{suffix}"
    return path


def _report_path(stem: str) -> Path:
    return Path(tempfile.mkdtemp(prefix="lifesheet-"), f"{_stamped(stem)}.xlsx")
