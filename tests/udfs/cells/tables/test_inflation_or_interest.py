"""Simulated curves that say what they are of, used for that or for the other."""

import pytest

from lifesheet.cells.tables.named_ranges import NamedRange
from lifesheet.cells.valuation.bases import read_bases
from lifesheet.cells.valuation.increases import read_increases
from lifesheet.notices import collecting
from lifesheet.worksheet import ANNUITY_DUE_M, CURVE_READ, SMITH_WILSON
from support.listings import BASES


def titled(title, header="Spot"):
    return [[title, None], ["Term", header], [1, 0.03], [5, 0.032], [10, 0.034], [20, 0.035]]


INFLATION = titled("Simulia implied inflation spot curve")
BOTH = [["Yields and inflation", None, None], ["Term", "Gilts", "RPI"], [1, 0.04, 0.03], [9, 0.05, 0.03]]


def warnings(read):
    with collecting() as said:
        read()
    return [notice for notice in said if notice.is_warning]


def on_bases(rows, stated="Bank"):
    found = {name: NamedRange(name, rows, name) for name in ("Bank", "CPI")}
    return warnings(lambda: read_bases([BASES[0], [*BASES[1][:3], stated]], "Bases", found.get))


def on_increases(rows, stated="Bank"):
    found = {"Bank": NamedRange("Bank", rows, "Bank")}
    return warnings(lambda: read_increases([["Increase", "Rate"], ["LPI", stated]], "Increases", found.get))


@pytest.mark.parametrize(
    ("rows", "stated"),
    [
        (INFLATION, "Bank"),
        (titled("Curva", "Inflação"), "Bank"),
        (titled("Break-even rates (nominal less real)"), "Bank"),
        (BOTH, "Bank: RPI"),
        (CURVE_READ(titled("Curve")), "CPI"),
        (SMITH_WILSON(INFLATION, 0.02), "CPI"),
    ],
)
def test_inflation_as_interest_warns_until_it_is_said_to_be_meant(rows, stated):
    (warning,) = on_bases(rows, stated)
    assert warning.cell == "Bases!D2"
    assert "a curve of inflation, and is used as interest" in warning.text
    assert on_bases(rows, warning.text.split('"')[-2]) == []


@pytest.mark.parametrize(
    "title",
    ["Nominal spot curve", "Inflation-linked gilts", "CPI + 2%", "Yields net of expected inflation", "Curve"],
)
def test_interest_may_speak_of_inflation(title):
    assert on_bases(titled(title)) == []


def test_a_title_does_not_speak_for_the_curve_beside_inflation():
    assert on_bases(BOTH, "Bank: Gilts") == []


def test_an_increase_wants_inflation():
    assert on_increases(INFLATION) == on_increases(titled("Curve")) == []
    (warning,) = on_increases(titled("Nominal spot curve"))
    assert warning.cell == "Increases!B2"
    assert on_increases(titled("Nominal spot curve"), "Bank: as inflation") == []


def test_in_a_formula():
    assert warnings(lambda: CURVE_READ(INFLATION)) == []
    assert CURVE_READ(INFLATION) == [["term", "rate"], *INFLATION[2:]]
    (warning,) = warnings(lambda: ANNUITY_DUE_M(65, "TV 88/90", INFLATION))
    assert 'CURVE_READ(range, "as interest")' in warning.text
    assert CURVE_READ(INFLATION, "as interest") == [["term", "rate"], *INFLATION[2:]]


@pytest.mark.parametrize("words", ["continuous as interest", "as interest continuous"])
def test_the_compounding_can_be_said_too(words):
    assert CURVE_READ(INFLATION, words)[1][1] == pytest.approx(0.030454534)
