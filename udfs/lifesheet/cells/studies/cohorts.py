"""The cohort argument of the relative survival functions, and their results as rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.cells.layout.records import Records
from lifesheet.cells.studies.other_columns import judge_patient_columns
from lifesheet.cells.values.cell import Rows, as_rows, is_error, shown
from lifesheet.cells.values.words import read_words, vocabulary
from lifesheet.errors import InputError, require_each
from lifesheet.survival import Cohort, CrudeMortality, RelativeSurvival, calendar_time
from lifesheet.survival.timeline import DAYS_IN_YEAR

_COHORT = {
    "age": ("age at diagnosis", "diagnosis age", "age years", "idade", "idade ao diagnóstico"),
    "birth date": ("date of birth", "dob", "data de nascimento"),
    "sex": ("gender", "sexo"),
    "diagnosis date": ("date of diagnosis", "diagnosed", "dx", "entry date", "data de diagnóstico"),
    "year": ("year of diagnosis", "diagnosis year", "yydx", "ano", "ano de diagnóstico"),
    "time": ("time years", "time in years", "follow-up", "follow-up years", "survival time", "tempo"),
    "time months": ("time in months", "follow-up months", "survival months", "surv_mm"),
    "time days": ("time in days", "follow-up days", "survival days"),
    "exit date": ("date of exit", "exit", "end date", "last seen", "data de saída"),
    "dead": ("status", "event", "death", "died", "óbito", "falecido"),
    "lost": ("lost to follow-up",),
    "group": ("grupo",),
}
# Not the usual yes and no: V and F may be true and false, or vivo and falecido.
_VITAL = vocabulary(
    {
        True: "1, true, yes, y, sim, verdadeiro, dead, died, deceased, d, falecido, morto, óbito",
        False: "0, false, no, n, não, falso, alive, a, censored, lost, withdrawn, vivo",
    }
)
# Follow-up given twice may differ by the rounding of months.
_TIMES_AGREE = 0.1


@dataclass(frozen=True)
class Patients:
    """A cohort with the range it was read from."""

    cohort: Cohort
    records: Records


@contextmanager
def naming_rows(records: Records) -> Iterator[None]:
    """Name the row of the range in any error about one record."""
    try:
        yield
    except InputError as error:
        raise records.located(error) from None


def read_cohort(value: object, name: str = "cohort") -> Patients:
    """Patients under a header row: age, sex, diagnosis date or year, time or exit date, dead, and group."""
    records = Records(value, name, _COHORT, {"age": "time", "time": "time", "group": "label"}, "lives")
    if not len(records) and is_error(cell := as_rows(value)[0][0]):
        raise InputError(f"{name} is the error {shown(cell)}. Correct the cell it comes from.")
    with naming_rows(records):
        diagnosed = records.dates("diagnosis date") if records.has("diagnosis date") else None
        columns: dict[str, Any] = {
            "age": _ages(records, diagnosed),
            "dead": _deaths(records),
            "female": records.females("sex") if records.has("sex") else None,
            "group": records.texts("group") if records.has("group") else None,
            "lost": records.flags("lost", blanks=True) if records.has("lost") else None,
        }
        time = _times(records)
        if diagnosed is not None and records.has("exit date"):
            cohort = Cohort.from_dates(
                diagnosis_date=diagnosed, exit_date=records.dates("exit date"), **columns
            )
            if time is not None:
                _require_agreement(time, cohort.time)
                cohort = Cohort(time=time, year=cohort.year, **columns)
        elif time is None:
            raise InputError(
                f'{name} has no "time" column. Give the follow-up in years, '
                'or both a "diagnosis date" and an "exit date": a year of diagnosis is too coarse for that.'
            )
        elif diagnosed is not None:
            cohort = Cohort(time=time, year=calendar_time(diagnosed), **columns)
        else:
            cohort = Cohort(
                time=time, year=records.numbers("year") if records.has("year") else None, **columns
            )
        if diagnosed is not None:
            _require_dates(diagnosed)
        judge_patient_columns(records, diagnosed, cohort.time * DAYS_IN_YEAR, cohort.dead)
    return Patients(cohort, records)


def _ages(records: Records, diagnosed: Any) -> FloatArray:
    if records.has("age") or diagnosed is None or not records.has("birth date"):
        return records.numbers("age")
    born = records.dates("birth date")
    require_each(
        born <= diagnosed,
        lambda row: (
            f"birth date {born[row]} is after the diagnosis date {diagnosed[row]}. Correct one of them."
        ),
    )
    # Whole on a birthday, so that a life table puts the patient at the right age.
    years = (diagnosed.astype("datetime64[Y]") - born.astype("datetime64[Y]")).astype(np.int64)
    month = born.astype("datetime64[M]")
    birthday = (month + 12 * years).astype("datetime64[D]") + (born - month.astype("datetime64[D]"))
    ages: FloatArray = years + (diagnosed - birthday).astype(np.float64) / DAYS_IN_YEAR
    return ages


def _deaths(records: Records) -> BoolArray:
    column = read_words(records.cells("dead"), _VITAL, "dead or alive")
    valid = ~column.blank
    valid[list(column.faults)] = False
    require_each(
        valid,
        lambda row: f"dead {column.faults.get(row, 'is blank')}. Give 1 for a death and 0 for the rest.",
    )
    return column.values > 0


def _times(records: Records) -> FloatArray | None:
    for header, in_year in (("time", 1.0), ("time days", DAYS_IN_YEAR), ("time months", 12.0)):
        # Dates are more exact than months.
        if records.has(header) and (
            header == "time" or not (records.has("exit date") and records.has("diagnosis date"))
        ):
            return records.numbers(header) / in_year
    return None


def _require_agreement(time: FloatArray, between_dates: FloatArray) -> None:
    require_each(
        np.abs(time - between_dates) <= _TIMES_AGREE,
        lambda row: (
            f"time is {time[row]:g}, but the exit date is {between_dates[row]:.2f} years after diagnosis. "
            "Give time in years, or leave one of the two columns out."
        ),
    )


def _require_dates(diagnosed: Any) -> None:
    """A year typed under "diagnosis date" reads as the serial number of a day in 1905 or so."""
    require_each(
        diagnosed >= np.datetime64("1911-01-01"),
        lambda row: (
            f'diagnosis date {diagnosed[row]} is too early. If these are years, head the column "year".'
        ),
    )


def result_rows(result: RelativeSurvival | CrudeMortality) -> Rows:
    """A result as it spills: a column for each field, with any `group` last."""
    names = [field.name for field in fields(result) if field.name != "group"]
    names += [] if result.group is None else ["group"]
    return [names, *map(list, zip(*(getattr(result, name).tolist() for name in names), strict=True))]
