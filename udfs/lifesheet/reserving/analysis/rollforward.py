"""What a valuation expects of the time that follows it, life by life."""

from dataclasses import dataclass, replace

import numpy as np

from lifesheet.annuities.couples import widowed_status
from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import BoolArray, FloatArray, floats
from lifesheet.reserving.batches import Batch, Benefit, Projection
from lifesheet.reserving.instalments import Stream
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.redemption import as_annuities
from lifesheet.reserving.run import ReserveRun
from lifesheet.tables import Curve
from lifesheet.tables.mortality import OLDEST_AGE


@dataclass(frozen=True, eq=False)
class Expected:
    """For each row: interest earned, payments made, and the closing reserve expected.

    That reserve is `if_alive` when nobody has died, of which `reversion` is for the spouse, and
    `approximation` is what Woolhouse's formula or a supplied factor adds to the payments' exact value.
    The member's death leaves `guaranteed`, and `widows_pension` too if it leaves a spouse.

    The chances are of the member's death, of its leaving a spouse, and of the spouse's death alone.
    """

    interest: FloatArray
    payments: FloatArray
    closing: FloatArray
    if_alive: FloatArray
    reversion: FloatArray
    approximation: FloatArray
    guaranteed: FloatArray
    widows_pension: FloatArray
    deaths: FloatArray
    widowings: FloatArray
    spouse_deaths: FloatArray


def is_due(stream: Stream, batch: Batch, pensions: Pensions, years: float) -> BoolArray:
    """A payment in arrears on the first day after the period is for the period."""
    arrears = pensions.terms.lag[batch.example, None] > 0
    arrears = arrears[:1] if (arrears == arrears[0]).all() else arrears
    return np.asarray(stream.times < years + np.where(arrears, TOLERANCE, -TOLERANCE))


def _split(projection: Projection, benefit: Benefit, years: float) -> FloatArray:
    """Rows of interest, payments, the closing reserve, and that without Woolhouse's formula, for 1 a year.

    Then the chances of a member in payment, of a living spouse, and of a widowed one.
    """
    curve = projection.basis.curve

    def value(batch: Batch) -> FloatArray:
        paid, paid_value, later_value, exact = np.zeros((4, len(batch.example)))
        for stream in batch.streams:
            due = is_due(stream, batch, projection.pensions, years)
            within = int(due.any(axis=0).sum())
            early, later = (replace(stream, amounts=stream.amounts * part) for part in (due, ~due))
            paid += (early.amounts[:, :within] * early.probabilities[:, :within]).sum(axis=1)
            paid_value += early.present_value(curve)
            later_value += later.present_value(curve)
            exact += replace(later, woolhouse=None).present_value(curve)
        closing = later_value / curve.discount(years)
        amounts = (closing - later_value + paid - paid_value, paid, closing, exact / curve.discount(years))
        return np.column_stack([*amounts, *_chances(projection, batch, years)])

    return benefit.per_life(value).T if benefit.chosen.any() else np.zeros((7, len(benefit.chosen)))


def _chances(projection: Projection, batch: Batch, years: float) -> list[FloatArray]:
    then, assumed = np.array([[years]]), projection.pensions.assumptions
    member = batch.lives.survival(then)[:, 0]
    if batch.spouses is None:
        single = projection.unmarried(batch.example)
        return [member * single.survival(then)[:, 0] if single else member, 0 * member, 0 * member]
    spouse = batch.spouses.survival(then)[:, 0]
    if (months := round(12 * years)) and (batch.widowed or assumed.first_year_factor != 1):
        lives = (batch.lives, batch.spouses, batch.widowed or batch.spouses)
        every = np.arange(max(months, 12) + 2)[None, :] / 12
        return [
            member,
            spouse,
            widowed_status(every, *lives, assumed.first_year_factor, assumed.method)[:, months],
        ]
    return [member, spouse, (1 - member) * spouse]


def _given(value: FloatArray, chance: FloatArray) -> FloatArray:
    return floats(np.divide(value, chance, out=np.zeros(len(value)), where=chance > 1e-12))


def roll_forward(run: ReserveRun, years: float) -> Expected:
    """Run the booked reserve's own payments forward by `years`."""
    pensions, amount = run.pensions, run.listing.pension
    booked, redeemed = Projection(pensions, run.booked.basis), as_annuities(pensions)

    def own_pensions(spared: float) -> FloatArray:
        paid, annuities = replace(booked, spared=spared), replace(redeemed, spared=spared)
        values = _split(paid, paid.own_pensions(), years)
        return values + _split(annuities, annuities.own_pensions(pensions.redeemable), years)

    interest, payments, closing, exact, alive, _, _ = own_pensions(0)
    # A supplied redemption factor differs from the annuity's; the difference is carried unchanged.
    carried = np.where(pensions.redeemable, run.booked.factor - (closing + payments - interest), 0.0)
    approximation, exact_if_alive = _given(closing - exact, alive) + carried, own_pensions(years)[3]
    guaranteed = _given(exact - alive * exact_if_alive, 1 - alive)

    spared, share = replace(booked, spared=years), pensions.reverting
    *reversion, _, member, spouse, widowings = _split(booked, booked.reversions(), years)
    both, both_exact = share * _split(spared, spared.reversions(), years)[2:4]
    return Expected(
        amount * (interest + share * reversion[0]),
        amount * (payments + share * reversion[1]),
        amount * (closing + carried + share * reversion[2]),
        amount * (exact_if_alive + approximation + both),
        amount * both,
        amount * (approximation + both - both_exact),
        amount * guaranteed * ~pensions.redeemable,
        amount * _given(share * reversion[2] - member * spouse * both, widowings * pensions.married),
        1 - alive,
        widowings * pensions.married,
        member * (1 - spouse),
    )


def forward_curve(curve: Curve, years: float) -> Curve:
    """The curve that today's implies after `years`, exact at every month."""
    if curve.is_flat or not years:
        return curve
    terms = np.arange(1, 12 * OLDEST_AGE + 1) / 12
    growth = curve.discount(years) / curve.discount(terms + years)
    return Curve(terms, floats(growth ** (1 / terms) - 1), curve.name)
