"""The simulated reserve against valuing every life again on each scenario's table."""

from dataclasses import replace

import numpy as np
import pytest

from lifesheet import MortalityTable
from lifesheet.cells.studies.projection import read_fit
from lifesheet.projection import Method, forecast, simulate_rates
from lifesheet.reserving import LongevityModel, longevity_risk, run_reserve, sensitivities
from lifesheet_workbooks.examples.papers import portugal_parameters
from support.generated import dated_valuation, mixed_listing, valuation_of

HORIZON = 130


@pytest.fixture(scope="module")
def fit():
    return read_fit(portugal_parameters(), "fit")


@pytest.mark.parametrize(
    ("assumed", "spouses", "tolerance"),
    [
        ({}, False, 1e-12),
        ({}, True, 1e-12),
        ({"method": "udd", "payments_per_year": 1}, True, 1e-12),
        ({"method": "udd", "age_basis": "months", "payments_per_year": 14}, True, 2e-4),
        ({"first_year_factor": 1.15}, True, 2e-4),
    ],
)
def test_scenarios_match_a_full_revaluation(fit, assumed, spouses, tolerance):
    listing = mixed_listing(np.random.default_rng(2), 150, spouses=spouses)
    valuation = valuation_of(listing, forecast(fit, HORIZON), minimum_wage=700, **assumed)
    _compare(fit, valuation, tolerance)


@pytest.mark.parametrize("seed", range(4))
def test_scenarios_reach_every_benefit(fit, seed):
    valuation, table = dated_valuation(seed, 60, interpolate_years=False), forecast(fit, HORIZON)
    basis = replace(valuation.bases[0], male=table, female=table, widow=None, widower=None)
    unrated = replace(valuation.listing, rating=np.full(len(valuation.listing), "", dtype=object))
    _compare(fit, replace(valuation, listing=unrated, bases=(basis,)), 2e-4)


def _compare(fit, valuation, tolerance):
    risk = longevity_risk(run_reserve(valuation), LongevityModel(fit, scenarios=6, seed=9))
    (scenarios,) = simulate_rates(fit, HORIZON, 6, Method(drift_uncertainty=True), seed=9)
    tables = [MortalityTable.from_mx(rates, 0, 2013) for rates in scenarios]
    bases = tuple(
        replace(valuation.bases[0], name=str(n), male=table, female=table) for n, table in enumerate(tables)
    )
    expected = [result.total for result in run_reserve(replace(valuation, bases=bases)).results]
    assert np.ptp(expected) > 0.01 * risk.booked
    assert risk.reserves == pytest.approx(expected, rel=tolerance)


def test_the_distribution_is_seeded_and_centred_on_the_booked_reserve(fit):
    valuation = valuation_of(mixed_listing(np.random.default_rng(3), 50), forecast(fit, HORIZON))
    run = run_reserve(replace(valuation, longevity=LongevityModel(fit, scenarios=400)))
    risk = sensitivities(run).longevity
    assert risk.reserves.tolist() == sensitivities(run).longevity.reserves.tolist()
    assert risk.percentile(0.4) < risk.booked < risk.percentile(0.6) < risk.percentile(0.995)
