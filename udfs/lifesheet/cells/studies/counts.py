"""Ranges of deaths and exposure: their headers, and what else in them may change the rates."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from lifesheet import notices
from lifesheet.arrays import FloatArray, IntArray
from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.layout.measures import Measure
from lifesheet.cells.layout.records import Columns, Records
from lifesheet.cells.studies.ages import SINGLE_AGE
from lifesheet.cells.values.cell import is_blank, label_key, shown
from lifesheet.cells.values.columns import read_numbers
from lifesheet.cells.values.distinct import Distinct
from lifesheet.cells.values.spelling import words_in
from lifesheet.cells.values.words import SEXES
from lifesheet.errors import InputError

COUNT_COLUMNS: Mapping[str, Sequence[str]] = {
    "age": (SINGLE_AGE, "age last birthday", "attained age", "x", "idade"),
    "year": ("calendar year", "ano"),
    "deaths": ("actual deaths", "number of deaths", "óbitos", "mortes"),
    "exposure": (
        "exposures",
        "central exposure",
        "exposure to risk",
        "exposed to risk",
        "central exposed to risk",
        "person years",
        "person months",
        "person days",
        "exposição",
    ),
}
COUNT_MEASURES: Mapping[str, Measure] = {"deaths": "count", "exposure": "exposure", "age": "time"}
_COUNTS = ("deaths", "expected", "exposure", "amount_deaths", "amount_expected")
_SEX_WORDS = {"m", *SEXES}
_INITIAL = re.compile(r"^(?!.*central).*(?:initial (?:expos|etr)|exposicao inicial)")
_NOT_LAST_BIRTHDAY = re.compile(
    r"\bages? (?:nearest|next)|(?:nearest|next) (?:birthday|age)|idade ac?tuarial"
)
_NO_SEX = re.compile(r"[uxo]?$|un(?:k|s)|other|no[nt]|outro|desconhec")
_MOST_LEVELS = 500


def count_records(
    value: object,
    argument: str,
    columns: Columns,
    measures: Mapping[str, Measure],
    apart: Collection[str] = (),
) -> Records:
    """`apart` names the columns whose groups are never added together, so that one may hold the others."""
    records = Records(value, argument, columns, measures, apart=apart)
    counts = [name for name in _COUNTS if records.has(name)]
    for name in counts:
        _warn_of_second_column(records, name, argument)
    if records.has("deaths") and set(header := records.heading("deaths").text) & set("£€$"):
        notices.warn(f"{argument}: {shown(header)} is read as counts. Amounts would give false limits.")
    labels = [name for name, kind in measures.items() if kind == "label" and name not in apart]
    if len(counts) > 1:
        for heading in (*records.unknown(), *map(records.heading, filter(records.has, labels))):
            _refuse_unlabelled_sums(records, heading, counts)
            _leave_out_sum_of_groups(records, heading, counts)
    return records


def _warn_of_second_column(records: Records, name: str, argument: str) -> None:
    """Such as "deaths F", or "deaths.1", which is what pandas makes of a repeated header."""
    own = records.heading(name).text
    for heading in records.unknown():
        words = (word for word in words_in(heading.text) if not (word.isdigit() or word in _SEX_WORDS))
        if "".join(words) == label_key(own):
            notices.warn(f"{argument}: only {shown(own)} is read as {name}, and not {shown(heading.text)}.")


def _levels(records: Records, heading: Heading) -> Distinct | None:
    cells = records.cells_under(heading)
    is_text = cells and isinstance(cells[0], str)
    return levels if is_text and len((levels := Distinct.of(cells)).cells) <= _MOST_LEVELS else None


def _are_both_sexes(cells: Sequence[object]) -> bool:
    keys = set(map(label_key, cells))
    return len(keys) == 2 and keys <= _SEX_WORDS and len({SEXES.get(key) for key in keys}) == 2


def _sums(records: Records, counts: Sequence[str], groups: IntArray) -> FloatArray:
    """A row for each count, and a column for each group."""
    figures = (read_numbers(records.cells_under(records.heading(name))).values for name in counts)
    return np.array([np.bincount(groups, np.nan_to_num(column)) for column in figures])


def _refuse_unlabelled_sums(records: Records, heading: Heading, counts: Sequence[str]) -> None:
    """A database's subtotals have a blank where a sheet's would say "Total"."""
    blank = np.array(list(map(is_blank, records.cells_under(heading))), dtype=np.int64)
    if 0 < 3 * blank.sum() <= len(blank):
        parts, wholes = _sums(records, counts, blank).T
        if parts.all() and np.allclose(parts, wholes, rtol=1e-4, atol=0):
            raise InputError(
                f"{records.where(int(blank.argmax()))}: the rows with no {shown(heading.text)} add up to the "
                "others, as subtotals do. Remove them; or, if they are a group, fill in its name."
            )


def _leave_out_sum_of_groups(records: Records, heading: Heading, counts: Sequence[str]) -> None:
    """Beside two sexes it is their total, whatever it is called. Other groups may add up by chance."""
    levels = _levels(records, heading)
    if levels is None or len(levels.cells) < 3:
        return
    sums = _sums(records, counts, levels.codes.astype(np.int64))
    gaps = np.abs(sums / np.maximum(sums.sum(axis=1, keepdims=True) - sums, 1e-9) - 1)
    # Published figures are rounded, and both sexes together may have a table of their own.
    allowed = np.array([0.1 if "expected" in name else 0.005 for name in counts])
    for at in np.flatnonzero((gaps <= allowed[:, None]).all(axis=0)).tolist():
        label, others = levels.cells[at], [*levels.cells[:at], *levels.cells[at + 1 :]]
        rows = np.flatnonzero(levels.codes == at).tolist()
        said = f"{records.where(rows[0])}: {shown(label)} is the sum of the other groups"
        if _are_both_sexes(others) and not _NO_SEX.match(label_key(label)):
            notices.note(f"{said}, so its rows are left out.")
            records.leave_out(rows)
            return
        if gaps[:, at].max() < 1e-4:
            notices.warn(f"{said}. If it is their total, remove its rows, or every death counts twice.")


def warn_of_both_sexes(records: Records) -> None:
    for heading in records.unknown():
        if (levels := _levels(records, heading)) and _are_both_sexes(levels.cells):
            notices.warn(
                f"Both sexes in {shown(heading.text)} are added together. For one, give only its rows."
            )


def doubt_of_ages(records: Records) -> str:
    """Empty, unless a title or note says that the ages are not those of the last birthday."""
    said = records.remark(_NOT_LAST_BIRTHDAY)
    return said and f"{said}, but a table's rates are for ages last birthday."


def judge_basis(records: Records, *, central: bool = True) -> None:
    """For rates by age. A table that they are set against may be on the same ages, so those only warn."""
    if central and not records.has("initial exposure") and (said := records.remark(_INITIAL)):
        raise InputError(
            f"{said}, but exposure is taken as central. Give central exposure, which is about the initial "
            "less half the deaths, and leave that row out of the range."
        )
    if doubt := doubt_of_ages(records):
        notices.warn(doubt)
