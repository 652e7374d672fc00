"""The year-end close in the results: its sheets, its figures as plain data, and its lines for a terminal."""

from lifesheet.reporting import Close
from lifesheet_workbooks.results.close.accounts import write_accounts
from lifesheet_workbooks.results.close.figures import close_json, close_rows
from lifesheet_workbooks.results.close.filing import write_filing
from lifesheet_workbooks.results.close.solvency import write_solvency
from lifesheet_workbooks.writing.book import Book

__all__ = ["close_json", "close_rows", "write_close"]


def write_close(book: Book, close: Close) -> None:
    """Solvency, Run-off and Filing, and Accounts, as far as they were asked for. None has an ID."""
    if close.solvency:
        write_solvency(book, close.run, close.solvency)
        write_filing(book, close.run, close.solvency)
    if close.accounts:
        write_accounts(book, close.run, close.accounts)
