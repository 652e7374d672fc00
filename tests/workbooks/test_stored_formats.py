"""Workbooks that users stored with a release open in every later one. Never write these files again."""

from pathlib import Path

import pytest

from lifesheet import published_table
from lifesheet.reserving import run_reserve
from lifesheet_workbooks.reading import read_valuation
from support import slow

A65 = 10.486505


def test_a_valuation_of_format_1():
    run = run_reserve(read_valuation(Path(__file__).with_name("valuation_format_1.xlsx")))
    member, spouse = (slow.Life(published_table("TD 88/90"), age) for age in (65, 63))
    reversion = slow.annuity(lambda time: spouse.alive(time) * (1 - member.alive(time)), 0.045, 45)
    expected = {
        "007": A65,
        "rated": 6.543125,
        "cured": A65,
        "lifelong": A65,
        "ending": 0,
        "rising": 4 / 3 * A65,
        "married": A65 + 0.6 * reversion,
    }
    assert (run.complete, run.warnings, len(run.results)) == (True, (), 2)
    for result in run.results:
        factors = dict(zip(run.listing.id, result.factor, strict=True))
        assert factors.pop("small") == pytest.approx(9.929, abs=5e-4)
        assert factors == pytest.approx(expected, abs=1e-6)
        assert result.assistance.sum() == pytest.approx(1000 * A65, abs=1e-3)


def test_a_valuation_of_format_2():
    """Simulated lives. The reserves are those of the date-by-date calculation in `support.slow_book`."""
    valuation = read_valuation(Path(__file__).with_name("valuation_format_2.xlsx"))
    run = run_reserve(valuation)
    expected = [
        ("deferred", 145_311.37),
        ("temporary", 60_406.22),
        ("split", 118_672.39),
        ("split", 146_832.42),
        ("unknown spouse", 135_544.51),
        ("diagnosed", 89_413.50),
        ("old award", 47_468.96),
        ("court", 96_445.35),
        ("assisted", 118_672.39),
        ("uplift due", 109_716.67),
        ("remarrying", 173_942.76),
    ]
    assert (run.complete, run.warnings) == (True, ())
    assert list(zip(run.listing.id, run.booked.reserve.round(2), strict=True)) == expected
    assert run.booked.recoverable_total == pytest.approx(9_493.79, abs=0.005)
    asked = valuation.year_end
    assert (asked.best_estimate_basis, asked.accounting_basis, asked.expense_per_life) == (
        "Best",
        "Booked",
        40,
    )
