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
    math.inf: ["Zero rate (c.c.)", "Zero NACC", "Log yield", "Spot (cts compounding)"],
    2: ["Zero NACS", "Spot BEY", "BEY", "Zins (halbjährlich)", "Capitalização semestral"],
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
        (["Source: BEY Capital"], 1),
        (["Update frequency: semi-annual"], 1),
        (["Updated continuous spot curve"], math.inf),
        (["Revised semi-annual spot rates"], 2),
        (["Published semi-annual spot rates"], 2),
        (["Taux zéro-coupon continus"], math.inf),
        (["Taxas spot contínuas"], math.inf),
        (["Tipos cupón cero continuos"], math.inf),
        (["Taxas de juro (continua)"], 1),
        (["Taux publiés en continu"], 1),
        (["Spot rates on a semi-annual basis"], 2),
        (["Zero rates, semi-annual bond basis"], 2),
        (["Effective rates, from swap rates on a semi-annual basis"], 1),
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
        ("Spot rates (cont.)", [], 1),
        ("Annual rate, cont.", [], 1),
        ("Portugal (Cont.)", [], 1),
        ("Portugal (c.c.)", [], 1),
        ("Seguradora (S.A.)", [], 1),
        ("BEY Capital", [], 1),
        ("Spot", [["Rates are published on a semi-annual basis"]], 1),
        ("Spot", [["Bootstrapped from swap rates on a semi-annual basis"]], 1),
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
        (curve("EUR swap (%)", rate=6), "SMITH_WILSON"),
        (curve("Mid swap (% p.a.)", rate=6), "SMITH_WILSON"),
        (curve("Par %", rate=6), "SMITH_WILSON"),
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
    "rows",
    [
        *map(curve, ("Yield to maturity", "YTM", "EUR IRS", "OIS")),
        curve("AA", [["Credit spreads"]]),
        curve("Mid (%)", [["EUR swap curve"]], rate=6),
    ],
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


@pytest.mark.parametrize(
    "rows",
    [
        curve("Swap (%)", [["Zero-coupon curves"]], rate=6),
        curve("Swap (%)", below=[["All are spot rates."]], rate=6),
        curve("Rate (%)", [["UK OIS spot curve"]], rate=6),
        curve("Derived from swaps (%)", rate=6),
        curve("RPI swap (%)", rate=6),
        curve("GB_31_12_2025_OIS_LLP_50"),
    ],
)
def test_spot_rates_may_name_the_swaps_behind_them(rows):
    assert read(rows) == (level(1), "")


@pytest.mark.parametrize(("header", "word"), [("Zero (cont.)", "continuous"), ("Zero (s.a.)", "semi-annual")])
def test_a_word_settles_a_doubtful_mark(header, word):
    assert read(curve(header), word) == (level(math.inf if word == "continuous" else 2), "")


def lettered(header, terms=range(1, 31), below=()):
    return [[header, "Spot"], *([term, 0.06] for term in terms), *below]


@pytest.mark.parametrize(
    ("header", "last", "word", "last_in_unit"),
    [
        ("Maturity (d)", 30, "days", 30 / 365.25),
        ("Duration (D)", 30, "days", 30 / 365.25),
        ("Term (q)", 30, "quarters", 7.5),
        ("Term (w)", 30, "weeks", 210 / 365.25),
        ("Maturity (m)", 2.5, "months", 2.5),
    ],
)
def test_a_letter_that_may_be_a_unit_warns_until_a_word_settles_it(header, last, word, last_in_unit):
    rates, warned = read(lettered(header))
    assert max(rates) == pytest.approx(last)
    assert f'"years" or "{word}"' in warned
    for words, meant in (("years", 30), (word, last_in_unit)):
        rates, warned = read(lettered(header), words)
        assert (max(rates), warned) == (pytest.approx(meant), "")


@pytest.mark.parametrize(
    ("rows", "last"),
    [
        (lettered("Maturity (d)", below=[["(d) Residual maturity in years."]]), 30),
        (lettered("Maturity (m)", below=[["(m) Residual maturity in years."]]), 30),
        (lettered("Maturity (d)", below=[["(d) On the last day of the month."]]), 30),
        (lettered("Maturity (q)", below=[["(q) in quarters"]]), 7.5),
        (lettered("Term (d)", (7, 91, 365, 1461)), 4),
        (lettered("Term (m)", (1, 3, 6, 12, 120)), 10),
        (lettered("Term (m)", range(1, 361)), 30),
    ],
)
def test_a_footnote_or_the_terms_settle_a_letter(rows, last):
    rates, warned = read(rows)
    assert (max(rates), warned) == (pytest.approx(last), "")


@pytest.mark.parametrize("header", [["Maturity (years)", "Duration"], ["Term", "Duration (years)"]], ids=str)
def test_a_duration_beside_the_maturity_is_not_the_term(header):
    rows = [[*header, "Spot"], *([t, round((1 - 1.06**-t) / 0.06 * 1.06, 2), 0.06] for t in TERMS)]
    assert read(rows) == (level(1), "")


@pytest.mark.parametrize(("start", "step", "warns"), [(46022, 365, False), (0, 12, True)])
def test_a_duration_beside_dates_or_months_is_the_term(start, step, warns):
    rates, warned = read([["Maturity", "Duration", "Spot"], *([start + step * t, t, 0.06] for t in TERMS)])
    assert (rates, '"Maturity"' in warned) == (level(1), warns)


@pytest.mark.parametrize("drift", [0.1, -0.1])
@pytest.mark.parametrize("is_split", [True, False])
def test_rates_that_move_steadily_in_a_history_are_not_its_terms(drift, is_split):
    rows = [["Spot rates (%)"], [*(["Year", "Month"] if is_split else ["Date"]), *TERMS]]
    for month in range(1, 13):
        date = [2025, month] if is_split else [f"2025-{month:02}-28"]
        rows.append([*date, *[6 + drift * (month - 12)] * len(TERMS)])
    assert read(rows, "2025-12") == (level(1), "")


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
