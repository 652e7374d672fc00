"""The commands. The ribbon, the Calc menu and the command line all call these.

Each raises `InputError` to refuse, and never changes a file that it reads. The pack's code is imported
only where it is used, as it is slow to load.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lifesheet.errors import InputError
from lifesheet.reporting import close_year
from lifesheet.reserving import (
    Finding,
    ReserveRun,
    analyse_change,
    run_reserve,
    sensitivities,
)
from lifesheet.reserving.run import run_for_values
from lifesheet_workbooks.examples import build_example
from lifesheet_workbooks.reading import read_valuation
from lifesheet_workbooks.reading.kinds import source_kind
from lifesheet_workbooks.results import summary_figures, write_checks, write_csv, write_results
from lifesheet_workbooks.results.close import close_rows
from lifesheet_workbooks.results.figures import reserve_lines
from lifesheet_workbooks.results.findings import Findings
from lifesheet_workbooks.results.lives_csv import is_from_a_run, paths_beside
from lifesheet_workbooks.results.wording import counted, status, total_label
from lifesheet_workbooks.results.workbook import require_sheet_room
from lifesheet_workbooks.writing.files import require_writable


@dataclass(frozen=True)
class Outcome:
    """What a command found. `files` were written; the first is the one to open.

    `lines` say what was done, `figures` are a run's as plain data, and `findings` are what needs a look.
    `tables` are titled blocks of further amounts, each with its headline first.
    `complete` is false after rejected rows or a failed verification.
    """

    lines: tuple[str, ...]
    files: tuple[Path, ...] = ()
    complete: bool = True
    figures: dict[str, Any] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)
    tables: Sequence[tuple[str, Sequence[tuple[str, float]]]] = ()

    @property
    def summary(self) -> str:
        """All of it in brief, for a message box."""
        headlines = [f"{label}: {amount:,.2f}" for _, ((label, amount), *_) in self.tables]
        reserves = [*reserve_lines(self.figures), *headlines, ""] if self.figures else []
        return "\n".join([*reserves, *self.lines, *self.findings.lines()])


def new(example: str, path: Path) -> Outcome:
    """Write an example workbook. An existing file is never replaced."""
    _require_suffix(path, ".xlsx")
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name.")
    require_writable(path)
    written = build_example(example, path)
    return Outcome(tuple(f"Wrote {each}." for each in written), written)


def check(book: Path, *, listing: Path | None = None, out: Path | None = None) -> Outcome:
    """Read and check a valuation. With `out`, also write every finding to a workbook."""
    _require_outputs({".xlsx": out}, book, listing)
    _require_replaceable(out)
    valued = run_reserve(read_valuation(book, listing))
    # Only its payments show whether a close can be made: a curve may end before them.
    close = close_year(valued)
    if out:
        write_checks(valued, out, close)
    findings = Findings.of(valued, close=close)
    return Outcome((status(valued),), (out,) if out else (), valued.complete, findings=findings)


def run(
    book: Path,
    *,
    listing: Path | None = None,
    prior: Path | None = None,
    prior_listing: Path | None = None,
    out: Path | None = None,
    csv: Path | None = None,
) -> Outcome:
    """Run the reserve, and write the results workbook `out`, the file `csv`, both or neither."""
    _require_outputs({".xlsx": out, "": csv}, book, listing, prior, prior_listing)
    _require_replaceable(out, csv)
    if csv and csv.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
        raise InputError(f"{csv} would hold CSV text. End its name with .csv, or use --out for a workbook.")
    for path in paths_beside(csv).values() if csv else ():
        require_writable(path, (book, listing, prior, prior_listing))
    valuation = read_valuation(book, listing)
    if out:
        require_sheet_room(len(valuation.listing))
    valued = run_reserve(valuation) if out or not csv else run_for_values(valuation)
    before = _prior_run(prior, prior_listing)
    movement, close = analyse_change(before, valued) if before else None, close_year(valued, before)
    # Sensitivities value every life again, and CSV has no place for them.
    shocks = sensitivities(valued) if out or not csv else None
    files = []
    if out and shocks:
        source = " and ".join(path.name for path in (book, listing) if path)
        write_results(valued, out, shocks, movement, source, close)
        files.append(out)
    if csv:
        files += write_csv(valued, csv, movement)
    figures, findings = summary_figures(valued, shocks, movement, close), Findings.of(valued, movement, close)
    tables = close_rows(close) if close else []
    return Outcome((status(valued),), tuple(files), valued.complete, figures, findings, tables)


def export(
    book: Path,
    out: Path,
    *,
    listing: Path | None = None,
    prior: Path | None = None,
    prior_listing: Path | None = None,
    pseudonymise: bool = False,
    allow_rejected: bool = False,
    overwrite: bool = False,
) -> Outcome:
    """Write the auditor pack and, with `pseudonymise`, its key. A key is never replaced."""
    from lifesheet_workbooks.pack import write_pack

    _require_outputs({".xlsx": out}, book, listing, prior, prior_listing)
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists already. Choose another name, or replace it with --overwrite.")
    valued = run_reserve(read_valuation(book, listing))
    if valued.rejected and not allow_rejected:
        rejected = Findings(valued.rejected).lines()
        remedy = "Correct them, or export without them with --allow-rejected."
        count = counted(len(valued.rejected), "row")
        raise InputError("\n".join([f"No pack was written: {count} cannot be valued. {remedy}", *rejected]))
    roles = {
        "Valuation workbook": book,
        "Listing": listing,
        "Prior workbook": prior,
        "Prior listing": prior_listing,
    }
    before = _prior_run(prior, prior_listing)
    movement, close = analyse_change(before, valued) if before else None, close_year(valued, before)
    pack = write_pack(
        valued,
        out,
        movement=movement,
        sources={role: path for role, path in roles.items() if path},
        pseudonymise=pseudonymise,
        close=close,
    )
    lines = [
        f"{total_label(valued, valued.booked.basis.name)}: reserve {valued.booked.total:,.2f}",
        status(valued),
    ]
    if not pack.agrees:
        lines.append("The pack's formulas do NOT agree with this reserve. See its Checks sheet.")
    if pack.held_share:
        lines.append(
            f"{pack.held_share:.1%} of the reserve rests on factors held as values, which Trace recomputes."
        )
    lines.append(f"Fingerprint, to send to the auditor separately: {pack.fingerprint}")
    if pack.key:
        lines.append(f"Keep {pack.key.name}, and do not send it: it holds the real IDs.")
    files = (out, pack.key) if pack.key else (out,)
    doubts = Findings(warnings=Findings.of(valued, movement, close).warnings)
    return Outcome(tuple(lines), files, valued.complete and pack.agrees, findings=doubts)


def verify(pack: Path) -> Outcome:
    """Check an auditor pack against its fingerprint, and value it again."""
    from lifesheet_workbooks.pack import verify_pack

    found = verify_pack(pack)
    if found.run is None or not found.passed:
        return Outcome((f"{pack.name} FAILS verification.", *found.differences), complete=False)
    lines = [
        f"{pack.name} is verified: its inputs, formulas and results match its fingerprint.",
        f"Valued again: reserve {found.run.booked.total:,.2f}, from "
        f"{counted(len(found.run.listing), 'row')}.",
        f"Fingerprint, to compare with the one you were sent: {found.fingerprint}",
    ]
    if found.rejected_rows:
        lines.append(
            f"The pack is INCOMPLETE: it was exported without {counted(found.rejected_rows, 'rejected row')}."
        )
    return Outcome(
        tuple(lines), findings=Findings(warnings=tuple(Finding("", each) for each in found.warnings))
    )


def _prior_run(prior: Path | None, listing: Path | None) -> ReserveRun | None:
    if prior is None:
        if listing:
            raise InputError("--prior-listing needs --prior, the workbook that holds its date and basis.")
        return None
    try:
        return run_reserve(read_valuation(prior, listing))
    except InputError as error:
        raise InputError(f"In the prior workbook, {prior.name}: {error}") from None


def _require_suffix(path: Path, suffix: str) -> None:
    if suffix and path.suffix.lower() != suffix:
        raise InputError(f"{path} would hold an {suffix} workbook. End its name with {suffix}.")


def _require_replaceable(*outputs: Path | None) -> None:
    """Results replace earlier results unasked, but `--csv lives.csv` is a slip for `--listing`."""
    for path in outputs:
        if path and not is_from_a_run(path) and (kind := source_kind(path)):
            raise InputError(f"{path} is {kind}, and the results would replace it. Choose another name.")


def _require_outputs(outputs: dict[str, Path | None], *inputs: Path | None) -> None:
    paths = [path.resolve() for path in outputs.values() if path]
    if len(set(paths)) < len(paths):
        raise InputError(f"{paths[0]} is named for two outputs. Give each its own name.")
    for suffix, path in outputs.items():
        if path:
            require_writable(path, inputs)
            _require_suffix(path, suffix)
