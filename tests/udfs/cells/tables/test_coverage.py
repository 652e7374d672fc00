"""A spilled table covers what the table that it was made from does. The rates are simulated."""

import pytest

from lifesheet import InputError
from lifesheet.cells.tables.mortality import read_mortality
from lifesheet.worksheet import (
    ANNUITY_DUE_M,
    IMPAIRED_TABLE,
    RELATIONAL_APPLY,
    TABLE_ADJUST,
    TABLE_CLOSE,
    TABLE_IMPROVE,
    TABLE_READ,
)
from support.layouts import AGES, MALE

WHOLE = [["age", "qx"], *map(list, enumerate(MALE))]
EMPLOYEES = [["Employees"], WHOLE[0], *WHOLE[19:82]]
BY_BIRTH = [
    ["Year of birth", *range(1940, 1990)],
    *([x, *(MALE[x] * 0.98**n for n in range(50))] for x in AGES),
]
MADE_FROM = {
    "read": TABLE_READ,
    "adjusted": lambda table: TABLE_ADJUST(table, 0.9),
    "made younger": lambda table: TABLE_ADJUST(table, 1, -3),
    "improved": lambda table: TABLE_IMPROVE(table, 0.01, 2020),
    "improved, then adjusted": lambda table: TABLE_ADJUST(TABLE_IMPROVE(table, 0.01, 2020), 0.9),
    "related": lambda table: RELATIONAL_APPLY(table, "cox", 1.2),
    "impaired": lambda table: IMPAIRED_TABLE(table, 50, [[0.9], [0.85]]),
}


@pytest.mark.parametrize("table", [EMPLOYEES, "PubT-2010 Male Employee"], ids=["range", "published"])
@pytest.mark.parametrize("how", MADE_FROM)
def test_part_of_life_stays_so(how, table):
    made = MADE_FROM[how](table)
    with pytest.raises(InputError, match="runs past its end"):
        ANNUITY_DUE_M(60, made, 0.03, year=2025)
    assert 9 < ANNUITY_DUE_M(60, made, 0, term=10, year=2025) < 10


@pytest.mark.parametrize("how", MADE_FROM)
def test_a_table_for_the_whole_of_life_has_its_plain_header(how):
    assert MADE_FROM[how](WHOLE)[0][:2] in (["age", "qx"], ["qx", 2020])


def test_closing_makes_a_table_for_the_whole_of_life():
    assert TABLE_CLOSE(EMPLOYEES, 80)[0] == ["age", "qx"]


def test_a_grid_of_employees_is_for_part_of_life():
    grid = [["Employees"], ["Age", 2020, 2021], *([x, q, q] for x, q in WHOLE[19:82])]
    assert read_mortality(grid).is_partial


def test_a_select_table_for_part_of_life_reads_back_so():
    select = [["Employees"], ["Age", "q[x]", "qx"], *([x, q / 2, q] for x, q in WHOLE[19:82])]
    assert read_mortality(TABLE_READ(select)).is_partial


@pytest.mark.parametrize(
    ("make", "first_born"),
    [
        (lambda table: TABLE_ADJUST(table, 0.9), 1940),
        (lambda table: TABLE_ADJUST(table, 1, 2), 1942),
        (TABLE_CLOSE, 1940),
        (lambda table: RELATIONAL_APPLY(table, "cox", 1.2), 1940),
    ],
)
def test_a_grid_by_year_of_birth_keeps_its_first_generation(make, first_born):
    made = make(BY_BIRTH)
    assert read_mortality(made).born_from == first_born
    with pytest.raises(InputError, match=f"born in {first_born}"):
        ANNUITY_DUE_M(2025 - first_born + 1, made, 0.03, year=2025)


def test_both_limits_are_kept_together():
    made = TABLE_ADJUST([["Employees"], BY_BIRTH[0], *BY_BIRTH[19:82]])
    assert made[0][0] == "qx (births from 1940, part of life)"
    assert TABLE_READ(made) == made
