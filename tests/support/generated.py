"""Seeded tables, curves and listings. All simulated."""

import datetime

import numpy as np

from lifesheet import Curve, MortalityTable
from lifesheet.reserving import Assumptions, Basis, Increase, Listing, Rating, Valuation

TODAY = datetime.date(2025, 12, 31)


def short_table(rng, grid=None):
    """A few years of heavy, uneven mortality from age 60, sometimes with certain death before the end."""
    grid = rng.random() < 0.5 if grid is None else grid
    rates = rng.uniform(0, 0.6, (rng.integers(5, 9), rng.integers(1, 6)))
    if rng.random() < 0.2:
        rates[rng.integers(len(rates))] = rng.choice([0.0, 1.0])
    return MortalityTable(rates, 60, 2025) if grid else MortalityTable(rates[:, 0], 60)


def full_table(rng, grid=False, last_age=104):
    rates = np.minimum(0.0005 + rng.uniform(2e-5, 5e-5) * np.exp(0.095 * np.arange(last_age + 1)), 0.9)
    if grid:
        return MortalityTable(rates[:, None] * rng.uniform(0.97, 0.995) ** np.arange(40), 0, 2020)
    return MortalityTable(rates)


def any_interest(rng):
    if rng.random() < 0.5:
        return float(rng.uniform(-0.01, 0.08))
    return Curve(np.array([0.5, 2, 5, 30]), rng.uniform(-0.005, 0.06, 4))


def born(years, months=0, days=0, on=TODAY):
    """The birth date of someone that old on `on`, a month's last day."""
    month = np.datetime64(on, "M") - (12 * years + months) + 1
    return month.astype("datetime64[D]") - 1 - days


def mixed_listing(rng, count, first_id=1, spouses=True):
    kind = rng.choice(4, count, p=[0.5, 0.15, 0.25, 0.1])
    age = np.where(kind == 1, rng.uniform(0, 26, count), rng.uniform(20, 98, count))
    birth = np.datetime64(TODAY) - (age * 365.25).astype("timedelta64[D]")
    married = (kind == 0) & (rng.random(count) < 0.4) & spouses
    spouse_birth = birth + rng.integers(-500, 2000, count).astype("timedelta64[D]")
    return Listing.of(
        id=[f"L{number}" for number in range(first_id, first_id + count)],
        beneficiary=kind,
        female=rng.random(count) < 0.4,
        birth_date=birth,
        pension=rng.uniform(1000, 20_000, count).round(2),
        disability=np.where(kind == 0, rng.uniform(0.05, 0.7, count), np.nan),
        lifelong=(kind == 1) & (rng.random(count) < 0.2),
        assistance=np.where((kind == 0) & (rng.random(count) < 0.3), 3000.0, 0),
        escalation=rng.choice([0, 0.02], count),
        spouse_birth_date=np.where(married, spouse_birth, np.datetime64("NaT", "D")),
        spouse_fraction=np.where(married, 0.6, np.nan),
    )


def valuation_of(listing, male, female=None, interest=0.045, ratings=None, **assumed):
    basis = Basis("Booked", male, female or male, interest)
    return Valuation(listing, (basis,), Assumptions(**{"valuation_date": TODAY} | assumed), ratings or {})


def select_table(rng):
    """Lighter for three years from selection."""
    ultimate = full_table(rng).qx
    attained = np.minimum(np.arange(len(ultimate))[:, None] + np.arange(3), len(ultimate) - 1)
    return MortalityTable(ultimate, select=ultimate[attained] * [0.4, 0.6, 0.8], name="the select table")


