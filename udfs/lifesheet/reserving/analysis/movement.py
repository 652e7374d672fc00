"""Analysis of change: from the prior booked reserve to this one, a calculated step at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifesheet.annuities import age_at
from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reserving.analysis.doubts import doubts, listing_doubts
from lifesheet.reserving.analysis.ledger import Ledger, added
from lifesheet.reserving.analysis.lines import HALF_CENT, KINDS, Movement, Step
from lifesheet.reserving.analysis.matching import as_listed, match_lives
from lifesheet.reserving.analysis.revaluation import Chain, reserves_of, run_by_position
from lifesheet.reserving.analysis.rollforward import Expected, forward_curve, roll_forward
from lifesheet.reserving.analysis.rounding import listed_growth, on_prior_clocks
from lifesheet.reserving.assumptions import Valuation
from lifesheet.reserving.listing import Beneficiary, Finding, Listing
from lifesheet.reserving.run import ReserveRun
from lifesheet.tables import as_curve

__all__ = ["KINDS", "Movement", "Step", "analyse_change"]

# Shown even when they are nil, so that every analysis has the same main lines.
_ALWAYS = ("interest", "payments", "expected_exits", "actual_exits", "new", "amounts", "data")
DEMOGRAPHIC = (
    *("mortality", "widowed", "remarriage", "ratings", "redemption_table", "redemption_factors"),
    *("first_year_factor", "proportion_married", "spouse_age_difference", "interpolate_years"),
)
FINANCIAL = ("interest", "redemption_interest", "escalation", "increases")
_REDEMPTION_TEST = ("minimum_wage", "minimum_wages", "redemption_disability", "redemption_wages")


@checked
def analyse_change(prior: ReserveRun, current: ReserveRun) -> Movement:
    """Match lives by ID, run the prior valuation forward, then change data and assumptions in turn."""
    before, now = prior.valuation.assumptions, current.valuation.assumptions
    if before.valuation_date > now.valuation_date:
        raise InputError(
            f"the prior valuation is dated {before.valuation_date}, after this one ({now.valuation_date}). "
            "Give the earlier workbook as the prior."
        )
    if before.currency and now.currency and before.currency.casefold() != now.currency.casefold():
        raise InputError(
            f"the prior valuation is in {before.currency} and this one in {now.currency}. Give a prior in "
            "the same currency, or write its name alike in both."
        )
    report("Analysis of change")
    years = float(age_at(np.datetime64(before.start_date), np.datetime64(now.start_date), "exact"))
    period = _Period(prior, current, match_lives(prior, current), years, roll_forward(prior, years))
    movement = Movement(
        str(before.valuation_date),
        str(now.valuation_date),
        prior.booked.total,
        tuple(step for step in _steps(period) if step.key in _ALWAYS or _is_change(step)),
        current.booked.total,
        prior.lives,
        current.lives,
        prior.complete and current.complete,
        period.lives(period.statuses()),
        currency=now.currency,
    )
    died = period.exits["died"]
    reasons = (
        *doubts(movement, period.spouses_left, float(period.expected.guaranteed[died].sum())),
        *listing_doubts(period, died),
    )
    return replace(movement, warnings=tuple(Finding("", reason) for reason in reasons))


def _is_change(step: Step) -> bool:
    return step.key.startswith("assumption") or bool(step.lives) or abs(step.by_life).sum() >= HALF_CENT


@dataclass(frozen=True, eq=False)
class _Period(Ledger):
    """The time between the valuations: what the prior one expected of it, and what became of its rows."""

    years: float
    expected: Expected

    @cached_property
    def past_age_limit(self) -> BoolArray:
        """On the birthday itself an orphan may have left, but is not overdue if still listed."""
        pensions = self.prior.pensions
        past = pensions.true_age + self.years - pensions.change_age
        reached = np.where(self.match.stays, past > TOLERANCE, past >= -TOLERANCE)
        return np.asarray(reached & (pensions.listing.beneficiary == Beneficiary.ORPHAN))

    @cached_property
    def exits(self) -> dict[str, BoolArray]:
        """The prior's rows that are no longer valued, each under the first cause that fits."""
        today = np.datetime64(self.current.valuation.assumptions.valuation_date)
        causes = {
            "rejected": self.match.rejected,
            "redeemed": self.prior.redeemable,
            "ended": self.past_age_limit | self.match.survived | (self.prior.listing.end_date <= today),
            "tranche removed": self.match.still_listed,
            "died": ~self.match.stays,
        }
        exits, gone = {}, ~self.match.stays
        for cause, rows in causes.items():
            exits[cause], gone = gone & rows, gone & ~rows
        return exits

    @property
    def spouses_left(self) -> float:
        """How many spouses the members who did die would be expected to leave."""
        chance = self.expected.widowings / np.maximum(self.expected.deaths, TOLERANCE)
        return self.expect(self.exits["died"] & self.prior.pensions.has_reversion, chance)

    def statuses(self) -> list[tuple[str, IntArray]]:
        match = self.match
        return [
            ("continuing", self.stayers),
            ("spouse died", self.old[match.lost_spouse]),
            *((cause, self.old[rows]) for cause, rows in self.exits.items()),
            ("new", self.joiners),
            ("tranche added", self.joiners[match.known]),
            ("widowed", self.joiners[match.survivor]),
            ("rejected before", self.joiners[match.readmitted]),
        ]

    def leaving(self, key: str, label: str, cause: str) -> Step:
        return self.of_rows(key, label, self.old, -self.expected.if_alive, self.exits[cause])

    def at_new_date(self, listing: Listing) -> Valuation:
        """The prior's assumptions as they foresaw the new date: curves have run on to their forward rates."""
        was, now, basis = self.prior.valuation, self.current.valuation, self.prior.booked.basis
        increases = {
            name: replace(each, rate=forward_curve(as_curve(each.rate), self.years))
            for name, each in was.increases.items()
        }
        return Valuation(
            listing,
            (replace(basis, interest=forward_curve(basis.curve, self.years)),),
            replace(was.assumptions, valuation_date=now.assumptions.valuation_date),
            {**now.ratings, **was.ratings},
            increases={**now.increases, **increases},
        )


