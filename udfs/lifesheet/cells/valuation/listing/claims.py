"""The columns that may be each field of a listing, by their headers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from lifesheet.cells.layout.head import Head, find_head
from lifesheet.cells.layout.headings import AnyRows, Heading, Label
from lifesheet.cells.layout.rows import header_key
from lifesheet.cells.valuation.listing.fields import FIELDS, LIKELY, SPOUSE_WORDS, WITH_PERCENT
from lifesheet.cells.values.cell import label_key
from lifesheet.cells.values.settings import Settings

# Top row, left column, bottom row and right column, from 0.
Merged = Sequence[tuple[int, int, int, int]]
STATED = -1

_SPOUSE_KEYS = frozenset(
    label_key(f"{word}{more}")
    for word in (*SPOUSE_WORDS.split(", "), "Dados do cônjuge", "Wife", "Husband", "Widow", "Widow(er)")
    for more in ("", " details", " data", " information", " benefit", " benefits")
)
_SPOUSES_OWN = {
    "female": "spouse_female",
    "birth_date": "spouse_birth_date",
    "stated_age": "spouse_stated_age",
}


@dataclass(frozen=True)
class Claim:
    """The lower the `rank`, the better. `under` is a header that may make the column the spouse's."""

    is_doubtful: bool
    rank: int
    is_part_year: bool
    column: int
    under: Label | None = None

    @property
    def strength(self) -> tuple[bool, int, bool]:
        return self.is_doubtful, self.rank, self.is_part_year


def named_in(setting: str, name: str) -> bool:
    """True if a list parted by commas or semicolons has the name, which may itself hold a comma."""
    keys, wanted = [label_key(part) for part in re.split(r"[,;\n]", setting)], label_key(name)
    spans = range(1, name.count(",") + name.count(";") + name.count("\n") + 2)
    return bool(wanted) and any(
        "".join(keys[at : at + n]) == wanted for at in range(len(keys)) for n in spans
    )


def is_ignored(heading: Heading, settings: Settings) -> bool:
    texts = (heading.text, *(label.text for label in heading.names))
    return bool(settings.ignored_columns) and any(named_in(settings.ignored_columns, text) for text in texts)


def summands(header: str) -> list[str]:
    """The headers in "Basic + Supplement"."""
    return [part.strip() for part in header.split(" + ")]


@cache
def _known_headers() -> dict[str, dict[str, str]]:
    """By field and rank, each header under its key. A key counts at its best rank alone."""
    known: dict[str, dict[str, str]] = {}
    for name, field in FIELDS.items():
        seen: set[str] = set()
        for rank, group in enumerate(field.headers):
            known[f"{name} {rank}"] = {key: text for text in group if (key := label_key(text)) not in seen}
            seen.update(known[f"{name} {rank}"])
    return known


def find_claims(
    rows: AnyRows, settings: Settings, merged: Merged = ()
) -> tuple[Head, dict[str, list[Claim]]]:
    """The head, and each field's claims, best first. A stated header displaces all others."""
    stated = {name: [header, *summands(header)] for name, header in settings.headers.items()}
    taken = {label_key(header) for headers in stated.values() for header in headers}
    names = {
        key: [list(headers.keys() - taken)]
        for key, headers in _known_headers().items()
        if headers and key.split()[0] not in stated
    }
    head = find_head(rows, names | {f"{name} {STATED}": [headers] for name, headers in stated.items()})
    head = replace(head, headings=tuple(_within_merges(heading, merged) for heading in head.headings))
    claims: dict[str, list[Claim]] = {}
    for key, columns in head.candidates.items():
        name, rank = key.split()
        for column in columns:
            for owner, claim in _claim(name, int(rank), head.headings[column], settings):
                claims.setdefault(owner, []).append(claim)
    return head, {name: _ranked(found) for name, found in claims.items()}


def _ranked(claims: list[Claim]) -> list[Claim]:
    best: dict[int, Claim] = {}
    for claim in sorted(claims, key=lambda claim: (claim.strength, claim.column)):
        best.setdefault(claim.column, claim)
    return list(best.values())


def _within_merges(heading: Heading, merged: Merged) -> Heading:
    """A header that is merged over some columns says nothing of those further right."""
    ends = {(top, left): right for top, left, _, right in merged}
    kept = (label for label in heading.labels if heading.column <= ends.get((label.row, label.column), 1e9))
    return replace(heading, labels=tuple(kept))


def _claim(name: str, rank: int, heading: Heading, settings: Settings) -> Iterable[tuple[str, Claim]]:
    if not heading.labels or (rank != STATED and is_ignored(heading, settings)):
        return
    field, share, period = FIELDS[name], heading.unit("share"), heading.unit("period")
    is_part_year = period is not None and period.factor != 1
    claim = Claim(False, rank, is_part_year, heading.column)
    if rank == STATED:
        yield name, claim
        return
    if share and (field.kind != "share" or share.factor != 0.01):
        return
    if (rank == WITH_PERCENT and not share) or (is_part_year and field.kind != "amount"):
        return
    if field.kind != "amount" and heading.unit("multiple"):
        return
    if field.kind not in ("years", "month") and (time := heading.unit("time")) and time.factor != 1:
        return
    spouse = next((label for label in heading.names if header_key(label.cell) in _SPOUSE_KEYS), None)
    if spouse is None or len(heading.names) == 1 or name.startswith(("spouse", "proportion")):
        yield name, claim
        return
    if name in _SPOUSES_OWN:
        yield _SPOUSES_OWN[name], replace(claim, rank=LIKELY)
    elif spouse.column != heading.column:
        # It may only follow the spouse's columns, in a range that has lost its merges.
        yield name, replace(claim, is_doubtful=True, under=spouse)
