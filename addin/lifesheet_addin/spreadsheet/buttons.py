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
from lifesheet.tables.names import search_tables_and_scales
from lifesheet_addin import commands
from lifesheet_addin.spreadsheet import reasons, reports, review
from lifesheet_addin.spreadsheet.dialogue import Cancelled, Conversation, OpenBook, Tone
from lifesheet_addin.spreadsheet.folders import documents
from lifesheet_addin.spreadsheet.formula_buttons import fit_changed
from lifesheet_addin.spreadsheet.formulas import functions_in
from lifesheet_workbooks.examples import EXAMPLES
from lifesheet_workbooks.importing import import_file
from lifesheet_workbooks.writing.files import require_writable, whole_file

_LONGEST_STEM = 80
_OFFERS_SHOWN = 10
_SHORT_SUMMARY_LINES = 6


def new(example: str, host: Conversation) -> None:
    path = host.choose_place("Save the example as", _unused(documents(), example))
    report("building the example")
    with tempfile.TemporaryDirectory() as folder:
        built, *beside = commands.new(example, Path(folder, "example.xlsx")).files
        places = [_unused(path.parent, file.stem.replace(built.stem, path.stem, 1)) for file in beside]
        for file, place in zip([built, *beside], [path, *places], strict=True):
            with whole_file(place) as scratch:
                scratch.write_bytes(file.read_bytes())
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
    if not outcome.complete or outcome.findings.warnings:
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


def verify(host: Conversation) -> None:
    pack = host.pick_file("Pick the auditor pack to verify", documents(), "*.xlsx")
    report("verifying the pack")
    outcome = commands.verify(pack)
    host.tell(outcome.summary, "information" if outcome.complete else "error")


def import_table(host: Conversation) -> None:
    path = host.pick_file("Pick the file of tables, a curve or deaths to import", documents(), "*.*")
    report("reading the file")
    imported = import_file(path)
    if imported.written is None:
        offers = [f"{offer.words}: {offer.description}" for offer in imported.offers]
        more = [f"and {len(offers) - _OFFERS_SHOWN:,} more"] * (len(offers) > _OFFERS_SHOWN)
        more += [notice.text for notice in imported.notices]
        host.tell("\n".join([f"{path.name} holds several things:", *offers[:_OFFERS_SHOWN], *more]))
        words = host.prompt(f"The words of the one to import, such as {imported.offers[0].words}:")
        imported = import_file(path, words)
    if imported.written:
        host.open(imported.written)
    tone: Tone = "warning" if any(notice.is_warning for notice in imported.notices) else "information"
    found = f"Imported from {path.name}: {imported.description}"
    host.tell("\n".join([found, *(notice.text for notice in imported.notices)]), tone)


def find_table(host: Conversation) -> None:
    words = host.prompt("Words of the table's name or description, such as TV 73/77, GKM or Portugal:")
    report("searching the tables")
    if not (found := search_tables_and_scales(words)):
        host.tell(f'No published mortality table matches "{words}". Try fewer words.', "warning")
        return
    path = _report_path("Tables")
    reports.write_tables(words, found, path)
    host.open(path)


def explain(host: Conversation) -> None:
    cell = host.selected_cell()
    verdicts = [call.verdict for call in cell.calls]
    if not functions_in(cell.formula):
        host.tell(f"{cell.address} has no Lifesheet formula. Select a cell that has one.")
    elif is_error(cell.value):
        names = (name.name for name in host.sheets.names())
        reason = (
            reasons.hiding(cell.formula, names)
            or reasons.why(cell.formula, cell.room, verdicts, cell.row, cell.column, str(cell.value)).text
        )
        host.tell(f"{cell.address}\n\n{reason}", "warning")
    elif workings := reports.workings(cell):
        path = _report_path("Explanation")
        reports.write_workings(cell, workings, path)
        host.open(path)
    else:
        lines = [f"{cell.address} has no error, and is not an annuity.", reasons.notes(verdicts)]
        host.tell("\n\n".join([*filter(None, lines), reports.syntax_help(cell.formula)]))


def check_workbook(host: Conversation) -> None:
    book = host.active_book()
    formulas, remarks = review.review(host.sheets)
    summary = review.tally(formulas, remarks)
    if not remarks:
        host.tell(summary)
        return
    path = _report_path(f"{_stem(book)}-formulas")
    review.write_review(book.stem, summary, remarks, book.location, path)
    host.open(path)


def show_help(host: Conversation) -> None:
    path = _report_path("Lifesheet help")
    reports.write_help(path)
    host.open(path)


ACTIONS: dict[str, Callable[[Conversation], None]] = {
    **{f"new_{example}": partial(new, example) for example in EXAMPLES},
    "import": import_table,
    "check": check,
    "run": run,
    "change": partial(run, with_prior=True),
    "export": export,
    "verify": verify,
    "tables": find_table,
    "explain": explain,
    "review": check_workbook,
    "help": show_help,
}


@contextmanager
def _copy_of(book: OpenBook, host: Conversation) -> Iterator[Path]:
    """The workbook as it stands, under its own name. The copy holds personal data, so it does not stay."""
    if not book.suffix:
        raise InputError("Lifesheet reads .xlsx and .xlsm workbooks. Save this one as either, and repeat.")
    with tempfile.TemporaryDirectory(prefix="lifesheet-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, _stem(book) + book.suffix)
        host.recalculate()
        fit_changed(host)
        host.save_copy(copy)
        report("reading the workbook")
        try:
            yield copy
        except InputError as error:
            # The user knows nothing of the copy's folder.
            raise InputError(str(error).replace(str(copy), copy.name)) from None


def _prior(book: OpenBook, host: Conversation) -> Path:
    return host.pick_file("Pick the prior valuation workbook", _home(book))


def _stem(book: OpenBook) -> str:
    return re.sub(r'[<>:"/\\|?*\[\]\x00-\x1f]', "_", book.stem)[:_LONGEST_STEM].strip(" .") or "workbook"


def _home(book: OpenBook) -> Path:
    return book.folder if book.folder and _takes_files(book.folder) else documents()


def _takes_files(folder: Path) -> bool:
    # On Windows only trying tells: os.access ignores a folder's permissions.
    probe = folder / f".lifesheet-{os.getpid()}"
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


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
