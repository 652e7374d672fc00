"""Longevity risk: the booked reserve under simulated paths of a fitted mortality model.

Each scenario multiplies the booked force of mortality by its own death rate over the model's central
forecast, at each age and year. Rather than value every life again, each payment's booked present
value is multiplied by the scenario's survival over the booked survival. That ratio is worked out at
birthdays, once for each sex, rating and whole age.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lifesheet.annuities.lives import TOLERANCE, Lives
from lifesheet.annuities.payments import Payments
from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.boundary import checked
from lifesheet.frames import Tabular
from lifesheet.progress import report
from lifesheet.projection import Method, forecast_rates, simulate_rates
from lifesheet.reserving.assumptions import LongevityModel
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.run import ReserveRun
from lifesheet.tables import Curve

_METHOD = Method(drift_uncertainty=True)


@dataclass(frozen=True, eq=False)
class LongevityRisk(Tabular, shown="model.name booked reserves"):
    """The reserve in each scenario, run off to the last death. Redemption capital is the same in all."""

    model: LongevityModel
    booked: float
    reserves: FloatArray

    def percentile(self, share: float) -> float:
        """The reserve that this share of the scenarios, such as 0.995, does not exceed."""
        return float(np.quantile(self.reserves, share))

    def _columns(self) -> dict[str, Any]:
        return {"reserve": self.reserves}


@dataclass
class _Exposure:
    """Booked present values by cohort and birthday: on one life's ratio, or on a couple's two."""

    years: int
    positions: dict[tuple[int, bytes], int] = field(default_factory=dict)
    paths: list[tuple[int, FloatArray]] = field(default_factory=list)
    single: list[tuple[IntArray, FloatArray]] = field(default_factory=list)
    couples: list[tuple[IntArray, IntArray, FloatArray]] = field(default_factory=list)

    def cohorts(self, ages: FloatArray, lives: Lives) -> IntArray:
        found = []
        for age, rates in zip(ages.astype(int).tolist(), lives.rates, strict=True):
            path = rates[: int(np.argmax(rates == 1))]
            found.append(self.positions.setdefault((age, path.tobytes()), len(self.paths)))
            if found[-1] == len(self.paths):
                self.paths.append((age, path))
        return np.array(found, dtype=np.int64)

    def at_birthdays(
        self, stream: Payments, curve: Curve, *lives: Lives, vests_at: FloatArray | None = None
    ) -> FloatArray:
        """Share each payment's value between the first life's birthdays on either side of it.

        The later birthday's share is its part in the payment's probability (and, under Woolhouse,
        its discount), which makes the scenario's value exact at whole ages. With `vests_at`, the
        whole value hangs on being alive then, and is not at risk if that is now.
        """
        fraction, values = lives[0].fraction[:, None], stream.present_values(curve)
        if vests_at is not None:
            values = values.sum(axis=1, keepdims=True) * (vests_at > 0)
        times = np.minimum((stream.times if vests_at is None else vests_at) + fraction, self.years)
        before = np.minimum((times + TOLERANCE).astype(np.int64), self.years - 1)
        part = np.clip(times - before, 0, 1)
        discounted = stream.woolhouse and vests_at is None
        later = part * (curve.discount(before + 1) / curve.discount(before) if discounted else 1)
        for life in lives:
            later = later * (1 - np.take_along_axis(life.rates, np.minimum(before, life.horizon - 1), axis=1))
        later = values * later / np.maximum(1 - part + later, TOLERANCE)
        cell = (before + (self.years + 1) * np.arange(len(values))[:, None]).ravel()
        size = len(values) * (self.years + 1)
        shared = np.bincount(cell, (values - later).ravel(), size) + np.bincount(
            cell + 1, later.ravel(), size
        )
        by_birthday = floats(shared).reshape(len(values), -1)
        # The part of this year of age that is already lived is not at risk.
        by_birthday[:, 1] -= lives[0].fraction * values.sum(axis=1)
        return by_birthday


def _expose(run: ReserveRun) -> _Exposure:
    pensions, basis, curve = run.pensions, run.booked.basis, run.booked.basis.curve
    projection = Projection(pensions, basis)
    shift = min(rating.age_shift for rating in pensions.ratings)
    tables = [table for table in (basis.male, basis.female, basis.widower, basis.widow) if table]
    youngest = np.nanmin(np.concatenate([pensions.age, pensions.spouse_age]), initial=100)
    exposure = _Exposure(max(max(table.last_age for table in tables) - shift - int(youngest), 0) + 2)

    for batch in projection.own_pensions().batches:
        cohorts = exposure.cohorts(pensions.age[batch.example], batch.lives)
        values = sum(
            exposure.at_birthdays(stream, curve, batch.lives, vests_at=stream.vests_at)
            for stream in batch.streams
        )
        exposure.single.append((cohorts, batch.amount[:, None] * values))
    for batch in projection.reversions().batches:
        assert batch.spouses is not None
        member, spouse, amount = batch.lives, batch.spouses, batch.amount[:, None]
        members = exposure.cohorts(pensions.age[batch.example], member)
        spouses = exposure.cohorts(pensions.spouse_age[batch.example], spouse)
        for stream in batch.streams:
            # A reversion is an annuity to the spouse less one to the couple.
            alive = member.survival(stream.times if stream.vests_at is None else stream.vests_at)
            chance = np.divide(
                stream.probabilities,
                1 - alive,
                out=spouse.survival(stream.times).copy(),
                where=alive < 1 - 1e-12,
            )
            alone, together = (
                replace(stream, probabilities=chance),
                replace(stream, probabilities=chance * alive),
            )
            by_spouse = exposure.at_birthdays(alone, curve, spouse) - exposure.at_birthdays(
                together, curve, spouse, member
            )
            by_member = -amount * exposure.at_birthdays(
                together, curve, member, spouse, vests_at=stream.vests_at
            )
            exposure.single += [(spouses, amount * by_spouse), (members, by_member)]
            exposure.couples.append((members, spouses, by_member))
    return exposure


@checked
def longevity_risk(run: ReserveRun, model: LongevityModel) -> LongevityRisk:
    """Simulate the booked reserve. The model's index is a random walk whose drift is uncertain too.

    Ages outside the model move as its nearest age does; years that it has observed do not move.
    """
    exposure, fit = _expose(run), model.fit
    count, years = len(exposure.paths), exposure.years
    single = np.zeros((years + 1, count))
    for cohorts, values in exposure.single:
        np.add.at(single.T, cohorts, values)
    members, spouses, couples = _couples(exposure)
    force = np.zeros((years, count))
    for cohort, (_, path) in enumerate(exposure.paths):
        force[: len(path), cohort] = -np.log1p(-path)
    ages = np.array([age for age, _ in exposure.paths], dtype=np.int64) - fit.first_age

    offset = run.valuation.assumptions.start_date.year - fit.last_year - 1
    horizon = max(offset + years, 1)
    central = forecast_rates(fit, horizon, _METHOD)
    changes: list[FloatArray] = []
    for rates in simulate_rates(fit, horizon, model.scenarios, _METHOD, seed=model.seed):
        report("Longevity scenarios", sum(map(len, changes)), model.scenarios)
        change, ratio = np.zeros(len(rates)), np.ones((len(rates), count))
        for year in range(max(-offset, 0), years):
            living = np.flatnonzero(force[year])
            row, column = np.clip(ages[living] + year, 0, len(central) - 1), offset + year
            ratio[:, living] *= np.exp(
                force[year, living] * (1 - rates[:, row, column] / central[row, column])
            )
            excess = ratio - 1
            change += excess @ single[year + 1]
            change += ((excess[:, members] @ couples[year + 1]) * excess[:, spouses]).sum(axis=1)
        changes.append(change)
    return LongevityRisk(model, run.booked.total, run.booked.total + np.concatenate(changes))


def _couples(exposure: _Exposure) -> tuple[IntArray, IntArray, FloatArray]:
    """The cohorts of members and of spouses, and the values by birthday, member and spouse."""
    members, spouses = (
        np.unique(
            np.concatenate([np.zeros(0, dtype=np.int64), *(each[side] for each in exposure.couples)])
        ).astype(np.int64)
        for side in (0, 1)
    )
    values = np.zeros((exposure.years + 1, len(members), len(spouses)))
    for member, spouse, value in exposure.couples:
        np.add.at(
            values.transpose(1, 2, 0), (members.searchsorted(member), spouses.searchsorted(spouse)), value
        )
    return members, spouses, values
