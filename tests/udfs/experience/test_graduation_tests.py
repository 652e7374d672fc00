"""The tests of a graduation: against scipy and counting, and their size and power on simulated deaths."""

import itertools

import numpy as np
import pytest
from scipy import stats

from lifesheet import InputError, MortalityTable
from lifesheet.experience.graduation.adherence import graduation_tests

AGES = np.arange(55, 100)
RATES = 2e-5 * np.exp(0.1 * AGES)
TABLE = MortalityTable.from_mx(RATES, 55)


def tested(deaths, exposure, **options):
    tests = graduation_tests(AGES[: len(deaths)], deaths, exposure, TABLE, **options)
    return {each.test: each for each in tests}


tested.__test__ = False


def test_each_statistic_against_a_separate_calculation():
    z = np.array([1.2, 0.4, 0.9, -0.3, -1.1, -0.2, 0.7, 1.5, 0.1, 0.6])
    found = tested(100 + 10 * z, 100 / RATES[:10], parameters=2)
    assert found["chi-square"].p_value == pytest.approx(stats.chi2.sf(z @ z, 8))
    assert found["signs"].p_value == pytest.approx(stats.binomtest(7, 10).pvalue)
    orders = [signs for signs in itertools.product((0, 1), repeat=10) if sum(signs) == 7]
    runs = [sum(sign for sign, _ in itertools.groupby(signs)) for signs in orders]
    assert found["runs"].statistic == 2
    assert found["runs"].expected == pytest.approx(np.mean(runs))
    assert found["runs"].p_value == pytest.approx(np.mean(np.array(runs) <= 2))
    lagged = np.mean([(a - z.mean()) * (b - z.mean()) for a, b in itertools.pairwise(z)]) / z.var()
    assert found["serial correlation"].p_value == pytest.approx(stats.norm.sf(lagged * 10**0.5))
    assert found["cumulative deviations"].p_value == pytest.approx(
        2 * stats.norm.sf(10 * z.sum() / 1000**0.5)
    )


def rejections(rates, exposure):
    random = np.random.default_rng(1)
    runs = [tested(random.poisson(rates * exposure), exposure) for _ in range(600)]
    return {name: np.mean([run[name].p_value < 0.05 for run in runs]) for name in runs[0]}


def test_a_true_table_is_rejected_about_once_in_twenty_even_with_few_deaths():
    for size in (5000, 300):
        for name, rate in rejections(RATES, size * np.exp(-(((AGES - 65) / 16) ** 2))).items():
            assert 0.01 < rate < 0.08, name


def test_a_wrong_level_and_a_wrong_slope_are_each_found_by_their_tests():
    exposure = 200 / RATES
    level, slope = (rejections(RATES * bias, exposure) for bias in (1.07, np.exp(0.008 * (AGES - 77))))
    assert level["signs"] > 0.9 and level["cumulative deviations"] > 0.9 and level["runs"] < 0.1
    assert slope["runs"] > 0.6 and slope["serial correlation"] > 0.9 and slope["signs"] < 0.1


def test_deaths_exactly_as_expected_reject_nothing():
    assert min(each.p_value for each in tested(RATES * 2000, np.full(45, 2000)).values()) >= 0.5


def test_too_few_deaths_are_refused():
    with pytest.raises(InputError, match="too few expected deaths"):
        tested(np.zeros(10), np.full(10, 20))
