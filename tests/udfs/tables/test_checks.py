import math

import numpy as np
import pytest

from lifesheet import InputError, annuities, notices
from lifesheet.tables import MortalityTable, close_table, improve_table, published_scale, published_table
from lifesheet.tables.checks import ends_early, extended
from lifesheet.tables.library import catalogue

FLAT = MortalityTable(np.full(111, 0.01))


@pytest.mark.parametrize(
    ("rates", "early"), [([0.3, 0.38], True), ([0.3, 1], True), ([0.7, 1], False), ([1, 0.3], False)]
)
def test_a_table_ends_early_if_it_stops_or_leaps(rates, early):
    assert ends_early(MortalityTable(np.array(rates), 99)) == early


def test_extending_keeps_the_tables_own_rates():
    table = extended(MortalityTable(np.array([0.3, 0.36]), 99))
    assert (table.last_age, table.qx[1], table.qx[-1]) == (120, 0.36, 1)
    assert table.qx[11] == pytest.approx(0.36**0.25)


def test_a_table_of_employees_refuses_a_benefit_past_its_end():
    table = published_table("PubG-2010 Male Employee")
    alive = math.prod(1 - table.qx[age - 18] for age in range(60, 80))
    assert annuities.survival_probability(60, table, 20) == pytest.approx(alive)
    assert annuities.annuity_due(60, table, 0.03, frequency=1, term=21) > 14
    with pytest.raises(InputError, match="covers only ages 18 to 80") as raised:
        annuities.annuity_arrears([50, 60], table, 0.03, term=21)
    assert raised.value.rows.tolist() == [1]
    for for_life in (annuities.annuity_due, annuities.assurance):
        with pytest.raises(InputError, match="runs past its end"):
            for_life(60, table, 0.03)
    with pytest.raises(InputError, match="runs past its end"):
        annuities.life_expectancy(60, table)
    assert annuities.life_expectancy(60, close_table(table, 80)) > 20


def test_a_slip_in_the_library_is_flagged_at_every_use():
    for _ in range(2):
        with notices.collecting() as said:
            published_table(646), published_table("TD 88/90")
        assert len(said) == 1
        assert "0.00075 at age 57" in said[0].text


def test_scales_that_store_a_fall_as_negative():
    assert improve_table(FLAT, published_scale(1441), 2006).qx[65, 20] == pytest.approx(0.01 * 0.9671**20)


@pytest.mark.parametrize("base_year", [2001, 2020])
def test_the_austrian_trend_slows(base_year):
    elapsed = 100 * (math.atan(0.6) - math.atan((base_year - 2001) / 100))
    grid = improve_table(FLAT, published_scale(2963), base_year)
    assert grid.qx[65, 2061 - base_year] == pytest.approx(0.01 * math.exp(-0.02797277 * elapsed))


def test_every_scale_by_age_in_the_library_lowers_mortality_at_seventy():
    numbers = [entry.number for entry in catalogue() if entry.content == "Projection Scale"]
    for scale in (published_scale(number) for number in numbers if number < 1600):
        assert 0 < scale.rates[70 - scale.first_age] < 0.04
    with pytest.raises(InputError, match="not by calendar year"):
        published_scale(2953)
