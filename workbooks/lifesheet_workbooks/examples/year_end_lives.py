"""A simulated book of workers' compensation pensions at two year ends. Everything in it is made up."""

import datetime
import random
from typing import Any, TypeAlias

from lifesheet.tables import MortalityTable

Life: TypeAlias = dict[str, Any]

PRIOR_DATE, DATE = datetime.date(2025, 12, 31), datetime.date(2026, 12, 31)
_LIVES, _NEW_CLAIMS = 1200, 45
# Each year's update of the pensions, which the fund refunds.
_UPDATE = 0.02
_ORPHAN_LIMIT, _RETIRED = 25, 66.75
_UPLIFT = 4 / 3
# Small pensions awarded before this year were redeemed long ago.
_FIRST_TESTED = 2025


def simulated_books(male: MortalityTable, female: MortalityTable) -> tuple[list[Life], list[Life]]:
    """The prior listing, and the next: deaths are drawn from the tables, and small pensions are paid off."""
    draws = random.Random(2026)
    years = [PRIOR_DATE.year - min(int(draws.expovariate(1 / 9)), 25) for _ in range(_LIVES)]
    prior = [_claim(number, year, PRIOR_DATE, draws) for number, year in enumerate(sorted(years), 1)]
    stayed = []
    for life in prior:
        table, age = female if life["Sex"] == "F" else male, _age(life, PRIOR_DATE)
        dies = draws.random() < table.rates_ahead(round(age), DATE.year)[0, 0]
        grown_up = life["Type"] == "orphan" and _age(life, DATE) >= _ORPHAN_LIMIT
        if not (dies or grown_up or life.get("Disability", 1) < 0.3):
            stayed.append(_a_year_later(life))
    new = [_claim(_LIVES + number, DATE.year, DATE, draws) for number in range(1, _NEW_CLAIMS + 1)]
    return prior, stayed + new


def _age(life: Life, date: datetime.date) -> float:
    return float((date - life["Birth date"]).days / 365.25)


def _claim(number: int, year: int, date: datetime.date, draws: random.Random) -> Life:
    accident = datetime.date(year, 1, 1) + datetime.timedelta(days=draws.randrange(240))
    since, draw = date.year - year, draws.random()
    kind = "orphan" if draw < 0.08 and since < 15 else "spouse" if draw < 0.27 else "victim"
    age = draws.uniform(1, 23.5 - since) if kind == "orphan" else draws.triangular(22, 66, 50)
    salary, updates = max(draws.lognormvariate(9.85, 0.3), 12_900), (1 + _UPDATE) ** since
    life: Life = {
        "ID": f"P{number:05d}",
        "Type": kind,
        "Sex": "F" if draws.random() < {"victim": 0.22, "spouse": 0.92, "orphan": 0.5}[kind] else "M",
        "Birth date": accident - datetime.timedelta(days=int(age * 365.25)),
        "Accident date": accident,
        "Award date": accident + datetime.timedelta(days=draws.randrange(30, 120)),
        "Group": draws.choice(("Construction", "Industry", "Services", "Transport")),
        "FAT share": round(1 - 1 / updates, 4),
    }
    share = 0.2 if kind == "orphan" else 0.3
    if kind == "victim":
        is_slight = year >= _FIRST_TESTED and draws.random() < 0.3
        disability = draws.uniform(0.05, 0.15) if is_slight else 0.3 + 0.7 * draws.random() ** 2
        life["Disability"] = round(disability, 2)
        share = 0.7 * life["Disability"]
        if disability >= 0.85 and draws.random() < 0.6:
            life["Annual assistance"] = round(draws.uniform(2500, 7500), 2)
    if kind == "spouse" and _age(life, date) >= _RETIRED:
        share *= _UPLIFT
    if life.get("Disability", 1) >= 0.3 and kind != "orphan":
        life["Redeemable"] = "no"
    return life | {"Annual pension": round(share * salary, 2)}


def _a_year_later(life: Life) -> Life:
    retires = life["Type"] == "spouse" and _age(life, PRIOR_DATE) < _RETIRED <= _age(life, DATE)
    return life | {
        "Annual pension": round(life["Annual pension"] * (1 + _UPDATE) * (_UPLIFT if retires else 1), 2),
        "FAT share": round(1 - (1 - life["FAT share"]) / (1 + _UPDATE), 4),
    }
