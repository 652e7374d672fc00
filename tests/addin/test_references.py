"""Which references follow a result that is resized."""

import pytest

from lifesheet_addin.spreadsheet.references import followed, with_ranges_changed
from lifesheet_workbooks.reading.parts import parse_area


def after(formula, new, sheet="S"):
    old, new = parse_area(sheet, "B2:D11"), parse_area(sheet, new)
    return with_ranges_changed(formula, "S", lambda area: followed(area, old, new))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=F(B2:D11)", "=F(B2:E21)"),
        ("=SUM($C$3:$C$11)+SUM(S!C3:C15)", "=SUM($C$3:$C$21)+SUM(S!C3:C21)"),
        ("=F($S.$B$2:$S.$D$2)", "=F($S.$B$2:$S.$E$2)"),
        ("=VLOOKUP(1,A3:C11,3)", "=VLOOKUP(1,A3:C21,3)"),
    ],
)
def test_whole_rows_and_columns_follow(formula, expected):
    assert after(formula, "B2:E21") == expected


@pytest.mark.parametrize(
    "formula",
    [
        "=SUM(C3:C8)",
        "=SUM(C9:C11)",
        "=SUM(C$3:C11)",
        "=SUM(C3:C99)+C11",
        "=SUM(F3:F11)",
        "=SUM(T!C3:C11)",
        "=SUM([Other.xlsx]S!C3:C11)+SUM('[Other.xlsx]S'!C3:C11)",
        "=SUM('file:///other.ods'#$S.C3:C11)",
        '="C3:C11"',
    ],
)
def test_parts_running_totals_other_places_and_text_stay(formula):
    assert after(formula, "B2:E21") == formula


def test_a_quoted_sheet_and_a_result_that_shrinks():
    assert (
        after("=SUM('It''s'!C3:C11,$'It''s'.C3:C11)", "B2:D6", "It's") == "=SUM('It''s'!C3:C6,$'It''s'.C3:C6)"
    )
