"""Fitting a relational model to a portfolio's deaths and exposure."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import BoolArray, FloatArray, floats, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice, require_each
from lifesheet.experience.expected import EXPOSURE_TYPES
from lifesheet.experience.regression import (
    least_squares,
    poisson_deviance,
    poisson_regression,
    require_determined,
)
from lifesheet.experience.relation import LARGEST_FACTOR, MODELS, Relation
from lifesheet.frames import DataFrame, Tabular, rows_frame
from lifesheet.tables.mortality import OLDEST_AGE

FIT_HEADER = ("parameter", "age", "value", "se")
_FADE_AGE = 105
_FADE_YEARS = 10
_PIVOT_AGE = 65
# Ages without deaths can pull the likelihood's maximum to a factor of 0, give or take rounding.
_NO_FACTOR = 1e-6


@dataclass(frozen=True, eq=False)
class RelationFit(Tabular, shown="relation.model estimates min_age max_age deviance"):
    """A fitted relation. `estimates` and `standard_errors` follow `names`.

    `r_squared` compares rates pooled by age on the model's own scale: m (Cox) and q (PLT) about zero,
    ln m (Brass) about its mean, without the ages that have no deaths. `deviance` is the Poisson one
    over the `cells` rows used. Both are given whichever method was used, so that fits can be compared.
    """

    relation: Relation
    method: str
    names: tuple[str, ...]
    estimates: FloatArray
    standard_errors: FloatArray
    r_squared: float
    deviance: float
    cells: int
    deaths: float
    fitted_deaths: float
    min_age: int
    max_age: int

    def to_frame(self) -> DataFrame:
        """The rows of RELATIONAL_FIT."""
        return rows_frame(fit_rows(self))


@dataclass(frozen=True)
class _Observed:
    """`force` is the population's; `exposure` is initial if `initial`, else central."""

    age: FloatArray
    deaths: FloatArray
    exposure: FloatArray
    force: FloatArray
    initial: bool

    @property
    def central(self) -> FloatArray:
        return self.exposure - self.deaths / 2 if self.initial else self.exposure

    def by_age(self) -> "_Observed":
        ages, place = np.unique(self.age, return_inverse=True)
        deaths, exposure, expected = (
            floats(np.bincount(place, values))
            for values in (self.deaths, self.exposure, self.exposure * self.force)
        )
        return _Observed(ages, deaths, exposure, expected / exposure, self.initial)

    def observed_force(self) -> FloatArray:
        crude = self.deaths / self.exposure
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.minimum(crude, 1)) if self.initial else crude


