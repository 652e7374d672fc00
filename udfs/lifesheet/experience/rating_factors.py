"""Which factors matter: Poisson regression of deaths, by statsmodels."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats
from lifesheet.boundary import checked
from lifesheet.confidence import normal_margin
from lifesheet.errors import InputError, require_each
from lifesheet.experience.exposure import TIME_SCALES
from lifesheet.experience.grouping import Grouping, cross, read_groupings
from lifesheet.experience.regression import poisson_deviance
from lifesheet.experience.totals import Experience
from lifesheet.frames import DataFrame, Tabular, frame
from lifesheet.notices import note, warn
from lifesheet.projection.threads import one_thread

_MOST_TERMS = 500
_MOST_CODES = 20


@dataclass(frozen=True, eq=False)
class RatingFactors(Tabular, shown="cells deviance relativity"):
    """A row for each term, the intercept first. A relativity multiplies the force of mortality.

    `deviance` is over the rows given, of which `cells` have exposure.
    """

    term: tuple[str, ...]
    estimate: FloatArray
    se: FloatArray
    deviance: float
    cells: int

    @property
    def relativity(self) -> FloatArray:
        return floats(np.exp(self.estimate))

    def interval(self, confidence: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """The limits of the relativities."""
        margin = normal_margin(confidence) * self.se
        return floats(np.exp(self.estimate - margin)), floats(np.exp(self.estimate + margin))

    def to_frame(self) -> DataFrame:
        """With the 95% limits of the relativities."""
        lower, upper = self.interval()
        figures = {"relativity": self.relativity, "lower": lower, "upper": upper}
        return frame({"term": self.term, **self._columns(), **figures})


@dataclass(frozen=True, eq=False)
class _Factor:
    """`place` is each row's level; `columns` has a row for each level and a column for each term."""

    terms: list[str]
    place: IntArray
    columns: FloatArray


@checked
def mortality_glm(experience: Experience, factors: str | Sequence[str]) -> RatingFactors:
    """Fit ln(deaths / expected), or else ln(deaths / exposure), as a sum of terms.

    `factors` names labels. Text is a factor whose level in the first row is the reference. A number is
    linear, and `age:10` makes bands, of which the lowest is the reference.
    """
    offset = "expected" if "expected" in experience.totals else "exposure"
    base, deaths = experience[offset], experience["deaths"]
    require_each(
        (base > 0) | (deaths == 0),
        lambda _: f"there are deaths, and {offset} is 0. Correct or remove the row.",
    )
    if not deaths.any():
        raise InputError("experience has no deaths, so there is nothing to fit. Add data.")
    used = base > 0
    parts = [_factor(each, experience, used) for each in read_groupings(factors, "factors")]
    terms = ("intercept", *(term for part in parts for term in part.terms))
    base, deaths = base[used], deaths[used]
    # Rows alike in every factor are one observation, so a million lives are a few thousand.
    first, cell = cross([part.place for part in parts], len(base))
    design = np.column_stack([np.ones(len(first)), *(part.columns[part.place[first]] for part in parts)])
    dead, exposed = (floats(np.bincount(cell, each)) for each in (deaths, base))
    _require_independent(design, terms)
    estimate, se = _fit(design, dead, exposed, terms)
    fitted = base * np.exp(design @ estimate)[cell]
    _check_dispersion(dead, floats(np.bincount(cell, fitted)), len(terms))
    return RatingFactors(terms, estimate, se, poisson_deviance(deaths, fitted), len(base))


def _factor(grouping: Grouping, experience: Experience, used: BoolArray) -> _Factor:
    name = grouping.name
    if name in experience.totals:
        raise InputError(f'factors names "{name}", which is a total. Name columns that tell lives apart.')
    levels, place = grouping.split(experience[name])
    present, first, place = np.unique(place[used], return_index=True, return_inverse=True)
    levels = levels[present]
    if levels.dtype.kind in "iuf":
        if not np.isfinite(levels).all():
            raise InputError(f"{name} has a blank. Fill it in, or remove the row.")
        if 2 < len(levels) <= _MOST_CODES and name not in TIME_SCALES:
            note(f'{name} is taken as linear. If its numbers are codes, write "{name}:1" for a level each.')
        return _Factor([name], place, floats(levels)[:, None])
    if not 1 < len(levels) <= _MOST_TERMS:
        raise InputError(
            f"{name} has {len(levels):,} level(s), not 2 to {_MOST_TERMS}. Leave it out of factors."
        )
    for level in levels[np.bincount(place, experience["deaths"][used]) == 0]:
        raise InputError(
            f'{name} "{level}" has no deaths, so its relativity would be 0. Join it to another level, '
            "or remove its rows."
        )
    reference, *others = np.arange(len(levels)) if grouping.limits else np.argsort(first)
    note(f'The reference level of {name} is "{levels[reference]}".')
    return _Factor([f"{name} {levels[at]}" for at in others], place, np.eye(len(levels))[:, others])


def _require_independent(design: FloatArray, terms: tuple[str, ...]) -> None:
    """A column that those before it explain leaves nothing on the diagonal of R."""
    upper = np.linalg.qr(design)[1]
    left = np.append(np.abs(upper.diagonal()), np.zeros(len(terms) - len(upper)))
    for at in np.flatnonzero(left <= 1e-9 * np.linalg.norm(design, axis=0)).tolist():
        shares = np.linalg.lstsq(design[:, :at], design[:, at], rcond=None)[0]
        others = [terms[other] for other in np.flatnonzero(np.abs(shares) > 1e-7) if other] or [
            "the intercept"
        ]
        raise InputError(
            f"{terms[at]} is collinear with {', '.join(others[:6])}: the data cannot tell them apart. "
            "Leave one of them out of factors."
        )


def _fit(
    design: FloatArray, deaths: FloatArray, exposure: FloatArray, terms: tuple[str, ...]
) -> tuple[FloatArray, FloatArray]:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    # Standardised columns let one tolerance serve for a year, a pension and a level alike.
    back = np.diag(1 / np.append(1, design[:, 1:].std(axis=0)))
    back[0, 1:] = -design[:, 1:].mean(axis=0) * back.diagonal()[1:]
    with warnings.catch_warnings(), one_thread():
        # Its warnings are of the failure tested below, and of a saturated model, which is sound.
        warnings.simplefilter("ignore")
        model = GLM(deaths, design @ back, Poisson(), offset=np.log(exposure))
        fit = model.fit(maxiter=60, tol=1e-10, tol_criterion="params")
        covariance = floats(fit.normalized_cov_params)
    # Where a rate runs to 0, statsmodels' floor under the fitted deaths can pass for convergence.
    if not fit.converged or covariance.diagonal().max() > 1e8:
        loosest = terms[1 + int(covariance.diagonal()[1:].argmax())]
        raise InputError(
            f"the fit does not converge: the deaths lie so that the relativity of {loosest} runs to 0 or "
            "infinity. Join levels, or use fewer factors."
        )
    return floats(back @ fit.params), np.sqrt(np.sum(back @ covariance * back, axis=1))


def _check_dispersion(deaths: FloatArray, fitted: FloatArray, terms: int) -> None:
    from scipy.special import chdtrc

    large = fitted >= 5
    pearson = float(np.sum((deaths[large] - fitted[large]) ** 2 / fitted[large]))
    if (freedom := int(large.sum()) - terms) > 0 and chdtrc(freedom, pearson) < 0.001:
        warn(
            f"Deaths vary about the fit {pearson / freedom:.1f} times as much as chance explains, so the "
            "limits are too narrow. A factor may be missing, or not be linear."
        )
