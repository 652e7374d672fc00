"""Simulated rates in the layouts of many publishers: each gives its own figures, or a refusal."""

import math

import pytest

from lifesheet import InputError, notices
from lifesheet.worksheet import ANNUITY_DUE_M, LIFE_EXPECTANCY, TABLE_CLOSE
from lifesheet.worksheet.tables import TABLE_READ
from support.layouts import AGES, FEMALE, MALE, RATES, life_table, sexes_side_by_side, survivors, turned

BOTH = list(zip(AGES, MALE, FEMALE, strict=True))
LIVES = {sex: life_table(rates) for sex, rates in RATES.items()}


def comma(number, places=6):
    return f"{number:.{places}f}".replace(".", ",")


def stacked(titles, header, line, between=()):
    rows = []
    for title, sex in zip(titles, RATES, strict=True):
        rows += [[title], *header, *(line(age, *LIVES[sex][age]) for age in AGES), *between]
    return rows


LAYOUTS = {
    "sexes side by side, sharing the ages": sexes_side_by_side(),
    "each sex with its own ages": [
        ["Life tables for males and females"],
        ["This sheet holds two tables, side by side, with one blank column between them."],
        ["Males", None, None, None, "Females"],
        ["age", "mx", "qx", None, "age", "mx", "qx"],
        *([x, 2 * m, m, None, x, 2 * f, f] for x, m, f in BOTH),
    ],
    "Portuguese letters": [["Idade", "HM", "H", "M"], *([x, (m + f) / 2, m, f] for x, m, f in BOTH)],
    "German letters": [["Alter", "w", "m"], *([x, f, m] for x, m, f in BOTH)],
    "sexes centred over their columns": [
        [None, None, "Males", None, None, "Females"],
        ["Age", *["qx", "lx", "ex"] * 2],
        *([x, m, 9, 9, f, 9, 9] for x, m, f in BOTH),
    ],
    "the first sex over the ages": [
        ["Males", None, None, "Females"],
        ["Age", *["qx", "lx"] * 2],
        *([x, m, 9, f, 9] for x, m, f in BOTH),
    ],
    "ages in the headers of rates": stacked(
        ("Males", "Females"),
        [[None, "Dying between", "Deaths between"], [None, *["ages x and x+1"] * 2], ["Age", "qx", "dx"]],
        lambda x, m, q, alive, dead, _: [x, q, round(dead)],
    ),
    "qx and qy": [["x", "qx", "qy"], *map(list, BOTH)],
    "joined headers": [["age", "qx_F", "lx_F", "qx_M", "lx_M"], *([x, f, 9, m, 9] for x, m, f in BOTH)],
    "measure over sex": [
        [None, "Life expectancy", None, "Probability of dying", None],
        ["Exact age", "Men", "Women", "Men", "Women"],
        *([x, 101 - x, 102 - x, m, f] for x, m, f in BOTH),
    ],
    "an Australian table, with units under the names": [
        ["Table 1.9 Life tables, Simulia, 2021-2023"],
        [None, "Males", "Males", "Males", "Males", "Females", "Females", "Females", "Females"],
        ["Age", *["lx(a)", "qx(b)", "Lx(c)", "ex(d)"] * 2],
        [None, *["no.", "rate", "no.", "years"] * 2],
        *([x, 9e4, m, 9e4, 9, 9e4, f, 9e4, 9] for x, m, f in BOTH),
        [],
        ["(a) lx - number of persons surviving to exact age x."],
    ],
    "American intervals, stacked": stacked(
        ("Table 2. Life table for males: Simulia, 2021", "Table 3. Life table for females: Simulia, 2021"),
        [
            [None, "Probability of dying between ages x and x + 1", "Number surviving to age x"],
            ["Age (years)", "qx", "lx"],
        ],
        lambda x, m, q, alive, *_: [f"{x}\N{EN DASH}{x + 1}", q, f"{alive:,.0f}"],
        [["SOURCE: simulated."], []],
    ),
    "German words": stacked(
        ("Sterbetafel 2021/2023, männlich", "Sterbetafel 2021/2023, weiblich"),
        [["Vollendetes Alter", "Sterbe-\nwahrscheinlichkeit", "Überlebende im Alter x", "Lebenserwartung"]],
        lambda x, m, q, alive, _, e: [f"{x} Jahre", comma(q), alive, e],
    ),
    "headers broken over lines, and numbered": stacked(
        ("Männer", "Frauen"),
        [
            ["Alter", "Sterbe-", "Überlebens-", "Überlebende"],
            [None, "wahrscheinlichkeit", None, "im Alter x"],
            [None, "vom Alter x bis x+1"],
            ["x", "qx", "px", "lx"],
            [1, 2, 3, 4],
        ],
        lambda x, m, q, alive, *_: [x, q, 1 - q, alive],
    ),
    "Brazilian symbols": stacked(
        ("Tábua Completa de Mortalidade - Homens", "Tábua Completa de Mortalidade - Mulheres"),
        [["Idades Exatas (X)", "Q (X, N) (Por Mil)", "Óbitos D (X, N)", "l ( X )", "L (X, N)"]],
        lambda x, m, q, alive, dead, _: [x, 1e3 * q, dead, alive, alive - dead / 2],
    ),
    "sections under one header": [
        ["Tábua completa de mortalidade"],
        ["Idade (x)", "Quocientes de mortalidade (qx)", "Sobreviventes (lx)"],
        *stacked(("Homens", "Mulheres"), [], lambda x, m, q, alive, *_: [x, q, alive]),
        ["Fonte: simulação"],
    ],
    "sections titled over the figures": [
        ["Age", "qx", "lx"],
        [None, "Males"],
        *([x, q, 5] for x, q in enumerate(MALE)),
        [None, "Females"],
        *([x, q, 5] for x, q in enumerate(FEMALE)),
    ],
    "French, per 100,000": [
        ["Table de mortalité des années 2020 - 2022"],
        ["Âge x", "Sexe masculin", None, "Sexe féminin"],
        [None, *["Survie S(x)", "Quotient de mortalité Q(x, x+1) pour 100 000 survivants"] * 2],
        *([x, 9e4, 1e5 * m, 9e4, 1e5 * f] for x, m, f in BOTH),
        ["Champ : Simulie."],
    ],
    "a unit in the title": [["Death rates per 1,000"], ["Age", "Male", "Female"]]
    + [[x, 1e3 * m, 1e3 * f] for x, m, f in BOTH],
    "a unit in a footnote": [
        ["Age", "Male", "Female"],
        *([x, 1000.0 * m, 1000.0 * f] for x, m, f in BOTH),
        [],
        ["Note: rates are per mille."],
    ],
    "a Spanish extract": [["Sexo", "Edad", "Funciones", "Periodo", "Total"]]
    + [
        [sexo, f"{x} años", function, 2022, comma(value, 3)]
        for sexo, sex in (("Hombres", "male"), ("Mujeres", "female"))
        for x in AGES
        for function, value in (("Riesgo de muerte (por mil)", 1e3 * RATES[sex][x]), ("Esperanza de vida", 9))
    ],
    "a Canadian extract": [["REF_DATE", "GEO", "Age group", "Sex", "Element", "VECTOR", "VALUE", "STATUS"]]
    + [
        ["2020/2022", "Simulia", f"{x} years", f"{sex}s", element, f"v{x}{sex}", value, "E" * (x < 3)]
        for x in AGES
        for sex in RATES
        for element, value in (
            ("Death probability between age x and x+1 (qx)", RATES[sex][x]),
            ("Margin of error of the death probability (m.e.(qx))", 1e-5),
        )
    ],
    "European codes, sorted as text and flagged": [
        ["indic_de", "sex", "age", "geo", "TIME_PERIOD", "OBS_VALUE"],
        *sorted(
            ["PROBDEATH", code, f"Y{x}" if x else "Y_LT1", "PT", "2022", f"{RATES[sex][x]:.6f} e"]
            for code, sex in (("M", "male"), ("F", "female"), ("T", "male"))
            for x in AGES
        ),
    ],
    "a label only on its first row": [["Sex", "Age", "qx"]]
    + [[None if x else sex, x, q] for sex, rates in RATES.items() for x, q in enumerate(rates)],
    "ages across": [["Mortality rates"], [], *turned([["Age", "Male", "Female"], *map(list, BOTH)])],
    "printed in two halves": [
        ["Age", "Male", "Female", None, "Age", "Male", "Female"],
        *([*BOTH[x], None, *(BOTH[x + 51] if x < 50 else ())] for x in range(51)),
    ],
    "printed on two pages": [
        ["Table 4"],
        ["Age", "Male", "Female"],
        *map(list, BOTH[:50]),
        ["Table 4 (continued)"],
        ["Age", "Male", "Female"],
        *map(list, BOTH[50:]),
    ],
    "oldest first, with a row number and a total": [
        ["No", "Age", "Male qx", "Female qx"],
        [None, "Total", 9, 8],
    ]
    + [[101 - x, x, m, f] for x, m, f in reversed(BOTH)],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_sex_is_read_by_its_word_and_neither_without_one(layout):
    for sex, rates in RATES.items():
        header, *rows = TABLE_READ(LAYOUTS[layout], sex)
        assert (header, [row[0] for row in rows]) == (["age", "qx"], list(AGES))
        assert [row[1] for row in rows] == pytest.approx(rates, rel=1e-12)
    with pytest.raises(InputError, match=r'holds \d tables. Choose one with TABLE_READ.*"female"'):
        ANNUITY_DUE_M(65, LAYOUTS[layout], 0.03)


def q(age, year):
    return MALE[age] * 0.99 ** (year - 2000)


YEARS = range(2020, 2026)
GRID = [["qx", *YEARS], *([x, *(q(x, t) for t in YEARS)] for x in AGES)]
GRIDS = {
    "years down": [["Year", *AGES], *turned(GRID)[1:]],
    "years down under a caption": [
        ["Death probabilities"],
        [None, "Age"],
        ["Year", *AGES],
        *turned(GRID)[1:],
    ],
    "latest first": [["Age", *YEARS[::-1]], *([x, *rates[::-1]] for x, *rates in GRID[1:])],
    "observed, then projected": [[None, "Observed", None, "Projected"], ["Age", *map(str, YEARS)], *GRID[1:]],
    "per 100,000 in the title": [
        ["Period mortality rates (qx) per 100,000"],
        [],
        ["Attained age (years)", *YEARS],
    ]
    + [[x, *(1e5 * rate for rate in rates)] for x, *rates in GRID[1:]],
    "a life table a year": [["Year", "x", "q(x)", "l(x)", "L(x)", "D(x)", "M(x)"]]
    + [[t, x, q(x, t), 9, 8, 7, 0.6] for t in YEARS for x in AGES],
    "a row for each age and year": [["age", "year", "qx"], *([x, t, q(x, t)] for x in AGES for t in YEARS)],
    "years in two stacks": [*(row[:4] for row in GRID), [], *([row[0], *row[4:]] for row in GRID)],
}


@pytest.mark.parametrize("layout", GRIDS)
def test_grids(layout):
    read = TABLE_READ(GRIDS[layout])
    assert read[0] == GRID[0]
    assert read[1:] == [pytest.approx(row, rel=1e-12) for row in GRID[1:]]
    assert TABLE_READ(GRIDS[layout], "2022")[66] == pytest.approx([65, q(65, 2022)])


def test_grids_of_each_sex_with_years_down():
    lines = {
        sex: [[t, *(rates[x] * 0.99**k for x in AGES)] for k, t in enumerate(YEARS)]
        for sex, rates in RATES.items()
    }
    sections = [["Year", *AGES], ["Males"], *lines["male"], ["Females"], *lines["female"]]
    stacks = [["Males"], ["Year", *AGES], *lines["male"], [], ["Females"], ["Year", *AGES], *lines["female"]]
    keyed = [["Sex", "Year", *AGES], *([sex, *line] for sex in lines for line in lines[sex])]
    for rows in (sections, stacks, keyed):
        for sex, rates in RATES.items():
            assert TABLE_READ(rows, sex)[66] == pytest.approx([65, *(rates[65] * 0.99**k for k in range(6))])


BORN = range(1950, 1971)
BY_BIRTH = [[x, *(q(x, born + x) for born in BORN)] for x in AGES]


@pytest.mark.parametrize(
    ("head", "words"),
    [
        ([[None, "Year of birth"], ["Age", *BORN]], ""),
        ([[*[None] * 9, "Ano de nascimento"], ["Idade", *BORN]], ""),
        ([["Generationensterbetafel nach Geburtsjahrgang"], ["Alter", *BORN]], ""),
        ([["Âge \\ Génération", *BORN]], ""),
        ([["Tablas por año de nacimiento"], ["Edad", *BORN]], ""),
        ([["Cohort life table"], ["Age", *BORN]], "by year of birth"),
    ],
)
def test_a_grid_by_year_of_birth_is_turned_into_calendar_years(head, words):
    header, *rows = TABLE_READ([*head, *BY_BIRTH], words)
    for age, year in ((65, 2025), (80, 2050), (100, 2050)):
        assert rows[age][header.index(year)] == q(age, year)


def test_a_generation_that_the_grid_lacks_or_may_lack_is_refused():
    with pytest.raises(InputError, match="starts with those born in 1950"):
        ANNUITY_DUE_M(80, [["Age / cohort", *BORN], *BY_BIRTH], 0.03, year=2025)
    with pytest.raises(InputError, match="may be years of birth"):
        TABLE_READ([["Cohort life table"], ["Age", *BORN], *BY_BIRTH])


def test_survivors_by_generation_that_begin_in_one_year():
    def alive(age, born):
        return (
            1e5 * math.prod(1 - q(x, born + x) for x in range(1960 - born, age))
            if born + age >= 1960
            else None
        )

    rows = [["Lx par génération"], ["Âge", *range(1950, 1961)]]
    header, *read = TABLE_READ(rows + [[x, *(alive(x, born) for born in range(1950, 1961))] for x in AGES])
    assert header[1] == 1960
    assert read[65][header.index(2020)] == pytest.approx(q(65, 2020))


SELECT_AGES = range(20, 99)
BY_SELECTION = [[x, 0.5 * MALE[x], 0.8 * MALE[x + 1], MALE[x + 2]] for x in SELECT_AGES]
BY_ATTAINED = [[x, 0.5 * MALE[x], 0.8 * MALE[x], MALE[x]] for x in range(20, 101)]


@pytest.mark.parametrize(
    "rows",
    [
        [["x", "q[x]", "q[x]+1", "qx+2", "x+2"], *([*row, row[0] + 2] for row in BY_SELECTION)],
        [["Issue age", 1, 2, "Ult.", "Att. age"], *([*row, row[0] + 2] for row in BY_SELECTION)],
        [["x", "q[x]", "q[x-1]+1", "qx"], *BY_ATTAINED],
        [["Attained age", "Duration 0", "Duration 1", "Durations 2+"], *BY_ATTAINED],
        [["Select"], ["Issue age", 1, 2], *(row[:3] for row in BY_SELECTION), [], ["Ultimate"], ["Age", "qx"]]
        + [[x, MALE[x]] for x in range(22, 101)],
    ],
)
def test_select_tables_are_read_as_select(rows):
    cohort = [0.5 * MALE[60], 0.8 * MALE[61], *MALE[62:100]]
    expected = sum(math.prod(1 - rate for rate in cohort[:t]) / 1.04**t for t in range(41))
    assert ANNUITY_DUE_M(60, TABLE_READ(rows, "select"), 0.04, 1) == pytest.approx(expected, rel=1e-12)
    assert dict(TABLE_READ(rows, "ultimate"))[70] == MALE[70]


def test_a_select_table_whose_ages_may_be_either_is_refused():
    with pytest.raises(InputError, match="age at selection or the age attained"):
        TABLE_READ([["Age", "Duration 0", "Duration 1", "Durations 2+"], *BY_ATTAINED])


def test_words_match_whole_and_a_full_label_comes_first():
    header = ["Age", "Smoker", "Non-smoker", "Annuitant", "Disabled annuitant", "Same", "Same"]
    rows = [["Smokers and others"], header, *([x, *(k * MALE[x] / 6 for k in range(1, 7))] for x in AGES)]
    for k, words in enumerate(("smokers", "non smoker", "annuitant", "disabled", "same #1", "same #2"), 1):
        assert TABLE_READ(rows, words)[66][1] == k * MALE[65] / 6
    with pytest.raises(InputError, match=r'no table that fits "smoke". Choose one by its words: "Smoker"; '):
        TABLE_READ(rows, "smoke")


def test_an_open_age_carries_its_force_on_and_is_no_single_age():
    rows = [["age", "mx"], *([x, 0.1] for x in range(60, 85)), ["85 and over", 0.2]]
    with_q = [["age", "mx", "qx"], *([x, 0.1, -math.expm1(-0.1)] for x in range(60, 85)), ["85+", 0.2, 1]]
    with_e = [["age", "ex", "qx"], *with_q[1:-1], ["85+", 5, 1]]
    for table in (rows, with_q, with_e, TABLE_READ(rows)):
        assert LIFE_EXPECTANCY(85, table) == pytest.approx(0.5 + 1 / math.expm1(0.2), rel=2e-4)
        assert dict(TABLE_CLOSE(table))[85] == pytest.approx((-math.expm1(-0.1)) ** (35 / 36) ** 2)


@pytest.mark.parametrize("nothing", [None, ".", "..", "-", 0])
def test_padding_is_not_rates(nothing):
    rates = [*[nothing] * 50, *MALE[50:], 1, nothing, nothing]
    assert TABLE_READ([["Retirees"], ["age", "qx"], *map(list, enumerate(rates))])[1:] == [
        [x, rates[x]] for x in range(50, 102)
    ]


def test_a_column_that_stops_while_others_go_on_covers_part_of_life():
    rows = [["Age", "Male", "Female"], *([x, m if x <= 70 else None, f] for x, m, f in BOTH)]
    with pytest.raises(InputError, match="runs past its end"):
        ANNUITY_DUE_M(60, [["Employees"], *(row[:2] for row in rows)], 0.03)
    with pytest.raises(InputError, match="runs past its end"):
        ANNUITY_DUE_M(60, TABLE_READ(rows, "male"), 0.03)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([["Âge", "TD"], *map(list, enumerate(survivors(MALE)))], "read as survivors"),
        ([["Edad", "qx"], *([x, 1000 * MALE[x]] for x in range(100)), [100, 1000]], "read as per 1,000"),
        ([["Age", "qx (%)"], *map(list, enumerate(MALE))], "read as they stand"),
        ([["Age", "qx"], *([x, rate * (10 if x == 50 else 1)] for x, rate in enumerate(MALE))], "tenfold"),
    ],
)
def test_what_was_inferred_or_doubted_is_said_every_time(rows, said):
    for _ in range(2):
        with notices.collecting() as given:
            assert TABLE_READ(rows)[66][1] == pytest.approx(MALE[65])
        assert any(said in notice.text for notice in given)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["age", "M"], *map(list, enumerate(MALE))], "may be a sex or central death rates"),
        ([["age", "Dx", "Mx"], *([x, 0.9, rate] for x, rate in enumerate(MALE))], 'the header "Dx"'),
        ([[x, 1 - rate] for x, rate in enumerate(MALE)], "fall with age"),
        ([["age", "qx"], *([x, MALE[x]] for x in range(0, 100, 5))], "age 0 is followed by 5"),
        ([["age", "qx"], *([f"{x} to {x + 4}", MALE[x]] for x in range(0, 100, 5))], "not bands"),
        ([["age", "qx per 1000"], *map(list, enumerate(MALE))], "too small for that"),
        ([["age", "μx"], *map(list, enumerate(MALE))], 'the header "μx"'),
        ([["age", "Lapse rate"], *map(list, enumerate(MALE))], 'the header "Lapse rate"'),
        ([["age", "qx"], *map(list, enumerate(MALE)), *map(list, enumerate(FEMALE))], "100 is followed by 0"),
    ],
)
def test_what_could_be_misread_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        TABLE_READ(rows)
