"""A database may pack a row's labels into one cell: "PROBDEATH,F,Y65,PT" under "indic_de,sex,age,geo"."""

from lifesheet.cells.layout.axes import Axis
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.layout.shorthand.spelt_range import HEAD_ROWS, SpeltRange
from lifesheet.cells.values.cell import is_blank

_FEWEST_CODES = 3


def with_codes_parted(rows: AnyRows, axis: Axis) -> SpeltRange:
    """Each code in a column of its own."""
    for top, header in enumerate(rows[: min(HEAD_ROWS, len(rows) - 1)]):
        at = next((at for at, cell in enumerate(header) if not is_blank(cell)), 0)
        names = _codes(header[at])
        is_packed = len(names) >= _FEWEST_CODES and len(_codes(rows[top + 1][at])) == len(names)
        has_more = not all(map(is_blank, header[at + 1 :]))
        if is_packed and has_more and any(axis.is_name(name.partition("\\")[0]) for name in names):
            parted = []
            for number, row in enumerate(rows):
                codes = _codes(row[at])
                if number < top or len(codes) != len(names):
                    codes = [row[at], *[""] * (len(names) - 1)]
                parted.append([*row[:at], *codes, *row[at + 1 :]])
            return SpeltRange(parted, parted=range(at, at + len(names)))
    return SpeltRange(rows)


def _codes(cell: object) -> list[str]:
    return [code.strip() for code in cell.split(",")] if isinstance(cell, str) else []
