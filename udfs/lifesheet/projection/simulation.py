"""Seeded scenarios of future death rates."""

from collections.abc import Iterator, Sequence

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.projection.forecasting import DEFAULT_METHOD, Method, Outlook
from lifesheet.projection.indices import IndexForecast
from lifesheet.projection.model import FittedModel

MOST_SCENARIOS = 1_000_000
# Scenarios are drawn in blocks of this size, each from its own stream. Changing it changes every result.
_BLOCK = 250
# Rates worked on at once: few enough to stay in the processor's cache.
_CACHED_CELLS = 60_000


def require_scenarios(scenarios: int, seed: int) -> None:
    if not 1 <= scenarios <= MOST_SCENARIOS:
        raise InputError(f"scenarios {scenarios:,} is out of range. Give 1 to {MOST_SCENARIOS:,}.")
    require_seed(seed)


def require_seed(seed: int) -> None:
    if seed < 0:
        raise InputError(f"seed {seed} is negative. Give a whole number from 0 up.")


@checked
def simulate_rates(
    fit: FittedModel | Sequence[FittedModel],
    horizon: int,
    scenarios: int,
    method: Method = DEFAULT_METHOD,
    *,
    seed: int = 1,
    batch: int = _BLOCK,
) -> Iterator[FloatArray]:
    """Central death rates m by scenario, age and year, in batches of at most `batch` scenarios.

    A scenario depends only on the seed and its own number: not on `batch`, the horizon or how many
    follow it. Given several fits, as from `bootstrap`, each takes an equal run of the scenarios.
    """
    require_scenarios(scenarios, seed)
    if batch < 1:
        raise InputError(f"batch {batch} is not positive. Give the scenarios to hold at once.")
    fits = [fit] if isinstance(fit, FittedModel) else fit
    # The first outlook is made now, so that bad input is refused at the call and not on first use.
    first = Outlook.of(fits[0], horizon, method)
    first.period.require_loadings()

    def batches() -> Iterator[FloatArray]:
        for number, each in enumerate(fits):
            begin, end = (scenarios * n // len(fits) for n in (number, number + 1))
            outlook = Outlook.of(each, horizon, method) if number else first
            for start in range(begin, end, batch):
                yield _rates(outlook, seed, range(start, min(start + batch, end)))

    return batches()


def _rates(outlook: Outlook, seed: int, numbers: range) -> FloatArray:
    period = _paths(outlook.period, (seed, 0), numbers)
    cohort = None if outlook.cohort is None else _paths(outlook.cohort, (seed, 1), numbers)
    rates = np.empty((len(numbers), len(outlook.fit.ax), period.shape[2]))
    step = max(_CACHED_CELLS // rates[0].size, 1)
    for start in range(0, len(rates), step):
        part = slice(start, start + step)
        outlook.rates(outlook.predictor(period[part], None if cohort is None else cohort[part], rates[part]))
    return rates


def _paths(index: IndexForecast, stream: tuple[int, int], numbers: range) -> FloatArray:
    """The scenarios with these numbers, by scenario, index and year."""
    loadings = index.require_loadings()
    shocks = loadings.shape[2]
    blocks = range(numbers.start // _BLOCK, (numbers.stop - 1) // _BLOCK + 1)
    normals = np.hstack(
        [np.random.default_rng((*stream, block)).standard_normal((shocks, _BLOCK)) for block in blocks]
    )
    offset = numbers.start % _BLOCK
    deviations = normals[:, offset : offset + len(numbers)].T @ loadings.reshape(-1, shocks).T
    return floats(index.mean + deviations.reshape(len(numbers), *index.mean.shape))
