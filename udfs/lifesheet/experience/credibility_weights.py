"""How far to believe a group's own A/E: limited fluctuation, and Bühlmann-Straub."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.boundary import checked
from lifesheet.confidence import normal_margin
from lifesheet.errors import InputError, require_choice, require_each
from lifesheet.experience.grouping import cross, read_groupings
from lifesheet.experience.ratios import WEIGHTED_COLUMNS
from lifesheet.experience.totals import Experience
from lifesheet.frames import Tabular
from lifesheet.notices import note

# The binomial factor 1 - q would make one death among one life fully credible.
_HIGHEST_RATE = 0.5


@dataclass(frozen=True, eq=False)
class Credibility(Tabular, shown="experience._rows z collective"):
    """For each row of `experience`, `blended` = `z` x `ratio` + (1 - `z`) x `collective`."""

    experience: Experience
    ratio: FloatArray
    z: FloatArray
    collective: float

    @property
    def blended(self) -> FloatArray:
        return floats(self.collective + self.z * np.nan_to_num(self.ratio - self.collective))

    def _columns(self) -> dict[str, Any]:
        return self.experience._columns() | super()._columns() | {"blended": self.blended}


@checked
def credibility(
    experience: Experience,
    by: str | Sequence[str] = "",
    *,
    method: str = "limited",
    weight: str = "lives",
    probability: float = 0.9,
    tolerance: float = 0.05,
    amounts: ArrayLike | None = None,
) -> Credibility:
    """A/E by any grouping, with its credibility.

    `limited` blends with the table, A/E = 1: z = min(1, sqrt(deaths / (F (V + 1 - q)))). F is the deaths that
    put A/E within `tolerance` with `probability`, q the observed rate, and V the amounts' variance over
    their squared mean (0 by lives). `buhlmann` blends with all the groups' mean, and takes each row within
    a group as one observation of it. Where each row is one life, `amounts` gives its pension.
    """
    method = require_choice("method", method, ("limited", "buhlmann"))
    weight = require_choice("weight", weight, tuple(WEIGHTED_COLUMNS))
    sums = None if amounts is None or weight == "lives" else np.ravel(floats(amounts))
    if sums is not None:
        experience = _weighted(experience, sums)
    groupings = read_groupings(by)
    grouped = experience.summed(groupings)
    _, group = cross([each.split(experience[each.name])[1] for each in groupings], len(experience))
    actual, expected = WEIGHTED_COLUMNS[weight][:2]
    require_each(
        (experience[expected] > 0) | (experience[actual] == 0),
        lambda _: "there are deaths where none is expected. Correct the row, or remove it.",
    )
    ratio = _over(grouped[actual], grouped[expected], np.nan)
    if method == "buhlmann":
        return Credibility(grouped, ratio, *_buhlmann_straub(experience, weight, group))
    if not 0 < probability < 1:
        raise InputError(f"probability {probability:g} is not between 0 and 1. Write 90% as 0.9.")
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance {tolerance:g} is not between 0 and 1. Write 5% as 0.05.")
    variation = 0 if weight == "lives" else _variation(grouped, group, sums)
    exposures = ("initial_exposure", "exposure") if weight == "lives" else ("amount_exposure",)
    exposure = next((grouped[name] for name in exposures if name in grouped.totals), np.zeros(len(grouped)))
    rate = np.minimum(_over(grouped[actual], exposure), _HIGHEST_RATE)
    full = (normal_margin(probability) / tolerance) ** 2 * (variation + 1 - rate)
    return Credibility(grouped, ratio, np.minimum(np.sqrt(grouped["deaths"] / full), 1), 1.0)


def _over(top: FloatArray, bottom: FloatArray, otherwise: float = 0.0) -> FloatArray:
    return floats(np.divide(top, bottom, out=np.full(len(top), otherwise), where=bottom > 0))


def _weighted(lives: Experience, amounts: FloatArray) -> Experience:
    if len(amounts) != len(lives):
        raise InputError("amounts and experience differ in length. Give one amount for each row.")
    require_each(amounts >= 0, lambda row: f"amount {amounts[row]:g} is not 0 or more. Correct it.")
    names = (name for name in ("deaths", "expected", "exposure") if name in lives.totals)
    totals = {f"amount_{name}": amounts * lives[name] for name in names}
    return Experience(
        {**lives.totals, **totals, "amount_variance": amounts**2 * lives["expected"]}, lives.labels
    )


def _variation(grouped: Experience, group: IntArray, amounts: FloatArray | None) -> FloatArray:
    """V. Totals keep only the amounts' moments weighted by expected deaths, so those serve for them."""
    if amounts is None:
        second = _over(grouped["amount_variance"] * grouped["expected"], grouped["amount_expected"] ** 2)
        return np.maximum(second - 1, 0)
    count = floats(np.bincount(group))
    mean = np.bincount(group, amounts) / count
    return _over(floats(np.bincount(group, (amounts - mean[group]) ** 2)), (count - 1) * mean**2)


def _buhlmann_straub(rows: Experience, weight: str, group: IntArray) -> tuple[FloatArray, float]:
    """Each group's z and the collective mean, by the unbiased estimators of the two variances."""
    actual, expected, *variance = (rows[name] for name in WEIGHTED_COLUMNS[weight])
    size = floats(np.bincount(group, expected))
    if (groups := np.count_nonzero(size)) < 2:
        raise InputError("buhlmann compares groups, and there is only one. Name the groups' column in by.")
    mean, overall = _over(floats(np.bincount(group, actual)), size), float(actual.sum() / size.sum())
    if freedom := np.count_nonzero(expected) - groups:
        within = float(expected @ (_over(actual, expected) - mean[group]) ** 2) / int(freedom)
    else:
        note("Each group has one row, so the variance within it is taken as that of Poisson deaths.")
        within = overall * (float(variance[0].sum() / size.sum()) if variance else 1)
    between = (size @ (mean - overall) ** 2 - (groups - 1) * within) / (size.sum() - size @ size / size.sum())
    if between <= 0:
        note("The groups differ by no more than chance would make them, so none has credibility of its own.")
        return np.zeros(len(size)), overall
    z = _over(size, size + within / between)
    return z, float(z @ mean / z.sum())