def _steps(period: _Period) -> Iterator[Step]:
    prior, match, expected, stayers = period.prior, period.match, period.expected, period.stayers
    # Who is redeemable is held as it was, until its own line.
    held = period.current.redeemable.copy()
    held[match.position[stayers]] = prior.redeemable[stayers]
    old, new = _deciding(as_listed(prior), prior.redeemable), _deciding(as_listed(period.current), held)
    fresh = run_by_position(period.at_new_date(old.take(stayers)))
    chain, before = Chain(fresh.valuation, reserves_of(fresh)), prior.pensions.take(stayers)
    growth = listed_growth(before, fresh, period.years)
    revalued, updated = chain.reserves * growth, new.take(match.position[stayers])
    spouse_deaths = chain.relist(_without_spouses(chain.valuation.listing, match.lost_spouse[stayers]))[0]

    yield period.line("interest", "Interest", period.old, expected.interest, kind="interest")
    yield period.line("payments", "Payments expected", period.old, -expected.payments, kind="payments")
    yield from _exit_steps(period, spouse_deaths * growth)
    carried = on_prior_clocks(before, prior.booked.basis, fresh, period.years, growth)
    overdue = period.past_age_limit[stayers]
    rounding = (revalued - carried - expected.approximation[stayers]) * ~overdue
    yield period.line("ageing", "Rounding of ages and dates", stayers, rounding)
    label = "Orphans still listed past the age limit"
    yield period.of_rows("overdue", label, stayers, revalued - expected.if_alive[stayers], overdue)
    # A rise in a fixed month is known to be in the listed amount, which is then compared with it.
    increases, dated = chain.reserves * (1 - growth), before.increase_month > 0
    yield period.of_rows(
        "increases", "Increases already reserved for", stayers, increases, (growth != 1) & ~dated
    )
    listed = np.where(dated, growth, 1)
    yield from _curve_step(period, chain, listed)
    joined = reserves_of(run_by_position(replace(chain.valuation, listing=new.take(match.joiners))))
    yield from _entry_steps(period, joined)

    as_expected = abs(updated.pension - before.listing.pension * listed) < 2 * HALF_CENT
    foreseen = chain.reserves * (listed - 1)
    amounts = chain.relist(replace(chain.valuation.listing, pension=updated.pension))[0] - foreseen
    yield _amounts_step(period, amounts, ~as_expected, joined)
    corrections, corrected = chain.relist(updated)
    yield period.of_rows("data", "Corrected data", stayers, corrections, corrected)

    reserves = period.spread(stayers, chain.reserves) + period.spread(period.joiners, joined)
    chain = Chain(replace(chain.valuation, listing=new), reserves[period.new])
    yield _redeemability_step(period, chain, held != period.current.redeemable)
    yield from _assumption_steps(period, chain)


def _deciding(listing: Listing, redeemable: BoolArray) -> Listing:
    return replace(
        listing, redeemable=np.where(listing.beneficiary == Beneficiary.PENSIONER, np.nan, redeemable)
    )


def _without_spouses(listing: Listing, rows: BoolArray) -> Listing:
    born = np.where(rows, np.datetime64("NaT", "D"), listing.spouse_birth_date)
    return replace(
        listing, spouse_birth_date=born, spouse_fraction=np.where(rows, np.nan, listing.spouse_fraction)
    )


