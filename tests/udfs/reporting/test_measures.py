"""The risk margin of a given run-off, and the measures of given cash flows."""

import numpy as np
import pandas as pd
import pytest

from lifesheet import Curve, InputError, notices
from lifesheet.reporting import cash_flow_measures
from lifesheet.worksheet import reporting
from lifesheet.worksheet.declaration import WorksheetFunction
from lifesheet.worksheet.reporting import CASH_FLOW_MEASURES, RISK_MARGIN
from support.reference import reference_file


@pytest.mark.parametrize("case", "ab")
def test_the_margins_of_the_solvency2_package(case):
    inputs = pd.read_csv(reference_file("solvency/risk_margin_inputs.csv")).query("case == @case")
    stated = pd.read_csv(reference_file("solvency/risk_margin_results.csv")).set_index("case").loc[case]
    scr, curve = inputs[["scr"]].values.tolist(), np.c_[inputs.t + 1, inputs.spot_t_plus_1].tolist()
    assert RISK_MARGIN(scr, curve) == pytest.approx(stated.margin_2015, abs=1e-10)
    assert RISK_MARGIN(scr, curve, 0.0475, 0.96, 0.5) == pytest.approx(stated.margin_2027, abs=1e-10)


def test_level_capital_costs_an_annuity_and_the_floor_bounds_the_weights():
    assert RISK_MARGIN([[100]] * 30, 0.03) == pytest.approx(6 * (1 - 1.03**-30) / 0.03)
    assert RISK_MARGIN([[100]] * 4, 0, 0.1, 0.5, 0.3) == pytest.approx(10 * (1 + 0.5 + 0.3 + 0.3))


@pytest.mark.parametrize(
    "scr",
    [
        [[1000, 500]],
        [[0, 1000], [1, 500]],
        [["Run-off", None], ["Year", "SCR"], [0, 1000], [1, 500]],
        [["Year", 0, 1, "Total"], ["SCR", 1000, 500, 1500]],
        [[0, 1, 2], [1000, 500, 0]],
    ],
)
def test_capital_is_read_in_any_layout(scr):
    assert RISK_MARGIN(scr, 0.25) == pytest.approx(67.2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[100], [None], [50]], 0.03), "has a blank"),
        (([[1, 100], [2, 50]], 0.03), "the time is not 0"),
        (([["when", "scr"], [1, 100], [2, 50]], 0.03), '"when" is not known'),
        (([[100], [80], [50], [230]], 0.03), "ends with the sum"),
        (([[100], [-5]], 0.03), "scr is -5 at time 1"),
        (([[100]] * 3, [[1, 0.02], [2, 0.03]]), "interest ends at 2 years"),
        (([[100]], 0.03, 6), "cost 6 is not from 0"),
    ],
)
def test_a_run_off_that_would_mislead_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        RISK_MARGIN(*arguments)


def test_the_durations_of_lifecontingencies():
    lx = pd.read_csv(reference_file("benefits/lc_tables.csv")).set_index("age").lx_male
    stated = pd.read_csv(reference_file("benefits/small_results.csv")).iloc[:, -1].to_numpy()[-3:]
    _, found = CASH_FLOW_MEASURES([[lx.get(72 + t, 0) / lx[72]] for t in range(1, 36)], 0.03)
    assert found[1:] == pytest.approx([0.03, *stated], abs=1e-11)


@pytest.mark.parametrize("seed", range(5))
def test_the_measures_are_the_values_own_rate_slope_and_curvature(seed):
    rng = np.random.default_rng(seed)
    times, amounts = rng.uniform(0, 60, 40), rng.uniform(0, 100, 40)
    curve = Curve(np.array([1, 10, 60]), rng.uniform(-0.005, 0.05, 3))
    found, step = cash_flow_measures(times, amounts, curve), 1e-5
    down, value, up = (amounts @ curve.shifted(shift).discount(times) for shift in (-step, 0, step))
    assert found.present_value == pytest.approx(value)
    assert amounts @ (1 + found.equivalent_rate) ** -times == pytest.approx(value, rel=1e-11)
    assert found.modified_duration == pytest.approx((down - up) / (2 * step * value), rel=1e-6)
    assert found.convexity == pytest.approx((down + up - 2 * value) / (step**2 * value), rel=1e-5)


@pytest.mark.parametrize("flows", [[[2, 100]], [["Year", 1, 2], ["CF", 0, 100]], [[0, 100, 0]]])
def test_flows_are_read_in_any_layout(flows):
    assert CASH_FLOW_MEASURES(flows, 0.25)[1][0] == pytest.approx(64)


def test_todays_capital_beside_its_time_is_not_next_years():
    assert RISK_MARGIN([[0, 1000]], 0.25) == pytest.approx(48)


@pytest.mark.parametrize(
    ("flows", "warned"),
    [
        ([[1, 100], [3, 100]], ["interest ends at 2 years and flows at 3"]),
        ([[1, 100], [3, 0]], []),
        ([["Year", "Payments", "Expenses"], [1, 100, 4], [2, 90, 4]], ['"Expenses" of flows was not used']),
        ([["Year", "Payments", "Discount factor"], [1, 100, 0.98], [2, 90, 0.94]], []),
    ],
)
def test_flows_past_the_curve_or_left_out_are_a_warning(flows, warned):
    with notices.collecting() as said:
        CASH_FLOW_MEASURES(flows, [[1, 0.02], [2, 0.03]])
    for words, text in zip(warned, [each.text for each in said if each.is_warning], strict=True):
        assert words in text


def test_a_payment_now_has_a_value_and_no_rate():
    _, (value, rate, duration, *_) = CASH_FLOW_MEASURES([["time", "amount"], [0, 100]], 0.03)
    assert (value, type(rate), duration) == (100, InputError, 0)
    with pytest.raises(InputError, match="not dates or calendar years"):
        CASH_FLOW_MEASURES([[2027, 100], [2028, 100]], 0.03)


def test_the_declared_examples_hold():
    for function in (each for each in vars(reporting).values() if isinstance(each, WorksheetFunction)):
        for example in function.examples:
            found = function(*example.values())
            found = found[example.at[0]][example.at[1]] if isinstance(found, list) else found
            assert found == pytest.approx(example.expected, abs=1e-9)