def dated_listing(rng, count, on=TODAY):
    """Every column of a real book, each filled in some of the rows. Every row can be valued."""
    today, blank = np.datetime64(on), np.datetime64("NaT", "D")

    def some(share, values, otherwise=np.nan, where=True):
        return np.where((rng.random(count) < share) & where, values, otherwise)

    def dates(earliest, latest):
        """Between two numbers of years from today; a third of them the first of a month."""
        days = today + (365.25 * rng.uniform(earliest, latest, count)).astype("timedelta64[D]")
        return some(1 / 3, days.astype("datetime64[M]").astype("datetime64[D]"), days)

    kind = rng.choice(5, count, p=[0.3, 0.1, 0.25, 0.05, 0.3])
    birth = np.where(kind == 1, dates(-24, -13), some(0.4, dates(-68, -58), dates(-92, -40)))
    start = some(0.7, some(0.6, dates(-9, 0), dates(0, 8)), blank)
    member, covered = (kind == 0) | (kind == 4), kind != 4
    fraction = some(0.7, rng.choice([0.5, 0.6], count), where=member)
    spouse_birth = some(
        0.6, birth + rng.integers(-900, 2500, count).astype("timedelta64[D]"), blank, fraction > 0
    )
    supposed = (fraction > 0) & np.isnat(spouse_birth)
    increase = some(0.4, rng.choice(["CPI", "Fixed"], count), "")
    rating = some(0.3, rng.choice(["Heavy", "Ill"], count), "")
    award = some(0.7, dates(-8, -0.1), blank, covered)
    return Listing.of(
        id=[f"L{number}" for number in range(1, count + 1)],
        beneficiary=kind,
        female=rng.random(count) < 0.5,
        birth_date=birth,
        pension=rng.uniform(2500, 20_000, count).round(2),
        disability=np.where(kind == 0, rng.uniform(0.05, 0.7, count), np.nan),
        lifelong=(kind == 1) & (rng.random(count) < 0.2),
        assistance=some(0.4, 3000.0, 0, kind == 0),
        escalation=some(0.6, rng.choice([0.02, 0.03], count), 0, increase == ""),
        spouse_birth_date=spouse_birth,
        spouse_fraction=fraction,
        rating=rating,
        diagnosis_date=np.where(rating == "Ill", dates(-5, 0), blank),
        start_date=start,
        end_date=some(0.25, dates(8, 25), blank),
        guarantee=some(0.6, rng.choice([2.5, 5, 10], count), where=~np.isnat(start)),
        arrears=some(0.6, rng.integers(2, size=count)),
        increase_month=some(0.6, rng.integers(1, 13, count)),
        increase=increase,
        proportion_married=np.where(supposed, 0.8, np.nan),
        spouse_age_difference=np.where(supposed, rng.choice([3, 2.5, -1], count), np.nan),
        group=rng.choice(["North", "South", ""], count),
        award_date=award,
        initial_pension=some(0.4, rng.uniform(2000, 6000, count).round(2), where=~np.isnat(award)),
        redeemable=some(0.15, rng.integers(2, size=count), where=covered),
        uplift_due=np.isin(kind, (2, 3)) & (birth < born(68, on=on)) & (rng.random(count) < 0.5),
        fat_share=some(0.5, rng.uniform(0, 0.4, count).round(3), where=covered),
        accident_date=award - np.timedelta64(200, "D"),
    )


def dated_valuation(seed, count, bereavement=False, **assumed):
    """A `dated_listing` under assumptions drawn by the seed, or given. Bereavement is slow to check."""
    rng = np.random.default_rng(seed)
    dates = [TODAY, datetime.date(2026, 11, 30), datetime.date(2026, 3, 14), datetime.date(2028, 1, 30)]
    drawn = {
        "valuation_date": dates[rng.integers(len(dates))],
        "age_basis": ("nearest", "last", "months")[seed % 3],
        "method": ("woolhouse", "udd", "constant_force")[seed // 3 % 3],
        "payments_per_year": (12, 14, 4, 1, 14, 2, 3, 6)[seed % 8],
        "minimum_wages": {year: 500.0 + 35 * (year - 2015) for year in range(2015, 2031)},
        "retirement_ages": {2024: 66 + 4 / 12, 2025: 66 + 7 / 12, 2027: 66.75} if rng.random() < 0.5 else {},
        "interpolate_years": bool(rng.random() < 0.5),
        "fat_assistance_base": ("capital", "provision")[rng.integers(2)],
        "remarriage_lump_sum": 3,
        "first_year_factor": 1.15 if bereavement else 1,
    }
    assumptions = Assumptions(**drawn | assumed)
    male, female = (
        select_table(rng) if rng.random() < 0.3 else full_table(rng, rng.random() < 0.6) for _ in "MF"
    )
    widow = full_table(rng) if bereavement else None
    remarriage = MortalityTable(np.linspace(0.08, 0.005, 31), 45, name="the remarriage table")
    basis = Basis("Booked", male, female, any_interest(rng), None, widow, remarriage)
    ratings = {
        "Heavy": Rating("Heavy", 1.5, 2),
        "Ill": Rating("Ill", relative_survival=np.array([0.7, 0.6, 0.62, 0.55])),
    }
    inflation = Curve(np.array([1.0, 3, 10, 30]), np.array([0.06, 0.02, 0.03, 0.02]), "Inflation")
    increases = {"CPI": Increase("CPI", inflation, 0.01, 0.035), "Fixed": Increase("Fixed", 0.025, month=4)}
    listing = dated_listing(rng, count, assumptions.valuation_date)
    return Valuation(listing, (basis,), assumptions, ratings, increases=increases)
