"""Improvements that converge to a long-term rate, as in the Society of Actuaries' MP scales."""

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.tables import ImprovementScale, Scale, as_scale

LONGEST_CONVERGENCE = 100
_USUAL_LAST_AGE = 120


@checked
def converge_scale(
    initial: Scale,
    long_term_rate: ImprovementScale | str | float,
    last_year: int,
    age_years: int = 10,
    cohort_years: int = 20,
) -> ImprovementScale:
    """`initial` up to `last_year`, and then the mean of a path along the age and one along the cohort.

    Each path is 3u^2 - 2u^3 of the way from its rate in `last_year` to the long-term rate at the age
    where it ends, u being the share of its years that has passed. The grid runs to the end of both.
    """
    initial = as_scale(initial, "initial")
    if isinstance(long_term_rate, float | int | np.number):
        long_term_rate = ImprovementScale(floats(long_term_rate))
    long_term_rate = as_scale(long_term_rate, "long_term_rate")
    if long_term_rate.first_year is not None:
        raise InputError("long_term_rate is a grid by year. Give one rate, or two columns: age and rate.")
    if not 1000 <= last_year <= 9000:
        raise InputError(f"last_year {last_year} is not a calendar year. Give all four digits.")
    for name, years in (("age_years", age_years), ("cohort_years", cohort_years)):
        if not 1 <= years <= LONGEST_CONVERGENCE:
            raise InputError(f"{name} {years} is out of range. Give 1 to {LONGEST_CONVERGENCE} years.")
    first_year = last_year if initial.first_year is None else initial.first_year
    observed = initial.rates.reshape(len(initial.rates), -1)
    if not first_year <= last_year < first_year + observed.shape[1]:
        raise InputError(
            f"initial covers {first_year} to {first_year + observed.shape[1] - 1}, and last_year is "
            f"{last_year}. Give the last year whose improvements were observed."
        )
    observed = observed[:, : last_year - first_year + 1]
    ages = _ages(initial, long_term_rate, cohort_years)[:, None]
    ahead = np.arange(1, max(age_years, cohort_years) + 1)

    def start(at: IntArray) -> FloatArray:
        return floats(observed[:, -1].take(at - initial.first_age, mode="clip"))

    def end(at: IntArray) -> FloatArray:
        return floats(long_term_rate.rates.take(at - long_term_rate.first_age, mode="clip"))

    along_age = _between(start(ages), end(ages), ahead / age_years)
    ending = ages + np.maximum(cohort_years - ahead, 0)
    along_cohort = _between(start(ages - ahead), end(ending), ahead / cohort_years)
    history = observed.take(ages[:, 0] - initial.first_age, axis=0, mode="clip")
    return ImprovementScale(np.hstack([history, (along_age + along_cohort) / 2]), int(ages[0, 0]), first_year)


def _ages(initial: ImprovementScale, long_term: ImprovementScale, cohort_years: int) -> IntArray:
    """Every age at which the result can differ from its neighbour's: a scale's end ages carry on."""
    spans = [
        (scale.first_age - before, scale.first_age + len(scale.rates) - 1 + after)
        for scale, before, after in ((initial, 0, cohort_years), (long_term, cohort_years, 0))
        if len(scale.rates) > 1
    ]
    firsts, lasts = zip(*spans or [(0, _USUAL_LAST_AGE)], strict=True)
    oldest = max(_USUAL_LAST_AGE, *(s.first_age + len(s.rates) - 1 for s in (initial, long_term)))
    return np.arange(max(min(firsts), 0), min(max(lasts), oldest) + 1, dtype=np.int64)


def _between(start: FloatArray, end: FloatArray, passed: FloatArray) -> FloatArray:
    share = np.minimum(passed, 1)
    return floats(start + (end - start) * share**2 * (3 - 2 * share))