@checked
def fit_relation(
    age: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    population_qx: ArrayLike,
    model: str = "cox",
    *,
    method: str = "poisson",
    min_age: int = 0,
    max_age: int = OLDEST_AGE,
    exposure_type: str = "central",
    degree: int = 0,
    fade_age: int | None = None,
) -> RelationFit:
    """Fit a `Relation` to rows of whole ages; an age may recur, for several years or groups.

    `poisson` maximises the likelihood of deaths ~ Poisson(central exposure x m'). `least_squares` is
    Nkwenti's (2015) regression of the crude rates, pooled by age: through the origin for Cox and PLT,
    and on logarithms, without the ages that have no deaths, for Brass. An `initial` exposure gives
    the crude q = deaths / exposure, and the central exposure is taken to be deaths / 2 less.

    With `degree` 1 or 2 the PLT factor is e0 + e1 t + e2 t^2, t = (age - 65) / 10, over the ages
    fitted. As in Workgroup PLT (2010), it is level below them and runs straight to 1 at `fade_age`:
    by default 105, or ten years after the last age fitted if that is later. A level factor fades only
    if `fade_age` is given.
    """
    model = require_choice("model", model, MODELS)
    method = require_choice("method", method, ("poisson", "least_squares"))
    initial = require_choice("exposure_type", exposure_type, EXPOSURE_TYPES) == "initial"
    if degree not in (0, 1, 2):
        raise InputError(f"degree {degree} cannot be used. Give 0 (level), 1 (linear) or 2 (quadratic).")
    if model != "plt" and (degree or fade_age is not None):
        raise InputError(f'degree and fade_age do not apply to the {model} model. Omit them, or use "plt".')
    rows = _usable(age, deaths, exposure, population_qx, min_age, max_age, initial)
    pooled = rows.by_age()
    require_determined(_design(model, pooled, degree)[pooled.deaths > 0])

    design, observed = _linear_form(model, pooled, degree)
    if method == "poisson":
        estimates, errors = _maximum_likelihood(model, rows, degree)
    else:
        for certain in pooled.age[np.isinf(pooled.observed_force()) & (model != "plt")]:
            raise InputError(
                f"data: everyone exposed at age {certain:g} died, so the crude rate is infinite. "
                'Lower max_age, or use method "poisson".'
            )
        estimates, errors = least_squares(design, observed)

    first, last = int(pooled.age[0]), int(pooled.age[-1])
    relation = _relation(model, estimates, first, last, fade_age)
    with np.errstate(all="ignore"):
        fitted = rows.central * -np.log1p(-relation.rates(-np.expm1(-rows.force), rows.age))
        about = observed.mean() if model == "brass" else 0
        r_squared = 1 - np.sum((observed - design @ estimates) ** 2) / np.sum((observed - about) ** 2)
    names = {
        "cox": ("theta",),
        "brass": ("theta1", "theta2"),
        "plt": ("e0", "e1", "e2") if relation.ages else ("e",),
    }
    return RelationFit(
        relation,
        method,
        names[model][: len(estimates)],
        frozen(estimates),
        frozen(errors),
        r_squared=float(r_squared),
        deviance=poisson_deviance(rows.deaths, fitted),
        cells=len(rows.age),
        deaths=float(rows.deaths.sum()),
        fitted_deaths=float(fitted.sum()),
        min_age=first,
        max_age=last,
    )


def rows_to_fit(age: FloatArray, exposure: FloatArray, min_age: int, max_age: int) -> BoolArray:
    """The rows that need a population rate."""
    return (age >= min_age) & (age <= max_age) & (exposure > 0)


def _usable(
    age: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    population_qx: ArrayLike,
    min_age: int,
    max_age: int,
    initial: bool,
) -> _Observed:
    ages, died, exposed, qx = (
        np.ravel(column)
        for column in np.broadcast_arrays(*map(floats, (age, deaths, exposure, population_qx)))
    )
    require_each(
        (ages >= 0) & (ages <= OLDEST_AGE) & (ages == np.floor(ages)),
        lambda row: f"age {ages[row]:g} is not a whole age from 0 to {OLDEST_AGE}. Correct it.",
    )
    left_out = (ages < min_age) | (ages > max_age)
    require_each(
        left_out | ((died >= 0) & (exposed >= 0) & np.isfinite(died + exposed)),
        lambda row: f"deaths {died[row]:g} and exposure {exposed[row]:g} must be 0 or more. Correct them.",
    )
    require_each(
        left_out | (died <= exposed if initial else (died == 0) | (exposed > 0)),
        lambda row: (
            f"{died[row]:g} deaths cannot come from an exposure of {exposed[row]:g}. "
            "Correct the row, or leave its age out with min_age or max_age."
        ),
    )
    used = rows_to_fit(ages, exposed, min_age, max_age)
    require_each(
        ~used | ((qx > 0) & (qx < 1)),
        lambda row: (
            f"the population's q at age {ages[row]:g} is {qx[row]:g}, and a fit needs one between 0 and 1. "
            "Leave that age out with min_age or max_age."
        ),
    )
    if not died[used].any():
        raise InputError(f"data has no deaths at ages {min_age} to {max_age}. Widen the ages, or add data.")
    return _Observed(ages[used], died[used], exposed[used], -np.log1p(-qx[used]), initial)


