"""Lifesheet's functions in the text of a formula, as Excel and Calc write it."""

import re
from functools import cache

from lifesheet_addin.spreadsheet.catalogue import entries

_TEXT = r'"(?:[^"]|"")*"'
_QUOTED = r"'(?:[^']|'')*'"
# What a host puts before the name when the add-in was elsewhere, or absent, as the file was saved.
_LINKS = (
    r"'(?:[^']|'')*?Lifesheet\.xlam?\]?'(?:!|#\$?)",
    r"(?:\[?Lifesheet\.xlam?\]?|\[\d+\])!",
    r"_xludf\.",
)


@cache
def _calls() -> re.Pattern[str]:
    names = "|".join(entry.name for entry in entries())
    call = rf"(?<![\w.!\]])(?:{'|'.join(_LINKS)})*(?P<name>{names})\("
    # Text and quoted sheet names are matched too, so that nothing inside them is taken for a call.
    return re.compile(rf"{_TEXT}|{call}|{_QUOTED}", re.IGNORECASE)


def functions_in(formula: str) -> list[str]:
    """The Lifesheet functions that a formula calls, once for each call."""
    return [found["name"].upper() for found in _calls().finditer(formula) if found["name"]]


def repaired(formula: str) -> str | None:
    """The formula with plain names for Lifesheet's functions, or None if it calls none."""
    if not formula.startswith("=") or not functions_in(formula):
        return None
    return _calls().sub(lambda found: f"{found['name'].upper()}(" if found["name"] else found[0], formula)
