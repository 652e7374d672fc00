"""From simulated records to the price of bereavement, on the assumptions of Club Vita (2014)."""

import numpy as np
import pytest

import lifesheet
from lifesheet.worksheet.experience import AE_RATIO, EXPOSURE, RELATIVE_RISK
from lifesheet_workbooks.examples import widows_data
from support.experience import columns

MEN, WOMEN = (lifesheet.published_table(name) for name in ("PNML00", "PNFL00"))
AGES = np.array([55, 60, 65])


def price(interest, **effect):
    return lifesheet.annuity_with_spouse(
        AGES, MEN, AGES - 3, WOMEN, interest, fraction=2 / 3, married=0.9, **effect
    )


def fall_in_basis_points(interest, multiples):
    effect = {"widowed_table": lifesheet.adjust_table(WOMEN, multiples), "first_year_factor": 1.125}
    return 10_000 * (1 - price(interest, **effect) / price(interest))


def test_without_an_effect_the_lives_are_independent():
    reversion = lifesheet.joint_annuity(AGES, MEN, AGES - 3, WOMEN, 0.02, status="reversionary")
    independent = lifesheet.annuity_due(AGES, MEN, 0.02) + 0.6 * reversion
    assert price(0.02, widowed_table=lifesheet.adjust_table(WOMEN, 1)) == pytest.approx(
        independent, rel=1e-12
    )


def fall_by_summing(age, interest, multiples):
    """Over the month of his death and the month of each payment, with deaths uniform in each year."""
    months = np.arange(12 * 75)

    def alive(table, start, times, scale=1):
        rates = np.append(np.minimum(table.qx * scale, 1)[start - table.first_age : -1], 1)
        return np.interp(times / 12, np.arange(len(rates) + 1), np.cumprod(np.append(1, 1 - rates)))

    his, discount = alive(MEN, age, months), (1 + interest) ** (-months / 12) / 12

    def value(scale, first_year):
        total = his @ discount
        for month in months[his > 0]:
            death, later = month + 0.5, months[month + 1 :]
            widowed, settled, paid = (
                alive(WOMEN, age - 3, times, scale) for times in (death, np.minimum(later, death + 12), later)
            )
            if widowed:
                survives = (settled / widowed) ** first_year * paid / np.maximum(settled, 1e-300)
                bereaved = (his[month] - his[month + 1]) * alive(WOMEN, age - 3, death)
                total += 0.9 * 2 / 3 * bereaved * survives @ discount[later]
        return total

    return 10_000 * (1 - value(multiples, 1.125) / value(1, 1))


@pytest.mark.parametrize(
    ("multiples", "interest"),
    [(widows_data.effect_by_age(WOMEN.ages), 0.02), (np.interp(WOMEN.ages, (65, 90), (1.5, 1)), 0.04)],
    ids=["the example's assumed parabola", "a straight line"],
)
def test_the_fall_in_price_is_that_of_a_sum_over_the_month_of_his_death(multiples, interest):
    expected = [fall_by_summing(age, interest, multiples) for age in AGES]
    assert fall_in_basis_points(interest, multiples) == pytest.approx(expected, abs=1e-3)


def test_a_study_of_simulated_records_recovers_the_effect():
    members = widows_data.simulated_members(40_000, seed=7)
    study = EXPOSURE(members, *widows_data.PERIOD, "PNFL00", "status, age, duration:0 1", None, 60, 99)
    pensioners = AE_RATIO(study, "status", 0.99)[1]
    assert pensioners[-2] < 1 < pensioners[-1]
    risk = columns(RELATIVE_RISK(study, "status", "Widow", by="age:60 66 90", confidence=0.99))
    assert 1 < risk["lower"][0] < 1.5 < risk["upper"][0]
    assert risk["lower"][2] < 1 < risk["upper"][2] < 1.2
