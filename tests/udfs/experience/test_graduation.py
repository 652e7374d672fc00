"""Graduation against the WH package and R's glm, a dense calculation, and simulated deaths."""

import numpy as np
import pytest
from scipy.optimize import minimize

from lifesheet import InputError, notices
from lifesheet.experience.graduation.rates import graduate
from lifesheet.worksheet import ANNUITY_DUE_M, GRADUATE
from support.reference import reference_rows

AGES = np.arange(55, 100)
EXPOSURE = 3000 * np.exp(-(((AGES - 65) / 16) ** 2))
LAWS = {
    "gompertz": ({"b": 2e-5, "c": 0.1}, 2e-5 * np.exp(0.1 * (AGES + 0.5))),
    "makeham": ({"a": 0.004, "b": 5e-6, "c": 0.115}, 0.004 + 5e-6 * np.exp(0.115 * (AGES + 0.5))),
    "kannisto": ({"b": 1e-5, "c": 0.112}, 1 / (1 + np.exp(-0.112 * (AGES + 0.5)) / 1e-5)),
}
WAVY = np.exp(-10.6 + 0.098 * AGES + 0.15 * np.sin(AGES / 6))


def reference(name):
    header, *rows = reference_rows(f"mortality/{name}.csv")
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def simulated(seed, rates=WAVY, exposure=EXPOSURE):
    return np.random.default_rng(seed).poisson(rates * exposure).astype(float)


def simulated_grid(seed, years=7):
    age, year = np.meshgrid(AGES[::1][:24], np.arange(2015, 2015 + years), indexing="ij")
    rates = WAVY[:24, None] * np.exp(-0.02 * (year - 2015) + 0.2 * (year == 2018))
    exposure = np.full(age.shape, 4000.0)
    return age, year, simulated(seed, rates, exposure), exposure, rates


@pytest.mark.parametrize(
    ("name", "column", "options", "smoothing", "parameters"),
    [
        ("wh_1d", "reml_q2", {}, 9327.39145247088, 6.84818685),
        ("wh_1d", "fixed_q2", {"smoothing": 1000}, 1000, 11.6242989),
        ("wh_1d", "fixed_q3", {"smoothing": 10000, "order": 3}, 10000, 9.11095825),
        ("wh_1d_ew2011", "ew_reml_q2", {}, 20927.0371244788, 13.0869874),
    ],
)
def test_one_dimension_matches_wh(name, column, options, smoothing, parameters):
    data = reference(name)
    crude = data["age"], data["deaths"], data["exposure"]
    assert graduate(*crude, **options).coefficients["smoothing"] == pytest.approx(smoothing, rel=2e-5)
    fit = graduate(*crude, **{**options, "smoothing": smoothing})
    assert np.log(fit.mx) == pytest.approx(data[column], abs=1e-8)
    assert fit.parameters == pytest.approx(parameters, abs=1e-6)
    if f"{column}_se" in data:
        assert fit.se == pytest.approx(data[f"{column}_se"], abs=1e-8)


@pytest.mark.parametrize(
    ("column", "smoothing"), [("reml", (1211.4077384256, 1.08646564260036)), ("fixed", (1000, 1))]
)
def test_two_dimensions_match_wh(column, smoothing):
    data = reference("wh_2d")
    crude = data["age"], data["deaths"], data["exposure"]
    fit = graduate(*crude, duration=data["duration"], smoothing=smoothing)
    # WH stops 1.1e-8 short of the maximum, as the dense calculation shows.
    exact = dense(fit.deaths, fit.exposure, smoothing)[0]
    assert np.log(fit.mx).ravel() == pytest.approx(exact, abs=1e-11)
    assert np.log(fit.mx).T.ravel() == pytest.approx(data[column], abs=1.1e-8)
    if column == "reml":
        assert fit.se.T.ravel() == pytest.approx(data["reml_se"], abs=1e-8)
        # The package's README prints 1211.41 and 1.09.
        found = graduate(*crude, duration=data["duration"]).coefficients
        assert list(found.values()) == pytest.approx(smoothing, rel=1e-3)


def test_gompertz_matches_glm():
    data = reference("wh_1d_ew2011")
    fit = graduate(data["age"], data["deaths"], data["exposure"], "gompertz")
    assert np.log(fit.mx) == pytest.approx(data["gompertz"], abs=1e-9)


