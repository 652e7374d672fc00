"""The spread of an annuity's value over scenarios of future mortality."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesheet import progress
from lifesheet.annuities.checks import Checks, require_frequency
from lifesheet.annuities.lives import Lives
from lifesheet.annuities.risks import batches
from lifesheet.annuities.schedule import Schedule
from lifesheet.annuities.single import annuity_due, annuity_payments, total_value
from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import keeping_index
from lifesheet.errors import InputError
from lifesheet.frames import Tabular, indexed_like
from lifesheet.projection.data import DeathsData
from lifesheet.projection.forecasting import (
    DEFAULT_METHOD,
    LONGEST_HORIZON,
    Method,
    forecast,
    require_percentile,
)
from lifesheet.projection.model import FittedModel
from lifesheet.projection.resampling import bootstrap
from lifesheet.projection.simulation import require_scenarios, simulate_rates
from lifesheet.tables import Interest, MortalityTable, as_curve

MOST_VALUES = 10_000_000


@dataclass(frozen=True, eq=False)
class AnnuityRange(Tabular, shown="central mean"):
    """For each age, the value on the central forecast, and a row of values by scenario."""

    central: FloatArray
    values: FloatArray

    @property
    def mean(self) -> FloatArray:
        return indexed_like(self.central, floats(self.values.mean(axis=1)))

    @property
    def sd(self) -> FloatArray:
        return indexed_like(self.central, floats(self.values.std(axis=1, ddof=1)))

    def percentile(self, level: float) -> FloatArray:
        """Of the value, as 0.995 for the 99.5th: a higher one is lighter mortality."""
        return indexed_like(
            self.central, floats(np.quantile(self.values, require_percentile(level, "percentiles"), axis=1))
        )

    def _columns(self) -> dict[str, Any]:
        return {"central": self.central, "mean": self.mean, "sd": self.sd}


@keeping_index
def annuity_range(
    age: ArrayLike,
    fit: FittedModel,
    interest: Interest,
    scenarios: int = 1_000,
    method: Method = DEFAULT_METHOD,
    *,
    seed: int = 1,
    refits: int = 0,
    data: DeathsData | None = None,
    frequency: int = 12,
    year: int | None = None,
    deferral: float = 0,
    escalation: float = 0,
    adjust: Callable[[MortalityTable], MortalityTable] = lambda table: table,
) -> AnnuityRange:
    """A life annuity in advance (deaths uniform in each year of age), valued in each scenario.

    The lives have `age` in `year`, by default the first one forecast. `refits` to resampled `data` add
    the parameters' uncertainty (see `bootstrap`). `adjust` closes or adjusts each forecast, and must
    treat every calendar year alike; without it the table ends at the last age fitted.
    """
    ages, curve = np.ravel(floats(age)), as_curve(interest)
    require_scenarios(scenarios, seed)
    if scenarios < max(refits, 2):
        raise InputError(f"scenarios {scenarios} is too few. Give at least two, and one for each refit.")
    if len(ages) * scenarios > MOST_VALUES:
        raise InputError(
            f"{len(ages):,} ages by {scenarios:,} scenarios is over the limit of {MOST_VALUES:,} values. "
            "Give each age once, or use fewer scenarios."
        )
    if refits and data is None:
        raise InputError("bootstrap needs the deaths that the model was fitted to. Give them as data.")
    year = fit.last_year + 1 if year is None else year
    if year <= fit.last_year:
        raise InputError(f"year {year} is before the forecast starts. Give {fit.last_year + 1} or later.")
    first = adjust(forecast(fit, 1, method))
    first.require_covers(ages, year)
    wait = year - fit.last_year - 1
    horizon = wait + first.last_age + 1 - int(ages.min())
    if horizon > LONGEST_HORIZON:
        raise InputError(f"year {year} needs over {LONGEST_HORIZON} years of forecast. Give an earlier one.")
    check = Checks()
    try:
        schedule = Schedule(
            require_frequency(frequency),
            check.years("deferral", deferral),
            escalation=check.escalation(escalation),
        )
    except InputError as error:
        raise InputError(str(error)) from None  # The fault lies with no particular age.
    central = annuity_due(
        ages,
        adjust(forecast(fit, horizon, method)),
        curve,
        frequency=frequency,
        year=year,
        deferral=deferral,
        escalation=escalation,
    )
    fits = bootstrap(fit, data, refits, seed=seed) if refits and data else (fit,)
    values, done = np.empty((len(ages), scenarios)), 0
    for rates in simulate_rates(fits, horizon, scenarios, method, seed=seed):
        progress.report("Valuing scenarios", done, scenarios)
        # The scenarios stand side by side, as the years of one wide table.
        wide = rates.transpose(1, 0, 2).reshape(rates.shape[1], -1)
        table = adjust(MortalityTable.from_mx(wide, fit.first_age, fit.last_year + 1, "a scenario"))
        qx = table.qx.reshape(len(table.qx), len(rates), horizon)
        for row, exact in enumerate(ages):
            ahead = np.arange(table.last_age + 1 - int(exact))
            diagonal = qx[int(exact) - table.first_age + ahead, :, wait + ahead].T
            diagonal[:, -1] = 1.0
            for part in batches(len(diagonal), len(ahead) * frequency):
                lives = Lives(diagonal[part], np.full(len(diagonal[part]), exact % 1))
                values[row, done : done + len(rates)][part] = total_value(
                    annuity_payments(lives, schedule, "udd"), curve
                )
        done += len(rates)
    return AnnuityRange(central, values)
