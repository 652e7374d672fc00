"""What one cell or row is, judged alone: words, a figure, a total's label, units, a remark."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

from lifesheet.cells.values.cell import is_blank, is_error, label_key
from lifesheet.cells.values.numbers import looks_numeric
from lifesheet.cells.values.units import stated_units, without_units

_UNIT = (
    r"(?:in |em )?(?:[€£$%]|eur|euros?|gbp|usd|(?:[dm]{2}|[ya]{4})[-/. ]?[dm]{2,3}[-/. ]?(?:dd|[ya]{2,4})"
    r"|[mfh] ?/ ?[mfh]|[ys] ?/ ?n|yes ?/ ?no|sim ?/ ?n[aã]o"
    r"|p\.? ?a\.?|(?:[€£$%]|eur) ?(?:/ ?|per |a )(?:year|ano))"
)
_UNIT_AFTER = re.compile(
    rf"(?:[(\[\uff08]\s*(?:{_UNIT}|years|anos)\s*[)\]\uff09]|[ _,]{_UNIT})\s*$", re.IGNORECASE
)
_UNIT_ALONE = re.compile(
    rf"[(\[].*[)\]]|{_UNIT}|years?|anos?|text|date|number|count|units?|-+", re.IGNORECASE
)
_TOTAL = re.compile(
    r"(?:(?:grand|sub|sous)[- ]?)?tota(?:ls?|is|les|ux)\b.*|(?:ins)?gesamt\w*|zwischensumme"
    r"|(?:sum|soma|suma|somme|summe|somat[oó]rio)(?: (?:of|d[aeo]s?) .*|:)?|.+ (?:sub)?total:?",
    re.IGNORECASE,
)
_SOURCE = re.compile(
    r"[#*]|(?:notes?|notas?|sources?|fontes?|fuentes?|quellen?|anmerkung|lecture|champ|copyright|©)(?!\w)",
    re.IGNORECASE,
)
_WRITTEN_DATE = re.compile(r"\d{1,4}[-/. ]+(?:\d{1,2}|(?:de )?[^\W\d]{3,9}\.?(?: de)?)[-/., ]+\d{2,4}\b.*")


def header_key(cell: object) -> str:
    """As `label_key`, without a currency, % or date pattern at the end: "Pension (EUR)" is "pension"."""
    return label_key(_UNIT_AFTER.sub("", cell) if isinstance(cell, str) and len(cell) < 200 else cell)


def is_words(cell: object) -> bool:
    """True for text that is neither a number, an error nor an age band."""
    return (
        isinstance(cell, str) and any(map(str.isalpha, cell)) and not (is_error(cell) or looks_numeric(cell))
    )


def is_figure(cell: object) -> bool:
    """True for a number or a date, typed or written."""
    if isinstance(cell, str):
        return looks_numeric(cell) or bool(_WRITTEN_DATE.fullmatch(cell.strip()))
    return isinstance(cell, datetime.date) or looks_numeric(cell)


def is_total_label(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 100 and bool(_TOTAL.fullmatch(cell.strip()))


def is_source(cell: object) -> bool:
    """True for text that starts as a source or a note does."""
    return isinstance(cell, str) and not is_error(cell) and bool(_SOURCE.match(cell.strip()))


def is_unit(cell: object) -> bool:
    """True for such text as "(EUR)", "%", "per 1,000" and "dd/mm/yyyy"."""
    if not isinstance(cell, str):
        return False
    if stated_units(cell) and label_key(without_units(cell)) in ("", "eur", "gbp", "usd"):
        return True
    return bool(_UNIT_ALONE.fullmatch(cell.strip())) and not re.search(r"\d", cell)


def is_units_row(row: Sequence[Any]) -> bool:
    return all(is_blank(cell) or is_unit(cell) for cell in row)


def is_remark(row: Sequence[Any]) -> bool:
    """True for a row that holds one phrase and nothing else, as a footnote or a heading does."""
    filled = [cell for cell in row if not is_blank(cell)]
    if len(filled) != 1 or not isinstance(filled[0], str) or is_error(filled[0]):
        return False
    text = filled[0].strip()
    words = sum(word.strip(".,:;()").isalpha() for word in text.split())
    return words > 1 or bool(re.match(r"[#*] |[-=_`]{3}|[^\W\d]+:", text))
