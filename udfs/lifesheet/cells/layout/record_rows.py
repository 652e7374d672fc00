"""Which of the rows under a head are records, with an account of the rest."""

import re
from collections.abc import Collection, Sequence
from typing import Any, Literal

import numpy as np

from lifesheet import notices
from lifesheet.cells.layout.body import find_body, names_total
from lifesheet.cells.layout.head import Head
from lifesheet.cells.layout.headings import Label
from lifesheet.cells.layout.rows import is_figure, is_source
from lifesheet.cells.values.cell import Rows, is_blank, label_key, shown
from lifesheet.cells.values.numbers import read_numbers
from lifesheet.errors import InputError

RowKind = Literal["groups", "lives", "names"]
"""Only `groups` add up. Among `lives` a total lacks a cell, and "Total disability" is one of the `names`."""

_TOTAL = re.compile(r"(?:grand|sub)?totals?|totais|totalgeral|sum|soma")


def record_rows(
    rows: Rows, head: Head, argument: str, kind: RowKind, apart: Collection[str] = ()
) -> tuple[Sequence[int], tuple[Label, ...]]:
    """The positions of the records, and the notes beneath and among them."""
    body = find_body(rows, head, every_column=kind == "groups")
    places, remarks = body.records, body.footnotes
    unbroken = len(places) and places[-1] - places[0] == len(places) - 1
    records: Sequence[int] = range(places[0], places[-1] + 1) if unbroken else places.tolist()
    grouping = {at for name, at in head.positions.items() if name in apart}

    def is_group(label: Label) -> bool:
        """A total in a column that groups, whose row is like the records in every other."""
        cells = zip(rows[label.row], rows[records[0]] if records else (), strict=False)
        odd = (
            at
            for at, (cell, usual) in enumerate(cells)
            if names_total(cell) or is_blank(cell) > is_blank(usual)
        )
        return label.column in grouping and all(
            at in grouping and not is_blank(rows[label.row][at]) for at in odd
        )

    totals = [it for it in body.totals if _is_total(it, rows, records, head, kind) and not is_group(it)]
    restored = {label.row for label in body.totals} - {label.row for label in totals}
    for label in body.remarks:
        if is_source(label.cell):
            remarks += (label,)
        elif kind == "names":
            restored.add(label.row)
        else:
            raise InputError(
                f"{argument} row {label.row + 1}: {shown(label.cell)} is a heading among the records, and "
                "may set those under it apart. Put it in a column of its own, or remove the row."
            )
    records = sorted({*records, *restored}) if restored else records
    left_out = [label.row for label in totals]
    if kind == "groups":
        for label in (label for label in body.unproven if not is_group(label)):
            _refuse_doubtful_total(label, rows, records, head, argument)
        if _ends_with_bare_total(rows, records, head):
            records, left_out = records[:-1], [*left_out, records[-1]]
    if left_out:
        listed = ", ".join(str(row + 1) for row in left_out[:5]) + ", ..." * (len(left_out) > 5)
        notices.note(f"Totals are left out of {argument}: row {listed}.")
    if body.repeated_headers:
        notices.note(
            f"{argument} repeats its header in row {body.repeated_headers[0] + 1}. All rows are read."
        )
    return records, remarks


def _is_total(label: Label, rows: Rows, records: Sequence[int], head: Head, kind: RowKind) -> bool:
    if kind == "groups" or not records:
        return True
    if kind == "names":
        return bool(_TOTAL.fullmatch(label_key(label.cell))) and label.row > records[-1]
    row, used = rows[label.row], head.positions.values()
    if label.column in used and is_figure(rows[records[0]][label.column]):
        return True
    # A patient's group may be ALL, and a blank in such a record is a fault to report.
    lacking = sum(is_blank(row[at]) and not any(is_blank(rows[n][at]) for n in records[:50]) for at in used)
    return lacking > ("tota" not in label_key(label.cell))


def _figures(rows: Rows, numbers: Sequence[int], head: Head) -> list[np.ndarray[Any, Any]]:
    columns = (read_numbers([rows[n][at] for n in numbers]).values for at in sorted(head.positions.values()))
    return [column for column in columns if not np.isnan(column[-1])]


def _refuse_doubtful_total(
    label: Label, rows: Rows, records: Sequence[int], head: Head, argument: str
) -> None:
    """Called a total and larger than any other row, it may be a rounded total, or that of more rows."""
    if (
        not _TOTAL.fullmatch(label_key(label.cell))
        or rows[records[0]][label.column] == label.cell == (rows[records[-1]][label.column])
    ):
        return
    others = [row for row in records if rows[row][label.column] != label.cell]
    figures = _figures(rows, [*others, label.row], head) if len(others) > 1 else []
    if figures and figures[-1][-1] > np.nan_to_num(figures[-1][:-1]).max():
        raise InputError(
            f"{argument} row {label.row + 1} is called {shown(label.cell)}, but is not the sum of the "
            "others. Remove the row; or, if it is a group, rename it."
        )


def _ends_with_bare_total(rows: Rows, records: Sequence[int], head: Head) -> bool:
    """A last row that has no label where the others have one, and holds their sums."""
    if len(records) < 3:
        return False
    *above, last = records
    blanks = (at for at, cell in enumerate(rows[last]) if is_blank(cell))
    if not any(all(not is_blank(rows[row][at]) for row in above) for at in blanks):
        return False
    figures = _figures(rows, records, head)
    return len(figures) > 1 and all(np.isclose(np.nansum(c[:-1]), c[-1], rtol=1e-4) for c in figures)
