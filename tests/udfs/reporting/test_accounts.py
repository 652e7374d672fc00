"""The accounts: the risk adjustment against simulated deaths, and the movement one cause at a time."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from lifesheet import Curve, MortalityTable
from lifesheet.cells.studies.projection import read_fit
from lifesheet.reporting import YearEnd, close_year, stakes
from lifesheet.reserving import Listing, LongevityModel, longevity_risk, run_reserve
from lifesheet_workbooks.examples.papers import portugal_parameters
from support.generated import born, dated_valuation, full_table, valuation_of
from support.slow_close import SlowClose

TABLE = full_table(np.random.default_rng(0))
CURVE = Curve(np.array([1.0, 10, 150]), np.array([0.02, 0.03, 0.035]), "Bonds")
NEXT_YEAR = datetime.date(2026, 12, 31)


def with_accounts(valuation, **settings):
    given = {"trend_volatility": 0.02, "level_error": 0.05} | settings
    return replace(valuation, year_end=YearEnd(accounting_basis="Booked", **given))


def accounts_of(valuation, prior=None):
    return close_year(run_reserve(valuation), prior and run_reserve(prior)).accounts


def adjustments(accounts):
    return [getattr(accounts.risk_adjustment, name) for name in ("total", "trend", "level", "chance")]


def couples(count, spread):
    """Half have a spouse on 60%. `spread` is the standard deviation of the pensions' logarithms."""
    rng = np.random.default_rng(count)
    age, pension = rng.integers(60, 90, count), rng.lognormal(9, spread, count)
    spouse_age, fraction = age - rng.integers(0, 6, count), 0.6 * (np.arange(count) % 2)
    listing = Listing.of(
        female=False,
        birth_date=[born(years) for years in age],
        pension=pension,
        spouse_birth_date=[born(years) for years in spouse_age],
        spouse_fraction=fraction,
    )
    return valuation_of(listing, TABLE, interest=0.03, method="constant_force"), age, spouse_age, fraction


def simulated_costs(count, spread, trend, level, scenarios=20_000):
    """Each life's month of death is drawn on each scenario's own mortality, and its payments added up."""
    valuation, ages, spouse_ages, fractions = couples(count, spread)
    rng, force = np.random.default_rng(1), -np.log1p(-TABLE.qx[:-1])
    moves = np.exp(
        level * rng.normal(size=(scenarios, 1)) + trend * rng.normal(size=(scenarios, 50)).cumsum(1)
    )
    paid = np.append(0, np.cumsum(1.03 ** -(np.arange(12 * 52) / 12) / 12))
    hazards, each = {}, np.arange(scenarios)

    def value_to_death(age):
        if age not in hazards:
            yearly = force[age:] * moves[:, : len(force) - age]
            hazards[age] = (
                np.c_[yearly, np.full(scenarios, 1e9)],
                np.c_[np.zeros(scenarios), yearly.cumsum(1)],
            )
        (yearly, before), fatal = hazards[age], rng.exponential(size=scenarios)
        year = (before[:, 1:] < fatal[:, None]).sum(axis=1)
        return paid[(12 * (year + (fatal - before[each, year]) / yearly[each, year])).astype(int) + 1]

    costs = np.zeros(scenarios)
    for pension, age, spouse_age, fraction in zip(
        valuation.listing.pension, ages, spouse_ages, fractions, strict=True
    ):
        own = value_to_death(age)
        costs += pension * (own + (fraction and fraction * np.maximum(value_to_death(spouse_age) - own, 0)))
    return valuation, costs


@pytest.mark.parametrize(
    ("count", "spread", "trend", "level"),
    [(2, 0.3, 0, 0), (30, 1.5, 0.02, 0.05), (250, 0.1, 0, 0), (100, 0.5, 0.03, 0.1)],
)
def test_the_confidence_level_is_that_of_simulated_deaths(count, spread, trend, level):
    valuation, costs = simulated_costs(count, spread, trend, level)
    for confidence in (0.75, 0.95):
        settings = {"confidence_level": confidence, "trend_volatility": trend, "level_error": level}
        found = accounts_of(with_accounts(valuation, **settings))
        # Three standard errors of the difference between two such simulations.
        within = 3 * np.sqrt(2 * confidence * (1 - confidence) / len(costs))
        assert (costs <= found.liability).mean() == pytest.approx(confidence, abs=within)


@pytest.mark.parametrize(("confidence", "deviations"), [(0.75, 0.67449), (0.995, 2.57583)])
def test_the_level_alone_is_a_valuation_on_a_lighter_table(confidence, deviations):
    valuation = dated_valuation(7, 150, method="constant_force", payments_per_year=12)
    booked = replace(valuation.bases[0], male=TABLE, female=TABLE)
    lighter = MortalityTable(1 - (1 - TABLE.qx) ** np.exp(-0.1 * deviations))
    valuation = replace(valuation, listing=valuation.listing.take(valuation.listing.rating == ""))
    central, moved = (
        accounts_of(
            with_accounts(replace(valuation, bases=(basis,)), level_error=0.1, confidence_level=confidence)
        )
        for basis in (booked, replace(booked, male=lighter, female=lighter))
    )
    assert central.risk_adjustment.level == pytest.approx(
        moved.present_value - central.present_value, rel=0.01
    )


def test_the_trend_alone_is_that_of_annuities_on_random_walks():
    valuation = valuation_of(
        Listing.of(female=True, birth_date=[born(65)], pension=1), TABLE, payments_per_year=1
    )
    walks = np.exp(0.02 * np.random.default_rng(3).normal(size=(100_000, 39)).cumsum(axis=1))
    values = 1 + np.cumprod((1 - TABLE.qx[65:-1]) ** walks / 1.045, axis=1).sum(axis=1)
    found = accounts_of(with_accounts(valuation, confidence_level=0.95))
    assert found.risk_adjustment.trend == pytest.approx(
        np.quantile(values, 0.95) - found.present_value, rel=0.02
    )


