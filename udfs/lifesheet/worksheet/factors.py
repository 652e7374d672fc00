"""A single life's annuity that is filled down: its factors are kept by table, terms and year of age.

With deaths uniform in each year of age, an annuity times the chance of reaching its age from the last
birthday is linear in that age, until one of its payments crosses a birthday. That happens only at
multiples of 1/m. So the factors at those ages, valued in the usual way, give every age between exactly.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from lifesheet import notices
from lifesheet.errors import InputError
from lifesheet.worksheet.declaration import WorksheetFunction
from lifesheet.worksheet.kept import Kept, identity, one_cell, recognised

# The next birthday may have other rates, so the year's last factor is a little short of it.
_LAST_FRACTION = 1 - 1e-6
_MOST_PAYMENTS_A_YEAR = 52


@dataclass(frozen=True)
class _YearOfAge:
    """`weighted` are the factors at `fractions` of the year, each times the chance of living that long."""

    q: float
    fractions: list[float]
    weighted: list[float]

    def factor(self, fraction: float) -> float:
        at = int(fraction * (len(self.fractions) - 1))
        share = (fraction - self.fractions[at]) / (self.fractions[at + 1] - self.fractions[at])
        weighted = self.weighted[at] + share * (self.weighted[at + 1] - self.weighted[at])
        return weighted / (1 - fraction * self.q)


def with_kept_factors(function: WorksheetFunction) -> WorksheetFunction:
    """For a function whose arguments include age (first), mortality, m, deferral, year and method."""
    function.shortcut = _shortcut(function)
    return function


def _shortcut(function: WorksheetFunction) -> Callable[[Sequence[Any]], float | None]:
    years: Kept[_YearOfAge | None] = Kept(20_000)

    def factor(values: Sequence[Any]) -> float | None:
        age = one_cell(values[0])
        if type(age) not in (float, int) or not 0 <= age < 1000:
            return None
        whole = math.floor(age)
        terms = [recognised(value) for value in values[1:]]
        key = (whole, *map(identity, terms))
        if None in key or age - whole > _LAST_FRACTION:
            return None
        year = years.get(key, lambda: _year_of_age(function, whole, terms))
        return year.factor(age - whole) if year else None

    return factor


def _year_of_age(function: WorksheetFunction, age: int, terms: Sequence[Any]) -> _YearOfAge | None:
    """None unless every age of that year has a value, and they are linear as described above."""
    with notices.collecting() as given:
        try:
            singles, lives = function.read(age, *terms)
            if lives is None or lives.failures or lives.shape != (1, 1):
                return None
            stated = {a.name: a.default for a in function.arguments} | singles
            stated |= {name: column.item() for name, column in lives.columns.items()}
            m, method = stated["m"], stated["method"].casefold()
            if method not in ("udd", "woolhouse") or not 1 <= m <= _MOST_PAYMENTS_A_YEAR:
                return None
            if not float(stated["deferral"] * m).is_integer():
                return None
            fractions = [*(step / m for step in range(m)), _LAST_FRACTION]
            factors = function([[age + fraction] for fraction in fractions], *terms)
            q = float(stated["mortality"].rates_ahead(age, stated["year"])[0, 0])
        except InputError:
            return None
    if any(isinstance(factor, InputError) for (factor,) in factors):
        return None
    notices.repeat(given)
    weighted = [factor * (1 - fraction * q) for (factor,), fraction in zip(factors, fractions, strict=True)]
    return _YearOfAge(q, fractions, weighted)
