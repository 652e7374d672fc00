"""LIFESHEET_WHY. Each formula is repeated once, however many of its cells are asked about."""

from __future__ import annotations

from typing import Any

from .cells import as_result
from .formulas import documents_of, extent, formula_facts, holder, referred
from .ranges import used_part
from .worker_pipe import LINE, Fault

_DEEPEST = 8


def reasons(context: Any, given: Any) -> Any:
    if not hasattr(given, "getCellRange"):
        return "Give LIFESHEET_WHY a reference to the cell that shows the error."
    try:
        return as_result(_texts(context, used_part(given.getCellRange()), 0))
    except Fault as fault:
        return str(fault)


def _texts(context: Any, block: Any, depth: int) -> list[list[str]]:
    values, formulas = block.getDataArray(), block.getFormulaArray()
    texts = [[""] * len(row) for row in values]
    top, left, *_ = extent(block)
    waiting = {
        (down, across)
        for down, row in enumerate(formulas)
        for across, formula in enumerate(row)
        if formula.startswith(("=", "{="))
    }
    for down, across in sorted(waiting):
        if (down, across) not in waiting:
            continue
        cell = block.getCellByPosition(across, down)
        first_row, first_column, last_row, last_column = extent(holder(cell))
        targets = [
            (row, column)
            for row in range(down, min(last_row - top + 1, len(values)))
            for column in range(across, min(last_column - left + 1, len(values[0])))
        ]
        waiting.difference_update(targets)
        places = [
            [
                top + row - first_row,
                left + column - first_column,
                block.getCellByPosition(column, row).String if values[row][column] is None else "",
            ]
            for row, column in targets
        ]
        has_error = any(shown for *_, shown in places)
        names = (
            [n for d in documents_of(context, cell) for n in d.NamedRanges.ElementNames] if has_error else []
        )
        answers = LINE.ask("why", formula_facts(context, cell), places, names)
        for position, (row, column) in enumerate(targets):
            text, leads, lead_row = answers[position]
            texts[row][column] = _cause(context, cell, leads, lead_row, depth) or text
    return texts


def _cause(context: Any, cell: Any, leads: list[str], row: int, depth: int) -> str:
    """The reason for the first error in the cells that a formula was given, if Lifesheet made that too."""
    for lead in leads if depth < _DEEPEST else ():
        if (block := referred(context, cell, lead)) is None:
            continue
        rows = block.getDataArray()
        for down in [row] if len(rows) > row >= 0 and None in rows[row] else range(len(rows)):
            if None in rows[down]:
                source = block.getCellByPosition(rows[down].index(None), down)
                if not LINE.ask("repairs", [source.Formula.strip("{}")])[0]:
                    return ""
                return f"{source.AbsoluteName.replace('$', '')}: {_texts(context, source, depth + 1)[0][0]}"
    return ""
