"""Over generated pairs of valuations, one kind of change lands in its own line."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from lifesheet import InputError, MortalityTable, adjust_table
from lifesheet.annuities.ages import add_months
from lifesheet.reserving import Beneficiary, Listing, Rating, analyse_change, run_reserve
from lifesheet.reserving.analysis import movement
from support.generated import any_interest, born, dated_valuation, full_table, mixed_listing, valuation_of

SETTINGS = [("woolhouse", "nearest", 12), ("udd", "months", 14), ("constant_force", "last", 4)]


def generated(seed):
    rng, (method, basis, payments) = np.random.default_rng(seed), SETTINGS[seed % 3]
    listing = replace(mixed_listing(rng, 60), rating=np.array(["Heavy"] * 10 + [""] * 50, dtype=object))
    return valuation_of(
        listing,
        full_table(rng, seed % 2),
        full_table(rng),
        any_interest(rng),
        {"Heavy": Rating("Heavy", 1.5)},
        minimum_wage=700,
        method=method,
        age_basis=basis,
        payments_per_year=payments,
    )


def assuming(valuation, **changes):
    return replace(valuation, assumptions=replace(valuation.assumptions, **changes))


def on_basis(valuation, **changes):
    return replace(valuation, bases=(replace(valuation.bases[0], **changes),))


def listed(valuation, **changes):
    return replace(valuation, listing=replace(valuation.listing, **changes))


def staying(valuation):
    """Without every third pension that is neither redeemable nor an orphan's."""
    leaves = ~run_reserve(valuation).pensions.redeemable & (
        valuation.listing.beneficiary != Beneficiary.ORPHAN
    )
    return replace(valuation, listing=valuation.listing.take(~leaves | (np.arange(60) % 3 > 0)))


CHANGES = {
    "actual_exits": staying,
    "amounts": lambda v: listed(v, pension=v.listing.pension * np.where(np.arange(60) % 2, 1.1, 1)),
    "data": lambda v: listed(v, female=v.listing.female ^ (np.arange(60) % 5 == 0)),
    "rejected": lambda v: listed(v, pension=np.where(np.arange(60) < 3, -1, v.listing.pension)),
    "assumption_mortality": lambda v: on_basis(v, male=adjust_table(v.bases[0].male, 0.9)),
    "assumption_widowed": lambda v: on_basis(v, widow=adjust_table(v.bases[0].female, 1.3)),
    "assumption_interest": lambda v: on_basis(v, interest=0.031),
    "assumption_ratings": lambda v: replace(v, ratings={"Heavy": Rating("Heavy", 2)}),
    "assumption_minimum_wage": lambda v: assuming(v, minimum_wage=1500),
    "assumption_retirement_age": lambda v: assuming(v, retirement_age=67),
    "assumption_redemption_interest": lambda v: assuming(v, redemption_interest=0.04),
    "assumption_payments_per_year": lambda v: assuming(v, payments_per_year=2),
}


def analysed(prior, current):
    return analyse_change(run_reserve(prior), run_reserve(current))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("key", [*CHANGES, "new", "readmitted"])
def test_a_single_change_lands_in_its_own_line(seed, key):
    prior = generated(seed)
    undone = {"new": "actual_exits", "readmitted": "rejected"}
    pair = (CHANGES[undone[key]](prior), prior) if key in undone else (prior, CHANGES[key](prior))
    found = analysed(*pair)
    assert abs(found.closing - found.opening) > 100
    assert found.amount(key) == pytest.approx(found.closing - found.opening, abs=0.01)
    assert all(abs(step.amount) < 0.01 for step in found.steps if step.key != key)


