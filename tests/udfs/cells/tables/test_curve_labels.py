"""A simulated curve under the labels that give its compounding, its kind and the unit of its terms."""

import math

import pytest

from lifesheet import InputError, notices
from lifesheet.worksheet import CURVE_READ

TERMS = (1, 2, 4, 10, 30)
# 6% compounded so many times a year, as interest tables give it.
EFFECTIVE = {1: 0.06, 2: 0.0609, 4: 0.0613635506, 12: 0.0616778119, math.inf: 0.0618365465}


def curve(header, above=(), below=(), rate=0.06):
    return [*above, ["Term", header], *([term, rate] for term in TERMS), *below]


def read(rows, words=""):
    with notices.collecting() as said:
        rates = dict(CURVE_READ(rows, words)[1:])
    return rates, " ".join(notice.text for notice in said if notice.is_warning)


def level(times):
    return pytest.approx(dict.fromkeys(TERMS, EFFECTIVE[times]), abs=1e-10)


HEADERS = {
    math.inf: ["Zero rate (cont.)", "Zero rate (c.c.)", "Zero NACC", "Log yield", "Annual rate, cont."],
    2: ["Zero NACS", "Spot BEY", "Zero rate (s.a.)", "Zins (halbjährlich)", "Capitalização semestral"],
    4: ["NACQ", "Capitalización trimestral"],
    12: ["Zero (NACM)", "Annual rate, compounded monthly"],
    1: ["Zero NACA", "Cont. Europe", "Banco Simulado, S.A.", "Corporate (CC)", "Composite, monthly average"],
}


@pytest.mark.parametrize(("times", "header"), [(n, text) for n, texts in HEADERS.items() for text in texts])
def test_the_compounding_in_a_header(times, header):
    assert read(curve(header)) == (level(times), "")


@pytest.mark.parametrize(
    ("line", "times"),
    [
        (["Published semi-annually"], 1),
        (["Rates are updated continuously"], 1),
        (["Table 3 (cont.)"], 1),
        (["Rates at 11 a.m."], 1),
        (["Converted from NACS"], 1),
        (["Market capitalisation, monthly"], 1),
        (["Stetige Fortschreibung"], 1),
        (["Stetige Verzinsung"], math.inf),
        (["Rates derived from swaps are continuously compounded"], math.inf),
        (["Published semi-annually, compounded continuously"], math.inf),
        (["Zero rates (NACC)"], math.inf),
        (["Spot rates, semi-annual"], 2),
        (["Compounding frequency", 2], 2),
        (["Compounding:", "Quarterly"], 4),
    ],
    ids=str,
)
def test_the_compounding_in_a_title(line, times):
    assert read(curve("Spot", [line])) == (level(times), "")


def test_each_curve_has_its_own_row_of_compounding():
    rows = [
        ["Term", "EUR", "USD"],
        ["Compounding", 1, 2],
        ["UFR", 3.3, 3.3],
        *([t, 0.06, 0.06] for t in TERMS),
    ]
    assert [read(rows, words) for words in ("EUR", "USD")] == [(level(1), ""), (level(2), "")]


def test_a_column_that_is_continued_is_not_continuous():
    rows = [["Term", "Spot", "Term", "Spot (cont.)"], *([t, 0.06, t + 30, 0.06] for t in TERMS)]
    assert read(rows, "cont")[0] == {t + 30: 0.06 for t in TERMS}


@pytest.mark.parametrize(
    ("header", "above", "times"),
    [
        ("Spot", [["Semi-annual"]], 2),
        ("Annual rate", [["Yields are continuously compounded"]], 1),
        ("Spot", [["Compounding", -1]], 1),
        ("Monthly rate", [], 1),
        ("Simple rate", [], 1),
    ],
    ids=str,
)
def test_a_doubtful_compounding_warns_until_the_header_settles_it(header, above, times):
    rates, warned = read(curve(header, above))
    assert rates == level(times)
    assert '"compounded annually"' in warned
    assert read(curve("Spot, compounded annually", above)) == (level(1), "")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (curve("Taxa (% a.m.)", rate=0.5), "not for a year"),
        (curve("Rate, % per month", rate=0.5), "not for a year"),
        (curve("Taxa", [["Em % ao mês"]], rate=0.5), "not for a year"),
        (curve("Tipo a plazo"), "Give effective annual spot rates"),
        (curve("Taux au pair"), "SMITH_WILSON"),
        (curve("Volatility"), "Give effective annual spot rates"),
        (curve("Credit spread"), "only part of a rate"),
        (curve("Spread over the spot rate"), "Give effective annual spot rates"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_annual_spot_rate_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        CURVE_READ(rows)


@pytest.mark.parametrize(
    "header",
    [
        "Spot + spread",
        "Rate with credit spread",
        "With volatility adjustment",
        "Zero-coupon yield to maturity",
    ],
)
def test_a_spot_rate_may_speak_of_other_things(header):
    assert read(curve(header)) == (level(1), "")


def test_a_spread_is_read_when_it_is_asked_for():
    assert read(curve("Credit spread"), "spread") == (level(1), "")


@pytest.mark.parametrize(
    "rows", [curve("Yield to maturity"), curve("YTM"), curve("AA", [["Credit spreads"]])]
)
def test_what_may_not_be_spot_rates_warns(rows):
    rates, warned = read(rows)
    assert rates == level(1)
    assert '"Spot rate"' in warned


@pytest.mark.parametrize(
    ("header", "a_year"),
    [("Prazo (d.u.)", 252), ("Prazo (DU)", 252), ("Vértices", 252), ("Vértices", 1), ("Period (Q)", 4)],
)
def test_the_unit_of_the_terms(header, a_year):
    rates, warned = read([[header, "Tipo (pb)"], *([a_year * term, 600] for term in TERMS)])
    assert (list(rates), list(rates.values()), warned) == (pytest.approx(TERMS), [0.06] * 5, "")


def test_days_may_have_a_thousands_mark():
    rows = [["Vertices", "Taxa (% a.a.)"], *([days, "6,0000"] for days in ("252", "504", "1.008", "2.520"))]
    assert list(read(rows)[0]) == pytest.approx(TERMS[:4])


def test_vertices_that_may_be_calendar_days_need_their_unit():
    rows = [["Vértice", "Taxa"], *([days, 0.06] for days in (30, 90, 360, 1461))]
    with pytest.raises(InputError, match='"days" or "business days"'):
        CURVE_READ(rows)
    assert list(read(rows, "days")[0])[-1] == pytest.approx(4)


@pytest.mark.parametrize(("times", "word"), [(math.inf, "continuous"), (2, "semi-annual"), (1, "")])
def test_discount_factors_beside_a_curve_show_its_compounding(times, word):
    rows = [["Term", "Spot", "Discount factor"]]
    rows += [[term, 0.06, round((1 + EFFECTIVE[times]) ** -term, 5)] for term in TERMS]
    assert (f'add the word "{word}"' in read(rows)[1]) == bool(word)
    assert read(rows, word) == (level(times), "")
