"""Words that the results and the auditor pack share: status, assumptions and conventions."""

import calendar
import datetime
from typing import Any

from lifesheet.cells.valuation.assumptions import LABELS
from lifesheet.cells.valuation.pension_terms import TERM_SPELLINGS, term_words
from lifesheet.reserving import Assumptions, Movement, Rating, ReserveRun
from lifesheet.tables import Interest, MortalityTable, as_curve

CONVENTIONS = (
    "Payments fall due on the day after the valuation date and at each period from it, or one period later "
    "in arrears. The first year of mortality starts on that day too.",
    "Entitlement follows the true age; only the factor uses the age basis. Everybody dies within a table's "
    "last year of age.",
    "A redeemable pension is valued on the redemption table and interest, monthly Woolhouse at the nearest "
    "age, under every basis. "
    "Computed factors are not the official annex. Remarriage is ignored unless the basis has a table for it.",
    "A pension and its reversion rise in the increase month or, without one, on each anniversary of the "
    "first payment. Assistance is level.",
    "The impact of a basis is its reserve over the booked reserve, less 1, for the pensions that are not "
    "redeemable.",
    "The FAT provision values one levy on each anniversary, on the pensions and assistance then still in "
    "payment.",
)

_STYLES = {
    "valuation_date": "date",
    "minimum_wage": "money",
    "uplift": "factor",
    "redemption_disability": "percent",
    "fat_rate": "percent",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def status(run: ReserveRun) -> str:
    rows = counted(run.rows_in, "row")
    left = f"{len(run.left):,} had left by the valuation date"
    if not run.complete:
        rejected = f"INCOMPLETE: {len(run.rejected):,} of {rows} rejected, and in no total"
        return f"{rejected}; {left}." if run.left else f"{rejected}."
    if run.left:
        return f"Complete: {rows} read, {len(run.listing):,} valued, and {left}."
    return f"Complete: {rows} read and valued."


def long_date(date: datetime.date | str) -> str:
    day = datetime.date.fromisoformat(str(date))
    return f"{day.day} {calendar.month_name[day.month]} {day.year}"


def amounts_in(currency: str, note: str = "") -> str:
    """A note followed by the currency, where one is known: none is ever assumed."""
    return f"{note} Amounts in {currency}.".lstrip() if currency else note


def in_currency(run: ReserveRun, note: str = "") -> str:
    return amounts_in(run.valuation.assumptions.currency, note)


def money_label(run: ReserveRun, label: str) -> str:
    currency = run.valuation.assumptions.currency
    return total_label(run, f"{label}, {currency}" if currency else label)


def mortality_words(movement: Movement) -> str:
    amount = round(movement.mortality_experience)
    words = f"a {'loss' if amount > 0 else 'profit'} of {abs(amount):,} {movement.currency}".rstrip()
    return words if amount else "nil"


def total_label(run: ReserveRun, label: str = "Total") -> str:
    return label if run.complete else f"{label} (incomplete)"


def interest_cell(interest: Interest) -> tuple[Any, str]:
    """A rate or a curve's name, with its style."""
    curve = as_curve(interest)
    return (float(curve.rates[0]), "percent") if curve.is_flat else (curve.name, "text")


def table_extent(table: MortalityTable) -> str:
    years = f", years {table.years[0]} to {table.years[-1]}" if table.is_generational else ""
    return f"Ages {table.first_age} to {table.last_age}{years}"


def rating_words(rating: Rating) -> str:
    words = [f"{rating.multiplier * 100:g}% of q"] if rating.multiplier != 1 else []
    words += [f"age {rating.age_shift:+d}"] if rating.age_shift else []
    if rating.relative_survival is not None:
        words.append(f"relative survival {', '.join(f'{value:.4f}' for value in rating.relative_survival)}")
    return "; ".join(words) or "standard mortality"


def assumption_cells(assumed: Assumptions) -> list[tuple[str, str, Any, str]]:
    """Every assumption used, defaults included: its field, label, value and style."""
    cells = []
    for name, label in LABELS.items():
        value, style = getattr(assumed, name, None), _STYLES.get(name, "general")
        if name == "redemption_factors":
            continue
        if name in (*TERM_SPELLINGS, "minimum_wages", "retirement_ages"):
            if value == getattr(Assumptions, name, {}):
                continue
            value = term_words(name, value)
        elif name == "retirement_age" and assumed.retirement_ages:
            value = assumed.limits.retirement_age
        elif name == "redemption_interest":
            value, style = interest_cell(assumed.redemption_interest)
        elif name == "redemption_table":
            value = assumed.redemption_table.name
        elif name == "extra_payment_months":
            months = ", ".join(calendar.month_name[month] for month in assumed.extra_payment_months)
            value = months if assumed.payments_per_year == 14 else "not used"
        cells.append((name, label, "none" if value is None else value, style))
    cells += [
        ("redemption_factors", f"Redemption factors {kind.label}", table.name, "text")
        for kind, table in assumed.redemption_factors.items()
    ]
    return cells
