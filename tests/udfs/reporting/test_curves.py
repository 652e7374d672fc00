"""Smith-Wilson and the interest shocks: against EIOPA's own figures, and by what defines them."""

import numpy as np
import pandas as pd
import pytest

from lifesheet import Curve, InputError, notices
from lifesheet.notices import collecting
from lifesheet.reporting import curve_shock, smith_wilson
from lifesheet.worksheet.reporting import CURVE_SHOCK, SMITH_WILSON
from support.reference import reference_file

DATES = ("2020-12-31", "2022-12-31", "2024-12-31", "2025-12-31", "2026-06-30")
# EIOPA publishes five decimals.
HALF_A_DIGIT = 5.0e-6 + 1e-12


def eiopa(name, date, curve=None):
    table = pd.read_csv(reference_file(f"eiopa/eur_{name}.csv"))
    return table[(table.date == date) & (table.curve == curve if curve else True)]


def rates(rows):
    assert rows[0] == ["term", "rate"]
    return np.array(rows[1:])[:, 1]


@pytest.mark.parametrize("curve", ["no_VA", "with_VA"])
@pytest.mark.parametrize("date", DATES)
def test_eiopas_curves_and_alphas_follow_from_the_swaps(date, curve):
    stated, swaps = eiopa("parameters", date, curve).iloc[0], eiopa("implied_swaps", date)
    quotes = [["term", "par rate"], *swaps[["term", "par_rate_after_cra"]].values.tolist()]
    with collecting() as notices:
        rows = SMITH_WILSON(quotes, stated.ufr_percent / 100, "par", va=np.nan_to_num(stated.va_bp) / 1e4)
    assert f"Alpha is {stated.alpha:.6f}," in notices[-1].text
    assert rates(rows) == pytest.approx(eiopa("spot", date, curve).spot.to_numpy(), abs=HALF_A_DIGIT)


@pytest.mark.parametrize("date", DATES)
def test_the_rounded_spot_rates_come_near(date):
    stated, spot = eiopa("parameters", date, "no_VA").iloc[0], eiopa("spot", date, "no_VA")
    found = smith_wilson(spot.term[:20], spot.spot[:20], stated.ufr_percent / 100)
    assert found.curve.rates == pytest.approx(spot.spot.to_numpy(), abs=4.15e-5)
    assert found.alpha == pytest.approx(stated.alpha, abs=1.55e-3)


@pytest.mark.parametrize("date", ["2020-12-31", "2022-12-31", "2025-12-31"])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_eiopas_shocked_curves(date, direction):
    plain, adjusted = (eiopa("spot", date, c)[["term", "spot"]].values.tolist() for c in ("no_VA", "with_VA"))
    shocked = eiopa("shocked", date)
    for column, rows in (
        (direction, CURVE_SHOCK(plain, direction)),
        (f"va_{direction}", CURVE_SHOCK(adjusted, direction, plain)),
    ):
        assert rates(rows) == pytest.approx(shocked[column].to_numpy(), abs=HALF_A_DIGIT)


def test_the_built_in_shocks_are_the_regulations():
    table = pd.read_csv(reference_file("solvency/interest_shocks_2015.csv"))
    for direction in ("up", "down"):
        stated = CURVE_SHOCK(0.08, direction, None, [list(table), *table.values.tolist()])
        assert rates(CURVE_SHOCK(0.08, direction)) == pytest.approx(rates(stated), abs=1e-15)


