"""The commands that work on a workbook's formulas, and those that a host starts by itself."""

from collections.abc import Callable, Sequence

from lifesheet_addin.spreadsheet.dialogue import Conversation
from lifesheet_addin.spreadsheet.fitting import Fitted, fit

_CELLS_LISTED = 8


def fit_results(host: Conversation) -> None:
    host.active_book()
    fitted = fit(host.sheets, everything=True)
    lines = [
        *_listed("Resized: {}.", fitted.resized),
        *_listed("Names that follow: {}.", fitted.names),
        *_completed(fitted),
        *_listed("No room, so an error is shown: {}. Clear the cells below and beside.", fitted.blocked),
        *_still_cut(fitted),
    ]
    is_whole = not (fitted.blocked or fitted.still_cut)
    host.tell("\n".join(lines) or "Every result fits.", "information" if is_whole else "warning")


def fit_changed(host: Conversation) -> None:
    """After a calculation. It speaks only if part of a result feeds a number, or was perhaps meant to."""
    fitted = fit(host.sheets, everything=False)
    if lines := [*_still_cut(fitted), *_completed(fitted)]:
        host.tell("\n".join(lines), "error" if fitted.still_cut else "warning")


def _completed(fitted: Fitted) -> list[str]:
    return _listed(
        "A name that starts in a result's first cell stands for all of it. So this was enlarged, with any "
        "reference to the same cells: {}. For a part, delete the name and use a reference.",
        fitted.completed,
    )


def _still_cut(fitted: Fitted) -> list[str]:
    return _listed(
        "Only part of a result reaches {}, which could not be changed. "
        "Unprotect the sheet, and choose Fit results.",
        fitted.still_cut,
    )


def _listed(sentence: str, items: Sequence[str]) -> list[str]:
    more = f" and {len(items) - _CELLS_LISTED:,} more" if len(items) > _CELLS_LISTED else ""
    return [sentence.format(", ".join(items[:_CELLS_LISTED]) + more)] if items else []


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


def offer_repair(host: Conversation) -> None:
    if host.confirm(
        f"The Lifesheet formulas of {host.active_book().stem} are not tied to the add-in on this computer, "
        "and may show #NAME?. Repair them now?"
    ):
        repair(host)


ACTIONS: dict[str, Callable[[Conversation], None]] = {
    "fit": fit_results,
    "fit_changed": fit_changed,
    "repair": repair,
    "offer_repair": offer_repair,
}
