"""Experience studies in cells: member records and totals read in, totals and ratios as they spill."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.arrays import BoolArray, DateArray, FloatArray
from lifesheet.cells.layout.measures import Measure
from lifesheet.cells.layout.records import Records
from lifesheet.cells.studies.ages import single_ages
from lifesheet.cells.studies.counts import COUNT_COLUMNS, COUNT_MEASURES, count_records, judge_basis
from lifesheet.cells.studies.other_columns import judge_member_columns
from lifesheet.cells.values.ages import open_age
from lifesheet.cells.values.cell import Rows, as_rows, is_blank, shown
from lifesheet.cells.values.columns import read_numbers, read_texts
from lifesheet.errors import InputError, require_choice, require_each
from lifesheet.experience import ActualToExpected, Experience, Members, RatioInterval, RelativeRisk
from lifesheet.experience.expected import EXPOSURE_TYPES, expected_deaths
from lifesheet.experience.exposure import TIME_SCALES
from lifesheet.experience.grouping import Grouping, read_groupings
from lifesheet.experience.ratios import WEIGHTED_COLUMNS
from lifesheet.tables import MortalityTable

_MEMBER_COLUMNS: Mapping[str, Sequence[str]] = {
    "birth date": ("date of birth", "dob", "born", "data de nascimento"),
    "entry date": ("date of entry", "entry", "start date", "commencement date", "data de entrada"),
    "exit date": (
        "date of exit",
        "exit",
        "end date",
        "leaving date",
        "date of leaving",
        "termination date",
        "lapse date",
        "withdrawal date",
        "data de saida",
    ),
    "death date": ("date of death", "dod", "data de obito"),
    "dead": ("died", "death"),
    "duration from": (),
    "sex": ("gender", "sexo"),
    "amount": ("pension", "annual pension", "sum assured"),
}
DATA_COLUMNS: Mapping[str, Sequence[str]] = {
    **COUNT_COLUMNS,
    "deaths": (*COUNT_COLUMNS["deaths"], "actual"),
    "initial exposure": (),
    "expected": ("expected deaths", "esperados", "óbitos esperados"),
}
DATA_MEASURES: Mapping[str, Measure] = {
    **COUNT_MEASURES,
    "duration": "time",
    "expected": "count",
    "initial exposure": "exposure",
}
_NO_LIMITS = {
    "unbounded": "the confidence set is unbounded: the denominator is too uncertain to exclude any ratio.",
    "undefined": (
        'there are too few deaths or observations here for these limits. Use wider groups, or method "exact".'
    ),
    "one_sided": "the reference has no deaths here, so there is no ratio or upper limit. Use wider groups.",
}


def read_grouping(value: Any, name: str) -> str:
    """Column names, typed in one cell or selected as headers, in the lower case of a result's header."""
    column = read_texts([cell for row in as_rows(value) for cell in row])
    for fault in column.faults.values():
        raise InputError(f"{name} {fault}. Correct it.")
    by = ",".join(column.values).lower()
    read_groupings(by, name)
    return "" if by == "total" else by


def member_records(members: Rows, by: str) -> Records:
    labels = _label_names(by)
    measures: dict[str, Measure] = {name: "label" for name in labels if name not in _MEMBER_COLUMNS}
    columns = dict.fromkeys(labels, ()) | dict(_MEMBER_COLUMNS)
    return Records(members, "members", columns, measures | {"amount": "amount"}, "lives")


def _label_names(by: str) -> list[str]:
    return [grouping.name for grouping in read_groupings(by) if grouping.name not in TIME_SCALES]


def read_members(records: Records, by: str, *, needs_sex: bool) -> Members:
    """An error about a row has its position in `rows`, for `records.located`."""
    names = _label_names(by)
    for name in names:
        if not records.has(name):
            raise InputError(
                f'by names "{name}", which is not a column of members. '
                "Use age, year, duration or a header, parted by commas."
            )
    born, entered = records.dates("birth date"), records.dates("entry date")
    left, dead = _exits(records)
    judge_member_columns(records, entered, left)
    labels = {name: read_labels(records, name) for name in names}
    for name in labels.keys() & {"sex", *_MEMBER_COLUMNS["sex"]}:
        labels[name] = np.where(records.females(name), "F", "M")
    return Members(
        born,
        entered,
        left,
        dead,
        female=records.females("sex") if needs_sex else None,
        amount=records.numbers("amount") if records.has("amount") else None,
        duration_from=records.dates("duration from", blanks=True) if records.has("duration from") else None,
        labels=labels,
    )


