"""What a later valuation changes only by starting its clocks afresh.

Each valuation rounds the ages, takes its table's year and counts anniversaries from its own date. So the
same lives are valued at the later date twice: afresh, and on the prior valuation's clocks. The second
should equal the prior's projection, which is not used here: any gap between them is left unexplained.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import BoolArray, FloatArray, floats
from lifesheet.reserving.analysis.rollforward import is_due
from lifesheet.reserving.assumptions import Basis
from lifesheet.reserving.batches import Batch, Benefit, Projection
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.redemption import as_annuities
from lifesheet.reserving.run import ReserveRun
from lifesheet.reserving.survivors import at_first_payment
from lifesheet.reserving.terms import FIXED
from lifesheet.tables import as_curve


def listed_growth(prior: Pensions, fresh: ReserveRun, years: float) -> FloatArray:
    """What each 1 of pension was expected to be listed as by now, with its rises and any uplift.

    `fresh` values the prior's rows at the later date, and its `listing.row` are their positions.
    """
    start, today = prior.assumptions.start_date, fresh.valuation.assumptions.valuation_date
    calendar_months = 12 * (today.year - start.year) + today.month - start.month
    months = np.where(
        prior.increase_month > 0, calendar_months, int(12 * years + TOLERANCE) + prior.terms.lag
    )
    rises = prior.terms.index(np.arange(len(prior)), months[:, None])[:, 0] if len(prior) else 1.0
    uplift, rows = np.ones(len(prior)), fresh.listing.row
    risen = (prior.after[rows] > 0) & ~fresh.pensions.changes
    uplift[rows] = np.where(risen, prior.after[rows] / fresh.pensions.level, 1)
    return floats(uplift * np.where(prior.redeemable, 1, rises))


def on_prior_clocks(
    prior: Pensions, basis: Basis, fresh: ReserveRun, years: float, growth: FloatArray
) -> FloatArray:
    """The exact value at the later date of each row's payments, if nobody has died."""
    values, rows = np.zeros(len(prior)), fresh.listing.row
    carried = _carried(prior.take(rows), fresh.pensions, years)
    possible = _can_be_carried(prior.take(rows), carried, basis, years)
    tables: dict[str, Any] = {
        name: at_first_payment(table, prior.assumptions)
        for name in ("male", "female", "widower", "widow", "remarriage")
        if (table := getattr(basis, name))
    }
    later = Projection(carried.take(possible), replace(fresh.booked.basis, **tables))
    values[rows[possible]] = _exact_value(later, 0) * growth[rows[possible]]

    # The rest cannot be put on those clocks, so the prior valuation's own later payments are valued.
    rest = np.ones(len(prior), dtype=np.bool_)
    rest[rows[possible]] = False
    paid, redeemed = rest & ~prior.redeemable, rest & prior.redeemable
    values[paid] = _exact_value(Projection(prior.take(paid), basis, spared=years), years)
    values[redeemed] = _exact_value(replace(as_annuities(prior.take(redeemed)), spared=years), years)
    return values


def _carried(prior: Pensions, fresh: Pensions, years: float) -> Pensions:
    """Only what is rounded comes from the prior: starts, ends, guarantees and fixed months do not."""
    months = round(12 * years)
    age, spouse_age = (np.rint(12 * each + months) / 12 for each in (prior.age, prior.spouse_age))
    birthdays, spouse_birthdays = (
        np.nan_to_num(np.floor(now) - np.floor(then)).astype(np.int64)
        for now, then in ((age, prior.age), (spouse_age, prior.spouse_age))
    )
    lag, rise = prior.terms.lag, prior.first_rise - months
    anniversary = np.where(rise > lag, rise, lag + 1 + (rise - lag - 1) % 12)
    return replace(
        fresh,
        assumptions=replace(fresh.assumptions, interpolate_years=False),
        age=age,
        year=prior.year + birthdays,
        spouse_age=spouse_age,
        spouse_year=prior.spouse_year + spouse_birthdays,
        duration=prior.duration + birthdays,
        years_ill=prior.years_ill + years,
        first_rise=np.where(prior.increase_month > 0, fresh.first_rise, anniversary),
    )


def _can_be_carried(prior: Pensions, carried: Pensions, basis: Basis, years: float) -> BoolArray:
    months = round(12 * years)
    if abs(12 * years - months) > TOLERANCE or months % prior.assumptions.pattern.step:
        return np.zeros(len(prior), dtype=np.bool_)
    shift = max(rating.age_shift for rating in prior.ratings)
    last_age = min(
        table.last_age for table in (basis.male, basis.female, basis.widower, basis.widow) if table
    )
    past_the_table = np.fmax(carried.age + shift, carried.spouse_age) >= last_age + 1
    changed_early = ~carried.changes & prior.changes & (prior.terms.change > months)
    # A couple has one duration on a select table, and a curve has no rate for a year already begun.
    select = any(table.select is not None for table in basis.tables) and months % 12 > 0
    on_curve = np.array([*(not as_curve(each.rate).is_flat for each in prior.increases), False])
    mid_year_curve = (prior.increase != FIXED) & on_curve[prior.increase] & (carried.first_rise < 12)
    at_an_edge = past_the_table | changed_early | (select & prior.has_reversion) | mid_year_curve
    return np.asarray(~(prior.redeemable | at_an_edge))


def _exact_value(projection: Projection, years: float) -> FloatArray:
    """Of the pension and reversion that are due after some years, at that time."""
    pensions, curve = projection.pensions, projection.basis.curve
    if not len(pensions):
        return np.zeros(0)

    def value(batch: Batch) -> FloatArray:
        total = np.zeros(len(batch.example))
        for stream in batch.streams:
            amounts = stream.amounts * ~is_due(stream, batch, pensions, years) if years else stream.amounts
            total += replace(stream, amounts=amounts, woolhouse=None).present_value(curve)
        return total

    everyone = np.ones(len(pensions), dtype=np.bool_)
    benefits: list[Benefit] = [projection.own_pensions(everyone)]
    benefits += [projection.reversions()] if pensions.has_reversion.any() else []
    return floats(sum(each.amount * each.per_life(value) for each in benefits) / curve.discount(years))
