"""The classical life table and its commutation columns."""

import numpy as np

from lifesheet.annuities.single import life_expectancy
from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.tables import Interest, Table, as_curve, as_table


@checked
def life_table(
    table: Table,
    interest: Interest | None = None,
    *,
    year: int | None = None,
    age: int | None = None,
    radix: float = 100_000,
) -> dict[str, FloatArray]:
    """The columns age, qx, px, lx, dx and ex; with interest, also Dx, Nx, Cx and Mx.

    With `age` it is the table of the life that has that age in `year` (or is selected at it);
    otherwise a grid gives the period table of `year`. A rate discounts from age 0, as is usual, and a
    curve from the first age shown.
    """
    table = as_table(table)
    if not radix > 0:
        raise InputError(f"radix {radix:g} cannot be used. Give the number alive at the first age.")
    if age is None:
        table.require_ultimate("a life table without age")
        table.require_covers(table.first_age, year)
        table, age = table.period(year or 0), table.first_age
    own = table.cohort(age, year)
    alive = radix * np.cumprod(np.append(1.0, 1 - own.qx[:-1]))
    columns = {"age": floats(own.ages), "qx": own.qx, "px": 1 - own.qx, "lx": alive, "dx": alive * own.qx}
    columns["ex"] = life_expectancy(own.ages, own)
    if interest is not None:
        curve = as_curve(interest)
        times = own.ages - (0 if curve.is_flat else age)
        living, dying = alive * curve.discount(times), columns["dx"] * curve.discount(times + 1)
        columns |= {
            "Dx": living,
            "Nx": np.cumsum(living[::-1])[::-1],
            "Cx": dying,
            "Mx": np.cumsum(dying[::-1])[::-1],
        }
    return columns
