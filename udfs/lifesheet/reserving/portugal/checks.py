"""The rows that workers' compensation cannot value, and what deserves a second look."""

from collections.abc import Callable, Iterator

import numpy as np

from lifesheet.arrays import BoolArray, DateArray
from lifesheet.reserving.assumptions import Valuation
from lifesheet.reserving.dates import as_day
from lifesheet.reserving.listing import Beneficiary, Listing
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.portugal.entitlements import award_wages, awarded, is_small
from lifesheet.reserving.portugal.factors import has_uplift
from lifesheet.reserving.row_checks import CORRECT, Rule, quoting
from lifesheet.reserving.row_doubts import inapplicable

# A monthly amount is a twelfth of the annual one, or less.
_SUSPECT_GROWTH = 10


def _tested(rows: Listing) -> BoolArray:
    """The pensions that the law may redeem, and on which no court has decided."""
    kinds = (Beneficiary.VICTIM, Beneficiary.SPOUSE, Beneficiary.PARENT)
    return np.asarray(np.isnan(rows.redeemable) & np.isin(rows.beneficiary, kinds))


def _late(column: str, dates: DateArray) -> Callable[[int], str]:
    return lambda life: f"{column.replace('_', ' ')} {dates[life]} is after the valuation date. {CORRECT}"


def portuguese_rules(pensions: Pensions) -> Iterator[Rule]:
    rows, assumed, age = pensions.listing, pensions.assumptions, pensions.nearest_age
    today, tested = as_day(assumed.valuation_date), _tested(rows)
    for column in ("award_date", "accident_date"):
        yield getattr(rows, column) > today, column, _late(column, getattr(rows, column))
    yield (
        rows.award_date < rows.accident_date,
        "award_date",
        lambda life: f"award date {rows.award_date[life]} is before the accident date. {CORRECT}",
    )
    if assumed.minimum_wages:
        no_wage = tested & np.isnan(award_wages(rows, assumed))
        yield (
            no_wage & ~np.isnat(rows.award_date),
            "award_date",
            lambda life: (
                f"award date {rows.award_date[life]} is in a year that Minimum wages lacks. Add that year's "
                "wage, or fill in Redeemable."
            ),
        )
        yield (
            no_wage,
            "award_date",
            lambda _: (
                f"award date is blank, and Minimum wages lacks {assumed.valuation_date.year}. Fill it in, or "
                "add that year's wage."
            ),
        )
    yield (
        tested
        & is_small(rows, assumed, pensions.life)
        & (rows.beneficiary == Beneficiary.VICTIM)
        & np.isnan(rows.disability),
        "disability",
        lambda _: "disability is blank, and it decides whether so small a pension is redeemed. Fill it in.",
    )
    redeemed = tested & pensions.redeemable
    yield (
        redeemed & (awarded(rows, pensions.life) == 0) & (rows.pension > 0),
        "initial_pension",
        lambda _: (
            "initial pension is 0, which would make any pension redeemable. Give the amount, or clear it to "
            "test the annual pension."
        ),
    )
    yield (
        redeemed & (rows.end_date <= today),
        "end_date",
        lambda life: (
            f"the pension ended on {rows.end_date[life]}, yet it is small enough to be redeemed. Fill in "
            "Redeemable: yes if its capital is still owed, and otherwise no."
        ),
    )
    for kind in (Beneficiary.VICTIM, Beneficiary.SPOUSE, Beneficiary.PARENT, Beneficiary.ORPHAN):
        table = assumed.redemption_factors.get(kind, assumed.redemption_table)
        outside = (
            pensions.redeemable
            & (rows.beneficiary == kind)
            & ((age < table.first_age) | (age > table.last_age))
        )
        covers = f"{table.name} (redemption), which covers ages {table.first_age} to {table.last_age}"
        yield outside, "birth_date", quoting("age", age, f"is outside {covers}. Correct the birth date.")