@pytest.mark.parametrize(
    ("seed", "date"), list(enumerate(["2026-01-31", "2026-07-15", "2026-12-31", "2028-06-30"]))
)
def test_time_and_every_change_together_leave_nothing_unexplained(seed, date):
    prior = generated(seed)
    current = assuming(prior, valuation_date=datetime.date.fromisoformat(date))
    for key, change in CHANGES.items():
        current = current if key == "actual_exits" else change(current)
    found = analysed(staying(prior), replace(current, listing=current.listing.take(np.arange(60) < 55)))
    assert abs(found.unexplained) < 1e-9 * found.closing
    assert found.amount("payments") < 0 < found.amount("expected_exits")


@pytest.mark.parametrize(
    ("method", "basis", "date"), [("woolhouse", "nearest", "2026-12-31"), ("udd", "months", "2026-03-31")]
)
def test_projection_and_fresh_valuation_agree_when_no_age_is_rounded(method, basis, date):
    rng = np.random.default_rng(1)
    listing = replace(mixed_listing(rng, 80), escalation=np.zeros(80))
    prior = valuation_of(
        listing, full_table(rng), full_table(rng), any_interest(rng), method=method, age_basis=basis
    )
    found = analysed(prior, assuming(prior, valuation_date=datetime.date.fromisoformat(date)))
    assert found.amount("ageing") == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_projection_of_every_benefit_meets_its_later_value(seed):
    prior = dated_valuation(seed, 25, bereavement=seed % 4 == 0)
    start = np.datetime64(prior.assumptions.start_date)
    for months, days in ((1, 0), (12, 0), (7, 11), (30, 0)):
        found = analysed(prior, assuming(prior, valuation_date=(add_months(start, months) + days - 1).item()))
        assert abs(found.unexplained_by_life()).max() < 1e-6, months


def test_a_pension_that_outgrows_redemption_has_its_own_line():
    listing = Listing.of(beneficiary=Beneficiary.SPOUSE, female=True, birth_date=[born(70)], pension=4000)
    prior = valuation_of(listing, full_table(np.random.default_rng(1)), minimum_wage=700)
    raised = listed(prior, pension=np.array([4400.0]))
    found = analysed(prior, raised)
    assert found.amount("amounts") == pytest.approx(0.1 * found.opening)
    assert found.amount("redeemability") == pytest.approx(found.closing - 1.1 * found.opening)
    assert abs(found.amount("redeemability")) > 1000
    # A wage that rises with the pension leaves it as it was.
    kept = analysed(prior, assuming(raised, minimum_wage=770))
    assert [kept.amount("redeemability"), kept.amount("assumption_minimum_wage")] == [0, 0]


def test_tranches_are_one_life_and_one_that_ends_or_is_added_is_no_death():
    def valuation(ids, tranches, date):
        ends = np.where(
            np.array(tranches) == "bridge", np.datetime64("2026-06-30"), np.datetime64("NaT", "D")
        )
        rows = Listing.of(
            id=ids,
            tranche=tranches,
            female=False,
            birth_date=[born(70)] * len(ids),
            pension=100,
            end_date=ends,
        )
        return valuation_of(rows, MortalityTable(np.full(100, 0.1)), valuation_date=date)

    found = analysed(
        valuation(
            ["A", "A", "A", "B", "B"], ["old", "bridge", "extra", "old", "new"], datetime.date(2025, 12, 31)
        ),
        valuation(["A", "A"], ["old", "bonus"], datetime.date(2026, 12, 31)),
    )
    lives = {step.key: step.lives for step in found.steps}
    keys = ("expected_exits", "actual_exits", "ended", "new", "amounts")
    assert [lives[key] for key in keys] == pytest.approx([0.2, 1, 1, 0, 1])
    assert (found.opening_lives, found.closing_lives) == (2, 1)
    assert [found.amount("actual_exits"), found.amount("amounts"), found.unexplained] == pytest.approx(
        [-found.closing, 0, 0], abs=1e-9
    )


