"""The payments, probabilities and discounts behind one annuity cell."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from lifesheet.annuities.couples import STATUSES, couple_status, spouse_status
from lifesheet.annuities.lives import METHODS, Lives
from lifesheet.annuities.payments import Payments
from lifesheet.annuities.schedule import Schedule
from lifesheet.annuities.single import annuity_payments
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError, require_choice
from lifesheet.reserving.assumptions import AgeLimits, Pattern
from lifesheet.reserving.portugal.factors import age_change, monthly_payments
from lifesheet.worksheet import annuities, reserving
from lifesheet.worksheet.declaration import WorksheetFunction

Streams: TypeAlias = Iterator[tuple[str, Payments]]


def _single(given: Any, arrears: bool) -> Streams:
    schedule = Schedule(given.m, given.deferral, given.term, given.escalation, given.guarantee, arrears)
    *guaranteed, life = annuity_payments(
        Lives.on(given.mortality, given.age, given.year), schedule, given.method
    )
    yield from (("guaranteed", stream) for stream in guaranteed)
    yield "life", life


def _joint(given: Any) -> Streams:
    first, second = (
        Lives.on(given.mortality, given.age, given.year),
        Lives.on(given.mortality2, given.age2, given.year),
    )
    status = require_choice("status", given.status, STATUSES)
    paid = partial(couple_status, first=first, second=second, status=status, method=given.method)
    schedule = Schedule(given.m, escalation=given.escalation)
    yield status, schedule.payments(paid, max(first.horizon, second.horizon), given.method)[0]


def _with_spouse(given: Any) -> Streams:
    member = Lives.on(given.mortality, given.age, given.year)
    spouse = Lives.on(given.spouse_mortality, given.spouse_age, given.year)
    widowed = (
        Lives.on(given.widowed_mortality, given.spouse_age, given.year) if given.widowed_mortality else None
    )
    schedule = Schedule(given.m, escalation=given.escalation)
    yield "member", annuity_payments(member, schedule, given.method)[0]
    (stream,) = schedule.payments(
        *spouse_status(member, spouse, widowed, given.first_year_factor, given.method), given.method
    )
    yield (
        "spouse",
        replace(
            stream,
            amounts=stream.amounts * given.fraction,
            probabilities=stream.probabilities * given.married,
        ),
    )


def _compensation(given: Any) -> Streams:
    limits, pattern = (
        AgeLimits(given.retirement_age, given.orphan_age, given.uplift),
        Pattern(method=given.method),
    )
    true_age = given.age if given.true_age is None else given.true_age
    change_age, after = age_change(limits, reserving.beneficiaries(given.beneficiary), true_age)
    term = pattern.years_before_change(given.age, change_age)
    streams = monthly_payments(Lives.on(given.mortality, given.age, given.year), term, after, given.method)
    yield from zip(("pension", "with uplift"), streams, strict=False)


_EXPLAINED: dict[WorksheetFunction, Callable[[Any], Streams]] = {
    annuities.ANNUITY_DUE_M: partial(_single, arrears=False),
    annuities.ANNUITY_ARREARS_M: partial(_single, arrears=True),
    annuities.ANNUITY_JOINT_M: _joint,
    annuities.ANNUITY_WITH_SPOUSE: _with_spouse,
    reserving.WC_FACTOR: _compensation,
}


def explain(function_name: str, arguments: Sequence[Any], life: int = 0) -> Rows | None:
    """A header and a row for each payment to one life, or None for a function that is not an annuity.

    `life` is the position in a spilled result, row by row. The present values add up to the cell. Under
    Woolhouse each is interpolated between anniversaries, so it is only near the product beside it.
    """
    function = next((each for each in _EXPLAINED if each.name == function_name.upper()), None)
    if function is None:
        return None
    singles, lives = function.read(*arguments)
    assert lives is not None
    if life in lives.failures:
        raise lives.failures[life]
    if not 0 <= life < np.prod(lives.shape):
        raise InputError(f"the result has no cell {life + 1}. Choose one inside it.")
    values = singles | {name: column[life : life + 1] for name, column in lives.columns.items()}
    function.body(**values)
    given = SimpleNamespace(**({argument.name: argument.default for argument in function.arguments} | values))
    given.method = require_choice("method", given.method, METHODS)
    rows: Rows = [["benefit", "time", "payment", "probability", "discount", "present value"]]
    for benefit, stream in _EXPLAINED[function](given):
        discounts, present = given.interest.discount(stream.times), stream.present_values(given.interest)
        columns = np.vstack([stream.times, stream.amounts, stream.probabilities, discounts, present])
        rows += [[benefit, *payment] for payment in columns[:, present[0] != 0].T.tolist()]
    return rows
