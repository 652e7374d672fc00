"""The rules that a row must keep to be valued, whatever law it falls under."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import BoolArray, FloatArray, floats
from lifesheet.reserving.assumptions import LONGEST_GUARANTEE, WIDEST_AGE_DIFFERENCE, Basis
from lifesheet.reserving.dates import as_day
from lifesheet.reserving.listing import Beneficiary
from lifesheet.reserving.pensions import UNKNOWN, Pensions
from lifesheet.tables import MortalityTable, adjust_table

LARGEST_AMOUNT = 1e12
OLDEST_PERSON = 130
CORRECT = "Correct it, or remove the row."

Rule: TypeAlias = tuple[BoolArray, str, Callable[[int], str]]
"""The lives that break it, the column at fault, and the reason for one of them."""


def row_rules(pensions: Pensions) -> Iterator[Rule]:
    yield from _amount_rules(pensions)
    yield from _date_rules(pensions)
    yield from _term_rules(pensions)
    yield from _spouse_rules(pensions)
    yield from _tranche_rules(pensions)


def _amount_rules(pensions: Pensions) -> Iterator[Rule]:
    rows = pensions.listing
    for column, label, values, low, high, fault in (
        ("pension", "annual pension", rows.pension, 0, np.inf, "is negative or missing"),
        ("pension", "annual pension", rows.pension, 0, LARGEST_AMOUNT, "is too large to be a pension"),
        ("assistance", "annual assistance", rows.assistance, 0, LARGEST_AMOUNT, "is negative or too large"),
        ("escalation", "escalation", rows.escalation, -0.5, 0.5, "is not a yearly rate: write 2% as 0.02"),
    ):
        yield ~((values >= low) & (values <= high)), column, quoting(label, values, f"{fault}. {CORRECT}")
    for column, low, high, fault in (
        ("disability", 0, 1, "is not from 0 to 100%"),
        ("spouse_fraction", 0, 1, "is not from 0 to 100%"),
        ("proportion_married", 0, 1, "is not from 0 to 100%"),
        ("fat_share", 0, 1, "is not from 0 to 100%"),
        ("initial_pension", 0, LARGEST_AMOUNT, "is negative or too large"),
        ("guarantee", 0, LONGEST_GUARANTEE, f"is not from 0 to {LONGEST_GUARANTEE} years"),
        ("spouse_age_difference", -WIDEST_AGE_DIFFERENCE, WIDEST_AGE_DIFFERENCE, "is too many years"),
        ("stated_age", 0, OLDEST_PERSON, f"is not from 0 to {OLDEST_PERSON}"),
        ("spouse_stated_age", 0, OLDEST_PERSON, f"is not from 0 to {OLDEST_PERSON}"),
    ):
        values, label = getattr(rows, column), column.replace("_", " ").replace("fat ", "FAT ")
        yield (values < low) | (values > high), column, quoting(label, values, f"{fault}. {CORRECT}")


def quoting(label: str, values: FloatArray, rest: str) -> Callable[[int], str]:
    return lambda life: f"{label} {values[life]:.10g} {rest}"


def quoted(text: str) -> str:
    """With no quote inside: a pseudonymised pack withholds what lies between a pair."""
    return '"' + text.replace('"', "'") + '"'


def _date_rules(pensions: Pensions) -> Iterator[Rule]:
    rows, today = pensions.listing, as_day(pensions.assumptions.valuation_date)
    yield (
        np.isnan(pensions.true_age),
        "birth_date",
        lambda life: f"birth date {rows.birth_date[life]} is after the valuation date, {today}. {CORRECT}",
    )
    yield (
        pensions.true_age > OLDEST_PERSON,
        "birth_date",
        lambda life: f"birth date {rows.birth_date[life]} gives the age {pensions.age[life]:g}. {CORRECT}",
    )
    yield (
        pensions.rating == UNKNOWN,
        "rating",
        lambda life: (
            f"rating {quoted(rows.rating[life])} is not on the Ratings sheet. Correct it, or add it there."
        ),
    )
    on_curve = np.array([each.relative_survival is not None for each in pensions.ratings])
    on_curve = on_curve[np.maximum(pensions.rating, 0)]
    yield (
        on_curve & ~((rows.diagnosis_date >= rows.birth_date) & (rows.diagnosis_date <= today)),
        "diagnosis_date",
        lambda life: (
            f"rating {quoted(rows.rating[life])} runs from the diagnosis date, which is blank or is not "
            "between the birth and the valuation. Correct it."
        ),
    )


def _term_rules(pensions: Pensions) -> Iterator[Rule]:
    rows = pensions.listing
    yield (
        rows.start_date < rows.birth_date,
        "start_date",
        lambda life: f"start date {rows.start_date[life]} is before the birth date. {CORRECT}",
    )
    yield (
        rows.end_date < rows.start_date,
        "end_date",
        lambda life: (
            f"end date {rows.end_date[life]} is before the start date, {rows.start_date[life]}. {CORRECT}"
        ),
    )
    yield (
        (rows.guarantee > 0) & np.isnat(rows.start_date),
        "start_date",
        lambda _: "start date is blank, and the guarantee runs from it. Fill it in, or make the guarantee 0.",
    )
    yield (
        ~np.isnan(rows.increase_month) & ~np.isin(rows.increase_month, np.arange(1, 13)),
        "increase_month",
        quoting("increase month", rows.increase_month, f"is not a month from 1 to 12. {CORRECT}"),
    )
    yield (
        pensions.increase == UNKNOWN,
        "escalation",
        lambda life: (
            f"escalation {quoted(rows.increase[life])} is neither a rate nor on the Increases sheet. "
            "Correct it, or add it there."
        ),
    )


def _tranche_rules(pensions: Pensions) -> Iterator[Rule]:
    everyone = np.ones(len(pensions), dtype=np.bool_)
    yield differing(pensions, everyone, "female", "sex", "Correct one.")
    yield differing(pensions, everyone, "birth_date", "birth date", "Correct one.")


def differing(pensions: Pensions, among: BoolArray, column: str, label: str, remedy: str) -> Rule:
    """The tranches whose cell is not that of the first of their life's."""
    rows, first = pensions.listing, np.arange(len(pensions))
    parts = np.flatnonzero(among & (rows.tranche != ""))
    _, leader, life = np.unique(pensions.life[parts], return_index=True, return_inverse=True)
    first[parts] = parts[leader][life]
    values, differs = getattr(rows, column), first != np.arange(len(rows))
    differs[differs] = values[differs] != values[first[differs]]

    def reason(life: int) -> str:
        _, row = rows.origin.place(int(rows.row[first[life]]))
        return f"{label} differs from that in row {row}, a tranche of the same ID. {remedy}"

    return differs, column, reason


