"""Formulas for the chance that somebody is alive, from a row of Rates and Survivors."""

from dataclasses import dataclass

from lifesheet_workbooks.pack.formulas.phrases import added, excess_hazard, times, within_year


def years_on(name: str, years: int) -> str:
    """The name of the same range, some columns to the right."""
    return f"{name}_{years}_on" if years else name


@dataclass(frozen=True)
class Person:
    """`path` is the cell with the row, and `lived` that with any months lived since the birthday.

    Chances are then of those alive at that birthday. With `ill`, the sheet has a diagnosis's columns.
    """

    path: str
    constant_force: bool
    lived: str = ""
    ill: bool = False

    def alive(self, months: str = "", on: int = 0) -> str:
        """In every year ahead, up to 12 `months` after its start, and `on` years later."""
        reached = added(self.lived, months)
        if self.lived and months:
            this, following = (self._in_year(f"MOD({reached},12)", on + later) for later in (0, 1))
            chance = f"(({reached}<12)*{this}+({reached}>=12)*{following})"
        else:
            chance = self._in_year(reached, on)
        return times(chance, self._uncured("Years_ahead", "1" * on, months and f"{months}/12"))

    def at(self, year: str, months: str) -> str:
        """Some months into one year of age."""
        part = within_year(self.constant_force, self.rate(year), f"{months}/12")
        since = f"({months}-{self.lived})" if self.lived else months
        return times(f"INDEX(Survivors,{self.path},{year}+1)", part, self._uncured(year, f"{since}/12"))

    def in_month(self, month: str) -> str:
        reached = added(self.lived, month)
        return self.at(f"INT({reached}/12)", f"MOD({reached},12)")

    def rate(self, year: str) -> str:
        return f"INDEX(Rates,{self.path},{year}+1)"

    def _in_year(self, months: str, on: int) -> str:
        survivors, rates = (f"INDEX({years_on(name, on)},{self.path},0)" for name in ("Survivors", "Rates"))
        return times(survivors, months and within_year(self.constant_force, rates, f"{months}/12"))

    def _uncured(self, *years: str) -> str:
        """The relative survival from now to some years ahead."""
        if not self.ill:
            return ""
        return f"EXP([Excess so far]-{excess_hazard('[Curve key]', added('[Years ill]', *years))})"
