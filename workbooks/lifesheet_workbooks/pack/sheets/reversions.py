"""The Reversions sheet: the value of 1 a year to a spouse, from the member's death."""

import numpy as np

from lifesheet_workbooks.pack.formulas.chances import years_on
from lifesheet_workbooks.pack.formulas.keys import Key, Rows, distinct_rows
from lifesheet_workbooks.pack.formulas.phrases import NEVER, added, combined
from lifesheet_workbooks.pack.formulas.sums import EACH_MONTH, Chance, Months, Sums
from lifesheet_workbooks.pack.sheets.risks import MORTALITY, RiskSheet

_COUPLE = ("Sex", "Age", *MORTALITY, "Spouse sex", "Spouse age", "Spouse birth year")
# A guarantee keeps the spouse waiting, unless the member died before the start.
_WAITS = "AND([Start month]>0,[Certain until]>0)"
_USUAL, _EARLY = "Widowed", "Early"


class Reversions:
    def __init__(self, risks: RiskSheet) -> None:
        self.risks, self.plan, self.grid = risks, risks.plan, risks.grid
        self.offset = risks.anniversary()
        self.deferred_guarantees = self.plan.guarantees and bool(self.grid.results(f"={_WAITS}").any())
        # Widowed is costly, so under Woolhouse it has only the months that are valued.
        orders = ("First", "Second") * (self.plan.woolhouse and self.plan.extra_payments)
        self.extra_months = {f"{order.lower()} extra": f"{order}_extra_due" for order in orders}
        if not self.plan.bereaved:
            self.member, self.spouse = risks.member(), risks.spouse()

    def _widowed_keys(self) -> dict[str, Key]:
        """For each column that finds a row of Widowed. The rows for twelve months are found by the first."""
        couple = Key.of(self.grid, *_COUPLE)
        couples = {_USUAL: couple}
        if self.deferred_guarantees:
            until = {_USUAL: NEVER, _EARLY: f"IF({_WAITS},[Start month],{NEVER})"}
            couples = {part: couple + {"Deaths until": month} for part, month in until.items()}
        months = {
            "row": self.offset or "0",
            **{f"{each} row": due for each, due in self.extra_months.items()},
        }
        return {
            f"{part} {row}": key + {"Month": month}
            for part, key in couples.items()
            for row, month in months.items()
        }

    def widowed_rows(self) -> Rows:
        rows = distinct_rows([key.rows(self.grid) for key in self._widowed_keys().values()])
        if not self.plan.woolhouse:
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
        total = self._sums(_USUAL, "Payments to the spouse", paid)
        if self.deferred_guarantees:
            paid = Months(first, combined("MIN", "[Certain until]", stop))
            total += f"+([Start month]>0)*({self._sums(_EARLY, 'After a death before the start', paid)})"
        grid.formula("Factor", f"={total}", "factor bold", "The sums, added up", name="Reversions", width=12)
        note = "The reserve for 1 a year to a spouse, paid while the member is dead and the spouse alive."
        grid.write_sheet("Reversions", note, 2)

    def _sums(self, part: str, words: str, paid: Months) -> str:
        sums, chance = Sums(self.grid), self._chance(part)
        if not self.plan.woolhouse:
            return sums.exact(part, words, "Exact_share", paid, chance(EACH_MONTH, 0))
        terms = [sums.woolhouse(part, words, paid, chance, self.offset)]
        for extra, month in self.extra_months.items():
            widowed = f"INDEX(Widowed,[{part} {extra} row],0)" if self.plan.bereaved else chance(month, 0)
            terms.append(sums.yearly(f"{part}, {extra}", words, paid, month, widowed))
        return "+".join(terms)

    def _chance(self, part: str) -> Chance:
        row = f"[{part} row]"
        if self.plan.bereaved and self.plan.woolhouse:
            return lambda _, on: f"INDEX({years_on('Widowed', on)},{row},0)"
        if self.plan.bereaved:
            return lambda *_: f"(INDEX(Widowed,{row},1):INDEX(Widowed,{row}+12-1,Horizon+1))"
        if part == _USUAL:
            return lambda months, on: f"(1-{self.member.alive(months, on)})*{self.spouse.alive(months, on)}"
        reached = f"={self.member.in_month('[Start month]')}"
        self.grid.formula("Reaches start", reached, "rate", "The member's chance of it")
        return lambda months, on: f"(1-[Reaches start])*{self.spouse.alive(months, on)}"
