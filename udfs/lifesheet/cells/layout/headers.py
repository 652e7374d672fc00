"""Find the header among a sheet's first rows, and tell the rows below it that are not records."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lifesheet.cells.limits import HEADER_WITHIN_ROWS
from lifesheet.cells.values.cell import is_blank, is_error, label_key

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
    r"(?:(?:grand|sub)[- ]?)?tota(?:ls?|is)\b.*"
    r"|(?:sum|soma|somat[oó]rio)(?: (?:of|d[aeo]s?) .*|:)?|.+ total:?",
    re.IGNORECASE,
)


def header_key(cell: object) -> str:
    """As `label_key`, without a unit or date pattern at the end: "Pension (EUR)" is "pension"."""
    return label_key(_UNIT_AFTER.sub("", cell) if isinstance(cell, str) and len(cell) < 200 else cell)


@dataclass(frozen=True)
class Header:
    """The header's position among the rows, its cells, and the columns that answer to each name."""

    row: int
    cells: Sequence[Any]
    candidates: Mapping[str, Sequence[int]]

    @property
    def positions(self) -> dict[str, int]:
        return {name: found[0] for name, found in self.candidates.items()}


def find_header(rows: Sequence[Sequence[Any]], names: Mapping[str, Sequence[Sequence[str]]]) -> Header:
    """The first of the rows that has the most of the names, or else the first that is not blank.

    Each name has groups of headers, best first: a column of a later group is taken only if none of
    an earlier one is there.
    """
    groups = {name: [set(map(label_key, group)) for group in ranked] for name, ranked in names.items()}
    best = None
    searched = 0
    for number, row in enumerate(rows):
        if all(map(is_blank, row)):
            continue
        keys = [
            (at, {label_key(cell), header_key(cell)}) for at, cell in enumerate(row) if isinstance(cell, str)
        ]
        candidates = {}
        for name, ranked in groups.items():
            matches = ([at for at, both in keys if both & group] for group in ranked)
            if found := next(filter(None, matches), None):
                candidates[name] = found
        if best is None or len(candidates) > len(best.candidates):
            best = Header(number, row, candidates)
        searched += 1
        if len(candidates) == len(names) or searched == HEADER_WITHIN_ROWS:
            break
    return best or Header(0, (), {})


def nearest_label(cell: object, labels: Iterable[str], closeness: float = 0.8) -> str | None:
    """The label that the cell nearly spells, if any."""
    keys = {label_key(label): label for label in labels}
    close = difflib.get_close_matches(header_key(cell), keys, 1, closeness)
    return keys[close[0]] if close else None


def is_total_label(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 100 and bool(_TOTAL.fullmatch(cell.strip()))


def is_units_row(row: Sequence[Any]) -> bool:
    """True for a row of only such cells as "(EUR)", "%" and "dd/mm/yyyy"."""
    return all(
        is_blank(cell)
        or (isinstance(cell, str) and _UNIT_ALONE.fullmatch(cell.strip()) and not re.search(r"\d", cell))
        for cell in row
    )


def is_remark(row: Sequence[Any]) -> bool:
    """True for a row that holds one phrase and nothing else, as a footnote or a heading does."""
    filled = [cell for cell in row if not is_blank(cell)]
    if len(filled) != 1 or not isinstance(filled[0], str) or is_error(filled[0]):
        return False
    text = filled[0].strip()
    words = sum(word.strip(".,:;()").isalpha() for word in text.split())
    return words > 1 or bool(re.match(r"[#*] |[-=_`]{3}|[^\W\d]+:", text))
