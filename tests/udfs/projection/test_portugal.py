"""Nkwenti (2015): from the printed parameters, and from the Human Mortality Database's raw files."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lifesheet.worksheet.annuities import LIFE_EXPECTANCY
from lifesheet.worksheet.projection import ARIMA_SELECT, LC_FIT, LC_FORECAST
from lifesheet.worksheet.relational import RELATIONAL_APPLY, RELATIONAL_FIT
from lifesheet.worksheet.reserving import WC_FACTOR
from lifesheet.worksheet.tables import TABLE_CLOSE
from lifesheet_workbooks.examples.papers import paper_table
from lifesheet_workbooks.importing.hmd import read_hmd
from support.projection import statistic, through_a_sheet
from support.reference import reference_file

INSURERS_BRASS = [[-1.5939, 0.5417]]


def printed(name):
    header, *rows = paper_table(f"portugal_{name}")
    return pd.DataFrame(rows, columns=header).set_index(header[0]).astype(float)


def printed_fit():
    ages, years = printed("lee_carter_ages"), printed("lee_carter_years")
    columns = {"ax": ages.poisson_a, "bx": ages.poisson_b, "kt": years.poisson_k}
    return [[name, index, value] for name, column in columns.items() for index, value in column.items()]


@cache
def raw_data():
    files = (reference_file(f"projection/PRT.{kind}_1x1.txt") for kind in ("Deaths", "Exposures"))
    return read_hmd(*files).rows()


@cache
def raw_fit():
    return through_a_sheet(LC_FIT(raw_data()))


def population(fit, index_model="rwd"):
    return TABLE_CLOSE(LC_FORECAST(fit, 101, index_model), 100, 100, "cut")


def column(values):
    return [[value] for value in values]


def test_raw_files_give_appendix_2():
    ours = pd.DataFrame(raw_fit()[1:], columns=raw_fit()[0]).set_index(["parameter", "index"]).value
    ages, years = printed("lee_carter_ages").loc[:90], printed("lee_carter_years")
    assert statistic(raw_fit(), "converged") == 1
    assert statistic(raw_fit(), "nobs") == 111 * 73 - 60
    assert_allclose(ours["ax"].iloc[:91].astype(float), ages.poisson_a, rtol=0, atol=0.001)
    assert_allclose(ours["bx"].iloc[:91].astype(float), ages.poisson_b, rtol=0, atol=0.0007)
    assert_allclose(ours["kt"].astype(float), years.poisson_k, rtol=0, atol=0.5)


@pytest.mark.parametrize(
    ("index", "order", "expected"),
    [
        ("svd_k", "1,1,0", {"ar1": -0.3116, "drift": -2.1612}),
        ("poisson_k", "0,2,2", {"ma1": -1.5482, "ma2": 0.6883}),
        ("cohort_k", "1,1,0", {}),
    ],
)
def test_printed_indices_give_appendix_3(index, order, expected):
    best = dict(zip(*ARIMA_SELECT(column(printed("lee_carter_years")[index]), 1), strict=True))
    assert best["order"] == order
    assert {name: best[name] for name in expected} == pytest.approx(expected, abs=1e-3)
    if index == "poisson_k":
        assert best["bic"] == pytest.approx(381.23, abs=0.05)


def test_raw_files_give_the_poisson_order_of_appendix_3():
    best = dict(zip(*ARIMA_SELECT(raw_fit(), 1), strict=True))
    assert best["order"] == "0,2,2"
    assert (best["ma1"], best["ma2"]) == pytest.approx((-1.5482, 0.6883), abs=1e-2)


@pytest.mark.parametrize(("fit", "tolerance"), [(printed_fit, 0.25), (raw_fit, 0.31)])
def test_population_life_expectancy_matches_appendix_5(fit, tolerance):
    expected = printed("cohort_life_expectancy").population
    ours = LIFE_EXPECTANCY(column(expected.index), population(fit()), 2013)
    assert_allclose(np.ravel(ours), expected, rtol=0, atol=tolerance)


def test_the_arima_that_the_paper_names_would_add_three_and_a_half_years_at_birth():
    ours = LIFE_EXPECTANCY(0, population(printed_fit(), "0,2,2"), 2013)
    assert ours - printed("cohort_life_expectancy").population[0] == pytest.approx(3.5, abs=0.25)


@pytest.mark.parametrize("fit", [printed_fit, raw_fit])
@pytest.mark.parametrize(
    ("beneficiary", "heading"), [("victim", "victim"), ("orphan", "orphan"), ("spouse", "spouse_or_parent")]
)
def test_reserve_factors_match_appendix_6(fit, beneficiary, heading):
    expected = printed("reserve_factors")[heading].dropna()
    table = RELATIONAL_APPLY(population(fit()), "brass", INSURERS_BRASS, 19)
    ours = np.ravel(WC_FACTOR(beneficiary, column(expected.index), table, 0.045, 2013))
    tolerance = 0.006 if beneficiary == "orphan" else np.where(expected.index <= 65, 0.03, 0.10)
    assert np.all(np.abs(ours - expected) <= tolerance), np.abs(ours - expected).max()


def test_the_chain_with_brass_refitted_to_appendix_4_stays_near_appendix_6():
    published = printed("wc_experience").loc[:100].reset_index()
    own = published[["age", "exposure_insurer", "deaths_insurer"]].to_numpy().tolist()
    rates = np.column_stack([published.age, published.deaths_population / published.exposure_population])
    brass = RELATIONAL_FIT(
        [["age", "exposure", "deaths"], *own], rates, "brass", "least_squares", 21, 85, "initial"
    )
    table = RELATIONAL_APPLY(population(raw_fit()), "brass", brass, 19)
    expected = printed("reserve_factors").victim
    ours = WC_FACTOR("victim", column(expected.index), table, 0.045, 2013)
    assert_allclose(np.ravel(ours), expected, rtol=0, atol=0.08)


def test_cohort_model_converges_on_ages_0_to_100_where_the_paper_could_not():
    rows = LC_FIT(raw_data(), "cohort", 0, 100)
    assert statistic(rows, "converged") == 1
    # At a maximum, every age's, year's and cohort's score is zero.
    values = pd.DataFrame(rows[1:], columns=rows[0]).set_index(["parameter", "index"]).value
    cells = pd.DataFrame(raw_data()[1:], columns=raw_data()[0]).eval("cohort = year - age")
    cells = cells[(cells.age <= 100) & cells.cohort.isin(values["gc"].index)]
    a, b, b0 = (cells.age.map(values[name]).astype(float) for name in ("ax", "bx", "b0x"))
    k, g = cells.year.map(values["kt"]).astype(float), cells.cohort.map(values["gc"]).astype(float)
    residual = cells.deaths - cells.exposure * np.exp(a + b * k + b0 * g)
    for slope, group in ((1, "age"), (k, "age"), (g, "age"), (b, "year"), (b0, "cohort")):
        assert (residual * slope).groupby(cells[group]).sum().abs().max() < 1e-3
