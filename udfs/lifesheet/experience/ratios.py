"""Actual against expected deaths, and the ratio of two such ratios."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray, IntArray, TextArray, floats
from lifesheet.boundary import checked
from lifesheet.confidence import tail
from lifesheet.errors import InputError, require_choice
from lifesheet.experience.fieller import RatioInterval, fieller_interval, fieller_paired, quantile
from lifesheet.experience.grouping import Grouping, cross, read_groupings
from lifesheet.experience.totals import Experience
from lifesheet.frames import Tabular

WEIGHTED_COLUMNS = {
    "lives": ("deaths", "expected"),
    "amounts": ("amount_deaths", "amount_expected", "amount_variance"),
}


@dataclass(frozen=True, eq=False)
class ActualToExpected(Tabular, shown="experience._rows ratio"):
    """A/E for each row of `experience`. A value that the data do not define is NaN."""

    experience: Experience
    ratio: FloatArray
    se: FloatArray
    lower: FloatArray
    upper: FloatArray

    def _columns(self) -> dict[str, Any]:
        return self.experience._columns() | super()._columns()


@dataclass(frozen=True, eq=False)
class RelativeRisk(Tabular, shown="group._rows ratio"):
    """The A/E of `group` over that of `reference`, row by row.

    `kind` is as in `RatioInterval`; or `one_sided` (exact, with no reference deaths: there is no upper
    limit); or `undefined` (too little data for the method: the limits are NaN).
    """

    group: Experience
    reference: Experience
    ratio: FloatArray
    lower: FloatArray
    upper: FloatArray
    kind: TextArray

    def _columns(self) -> dict[str, Any]:
        sides = {"group": self.group, "reference": self.reference}
        totals = {f"{side}_{name}": v for side, each in sides.items() for name, v in each.totals.items()}
        return {**self.group.labels, **totals, **super()._columns()}


@dataclass(frozen=True)
class _Counts:
    """Actual and expected on a scale where the actual has a Poisson mean and variance."""

    actual: FloatArray
    expected: FloatArray

    @classmethod
    def of(cls, experience: Experience, weight: str) -> "_Counts":
        actual, expected, *variance = (experience[name] for name in WEIGHTED_COLUMNS[weight])
        unit = np.where(variance[0] > 0, variance[0], np.nan) / _positive(expected) if variance else 1
        return cls(actual / unit, _positive(expected) / unit)

    @property
    def ratio(self) -> FloatArray:
        return self.actual / self.expected

    @property
    def se(self) -> FloatArray:
        return floats(np.sqrt(self.actual) / self.expected)


def _positive(values: FloatArray) -> FloatArray:
    return np.where(values > 0, values, np.nan)


@checked
def actual_to_expected(
    experience: Experience,
    by: str | Sequence[str] = "",
    *,
    confidence: float = 0.95,
    method: str = "exact",
    weight: str = "lives",
) -> ActualToExpected:
    """A/E by any grouping, with the standard error sqrt(A) / E.

    `exact` is Garwood's Poisson interval. `normal` is A/E +- z se, equation B16 of Club Vita (2014),
    kept from going below 0; it has no limits without deaths. By `amounts`, A and E are first divided by
    `amount_variance` / E, which gives A a Poisson mean and variance; both intervals are then approximate.
    """
    method = require_choice("method", method, ("exact", "normal"))
    weight = require_choice("weight", weight, tuple(WEIGHTED_COLUMNS))
    grouped = experience.grouped(by)
    counts = _Counts.of(grouped, weight)
    if method == "normal":
        margin = quantile(confidence) * _positive(counts.se)
        lower, upper = np.maximum(counts.ratio - margin, 0), counts.ratio + margin
    else:
        from scipy.special import gammainccinv, gammaincinv

        fewest = np.where(counts.actual == 0, 0, gammaincinv(_positive(counts.actual), tail(confidence)))
        lower = fewest / counts.expected
        upper = gammainccinv(counts.actual + 1, tail(confidence)) / counts.expected
    return ActualToExpected(grouped, counts.ratio, counts.se, lower, upper)


@checked
def relative_risk(
    experience: Experience,
    compare: str,
    group: str | float,
    reference: str | float | None = None,
    by: str | Sequence[str] = "",
    *,
    confidence: float = 0.95,
    method: str = "fieller",
    weight: str = "lives",
    observations: str = "",
) -> RelativeRisk:
    """The A/E of the rows whose `compare` label is `group`, over that of `reference` (or of the rest).

    `fieller` takes the two A/Es as independent and normal: Club Vita (2014), equation B41. `exact`
    conditions on the total deaths and uses Clopper and Pearson's binomial limits. With `observations`,
    such as "year", each value of that label gives one pair of A/Es, and the result is the ratio of
    their means with Fieller's limits from their scatter: equation B38.
    """
    method = require_choice("method", method, ("fieller", "exact"))
    weight = require_choice("weight", weight, tuple(WEIGHTED_COLUMNS))
    tail(confidence)
    groupings, repeats = read_groupings(by), read_groupings(observations, "observations")
    compared = read_groupings(compare, "compare")
    names = [grouping.name for grouping in (*groupings, *repeats, *compared)]
    if len(compared) != 1 or len(set(names)) < len(names):
        raise InputError("compare must name one column, and by and observations others. Name each once.")
    if repeats and method == "exact":
        raise InputError('observations needs method "fieller". Omit it to pool the deaths instead.')
    sides = _sides(experience, compared[0], group, reference)
    first, second = (side.summed(groupings) for side in sides)
    if repeats:
        pairs = [side.summed((*groupings, *repeats)) for side in sides]
        places = [Grouping(grouping.name).split(pairs[0][grouping.name])[1] for grouping in groupings]
        top, bottom = (_Counts.of(side, weight).ratio for side in pairs)
        interval = _from_pairs(top, bottom, cross(places, len(top))[1], confidence)
    else:
        limits = _exact if method == "exact" else _fieller
        interval = limits(_Counts.of(first, weight), _Counts.of(second, weight), confidence)
    return RelativeRisk(first, second, interval.ratio, interval.lower, interval.upper, interval.kind)


def _sides(
    experience: Experience, compare: Grouping, group: str | float, reference: str | float | None
) -> list[Experience]:
    """Both sides keep every row, with the other side's totals at 0, so that their groups line up."""
    labels, place = compare.split(experience[compare.name])
    keys = [_key(label) for label in labels.tolist()]

    def rows_of(argument: str, value: str | float) -> BoolArray:
        if _key(value) not in keys:
            listed = ", ".join(map(_text, labels[:12].tolist())) + ", ..." * (len(labels) > 12)
            raise InputError(f'{argument} "{value}" is not a value of {compare.name}. Use one of: {listed}.')
        return np.array([key == _key(value) for key in keys])[place]

    first = rows_of("group", group)
    second = ~first if reference is None else rows_of("reference", reference)
    if (first & second).any() or not second.any():
        raise InputError(f'group "{group}" has nothing else to be compared with. Give a different reference.')
    return [
        Experience({name: values * rows for name, values in experience.totals.items()}, experience.labels)
        for rows in (first, second)
    ]


