"""A valuation changed a step at a time, and the assumptions in which two valuations differ."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.progress import report
from lifesheet.reserving.assumptions import Valuation
from lifesheet.reserving.listing import Listing
from lifesheet.reserving.portugal.redemption import CapitalFactors
from lifesheet.reserving.run import ReserveRun, value_basis
from lifesheet.reserving.screening import screen
from lifesheet.tables import as_curve

_BASIS_PARTS = (
    ("mortality", "mortality tables", ("male", "female")),
    ("widowed", "widowed mortality", ("widower", "widow")),
    ("remarriage", "remarriage", ("remarriage",)),
    ("interest", "interest", ("interest",)),
)
_NOT_ASSUMED = ("currency", "group", "revisable")
_WORDS = {"arrears": "payment timing", "first_year_factor": "bereavement first year factor"}
_RATES = ("interest", "redemption_interest", "rate")


def run_by_position(valuation: Valuation) -> ReserveRun:
    """A run whose `listing.row` is each valued life's position in the listing given."""
    report("Analysis of change")
    rows = np.arange(len(valuation.listing))
    numbered = replace(valuation.listing, row=rows, rejected=(), warnings=(), left=())
    valuation = replace(valuation, listing=numbered)
    # As `run_reserve`, but without the cash flows, which no step needs.
    pensions, capital = screen(valuation), CapitalFactors(valuation.assumptions)
    return ReserveRun(valuation, (value_basis(pensions, valuation.bases[0], capital),), pensions, capital)


def reserves_of(run: ReserveRun) -> FloatArray:
    """For each life given to `run_by_position`. One that cannot be valued counts as nothing."""
    reserves = np.zeros(len(run.valuation.listing))
    reserves[run.listing.row] = run.booked.reserve
    return reserves


class Chain:
    """Each change returns what it adds to each life's reserve."""

    def __init__(self, valuation: Valuation, reserves: FloatArray) -> None:
        self.valuation = valuation
        self.reserves = reserves

    def change(self, **changes: Any) -> FloatArray:
        before, self.valuation = self.reserves, replace(self.valuation, **changes)
        self.reserves = reserves_of(run_by_position(self.valuation))
        return self.reserves - before

    def relist(self, listing: Listing) -> tuple[FloatArray, BoolArray]:
        """Take new data for the same rows, and say which differ. Only those are valued again."""
        changed, before = differing(self.valuation.listing, listing), self.reserves
        self.valuation, self.reserves = replace(self.valuation, listing=listing), before.copy()
        if changed.any():
            some = replace(self.valuation, listing=listing.take(changed))
            self.reserves[changed] = reserves_of(run_by_position(some))
        return self.reserves - before, changed

    def towards(self, target: Valuation) -> Iterator[tuple[str, str, FloatArray]]:
        """Take each of the target's assumptions that differs: its name, its words and its effect."""
        for name, words, parts in _BASIS_PARTS:
            basis, changes = self.valuation.bases[0], {part: getattr(target.bases[0], part) for part in parts}
            if not all(_same(getattr(basis, part), value, part) for part, value in changes.items()):
                yield name, words, self.change(bases=(replace(basis, **changes),))
        for name in ("ratings", "increases"):
            held, wanted = getattr(self.valuation, name), getattr(target, name)
            if not all(_same(held[key], value) for key, value in wanted.items()):
                yield name, name, self.change(**{name: {**held, **wanted}})
        for name in (field.name for field in fields(target.assumptions) if field.name not in _NOT_ASSUMED):
            assumed, value = self.valuation.assumptions, getattr(target.assumptions, name)
            if not _same(getattr(assumed, name), value, name):
                words = _WORDS.get(name) or name.replace("_", " ").replace("fat ", "FAT ")
                yield name, words, self.change(assumptions=replace(assumed, **{name: value}))


def differing(one: Listing, other: Listing) -> BoolArray:
    """The rows that differ in anything that the reserve may depend on."""
    changed = np.zeros(len(one), dtype=np.bool_)
    for name in (field.name for field in fields(Listing)):
        was, now = getattr(one, name), getattr(other, name)
        apart = ("row", "assistance", "group", "spouse_of", "accident_date", "fat_share", "revisable")
        if isinstance(was, np.ndarray) and was is not now and name not in apart:
            changed |= (was != now) & ((was == was) | (now == now))
    return changed


def _same(one: Any, other: Any, name: str = "") -> bool:
    """Equal in what they hold, whatever they are called."""
    if name in _RATES:
        one, other = as_curve(one), as_curve(other)
    if is_dataclass(one) and is_dataclass(other):
        names = [field.name for field in fields(one) if field.name not in ("name", "source")]
        return all(_same(getattr(one, name), getattr(other, name), name) for name in names)
    if isinstance(one, Mapping):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        # A spreadsheet keeps 15 digits, so saving a workbook must not count as changing a table.
        return one.shape == other.shape and np.allclose(one, other, rtol=1e-13, atol=0, equal_nan=True)
    return not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and bool(one == other)
