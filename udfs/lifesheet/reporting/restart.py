"""The best estimate in every future year, and its rise if mortality falls from that year on.

Two projections are enough for all the years: the central one, and one stressed from the outset. Those
alive in a year are as many as on the first, and from then on each lives as on the second. So a risk's
stressed value from that year is scaled by its central chance of being alive then, over its stressed one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from lifesheet.annuities.couples import widowed_status
from lifesheet.annuities.single import total_value
from lifesheet.arrays import FloatArray, floats
from lifesheet.progress import report
from lifesheet.reporting.outgo import Source
from lifesheet.reporting.yearly import by_year, from_each_year, per_survivor, years_of
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.batches import Batch
from lifesheet.reserving.dates import NEVER
from lifesheet.reserving.instalments import Stream
from lifesheet.tables import Curve


def _nothing() -> FloatArray:
    return np.zeros(NEVER // 12 + 2)


@dataclass
class Restarts:
    """A watcher of the central projection. `stressed` has the same sources, with lighter mortality.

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
            self.stressed_now += float(net[risks] @ total_value(lighter.streams, self.own_curve))

        return watch

    def _restarted(self, central: Batch, stressed: Batch, years: int) -> FloatArray:
        """For each risk (rows), the value now of the payments from each year in which the stress starts."""
        starts, total = np.arange(float(years))[None, :], np.zeros((len(central.example), years))
        for stream in stressed.streams:
            later = from_each_year(by_year(stream, self.curve, years))
            if stressed.spouses is None:
                known = starts if stream.vests_at is None else np.minimum(starts, stream.vests_at)
                total += later * per_survivor(central.lives.survival(known), stressed.lives.survival(known))
            else:
                total += self._for_spouse(central, stressed, stream, later)
        return total

    def _for_spouse(self, central: Batch, stressed: Batch, stream: Stream, later: FloatArray) -> FloatArray:
        """Scale to the couples who are then alive, and add the spouses already bereaved that this lacks."""
        assert central.spouses is not None and stressed.spouses is not None
        starts = np.arange(float(later.shape[1]))[None, :]
        widowed, lighter = central.widowed or central.spouses, stressed.widowed or stressed.spouses
        couples = per_survivor(
            central.lives.survival(starts) * central.spouses.survival(starts),
            stressed.lives.survival(starts) * stressed.spouses.survival(starts),
        )
        lacking = self._bereaved(central, starts) - couples * self._bereaved(stressed, starts)
        alone = replace(stream, probabilities=lighter.survival(stream.times))
        annuity = per_survivor(
            from_each_year(by_year(alone, self.curve, starts.size)), lighter.survival(starts)
        )
        value = couples * later + lacking * annuity
        if (vests := stream.vests_at) is None:
            return value
        # After that time the member's death changes nothing, and only those already bereaved are paid.
        scale = per_survivor(self._bereaved(central, vests), self._bereaved(stressed, vests))
        scale = scale * per_survivor(lighter.survival(vests), widowed.survival(vests))
        scale = scale * per_survivor(widowed.survival(starts), lighter.survival(starts))
        return np.where(starts < vests, value, scale * later)

    def _bereaved(self, batch: Batch, times: FloatArray) -> FloatArray:
        """The chance that the spouse is alive and the member dead, at times when a payment may fall due."""
        assert batch.spouses is not None
        factor, pattern = self.assumed.first_year_factor, self.assumed.pattern
        if batch.widowed is None and factor == 1:
            return floats((1 - batch.lives.survival(times)) * batch.spouses.survival(times))
        periods = np.rint(times * pattern.frequency).astype(np.int64)
        # The first stream has these chances already, unless it is deferred or ends sooner.
        status, first = batch.streams[0].probabilities, batch.streams[0].times[0, 0]
        if first or status.shape[1] <= periods.max():
            every = np.arange(max(periods.max(), 1) + 1)[None, :] / pattern.frequency
            widowed = batch.widowed or batch.spouses
            status = widowed_status(every, batch.lives, batch.spouses, widowed, factor, pattern.method)
        return floats(np.take_along_axis(status, periods, axis=1))
