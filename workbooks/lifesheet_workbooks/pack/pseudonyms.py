"""Pseudonyms: drawn at random, so that neither they nor their order tell anything about the IDs."""

import re
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lifesheet.arrays import TextArray
from lifesheet.errors import InputError
from lifesheet.reserving import Finding, Movement, ReserveRun, Valuation
from lifesheet.reserving.listing import Origin
from lifesheet_workbooks.pack.sheets.risks import TOP
from lifesheet_workbooks.writing.text_csv import write_text_rows

KEY_COLUMNS = ("kind", "pseudonym", "original", "source", "reason")
# No vowels and no digits: a pseudonym spells no word, and holds no number that could be taken for an ID.
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"
_LENGTH = 8
_WITHHELD = "[withheld]"
# Findings turn a double quote within a cell into a single one, so their own quotes come in pairs.
_QUOTED = re.compile(r'"[^"]*(?:"|$)')
_OTHER_CELL = re.compile(r" \([A-Z]{1,3}\d+\)")
_ROWS = re.compile(r"\b(rows?) \d+(?:(?:,| and) \d+(?:,\d{3})*)*(?: more)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_WORD = re.compile(r"[^\s,;:()]*[^\s,;:().]")


@dataclass(frozen=True)
class Pseudonymised:
    """A valuation of the same lives with nothing that names them, and the rows of the key."""

    valuation: Valuation
    key: list[tuple[str, str, str, str, str]]
    movement: Movement | None


def pseudonymise(
    run: ReserveRun, file_names: Iterable[str] = (), movement: Movement | None = None
) -> Pseudonymised:
    source, rows = run.valuation, run.listing
    real = {
        *source.listing.id.tolist(),
        *source.listing.spouse_of.tolist(),
        *(each.id for each in (*run.rejected, *run.warnings, *run.notes, *run.left)),
    } - {""}
    names = dict(zip(real, _draw(len(real), real), strict=True)) | {"": ""}
    ids = np.array([names[each] for each in rows.id.tolist()], dtype=object)
    # A rating may be named after an illness, a group after an employer, and a tranche after a policy.
    moved = movement.lives if movement else None
    labels = {
        "rating": _numbered("Rating", source.ratings),
        "group": _numbered(
            "Group", _shuffled(rows.group, *((moved.prior_group, moved.group) if moved else ()))
        ),
        "tranche": _numbered("Tranche", _shuffled(rows.tranche)),
    }
    ratings = labels["rating"]
    key = [
        ("life", pseudonym, original, rows.origin.cell("", row), "")
        for pseudonym, original, row in zip(ids.tolist(), rows.id.tolist(), rows.row.tolist(), strict=True)
    ]
    key += [(kind, new, old, "", "") for kind, renamed in labels.items() for old, new in renamed.items()]
    columns: dict[str, Any] = {
        column: _renamed(getattr(rows, column), renamed)
        for column, renamed in (labels | {"spouse_of": names}).items()
    }
    places = (rows.origin.sheet, *(origin.sheet for _, origin in rows.origin.later), *file_names)
    secret = {each.casefold() for each in real}

    def masked(kind: str, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        kept = []
        for each in findings:
            key.append((kind, names[each.id], each.id, each.cell, each.reason))
            reason = _without_names(each.reason, secret, (each.id, *places))
            # The reserve has no need of a date of death.
            reason = _DATE.sub(_WITHHELD, reason) if kind == "left" else reason
            kept.append(Finding("", reason, names[each.id], 0, each.pension))
        return tuple(sorted(kept, key=lambda finding: finding.id))

    listing = replace(
        rows,
        id=ids,
        **columns,
        left=masked("left", run.left),
        origin=Origin("Lives"),
        rejected=masked("rejected", run.rejected),
        warnings=masked("warning", source.listing.warnings),
        notes=masked("note", source.listing.notes),
    ).take(np.argsort(ids.astype(str), kind="stable"))
    valuation = replace(
        source,
        listing=replace(listing, row=np.arange(len(listing)) + TOP + 2),
        ratings={ratings[name]: replace(each, name=ratings[name]) for name, each in source.ratings.items()},
        assumptions=replace(source.assumptions, group=""),
        notes=masked("note", source.notes),
    )
    if movement and moved:
        # Only its groups are shown: the movement by life stays out of every pack.
        prior, latest = (_renamed(each, labels["group"]) for each in (moved.prior_group, moved.group))
        movement = replace(movement, lives=replace(moved, prior_group=prior, group=latest))
    return Pseudonymised(valuation, key, movement)


def _numbered(word: str, names: Iterable[str]) -> dict[str, str]:
    return {name: f"{word} {number}" for number, name in enumerate(filter(None, names), 1)}


def _shuffled(*columns: TextArray) -> list[str]:
    names = list({name for column in columns for name in column.tolist()})
    secrets.SystemRandom().shuffle(names)
    return names


def _renamed(column: TextArray, names: dict[str, str]) -> TextArray:
    return np.array([names.get(name, "") for name in column.tolist()], dtype=object)


def _draw(count: int, taken: set[str]) -> list[str]:
    """From the operating system's randomness, in the order drawn."""
    drawn: dict[str, None] = {}
    letters = np.array(list(_LETTERS))
    while len(drawn) < count:
        numbers = np.frombuffer(secrets.token_bytes(2 * _LENGTH * (count - len(drawn))), np.uint16)
        words = letters[numbers % len(letters)].view(f"<U{_LENGTH}").tolist()
        drawn |= dict.fromkeys(word for word in words if word not in taken)
    return list(drawn)


def _without_names(reason: str, ids: set[str], others: Iterable[str]) -> str:
    """Whatever a reason quotes came from the user's file: a misplaced cell may hold anybody's name."""
    reason = _ROWS.sub(rf"\1 {_WITHHELD}", _OTHER_CELL.sub("", _QUOTED.sub(_WITHHELD, reason)))
    for name in (each for each in others if each and each in reason):
        reason = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", _WITHHELD, reason)
    # A long number is not quoted, and may be the ID of a row whose cells have slipped.
    return _WORD.sub(
        lambda word: _WITHHELD if word[0].casefold() in ids or re.search(r"\d{5}", word[0]) else word[0],
        reason,
    )


def write_key(pack: Path, key: Iterable[tuple[str, ...]]) -> Path:
    """Write PACK-key.csv or, since an earlier pack may need its key, the first free PACK-key-N.csv."""
    number = 1
    while True:
        path = pack.with_name(f"{pack.stem}-key{f'-{number}' * (number > 1)}.csv")
        try:
            path.touch(exist_ok=False)
            break
        except FileExistsError:
            number += 1
        except OSError as error:
            raise InputError(f"{path} cannot be written ({error.strerror}). Choose another place.") from None
    try:
        write_text_rows(path, [KEY_COLUMNS, *key])
    except BaseException:
        path.unlink()
        raise
    return path