def test_guaranteed_payments_are_not_released_by_death():
    def rows(**columns):
        return Listing.of(
            female=False, birth_date=[born(70)], pension=1200, start_date="2024-01-01", **columns
        )

    prior = valuation_of(rows(guarantee=5), MortalityTable(np.full(100, 0.1)), interest=0, method="udd")
    later = assuming(prior, valuation_date=datetime.date(2026, 12, 31))
    found = analysed(prior, replace(later, listing=later.listing.take([])))
    assert found.amount("survivors") == pytest.approx(-2400)
    assert found.amount("actual_exits") == pytest.approx(2400 - run_reserve(later).booked.total)


def test_a_changed_label_is_an_assumption_and_not_corrected_data():
    listing = Listing.of(female=False, birth_date=[born(70)], pension=100, spouse_fraction=0.5)
    table = full_table(np.random.default_rng(1))
    prior = valuation_of(listing, table, proportion_married=0.8, spouse_age_difference=3)
    found = analysed(prior, assuming(prior, proportion_married=0.6, escalation=0.02))
    kinds = found.by_kind()
    assert kinds["demographic"] == pytest.approx(
        -100 * run_reserve(assuming(prior, escalation=0.02)).booked.reversion_factor[0] / 4
    )
    assert (kinds["financial"] > 0, kinds["experience"]) == (True, pytest.approx(0, abs=1e-9))


def test_listings_without_ids_or_in_other_currencies_are_refused():
    for pair in (
        (listed(generated(0), numbered=True), generated(0)),
        (generated(0), listed(generated(0), numbered=True)),
    ):
        with pytest.raises(InputError, match="has no ID column"):
            analysed(*pair)
    with pytest.raises(InputError, match="in GBP and this one in EUR"):
        analysed(assuming(generated(0), currency="GBP"), assuming(generated(0), currency="EUR"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: replace(rows, id=rows.id + "x"), ["same IDs", "Spouse of", "counted as dead: 60"]),
        (lambda rows: Listing.of(female=False, birth_date=rows.birth_date, pension=1), ["spouses' details"]),
        (lambda rows: rows.take(np.arange(10, 60)), ["about 10 spouses, and 0 were found"]),
        (lambda rows: rows.take(np.arange(2, 60)), []),
    ],
)
def test_exits_that_are_unlikely_to_be_deaths_get_a_warning(change, words):
    rows = Listing.of(
        female=False, birth_date=[born(70)] * 60, pension=1, spouse_birth_date=born(60), spouse_fraction=0.5
    )
    prior = valuation_of(rows, full_table(np.random.default_rng(1)))
    later = replace(assuming(prior, valuation_date=datetime.date(2026, 1, 31)), listing=change(rows))
    warnings = analysed(prior, later).warnings
    assert all(word in warning.reason for word, warning in zip(words, warnings, strict=True))


def a_month_on(before, after):
    prior = valuation_of(before, full_table(np.random.default_rng(1)))
    return analysed(prior, replace(assuming(prior, valuation_date=datetime.date(2026, 1, 31)), listing=after))


@pytest.mark.parametrize(
    ("name", "age", "pension", "warned"),
    [("a7", 70, 1100, True), ("B", 70, 1000, True), ("A-70", 70, 1100, False), ("a7", 71, 1000, False)],
)
def test_a_life_under_a_new_id_gets_a_warning(name, age, pension, warned):
    moved = a_month_on(
        Listing.of(id="A-007", female=False, birth_date=[born(70)], pension=1000),
        Listing.of(id=name, female=False, birth_date=[born(age)], pension=pension),
    )
    assert ["counted as dead: 1" in each.reason for each in moved.warnings] == [True] * warned


