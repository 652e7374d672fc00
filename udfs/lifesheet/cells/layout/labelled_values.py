"""Labels and the values beside them, found among titles, headings and comments."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from lifesheet.cells.layout.headings import nearest_label
from lifesheet.cells.layout.rows import header_key, is_words
from lifesheet.cells.values.cell import (
    Rows,
    column_letters,
    error_fault,
    is_blank,
    is_error,
    label_key,
    shown,
)
from lifesheet.cells.values.columns import Column, read_texts
from lifesheet.cells.values.numbers import looks_numeric, read_amounts
from lifesheet.cells.values.settings import INFERRED, Settings
from lifesheet.errors import InputError
from lifesheet.reserving.listing import Finding

_VALUE_HEADERS = {"value", "values", "valor", "valores", "input", "setting"}
_COMMENT = re.compile(
    r"[#*(]|(?:notes?|notas?|comments?|coment[aá]rios?|remarks?|source|fonte|author|autor|version|title|company|"
    r"client|currency|moeda|(?:prepared|checked|reviewed|approved) (?:by|on))\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Entry:
    """A label as the documentation spells it, its value, and the value's cell."""

    label: str
    value: Any
    cell: str

    def read(
        self,
        reader: Callable[[Sequence[Any], Settings], Column],
        settings: Settings = INFERRED,
        if_in_doubt: str = "Enter it as a number, not as text.",
    ) -> Any:
        """The settings describe the listing, which may come from elsewhere: here they only settle a doubt."""
        column = reader([self.value], replace(settings, date_order=None, decimal_mark=None))
        if column.faults:
            column = reader([self.value], settings)
        if column.faults:
            remedy = "Correct it." if column.doubt is None else if_in_doubt
            raise InputError(f"{self.label} {column.faults[0]}. {remedy}")
        return column.values.tolist()[0]

    def text(self) -> str:
        return str(self.read(lambda cells, _: read_texts(cells)))

    def whole_number(self) -> int:
        number: float = self.read(read_amounts)
        if not number.is_integer():
            raise InputError(f"{self.label} {number:g} is not a whole number. Correct it.")
        return int(number)


def read_entries(
    rows: Rows, sheet: str, labels: Mapping[str, Sequence[str]]
) -> tuple[dict[str, Entry], list[Finding]]:
    """The labels that have a value, and warnings of what was not used.

    `labels` gives each label its other spellings. A misspelt label is refused: its default would
    otherwise be used in silence.
    """
    spellings = {text: label for label, others in labels.items() for text in (label, *others)}
    known = {label_key(text): label for text, label in spellings.items()}

    def label_of(cell: Any) -> str | None:
        return known.get(label_key(cell)) or known.get(header_key(cell)) if isinstance(cell, str) else None

    columns = _label_columns(rows, [[label_of(cell) for cell in row] for row in rows])
    entries: dict[str, Entry] = {}
    warnings = []
    for number, row in enumerate(rows, 1):
        for at, value_at in columns.items():
            text, value, label = row[at], row[value_at], label_of(row[at])
            here, beside = (f"{sheet}!{column_letters(position)}{number}" for position in (at, value_at))
            if is_blank(value) or label_key(value) in _VALUE_HEADERS:
                strays = [
                    cell for cell in row[max(at, value_at) + 1 :] if not (is_blank(cell) or is_words(cell))
                ]
                if label and is_blank(value) and strays and len(columns) == 1:
                    reason = f"{label} is blank, and {shown(strays[0])} further right was not used."
                    warnings.append(Finding(beside, reason))
                elif number > 1 and label_of(rows[number - 2][at]) and _is_figure(text):
                    raise InputError(f"{here}: {shown(text)} is under its label. Put it beside the label.")
                elif (
                    is_words(text)
                    and (joined := re.match(r"(.+?)\s*[:=]\s*\S", text))
                    and label_of(joined[1])
                ):
                    raise InputError(
                        f"{here}: {shown(text)} holds a label and a value. Put the value in the next cell."
                    )
            elif label:
                earlier = entries.setdefault(label, Entry(label, value, beside))
                if earlier.value is not value and earlier.value != value:
                    raise InputError(
                        f"{beside}: {label} is given twice, here and in {earlier.cell}. Remove one."
                    )
            elif is_error(text):
                raise InputError(f"{here}: the label {error_fault(text)}. Correct it.")
            elif not is_blank(text):
                if label_of(f"{text} unit"):
                    raise InputError(
                        f"{here}: {shown(text)} is a column of the listing, not a label. Give it there for "
                        "each life, and remove this row."
                    )
                if close := nearest_label(text, spellings):
                    raise InputError(
                        f'{here}: {shown(text)} is not a label. Write "{spellings[close]}", or remove the '
                        "row."
                    )
                if not _COMMENT.match(str(text).strip()):
                    warnings.append(
                        Finding(here, f"{shown(text)} is not a label, so {shown(value)} was not used.")
                    )
    return entries, warnings


def _is_figure(cell: Any) -> bool:
    return looks_numeric(cell) or isinstance(cell, datetime.date)


def _label_columns(rows: Rows, labels: list[list[str | None]]) -> dict[int, int]:
    """Each column of labels, with its values: the next column in use, or the one before if it is the last."""
    filled = [at for at in range(len(rows[0])) if not all(is_blank(row[at]) for row in rows)]
    columns: dict[int, int] = {}
    for at, after in pairwise(filled):
        if at not in columns.values() and any(found[at] for found in labels):
            beside = [row[after] for row, found in zip(rows, labels, strict=True) if found[at]]
            is_spacer = after > at + 1 and not all(is_blank(cell) or is_words(cell) for cell in beside)
            columns[at] = after if is_spacer else at + 1
    last = filled[-1] if filled else None
    if columns or last is None:
        return columns
    if len(filled) > 1:
        return {last: filled[-2]} if any(found[last] for found in labels) else {filled[0]: filled[1]}
    return {last: last + 1}
