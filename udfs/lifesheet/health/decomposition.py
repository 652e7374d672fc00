"""Why two health expectancies differ: Nusselder and Looman's (2004) decomposition."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.frames import Tabular
from lifesheet.health.expectancy import HealthExpectancy, years_ahead
from lifesheet.health.person_years import PersonYears

UNATTRIBUTED = "unattributed"


@dataclass(frozen=True, eq=False)
class Effects:
    """The years in a state in each population, and by age the two effects that make up the difference.

    `se` is that of the difference between independent populations; NaN where it is not known.
    """

    first: float
    second: float
    mortality: FloatArray
    morbidity: FloatArray
    se: float = np.nan

    @property
    def difference(self) -> float:
        return self.second - self.first


@dataclass(frozen=True, eq=False)
class Decomposition(Tabular, shown="age life.difference healthy.difference"):
    """Second less first. `causes` add up to `unhealthy`, the last being what is `unattributed`."""

    age: FloatArray
    life: Effects
    healthy: Effects
    unhealthy: Effects
    causes: Mapping[str, Effects]

    def _columns(self) -> dict[str, Any]:
        return age_columns(self)


@checked
def decompose_health(
    first: HealthExpectancy, second: HealthExpectancy, *, age: float | None = None, booking: str = "lived"
) -> Decomposition:
    """The difference at `age` (by default the first), between two dates, sexes or groups.

    In each group it is (change in L) x (mean prevalence), the mortality effect, plus (change in
    prevalence) x (mean L), the morbidity effect: equation 1 of Rasulo, Mayhew and Rickayzen (2009), with
    L per survivor at `age`. That books the mortality effect where the years are `lived`. With `booking`
    "deaths" the same total is booked where the death rates differ, by replacing them from the youngest
    age up, averaged over both directions.
    """
    by_deaths = require_choice("booking", booking, ("lived", "deaths")) == "deaths"
    start = _start(first.table, second.table, age)
    table, table_later = [
        PersonYears(t.age[start:], t.survivors[start:], t.lived[start:]) for t in (first.table, second.table)
    ]
    lived, lived_later = (t.lived / t.survivors[0] for t in (table, table_later))

    def effects(share: FloatArray, share_later: FloatArray, se: float = np.nan) -> Effects:
        share, share_later = share[start:], share_later[start:]
        if by_deaths:
            mortality = (
                _replacing(table, table_later, share) - _replacing(table_later, table, share_later)
            ) / 2
        else:
            mortality = (lived_later - lived) * (share + share_later) / 2
        morbidity = (share_later - share) * (lived + lived_later) / 2
        return Effects(float(lived @ share), float(lived_later @ share_later), mortality, morbidity, se)

    def se(state: str) -> float:
        return float(np.hypot(getattr(first, state).se[start], getattr(second, state).se[start]))

    ill, ill_later = first.prevalence.total, second.prevalence.total
    causes, causes_later = _causes(first), _causes(second)
    for name in sorted(first.prevalence.causes.keys() ^ second.prevalence.causes.keys()):
        raise InputError(f'the cause "{name}" is in only one population. Give both the same causes.')
    return Decomposition(
        table.age,
        life=effects(np.ones(len(ill)), np.ones(len(ill)), se("life")),
        healthy=effects(1 - ill, 1 - ill_later, se("healthy")),
        unhealthy=effects(ill, ill_later, se("unhealthy")),
        causes={name: effects(causes[name], causes_later[name]) for name in causes},
    )


def _start(first: PersonYears, second: PersonYears, age: float | None) -> int:
    for unshared in np.setxor1d(first.age, second.age):
        raise InputError(f"only one population has a group from age {unshared:g}. Give both the same ages.")
    if age is not None and age not in first.age:
        raise InputError(
            f"age {age:g} does not start an age group. Give one that does, such as "
            f"{first.age[np.abs(first.age - age).argmin()]:g}."
        )
    return 0 if age is None else int(np.searchsorted(first.age, age))


def _causes(population: HealthExpectancy) -> dict[str, FloatArray]:
    prevalence = population.prevalence
    if UNATTRIBUTED in prevalence.causes:
        raise InputError(f'a cause is named "{UNATTRIBUTED}", as the remainder is. Rename it, or omit it.')
    shares = {name: prevalence.surveyed * values for name, values in prevalence.causes.items()}
    return shares | {UNATTRIBUTED: prevalence.total - np.sum(list(shares.values()), axis=0)} if shares else {}


def _replacing(old: PersonYears, new: PersonYears, share: FloatArray) -> FloatArray:
    """The change in the years from the first age as each group in turn takes the new death rate."""
    with_new_rates_before = np.cumsum(np.append(0, new.lived * share))
    with_old_rates_after = np.append(new.survivors * years_ahead(old, share), 0)
    return floats(np.diff(with_new_rates_before + with_old_rates_after) / new.survivors[0])


def age_columns(result: Decomposition) -> dict[str, FloatArray]:
    columns = {"age": result.age, "life": result.life.mortality}
    for name, state in (("healthy", result.healthy), ("unhealthy", result.unhealthy)):
        columns |= {f"{name}_mortality": state.mortality, f"{name}_morbidity": state.morbidity}
    return columns | {f"{name} morbidity": e.morbidity for name, e in result.causes.items()}