def _exits(records: Records) -> tuple[DateArray, BoolArray]:
    """The last day observed, and whether the life died on it. A death after leaving is not observed."""
    if not (records.has("death date") or records.has("dead")):
        raise InputError(
            'members has no "death date" column. Add it, or "exit date" with "dead" (yes or no).'
        )
    never = np.full(len(records), np.datetime64("NaT", "D"))
    left, died = (
        records.dates(name, blanks=True) if records.has(name) else never
        for name in ("exit date", "death date")
    )
    if records.has("dead"):
        dead = records.flags("dead", blanks=True)
        if not records.has("death date"):
            return left, dead
        stated = np.array([not is_blank(cell) for cell in records.cells("dead")], dtype=np.bool_)
        require_each(
            ~stated | (dead != np.isnat(died)) | (~dead & (died > left)),
            lambda row: (
                "the life is dead, but has no death date. Fill it in."
                if dead[row]
                else f"the life is not dead, but has the death date {died[row]}. Correct one of them."
            ),
        )
    last = np.fmin(left, died)
    return last, died == last


def read_labels(records: Records, name: str) -> NDArray[Any]:
    """Numbers if every cell is one; else text, where spellings that differ only in case are one group."""
    cells = records.cells(name)
    if not any(isinstance(cell, str) for cell in cells) and not read_numbers(cells).faults:
        return records.numbers(name)
    texts = records.texts(name).tolist()
    spellings: dict[str, str] = {}
    chosen = {text: spellings.setdefault(text.casefold(), text) for text in dict.fromkeys(texts)}
    return np.array([chosen[text] for text in texts], dtype=object)


def read_groups(records: Records, groupings: Sequence[Grouping]) -> dict[str, NDArray[Any]]:
    """The labels of summed data, as numbers where they are to be put in bands."""
    chosen = {each.name: each for each in sorted(groupings, key=lambda each: not each.limits)}
    return {
        name: _banded(records, each) if each.limits else read_labels(records, name)
        for name, each in chosen.items()
    }


def _banded(records: Records, grouping: Grouping) -> FloatArray:
    """An open group such as 90+ has a place only within an open last band."""
    name, limits = grouping.name, grouping.limits
    cells = records.cells(name)
    opened = {cell: first for cell in dict.fromkeys(cells) if (first := open_age(cell)) is not None}
    for cell, first in opened.items():
        if len(limits) == 1 or first < limits[-1]:
            raise InputError(
                f"{records.where(cells.index(cell))}: {name} {shown(cell)} may lie in several bands. Give "
                f'lower limits that end by {first}, as in "{name}:{first * 2 // 3} {first}".'
            )
    cells = [opened.get(cell, cell) for cell in cells] if opened else cells
    for row, fault in read_numbers(cells).faults.items():
        raise InputError(f"{records.where(row)}: {name} {fault}. Correct it, or group without bands.")
    return records.numbers(name, cells=cells)


def exposure_column(records: Records, exposure_type: str) -> str:
    """A result of EXPOSURE has both kinds; other data have one, headed "exposure"."""
    initial = require_choice("exposure_type", exposure_type, EXPOSURE_TYPES) == "initial"
    return "initial exposure" if initial and records.has("initial exposure") else "exposure"


def with_labels(names: Sequence[str], *, by_age: bool) -> dict[str, Measure]:
    """The measures of totals and of the columns that group them. `by_age` is for a table's rates."""
    labels: dict[str, Measure] = dict.fromkeys(names, "label")
    times = ("duration",) if by_age else ("age", "duration")
    return labels | {name: measure for name, measure in DATA_MEASURES.items() if name not in times}