@pytest.mark.parametrize("spouse", [{}, {"spouse_birth_date": born(60), "spouse_fraction": 0.5}])
@pytest.mark.parametrize(("arrears", "end"), [(False, "2028-12-31"), (True, "2029-01-01")])
def test_a_guarantee_that_outlives_the_member_is_listed_or_gets_a_warning(spouse, arrears, end):
    terms = {
        "female": False,
        "pension": 12_000,
        "start_date": "2024-01-01",
        "guarantee": 5,
        "arrears": arrears,
    }
    member = Listing.of(id="A", birth_date=[born(70)], **terms, **spouse)
    heir = Listing.of(id="B", birth_date=[born(40)], end_date=end, spouse_of="A", **terms)
    unlisted, paid = a_month_on(member, member.take([])), a_month_on(member, heir)
    (warning,) = unlisted.warnings
    assert f"guaranteed payments worth {paid.closing:,.0f}" in warning.reason
    assert not paid.warnings
    assert (paid.amount("survivors"), paid.amount("new")) == pytest.approx((0, 0), abs=1e-6)
    assert paid.mortality_experience == pytest.approx(unlisted.mortality_experience)


@pytest.mark.parametrize(
    ("pension", "due", "warned"), [(6180, False, True), (8000, False, False), (6000, True, False)]
)
def test_an_uplift_that_fell_due_and_is_not_listed_gets_a_warning(pension, due, warned):
    widow = {"female": True, "birth_date": ["1961-01-15"], "beneficiary": Beneficiary.SPOUSE}
    moved = a_month_on(
        Listing.of(pension=6000, **widow), Listing.of(pension=pension, uplift_due=due, **widow)
    )
    assert ["uplift at retirement" in each.reason for each in moved.warnings] == [True] * warned


def test_a_reversion_taken_off_one_tranche_is_no_death():
    life = {"id": "A", "tranche": ["x", "y"], "female": False, "birth_date": [born(70)] * 2, "pension": 1000}
    moved = a_month_on(
        Listing.of(spouse_birth_date=born(60), spouse_fraction=0.5, **life),
        Listing.of(spouse_birth_date=[born(60), None], spouse_fraction=[0.5, None], **life),
    )
    assert moved.amount("actual_exits") == 0
    assert moved.amount("data") < 0


def test_a_year_of_two_lives_by_hand():
    table = MortalityTable(np.array([0.1, 0.5, 1]), 70)
    listing = Listing.of(female=False, birth_date=[born(70)] * 2, pension=100)
    prior = valuation_of(listing, table, interest=0.25, payments_per_year=1)
    current = assuming(
        replace(prior, listing=listing.take(np.array([0]))), valuation_date=datetime.date(2026, 12, 31)
    )
    found = analysed(prior, current)
    assert (found.opening, found.closing) == pytest.approx((2 * 200.8, 140))
    lines = {step.key: step.amount for step in found.steps if abs(step.amount) > 1e-9}
    assert lines == pytest.approx(
        {"interest": 0.25 * 2 * 100.8, "payments": -200, "expected_exits": 28, "actual_exits": -140}
    )


def test_a_step_left_out_shows_as_unexplained(monkeypatch):
    monkeypatch.setattr(movement, "_assumption_steps", lambda *_: iter(()))
    found = analysed(generated(0), CHANGES["assumption_interest"](generated(0)))
    assert found.unexplained == pytest.approx(found.closing - found.opening)
    assert abs(found.unexplained) > 1000


def test_the_prior_must_be_the_earlier():
    with pytest.raises(InputError, match="Give the earlier workbook"):
        analysed(assuming(generated(0), valuation_date=datetime.date(2027, 1, 1)), generated(0))


def test_an_orphan_who_leaves_on_the_last_birthday_is_not_counted_as_a_death():
    kinds = [Beneficiary.ORPHAN, Beneficiary.ORPHAN]
    listing = Listing.of(female=False, birth_date=[born(24)] * 2, pension=1000, beneficiary=kinds)
    prior = valuation_of(listing, full_table(np.random.default_rng(1)), None, 0.03)
    date = prior.assumptions.valuation_date
    later = assuming(replace(prior, listing=listing.take([0])), valuation_date=date.replace(date.year + 1))
    lives = {step.key: step.lives for step in analyse_change(run_reserve(prior), run_reserve(later)).steps}
    assert (lives["actual_exits"], lives["ended"], "overdue" in lives) == (0, 1, False)
