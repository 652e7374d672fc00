"""Relational models: a portfolio's rates as a function of a population's."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.arrays import FloatArray, floats
from lifesheet.boundary import checked, keeping_index
from lifesheet.errors import InputError, require_choice
from lifesheet.tables import MortalityTable, Table, as_table

MODELS = ("cox", "brass", "plt")
LARGEST_FACTOR = 20


@dataclass(frozen=True)
class Relation:
    """One of the three models of Nkwenti (2015), equations 10 to 13, with m = -ln(1 - q).

    - `cox`: m' = theta m.
    - `brass`: ln m' = theta1 + theta2 ln m.
    - `plt`: q' = e q, at most 1. With `ages`, there is one factor e for each; factors are linear
      between those ages and level outside them.
    """

    model: str
    parameters: tuple[float, ...]
    ages: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", require_choice("model", self.model, MODELS))
        object.__setattr__(self, "parameters", tuple(floats(self.parameters).ravel().tolist()))
        object.__setattr__(self, "ages", tuple(floats(self.ages).ravel().tolist()))
        if self.ages and self.model != "plt":
            raise InputError(f'parameters are by age, which the {self.model} model is not. Use model "plt".')
        if not (np.diff(self.ages, prepend=-1) > 0).all():
            raise InputError("parameters has ages that do not rise. Give each age once, in rising order.")
        if len(self.parameters) != (2 if self.model == "brass" else len(self.ages) or 1):
            wanted = {
                "cox": "one, theta",
                "brass": "two, theta1 and theta2",
                "plt": "one factor, or two columns of ages and factors",
            }
            raise InputError(
                f"parameters has {len(self.parameters)} value(s). "
                f"For the {self.model} model give {wanted[self.model]}."
            )
        self._require_plausible()

    def _require_plausible(self) -> None:
        if self.model == "brass":
            theta1, theta2 = self.parameters
            if not (abs(theta1) <= 50 and 0 < theta2 <= LARGEST_FACTOR):
                raise InputError(
                    f"parameters {theta1:g} and {theta2:g} do not give rates that rise with the "
                    "population's. Give theta1 (the level) first, then theta2 (the slope, above 0)."
                )
            return
        for factor in self.parameters:
            if not 0 < factor <= LARGEST_FACTOR:
                raise InputError(
                    f"parameters has the factor {factor:g}. Give one above 0 and at most "
                    f"{LARGEST_FACTOR}: write 80% as 0.8."
                )

    @keeping_index
    def rates(self, qx: ArrayLike, age: ArrayLike) -> FloatArray:
        """The portfolio's q from the population's at these ages. Certain death stays certain."""
        rates = floats(qx)
        if self.model == "plt":
            factor = np.interp(floats(age), self.ages or (0,), self.parameters)
            return np.where(rates == 1, 1.0, np.minimum(factor * rates, 1.0))
        with np.errstate(divide="ignore"):
            force = -np.log1p(-rates)
        if self.model == "cox":
            return -np.expm1(-self.parameters[0] * force)
        return floats(-np.expm1(-np.exp(self.parameters[0]) * force ** self.parameters[1]))

    @checked
    def apply(self, table: Table, *, from_age: int = 0) -> MortalityTable:
        """The portfolio's table, static or by year. Below `from_age` the population's rates are kept."""
        table = as_table(table)
        table.require_ultimate("a relational model")
        if not 0 <= from_age <= table.last_age:
            raise InputError(
                f"from_age {from_age} is not from 0 to {table.last_age}, where {table.name} ends. Correct it."
            )
        ages = table.ages[:, None] if table.is_generational else table.ages
        rates = np.where(ages < from_age, table.qx, self.rates(table.qx, ages))
        return replace(table, qx=rates, name=f"{table.name}, by the {self.model} model")
