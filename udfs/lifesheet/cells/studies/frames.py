"""Short ranges that need no header, such as a curve or parameters, with the text around their figures."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from lifesheet.cells.layout.measures import scaling_units, unit_names
from lifesheet.cells.layout.rows import is_figure, is_remark, is_units_row, is_words
from lifesheet.cells.values.cell import Rows, as_rows, is_blank, plain_text, shown, trimmed
from lifesheet.errors import InputError


@dataclass(frozen=True)
class Frame:
    """`rows` start with any header, joined with its row of units. `remarks` are the titles and footnotes."""

    rows: Rows
    remarks: tuple[str, ...]

    @classmethod
    def of(cls, value: object) -> Self:
        rows, remarks = trimmed(as_rows(value)), []
        while len(rows) > 1 and is_remark(rows[0]):
            below = trimmed(rows[1:])
            # Over one column of figures, a phrase is its header.
            if len(rows[0]) == 1 and (not is_words(below[0][0]) or is_units_row(below[0])):
                rows = [rows[0], *below]
                break
            remarks.append("".join(map(plain_text, rows[0])))
            rows = below
        while len(rows) > 1 and is_remark(rows[-1]):
            remarks.append("".join(map(plain_text, rows[-1])))
            rows = trimmed(rows[:-1])
        if len(rows) > 2 and not any(map(is_figure, rows[0])) and is_units_row(rows[1]):
            pairs = zip(*rows[:2], strict=True)
            rows = [
                [top if is_blank(unit) else f"{plain_text(top)} {unit}" for top, unit in pairs],
                *rows[2:],
            ]
        return cls(rows, tuple(remarks))


def plain_rows(value: object, name: str) -> Rows:
    """The rows of parameters that have no unit, without titles and footnotes."""
    frame = Frame.of(value)
    refuse_units([*frame.remarks, *(cell for cell in frame.rows[0] if is_words(cell))], name)
    return frame.rows


def refuse_units(texts: Iterable[object], name: str) -> None:
    for text in texts:
        if units := scaling_units(text):
            raise InputError(
                f"{name} says {shown(text)}, so its figures may be stated as {unit_names(units)}. "
                "Give the plain figures, and leave that text out."
            )
