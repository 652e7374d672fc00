"""The risk adjustment: how far the value may exceed its estimate, through trend, level and chance.

Each life is followed a year at a time, with each payment shared between the anniversaries on either side.
Trend and level move the logarithm of every force of mortality; the value follows to the second order.
"""

from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.progress import report
from lifesheet.projection import Method, forecast_rates, simulate_rates
from lifesheet.reporting.yearly import from_each_year, per_survivor
from lifesheet.reserving.assumptions import LongevityModel
from lifesheet.reserving.year_end import YearEnd
from lifesheet.tables.mortality import OLDEST_AGE

SCENARIOS = 20_000
SEED = 17
LEVELS = (0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.99, 0.995)
# A life with this share of the variance has its own death drawn. The rest are many, and add up to a normal.
_LARGE_SHARE = 0.005
_YEARS = OLDEST_AGE + 2
_METHOD = Method(drift_uncertainty=True)


@dataclass(frozen=True)
class RiskAdjustment:
    """The value that `confidence` of the scenarios do not exceed, less the present value.

    `trend`, `level` and `chance` are the same for each source alone, and nil for one that was not given.
    `at_levels` is the total at each of `LEVELS` of confidence.
    """

    confidence: float
    total: float
    trend: float
    level: float
    chance: float
    at_levels: tuple[float, ...]

    @property
    def diversification(self) -> float:
        return self.total - self.trend - self.level - self.chance


@dataclass(frozen=True, eq=False)
class Stake:
    """For each life (rows), on each anniversary from now: its survival, and the value that hangs on that.

    `age` is the whole age now.
    """

    values: FloatArray
    survival: FloatArray
    age: IntArray


@dataclass(frozen=True, eq=False)
class _Outcomes:
    """One life: the chance of being alive on each anniversary, and what is then paid, to it and after it."""

    number: int
    variance: float
    alive: FloatArray
    paid: FloatArray
    spouse_alive: FloatArray
    spouse_paid: FloatArray

    def draw(self) -> FloatArray:
        """The value less its mean in each scenario. The draws depend on the life's number alone."""
        random = np.random.default_rng((SEED, 3, self.number))
        years, spouse_years = (
            np.searchsorted(-alive, -_strata(random)) for alive in (self.alive, self.spouse_alive)
        )
        own, after = (np.append(0, np.cumsum(paid)) for paid in (self.paid, self.spouse_paid))
        mean = self.paid @ self.alive + self.spouse_paid @ ((1 - self.alive) * self.spouse_alive)
        return floats(own[years] + np.maximum(after[spouse_years] - after[years], 0) - mean)


def _strata(random: np.random.Generator) -> FloatArray:
    """Evenly spread uniform draws in a random order, so that one source alone has no sampling error."""
    return floats((random.permutation(SCENARIOS) + 0.5) / SCENARIOS)


def _normals(stream: int) -> FloatArray:
    return floats(list(map(NormalDist().inv_cdf, _strata(np.random.default_rng((SEED, stream))).tolist())))


def _forces(survival: FloatArray) -> FloatArray:
    """In the year after each anniversary but the last. Nil at the table's end, which no scenario moves."""
    later = survival[:, 1:]
    return floats(-np.log(np.divide(later, survival[:, :-1], out=np.ones_like(later), where=later > 0)))


def _after_each_year(values: FloatArray) -> FloatArray:
    return from_each_year(values[:, 1:])


