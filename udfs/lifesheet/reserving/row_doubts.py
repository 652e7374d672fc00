"""What can be valued but deserves a second look, whatever law it falls under."""

from collections.abc import Iterator

import numpy as np

from lifesheet.arrays import BoolArray, TextArray
from lifesheet.reserving.assumptions import Valuation
from lifesheet.reserving.dates import DAY, as_day, first_month_from
from lifesheet.reserving.listing import Beneficiary, Listing
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.row_checks import Rule, differing, quoted
from lifesheet.tables import as_curve
from lifesheet.tables.mortality import OLDEST_AGE

_HIGH_INTEREST = 0.2
_HIGH_ESCALATION = 0.1
_ADULT = 18
_PLACEHOLDERS = [float("9" * digits + cents) for digits in range(5, 12) for cents in ("", ".99")]


def inapplicable(rows: BoolArray, column: str, label: str, subject: str) -> Rule:
    return rows, column, lambda _: f"{label} applies only to {subject}, so it was not used. Check the row."


def row_warnings(pensions: Pensions, listed: Listing) -> Iterator[Rule]:
    """`listed` has the rows as they were written, before the labels filled their blanks."""
    rows, terms = pensions.listing, pensions.terms
    yield (
        rows.pension == 0,
        "pension",
        lambda _: "the annual pension is 0. Check that it is still in payment.",
    )
    yield (
        np.isin(rows.pension, _PLACEHOLDERS),
        "pension",
        lambda life: f"{rows.pension[life]:,.2f} was valued, but may stand for an unknown amount. Check it.",
    )
    is_for_life = (rows.beneficiary == Beneficiary.PENSIONER) & ~rows.lifelong & np.isnat(rows.end_date)
    yield (
        is_for_life & (pensions.true_age < _ADULT) & (terms.start == 0),
        "birth_date",
        lambda _: (
            "this child was valued for life. If the pension stops, give an End date, or the Type orphan."
        ),
    )
    yield (
        ~np.isnat(rows.diagnosis_date) & (pensions.rating == 0),
        "diagnosis_date",
        lambda _: "there is a diagnosis date but no rating, so the life is valued as standard.",
    )
    yield (
        (rows.end_date < as_day(pensions.assumptions.valuation_date)) & ~pensions.redeemable,
        "end_date",
        lambda life: (
            f"the pension ended on {rows.end_date[life]}, so it has no reserve. Correct the date, or remove "
            "the row."
        ),
    )
    too_late = (terms.start + terms.lag >= terms.end) | (pensions.age + terms.start / 12 > OLDEST_AGE)
    yield (
        (terms.start > 0) & too_late & ~pensions.redeemable,
        "start_date",
        lambda life: (
            f"the pension starts on {rows.start_date[life]}, too late for any payment to the listed life. "
            "Correct the date, or remove the row."
        ),
    )
    for among, column in (
        (~pensions.redeemable, "rating"),
        (~np.isnat(rows.diagnosis_date), "diagnosis_date"),
        (~np.isnat(rows.spouse_birth_date), "spouse_birth_date"),
    ):
        yield differing(pensions, among, column, column.replace("_", " "), "Each is valued as listed.")
    unmarried = ~(rows.spouse_fraction > 0) & np.isnat(rows.spouse_birth_date)
    yield inapplicable(
        unmarried & np.isnan(rows.spouse_fraction) & (listed.proportion_married > 0),
        "proportion_married",
        "Proportion married",
        "a row with a spouse fraction",
    )
    yield inapplicable(
        ~np.isnat(rows.spouse_birth_date) & (listed.proportion_married < 1),
        "proportion_married",
        "Proportion married",
        "a row without the spouse's birth date",
    )
    yield inapplicable(
        unmarried & np.isnan(rows.spouse_fraction) & (np.abs(listed.spouse_age_difference) > 0),
        "spouse_age_difference",
        "Spouse age difference",
        "a row with a spouse fraction",
    )
    yield inapplicable(
        (rows.increase_month > 0) & ~terms.rises & ~rows.escalation_stated,
        "increase_month",
        "Increase month",
        "a pension with an escalation",
    )


