"""A spouse's pension when a fall in mortality starts in a future year.

The stressed projection is scaled to the couples who are then alive. That leaves it with the wrong number of
spouses already bereaved, and each one lacking is worth an annuity.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifesheet.annuities.couples import widowed_status
from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import FloatArray, floats
from lifesheet.reporting.yearly import by_year, from_each_year, per_survivor, valued_at
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.batches import Batch
from lifesheet.reserving.instalments import Stream
from lifesheet.reserving.survivors import Survivors
from lifesheet.tables import Curve

# Nobody outlives this much hazard, and more would overflow at a table's end.
_FATAL_HAZARD = 20


@dataclass(frozen=True, eq=False)
class Couples:
    """The lives behind one stream of a batch of reversions."""

    batch: Batch
    stream: Stream
    assumed: Assumptions

    @cached_property
    def members(self) -> Survivors:
        """Once a guarantee has begun, a death no longer adds to the payments that it covers."""
        lives, vests = self.batch.lives, self.stream.vests_at
        return lives if vests is None else lives.settled(vests)

    @property
    def spouses(self) -> Survivors:
        assert self.batch.spouses is not None
        return self.batch.spouses

    @property
    def widowed(self) -> Survivors:
        return self.batch.widowed or self.spouses

    def states(self, years: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The chances that both are alive, and that only the spouse is, on anniversaries from now."""
        factor, spouse = self.assumed.first_year_factor, self.spouses.survival(years)
        together = self.members.survival(years) * spouse
        if self.batch.widowed is None and factor == 1:
            return together, spouse - together
        times, bereaved = self.stream.times[0], self.stream.probabilities
        if not np.isin(years, times).all():
            times = np.arange(12 * len(years) + 1) / 12
            lives = self.members, self.spouses, self.widowed
            bereaved = widowed_status(times[None, :], *lives, factor, self.assumed.method)
        return together, bereaved[:, times.searchsorted(years - TOLERANCE)]

    def hazards(self, years: int) -> FloatArray:
        """After bereavement, by risk, year and half month, from the start of that year to its end."""
        hazard = self.widowed.hazard(np.arange(24 * years + 1) / 24, self.assumed.method)
        by_half = np.lib.stride_tricks.sliding_window_view(hazard, 25, axis=1)[:, ::24]
        return floats(by_half - by_half[:, :, :1])

    def just_bereaved(self, hazards: FloatArray) -> FloatArray:
        """By risk, anniversary and month of the year before: the chance of being bereaved then, and alive."""
        months = np.arange(12 * hazards.shape[1] + 1) / 12
        bereaved = -np.diff(self.members.survival(months)) * self.spouses.survival(months[:-1] + 1 / 24)
        alive = np.exp(self.assumed.first_year_factor * (hazards[:, :, 1::2] - hazards[:, :, -1:]))
        alive *= bereaved.reshape(alive.shape)
        return floats(np.concatenate([0 * alive[:, :1], alive[:, :-1]], axis=1))


def restarted_reversion(central: Couples, stressed: Couples, curve: Curve, later: FloatArray) -> FloatArray:
    """For each risk and starting year. `later` is the value from that year if the stress starts at once."""
    stream, years = central.stream, np.arange(float(later.shape[1]))
    (together, bereaved), (more_together, fewer_bereaved) = central.states(years), stressed.states(years)
    scale, reached = per_survivor(together, more_together), stressed.widowed.survival(years)
    lacking = bereaved - scale * fewer_bereaved
    annuity = from_each_year(by_year(stream, curve, len(years), stressed.widowed.survival(valued_at(stream))))
    if central.assumed.first_year_factor == 1:
        return scale * later + per_survivor(lacking * annuity, reached)
    settled, meanwhile = _grieving(central, stressed, scale)
    months = np.rint(12 * stream.times[0]).astype(np.int64)
    chances = meanwhile[:, months] * stressed.widowed.survival(stream.times)
    first_year = by_year(replace(stream, woolhouse=None), curve, len(years), chances)
    return scale * later + per_survivor((lacking + settled) * annuity + first_year, reached)


def _grieving(central: Couples, stressed: Couples, scale: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Some of those lacking have months of the bereavement factor still to run.

    Gives the change in their number once those have run, by year, and the difference from that by month.
    """
    years, factor = scale.shape[1], central.assumed.first_year_factor
    hazards = stressed.hazards(years)
    recent = central.just_bereaved(central.hazards(years)) - scale[:, :, None] * stressed.just_bereaved(
        hazards
    )
    change = np.expm1((1 - factor) * np.minimum(hazards, _FATAL_HAZARD))
    once_run = recent * change[:, :, 1::2]
    meanwhile = change[:, :, :-1:2] * from_each_year(recent) - from_each_year(once_run)
    return once_run.sum(axis=2), meanwhile.reshape(len(scale), -1)
