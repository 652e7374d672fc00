"""Worksheet functions with pandas: the same numbers as from ranges."""

import numpy as np
import pandas as pd
import pytest

from lifesheet import InputError
from lifesheet import worksheet as ws
from lifesheet.worksheet.declaration import Sample

AT_65, AT_65_AND_A_HALF = 10.486505, 10.329402


def has_header(value):
    return isinstance(value, Sample) and len(rows := value.rows()) > 1 and isinstance(rows[0][0], str)


CASES = [
    pytest.param(function, example, id=f"{name}-{number}")
    for name, function in ws.declared_functions().items()
    for number, example in enumerate(function.examples)
    if any(map(has_header, example.arguments))
]


@pytest.mark.parametrize(("function", "example"), CASES)
def test_every_range_with_a_header_may_be_a_dataframe(function, example):
    values = [
        pd.DataFrame(value[1:], columns=value[0]) if has_header(sample) else value
        for sample, value in zip(example.arguments, example.values(), strict=True)
    ]
    result = function(*values)
    found = result[example.at[0]][example.at[1]] if isinstance(result, list) else result
    assert found == pytest.approx(example.expected, abs=example.tolerance, rel=example.tolerance)


def test_a_series_gives_a_series_with_its_index_and_a_bad_life_cannot_be_summed():
    ages = pd.Series([65, 65.5], index=["b", "a"])
    factors = ws.ANNUITY_DUE_M(ages, "TD 88/90", 0.045)
    assert factors.to_dict() == pytest.approx({"b": AT_65, "a": AT_65_AND_A_HALF}, abs=1e-6)
    assert ws.ANNUITY_DUE_M(ages[:1], "TD 88/90", 0.045).index.tolist() == ["b"]
    holed = ws.ANNUITY_DUE_M(pd.Series([65, pd.NA], dtype="Int64"), "TD 88/90", 0.045)
    assert isinstance(holed[1], InputError)
    with pytest.raises(TypeError):
        holed.sum()


def test_series_in_different_orders_are_refused():
    ages = pd.Series([65, 70])
    with pytest.raises(InputError, match="different indexes"):
        ws.ANNUITY_DUE_M(ages, "TD 88/90", 0.045, term=ages[::-1])


def test_an_index_holds_ages_only_when_it_has_a_name():
    rates = pd.Series([0.5, 0.5, 1], index=[70, 71, 72], name="qx")
    assert ws.ANNUITY_DUE_M(70, rates.rename_axis("age"), 0, 1) == pytest.approx(1.75)
    with pytest.raises(InputError):
        ws.ANNUITY_DUE_M(70, rates, 0, 1)


def test_timestamps_and_missing_dates_are_dates_and_blanks():
    members = pd.DataFrame(
        {
            "birth date": pd.to_datetime(["1950-01-01"] * 2),
            "entry date": pd.to_datetime(["2020-01-01"] * 2),
            "death date": pd.to_datetime([None, "2020-12-31"]),
        }
    )
    study = ws.EXPOSURE(members, pd.Timestamp("2020-01-01"), "2021-12-31").to_frame()
    assert study[["age", "exposure", "deaths"]].to_numpy() == pytest.approx(
        np.array([[70, 2, 1], [71, 1, 0]])
    )


def test_results_go_to_frames_and_back():
    age, year = np.indices((4, 6)).reshape(2, -1)
    deaths = 200 * 1.1**age * 0.98**year * (1 + 0.01 * np.sin(age * year))
    data = pd.DataFrame({"age": 70 + age, "year": 2018 + year, "deaths": deaths, "exposure": 10_000})
    fit = ws.LC_FIT(data.set_index(["year", "age"]))
    assert fit == ws.LC_FIT([list(data), *data.to_numpy().tolist()])
    grid = ws.LC_FORECAST(fit.to_frame(), 5)
    assert grid == ws.LC_FORECAST(fit, 5)
    assert grid.to_frame().loc[71, 2025] == grid[2][grid[0].index(2025)]
    assert ws.LIFE_EXPECTANCY(70, grid.to_frame(), 2024) == ws.LIFE_EXPECTANCY(70, grid, 2024)
