"""Simulated curves and improvement scales in the layouts of many publishers."""

import datetime
import math

import pytest

from lifesheet import InputError
from lifesheet.cells.values.cell import CellError
from lifesheet.notices import collecting
from lifesheet.worksheet import TABLE_ADJUST, TABLE_IMPROVE
from lifesheet.worksheet.tables import CURVE_READ
from support.layouts import SPOT, TERMS, curves_under_parameters

CURVE = list(zip(TERMS, SPOT, strict=True))
DAYS = [datetime.date(2025, 12, day) for day in (29, 30, 31)]
LAYOUTS = {
    "under rows of parameters": (curves_under_parameters(), "Euro"),
    "a row a day, in per cent": (
        [
            [None, "Nominal spot curve (per cent)"],
            [],
            ["Maturity"],
            ["years:", 0.5, *TERMS],
            [],
            *([day, None, *(100 * rate + 31 - day.day for rate in SPOT)] for day in DAYS),
        ],
        "2025-12-31",
    ),
    "terms with their units, across": (
        [
            ["Date", *(f"{t} Yr" for t in TERMS)],
            *([day, *(100 * s + 31 - day.day for s in SPOT)] for day in DAYS),
        ],
        "2025-12-31 %",
    ),
    "months, beside forward rates and factors": (
        [["Term (months)", "Forward", "Zero rate (bp)", "Discount factor"]]
        + [[12 * t, 0.04, 1e4 * s, (1 + s) ** -t] for t, s in CURVE],
        "",
    ),
    "continuous, in an extract": (
        [["Spot rates, continuous compounding"], ["Date", "Maturity", "Value", "Unit"]]
        + [
            [day, f"SR_{t}Y", 100 * math.log1p(s) + 31 - day.day, "Percent"] for t, s in CURVE for day in DAYS
        ],
        "2025-12-31",
    ),
    "twice a year": (
        [["Maturity", "Spot rate (semi-annual, %)"], *([t, 200 * (math.sqrt(1 + s) - 1)] for t, s in CURVE)],
        "",
    ),
    "German text": (
        [
            ["Restlaufzeit in Jahren", "Zinssatz in %"],
            *([t, f"{100 * s:.3f}".replace(".", ",")] for t, s in CURVE),
        ],
        "",
    ),
    "stacked": (
        [
            ["With adjustment"],
            ["Prazo", "Taxa"],
            *([t, s + 0.002] for t, s in CURVE),
            [],
            ["Without adjustment"],
            ["Prazo", "Taxa"],
            *map(list, CURVE),
        ],
        "without",
    ),
    "beside calendar years": ([["Term", "Year", "Spot"], *([t, 2025 + t, s] for t, s in CURVE)], ""),
    "months over years": ([["months:", *(12 * t for t in TERMS)], ["years:", *TERMS], [DAYS[0], *SPOT]], ""),
    "beside its shocks": ([["t", "Shock up", "Base"], *([t, 1.5 * s, s] for t, s in CURVE)], ""),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_curves(layout):
    header, *rows = CURVE_READ(*LAYOUTS[layout])
    assert header == ["term", "rate"]
    assert rows == [pytest.approx(row, rel=1e-12) for row in CURVE]


def test_several_curves_are_listed():
    with pytest.raises(
        InputError, match=r'3 curves. Choose one by its words: "Euro"; "Austria"; "United Kingdom"'
    ):
        CURVE_READ(curves_under_parameters())


@pytest.mark.parametrize("stored", [0.01, 0, CellError()])
@pytest.mark.parametrize("columns", [1, 3])
def test_a_shocked_sheet_saved_uncalculated_is_refused(stored, columns):
    head = [row[:2] for row in curves_under_parameters()[:9]]
    with pytest.raises(InputError, match="without being calculated"):
        CURVE_READ([*head, *([None, term, *[stored] * columns] for term in TERMS)])


TABLE = [["age", "qx"], *([x, 0.01] for x in range(18, 70))]


def test_a_scale_with_open_ends_in_per_cent():
    scale = [
        ["Scale, in %"],
        [None, "≤ 2021", 2022, "2023+"],
        ["≤ 20", 1, 2, 3],
        [21, 0, 0, 0],
        ["22+", 1, 1, 1],
    ]
    grid = TABLE_IMPROVE(TABLE, scale, 2020, 4)
    assert (grid[1][-1], grid[-1][-1]) == pytest.approx((0.01 * 0.99 * 0.98 * 0.97**2, 0.01 * 0.99**4))
    with pytest.raises(InputError, match="by year of birth"):
        TABLE_IMPROVE(TABLE, [[None, "Year of birth"], *scale[1:]], 2020)


def test_a_scale_for_each_sex_is_chosen_by_its_words():
    scale = [["Age", "Male", "Female"], [20, 0.02, 0.01], [60, 0.02, 0.01]]
    assert TABLE_IMPROVE(TABLE, scale, 2020, 1, "female")[1][2] == pytest.approx(0.0099)
    with pytest.raises(InputError, match="holds 2 tables"):
        TABLE_IMPROVE(TABLE, scale, 2020)


def test_multipliers_by_bands_are_level_within_each():
    adjusted = dict(
        TABLE_ADJUST(TABLE, [["Age", "Multiplier (%)"], ["18-59", 80], ["60-64", 90], ["65+", 100]])
    )
    assert [adjusted[age] for age in (40, 59, 60, 64, 65)] == pytest.approx(
        [0.008, 0.008, 0.009, 0.009, 0.01]
    )


def test_terms_without_a_unit_under_a_title_of_months_are_doubted():
    def warnings(header):
        with collecting() as said:
            CURVE_READ([["Spot curve by month", None], [header, "Rate"], *([n, 0.03] for n in range(1, 37))])
        return [notice.text for notice in said if notice.is_warning]

    assert "read as years" in warnings("Term")[0]
    assert warnings("Term (months)") == warnings("Term (years)") == []
