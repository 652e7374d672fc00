"""Expected payments month by month, and their present values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np

from lifesheet.annuities.payments import Payments
from lifesheet.annuities.single import total_value
from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.reserving.batches import Batch, Benefit, Projection
from lifesheet.reserving.dates import NEVER
from lifesheet.reserving.subtotals import Sets
from lifesheet.tables import Curve


@dataclass(frozen=True, eq=False)
class CashFlows:
    """By month from the day after the valuation date. The present values add up to the reserve.

    `weights` are the expected payments as the method discounts them: Woolhouse's formula moves them to
    anniversaries.
    """

    expected: FloatArray
    present_value: FloatArray
    weights: FloatArray

    @classmethod
    def of(cls, benefit: Benefit, curve: Curve, amount: FloatArray | None = None) -> "CashFlows":
        """With `amount`, each row has that in place of the benefit's own."""
        return cls.by_set(benefit, curve, np.zeros(len(benefit.chosen), dtype=np.int64), 1, amount)[0]

    @staticmethod
    def by_set(
        benefit: Benefit, curve: Curve, codes: IntArray, count: int, amount: FloatArray | None = None
    ) -> list["CashFlows"]:
        """For the rows of each code from 0 to `count` - 1."""
        return value_and_flows(
            benefit, curve, [(codes, benefit.amount if amount is None else amount)], count
        )[1]

    @classmethod
    def at_once(cls, amount: float) -> Self:
        flows = np.zeros(NEVER)
        flows[0] = amount
        return cls(flows, flows, flows)

    def __add__(self, other: "CashFlows") -> "CashFlows":
        return CashFlows(
            self.expected + other.expected,
            self.present_value + other.present_value,
            self.weights + other.weights,
        )

    def value(self, curve: Curve) -> float:
        """The present value on any curve, without another projection."""
        months = np.flatnonzero(self.weights)[None, :]
        return float(Payments(months / 12, self.weights[months], np.ones((1, 1))).present_value(curve)[0])

    @property
    def years(self) -> int:
        """The number of years in which anything is expected to be paid."""
        paid = np.flatnonzero((self.expected != 0) | (self.present_value != 0))
        return int(paid[-1]) // 12 + 1 if len(paid) else 1

    def by_year(self, years: int) -> tuple[FloatArray, FloatArray]:
        """Expected payments and present values in each of the first years."""
        expected, present = (
            floats(v[: 12 * years].reshape(years, 12).sum(axis=1))
            for v in (self.expected, self.present_value)
        )
        return expected, present


@dataclass(frozen=True, eq=False)
class ReserveFlows:
    """The payments that a reserve provides for, divided in each way that is reported."""

    by_kind: dict[str, CashFlows]
    recoverable: CashFlows
    by_group: dict[str, CashFlows]
    by_accident_year: dict[str, CashFlows]


def project_reserve(
    projection: Projection, at_once: FloatArray
) -> tuple[FloatArray, FloatArray, ReserveFlows]:
    """The factors of own pensions and of reversions, and all the flows. `at_once` is a factor paid today."""
    pensions, curve = projection.pensions, projection.basis.curve
    rows, everyone = pensions.listing, np.zeros(len(pensions), dtype=np.int64)
    groups, years = (sets(rows).largest(rows.pension) for sets in (Sets.groups, Sets.accident_years))
    # The sets are the whole, its refunded part, the groups, and then the accident years.
    first_year = 2 + len(groups.labels)
    count = first_year + len(years.labels)

    def shares(amount: FloatArray) -> list[tuple[IntArray, FloatArray]]:
        divided = [
            (sets.codes + first, amount) for sets, first in ((groups, 2), (years, first_year)) if sets.labels
        ]
        return [(everyone, amount), (everyone + 1, amount * pensions.refunded), *divided]

    (own, paid), (spouse, reverted) = (
        value_and_flows(benefit, curve, shares(benefit.amount), count)
        for benefit in (projection.own_pensions(), projection.reversions())
    )
    capital = np.sum([np.bincount(*share, count) for share in shares(rows.pension * at_once)], axis=0)
    redeemed = list(map(CashFlows.at_once, capital))
    whole = [sum(others, first) for first, *others in zip(paid, reverted, redeemed, strict=True)]
    flows = ReserveFlows(
        {"pensions": paid[0], "reversions": reverted[0], "redemptions": redeemed[0]},
        whole[1],
        dict(zip(groups.labels, whole[2:first_year], strict=True)),
        dict(zip(years.labels, whole[first_year:], strict=True)),
    )
    return own, spouse, flows


def value_and_flows(
    benefit: Benefit, curve: Curve, shares: Sequence[tuple[IntArray, FloatArray]], count: int
) -> tuple[FloatArray, list[CashFlows]]:
    """Each row's factor, and the flows of `count` sets, from one projection.

    Each of `shares` gives every row a set, and the amount that it has there.
    """
    order = np.argsort(benefit.risk, kind="stable")
    rows, risk = np.flatnonzero(benefit.chosen)[order], benefit.risk[order]
    codes, amounts = (np.array([share[side][rows] for share in shares]) for side in (0, 1))
    totals, done = np.zeros((3, count, NEVER)), 0

    def value(batch: Batch) -> FloatArray:
        nonlocal done
        size = len(batch.example)
        part = slice(*risk.searchsorted([done, done + size]))
        cells = codes[:, part] * size + risk[part] - done
        held = floats(np.bincount(cells.ravel(), amounts[:, part].ravel(), count * size)).reshape(count, size)
        done += size
        sets = np.flatnonzero(held.any(axis=1))
        discounted = [stream.as_discounted() for stream in batch.streams]
        for stream, weighted in zip(batch.streams, discounted, strict=True) if len(sets) else ():
            _add(totals, sets, held[sets], stream, weighted, curve)
        return total_value(discounted, curve)

    # The products are small, so threads would cost more than they save.
    with _thread_pools().limit(limits=1, user_api="blas"):
        factors = benefit.per_life(value)
    return factors, [CashFlows(*totals[:, code]) for code in range(count)]


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _add(
    totals: FloatArray, sets: IntArray, held: FloatArray, stream: Payments, discounted: Payments, curve: Curve
) -> None:
    """Add to each set's flows its amounts `held` in each risk."""
    if len(stream.amounts) == 1:
        # Where all risks have the same amounts, their probabilities can be added up first.
        summed = replace(stream, probabilities=held @ stream.probabilities)
        flows = summed.expected(), summed.present_values(curve), summed.as_discounted().expected()
    else:
        flows = held @ stream.expected(), stream.summed_values(curve, held), held @ discounted.expected()
    for total, times, values in zip(
        totals, (stream.times, stream.times, discounted.times), flows, strict=True
    ):
        months = np.minimum(np.rint(12 * times[0]).astype(np.int64), NEVER - 1)
        np.add.at(total.reshape(-1), (sets[:, None] * NEVER + months).ravel(), values.ravel())
