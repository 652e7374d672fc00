"""Solvency II on generated books, against a slow calculation."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lifesheet import Curve, InputError, MortalityTable
from lifesheet.reporting import YearEnd, close_year, standard_formula
from lifesheet.reserving import Basis, Listing, run_reserve
from support.generated import born, dated_valuation, full_table, mixed_listing, valuation_of
from support.reference import reference_file
from support.slow import discount
from support.slow_close import SlowClose, capital

PLAIN = Curve(np.array([1.0, 5, 20, 150]), np.array([-0.002, 0.012, 0.028, 0.033]), "Plain")
ADJUSTED = Curve(PLAIN.terms, PLAIN.rates + np.array([20, 20, 20, 5]) / 1e4, "Adjusted")


def with_close(valuation, basis=None, **settings):
    best = replace(basis or valuation.bases[0], name="Best", interest=ADJUSTED)
    given = {"curve_without_va": PLAIN, "expense_per_life": 150, "expense_inflation": 0.02} | settings
    return replace(valuation, bases=(valuation.bases[0], best), year_end=YearEnd("Best", **given))


def solvency_of(valuation, prior=None):
    run = run_reserve(valuation)
    assert run.complete
    return close_year(run, prior and run_reserve(prior)).solvency


def short_lived(valuation):
    """Tables that end sooner make the slow calculation bearable."""
    ages = (np.datetime64(valuation.assumptions.valuation_date) - valuation.listing.birth_date).astype(
        int
    ) / 365
    return replace(
        valuation, listing=valuation.listing.take((ages > 58) | (valuation.listing.beneficiary == 1))
    )


def check_against_slow(valuation, later_tolerance=1e-9):
    found, basis = solvency_of(valuation), valuation.bases[1]
    rise = {"health": 0.04, "life": 0.03}[found.line_of_business]

    def is_revisable(row):
        return row.cell("revisable", found.line_of_business == "health")

    now = SlowClose(valuation, basis, ADJUSTED, is_revisable).losses(0, rise)
    assert [found.best_estimate, found.longevity, found.expense, found.revision] == pytest.approx(
        now, rel=1e-9
    )
    assert found.underwriting + found.operational == pytest.approx(capital(*now), rel=1e-9)

    slow, off = SlowClose(valuation, basis, PLAIN, is_revisable), found.run_off
    years = np.array([slow.losses(year, rise) for year in range(len(off.scr) + 1)])
    assert not years[-1].any()
    for column, name in enumerate(("best_estimate", "longevity", "expense", "revision")):
        within = (later_tolerance if name == "longevity" else 1e-9) * years[0, column]
        assert getattr(off, name) == pytest.approx(years[:-1, column], abs=within), name
    costs = [capital(*losses) * discount(PLAIN, year + 1) for year, losses in enumerate(years)]
    weights = np.maximum(0.96 ** np.arange(len(costs)), 0.5)
    assert found.risk_margin_2027 == pytest.approx(0.0475 * weights @ costs, rel=later_tolerance)
    reviewed = valuation.assumptions.valuation_date >= datetime.date(2027, 1, 30)
    margin = 0.0475 * weights @ costs if reviewed else 0.06 * sum(costs)
    assert found.risk_margin == pytest.approx(margin, rel=later_tolerance)
    assert found.technical_provisions == pytest.approx(now[0] + margin, rel=later_tolerance)


@pytest.mark.parametrize(
    ("seed", "count", "method", "frequency"),
    [(1, 7, "udd", 14), (2, 16, "constant_force", 4), (3, 30, "udd", 1), (4, 20, "udd", 2)],
)
def test_every_kind_of_benefit_year_by_year(seed, count, method, frequency):
    valuation = short_lived(dated_valuation(seed, count, method=method, payments_per_year=frequency))
    revisable = np.resize([np.nan, 0, 1], len(valuation.listing))
    valuation = replace(valuation, listing=replace(valuation.listing, revisable=revisable))
    check_against_slow(with_close(valuation, line_of_business=("health", "life")[seed % 2]))


def test_woolhouse_is_exact_for_pensions_in_payment():
    rng = np.random.default_rng(5)
    valuation = valuation_of(
        mixed_listing(rng, 12), full_table(rng, True), payments_per_year=4, minimum_wage=870
    )
    check_against_slow(with_close(short_lived(valuation)))


def test_woolhouse_is_near_where_its_years_straddle_the_start_of_the_stress():
    valuation = short_lived(
        dated_valuation(6, 14, method="woolhouse", payments_per_year=2, fat_assistance_base="capital")
    )
    check_against_slow(with_close(valuation), later_tolerance=5e-4)


def couples(factor):
    """In payment, and deferred with a guarantee; the widows have a heavier table of their own."""
    table = MortalityTable(np.linspace(0.03, 0.4, 8), 70)
    listing = Listing.of(
        female=False,
        birth_date=[born(72), born(71, 5)],
        pension=10_000,
        spouse_birth_date=[born(70), born(73, 2)],
        spouse_fraction=0.6,
        start_date=["NaT", "2027-06-01"],
        guarantee=[np.nan, 3],
    )
    valuation = valuation_of(
        listing, table, method="udd", age_basis="months", payments_per_year=2, first_year_factor=factor
    )
    basis = Basis("Booked", table, table, 0.03, None, MortalityTable(table.qx * 1.2, 70))
    return with_close(replace(valuation, bases=(basis,)))


@pytest.mark.parametrize("factor", [1, 1.5])
def test_widows_on_a_table_of_their_own(factor):
    check_against_slow(couples(factor))


@pytest.fixture(scope="module")
def book():
    valuation = dated_valuation(0, 30, valuation_date=datetime.date(2026, 12, 31))
    return with_close(valuation, replace(valuation.bases[0], male=full_table(np.random.default_rng(1), True)))


def test_each_line_of_the_bridge_is_a_valuation_of_its_own(book):
    found, (booked, best) = solvency_of(book), book.bases
    bases = (
        booked,
        replace(best, name="a", interest=booked.interest),
        replace(best, name="b", interest=PLAIN),
        best,
    )
    *steps, last = run_reserve(replace(book, bases=bases)).results
    expected = [*np.diff([0, *(result.total for result in (*steps, last))])]
    expected += [last.assistance.sum(), last.fat_provision.sum(), -last.recoverable_total]
    bare = solvency_of(with_close(book, best, expense_per_life=0)).best_estimate
    assert list(found.bridge.values()) == pytest.approx([*expected, found.best_estimate - bare], rel=1e-9)
    assert all(found.bridge.values())
    assert sum(found.bridge.values()) == pytest.approx(found.best_estimate) == sum(found.parts.values())


def test_the_interest_changes_shock_the_curve_without_the_adjustment():
    table = MortalityTable(np.array([0.0, 0.0, 1.0]), 70)
    listing = Listing.of(female=False, birth_date=[born(70)], pension=100)
    found = solvency_of(with_close(valuation_of(listing, table, payments_per_year=1), expense_per_life=0))

    def value(one, two):
        return 100 + 100 / (1 + one + 0.002) + 100 / (1 + two + 0.002) ** 2

    assert found.best_estimate == pytest.approx(value(-0.002, 0.0015))
    assert found.interest_up == pytest.approx(value(0.008, 0.0115) - value(-0.002, 0.0015))
    assert found.interest_down == pytest.approx(value(-0.002, 0.0015 * 0.35) - value(-0.002, 0.0015))
    assert (found.line_of_business, found.revision) == ("life", 0)


def test_tranches_are_one_life_with_one_expense():
    table, columns = full_table(np.random.default_rng(2)), {"female": False, "spouse_fraction": 0.5}
    whole = Listing.of(birth_date=[born(70)], pension=9000, spouse_birth_date=born(66), **columns)
    split = Listing.of(
        birth_date=[born(70)] * 2,
        pension=[4000, 5000],
        spouse_birth_date=born(66),
        id="A",
        tranche=["x", "y"],
        **columns,
    )
    one, two = (solvency_of(with_close(valuation_of(listing, table))) for listing in (whole, split))
    assert (two.technical_provisions, two.filing.total.count) == (pytest.approx(one.technical_provisions), 1)


def test_the_templates_hold_every_payment_once(book):

    years = book.listing.accident_date.astype("datetime64[Y]").astype(str)
    annual = replace(book, assumptions=replace(book.assumptions, payments_per_year=1))
    filing, slow = solvency_of(annual).filing, SlowClose(annual, book.bases[1], 0.0)
    ahead = np.array([slow.best_estimate(year) for year in (0, 1, 30, 40, 50)])
    flows = filing.benefits + filing.expenses - filing.refunds
    assert flows[[0, 30, 31, 32]] == pytest.approx([ahead[0] - ahead[1], *-np.diff([*ahead[2:], 0])])
    assert filing.total.closing == pytest.approx(ahead[0]) == flows.sum()
    rows = [row for row, year in zip(slow.rows, years, strict=True) if year == "2024"]
    claims = filing.by_accident_year[-3]
    assert claims.closing == pytest.approx(sum(slow.benefits(row, 0) + slow.expense(row, 0) for row in rows))
    assert (claims.count, filing.undated.count) == (len(rows), (years == "NaT").sum())
    assert np.isnan(claims.development)


def test_nothing_develops_when_the_year_goes_as_expected():
    table = MortalityTable(np.array([0.0, 0.0, 0.5, 1.0]), 70)
    columns = {"female": False, "pension": 100, "accident_date": "2020-05-01"}
    prior = valuation_of(Listing.of(birth_date=[born(70)], **columns), table, payments_per_year=1)
    now = valuation_of(
        Listing.of(birth_date=[born(70), born(71)], **columns),
        table,
        payments_per_year=1,
        valuation_date=datetime.date(2026, 12, 31),
    )
    claims = solvency_of(
        *(with_close(each, expense_per_life=0) for each in (now, prior))
    ).filing.by_accident_year[-7]
    assert [claims.opening, claims.set_up, claims.paid, claims.closing, claims.development] == [
        350,
        150,
        100,
        400,
        0,
    ]


def test_the_correlations_are_the_regulations():
    table = pd.read_csv(reference_file("solvency/correlations.csv")).set_index(["matrix", "row", "column"])
    for matrix in ("life", "health_slt"):
        assert [
            table.correlation[matrix, *pair]
            for pair in (("longevity", "expense"), ("longevity", "revision"), ("expense", "revision"))
        ] == [
            standard_formula.LONGEVITY_WITH_EXPENSE,
            standard_formula.LONGEVITY_WITH_REVISION,
            standard_formula.EXPENSE_WITH_REVISION,
        ]


def test_nothing_is_closed_unless_it_is_asked_for_and_a_basis_must_exist(book):
    assert close_year(run_reserve(replace(book, year_end=None))) is None
    with pytest.raises(InputError, match='"Other" does not exist'):
        close_year(run_reserve(replace(book, year_end=YearEnd("Other"))))
