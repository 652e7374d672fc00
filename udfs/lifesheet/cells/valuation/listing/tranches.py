"""A pension whose parts stand side by side: Pension over Pre-97, Post-97 and Total."""

import re
from dataclasses import replace

import numpy as np

from lifesheet.cells.layout.head import Head
from lifesheet.cells.layout.headings import AnyRows, Heading, cell_at
from lifesheet.cells.layout.rows import is_total_label
from lifesheet.cells.valuation.listing.claims import Claim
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


def tranche_columns(head: Head, claims: dict[str, list[Claim]], rows: AnyRows) -> dict[str, int]:
    """The keys of the columns under the pension's header, if a total or their names show them to be parts.

    "Gross" and "Net", or two years, are not parts. An escalation for each part is taken too.
    """
    under = _siblings(head, claims["pension"])
    totals = [heading for heading in under if is_total_label(_own(heading))]
    parts = [heading for heading in under if heading not in totals]
    if len(parts) < 2 or len(totals) > 1:
        return {}
    is_named = all(_TRANCHE.search(folded(_own(heading))) for heading in parts)
    if not (is_named or (totals and _add_up(parts, totals[0], head, rows))):
        return {}
    keys = [f":{number}" if number else "" for number in range(len(parts))]
    found = {f"pension{key}": part.column for key, part in zip(keys, parts, strict=True)}
    rates = {label_key(_own(rate)): rate.column for rate in _siblings(head, claims.get("escalation", []))}
    if rates.keys() == {label_key(_own(part)) for part in parts}:
        found |= {f"escalation{key}": rates[label_key(_own(p))] for key, p in zip(keys, parts, strict=True)}
    return found | ({TOTAL: totals[0].column} if totals else {})


def _own(heading: Heading) -> str:
    return heading.own.text if heading.own else ""


def _siblings(head: Head, claims: list[Claim]) -> list[Heading]:
    """The claimants that have the best one's group, merged or repeated, over them."""
    headings = [head.headings[at] for at in sorted(claim.column for claim in claims if claim.under is None)]
    group = [label.text for label in head.headings[claims[0].column].groups] if claims else []
    return [heading for heading in headings if group and [label.text for label in heading.groups] == group]


def _add_up(parts: list[Heading], total: Heading, head: Head, rows: AnyRows) -> bool:
    numbers = range(head.start, len(rows))
    columns = [[cell_at(rows, row, heading.column) for row in numbers] for heading in (*parts, total)]
    *amounts, stated = read_amounts([cell for cells in columns for cell in cells]).values.reshape(
        len(columns), -1
    )
    agrees = _agree(np.nansum(amounts, axis=0), stated, len(parts))
    return bool(2 * agrees.sum() > np.isfinite(stated).sum())


def _agree(added: np.ndarray, stated: np.ndarray, parts: int) -> np.ndarray:
    """Each part may have been rounded, to the cent or to the unit."""
    is_whole = (added == np.round(added)) & (stated == np.round(stated))
    agrees: np.ndarray = np.abs(added - stated) <= np.where(is_whole, 0.5, 0.0051) * parts
    return agrees


def part_keys(columns: dict[str, Column], name: str = "pension") -> list[str]:
    return [key for key in columns if key.partition(":")[0] == name and key != TOTAL]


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


def split(listing: Listing, names: list[str], parts: list[dict[str, np.ndarray]]) -> Listing:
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
