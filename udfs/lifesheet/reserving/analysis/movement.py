"""Analysis of change: from the prior booked reserve to this one, a calculated step at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from lifesheet.annuities import age_at
from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import BoolArray, FloatArray, IntArray
from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.reserving.analysis.rollforward import forward_curve, roll_forward
from lifesheet.reserving.assumptions import Valuation
from lifesheet.reserving.listing import Beneficiary, Listing
from lifesheet.reserving.run import ReserveRun, run_reserve
from lifesheet.tables import as_curve

# Shown even when they are nil, so that every analysis has the same main lines.
_ALWAYS = ("interest", "payments", "expected_exits", "actual_exits", "new", "amounts", "data")


@dataclass(frozen=True)
class Step:
    """One line. `key` is stable, for programs; `lives` is the number concerned, where there is one."""

    key: str
    label: str
    amount: float
    lives: float | None = None


@dataclass(frozen=True)
class Movement:
    """The change in the booked reserve between two valuations. Assistance and FAT are outside it."""

    prior_date: str
    date: str
    opening: float
    steps: tuple[Step, ...]
    closing: float
    opening_lives: int
    closing_lives: int
    complete: bool

    @property
    def unexplained(self) -> float:
        """What the steps leave over: no step is calculated from the closing reserve."""
        return self.closing - self.opening - sum(step.amount for step in self.steps)

    def amount(self, key: str) -> float:
        return sum(step.amount for step in self.steps if step.key == key)


def analyse_change(prior: ReserveRun, current: ReserveRun) -> Movement:
    """Match lives by ID, run the prior valuation forward, then change data and assumptions in turn."""
    before, now = prior.valuation.assumptions, current.valuation.assumptions
    if before.valuation_date > now.valuation_date:
        raise InputError(
            f"the prior valuation is dated {before.valuation_date}, after this one ({now.valuation_date}). "
            "Give the earlier workbook as the prior."
        )
    steps = [step for step in _steps(prior, current) if step.key in _ALWAYS or _is_change(step)]
    return Movement(
        str(before.valuation_date),
        str(now.valuation_date),
        prior.booked.total,
        tuple(steps),
        current.booked.total,
        len(prior.listing),
        len(current.listing),
        prior.complete and current.complete,
    )


def _is_change(step: Step) -> bool:
    return step.key.startswith("assumption") or bool(step.lives) or abs(step.amount) >= 0.005


class _Chain:
    """A valuation changed a step at a time. A life that a step cannot value counts as nothing there."""

    def __init__(self, valuation: Valuation) -> None:
        self.valuation = valuation
        self.reserves = self._value()

    def _value(self) -> FloatArray:
        report("Analysis of change")
        count = len(self.valuation.listing)
        numbered = replace(self.valuation.listing, row=np.arange(count), rejected=(), warnings=())
        run = run_reserve(replace(self.valuation, listing=numbered))
        reserves = np.zeros(count)
        reserves[run.listing.row] = run.booked.reserve
        return reserves

    def change(self, **changes: Any) -> float:
        total = float(self.reserves.sum())
        self.valuation = replace(self.valuation, **changes)
        self.reserves = self._value()
        return float(self.reserves.sum()) - total

    def change_basis(self, **changes: Any) -> float:
        return self.change(bases=(replace(self.valuation.bases[0], **changes),))


def _steps(prior: ReserveRun, current: ReserveRun) -> Iterator[Step]:
    old, new, assumed = prior.listing, current.listing, prior.valuation.assumptions
    years = float(
        age_at(
            np.datetime64(assumed.start_date),
            np.datetime64(current.valuation.assumptions.start_date),
            "exact",
        )
    )
    positions = {key: position for position, key in enumerate(new.id.tolist())}
    match = np.array([positions.get(key, -1) for key in old.id.tolist()], dtype=np.int64)
    stays, redeemable = match >= 0, prior.pensions.redeemable
    unreadable = ~stays & _among(old, current)
    left, expected = ~stays & ~unreadable, roll_forward(prior, years)

    def leaving(key: str, label: str, lives: BoolArray) -> Step:
        return Step(key, label, 0.0 - float(expected.if_alive[lives].sum()), int(lives.sum()))

    yield Step("interest", "Interest", float(expected.interest.sum()))
    yield Step("payments", "Payments expected", 0.0 - float(expected.payments.sum()))
    released = expected.if_alive - expected.closing
    # On the birthday itself an orphan may have left, but is not overdue if still listed.
    past = prior.pensions.true_age + years - prior.pensions.change_age
    ended = np.where(stays, past > TOLERANCE, past >= -TOLERANCE)
    ended &= old.beneficiary == Beneficiary.ORPHAN
    deaths = float(expected.deaths[~redeemable].sum())
    yield Step("expected_exits", "Expected exits, added back", float(released[~redeemable].sum()), deaths)
    yield leaving("actual_exits", "Actual exits", left & ~redeemable & ~ended)
    yield leaving("ended", "Orphans' pensions ended", left & ended)
    gone = leaving("redeemed", "Redeemable pensions that left, less expected deaths", left & redeemable)
    yield replace(gone, amount=gone.amount + float(released[redeemable].sum()))
    yield leaving("rejected", "Rows now rejected", unreadable)

    basis, stayers = prior.booked.basis, old.take(stays)
    chain = _Chain(
        Valuation(
            stayers,
            (replace(basis, interest=forward_curve(basis.curve, years)),),
            replace(assumed, valuation_date=current.valuation.assumptions.valuation_date),
            {**current.valuation.ratings, **prior.valuation.ratings},
        )
    )
    yield from _ageing(prior, years, stays, ended[stays], chain.reserves, expected.if_alive[stays])
    if not basis.curve.is_flat and years:
        yield Step(
            "curve", "Curve held, against its forward rates", chain.change_basis(interest=basis.interest)
        )
    yield from _data_steps(chain, prior, new, match[stays])
    yield from _assumption_steps(chain, current.valuation)


def _among(listing: Listing, run: ReserveRun) -> BoolArray:
    """The lives whose ID is on a row that `run` rejected."""
    rejected = {finding.id for finding in run.rejected}
    return np.array([key in rejected for key in listing.id.tolist()], dtype=np.bool_)


def _ageing(
    prior: ReserveRun,
    years: float,
    stays: BoolArray,
    ended: BoolArray,
    revalued: FloatArray,
    projected: FloatArray,
) -> Iterator[Step]:
    """Where the same lives and data, valued afresh at the new date, differ from their projection."""
    pensions = prior.pensions
    rises = (pensions.after > 0) & (pensions.change_age <= pensions.true_age + years + TOLERANCE)
    escalation = np.where(pensions.redeemable, 0, prior.listing.escalation)
    growth = (np.where(rises, pensions.after, 1) * (1 + escalation) ** np.floor(years + TOLERANCE))[stays]
    difference = revalued * growth - projected
    yield Step("ageing", "Rounding of ages and dates", float(difference[~ended].sum()))
    yield Step(
        "overdue", "Orphans still listed past the age limit", float(difference[ended].sum()), int(ended.sum())
    )
    increases = float((revalued * (1 - growth)).sum())
    yield Step("increases", "Increases already reserved for", increases, int((growth != 1).sum()))


def _data_steps(chain: _Chain, prior: ReserveRun, new: Listing, match: IntArray) -> Iterator[Step]:
    stayers, updated = chain.valuation.listing, new.take(match)
    joined = np.ones(len(new), dtype=np.bool_)
    joined[match] = False
    joiners = new.take(joined)
    reserves, readmitted = _Chain(replace(chain.valuation, listing=joiners)).reserves, _among(joiners, prior)
    yield Step("new", "New pensions", float(reserves[~readmitted].sum()), int((~readmitted).sum()))
    yield Step("readmitted", "Rows rejected before", float(reserves[readmitted].sum()), int(readmitted.sum()))
    amounts = chain.change(listing=replace(stayers, pension=updated.pension))
    yield Step("amounts", "Changed amounts", amounts, int((stayers.pension != updated.pension).sum()))
    corrected = np.zeros(len(stayers), dtype=np.bool_)
    for field in fields(Listing):
        was, now = getattr(stayers, field.name), getattr(updated, field.name)
        if isinstance(was, np.ndarray) and field.name not in ("row", "pension", "assistance"):
            corrected |= (was != now) & ((was == was) | (now == now))
    yield Step("data", "Corrected data", chain.change(listing=updated), int(corrected.sum()))
    chain.change(listing=new)


def _assumption_steps(chain: _Chain, target: Valuation) -> Iterator[Step]:
    was, now = chain.valuation.bases[0], target.bases[0]
    for key, label, names in (
        ("mortality", "Mortality tables", ("male", "female")),
        ("widowed", "Widowed mortality", ("widower", "widow")),
    ):
        changes = {name: getattr(now, name) for name in names}
        if not all(_same(getattr(was, name), table) for name, table in changes.items()):
            yield Step(f"assumption_{key}", f"Assumption: {label.lower()}", chain.change_basis(**changes))
    if not _same(was.curve, now.curve):
        yield Step("assumption_interest", "Assumption: interest", chain.change_basis(interest=now.interest))
    if not all(_same(chain.valuation.ratings[name], rating) for name, rating in target.ratings.items()):
        yield Step("assumption_ratings", "Assumption: ratings", chain.change(ratings=target.ratings))
    for field in fields(target.assumptions):
        old, value = getattr(chain.valuation.assumptions, field.name), getattr(target.assumptions, field.name)
        if field.name == "redemption_interest":
            old, value = as_curve(old), as_curve(value)
        if not _same(old, value):
            amount = chain.change(assumptions=replace(chain.valuation.assumptions, **{field.name: value}))
            label = field.name.replace("_", " ").replace("fat ", "FAT ")
            yield Step(f"assumption_{field.name}", f"Assumption: {label}", amount)


def _same(one: Any, other: Any) -> bool:
    """Equal in what they hold, whatever they are called."""
    if is_dataclass(one) and is_dataclass(other):
        names = [field.name for field in fields(one) if field.name not in ("name", "source")]
        return all(_same(getattr(one, name), getattr(other, name)) for name in names)
    if isinstance(one, Mapping):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        # A spreadsheet keeps 15 digits, so saving a workbook must not count as changing a table.
        return one.shape == other.shape and np.allclose(one, other, rtol=1e-13, atol=0, equal_nan=True)
    return not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and bool(one == other)
