"""Repeated IDs, and the listings of several sheets as one."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from lifesheet.annuities.risks import distinct
from lifesheet.arrays import BoolArray
from lifesheet.cells.valuation.listing.remarks import Remarks, listed_rows
from lifesheet.cells.values.cell import shown
from lifesheet.reserving.listing import Finding, Listing

# More than a sheet's rows, and round, so that a row's own number can be seen in the listing's.
_SHEET_OFFSET = 10_000_000


def repeats(listing: Listing, among: BoolArray) -> dict[int, list[int]]:
    """Each life that has the ID of others, and not a tranche of its own, with all that share them."""
    ids = listing.id[among].tolist()
    if len(set(ids)) == len(ids):
        return {}
    tranches = listing.tranche[among].tolist()
    whole = {text for text, tranche in zip(ids, tranches, strict=True) if not tranche}
    keys: list[Hashable] = [
        text if text in whole else (text, tranche.casefold())
        for text, tranche in zip(ids, tranches, strict=True)
    ]
    repeated: dict[Hashable, list[int]] = {key: [] for key, times in Counter(keys).items() if times > 1}
    for life, text, key in zip(np.flatnonzero(among).tolist(), ids, keys, strict=True):
        if text and key in repeated:
            repeated[key].append(life)
    return {life: lives for lives in repeated.values() for life in lives}


def repeat_fault(listing: Listing, life: int, lives: list[int]) -> str:
    """Every row of a repeated ID is at fault: nothing says which of them is right."""
    others = [int(listing.row[other]) for other in lives[:6] if other != life][:5]
    where = listed_rows(others) if len(lives) <= 6 else f"row {others[0]} and {len(lives) - 2:,} more"
    hint = " (give each row of an ID a Tranche of its own)" * ("tranche" in listing.origin.columns)
    return f"{shown(listing.id[life])} is repeated in {where}{hint}"


def doubt_repeats_without_ids(listing: Listing, said: Remarks) -> None:
    """A few lives may be alike by chance, and many if pensions are flat. Otherwise rows were copied."""
    if not listing.numbered or not len(dated := np.flatnonzero(~np.isnat(listing.birth_date))):
        return
    pensions = listing.pension[dated]
    examples, which = distinct([pensions, listing.birth_date[dated].astype(np.int64), listing.female[dated]])
    copies = len(dated) - len(examples)
    if copies >= max(2, len(dated) / 10) and 2 * len(np.unique(pensions)) > len(examples):
        rows = listing.row[dated[which == np.bincount(which).argmax()]].tolist()
        said.warn(
            listing.origin.sheet,
            f"{copies:,} rows repeat another's sex, birth date and pension, as {listed_rows(rows)} do, and "
            "all were valued. Remove any copies, or add an ID column.",
        )


def joined(listings: Sequence[Listing]) -> Listing:
    """The lives of all, in order. An ID that is on two sheets is rejected on both."""
    first = listings[0]
    if len(listings) == 1:
        return first
    parts = [_moved(listing, number * _SHEET_OFFSET) for number, listing in enumerate(listings)]
    own: dict[str, Any] = {
        field.name: np.concatenate(values) if isinstance(values[0], np.ndarray) else sum(values, ())
        for field in fields(first)
        if isinstance((values := [getattr(part, field.name) for part in parts])[0], np.ndarray | tuple)
    }
    later = tuple((number * _SHEET_OFFSET, part.origin) for number, part in enumerate(parts) if number)
    numbered = any(part.numbered for part in parts)
    listing = replace(first, **own, origin=replace(first.origin, later=later), numbered=numbered)
    kept = np.ones(len(listing), dtype=np.bool_)
    rejected = []
    for life, lives in repeats(listing, kept).items():
        other = listing.origin.cell("id", int(listing.row[lives[lives[0] == life]]))
        reason = f"ID {shown(listing.id[life])} is repeated in {other}. Correct it, or remove the row."
        rejected.append(listing.finding(life, "id", reason))
        kept[life] = False
    everyone = sorted((*listing.rejected, *rejected), key=lambda finding: finding.row)
    return replace(listing.take(kept), rejected=tuple(everyone))


def _moved(listing: Listing, offset: int) -> Listing:
    def moved(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return tuple(
            replace(finding, row=finding.row + offset) if finding.row else finding for finding in findings
        )

    name = listing.origin.sheet.rpartition("]")[2]
    return replace(
        listing,
        id=f"{name} " + listing.id if listing.numbered else listing.id,
        row=listing.row + offset,
        rejected=moved(listing.rejected),
        left=moved(listing.left),
        warnings=moved(listing.warnings),
        notes=moved(listing.notes),
    )