def dense(deaths, exposure, smoothing, order=2):
    """The log rates, their errors and the REML criterion, with whole matrices."""
    eyes = [np.eye(n) for n in np.atleast_2d(deaths.T).T.shape]
    steps = [np.diff(eye, order, axis=0) for eye in eyes]
    penalty = smoothing[0] * np.kron(steps[0].T @ steps[0], eyes[1])
    if deaths.ndim == 2:
        penalty = penalty + smoothing[1] * np.kron(eyes[0], steps[1].T @ steps[1])
    d, e = deaths.ravel(), exposure.ravel()
    y = np.log((d + 1) / (e + 1))
    for _ in range(12):
        y = y + np.linalg.solve(np.diag(e * np.exp(y)) + penalty, d - e * np.exp(y) - penalty @ y)
    precision = np.diag(e * np.exp(y)) + penalty
    positive = np.linalg.eigvalsh(penalty)[order**deaths.ndim :]
    fit = 2 * np.sum(e * np.exp(y) - d * y) + y @ penalty @ y
    criterion = fit + np.linalg.slogdet(precision)[1] - np.log(positive).sum()
    return y, np.sqrt(np.linalg.inv(precision).diagonal()), criterion


@pytest.mark.parametrize("years", [0, 7, 26])
def test_the_fit_is_the_dense_one_and_no_nearby_smoothing_is_better(years):
    if years:
        age, year, deaths, exposure, _ = simulated_grid(years, years)
        age, year, deaths, exposure = (
            each[: 24 if years < 24 else 9] for each in (age, year, deaths, exposure)
        )
        fit = graduate(age, deaths, exposure, year=year)
    else:
        deaths, exposure = simulated(1), EXPOSURE
        fit = graduate(AGES, deaths, exposure)
    found = np.array(list(fit.coefficients.values()))
    y, se, best = dense(deaths, exposure, found)
    assert np.log(fit.mx).ravel() == pytest.approx(y, abs=1e-7)
    assert fit.se.ravel() == pytest.approx(se, rel=1e-6)
    for change in (*np.eye(len(found)), *-np.eye(len(found))):
        if (found * np.exp(0.02 * change)).max() < 1e7:
            assert dense(deaths, exposure, found * np.exp(0.02 * change))[2] > best


@pytest.mark.parametrize("law", LAWS)
def test_a_law_recovers_its_parameters_and_maximises_the_likelihood(law):
    parameters, rates = LAWS[law]
    assert graduate(AGES, rates * EXPOSURE, EXPOSURE, law).coefficients == pytest.approx(parameters, rel=1e-8)
    deaths = simulated(2, rates)
    fit = graduate(AGES, deaths, EXPOSURE, law)

    def loss(values):
        odds = np.exp(values[0] + values[1] * (AGES - 75) / 10)
        mx = odds / (1 + odds) if law == "kannisto" else odds + values[2] ** 2 * (law == "makeham")
        return np.sum(EXPOSURE * mx - deaths * np.log(mx))

    found = minimize(loss, [-3, 1, 0.05], method="Nelder-Mead", options={"fatol": 1e-10, "xatol": 1e-8})
    assert np.sum(EXPOSURE * fit.mx - deaths * np.log(fit.mx)) == pytest.approx(found.fun, abs=1e-6)


def coverage(truths, *method, **options):
    covered = []
    for seed, truth in enumerate(truths):
        lower, upper = graduate(AGES, simulated(seed, truth), EXPOSURE, *method, **options).interval()
        covered.append((lower < truth) & (truth < upper))
    return np.mean(covered)


@pytest.mark.parametrize("law", LAWS)
def test_a_laws_limits_cover_the_truth_at_their_rate(law):
    assert coverage([LAWS[law][1]] * 600, law) == pytest.approx(0.95, abs=0.02)


def test_whittakers_limits_cover_at_their_rate_when_the_smoothing_is_known():
    bends = np.random.default_rng(1).normal(0, 20_000**-0.5, (400, len(AGES)))
    truths = LAWS["gompertz"][1] * np.exp(bends.cumsum(axis=1).cumsum(axis=1))
    assert coverage(truths, smoothing=20_000) == pytest.approx(0.95, abs=0.015)


def test_whittakers_limits_are_as_much_too_narrow_as_the_manual_says_when_reml_finds_the_smoothing():
    assert coverage([WAVY] * 300) == pytest.approx(0.92, abs=0.015)


def test_a_grids_limits_cover_the_truth_at_about_their_rate():
    covered = []
    for seed in range(15):
        age, year, deaths, exposure, truth = simulated_grid(seed)
        lower, upper = graduate(age, deaths, exposure, year=year).interval()
        covered.append((lower < truth) & (truth < upper))
    assert 0.9 < np.mean(covered) < 0.99