def _powers(age: FloatArray, degree: int) -> FloatArray:
    return floats(np.vander((age - _PIVOT_AGE) / 10, degree + 1, increasing=True))


def _design(model: str, rows: _Observed, degree: int) -> FloatArray:
    """Each model is linear in its parameters on its own scale: m, ln m or q."""
    if model == "cox":
        return rows.force[:, None]
    if model == "brass":
        return np.column_stack([np.ones(len(rows.force)), np.log(rows.force)])
    return floats(-np.expm1(-rows.force)[:, None] * _powers(rows.age, degree))


def _linear_form(model: str, rows: _Observed, degree: int) -> tuple[FloatArray, FloatArray]:
    design, force = _design(model, rows, degree), rows.observed_force()
    if model == "brass":
        return design[force > 0], np.log(force[force > 0])
    return design, force if model == "cox" else -np.expm1(-force)


def _maximum_likelihood(model: str, rows: _Observed, degree: int) -> tuple[FloatArray, FloatArray]:
    ratio = rows.deaths.sum() / np.sum(rows.central * rows.force)
    if model == "cox":
        return floats([ratio]), floats([ratio / np.sqrt(rows.deaths.sum())])
    design = _design(model, rows, degree)
    if model == "brass":
        start = floats([np.log(ratio), 1])
        return poisson_regression(design, rows.deaths, rows.central, lambda ln_m: (np.exp(ln_m),) * 2, start)
    start = floats([min(ratio, 1), *[0] * degree])
    return poisson_regression(
        design, rows.deaths, rows.central, lambda q: (-np.log1p(-q), 1 / (1 - q)), start
    )


def _relation(model: str, estimates: FloatArray, first: int, last: int, fade_age: int | None) -> Relation:
    if model == "brass" and estimates[1] <= 0:
        raise InputError(
            f"the fitted slope theta2 is {estimates[1]:.3g}: the portfolio's rates do not rise with the "
            'population\'s. Widen the ages, or use model "cox".'
        )
    if model != "brass" and len(estimates) == 1 and estimates[0] > LARGEST_FACTOR:
        raise InputError(
            f"the portfolio's rates are {estimates[0]:.3g} times the population's. "
            "Check that deaths and exposure are in the same units, with exposure in years."
        )
    if model != "plt" or (len(estimates) == 1 and fade_age is None):
        return Relation(model, tuple(estimates))
    if fade_age is None:
        fade_age = max(_FADE_AGE, last + _FADE_YEARS)
    elif not last < fade_age <= OLDEST_AGE:
        raise InputError(
            f"fade_age {fade_age} is not from {last + 1}, after the last age fitted, to {OLDEST_AGE}. "
            "Correct it, or lower max_age."
        )
    ages = floats(np.arange(first, last + 1))
    factors = _powers(ages, len(estimates) - 1) @ estimates
    for row in np.flatnonzero((factors < _NO_FACTOR) | (factors > LARGEST_FACTOR)):
        raise InputError(
            f"the fitted factor at age {ages[row]:g} is {round(factors[row], 3) + 0:.3f}. "
            "Narrow the ages, or lower degree."
        )
    fading = np.linspace(factors[-1], 1, fade_age - last + 1)[1:]
    return Relation(model, (*factors, *fading), tuple(range(first, fade_age + 1)))


def fit_rows(fit: RelationFit) -> list[list[Any]]:
    """The parameters come first, so that their cells do not move with the rest."""
    measures = ("r_squared", "deviance", "cells", "deaths", "fitted_deaths", "min_age", "max_age")
    return [
        list(FIT_HEADER),
        *([name, "", fit.estimates[n], fit.standard_errors[n]] for n, name in enumerate(fit.names)),
        *([name, "", getattr(fit, name), ""] for name in measures),
        ["model", "", fit.relation.model, ""],
        ["method", "", fit.method, ""],
        *(["factor", int(age), fit.relation.parameters[n], ""] for n, age in enumerate(fit.relation.ages)),
    ]
