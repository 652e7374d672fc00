"""The results workbook, and the report of data checks alone."""

from pathlib import Path

from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reporting import Close
from lifesheet.reserving import Movement, ReserveRun, Sensitivities
from lifesheet_workbooks.results.analysis import write_movement, write_movement_lives, write_sensitivities
from lifesheet_workbooks.results.assumptions import write_assumptions
from lifesheet_workbooks.results.breakdown import write_breakdown
from lifesheet_workbooks.results.checks import write_data_checks
from lifesheet_workbooks.results.close import write_close
from lifesheet_workbooks.results.columns import HEADER_ROW
from lifesheet_workbooks.results.findings import Findings
from lifesheet_workbooks.results.headlines import headlines
from lifesheet_workbooks.results.lives import write_lives
from lifesheet_workbooks.results.payments import write_cash_flows, write_next_months, write_split_flows
from lifesheet_workbooks.results.summary import fill_summary, start_summary
from lifesheet_workbooks.writing.book import SHEET_ROWS, new_book


def require_sheet_room(lives: int) -> None:
    if lives + HEADER_ROW + 1 > SHEET_ROWS:
        raise InputError(f"{lives:,} lives do not fit on a worksheet. Write the results with --csv instead.")


def write_results(
    run: ReserveRun,
    path: Path,
    sensitivities: Sensitivities,
    movement: Movement | None = None,
    source: str = "",
    close: Close | None = None,
) -> None:
    """`source` names the files that were valued."""
    require_sheet_room(len(run.listing))
    report("Writing")
    findings = Findings.of(run, movement, close)
    with new_book(path, "Reserve results") as book:
        summary = start_summary(book, run, source, findings)
        if movement:
            write_movement(book, movement).worksheet.activate()
        if close:
            write_close(book, close)
        write_breakdown(book, run)
        fill_summary(
            summary, run, headlines(run, sensitivities, movement, close), write_cash_flows(book, run)
        )
        write_split_flows(book, run, "group", run.booked.flows_by_group)
        write_split_flows(book, run, "accident year", run.booked.flows_by_accident_year)
        write_next_months(book, run)
        write_sensitivities(book, run, sensitivities)
        write_lives(book, run)
        if movement:
            write_movement_lives(book, movement)
        write_data_checks(book, run, findings)
        write_assumptions(book, run)


def write_checks(run: ReserveRun, path: Path, close: Close | None = None) -> None:
    with new_book(path, "Data checks") as book:
        write_data_checks(book, run, Findings.of(run, close=close))
        write_assumptions(book, run)
