"""The lines that a report prints among its lives: page marks, counts, averages and sums carried forward."""

import re
from collections.abc import Sequence
from typing import Any

from lifesheet.cells.layout.rows import is_total_label
from lifesheet.cells.values.cell import plain_text
from lifesheet.cells.values.spelling import folded

_CARRIED = re.compile(
    r"(?:balance )?(?:(?:carried|brought) (?:forward|fwd)|[bc]/f(?:wd)?)|a transportar|transporte"
)
_STATISTIC = re.compile(r"average|mean|median|m(?:ax|in)(?:imum|imo)?|count|media|contagem")
_PAGE = re.compile(
    r".*\b(?:page|pag\.?|pagina) ?\d+(?: ?(?:of|de|/) ?\d+)?|\W*(?:end of|fim d[aeo]) \w+\W*"
    r"|(?:printed|generated|impresso|emitido|gerado)\b.*"
)
_RECORDS = r"(?:records|rows|lives|members|pensioners|registos|linhas|pensionistas)"
_COUNT = re.compile(
    rf"(?:(?:number|no\.?|n\.?o|numero|total) (?:of |de )?)?{_RECORDS}:? (\d+)"
    rf"|\(?(\d+) {_RECORDS}(?: affected| selected| listed)?\W*"
)


def _text(cell: object) -> str:
    return folded(plain_text(cell)).rstrip(": ") if isinstance(cell, str) and len(cell) < 200 else ""


def is_sum_label(cell: object) -> bool:
    return is_total_label(cell) or bool(_CARRIED.fullmatch(_text(cell)))


def is_statistic(cell: object) -> bool:
    return bool(_STATISTIC.fullmatch(_text(cell)))


def is_page_line(filled: Sequence[Any]) -> bool:
    return all(isinstance(cell, str) for cell in filled) and any(
        _PAGE.fullmatch(_text(cell)) for cell in filled
    )


def stated_count(filled: Sequence[Any]) -> int | None:
    """From "Number of records: 8" or "(8 rows affected)"."""
    match = (
        _COUNT.fullmatch(" ".join(folded(plain_text(cell)) for cell in filled)) if len(filled) < 3 else None
    )
    return int(match[1] or match[2]) if match else None