def _exit_steps(period: _Period, spouse_deaths: FloatArray) -> Iterator[Step]:
    """`spouse_deaths` has an amount for each row that stays."""
    expected, old, pensions, died = period.expected, period.old, period.prior.pensions, period.exits["died"]
    paid, at_risk = ~pensions.redeemable, expected.if_alive - expected.guaranteed
    # A spouse who is only assumed is never seen to die, so that risk is no part of the experience.
    known = pensions.has_reversion & ~np.isnat(pensions.listing.spouse_birth_date)
    spouse_risk = expected.spouse_deaths * expected.reversion
    events = (
        ("deaths", "Members' deaths", paid, expected.deaths, at_risk),
        (
            "widowings",
            "Spouses' pensions started",
            pensions.has_reversion,
            expected.widowings,
            -expected.widows_pension,
        ),
        ("spouse_deaths", "Spouses' deaths", known, expected.spouse_deaths, expected.reversion),
    )
    parts = [
        period.line(f"expected_{key}", label, old[rows], (chance * amount)[rows], period.expect(rows, chance))
        for key, label, rows, chance, amount in events
    ]
    yield added("expected_exits", "Expected exits, added back", parts, parts[0].lives, itemised=True)
    lost, widowed = period.match.lost_spouse[period.stayers], died & period.match.widowed
    parts = [
        period.of_rows("actual_deaths", events[0][1], old, -at_risk, died),
        period.of_rows("actual_widowings", events[1][1], old, expected.widows_pension, widowed),
        period.of_rows("actual_spouse_deaths", events[2][1], period.stayers, spouse_deaths, lost),
    ]
    yield added("actual_exits", "Actual exits", parts, parts[0].lives, itemised=True)
    yield period.line("married", "Proportion married held", old, spouse_risk * ~known)
    yield period.leaving("ended", "Pensions that came to their end", "ended")
    gone = period.leaving("redeemed", "Redeemable pensions that left, less expected deaths", "redeemed")
    released = period.line("", "", old, (expected.if_alive - expected.closing) * ~paid)
    yield added(gone.key, gone.label, [gone, released], gone.lives)
    yield period.leaving("rejected", "Rows now rejected", "rejected")


def _curve_step(period: _Period, chain: Chain, listed: FloatArray) -> Iterator[Step]:
    was, basis = period.prior.valuation, period.prior.booked.basis
    curves = [basis.curve, *(as_curve(each.rate) for each in was.increases.values())]
    if period.years and not all(curve.is_flat for curve in curves):
        amounts = chain.change(bases=(basis,), increases={**chain.valuation.increases, **was.increases})
        label = "Curve held, against its forward rates"
        yield period.line("curve", label, period.stayers, amounts * listed, kind="financial")


def _entry_steps(period: _Period, reserves: FloatArray) -> Iterator[Step]:
    match, expected, joiners = period.match, period.expected, period.joiners
    label = "Survivors' pensions, listed less reserved"
    listed = period.of_rows("survivors", label, joiners, reserves, match.survivor)
    left = (expected.guaranteed + expected.widows_pension * match.widowed) * period.exits["died"]
    yield added("survivors", label, [listed, period.line("", "", period.old, -left)], listed.lives)
    yield period.of_rows("new", "New pensions", joiners, reserves, match.stranger, "new")
    yield period.of_rows("readmitted", "Rows rejected before", joiners, reserves, match.readmitted)


def _amounts_step(period: _Period, amounts: FloatArray, changed: BoolArray, joined: FloatArray) -> Step:
    """A tranche added to a life, or taken from it, changes that life's amount."""
    extra, removed = period.match.known & ~period.match.readmitted, period.exits["tranche removed"]
    places = np.concatenate([period.stayers, period.joiners[extra], period.old[removed]])
    values = np.concatenate([amounts, joined[extra], -period.expected.if_alive[removed]])
    lives = period.count(np.concatenate([period.stayers[changed], places[len(changed) :]]))
    return period.line("amounts", "Changed amounts", places, values, lives)


def _redeemability_step(period: _Period, chain: Chain, differs: BoolArray) -> Step:
    """The rows whose status differs now take the test again, at first with the prior's limits."""
    listing = chain.valuation.listing
    tested = np.where(differs, period.current.listing.redeemable, listing.redeemable)
    amounts = chain.relist(replace(listing, redeemable=tested))[0]
    label = "Became or ceased to be redeemable"
    return period.of_rows("redeemability", label, period.new, amounts, amounts != 0)


def _assumption_steps(period: _Period, chain: Chain) -> Iterator[Step]:
    for name, words, amounts in chain.towards(period.current.valuation):
        key = f"assumption_{name}"
        if name in _REDEMPTION_TEST:
            yield period.of_rows(
                key, f"Redeemability: {words}", period.new, amounts, abs(amounts) >= HALF_CENT
            )
        else:
            kind = (
                "demographic" if name in DEMOGRAPHIC else "financial" if name in FINANCIAL else "experience"
            )
            yield period.line(key, f"Assumption: {words}", period.new, amounts, kind=kind)
