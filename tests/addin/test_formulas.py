"""Finding, mending and reading Lifesheet's calls in the text of a formula."""

import pytest

from lifesheet_addin.spreadsheet.formula_calls import constant, operands, with_skips_spelt, written_calls
from lifesheet_addin.spreadsheet.formulas import functions_in, repaired


@pytest.mark.parametrize(
    "link",
    [
        "",
        "_xludf.",
        "[1]!",
        "Lifesheet.xlam!",
        r"'C:\Users\d''Ávila\AppData\Roaming\Microsoft\Excel\XLSTART\Lifesheet.xlam'!",
        "'https://example.invalid/add ins/lifesheet.xlam'!",
        "'file:///C:/Users/other/Lifesheet.xlam'#$",
        "[1]!_xludf.",
    ],
)
def test_a_link_to_the_add_in_is_dropped(link):
    formula = f"='Q4 ''24'!A1*{link}annuity_due_m({link}AGE_AT(B1,C1),'My tables'!A:B,0.045)"
    assert repaired(formula) == "='Q4 ''24'!A1*ANNUITY_DUE_M(AGE_AT(B1,C1),'My tables'!A:B,0.045)"


@pytest.mark.parametrize(
    "formula",
    [
        "=SUM(A1:A3)",
        "ANNUITY_DUE_M(65)",
        '="_xludf.ANNUITY_DUE_M("&A1',
        "='ANNUITY_DUE_M(old)'!A1",
        "=MY_ANNUITY_DUE_M(65)",
        "=Other.xlam!ANNUITY_DUE_M(65)",
        r"='C:\macros\Other.xlam'!ANNUITY_DUE_M(65)",
        "=_xludf.OTHER(1)",
    ],
)
def test_other_formulas_text_and_other_add_ins_are_left_alone(formula):
    assert repaired(formula) is None


def test_each_call_is_counted():
    assert functions_in('=AGE_AT(A1,A2)+age_at(A1,"AGE_AT(")') == ["AGE_AT", "AGE_AT"]


def test_calc_arguments_are_split_only_at_their_own_separators():
    formula = """=2*ANNUITY_DUE_M({65;66|1;2}; TABLE_ADJUST("a;""b)";$'x;(y'.A1);MAX(A1;4.5%);;-1E-2)"""
    inner, outer = written_calls(formula)
    assert inner.arguments == ('"a;""b)"', "$'x;(y'.A1")
    assert outer.arguments == ("{65;66|1;2}", inner.text, "MAX(A1;4.5%)", "", "-1E-2")
    assert operands(formula) == ["$'x;(y'.A1", "{65;66|1;2}", "MAX(A1;4.5%)"]
    assert [constant(text) for text in ('"a;""b)"', "4.5%", "-1E-2", "A1")] == ['a;"b)', 0.045, -0.01, None]


def test_only_lifesheets_own_skipped_arguments_are_spelt():
    assert (
        with_skips_spelt("=ANNUITY_DUE_M(IF(A1;;1);B1;C1;;;2;)")
        == '=ANNUITY_DUE_M(IF(A1;;1);B1;C1;"";"";2;"")'
    )
    assert with_skips_spelt("=MORTALITY_TABLES()") == "=MORTALITY_TABLES()"
