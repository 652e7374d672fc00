"""Simulated tables beside other ages, other rates, or labels that change what they are."""

import pytest

from lifesheet import InputError, notices
from lifesheet.cells.tables.named_ranges import NamedRange, named_table
from lifesheet.worksheet import CURVE_READ, TABLE_READ
from support.layouts import AGES, FEMALE, MALE, SPOT, survivors

HEADERS = [
    ["x", "qx", "y", "qy"],
    ["x", "qx", None, "y", "qy"],
    ["Age", "Males", None, "Females"],
    ["Age", "Males", "Age", "Females"],
    ["Male age", "Male qx", "Female age", "Female qx"],
    ["Male age", "qx", "Female age", "qx"],
    ["Edad", "qx hombres", "Edad mujeres", "qx mujeres"],
]
# The men's ages, the women's, and the blank rows above each.
RANGES = [
    (range(55, 101), range(50, 101), 0, 0),
    (range(0, 98), range(3, 101), 0, 0),
    (range(0, 101), range(20, 91), 0, 0),
    (range(0, 101), range(20, 101), 0, 20),
    (range(60, 101), range(0, 101), 60, 0),
    (range(0, 101), range(0, 101), 0, 0),
]
YEARS = range(2020, 2031)


def read(rows, words=""):
    with notices.collecting() as said:
        table = dict(row[:2] for row in TABLE_READ(rows, words)[1:])
    return table, " ".join(notice.text for notice in said if notice.is_warning)


def columns(header, *rates):
    return [["Age", *header], *map(list, zip(AGES, *rates, strict=True))]


@pytest.mark.parametrize("header", HEADERS, ids=str)
@pytest.mark.parametrize(("men", "women", "men_down", "women_down"), RANGES, ids=str)
def test_each_table_side_by_side_has_its_own_ages(header, men, women, men_down, women_down):
    rows = [header, *([None] * len(header) for _ in range(max(men_down + len(men), women_down + len(women))))]
    for row, age in enumerate(men, 1 + men_down):
        rows[row][:2] = age, MALE[age]
    for row, age in enumerate(women, 1 + women_down):
        rows[row][-2:] = age, FEMALE[age]
    assert read(rows, "male") == ({age: MALE[age] for age in men}, "")
    assert read(rows, "female") == ({age: FEMALE[age] for age in women}, "")


def test_each_curve_side_by_side_has_its_own_terms():
    rows = [["EUR term", "EUR rate", "USD term", "USD rate"]]
    rows += [[t, SPOT[t], 2 * t, SPOT[t] + 0.01] for t in range(1, 11)]
    assert CURVE_READ(rows, "USD")[1:] == [[2 * t, SPOT[t] + 0.01] for t in range(1, 11)]


def test_rates_beside_a_rated_age_belong_to_the_true_age():
    rows = [["Age", "qx", "Rated age", "Rated qx"], *([x, MALE[x], x + 3, MALE[x + 3]] for x in range(98))]
    assert read(rows, "rated")[0][60] == MALE[63]


ROUGH = [q * (1.1 if age % 2 else 0.9) for age, q in enumerate(MALE)]


@pytest.mark.parametrize(
    "header", [["Crude qx", "Graduated"], ["qx bruto", "Suavizada"], ["Observed qx", "Smoothed"]], ids=str
)
def test_crude_rates_do_not_displace_graduated_ones(header):
    rows = columns(header, ROUGH, MALE)
    with pytest.raises(InputError, match=f'holds 2 tables.*"{header[0]}"; "{header[1]}"'):
        TABLE_READ(rows)
    assert read(rows, header[0]) == (dict(enumerate(ROUGH)), "")
    assert read(rows, header[1]) == (dict(enumerate(MALE)), "")


def test_crude_rates_do_not_displace_graduated_survivors():
    with pytest.raises(InputError, match="holds 2 tables"):
        TABLE_READ(columns(["Crude qx", "Graduated lx"], ROUGH, survivors(MALE)))


def test_other_rates_beside_qx_warn_until_one_is_chosen():
    rows = columns(["qx", "Whittaker"], ROUGH, MALE)
    table, warned = read(rows)
    assert table == dict(enumerate(ROUGH))
    assert '"Whittaker" looks like death rates too' in warned
    assert read(rows, "qx") == (table, "")
    assert read(columns(["Crude", "qx"], ROUGH, MALE)) == (dict(enumerate(MALE)), "")


