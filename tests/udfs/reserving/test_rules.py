"""The reserve's rules, one at a time, against known values."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from lifesheet import InputError, MortalityTable, annuity_due, published_table
from lifesheet import worksheet as ws
from lifesheet.reserving import Basis, FactorTable, Listing, Rating, run_reserve, sensitivities
from lifesheet.reserving import Beneficiary as Kind
from lifesheet.reserving.run import run_format_1
from support.generated import TODAY, born, valuation_of

TD, TV = published_table("TD 88/90"), published_table("TV 73/77")
A65 = 10.492116


def run(birth_date, table=TD, pension=10_000, assumed=None, ratings=None, interest=0.045, **columns):
    listing = Listing.of(female=False, birth_date=np.atleast_1d(birth_date), pension=pension, **columns)
    return run_reserve(valuation_of(listing, table, None, interest, ratings, **(assumed or {})))


def six_places(value):
    return pytest.approx(np.array(value), abs=1e-6, rel=0)


def test_redemption_factors_match_those_in_public_use():
    found = ws.WC_FACTOR("victim", [20, 30, 40, 50, 60, 65], "TD 88/90", 0.0525)
    assert np.ravel(found) == pytest.approx([17.770, 16.906, 15.550, 13.636, 11.264, 9.929], abs=5e-4)


@pytest.mark.parametrize(("payments", "value"), [(14, 9.898991), (12, 9.922938)])
def test_fourteen_payments_are_valued_on_their_dates(payments, value):
    assumed = {"method": "udd", "payments_per_year": payments}
    assert run(born(65), assumed=assumed, interest=0.0525).booked.factor == six_places([value])


def test_entitlement_follows_the_true_age():
    kinds = [Kind.ORPHAN, Kind.SPOUSE, Kind.SPOUSE, Kind.PARENT, Kind.ORPHAN]
    found = run([born(24, 8), born(64, 8), born(65), born(65, 2), born(25)], beneficiary=kinds)
    assert found.booked.factor == six_places([0, 4 / 3 * A65, A65, A65, 0])
    assert not found.warnings
    assert ws.WC_FACTOR("spouse", 65, "TD 88/90", 0.045, true_age=64.7) == six_places(4 / 3 * A65)


def test_an_orphan_past_the_limit_is_valued_for_life_with_a_warning():
    found = run([born(65), born(65), born(10)], beneficiary=Kind.ORPHAN, lifelong=[False, True, True])
    assert found.booked.factor == six_places([A65, A65, annuity_due(10, TD, 0.045, method="woolhouse")])
    assert [warning.id for warning in found.warnings] == ["1"]


def test_who_must_be_redeemed():
    kinds = [Kind.VICTIM] * 3 + [Kind.SPOUSE, Kind.PARENT, Kind.ORPHAN, Kind.PENSIONER]
    found = run(
        [born(65)] * 5 + [born(10), born(65)],
        TV,
        [4920.6, 4920.61, 100, 4920.6, 100, 100, 100],
        {"minimum_wage": 820.1, "age_basis": "months", "method": "udd", "payments_per_year": 14},
        beneficiary=kinds,
        disability=[0.29, 0.1, 0.3, *[np.nan] * 4],
    )
    assert found.pensions.redeemable.tolist() == [True, False, False, True, True, False, False]
    assert found.booked.factor[found.pensions.redeemable] == pytest.approx(9.929, abs=5e-4)


def test_without_a_wage_nothing_is_redeemable_and_the_run_says_so():
    found = run(born(65), pension=100, beneficiary=Kind.SPOUSE)
    assert not found.pensions.redeemable.any()
    assert "no pension is treated as redeemable" in found.notes[0].reason


def test_a_supplied_factor_table_replaces_the_computed_one_for_its_type():
    assumed = {
        "minimum_wage": 800,
        "redemption_factors": {Kind.SPOUSE: FactorTable(np.array([9.5, 9.25]), 64)},
    }
    found = run(
        [born(65), born(65), born(70)],
        pension=100,
        assumed=assumed,
        beneficiary=[Kind.SPOUSE, Kind.PARENT, Kind.SPOUSE],
    )
    assert found.booked.factor == pytest.approx([9.25, 9.929], abs=5e-4)
    assert "covers ages 64 to 65" in found.rejected[0].reason


def test_impact_leaves_out_redeemable_pensions_and_assistance():
    listing = Listing.of(
        female=False,
        birth_date=[born(65)] * 2,
        pension=[10_000, 1000],
        beneficiary=Kind.VICTIM,
        disability=0.1,
        assistance=500,
    )
    valuation = valuation_of(listing, TD, minimum_wage=800, method="udd")
    lighter = MortalityTable(TD.qx * 0.8)
    found = run_reserve(
        replace(valuation, bases=(*valuation.bases, Basis("Lighter", lighter, lighter, 0.045)))
    )
    assert found.impact(found.results[1]) == six_places(11.285693 / 10.486505 - 1)
    assert found.results[1].redeemable_total == found.booked.redeemable_total
    assert found.results[1].assistance == pytest.approx([500 * 11.285693] * 2, abs=1e-3)


def test_fat_levy_and_provision_by_hand():
    table = MortalityTable(np.array([0.5, 0.2, 1]), 64)
    capital = {age: float(annuity_due(age, TD, 0.0525, method="woolhouse")) for age in (64, 65, 66)}
    before_uplift = capital[64] + (1 - TD.qx[64]) / 1.0525 * capital[65] / 3
    found = run(
        [born(64)] * 4,
        table,
        [10_000, 10_000, 100, 10_000],
        {"minimum_wage": 800},
        beneficiary=[Kind.VICTIM, Kind.SPOUSE, Kind.VICTIM, Kind.PENSIONER],
        disability=0.1,
        assistance=[2000, 0, 0, 2000],
    )
    assert found.fat_levy == pytest.approx(0.0085 * (12_100 * capital[64] + 10_000 * before_uplift))
    future = 0.0085 * (0.5 * capital[65] / 1.045 + 0.4 * capital[66] / 1.045**2)
    assert found.booked.fat_provision == pytest.approx([12_000 * future, 10_000 * 4 / 3 * future, 0, 0])


def test_ratings_equal_the_tables_a_user_would_build():
    curve = np.array([0.8, 0.7, 0.72, 0.65])
    ratings = {
        "Heavy": Rating("Heavy", 3),
        "Older": Rating("Older", age_shift=5),
        "Ill": Rating("Ill", relative_survival=curve),
    }
    found = run(
        [born(65), born(60), born(65), born(65), born(65)],
        assumed={"method": "udd"},
        ratings=ratings,
        rating=["Heavy", "Older", "Ill", "Ill", ""],
        diagnosis_date=["NaT", "NaT", born(1), born(9), "NaT"],
    )
    assert found.booked.factor[[0, 1, 3, 4]] == six_places([6.543125, 10.486505, 10.486505, 10.486505])
    impaired = ws.IMPAIRED_TABLE("TD 88/90", 64, curve)
    assert run_format_1(found.valuation).booked.factor[2] == six_places(ws.ANNUITY_DUE_M(65, impaired, 0.045))
    # With a level force throughout, time from the diagnosis and from a birthday are one.
    level = replace(found.valuation.assumptions, method="constant_force")
    expected = ws.ANNUITY_DUE_M(65, impaired, 0.045, method="constant_force")
    assert run_reserve(replace(found.valuation, assumptions=level)).booked.factor[2] == six_places(expected)
    assert expected < 9


def test_sensitivities_match_known_values():
    found = sensitivities(run(born(65), pension=1, assumed={"method": "udd"}))
    assert found.mortality_down == six_places(11.285693)
    assert found.benefits_up == six_places(1.04 * 10.486505)
    assert [found.interest_down, found.interest_up] == six_places(
        [annuity_due(65, TD, i) for i in (0.035, 0.055)]
    )
    times = np.arange(12 * 42) / 12
    values = np.interp(times, np.arange(43), np.cumprod([1, *(1 - TD.qx[65:])])) * 1.045**-times
    assert found.duration == pytest.approx(times @ values / values.sum() / 1.045, abs=1e-4)


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"pension": -1}, "annual pension -1 is negative"),
        ({"pension": np.nan}, "missing"),
        ({"birth_date": TODAY + datetime.timedelta(1)}, "after the valuation date"),
        ({"birth_date": born(106, 6)}, "age 107 is outside TD 88-90"),
        ({"birth_date": "1066-10-14"}, "gives the age"),
        ({"assistance": -5}, "annual assistance -5"),
        ({"escalation": 2}, "write 2% as 0.02"),
        ({"disability": 45}, "disability 45"),
        ({"pension": 100, "disability": np.nan}, "disability is blank"),
        ({"spouse_fraction": 0.5}, "spouse birth date is blank"),
        ({"spouse_birth_date": born(60)}, "spouse fraction is blank"),
        ({"spouse_birth_date": born(110), "spouse_fraction": 0.5}, "spouse's age 110 is outside"),
        (
            {"spouse_birth_date": born(60), "spouse_fraction": 0.5, "beneficiary": Kind.PARENT},
            "only a victim's",
        ),
        ({"rating": "Other"}, "not on the Ratings sheet"),
        ({"rating": "Ill"}, "diagnosis date"),
    ],
)
def test_a_row_that_cannot_be_valued_is_rejected_and_the_rest_is_valued(columns, reason):
    good = {
        "birth_date": born(65),
        "pension": 10_000,
        "beneficiary": Kind.VICTIM,
        "disability": 0.5,
        "assistance": 0,
        "escalation": 0,
        "spouse_birth_date": np.datetime64("NaT", "D"),
        "spouse_fraction": np.nan,
        "rating": "",
    }
    both = {name: [columns.get(name, value), value] for name, value in good.items()}
    both["birth_date"] = [np.datetime64(date, "D") for date in both["birth_date"]]
    ratings = {"Ill": Rating("Ill", relative_survival=np.array([0.8]))}
    found = run(assumed={"minimum_wage": 800}, ratings=ratings, **both)
    assert [(each.id, reason in each.reason) for each in found.rejected] == [("1", True)]
    assert (found.complete, found.rows_in, found.booked.total) == (False, 2, pytest.approx(10_000 * A65))


def test_a_grid_starts_in_the_year_of_the_day_after_and_must_cover_it():
    grid = MortalityTable(np.array([[0.9, 0.5], [1, 1]]), 65, 2025)
    assert run(born(65), grid, assumed={"payments_per_year": 1}, interest=0).booked.factor == pytest.approx(
        [1.5]
    )
    with pytest.raises(InputError, match="starts in 2030, but the valuation needs rates for 2026"):
        run(born(65), replace(grid, first_year=2030))


def test_partial_redemption_leaves_six_wages_and_is_capped_at_thirty_percent():
    rows = ws.WC_REDEMPTION(
        ["victim", "victim", "victim", "orphan", "spouse", "spouse", "victim"],
        65,
        [6000, 20_000, 6000, 100, 9000, 9000, 4000],
        800,
        [0.6, 0.6, 0.1, None, None, None, 0.6],
        [None] * 5 + [10_000, None],
    )
    assert [row[0] for row in rows] == ["may", "may", "no", "no", "may", "may", "no"]
    assert isinstance(rows.pop(4)[2], InputError)
    assert [row[1] for row in rows] == pytest.approx([1200, 10_000, 0, 0, 2100, 0])
    assert rows[0][2] == pytest.approx(1200 * 9.929, abs=0.6)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"interest": 0.75}, "interest of 75% a year. For 0.75%, write 0.0075"),
        ({"assumed": {"redemption_interest": 0.5}}, "Redemption has interest of 50%"),
        ({"escalation": 0.1}, "escalates by 10%"),
        ({"assumed": {"uplift": 1 / 3}}, "so pensions fall"),
        ({"beneficiary": [Kind.PENSIONER, Kind.SPOUSE]}, "In a plain scheme"),
        ({"beneficiary": [Kind.PENSIONER, Kind.SPOUSE], "assumed": {"uplift": 1}}, None),
        ({}, None),
    ],
)
def test_a_likely_slip_in_the_assumptions_gets_a_warning(changes, warning):
    found = run([born(60), born(60)], **{"beneficiary": [Kind.VICTIM, Kind.SPOUSE]} | changes)
    assert [warning in each.reason for each in found.warnings] == ([True] if warning else [])
