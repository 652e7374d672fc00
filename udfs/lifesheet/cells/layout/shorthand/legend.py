"""Terms headed by codes such as "SVENY05", which a legend above them explains as "SVENYXX"."""

import re
from dataclasses import replace

from lifesheet.cells.layout.axes import TERMS, Point
from lifesheet.cells.layout.headings import AnyRows
from lifesheet.cells.layout.rows import is_words
from lifesheet.cells.layout.shorthand.spelt_range import HEAD_ROWS, SpeltRange
from lifesheet.cells.values.cell import Rows, is_blank, label_key, plain_text, shown
from lifesheet.notices import Notice

_PATTERN = re.compile(r"([A-Z][A-Z0-9_]*?)X{2,3}")
_CODE = re.compile(r"[A-Z]{3,}[0-9]{1,3}")
_MOST_NAMED = 8


def with_coded_terms(spelt: SpeltRange) -> SpeltRange:
    """Each code as a term of the curve that its line of the legend describes. Other columns are left out."""
    legend = _legend(spelt.rows[:HEAD_ROWS])
    if not legend:
        return spelt
    coded = re.compile(rf"({'|'.join(legend)})([0-9]{{2,3}})")
    lines_of_codes = (
        (number, {at: match for at, cell in enumerate(row) if (match := coded.fullmatch(plain_text(cell)))})
        for number, row in enumerate(spelt.rows[:HEAD_ROWS])
    )
    top, found = next((line for line in lines_of_codes if len(line[1]) > 1), (0, {}))
    if not found:
        return spelt
    header = spelt.rows[top]
    first = next(at for at, cell in enumerate(header) if not is_blank(cell))
    others = {at for at in range(first + 1, len(header)) if at not in found and not is_blank(header[at])}
    # What the legend says of one curve must not be taken for a title of all.
    lines = {line for line, _ in legend.values()}
    rows: Rows = [
        [""] * len(row) if number in lines else list(row) for number, row in enumerate(spelt.rows[: top + 1])
    ]
    for at, match in found.items():
        rows[top][at] = Point(match[0], int(match[2]), legend[match[1]][1])
    rows += map(list, spelt.rows[top + 1 :])
    for row in rows[top:]:
        for at in others:
            row[at] = ""
    remarks = ["the number that ends each column's code was read as its term."]
    if others:
        named = ", ".join(shown(header[at]) for at in sorted(others)[:_MOST_NAMED])
        remarks.append(f"the columns that are not terms were not used: {named}.")
    return replace(spelt, rows=rows, remarks=(*spelt.remarks, *map(Notice, remarks)))


def unexplained_code(rows: AnyRows) -> str:
    """One of the codes that head a history with no terms, in which a column of rates could pass for them."""
    for row in rows[:HEAD_ROWS]:
        codes = [cell for cell in row if type(cell) is str and _CODE.fullmatch(cell.strip())]
        if len(codes) > 2 and any(label_key(cell).endswith("date") for cell in row):
            has_terms = any(TERMS.value(cell) is not None or TERMS.is_name(plain_text(cell)) for cell in row)
            return "" if has_terms else codes[len(codes) // 2]
    return ""


def _legend(rows: AnyRows) -> dict[str, tuple[int, str]]:
    """For each code, its row and all that the row says."""
    legend = {}
    for number, row in enumerate(rows):
        matches = [match for cell in row if type(cell) is str and (match := _PATTERN.fullmatch(cell.strip()))]
        if len(matches) == 1 and len(said := [plain_text(cell) for cell in row if is_words(cell)]) > 1:
            code = matches[0][1]
            legend[code] = number, ", ".join(code if text == matches[0][0] else text for text in said)
    return legend
