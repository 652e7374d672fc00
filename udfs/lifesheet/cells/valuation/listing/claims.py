"""The columns that may be each field of a listing, by their headers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from lifesheet.cells.layout.head import Head, find_head
from lifesheet.cells.layout.headings import AnyRows, Heading, Label
from lifesheet.cells.layout.rows import header_key
from lifesheet.cells.valuation.listing.clues import OTHER_TIME, header_words, names_money
from lifesheet.cells.valuation.listing.fields import FIELDS, LIKELY, SPOUSE_WORDS, WITH_PERCENT
from lifesheet.cells.values.cell import label_key
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.units import without_units

# Top row, left column, bottom row and right column, from 0.
Merged = Sequence[tuple[int, int, int, int]]
STATED = -1
# Over a rate this would be per mille, but over an amount it is thousands.
THOUSANDFOLD = re.compile(r"(?<![a-z])[x*\u00d7] ?1[., ]?000(?![0-9]|[., ][0-9]{3})", re.IGNORECASE)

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
    """The lower the `rank`, the better. `under` is a header that may make the column the spouse's.

    A column `is_qualified` if only the header above its own is known: "Previous" under "Pension".
    `when` is a header above that puts it at another time: "At retirement" over "Age".
    """

    column: int
    rank: int
    is_part_year: bool = False
    is_qualified: bool = False
    under: Label | None = None
    when: Label | None = None

    @property
    def strength(self) -> tuple[bool, bool, bool, int, bool]:
        return self.under is not None, self.when is not None, self.is_qualified, self.rank, self.is_part_year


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
def _meanings() -> dict[str, tuple[str, int]]:
    """The field and the best rank of each known header, by its key."""
    meanings: dict[str, tuple[str, int]] = {}
    for name, field in FIELDS.items():
        for rank, group in enumerate(field.headers):
            for header in group:
                meanings.setdefault(label_key(header), (name, rank))
    return meanings


def _meaning(text: str) -> tuple[str, int] | None:
    keys = (label_key(text), header_key(text), header_key(without_units(text)))
    return next(filter(None, map(_meanings().get, keys)), None)


def find_claims(
    rows: AnyRows, settings: Settings, merged: Merged = ()
) -> tuple[Head, dict[str, list[Claim]]]:
    """The head, and each field's claims, best first. A stated header displaces all others."""
    stated = {name: [header, *summands(header)] for name, header in settings.headers.items()}
    taken = {label_key(header) for headers in stated.values() for header in headers}
    names = {f"{name} {STATED}": headers for name, headers in stated.items()}
    for key, (name, rank) in _meanings().items():
        if key not in taken and name not in stated:
            names.setdefault(f"{name} {rank}", []).append(key)
    head = find_head(rows, {key: [headers] for key, headers in names.items()})
    answers: dict[int, list[tuple[str, int]]] = {}
    for key, columns in head.candidates.items():
        for column in columns:
            answers.setdefault(column, []).append((key.split()[0], int(key.split()[1])))
    claims: dict[str, list[Claim]] = {}
    headings = tuple(_within_merges(heading, merged) for heading in head.headings)
    for heading, spanned in zip(headings, head.headings, strict=True):
        found = answers.get(heading.column, [])
        if heading != spanned and (meaning := _meaning(heading.text)):
            found = [meaning, *(answer for answer in found if answer[1] == STATED)]
        own = [(name, Claim(heading.column, rank)) for name, rank in found if rank == STATED]
        if not own and heading.labels and not is_ignored(heading, settings):
            own = [(name, claim) for name, claim in _claims(heading, found, head.row) if name not in stated]
        for name, claim in own:
            claims.setdefault(name, []).append(claim)
    return replace(head, headings=headings), {name: _ranked(found) for name, found in claims.items()}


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


def _claims(heading: Heading, answers: list[tuple[str, int]], main_row: int) -> Iterator[tuple[str, Claim]]:
    period = heading.unit("period")
    plain = Claim(heading.column, 0, is_part_year=period is not None and period.factor != 1)
    spouse = next((label for label in heading.names if _is_spouse(label.text)), None)
    if spouse is None or len(heading.labels) == 1:
        texts = [label.text for label in heading.names]
        is_named = len(texts) == 1 or any(map(_meaning, (texts[-1], heading.text, " ".join(texts[::-1]))))
        for name, rank in answers:
            is_qualified = not is_named and any(_meaning(group) == (name, rank) for group in texts[:-1])
            # A banner above the header, such as "Disability" over "Date", names nothing by itself.
            is_banner = name not in ("pension", "escalation") and heading.names[-1].row <= main_row
            if _suits(heading, name, rank) and not (is_qualified and is_banner):
                yield (
                    name,
                    replace(plain, rank=rank, is_qualified=is_qualified, when=_other_time(heading, name)),
                )
        return
    rest = " ".join(label.text for label in heading.labels if label is not spouse)
    name, rank = _meaning(rest) or ("", 0)
    joint = _meaning(f"Spouse {rest}")
    if name in _SPOUSES_OWN:
        joint = _SPOUSES_OWN[name], LIKELY
    elif name.startswith(("spouse", "proportion")):
        joint = name, rank
    if joint and _suits(heading, *joint):
        yield joint[0], replace(plain, rank=joint[1])
        if not names_money(heading):
            return
    if name and name not in _SPOUSES_OWN and spouse.column != heading.column and _suits(heading, name, rank):
        # It may only follow the spouse's columns, in a range that has lost its merges.
        yield name, replace(plain, rank=rank, under=spouse)


def _other_time(heading: Heading, name: str) -> Label | None:
    groups = heading.groups if name in ("stated_age", "pension") else ()
    return next((label for label in groups if OTHER_TIME.search(header_words(label.text))), None)


def _is_spouse(text: str) -> bool:
    return label_key(text) in _SPOUSE_KEYS and "%" not in text


def _suits(heading: Heading, name: str, rank: int) -> bool:
    """False if the header has a unit that the field cannot take, as in "Pension %" or "Increase a month"."""
    kind = FIELDS[name].kind
    if rank != WITH_PERCENT:
        heading = replace(
            heading, labels=tuple(label for label in heading.labels if label not in heading.groups)
        )
    share, period, time = heading.unit("share"), heading.unit("period"), heading.unit("time")
    if (kind == "amount" and THOUSANDFOLD.search(heading.text)) or (
        rank == WITH_PERCENT and names_money(heading)
    ):
        return True
    if (share and (kind != "share" or share.factor != 0.01)) or (rank == WITH_PERCENT and not share):
        return False
    if kind != "amount" and (heading.unit("multiple") or (period and period.factor != 1)):
        return False
    return kind in ("years", "month") or time is None or time.factor == 1
