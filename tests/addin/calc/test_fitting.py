"""In LibreOffice, a result that outgrows its array gives the right number or an error, unasked."""

import time

import openpyxl
import pytest

from lifesheet.worksheet import TABLE_IMPROVE
from lifesheet_addin import commands
from lifesheet_workbooks.examples import widows
from support import outgrown
from support.hosts import AT_65, AT_65_AND_A_HALF, holds_number
from support.reference import ROOT

WHOLE_TABLE = '=TABLE_ADJUST("TD 88/90";1)'
BASIS = '"TD 88/90";0.045'


def near(value):
    return pytest.approx(value, rel=1e-6)


def comes_to(calc, address, expected):
    """Results are fitted from LibreOffice's main loop, a moment after they are calculated."""
    deadline = time.monotonic() + 20
    while calc.values(address) != expected and time.monotonic() < deadline:
        time.sleep(0.1)
    assert calc.values(address) == expected


def test_a_forecast_that_gains_ages_takes_its_name_and_references_along(calc, tmp_path):
    calc.open(outgrown.write_forecast(tmp_path / "forecast.xlsx"))
    calc.put("B1", [[100]])
    assert outgrown.annuity_on_forecast(100) > 1.1 * outgrown.annuity_on_forecast(89)
    comes_to(calc, "B2:B3", [[near(outgrown.annuity_on_forecast(100))]] * 2)
    assert calc.definition("Forecast") == "$Model.$A$5:$G$28"


def test_undo_takes_back_the_edit_and_the_fitting_together(calc, tmp_path):
    calc.open(outgrown.write_forecast(tmp_path / "forecast.xlsx"))
    calc.select("B1")
    calc.type_in("100")
    comes_to(calc, "B2:B3", [[near(outgrown.annuity_on_forecast(100))]] * 2)
    calc.dispatch("Undo")
    comes_to(calc, "B1:B3", [[89], *[[near(outgrown.annuity_on_forecast(89))]] * 2])
    assert calc.values("A18") == [[""]]


@pytest.mark.parametrize("obstacle", ["a cell", "protection"])
def test_a_forecast_without_room_is_an_error_until_it_has_some(calc, tmp_path, obstacle):
    calc.open(outgrown.write_forecast(tmp_path / "forecast.xlsx"))
    calc.put("C2", [["=LIFESHEET_WHY(B2)"]])
    calc.put("Data!F1", [[89]])
    calc.put("B1", [["=$Data.F1"]])
    calc.put("C20", [["mine"]]) if obstacle == "a cell" else calc.protect(True)
    calc.put("Data!F1", [[100]])
    comes_to(calc, "B2:B3", [[None], [None]])
    assert "Model.A5: LC_FORECAST: the result needs 24 by 7 cells" in calc.shown("C2")
    assert calc.shown("C20") == "mine" * (obstacle == "a cell")
    calc.protect(False)
    calc.put("C20", [[""]])
    calc.choose("Fit results")
    assert calc.values("B2:B3") == [[near(outgrown.annuity_on_forecast(100))]] * 2


@pytest.mark.parametrize("is_free", [True, False])
def test_an_array_that_grows_through_a_name_is_enlarged_or_an_error(calc, is_free):
    calc.put("A1:B3", [[65, ""], [65, ""], [65.5, "" if is_free else "mine"]])
    calc.define("Ages", "$Sheet1.$A$1:$A$2")
    calc.put_array("B1:B2", f"=ANNUITY_DUE_M(Ages;{BASIS})")
    calc.define("Ages", "$Sheet1.$A$1:$A$3")
    comes_to(calc, "B2:B3", [[near(AT_65)], [near(AT_65_AND_A_HALF)]] if is_free else [[None], ["mine"]])
    if not is_free:
        calc.put("B3", [[""]])
    calc.choose("Fit results")
    assert calc.values("B2:B3") == [[near(AT_65)], [near(AT_65_AND_A_HALF)]]


def test_lives_that_are_inserted_reach_the_sum_of_the_reserves(calc, tmp_path):
    calc.open(outgrown.write_reserves(tmp_path / "reserves.xlsx", 300))
    calc.insert_rows("Data", 10, 10)
    calc.put_at("Data!A10", outgrown.lives(310)[301:])
    comes_to(calc, "Sums!A1", [[near(outgrown.total_reserve(outgrown.lives(310)))]])


