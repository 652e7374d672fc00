"""From a relative survival curve to the mortality table of an impaired life."""

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.tables import MortalityTable, Table, as_table

KINDS = ("net", "crude")


@checked
def yearly_relative_survival(cumulative: ArrayLike) -> FloatArray:
    """The year-on-year ratios of a net survival curve given at years 1, 2, ... after diagnosis.

    The curve is first held to its running minimum and at most 1, so that no life outlives the
    reference. The impaired rate in each year is then q' = 1 - (1 - q) x ratio. Once the curve has
    reached 0 the ratio is 0.
    """
    curve = np.ravel(floats(cumulative))
    if not curve.size:
        raise InputError("the relative survival curve is empty. Give its values at years 1, 2, ...")
    for year in np.flatnonzero(~(np.isfinite(curve) & (curve >= 0))):
        raise InputError(
            f"relative survival is {curve[year]:g} at year {year + 1}. Give a proportion such as 0.85."
        )
    held = np.minimum.accumulate(np.concatenate([[1.0], curve]))
    ratios: FloatArray = np.divide(held[1:], held[:-1], out=np.zeros(len(curve)), where=held[:-1] > 0)
    return ratios


@checked
def impaired_table(
    mortality: Table,
    diagnosis_age: int,
    curve: ArrayLike,
    *,
    kind: str = "net",
    year: int | None = None,
    years_since: int = 0,
) -> MortalityTable:
    """The static table of a life diagnosed at that age in `year`, from `years_since` years later.

    Survival for t years from diagnosis is the reference table's times the curve's value at t: net
    survival, or for the kind "crude", 1 less the probability of death from the disease (Barradas, 2016,
    equations 14 and 15). The curve is given at years 1, 2, ... and held as in `yearly_relative_survival`.
    Reference mortality applies after its last year.
    """
    mortality = as_table(mortality, "mortality")
    if diagnosis_age != int(diagnosis_age) or diagnosis_age < 0:
        raise InputError(f"diagnosis_age {diagnosis_age:g} is not a whole age. Give the age last birthday.")
    if years_since != int(years_since) or years_since < 0:
        raise InputError(f"years_since {years_since:g} is not a number of whole years. Give 0 or more.")
    values = np.ravel(floats(curve))
    if require_choice("kind", kind, KINDS) == "crude":
        for late in np.flatnonzero(~(values <= 1)):
            raise InputError(
                f"the probability of death is {values[late]:g} at year {late + 1}. "
                "Give a proportion such as 0.15."
            )
        values = 1 - values
    ratios = yearly_relative_survival(values)
    if years_since and not ratios[:years_since].all():
        raise InputError(
            f"years_since is {years_since:g}, but the curve leaves nobody alive by then. "
            "Use a curve from more patients, or a shorter one."
        )
    age = int(diagnosis_age + years_since)
    now = None if year is None else year + years_since
    mortality.require_covers(age, now, "diagnosis_age plus years_since" if years_since else "diagnosis_age")
    rates = mortality.rates_ahead(age, now)[0]
    ratios = ratios[int(years_since) :][: len(rates)]
    rates[: len(ratios)] += (1 - rates[: len(ratios)]) * (1 - ratios)
    name = f"{mortality.name}, impaired at {diagnosis_age:g}"
    return MortalityTable(rates, age, name=name, is_partial=mortality.is_partial)