@dataclass
class Exposure:
    """What the simulation needs of a book, gathered a few lives at a time.

    `slope` is the change in value for each unit on the logarithm of the force, by age now and future year.
    The upper triangle of `pairs` is that for each unit on the forces of two years. `variance` is chance's.
    """

    slope: FloatArray = field(default_factory=lambda: np.zeros((OLDEST_AGE + 1, _YEARS)))
    pairs: FloatArray = field(default_factory=lambda: np.zeros((_YEARS, _YEARS)))
    variance: float = 0.0
    large: list[_Outcomes] = field(default_factory=list)

    def add(self, numbers: IntArray, member: Stake, spouse: Stake | None = None) -> None:
        """`spouse` holds what is paid to each member's spouse after the member's death."""
        alive, forces = member.survival, _forces(member.survival)
        paid = per_survivor(member.values, alive)
        before, expected = np.cumsum(paid, axis=1) - paid, paid * alive
        mean, square = expected.sum(axis=1), np.einsum("ij,ij->i", expected, 2 * before + paid)
        if spouse is None:
            spouse_alive = spouse_paid = np.broadcast_to(0.0, alive.shape)
            self._expose(member.age, forces, _after_each_year(expected))
        else:
            spouse_alive, if_bereaved = spouse.survival, per_survivor(spouse.values, 1 - alive)
            spouse_paid, later = per_survivor(if_bereaved, spouse_alive), from_each_year(if_bereaved)
            mean += np.einsum("ij,ij->i", if_bereaved, 1 - alive)
            square -= 2 * np.einsum("ij,ij,ij->i", np.diff(alive, axis=1, prepend=1.0), before, later)
            square += np.einsum("ij,ij,ij->i", 1 - alive, spouse_paid, 2 * later - if_bereaved)
            # A reversion is an annuity to the spouse less one to the couple.
            together, others = _after_each_year(if_bereaved * alive), _forces(spouse_alive)
            self._expose(member.age, forces, _after_each_year(expected) - together)
            self._expose(spouse.age, others, later[:, 1:] - together)
            years = forces.shape[1]
            self.pairs[:years, :years] -= forces.T @ (others * together) + others.T @ (forces * together)
        # What is left of two equal sums is rounding, not risk.
        variance = np.where(square - mean**2 > 1e-12 * square, square - mean**2, 0)
        self.variance += float(variance.sum())
        self.large += [
            _Outcomes(
                int(numbers[life]),
                float(variance[life]),
                *(each[life].copy() for each in (alive, paid, spouse_alive, spouse_paid)),
            )
            for life in np.flatnonzero(variance > _LARGE_SHARE * self.variance)
        ]

    def _expose(self, age: IntArray, forces: FloatArray, lost: FloatArray) -> None:
        """`lost` is the value that a death in each year would end."""
        ages, position = np.unique(np.clip(age, 0, OLDEST_AGE), return_inverse=True)
        strain, years = forces * lost, forces.shape[1]
        self.slope[ages, :years] -= floats(position == np.arange(len(ages))[:, None]) @ strain
        self.pairs[:years, :years] += forces.T @ strain

    def chance(self) -> FloatArray:
        large = [life for life in self.large if life.variance > _LARGE_SHARE * self.variance]
        rest = max(self.variance - sum(life.variance for life in large), 0)
        return floats(sum((life.draw() for life in large), np.sqrt(rest) * _normals(2)))

    @property
    def yearly_slope(self) -> FloatArray:
        """To the last year in which mortality matters."""
        years = np.flatnonzero(self.slope.any(axis=0)).max(initial=0) + 1
        return floats(self.slope[:, :years].sum(axis=0))

    def change(self, moves: FloatArray) -> FloatArray:
        """In value, for each scenario (columns) of moves in the logarithm of each year's force (rows)."""
        slope = self.yearly_slope
        pairs = np.triu(self.pairs[: len(slope), : len(slope)])
        curvature = pairs + pairs.T + np.diag(slope - pairs.diagonal())
        return floats(slope @ moves + np.einsum("ij,ij->j", moves, curvature @ moves) / 2)

    def random_walk(self, volatility: float) -> FloatArray:
        """Each year's step moves every age from then on. The steps' joint effect is evenly spread."""
        effect = from_each_year(self.yearly_slope)
        effect = effect / (np.linalg.norm(effect) or 1)
        steps = np.random.default_rng((SEED, 4)).standard_normal((len(effect), SCENARIOS))
        steps += np.outer(effect, _normals(0) - effect @ steps)
        return floats(volatility * np.cumsum(steps, axis=0))

    def modelled(self, model: LongevityModel, first_year: int) -> FloatArray:
        """The model's moves, averaged over each year's ages by what is at stake.

        Ages outside the model move as its nearest age does; years that it has observed do not move.
        """
        fit, slope, (age, year) = model.fit, self.yearly_slope, np.nonzero(self.slope)
        offset = first_year - fit.last_year - 1
        horizon = max(offset + len(slope), 1)
        central = forecast_rates(fit, horizon, _METHOD)
        columns, moving = np.maximum(offset + np.arange(len(slope)), 0), year + offset >= 0
        shares, row = np.zeros((len(central), len(slope))), age + year - fit.first_age
        cells = np.clip(row, 0, len(central) - 1)[moving], year[moving]
        np.add.at(shares, cells, (self.slope[age, year] / slope[year])[moving])
        moves: list[FloatArray] = []
        scenarios = min(model.scenarios, SCENARIOS)
        for rates in simulate_rates(fit, horizon, scenarios, _METHOD, seed=model.seed):
            report("Risk adjustment", sum(map(len, moves)), scenarios)
            excess = np.einsum("sij,ij->sj", rates[:, :, columns], shares / central[:, columns])
            moves.append(np.log1p(excess - shares.sum(axis=0)))
        return floats(np.concatenate(moves)[np.arange(SCENARIOS) % scenarios].T)


def risk_adjustment(
    exposure: Exposure, settings: YearEnd, model: LongevityModel | None, first_year: int
) -> RiskAdjustment:
    """The trend is a random walk of the stated volatility, or else follows the fitted model, if any."""
    if settings.trend_volatility is None and model:
        trend = exposure.modelled(model, first_year)
    else:
        trend = exposure.random_walk(settings.trend_volatility or 0)
    level, chance = np.broadcast_to((settings.level_error or 0) * _normals(1), trend.shape), exposure.chance()
    changes = (
        exposure.change(trend + level) + chance,
        exposure.change(trend),
        exposure.change(level),
        chance,
    )
    confidence = settings.confidence_level
    total, trend_alone, level_alone, chance_alone = (np.quantile(changes, confidence, axis=1) + 0.0).tolist()
    at_levels = tuple(np.quantile(changes[0], LEVELS).tolist())
    return RiskAdjustment(confidence, total, trend_alone, level_alone, chance_alone, at_levels)