@pytest.mark.parametrize("method", ["whittaker", *LAWS])
@pytest.mark.parametrize("seed", range(6))
def test_the_last_bits_of_the_data_do_not_move_the_result(method, seed):
    deaths = simulated(seed, WAVY if seed % 2 else LAWS["gompertz"][1])
    disturbed = EXPOSURE * (1 + 4e-16 * np.random.default_rng(seed).integers(-2, 3, len(AGES)))
    first, second = (graduate(AGES, deaths, exposure, method) for exposure in (EXPOSURE, disturbed))
    assert second.mx == pytest.approx(first.mx, rel=1e-8)
    assert second.se == pytest.approx(first.se, rel=1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_sparse_data_give_the_deaths_back_or_a_cause(seed):
    random = np.random.default_rng(seed)
    exposure = EXPOSURE * 10 ** random.uniform(-3.3, -1) * (random.random(len(AGES)) > 0.25)
    deaths = simulated(seed, WAVY, exposure)
    for method, order in (("whittaker", 1 + seed % 4), ("gompertz", 2), ("makeham", 2), ("kannisto", 2)):
        try:
            fit = graduate(AGES, deaths, exposure, method, order=order)
        except InputError as error:
            assert deaths.sum() < 30 or method == "makeham", error
            assert "too few" in str(error) or "does not converge" in str(error)
            continue
        assert np.isfinite(fit.se).all()
        if method != "kannisto":
            assert np.sum(fit.mx * fit.exposure) == pytest.approx(deaths.sum())


def test_makehams_constant_is_never_negative():
    with notices.collecting() as said:
        fit = graduate(AGES, (LAWS["gompertz"][1] - 0.002) * EXPOSURE, EXPOSURE, "makeham")
    assert fit.coefficients["a"] == 0 and "Gompertz" in said[0].text


def rows(**columns):
    return [
        list(columns),
        *map(list, zip(*(np.ravel(each).tolist() for each in columns.values()), strict=True)),
    ]


def test_the_result_serves_as_a_table_as_it_stands():
    data = rows(age=AGES, deaths=simulated(3), exposure=EXPOSURE)
    for layout in ("table", "detail"):
        result = GRADUATE(data, max_age=120, layout=layout)
        assert result[0][:6] == ["age", "qx", "mx", "se", "lower", "upper"]
        alive = np.cumprod([1, *(1 - row[1] for row in result[11:-1])])
        assert ANNUITY_DUE_M(65, result, 0.03, 1) == pytest.approx(alive @ 1.03 ** -np.arange(len(alive)))


def test_a_grid_by_year_is_a_table_and_one_by_duration_is_never_taken_for_one():
    age, year, deaths, exposure, _ = simulated_grid(4)
    grid = GRADUATE(rows(age=age, year=year, deaths=deaths, exposure=exposure))
    assert grid[0][1:] == list(range(2015, 2022))
    two_years = 1 + (1 - grid[6][2]) + (1 - grid[6][2]) * (1 - grid[7][3])
    assert ANNUITY_DUE_M(60, grid, 0, 1, 3, 0, 2016) == pytest.approx(two_years)
    by_duration = GRADUATE(rows(age=age, duration=year - 2015, deaths=deaths, exposure=exposure))
    assert by_duration[1:] == grid[1:]
    with pytest.raises(InputError):
        ANNUITY_DUE_M(60, by_duration, 0.03)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (
            {"age": [60, 61, 62, 63], "deaths": [1, 2, 3, 1], "exposure": [9, 9, 9, 0]},
            {},
            "row 5.*no exposure",
        ),
        ({"age": [60, 61, 62], "deaths": [0, 0, 3], "exposure": [9, 9, 9]}, {}, "too few ages"),
        ({"age": [60, 65, 70, 75], "deaths": [1, 2, 3, 4], "exposure": [90] * 4}, {}, "group|band"),
        ({"age": [60, 61, 62], "deaths": [1, -2, 3], "exposure": [9, 9, 9]}, {}, "row 3"),
        ({"age": [60, 61, 62], "deaths": [1, 2, 3], "exposure": [9, 9, 9]}, {"smoothing": 0}, "above 0"),
        (
            {"age": [60, 61, 62], "deaths": [20, 30, 40], "exposure": [9] * 3},
            {"method": "kannisto"},
            "converge",
        ),
    ],
)
def test_what_cannot_be_graduated_names_its_cause(data, options, cause):
    with pytest.raises(InputError, match=cause):
        GRADUATE(rows(**data), **options)


@pytest.mark.parametrize("seed", range(12))
def test_a_stiff_grid_of_few_deaths_converges(seed):
    age, year = np.meshgrid(np.arange(70, 100), np.arange(2010, 2018))
    exposure = 10 ** (1 + seed / 4) * np.exp(-(((age - 65) / 20) ** 2))
    deaths = simulated(seed, np.exp(-10.5 + 0.098 * age), exposure)
    fit = graduate(age, deaths, exposure, year=year, order=3)
    assert np.sum(fit.mx * fit.exposure) == pytest.approx(deaths.sum())
