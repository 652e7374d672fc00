"""The movement of the accounts' present value, in the groups that IFRS 17 and IAS 19 ask for.

The pensions' own analysis of change is regrouped. Assistance, FAT, refunds and expenses lie outside it,
and are run forward and revalued here in the same order.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lifesheet.annuities.lives import TOLERANCE
from lifesheet.arrays import FloatArray
from lifesheet.frames import DataFrame, Tabular, frame
from lifesheet.progress import report
from lifesheet.reporting.outgo import BESIDES, project_outgo
from lifesheet.reporting.part import Part
from lifesheet.reserving import Assumptions, Valuation, analyse_change, run_reserve
from lifesheet.reserving.analysis.movement import DEMOGRAPHIC, FINANCIAL, KINDS
from lifesheet.reserving.analysis.rollforward import forward_curve
from lifesheet.reserving.batches import Projection
from lifesheet.reserving.year_end import YearEnd


@dataclass(frozen=True)
class AccountsMovement(Tabular, shown="prior_date opening closing unexplained"):
    """`changes` has an amount for each of `KINDS`. Payments are those that the prior valuation expected."""

    prior_date: str
    opening: float
    changes: dict[str, float]
    closing: float
    opening_risk_adjustment: float

    @property
    def unexplained(self) -> float:
        """What the changes leave over: none is calculated from the closing value."""
        return self.closing - self.opening - sum(self.changes.values())

    def to_frame(self) -> DataFrame:
        lines = {
            "opening": self.opening,
            **self.changes,
            "unexplained": self.unexplained,
            "closing": self.closing,
        }
        return frame({"key": list(lines), "amount": list(lines.values())}, "key")


def move_accounts(
    prior: Part, now: Part, opening: float, opening_adjustment: float, closing: float
) -> AccountsMovement:
    runs = [run_reserve(replace(each.run.valuation, bases=(each.basis,))) for each in (prior, now)]
    pensions = analyse_change(*runs)
    changes = dict.fromkeys(KINDS, 0.0) | pensions.by_kind()
    # To the accounts, a pension that was redeemed is capital paid and not a gain.
    for step in (step for step in pensions.steps if step.key == "redeemed"):
        changes[step.kind] -= step.amount
        changes["payments"] += step.amount
    for kind, amount in _besides(prior, now):
        changes[kind] += amount
    return AccountsMovement(pensions.prior_date, opening, changes, closing, opening_adjustment)


def _besides(prior: Part, now: Part) -> Iterator[tuple[str, float]]:
    years, curve, was = now.years_since(prior), prior.basis.curve, prior.settings
    projection = Projection(prior.run.pensions, prior.basis)
    amounts, values = project_outgo(projection, prior.run.capital_factors, was).by_month(*BESIDES)
    due = np.arange(len(amounts)) / 12 < years - TOLERANCE
    paid, expected = float(amounts[due].sum()), float(values[~due].sum() / curve.discount(years))
    yield "payments", 0 - paid
    yield "interest", expected + paid - float(values.sum())

    old, new, forward = prior.run.valuation, now.run.valuation, forward_curve(curve, years)
    as_assumed = replace(
        new,
        bases=(replace(prior.basis, interest=forward),),
        assumptions=_with_old(new, old, (*DEMOGRAPHIC, *FINANCIAL)),
        ratings={**new.ratings, **old.ratings},
        increases={**new.increases, **old.increases},
    )
    grown = was.expense_per_life * (1 + was.expense_inflation) ** np.floor(years + TOLERANCE)
    values, are_new = _revalued(as_assumed, replace(was, expense_per_life=grown)), prior.lacks(new.listing)
    yield "new", float(values[are_new].sum())
    yield "experience", float(values[~are_new].sum()) - expected

    demographic = replace(
        new,
        bases=(replace(now.basis, interest=forward),),
        assumptions=_with_old(new, old, FINANCIAL),
        increases=as_assumed.increases,
    )
    changed = _revalued(demographic, replace(now.settings, expense_inflation=was.expense_inflation))
    yield "demographic", float(changed.sum() - values.sum())
    yield "financial", float(_revalued(replace(new, bases=(now.basis,)), now.settings).sum() - changed.sum())


def _with_old(new: Valuation, old: Valuation, names: tuple[str, ...]) -> Assumptions:
    return replace(new.assumptions, **{name: v for name, v in vars(old.assumptions).items() if name in names})


def _revalued(valuation: Valuation, settings: YearEnd) -> FloatArray:
    """For each row as it was read. One that cannot be valued so counts as nothing."""
    report("Movement of the accounts")
    count = len(valuation.listing)
    run = run_reserve(replace(valuation, listing=replace(valuation.listing, row=np.arange(count))))
    outgo = project_outgo(Projection(run.pensions, run.booked.basis), run.capital_factors, settings)
    values = np.zeros(count)
    values[run.listing.row] = outgo.besides
    return values
