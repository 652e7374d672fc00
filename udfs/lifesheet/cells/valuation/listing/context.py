"""What the titles, footnotes and section headings say of who is listed, and when."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby

from lifesheet.cells.layout.headings import Label
from lifesheet.cells.valuation.listing import clues
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.valuation.listing.glimpse import speaks_of_exit
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.valuation.listing.remarks import Remarks
from lifesheet.cells.valuation.listing.vocabulary import BENEFICIARIES
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded, words_in
from lifesheet.reserving.listing import Beneficiary

_EXCLUDING = re.compile(r"\b(?:exclud\w*|excl|without|no|not|non|sem|exclui\w*|nao|removed)\b")
_OF_SURVIVORS = re.compile(r"\b(?:of|de|dos) (?:\w+ )?(?:deceased|falecid)")
_SCALE = re.compile(r"\b(?:units?|scale|unidades?|escala)\W+(?:1[., ]?00+|10\^[1-9])\b")
_TERMS = ((clues.INCREASE, "escalation"), (clues.SPOUSE, "spouse_fraction"))


def judge_texts(
    texts: Sequence[Label], layout: Layout, used: Collection[str], settings: Settings, said: Remarks
) -> None:
    """Their units are applied with the amounts. Anything else is harmless unless it is doubted here."""
    for row, labels in groupby(texts, key=lambda label: label.row):
        line = " ".join(label.text for label in labels)
        if settings.amount_unit is None and _SCALE.search(folded(line)):
            reason = (
                f'{shown(line)} was not applied. Say what the amounts are in, under "Listing amounts unit".'
            )
            said.doubt(f"{layout.sheet} row {row + 1}", reason)
    absent = [clue for clue, key in _TERMS if key not in used and FIELDS[key].label not in settings.labels]
    for label in (layout.name, *texts):
        cell = layout.cell_of(label)
        text, quoted = folded(label.text), shown(label.cell)
        is_told = {"status", "death_date", "exit_date"} & set(used) or (
            "start_date" in used and "fer" in text
        )
        if speaks_of_exit(text) and not (is_told or _EXCLUDING.search(text) or _OF_SURVIVORS.search(text)):
            said.doubt(
                cell,
                f"{quoted} suggests that not every pension is in payment, but every row was valued so. Add a "
                "Status or Start date column, or remove those rows.",
            )
        if "%" in text and any(clue.search(text) for clue in absent):
            said.doubt(
                cell,
                f"{quoted} was not applied. Give such a term in a column or in Assumptions, or remove the "
                "text.",
            )
        is_typed = "beneficiary" in used or "end_date" in used
        if not is_typed and BENEFICIARIES.get(label_key(text)) == Beneficiary.ORPHAN:
            said.doubt(cell, f"{quoted} were valued for life. Add a Type or an End date column.")
        years = {
            int(word) for word in words_in(re.sub(r"[-/]", " ", text)) if re.fullmatch(r"(?:19|20)\d\d", word)
        }
        today = settings.latest_date
        if "stated_age" in used and today and years and label.row >= 0 and max(years) < today.year:
            said.doubt(
                cell,
                f"{quoted} is from before the valuation date, but the ages were taken as those on that date. "
                "Give birth dates, or bring the ages up to date.",
            )
