"""A column that is not used, with all that it is judged by."""

import re
from dataclasses import dataclass

from lifesheet.arrays import BoolArray
from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.valuation.listing import clues
from lifesheet.cells.valuation.listing.glimpse import Glimpse
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.values.cell import (
    label_key,
    plain_text,
)
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded
from lifesheet.reserving.listing import Listing


@dataclass(frozen=True)
class Context:
    """What was read, for all the rows under the header. `staying` are those that have not left."""

    layout: Layout
    listing: Listing
    columns: dict[str, Column]
    staying: BoolArray
    settings: Settings


class UnusedColumn:
    def __init__(self, heading: Heading, glimpse: Glimpse, context: Context) -> None:
        self.heading, self.glimpse, self.context = heading, glimpse, context
        self.used, self.cells = context.columns.keys(), glimpse.cells
        self.words = clues.header_words(heading.text)
        self.texts = {folded(plain_text(cell)) for cell in self.cells if isinstance(cell, str)}

    def says_nothing(self) -> bool:
        nothing = {
            "0",
            "00",
            "000",
            "n",
            "no",
            "none",
            "nil",
            "false",
            "nao",
            "non",
            "nein",
            "na",
            "null",
            "single",
            "",
        }
        if re.search(
            r"\b(?:active|alive|ac?tiv[oa]|inclu(?:ded?|ir))\b|^(?:current|valid|valued|live)$", self.words
        ):
            nothing = {"1", "y", "yes", "true", "s", "sim"}
        return all(label_key(plain_text(cell)) in nothing for cell in self.cells)