@pytest.mark.parametrize("title", ["Mortality improvement rates", "Scale MP-2021", "Factores de mejora"])
@pytest.mark.parametrize("at_birth", [0.01, -0.005])
def test_a_grid_of_improvements_is_no_table(title, at_birth):
    rows = [[title], ["Age", *YEARS], *([x, *[at_birth + x / 1e4] * len(YEARS)] for x in AGES)]
    with pytest.raises(InputError, match="a scale is for TABLE_IMPROVE"):
        TABLE_READ(rows)


@pytest.mark.parametrize("title", ["Base table with improvement", "Mortality improvement model: results"])
def test_a_table_may_name_its_improvements(title):
    rows = [[title], ["Age", *YEARS], *([x, *[MALE[x]] * len(YEARS)] for x in AGES)]
    assert read(rows) == (dict(enumerate(MALE)), "")


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        (columns(["Rate"], [0.01 + x / 1e4 for x in AGES]), "hardly rise with age"),
        (columns(["Retirement rate"], MALE), "was read as death rates"),
        (columns(["Invalidisierungswahrscheinlichkeit"], MALE), "was read as death rates"),
        (columns(["qx(12)"], [q / 12 for q in MALE]), "as monthly rates may be"),
        (
            columns(["Lx"], [n * (1 - q / 2) for n, q in zip(survivors(MALE), MALE, strict=True)]),
            "years lived",
        ),
        (columns(["Spouses of males"], FEMALE), "not that of its lives"),
        ([["Age next birthday", "qx"], *([x + 1, MALE[x]] for x in AGES)], "up to a year above"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_may_not_be_death_rates_by_age_warns(rows, doubt):
    assert doubt in read(rows)[1]


@pytest.mark.parametrize("header", ["Post-retirement rates", "Disability mortality rates", "Rate"])
def test_death_rates_under_other_words_do_not_warn(header):
    assert read(columns([header], MALE)) == (dict(enumerate(MALE)), "")


@pytest.mark.parametrize("header", ["Intensity", "Taux instantané de mortalité"])
def test_a_force_of_mortality_is_refused(header):
    with pytest.raises(InputError, match="Head one column of rates qx"):
        TABLE_READ(columns([header], MALE))


@pytest.mark.parametrize(("unit", "per"), [("(%o)", 1e3), ("(°/oo)", 1e3), ("por cem mil", 1e5)])
def test_a_unit_in_the_header_the_title_or_the_words(unit, per):
    scaled = [per * q for q in MALE]
    for rows, words in [
        (columns([f"qx {unit}"], scaled), ""),
        ([[f"Tábua {unit}"], *columns(["qx"], scaled)], ""),
        (columns(["qx"], scaled), unit),
    ]:
        assert read(rows, words) == (pytest.approx(dict(enumerate(MALE))), "")


@pytest.mark.parametrize("header", ["Next age", "End age", None])
def test_a_count_between_two_measures_parts_nothing(header):
    assert read(columns(["lx", header, "qx"], survivors(MALE), range(1, 102), MALE))[0][60] == MALE[60]


@pytest.mark.parametrize(("sex", "warns"), [("male", False), ("female", True)])
def test_a_sheet_named_for_the_other_sex_warns(sex, warns):
    sheet = NamedRange("Males", columns(["qx"], MALE), "Males")
    with notices.collecting() as said:
        named_table("Males", "Table", lambda _: sheet, sex)
    assert any(notice.is_warning and "is named for males" in notice.text for notice in said) == warns


@pytest.mark.parametrize(
    "ages", [["Age from", "Age to"], ["Age", "Age at end of year"], ["Age", "Age (x+1)"]], ids=str
)
def test_the_end_of_a_year_of_age_is_not_the_age(ages):
    assert read([[*ages, "qx"], *([x, x + 1, MALE[x]] for x in AGES)]) == (dict(enumerate(MALE)), "")


@pytest.mark.parametrize(
    ("ages", "warns"), [(["Age", "Age in 2030"], True), (["Age in 2020", "Age"], False)], ids=str
)
def test_of_two_other_ages_the_nearer_is_read(ages, warns):
    table, warned = read([[*ages, "qx"], *([x - 5, x, MALE[x]] for x in range(20, 101))])
    assert (table[60], "Remove the one that is not meant" in warned) == (MALE[60], warns)


@pytest.mark.parametrize("header", ["Spouse age", "Pension age", "y"])
def test_an_age_between_two_measures_parts_nothing_and_warns(header):
    table, warned = read(columns(["lx", header, "qx"], survivors(MALE), range(3, 104), MALE))
    assert table == dict(enumerate(MALE))
    assert f'may belong to "{header}"' in warned


def test_a_trend_is_no_table_of_females():
    rows = columns(["qx", "Trend F(x)"], MALE, [0.025 - x / 5000 for x in AGES])
    assert read(rows) == (dict(enumerate(MALE)), "")
