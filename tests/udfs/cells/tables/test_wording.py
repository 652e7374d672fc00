"""Simulated figures under words, codes and flags that change their meaning, or only seem to."""

import math

import pytest

from lifesheet import InputError, notices
from lifesheet.cells.tables.curves import read_interest
from lifesheet.cells.tables.mortality import read_mortality
from lifesheet.cells.values.cell import CellError
from lifesheet.worksheet import SURVIVAL_PROB, TABLE_IMPROVE
from lifesheet.worksheet.tables import CURVE_READ, TABLE_READ
from support.layouts import AGES, FEMALE, MALE, SPOT, TERMS, survivors

BOTH = list(zip(AGES, MALE, FEMALE, strict=True))
CURVE = list(zip(TERMS, SPOT, strict=True))
TABLE = [[x, m] for x, m, _ in BOTH]
PAGE = [["Idade", "qx"], *TABLE[:40]], [["Idade", "qx"], *TABLE[40:]]
NOTES = [["Notas:"], ["N = 1"]]
MENS_TABLES = {
    "flagged as provisional": ([["age", 2022, None], *([x, m, "p"] for x, m in TABLE)], "2022"),
    "an extract with numeric codes": (
        [["Age group", "Sex", "UOM_ID", "VALUE", "DECIMALS"]]
        + [[x, sex, 223, q, 5] for x, m, f in BOTH for sex, q in (("Males", m), ("Females", f))],
        "male",
    ),
    "ages after other codes": (
        [["SortOrder", "Sex", "AgeGrp", "AgeGrpSpan", "qx"]]
        + [[5, sex, x, 1, q] for x, m, f in BOTH for sex, q in (("Mann", m), ("Frau", f))],
        "male",
    ),
    "by percentile": (
        [["age", "percentile", "qx"]]
        + [[x, name, q] for x, m, f in BOTH for name, q in (("2.5%", f), ("median", m))],
        "median",
    ),
    "beside its margin of error": ([["Age", "qx", "m.e.(qx)"], *([x, m, m / 9] for x, m in TABLE)], ""),
    "notes under each page": ([*PAGE[0], *NOTES, ["(Conclusão)"], *PAGE[1], *NOTES], ""),
    "the sex ends a code": ([["Idade", "BR-sim-v.2021-m", "BR-sim-v.2021-f"], *map(list, BOTH)], "male"),
    "qx and qy per 1000": (
        [["x", "1000 qx", "1000 qy"], *([x, 1e3 * m, 1e3 * f] for x, m, f in BOTH)],
        "male",
    ),
    "a survival curve": (
        [["Age", "Survival probability"], *([x, alive / 1e5] for x, alive in enumerate(survivors(MALE)))],
        "",
    ),
    "central rates in words": ([["Alter", "Sterberate"], *([x, -math.log1p(-m)] for x, m in TABLE)], ""),
    "select columns that end a year apart": (
        [["Age x", "Duration 0", "Duration 1", "Durations 2+"]]
        + [[x, 0.6 * m if x <= 90 else None, 0.8 * m if x <= 91 else None, m] for x, m in TABLE],
        "ultimate",
    ),
    "select, with both ages": (
        [["Iss. Age", 1, 2, "Ult.", "Attained Age"]]
        + [[x, 0.6 * m, 0.8 * MALE[x + 1], MALE[x + 2], x + 2] for x, m in TABLE[:-2]],
        "ultimate",
    ),
}


@pytest.mark.parametrize(("rows", "words"), MENS_TABLES.values(), ids=MENS_TABLES)
def test_a_table_gives_its_own_rates(rows, words):
    read = dict(TABLE_READ(rows, words))
    assert [read[x] for x in range(2, 100)] == pytest.approx(MALE[2:100])


@pytest.mark.parametrize("header", ["10³ qx", "qx (x10-3)", "qx in v.T.", "qx al millar", "1000·qx2012"])
def test_per_thousand_is_applied_where_the_figures_could_be_probabilities(header):
    assert dict(TABLE_READ([["Age", header], *([x, 1e3 * m] for x, m in TABLE[:30])]))[20] == pytest.approx(
        MALE[20]
    )


def test_whole_rates_per_100000_may_have_thousands_marks():
    read = dict(TABLE_READ([["Age", "qx per 100,000"], *([x, f"{1e5 * m:,.0f}"] for x, m in TABLE)]))
    assert [read[x] for x in AGES] == pytest.approx(MALE, abs=1e-5)


@pytest.mark.parametrize(
    "header", ["5qx", "Monthly probability of death", "Cumulative probability of death", "Hazard rate"]
)
def test_what_is_not_the_rate_for_a_year_is_refused(header):
    with pytest.raises(InputError, match=r"the header|for a month"):
        TABLE_READ([["Age", header], *TABLE])


@pytest.mark.parametrize("error", [CellError("#REF!"), "#REF!"])
def test_a_row_whose_age_is_an_error_is_not_dropped(error):
    for rows in ([*TABLE, [error, error]], [[error, error], *TABLE[1:]]):
        with pytest.raises(InputError, match="the error #REF!"):
            TABLE_READ(rows)


