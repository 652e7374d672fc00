"""Tables made from tables: scaled, shifted, improved over time, or closed smoothly."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_choice
from lifesheet.notices import note
from lifesheet.tables.arguments import Scale, Table, as_scale, as_table
from lifesheet.tables.mortality import OLDEST_AGE, MortalityTable

# Programs written for release 1.0 import these two from here.
from lifesheet.tables.scales import ImprovementScale as ImprovementScale
from lifesheet.tables.scales import published_scale as published_scale

LONGEST_PROJECTION = 300


def scaled_rates(rates: FloatArray, multiplier: ArrayLike) -> FloatArray:
    """q times a multiplier, at most 1. Certain death stays certain, so the table's end does not move."""
    return np.where(rates == 1, 1.0, np.minimum(rates * floats(multiplier), 1.0))


@checked
def adjust_table(table: Table, multiplier: ArrayLike = 1.0, age_shift: int = 0) -> MortalityTable:
    """q'(x) = multiplier(x) q(x + age_shift). `multiplier` is one number, or one for each new age."""
    table = as_table(table)
    factors = floats(multiplier)
    for factor in factors[~((factors >= 0) & (factors <= 20))]:
        raise InputError(f"multiplier {factor:g} is not from 0 to 20. Write 80% as 0.8.")
    dropped = max(age_shift - table.first_age, 0)
    if dropped >= len(table.qx):
        raise InputError(f"age_shift {age_shift} leaves no age in {table.name}. Use a smaller shift.")
    rates = table.qx[dropped:]
    if factors.size not in (1, len(rates)):
        raise InputError(
            f"multiplier has {factors.size} values for {len(rates)} ages. Give one, or one for each."
        )
    by_age = np.broadcast_to(factors.ravel(), len(rates))
    select = None
    if table.select is not None:
        attained = np.arange(len(rates))[:, None] + np.arange(table.select.shape[1])
        select = scaled_rates(table.select[dropped:], by_age[np.minimum(attained, len(rates) - 1)])
    return replace(
        table,
        qx=scaled_rates(rates, by_age[:, None] if table.is_generational else by_age),
        first_age=table.first_age + dropped - age_shift,
        select=select,
        name=f"{table.name}, adjusted",
        open_age=None if table.open_age is None else table.open_age - age_shift,
        born_from=None if table.born_from is None else table.born_from + age_shift,
    )


@checked
def improve_table(table: Table, scale: Scale, base_year: int, horizon: int = 120) -> MortalityTable:
    """The grid q(x, t) = q(x, t - 1) (1 - scale(x, t)) from the static table of `base_year`."""
    table = as_table(table)
    scale = as_scale(scale)
    table.require_ultimate("an improvement scale")
    if table.is_generational:
        raise InputError(f"{table.name} is already a grid. Give the static table of the base year.")
    if not 1 <= horizon <= LONGEST_PROJECTION:
        raise InputError(f"horizon {horizon} cannot be used. Give 1 to {LONGEST_PROJECTION} years.")
    if not 1000 <= base_year <= 9000:
        raise InputError(f"base_year {base_year} is not a calendar year. Give all four digits.")
    if scale.first_year is not None and scale.first_year > base_year + 1:
        raise InputError(f"scale starts in {scale.first_year}. Give its rates from {base_year + 1} on.")
    rates = scale.rates.reshape(len(scale.rates), -1)
    rows = np.clip(table.ages - scale.first_age, 0, len(rates) - 1)
    years = np.arange(base_year + 1, base_year + horizon + 1)
    columns = np.minimum(years - (scale.first_year or 0), rates.shape[1] - 1)
    remaining = np.cumprod(np.insert(1 - rates[np.ix_(rows, columns)], 0, 1.0, axis=1), axis=1)
    grid = scaled_rates(table.qx[:, None], remaining)
    return replace(table, qx=grid, first_year=base_year, name=f"{table.name}, improved")


@checked
def close_table(
    table: Table, from_age: int = 90, last_age: int = 120, law: str = "quadratic", fit_ages: int = 15
) -> MortalityTable:
    """Replace the rates above `from_age` by a curve that starts from the rate there.

    `quadratic` is Denuit and Goderniaux's (2005) ln q = c (last_age - x)^2, which reaches 1 smoothly.
    `kannisto` continues logit m with its least-squares slope over the `fit_ages` ages to `from_age`.
    `cut` only ends the table at `last_age`.
    """
    table = as_table(table)
    table.require_ultimate("closing")
    law = require_choice("law", law, ("quadratic", "kannisto", "cut"))
    from_age = last_age if law == "cut" else from_age
    if law != "cut" and table.open_age is not None and from_age >= table.open_age:
        from_age = table.open_age - 1
        note(f"{table.open_age}+ is not a single age, so {table.name} was closed from age {from_age}.")
    if law != "cut" and from_age == table.last_age + 1 and (table.qx[-1] < 1).all():
        from_age = table.last_age
        note(f"{table.name} ends at age {from_age}, so it was closed from there.")
    if not table.first_age <= from_age <= table.last_age or not from_age <= last_age <= OLDEST_AGE:
        raise InputError(
            f"from_age {from_age} and last_age {last_age} do not fit {table.name}, which covers ages "
            f"{table.first_age} to {table.last_age}. Start inside it, and end later, by {OLDEST_AGE}."
        )
    kept = table.qx.reshape(len(table.qx), -1)[: from_age - table.first_age + 1]
    above = np.arange(1, last_age - from_age + 1)[:, None]
    used = kept[-fit_ages:] if law == "kannisto" else kept[-1:]
    ceiling = -np.expm1(-1) if law == "kannisto" else 1
    if len(above) and not (((used > 0) & (used < ceiling)).all() and (law != "kannisto" or len(used) > 1)):
        raise InputError(
            f"the rates of {table.name} up to age {from_age} cannot start the curve. Change from_age."
        )
    if law == "kannisto" and len(above):
        force = -np.log1p(-used)
        logit = np.log(force / (1 - force))
        slope = np.polyfit(np.arange(len(used)), logit, 1)[0]
        if (slope <= 0).any():
            raise InputError(f"the rates of {table.name} fall with age up to {from_age}. Lower from_age.")
        tail = -np.expm1(-1 / (1 + np.exp(-logit[-1] - slope * above)))
    else:
        tail = kept[-1] ** (1 - above / max(len(above), 1)) ** 2
    rates = np.vstack([kept, tail])
    rates[-1] = 1.0
    qx = rates if table.is_generational else rates[:, 0]
    return replace(table, qx=qx, name=f"{table.name}, closed", open_age=None, is_partial=False)
