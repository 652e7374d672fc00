"""The uncertainty of a fit's parameters, by refitting resampled deaths."""

from dataclasses import replace

import numpy as np

from lifesheet import progress
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.projection.data import DeathsData
from lifesheet.projection.estimation import STEPS, by_likelihood, by_svd
from lifesheet.projection.fitting import as_model, cells_of
from lifesheet.projection.likelihood import Observations
from lifesheet.projection.model import FittedModel
from lifesheet.projection.newton import Search, begin, descend
from lifesheet.projection.simulation import require_seed
from lifesheet.projection.structures import STRUCTURES, Parameters, identified
from lifesheet.projection.threads import one_thread

MOST_REFITS = 5_000
# Failed refits are the extreme ones, so leaving out more than this share would understate the risk.
_MOST_FAILURES = 0.05
# The mean gap in ln m between a fit and its own data's estimate: room for parameters typed to 3 places.
_LARGEST_GAP = 0.03


@one_thread()
@checked
def bootstrap(fit: FittedModel, data: DeathsData, refits: int, *, seed: int = 1) -> tuple[FittedModel, ...]:
    """Fits to deaths drawn about those observed: the semiparametric bootstrap of Brouhns et al. (2005).

    `data` must be what `fit` was fitted to. A draw whose refit fails is replaced by another; if more
    than 5% fail, the parameters are too poorly determined to bootstrap and that is an error.
    """
    fit.require_converged()
    require_seed(seed)
    if not 1 <= refits <= MOST_REFITS:
        raise InputError(f"bootstrap {refits:,} is out of range. Give up to {MOST_REFITS:,} refits.")
    data, cells = cells_of(fit, data)
    start = _estimate_near(fit, data, cells)
    fits: list[FittedModel] = []
    for draw in range(refits + int(np.ceil(_MOST_FAILURES * refits))):
        progress.report("Refitting", len(fits), refits)
        resampled = _resampled(cells, np.random.default_rng((seed, 2, draw)))
        if search := _refit(fit.model, start, resampled) or _afresh(fit.model, resampled):
            fits.append(as_model(search, data, resampled, fit.model, fit.year_weights))
        if len(fits) == refits:
            return tuple(fits)
        if draw + 1 - len(fits) > np.ceil(_MOST_FAILURES * refits):
            break
    raise InputError(
        f"more than {_MOST_FAILURES:.0%} of the bootstrap's refits failed: the data barely determine the "
        f"{fit.model} model. Leave out ages with few deaths, or fit a simpler model."
    )


def _estimate_near(fit: FittedModel, data: DeathsData, cells: Observations) -> Parameters:
    gc = np.zeros(cells.cohort.max() + 1) if fit.gc is None else fit.gc
    given = Parameters(fit.ax, fit.bx, fit.kt[:, data.years - fit.first_year], fit.cohort_weights, gc)
    search = _refit(fit.model, given, cells) if len(gc) == cells.cohort.max() + 1 else None
    if search is not None:
        gap = np.abs(search.parameters.predictor(cells) - given.predictor(cells))
        if np.average(gap, weights=cells.deaths) < _LARGEST_GAP:
            return search.parameters
    raise InputError(f"fit is not the {fit.model} fit of these data. Give the data that it was fitted to.")


def _resampled(cells: Observations, generator: np.random.Generator) -> Observations:
    # Rounded, because the generator changes its method at whole numbers, and every later draw with it.
    deaths, exposure = (np.round(values / cells.weight, 9) for values in (cells.deaths, cells.exposure))
    if cells.link == "log":
        return replace(cells, deaths=generator.poisson(deaths) * cells.weight)
    lives = np.maximum(np.ceil(exposure), 1)
    share = generator.binomial(lives.astype(np.int64), cells.deaths / cells.exposure) / lives
    return replace(cells, deaths=share * cells.exposure)


def _refit(model: str, start: Parameters, cells: Observations) -> Search | None:
    structure = STRUCTURES[model]
    with np.errstate(over="ignore", invalid="ignore"):
        if model == "svd":
            return search if cells.deaths.all() and (search := by_svd(cells)).converged else None
        search = descend(structure, begin(start, cells), cells, STEPS)
    return (
        replace(search, parameters=identified(structure, search.parameters, cells))
        if search.converged
        else None
    )


def _afresh(model: str, cells: Observations) -> Search | None:
    """Resampling can move the maximum of a Renshaw-Haberman model to the other side of a ridge."""
    structure = STRUCTURES[model]
    if not (
        structure.free_bx and structure.cohort_constraints and np.bincount(cells.age, cells.deaths).all()
    ):
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        return search if (search := by_likelihood(structure, cells)).converged else None
