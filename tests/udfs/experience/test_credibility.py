"""Credibility against actxps, actuar and the published standards, and on simulated groups."""

import numpy as np
import pytest

from lifesheet import InputError
from lifesheet.experience import Experience
from lifesheet.experience.credibility_weights import credibility
from lifesheet.worksheet import CREDIBILITY
from support.reference import reference_rows


def named(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


@pytest.mark.parametrize(("weight", "theirs"), [("lives", "lives"), ("amounts", "pension")])
def test_limited_fluctuation_matches_actxps(weight, theirs):
    ours = named(CREDIBILITY(reference_rows("mortality/credibility_lives.csv"), "group", weight=weight))
    expected = [
        row for row in named(reference_rows("mortality/credibility_results.csv")) if row["weight"] == theirs
    ]
    for found, row in zip(ours, expected, strict=True):
        assert found["z"] == pytest.approx(float(row["z"]), abs=1e-12)
        assert found["blended"] == pytest.approx(
            float(row["q_blended"]) / float(row["q_expected"]), abs=1e-12
        )


def test_full_credibility_comes_at_the_published_numbers_of_deaths():
    for probability, tolerance, deaths in reference_rows("mortality/full_credibility_published.csv")[1:]:
        quarter = [["deaths", "expected"], [float(deaths) / 4, 1]]
        (found,) = named(CREDIBILITY(quarter, probability=probability, tolerance=tolerance))
        assert found["z"] == pytest.approx(0.5, abs=1e-4)


def test_buhlmann_straub_matches_actuar():
    data = [
        [row["group"], float(row["ratio"]) * float(row["weight"]), row["weight"]]
        for row in named(reference_rows("mortality/buhlmann_data.csv"))
    ]
    ours = named(CREDIBILITY([["group", "deaths", "expected"], *data], "group", "buhlmann"))
    for found, row in zip(ours, named(reference_rows("mortality/buhlmann_results.csv")), strict=True):
        assert found["z"] == pytest.approx(float(row["z"]), abs=3e-12)
        assert found["blended"] == pytest.approx(float(row["estimate"]), rel=3e-12)


@pytest.mark.parametrize("weight", ["lives", "amounts"])
def test_a_just_fully_credible_ratio_is_within_5_percent_nine_times_in_ten(weight):
    random = np.random.default_rng(1)
    sizes, shares = np.array([1.0, 3, 12]), np.array([0.6, 0.3, 0.1])
    spread = shares @ sizes**2 / (shares @ sizes) ** 2 if weight == "amounts" else 1
    expected = 1082.2 * spread * shares
    deaths = random.poisson(expected, (4000, 3))
    totals = {
        "deaths": deaths.sum(axis=1),
        "expected": expected.sum(),
        "amount_deaths": deaths @ sizes,
        "amount_expected": expected @ sizes,
        "amount_variance": expected @ sizes**2,
    }
    trials = Experience(
        {name: np.resize(each, 4000) for name, each in totals.items()}, {"trial": np.arange(4000)}
    )
    found = credibility(trials, "trial", weight=weight)
    assert np.mean(found.z == 1) == pytest.approx(0.5, abs=0.03)
    assert np.mean(np.abs(found.ratio - 1) < 0.05) == pytest.approx(0.9, abs=0.015)


@pytest.mark.parametrize("periods", [1, 5])
def test_buhlmann_recovers_the_true_credibility_and_beats_both_extremes(periods):
    random = np.random.default_rng(periods)
    truth, size = random.gamma(25, 0.9 / 25, 3000), random.uniform(5, 80, 3000)
    expected = np.repeat(size / periods, periods)
    rows = {"deaths": random.poisson(expected * np.repeat(truth, periods)), "expected": expected}
    found = credibility(
        Experience(rows, {"scheme": np.arange(3000).repeat(periods)}), "scheme", method="buhlmann"
    )
    assert found.collective == pytest.approx(0.9, abs=0.015)
    assert found.z == pytest.approx(size / (size + 0.9 / (0.81 / 25)), abs=0.03)
    assert np.std(found.blended - truth) < 0.85 * min(np.std(found.ratio - truth), np.std(truth))


def test_groups_without_deaths_or_exposure_take_the_standard():
    rows = [["group", "deaths", "expected", "exposure"], ["a", 0, 3, 90], ["b", 0, 0, 0], ["c", 1, 0.1, 1]]
    none, empty, lone = named(CREDIBILITY(rows, "group"))
    assert (none["z"], none["blended"], empty["z"], empty["blended"]) == (0, 1, 0, 1)
    assert isinstance(empty["ratio"], InputError)
    assert lone["z"] < 0.05


def test_groups_alike_have_no_credibility_and_one_group_is_refused():
    rows = [["group", "deaths", "expected"], ["a", 45, 50], ["b", 46, 50]]
    assert [(row["z"], row["blended"]) for row in named(CREDIBILITY(rows, "group", "buhlmann"))] == [
        (0, 0.91)
    ] * 2
    with pytest.raises(InputError, match="only one"):
        CREDIBILITY(rows, method="buhlmann")
    with pytest.raises(InputError, match=r"row 4.*none is expected"):
        CREDIBILITY([*rows, ["c", 2, 0]], "group")
