"""Who is who in two valuations: the rows that stay, leave and join, and the spouses who were widowed."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, IntArray, TextArray
from lifesheet.errors import InputError
from lifesheet.reserving.listing import Beneficiary, Listing
from lifesheet.reserving.run import ReserveRun


@dataclass(frozen=True, eq=False)
class Matching:
    """`position` is that of each prior row in the current listing, or -1. `joiners` are the others there.

    For each prior row: `still_listed` says that its life has some row now, `rejected` that this was
    rejected, `survived` that it is listed as ended otherwise than by death, `lost_spouse` that none of
    its life's rows has a spouse now, and `widowed` that its spouse has joined.
    For each joiner: `known` says that its life had another tranche, `readmitted` that it was rejected
    before, and `survivor` that it is such a spouse, or is paid the rest of a guarantee.
    """

    position: IntArray
    joiners: IntArray
    still_listed: BoolArray
    rejected: BoolArray
    survived: BoolArray
    lost_spouse: BoolArray
    widowed: BoolArray
    known: BoolArray
    readmitted: BoolArray
    survivor: BoolArray

    @property
    def stays(self) -> BoolArray:
        return self.position >= 0

    @property
    def stranger(self) -> BoolArray:
        """The joiners who have no link to the prior listing."""
        return ~(self.survivor | self.known | self.readmitted)


def match_lives(prior: ReserveRun, current: ReserveRun) -> Matching:
    for run, which in ((prior, "prior"), (current, "current")):
        if run.listing.numbered:
            raise InputError(
                f"the {which} listing ({run.listing.origin.sheet}) has no ID column, so its lives cannot be "
                "matched for the analysis of change. Add an ID to both listings, or run without a prior."
            )
    old, new, married = prior.listing, current.listing, prior.pensions.has_reversion
    position = _positions(old, new)
    found = np.flatnonzero(position >= 0)
    now = position[found]
    # Some systems pay the widow under the member's number.
    inherited = married[found] & _is_spouse(old, found, new, now) & ~_is_member(old, found, new, now)
    position[found[inherited]] = -1
    named = married & ~np.isnat(old.spouse_birth_date)
    lost_spouse = named & (position >= 0) & ~_among(old.id, set(new.id[new.spouse_fraction > 0].tolist()))

    joined = np.ones(len(new), dtype=np.bool_)
    joined[position[position >= 0]] = False
    joiners, gone = np.flatnonzero(joined), position < 0
    both = (set(old.id.tolist()) & set(new.id.tolist())) - set(old.id[found[inherited]].tolist())
    still_listed, known = _among(old.id, both), _among(new.id[joiners], both)
    rejected = gone & _among(old.id, {finding.id for finding in current.rejected})
    readmitted = _among(new.id[joiners], {finding.id for finding in prior.rejected})
    survived = gone & _among(old.id, {finding.id for finding in current.left if finding.survived})
    dead, unknown = ~still_listed & ~rejected & ~survived, ~known & ~readmitted
    # A row with nothing but certain payments is the rest of a guarantee, whoever it is paid to.
    certain = (current.pensions.terms.stop <= current.pensions.terms.certain)[joiners]
    heir = unknown & certain & _among(new.spouse_of[joiners], set(old.id[dead].tolist()))
    members = _link_spouses(old, np.flatnonzero(married & dead), new, joiners[unknown & ~heir])
    widowed = married & _among(old.id, set(members.values()))
    survivor = heir | _among(new.id[joiners], set(members))
    return Matching(
        position, joiners, still_listed, rejected, survived, lost_spouse, widowed, known, readmitted, survivor
    )


def as_listed(run: ReserveRun) -> Listing:
    """The valued rows with their blanks unfilled, so that a changed label is not taken for changed data.

    A stated age stays the birth date that it was taken for.
    """
    given, valued = run.valuation.listing, run.listing
    rows = given if len(given) == len(valued) else given.take(_positions(valued, given))
    blank = np.broadcast_to(np.nan, len(rows))
    born = np.where(np.isnan(rows.spouse_stated_age), rows.spouse_birth_date, valued.spouse_birth_date)
    return replace(
        rows, birth_date=valued.birth_date, spouse_birth_date=born, stated_age=blank, spouse_stated_age=blank
    )


def _positions(rows: Listing, among: Listing) -> IntArray:
    """Where each row is in another listing, by its ID and tranche, or -1."""
    found = {key: position for position, key in enumerate(_keys(among))}
    return np.array([found.get(key, -1) for key in _keys(rows)], dtype=np.int64)


def _keys(rows: Listing) -> list[tuple[str, str]]:
    return list(zip(rows.id.tolist(), rows.tranche.tolist(), strict=True))


def _among(ids: TextArray, chosen: set[str]) -> BoolArray:
    return np.fromiter(map(chosen.__contains__, ids.tolist()), np.bool_, len(ids))


def _is_spouse(old: Listing, was: IntArray, new: Listing, now: IntArray) -> BoolArray:
    same_sex = old.spouse_female[was] == new.female[now]
    return np.asarray(same_sex & (old.spouse_birth_date[was] == new.birth_date[now]))


def _is_member(old: Listing, was: IntArray, new: Listing, now: IntArray) -> BoolArray:
    """A row that still has a spouse is the member's, with two people's details put right."""
    same = (old.female[was] == new.female[now]) & (old.birth_date[was] == new.birth_date[now])
    return np.asarray(same | (new.spouse_fraction[now] > 0))


def _link_spouses(old: Listing, dead: IntArray, new: Listing, joiners: IntArray) -> dict[str, str]:
    """The member's ID for each joiner who is a spouse: by `Spouse of`, or else by sex and birth date."""
    ids = set(old.id[dead].tolist())
    members = {new.id[row]: new.spouse_of[row] for row in joiners if new.spouse_of[row] in ids}
    waiting: dict[Any, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in dead[~_among(old.id[dead], set(members.values()))]:
        spouse = (old.spouse_female[row], old.spouse_birth_date[row])
        waiting[spouse][old.id[row]] += old.pension[row] * old.spouse_fraction[row]
    adult = np.isin(new.beneficiary[joiners], (Beneficiary.SPOUSE, Beneficiary.PENSIONER))
    for row in joiners[adult & (new.spouse_of[joiners] == "")]:
        candidates = waiting.get((new.female[row], new.birth_date[row]))
        if candidates and new.id[row] not in members:
            members[new.id[row]] = _take_likeliest(candidates, new.id[row], new.pension[row])
    return members


def _take_likeliest(candidates: dict[str, float], own_id: str, pension: float) -> str:
    """Of members whose spouses share a birthday: the one with her ID, or else with the nearest amount."""
    gaps = abs(np.fromiter(candidates.values(), np.float64) - pension)
    member = own_id if own_id in candidates else list(candidates)[gaps.argmin()]
    del candidates[member]
    return member
