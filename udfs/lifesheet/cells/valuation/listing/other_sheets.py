"""What a sheet beside the listing, without a listing's header, may still say of it."""

import re

from lifesheet.cells.layout.headings import AnyRows, cell_at
from lifesheet.cells.layout.rows import is_figure, is_words
from lifesheet.cells.valuation.listing.amounts import states_a_unit
from lifesheet.cells.valuation.listing.claims import find_claims
from lifesheet.cells.valuation.listing.clues import EXIT, header_words
from lifesheet.cells.valuation.listing.vocabulary import GONE
from lifesheet.cells.values.cell import label_key, plain_text, shown
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.units import stated_unit
from lifesheet.cells.values.words import SEXES, word_key
from lifesheet.reserving.listing import Listing

_NOTES = re.compile(r"\b(?:not[ea]s|read ?me|leia ?me|cover|capa|info\w*|legend\w*|key)\b")
_LEAVERS = re.compile(rf"{EXIT.pattern}|\b(?:deaths|obitos|leavers|saidas)\b")


def suspicion(name: str, rows: AnyRows, listing: Listing, columns: dict[str, int], settings: Settings) -> str:
    """Why the sheet with these first rows might change the result, and what to do then. Empty if harmless."""
    if any(_is_life(rows, row, columns) for row in range(min(len(rows), 5))):
        return "this sheet seems to hold more lives, with no header. To value them, move them to the listing"
    gone = _ids_of_exits(name, rows, settings)
    if gone and (valued := sorted(gone.intersection(listing.id.tolist()))):
        return (
            f"this sheet seems to list deaths or exits, but {shown(valued[0])} is on it and was valued. "
            'Give the listing a "Date of death" or "Exit date"'
        )
    if settings.amount_unit is None and _NOTES.search(header_words(name)):
        for cell in (cell for row in rows for cell in row):
            if stated_unit(cell, "multiple") and states_a_unit(cell):
                return f'{shown(cell)} was not applied. State the unit under "Listing amounts unit"'
    return ""


def _ids_of_exits(name: str, rows: AnyRows, settings: Settings) -> set[str]:
    """From the rows that the sheet's name, a date of death or a word marks as gone.

    With no header for IDs, any text may be one. A number there may as well be an age or a count.
    """
    _, claims = find_claims(rows, settings)
    is_of_leavers = _LEAVERS.search(header_words(name)) and "death_date" not in claims
    found: set[str] = set()
    for number, row in enumerate(rows):
        is_dated = "death_date" in claims and cell_at(rows, number, claims["death_date"][0].column)
        words = list(filter(is_words, row))
        if is_of_leavers or is_dated or not GONE.isdisjoint(map(label_key, words)):
            ids = [cell_at(rows, number, claims["id"][0].column)] if "id" in claims else words
            found.update(map(plain_text, ids))
    return found


def _is_life(rows: AnyRows, row: int, columns: dict[str, int]) -> bool:
    sex, born, pension = (cell_at(rows, row, columns[name]) for name in ("female", "birth_date", "pension"))
    return word_key(sex) in ("m", *SEXES) and is_figure(born) and is_figure(pension)
