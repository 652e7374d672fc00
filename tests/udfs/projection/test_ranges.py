"""Deaths data and fitted models as people keep them in a sheet."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lifesheet import InputError, notices
from lifesheet.cells.studies.deaths import read_deaths
from lifesheet.cells.values.cell import CellError
from lifesheet.projection import MODELS, Method, forecast
from lifesheet.projection.model import fit_rows
from lifesheet.worksheet.annuities import ANNUITY_DUE_M
from lifesheet.worksheet.projection import (
    ARIMA_SELECT,
    LC_ANNUITY_RANGE,
    LC_BACKTEST,
    LC_FIT,
    LC_FORECAST,
    LC_RESIDUALS,
    PARAMETERS,
)
from lifesheet.worksheet.tables import TABLE_CLOSE
from support.projection import as_range, simulated, simulated_fit, statistic, through_a_sheet

HEADER, *BODY = DATA = [
    [round(cell, 2) if isinstance(cell, float) else cell for cell in row]
    for row in as_range(simulated(ages=12, years=12))
]
TYPED = PARAMETERS.rows()


def each_row(change):
    return [HEADER, *(change(*row) for row in BODY)]


def with_cell(rows, row, column, value):
    rows = [list(cells) for cells in rows]
    rows[row][column] = value
    return rows


def portuguese(number, places):
    return f"{number:,.{places}f}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "columns in another order": [row[::-1] for row in DATA],
    "rows in any order": [HEADER, *random.Random(1).sample(BODY, len(BODY))],
    "capitals and spaces": [[" Year", "AGE ", "Deaths", "Central exposure"], *BODY],
    "Portuguese headers": [["Ano", "Idade", "Óbitos", "Exposição"], *BODY],
    "other columns": [["Sex", *HEADER, "mx"], *(["Total", *row, row[2] / row[3]] for row in BODY)],
    "titles and margins": [["Deaths by age"], [], *([None, *row] for row in DATA), [], []],
    "blank rows": [*DATA[:13], [None] * 4, *DATA[13:]],
    "a totals row": [*DATA, ["Total", None, sum(r[2] for r in BODY), sum(r[3] for r in BODY)]],
    "a footnote": [*DATA, [], ["Source: the statistics office"]],
    "numbers as text": each_row(lambda *row: [f" {cell:.15g}" for cell in row]),
    "thousands marks": each_row(lambda y, x, d, e: [y, x, f"{d:,.2f}", f"{e:,.2f}"]),
    "decimal commas": each_row(lambda y, x, d, e: [y, x, portuguese(d, 2), portuguese(e, 2)]),
    "an array": np.array(DATA, dtype=object),
}
FAULTS = {
    'row 2: age "0-4" is a band': with_cell(DATA, 1, 1, "0-4"),
    'year "1990-1994" is a band': with_cell(DATA, 1, 0, "1990-1994"),
    "no exposure for age 61": [HEADER, *(row for row in BODY if row[1] % 5 == 0)],
    "no exposure for year 1995": [row for row in DATA if row[0] != 1995],
    'age "65\\+" is an open group': with_cell(DATA, 6, 1, "65+"),
    "row 146: age 60 in 1990 is given twice": [*DATA, *BODY],
    "row 4: deaths is the error #N/A": with_cell(DATA, 3, 2, CellError()),
    'row 4: exposure "n/a"': with_cell(DATA, 3, 3, "n/a"),
    "row 4: deaths -1 is negative": with_cell(DATA, 3, 2, -1),
    "row 4: year is blank": with_cell(DATA, 3, 0, None),
    "row 4: age 62.5": with_cell(DATA, 3, 1, 62.5),
    "row 4: year 32874 is not a calendar year": with_cell(DATA, 3, 0, 32874),
    "limit is 500 years": with_cell(DATA, 3, 0, 2990),
    "columns are not swapped": [["year", "age", "exposure", "deaths"], *BODY],
    'no "exposure" column': [["year", "age", "deaths", "initial exposure"], *BODY],
    "Include the header row": BODY,
    "a header and no rows": [HEADER],
    "data is the error #REF!": CellError("#REF!"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_of_deaths_data_are_read_alike(form):
    data = read_deaths(FORMS[form])
    assert (data.first_age, data.first_year) == (60, 1990)
    assert_array_equal(data.deaths.T.ravel(), [row[2] for row in BODY])
    assert_array_equal(data.exposure.T.ravel(), [row[3] for row in BODY])
    assert LC_FORECAST(FORMS[form], 2) == LC_FORECAST(LC_FIT(DATA), 2)


@pytest.mark.parametrize("label", ["71+", "71 and over"])
def test_an_open_last_age_is_left_out_of_a_fit(label):
    rows = each_row(lambda y, x, d, e: [y, label if x == 71 else x, d, e])
    with notices.collecting() as said:
        assert LC_FIT(rows) == LC_FIT(rows, max_age=71) == LC_FIT(DATA, max_age=70)
    assert [notice.text[:16] for notice in said] == ["The open age 71+"]
    assert LC_BACKTEST(rows, 3) == LC_BACKTEST(DATA, 3, max_age=70)
    assert LC_RESIDUALS(rows, LC_FIT(DATA)) == LC_RESIDUALS(DATA)


@pytest.mark.parametrize("message", FAULTS)
def test_faulty_data_are_refused_by_name(message):
    with pytest.raises(InputError, match=message):
        LC_FIT(FAULTS[message])


@pytest.mark.parametrize("empty", [None, "", "."])
def test_a_missing_figure_is_an_empty_cell_and_not_zero_deaths(empty):
    fit = LC_FIT(with_cell(DATA, 20, 2, empty))
    assert fit == LC_FIT(DATA[:20] + DATA[21:])
    assert statistic(fit, "nobs") == 143


def test_bounds_choose_the_ages_and_years():
    chosen = [HEADER, *(row for row in BODY if 62 <= row[1] <= 68 and 1992 <= row[0] <= 2000)]
    assert LC_FIT(DATA, None, 62, 68, 1992, 2000) == LC_FIT(chosen)
    with pytest.raises(InputError, match="max_age 100 is outside the data, which cover 60 to 71"):
        LC_FIT(DATA, max_age=100)


@pytest.mark.parametrize("model", MODELS)
def test_a_fit_survives_a_trip_through_a_sheet(model):
    fit = simulated_fit(model)
    grid = LC_FORECAST(through_a_sheet(fit_rows(fit)), 5, "rwd", 0.9, "actual")
    assert grid[0] == ["qx", *range(2015, 2020)]
    assert_array_equal(
        np.array(grid[1:])[:, 1:], forecast(fit, 5, Method(jump_off="actual"), percentile=0.9).qx
    )


@pytest.mark.parametrize(
    "rows",
    [
        TYPED[1:],
        TYPED[:0:-1],
        [["Typed from the paper"], [], *([None, *row] for row in TYPED), []],
        [[name.upper().replace("X", "(x)"), str(index), str(value)] for name, index, value in TYPED[1:]],
        [*TYPED, ["deviance", None, 12.5], ["converged", None, True]],
    ],
)
def test_ordinary_forms_of_a_typed_fit_are_read_alike(rows):
    assert LC_FORECAST(rows, 3) == LC_FORECAST(TYPED, 3)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        *(([*TYPED, ["converged", None, no]], "did not converge") for no in (0.0, False, "FALSE", "no")),
        ([*TYPED, ["converged", None, CellError()]], "converged is the error"),
        ([*TYPED, ["model", None, "cohort"]], "says it is the cohort model"),
        (TYPED[:5], "ax, bx, which is not a whole model"),
        (TYPED[:6] + TYPED[7:], "kt is missing for 2021"),
        (TYPED[:4] + TYPED[5:], "ax from 65 to 66, bx from 65 to 65"),
        ([*TYPED, TYPED[-1]], "row 10: kt is given twice"),
        (with_cell(TYPED, 2, 2, CellError()), "row 3: the value of ax is the error #N/A"),
        (with_cell(TYPED, 2, 2, None), "row 3: the value of ax is blank"),
        (with_cell(TYPED, 1, 0, "alpha"), 'row 2: "alpha" is not a parameter'),
        (with_cell(TYPED[1:], 0, 0, "alpha"), 'row 1: "alpha" is not a parameter'),
        (with_cell(TYPED, 8, 0, CellError()), "row 9: the error #N/A"),
        ([*TYPED[:5], ["kt", 1, 0], ["kt", 2, -1]], "by calendar year"),
        (fit_rows(simulated_fit("poisson"))[:-3], "cut short"),
        (fit_rows(simulated_fit("poisson"))[:70], "cut short"),
        (fit_rows(simulated_fit("cohort"))[:66], "cut short"),
        ("TV 73/77", "not a fitted model"),
        (CellError(), "fit is the error #N/A"),
    ],
)
def test_a_faulty_fit_is_refused_by_name(rows, message):
    with pytest.raises(InputError, match=message):
        LC_FORECAST(rows, 3)


def test_the_central_annuity_is_that_on_the_forecast_and_a_bad_age_fails_alone():
    ages = [[65], [20], [CellError()], [60.5], [65]]
    header, *rows = LC_ANNUITY_RANGE(
        ages, DATA, 0.03, percentiles=[[0.005, 0.995]], close_from=70, bootstrap=5
    )
    assert header == ["age", "central", "mean", "sd", "p0.5", "p99.5"]
    table = TABLE_CLOSE(LC_FORECAST(DATA, 70), 70)
    assert_allclose([rows[0][1], rows[3][1]], np.ravel(ANNUITY_DUE_M([[65], [60.5]], table, 0.03, year=2002)))
    assert rows[0] == rows[4]
    assert rows[0][4] < rows[0][2] < rows[0][5]
    assert "age 20 is outside" in str(rows[1][2])
    assert "#N/A" in str(rows[2][2])
    with pytest.raises(InputError, match="age 20 is outside"):
        LC_ANNUITY_RANGE(20, DATA, 0.03)


def test_residuals_spill_as_a_grid_or_a_list_and_are_not_taken_for_mortality():
    fit = LC_FIT(DATA, "apc")
    grid, listed = LC_RESIDUALS(DATA, fit), LC_RESIDUALS(DATA, fit, "list")
    assert grid[1][-1] == grid[-1][1] == ""
    assert len(listed) == 1 + 144 - 12
    assert all(grid[age - 59][year - 1989] == residual for year, age, *_, residual in listed[1:])
    with pytest.raises(InputError, match="corner"):
        ANNUITY_DUE_M(60, grid, 0.03, year=1990)


def test_a_backtest_spills_a_row_a_year_and_one_for_all():
    assert [row[0] for row in LC_BACKTEST(DATA, 2, "cbd")] == ["year", 2000, 2001, "all"]


def test_arima_select_reads_a_fit_a_row_or_a_headed_column():
    fit = fit_rows(simulated_fit("cbd"))
    values = [row[2] for row in fit if row[0] == "kt2"]
    ranked = ARIMA_SELECT(fit, parameter="kt2", max_terms=1)
    assert ranked == ARIMA_SELECT([values], max_terms=1) == ARIMA_SELECT(["kt", *values], max_terms=1)
    by_year = [row[1:] for row in fit if row[0] == "kt2"]
    assert (
        ranked == ARIMA_SELECT(by_year, max_terms=1) == ARIMA_SELECT([["year", "kt"], *by_year], max_terms=1)
    )
    with pytest.raises(InputError, match="every year in the first"):
        ARIMA_SELECT(by_year[::-1])
    with pytest.raises(InputError, match="Use one of: kt1, kt2"):
        ARIMA_SELECT(fit)
    with pytest.raises(InputError, match="value 1 is the error"):
        ARIMA_SELECT([CellError(), *values])


def test_a_clip_beyond_the_data_is_refused():
    with pytest.raises(InputError, match="too few"):
        LC_FIT(DATA, clip=1e15)


def test_blanks_that_stand_for_no_deaths_are_refused():
    sparse = [DATA[0], *([*row[:2], (2, 1, None, 3, 1)[n % 5], 100] for n, row in enumerate(BODY))]
    with pytest.raises(InputError, match="row 4: deaths is blank, in data that have single deaths"):
        LC_FIT(sparse, "cbd")
    unknown = [[*row[:3], None] if row[2] is None else row for row in sparse]
    assert LC_FIT(unknown, "cbd") == LC_FIT([row for row in sparse if row[2]], "cbd")
