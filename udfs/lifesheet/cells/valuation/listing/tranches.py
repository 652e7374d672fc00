"""A pension whose parts stand side by side: Pension over Pre-97, Post-97 and Total."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray, FloatArray
from lifesheet.cells.layout.head import Head
from lifesheet.cells.layout.headings import AnyRows, Heading, cell_at
from lifesheet.cells.layout.rows import is_total_label
from lifesheet.cells.valuation.listing.claims import Claim
from lifesheet.cells.valuation.listing.clues import NOT_A_TRANCHE
from lifesheet.cells.values.cell import label_key
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.numbers import read_amounts
from lifesheet.cells.values.spelling import folded
from lifesheet.reserving.listing import Listing

TOTAL = "pension:total"
_TRANCHE = re.compile(
    r"\b(?:pre|post|pos|antes|apos|gmp|excess|xs|tranche|parcela|part|element|basic|base|main|supplement\w*|"
    r"complement\w*|avcs?|additional|(?:non[- ]?)?(?:increasing|escalating|indexed)|level|fixed|lpi|[cr]pi)"
    r"(?![a-z])|^\d\d(?:\d\d)? ?(?:-|to) ?\d\d(?:\d\d)?$"
)
# Service before and after a date earns two parts. Before and after an event, one pension is shown twice.
_BEFORE_OR_AFTER = re.compile(r"\b(?:pre|post|pos|antes|apos)(?![a-z])")
_EVENT = re.compile(
    r"(?:increase|review|revalu|uprat|uplift|indexation|commut|\btax|retire|deduct|aumento|"
    r"a[ct]*ualiza|impost|\birs\b|\b(?:spa|nra|nrd|age)\b)|(?<![\d/])(?:5[5-9]|6\d|70)(?![\d/])"
)
_TERMS_OF_A_PART = re.compile(r"\b(?:no|non|nil|with|without|fixed|lpi|[cr]pi)[- ]increases?")
# The most that an event is taken to change a pension by, where the header has a date and where it has none.
_CHANGE_AT_A_DATE, _ANY_CHANGE = 1.25, 2


def tranche_columns(head: Head, claims: dict[str, list[Claim]], rows: AnyRows) -> dict[str, int]:
    """The keys of the columns under the pension's header, if a total or their names show them to be parts.

    "Gross" and "Net", or two years, are not parts. An escalation for each part is taken too.
    """
    under = _siblings(head, claims["pension"])
    totals = [heading for name, heading in under if is_total_label(name)]
    parts = [(name, heading) for name, heading in under if heading not in totals]
    headings = [heading for _, heading in parts]
    of_some = [heading for name, heading in under if "sub" in folded(name) or _TRANCHE.search(folded(name))]
    subtotals = [total for total in totals if total in of_some and _is_subtotal(total, headings, head, rows)]
    totals = [total for total in totals if total not in subtotals]
    if len(parts) < 2 or len(totals) > 1:
        return {}
    names = [folded(name) for name, _ in parts]
    is_named = all(_TRANCHE.search(name) and not NOT_A_TRANCHE.search(name) for name in names)
    is_named = is_named and not _is_shown_twice(names, headings, head, rows)
    if not (is_named or (totals and _add_up(headings, totals[0], head, rows))):
        return {}
    keys = {f":{number}" if number else "": part for number, part in enumerate(parts)}
    found = {f"pension{key}": heading.column for key, (_, heading) in keys.items()}
    rates = {label_key(name): rate.column for name, rate in _siblings(head, claims.get("escalation", []))}
    if rates.keys() == {label_key(name) for name, _ in parts}:
        found |= {f"escalation{key}": rates[label_key(name)] for key, (name, _) in keys.items()}
    found |= {f"{TOTAL} {number}": subtotal.column for number, subtotal in enumerate(subtotals)}
    return found | ({TOTAL: totals[0].column} if totals else {})


def _is_shown_twice(names: list[str], parts: list[Heading], head: Head, rows: AnyRows) -> bool:
    """True if "Pre" and "Post" name an event, or their amounts are alike for every life, as parts are not."""
    bare = (_TERMS_OF_A_PART.sub("", name) for name in names)
    timed = {name: part for name, part in zip(bare, parts, strict=True) if _BEFORE_OR_AFTER.search(name)}
    if len(timed) < 2 or any(map(_EVENT.search, timed)):
        return len(timed) > 1
    amounts = _amounts(list(timed.values()), head, rows)
    amounts = np.nan_to_num(amounts[:, np.isfinite(amounts).any(axis=0)])
    least, most = amounts.min(axis=0), amounts.max(axis=0)
    change = _CHANGE_AT_A_DATE if re.search(r"\d\d", " ".join(timed)) else _ANY_CHANGE
    return bool(len(most) > 2 and (most <= change * least).all() and (most > least).any())


def _is_subtotal(total: Heading, parts: list[Heading], head: Head, rows: AnyRows) -> bool:
    """True for "Total GMP" after its two parts, with a further part to come."""
    before = [part for part in parts if part.column < total.column]
    is_within = 1 < len(before) < len(parts) and not _add_up(parts, total, head, rows)
    return is_within and _add_up(before, total, head, rows)


def part_names(headings: list[Heading]) -> list[str]:
    """Each heading without the labels that all share, whether those stand above or below."""
    texts = [[label.text for label in heading.names] for heading in headings]
    return [" ".join(text for text in own if not all(text in other for other in texts)) for own in texts]


def _siblings(head: Head, claims: list[Claim]) -> list[tuple[str, Heading]]:
    """The claimants that share a label with the best one, each with its own name."""
    headings = [head.headings[at] for at in sorted(claim.column for claim in claims if claim.under is None)]
    for shared in head.headings[claims[0].column].names if claims else ():
        found = [h for h in headings if h.groups and shared.text in (label.text for label in h.names)]
        if len(found) > 1:
            return list(zip(part_names(found), found, strict=True))
    return []


def _amounts(headings: list[Heading], head: Head, rows: AnyRows) -> FloatArray:
    """A row for each heading, with its first amounts."""
    cells = [cell_at(rows, row, each.column) for each in headings for row in range(head.start, len(rows))]
    return read_amounts(cells).values.reshape(len(headings), -1)


def _add_up(parts: list[Heading], total: Heading, head: Head, rows: AnyRows) -> bool:
    *amounts, stated = _amounts([*parts, total], head, rows)
    agrees = _agree(np.nansum(amounts, axis=0), stated, len(parts))
    return bool(2 * agrees.sum() > np.isfinite(stated).sum())


def _agree(added: FloatArray, stated: FloatArray, parts: int) -> BoolArray:
    """Each part may have been rounded, to the cent or to the unit."""
    is_whole = (added == np.round(added)) & (stated == np.round(stated))
    agrees: BoolArray = np.abs(added - stated) <= np.where(is_whole, 0.5, 0.0051) * parts
    return agrees


def part_keys(columns: dict[str, Column], name: str = "pension") -> list[str]:
    return [key for key in columns if key.partition(":")[0] == name and not key.startswith(TOTAL)]


def added(columns: dict[str, Column]) -> Column:
    """The sum of the pension's parts. A blank part is nil, and a row must agree with its total."""
    parts = [columns[key] for key in part_keys(columns)]
    if len(parts) == 1:
        return parts[0]
    blank = np.logical_and.reduce([part.blank for part in parts])
    values = np.sum([np.where(part.blank, 0, part.values) for part in parts], axis=0)
    values[blank] = np.nan
    faults = dict(parts[0].faults)
    if total := columns.get(TOTAL):
        differs = np.isfinite(total.values + values) & ~_agree(values, total.values, len(parts))
        for row in np.flatnonzero(differs).tolist():
            faults[row] = (
                f"has parts that add up to {values[row]:,.2f}, not to its total of {total.values[row]:,.2f}"
            )
    return replace(parts[0], values=values, blank=blank, faults=faults)


def split(listing: Listing, names: list[str], parts: list[dict[str, Any]]) -> Listing:
    """An entry for each part that a life has. `parts` gives each one's pension and escalation."""
    amounts = np.nan_to_num(np.column_stack([part["pension"] for part in parts]))
    has = amounts != 0
    has[:, 0] |= ~has.any(axis=1)
    lives, which = np.nonzero(has)
    own = {name: np.column_stack([part[name] for part in parts])[has] for name in parts[0]}
    is_first = np.diff(lives, prepend=-1) > 0
    entries = listing.take(lives)
    return replace(
        entries,
        **own | {"pension": amounts[has]},
        tranche=np.array(names, dtype=object)[which],
        assistance=np.where(is_first, entries.assistance, 0),
    )
