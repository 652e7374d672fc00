"""Present values as one SUMPRODUCT over every month ahead: twelve months down, and the years across."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from lifesheet_workbooks.pack.formulas.chances import years_on
from lifesheet_workbooks.pack.formulas.phrases import added, times
from lifesheet_workbooks.pack.formulas.workings import Grid

Chance: TypeAlias = Callable[[str, int], str]
"""The chance of payment in every year ahead: some months after its start, and some years on."""
EACH_MONTH = "Month_in_year"


@dataclass(frozen=True)
class Months:
    """From `first` up to, but not including, `stop`. Either may be left open."""

    first: str = ""
    stop: str = ""

    def test(self, month: str) -> str:
        return times(self.first and f"({month}>={self.first})", self.stop and f"({month}<{self.stop})")


@dataclass(frozen=True)
class Sums:
    """Adds columns to a grid of risks, and gives their cells. `prefix` starts the names of the basis."""

    grid: Grid
    prefix: str = ""

    def name(self, name: str) -> str:
        return f"{self.prefix}{name}".capitalize()

    def column(self, label: str, note: str, *factors: str) -> str:
        self.grid.formula(label, f"=SUMPRODUCT({times(*factors)})", "factor", note, width=14)
        return f"[{label}]"

    def growth(self, month: str = EACH_MONTH) -> str:
        """What 1 has grown to. Any other `month` may run into the next year."""
        if "Growth row" not in self.grid:
            return ""
        before, now, after = (
            f"INDEX({name},[Growth row],0)" for name in ("Grown_before", "Grown", years_on("Grown", 1))
        )
        rise = self.grid.cell("Rise month")
        if month != EACH_MONTH:
            second = added(rise, "12")
            now = f"(({month}<{second})*{now}+({month}>={second})*{after})"
        return f"(({month}<{rise})*{before}+({month}>={rise})*{now})" if rise else now

    def woolhouse(self, label: str, words: str, paid: Months, chance: Chance, offset: str = "") -> str:
        """Discount x chance is linear between the anniversaries of month `offset`, which is 0 to 11."""
        amounts = times(paid.test(added("Month_due", offset)), self.growth(added(EACH_MONTH, offset)))
        ends = []
        for on, end in enumerate(("start", "end")):
            weight = self.name(f"{end}_weight")
            yearly = years_on(self.name("discount" if offset else "discount_yearly"), on)
            ends.append(
                self.column(
                    f"{label}, {end}",
                    f"{words}: the part valued at the {end} of each year",
                    weight if "Month_" in amounts else f"SUM({weight})",
                    amounts,
                    f"INDEX({yearly},{offset}+1,0)" if offset else yearly,
                    chance(offset, on),
                )
            )
        return added(*ends)

    def exact(self, label: str, words: str, share: str, paid: Months, *factors: str) -> str:
        note = f"{words}, each on its own month"
        return self.column(label, note, share, paid.test("Month_due"), self.growth(), "Discount", *factors)

    def yearly(self, label: str, words: str, paid: Months, month: str, chance: str) -> str:
        """One payment in each year ahead, in a month from 0 to 11."""
        due, discount = paid.test(f"(12*Years_ahead+{month})"), f"INDEX(Discount,{month}+1,0)"
        note = f"{words}, once a year"
        return self.column(label, note, "1/Payments_per_year", due, self.growth(month), discount, chance)
