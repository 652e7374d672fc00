"""Markov ageing against Su and Sherris (2011), scipy's matrix exponential, and simulated data."""

import numpy as np
import pytest
from scipy.linalg import expm

from lifesheet.cells.studies.heterogeneity import read_markov
from lifesheet.errors import InputError
from lifesheet.heterogeneity import Band, Deaths, MarkovAgeing, fit_markov, markov_fit
from lifesheet.heterogeneity.markov import transitions
from lifesheet.worksheet.annuities import ANNUITY_DUE_M
from lifesheet.worksheet.heterogeneity import MARKOV_1940, MARKOV_DISTRIBUTION, MARKOV_FIT, MARKOV_TABLE
from support.survival import columns, through_a_sheet

MEN_1940 = MARKOV_1940.rows()
STATES = [64, 68, 73, 77, 81, 94]
BANDS = [[11, 17], [18, 27]]


def generator(ageing, death):
    return np.diag(-ageing - death) + np.diag(ageing[:-1], 1)


def direct_rates(model, years):
    """Equations 30 and 31."""
    step = expm(generator(*model.rates()))
    survival = np.array([np.linalg.matrix_power(step, age)[0].sum() for age in range(years + 1)])
    return 1 - survival[1:] / survival[:-1]


RATES_1940 = direct_rates(read_markov(MEN_1940), 101)


def simulated(rates, lives, seed):
    random, alive, deaths, exposure = np.random.default_rng(seed), lives, [], []
    for rate in rates:
        deaths.append(random.binomial(alive, rate))
        exposure.append(alive - deaths[-1] / 2)
        alive -= deaths[-1]
    return Deaths(np.arange(len(rates)), deaths, exposure)


def test_annuities_match_su_and_sherris_table_7_in_advance_at_three_percent():
    tables = [MARKOV_TABLE(MEN_1940, 65, state) for state in STATES]
    assert [t[1][1] for t in tables] == pytest.approx([0.006, 0.008, 0.011, 0.015, 0.019, 0.047], abs=5e-4)
    whole_life = [ANNUITY_DUE_M(65, table, 0.03, 1, 55) for table in tables]
    deferred = [ANNUITY_DUE_M(65, table, 0.03, 1, 35, 20) for table in tables]
    assert whole_life == pytest.approx([19.44, 18.31, 16.83, 15.63, 14.44, 11.15], abs=0.01)
    assert deferred == pytest.approx([5.34, 4.55, 3.63, 2.99, 2.46, 1.5], abs=0.01)


def test_distribution_matches_su_and_sherris_table_7():
    rows = MARKOV_DISTRIBUTION(MEN_1940, 65)
    assert [rows[state][0] for state in STATES] == STATES
    printed = [0.1947, 0.3549, 0.5901, 0.7581, 0.8783, 0.996]
    assert [rows[state][2] for state in STATES] == pytest.approx(printed, abs=2e-4)
    assert MARKOV_TABLE(MEN_1940, 65, None, 0.59 - 1e-3) == MARKOV_TABLE(MEN_1940, 65, 73)


def test_transitions_match_scipy_for_slow_and_fast_rates():
    random = np.random.default_rng(1)
    for count, scale in [(2, 0.01), (5, 1), (40, 3), (40, 100), (120, 0.5)]:
        ageing, death = (
            np.append(random.uniform(0, scale, count - 1), 0),
            random.uniform(0, scale / 10, count),
        )
        np.testing.assert_allclose(transitions(ageing, death), expm(generator(ageing, death)), atol=1e-12)


def test_the_cohort_table_and_a_fractional_age_match_the_matrix_exponential():
    assert columns(MARKOV_TABLE(MEN_1940))["qx"][:101] == pytest.approx(RATES_1940, rel=1e-8)
    model = read_markov(MEN_1940)
    alive = expm(generator(*model.rates()) * 65.4)[0]
    assert model.distribution(65.4) == pytest.approx(alive / alive.sum(), abs=1e-10)


def test_the_cohort_is_the_mixture_of_its_states():
    model = MarkovAgeing(0.2, 1e-3, 0.3, 1e-4, 20)
    survival = [np.cumprod(1 - model.table(60, state=state).qx) for state in range(1, 21)]
    np.testing.assert_allclose(
        model.distribution(60) @ survival, np.cumprod(1 - model.table(60).qx), atol=1e-13
    )


