"""From crude deaths and exposure to graduated rates with their limits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.boundary import checked
from lifesheet.confidence import normal_margin
from lifesheet.errors import InputError, require_choice, require_each
from lifesheet.experience.graduation.laws import LAWS, fit_law
from lifesheet.experience.graduation.whittaker import smooth
from lifesheet.experience.regression import poisson_deviance
from lifesheet.frames import DataFrame, Tabular, frame
from lifesheet.notices import note, warn
from lifesheet.projection.threads import one_thread
from lifesheet.tables import MortalityTable
from lifesheet.tables.mortality import OLDEST_AGE

_MOST_CELLS = 30_000


@dataclass(frozen=True, eq=False)
class Graduation(Tabular, shown="method age columns parameters deviance"):
    """Arrays run by `age`; or by `age` (rows) and `columns`, which are the years or durations `axis` names.

    `se` is of ln mx. `parameters` is their effective number, and `coefficients` holds a law's, or the
    smoothing.
    """

    method: str
    age: IntArray
    axis: str
    columns: IntArray
    deaths: FloatArray
    exposure: FloatArray
    mx: FloatArray
    se: FloatArray
    parameters: float
    coefficients: Mapping[str, float]

    @property
    def qx(self) -> FloatArray:
        return floats(-np.expm1(-self.mx))

    @property
    def deviance(self) -> float:
        return poisson_deviance(self.deaths, self.exposure * self.mx)

    def interval(self, confidence: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """The limits of mx."""
        margin = np.exp(np.minimum(normal_margin(confidence) * self.se, 200))
        return self.mx / margin, self.mx * margin

    def table(self) -> MortalityTable:
        if self.axis == "duration":
            raise InputError(
                "rates by attained age and duration are no one table. Graduate without duration."
            )
        first_year = int(self.columns[0]) if self.axis else None
        return MortalityTable(self.qx, int(self.age[0]), first_year, "the graduation")

    def to_frame(self) -> DataFrame:
        """A row for each cell, with the 95% limits of mx."""
        return frame(rate_columns(self))


@checked
def graduate(
    age: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    method: str = "whittaker",
    *,
    smoothing: ArrayLike | None = None,
    order: int = 2,
    min_age: int | None = None,
    max_age: int | None = None,
    year: ArrayLike | None = None,
    duration: ArrayLike | None = None,
) -> Graduation:
    """Graduate deaths and central exposure at whole ages last birthday. Rows of one cell are added up.

    `whittaker` is Poisson Whittaker-Henderson on differences of ln mx of that `order`, with the smoothing
    that REML finds unless it is given; with `year` or `duration` it smooths a grid. The laws `gompertz`,
    `makeham` and `kannisto` take all years together. Ages past the data continue the fit.
    """
    method = require_choice("method", method, ("whittaker", *LAWS))
    if order not in (1, 2, 3, 4):
        raise InputError(f"order {order} cannot be used. Give 1, 2, 3 or 4.")
    if method != "whittaker" and smoothing is not None:
        raise InputError(f'smoothing does not apply to {method}. Leave it out, or use "whittaker".')
    ages, dead, exposed = observations(age, deaths, exposure)
    first, last = _age_range(ages[exposed > 0], min_age, max_age)
    used = (ages >= first) & (ages <= last) & (exposed > 0)
    require_each(
        used | (dead == 0) | (ages < (min_age or 0)) | (ages > (OLDEST_AGE if max_age is None else max_age)),
        lambda row: f"age {ages[row]:g} has deaths and no exposure. Correct it, or remove the row.",
    )
    axis, across = _second_axis({"year": year, "duration": duration}, used, pooled=method != "whittaker")
    columns = np.arange(across.min(), across.max() + 1)
    shape = (last - first + 1, len(columns)) if axis else (last - first + 1,)
    cell = (ages[used].astype(np.int64) - first) * len(columns) + across - columns[0]
    if (cells := int(np.prod(shape))) > _MOST_CELLS:
        raise InputError(
            f"the grid would have {cells:,} cells, over {_MOST_CELLS:,}. Narrow its ages or years."
        )
    dead, exposed = (floats(np.bincount(cell, each[used], cells)).reshape(shape) for each in (dead, exposed))
    graduated = np.arange(first, last + 1)
    if method == "whittaker":
        with one_thread():
            fit = smooth(dead, exposed, order, _smoothing(smoothing, len(shape)))
        log_mx, se, parameters = fit.log_mx, fit.se, fit.parameters
        coefficients = dict(zip(("smoothing", f"{axis}_smoothing"), fit.smoothing, strict=False))
    else:
        law = fit_law(method, floats(graduated), dead, exposed)
        log_mx, se, parameters, coefficients = law.log_mx, law.se, len(law.coefficients), law.coefficients
    mx = np.exp(np.minimum(log_mx, 200))
    _warn_of_falling_end(graduated, mx, int(ages[used].max()))
    return Graduation(
        method,
        graduated,
        axis,
        columns if axis else columns[:0],
        dead,
        exposed,
        mx,
        se,
        parameters,
        coefficients,
    )


def _warn_of_falling_end(ages: IntArray, mx: FloatArray, last_observed: int) -> None:
    beyond = mx[ages >= last_observed]
    if (beyond[1:] < (1 - 1e-9) * beyond[:-1]).any():
        warn(
            f"Past age {last_observed}, where the data end, the rates fall with age. Stop the table there "
            "and use TABLE_CLOSE, or scale a standard table."
        )


def observations(age: ArrayLike, deaths: ArrayLike, exposure: ArrayLike) -> tuple[FloatArray, ...]:
    """The three columns, checked."""
    ages, dead, exposed = (np.ravel(floats(column)) for column in (age, deaths, exposure))
    if not len(ages) == len(dead) == len(exposed):
        raise InputError("age, deaths and exposure differ in length. Give each the same rows.")
    require_each(
        (ages == np.floor(ages)) & (ages >= 0) & (ages <= OLDEST_AGE),
        lambda row: f"age {ages[row]:g} is not a whole age from 0 to {OLDEST_AGE}. Correct it.",
    )
    require_each(
        np.isfinite(dead + exposed) & (dead >= 0) & (exposed >= 0),
        lambda row: (
            f"deaths {dead[row]:g} and exposure {exposed[row]:g} are not both 0 or more. Correct them."
        ),
    )
    if not exposed.any():
        raise InputError("data has no exposure. Give the years lived at each age.")
    return ages, dead, exposed


def _age_range(observed: FloatArray, min_age: int | None, max_age: int | None) -> tuple[int, int]:
    first = int(observed.min()) if min_age is None else min_age
    last = int(observed.max()) if max_age is None else max_age
    if first < 0 or last > OLDEST_AGE:
        raise InputError(f"ages {first} to {last} cannot be graduated. Give ages from 0 to {OLDEST_AGE}.")
    within = np.unique(observed[(observed >= first) & (observed <= last)])
    if len(within) < 3:
        raise InputError(f"data has exposure at fewer than 3 ages from {first} to {last}. Widen the ages.")
    if (step := int(np.gcd.reduce(np.diff(within).astype(np.int64)))) > 1 and len(within) > 3:
        raise InputError(f"data has only ages {step} years apart, as age groups would. Give single ages.")
    if first < within[0] or last > within[-1]:
        note(f"There is exposure only at ages {within[0]:g} to {within[-1]:g}. Other rates continue the fit.")
    return first, last


def _second_axis(
    given: Mapping[str, ArrayLike | None], used: BoolArray, *, pooled: bool
) -> tuple[str, IntArray]:
    """The one of them that varies among the rows used, and its values there."""
    varying = {name: _whole(name, values, used) for name, values in given.items() if values is not None}
    varying = {name: values for name, values in varying.items() if values.min() < values.max()}
    if varying and pooled:
        note(f"A law has one rate for each age, so the rows of every {' and '.join(varying)} are added up.")
    elif len(varying) > 1:
        raise InputError("data has both years and durations, and a grid has room for one. Leave one out.")
    elif varying:
        return varying.popitem()
    return "", np.zeros(np.count_nonzero(used), dtype=np.int64)


def _whole(name: str, column: ArrayLike, used: BoolArray) -> IntArray:
    values = np.ravel(floats(column))
    if values.shape != used.shape:
        raise InputError(f"{name} and age differ in length. Give each the same rows.")
    require_each(
        (values == np.floor(values)) & (values >= 0) & (values <= 9999),
        lambda row: f"{name} {values[row]:g} is not a whole number of years. Correct it.",
    )
    return values[used].astype(np.int64)


def _smoothing(given: ArrayLike | None, axes: int) -> FloatArray | None:
    if given is None:
        return None
    values = np.ravel(floats(given))
    if len(values) not in (1, axes):
        raise InputError(
            f"smoothing has {len(values)} values. Give one; or for a grid two, that of age first."
        )
    if not ((values > 0) & (values <= 1e12)).all():
        raise InputError("smoothing is not above 0 and up to 1e12. Correct it, or leave it out for REML's.")
    return np.resize(values, axes)


def rate_columns(fit: Graduation) -> dict[str, Any]:
    places = np.meshgrid(fit.age, *([fit.columns] if fit.axis else []), indexing="ij")
    lower, upper = fit.interval()
    columns: dict[str, Any] = dict(zip(("age", fit.axis), places, strict=False))
    columns |= {"qx": fit.qx, "mx": fit.mx, "se": fit.se, "lower": lower, "upper": upper}
    return {name: np.ravel(values) for name, values in columns.items()}
