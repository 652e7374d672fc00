"""The columns that every sheet of risks has: whose mortality it follows, and when and how much it pays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lifesheet_workbooks.pack.formulas import phrases
from lifesheet_workbooks.pack.formulas.chances import Person
from lifesheet_workbooks.pack.formulas.keys import Key, Rows, count_of, write_keys
from lifesheet_workbooks.pack.formulas.workings import Grid, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.writing.book import Sheet

TOP = 3
MORTALITY = ("Birth year", "Rating number", "Days ill", "Years selected")
TIMING = ("Start month", "Lag", "Stop month", "Certain until")
GROWTH = ("Increase number", "First rise")


def table_by_sex(sex: str) -> str:
    return f'IF({sex}="F",Female_table,Male_table)'


def widowed_table(plan: Plan, sex: str) -> str:
    widow = "Widow_table" if plan.basis.widow else "Female_table"
    return f'IF({sex}="F",{widow},{"Widower_table" if plan.basis.widower else "Male_table"})'


@dataclass
class RiskSheet:
    """Made in two steps, as Rates and Growth hold only what is asked of them: the keys, then the sums.

    `paths` has a key to Rates for each column that finds a row there.
    """

    plan: Plan
    grid: Grid
    paths: dict[str, Key] = field(default_factory=dict)

    @classmethod
    def of(cls, workings: Workings, sheet: Sheet, plan: Plan, rows: Rows, name: str) -> "RiskSheet":
        grid = Grid(workings, sheet, TOP, count_of(rows))
        write_keys(grid, rows, "Risk", name)
        return cls(plan, grid)

    @property
    def whole_age(self) -> str:
        return "INT([Months]/12)" if "Months" in self.grid else "[Age]"

    def follow(self, label: str, table: str, age: str, others: Mapping[str, str]) -> Person:
        """`others` has the rest of the key to Rates, where that is not 0."""
        plan, grid = self.plan, self.grid
        needed = {
            "Remarries": plan.remarries,
            "Rating number": plan.rated,
            "Birth year": plan.by_generation,
            "Years selected": plan.selects and plan.starts,
        }
        known = {"Years selected": grid.cell("Years selected"), **others}
        parts = {part: known.get(part) or "0" for part in needed if needed[part]}
        self.paths[label] = Key({"Table": table, "Age": age, **parts}, "/")
        return Person(f"[{label}]", plan.constant_force, "[Months lived]" * ("Months" in grid))

    def member(self) -> Person:
        own = {part: self.grid.cell(part) for part in ("Rating number", "Birth year")}
        person = self.follow("Path", table_by_sex("[Sex]"), self.whole_age, own)
        return replace(person, ill="Days ill" in self.grid)

    def spouse(self, widowed: bool = False) -> Person:
        table = widowed_table(self.plan, "[Spouse sex]") if widowed else table_by_sex("[Spouse sex]")
        born = {"Birth year": self.grid.cell("Spouse birth year")}
        return self.follow("Widowed path" if widowed else "Spouse path", table, "[Spouse age]", born)

    def find_rows(self) -> None:
        """The columns that sums start from, once Rates and Growth are written."""
        grid = self.grid
        for label, key in self.paths.items():
            grid.formula(label, f"=MATCH({key},Paths,0)", "whole", "Its place on Survivors")
        if "Months" in grid:
            grid.formula("Months lived", "=MOD([Months],12)", "whole", "Since the birthday", width=9)
        if "Days ill" in grid and "Path" in grid:
            self._diagnosis()
        if "Increase number" in grid:
            row = f"=MATCH({growth_key(grid)},Growth_keys,0)"
            grid.formula("Growth row", row, "whole", "Its place on Growth", width=9)
        if "First rise" in grid:
            grid.formula("Rise month", "=MOD([First rise],12)", "whole", "Of each year ahead", width=9)

    def anniversary(self) -> str:
        """The month of each year ahead from which Woolhouse's formula counts, unless that is 0."""
        if not self.plan.woolhouse or "Start month" not in self.grid:
            return ""
        self.grid.formula("Anniversary", "=MOD([Start month],12)", "whole", "Of the start", width=12)
        return "[Anniversary]"

    def _diagnosis(self) -> None:
        grid, date = self.grid, "(Valuation_date-[Days ill])"
        grid.formula("Months ill", f"={phrases.completed_months(date)}", "whole", "Completed", width=9)
        grid.formula(
            "Years ill", f"={phrases.exact_years(date, '[Months ill]')}", "factor", "Exactly", width=9
        )
        curve = "=IF([Rating number]=0,0,INDEX(Rating_curve_key,[Rating number]))"
        grid.formula("Curve key", curve, "whole", "On Tables; 0 if none", width=9)
        so_far = f"={phrases.excess_hazard('[Curve key]', '[Years ill]')}"
        grid.formula("Excess so far", so_far, "factor", "Force, added up")


def growth_key(grid: Grid) -> Key:
    return Key({"Increase number": "[Increase number]", "First rise": grid.cell("First rise") or "12"})