@pytest.mark.parametrize(
    "rates",
    [
        pytest.param([0] * 45 + MALE[65:], id="no deaths before retirement"),
        pytest.param([0.2 * 0.95**n for n in range(45)], id="lapses"),
        pytest.param([max(0, 0.1 - 0.002 * n) for n in range(60)], id="remarriage that runs out"),
    ],
)
def test_an_odd_plain_table_is_taken_at_its_word(rates):
    rows = [[20 + n, rate] for n, rate in enumerate(rates)]
    assert SURVIVAL_PROB(20, rows, len(rates) - 1) == pytest.approx(math.prod(1 - q for q in rates[:-1]))


def test_rising_rates_padded_with_zeros_cover_part_of_life():
    with pytest.raises(InputError, match="runs past its end"):
        SURVIVAL_PROB(60, [[x, m * (x <= 70)] for x, m in TABLE], 20)


@pytest.mark.parametrize("header", ["Year of birth", "Geboortejaar", "Né en", "Nacidos en"])
def test_a_spilled_grid_remembers_its_first_generation(header):
    born = range(1950, 1955)
    rows = [[None, header], ["Age", *born], *([x, *(m * 0.99 ** (b - 1950) for b in born)] for x, m in TABLE)]
    table = read_mortality(TABLE_READ(rows))
    assert table.born_from == 1950
    assert table.rates_ahead(70, 2022)[0, 0] == pytest.approx(MALE[70] * 0.99**2)


def curve(header, term=lambda t: t, rate=lambda s: s, title=()):
    return [*title, header, *([term(t), rate(s)] for t, s in CURVE)]


def nominal(times):
    return lambda s: times * ((1 + s) ** (1 / times) - 1)


CURVES = {
    "a quantity in the title": curve(["Term", "Rate"], title=[["Spot rates less 10 basis points"]]),
    "a quantity in the header": curve(["Term", "Gilts + 50 bp"]),
    "a unit, and a quantity": curve(
        ["Term", "Rate"], rate=lambda s: 100 * s, title=[["Spot (%), VA 20 bps"]]
    ),
    "another's unit in the title": curve(["Term", "Rate"], title=[["The adjustment is in basis points"]]),
    "business days": curve(["Prazo (dias úteis)", "Taxa"], lambda t: 252 * t),
    "quarters": curve(["Quarter", "Rate"], lambda t: 4 * t),
    "months, abbreviated": curve(["Term (m)", "Rate"], lambda t: 12 * t),
    "hundredths of a year": curve(["Term", "Rate"], lambda t: f"ZC{100 * t}YR"),
    "quarterly": curve(["Term", "Zero rate, compounded quarterly"], rate=nominal(4)),
    "monthly": curve(["Term", "Rate convertible monthly"], rate=nominal(12)),
    **{
        header: curve(["Term", header], rate=math.log1p)
        for header in ("Zins (stetig)", "Taux continu", "Taxa contínua", "Force of interest", "cont. comp.")
    },
    "beside coded forward and par rates": [["Code", "Value"]]
    + [
        [f"{code}_{t}Y", s + more]
        for code, more in (("IF", 0.01), ("PY", -0.001), ("SR", 0))
        for t, s in CURVE
    ],
}


@pytest.mark.parametrize("rows", CURVES.values(), ids=CURVES)
def test_a_curve_gives_its_own_rates(rows):
    terms, rates = zip(*CURVE_READ(rows)[1:], strict=True)
    assert terms == pytest.approx(list(TERMS))
    assert rates == pytest.approx(SPOT)


@pytest.mark.parametrize(
    "rows",
    [
        *(curve(["Term", header]) for header in ("Taux à terme", "Taxa a termo", "Forwardzins", "Swapsatz")),
        curve(["Term", "Rate"], lambda t: f"IF_{t}Y"),
        curve(["Term", "Rate"], rate=lambda s: 100 * s, title=[["The adjustment is in basis points"]]),
    ],
)
def test_a_curve_that_could_be_misread_is_refused(rows):
    with pytest.raises(InputError, match=r"Give effective annual spot|look like per cent"):
        CURVE_READ(rows)


@pytest.mark.parametrize("days", [("12.03.2025", "03.12.2025"), ("12 Mar 2025", "03 Dec 2025")])
def test_a_date_in_text_is_chosen_whole(days):
    rows = [["Term", *days], *([t, 0.09, s] for t, s in CURVE)]
    assert CURVE_READ(rows, "2025-12-03")[1][1] == SPOT[0]
    with pytest.raises(InputError, match="no curve that fits"):
        CURVE_READ([[row[0], row[2]] for row in rows], days[0])


def test_par_rates_with_coupons_twice_a_year_warn():
    with notices.collecting() as said:
        read_interest(curve(["Term", "Par rate, semi-annual"]), par=True)
    assert any(notice.is_warning and "coupons twice a year" in notice.text for notice in said)


def test_a_trend_beside_its_table_warns_unless_it_is_called_continuous():
    rows = [["Alter", "Männer qx", "Männer Trend"], *([x, m, 0.02] for x, m in TABLE)]
    for words, factor, warns in (("male", 0.98, True), ("male continuous", math.exp(-0.02), False)):
        with notices.collecting() as said:
            assert TABLE_IMPROVE(TABLE, rows, 2020, 1, words)[66][2] == pytest.approx(MALE[65] * factor)
        assert any(notice.is_warning for notice in said) == warns
