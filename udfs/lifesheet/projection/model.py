"""A fitted mortality model: its parameters, and the death rates that they give."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats, frozen
from lifesheet.errors import InputError
from lifesheet.frames import DataFrame, Tabular, rows_frame

LINKS = ("log", "logit")
FIT_HEADER = ["parameter", "index", "value"]
BY_AGE = ("ax", "bx", "bx1", "bx2", "bx3", "b0x", "last_mx")
BY_YEAR = ("kt", "kt1", "kt2", "kt3")
STATISTICS = ("nobs", "deviance", "loglik", "npar", "aic", "bic")
# The parameters that make up each model. A table with those of Lee-Carter may say that it is "svd".
PARAMETERS = {
    "poisson": ("ax", "bx", "kt"),
    "cohort_simple": ("ax", "bx", "kt", "gc"),
    "cohort": ("ax", "bx", "kt", "b0x", "gc"),
    "apc": ("ax", "kt", "gc"),
    "cbd": ("bx1", "bx2", "kt1", "kt2"),
    "m7": ("bx1", "bx2", "bx3", "kt1", "kt2", "kt3", "gc"),
}
# At this predictor q is 1 to machine precision under either link; beyond it exp() may overflow.
HIGHEST_PREDICTOR = 40.0


@dataclass(frozen=True)
class FitStatistics:
    """How well a model fits the `nobs` cells that had weight, with `npar` free parameters."""

    deviance: float
    loglik: float
    npar: int
    nobs: int

    @property
    def aic(self) -> float:
        return 2 * self.npar - 2 * self.loglik

    @property
    def bic(self) -> float:
        return float(self.npar * np.log(self.nobs) - 2 * self.loglik)


@dataclass(frozen=True, eq=False)
class FittedModel(Tabular, shown="model ages years converged"):
    """The predictor a(x) + sum of b_i(x) k_i(t) + b0(x) g(t - x), as in Villegas et al. (2018).

    It is ln m under the `log` link and logit q under `logit`. `bx` has a row of ages, and `kt` a row of
    years, for each period index; one index may be given flat. `gc` runs from the year of birth
    `first_cohort`, and `b0x` is 1 unless given. `last_mx` holds the rates observed in the last year
    that has weight. `year_weights` has one for each year, or is None when all are 1.
    """

    ax: FloatArray
    bx: FloatArray
    kt: FloatArray
    first_age: int
    first_year: int
    gc: FloatArray | None = None
    first_cohort: int = 0
    b0x: FloatArray | None = None
    link: str = "log"
    model: str = "poisson"
    last_mx: FloatArray | None = None
    statistics: FitStatistics | None = None
    converged: bool = True
    year_weights: FloatArray | None = None

    def __post_init__(self) -> None:
        for name in ("ax", "bx", "kt", "gc", "b0x", "last_mx", "year_weights"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(
                    self, name, frozen(np.atleast_2d(values) if name in ("bx", "kt") else values)
                )
        by_age = [values for values in (*self.bx, self.b0x, self.last_mx) if values is not None]
        if len(self.bx) != len(self.kt) or any(values.shape != self.ax.shape for values in by_age):
            raise InputError("the parameters differ in length. Give ax and bx for the same ages.")
        parameters = (self.ax, self.bx, self.kt, self.gc, self.b0x)
        if not all(values is None or np.isfinite(values).all() for values in parameters):
            raise InputError("a parameter of the model is not a number. Correct it.")
        if self.year_weights is not None:
            require_weights(self.year_weights, self.years)
        if self.link not in LINKS:
            raise InputError(f'link "{self.link}" is not known. Use one of: {", ".join(LINKS)}.')

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.ax) - 1

    @property
    def last_year(self) -> int:
        return self.first_year + int(self.kt.shape[1]) - 1

    @property
    def ages(self) -> IntArray:
        return np.arange(self.first_age, self.last_age + 1, dtype=np.int64)

    @property
    def years(self) -> IntArray:
        return np.arange(self.first_year, self.last_year + 1, dtype=np.int64)

    @property
    def cohorts(self) -> IntArray:
        """The years of birth in `gc`."""
        return self.first_cohort + np.arange(0 if self.gc is None else len(self.gc), dtype=np.int64)

    @property
    def cohort_weights(self) -> FloatArray:
        return np.ones_like(self.ax) if self.b0x is None else self.b0x

    @property
    def weights(self) -> FloatArray:
        """Of each year."""
        return np.ones(len(self.years)) if self.year_weights is None else self.year_weights

    def predictor(self) -> FloatArray:
        """The predictor by age and year fitted; NaN for a cohort that was left out."""
        predictor = self.ax[:, None] + self.bx.T @ self.kt
        if self.gc is not None:
            position = self.years - self.ages[:, None] - self.first_cohort
            known = (position >= 0) & (position < len(self.gc))
            effect = np.where(known, self.gc.take(position, mode="clip"), np.nan)
            predictor += self.cohort_weights[:, None] * effect
        return floats(predictor)

    def fitted_rates(self) -> FloatArray:
        """Central death rates m by age and year fitted, such that q = 1 - exp(-m)."""
        return to_rates(self.predictor(), self.link)

    def require_converged(self) -> None:
        if not self.converged:
            raise InputError(
                "the fit did not converge, so its parameters cannot be projected. "
                "Leave out ages with few deaths, or fit a simpler model."
            )

    def to_frame(self) -> DataFrame:
        """The rows of LC_FIT."""
        return rows_frame(fit_rows(self))


def require_weights(weights: FloatArray, years: IntArray) -> None:
    if weights.shape != years.shape:
        raise InputError("year_weights and the years differ in length. Give a weight for each year.")
    for at in np.flatnonzero(~((weights >= 0) & (weights <= 1))):
        raise InputError(f"the weight of {years[at]} is {weights[at]:g}. Give a weight from 0 to 1.")
    if weights.sum() < 2:
        raise InputError(
            f"the weights of the years add up to {weights.sum():g}, which shows no trend. "
            "Give ordinary years the weight 1."
        )


def to_rates(predictor: FloatArray, link: str) -> FloatArray:
    """Turn a predictor into m, in place. Under the logit link, m = -ln(1 - q)."""
    np.minimum(predictor, HIGHEST_PREDICTOR, out=predictor)
    np.exp(predictor, out=predictor)
    return np.log1p(predictor, out=predictor) if link == "logit" else predictor


def named_series(fit: FittedModel) -> dict[str, FloatArray]:
    """The model's parameters under the names of their rows."""
    numbers = range(1, len(fit.kt) + 1) if len(fit.kt) > 1 else [""]
    terms = {"ax": fit.ax, "b0x": fit.b0x, "gc": fit.gc}
    terms |= {f"bx{n}": values for n, values in zip(numbers, fit.bx, strict=True)}
    terms |= {f"kt{n}": values for n, values in zip(numbers, fit.kt, strict=True)}
    names = PARAMETERS.get(fit.model, PARAMETERS["poisson"])
    return {name: values for name in names if (values := terms[name]) is not None}


def fit_rows(fit: FittedModel) -> list[list[Any]]:
    """A model as it spills.

    `last_mx` is for a forecast from the actual rates. It comes before the indices so that a table
    whose range is too short for it can be told from a typed one, which has no statistics either.
    """
    series = named_series(fit)
    by_age = {name: values for name, values in series.items() if name in BY_AGE}
    rows: list[list[Any]] = [list(FIT_HEADER)]
    for name, values in (by_age | {"last_mx": fit.last_mx} | series).items():
        indices = fit.ages if name in BY_AGE else fit.years if name in BY_YEAR else fit.cohorts
        if values is not None:
            rows += [[name, *entry] for entry in zip(indices.tolist(), values.tolist(), strict=True)]
    rows += [["weight", int(fit.years[at]), float(fit.weights[at])] for at in np.flatnonzero(fit.weights < 1)]
    rows += [["model", "", fit.model], ["link", "", fit.link]]
    rows += [[name, "", getattr(fit.statistics, name)] for name in STATISTICS if fit.statistics]
    return [*rows, ["converged", "", int(fit.converged)]]
