"""Another computer rounds differently. So does an input changed in its last bits: no figure may follow."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import minimize, rosen, rosen_der

from lifesheet import notices
from lifesheet.heterogeneity import Frailty, MarkovAgeing
from lifesheet.minimum import approach, settle
from lifesheet.projection import MODELS, arima, fit_arima, select_arima
from lifesheet.projection.indices import forecast_index
from lifesheet.worksheet import graduation, heterogeneity, improvement, projection, relational
from support.projection import as_range, simulated


def disturbed(rows, seed):
    """Every deaths, exposure or index value moved by up to three units of its last place."""
    random, header = np.random.default_rng(seed), rows[0]
    moved = [name in ("deaths", "exposure", "kt") for name in header]
    return [
        header,
        *(
            [
                c + np.spacing(c) * random.integers(-3, 4) if c and move else c
                for c, move in zip(row, moved, strict=True)
            ]
            for row in rows[1:]
        ),
    ]


def cohort(qx, first_age, seed=1):
    exposure = 50_000 * np.cumprod(1 - qx)
    deaths = np.random.default_rng(seed).poisson(exposure * -np.log1p(-qx)).astype(float)
    ages = range(first_age, first_age + len(qx))
    return [
        ["age", "deaths", "exposure"],
        *map(list, zip(ages, deaths.tolist(), exposure.tolist(), strict=True)),
    ]


def index(seed, years, ma):
    shocks = np.random.default_rng(seed).normal(size=years + 1)
    return [["kt"], *([value] for value in np.cumsum(shocks[1:] + ma * shocks[:-1] - 1).tolist())]


def fitted_arima(order):
    def terms(rows):
        fit = fit_arima([row[0] for row in rows[1:]], order)
        return [[*fit.ar, *fit.ma, fit.drift, fit.sigma2]]

    return terms


NATION, GROUP = (as_range(simulated(seed, 12, 16, 0.05, lives)) for seed, lives in ((0, 10**5), (2, 10**6)))
HOLED = [row for number, row in enumerate(NATION) if number not in (17, 60, 61)]
ADULTS = cohort(Frailty("gamma", 4e-5, 0.095, 0.2).table(40).qx[:58], 40)
GOMPERTZ = cohort(Frailty("gamma", 3e-5, 0.1, 0).table(40).qx[:55], 40)
SELECTED = cohort(Frailty("inverse_gaussian", 0.00189, 0.14328, 101.8**2).table(40).qx[:58], 40, 2)
FROM_BIRTH = cohort(MarkovAgeing(0.45, 1e-4, 0.2, 6e-4, 40, (3, 1, 1), (0.1, 4e-3, 2e-3)).table().qx[:90], 0)
LC, FRAILTY, MARKOV = projection.LC_FIT, heterogeneity.FRAILTY_FIT, heterogeneity.MARKOV_FIT
CASES = {
    **{f"LC_FIT {model}": (lambda rows, model=model: LC(rows, model), NATION) for model in MODELS},
    "svd with empty cells": (lambda rows: LC(rows, "svd"), HOLED),
    "weighted years": (lambda rows: LC(rows, year_weights=[[1999, 0], [2003, 0.4]]), NATION),
    "forecast by auto": (lambda rows: projection.LC_FORECAST(rows, 30, "auto", 0.99), NATION),
    "Li-Lee": (lambda rows: improvement.LC_COHERENT(rows, GROUP, 30), NATION),
    **{
        f"bootstrap of {model}": (
            lambda rows, model=model: projection.LC_ANNUITY_RANGE(
                62, LC(rows, model), 0.03, 1, 40, None, 1, "0,1,1", "fit", True, 4, rows
            ),
            NATION,
        )
        for model in ("poisson", "m7")
    },
    "every order offered": (lambda rows: projection.ARIMA_SELECT(rows, 50), index(1, 40, -0.6)),
    "orders that tie": (
        lambda rows: projection.ARIMA_SELECT(rows, 50, 1, "kt", 1),
        [["kt"], *([value] for value in np.cumsum([0.7, *[-0.1, -1.1, -2.1, -1.1] * 4]).tolist())],
    ),
    "an MA unit root": (fitted_arima("0,2,2"), index(3, 40, 0)),
    "more MA terms than the data bear": (fitted_arima("0,1,5"), index(0, 25, 0)),
    **{
        f"{kind} frailty, {likelihood}": (lambda rows, k=kind, li=likelihood: FRAILTY(rows, k, li), ADULTS)
        for kind in ("gamma", "inverse_gaussian")
        for likelihood in ("poisson", "normal")
    },
    "no frailty": (FRAILTY, GOMPERTZ),
    "a variance without limit": (lambda rows: FRAILTY(rows, "inverse_gaussian"), SELECTED),
    "Markov, adults": (lambda rows: MARKOV(rows, 50), ADULTS),
    "Markov, developmental states": (lambda rows: MARKOV(rows, 40, 4), FROM_BIRTH),
    "Markov, a band that nobody is seen in": (lambda rows: MARKOV(rows, 100, 0, [[2, 4]], 60), ADULTS),
    **{
        f"relational {model}": (lambda rows, m=model: relational.RELATIONAL_FIT(rows, "TD 88/90", m), ADULTS)
        for model in ("cox", "brass", "plt")
    },
    **{
        f"graduation {law}": (lambda rows, law=law: graduation.GRADUATE(rows, law), ADULTS)
        for law in ("whittaker", "makeham", "kannisto")
    },
    "graduation of a grid": (graduation.GRADUATE, NATION),
}


@pytest.mark.parametrize("case", CASES)
def test_the_last_bits_of_the_data_do_not_reach_the_tenth_figure(case):
    calculate, rows = CASES[case]
    first, second = ([cell for row in calculate(each) for cell in row] for each in (rows, disturbed(rows, 1)))
    assert ["converged", 0] not in [
        [first[at], first[at + 1] or first[at + 2]] for at in range(len(first) - 2)
    ]
    assert second == [pytest.approx(c, rel=1e-9, abs=1e-11) if isinstance(c, float) else c for c in first]


def test_indices_that_move_as_one_get_no_shock_of_their_own_from_rounding():
    walk = np.array([row[0] for row in index(5, 30, 0)[1:]])
    loadings = forecast_index([walk, 0.3 * walk + 1], 5).loadings
    assert loadings[1] == pytest.approx(0.3 * loadings[0], rel=1e-12, abs=1e-13)


def test_an_order_whose_search_does_not_settle_is_a_warning_and_is_not_offered(monkeypatch):
    monkeypatch.setattr(arima, "settle", partial(settle, steps=1))
    series = [row[0] for row in index(77, 30, 0.5)[1:]]
    with notices.collecting() as said:
        assert not fit_arima(series, "1,1,1").converged
    assert [notice.is_warning for notice in said] == [True]
    assert {fit.ar + fit.ma for fit in select_arima(series, 1, 1)} == {()}


def test_unit_roots_that_cancel_are_a_warning():
    with notices.collecting() as said:
        fit_arima([row[0] for row in index(0, 25, 0)[1:]], "2,1,2 no drift")
    assert "does not determine the coefficients of ARIMA(2,1,2 no drift)" in said[0].text


def test_the_approach_takes_the_steps_of_scipys_bfgs():
    start = np.array([-1.2, 1, 0.5])
    for steps in (1, 5, 20):
        expected = minimize(rosen, start, jac=rosen_der, method="BFGS", options={"maxiter": steps}).x
        assert approach(lambda at: (rosen(at), rosen_der(at)), start, steps) == pytest.approx(expected)


def test_settling_finds_a_minimum_on_a_bound_and_leaves_a_flat_direction_alone():
    def loss(point):
        x, y, _ = point
        return (1 - x) ** 2 + 100 * (y - x**2) ** 2, np.array(
            [2 * (x - 1) - 400 * x * (y - x**2), 200 * (y - x**2), 0]
        )

    lower, start = np.full(3, -2.0), np.array([-1.2, 1, 0.25])
    for highest, expected in ((2, [1, 1, 0.25]), (0.5, [0.5, 0.25, 0.25])):
        point, converged = settle(loss, start, lower, np.array([highest, 2, 2]))
        assert converged
        assert point == pytest.approx(expected, abs=1e-11)
