"""What each kind of beneficiary is paid (Nkwenti 2015, equations 14 to 17)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lifesheet.annuities.checks import Checks, calendar_year
from lifesheet.annuities.lives import METHODS, TOLERANCE, Lives
from lifesheet.annuities.payments import Payments
from lifesheet.annuities.risks import value_once
from lifesheet.annuities.schedule import Schedule, Status, per_life
from lifesheet.annuities.single import total_value
from lifesheet.arrays import FloatArray, IntArray, floats
from lifesheet.errors import InputError, require_choice, require_each
from lifesheet.reserving.listing import Beneficiary
from lifesheet.tables import Interest, MortalityTable, as_curve


@dataclass(frozen=True)
class AgeLimits:
    """The ages at which pensions change, each taken to the nearest month."""

    retirement_age: float = 65
    orphan_age: float = 25
    uplift: float = 4 / 3

    def __post_init__(self) -> None:
        for name in ("retirement_age", "orphan_age"):
            if not 0 < getattr(self, name) <= 100:
                raise InputError(f"{name} {getattr(self, name):g} cannot be used. Give an age up to 100.")
            object.__setattr__(self, name, round(12 * getattr(self, name)) / 12)
        if not 0 <= self.uplift <= 10:
            raise InputError(f"uplift {self.uplift:g} cannot be used. Give a ratio such as 4/3.")

    def change(
        self, beneficiary: ArrayLike, true_age: ArrayLike, lifelong: ArrayLike = False
    ) -> tuple[FloatArray, FloatArray]:
        """The age at which each pension changes (infinite if never), and what 1 of it then becomes."""
        kind, age = np.asarray(beneficiary), floats(true_age)
        ends = (kind == Beneficiary.ORPHAN) & (age <= self.orphan_age) & ~np.asarray(lifelong, dtype=np.bool_)
        rises = ((kind == Beneficiary.SPOUSE) | (kind == Beneficiary.PARENT)) & (age < self.retirement_age)
        at = np.where(ends, self.orphan_age, np.where(rises, self.retirement_age, np.inf))
        return at, np.where(rises, self.uplift, 0.0)


@dataclass(frozen=True)
class Pattern:
    """When pensions are paid. `extra_months` count from the first payment, as 0 to 11."""

    frequency: int = 12
    method: str = "woolhouse"
    extra_months: tuple[int, ...] = ()

    def years_before_change(self, age: ArrayLike, change_age: ArrayLike) -> FloatArray:
        """The time of the first payment due at or after the change."""
        periods = np.maximum(floats(change_age) - floats(age), 0) * self.frequency
        return floats(np.ceil(periods - TOLERANCE) / self.frequency + 0.0)

    def payments(
        self,
        status: Status,
        horizon: int,
        term: ArrayLike = np.inf,
        after: ArrayLike = 0.0,
        escalation: ArrayLike = 0.0,
    ) -> list[Payments]:
        """1 a year in advance for `term` years and `after` a year from then, rising on each anniversary."""
        term, after, escalation = per_life(term), per_life(after), per_life(escalation)
        streams = Schedule(self.frequency, term=term).payments(status, horizon, self.method)
        if after.any():
            deferral = np.where(after > 0, term, 0.0)
            (later,) = Schedule(self.frequency, deferral=deferral).payments(status, horizon, self.method)
            streams.append(replace(later, amounts=later.amounts * after))
        if self.extra_months:
            monthly = np.arange(12 * horizon + 1)[None, :] / 12
            months = (12 * np.arange(horizon)[:, None] + np.array(self.extra_months)).ravel()
            times = monthly[:, months]
            streams.append(
                Payments(times, np.where(times < term - TOLERANCE, 1, after) / 12, status(monthly)[:, months])
            )
            share = 12 / (12 + len(self.extra_months))
            streams = [replace(stream, amounts=stream.amounts * share) for stream in streams]
        if escalation.any():
            streams = [
                replace(
                    stream,
                    amounts=stream.amounts
                    * np.exp(np.log1p(escalation) * np.floor(stream.times + TOLERANCE)),
                )
                for stream in streams
            ]
        return streams

    def life_payments(
        self, lives: Lives, term: ArrayLike = np.inf, after: ArrayLike = 0.0, escalation: ArrayLike = 0.0
    ) -> list[Payments]:
        return self.payments(
            lambda times: lives.survival(times, self.method), lives.horizon, term, after, escalation
        )


def beneficiary_codes(beneficiary: ArrayLike) -> IntArray:
    """`Beneficiary` codes from codes, or from their names."""
    given = np.asarray(beneficiary)
    if given.dtype.kind in "OU":
        codes = {kind.label: int(kind) for kind in Beneficiary}
        found = np.array([codes.get(str(name).strip().lower(), -1) for name in given.flat]).reshape(
            given.shape
        )
    else:
        found = given
    require_each(
        np.isin(found, list(Beneficiary)),
        lambda row: f'beneficiary "{given.flat[row]}" is not known. Use victim, orphan, spouse or parent.',
    )
    return found.astype(np.int64)


def wc_factor(
    beneficiary: ArrayLike,
    age: ArrayLike,
    table: MortalityTable,
    interest: Interest,
    *,
    year: ArrayLike | None = None,
    method: str = "woolhouse",
    retirement_age: float = 65,
    orphan_age: float = 25,
    uplift: float = 4 / 3,
    true_age: ArrayLike | None = None,
) -> FloatArray:
    """The reserve for a workers' compensation pension of 1 a year, paid monthly in advance.

    A victim is paid for life. An orphan is paid to `orphan_age`, or for life if already past it. A
    spouse or parent is paid 1 to `retirement_age` and `uplift` after it, or 1 for life if already
    there. When `age` is rounded, `true_age` decides which of these applies.
    """
    curve, pattern = as_curve(interest), Pattern(method=require_choice("method", method, METHODS))
    check = Checks(beneficiary, age, year, true_age)
    kind = beneficiary_codes(np.broadcast_to(np.asarray(beneficiary), check.shape))
    ages = check.age("age", age, table, year)
    entitled = ages if true_age is None else check.years("true_age", true_age)
    change_age, after = AgeLimits(retirement_age, orphan_age, uplift).change(kind, entitled)

    def value(age: FloatArray, year: FloatArray, term: FloatArray, after: FloatArray) -> FloatArray:
        return total_value(pattern.life_payments(Lives.on(table, age, year), term, after), curve)

    term = pattern.years_before_change(ages, change_age)
    return value_once(
        value, 12 * len(table.qx), after=after, age=ages, year=calendar_year(year, table), term=term
    )
