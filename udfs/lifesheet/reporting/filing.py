"""The figures that templates S.13.01 and S.16.01 ask for."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.reporting.measures import CashFlowMeasures, cash_flow_measures
from lifesheet.reporting.outgo import RESERVED, Outgo, project_outgo
from lifesheet.reporting.part import Part
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.flows import CashFlows
from lifesheet.tables import Curve

BANDS = (*map(str, range(1, 31)), "31 to 40", "41 to 50", "51 and after")
ACCIDENT_YEARS = 15
_BAND_STARTS = 12 * np.array([*range(31), 40, 50])
_UNDATED = ACCIDENT_YEARS + 1


@dataclass(frozen=True)
class Claims:
    """Annuities of some accident years. All but `best_estimate` are undiscounted.

    The first three are NaN without a prior valuation. `paid` is what that valuation expected.
    """

    opening: float
    set_up: float
    paid: float
    closing: float
    count: float
    best_estimate: float

    @property
    def development(self) -> float:
        return self.opening + self.set_up - self.paid - self.closing


@dataclass(frozen=True, eq=False)
class Filing:
    """Undiscounted flows in each of `BANDS`, averages, and claims: earlier years, then the last fifteen."""

    benefits: FloatArray
    expenses: FloatArray
    refunds: FloatArray
    rate: float
    duration: float
    age: float
    by_accident_year: tuple[Claims, ...]
    undated: Claims
    total: Claims


def measures_of(flows: CashFlows, curve: Curve) -> CashFlowMeasures:
    """Of the payments as the valuation's method discounts them, so that they belong to its value."""
    months = np.flatnonzero(flows.weights)
    return cash_flow_measures(months / 12, flows.weights[months], curve)


def file_figures(now: Part, outgo: Outgo, prior: Part | None) -> Filing:
    pensions, year = now.run.pensions, now.run.valuation.assumptions.valuation_date.year
    line, once = _lines(now, year), np.zeros(len(pensions))
    once[np.unique(pensions.life, return_index=True)[1]] = 1
    claims = np.full((6, _UNDATED + 1), np.nan)
    claims[3:] = [np.bincount(line, each, _UNDATED + 1) for each in (outgo.undiscounted, once, outgo.value)]
    if prior:
        projection, was = Projection(prior.run.pensions, prior.basis), _lines(prior, year)
        before = project_outgo(
            projection, prior.run.capital_factors, prior.settings, None, now.years_since(prior)
        )
        claims[0] = np.bincount(was, before.undiscounted, _UNDATED + 1)
        claims[1] = np.bincount(line, outgo.undiscounted * prior.lacks(now.run.listing), _UNDATED + 1)
        claims[2] = np.bincount(was, before.soon, _UNDATED + 1)
    *dated, undated = (Claims(*column) for column in claims.T.tolist())
    measures, value = measures_of(outgo.of(), now.basis.curve), float(outgo.value.sum())
    return Filing(
        _banded(outgo, *RESERVED, "assistance"),
        _banded(outgo, "fat", "expenses"),
        0 - _banded(outgo, "refunds"),
        measures.equivalent_rate,
        measures.duration,
        float(pensions.true_age @ outgo.value) / value if value else np.nan,
        tuple(dated),
        undated,
        Claims(*claims.sum(axis=1).tolist()),
    )


def _banded(outgo: Outgo, *parts: str) -> FloatArray:
    return floats(np.add.reduceat(outgo.by_month(*parts)[0], _BAND_STARTS))


def _lines(part: Part, year: int) -> IntArray:
    dates = part.run.listing.accident_date
    ago = year - 1970 - dates.astype("datetime64[Y]").astype(np.int64)
    return np.where(np.isnat(dates), _UNDATED, ACCIDENT_YEARS - np.clip(ago, 0, ACCIDENT_YEARS))
