"""Writing the pack: its sheets in order, their formulas, the fingerprint, and the key to any pseudonyms."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reporting import Close, close_year
from lifesheet.reserving import Movement, ReserveRun, Sensitivities, run_reserve, sensitivities
from lifesheet_workbooks.pack import pseudonyms
from lifesheet_workbooks.pack.formulas.recording import RecordingBook
from lifesheet_workbooks.pack.formulas.workings import Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.about import write_about
from lifesheet_workbooks.pack.sheets.assumptions import write_assumptions
from lifesheet_workbooks.pack.sheets.checks import PASSED, control_totals, write_checks, write_rejected
from lifesheet_workbooks.pack.sheets.close import name_figures
from lifesheet_workbooks.pack.sheets.reserve import write_reserve
from lifesheet_workbooks.pack.sheets.results import write_results
from lifesheet_workbooks.pack.sheets.risks import TOP
from lifesheet_workbooks.pack.sheets.tables import write_tables
from lifesheet_workbooks.pack.sheets.trace import write_trace
from lifesheet_workbooks.results.analysis import write_movement, write_sensitivities
from lifesheet_workbooks.results.close import write_close
from lifesheet_workbooks.writing.book import SHEET_ROWS, Book


@dataclass(frozen=True)
class Export:
    """`agrees` is the overall result on Checks. `held_share` of the reserve rests on held factors."""

    fingerprint: str
    agrees: bool
    held_share: float
    key: Path | None


def write_pack(
    run: ReserveRun,
    path: Path,
    *,
    movement: Movement | None = None,
    sources: Mapping[str, Path] | None = None,
    pseudonymise: bool = False,
    close: Close | None = None,
) -> Export:
    """Write the pack, whole or not at all. `sources` are the files that were read, by their roles.

    A year-end that the valuation asks for is closed without a prior, unless `close` is given.
    """
    _require_room(run)
    sources = sources or {}
    totals, shocks, key = control_totals(run), sensitivities(run), None
    close = close or close_year(run)
    if pseudonymise:
        hidden = pseudonyms.pseudonymise(run, [source.name for source in sources.values()], movement)
        run, key, movement = run_reserve(hidden.valuation), hidden.key, hidden.movement
    plan, book = Plan(run), RecordingBook("Auditor pack")
    sheets = {name: book.sheet(name) for name in ("About", "Checks", "Results", "Assumptions")}
    workings = Workings(book)
    if close:
        write_close(book, close)
        name_figures(workings, book, close)
    _write_values(book, plan, shocks, movement)
    sheets |= {name: book.sheet(name) for name in ("Rejected rows", "Trace", "Trace months", "Tables")}
    # Each sheet is filled after those that it refers to.
    report("Working out the formulas")
    write_assumptions(workings, sheets["Assumptions"], plan)
    write_tables(workings, sheets["Tables"], plan)
    write_reserve(workings, book.sheet, plan)
    write_results(workings, sheets["Results"], plan)
    write_trace(workings, sheets["Trace"], sheets["Trace months"], plan)
    write_rejected(workings, sheets["Rejected rows"], plan, totals, close)
    write_checks(workings, sheets["Checks"], plan, close)
    digests = {
        role if pseudonymise else f"{role}: {source.name}": _sha256(source)
        for role, source in sources.items()
    }
    row, column = write_about(workings, sheets["About"], plan, digests, pseudonymise)
    report("Taking the fingerprint")
    seal = book.seal()
    sheets["About"].write(row, column, seal, "left top")
    # The key goes first: a pack must never exist without it.
    key_path = pseudonyms.write_key(path, key) if key else None
    try:
        book.save(path)
    except InputError:
        if key_path:
            key_path.unlink()
        raise
    names = workings.names
    return Export(seal, names["Overall_check"].item() == PASSED, names["Held_share"].item(), key_path)


def _write_values(book: Book, plan: Plan, shocks: Sensitivities, movement: Movement | None) -> None:
    """The sheets that the pack shares with the results."""
    write_sensitivities(book, plan.run, shocks)
    if movement:
        write_movement(book, movement)
    else:
        note = "No prior valuation was given. Export with --prior to have one."
        book.sheet("Movement", (100,)).title("Analysis of change", note)


def _require_room(run: ReserveRun) -> None:
    lives = len(run.listing)
    if not lives:
        raise InputError("no row could be valued, so there is nothing to export. Correct the listing.")
    if lives + TOP + 1 > SHEET_ROWS:
        raise InputError(
            f"{lives:,} lives do not fit on a worksheet. Split the listing, and export each part."
        )


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
