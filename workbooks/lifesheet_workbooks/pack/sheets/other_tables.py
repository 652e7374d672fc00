"""The rest of the Tables sheet: curves, supplied factors, increases, figures by year, and ratings."""

from dataclasses import dataclass

import numpy as np

from lifesheet.reserving import Increase
from lifesheet.survival import yearly_relative_survival
from lifesheet.tables import Curve, as_curve
from lifesheet_workbooks.pack.formulas.workings import Grid, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.writing.book import Sheet

_KEYS_FOR_EACH_CURVE = 1000
_RATE = "format:0.00##%"


def write_other_tables(workings: Workings, sheet: Sheet, row: int, plan: Plan) -> int:
    """Returns the first row after them."""
    blocks = _Blocks(workings, sheet, row, plan)
    for number, curve in enumerate(plan.curves, 1):
        blocks.curve(number, curve)
    blocks.supplied_factors()
    if plan.escalates:
        blocks.increases()
    if plan.assumed.minimum_wages:
        blocks.wages()
    if plan.assumed.retirement_ages:
        blocks.retirement_ages()
    if plan.rated:
        blocks.ratings()
    return blocks.row


@dataclass
class _Blocks:
    workings: Workings
    sheet: Sheet
    row: int
    plan: Plan

    def _grid(self, title: str, count: int) -> Grid:
        self.sheet.write(self.row + 1, 0, title, "heading")
        return Grid(self.workings, self.sheet, self.row + 2, count)

    def curve(self, number: int, curve: Curve) -> None:
        title = f"Curve {number}: {curve.name}. Spot rates are linear between terms, and level outside them"
        grid, name = self._grid(title, len(curve.terms)), f"Curve_{number}"
        grid.given("Term", curve.terms, "general bold", name=f"{name}_terms")
        grid.given("Spot rate", curve.rates, "format:0.000% input", name=f"{name}_rates")
        after = f"MATCH([Term],{name}_terms,0)+1"
        slope = f"(INDEX({name}_rates,{after})-[Spot rate])/(INDEX({name}_terms,{after})-[Term])"
        formula = f"=IF([Term]=MAX({name}_terms),0,{slope})"
        grid.formula("Slope to next", formula, "format:0.0000%", name=f"{name}_slopes")
        self.row = grid.write_block()

    def supplied_factors(self) -> None:
        for kind, supplied in self.plan.assumed.redemption_factors.items():
            title = f"Redemption factors supplied for each {kind.label}: {supplied.name}"
            grid = self._grid(title, len(supplied.factors))
            ages = supplied.first_age + np.arange(grid.count)
            grid.given("Age", ages, "whole bold", name=f"Supplied_{kind.label}_ages")
            grid.given("Factor", supplied.factors, "factor input", name=f"Supplied_{kind.label}_factors")
            self.row = grid.write_block()

    def increases(self) -> None:
        """The rows' own rates, then those that they name."""
        plan = self.plan
        names = [""] * len(plan.escalations) + list(plan.increases)
        every = [*(Increase("", rate) for rate in plan.escalations), *plan.increases.values()]
        curves = [as_curve(each.rate) for each in every]
        grid = self._grid("Yearly increases: a rate, or the forward rates of a curve", len(every))
        grid.given("Number", np.arange(1, grid.count + 1), "whole bold", name="Increase_number")
        grid.given("Rate", [each.rates[0] * each.is_flat for each in curves], _RATE, name="Increase_rate")
        grid.name_columns("Escalations", 1, 1, range(len(plan.escalations)))
        if plan.increases:
            numbers = [0 if each.is_flat else plan.curve_number(each) for each in curves]
            grid.given("Or curve", numbers, "whole", name="Increase_curve")
            for label in ("floor", "cap"):
                bounds = np.array([getattr(each, label) for each in every], np.float64)
                grid.given(label.capitalize(), bounds, f"{_RATE} input", name=f"Increase_{label}")
            grid.given("Name", np.array(names, dtype=object), "text indent", name="Increase_name")
        self.row = grid.write_block()

    def wages(self) -> None:
        years, wages = zip(*sorted(self.plan.assumed.minimum_wages.items()), strict=True)
        grid = self._grid("Minimum monthly wages", len(years))
        grid.given("Year", years, "whole bold", name="Wage_years")
        grid.given("Wage", wages, "money input", name="Minimum_wages")
        self.row = grid.write_block()

    def retirement_ages(self) -> None:
        years, ages = zip(*sorted(self.plan.assumed.retirement_ages.items()), strict=True)
        title = (
            "Retirement ages. A life has that of the first year by whose end it is reached, or else the last"
        )
        grid = self._grid(title, len(years))
        grid.given("Year", years, "whole bold", name="Retirement_years")
        grid.given("Age", ages, "factor input", name="Retirement_ages")
        grid.formula("In months", "=ROUND(12*[Age],0)", "whole", name="Retirement_ages_in_months")
        latest = np.maximum.accumulate(12 * (grid["Year"] + 1) - grid["In months"])
        formula = f"=MAX({grid.next_letter}{{row-1}},12*([Year]+1)-[In months])"
        grid.given("Born by (12 x year + month)", latest, "whole", name="Retirement_births", formula=formula)
        self.row = grid.write_block()

    def ratings(self) -> None:
        ratings = self.plan.run.valuation.ratings
        every = list(ratings.values())
        curves = [
            np.ravel(() if each.relative_survival is None else each.relative_survival) for each in every
        ]
        lengths, numbers = np.array([len(curve) for curve in curves]), np.arange(1, len(every) + 1)
        # The first row of the curves is for lives without one, and each has a last row that carries on.
        before = np.cumsum([1, *(lengths + (lengths > 0))[:-1]])
        grid = self._grid("Ratings: q at age + shift, times the multiplier", len(every))
        grid.given("Rating", numbers, "whole bold", name="Rating_number")
        grid.given(
            "Multiplier", [each.multiplier for each in every], "general input", name="Rating_multiplier"
        )
        grid.given("Age shift", [each.age_shift for each in every], "whole input", name="Rating_shift")
        grid.given("Years of curve", lengths, "whole", name="Rating_years")
        grid.given("Curve rows before", before, "whole", name="Rating_rows_before")
        grid.given(
            "Curve key", _KEYS_FOR_EACH_CURVE * numbers * (lengths > 0), "whole", name="Rating_curve_key"
        )
        grid.given("Name", np.array(list(ratings), dtype=object), "text indent", name="Rating_name")
        self.row = grid.write_block()
        if lengths.any():
            pairs = zip(numbers.tolist(), curves, strict=True)
            self._relative_survival({0: np.ones(1)} | {n: np.append(c, c[-1]) for n, c in pairs if len(c)})

    def _relative_survival(self, curves: dict[int, np.ndarray]) -> None:
        """The excess force is level in each year, so its sum is intercept + force x years ill."""
        lengths = [len(curve) for curve in curves.values()]
        title = "Relative survival at the end of each year from diagnosis. The last row of each carries on"
        grid = self._grid(title, sum(lengths))
        grid.given("Rating", np.repeat(list(curves), lengths), "whole bold")
        grid.given("Year", np.concatenate([np.arange(1, length + 1) for length in lengths]), "whole")
        grid.given(
            "Relative survival", np.concatenate(list(curves.values())), "rate", name="Relative_survival"
        )
        lowest = np.concatenate([np.minimum.accumulate(np.minimum(each, 1)) for each in curves.values()])
        above = f"IF([Year]=1,1,{grid.next_letter}{{row-1}})"
        grid.given("Lowest so far", lowest, "rate", formula=f"=MIN({above},[Relative survival])")
        ratios = np.concatenate([yearly_relative_survival(curve) for curve in curves.values()])
        grid.given("Ratio", ratios, "rate", formula=f"=IF([Lowest so far]=0,0,[Lowest so far]/{above})")
        grid.formula("Excess force", "=-LN([Ratio]+Almost_nil)", "rate", name="Excess_forces")
        forces = np.split(grid["Excess force"], np.cumsum(lengths)[:-1])
        summed = f"=IF([Year]=1,0,{grid.next_letter}{{row-1}})+[Excess force]"
        grid.given("Added up", np.concatenate([np.cumsum(each) for each in forces]), "rate", formula=summed)
        grid.formula("Intercept", "=[Added up]-[Excess force]*[Year]", "rate", name="Excess_intercepts")
        key = "=IF([Rating]=0,0,INDEX(Rating_curve_key,[Rating]))+[Year]-1"
        grid.formula("Key", key, "whole", name="Excess_keys")
        self.row = grid.write_block()
