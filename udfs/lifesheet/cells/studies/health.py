"""Health expectancy in cells: a population read from a range, and the results as they spill."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.cells.layout.measures import Measure
from lifesheet.cells.layout.records import Records
from lifesheet.cells.studies.counts import count_records
from lifesheet.cells.values.ages import age_span
from lifesheet.cells.values.cell import Rows, as_rows, is_blank, label_key, shown
from lifesheet.cells.values.columns import read_numbers, read_texts
from lifesheet.confidence import normal_margin
from lifesheet.errors import InputError, require_each
from lifesheet.health import Decomposition, HealthExpectancy, PersonYears, Prevalence, sullivan
from lifesheet.health.decomposition import UNATTRIBUTED, Effects, age_columns
from lifesheet.notices import warn
from lifesheet.tables import MortalityTable

_COLUMNS: Mapping[str, Sequence[str]] = {
    "age": ("age group", "x", "idade", "grupo etário"),
    "deaths": ("óbitos", "mortes"),
    "population": ("exposure", "população"),
    "mx": ("nmx",),
    "qx": ("nqx",),
    "ax": ("nax",),
    "survivors": ("lx",),
    "person years": ("nlx",),
    "prevalence": ("prevalência",),
    "prevalence se": (),
    "survey n": ("sample size",),
    "survey group": (),
    "institutionalised": ("institutionalized",),
}
_MEASURES: Mapping[str, Measure] = {
    "deaths": "count",
    "population": "exposure",
    "survey n": "count",
    "survey group": "label",
    "mx": "share",
    "qx": "share",
    "prevalence": "share",
    "prevalence se": "share",
    "institutionalised": "share",
}
_OF_HEALTH = re.compile(r"(?:prevalence|proportion|share|percentage) (?:of|in) (?:very )?good\b")


def read_causes(value: Any, name: str) -> tuple[str, ...]:
    """Headers selected as a range, or typed in one cell and parted by commas."""
    cells = [cell for row in as_rows(value) for cell in row if not is_blank(cell)]
    column = read_texts(cells[0].split(",") if len(cells) == 1 and isinstance(cells[0], str) else cells)
    for fault in column.faults.values():
        raise InputError(f"{name} has a cell that {fault}. Correct it.")
    causes = tuple(cause for cause in column.values.tolist() if cause)
    taken = {label_key(header) for known, others in _COLUMNS.items() for header in (known, *others)}
    for cause in causes:
        if label_key(cause) in taken:
            raise InputError(
                f'{name} has "{cause}", which is repeated or is not a cause. Name each cause once.'
            )
        taken.add(label_key(cause))
    return causes


def read_population(
    data: Rows,
    argument: str,
    table: MortalityTable | None,
    year: int | None,
    causes: Sequence[str] = (),
    *,
    open_group_variance: bool = True,
) -> HealthExpectancy:
    # Headers match whatever their case, but a life table's lx and Lx are different columns.
    data = [["nLx" if cell == "Lx" else cell for cell in row] for row in data]
    measures: dict[str, Measure] = dict.fromkeys(causes, "share")
    columns = dict.fromkeys(causes, ()) | dict(_COLUMNS)
    records = count_records(data, argument, columns, measures | dict(_MEASURES))
    if said := records.remark(_OF_HEALTH):
        warn(f"{said}, but prevalence is read as the share who are unhealthy. If it is not, give 1 less it.")
    try:
        age = _first_ages(records)
        years = (
            _person_years(records, argument, age)
            if table is None
            else PersonYears.from_table(table, age, year)
        )
        return sullivan(years, _prevalence(records, causes), open_group_variance=open_group_variance)
    except InputError as error:
        raise records.located(error) from None


def _first_ages(records: Records) -> FloatArray:
    """Numbers, or groups such as "65-69" and "85+", which must leave no gap and end with an open one."""
    cells = records.cells("age")
    spans = [age_span(cell) if isinstance(cell, str) else None for cell in cells]
    ages = read_numbers(
        [span.first or 0 if span else cell for span, cell in zip(spans, cells, strict=True)]
    ).values
    # A lone number is a group's first age, whatever its width.
    ends = [None if not s or s.first == s.last else np.inf if s.last is None else s.last + 1 for s in spans]
    require_each(
        ~np.isnan(ages),
        lambda row: (
            f"age {'is blank' if is_blank(cells[row]) else shown(cells[row]) + ' is not an age'}. "
            'Give the group\'s first age, or text such as "65-69" or "85+".'
        ),
    )
    require_each(
        np.diff(ages, prepend=-np.inf) > 0,
        lambda row: (
            f"age {shown(cells[row])} is out of order. Give one population, such as one sex, "
            "youngest first and without totals."
        ),
    )
    following = [*ages[1:], np.inf][: len(ages)]
    require_each(
        [end in (None, after) for end, after in zip(ends, following, strict=True)],
        lambda row: (
            f"the ages {shown(cells[row])} do not run up to the next group. "
            'Leave no gap or overlap, and end with an open group, such as "85+".'
        ),
    )
    return ages


def _optional(records: Records, name: str) -> FloatArray | None:
    return records.numbers(name) if records.has(name) else None


def _person_years(records: Records, argument: str, age: FloatArray) -> PersonYears:
    deaths = _optional(records, "deaths")
    if records.has("survivors") and records.has("person years"):
        return PersonYears(age, records.numbers("survivors"), records.numbers("person years"), deaths)
    counted = deaths is not None and records.has("population")
    if not (counted or records.has("mx") or records.has("qx")):
        raise InputError(
            f"{argument} has no mortality. Add the columns deaths and population, or mx, or lx and Lx; "
            "or give a mortality table."
        )
    mx, qx, ax = (
        records.numbers(name, blanks=True) if records.has(name) else np.full(len(age), np.nan)
        for name in ("mx", "qx", "ax")
    )
    if deaths is not None and counted:
        population = records.numbers("population")
        require_each(
            population > 0, lambda row: f"population {population[row]:g} is not above 0. Join age groups."
        )
        mx = np.where(np.isnan(mx), deaths / population, mx)
    return PersonYears.from_rates(age, mx, qx=qx, ax=ax, deaths=deaths)


def _prevalence(records: Records, causes: Sequence[str]) -> Prevalence:
    parts = {cause: records.numbers(cause) for cause in causes}
    if parts and not records.has("prevalence"):
        rate = np.minimum(np.sum(list(parts.values()), axis=0), 1)
    else:
        rate = records.numbers("prevalence")
    return Prevalence(
        rate,
        survey_n=_optional(records, "survey n"),
        se=_optional(records, "prevalence se"),
        institutionalised=_optional(records, "institutionalised"),
        survey_group=records.texts("survey group").tolist() if records.has("survey group") else None,
        causes=parts,
    )


def _columns_as_rows(columns: Mapping[str, FloatArray]) -> Rows:
    """NaN here is an error or limit for which no survey size was given, so it does not apply."""
    values = np.column_stack(list(columns.values())).tolist()
    return [list(columns), *(["" if np.isnan(cell) else cell for cell in row] for row in values)]


def expectancy_rows(result: HealthExpectancy, confidence: float) -> Rows:
    columns = {
        "age": result.table.age,
        "life": result.life.years,
        "healthy": result.healthy.years,
        "unhealthy": result.unhealthy.years,
        "healthy_share": result.healthy.years / result.life.years,
    }
    for name, state in (("healthy", result.healthy), ("unhealthy", result.unhealthy)):
        lower, upper = state.interval(confidence)
        columns |= {f"{name}_se": state.se, f"{name}_lower": lower, f"{name}_upper": upper}
    return _columns_as_rows(columns | {"survey_se": floats(np.sqrt(result.healthy.prevalence_variance))})


def is_comorbid(cause: str) -> bool:
    return "+" in cause or any(word in label_key(cause) for word in ("comorbid", "multimorbid"))


def cause_rows(result: Decomposition, confidence: float) -> Rows:
    """The totals, then single causes and co-morbid ones, each with their subtotal."""
    margin = normal_margin(confidence)

    def row(name: str, kind: str, parts: Sequence[Effects]) -> list[Any]:
        figures = [[p.first, p.second, p.difference, p.mortality.sum(), p.morbidity.sum()] for p in parts]
        se = parts[0].se
        limits = [se, *(parts[0].difference + side * margin * se for side in (-1, 1))]
        return [name, kind, *np.sum(figures, axis=0), *([""] * 3 if np.isnan(se) else limits)]

    rows = [
        [
            "component",
            "kind",
            "first",
            "second",
            "difference",
            "mortality",
            "morbidity",
            "se",
            "lower",
            "upper",
        ],
        *(row(name, "total", [getattr(result, name)]) for name in ("life", "healthy", "unhealthy")),
    ]
    named = {name: effects for name, effects in result.causes.items() if name != UNATTRIBUTED}
    for kind, comorbid in (("single", False), ("co-morbid", True)):
        if chosen := {name: effects for name, effects in named.items() if is_comorbid(name) == comorbid}:
            rows += [row(name, kind, [effects]) for name, effects in chosen.items()]
            rows.append(row(f"all {kind}", "subtotal", list(chosen.values())))
    if named:
        rows.append(row(UNATTRIBUTED, "remainder", [result.causes[UNATTRIBUTED]]))
    return rows


def age_rows(result: Decomposition) -> Rows:
    return _columns_as_rows(age_columns(result))