def test_a_guaranteed_pension_has_no_risk():
    listing = Listing.of(
        female=True,
        birth_date=[born(80)],
        pension=1,
        start_date="2025-01-01",
        guarantee=10,
        end_date="2030-01-01",
    )
    assert accounts_of(with_accounts(valuation_of(listing, TABLE))).risk_adjustment.total == 0


def test_the_value_is_the_slow_one_in_however_many_parts_the_book_is_taken(monkeypatch):
    valuation = with_accounts(dated_valuation(3, 20), expense_per_life=100, expense_inflation=0.03)
    whole, basis = accounts_of(valuation), valuation.bases[0]
    assert whole.present_value == pytest.approx(SlowClose(valuation, basis, basis.interest).best_estimate())
    assert SlowClose(valuation, basis, whole.equivalent_rate).best_estimate() == pytest.approx(
        whole.present_value
    )
    monkeypatch.setattr(stakes, "_ROWS_AT_ONCE", 7)
    assert adjustments(accounts_of(valuation)) == pytest.approx(adjustments(whole), rel=1e-9)


def test_tranches_die_together():
    whole = Listing.of(female=False, birth_date=[born(70)], pension=9000)
    split = Listing.of(
        female=False, birth_date=[born(70)] * 2, pension=[4000, 5000], id="A", tranche=["x", "y"]
    )
    one, two = (accounts_of(with_accounts(valuation_of(each, TABLE))) for each in (whole, split))
    assert adjustments(two) == pytest.approx(adjustments(one))


def victims(ids, date, table=TABLE, interest=CURVE, **settings):
    listing = Listing.of(
        id=list(ids),
        beneficiary=0,
        female=False,
        birth_date=[born(60 + 5 * "ABCD".index(each)) for each in ids],
        pension=10_000,
        disability=0.8,
        assistance=3000,
        fat_share=0.25,
    )
    valuation = valuation_of(listing, table, interest=interest, valuation_date=date, payments_per_year=1)
    return with_accounts(valuation, **{"expense_per_life": 100, "expense_inflation": 0.02} | settings)


def test_each_change_in_the_movement_is_what_valuations_of_its_own_give():
    prior, lighter = (
        victims("ABC", datetime.date(2025, 12, 31), interest=0.03),
        MortalityTable(0.9 * TABLE.qx),
    )
    later = [
        victims("AB", NEXT_YEAR, interest=0.03, expense_per_life=102),
        victims("ABD", NEXT_YEAR, interest=0.03, expense_per_life=102),
        victims("ABD", NEXT_YEAR, lighter, 0.03, expense_per_life=120),
        victims("ABD", NEXT_YEAR, lighter, CURVE, expense_per_life=120, expense_inflation=0.03),
    ]
    opening, stayed, joined, demographic, closing = (
        SlowClose(each, each.bases[0], each.bases[0].interest).best_estimate() for each in (prior, *later)
    )
    levy = sum(row.levy(1) for row in SlowClose(prior, prior.bases[0], 0.03).rows) * 1.03
    paid = 3 * (7500 + 3000 + 100)
    moved = accounts_of(later[-1], prior).movement
    assert moved.changes == pytest.approx(
        {
            "interest": 0.03 * (opening - paid),
            "payments": -paid - levy,
            "new": joined - stayed,
            "experience": stayed - 1.03 * (opening - paid) + levy,
            "demographic": demographic - joined,
            "financial": closing - demographic,
        }
    )
    assert (moved.opening, moved.closing, moved.unexplained) == pytest.approx((opening, closing, 0), abs=1e-6)
    assert moved.opening_risk_adjustment == accounts_of(prior).risk_adjustment.total


def test_a_redemption_is_a_payment_and_not_a_gain():
    def book(ids, date):
        valuation = victims(ids, date)
        return replace(
            valuation, listing=replace(valuation.listing, redeemable=1.0 * (valuation.listing.id == "B"))
        )

    before = datetime.date(2025, 12, 31)
    both, alone = (accounts_of(victims("A", NEXT_YEAR), book(ids, before)).movement for ids in ("AB", "A"))
    capital = run_reserve(book("B", before)).booked.net_total
    assert alone.changes["payments"] - both.changes["payments"] == pytest.approx(capital + 3000, rel=0.07)


def test_a_fitted_model_gives_the_trend_of_the_longevity_run():
    """That run revalues the same scenarios in full, with no expansion."""
    rows = [["parameter", "index", "value"], *portugal_parameters()]
    model = LongevityModel(read_fit(rows, "the fit"), scenarios=1000)
    valuation = replace(couples(40, 0.5)[0], longevity=model)
    risk = longevity_risk(run_reserve(valuation), model)
    found = accounts_of(with_accounts(valuation, trend_volatility=None, confidence_level=0.9))
    assert found.risk_adjustment.trend == pytest.approx(risk.percentile(0.9) - risk.booked, rel=0.02)


def test_what_is_left_out_is_a_warning():
    bare = victims("AB", NEXT_YEAR, trend_volatility=None, level_error=None)
    close = close_year(run_reserve(bare), run_reserve(replace(bare, year_end=None)))
    adjustment = close.accounts.risk_adjustment
    assert (adjustment.trend, adjustment.level, adjustment.total) == (0, 0, adjustment.chance)
    for warning, label in zip(
        close.warnings, ("Trend volatility", "Level error", "Accounting basis"), strict=True
    ):
        assert label in warning.reason
