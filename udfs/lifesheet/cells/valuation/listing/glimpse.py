"""As much of an unused column as is needed to judge it, kept while its rows stream past."""

import re
from dataclasses import dataclass, field
from typing import Any

from lifesheet.cells.values.cell import is_blank, is_error
from lifesheet.cells.values.spelling import folded

_MOST_KEPT = 300
_MOST_EXITS = 100_000
_EXIT_WORDS = re.compile(
    r"\b(?:deceased|dec'?d|dead|died|exors?|executors?|falecid[oa]|faleceu|obito|herdeiros|ceased|cessad[oa]|"
    r"extint[oa]|remid[oa]|commuted|redeemed|terminated|cancell?ed|anulad[oa]|transferred out|suspended|"
    r"passed away|suspens[oa]|deferreds?|diferid[oa]|"
    r"trivial commutation|bought out|estate of|fallecid[oa]|decedee?|verstorben|gestorben)\b"
)
# One of these is within each of those words: looking for them is many times quicker than the pattern.
_STEMS = (
    *("dec", "dead", "died", "exor", "execut", "falec", "bito", "herdeiro", "ceased", "cessad", "extint"),
    *("remid", "commut", "redeem", "terminat", "cancel", "anulad", "transferr", "suspen", "defer", "diferid"),
    *("passed away", "trivial", "bought", "estate of", "fallec", "céd", "storben"),
)


@dataclass
class Glimpse:
    """`first` are the first lives' cells, and `exits` the cells that speak of a death or an end, by life."""

    first: list[Any] = field(default_factory=list)
    exits: dict[int, str] = field(default_factory=dict)
    _distinct: dict[Any, None] = field(default_factory=dict)

    @property
    def cells(self) -> list[Any]:
        """The first distinct cells that hold something, from however far down."""
        return [cell for cell in self._distinct if not (is_blank(cell) or is_error(cell))][:_MOST_KEPT]

    def add(self, cells: list[Any], start: int) -> None:
        """The cells of the lives from `start` on. Any that were passed over are blank."""
        self.first += [None] * (min(start, _MOST_KEPT) - len(self.first))
        self.first += cells[: _MOST_KEPT - len(self.first)]
        distinct = dict.fromkeys(cells)
        if len(self._distinct) < _MOST_KEPT:
            self._distinct |= distinct
        texts = [cell for cell in distinct if type(cell) is str]
        joined = "\n".join(texts).lower()
        if len(self.exits) < _MOST_EXITS and (stems := [stem for stem in _STEMS if stem in joined]):
            likely = (text for stem in stems for text in texts if stem in text.lower())
            if found := {text for text in likely if speaks_of_exit(text)}:
                self.exits |= {life: cell for life, cell in enumerate(cells, start) if cell in found}


def speaks_of_exit(text: str) -> bool:
    return bool(_EXIT_WORDS.search(folded(text)))
