"""The best estimate in every future year, and its rise if mortality falls from that year on.

Two projections are enough for all the years: the central one, and one stressed from the outset. Those
alive in a year are as many as on the first, and from then on each lives as on the second. So a risk's
stressed value from that year is scaled by its central chance of being alive then, over its stressed one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.progress import report
from lifesheet.reporting.couples import Couples, restarted_reversion
from lifesheet.reporting.outgo import Source
from lifesheet.reporting.yearly import by_year, from_each_year, per_survivor, years_of
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.batches import Batch
from lifesheet.reserving.dates import NEVER
from lifesheet.tables import Curve


def _nothing() -> FloatArray:
    return np.zeros(NEVER // 12 + 2)


@dataclass
class Restarts:
    """A watcher of the central projection. `stressed` has its sources on lighter mortality, values only.

    It gathers present values on `curve`: by year of payment, of everything (`central`), of the revisable
    benefits and of the expenses; and in `restarted`, of all from each year on if the stress starts then.
    `stressed_now` is the value on `own_curve` if it starts at once. Redemption capital is in none of them.
    """

    stressed: Iterator[Source]
    assumed: Assumptions
    is_revisable: FloatArray
    curve: Curve
    own_curve: Curve
    central: FloatArray = field(default_factory=_nothing)
    revisable: FloatArray = field(default_factory=_nothing)
    expenses: FloatArray = field(default_factory=_nothing)
    restarted: FloatArray = field(default_factory=_nothing)
    stressed_now: float = 0.0

    def __call__(self, source: Source) -> Callable[[Batch, slice], None]:
        stressed = next(self.stressed).benefit.batches
        net, revisable = source.by_risk(source.net), source.by_risk(source.net * self.is_revisable)

        def watch(batch: Batch, risks: slice) -> None:
            report(f"Solvency II: {source.part}", risks.start, len(net))
            lighter, years = next(stressed), years_of(batch.streams)
            values = sum(by_year(stream, self.curve, years) for stream in batch.streams)
            self.central[:years] += (total := net[risks] @ values)
            if source.part == "expenses":
                self.expenses[:years] += total
            else:
                self.revisable[:years] += revisable[risks] @ values
            self.restarted[:years] += net[risks] @ self._restarted(batch, lighter, years)
            for stream in lighter.streams:
                self.stressed_now += float(np.dot(net[risks], stream.present_value(self.own_curve)))

        return watch

    def _restarted(self, central: Batch, stressed: Batch, years: int) -> FloatArray:
        """For each risk (rows), the value now of the payments from each year in which the stress starts."""
        starts, total = np.arange(float(years))[None, :], np.zeros((len(central.example), years))
        for due, lighter in zip(central.streams, stressed.streams, strict=True):
            # A levy on a provision has amounts that depend on mortality.
            stream = due if due.woolhouse else lighter
            later = from_each_year(by_year(stream, self.curve, years, lighter.probabilities))
            if stressed.spouses is None:
                known = starts if stream.vests_at is None else np.minimum(starts, stream.vests_at)
                total += later * per_survivor(central.lives.survival(known), stressed.lives.survival(known))
            else:
                total += restarted_reversion(
                    Couples(central, due, self.assumed),
                    Couples(stressed, lighter, self.assumed),
                    self.curve,
                    later,
                )
        return total
