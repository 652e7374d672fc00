"""Benefits on two lives, independent or with the survivor's mortality changed by bereavement."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.annuities.checks import Checks, calendar_year, require_frequency
from lifesheet.annuities.lives import METHODS, Lives
from lifesheet.annuities.risks import value_once
from lifesheet.annuities.schedule import Schedule, Status
from lifesheet.annuities.single import annuity_due, total_value
from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import InputError, require_choice
from lifesheet.tables import Interest, MortalityTable, Table, as_curve, as_optional_table, as_table

STATUSES = ("joint", "last", "reversionary")


def couple_status(times: FloatArray, first: Lives, second: Lives, status: str, method: str) -> FloatArray:
    """The chance that both independent lives are alive, or either, or only the second."""
    one, other = first.survival(times, method), second.survival(times, method)
    if status == "joint":
        return one * other
    return floats((1 - one) * other + (one if status == "last" else 0))


def widowed_status(
    times: FloatArray, member: Lives, spouse: Lives, widowed: Lives, first_year_factor: float, method: str
) -> FloatArray:
    """The chance that the spouse is alive and bereaved at `times`, which run evenly from 0.

    The spouse changes table in the middle of the month (or shorter payment period) of the member's
    death. For the next twelve months the new table's force is multiplied by `first_year_factor`.
    """
    frequency = round(1 / times[0, 1])
    substeps = -(-12 // frequency)
    per_year = frequency * substeps
    steps = (times.shape[1] - 1) * substeps
    halves = np.arange(2 * steps + 1) / (2 * per_year)
    # Time runs down the rows here, so that each step works on adjacent memory.
    bereaved = (
        -np.diff(member.survival(halves[::2], method)) * spouse.survival(halves[1::2], method)
    ).T.copy()
    hazard = widowed.hazard(halves, method).T.copy()
    middle, end, over_step = hazard[1::2], hazard[2::2], np.diff(hazard[::2], axis=0)

    alive = np.zeros((steps + 1, len(member)))
    recent = bereaved * np.exp(-first_year_factor * (end - middle))
    grieving = np.exp(-first_year_factor * over_step)
    for months in range(min(per_year, steps)):
        alive[months + 1 :] += recent
        recent = recent[:-1] * grieving[months + 1 :]
    first_year = first_year_factor * (middle[per_year:] - middle[:-per_year])
    settling = bereaved[:-per_year] * np.exp(-first_year - (end - middle)[per_year:])
    living = np.exp(-over_step[per_year:])
    for step in range(1, len(settling)):
        settling[step] += settling[step - 1] * living[step]
    alive[per_year + 1 :] += settling
    return alive[::substeps].T


def spouse_status(
    member: Lives, spouse: Lives, widowed: Lives | None, first_year_factor: float, method: str
) -> tuple[Status, int]:
    """When a spouse's pension is paid, and the years after which it cannot be."""
    if widowed is None and first_year_factor == 1:
        status = partial(couple_status, first=member, second=spouse, status="reversionary", method=method)
        return status, spouse.horizon
    after = spouse if widowed is None else widowed
    status = partial(
        widowed_status,
        member=member,
        spouse=spouse,
        widowed=after,
        first_year_factor=first_year_factor,
        method=method,
    )
    return status, max(spouse.horizon, after.horizon)


def _require_whole_life(check: Checks, *tables: MortalityTable) -> None:
    for table in tables:
        table.require_reaches(np.broadcast_to(np.inf, check.shape))


@keeping_index
def joint_annuity(
    age: ArrayLike,
    table: Table,
    age2: ArrayLike,
    table2: Table,
    interest: Interest,
    *,
    frequency: int = 12,
    status: str = "joint",
    year: ArrayLike | None = None,
    method: str = "udd",
    escalation: ArrayLike = 0,
) -> FloatArray:
    """The value of 1 a year in advance on two independent lives.

    `joint` pays while both live, `last` while either does, `reversionary` to the second after the first.
    """
    table = as_table(table)
    table2 = as_table(table2, "table2")
    curve, frequency = as_curve(interest), require_frequency(frequency)
    status, method = require_choice("status", status, STATUSES), require_choice("method", method, METHODS)
    check = Checks(age, age2, year, escalation)
    _require_whole_life(check, table, table2)

    def value(age: FloatArray, age2: FloatArray, year: FloatArray, escalation: FloatArray) -> FloatArray:
        first, second = Lives.on(table, age, year), Lives.on(table2, age2, year)
        paid = partial(couple_status, first=first, second=second, status=status, method=method)
        schedule = Schedule(frequency, escalation=escalation)
        return total_value(schedule.payments(paid, max(first.horizon, second.horizon), method), curve)

    return value_once(
        value,
        len(table.qx) * frequency,
        age=check.age("age", age, table, year),
        age2=check.age("age2", age2, table2, year),
        year=calendar_year(year, table, table2),
        escalation=check.escalation(escalation),
    )


@keeping_index
def annuity_with_spouse(
    age: ArrayLike,
    table: Table,
    spouse_age: ArrayLike,
    spouse_table: Table,
    interest: Interest,
    *,
    fraction: ArrayLike = 0.5,
    married: ArrayLike = 1,
    widowed_table: Table | None = None,
    first_year_factor: float = 1,
    frequency: int = 12,
    year: ArrayLike | None = None,
    method: str = "udd",
    escalation: ArrayLike = 0,
) -> FloatArray:
    """The member's annuity in advance, plus `married` x `fraction` x the spouse's after the member dies.

    From that death the spouse follows `widowed_table` (by default the same table), its force times
    `first_year_factor` for twelve months (Club Vita 2014).
    """
    table = as_table(table)
    spouse_table = as_table(spouse_table, "spouse_table")
    widowed_table = as_optional_table(widowed_table, "widowed_table")
    curve, frequency = as_curve(interest), require_frequency(frequency)
    method = require_choice("method", method, METHODS)
    if not 0 < first_year_factor <= 10:
        raise InputError(
            f"first_year_factor {first_year_factor:g} cannot be used. Give a multiplier such as 1.15."
        )
    after = widowed_table or spouse_table
    check = Checks(age, spouse_age, fraction, married, year, escalation)
    share = check.share("fraction", fraction) * check.share("married", married)
    check.age("spouse_age", spouse_age, after, year)
    _require_whole_life(check, table, spouse_table, after)

    def value(
        age: FloatArray, spouse_age: FloatArray, year: FloatArray, escalation: FloatArray
    ) -> FloatArray:
        member, spouse = Lives.on(table, age, year), Lives.on(spouse_table, spouse_age, year)
        widowed = Lives.on(widowed_table, spouse_age, year) if widowed_table else None
        status, horizon = spouse_status(member, spouse, widowed, first_year_factor, method)
        return total_value(
            Schedule(frequency, escalation=escalation).payments(status, horizon, method), curve
        )

    reversion = value_once(
        value,
        len(after.qx) * max(frequency, 12) // 4,
        age=check.age("age", age, table, year),
        spouse_age=check.age("spouse_age", spouse_age, spouse_table, year),
        year=calendar_year(year, table, spouse_table, after),
        escalation=check.escalation(escalation),
    )
    own = annuity_due(age, table, curve, frequency=frequency, year=year, method=method, escalation=escalation)
    return own + share * reversion
