"""The Lives sheet: each row's data and terms, the risks that these ask of other sheets, and its reserve."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.reserving import Beneficiary
from lifesheet_workbooks.pack.formulas import keys
from lifesheet_workbooks.pack.formulas.keys import Key, Rows
from lifesheet_workbooks.pack.formulas.phrases import times
from lifesheet_workbooks.pack.formulas.workings import HELD, Grid, Workings
from lifesheet_workbooks.pack.plan import RULES, Plan
from lifesheet_workbooks.pack.sheets.lives_data import write_data
from lifesheet_workbooks.pack.sheets.lives_terms import spouse_share, write_terms
from lifesheet_workbooks.pack.sheets.risks import GROWTH, MORTALITY, TIMING, TOP
from lifesheet_workbooks.results.wording import total_label
from lifesheet_workbooks.writing.book import Sheet

MOST_RISKS = 10_000
"""Rows on Factors with ages in months, where nearly every life may be a risk of its own."""
_SPARE_AGES = 5
_LEVEL_FOR_LIFE = {
    "Benefit": '"life"',
    "Limit months": "0",
    "Remarries": "0",
    "Certain until": "0",
    "Increase number": "1",
    "First rise": "12",
}
_NEAREST_AGE = "ROUND([Months]/12,0)"
_COVERED_AGE = (
    f"MIN(MAX({_NEAREST_AGE},INDEX(Table_first_age,Redemption_table)),INDEX(Table_last_age,Redemption_table))"
)


class _NamedGrid(Grid):
    """Every column has a name: Lives_annual_pension for "Annual pension"."""

    def given(self, label: Any, values: Any, style: str, note: str = "", **options: Any) -> None:
        options["name"] = f"Lives_{label.lower().replace(' ', '_')}"
        super().given(label, values, style, note, **options)


class Lives:
    """`factor_rows`, `reversion_rows` and `redemption_rows` must be on their sheets before `write`."""

    def __init__(self, workings: Workings, sheet: Sheet, plan: Plan) -> None:
        self.plan, self.grid = plan, _NamedGrid(workings, sheet, TOP, len(plan.rows))
        grid = self.grid
        grid.rows_at_once = 5000
        write_data(grid, plan)
        write_terms(grid, plan)
        age = "Months" if plan.by_months else "Age"
        self.own = Key.of(
            grid, "Sex", age, "Benefit", "Limit months", "Remarries", *MORTALITY, *TIMING, *GROWTH
        )
        self.couple = Key.of(
            grid,
            "Sex",
            age,
            *MORTALITY,
            "Spouse sex",
            f"Spouse {age.lower()}",
            "Spouse birth year",
            *TIMING,
            *GROWTH,
        )
        self.capital = Key({"Age": _COVERED_AGE, "Benefit": "[Benefit]"})
        self.held = np.zeros(grid.count, dtype=np.bool_)
        self.by_halves: set[str] = set()

    def _ordered(self, rows: Rows, name: str) -> Rows:
        if not keys.slow_to_search(rows, self.grid.count):
            return rows
        self.by_halves.add(name)
        return keys.in_text_order(self.grid.workings, rows)

    def _where(self, test: str) -> BoolArray:
        return np.asarray(self.grid.results(f"={test}") != 0)

    def factor_rows(self) -> Rows:
        """The risks of the listing, and a level pension at every whole age, so that a life can be edited."""
        plan, grid = self.plan, self.grid
        paid = self._where('[Redeemable]="no"') if plan.redeems else ~self.held
        asked = [self._every_age(sex, benefit) for sex in "MF" for benefit in self._benefits]
        if plan.assisted:
            asked.append(self.own.having(_LEVEL_FOR_LIFE).rows(grid, plan.rows.assistance > 0))
        own = self.own.rows(grid, paid)
        if plan.by_months:
            _, risk = keys.risks_of(own)
            largest = np.argsort(-np.bincount(risk, plan.run.booked.reserve[paid]), kind="stable")
            self.held[paid] = ~np.isin(risk, largest[:MOST_RISKS])
            own = keys.taken(own, ~self.held[paid])
        return self._ordered(keys.distinct_rows([*asked, own]), "Risks")

    @property
    def _benefits(self) -> list[str]:
        return ["life", *["ends", "rises"] * self.plan.changes]

    def _every_age(self, sex: str, benefit: str) -> Rows:
        plan, limits = self.plan, self.plan.assumed.limits
        ages = (plan.basis.female if sex == "F" else plan.basis.male).ages
        oldest = {"life": np.inf, "ends": limits.orphan_age, "rises": limits.retirement_age}[benefit]
        ages = ages[ages <= oldest + _SPARE_AGES]
        plain = {"Sex": sex, "Age": ages, "Months": 12 * ages, "Benefit": benefit, "Increase number": 1}
        plain |= {"First rise": 12, "Stop month": 12 * plan.horizon}
        plain["Limit months"] = round(12 * limits.retirement_age) * (benefit == "rises")
        return {label: _column(plain.get(label, 0), len(ages)) for label in self.own.parts}

    def reversion_rows(self) -> Rows | None:
        """None if no reversion is a formula."""
        if not self.plan.reverts or self.plan.by_months:
            return None
        owed = self._where(f"{spouse_share(self.grid)}>0")
        if not owed.any():
            return None
        return self._ordered(keys.distinct_rows([self.couple.rows(self.grid, owed)]), "Reversion_risks")

    def redemption_rows(self) -> Rows:
        ages = self.plan.assumed.redemption_table.ages
        every = [
            {"Age": _column(ages, len(ages)), "Benefit": _column(each, len(ages))} for each in self._benefits
        ]
        return keys.distinct_rows(every)

    def write(self) -> None:
        plan, grid = self.plan, self.grid
        grid.formula("Risk", f"={self.own}", "indent", "A row of Factors", width=4 + 4 * len(self.own.parts))
        if plan.capitalises:
            capital = f"={self._capital(self.capital, plan.assumed.redemption_factors)}"
            grid.formula("Capital factor", capital, "factor", "From Redemption, at the nearest age")
        self._factor()
        grid.formula("Reserve", "=[Annual pension]*[Factor]", "money bold", "Pension x factor", width=15)
        self._held_part()
        _compare(grid, "Reserve", "Difference", plan.run.booked.reserve)
        if plan.refunds:
            refunded = '=IF([Type]="pensioner",0,[FAT share]*[Reserve])'
            grid.formula("Recoverable", refunded, "money", "FAT share x reserve", width=14)
        if plan.assisted:
            level = str(self.own.having(_LEVEL_FOR_LIFE))
            formula = "=IF([Annual assistance]=0,0,[Annual assistance]*INDEX(Factors,{}))"
            self._looked_up("Assistance", formula, level, "Risks", "money", "Level, and not in the reserve")
            _compare(grid, "Assistance", "Assistance difference", plan.run.booked.assistance)
        if plan.levies:
            self._levy()
        note = "Yellow cells are data. A changed life gets its new reserve, or #N/A if no factor is for it."
        grid.write_sheet(total_label(plan.run, "Lives"), note)
        grid.sheet.worksheet.autofilter(TOP, 0, grid.end - 1, len(grid.columns) - 1)
        grid.sheet.worksheet.ignore_errors({"number_stored_as_text": f"A1:C{grid.end}"})

    def _looked_up(self, label: str, formula: str, key: str, name: str, style: str, note: str) -> None:
        """`formula` has {} for the place of the key."""
        exact = f"MATCH({key},{name},0)"
        place = keys.searched_by_halves(key, name) if name in self.by_halves else exact
        self.grid.formula(label, formula.format(place), style, note, same_as=formula.format(exact), width=13)

    def _capital(self, key: Key, supplied: Iterable[Beneficiary], kind: str = "[Type]") -> str:
        capital = f"INDEX(Redemption_factors,MATCH({key},Redemption_risks,0))"
        for each in supplied:
            name = f"Supplied_{each.label}"
            place = f"MATCH({_NEAREST_AGE},{name}_ages,0)"
            # A table for orphans is for those whose pension ends.
            ending = ',[Benefit]="ends"' * (RULES.get(each) == "ends")
            covered = f'AND({kind}="{each.label}",ISNUMBER({place}){ending})'
            capital = f"IF({covered},INDEX({name}_factors,{place}),{capital})"
        return capital

    def _hold(self, kind: str, key: str, chosen: BoolArray, factors: FloatArray) -> str:
        """Factors that are values, with the data they are for: they must not outlive a change to it."""
        grid, label = self.grid, f"Held {kind}"
        width = grid.columns[-1].width if key == "Couple" else 20
        grid.given(f"{label} for", np.where(chosen, grid[key], ""), f"text {HELD}", "VALUE", width=width)
        grid.given(label, np.where(chosen, factors, np.nan), f"factor {HELD}", "VALUE from Lifesheet")
        return f"IF([{label} for]=[{key}],[{label}],NA())"

    def _factor(self) -> None:
        plan, grid, booked = self.plan, self.grid, self.plan.run.booked
        own = "INDEX(Factors,{})"
        if self.held.any():
            level = plan.run.pensions.level
            each = (booked.factor - booked.reversion_factor) / np.where(level > 0, level, 1)
            own = f'IF([Held factor for]="",{own},{self._hold("factor", "Risk", self.held, each)})'
        if plan.redeems:
            own = f'IF([Redeemable]="yes",[Capital factor],{own})'
        label = "Own factor" if plan.reverts else "Factor"
        self._looked_up(label, f"={times(grid.cell('Level'), own)}", "[Risk]", "Risks", "factor", "By risk")
        if plan.reverts:
            self._reversion()
            grid.formula("Factor", "=[Own factor]+[Reversion factor]", "factor", "Own + reversion", width=10)

    def _reversion(self) -> None:
        plan, grid, share = self.plan, self.grid, spouse_share(self.grid)
        note = "What the reversion depends on" if plan.by_months else "A row of Reversions"
        couple = f'=IF({share}>0,{self.couple},"")'
        grid.formula("Couple", couple, "indent", note, width=4 + 4 * len(self.couple.parts))
        pensions, factor = plan.run.pensions, "NA()"
        if "Reversions" in grid.workings.names:
            factor = "INDEX(Reversions,{})"
        elif pensions.has_reversion.any():
            each = plan.run.booked.reversion_factor / np.where(pensions.has_reversion, pensions.reverting, 1)
            factor = self._hold("reversion", "Couple", pensions.has_reversion, each)
        formula, note = f"=IF({share}>0,{share}*{factor},0)", "The spouse's share x the value of 1 a year"
        self._looked_up("Reversion factor", formula, "[Couple]", "Reversion_risks", "factor", note)

    def _held_part(self) -> None:
        grid = self.grid
        parts = ["[Reversion factor]"] * ("Held reversion" in grid)
        if "Held factor" in grid:
            parts.append(f'([Held factor for]<>"")*{grid.cell("Own factor") or "[Factor]"}')
        if parts:
            part = f"=[Annual pension]*({'+'.join(parts)})"
            grid.formula("Of which held", part, "money", "From factors that are values", width=13)

    def _levy(self) -> None:
        plan, grid = self.plan, self.grid
        base = times("[Annual pension]", grid.cell("Level"), "[Capital factor]")
        if plan.assisted:
            victims = [kind for kind in plan.assumed.redemption_factors if kind == Beneficiary.VICTIM]
            capital = self._capital(self.capital.having(_LEVEL_FOR_LIFE), victims, '"victim"')
            base += f'+IF(Fat_assistance_base="provision",[Assistance],[Annual assistance]*{capital})'
        outside = [
            '[Type]="pensioner"',
            *["[Start date]>=First_day"] * plan.starts,
            *["[Stop month]=0"] * plan.ends,
        ]
        formula = f"=IF(OR({','.join(outside)}),0,{base})"
        grid.formula("FAT base", formula, "money", "The capital of what is in payment", width=14)


def _column(values: Any, count: int) -> np.ndarray:
    return np.full(count, values, dtype=object if isinstance(values, str) else np.float64)


def _compare(grid: Grid, label: str, difference: str, engine: FloatArray) -> None:
    stated = f"Lifesheet {label.lower()}"
    grid.given(stated, engine, f"money {HELD}", "VALUE, to compare", width=15)
    grid.formula(difference, f"=ROUND(ABS([{label}]-[{stated}]),Amount_decimals)", "money", width=12)
