"""Words for a reader in place of the headers that functions return, which formulas go on seeing.

Each is a conditional number format on the header's own text. So when an edit moves a result's columns,
no column is left under another's caption.
"""

import re

from lifesheet.cells.values.cell import Rows
from lifesheet_workbooks.writing.book import Sheet

_SYMBOL = re.compile(r"qx|mx|[a-z]|(ar|ma)\d+")
_IDENTIFIER = re.compile(r"[a-z][a-z0-9.]*(_[a-z0-9]+)*")
_CAPTIONS = {
    "ae": "A/E",
    "id": "ID",
    "loglik": "Log lik.",
    "n": "Lives",
    "p_value": "p-value",
    "sigma2": "Variance",
    "z": "Credibility",
}
_INITIALS = {"aic", "bic", "cv", "lr", "mape", "sd", "se"}


def caption(header: str) -> str:
    if header in _CAPTIONS or _SYMBOL.fullmatch(header):
        return _CAPTIONS.get(header, header)
    if re.fullmatch(r"p[\d.]+", header):
        return f"{header[1:]}% point"
    words = _words(header)
    return words[0].upper() + words[1:]


def _words(identifier: str) -> str:
    return " ".join(word.upper() if word in _INITIALS else word for word in identifier.split("_"))


def show_captions(sheet: Sheet, top: int, left: int, rows: Rows, header: bool) -> None:
    """For a result's header, and for any name with an underscore in its first column."""
    right, bottom = left + len(rows[0]) - 1, top + len(rows) - 1
    shown = [((top, left, top, right), text, caption(text)) for text in _identifiers(rows[0]) if header]
    down = (top + header, left, bottom, left)
    shown += [
        (down, text, _words(text)) for text in _identifiers([row[0] for row in rows[header:]]) if "_" in text
    ]
    for cells, text, words in shown:
        if words != text:
            look = sheet.book.workbook.add_format({"num_format": f';;;"{words}"'})
            rule = {"type": "cell", "criteria": "==", "value": f'"{text}"', "format": look}
            sheet.worksheet.conditional_format(*cells, rule)


def _identifiers(cells: list[object]) -> list[str]:
    return list(dict.fromkeys(c for c in cells if isinstance(c, str) and _IDENTIFIER.fullmatch(c)))