def experience_records(
    experience: Rows,
    weight: str,
    groupings: Sequence[str],
    table: MortalityTable | None = None,
    exposure_type: str = "central",
    pooled: Sequence[str] = (),
) -> tuple[Records, Experience]:
    """The totals that `weight` needs, with the labels named. A `table` gives the expected deaths afresh.

    The groups of the `pooled` groupings are taken together, so a total cannot be one of them.
    """
    totals = WEIGHTED_COLUMNS[require_choice("weight", weight, tuple(WEIGHTED_COLUMNS))]
    groups = [grouping for by in groupings for grouping in read_groupings(by)]
    names = [grouping.name for grouping in groups]
    needed = (*totals, *names, *(DATA_COLUMNS if table is not None else ()))
    measures = with_labels(names, by_age=table is not None)
    headers = {name: DATA_COLUMNS.get(name, ()) for name in needed}
    apart = set(names) - {each.name for by in pooled for each in read_groupings(by)}
    apart -= {each.name for each in groups if each.limits} | (set() if table is None else {"age", "year"})
    records = count_records(experience, "experience", headers, measures, apart)
    if table is not None and "expected" not in totals:
        raise InputError("mortality cannot be used by amounts. Give the table to EXPOSURE instead.")
    if table is None and not records.has(totals[1]):
        raise InputError(
            f'experience has no "{totals[1]}" column. Include the header row. EXPOSURE gives expected deaths '
            'when it has a mortality table, and amounts when members has an "amount" column.'
        )
    try:
        if table is None:
            columns = {name: records.numbers(name) for name in totals}
        else:
            columns = {
                "deaths": records.numbers("deaths"),
                "expected": expected_on(records, table, exposure_type),
            }
        return records, Experience(columns, read_groups(records, groups))
    except InputError as error:
        raise records.located(error) from None


def expected_on(records: Records, table: MortalityTable, exposure_type: str = "central") -> FloatArray:
    column = exposure_column(records, exposure_type)
    judge_basis(records, central=require_choice("exposure_type", exposure_type, EXPOSURE_TYPES) == "central")
    return expected_deaths(
        table,
        single_ages(records),
        records.numbers(column),
        year=records.numbers("year") if table.is_generational else None,
        exposure_type=exposure_type,
    )


def column_rows(columns: Sequence[tuple[str, Any]]) -> Rows:
    cells = [np.asarray(values).tolist() for _, values in columns]
    return [[name for name, _ in columns], *map(list, zip(*cells, strict=True))]


def experience_rows(experience: Experience) -> Rows:
    return column_rows([*experience.labels.items(), *experience.totals.items()])


def ratio_rows(result: ActualToExpected) -> Rows:
    columns = [*result.experience.labels.items(), *result.experience.totals.items()]
    rows = column_rows(
        [*columns, *((name, getattr(result, name)) for name in ("ratio", "se", "lower", "upper"))]
    )
    for row, ratio in zip(rows[1:], result.ratio, strict=True):
        why = (
            "no deaths are expected here." if np.isnan(ratio) else 'there are no deaths. Use method "exact".'
        )
        row[-4:] = [value if np.isfinite(value) else InputError(why) for value in row[-4:]]
    return rows


def interval_rows(interval: RatioInterval | RelativeRisk) -> Rows:
    """Ratio, lower, upper and kind. A value that does not exist is an error that says why."""
    rows = []
    for *values, kind in zip(interval.ratio, interval.lower, interval.upper, interval.kind, strict=True):
        why = _NO_LIMITS.get(kind, "the denominator is 0, or the confidence set has no limit on this side.")
        rows.append([*(value if np.isfinite(value) else InputError(why) for value in values), kind])
    return rows


def relative_risk_rows(result: RelativeRisk) -> Rows:
    names = list(result.group.totals)[:2]
    totals = column_rows(
        [
            *result.group.labels.items(),
            *((f"group_{name}", result.group[name]) for name in names),
            *((f"reference_{name}", result.reference[name]) for name in names),
        ]
    )
    limits = [["ratio", "lower", "upper", "kind"], *interval_rows(result)]
    return [left + right for left, right in zip(totals, limits, strict=True)]
