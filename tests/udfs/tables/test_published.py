"""Published tables: names, forms, and the library's irregular entries."""

import numpy as np
import pytest
from pymort import MortXML

from lifesheet import InputError, published_table, search_tables
from lifesheet.tables import library, names, published_scale
from lifesheet.worksheet import MORTALITY_TABLES

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

NUMBERS = {
    "TD 88/90": 32003,
    "TD 73/77": 32005,
    "TV 73/77": 32006,
    "TV 88/90": 954,
    "GKM95": 34068,
    "GKF95": 34067,
    "PNFL00": 2339,
}


@pytest.mark.parametrize(("name", "number"), NUMBERS.items())
def test_the_papers_tables_match_pymorts_own_reader(name, number):
    expected, table = MortXML.from_id(number).Tables[0].Values, published_table(name)
    assert table.ages.tolist() == expected.index.tolist()
    assert table.qx.tolist() == expected["vals"].tolist()
    assert str(number) in table.source


@pytest.mark.parametrize("name", ["td88-90", " Td 88 / 90 ", "TD_8890", 32003, "32003"])
def test_case_spaces_and_punctuation_do_not_matter(name):
    assert published_table(name).name == "TD 88-90"


def test_the_shortcuts_agree_with_the_index():
    for key, number in names._COMMON.items():
        assert [table.number for table in names._by_key()[key]] == [number]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("TD 88/91", r"not a published table. The nearest are TD 88-90 \(32003\)"),
        ("99999999", "not a published table"),
        (
            "92 Series Mortality Tables for Assured Lives, Annuitants and Pensioners",
            r"several tables.*\(2361\)",
        ),
        (924, "not a mortality table: it holds projection scale"),
        (950, "not a mortality table"),
        ("AM92", 'select table. Write "2360 select"'),
        ("TD 88/90 select", "no select rates"),
        (2979, "gap: age 5 is followed by 10"),
        (3125, '"3125 part 2" .*Healthy Annuitant'),
        ("3125 part 3", "has 2 part"),
        (1578, "by year of birth"),
    ],
)
def test_what_cannot_be_used_is_refused_with_the_remedy(name, message):
    with pytest.raises(InputError, match=message):
        published_table(name)


def test_lapse_tables_are_refused_and_not_found():
    lapses = next(table for table in library.catalogue() if table.content == "Termination Voluntary")
    with pytest.raises(InputError, match="not a mortality table"):
        published_table(lapses.number)
    assert lapses not in search_tables(str(lapses.number))


def test_a_select_life_follows_its_own_row_then_the_ultimate_rates():
    select, ultimate = (part.Values["vals"] for part in MortXML.from_id(3215).Tables)
    expected = [*select[40], *ultimate.loc[65:119], 1]
    assert published_table("3215 select").rates_ahead(40)[0].tolist() == expected
    assert published_table("3215 select+3").rates_ahead(43)[0].tolist() == expected[3:]
    assert published_table("3215 ultimate").rates_ahead(65)[0].tolist() == expected[25:]


def test_am92_is_realigned_from_attained_age_to_age_at_selection():
    assert published_table("AM92 select").rates_ahead(60)[0, :3].tolist() == [0.005774, 0.008680, 0.010112]
    with pytest.raises(InputError, match="age 95 has no select rates"):
        published_table("AM92 select").rates_ahead(95)


def test_ultimate_rates_stored_by_selection_age_are_moved_to_attained_age():
    path = published_table("3601 select").rates_ahead(60)[0]
    assert path[14:16].tolist() == [0.03671, 0.0499]


def test_tables_of_survivors_parts_and_grids():
    assert published_table(2827).qx[1] == pytest.approx(1 - 948 / 970)
    assert published_table("3125 part 2").first_age == 50
    grid = published_table(1501)
    assert (grid.first_year, grid.qx[0, :2].tolist()) == (1900, [0.145957, 0.12802])


def test_a_sample_of_the_library_loads_or_is_refused_plainly():
    loaded = 0
    for entry in np.random.default_rng(1).choice(search_tables(), 120, replace=False):
        for name in (entry.number, f"{entry.number} select"):
            try:
                table = published_table(name)
            except InputError:
                continue
            loaded += 1
            assert ((table.qx >= 0) & (table.qx <= 1)).all()
    assert loaded > 100


def test_search_puts_the_exact_name_first():
    assert search_tables("am92")[0].number == 2360
    assert {32003, 954} <= {table.number for table in search_tables("88 90")}


def test_scales_are_found_after_the_tables_and_suggested_for_a_scale():
    tables, found = search_tables("2014"), MORTALITY_TABLES("2014")[1:]
    assert [row[0] for row in found[: len(tables)]] == [table.number for table in tables]
    assert "Scale MP-2014 Male" in [row[1] for row in found[len(tables) :]]
    with pytest.raises(InputError, match="The nearest are Scale MP-2020"):
        published_scale("MP-2020")
