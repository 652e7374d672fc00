"""The open last age of national data."""

import re

_OPEN_AGE = re.compile(
    r"(\d{1,3})\s*(?:\+|(?:and|or) (?:over|older|above)|(?:e|ou) mais)|(?:>=|≥)\s*(\d{1,3})", re.IGNORECASE
)


def open_age(cell: object) -> int | None:
    """The first age of a group such as "110+" or "85 and over"; None for any other cell."""
    match = _OPEN_AGE.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return int(match[1] or match[2]) if match else None
