"""Books with every kind of benefit, against a date-by-date calculation."""

from dataclasses import replace

import numpy as np
import pytest

from lifesheet.reserving import run_reserve
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.run import value_basis
from support.generated import dated_valuation
from support.slow_book import Row


def close(values, scale=10_000):
    """To 1e-9 of a pension of `scale`."""
    return pytest.approx(np.array(values), abs=1e-9 * scale, rel=0)


def slowly(valuation, **options):
    return [Row(valuation, position, **options) for position in range(len(valuation.listing))]


@pytest.mark.parametrize("seed", range(18))
def test_every_figure_of_every_row(seed):
    valuation = dated_valuation(seed, 14)
    run, rows = run_reserve(valuation), slowly(valuation)
    booked = run.booked
    assert not run.rejected
    assert run.redeemable.tolist() == [row.redeemable for row in rows]
    assert booked.factor == close([row.reserve / row.pension for row in rows], 1)
    assert booked.recoverable == close([row.recoverable for row in rows])
    assert booked.assistance == close([row.value("assistance") for row in rows], 3000)
    assert booked.fat_provision == close([row.fat_provision for row in rows], 100)
    assert run.fat_levy == close(sum(row.levy(0) for row in rows), 100)

    expected, present = np.zeros((2, len(booked.reserve_flows.expected)))
    for row in rows:
        if row.redeemable:
            expected[0] += row.reserve
            present[0] += row.reserve
        for payment in () if row.redeemable else row.schedule:
            if payment.part != "assistance":
                expected[payment.month] += row.expected(payment)
                present[payment.month] += row.worth(payment)
    assert np.abs(booked.reserve_flows.expected - expected).max() < 1e-7
    assert np.abs(booked.reserve_flows.present_value - present).max() < 1e-7


@pytest.mark.parametrize(("seed", "payments"), [(0, 12), (5, 1), (7, 2)])
def test_bereavement_with_dated_terms(seed, payments):
    valuation = dated_valuation(seed, 400, bereavement=True, payments_per_year=payments)
    run = run_reserve(valuation)
    terms, old = run.pensions.terms, run.pensions.has_reversion & (run.pensions.age > 80)
    for kind in (terms.start > 0, terms.start == 0):
        position = np.flatnonzero(old & kind & (terms.certain > 0))[0]
        row = Row(valuation, position)
        assert run.booked.factor[position] == close(row.reserve / row.pension, 1)


@pytest.mark.parametrize("seed", [1, 8])
def test_a_shock_to_mortality(seed):
    valuation = dated_valuation(seed, 12)
    run = run_reserve(valuation)
    found = value_basis(run.pensions, run.booked.basis, run.capital_factors, 0.8)
    assert found.reserve == close([row.reserve for row in slowly(valuation, shock=0.8)])


@pytest.mark.parametrize("seed", range(9))
def test_a_row_is_worth_the_same_in_any_company(seed):
    """Large batches share amounts and times, which the small books above seldom do."""
    valuation = dated_valuation(seed, 600)
    booked = run_reserve(valuation).booked
    for position in range(0, 600, 150):
        row = Row(valuation, position)
        assert booked.factor[position] == close(row.reserve / row.pension, 1)
    assert booked.reserve_flows.present_value.sum() == pytest.approx(booked.total, rel=1e-12)


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_flows_give_the_reserve_on_another_curve(seed):
    valuation = dated_valuation(seed, 60)
    curve = valuation.bases[0].curve.shifted(0.01)
    moved = replace(valuation, bases=(replace(valuation.bases[0], interest=curve),))
    found = run_reserve(valuation).booked.reserve_flows.value(curve)
    assert found == pytest.approx(run_reserve(moved).booked.total, rel=1e-12)


def test_each_group_and_accident_year_is_a_book_of_its_own():
    valuation = dated_valuation(2, 80)
    booked, rows = run_reserve(valuation).booked, valuation.listing
    years = np.array([str(date)[:4].replace("NaT", "") for date in rows.accident_date])
    for labels, subtotals, flows in (
        (rows.group, booked.by_group, booked.flows_by_group),
        (years, booked.by_accident_year, booked.flows_by_accident_year),
    ):
        assert sum(each.rows for each in subtotals) == 80
        for each in (subtotals[0], subtotals[-1]):
            own = labels == each.label.replace("(blank)", "")
            alone = run_reserve(replace(valuation, listing=rows.take(own))).booked
            found = (each.gross, each.recoverable, each.net, each.assistance)
            assert found == close(
                [alone.total, alone.recoverable_total, alone.net_total, alone.assistance.sum()]
            )
            assert np.abs(flows[each.label].expected - alone.reserve_flows.expected).max() < 1e-7
    assert booked.recoverable_flows.present_value.sum() == pytest.approx(booked.recoverable_total)


def test_the_smallest_of_very_many_groups_share_their_flows():
    valuation = dated_valuation(3, 130)
    listing = replace(valuation.listing, group=valuation.listing.id)
    booked = run_reserve(replace(valuation, listing=listing)).booked
    assert (len(booked.by_group), len(booked.flows_by_group)) == (130, 100)
    assert sum(f.present_value.sum() for f in booked.flows_by_group.values()) == pytest.approx(booked.total)


def test_expenses_run_while_anyone_is_paid():
    valuation = dated_valuation(4, 14)
    run = run_reserve(valuation)
    benefits = Projection(run.pensions, run.booked.basis).expenses(0.03)
    found = sum(benefit.amount * benefit.factors(run.booked.basis.curve) for benefit in benefits)

    def expense(row):
        shares = {"pension": 1 / 14, "reversion": row.married / 14}
        paid = [each for each in row.schedule if each.part in shares and not row.redeemable]
        return sum(row.worth(replace(p, amount=shares[p.part] * 1.03 ** (p.month // 12))) for p in paid)

    assert found == close(list(map(expense, slowly(valuation))), 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_absurd_cells_are_rejected_or_valued_and_harm_no_other_row(seed):
    rng, valuation = np.random.default_rng(seed), dated_valuation(seed, 200)
    absurd = {
        "M": np.array(["NaT", "0001-01-01", "1900-01-01", "2150-01-31", "9999-12-31"], dtype="datetime64[D]"),
        "f": np.array([np.nan, -1, 0, 0.5, 1, 50, 1e300, np.inf]),
    }
    columns, spoilt = {}, np.zeros(200, dtype=bool)
    for name, column in vars(valuation.listing).items():
        if isinstance(column, np.ndarray) and column.dtype.kind in absurd:
            rows = rng.random(200) < 0.04
            columns[name] = np.where(rows, rng.choice(absurd[column.dtype.kind], 200), column)
            spoilt |= rows
    run = run_reserve(replace(valuation, listing=replace(valuation.listing, **columns)))
    booked, sound = run.booked, ~spoilt[run.listing.row - 1]
    assert len(run.listing) + len(run.rejected) == 200
    assert np.isfinite(booked.reserve + booked.assistance + booked.fat_provision).all()
    assert booked.reserve_flows.present_value.sum() == pytest.approx(booked.total, rel=1e-12)
    assert booked.reserve[sound] == close(run_reserve(valuation).booked.reserve[~spoilt])


def test_a_listing_with_nothing_to_value():
    valuation = dated_valuation(0, 5)
    run = run_reserve(replace(valuation, listing=replace(valuation.listing, pension=np.full(5, -1.0))))
    assert (run.booked.total, run.fat_levy, run.lives, run.booked.by_group) == (0, 0, 0, ())
    assert run.booked.reserve_flows.value(run.booked.basis.curve) == run.booked.fat_provision.sum() == 0
