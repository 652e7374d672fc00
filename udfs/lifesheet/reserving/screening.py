"""No row is dropped or guessed: each is valued on every basis, or rejected with its cell and reason."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifesheet.arrays import BoolArray
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import Valuation
from lifesheet.reserving.blanks import fill_blanks
from lifesheet.reserving.dates import ages_on, as_day
from lifesheet.reserving.listing import Finding, Listing, findings_about
from lifesheet.reserving.pensions import Pensions, describe, number_lives
from lifesheet.reserving.portugal.checks import (
    portuguese_doubts,
    portuguese_notes,
    portuguese_rules,
    portuguese_warnings,
)
from lifesheet.reserving.portugal.entitlements import entitlements
from lifesheet.reserving.row_checks import Rule, row_rules, table_rules
from lifesheet.reserving.row_doubts import doubts, notes, row_warnings

_STAND_INS = {"birth_date": "stated_age", "spouse_birth_date": "spouse_stated_age"}


def classify(valuation: Valuation, by_birthdays: bool = False) -> Pensions:
    """Apply the rules to every row, whether or not it can be valued: `screen` judges that."""
    assumed = valuation.assumptions
    listing = fill_blanks(valuation.listing, assumed)
    life, true_age = (
        number_lives(listing),
        ages_on(listing.birth_date, as_day(assumed.valuation_date), "exact"),
    )
    entitled = entitlements(listing, assumed, life, true_age)
    return describe(replace(valuation, listing=listing), life, true_age, entitled, by_birthdays)


# A figure large enough to overflow is in a row that is about to be rejected.
@np.errstate(over="ignore")
def screen(valuation: Valuation, by_birthdays: bool = False) -> Pensions:
    """The lives that every basis can value. The listing carries the rejected rows and the warnings."""
    _require_years(valuation)
    pensions, listed = classify(valuation, by_birthdays), valuation.listing
    failed = np.zeros(len(listed), dtype=np.bool_)
    rejected = list(listed.rejected)
    for broken, column, reason in _rules(pensions, valuation, failed):
        rejected += _findings(listed, (broken & ~failed, column, reason))
        failed |= broken
    if failed.any():
        listed = listed.take(~failed)
        pensions = classify(replace(valuation, listing=listed), by_birthdays)
    rejected.sort(key=lambda finding: finding.row)
    slips = [Finding("", text) for find in (doubts, portuguese_doubts) for text in find(valuation, pensions)]
    noticed = [
        finding
        for find in (portuguese_warnings, row_warnings)
        for rule in find(pensions, listed)
        for finding in _findings(listed, rule)
    ]
    warnings = (*slips, *listed.warnings, *noticed)
    return replace(pensions, listing=replace(pensions.listing, rejected=tuple(rejected), warnings=warnings))


def valuation_notes(valuation: Valuation, pensions: Pensions) -> list[Finding]:
    """What a reader of the results must know about the run as a whole."""
    return [Finding("", text) for text in (*portuguese_notes(valuation, pensions), *notes(pensions))]


def _findings(listing: Listing, rule: Rule) -> list[Finding]:
    lives, column, reason = rule
    if column not in listing.origin.columns:
        column = _STAND_INS.get(column, column)
    return findings_about(listing, np.flatnonzero(lives).tolist(), column, reason)


def _require_years(valuation: Valuation) -> None:
    year = valuation.assumptions.start_date.year
    tables = [table for basis in valuation.bases for table in basis.tables]
    for table in (*tables, valuation.assumptions.redemption_table):
        if table.first_year is not None and table.first_year > year:
            raise InputError(
                f"{table.name} starts in {table.first_year}, but the valuation needs rates for {year}. "
                "Extend the table, or correct the valuation date."
            )


def _rules(pensions: Pensions, valuation: Valuation, failed: BoolArray) -> Iterator[Rule]:
    """`failed` grows as they are applied. Part of a life is never valued: its tranches fail together."""
    yield from row_rules(pensions)
    yield from portuguese_rules(pensions)
    for basis in valuation.bases:
        yield from table_rules(pensions, basis)
    rows = pensions.listing
    parts = np.flatnonzero(rows.tranche != "")
    lost = {finding.id for finding in rows.rejected} | set(rows.id[failed].tolist())
    incomplete = np.zeros(len(rows), dtype=np.bool_)
    incomplete[parts] = [name in lost for name in rows.id[parts].tolist()]
    yield incomplete, "tranche", lambda _: "another tranche of this ID is rejected. Correct that row."
