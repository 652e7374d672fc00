"""The rows under a head, sorted into records, totals, repeated headers and remarks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.cells.layout.head import Head
from lifesheet.cells.layout.headings import AnyRows, Label, labels_in
from lifesheet.cells.layout.rows import is_remark, is_total_label
from lifesheet.cells.values.cell import is_blank, label_key
from lifesheet.cells.values.numbers import looks_numeric, read_numbers

_EVERYONE = re.compile(
    r"all(?:ages|lives|sexes|years|groups|members|persons)?|both(?:sexes)?|overall|combined|hm"
    r"|tod[ao]s(?:asidades|lasedades)?|ambos(?:ossexos|sexos)?|ensemble|tous(?:ages)?|alle|zusammen"
)
_TOTAL_ALONE = re.compile(r".*total|totals|totais|totalgeral|sum|soma|suma|somme|summe|(?:ins)?gesamt")


@dataclass(frozen=True)
class Body:
    """Rows count from 0 in the range. A total is given by its label.

    `unproven` rows are called a total but hold no sum. A group may have such a name, so they are also
    among the `records`. `remarks` lie between records, as the heading of a section does.
    """

    records: IntArray
    totals: tuple[Label, ...] = ()
    unproven: tuple[Label, ...] = ()
    remarks: tuple[Label, ...] = ()
    footnotes: tuple[Label, ...] = ()
    repeated_headers: tuple[int, ...] = ()


def find_body(rows: AnyRows, head: Head, *, every_column: bool = False) -> Body:
    """Sort the rows of a rectangular range. Only those with a blank or a telling word are looked at.

    A total's label is sought up to the columns used, or in `every_column`.
    """
    below = rows[head.start :]
    if not below or not head.headings:
        return Body(np.zeros(0, dtype=np.int64))
    used = sorted(head.positions.values())
    suspects, labelled = _suspects(
        below, head, used, len(head.headings) if every_column else min(used, default=0)
    )
    is_record = np.ones(len(below), dtype=np.bool_)
    header = [label_key(rows[head.row][at]) for at in used]
    remarks, repeats = [], []
    for number in sorted(suspects):
        row = below[number]
        if all(map(is_blank, row)):
            pass
        elif len(used) > 1 and is_remark(row):
            remarks.append(head.start + number)
        elif len(used) > 1 and [label_key(row[at]) for at in used] == header:
            repeats.append(head.start + number)
        else:
            continue
        is_record[number] = False
    labels = {number: at for number, at in sorted(labelled.items()) if is_record[number]}
    proven = _proven_totals(below, labels, is_record, used) if labels and len(used) > 1 else set()
    is_record[list(proven)] = False
    records = np.flatnonzero(is_record) + head.start
    last = records[-1] if len(records) else -1

    def labels_of(are_proven: bool) -> tuple[Label, ...]:
        chosen = ((number, at) for number, at in labels.items() if (number in proven) == are_proven)
        return tuple(Label(below[number][at], head.start + number, at) for number, at in chosen)

    return Body(
        records,
        labels_of(True),
        labels_of(False),
        labels_in(rows, (number for number in remarks if number < last)),
        labels_in(rows, (number for number in remarks if number > last)),
        tuple(repeats),
    )


def names_total(cell: object) -> bool:
    return isinstance(cell, str) and (is_total_label(cell) or bool(_EVERYONE.fullmatch(label_key(cell))))


def _suspects(
    below: AnyRows, head: Head, used: Sequence[int], searched: int
) -> tuple[set[int], dict[int, int]]:
    """The rows that may not be records, and the column of the label of those that may be totals."""
    labelled: dict[int, int] = {}
    odd: list[set[int]] = []
    for at in sorted({0, *used, *range(searched)}, reverse=True):
        kinds = set() if _all_numbers(below, at) else set(map(type, map(itemgetter(at), below)))
        if str not in kinds and type(None) not in kinds:
            odd += [set()] * (at in used)
            continue
        cells = list(map(itemgetter(at), below))
        texts = {cell for cell in cells if type(cell) is str} if kinds != {str} else set(cells)
        # A total's label ends in a letter or a colon, or starts as "total" does: most IDs are passed at once.
        telling = {text for text in texts if not text[-1:].isdigit() or text[:1] in "tTsS"}
        if totals := set(filter(names_total, telling)):
            labelled |= {n: at for n, cell in enumerate(cells) if type(cell) is str and cell in totals}
        if at in used:
            headers = {label.cell for label in head.headings[at].labels}
            marks = {text for text in telling if not text.strip()} | (texts & headers)
            rows = (
                n for n, cell in enumerate(cells) if cell is None or (type(cell) is str and cell in marks)
            )
            odd.append(set(rows) if marks or type(None) in kinds else set())
    # Whatever is no record is blank, or repeats the header, in all the columns used but one.
    fewest = sorted(odd, key=len)[:2]
    return set().union(*fewest) if odd else set(range(len(below))), labelled


def _all_numbers(below: AnyRows, at: int) -> bool:
    """Adding a column up is the quickest way to learn that it holds nothing else."""
    try:
        sum(map(itemgetter(at), below), 0.0)
    except (TypeError, OverflowError):
        return False
    return True


def _proven_totals(below: AnyRows, labels: dict[int, int], is_record: BoolArray, used: list[int]) -> set[int]:
    """A group may be called "Total" too, so the row must also lack a cell or hold a sum."""
    plain = is_record.copy()
    plain[list(labels)] = False
    if not plain.any():
        return set()
    columns = {at: read_numbers(list(map(itemgetter(at), below))) for at in used}
    full = [at for at, column in columns.items() if not column.blank[plain].any()]
    first = below[int(plain.argmax())]
    sums = np.nan_to_num(np.column_stack([column.values for column in columns.values()]))
    running = np.vstack([np.zeros(len(used)), np.cumsum(sums * plain[:, None], axis=0)])
    levels: dict[tuple[int, str], list[int]] = {}
    proven = set()
    edges = [0, *labels, len(below)]
    for before, (number, at), after in zip(edges, labels.items(), edges[2:], strict=False):
        key = label_key(below[number][at])
        if any(is_blank(below[number][column]) for column in full) or (at in used and _is_counted(first[at])):
            proven.add(number)
        elif _TOTAL_ALONE.fullmatch(key) or _EVERYONE.fullmatch(key):
            levels.setdefault((at, key), []).append(number)
            parts = (running[number] - running[before], running[after] - running[number], running[-1])
            if len(labels) < 1000 and any(_adds_up(sums[number], part) for part in parts):
                proven.add(number)
    # The total of the sexes at each age is no sum of its neighbours, but all such rows add up to the whole.
    for numbers in levels.values():
        single = [number for number in numbers if sum(map(names_total, below[number])) == 1]
        if any(_adds_up(sums[part].sum(axis=0), running[-1]) for part in (numbers, single)):
            proven.update(numbers)
    return proven


def _is_counted(cell: Any) -> bool:
    return looks_numeric(cell) or str(cell).strip()[:1].isdigit()


def _adds_up(stated: FloatArray, added: FloatArray) -> bool:
    """In the last column that has figures, or in most: an age or a year may agree by chance."""
    agrees = np.isclose(stated, added, rtol=1e-4, atol=0)[stated != 0]
    return bool(len(agrees) and (agrees[-1] or 2 * agrees.sum() >= len(agrees)))