@pytest.mark.parametrize("criterion", ["absolute", "relative"])
def test_the_papers_parameters_are_recovered_from_their_own_rates(criterion):
    fit = MARKOV_FIT([["age", "qx"], *enumerate(RATES_1940.tolist())], None, None, BANDS, criterion=criterion)
    found, printed = dict(fit), dict(MEN_1940)
    assert found["converged"] == 1
    for name in ("lambda", "alpha", "beta", "gamma", "gamma_11_17", "gamma_18_27"):
        assert found[name] == pytest.approx(printed[name], rel=2e-3)
    assert columns(MARKOV_TABLE(through_a_sheet(fit)))["qx"][:101] == pytest.approx(RATES_1940, rel=1e-3)


def test_the_curve_is_recovered_from_simulated_deaths_and_r_squared_is_equation_37():
    data = simulated(RATES_1940, 500_000, 2)
    fit = fit_markov(data, bands=[Band(*band) for band in BANDS])
    fitted, observed = direct_rates(fit.model, 101), data.deaths / (data.exposure + data.deaths / 2)
    survival = np.cumprod(1 - observed)
    assert fit.converged
    assert not fit.note
    assert fitted[40:] == pytest.approx(RATES_1940[40:], rel=0.03)
    assert fit.sse == pytest.approx(survival @ (observed - fitted) ** 2)
    assert fit.sse <= survival @ (observed - RATES_1940) ** 2
    assert 1 - fit.r_squared == pytest.approx(fit.sse / (survival @ (observed - observed.mean()) ** 2))


@pytest.mark.parametrize(
    "truth", [(0.9, 3e-5, 0.1, 4e-4, 100), (0.55, 1e-4, 0.14, 1e-3, 50), (1.7, 2e-5, 0.06, 0, 160)]
)
def test_adult_ages_alone_are_fitted_without_developmental_states(truth):
    rates = direct_rates(MarkovAgeing(*truth), 101)
    fit = fit_markov(simulated(rates, 2_000_000, 3), states=truth[-1], min_age=40)
    assert (fit.converged, fit.min_age, fit.model.developmental_death) == (True, 40, ())
    assert direct_rates(fit.model, 101)[45:] == pytest.approx(rates[45:], rel=0.03)


def test_a_high_r_squared_does_not_hide_a_poor_fit():
    found = dict(MARKOV_FIT("GKM95"))
    assert found["r_squared"] > 0.99
    assert "misses the rates by 15%" in found["note"]


def test_a_grid_is_fitted_along_one_cohorts_diagonal():
    ages, years = range(50, 90), range(2000, 2030)
    grid = [
        ["qx", *years],
        *([a, *(RATES_1940[a] * (1 if y - a == 1945 else 2) for y in years)] for a in ages),
    ]
    fit = MARKOV_FIT(grid, birth_year=1945)
    assert (dict(fit)["min_age"], dict(fit)["max_age"]) == (55, 84)
    assert MARKOV_TABLE(fit, 70)[1][1] == pytest.approx(RATES_1940[70], rel=1e-3)
    with pytest.raises(InputError, match="birth_year"):
        MARKOV_FIT(grid)


def test_a_search_cut_short_is_not_called_converged_and_gives_no_table(monkeypatch):
    monkeypatch.setattr(markov_fit, "_ROUND", 3)
    monkeypatch.setattr(markov_fit, "_MOST_ROUNDS", 1)
    fit = MARKOV_FIT("GKM95")
    assert dict(fit)["converged"] == 0
    with pytest.raises(InputError, match="did not converge"):
        MARKOV_TABLE(fit)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((MEN_1940[1:],), "no lambda"),
        (([row for row in MEN_1940 if row[0] != "q_2"],), "no q_2"),
        (([*MEN_1940, ["gamma_2", 0.1]],), "gamma_11_17"),
        (([*MEN_1940, ["gamma 25-30", 0.1]],), "two bands hold state 25"),
        (([*MEN_1940, ["gamma_2_3", 0.1]],), "from 5 to 100"),
        (([*MEN_1940, ["gamma_30_31", -0.1]],), "death in state 30"),
        (([["lambda", 1], ["alpha", 1e-4], ["beta", 7]],), "death in state 3"),
        ((MEN_1940, 65, 101), "state 101"),
        ((MEN_1940, 65, 70, 0.5), "both given"),
    ],
)
def test_a_bad_model_or_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        MARKOV_TABLE(*arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("GKM95", 5000), "states 5000"),
        (("GKM95", None, 4), "need rates from birth"),
        (("GKM95", None, None, [[11, 17.5]]), "band 1"),
        (("GKM95", None, None, None, 60, 62), "needs 5"),
        (([["age", "deaths", "exposure"], [60, 1, 100], [62, 2, 100]],), "no exposure at age 61"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        MARKOV_FIT(*arguments)
