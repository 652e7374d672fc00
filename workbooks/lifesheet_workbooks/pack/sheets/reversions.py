"""The Reversions sheet: the value of 1 a year to a spouse, from the member's death."""

import numpy as np

from lifesheet_workbooks.pack.formulas.chances import years_on
from lifesheet_workbooks.pack.formulas.keys import Key, Rows, distinct_rows
from lifesheet_workbooks.pack.formulas.phrases import NEVER, added, combined
from lifesheet_workbooks.pack.formulas.sums import EACH_MONTH, Chance, Months, Sums
from lifesheet_workbooks.pack.sheets.risks import MORTALITY, RiskSheet, table_by_sex

COUPLE = ("Sex", "Age", *MORTALITY, "Spouse sex", "Spouse age", "Spouse birth year")
# A guarantee keeps the spouse waiting, unless the member died before the start.
_WAITS = "AND([Start month]>0,[Certain until]>0)"


class Reversions:
    def __init__(self, risks: RiskSheet) -> None:
        self.risks, self.plan, self.grid = risks, risks.plan, risks.grid
        self.offset = risks.anniversary()
        self.deferred_guarantees = self.plan.guarantees and bool(self.grid.results(f"={_WAITS}").any())
        if not self.plan.bereaved:
            self.member = risks.member()
            self.spouse = risks.spouse()

    def _widowed_keys(self) -> dict[str, Key]:
        """For each column that finds a row of Widowed. The rows for twelve months are found by the first."""
        month = "0" if self.plan.on_their_months else self.offset or "0"
        until = {"Deaths until": NEVER} if self.deferred_guarantees else {}
        key = Key.of(self.grid, *COUPLE) + until + {"Month": month}
        early = key.having({"Deaths until": f"IF({_WAITS},[Start month],{NEVER})"})
        return {"Widowed row": key} | ({"Early row": early} if self.deferred_guarantees else {})

    def widowed_rows(self) -> Rows:
        rows = distinct_rows([key.rows(self.grid) for key in self._widowed_keys().values()])
        if self.plan.on_their_months:
            rows = {label: np.repeat(values, 12) for label, values in rows.items()}
            rows["Month"] = np.arange(len(rows["Month"])) % 12.0
        return rows

    def write(self) -> None:
        grid = self.grid
        self.risks.find_rows()
        if self.plan.bereaved:
            for label, key in self._widowed_keys().items():
                grid.formula(label, f"=MATCH({key},Couples,0)", "whole", "Its place on Widowed")
        first, stop = added(grid.cell("Start month"), grid.cell("Lag")), grid.cell("Stop month")
        paid = Months(combined("MAX", first, grid.cell("Certain until")), stop)
        total = self._sums("Widowed", "Payments to the spouse", paid, self._chance("Widowed row"))
        if self.deferred_guarantees:
            paid, words = (
                Months(first, combined("MIN", "[Certain until]", stop)),
                "After a death in deferment",
            )
            total += f"+([Start month]>0)*({self._sums('Early', words, paid, self._chance('Early row'))})"
        grid.formula("Factor", f"={total}", "factor bold", "The sums, added up", name="Reversions", width=12)
        note = "The reserve for 1 a year to a spouse, paid while the member is dead and the spouse alive."
        grid.write_sheet("Reversions", note, 2)

    def _sums(self, label: str, words: str, paid: Months, chance: Chance) -> str:
        sums, parts = Sums(self.grid), []
        if self.plan.woolhouse:
            parts.append(sums.woolhouse(label, words, paid, chance, self.offset))
        if self.plan.on_their_months:
            label += ", extra" * self.plan.woolhouse
            parts.append(sums.exact(label, words, "Exact_share", paid, chance(EACH_MONTH, 0)))
        return "+".join(parts)

    def _chance(self, row: str) -> Chance:
        def from_widowed(months: str, on: int) -> str:
            if months == EACH_MONTH:
                return f"(INDEX(Widowed,[{row}],1):INDEX(Widowed,[{row}]+12-1,Horizon+1))"
            return (
                f"INDEX({years_on('Widowed', on)},{added(f'[{row}]', months * self.plan.on_their_months)},0)"
            )

        if self.plan.bereaved:
            return from_widowed
        if row == "Widowed row":
            return lambda months, on: f"(1-{self.member.alive(months, on)})*{self.spouse.alive(months, on)}"
        reached = f"={self.member.in_month('[Start month]')}"
        self.grid.formula("Reaches start", reached, "rate", "The member's chance of it")
        return lambda months, on: f"(1-[Reaches start])*{self.spouse.alive(months, on)}"