def _text(label: object) -> str:
    return f"{label:.15g}" if isinstance(label, float) else str(label)


def _key(label: object) -> str:
    return _text(label).strip().casefold()


def _undefined(ratio: FloatArray) -> RatioInterval:
    nothing = np.full(len(ratio), np.nan)
    return RatioInterval(ratio, nothing, nothing.copy(), np.full(len(ratio), "undefined", dtype=object))


def _fieller(top: _Counts, bottom: _Counts, confidence: float) -> RatioInterval:
    # With no deaths sqrt(A) claims a standard error of 0, which would give a falsely sharp interval.
    rows = (top.se > 0) & (bottom.se > 0)
    found = fieller_interval(
        top.ratio[rows], top.se[rows], bottom.ratio[rows], bottom.se[rows], confidence=confidence
    )
    result = _undefined(top.ratio / _positive(bottom.ratio))
    result.lower[rows], result.upper[rows], result.kind[rows] = found.lower, found.upper, found.kind
    return result


def _exact(top: _Counts, bottom: _Counts, confidence: float) -> RatioInterval:
    from scipy.special import betaincinv

    def lowest_odds(successes: FloatArray, failures: FloatArray) -> FloatArray:
        share = np.where(successes == 0, 0, betaincinv(_positive(successes), failures + 1, tail(confidence)))
        return floats(share / (1 - share))

    scale = bottom.expected / top.expected
    rows = ~np.isnan(scale) & (top.actual + bottom.actual > 0)
    result = _undefined(top.ratio / _positive(bottom.ratio))
    with np.errstate(divide="ignore"):
        result.lower[rows] = (scale * lowest_odds(top.actual, bottom.actual))[rows]
        result.upper[rows] = (scale / lowest_odds(bottom.actual, top.actual))[rows]
    result.kind[rows] = np.where(bottom.actual[rows] > 0, "bounded", "one_sided")
    return result


def _from_pairs(
    top: FloatArray, bottom: FloatArray, row_of_pair: IntArray, confidence: float
) -> RatioInterval:
    """A pair counts when both its sides have expected deaths."""
    result = _undefined(np.full(row_of_pair.max() + 1, np.nan))
    for row in range(len(result.ratio)):
        pairs = (row_of_pair == row) & ~np.isnan(top + bottom)
        if bottom[pairs].any():
            result.ratio[row] = top[pairs].sum() / bottom[pairs].sum()
            if pairs.sum() > 1 and top[pairs].any():
                found = fieller_paired(top[pairs], bottom[pairs], confidence=confidence)
                result.lower[row], result.upper[row] = found.lower, found.upper
                result.kind[row] = found.kind.item()
    return result
