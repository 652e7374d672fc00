"""What a valuation expects of the time that follows it, life by life."""

from dataclasses import dataclass, replace

import numpy as np

from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import FloatArray, floats
from lifesheet.reserving.batches import Batch, Benefit, Projection
from lifesheet.reserving.portugal.redemption import as_annuities
from lifesheet.reserving.run import ReserveRun
from lifesheet.tables import Curve
from lifesheet.tables.mortality import OLDEST_AGE


@dataclass(frozen=True, eq=False)
class Expected:
    """For each life: interest earned, payments made, the closing reserve expected, and that if still alive.

    `deaths` is the chance of dying in the period.
    """

    interest: FloatArray
    payments: FloatArray
    closing: FloatArray
    if_alive: FloatArray
    deaths: FloatArray


def _split(benefit: Benefit, curve: Curve, years: float, method: str) -> FloatArray:
    """Rows of interest, payments, closing reserve and survival, for each life's benefit of 1 a year."""

    def value(batch: Batch) -> FloatArray:
        paid, paid_value, later_value = np.zeros((3, len(batch.example)))
        for stream in batch.streams:
            due, values = stream.times < years - TOLERANCE, stream.present_values(curve)
            paid += (stream.expected() * due).sum(axis=1)
            paid_value += (values * due).sum(axis=1)
            later_value += (values * ~due).sum(axis=1)
        closing = later_value / curve.discount(years)
        alive = batch.lives.survival(np.array([years]), method)[:, 0]
        return np.column_stack([closing - later_value + paid - paid_value, paid, closing, alive])

    return benefit.per_life(value).T if benefit.chosen.any() else np.zeros((4, len(benefit.chosen)))


def roll_forward(run: ReserveRun, years: float) -> Expected:
    """Run the booked reserve's own payments forward by `years`."""
    pensions, rows, method = run.pensions, run.listing, run.valuation.assumptions.method
    booked, redeemed = Projection(pensions, run.booked.basis), as_annuities(pensions)
    curve = booked.basis.curve
    own = _split(booked.own_pensions(), curve, years, method)
    own += _split(redeemed.own_pensions(pensions.redeemable), redeemed.basis.curve, years, "woolhouse")
    # A supplied redemption factor differs from the annuity's; the difference is carried unchanged.
    carried = np.where(pensions.redeemable, run.booked.factor - (own[2] + own[1] - own[0]), 0.0)
    if_alive = np.divide(own[2], own[3], out=np.zeros(len(rows)), where=own[3] > 0)

    fraction = pensions.reverting
    reversion = fraction * _split(booked.reversions(), curve, years, method)
    spared = replace(booked, spared=years).reversions()
    if_alive += fraction * _split(spared, curve, years, method)[2]
    interest, payments, closing = rows.pension * (own[:3] + reversion[:3])
    return Expected(
        interest, payments, closing + rows.pension * carried, rows.pension * (if_alive + carried), 1 - own[3]
    )


def forward_curve(curve: Curve, years: float) -> Curve:
    """The curve that today's implies after `years`, exact at every month."""
    if curve.is_flat or not years:
        return curve
    terms = np.arange(1, 12 * OLDEST_AGE + 1) / 12
    growth = curve.discount(years) / curve.discount(terms + years)
    return Curve(terms, floats(growth ** (1 / terms) - 1), curve.name)
