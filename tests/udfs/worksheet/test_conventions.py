"""What holds for every worksheet function: spills, true errors, and declarations that hosts can use."""

import importlib
import pkgutil
import re

import pytest

from lifesheet import InputError
from lifesheet import worksheet as ws
from lifesheet.cells.tables import mortality as tables
from lifesheet.cells.values.cell import CellError
from lifesheet.worksheet.explanation import explain

TD = "TD 88/90"
A65 = pytest.approx(10.486505, abs=5e-7)
FUNCTIONS = ws.declared_functions()


def test_one_bad_age_is_an_error_in_its_row_only():
    rows = ws.ANNUITY_DUE_M([[65], [120], [CellError()], [None], ["old"], [65], [True]], TD, 0.045)
    assert [rows[0][0], rows[5][0]] == [A65, A65]
    reasons = [str(row[0]) for row in rows if isinstance(row[0], InputError)]
    assert len(reasons) == 5
    assert "age 120 is outside" in reasons[0]
    assert "#N/A" in reasons[1]
    with pytest.raises(TypeError):
        sum(row[0] for row in rows)


def test_each_fault_is_put_on_the_row_it_belongs_to():
    rows = ws.ANNUITY_DUE_M(
        [120, 65, 65, 65, 65], TD, 0.045, 12, [None, -1, None, None, None], [0, 0, 0, -2, None]
    )
    assert [str(row[0]).split()[0] for row in rows if isinstance(row[0], InputError)] == [
        "age",
        "term",
        "deferral",
    ]
    assert [rows[2][0], rows[4][0]] == [A65, A65]


def test_a_column_and_a_row_spill_a_grid():
    rows = ws.ANNUITY_DUE_M([[55], [65]], TD, 0.045, deferral=[[0, 10]])
    assert [rows[0][1], rows[1][0]] == [pytest.approx(5.788454, abs=5e-7), A65]
    with pytest.raises(InputError, match="age is 2 by 1, term is 3 by 1"):
        ws.ANNUITY_DUE_M([55, 65], TD, 0.045, 12, [1, 2, 3])


def test_blanks_and_single_cell_ranges_are_as_a_host_means_them():
    assert ws.ANNUITY_DUE_M([[65.0]], [[TD]], [[0.045]], [[None]], "", None, None, [["UDD"]]) == A65
    assert ws.ANNUITY_DUE_M(65, 32003.0, 0.045, 12.0, None, None, 2026) == A65


def test_a_grid_needs_its_year_and_carries_its_last_column_on():
    grid = [["qx", 2020, 2021], [60, 0.5, 0.25], [61, 0.5, 0.2], [62, 0.1, 0.1]]
    rows = ws.SURVIVAL_PROB(60, grid, 2, [2020, 2050, 2019, None])
    assert [rows[0][0], rows[1][0]] == pytest.approx([0.4, 0.6])
    assert all(isinstance(row[0], InputError) for row in rows[2:])
    with pytest.raises(InputError, match="year is missing"):
        ws.SURVIVAL_PROB(60, grid, 2)


def test_a_table_passed_again_is_not_parsed_again():
    rows = [[60, 0.123], [61, 1]]
    assert tables.read_mortality(rows) is tables.read_mortality([list(row) for row in rows])


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("error", [CellError("#N/A"), "#N/A"], ids=["value", "text"])
def test_an_error_in_any_argument_is_an_error_and_never_a_default(name, error):
    function = FUNCTIONS[name]
    values = function.examples[0].values()
    values += [None] * (len(function.arguments) - len(values))
    for position in range(len(values)):
        try:
            result = function(*values[:position], error, *values[position + 1 :])
        except InputError:
            continue
        assert all(isinstance(cell, InputError) for row in result for cell in row), function.arguments[
            position
        ].name


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_callers_ranges_are_not_changed(name):
    for example in FUNCTIONS[name].examples:
        values = example.values()
        FUNCTIONS[name](*values)
        assert values == example.values()


def test_absurd_whole_numbers_are_refused_briefly():
    with pytest.raises(InputError, match=r"m 1e\+300 is far too large"):
        ws.ANNUITY_DUE_M(65, TD, 0.045, 1e300)
    with pytest.raises(InputError, match=r"the year 1e\+300"):
        ws.TABLE_ADJUST([["qx", 1e300], [60, 0.1]])


def test_every_declaration_is_exported():
    modules = [
        importlib.import_module(f"{ws.__name__}.{each.name}") for each in pkgutil.iter_modules(ws.__path__)
    ]
    declared = {
        f.name for module in modules for f in vars(module).values() if isinstance(f, ws.WorksheetFunction)
    }
    assert declared == set(FUNCTIONS) == set(ws.__all__) - {"declared_functions"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_declarations_fit_the_function_wizard(name):
    function = FUNCTIONS[name]
    assert not re.fullmatch(r"[A-Z]{1,3}\d+", name)
    assert all(
        0 < len(text) <= 255 for text in (function.summary, *(a.description for a in function.arguments))
    )
    assert len(",".join(argument.name for argument in function.arguments)) <= 254


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("ANNUITY_DUE_M", [[[55], [65.5]], TD, 0.045, 12, 20, 2, None, "Woolhouse", 0.02, 5]),
        ("ANNUITY_ARREARS_M", [[[55], [65]], TD, [[1, 0.02], [10, 0.04]], 4]),
        ("ANNUITY_JOINT_M", [[[55], [65]], TD, 60, "TV 88/90", 0.045, 12, "Last"]),
        ("ANNUITY_WITH_SPOUSE", [[[55], [65]], TD, 60, "TV 88/90", 0.045, 0.6, 0.9, TD, 1.1]),
        ("WC_FACTOR", [[["orphan"], ["spouse"]], [[10], [50]], TD, 0.045]),
    ],
)
def test_the_payments_shown_for_a_cell_add_up_to_it(name, arguments):
    for life, (cell,) in enumerate(FUNCTIONS[name](*arguments)):
        header, *rows = explain(name, arguments, life)
        assert sum(row[header.index("present value")] for row in rows) == pytest.approx(cell, abs=1e-12)
        assert sum(row[2] * row[3] * row[4] for row in rows) == pytest.approx(cell, rel=2e-3)


def test_only_annuities_are_explained_and_a_bad_life_gives_its_reason():
    assert explain("AGE_AT", [1, 2]) is None
    with pytest.raises(InputError, match="age 120"):
        explain("ANNUITY_DUE_M", [[[65], [120]], TD, 0.045], 1)


def test_reserve_gives_a_row_of_errors_for_a_bad_row():
    listing = [
        ["ID", "Type", "Sex", "Birth date", "Annual pension", "Disability"],
        ["007", "victim", "M", "1960-12-31", 10_000, 0.5],
        ["B", "victim", "F", "1960-12-31", CellError(), 0.5],
        ["C", "parent", "F", "1960-12-31", 1000, None],
    ]
    rows = ws.RESERVE(
        listing, "2025-12-31", TD, TD, 0.045, [["Minimum monthly wage", 870], ["Method", "udd"]]
    )
    assert rows[1][:5] == ["007", "victim", 65, "no", A65]
    assert "listing!E3" in str(rows[2][5])
    assert rows[3][3:6] == ["yes", pytest.approx(9.929, abs=5e-4), pytest.approx(9929, abs=0.5)]
