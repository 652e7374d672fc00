"""A pension's own terms, one at a time: against the annuity functions, and what is rejected or doubted."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from lifesheet import (
    InputError,
    MortalityTable,
    annuity_arrears,
    annuity_due,
    annuity_with_spouse,
    close_table,
    published_table,
)
from lifesheet.reserving import Beneficiary as Kind
from lifesheet.reserving import Finding, Listing, Rating, run_reserve
from support.generated import born, full_table, select_table, valuation_of

TD = published_table("TD 88/90")
WAGES = {"minimum_wages": {2012: 485, 2025: 870}}
NAN = np.nan
ONE_LIFE = {"id": "A", "tranche": ["1", "2"]}


def run(birth_date=None, table=TD, assumed=None, ratings=None, **columns):
    """Of men of 65 with 10,000 a year: as many as the longest column has."""
    count = max(map(np.size, [birth_date, *columns.values()]))
    births = np.broadcast_to(born(65) if birth_date is None else birth_date, count)
    listing = Listing.of(**{"female": False, "birth_date": births, "pension": 10_000} | columns)
    return run_reserve(valuation_of(listing, table, None, 0.03, ratings, **(assumed or {})))


def factors(*arguments, **columns):
    found = run(*arguments, **columns)
    assert not found.rejected
    return pytest.approx(found.booked.factor.tolist(), abs=1e-10)


def said(found):
    return " ".join(map(str, (*found.warnings, *found.notes)))


@pytest.mark.parametrize("method", ["woolhouse", "udd", "constant_force"])
@pytest.mark.parametrize(
    ("columns", "annuity", "terms"),
    [
        ({"start_date": "2030-03-17"}, annuity_due, {"deferral": 4.25}),
        ({"end_date": "2035-12-31"}, annuity_due, {"term": 10}),
        ({"start_date": "2023-01-01", "guarantee": 10}, annuity_due, {"guarantee": 7}),
        ({"arrears": True, "escalation": 0.02}, annuity_arrears, {"escalation": 0.02}),
        (
            {"start_date": "2031-07-01", "guarantee": 5, "arrears": True, "escalation": 0.02},
            annuity_arrears,
            {"deferral": 5.5, "guarantee": 5, "escalation": 0.02},
        ),
    ],
)
def test_terms_give_the_annuity_functions_values(method, columns, annuity, terms):
    expected = annuity(65, TD, 0.03, method=method, **terms)
    assert [expected] == factors(assumed={"method": method}, **columns)


def test_a_label_fills_only_the_blanks():
    labels = {"pension_start": datetime.date(2028, 1, 1), "guarantee": 5, "arrears": True, "escalation": 0.02}
    own = {"start_date": ["NaT", "2020-01-01"], "guarantee": [NAN, 0], "arrears": [NAN, 0]}
    labelled = annuity_arrears(65, TD, 0.03, method="woolhouse", deferral=2, guarantee=5, escalation=0.02)
    plain = annuity_due(65, TD, 0.03, method="woolhouse")
    assert [labelled, plain] == factors(assumed=labels, escalation_stated=[False, True], **own)


def test_a_january_rise_applies_to_the_first_payment_after_the_year_end():
    usual = run(escalation=0.03)
    assert [1.03 * usual.booked.factor[0]] == factors(escalation=0.03, increase_month=1)
    assert "No Increase month" in said(usual)
    assert not said(run(escalation=0.03, increase_month=1))


def test_a_november_close_has_its_rise_after_one_payment():
    assumed = {"valuation_date": datetime.date(2026, 11, 30), "method": "udd", "increase_month": 1}
    months = np.arange(12 * 38)
    alive = np.interp(months / 12, np.arange(38), np.cumprod([1, *(1 - TD.qx[70:])]))
    expected = (alive * 1.03 ** ((months + 11) // 12 - months / 12)).sum() / 12
    assert [expected] == factors(np.datetime64("1956-11-30"), assumed=assumed, escalation=0.03)


def test_an_unknown_spouse_is_younger_if_a_wife():
    terms = {"fraction": 0.5, "married": 0.8, "method": "woolhouse"}
    expected = [annuity_with_spouse(65, TD, age, TD, 0.03, **terms) for age in (62, 68)]
    assumed = {"proportion_married": 0.8, "spouse_age_difference": 3}
    assert expected == factors(assumed=assumed, female=[False, True], spouse_fraction=0.5)


def test_a_stated_age_is_the_age_on_the_valuation_date():
    found = run(np.datetime64("NaT", "D"), assumed={"age_basis": "months"}, stated_age=[65, 70.5])
    assert found.age.tolist() == [65, 70.5]


def test_a_days_difference_in_birth_date_does_not_skip_a_year_of_illness():
    ratings = {"Ill": Rating("Ill", relative_survival=np.array([0.4, 0.26, 0.21]))}
    births = np.array(["1960-07-01", "1960-06-30"], dtype="datetime64[D]")
    younger, older = run(births, ratings=ratings, rating="Ill", diagnosis_date="2025-12-29").booked.factor
    assert 0.96 < older / younger < 1


def test_the_start_date_gives_the_duration_on_a_select_table():
    table = select_table(np.random.default_rng(1))
    a_year_on = MortalityTable(table.cohort(64).qx[1:], 65)
    expected = [
        annuity_due(65, t, 0.03, method="woolhouse") for t in (a_year_on, replace(table, select=None))
    ]
    assert expected == factors(table=table, start_date=["2024-06-30", "2010-01-01"])
    assert "selected afresh" in said(run(table=table))
    assert "selected afresh" not in said(run(table=table, start_date="2024-06-30"))


def test_interpolating_years_removes_the_jump_at_the_year_end():
    grid = full_table(np.random.default_rng(2), grid=True)

    def total(day, interpolate):
        assumed = {"valuation_date": datetime.date(2025, 12, day), "interpolate_years": interpolate}
        return run(born(65, 2), grid, assumed).booked.total

    assert total(31, True) == total(31, False)
    assert (total(31, True) - total(30, True)) * 365 == pytest.approx(
        total(31, False) - total(30, False), rel=0.02
    )


def test_redemption_is_tested_on_the_award_unless_a_court_has_decided():
    found = run(
        assumed=WAGES,
        beneficiary=Kind.PARENT,
        pension=4000,
        award_date=["2012-05-01", "2025-05-01", "2012-05-01", "1990-01-01", "2025-05-01"],
        initial_pension=[NAN, NAN, 2910, NAN, NAN],
        redeemable=[NAN, NAN, NAN, 1, 0],
    )
    assert found.redeemable.tolist() == [False, True, True, True, False]


def test_tranches_are_one_life_and_one_pension():
    columns = {"id": ["A", "B", "A"], "tranche": ["1", "", "2"], "pension": 3000, "beneficiary": Kind.PARENT}
    found = run(assumed={"minimum_wage": 870}, **columns)
    assert (found.lives, found.redeemable.tolist()) == (2, [False, True, False])


def test_no_tranche_is_valued_without_the_others():
    found = run([born(65), born(66), born(66)], id=["A", "A", "B"], tranche=["1", "2", "1"])
    assert [(each.row, each.reason[:20]) for each in found.rejected] == [
        (1, "another tranche of t"),
        (2, "birth date differs f"),
    ]
    unread = replace(found.valuation.listing, rejected=(Finding("", "unreadable", "B", 4),))
    assert not len(run_reserve(replace(found.valuation, listing=unread)).listing)


def test_an_uplift_that_is_due_is_paid_from_today():
    found = run(born(70), beneficiary=Kind.SPOUSE, uplift_due=[False, True])
    for values in (found.booked.reserve, found.booked.fat_provision, found.redemption_capital):
        assert values[1] == pytest.approx(values[0] * 4 / 3)


def test_the_levy_is_on_the_whole_and_the_reserve_is_split():
    found = run(beneficiary=Kind.VICTIM, fat_share=[0, 0.25])
    assert found.redemption_capital[0] == found.redemption_capital[1]
    assert found.booked.net / found.booked.reserve == pytest.approx([1, 0.75])


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"start_date": "2030-01-01", "end_date": "2029-12-31"}, "end date 2029-12-31 is before the start"),
        ({"start_date": "1930-01-01"}, "before the birth date"),
        ({"guarantee": 5}, "start date is blank"),
        ({"guarantee": np.inf, "start_date": "2020-01-01"}, "guarantee inf is not"),
        ({"increase_month": 13}, "increase month 13"),
        ({"increase": "RPI"}, "Increases sheet"),
        ({"proportion_married": 80, "spouse_fraction": 0.5}, "proportion married 80"),
        ({"spouse_age_difference": 1e300, "proportion_married": 1, "spouse_fraction": 0.5}, "too many years"),
        ({"fat_share": -0.1}, "FAT share -0.1"),
        ({"award_date": "2013-01-01"}, "a year that Minimum wages lacks"),
        ({"award_date": "2026-01-01"}, "after the valuation date"),
        ({"award_date": "2012-01-01", "accident_date": "2012-02-01"}, "before the accident"),
        ({"initial_pension": 0, "disability": 0.2}, "initial pension is 0"),
        ({"pension": 900, "disability": 0.2, "end_date": "2025-12-31"}, "yes if its capital is still owed"),
    ],
)
def test_a_contradictory_row_is_rejected_and_the_rest_is_valued(columns, reason):
    blank = run().valuation.listing
    both = {name: np.repeat(getattr(blank, name), 2) for name in columns}
    for name, value in columns.items():
        both[name][0] = value
    found = run(assumed=WAGES, beneficiary=Kind.VICTIM, **both)
    assert [(each.id, reason in each.reason) for each in found.rejected] == [("1", True)]
    assert found.booked.total == run().booked.total


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"beneficiary": Kind.SPOUSE, "lifelong": True}, "Lifelong applies only to an orphan"),
        ({"beneficiary": Kind.VICTIM, "uplift_due": True}, "Uplift due applies only"),
        ({"fat_share": 0.2}, "FAT share applies only"),
        ({"redeemable": True}, "Redeemable applies only"),
        ({"proportion_married": 0.8}, "Proportion married applies only"),
        ({"proportion_married": 0.8, "spouse_fraction": 0.5}, "Spouse age difference is blank"),
        ({"end_date": "2020-01-01"}, "ended on 2020-01-01"),
        ({"beneficiary": Kind.PARENT, "award_date": "2020-01-01"}, "Give the label Minimum wages"),
        ({"beneficiary": Kind.PARENT, "pension": 100, "assumed": WAGES}, "Award date is blank for 1"),
        ({"assumed": {"remarriage_lump_sum": 3}}, "no basis has a Remarriage table"),
        ({"increase_month": 4}, "Increase month applies only"),
        ({"spouse_age_difference": 3}, "Spouse age difference applies only"),
        ({"beneficiary": Kind.SPOUSE, "disability": 0.5}, "Disability applies only to a victim"),
        ({"start_date": "2200-01-01"}, "too late for any payment"),
        ({"birth_date": born(20), "beneficiary": Kind.ORPHAN, "start_date": "2035-01-01"}, "too late for"),
        ({"group": ["North", "South", "north"]}, 'Groups "North" and "north"'),
        ({"tranche": ["GMP", "gmp"]}, 'Tranches "GMP" and "gmp"'),
        (ONE_LIFE | {"rating": ["", "Ill"], "ratings": {"Ill": Rating("Ill", 2)}}, "rating differs from"),
        (
            ONE_LIFE | {"spouse_birth_date": ["1963-01-01", "1983-01-01"], "spouse_fraction": 0.5},
            "spouse birth date differs from that in row 1",
        ),
        (
            {
                "beneficiary": Kind.PARENT,
                "initial_pension": 700,
                "award_date": "2012-05-01",
                "assumed": WAGES,
            },
            "Check that Initial pension is annual",
        ),
        (
            {"beneficiary": Kind.PARENT, "initial_pension": 4000, "assumed": {"minimum_wage": 870}},
            "Award date is blank for 1",
        ),
    ],
)
def test_what_was_not_used_or_was_supposed_is_a_warning(columns, warning):
    assert [warning in each.reason for each in run(**columns).warnings] == [True]


def test_a_tranche_may_lack_the_spouse_or_an_initial_amount_of_its_own():
    assert not said(run(**ONE_LIFE, spouse_birth_date=["NaT", "1963-01-01"], spouse_fraction=[NAN, 0.5]))
    award = {"beneficiary": Kind.PARENT, "award_date": "2012-05-01", "assumed": WAGES}
    found = run(**ONE_LIFE, **award, pension=[2000, 500], initial_pension=[2000, 0])
    assert (found.redeemable.tolist(), said(found)) == ([True, True], "")


def test_an_ended_pension_has_a_capital_only_if_its_row_says_so():
    found = run(assumed=WAGES, beneficiary=Kind.PARENT, pension=900, end_date="2025-06-30", redeemable=[0, 1])
    capital = 900 * annuity_due(65, TD, 0.0525, method="woolhouse")
    assert found.booked.reserve == pytest.approx([0, capital])


@pytest.mark.parametrize(
    ("per_year", "columns", "note"),
    [
        (1, {"start_date": ["2026-01-02", "2026-12-15", "2027-01-01", "2020-05-01"]}, "so 1 of the deferred"),
        (4, {"end_date": ["2030-12-31", "2031-01-01", "2030-11-30"], "arrears": True}, "for 1 of the pens"),
        (12, {"end_date": "2030-11-30", "arrears": [True, False]}, "for 1 of the pensions in arrears"),
    ],
)
def test_a_period_lost_between_payment_dates_is_noted(per_year, columns, note):
    assert note in said(run(assumed={"payments_per_year": per_year}, **columns))


@pytest.mark.parametrize(
    "columns",
    [
        {"female": ["M", "F"]},
        {"female": [1, 2]},
        {"female": [True, None]},
        {"lifelong": "no"},
        {"uplift_due": [None, "no"]},
        {"arrears": 0.5},
        {"redeemable": 2},
        {"start_date": 47_500},
        {"end_date": [None, 47_500.0]},
        {"increase_month": "April"},
    ],
)
def test_a_program_is_told_of_a_column_that_would_be_misread(columns):
    with pytest.raises(InputError, match=f"{next(iter(columns))} cannot be read"):
        run(**columns)


@pytest.mark.parametrize("name", ["arrears", "revisable", "interpolate_years"])
def test_a_word_is_not_taken_for_true(name):
    with pytest.raises(InputError, match="Give True or False"):
        run(assumed={name: "no"})


def test_a_data_frames_missing_values_are_blanks():
    blanks = {name: [None, NAN] for name in ("uplift_due", "group", "tranche", "rating", "start_date")}
    found = run(born(70), beneficiary=Kind.SPOUSE, **blanks)
    assert found.booked.factor == pytest.approx([annuity_due(70, TD, 0.03, method="woolhouse")] * 2)
    assert found.listing.group.tolist() == found.listing.tranche.tolist() == ["", ""]


def test_a_table_that_stops_early_is_a_warning_where_it_matters():
    whole = published_table("S1PFA")
    cut = close_table(whole, last_age=105, law="cut")
    longer = close_table(cut, 104, 120)
    found, added = run(born(100), cut), run(born(100), longer).booked.total - run(born(100), cut).booked.total
    assert f"would add {added:,.0f} (" in found.warnings[0].reason
    assert not run(born(20), cut).warnings
    assert not run(born(100), whole).warnings


def test_a_table_of_part_of_life_values_only_what_ends_within_it():
    young = replace(MortalityTable(TD.qx[:31]), is_partial=True)
    found = run(born(10), young, beneficiary=[Kind.ORPHAN, Kind.VICTIM])
    assert [found.booked.factor[0]] == factors(born(10), beneficiary=Kind.ORPHAN)
    assert ["runs past the end" in each.reason for each in found.rejected] == [True]


def test_on_a_grid_by_year_of_birth_each_life_follows_its_own_generation():
    grid = replace(full_table(np.random.default_rng(3), grid=True), born_from=1960)
    births = np.array(["1960-12-31", "1961-01-01", "1959-12-31"], dtype="datetime64[D]")
    spouses = {"spouse_birth_date": ["1963-12-31", "1964-01-01", "1964-01-01"], "spouse_fraction": 0.5}
    found = run(
        births, grid, {"interpolate_years": True, "valuation_date": datetime.date(2026, 3, 31)}, **spouses
    )
    expected = [
        annuity_with_spouse(65, grid, 62, grid, 0.03, year=year, method="woolhouse") for year in (2025, 2026)
    ]
    assert found.booked.factor == pytest.approx(expected, abs=1e-10)
    assert ["births from 1960" in each.reason for each in found.rejected] == [True]