def test_a_study_that_starts_earlier_gives_its_whole_ratio(calc, tmp_path):
    calc.open(outgrown.write_study(tmp_path / "study.xlsx"))
    calc.put("B1", [["=DATE(2005;1;1)"]])
    comes_to(calc, "B2", [[near(outgrown.study_ratio(2005))]])


def test_the_widows_example_prices_each_age_on_its_own_band(calc, tmp_path):
    widows.build(path := tmp_path / "widows.xlsx")
    calc.open(path)
    before = calc.values("Bereavement!C8:C11")
    calc.put_array(
        "Study!A19:I23", calc.formula("Study!A19")[1:-1].replace("age:10", "age:60 65 70 80 90 100")
    )
    calc.shown("Study!A19")
    comes_to(calc, "Bereavement!C8:C11", [[None], *([near(value)] for (value,) in before[1:])])


def test_the_valuation_examples_forecast_can_be_wrapped_in_table_close(calc, tmp_path):
    calc.open(ROOT / "workbooks" / "valuation.xlsx")
    calc.save(path := tmp_path / "valuation.xlsx")
    before = calc.definition("Lee_Carter_Table").replace("$", "").rpartition(".")[2]
    calc.put_array(f"Lee-Carter!{before}", f"=TABLE_CLOSE({calc.formula('Lee-Carter!A4')[2:-1]})")
    assert calc.shown("Lee-Carter!A4") == "qx"  # With no screen, Calc calculates only what is read.
    comes_to(calc, "Brass!A125", [[120]])
    calc.put("Pensioners!D5", [["=EDATE($Assumptions.B5;-12*103)"]])
    calc.save(path)
    assert commands.run(path).complete


@pytest.mark.parametrize("as_array", [False, True])
def test_a_formula_entered_in_one_cell_gives_its_whole_table(calc, as_array):
    calc.select("A1")
    calc.dispatch("InsertMatrix", {"Formula": WHOLE_TABLE}) if as_array else calc.type_in(WHOLE_TABLE)
    calc.put("G1", [["=ANNUITY_DUE_M(65;A1:B120;0.045)"]])
    comes_to(calc, "G1", [[near(AT_65)]])


def test_an_array_inside_a_longer_formula_grows_too(calc):
    calc.put("A1:A3", [[65], [65], [65.5]])
    calc.put_array("B1:B2", f"=1000*ANNUITY_DUE_M(A1:A3;{BASIS})")
    comes_to(calc, "B3", [[near(1000 * AT_65_AND_A_HALF)]])


def test_padding_is_accepted_and_fit_results_removes_it(calc):
    calc.put_array("A1:D130", WHOLE_TABLE)
    calc.define("Mine", "$Sheet1.$A$1:$D$130")
    calc.put("F1:F2", [["=ANNUITY_DUE_M(65;Mine;0.045)"], ["=LIFESHEET_WHY(A130)"]])
    assert calc.values("F1") == [[near(AT_65)]] and "pads an array" in calc.shown("F2")
    calc.choose("Fit results")
    assert calc.definition("Mine") == "$Sheet1.$A$1:$B$108"
    assert calc.values("F1") == [[near(AT_65)]] and calc.values("C1") == [[""]]


def test_a_failed_lookup_in_the_last_row_is_not_padding(calc):
    calc.put("A1:B3", [[0, 0.1], [1, 0.2], ["=NA()", "=NA()"]])
    calc.put("D1", [["=ANNUITY_DUE_M(0;A1:B3;0.045)"]])
    assert calc.values("D1") == [[None]]


def test_a_failed_lookup_that_ends_an_array_is_not_padding(calc):
    calc.put("A1:C3", [[0, 0, 0.1], [1, 1, 0.2], [2, "", ""]])
    calc.put_array("E1:E3", "=VLOOKUP(A1:A3;B1:C2;1;0)")
    calc.put_array("F1:F3", "=VLOOKUP(A1:A3;B1:C2;2;0)")
    calc.put("H1", [["=ANNUITY_DUE_M(0;E1:F3;0.045)"]])
    calc.put_array("H2", f"=SUM(ANNUITY_DUE_M(E1:E3;{BASIS}))")
    assert calc.values("H1:H2") == [[None], [None]]


