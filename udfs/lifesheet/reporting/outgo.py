"""All that the close values: the run's own payments, with assistance, FAT and expenses, less refunds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import TypeAlias

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.reserving.batches import Batch, Benefit, Projection
from lifesheet.reserving.dates import NEVER
from lifesheet.reserving.flows import CashFlows, value_and_flows
from lifesheet.reserving.portugal.fat import Levy
from lifesheet.reserving.portugal.redemption import CapitalFactors
from lifesheet.reserving.year_end import YearEnd

RESERVED = ("pensions", "reversions", "redemptions")
"""The parts that the booked reserve provides for, and of which the fund refunds a share."""
BESIDES = ("assistance", "fat", "refunds", "expenses")


@dataclass(frozen=True, eq=False)
class Source:
    """One benefit of a part. `net` is each row's amount of it, less what is refunded."""

    part: str
    benefit: Benefit
    net: FloatArray

    def by_risk(self, amounts: FloatArray) -> FloatArray:
        return floats(np.bincount(self.benefit.risk, amounts[self.benefit.chosen]))


Watcher: TypeAlias = Callable[[Source], Callable[[Batch, slice], None]]
"""For a source, what to do with each of its batches, and the positions of that batch's risks."""


@dataclass(frozen=True, eq=False)
class Outgo:
    """The flows of each part, refunds being negative, and for each row what it costs, net.

    `value` and `undiscounted` are of all its payments, and `soon` of those expected within the period
    that was asked for. Of `value`, `capital` is for redemption, and `besides` is outside the gross reserve.
    """

    flows: dict[str, CashFlows]
    value: FloatArray
    undiscounted: FloatArray
    soon: FloatArray
    expenses: FloatArray
    capital: FloatArray
    besides: FloatArray

    @property
    def parts(self) -> dict[str, float]:
        return {part: float(flows.present_value.sum()) + 0.0 for part, flows in self.flows.items()}

    def of(self, *parts: str) -> CashFlows:
        """The flows of some parts together, by default all."""
        return reduce(add, (self.flows[part] for part in parts or self.flows))

    def by_month(self, *parts: str) -> tuple[FloatArray, FloatArray]:
        """Expected payments and their present values, with each levy in the last month of its year."""
        total = np.zeros((2, NEVER))
        for part in parts:
            flows = self.flows[part]
            total += np.roll([flows.expected, flows.present_value], -(part == "fat"), axis=1)
        return total[0], total[1]


def sources(projection: Projection, factors: CapitalFactors, settings: YearEnd) -> list[Source]:
    kept = 1 - projection.pensions.refunded
    benefits = [
        ("pensions", projection.own_pensions()),
        ("reversions", projection.reversions()),
        ("assistance", projection.assistance()),
        *(("fat", _at_year_end(levy)) for levy in Levy(projection.pensions, factors).benefits(projection)),
    ]
    if each := settings.expense_per_life:
        expenses = projection.expenses(settings.expense_inflation)
        benefits += [("expenses", replace(benefit, amount=each * benefit.amount)) for benefit in expenses]
    return [
        Source(part, benefit, benefit.amount * (kept if part in RESERVED else 1))
        for part, benefit in benefits
        if benefit.chosen.any()
    ]


def _at_year_end(levy: Benefit) -> Benefit:
    """An instant before each anniversary: a valuation on that day no longer provides for that levy."""

    def earlier(batch: Batch) -> Batch:
        return replace(
            batch, streams=[replace(each, times=np.nextafter(each.times, 0)) for each in batch.streams]
        )

    return replace(levy, batches=map(earlier, levy.batches))


def project_outgo(
    projection: Projection,
    factors: CapitalFactors,
    settings: YearEnd,
    watcher: Watcher | None = None,
    period: float = 0,
) -> Outgo:
    """One pass through every payment. A `watcher` sees each batch too, so that none is made twice."""
    pensions = projection.pensions
    gross = pensions.listing.pension * factors.of(pensions) * pensions.redeemable
    capital = gross * (1 - pensions.refunded)
    flows = dict.fromkeys((*RESERVED, *BESIDES), CashFlows.at_once(0))
    flows["redemptions"] = CashFlows.at_once(gross.sum())
    flows["refunds"] = CashFlows.at_once((capital - gross).sum())
    value, expenses, besides = capital.copy(), np.zeros(len(pensions)), capital - gross
    paid = np.column_stack([capital, capital * (period > 0)])
    first = np.zeros(len(pensions), dtype=np.int64)
    for source in sources(projection, factors, settings):
        benefit, refund = source.benefit, source.net - source.benefit.amount
        sums: list[FloatArray] = []
        watched = replace(benefit, batches=_watched(source, watcher, period, sums))
        shares = [(first, benefit.amount), (first + 1, refund)]
        factor, (own, refunded) = value_and_flows(watched, projection.basis.curve, shares, 2)
        flows[source.part] += own
        flows["refunds"] += refunded
        value += source.net * factor
        besides += (refund if source.part in RESERVED else source.net) * factor
        if source.part == "expenses":
            expenses += source.net * factor
        paid[benefit.chosen] += source.net[benefit.chosen, None] * np.concatenate(sums)[benefit.risk]
    return Outgo(flows, value, paid[:, 0], paid[:, 1], expenses, capital, besides)


def _watched(
    source: Source, watcher: Watcher | None, period: float, sums: list[FloatArray]
) -> Iterator[Batch]:
    """The source's batches. `sums` gains each risk's expected payments: all, and those within the period."""
    watch, done = watcher(source) if watcher else None, 0
    for batch in source.benefit.batches:
        size = len(batch.example)
        if watch:
            watch(batch, slice(done, done + size))
        done += size
        sums.append(np.zeros((size, 2)))
        for stream in batch.streams:
            amounts, chances = np.broadcast_arrays(stream.amounts, stream.probabilities)
            soon = stream.times[0].searchsorted(period)
            sums[-1][:, 0] += np.einsum("ij,ij->i", amounts, chances)
            sums[-1][:, 1] += np.einsum("ij,ij->i", amounts[:, :soon], chances[:, :soon])
        yield batch
