"""Fieller's confidence set for the ratio of two normal estimates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, TextArray, floats
from lifesheet.boundary import checked, keeping_index
from lifesheet.confidence import normal_margin, tail
from lifesheet.errors import InputError, require_each
from lifesheet.frames import Tabular


@dataclass(frozen=True, eq=False)
class RatioInterval(Tabular, shown="ratio lower upper"):
    """Ratios with their confidence sets; `kind` says how to read each pair of limits.

    `bounded`: the set lies between them. `exclusive`: it lies outside them. `unbounded`: it holds
    every ratio, and they are NaN.
    """

    ratio: FloatArray
    lower: FloatArray
    upper: FloatArray
    kind: TextArray


def quantile(confidence: float, df: ArrayLike = np.inf) -> FloatArray:
    """The two-sided point of Student's t, or of the normal distribution where `df` is infinite."""
    freedom = floats(df)
    require_each(freedom >= 1, lambda row: f"df {freedom.flat[row]:g} is below 1. Correct it, or omit it.")
    normal = normal_margin(confidence)
    if np.isinf(freedom).all():
        return np.full(freedom.shape, normal)
    from scipy.special import stdtrit

    return floats(np.where(np.isinf(freedom), normal, -stdtrit(freedom, tail(confidence))))


@keeping_index
def fieller_interval(
    numerator: ArrayLike,
    se_numerator: ArrayLike,
    denominator: ArrayLike,
    se_denominator: ArrayLike,
    *,
    confidence: float = 0.95,
    df: ArrayLike = np.inf,
    covariance: ArrayLike = 0.0,
) -> RatioInterval:
    """Every r with (x - r y)^2 <= t^2 (var x - 2 r cov + r^2 var y): Fieller (1954).

    The set is bounded when the denominator y differs significantly from 0. Otherwise it is the outside
    of an interval or the whole line. The limits are Club Vita's (2014) equation B25.
    """
    given = (numerator, se_numerator, denominator, se_denominator, covariance, df)
    x, se_x, y, se_y, cov, freedom = np.broadcast_arrays(*map(floats, given))
    _require_estimates(x, se_x, y, se_y, cov)
    t2 = quantile(confidence, freedom) ** 2
    # The set is a r^2 - 2 b r + c <= 0. The discriminant is expanded so that x^2 y^2 cancels exactly.
    a, b, c = y**2 - t2 * se_y**2, x * y - t2 * cov, x**2 - t2 * se_x**2
    spread = (x * se_y) ** 2 - 2 * x * y * cov + (y * se_x) ** 2
    discriminant = t2 * (spread - t2 * ((se_x * se_y) ** 2 - cov**2))
    kind = np.where(a > 0, "bounded", np.where(discriminant > 0, "exclusive", "unbounded"))
    with np.errstate(divide="ignore", invalid="ignore"):
        far = b + np.copysign(np.sqrt(np.maximum(discriminant, 0)), b)
        # With a = 0 the set is a half line, whose missing limit lies on the side that is left out.
        roots = far / np.where(a == 0, -0.0, a), np.where(far == 0, 0.0, c / far)
        ratio = np.where(y == 0, np.nan, x / y)
    lower, upper = (np.where(kind == "unbounded", np.nan, pick(*roots)) for pick in (np.minimum, np.maximum))
    return RatioInterval(ratio, lower, upper, kind.astype(object))


def _require_estimates(
    x: FloatArray, se_x: FloatArray, y: FloatArray, se_y: FloatArray, cov: FloatArray
) -> None:
    require_each(
        (np.abs(x) + np.abs(se_x) + np.abs(y) + np.abs(se_y) < 1e60),
        lambda row: "an estimate or standard error is missing or too large. Correct it, or rescale them.",
    )
    require_each(
        (se_x >= 0) & (se_y >= 0),
        lambda row: (
            f"{'se_numerator' if se_x.flat[row] < 0 else 'se_denominator'} "
            f"{min(se_x.flat[row], se_y.flat[row]):g} is negative. Give a standard error of 0 or more."
        ),
    )
    require_each(
        (y != 0) | (se_y > 0),
        lambda row: "denominator is exactly 0, with no standard error, so there is no ratio. Correct it.",
    )
    require_each(
        np.abs(cov) <= se_x * se_y * (1 + 1e-12),
        lambda row: (
            f"covariance {cov.flat[row]:g} exceeds the product of the standard errors, "
            f"{se_x.flat[row] * se_y.flat[row]:g}. Give the estimates' covariance, not their correlation."
        ),
    )


@checked
def fieller_paired(
    numerators: ArrayLike, denominators: ArrayLike, *, confidence: float = 0.95
) -> RatioInterval:
    """Fieller's set for the ratio of the means of n independent pairs, with n - 1 degrees of freedom.

    Club Vita's (2014) B29 to B31 are the covariances of one pair; those of the means are n times smaller.
    """
    x, y = np.ravel(floats(numerators)), np.ravel(floats(denominators))
    if len(x) != len(y) or len(x) < 2:
        raise InputError(f"there are {len(x)} numerators and {len(y)} denominators. Give two pairs or more.")
    (var_x, cov), (_, var_y) = np.cov(x, y) / len(x)
    return fieller_interval(
        x.mean(),
        np.sqrt(var_x),
        y.mean(),
        np.sqrt(var_y),
        confidence=confidence,
        df=len(x) - 1,
        covariance=cov,
    )