def portuguese_warnings(pensions: Pensions, listed: Listing) -> Iterator[Rule]:
    """`listed` has the rows as they were written, before the labels filled their blanks."""
    rows, terms, limit = pensions.listing, pensions.terms, pensions.assumptions.orphan_age
    kind, plain = rows.beneficiary, rows.beneficiary == Beneficiary.PENSIONER
    yield (
        (kind == Beneficiary.ORPHAN) & ~rows.lifelong & ~pensions.changes & np.isnat(rows.end_date),
        "birth_date",
        lambda _: (
            f"this orphan is past {limit:g}, so is valued for life. Mark it Lifelong, or remove the row."
        ),
    )
    yield (
        pensions.redeemable & (terms.rises | (rows.spouse_fraction > 0) | (pensions.rating > 0)),
        "pension",
        lambda _: "this pension is redeemable, so its capital ignores its escalation, reversion or rating.",
    )
    yield (
        pensions.redeemable & ((terms.start > 0) | (terms.certain > 0) | ~np.isnat(rows.end_date)),
        "pension",
        lambda _: "this pension is redeemable, so its capital ignores its later start, end or guarantee.",
    )
    yield (
        _tested(rows) & pensions.redeemable & (rows.pension > _SUSPECT_GROWTH * awarded(rows, pensions.life)),
        "initial_pension",
        lambda _: (
            f"the pension is over {_SUSPECT_GROWTH} times its initial amount, on which it is redeemable. "
            "Check that Initial pension is annual."
        ),
    )
    yield inapplicable(
        (rows.disability > 0) & (kind != Beneficiary.VICTIM), "disability", "Disability", "a victim"
    )
    yield inapplicable(rows.lifelong & (kind != Beneficiary.ORPHAN), "lifelong", "Lifelong", "an orphan")
    yield inapplicable(
        rows.uplift_due & ~(has_uplift(kind) & ~pensions.changes),
        "uplift_due",
        "Uplift due",
        "a spouse or parent past the retirement age",
    )
    covered = "a workers' compensation pension"
    yield inapplicable(plain & (rows.redeemable == 1), "redeemable", "Redeemable", covered)
    yield inapplicable(plain & (listed.fat_share > 0), "fat_share", "FAT share", covered)
    yield inapplicable(plain & ~np.isnat(rows.award_date), "award_date", "Award date", covered)
    yield inapplicable(plain & (rows.initial_pension > 0), "initial_pension", "Initial pension", covered)


def portuguese_doubts(valuation: Valuation, pensions: Pensions) -> Iterator[str]:
    """Assumptions that can be valued, but are more likely to be slips."""
    rows, assumed = pensions.listing, valuation.assumptions
    uplift, dated = assumed.uplift, ~np.isnat(rows.award_date)
    if not assumed.minimum_wages and (count := (_tested(rows) & dated).sum()):
        yield (
            f"Award date is given for {count:,} of the rows, but was not used to test redemption. Give the "
            "label Minimum wages, naming a range of years and wages."
        )
    undated = _tested(rows) & pensions.redeemable & ~dated
    if count := (undated & (bool(assumed.minimum_wages) | (rows.initial_pension > 0))).sum():
        yield (
            f"Award date is blank for {count:,} of the redeemable pensions, so they were tested on today's "
            "minimum wage, which redeems old pensions wrongly. Fill in Award date or Redeemable."
        )
    if assumed.remarriage_lump_sum and not any(basis.remarriage for basis in valuation.bases):
        yield "Remarriage lump sum was not used, as no basis has a Remarriage table. Name one on Bases."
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


def portuguese_notes(valuation: Valuation, pensions: Pensions) -> Iterator[str]:
    rows, assumed = pensions.listing, valuation.assumptions
    undecided = (rows.beneficiary != Beneficiary.PENSIONER) & np.isnan(rows.redeemable)
    if assumed.minimum_wage is None and not assumed.minimum_wages and undecided.any():
        but = " unless its row says so" if pensions.redeemable.any() else ""
        yield f"No minimum monthly wage is given, so no pension is treated as redeemable{but}."
    if any(basis.remarriage for basis in valuation.bases) and pensions.has_reversion.any():
        yield "Remarriage is applied to the listed spouses' pensions, and not to reversions yet to start."
