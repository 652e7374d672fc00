"""Li and Lee's model: gnm's fits, known parameters, and forecasts that stay together."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lifesheet import InputError, notices
from lifesheet.projection import DeathsData, fit_coherent
from lifesheet.worksheet.improvement import LC_COHERENT
from support.projection import as_range, simulated, simulated_rates
from support.reference import reference_file

GROUP = simulated(ages=15, years=40, lives=10**8)
ALPHA, BETA = np.linspace(0.3, 0.1, 15), np.linspace(2, 1, 15) / 22.5


def population(seed=5, lives=10**7):
    random, kappa = np.random.default_rng(seed), np.zeros(40)
    for year in range(1, 40):
        kappa[year] = 0.6 * kappa[year - 1] + random.normal(0, 0.5)
    kappa -= kappa.mean()
    rates = simulated_rates(ages=15, years=40) * np.exp(ALPHA[:, None] + np.outer(BETA, kappa))
    return DeathsData(random.poisson(lives * rates), np.full(rates.shape, lives), 60, 1990), kappa


@pytest.mark.parametrize("case", ["NL_M", "BE_F"])
def test_the_fit_is_that_of_gnm(case):
    data, peer = (
        pd.read_csv(reference_file(f"mortality/li_lee_{name}.csv")).query(
            "case == @case", local_dict={"case": case}
        )
        for name in ("data", "parameters")
    )
    own, group = (
        [
            ["year", "age", "deaths", "exposure"],
            *data[["year", "age", f"{of}deaths", f"{of}exposure"]].values.tolist(),
        ]
        for of in ("", "group_")
    )
    rows = LC_COHERENT(own, group, 1, layout="parameters")
    names = {"deviance_country": "deviance", "deviance_group": "group_deviance"}
    for name, expected in peer.groupby("parameter").value:
        ours = [row[2] for row in rows if row[0] == names.get(name, name)]
        assert_allclose(ours, expected, rtol=0, atol=1e-7 if name in names else 1e-8)


def test_known_parameters_are_recovered():
    data, kappa = population()
    fit = fit_coherent(data, GROUP)
    assert_allclose(fit.own.ax, ALPHA, atol=2e-3)
    assert_allclose(fit.own.bx[0], BETA, atol=3e-3)
    standard_error = (BETA**2 @ data.deaths) ** -0.5
    assert (np.abs(fit.own.kt[0] - kappa) < 4 * standard_error).all()
    assert fit.reversion.ar[0] == pytest.approx(0.6, abs=2 * np.sqrt((1 - 0.6**2) / 40))


def test_the_forecast_is_the_groups_drift_and_a_return_to_the_mean():
    data = population()[0]
    fit, table = fit_coherent(data, GROUP), LC_COHERENT(as_range(data), as_range(GROUP), 80)
    (common,), (own,), (ar,), mean = fit.group.kt, fit.own.kt, fit.reversion.ar, fit.reversion.drift
    for ahead in (1, 3, 80):
        group = fit.group.ax + fit.group.bx[0] * (common[-1] + ahead * (common[-1] - common[0]) / 39)
        departure = fit.own.ax + fit.own.bx[0] * (mean + ar**ahead * (own[-1] - mean))
        assert table[0][ahead] == 2029 + ahead
        assert_allclose([row[ahead] for row in table[1:]], -np.expm1(-np.exp(group + departure)), rtol=1e-10)


def test_empty_cells_cells_without_deaths_and_a_pandemic_year_give_a_sound_fit():
    data, kappa = population()
    deaths, exposure = data.deaths.copy(), data.exposure.copy()
    exposure[3, 7], (deaths[14, 9], exposure[14, 9]) = 0, (0, 2)
    deaths[:, 30] *= 1.4
    with notices.collecting() as said:
        fit = fit_coherent(DeathsData(deaths, exposure, 60, 1990).within(61), GROUP, year_weights={2020: 0})
    assert "ages 61 to 74" in said[0].text
    assert np.corrcoef(np.delete(fit.own.kt[0], 30), np.delete(kappa, 30))[0, 1] > 0.999


def test_a_fit_that_cannot_be_made_names_its_cause():
    data = population()[0]
    bare, lone = data.deaths.copy(), data.deaths.copy()
    bare[2], lone[2] = 0, np.eye(40)[np.argmax(population()[1])]
    for bad, message in (
        (GROUP, "nothing sets it apart"),
        (data.within(max_year=1992), "share 15 ages and 3 years"),
        (replace(data, deaths=bare), "data: the data have too few deaths at age 62"),
        (
            replace(data, deaths=lone, exposure=np.where(bare > 0, data.exposure, 1)),
            "the fit to data did not converge",
        ),
    ):
        with pytest.raises(InputError, match=message):
            fit_coherent(bad, GROUP)