def _spouse_rules(pensions: Pensions) -> Iterator[Rule]:
    rows, today = pensions.listing, as_day(pensions.assumptions.valuation_date)
    dated, owed = ~np.isnat(rows.spouse_birth_date), rows.spouse_fraction > 0
    yield (
        dated & np.isnan(rows.spouse_fraction),
        "spouse_fraction",
        lambda _: "spouse fraction is blank beside a spouse birth date. Fill it in: 0 if nothing reverts.",
    )
    yield (
        owed & ~dated & np.isnan(rows.proportion_married),
        "spouse_birth_date",
        lambda _: (
            "spouse birth date is blank beside a spouse fraction. Fill it in, give Proportion married, or "
            "clear the fraction."
        ),
    )
    yield (
        owed & ~dated & (pensions.married > 0) & ~pensions.redeemable & ~pensions.has_reversion,
        "spouse_age_difference",
        quoting("spouse age difference", rows.spouse_age_difference, f"leaves the spouse unborn. {CORRECT}"),
    )
    yield (
        owed & (rows.spouse_birth_date > today),
        "spouse_birth_date",
        lambda life: (
            f"spouse birth date {rows.spouse_birth_date[life]} is after the valuation date. {CORRECT}"
        ),
    )
    yield (
        owed & (rows.beneficiary != Beneficiary.VICTIM) & (rows.beneficiary != Beneficiary.PENSIONER),
        "spouse_fraction",
        lambda _: (
            "only a victim's pension reverts to a spouse. Clear the spouse fraction, or correct the type."
        ),
    )


def table_rules(pensions: Pensions, basis: Basis) -> Iterator[Rule]:
    rows, terms = pensions.listing, pensions.terms
    on_basis = ~pensions.redeemable | (rows.assistance > 0)
    ends = np.where(rows.assistance > 0, terms.stop, terms.end)
    years = (ends - 1) / 12
    if pensions.assumptions.method == "woolhouse":
        years = np.ceil(years)
    own = _Cover(pensions, basis, False, years, "age", "birth_date")
    spouse = _Cover(pensions, basis, True, years, "spouse's age", "spouse_birth_date")
    for female, table, widowed in ((False, basis.male, basis.widower), (True, basis.female, basis.widow)):
        for position, rating in enumerate(pensions.ratings):
            lives = on_basis & (rows.female == female) & (pensions.rating == position)
            if lives.any():
                shift = rating.age_shift
                yield from own.rules(lives, adjust_table(table, age_shift=shift) if shift else table)
        for each in (table, widowed) if widowed else (table,):
            yield from spouse.rules(pensions.has_reversion & (rows.spouse_female == female), each)


@dataclass(frozen=True, eq=False)
class _Cover:
    """What the members, or their spouses, need of a table: rates for so many `years`."""

    pensions: Pensions
    basis: Basis
    of_spouse: bool
    years: FloatArray
    label: str
    column: str

    def rules(self, lives: BoolArray, table: MortalityTable) -> Iterator[Rule]:
        (age, year), duration = self.pensions.place(table, self.of_spouse), self.pensions.duration
        name = f"{table.name} (basis {self.basis.name})"

        def rule(broken: BoolArray, ages: FloatArray, fault: str) -> Rule:
            return lives & broken, self.column, quoting(self.label, np.round(ages, 2), fault)

        covers = f"{name}, which covers ages {table.first_age} to {table.last_age}"
        remedy = "Correct the birth date, or use a table that covers it."
        inside = (age >= table.first_age) & (age < table.last_age + 1)
        yield rule(~inside, age, f"is outside {covers}. {remedy}")
        if table.born_from is not None:
            early = year - np.floor(age) < table.born_from
            yield rule(early, age, f"is outside {name}, which is for births from {table.born_from}. {remedy}")
        if table.is_partial:
            fault = f"starts a benefit that runs past the end of {covers}. Use a table for the whole of life."
            yield rule(age + self.years > table.last_age + TOLERANCE, age, fault)
        if table.select is not None:
            covered, selected = table.ages[~np.isnan(table.select[:, 0])], floats(np.floor(age) - duration)
            yield rule(
                (duration < table.select.shape[1]) & ~np.isin(selected, covered),
                selected,
                f"at selection is outside {name}, which selects at ages {covered[0]} to {covered[-1]}. "
                "Give or correct the start date, or use the ultimate table.",
            )
