"""Fit a stochastic mortality model to deaths and exposure."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lifesheet import notices
from lifesheet.arrays import BoolArray, FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.projection.data import DeathsData
from lifesheet.projection.differenced import bridged
from lifesheet.projection.estimation import by_likelihood, by_svd
from lifesheet.projection.likelihood import Observations
from lifesheet.projection.model import LINKS, FitStatistics, FittedModel, require_weights
from lifesheet.projection.newton import Search
from lifesheet.projection.structures import STRUCTURES
from lifesheet.projection.threads import one_thread

MODELS = tuple(STRUCTURES)
_DEFAULT_CLIP = 3


@one_thread()
@checked
def fit_model(
    data: DeathsData,
    model: str = "poisson",
    *,
    clip: int | None = None,
    link: str | None = None,
    year_weights: Mapping[int, float] | None = None,
) -> FittedModel:
    """Fit one of `MODELS`. The result is deterministic, and its `converged` says whether it can be used.

    ============= ===================================== ===========================
    svd           ln m = a + b k                        Lee and Carter (1992)
    poisson       the same, by maximum likelihood       Brouhns et al. (2002)
    cohort        ln m = a + b k + b0 g                 Renshaw and Haberman (2006)
    cohort_simple ln m = a + b k + g                    Haberman and Renshaw (2011)
    apc           ln m = a + k + g                      Currie (2006)
    cbd           logit q = k1 + z k2                   Cairns et al. (2006)
    m7            the same + (z^2 - mean z^2) k3 + g    Cairns et al. (2009)
    ============= ===================================== ===========================

    z is age less the mean age. `link` is `log` (Poisson deaths) or `logit` (binomial deaths on the
    exposure plus half the deaths). The `clip` oldest and youngest cohorts get no weight: by default 3
    in a model with a cohort term, else none.

    `year_weights` maps years to weights from 0 to 1; others have 1. A weight multiplies its year's
    log-likelihood, and stays with the fit for its forecasts. A year of weight 0 needs no data: its
    index lies on the line between its neighbours, or on the drift after the last of them.
    """
    model = require_choice("model", model, MODELS)
    structure = STRUCTURES[model]
    link = require_choice("link", link or structure.link, LINKS)
    if model == "svd" and link != "log":
        raise InputError('link "logit" does not go with the svd model. Use "poisson", or leave link out.')
    if clip is None:
        clip = _DEFAULT_CLIP if structure.cohort_constraints else 0
    if clip < 0:
        raise InputError(f"clip {clip} is negative. Give the cohorts to leave out at each end, from 0 up.")
    weights = weights_by_year(data, year_weights)
    data, inner = _weighted_span(data.single_ages(), weights)
    used = _cells_with_weight(data, inner, clip, bool(structure.cohort_constraints))
    _require_estimable(data, inner, used, model)
    cells = Observations.of(data, used, link, inner)
    with np.errstate(over="ignore", invalid="ignore"):
        search = by_svd(cells) if model == "svd" else by_likelihood(structure, cells)
    return as_model(search, data, cells, model, weights)


def weights_by_year(data: DeathsData, year_weights: Mapping[int, float] | None) -> FloatArray | None:
    """A weight for each year of the data; None if all are 1."""
    given, years = year_weights or {}, data.years.tolist()
    for year in sorted(given.keys() - set(years)):
        notices.note(f"year_weights names {year}, which is not among the years fitted.")
    weights = floats([given.get(year, 1) for year in years])
    if (weights == 1).all():
        return None
    require_weights(weights, data.years)
    return weights


def _weighted_span(data: DeathsData, weights: FloatArray | None) -> tuple[DeathsData, FloatArray]:
    """The data and weights from the first year that has weight to the last."""
    weights = np.ones(len(data.years)) if weights is None else weights
    first, last = np.flatnonzero(weights)[[0, -1]].tolist()
    data = data.within(min_year=data.first_year + first, max_year=data.first_year + last)
    _require_single_ages_and_years(data, weights[first : last + 1] > 0)
    return data, weights[first : last + 1]


def as_model(
    search: Search, data: DeathsData, cells: Observations, model: str, weights: FloatArray | None
) -> FittedModel:
    """`data` run from the first year that has weight to the last; `weights` may have others around them."""
    structure, found = STRUCTURES[model], search.parameters
    npar = structure.parameter_count(len(data.ages), len(np.unique(cells.year)), len(found.gc))
    loglik = cells.loglik(found.predictor(cells))
    fit = FittedModel(
        ax=found.ax,
        bx=found.bx,
        kt=found.kt,
        first_age=data.first_age,
        first_year=data.first_year,
        gc=found.gc if structure.cohort_constraints else None,
        first_cohort=data.first_year - data.first_age + int((cells.year - cells.age).min()),
        b0x=found.b0x if structure.free_b0x else None,
        link=cells.link,
        model=model,
        last_mx=np.nan_to_num(data.rates[:, -1]),
        statistics=FitStatistics(max(search.deviance, 0.0), loglik, npar, len(cells.deaths)),
        converged=search.converged,
    )
    return fit if weights is None else _over_all_years(fit, weights)


def _over_all_years(fit: FittedModel, weights: FloatArray) -> FittedModel:
    """With an index also for the years without weight. Beside an a(x), it sums to 0 over the others."""
    before = int(np.argmax(weights > 0))
    kt = np.zeros((len(fit.kt), len(weights)))
    kt[:, before : before + len(fit.years)] = fit.kt
    level = kt[:, weights > 0].mean(axis=1) * (STRUCTURES[fit.model].has_ax and fit.model != "svd")
    return replace(
        fit,
        ax=fit.ax + level @ fit.bx,
        kt=bridged(kt - level[:, None], weights),
        first_year=fit.first_year - before,
        year_weights=weights,
    )


def _require_single_ages_and_years(data: DeathsData, weighted: BoolArray) -> None:
    filled = (data.exposure > 0) & weighted
    for what, absent in (("age", data.ages[~filled.any(1)]), ("year", data.years[weighted & ~filled.any(0)])):
        for missing in absent:
            raise InputError(
                f"the data have no exposure for {what} {missing}. Give every single {what}, not bands, "
                f"or leave it out with min_{what} or max_{what}."
            )
    if data.deaths[filled].sum() > data.exposure[filled].sum():
        raise InputError(
            "the data have more deaths than years of exposure. "
            "Check that the columns are not swapped, and that exposure is not in thousands."
        )


def _cells_with_weight(data: DeathsData, weights: FloatArray, clip: int, cohort_term: bool) -> BoolArray:
    born = data.years - data.ages[:, None]
    from_end = np.minimum(born - born.min(), born.max() - born)
    used: BoolArray = (data.exposure > 0) & (weights > 0) & (from_end >= float(clip))
    if cohort_term and len(bereaved := np.unique(born[used & (data.deaths > 0)])):
        # A cohort without deaths has no finite effect: at either end it is clipped too.
        used &= (born >= bereaved[0]) & (born <= bereaved[-1])
        for cohort in np.setdiff1d(np.arange(bereaved[0], bereaved[-1]), bereaved):
            raise InputError(
                f"the data have no deaths of those born in {cohort}, so their effect cannot be fitted. "
                "Lower max_age, raise clip, or use a model without cohorts."
            )
    return used


def _require_estimable(data: DeathsData, weights: FloatArray, used: BoolArray, model: str) -> None:
    structure = STRUCTURES[model]
    cohorts = len(np.unique((data.years - data.ages[:, None])[used]))
    needed = structure.parameter_count(len(data.ages), int(np.count_nonzero(weights)), cohorts)
    too_narrow = not (used[:, weights > 0].any(axis=0).all() and used.any(axis=1).all())
    if too_narrow or used.sum() < needed or used.shape[1] < 2 or len(used) < structure.periods:
        raise InputError(
            f"{len(used)} ages by {used.shape[1]} years are too few for the {model} model. "
            "Give more ages and years, or fit a simpler model."
        )
    died = used & (data.deaths > 0)
    for age, year in np.argwhere(used & ~died) if model == "svd" else ():
        raise InputError(
            f"there are no deaths at age {data.ages[age]} in {data.years[year]}, and the svd model needs "
            'the logarithm of every rate. Use "poisson", or leave out that age.'
        )
    for year in data.years[(weights > 0) & ~died.any(axis=0)]:
        raise InputError(f"the data have no deaths in {year}. Leave it out with min_year or max_year.")
    by_age = structure.has_ax + structure.free_bx + structure.free_b0x
    for age in data.ages[(died.sum(axis=1) < structure.has_ax) | (used.sum(axis=1) < by_age)]:
        raise InputError(
            f"the data have too few deaths at age {age} to fit its parameters. "
            "Leave it out with min_age or max_age."
        )


def cells_of(fit: FittedModel, data: DeathsData) -> tuple[DeathsData, Observations]:
    """The data at a fit's ages, over the span of its years with weight, and the cells that it has fitted."""
    first, last = np.flatnonzero(fit.weights)[[0, -1]].tolist()
    try:
        data = data.within(fit.first_age, fit.last_age, fit.first_year + first, fit.first_year + last)
    except InputError:
        raise InputError(
            f"the fit is of ages {fit.first_age} to {fit.last_age} in {fit.first_year} to {fit.last_year}, "
            "which the data do not cover. Give the data that it was fitted to."
        ) from None
    data, weights = _weighted_span(data, fit.weights[first : last + 1])
    used = (data.exposure > 0) & (weights > 0) & ~np.isnan(fit.predictor()[:, first : last + 1])
    return data, Observations.of(data, used, fit.link, weights)
