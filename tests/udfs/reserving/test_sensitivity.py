"""Sensitivities of every benefit, against sums made date by date."""

from dataclasses import replace

import pytest

from lifesheet.reserving import run_reserve, sensitivities
from support.generated import dated_valuation
from support.slow_book import Row


@pytest.mark.parametrize("seed", range(3))
def test_each_scenario_equals_a_slow_valuation(seed):
    valuation = dated_valuation(seed, 8)
    run, basis = run_reserve(valuation), valuation.bases[0]

    def slow(shift=0.0, shock=1):
        changed = replace(basis, interest=basis.curve.shifted(shift))
        return sum(Row(valuation, row, changed, shock).reserve for row in range(len(valuation.listing)))

    found = sensitivities(run)
    assert [found.interest_up, found.interest_down, found.mortality_down] == pytest.approx(
        [slow(0.01), slow(-0.01), slow(shock=0.8)], rel=1e-9
    )
    assert found.duration == pytest.approx((slow(-1e-4) - slow(1e-4)) / 2e-4 / found.booked, rel=1e-6)
