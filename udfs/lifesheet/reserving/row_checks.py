"""No row is dropped or guessed: each is valued on every basis, or rejected with its cell and reason."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import Basis, Valuation
from lifesheet.reserving.listing import Beneficiary, Finding
from lifesheet.reserving.pensions import UNKNOWN_RATING, Pensions, classify
from lifesheet.reserving.portugal.redemption import small_pension
from lifesheet.tables import MortalityTable, adjust_table, as_curve

LARGEST_AMOUNT = 1e12
_OLDEST_PERSON = 130
_HIGH_INTEREST = 0.2
_HIGH_ESCALATION = 0.1
_CORRECT = "Correct it, or remove the row."

Rule: TypeAlias = tuple[BoolArray, str, Callable[[int], str]]
"""The lives that break it, the column at fault, and the reason for one of them."""


def screen(valuation: Valuation) -> Pensions:
    """The lives that every basis can value. The listing carries the rejected rows and the warnings."""
    _require_years(valuation)
    pensions, listing = classify(valuation), valuation.listing
    failed = np.zeros(len(listing), dtype=np.bool_)
    rejected = list(listing.rejected)
    for broken, column, reason in _rules(pensions, valuation.bases):
        rejected += [
            listing.finding(life, column, reason(life)) for life in np.flatnonzero(broken & ~failed).tolist()
        ]
        failed |= broken
    if failed.any():
        pensions = classify(replace(valuation, listing=listing.take(~failed)))
    warnings = [
        pensions.listing.finding(life, column, reason(life))
        for noticed, column, reason in _warnings(pensions)
        for life in np.flatnonzero(noticed).tolist()
    ]
    rejected.sort(key=lambda finding: finding.row)
    doubts = [Finding("", reason) for reason in _doubts(valuation, pensions)]
    checked = replace(
        pensions.listing, rejected=tuple(rejected), warnings=(*doubts, *listing.warnings, *warnings)
    )
    return replace(pensions, listing=checked)


def _require_years(valuation: Valuation) -> None:
    year = valuation.assumptions.start_date.year
    tables = [
        t for basis in valuation.bases for t in (basis.male, basis.female, basis.widower, basis.widow) if t
    ]
    for table in (*tables, valuation.assumptions.redemption_table):
        if table.first_year is not None and table.first_year > year:
            raise InputError(
                f"{table.name} starts in {table.first_year}, but the valuation needs rates for {year}. "
                "Extend the table, or correct the valuation date."
            )


def _rules(pensions: Pensions, bases: tuple[Basis, ...]) -> Iterator[Rule]:
    yield from _amount_rules(pensions)
    yield from _date_rules(pensions)
    yield from _spouse_rules(pensions)
    yield from _redemption_rules(pensions)
    for basis in bases:
        yield from _table_rules(pensions, basis)


def _amount_rules(pensions: Pensions) -> Iterator[Rule]:
    rows = pensions.listing
    for column, label, values, low, high, fault in (
        ("pension", "annual pension", rows.pension, 0, np.inf, "is negative or missing"),
        ("pension", "annual pension", rows.pension, 0, LARGEST_AMOUNT, "is too large to be a pension"),
        ("assistance", "annual assistance", rows.assistance, 0, LARGEST_AMOUNT, "is negative or too large"),
        ("escalation", "escalation", rows.escalation, -0.5, 0.5, "is not a yearly rate: write 2% as 0.02"),
        ("disability", "disability", np.nan_to_num(rows.disability), 0, 1, "is not from 0 to 100%"),
        (
            "spouse_fraction",
            "spouse fraction",
            np.nan_to_num(rows.spouse_fraction),
            0,
            1,
            "is not from 0 to 100%",
        ),
    ):
        yield ~((values >= low) & (values <= high)), column, _quoting(label, values, f"{fault}. {_CORRECT}")


def _quoting(label: str, values: FloatArray, rest: str) -> Callable[[int], str]:
    return lambda life: f"{label} {values[life]:.10g} {rest}"


def _quoted(text: str) -> str:
    """With no quote inside: a pseudonymised pack withholds what lies between a pair."""
    return '"' + text.replace('"', "'") + '"'


def _date_rules(pensions: Pensions) -> Iterator[Rule]:
    rows, today = pensions.listing, np.datetime64(pensions.assumptions.valuation_date)
    yield (
        np.isnan(pensions.true_age),
        "birth_date",
        lambda life: f"birth date {rows.birth_date[life]} is after the valuation date, {today}. {_CORRECT}",
    )
    yield (
        pensions.true_age > _OLDEST_PERSON,
        "birth_date",
        lambda life: f"birth date {rows.birth_date[life]} gives the age {pensions.age[life]:g}. {_CORRECT}",
    )
    yield (
        pensions.rating == UNKNOWN_RATING,
        "rating",
        lambda life: (
            f"rating {_quoted(rows.rating[life])} is not on the Ratings sheet. Correct it, or add it there."
        ),
    )
    on_curve = np.array([each.relative_survival is not None for each in pensions.ratings])[pensions.rating]
    yield (
        on_curve & ~((rows.diagnosis_date >= rows.birth_date) & (rows.diagnosis_date <= today)),
        "diagnosis_date",
        lambda life: (
            f"rating {_quoted(rows.rating[life])} runs from the diagnosis date, which is blank or is not "
            "between the birth and the valuation. Correct it."
        ),
    )


def _spouse_rules(pensions: Pensions) -> Iterator[Rule]:
    rows, today = pensions.listing, np.datetime64(pensions.assumptions.valuation_date)
    dated, owed = ~np.isnat(rows.spouse_birth_date), rows.spouse_fraction > 0
    yield (
        dated & np.isnan(rows.spouse_fraction),
        "spouse_fraction",
        lambda _: "spouse fraction is blank beside a spouse birth date. Fill it in: 0 if nothing reverts.",
    )
    yield (
        owed & ~dated,
        "spouse_birth_date",
        lambda _: "spouse birth date is blank beside a spouse fraction. Fill it in, or clear the fraction.",
    )
    yield (
        owed & (rows.spouse_birth_date > today),
        "spouse_birth_date",
        lambda life: (
            f"spouse birth date {rows.spouse_birth_date[life]} is after the valuation date. {_CORRECT}"
        ),
    )
    yield (
        owed & (rows.beneficiary != Beneficiary.VICTIM) & (rows.beneficiary != Beneficiary.PENSIONER),
        "spouse_fraction",
        lambda _: (
            "only a victim's pension reverts to a spouse. Clear the spouse fraction, or correct the type."
        ),
    )


def _redemption_rules(pensions: Pensions) -> Iterator[Rule]:
    rows, assumed, age = pensions.listing, pensions.assumptions, pensions.nearest_age
    small = small_pension(rows.pension, assumed.minimum_wage or np.nan, assumed.redemption_wages)
    yield (
        small & (rows.beneficiary == Beneficiary.VICTIM) & np.isnan(rows.disability),
        "disability",
        lambda _: "disability is blank, and it decides whether so small a pension is redeemed. Fill it in.",
    )
    for kind in (Beneficiary.VICTIM, Beneficiary.SPOUSE, Beneficiary.PARENT):
        table = assumed.redemption_factors.get(kind, assumed.redemption_table)
        outside = (
            pensions.redeemable
            & (rows.beneficiary == kind)
            & ((age < table.first_age) | (age > table.last_age))
        )
        covers = f"{table.name} (redemption), which covers ages {table.first_age} to {table.last_age}"
        yield outside, "birth_date", _quoting("age", age, f"is outside {covers}. Correct the birth date.")


def _table_rules(pensions: Pensions, basis: Basis) -> Iterator[Rule]:
    rows = pensions.listing
    on_basis = ~pensions.redeemable | (rows.assistance > 0)
    for female, table, widowed in ((False, basis.male, basis.widower), (True, basis.female, basis.widow)):
        for position, rating in enumerate(pensions.ratings):
            lives = on_basis & (rows.female == female) & (pensions.rating == position)
            if lives.any():
                rated = adjust_table(table, age_shift=rating.age_shift) if rating.age_shift else table
                yield _coverage(lives, pensions.age, rated, basis, "age", "birth_date")
        spouses = pensions.has_reversion & (rows.spouse_female == female)
        for each in (table, widowed) if widowed else (table,):
            yield _coverage(spouses, pensions.spouse_age, each, basis, "spouse's age", "spouse_birth_date")


def _coverage(
    lives: BoolArray, age: FloatArray, table: MortalityTable, basis: Basis, label: str, column: str
) -> Rule:
    covered = table.ages if table.select is None else table.ages[~np.isnan(table.select[:, 0])]
    outside = lives.copy()
    outside[lives] = ~np.isin(np.nan_to_num(age[lives], nan=-1).astype(np.int64), covered)
    covers = f"{table.name} (basis {basis.name}), which covers ages {covered[0]} to {covered[-1]}"
    remedy = "Correct the birth date, or use a table that covers it."
    return (
        outside,
        column,
        _quoting(label, np.round(age, 2) if outside.any() else age, f"is outside {covers}. {remedy}"),
    )


def _warnings(pensions: Pensions) -> Iterator[Rule]:
    rows, limit = pensions.listing, pensions.assumptions.orphan_age
    yield (
        (rows.beneficiary == Beneficiary.ORPHAN) & ~rows.lifelong & ~pensions.changes,
        "birth_date",
        lambda _: (
            f"this orphan is past {limit:g}, so is valued for life. Mark it Lifelong, or remove the row."
        ),
    )
    yield (
        pensions.redeemable & ((rows.escalation != 0) | (rows.spouse_fraction > 0) | (pensions.rating > 0)),
        "pension",
        lambda _: "this pension is redeemable, so its capital ignores its escalation, reversion or rating.",
    )
    yield (
        rows.pension == 0,
        "pension",
        lambda _: "the annual pension is 0. Check that it is still in payment.",
    )
    yield (
        ~np.isnat(rows.diagnosis_date) & (pensions.rating == 0),
        "diagnosis_date",
        lambda _: "there is a diagnosis date but no rating, so the life is valued as standard.",
    )


def _doubts(valuation: Valuation, pensions: Pensions) -> Iterator[str]:
    """Assumptions that can be valued, but are more likely to be slips."""
    rows, uplift = pensions.listing, valuation.assumptions.uplift
    curves = {f"Basis {basis.name}": basis.curve for basis in valuation.bases}
    curves["Redemption"] = as_curve(valuation.assumptions.redemption_interest)
    for name, curve in curves.items():
        if (rate := curve.rates.max()) >= _HIGH_INTEREST:
            yield f"{name} has interest of {100 * rate:g}% a year. For {rate:g}%, write {rate / 100:g}."
    if (rate := rows.escalation.max(initial=0)) >= _HIGH_ESCALATION:
        yield f"A pension escalates by {100 * rate:g}% a year. For {rate:g}%, write {rate:g}% in the listing."
    if uplift == 1 or not (pensions.after > 0).any():
        return
    if uplift < 1:
        yield (
            f"Uplift at retirement is {uplift:.4g}, so pensions fall at that age. "
            "For a rise of a third, write 4/3."
        )
    elif Beneficiary.PENSIONER in rows.beneficiary and Beneficiary.VICTIM not in rows.beneficiary:
        yield (
            "There are pensioners and no victims, yet spouses' and parents' pensions rise at retirement, "
            "as in workers' compensation. In a plain scheme, set Uplift at retirement to 1 and FAT rate to 0."
        )


def valuation_notes(valuation: Valuation, pensions: Pensions) -> list[Finding]:
    """What a reader of the results must know about the run as a whole."""
    notes = []
    if (
        valuation.assumptions.minimum_wage is None
        and (pensions.listing.beneficiary != Beneficiary.PENSIONER).any()
    ):
        notes.append(Finding("", "No minimum monthly wage is given, so no pension is treated as redeemable."))
    closing = {t.name: t for basis in valuation.bases for t in (basis.male, basis.female) if t.last_age < 100}
    notes += [
        Finding(
            "",
            f"{name} ends at age {table.last_age}, so nobody lives longer. TABLE_CLOSE extends it.",
        )
        for name, table in closing.items()
    ]
    return notes