def test_a_padded_column_of_ages_gives_a_value_for_each_life(calc):
    calc.put("A1:A2", [["=DATE(1960;12;31)"]] * 2)
    calc.put_array("B1:B5", "=AGE_AT(A1:A2;DATE(2025;12;31))")
    calc.put_array("D1", f"=SUM(ANNUITY_DUE_M(B1:B5;{BASIS}))")
    comes_to(calc, "D1", [[near(2 * AT_65)]])


def test_an_array_inside_a_longer_formula_is_not_cut_on_a_protected_sheet(calc):
    calc.add_sheet("Data")
    calc.put("Data!A1", [[2]])
    calc.put_array("A1:D108", '=IF(1;TABLE_IMPROVE("TD 88/90";0.01;2025;$Data.A1))')
    calc.fit_changed()
    calc.protect(True)
    assert calc.shown("A1") == "qx"
    calc.put("Data!A1", [[5]])
    comes_to(calc, "A1", [[None]])


def test_every_filled_down_cell_follows_one_changed_rate_of_its_grid(calc):
    grid = TABLE_IMPROVE([["age", "qx"], *([age, 0.125] for age in range(60, 70))], 0, 2026, 3)
    where, ages = calc.put_at("D1", grid), [60 + n / 20 for n in range(20)]
    calc.put("A1:B20", [[a, f'=ANNUITY_DUE_M(A{n};{where};0;1;2;"";2026)'] for n, a in enumerate(ages, 1)])
    for q in (0.125, 0.5, 0.125):
        calc.put("E2", [[q]])
        # 1 now, and 1 in a year if alive, with deaths uniform in each year of age.
        expected = [1 + (1 - q) * (1 - (age - 60) * 0.125) / (1 - (age - 60) * q) for age in ages]
        assert calc.values("B1:B20") == [[pytest.approx(value, rel=1e-12)] for value in expected]


@pytest.mark.parametrize("short", ["array_rows", "name_rows"])
def test_run_reserve_uses_a_result_that_has_only_just_grown(calc, tmp_path, short):
    calc.open(outgrown.write_valuation(tmp_path / "book.xlsx", **{short: 80}))
    (results,) = calc.choose("Run reserve")
    assert holds_number(results, outgrown.RESERVE_ON_WHOLE_TABLE, 0.01)


def test_check_workbook_lists_errors_and_notes_with_links(calc, tmp_path):
    calc.put("A1:A3", [[65], [200], [""]])
    calc.put("B1:B3", [[f'=IF(A{n}="";"";ANNUITY_DUE_M(A{n}+0;{BASIS}))'] for n in (1, 2, 3)])
    calc.put_array("D1:E120", WHOLE_TABLE)
    calc.put("G1:G3", [[f"=LIFE_EXPECTANCY({age};D1:E120)"] for age in (60, 61, 62)])
    calc.put("H1", [["=LIFESHEET_WHY(G1)"]])
    calc.define("Exposure", "$Sheet1.$A$1:$A$3")
    calc.save(path := tmp_path / "my book.xlsx")
    assert "Note. LIFE_EXPECTANCY: mortality ends in #N/A" in calc.shown("H1")
    before = calc.sheets()
    (report,) = calc.choose("Check workbook")
    assert calc.sheets() == before and not calc.is_modified()
    rows = list(openpyxl.load_workbook(report).active.iter_rows(min_row=5))
    found = [(kind.value, cell.value, more.value, text.value) for kind, cell, more, text, _ in rows]
    for kind, cell, more, words in (
        ("Error", "Sheet1!B2", None, "age 200"),
        ("Warning", "Sheet1!A1", None, "hides the function EXPOSURE"),
        ("Note", "Sheet1!D1", None, "larger than its result"),
        ("Note", "Sheet1!G1", 2, "padding"),
    ):
        assert any(row[:3] == (kind, cell, more) and words in row[3] for row in found), found
    assert [row[0] for row in found].count("Error") == 1
    link = rows[0][1].hyperlink
    assert (link.target.lower(), link.location) == (path.as_uri().lower(), "Sheet1!B2")