def doubts(valuation: Valuation, pensions: Pensions) -> Iterator[str]:
    """Assumptions that can be valued, but are more likely to be slips."""
    rows, assumed = pensions.listing, valuation.assumptions
    curves = {f"Basis {basis.name}": basis.curve for basis in valuation.bases}
    curves["Redemption"] = as_curve(assumed.redemption_interest)
    for name, curve in curves.items():
        if (rate := curve.rates.max()) >= _HIGH_INTEREST:
            yield f"{name} has interest of {100 * rate:g}% a year. For {rate:g}%, write {rate / 100:g}."
    if (rate := rows.escalation.max(initial=0)) >= _HIGH_ESCALATION:
        yield f"A pension escalates by {100 * rate:g}% a year. For {rate:g}%, write {rate:g}% in the listing."
    for increase in valuation.increases.values():
        if (rate := as_curve(increase.rate).rates.max()) >= _HIGH_ESCALATION:
            yield f"Increase {increase.name} is {100 * rate:g}% a year. For {rate:g}%, write {rate / 100:g}."
    supposed = pensions.has_reversion & np.isnat(rows.spouse_birth_date)
    if count := (supposed & np.isnan(rows.spouse_age_difference)).sum():
        yield (
            f"Spouse age difference is blank for {count:,} of the unknown spouses, so they are taken to be "
            "of the member's age. Give it as a column or a label."
        )
    if assumed.proportion_married and not supposed.any():
        yield (
            "Proportion married was not used: it applies to rows with a Spouse fraction and no spouse's "
            "birth date, and there is none. Fill in the fraction."
        )
    for label, names in (("Groups", rows.group), ("Tranches", rows.tranche)):
        if alike := _alike(names):
            yield f"{label} {alike} differ only in capitals, and are shown apart. Spell them alike."
    selects = [(t, t is b.remarriage) for b in valuation.bases for t in b.tables if t.select is not None]
    concerned = pensions.remarries if all(is_remarriage for _, is_remarriage in selects) else True
    if selects and (count := (np.isnat(rows.start_date) & ~pensions.redeemable & concerned).sum()):
        select = selects[0][0].name
        yield (
            f"Start date is blank for {count:,} of the rows, so on a select table ({select}) "
            "they are selected afresh at every valuation. Fill it in, or use the ultimate table."
        )


def _alike(names: TextArray) -> str:
    """The first two that differ only in case."""
    seen: dict[str, str] = {}
    for name in dict.fromkeys(names.tolist()):
        if (first := seen.setdefault(name.casefold(), name)) != name:
            return f"{quoted(first)} and {quoted(name)}"
    return ""


def notes(pensions: Pensions) -> Iterator[str]:
    rows, terms, assumed = pensions.listing, pensions.terms, pensions.assumptions
    paid, first = ~pensions.redeemable, assumed.start_date
    if count := (paid & (terms.start > first_month_from(rows.start_date, first, 0))).sum():
        yield (
            f"Payments fall due on {first} and every {assumed.pattern.step} months after it, so {count:,} of "
            "the deferred pensions are taken to start a month or more after their Start date. To start them "
            "in their own month, set Payments per year to 12."
        )
    on_the_eve = first_month_from(rows.end_date + 2 * DAY, first, 0) > terms.stop
    due = (terms.lag > 0) & (terms.stop > terms.start) & (terms.stop % assumed.pattern.step == 0)
    if count := (paid & on_the_eve & due).sum():
        yield (
            f"End date is the day before a payment for {count:,} of the pensions in arrears, so their last "
            "period is not paid. If it is, make the End date a day later."
        )
    if count := (paid & terms.rises & (pensions.increase_month == 0)).sum():
        yield (
            f"No Increase month is given for {count:,} of the pensions that rise, so their next rise is "
            "taken a year after the first payment valued. Give the month if it comes sooner."
        )
