"""Benefits on one life. Per-life arguments are arrays that broadcast; so is the result."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.annuities.checks import Checks, calendar_year, require_frequency
from lifesheet.annuities.lives import METHODS, TOLERANCE, Lives
from lifesheet.annuities.payments import Payments
from lifesheet.annuities.risks import value_once
from lifesheet.annuities.schedule import Schedule, per_life
from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import InputError, require_choice
from lifesheet.tables import Curve, Interest, MortalityTable, Table, as_curve, as_table


def total_value(streams: list[Payments], curve: Curve) -> FloatArray:
    return floats(sum(stream.present_value(curve) for stream in streams))


def annuity_payments(lives: Lives, schedule: Schedule, method: str) -> list[Payments]:
    return schedule.payments(partial(lives.survival, method=method), lives.horizon, method)


@keeping_index
def annuity_due(
    age: ArrayLike,
    table: Table,
    interest: Interest,
    *,
    frequency: int = 12,
    term: ArrayLike | None = None,
    deferral: ArrayLike = 0,
    year: ArrayLike | None = None,
    method: str = "udd",
    escalation: ArrayLike = 0,
    guarantee: ArrayLike = 0,
) -> FloatArray:
    """The value of 1 a year paid in advance while the life is alive: the sum of v(t) tpx / frequency.

    `term` and `guarantee` run from the end of the deferral, and payments rise by `escalation` on each
    anniversary of the first. `year` is the calendar year in which the life has `age`, for a grid.
    `method` is `udd`, `constant_force` or `woolhouse` (Nkwenti 2015, equations 14 and 15).
    """
    table = as_table(table)
    return _annuity(
        age, table, interest, frequency, term, deferral, year, method, escalation, guarantee, False
    )


@keeping_index
def annuity_arrears(
    age: ArrayLike,
    table: Table,
    interest: Interest,
    *,
    frequency: int = 12,
    term: ArrayLike | None = None,
    deferral: ArrayLike = 0,
    year: ArrayLike | None = None,
    method: str = "udd",
    escalation: ArrayLike = 0,
    guarantee: ArrayLike = 0,
) -> FloatArray:
    """As `annuity_due`, with each instalment paid at the end of its period."""
    table = as_table(table)
    return _annuity(
        age, table, interest, frequency, term, deferral, year, method, escalation, guarantee, True
    )


def _annuity(
    age: ArrayLike,
    table: MortalityTable,
    interest: Interest,
    frequency: int,
    term: ArrayLike | None,
    deferral: ArrayLike,
    year: ArrayLike | None,
    method: str,
    escalation: ArrayLike,
    guarantee: ArrayLike,
    arrears: bool,
) -> FloatArray:
    curve, frequency = as_curve(interest), require_frequency(frequency)
    method = require_choice("method", method, METHODS)
    check = Checks(age, term, deferral, year, escalation, guarantee)

    def value(age: FloatArray, year: FloatArray, **options: Any) -> FloatArray:
        schedule = Schedule(frequency, arrears=arrears, **options)
        return total_value(annuity_payments(Lives.on(table, age, year), schedule, method), curve)

    _require_reached(table, check, age, deferral, term, early=0 if arrears else 1 / frequency)
    return value_once(
        value,
        len(table.qx) * frequency,
        age=check.age("age", age, table, year),
        year=calendar_year(year, table),
        deferral=check.years("deferral", deferral),
        term=check.term(term),
        escalation=check.escalation(escalation),
        guarantee=check.years("guarantee", guarantee),
    )


def _require_reached(
    table: MortalityTable,
    check: Checks,
    age: ArrayLike,
    deferral: ArrayLike,
    term: ArrayLike | None,
    early: float = 0,
) -> None:
    """`early` is the time by which the last payment comes before the end of the term."""
    if table.is_partial:
        last = floats(age) + floats(deferral) + check.term(term) - early
        table.require_reaches(np.broadcast_to(last, check.shape))


@keeping_index
def pure_endowment(
    age: ArrayLike,
    table: Table,
    interest: Interest,
    term: ArrayLike,
    *,
    year: ArrayLike | None = None,
    method: str = "udd",
) -> FloatArray:
    """The value of 1 paid after `term` years if the life is then alive: v(n) npx."""
    table = as_table(table)
    curve, method = as_curve(interest), require_choice("method", method, METHODS)
    check = Checks(age, term, year)

    def value(age: FloatArray, year: FloatArray, term: FloatArray) -> FloatArray:
        times = per_life(term)
        alive = Lives.on(table, age, year).survival(times, method)
        return Payments(times, np.ones((1, 1)), alive).present_value(curve)

    ages = check.age("age", age, table, year)
    _require_reached(table, check, age, 0, term)
    return value_once(
        value, len(table.qx), age=ages, year=calendar_year(year, table), term=check.years("term", term)
    )


@keeping_index
def survival_probability(
    age: ArrayLike,
    table: Table,
    term: ArrayLike,
    *,
    year: ArrayLike | None = None,
    method: str = "udd",
) -> FloatArray:
    """The chance tpx of living `term` more years."""
    table = as_table(table)
    return pure_endowment(age, table, 0.0, term, year=year, method=method)


@keeping_index
def assurance(
    age: ArrayLike,
    table: Table,
    interest: Interest,
    *,
    frequency: int = 1,
    term: ArrayLike | None = None,
    deferral: ArrayLike = 0,
    year: ArrayLike | None = None,
    method: str = "udd",
) -> FloatArray:
    """The value of 1 paid at the end of the year, or the 1/`frequency` of a year, of death.

    Cover starts after the deferral and lasts for `term` years, or for life.
    """
    table = as_table(table)
    curve, frequency = as_curve(interest), require_frequency(frequency)
    method = require_choice("method", method, METHODS)
    if method == "woolhouse":
        raise InputError('method "woolhouse" is a formula for annuities. Use udd or constant_force.')
    check = Checks(age, term, deferral, year)

    def value(age: FloatArray, year: FloatArray, deferral: FloatArray, term: FloatArray) -> FloatArray:
        lives = Lives.on(table, age, year)
        elapsed = np.arange(lives.horizon * frequency + 2)[None, :] / frequency
        alive = lives.survival(per_life(deferral) + np.minimum(elapsed, per_life(term)), method)
        times = per_life(deferral) + elapsed[:, 1:]
        return Payments(times, np.ones((1, 1)), -np.diff(alive)).present_value(curve)

    _require_reached(table, check, age, deferral, term)
    return value_once(
        value,
        len(table.qx) * frequency,
        age=check.age("age", age, table, year),
        year=calendar_year(year, table),
        deferral=check.years("deferral", deferral),
        term=check.term(term),
    )


@keeping_index
def life_expectancy(
    age: ArrayLike,
    table: Table,
    *,
    year: ArrayLike | None = None,
    kind: str = "cohort",
    curtate: bool = False,
) -> FloatArray:
    """Years still to be lived, deaths being uniform in each year of age: curtate + 1/2 at a whole age.

    On a grid, `cohort` follows the diagonal from `year` and `period` keeps that year's rates.
    """
    table = as_table(table)
    period = require_choice("kind", kind, ("cohort", "period")) == "period" and table.is_generational

    def value(age: FloatArray, year: FloatArray) -> FloatArray:
        if period:
            result = np.empty(len(age))
            for each in np.unique(year):
                result[year == each] = life_expectancy(
                    age[year == each], table.period(int(each)), curtate=curtate
                )
            return result
        lives = Lives.on(table, age, year)
        steps = np.arange(lives.horizon + 1.0)
        if curtate:
            return floats(lives.survival(steps[1:]).sum(axis=1))
        # Survival is linear between birthdays, so the trapezium rule is exact.
        times = np.maximum(steps - np.minimum(lives.fraction, 1 - TOLERANCE)[:, None], 0)
        alive = lives.survival(times)
        return floats((np.diff(times) * (alive[:, 1:] + alive[:, :-1]) / 2).sum(axis=1))

    ages = Checks(age, year).age("age", age, table, year)
    _require_reached(table, Checks(age, year), age, 0, None)
    return value_once(value, len(table.qx), age=ages, year=calendar_year(year, table))
