"""What hangs on each life, year by year, for the risk adjustment."""

from collections.abc import Callable, Iterator

import numpy as np

from lifesheet.arrays import FloatArray, IntArray
from lifesheet.reporting.outgo import Source
from lifesheet.reporting.risk_adjustment import Exposure, Stake
from lifesheet.reporting.yearly import on_anniversaries
from lifesheet.reserving.assumptions import Basis
from lifesheet.reserving.batches import Batch
from lifesheet.reserving.pensions import Pensions
from lifesheet.tables.mortality import OLDEST_AGE

_ROWS_AT_ONCE = 10_000
_LIVES_AT_ONCE = 500
_MEMBER, _SPOUSE = 0, 1


def few_at_a_time(pensions: Pensions) -> Iterator[IntArray]:
    """The rows in parts, like lives together. A life's tranches are next to each other in one part."""
    order = np.lexsort((pensions.life, pensions.age, pensions.listing.female)).astype(np.int64)
    firsts = np.flatnonzero(np.diff(pensions.life[order], prepend=-1))
    yield from np.split(order, firsts[_ROWS_AT_ONCE::_ROWS_AT_ONCE])


class Stakes:
    """A watcher of the projection of one of those parts. A spouse's survival is that after bereavement."""

    def __init__(self, pensions: Pensions, basis: Basis) -> None:
        self._pensions, self._curve, self._count = pensions, basis.curve, 2
        youngest = np.fmin(pensions.age, pensions.spouse_age).min(initial=OLDEST_AGE)
        youngest += min(rating.age_shift for rating in pensions.ratings)
        years = max(max(table.last_age for table in basis.tables) - int(np.floor(youngest)), 0)
        self._values, self._survival = np.zeros((2, 2, len(pensions), years + 2))

    def __call__(self, source: Source) -> Callable[[Batch, slice], None]:
        order = np.argsort(source.benefit.risk, kind="stable")
        all_rows, all_risks = np.flatnonzero(source.benefit.chosen)[order], source.benefit.risk[order]

        def watch(batch: Batch, risks: slice) -> None:
            part = slice(*all_risks.searchsorted([risks.start, risks.stop]))
            rows, risk = all_rows[part], all_risks[part] - risks.start
            whose = _MEMBER if batch.spouses is None else _SPOUSE
            lives = batch.lives if batch.spouses is None else batch.widowed or batch.spouses
            count = lives.horizon + 1
            self._count = max(self._count, count)
            self._values[whose, rows, :count] += source.net[rows, None] * self._at_stake(batch, count)[risk]
            self._survival[whose, rows, :count] = lives.survival(np.arange(float(count)))[risk]

        return watch

    def _at_stake(self, batch: Batch, count: int) -> FloatArray:
        """A guarantee hangs on reaching its start, and so on nothing once it has begun."""
        values = np.zeros((len(batch.example), count))
        for stream in batch.streams:
            if stream.vests_at is None or batch.spouses is not None:
                values += on_anniversaries(stream, self._curve, count)
            else:
                nearest = np.minimum(np.rint(stream.vests_at[:, 0]).astype(np.int64), count - 1)
                values[np.arange(len(values)), nearest] += stream.present_value(self._curve)
        return values

    def add_to(self, exposure: Exposure) -> None:
        pensions = self._pensions
        values, survival = self._values[:, :, : self._count], self._survival[:, :, : self._count]
        firsts = np.flatnonzero(np.diff(pensions.life, prepend=-1))
        spouse_age = np.nan_to_num(np.fmax.reduceat(pensions.spouse_age, firsts))
        if len(firsts) < len(pensions):
            values, survival = np.add.reduceat(values, firsts, 1), np.maximum.reduceat(survival, firsts, 1)
        ages = np.array([pensions.age[firsts], spouse_age]).astype(np.int64)
        married = survival[_SPOUSE, :, 0] > 0
        for count, chosen in enumerate((np.flatnonzero(~married), np.flatnonzero(married)), 1):
            for start in range(0, len(chosen), _LIVES_AT_ONCE):
                lives = chosen[start : start + _LIVES_AT_ONCE]
                stakes = (Stake(values[n, lives], survival[n, lives], ages[n, lives]) for n in range(count))
                exposure.add(pensions.life[firsts[lives]], *stakes)
