"""A valuation from its parts as they were read, with what only the parts together can show."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from lifesheet.cells.tables.named_ranges import Resolver
from lifesheet.cells.valuation.assumptions import LABELS, Stated
from lifesheet.cells.valuation.bases import warn_of_past_grids
from lifesheet.cells.valuation.legal_figures import warn_of_stale_figures
from lifesheet.cells.valuation.named_rows import name_key, respelt
from lifesheet.errors import InputError
from lifesheet.notices import Notice
from lifesheet.reserving.assumptions import Basis, Increase, Rating, Valuation
from lifesheet.reserving.listing import Finding, Listing


def assemble(
    listing: Listing,
    bases: tuple[Basis, ...],
    stated: Stated,
    ratings: Mapping[str, Rating],
    increases: Mapping[str, Increase],
    resolve: Resolver | None = None,
) -> Valuation:
    """Ratings and increases are named as their sheets spell them."""
    assumed = stated.assumptions

    def cell(*names: str) -> str:
        entries = (stated.entries.get(LABELS[name]) for name in names)
        return next((entry.cell for entry in entries if entry), "")

    if isinstance(named := assumed.escalation, str):
        spelt = next((name for name in increases if name_key(name) == name_key(named)), None)
        if spelt is None:
            raise InputError(
                f'{cell("escalation")}: Escalation "{named}" is neither a rate nor on the Increases sheet. '
                "Correct it, or add it there."
            )
        assumed = replace(assumed, escalation=spelt)
    wage, age = cell("minimum_wage", "minimum_wages"), cell("retirement_age", "retirement_ages")
    warn_of_stale_figures(assumed, listing, resolve, wage, age)
    warn_of_past_grids(bases, assumed.valuation_date.year)
    columns: dict[str, Any] = {
        column: respelt(getattr(listing, column), names)
        for column, names in (("rating", ratings), ("increase", increases))
        if names
    }
    listing = replace(listing, warnings=(*stated.warnings, *listing.warnings), **columns)
    return Valuation(listing, bases, assumed, ratings, stated.notes, increases=increases)


def with_notices(valuation: Valuation, notices: Iterable[Notice]) -> Valuation:
    """What the readers inferred or doubted, among the valuation's notes and warnings."""
    found: dict[bool, list[Finding]] = {False: [], True: []}
    for notice in notices:
        found[notice.is_warning].append(Finding(notice.cell, notice.text))
    listing = replace(valuation.listing, warnings=(*found[True], *valuation.listing.warnings))
    return replace(valuation, listing=listing, notes=(*valuation.notes, *found[False]))
