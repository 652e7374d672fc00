"""The Widowed sheet: the chance of being alive and bereaved, where bereavement changes mortality.

The member dies in the middle of a month. The spouse then follows the widowed table, with its force
times the first-year factor for twelve months. Each cell adds up the twelve months of one year's deaths.
"""

from lifesheet.errors import InputError
from lifesheet_workbooks.pack.formulas.chances import years_on
from lifesheet_workbooks.pack.formulas.phrases import times
from lifesheet_workbooks.pack.formulas.workings import Reference
from lifesheet_workbooks.pack.sheets.risks import TOP, RiskSheet

MOST_CELLS = 10_000_000
_MIDDLE = "Mid_month"
_GRIEF = "First_year_factor"


class Widowed:
    def __init__(self, risks: RiskSheet) -> None:
        self.risks, self.plan, self.grid = risks, risks.plan, risks.grid
        if (cells := 2 * self.grid.count * self.plan.horizon) > MOST_CELLS:
            raise InputError(
                f"these couples with bereavement need {cells:,} formulas, more than a spreadsheet can "
                "recalculate. Split the listing and export each part, or use ages in months."
            )
        self.member = risks.member()
        self.spouse, self.widowed = risks.spouse(), risks.spouse(widowed=True)

    def write(self) -> None:
        grid, years = self.grid, self.plan.horizon + 2
        self.risks.find_rows()
        grid.rows_at_once = 5000
        first = len(grid.columns)
        for year in range(years):
            note = "Alive at the year's start, and bereaved over a year before" * (not year)
            self._column(f"settled {year}", year, self._settled() if year > 1 else "0", note, year - 1)
        for year in range(years):
            note = "Alive and bereaved, in this month of each year ahead" * (not year)
            self._column(
                f"widowed {year}", year, self._widowed(year) if year < years - 1 else "0", note, year
            )
        for on in (0, 1):
            grid.name_columns(years_on("Widowed", on), first + years + on, years - 1)
        note = (
            "The chance that the spouse is alive and bereaved. The member dies in the middle of a month, and "
            "the spouse then follows the widowed table. Trace months shows it month by month."
        )
        grid.write_sheet("Widowed", note, 2)

    def _column(self, name: str, year: int, formula: str, note: str, settled_in: int) -> None:
        grid = self.grid
        cells = {"year": Reference(f"{grid.next_letter}${TOP + 1}", year)}
        cells["settled"] = grid.references.get(f"settled {settled_in}", Reference("", 0))
        grid.formula(year, f"={formula}", "rate", note, cells=cells, width=10)
        grid.references[name] = grid.references[str(year)]

    def _bereaved(self, year: str) -> str:
        """In each month of a year: the member dies, and the spouse is alive."""
        dies = f"({self.member.at(year, 'Month_in_year')}-{self.member.at(year, '(Month_in_year+1)')})"
        counted = f"(12*{year}+Month_in_year<[Deaths until])" * ("Deaths until" in self.grid)
        return times(counted, dies, self.spouse.at(year, _MIDDLE))

    def _lives(self, year: str, start: str, end: str, force: str = "") -> str:
        """On the widowed table, between two months of a year, with its force multiplied."""
        rate = self.widowed.rate(year)
        if self.plan.constant_force:
            months = f"({end}-{start})" if start else end
            return f"EXP({times(force, months)}/12*LN(1-{rate}+Almost_nil))"
        living = f"(1-{end}/12*{rate})" + f"/(1-{start}/12*{rate})" * bool(start)
        return f"({living})^{force}" if force else living

    def _to_year_end(self, year: str) -> str:
        return times(self._bereaved(year), self._lives(year, _MIDDLE, "12", _GRIEF))

    def _settled(self) -> str:
        last = "([year]-1)"
        through = times(self._lives(last, "", _MIDDLE, _GRIEF), self._lives(last, _MIDDLE, "12"))
        return (
            f"[settled]*(1-{self.widowed.rate(last)})+SUMPRODUCT({self._to_year_end('([year]-2)')}*{through})"
        )

    def _widowed(self, year: int) -> str:
        last_year = self._to_year_end("([year]-1)")
        if not self.grid["Month"].any():
            return f"[settled]+SUMPRODUCT({last_year})" if year else "0"
        passed = "(Month_in_year<[Month])"
        recent = times(
            passed,
            self._bereaved("[year]"),
            self._lives("[year]", _MIDDLE, "[Month]", f"({passed}*{_GRIEF})"),
        )
        if not year:
            return f"SUMPRODUCT({recent})"
        # Last year's are grieving until their anniversary, if that has come.
        grieving = self._lives("[year]", "", "[Month]", _GRIEF)
        recovered = self._lives("[year]", _MIDDLE, "[Month]", f"({passed}*(1-{_GRIEF}))")
        if self.plan.constant_force:
            months = f"({_GRIEF}*[Month]+{passed}*(1-{_GRIEF})*([Month]-{_MIDDLE}))"
            grieving, recovered = self._lives("[year]", "", months), ""
        settled = f"[settled]*{self._lives('[year]', '', '[Month]')}"
        return f"{settled}+SUMPRODUCT({times(last_year, grieving, recovered)})+SUMPRODUCT({recent})"