@pytest.mark.parametrize("seed", range(5))
def test_swaps_are_at_par_and_alpha_is_the_least_that_converges(seed):
    rng = np.random.default_rng(seed)
    terms, ufr = np.array([1, 2, 3, 5, 7, 10, 15, 20]), rng.uniform(0.03, 0.045)
    par = rng.uniform(-0.005, 0.015) + np.cumsum(rng.uniform(0, 0.001, 8))
    found = smith_wilson(terms, par, ufr, "par")
    price = found.curve.discount(np.arange(1, 151))
    assert par * np.cumsum(price)[terms - 1] + price[terms - 1] == pytest.approx(1, abs=1e-12)

    def gap(alpha):
        curve = smith_wilson(terms, par, ufr, "par", alpha=alpha).curve
        slope = np.log(curve.discount(np.arange(58, 63))) @ [-1, 8, 0, -8, 1] / 12
        return abs(slope - np.log1p(ufr))

    assert gap(found.alpha + 1e-5) < 1e-4 < gap(found.alpha - 1e-5)


def test_rates_at_the_ufr_stay_there_and_the_adjustment_lifts_the_liquid_ones():
    level = smith_wilson([1, 5, 20], [0.033] * 3, 0.033)
    assert (level.alpha, level.curve.rates) == (0.05, pytest.approx(0.033, abs=1e-13))
    lifted = smith_wilson([1, 5, 20], [0.033] * 3, 0.033, va=0.002, last_term=100).curve.rates
    assert (len(lifted), lifted[:20]) == (100, pytest.approx(0.035, abs=1e-12))


def test_a_rise_is_at_least_a_point_and_a_negative_rate_does_not_fall():
    curve = Curve(np.array([1, 2, 55, 120]), np.array([-0.02, 0.005, 0.05, 0.1]))
    assert curve_shock(curve, "up").rates == pytest.approx([-0.006, 0.015, 0.05 * 1.23, 0.12])
    assert curve_shock(curve, "down").rates == pytest.approx([-0.02, 0.005 * 0.35, 0.05 * 0.755, 0.08])
    adjusted = curve_shock(curve.shifted(0.03), "down", curve)
    assert adjusted.rates == pytest.approx(curve_shock(curve, "down").rates + 0.03)


LIQUID = [[1, 0.02], [20, 0.03]]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (SMITH_WILSON, (LIQUID, 3.3), "ufr 3.3 cannot be used"),
        (SMITH_WILSON, (LIQUID, 0.033, "spot", None, None, 14), "14 basis points is 0.14%"),
        (SMITH_WILSON, (LIQUID, 0.033, "forward"), "Use one of: spot, par"),
        (SMITH_WILSON, ([[1, 0.02], [150, 0.03]], 0.033), "only the rates to the last liquid term"),
        (SMITH_WILSON, ([[0.5, 0.02], [2, 0.03]], 0.033, "par"), "Give whole terms"),
        (CURVE_SHOCK, (LIQUID, "down", 0.0017), "not the adjustment itself"),
        (CURVE_SHOCK, (LIQUID, "sideways"), "Use one of: up, down"),
        (CURVE_SHOCK, (LIQUID, "up", [[1, 0.02], [10, 0.03]]), "base_curve ends at 10 years"),
        (CURVE_SHOCK, (LIQUID, "up", None, [["term", "up", "down"], [1, 70, 75]]), "70% as 0.7"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)


@pytest.mark.parametrize(
    ("function", "arguments", "warned"),
    [
        (SMITH_WILSON, (LIQUID, 0.033), []),
        (SMITH_WILSON, ([*LIQUID, [30, 0.03]], 0.033), ["give 70 as convergence"]),
        (SMITH_WILSON, ([*LIQUID, [30, 0.03]], 0.033, "spot", None, 70), []),
        (CURVE_SHOCK, (LIQUID, "up", [[1, 0.018], [20, 0.028]]), []),
        (CURVE_SHOCK, (LIQUID, "up", [[1, 0.022], [20, 0.032]]), ["adjustment of -0.20%"]),
        (CURVE_SHOCK, (LIQUID, "up", [[1, 0], [20, 0.01]]), ["adjustment of 2.00%"]),
    ],
)
def test_likely_slips_are_warnings(function, arguments, warned):
    with notices.collecting() as said:
        function(*arguments)
    for words, text in zip(warned, [each.text for each in said if each.is_warning], strict=True):
        assert words in text
