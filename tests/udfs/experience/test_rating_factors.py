"""Poisson regression against R's glm, and on simulated deaths."""

import numpy as np
import pytest

from lifesheet import InputError, notices
from lifesheet.experience import Experience
from lifesheet.experience.rating_factors import mortality_glm
from lifesheet.worksheet import MORTALITY_GLM
from support.reference import reference_rows


def test_matches_glm():
    header, *rows = reference_rows("mortality/glm_data.csv")
    data = [header, *([float(age) + 0.5 - 70, *rest] for age, *rest in rows)]
    data[0] = ["centred", *header[1:]]
    ours = MORTALITY_GLM(data, "centred, sex, band")
    assert [row[0] for row in ours[1:]] == ["intercept", "centred", "sex M", "band mid", "band high"]
    for found, (_, value, se) in zip(ours[1:], reference_rows("mortality/glm_results.csv")[1:6], strict=True):
        assert found[1] == pytest.approx(float(value), abs=2e-11)
        # glm takes its errors from the weights of its last step but one.
        assert found[2] == pytest.approx(float(se), abs=2.1e-11)


def simulated(seed, extra=0.0):
    random = np.random.default_rng(seed)
    age, year, size = np.indices((30, 4, 3)).reshape(3, -1)
    rates = np.exp(np.log(0.9) + 0.1 * (age >= 10) - 0.02 * year + np.array([0, -0.15, -0.3])[size])
    deaths = random.poisson(20 * rates * np.exp(extra * random.normal(size=360)))
    labels = {"age": 60 + age, "year": year, "size": np.array(["small", "middle", "large"], object)[size]}
    return Experience({"deaths": deaths, "expected": np.full(360, 20)}, labels)


def test_known_relativities_are_recovered_and_covered_at_about_the_stated_rate():
    truth = np.exp([np.log(0.9), 0.1, 0.1, -0.02, -0.15, -0.3])
    fits = [mortality_glm(simulated(seed), "age:10, year, size") for seed in range(120)]
    assert fits[0].term == ("intercept", "age 70-79", "age 80-89", "year", "size middle", "size large")
    assert np.mean([fit.relativity for fit in fits], axis=0) == pytest.approx(truth, rel=0.01)
    limits = [fit.interval(0.9) for fit in fits]
    assert np.mean([(lower < truth) & (truth < upper) for lower, upper in limits]) == pytest.approx(
        0.9, abs=0.04
    )


def test_deaths_that_vary_more_than_chance_give_a_warning():
    for extra, warned in ((0, False), (0.3, True)):
        with notices.collecting() as said:
            mortality_glm(simulated(1, extra), "age, year, size")
        assert any(notice.is_warning for notice in said) == warned


def test_a_table_gives_the_expected_deaths_afresh():
    data = [["age", "deaths", "exposure", "expected", "job"], [70, 30, 1000, 1, "a"], [71, 20, 1000, 1, "b"]]
    found = MORTALITY_GLM(data, "job", [["age", "mx"], [70, 0.01], [71, 0.04], [72, 0.09]])
    assert [row[3] for row in found[1:]] == pytest.approx([3, 0.5 / 3])


@pytest.mark.parametrize(
    ("rows", "factors", "cause"),
    [
        ([["a", "x", 1, 5, 9], ["b", "y", 2, 0, 9]], "job", 'job "b" has no deaths'),
        ([["a", "x", 1, 5, 9], ["b", "y", 2, 3, 9]], "job, area", "area y is collinear with job b"),
        ([["a", "x", 1, 5, 9], ["b", "y", 1, 3, 9]], "size", "size is collinear with the intercept"),
        ([["a", "x", 1, 0, 9], ["a", "x", 2, 0, 9], ["a", "x", 3, 4, 9]], "size", "not converge.*of size"),
        ([["a", "x", 1, 5, 9], ["b", "x", 1, 0, 9], ["b", "y", 1, 4, 9]], "job, area", "not converge"),
        ([["a", "x", 1, 5, 9], ["b", "y", 2, 3, 0]], "job", "row 3.*exposure is 0"),
        ([["a", "x", 1, 5, 9], ["a", "y", 2, 3, 9]], "job", "1 level"),
        ([["a", "x", 1, 5, 9], ["b", "y", 2, 3, 9]], "town", '"town"'),
    ],
)
def test_a_fit_that_cannot_be_made_names_its_cause(rows, factors, cause):
    with pytest.raises(InputError, match=cause):
        MORTALITY_GLM([["job", "area", "size", "deaths", "exposure"], *rows], factors)
