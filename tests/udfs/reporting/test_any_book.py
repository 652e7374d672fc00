"""What holds of the close on any generated book, whatever its method, frequency and date."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from lifesheet.reporting import YearEnd, close_year
from lifesheet.reporting.shocks import at_every_year
from lifesheet.reserving import run_reserve
from lifesheet.reserving.run import value_basis
from support.generated import dated_valuation


def net_value(result):
    return result.net_total + result.assistance.sum() + result.fat_provision.sum()


@pytest.mark.parametrize("seed", [0, 1])
def test_the_close_agrees_with_the_run_and_its_movement_is_explained(seed):
    bereavement = {"first_year_factor": (0.5, 3)[seed % 4 // 2]} if seed % 2 else {}
    valuation = dated_valuation(seed, 25, bool(bereavement), fat_assistance_base="provision", **bereavement)
    basis = replace(valuation.bases[0], interest=at_every_year(valuation.bases[0].curve))
    prior = run_reserve(replace(valuation, bases=(basis,), year_end=YearEnd("Booked", "Booked")))
    date = valuation.assumptions.valuation_date + datetime.timedelta(days=(365, 184, 0)[seed % 3])
    later = replace(valuation.assumptions, valuation_date=date)
    run = run_reserve(
        replace(prior.valuation, listing=valuation.listing.take(np.arange(2, 25)), assumptions=later)
    )
    close = close_year(run, prior)
    solvency, accounts = close.solvency, close.accounts

    assert run.listing.assistance.any()
    lighter = value_basis(run.pensions, run.booked.basis, run.capital_factors, 0.8)
    assert solvency.best_estimate == pytest.approx(net_value(run.booked)) == accounts.present_value
    assert solvency.longevity == pytest.approx(net_value(lighter) - net_value(run.booked))
    assert solvency.run_off.scr[0] == pytest.approx(solvency.underwriting + solvency.operational)
    assert (solvency.run_off.longevity <= solvency.run_off.best_estimate.max()).all()
    assert 0 < accounts.risk_adjustment.total < 0.2 * accounts.present_value
    assert abs(accounts.movement.unexplained) < 1e-4 * accounts.present_value
